"""Rows in UTC onto a regular axis: in order, each time once, and gaps as NaN."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._notes import warning
from koppel._schema import Array
from koppel.data._spans import in_words
from koppel.data.reading._1_cells._bytes import MOST_CELLS, MOST_ROWS
from koppel.data.reading._1_cells._stamps import DAY_S, HOUR_S
from koppel.data.reading._3_table._table import Table
from koppel.data.reading._4_time._clock import spelt, usual_step_s
from koppel.data.reading._4_time._steps import drifting_lengths, held_lengths, lengths
from koppel.data.reading._options import DataFile, ask


class Axis(NamedTuple):
    edges: pd.DatetimeIndex
    """The start of each interval, and the end of the last."""
    hours: np.ndarray
    """How long each of the table's rows lasts."""
    lay: Callable[[Array], Array]
    """From the means of the table's rows to those of the intervals."""


def to_axis(table: Table, file: DataFile) -> Axis:
    _each_time_once(table)
    utc_s = table.utc_s
    step_s = usual_step_s(utc_s)
    if step_s >= 28 * DAY_S and (months := _months(utc_s, table.stamps == "end")):
        return months
    if file.step and "step" not in table.used and (held := held_lengths(table, file)):
        return _averaged(table, *held)
    length_s, common_s = lengths(table, step_s)
    start_s = utc_s - length_s * (table.stamps == "end")
    step_s = int(length_s.min())
    step = in_words(step_s)

    grain_s = int(np.gcd.reduce(length_s)) if common_s else step_s
    phases, counts = np.unique(start_s % grain_s, return_counts=True)
    odd = (start_s % grain_s != phases[counts.argmax()]) | (length_s % grain_s > 0)
    odd[1:] |= np.diff(start_s) < length_s[:-1]
    odd |= (length_s > step_s) & (length_s > HOUR_S)
    if odd.mean() > 0.1 and (drifting := drifting_lengths(table)):
        return _averaged(table, *drifting)
    if odd.any():
        row = table.rows.iloc[np.argmax(odd)]
        raise InputError(
            f"line {row.name}: {spelt(row['wall_s'])} does not fit the other rows' step of {step}. "
            f"If each value holds until the next stamp: {ask('step', 'a step such as 15min')}"
        )
    if common_s:
        return _averaged(table, length_s, common_s, least=0.999)
    if (longer := length_s > step_s).any():
        table.notes.append(f"Split {longer.sum():,} longer rows into equal steps of {step}")
    edges_s = _edges_s(table, start_s[0], start_s[-1] + length_s[-1], step_s)
    source = np.searchsorted(start_s, edges_s[:-1], side="right") - 1
    source[edges_s[:-1] >= (start_s + length_s)[source]] = -1
    return Axis(_index(edges_s), length_s / HOUR_S, partial(_taken, source))


def _taken(source: np.ndarray, values: Array) -> Array:
    return np.append(values, np.nan)[source]


def _averaged(table: Table, length_s: np.ndarray, step_s: int, least: float = 0.5) -> Axis:
    """Means over time, for the intervals of which the rows cover the `least` share."""
    start_s = table.utc_s - length_s * (table.stamps == "end")
    knots_s = np.column_stack([start_s, start_s + length_s]).ravel()
    first_s, last_s = knots_s[0] // step_s * step_s, -(-knots_s[-1] // step_s) * step_s
    first_s += step_s * (first_s + step_s - knots_s[0] < least * step_s)
    last_s -= step_s * (knots_s[-1] - last_s + step_s < least * step_s)
    edges_s = _edges_s(table, first_s, max(last_s, first_s + step_s), step_s)

    def integral(values: Array) -> Array:
        totals = np.append(0, np.nancumsum(values * length_s))
        return np.diff(np.interp(edges_s, knots_s, np.repeat(totals, 2)[1:-1]))

    def lay(values: Array) -> Array:
        covered_s = integral(np.isfinite(values).astype(float))
        return integral(values) / np.where(covered_s >= least * step_s, covered_s, np.nan)

    return Axis(_index(edges_s), length_s / HOUR_S, lay)


def _edges_s(table: Table, first_s: int, last_s: int, step_s: int) -> np.ndarray:
    count = int(last_s - first_s) // step_s
    if count > MOST_ROWS or count * table.values.shape[1] > MOST_CELLS:
        raise InputError(
            f"runs from {spelt(first_s)} (line {table.rows.index[0]}) to {spelt(last_s)} (line "
            f"{table.rows.index[-1]}), which at steps of {in_words(step_s)} "
            f"is beyond the limit of {MOST_ROWS:,} rows and {MOST_CELLS:,} cells"
        )
    return first_s + step_s * np.arange(count + 1)


def _index(edges_s: np.ndarray) -> pd.DatetimeIndex:
    start, step = pd.Timestamp(edges_s[0], unit="s", tz="UTC"), edges_s[1] - edges_s[0]
    return pd.date_range(
        start, periods=len(edges_s), freq=pd.Timedelta(seconds=step), unit="us", name="time"
    )


def _each_time_once(table: Table) -> None:
    utc_s = table.utc_s
    if (np.diff(utc_s) > 0).all():
        return
    if back := (np.diff(utc_s) < 0).sum():
        many = back > max(len(utc_s) / 100, 3)
        text = f"sorted the rows by time, though they jump back {back:,} times. Check their dates"
        table.notes.append(warning(text) if many else "Sorted the rows by time")
    table.keep(np.argsort(utc_s, kind="stable"))
    utc_s = table.utc_s
    if not (repeats := 1 + np.flatnonzero(np.diff(utc_s) == 0)).size:
        return
    # An empty cell contradicts no value.
    merged = table.values.groupby(utc_s).transform("first")
    if (differs := (table.values.notna() & (table.values != merged)).any(axis=1)).any():
        row = int(differs.argmax())
        lines, wall_s = table.rows.index, table.rows["wall_s"].iloc[row]
        time = pd.Timestamp(wall_s, unit="s")
        autumn = time.month in (9, 10) and time.day_of_week == 6 and 1 <= time.hour <= 3
        hint = f". If the clocks change here: {ask('timezone', 'Europe/Berlin')}, and check stamps"
        raise InputError(
            f"lines {lines[row - 1]} and {lines[row]} give different values for {spelt(wall_s)}"
            + hint * autumn
        )
    line, many = table.rows.index[repeats[0]], repeats.size > max(len(utc_s) / 100, 4)
    text = f"left out {repeats.size:,} repeated rows, the first in line {line}"
    table.notes.append(warning(text) if many else text.capitalize())
    table.values = merged
    table.keep(np.delete(np.arange(len(utc_s)), repeats))


def _months(utc_s: np.ndarray, at_end: bool) -> Axis | None:
    """Monthly and yearly values, stamped on the first or the last day."""
    days = utc_s.astype("M8[s]").astype("M8[D]")
    firsts, lasts = ((d.astype("M8[M]") == d).all() for d in (days, days + 1))
    if not (firsts or lasts):
        return None
    months = (days + lasts).astype("M8[M]").astype(int)
    step = np.gcd.reduce(np.diff(months))
    months -= step * (lasts or at_end)
    all_months = np.arange(months[0], months[-1] + step + 1, step)
    edges = pd.DatetimeIndex(all_months.astype("M8[M]").astype("M8[us]"), tz="UTC", name="time")
    hours = np.asarray((edges[1:] - edges[:-1]) / pd.Timedelta(hours=1))
    source = pd.Index(months).get_indexer(pd.Index(all_months[:-1]))
    return Axis(edges, hours[source >= 0], partial(_taken, source))
