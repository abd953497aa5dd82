"""One column of a file, in the unit that a study wants."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from koppel._errors import InputError, unknown
from koppel._notes import announced, is_warning, warning
from koppel.data._spans import HOUR
from koppel.data.reading._3_table._formats import ROLES, TSO, WEATHER_UNITS
from koppel.data.reading._3_table._table import Table
from koppel.data.reading._options import DataFile, about, ask, pairs, with_options, with_parameter
from koppel.data.reading._read import examine, read_quietly
from koppel.data.reading._reading import Reading, both_readings
from koppel.data.reading._units import as_rate, convert, kind, unit_named

_EXAMPLES = {"power": "kW or MW for mean power, or to kWh or MWh for energy per interval"}
# Something in square brackets, a unit in round ones, or a foreign currency.
_SOME_UNIT = r"(?i)\[.+\]|\(.*(/|wh|va\b|btu|cal\b).*\)|usd|chf|gbp|[$£]"


def read_series(
    file: str | Path | DataFile,
    unit: str,
    *,
    prefer: str | None = None,
    file_unit: str | None = None,
    default_unit: str | None = None,
    strict: bool = False,
    monthly: bool = False,
    **options: Any,
) -> pd.Series:
    """One column as means per interval in `unit`, with its gaps, and named after the file.

    It is the only column that fits the unit, or else the one for the role `prefer`: "load",
    "price", "pv", "wind_onshore", "wind_offshore", "heat", "co2", or a pvlib name such as
    "temp_air". The columns of the four German transmission operators are added up.

    `file_unit` is the option `unit` of `DataFile`, and `options` are its others. `default_unit` is
    for callers that prescribe a unit: it holds if neither file nor option gives one. Values finer
    than an hour could then be power or energy, which gets a warning, or with `strict` is refused.
    Values by the month, quarter or year are refused unless `monthly`, as their step is not regular.
    `series.attrs["notes"]` says what was done.
    """
    file, unit = with_options(file, options | {"unit": file_unit}), unit_named(unit)
    if prefer and prefer not in (*ROLES, *WEATHER_UNITS):
        raise InputError(unknown("role", prefer, [*ROLES, *WEATHER_UNITS]))
    if as_rate(unit):
        raise InputError(f"series hold mean power, not {unit} per interval")
    reading, table = examine(file)
    notes = []
    with about(file):
        names = _choose(reading, unit, prefer)
        for name in set(names) & set(table.refusals):
            raise InputError(table.refusals[name])
        if reading.step > pd.Timedelta(days=27) and not monthly:
            raise InputError("has one value per month or year. Give values per hour or finer")
        if not reading.units[names[0]]:
            if not default_unit:
                choice = _EXAMPLES.get(kind(unit) or "", f"its unit, such as {unit}")
                raise InputError(f"gives no unit for {names[0]!r}. {ask('unit', choice)}")
            notes += _on_default(reading, table, names[0], unit_named(default_unit), strict)
    if not reading.units[names[0]]:
        heading = pairs(file.column).get(names[0])  # if the option has renamed it
        column = f"{names[0]}={heading}" if heading else names[0]
        reading = read_quietly(file.replace(column=column, unit=default_unit))
        names = list(reading.frame.columns)
    if len(reading.frame.columns) > 1:
        notes.append(f"Took {' + '.join(names)}.")

    parts = []
    for name in names:
        parts.append(convert(interval_means(reading, name), reading.units[name] or unit, unit))
        if name in reading.instants:
            notes.append("Turned readings into the means between them.")
    series = pd.concat(parts, axis=1).sum(axis=1, skipna=False).rename(reading.name)
    others = [name for name in reading.units if name not in names]
    notes = [*(note for note in reading.notes if not _warns_of(note, others)), *notes]
    notes = [with_parameter(file, note[:-1]) + "." if is_warning(note) else note for note in notes]
    series.attrs["notes"] = announced(notes, reading.name)
    return series


def _warns_of(note: str, names: list[str]) -> bool:
    return is_warning(note) and any(f" {name}: " in note or repr(name) in note for name in names)


def _on_default(reading: Reading, table: Table, name: str, unit: str, strict: bool) -> list[str]:
    """A caller's unit is for files that are silent, not for those that say something else."""
    foreign = table.foreign_units.get(name, "")
    if re.search(_SOME_UNIT, name) or re.search(rf"{_SOME_UNIT}|^\S{{1,8}}$", foreign.strip("-")):
        raise InputError(f"the unit of {name!r} is none that we know. {ask('unit', 'what it is')}")
    notes = [f"The file names no unit, so it is taken to hold {unit}."]
    if kind(unit) != "power":
        return notes
    if name in table.counting:
        raise InputError(f"{name!r} is a running total without a unit. {ask('unit', 'kWh or MWh')}")
    if reading.step == HOUR:
        return notes
    doubt = both_readings(reading, name, unit)
    if strict:
        raise InputError(doubt)
    return [*notes, warning(f"took {unit}, but {doubt}.")]


def interval_means(reading: Reading, name: str, values: pd.Series | None = None) -> pd.Series:
    """A column's means per interval. Readings are joined by straight lines.

    Next to a gap or an end a reading holds on, but a typical year closes to a ring.
    """
    values = reading.frame[name] if values is None else values
    if name not in reading.instants or reading.units[name] == "deg":
        return values
    share = reading.instants[name] / reading.step
    if share < 0:  # The reading that falls into a row's interval is the next row's.
        values, share = values.shift(-1).fillna(values).where(values.notna()), share + 1
    ring = reading.typical and len(values) == 8760
    padded = np.pad(values.to_numpy(), 1, mode="wrap" if ring else "edge")
    before, after = (np.where(np.isnan(side), values, side) for side in (padded[:-2], padded[2:]))
    early, late = share**2 / 2, (1 - share) ** 2 / 2
    return (1 - early - late) * values + early * before + late * after


def _choose(reading: Reading, unit: str, prefer: str | None) -> list[str]:
    held = [str(name) for name, values in reading.frame.items() if values.notna().any()]
    fitting = [name for name in held if kind(reading.units[name]) == kind(unit)]
    unclear = [name for name in held if not reading.units[name]]
    if len(fitting) > 1 and all(re.match(TSO, name, re.I) for name in fitting):
        return fitting
    for pattern in ROLES.get(prefer, (f"^{prefer}$",)) if prefer else ():
        for names in (fitting, unclear):
            if len(found := [name for name in names if re.search(pattern, name, re.I)]) == 1:
                return found
    # Of a publisher's many columns, the one that happens to hold values may be the wrong one.
    rivals = [name for name, own in reading.units.items() if kind(own) == kind(unit)]
    is_safe = len(rivals) <= 1 or not prefer or reading.format == "table"
    if len(fitting or unclear) == 1 and is_safe:
        return fitting or unclear
    listed = ", ".join(
        f"{name} [{own or 'unit unknown'}{'' if name in held else ', empty'}]"
        for name, own in reading.units.items()
    )
    if not fitting and not unclear:
        raise InputError(f"has no values that can be given in {unit}. Its columns are {listed}")
    raise InputError(f"it is unclear which column is meant: {listed}. {ask('column', 'its name')}")
