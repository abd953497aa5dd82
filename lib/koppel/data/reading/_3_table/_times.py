"""Each row's stamp, from one cell or from several."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from koppel._schema import Array
from koppel.data.reading._1_cells._grid import SAMPLE, Cells, filled, matches
from koppel.data.reading._1_cells._numbers import to_numbers
from koppel.data.reading._1_cells._stamps import (
    DAY_S,
    HOUR_RANGE,
    ORDINAL,
    TIME,
    split_range,
    to_moments,
)
from koppel.data.reading._2_layout._layout import Layout
from koppel.data.reading._3_table._formats import Format
from koppel.data.reading._3_table._table import stamp_rows
from koppel.data.reading._options import DataFile
from koppel.data.reading._zones import hours_of_days, offset_s

_ZONE = r"^(UTC.*|CES?T|MES?Z|[+-]\d\d:\d\d)$"
START = r"(?i)(\b|_)(von|from|ab)\b|start|beginn?|anfang"
# DWD stamps true solar time (WOZ) at the end of the hour.
_END = r"(?i)(\b|_)(bis|to|until|end|ending|woz)(\b|_)|ende\b|endzeit|endtime"
_HOURS = "hour|stunde|hh|hr|std|hour ending|uhrzeit|zeit|time"


class Times(NamedTuple):
    rows: pd.DataFrame
    """As in `Table`. A `bare` row has a date alone; an `untimed` one also an empty time cell."""
    marks: str | None
    """Which end of its interval a stamp marks, if the file says so."""
    spent: list[int]
    """The columns that the stamps took."""


def times_of(layout: Layout, format: Format, file: DataFile) -> Times:
    cells, lines, headings = layout.body.columns, layout.body.lines, layout.headings

    spelt = re.search(r"(?i)\b(dd\Wmm|mm\Wdd)\Wyy", " ".join([*headings, *layout.unit_row]))
    usual = ("dmy" if spelt[1][0] in "dD" else "mdy") if spelt else format.date_order

    def parse(column: Cells) -> tuple[Array, Array, Array]:
        return to_moments(column, lines, file.date_order, usual)

    def headed(pattern: str) -> list[int]:
        return [n for n in others if re.fullmatch(pattern, headings[n], re.I)]

    date, *rest = layout.stamp_columns
    others = [number for number in range(len(cells)) if number not in layout.stamp_columns]
    if re.search(_END, headings[date]):  # The end may come before the start.
        date, *rest = sorted([date, *rest], key=lambda n: not re.search(START, headings[n]))
    spent, marks, length_s = [date], None, np.full(len(lines), np.nan)
    start, end = split_range(cells[date])
    day_s, time_s, offset = parse(start)
    day_s = np.asarray(pd.Series(day_s).ffill(), float)
    if not np.nan_to_num(time_s).any():
        clocks = {n: cells[n] for n in rest if matches(cells[n][:50], TIME).any()}
        if (np.diff(day_s) == 0).any():
            clocks |= {
                n: pc.replace_substring_regex(cells[n], f"(?i){HOUR_RANGE}", r"\1:00 - \2:00")
                for n in [*rest, *others]
                if matches(cells[n][:50], HOUR_RANGE).mean() > 0.8
            }
        minutes = headed("minute|min")[:1]
        if clocks:
            spent.append(next(iter(clocks)))
            start, end = split_range(clocks[spent[1]])
            _, time_s, offset = parse(start)
        elif not minutes and (found := _numbered(layout, headed(_HOURS), others, day_s)):
            number, time_s, length_s = found
            spent.append(number)
            marks = "start" if np.isfinite(length_s).all() else None
        elif hours := headed(_HOURS):
            spent += [hours[0], *minutes]
            time_s = parse(cells[hours[0]])[1]
            for number in minutes:
                count = to_numbers({"minute": cells[number]}, lines, ".", None, False)["minute"]
                time_s += 60 * count
    bare = np.isnan(time_s) & np.isfinite(time_s).any()
    untimed = np.isnan(time_s) & bool(spent[1:])
    ends = [n for n in rest if n not in spent and re.search(_END, headings[n] or "end")]
    if end is None and ends:
        end = cells[ends[-1]]
    closes = _closes_its_day(day_s, time_s) & ~untimed & (end is None)
    # Spreadsheets write midnight as a bare date.
    time_s = np.where(closes, DAY_S, np.nan_to_num(time_s))

    if end is not None:
        if end[0].as_py().endswith(")") or end[-1].as_py().endswith(")"):
            end = pc.replace_substring_regex(end, r" *\(.*\)$", "")
        end_day_s, end_time_s, _ = parse(end)
        if ends[1:] and np.isnan(end_day_s).all():  # A whole day, with its end's date apart.
            end_day_s = np.where(end_time_s == time_s, parse(cells[ends[0]])[0], np.nan)
        apart_s = np.nan_to_num(end_day_s - day_s) + np.nan_to_num(end_time_s) - time_s
        length_s = np.where(filled(end), apart_s, np.nan)
        marks = "start"
    elif not marks and ((time_s == DAY_S).any() or re.search(_END, headings[spent[-1]])):
        marks = "end"
    elif re.search(START, headings[spent[-1]]):
        marks = "start"

    if (by_column := _offsets_s(layout)) is not None:
        offset = by_column
    rows = stamp_rows(lines, day_s + time_s, offset_s=offset, length_s=length_s)
    return Times(rows.assign(bare=bare, untimed=untimed), marks or format.stamps, [*spent, *rest])


def _closes_its_day(day_s: Array, time_s: Array) -> np.ndarray:
    """Some meters close a day with 00:00 under that day's date.

    Where days open with 00:00 too, such a row is a sum, or begins another series.
    """
    midnight = np.nan_to_num(time_s) == 0
    closes = midnight & (np.roll(day_s, 1) == day_s) & (np.roll(time_s, 1) >= DAY_S - 3600)
    closes[0] = False
    if not closes.any():
        return closes
    before = np.maximum.accumulate(np.where(midnight, 0, np.arange(len(day_s))))
    closes = midnight & (day_s[before] == day_s) & (time_s[before] >= DAY_S - 3600)
    twice = closes & np.isin(day_s, day_s[midnight & ~closes])
    unlike = np.isnan(time_s) | np.append(np.diff(day_s) == 0, False)
    return closes & ~twice if twice.sum() > 1 or unlike[twice].any() else closes


def _numbered(
    layout: Layout, headed: list[int], others: list[int], day_s: Array
) -> tuple[int, Array, Array] | None:
    """The column that counts the hours or quarter hours of each day, their starts and lengths.

    On the days when the clocks change, the count may run on from 1 to 23 or 25. None leaves hours
    from 1 to 24 to be read as the times at which they end.
    """
    same_day = np.diff(day_s[:SAMPLE]) == 0
    for number in (headed or others) if same_day.any() else ():
        cells = layout.body.columns[number]
        if not matches(cells[:SAMPLE], ORDINAL).all() or not matches(cells, ORDINAL).all():
            continue
        counts = pc.extract_regex(cells, f"(?i){ORDINAL}").field(0).cast(pa.float64()).to_numpy()
        rises = np.abs(np.diff(counts[:SAMPLE])[same_day])
        base = min(counts.min(), 1)
        per_hour = round((counts.max() - base + 1) / 24)
        if per_hour not in (1, 2, 4) or (not headed and (rises <= 1).mean() < 0.9):
            continue
        time_s, hours = (counts - base) * 3600 / per_hour, hours_of_days(day_s)
        latest_s = pd.Series(time_s).groupby(day_s).transform("max").to_numpy()
        if ((latest_s >= DAY_S) & (hours != 25)).any():
            continue
        has_two = np.isin(day_s, day_s[time_s // 3600 == 2])
        long = (latest_s >= DAY_S) & (time_s >= 3 * 3600)
        short = (hours == 23) & (latest_s < DAY_S - 3600) & has_two & (time_s >= 2 * 3600)
        changes = long.any() or short.any()
        if headed and per_hour == 1 and not changes and matches(cells, r"^\d+$").all():
            return None
        length_s = np.full(len(day_s), 3600 / per_hour if base or changes else np.nan)
        return number, time_s + 3600 * (short.astype(int) - long), length_s
    return None


def _offsets_s(layout: Layout) -> Array | None:
    """From a column that gives each row's zone."""
    for heading, cells in zip(layout.headings, layout.body.columns, strict=True):
        if re.search(r"(?i)zone|offset|^$", heading) and matches(cells[:1], _ZONE)[0]:
            zones = cells.dictionary_encode()
            offsets = np.array([offset_s(name) for name in zones.dictionary.to_pylist()], float)
            return offsets[zones.indices.to_numpy()]
    return None
