"""What was understood of a file, and how that is put into words and figures."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from koppel._notes import is_warning, printable, warning
from koppel.data._spans import CLOCK, DAY, HOUR, in_words, stamp
from koppel.data.gaps import gaps_of
from koppel.data.reading._3_table._table import Place
from koppel.data.reading._options import ask
from koppel.data.reading._units import NO_POWER, is_amount, kind

_MOST_WARNED = 3  # columns without a unit


@dataclass(frozen=True, eq=False)
class Reading:
    """What was understood of a file."""

    name: str
    format: str
    frame: pd.DataFrame
    """On a regular axis in UTC, stamped at the interval's start. Gaps are NaN. Energy per interval
    has become mean power, and weather has pvlib's names and units."""
    units: dict[str, str | None]
    """Of each column; None where neither the file nor an option says."""
    step: pd.Timedelta
    """For months and years, the length of the first."""
    end: pd.Timestamp
    """Of the last interval."""
    zone: str
    """Of the file's own stamps."""
    notes: tuple[str, ...]
    instants: dict[str, pd.Timedelta]
    """The columns that are no means, but readings taken this long after the row's stamp."""
    typical: bool
    """Whether this is a typical year, laid on 2017."""
    place: Place | None
    """With `latitude`, `longitude`, `altitude_m` and `name`."""
    anemometers: pd.Series | None = None
    """Heights in m at which the wind was measured, by the time from which each holds. None stands
    for 10 m throughout."""

    def describe(self) -> str:
        """Format, span, units, notes, warnings and figures to check, as `inspect` shows."""
        return _describe(self)


def _describe(reading: Reading) -> str:
    frame, place = reading.frame, reading.place
    months = round(reading.step / DAY / 30.4) if reading.step >= 28 * DAY else 0
    step = {0: in_words(reading.step), 1: "1 month", 12: "1 year"}.get(months, f"{months} months")
    facts = {
        "File": reading.name,
        "Format": reading.format,
        "Span": f"{stamp(frame.index[0])} to {stamp(reading.end)}",
        "Step": f"{step} ({len(frame):,} rows)",
        "Zone": reading.zone,
    }
    if place:
        height = "" if place.altitude_m is None else f", {place.altitude_m:g} m"
        position = f"{place.latitude:g}° N, {place.longitude:g}° E"
        facts["Place"] = f"{place.name} {position}{height}".strip()
    lines = [f"{label:8}{text}" for label, text in facts.items()]

    edges = pd.DatetimeIndex(frame.index.append(pd.DatetimeIndex([reading.end])))
    hours = np.asarray((edges[1:] - edges[:-1]) / HOUR)
    rows = [["Column", "Unit", "Missing", "Min", "Mean", "Max", "Total"]]
    # Megawatts by the month or year are capacities, unless they were energies in the file.
    adds_up = not months or any("per interval" in note for note in reading.notes)
    gaps: dict[str, list[str]] = {}
    for name, unit in reading.units.items():
        values = frame[name]
        figures = [_figure(x) for x in (values.min(), values.mean(), values.max())]
        total = _total(values, unit, hours) if values.notna().any() and adds_up else ""
        rows.append([name, unit or "unknown", f"{values.isna().sum():,}", *figures, total])
        if len(runs := gaps_of(values)) and values.notna().any():
            first, stop = runs[np.argmax(runs[:, 1] - runs[:, 0])]
            count = "one gap," if len(runs) == 1 else f"{len(runs):,} gaps, the longest"
            text = f"{count} from {stamp(edges[first])} to {stamp(edges[stop])}"
            gaps.setdefault(text, []).append(name)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines.append("")
    for row in rows:
        cells = (f"{c:{'<' if n < 2 else '>'}{widths[n]}}" for n, c in enumerate(row))
        lines.append("  ".join(cells).rstrip())

    remarks = [f"{', '.join(names)}: {text}." for text, names in gaps.items()]
    if not frame.isna().any(axis=None):
        remarks.append("No gaps.")
    if None in reading.units.values():
        remarks.append("Where the unit is unknown, set the option unit (--unit), as in kW or kWh.")
    for after in dict.fromkeys(reading.instants.values()):
        names = [name for name, at in reading.instants.items() if at == after]
        side = "after" if after.value > 0 else "before"
        when = f"{in_words(abs(after))} {side}" if after else "at"
        remarks.append(f"Readings {when} the row's time, not means: {', '.join(names)}.")
    notes = sorted([*reading.notes, *unit_warnings(reading)], key=is_warning)
    lines += ["", *(f"- {remark}" for remark in (*remarks, *notes))]
    lines += ["", "Check against what you know:"]
    for name in reading.units:
        lines.append(f"  {name}: {_check(reading, name, hours if adds_up else None)}")
    return "\n".join(map(printable, lines))


def _check(reading: Reading, name: str, hours: np.ndarray | None) -> str:
    values, unit = reading.frame[name], reading.units[name]
    if values.isna().all():
        return "no values"
    parts, after = [], f" {unit}" if unit else ""
    if hours is not None and kind(unit) in ("power", "irradiance"):
        parts.append(f"sum {_total(values, unit, hours)}")
    elif not unit or is_amount(unit) or unit in ("mm", "EUR"):
        parts.append(f"sum {_figure(values.sum())}{after or ' (unit unknown)'}")
    peak = values.index[int(values.argmax())]
    local = f" ({peak.tz_convert(CLOCK):%H:%M} in Germany)" * (reading.step < DAY)
    gaps, absent = len(gaps_of(values)), values.isna().sum()
    missing = f"{gaps:,} gap{'s' * (gaps > 1)} with {absent:,} of {len(values):,} values"
    parts += [
        f"mean {_figure(values.mean())}{after}",
        f"peak {_figure(values.max())}{after} at {stamp(peak)}{local}",
        missing if gaps else "no gaps",
    ]
    return "; ".join(parts)


def unit_warnings(reading: Reading) -> list[str]:
    """For values finer than an hour that name no unit, which a study would take as power."""
    held = [n for n, unit in reading.units.items() if not unit and reading.frame[n].notna().any()]
    held = [name for name in held if not re.search(NO_POWER, name)]
    return [
        warning(f"{both_readings(reading, name, 'kW')}.")
        for name in held[: _MOST_WARNED * (reading.step < HOUR)]
    ]


def both_readings(reading: Reading, name: str, power: str) -> str:
    """The energy of a column without a unit, as mean `power` and as energy per interval."""
    values, hours = reading.frame[name], reading.step / HOUR
    days = len(values) * reading.step / DAY
    total, period = values.sum(), "in the year" if 364 < days < 367 else f"in {days:.4g} days"
    text = (
        f"{name!r} names no unit. As mean {power} it makes {_figure(total * hours)} {power}h "
        f"{period}, but as {power}h per {in_words(reading.step)} {_figure(total)} {power}h"
    )
    if period != "in the year":
        yearly = values.mean() * 8760
        text += f" (at that rate {_figure(yearly)} or {_figure(yearly / hours)} {power}h a year)"
    return f"{text}. {ask('unit', f'{power} or {power}h')}"


def _total(values: pd.Series, unit: str | None, hours: np.ndarray) -> str:
    if kind(unit) == "power":
        return f"{_figure((values * hours).sum())} {unit}h"
    if unit == "W/m2":
        return f"{_figure((values * hours).sum() / 1e3)} kWh/m2"
    return f"sum {_figure(values.sum())}" if kind(unit) in (None, "price", "mm", "m3") else ""


def _figure(value: float) -> str:
    if np.isnan(value):
        return "-"
    return f"{value:z.3g}" if 0 < abs(value) < 0.1 else f"{value:z,.2f}"
