"""Several tables in one grid, beside or below each other, and the choice among them."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from koppel._errors import InputError
from koppel._notes import warning
from koppel.data.reading._1_cells._grid import SAMPLE, Grid, filled, matches
from koppel.data.reading._1_cells._numbers import NUMERIC
from koppel.data.reading._1_cells._stamps import DATE
from koppel.data.reading._2_layout._layout import Layout, find_layout
from koppel.data.reading._options import DataFile, ask, pairs

_MOST_BLOCKS = 50


def chosen_layout(grid: Grid, file: DataFile) -> Layout | None:
    """The `block`, else the one that has the `column`, else the longest of those at the top."""
    tops = [layout for part in _side_by_side(grid) if (layout := find_layout(part))]
    layouts = [layout for top in tops for layout in _from(top)]
    if not layouts or (len(layouts) == 1 and not layouts[0].rest):
        return next(iter(layouts), None)
    listed = "; ".join(
        f"{number}: {', '.join(filter(None, layout.headings))[:60]} "
        f"({len(layout.body.lines):,} rows from line {layout.body.lines[0]})"
        for number, layout in enumerate(layouts[:6], 1)
    )
    if file.block:
        if file.block > len(layouts):
            raise InputError(f"has no block {file.block}, only {listed}")
        return replace(layouts[file.block - 1], used=("block",))
    wanted = [name.casefold() for name in pairs(file.column).values()]

    def rank(number: int) -> tuple[bool, int]:
        layout = layouts[number]
        has = all(name in "\n".join(layout.headings).casefold() for name in wanted)
        return has, len(layout.body.lines) * any(layout is top for top in tops)

    number = max(range(len(layouts)), key=rank)
    layout = layouts[number]
    if len(layouts) == 1 and layout.rest:
        note = f"left out a second table, from line {layout.rest.lines[0]} on"
    else:
        note = f"read block {number + 1}, of {listed}. {ask('block', 'read another')}"
    return replace(layout, notes=[*layout.notes, warning(note)])


def _from(top: Layout) -> list[Layout]:
    layouts = [top]
    with suppress(InputError):  # A fault further down does the first table no harm.
        while (rest := layouts[-1].rest) and len(layouts) < _MOST_BLOCKS:
            if not (layout := find_layout(rest)):
                break
            layouts.append(layout)
    return layouts


def _side_by_side(grid: Grid) -> list[Grid]:
    """Cut where values are followed by other dates and further values."""
    heads = [cells[:SAMPLE] for cells in grid.columns]
    dated = [matches(cells, DATE) for cells in heads]
    dates = [n for n, c in enumerate(heads) if dated[n].sum() >= max(2, filled(c).sum() / 2)]
    if len(dates) < 2 or dates[-1] - dates[0] < len(dates):
        return [grid]
    valued = [n not in dates and matches(c, NUMERIC).sum() >= 2 for n, c in enumerate(heads)]

    def heading(number: int) -> str:
        row = int(dated[number].argmax())
        return re.sub(r"[\W\d]", "", heads[number][row - 1].as_py()) if row else ""

    cuts, lead = [0], dates[0]
    for before, number in pairwise(dates):
        if not any(valued[before:number]) or not any(valued[number:]):
            continue
        ours, theirs = (matches(grid.columns[n], DATE) for n in (lead, number))
        own, other = (grid.columns[n].filter(ours) for n in (lead, number))
        if (ours == theirs).all() and own.equals(other):
            continue
        parted = not filled(heads[number - 1]).any()
        if heading(number) == heading(lead) or parted or (theirs & ~ours).sum() > 2:
            cuts.append(lead := number)
    parts = []
    for start, stop in pairwise([*cuts, len(heads)]):
        part = replace(grid, columns=grid.columns[start:stop])
        parts.append(part.take(np.flatnonzero(np.any([filled(c) for c in part.columns], axis=0))))
    return parts if cuts[1:] else [grid]
