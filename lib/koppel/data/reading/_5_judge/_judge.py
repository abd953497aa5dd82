"""Each column as mean values on the axis, in our units, once it has passed every check."""

import re

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._notes import warning
from koppel._schema import Array
from koppel.data._spans import HOUR
from koppel.data.reading._3_table._formats import WEATHER_UNITS
from koppel.data.reading._3_table._table import Table
from koppel.data.reading._4_time._axis import Axis
from koppel.data.reading._5_judge._counters import NAMED, course_of, differences, verdict_on
from koppel.data.reading._5_judge._nights import judge_nights
from koppel.data.reading._5_judge._sizes import judge_sizes
from koppel.data.reading._options import DataFile, ask, no_effect
from koppel.data.reading._units import as_rate, convert, is_amount, kind

_UNUSED = {
    "year": "the dates name their year",
    "step": "the dates give the step",
    "block": "the file holds one table",
    "spikes": "no value lies far beyond the others",
    "nights": "no night is blank",
}


def judge(table: Table, axis: Axis, file: DataFile) -> pd.DataFrame:
    """A column that is refused holds a placeholder."""
    names = [str(name) for name in table.values]
    declared = _declared_counters(table, names, file)
    columns = {}
    for name in names:
        try:
            values = _amounts(table, name, axis.hours, file, name in declared)
            if table.is_plain:
                values = judge_sizes(table, name, values, axis.hours, file, len(names) == 1)
        except InputError as error:
            table.refusals[name], values = str(error), np.ones(len(table.values))
        columns[name] = _on_axis(table, name, values, axis)
    step = axis.edges[1] - axis.edges[0]
    frame = judge_nights(table, pd.DataFrame(columns, axis.edges[:-1]), step, file)
    for option, why in _UNUSED.items():
        if option not in table.used and not table.refusals:
            no_effect(file, option, why)
    return frame


def _declared_counters(table: Table, names: list[str], file: DataFile) -> list[str]:
    """The columns that the option `cumulative`, or else their heading, calls running totals."""
    amounts = [name for name in names if is_amount(table.units[name])]
    if not file.cumulative:
        return [n for n in amounts if re.search(NAMED, n) and file.cumulative is None]
    if not (able := amounts or [name for name in names if not table.units[name]]):
        if {kind(table.units[name]) for name in names} == {"power"}:
            raise InputError(f"a running total is no power. {ask('unit', 'kWh or MWh')}")
        no_effect(file, "cumulative", "no column holds energies or volumes")
    courses = {name: course_of(table.values[name].to_numpy(), table.wall_s) for name in able}
    return [name for name, course in courses.items() if course and not course.backwards] or able


def _amounts(table: Table, name: str, hours: np.ndarray, file: DataFile, declared: bool) -> Array:
    """The column's values, or their differences if it is a running total."""
    values, unit = table.values[name].to_numpy(), table.units[name]
    could_count = is_amount(unit) or (table.is_plain and kind(unit) in (None, "power"))
    every = _sparseness(table, name)
    if not declared and (file.cumulative is not None or not could_count):
        return values if every == 1 else _spread(table, name, values, every)
    course = course_of(values, table.wall_s)
    verdict = "counter" if declared else verdict_on(table, name, course)
    remedy = ask("cumulative", "true if it is one, or to false for amounts per interval")
    if not unit and (verdict in ("counter", "doubt") or re.search(NAMED, name)):
        table.counting.add(name)
    if not is_amount(unit) and not declared:
        if verdict == "counter" or name in table.counting:
            remedy = ask("unit", "kWh or what else it counts") if not unit else "Check its unit"
            table.notes.append(warning(f"{name!r} looks like a meter's running total. {remedy}"))
        return values
    if verdict == "doubt":
        falls = "hardly ever" if (np.diff(values[np.isfinite(values)]) < 0).any() else "never"
        raise InputError(f"{name!r} {falls} falls, like a meter's running total. {remedy}")
    if verdict == "ramp":
        text = (
            f"{name!r} keeps rising, and was read as {np.nansum(values):,.6g} {unit} in all. As a "
            f"running total it would be {course.rises.sum() if course else 0:,.6g} {unit}. {remedy}"
        )
        table.notes.append(warning(text))
    if verdict != "counter":
        return values if every == 1 else _spread(table, name, values, every)
    if every > 1:
        table.values[name] = table.values[name].interpolate(limit=every - 1, limit_area="inside")
    return differences(table, name, course, hours)


def _sparseness(table: Table, name: str) -> int:
    """N for amounts that stand in every Nth row only, as hourly ones among quarter hours do."""
    if not table.is_plain or not is_amount(table.units[name]):
        return 1
    apart = np.diff(np.flatnonzero(table.values[name].notna()))
    every = int(apart.min()) if len(apart) >= 5 else 1
    return every if every > 1 and (apart == every).mean() > 0.9 else 1


def _spread(table: Table, name: str, values: Array, every: int) -> Array:
    text = f"{name}: has a value in one row of {every} only; took each for the sum of those rows"
    table.notes.append(warning(text))
    shares = pd.Series(values / every)
    fill = shares.bfill if table.stamps == "end" else shares.ffill
    return np.asarray(fill(limit=every - 1), float)


def _on_axis(table: Table, name: str, values: Array, axis: Axis) -> Array:
    unit = table.units[name]
    if rate := as_rate(unit):
        table.notes.append(f"Turned {unit} per interval into mean {rate[0]}")
        values, unit = values * rate[1] / axis.hours, rate[0]
    ours = WEATHER_UNITS.get(name, "m/s" if kind(unit) == "speed" else None)
    if unit and ours and unit != ours and kind(unit) == kind(ours):
        table.notes.append(f"{name}: converted {unit} to {ours}")
        values, unit = convert(pd.Series(values), unit, ours).to_numpy(), ours
    table.units[name] = unit
    if is_amount(unit) and np.ptp(axis.hours):  # Volumes stay amounts, now of the axis's intervals.
        return axis.lay(values / axis.hours) * np.asarray((axis.edges[1:] - axis.edges[:-1]) / HOUR)
    return axis.lay(values)
