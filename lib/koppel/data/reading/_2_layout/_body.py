"""Which rows below the headings are the table's own, and which are sums or further tables."""

import re
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from koppel._errors import InputError
from koppel._notes import warning
from koppel.data.reading._1_cells._grid import SAMPLE, Grid, codes, filled, matches
from koppel.data.reading._1_cells._numbers import NUMERIC
from koppel.data.reading._2_layout._header import TIME_WORDS, plain_row, words
from koppel.data.reading._units import obis_codes, units_among

SUM = r"(?:\w*summe|sum|(?:\w+ |sub)?totals?|\w*gesamt)"
_SUMMARY = rf"(?i)\b({SUM}|m(in|ax)|mittel|mean|average|durchschnitt)"
_MOST_HEADING_ROWS = 3
_MOST_FOOTERS = 10


def body_rows(
    grid: Grid,
    dated: np.ndarray,
    first: int,
    stamps: list[int],
    used: list[int],
    head: list[list[str]],
    notes: list[str],
) -> tuple[np.ndarray, Grid | None]:
    """The rows of the first table, and those of all others.

    `head` is the title, the headings and the row of units. A block under the same headings goes on
    with the table, unless it gives other values for the same times, or its title names another
    register or unit.
    """
    if dated[first:].all():
        return np.flatnonzero(dated), None
    own, titles = np.arange(len(dated)) >= first, np.zeros(len(dated), bool)
    if blocks := _blocks(grid, dated, first, stamps[0], used, head[-2]):
        days = grid.columns[stamps[0]]
        days = pc.fill_null_forward(pc.if_else(filled(days), days, None)).fill_null("")
        times = codes(days, *(grid.columns[number] for number in stamps[1:]))
        whole = codes(days, *grid.columns)
        seen = np.zeros((2, len(dated)), bool)
        bounds = [(first, first, first), *blocks, (len(dated), 0, 0)]
        for (start, heading, data), (stop, _, _) in pairwise(bounds):
            rows = data + np.flatnonzero(dated[data:stop])
            titles[start:data] = True
            above = [plain_row(grid, number) for number in range(start, data)]
            differs = above and (
                above[heading - start] != head[-2] or not _marks(above) <= _marks(head)
            )
            again = seen[0, times[rows]].mean() > 0.5 and not seen[1, whole[rows]].all()
            if differs or again:
                own[start:stop] = False
            else:
                seen[0, times[rows]] = seen[1, whole[rows]] = True
    last = np.flatnonzero(dated & own & ~titles)[-1]
    if (odd := np.flatnonzero(own & ~dated & ~titles)).size:
        notes += _pass_over(grid.take(odd), odd > last, stamps[0], used)
    if count := (passed := own & (~dated | titles)).sum():
        line = grid.lines[passed][0]
        notes.append(f"Passed over {count:,} rows without a date, the first in line {line}")
    others = first + np.flatnonzero(~own[first:])
    return np.flatnonzero(dated & own & ~titles), grid.take(others) if others.size else None


def _marks(rows: list[list[str]]) -> set[object]:
    text = "\n".join(" ".join(row) for row in rows)
    return {*obis_codes(text), *units_among(text)}


def _blocks(
    grid: Grid, dated: np.ndarray, first: int, dates: int, used: list[int], headings: list[str]
) -> list[tuple[int, int, int]]:
    """For each further block, the row at which its title, its headings and its data begin."""
    labels = grid.columns[dates]
    numbered = np.any([matches(grid.columns[number], NUMERIC) for number in used], axis=0)
    again = pc.equal(labels, headings[dates]).to_numpy(zero_copy_only=False) & filled(labels)
    heads = ~dated & (again | matches(labels, TIME_WORDS) & ~numbered)
    heads[:first] = False
    # A line of a title may hold dates too, but then it does not stand among others that do.
    data = dated & (np.roll(dated, 1) | np.roll(dated, -1) | numbered & np.roll(heads, 1))
    data[first] = True
    broken = matches(labels, r"^\d+[-/.]\d") & ~dated
    blocks: list[tuple[int, int, int]] = []
    for row in np.flatnonzero(heads).tolist():
        below = data[row + 1 : row + 1 + _MOST_HEADING_ROWS]
        cells = plain_row(grid, row)
        if not below.any() or not (again[row] or 2 * len(words(cells, used)) >= len(used)):
            continue
        begins, start = row + 1 + int(below.argmax()), row
        while not (data[start - 1] or broken[start - 1]) and row - start < SAMPLE:
            start -= 1
        if not blocks or blocks[-1][2] != begins:
            blocks.append((start, row, begins))
        elif cells == headings:
            blocks[-1] = (start, row, begins)
    return blocks


def _pass_over(odd: Grid, at_end: np.ndarray, dates: int, used: list[int]) -> list[str]:
    """Check that the rows without a date hold no values that belong to the series."""
    numbered = np.any([matches(odd.columns[number], NUMERIC) for number in used], axis=0)
    labels = odd.columns[dates]
    summary = matches(labels, _SUMMARY) | at_end & ~matches(labels, r"^\d")
    for cells in odd.columns:
        summary |= matches(cells, rf"^{SUM}\b") & ~filled(labels)
    if (broken := numbered & ~summary | matches(labels, r"^\d+[-/.]\d") & ~at_end).any():
        row = int(np.argmax(broken))
        label = labels[row].as_py()[:60]
        if not re.search(_SUMMARY, label):
            raise InputError(f"line {odd.lines[row]}: {label!r} stands where the row's date should")
    if (lost := odd.lines[numbered & at_end]).size > _MOST_FOOTERS:
        return [warning(f"left out {lost.size:,} rows with no date, from line {lost[0]} on")]
    return []
