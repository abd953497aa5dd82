"""Rows that sum up others, such as a day's total between its quarter hours."""

from dataclasses import replace

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.data.reading._1_cells._grid import matches
from koppel.data.reading._1_cells._stamps import DAY_S
from koppel.data.reading._2_layout._body import SUM
from koppel.data.reading._2_layout._layout import Layout
from koppel.data.reading._3_table._table import Table


def without_named_sums(layout: Layout) -> Layout:
    """Leave out the few dated rows that call themselves sums."""
    named = np.zeros(len(layout.body.lines), bool)
    for cells in layout.body.columns:
        rows = matches(cells, rf"^(?:[\d./-]+ )?{SUM}(?: tag| day)?:?$")
        if rows.mean() < 0.1:  # More of them make a series of their own.
            named |= rows
    if not named.any():
        return layout
    notes = [*layout.notes, _note(layout.body.lines[named])]
    return replace(layout, body=layout.body.take(np.flatnonzero(~named)), notes=notes)


def drop_sums(table: Table) -> None:
    """Leave out rows that span others, and those that their values show to be a day's sum."""
    bare, untimed = (table.rows.pop(name).to_numpy() for name in ("bare", "untimed"))
    wall_s, length_s = table.wall_s, table.rows["length_s"].to_numpy()
    sums = np.zeros(len(wall_s), bool)
    if table.is_plain and np.isfinite(length_s).any():
        short = length_s[length_s > 0].min(initial=DAY_S)
        # Over a change of the clocks, a row seems an hour longer than it is.
        long = (length_s >= 2 * short) & (np.abs(length_s - short - 3600) > 60)
        starts = np.sort(wall_s[~long])
        inside = np.searchsorted(starts, wall_s + length_s) - np.searchsorted(starts, wall_s)
        sums = long & (inside > 1)
    if table.is_plain:
        values = table.values.to_numpy()
        sums |= _day_sums(wall_s, values, bare, sums) | untimed & ~np.nan_to_num(values).any(axis=1)
    if (untimed & ~sums).any():
        raise InputError(f"line {table.rows.index[untimed & ~sums][0]}: the time of day is missing")
    if sums.any():
        table.notes.append(_note(table.rows.index[sums].to_numpy()))
        table.keep(np.flatnonzero(~sums))


def _day_sums(
    wall_s: np.ndarray, values: np.ndarray, bare: np.ndarray, known: np.ndarray
) -> np.ndarray:
    """Rows with a bare date, a stamp of 23:59 or another row's stamp, that hold a day's sum."""
    time_s = wall_s % DAY_S
    edge = np.flatnonzero(((time_s == 0) | (time_s >= DAY_S - 3600)) & ~known)
    # Of two rows with one stamp, a sum is the larger.
    ranked = edge[np.argsort(np.nansum(np.abs(values[edge]), axis=1), kind="stable")]
    suspect = bare | (time_s >= DAY_S - 60) & ((wall_s % 300 == 0).mean() > 0.5)
    suspect[ranked[pd.Series(wall_s[ranked]).duplicated().to_numpy()]] = True
    if not suspect.any():
        return suspect
    others = np.flatnonzero(~suspect & ~known)
    others = others[np.argsort(wall_s[others], kind="stable")]
    parts = np.vstack([np.zeros(values.shape[1]), np.nan_to_num(values[others])])
    totals, counts = parts.cumsum(axis=0), (parts != 0).cumsum(axis=0)
    day_s, held = wall_s[suspect] - time_s[suspect], values[suspect]
    fits = np.zeros(len(day_s), bool)
    for start_s in (day_s, day_s + 1, day_s - DAY_S, day_s - DAY_S + 1):  # by either kind of stamp
        first, stop = np.searchsorted(wall_s[others], [start_s, start_s + DAY_S])
        same = np.isclose(totals[stop] - totals[first], held, rtol=0.005) & (held > 0)
        fits |= (same & (counts[stop] - counts[first] > 5)).any(axis=1)
    # One fit among many may be chance.
    suspect[suspect] = fits & (fits.mean() > 0.2)
    return suspect


def _note(lines: np.ndarray) -> str:
    return f"Left out {len(lines):,} rows that sum up others, the first in line {lines[0]}"
