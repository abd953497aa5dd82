"""The ways to see a table in a file, the likeliest first."""

import re
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from koppel._errors import InputError
from koppel.data.reading._1_cells._bytes import Content
from koppel.data.reading._1_cells._grid import SAMPLE, Grid, grids, separators, split
from koppel.data.reading._2_layout._blocks import chosen_layout
from koppel.data.reading._2_layout._days import days_as_rows, row_per_time
from koppel.data.reading._2_layout._layout import Layout
from koppel.data.reading._2_layout._undated import undated_layout
from koppel.data.reading._options import DataFile

_T = TypeVar("_T")


def first_table(
    content: Content, text: str | None, file: DataFile, build: Callable[[Layout], _T]
) -> _T:
    """What `build` makes of the first sheet, or way to split the text, that has a table."""
    failure, sheets = None, []
    for grid in grids(content, text):
        try:
            if layout := chosen_layout(days_as_rows(grid), file):
                return build(row_per_time(layout, file))
        except InputError as error:
            # Only commas may belong to the numbers, with blanks between the cells.
            if grid.separator not in (",", "  ") or _has_own_cells(grid):
                raise failure or error from None
            failure = failure or error
        sheets += [grid] * (text is None)
    if failure:
        raise failure
    sheets.sort(key=lambda grid: -len(grid.lines))
    for grid in sheets if text is None else [_bare(text)]:
        if layout := undated_layout(grid, file):
            return build(row_per_time(layout, file))
    raise InputError(
        "holds no table with a column of dates, such as 2024-01-31 13:00 or 31.01.2024, and a "
        "column of values"
    )


def _has_own_cells(grid: Grid) -> bool:
    return not any(re.search(r":\d\d\s+-?\d+$", cell) for cell in grid.columns[0][:50].to_pylist())


def _bare(text: str) -> Grid:
    """Without dates, "1,5" is one number, unless the headings or a count of rows show two."""
    lines = text.split("\n")
    rows = [line.strip() for line in lines[:SAMPLE] if re.match(r'\s*"?[-+]?\d', line)]
    single = [
        re.fullmatch(r'"?([-+]?[\d.]*\d)(,\d+)?(e[-+]?\d+)?"?( ?[kM]?Wh?)?', r, re.I) for r in rows
    ]
    if 2 * sum(map(bool, single)) > len(rows):
        firsts = [int(match[1]) for match in single if match and match[2] and match[1].isdigit()]
        counts = len(firsts) > 2 and (np.diff(firsts) == 1).all()
        if not counts and not re.fullmatch(r"[^\W\d][^,]*,\S.*", lines[0].strip()):
            return split(lines, ";")
    marks = (mark for mark in separators(lines) if mark in "".join(rows) or mark == " ")
    return split(lines, next(marks))
