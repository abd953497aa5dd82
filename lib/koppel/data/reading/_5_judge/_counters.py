"""Running totals: how they are told from amounts per interval, and how their faults are mended."""

import re
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._notes import warning
from koppel._schema import Array
from koppel.data.reading._1_cells._stamps import DAY_S, HOUR_S
from koppel.data.reading._3_table._table import Table
from koppel.data.reading._3_table._times import START

NAMED = r"(?i)z(ä|ae)hlerstand|meter[ _]?reading|[ck]umul"
_HINTED = (
    r"(?i)counter|z(ä|ae)hler\b|stand\b|register|lifetime|tot|gesamt|tages|today|daily|day|heute"
    r"|\d\.8\.\d"
)
_DAILY = r"(?i)tages|today|daily|heute|counter"
_FEW = 3  # readings that can be wrong in a row without a sign of their own
_LOOK_AHEAD = 3000

Verdict = Literal["counter", "doubt", "ramp", "intervals"]


@dataclass
class Course:
    """What happens wherever a column falls, if it is a counter. The numbers are rows."""

    rises: Array
    """Those above zero, between sound readings."""
    large: float
    """More than the counter gains in one step."""
    faults: list[int] = field(default_factory=list)
    """Readings after which it goes on where it was."""
    restarts: list[int] = field(default_factory=list)
    """It begins again from zero, at night."""
    breaks: list[int] = field(default_factory=list)
    """It goes on from far below: it has wrapped, or the meter was changed."""
    backwards: list[int] = field(default_factory=list)


def course_of(values: Array, wall_s: np.ndarray) -> Course | None:
    """None for values that fall too often to be a counter."""
    changes = np.diff(values[np.isfinite(values) & (values != 0)])
    if (changes < 0).sum() > max((changes > 0).sum() / 4, 1):
        return None
    rises = changes[changes > 0]
    large = 5 * float(np.quantile(rises, 0.9, method="lower")) if rises.size else 0
    rows = np.flatnonzero(np.isfinite(values))
    wrong = np.zeros(len(rows), bool)
    if large and np.abs(values[rows][values[rows] != 0]).min() > 10 * large:
        wrong = values[rows] == 0
    course = Course(rises, large, rows[wrong].tolist())
    rows = rows[~wrong]
    held, times_s, done = values[rows], wall_s[rows], 0
    for at in (1 + np.flatnonzero(np.diff(held) < 0)).tolist():
        if at <= done:
            continue
        at_night = _at_night(times_s[at - 1], times_s[at])
        if fault := _fault(held, at, large, at_night):
            course.faults += rows[fault].tolist()
            done, held[fault] = fault.stop - 1, held[fault.start - 1 if fault.start else fault.stop]
        elif at_night and 0 <= held[at] <= min(large, held[at - 1] / 2):
            course.restarts.append(int(rows[at]))
        elif held[at - 1] - held[at] > large or held[at] <= held[at - 1] / 4:
            course.breaks.append(int(rows[at]))
        else:
            course.backwards.append(int(rows[at]))
    rises = np.diff(values[rows[~np.isin(rows, course.faults)]])
    course.rises = rises[rises > 0]
    return course


def _at_night(before_s: int, time_s: int) -> bool:
    """Around midnight in UTC or in Germany, or within a pause that spans it."""
    return (before_s - 2 * HOUR_S - 1) // DAY_S < (time_s + 2 * HOUR_S) // DAY_S


def _fault(held: Array, at: int, large: float, at_night: bool) -> slice | None:
    """The wrong readings around a fall, if the counter then goes on where it was."""
    before = held[max(at - _LOOK_AHEAD, 0) : at][::-1] <= held[at]
    if before.any():  # too high, just before
        start = at - int(before.argmax())
        jump, gain = held[start] - held[start - 1], held[at] - held[start - 1]
        if jump > 2 * large and gain <= large * (at - start + 1) and gain < jump / 2:
            return slice(start, at)
    elif at == 1 and held[0] > 10 * large > 0 and not at_night:
        return slice(0, 1)
    after = held[at : at + _LOOK_AHEAD] >= held[at - 1]
    if not after.any():
        return None
    stop = at + int(after.argmax())
    fall, jump = held[at - 1] - held[at], held[stop] - held[stop - 1]
    goes_on = held[stop] - held[at - 1] <= 2 * large * (stop - at + 1)
    rests = stop - at <= _FEW or np.ptp(held[at:stop]) <= fall / 10
    if jump > large and jump >= fall / 2 and goes_on and rests:
        return slice(at, stop)
    slight = fall < large / 100 and not at_night
    return slice(at, stop) if stop - at <= _FEW and (held[at] == 0 or slight) else None


def verdict_on(table: Table, name: str, course: Course | None) -> Verdict:
    """What the values themselves say.

    A "ramp" rises evenly or briefly, as amounts may too. The counts of rises are our choice: real
    amounts fall about as often as they rise, so 40 rises without a fall are no chance.
    """
    if course is None or not (count := len(course.rises)):
        return "intervals"
    values, wall_s = table.values[name].dropna().to_numpy(), table.wall_s
    falls = len(course.backwards) + len(course.breaks) + len(course.restarts)
    level = float(np.median(values) / np.median(course.rises))
    hinted = name in table.counted_at or bool(re.search(_HINTED, name))
    sizes = len(np.unique(course.rises.round(6))) + (np.diff(values) == 0).any()
    even = _rises_evenly(table.values[name].to_numpy(), wall_s, course)
    if course.backwards:
        return "doubt" if count >= 20 and falls <= count / 30 and not even else "intervals"
    if even and count >= 8:
        daily = course.restarts and not course.breaks and re.search(_DAILY, name)
        if daily or name in table.counted_at or level - count > (50 if course.faults else 1000):
            return "counter"
        return "ramp" if count >= 20 and table.is_plain else "intervals"
    if len(course.breaks) > 1 + count / 200:
        return "doubt" if count >= 20 and falls <= count / 8 else "intervals"
    within_days = np.median(np.diff(wall_s)) < DAY_S / 2 <= np.ptp(wall_s)
    mends = course.restarts or (course.faults and level > 50)
    least = 8 if hinted and (mends or level > 100) else 12 if mends else 40
    if name in table.counted_at or (within_days and count >= least):
        return "counter"
    long = len(values) > 20 and sizes > 3 and not falls
    if count >= 20 or long or (count >= 5 and level > 1000):
        return "doubt"
    return "ramp" if table.is_plain and hinted and level > 100 and not falls else "intervals"


def _rises_evenly(values: Array, wall_s: np.ndarray, course: Course) -> bool:
    """By one amount and at one pace, wherever sound readings follow each other."""
    values = values.copy()
    values[course.faults] = np.nan
    apart_s = np.diff(wall_s)
    rises = np.where(apart_s == np.median(apart_s), np.diff(values), np.nan)
    pauses = np.diff(wall_s[:-1][rises > 0])
    if len(pauses) < 2 or np.ptp(rises[rises > 0].round(6)):
        return False
    return not (rises == 0).any() or (pauses == np.median(pauses)).mean() > 0.5


def differences(table: Table, name: str, course: Course | None, hours: np.ndarray) -> Array:
    """The amount of each row. Across missing readings it is known only as a sum, so it is NaN."""
    totals, lines = table.values[name].to_numpy().copy(), table.rows.index
    utc_s, wall_s = table.utc_s, table.wall_s
    if course is None or course.backwards or len(course.breaks) > len(course.rises) / 5:
        held = pd.Series(totals).dropna()
        row = ((course and (course.backwards or course.breaks)) or held.index[held.diff() < 0])[0]
        raise InputError(
            f"line {lines[row]}: the running total in {name!r} falls. If these are amounts per "
            "interval: Set the option cumulative (--cumulative) to false"
        )
    table.notes.append(f"{name}: took the differences of a running total")
    if course.faults:
        _bridge(totals, np.array(course.faults), utc_s)
        row = min(course.faults)
        text = (
            f"{name}: left out {len(course.faults):,} of the readings for breaking the running "
            f"total, the first {table.values[name].iloc[row]:g} in line {lines[row]}"
        )
        table.notes.append(warning(text))

    restarts = np.array(course.restarts, int)
    at_end = _is_read_at_end(table, name, totals[restarts[wall_s[restarts] % DAY_S == 0]])
    gains = np.diff(totals, prepend=np.nan)
    lasts_s = (3600 * (hours if table.stamps == "end" else np.roll(hours, 1))).round()
    gains[np.diff(utc_s, prepend=0) != lasts_s] = np.nan
    gains[gains < 0] = np.nan  # at a break, at a restart, or next to a bridged reading
    if restarts.size:
        # A zero at midnight hides what the last interval gained, unless the counter was at rest.
        before = restarts - 1
        known = (totals[restarts] > 0) | (gains[before] == 0) | (wall_s[before] % DAY_S == 0)
        known &= utc_s[restarts] - utc_s[before] == lasts_s[restarts]
        days = np.diff(restarts, prepend=0, append=len(totals)).max() + DAY_S / lasts_s[restarts]
        known &= totals[before] <= course.large * days  # or it is missing, or has wrapped at night
        gains[restarts[known]] = totals[restarts[known]]
        if at_end and not (wall_s[0] - 3600 * hours[0] * (table.stamps == "end")) % DAY_S:
            gains[0] = totals[0] if totals[0] <= course.large else np.nan
        table.notes.append(f"{name}: the total restarts from zero {restarts.size:,} times")
    if course.breaks:
        row = course.breaks[0]
        text = (
            f"{name}: the running total wraps or starts anew {len(course.breaks):,} times, "
            f"first in line {lines[row]}. Each such step is a gap"
        )
        table.notes.append(warning(text))
    sound = np.flatnonzero(np.isfinite(totals))
    across = np.diff(totals[sound])
    if (lost := (across > 0) & np.isnan(gains[sound[1:]])).any():
        text = (
            f"{name}: the total gains {across[lost].sum():,.6g} {table.units[name] or 'more'} "
            f"within gaps, which the series lacks; first before line {lines[sound[1:][lost][0]]}"
        )
        table.notes.append(warning(text))
    return gains if at_end else np.append(gains[1:], np.nan)


def _bridge(totals: Array, faults: np.ndarray, utc_s: np.ndarray) -> None:
    """The sound readings on both sides give the amount, which is spread over a short time."""
    totals[faults] = np.nan
    if not (sound := np.flatnonzero(np.isfinite(totals))).size:
        return
    after = np.searchsorted(sound, faults)
    left, right = sound[np.maximum(after - 1, 0)], sound[np.minimum(after, len(sound) - 1)]
    short = (left < faults) & (faults < right) & (totals[left] <= totals[right])
    short &= (right - left == 2) | (utc_s[right] - utc_s[left] <= 3 * HOUR_S)
    totals[faults[short]] = np.interp(utc_s[faults[short]], utc_s[sound], totals[sound])


def _is_read_at_end(table: Table, name: str, at_midnight: Array) -> bool:
    """Whether a reading includes its own row. `at_midnight` are the restarts stamped 00:00."""
    if name in table.counted_at:
        return table.counted_at[name] == "end"
    if table.rows["length_s"].notna().all():
        return not re.search(START, name)
    return table.stamps == "end" or bool(at_midnight.size and (at_midnight > 0).mean() > 0.5)
