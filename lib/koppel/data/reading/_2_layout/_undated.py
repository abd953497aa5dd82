"""Tables that name no year: bare values, hours of the year, or days and months."""

import re
from calendar import isleap
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from koppel._errors import InputError
from koppel._notes import warning
from koppel.data._spans import in_words
from koppel.data.reading._1_cells._grid import SAMPLE, Cells, Grid, all_match, matches
from koppel.data.reading._1_cells._numbers import NUMERIC, present, without_unit
from koppel.data.reading._1_cells._stamps import DAY_S, TIME
from koppel.data.reading._2_layout._header import plain_row
from koppel.data.reading._2_layout._layout import DATE_PARTS, Layout, find_layout
from koppel.data.reading._options import DataFile, ask, step_s
from koppel.data.reading._units import split_heading, unit_of
from koppel.data.reading._zones import BERLIN, zone_named

_DAY_AND_MONTH = r"^(\d\d?\.\d\d?\.)( |$)"
_COUNTS = r"(?i)stunde|hour|^(h|hoy|t|nr\.?|no\.?|index|time|zeit)\b|step|schritt|^$"
_STEPS_S = (DAY_S, 3600, 1800, 900, 600, 300, 60)
_NO_YEAR = (
    "holds no table with a column of dates that name their year, such as 31.01.2024. If its "
    f"values run through a year: {ask('year', 'that year')}"
)


def undated_layout(grid: Grid, file: DataFile) -> Layout | None:
    """None if the grid holds no values either."""
    if dated := _with_year(grid, file.year or 2000):
        layout = find_layout(dated)
    else:
        layout = _counted(grid, file)
    if layout and not file.year:
        raise InputError(_NO_YEAR)
    return layout and replace(layout, used=(*layout.used, "year"))


def _with_year(grid: Grid, year: int) -> Grid | None:
    columns = list(grid.columns)
    for number, cells in enumerate(columns):
        if matches(cells[:SAMPLE], _DAY_AND_MONTH).mean() > 0.5:
            columns[number] = pc.replace_substring_regex(cells, _DAY_AND_MONTH, rf"\1/{year}\2")
            columns[number] = pc.replace_substring(columns[number], "./", ".")
            return replace(grid, columns=columns)
    headed = [
        [rows for cells in columns if (rows := matches(cells[:SAMPLE], f"^({names})$")).any()]
        for names in DATE_PARTS[1:]
    ]
    if not all(headed):
        return None
    top = int(headed[0][0].argmax())
    years = pa.array([""] * top + ["year"] + [str(year)] * (len(grid.lines) - top - 1))
    return replace(grid, columns=[years, *columns])


def _counted(grid: Grid, file: DataFile) -> Layout | None:
    """Values in a row from the first moment of the year, perhaps with their numbers beside them."""
    numeric = [matches(without_unit(cells)[0], NUMERIC) for cells in grid.columns]
    if not numeric or (numbered := np.any(numeric, axis=0)).sum() < 1:
        return None
    worded = np.any([present(c) & ~n for c, n in zip(grid.columns, numeric, strict=True)], axis=0)
    clean = np.flatnonzero(numbered & ~worded)
    if not clean.size or any(matches(c[clean[0] :], TIME).any() for c in grid.columns):
        return None
    if not file.year:
        raise InputError(_NO_YEAR)
    above = np.flatnonzero(worded[: clean[-1]])
    first = int(above[above < SAMPLE][-1]) + 1 if (above < clean[0] + 1).any() else 0
    first = first if first <= clean[0] + 5 else int(clean[0])
    body = grid.take(np.arange(first, clean[-1] + 1))
    title = [plain_row(grid, number) for number in range(first)]
    unit_row = blank = [""] * len(grid.columns)
    if title[1:] and all(unit_of(c) or c.strip("[]() ") in ("", "h") for c in title[-1]):
        unit_row = title.pop()
    headings = title.pop() if title else blank

    numbers = _numbers(body.columns[0], headings[0]) if body.columns[1:] else None
    keep = slice(numbers is not None, None)
    if numbers is None:
        if len(body.columns) == 1 or not grid.separator:
            numbers = body.lines - body.lines[0]  # An empty line is a missing value.
            numbers //= np.diff(numbers).min(initial=2) if len(numbers) > 2 else 1
        else:
            numbers = np.arange(len(body.lines))
    step, note = _step(int(numbers[-1]) + 1, headings[0] * bool(keep.start), file)
    zone = zone_named(file.timezone) if file.timezone else BERLIN
    start = pd.Timestamp(file.year, 1, 1, tzinfo=zone.rules)
    times = np.datetime64(start.tz_localize(None), "s") + numbers * step
    offset = f"{start:%z}" * (step < DAY_S)
    stamps = pa.array(np.char.add(times.astype(str), offset), pa.string())
    return Layout(
        [["", *row[keep]] for row in title],
        ["start", *headings[keep]],
        ["", *unit_row[keep]],
        replace(body, columns=[stamps, *body.columns[keep]]),
        [0],
        [note, f"The first value begins at midnight on 1 January {file.year}, {zone.name}"],
        used=("step", "timezone"),
    )


def _numbers(cells: Cells, heading: str) -> np.ndarray | None:
    """From 0 on, if the column counts the rows."""
    is_whole = len(cells) > 1 and all_match(cells, r"\d{1,6}|\d{1,3}[.,]\d{3}")
    if not is_whole or split_heading(heading)[1]:
        return None
    numbers = pc.replace_substring_regex(cells, "[.,]", "").cast(pa.int64()).to_numpy()
    rises = np.diff(numbers)
    if (rises == 1).mean() < 0.9:
        return None
    if (rises <= 0).any():
        raise InputError(f"the numbers in {heading or 'column 1'!r} start again, and name no date")
    if numbers[0] > 1 and not re.search(_COUNTS, heading):
        return None
    return numbers - min(numbers[0], 1)


def _step(count: int, heading: str, file: DataFile) -> tuple[int, str]:
    """The option, else what fills a year, else what the heading says, else an hour."""
    year_s = DAY_S * (365 + isleap(file.year or 0))
    fills = [step for step in _STEPS_S if count * step in (365 * DAY_S, 366 * DAY_S)]
    says = {"viertel|quarter|15": 900, "stunde|hour|^h(oy)?$": 3600, r"tag\b|day|doy": DAY_S}
    said = [step for words, step in says.items() if re.search(words, heading, re.I)]
    step = step_s(file) or next(iter(said + fills), 3600)
    length = in_words(step)
    if count * step > year_s:
        raise InputError(
            f"has {count:,} values, which at steps of {length} are more than {file.year} holds. "
            f"{ask('step', 'their step, such as 15min')}, or choose a leap year"
        )
    note = f"took the {count:,} values for steps of {length}"
    if file.step or said or fills:
        return step, note.capitalize()
    return step, warning(f"{note}, which fill no year. {ask('step', 'any other, such as 15min')}")
