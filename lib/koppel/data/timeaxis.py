"""The one time axis: zone-aware UTC, a regular step, means stamped at the interval's start."""

from typing import Literal, TypeVar

import numpy as np
import pandas as pd

from koppel._errors import InputError, check_known
from koppel._schema import Array
from koppel.data._spans import (
    CLOCK,
    DAY,
    HOUR,
    calendar_year,
    duration,
    in_words,
    is_one_year,
    name_of,
    period,
    span,
    stamp,
)

__all__ = ["german_year", "onto_axis", "resample", "step_of", "year_axis"]

_Data = TypeVar("_Data", pd.Series, pd.DataFrame)


def year_axis(year: int) -> pd.DatetimeIndex:
    """The start of every hour of a calendar year in UTC."""
    return pd.date_range(
        f"{year}-01-01", f"{year + 1}-01-01", freq="h", tz="UTC", inclusive="left", name="time"
    )


def german_year(year: int, step: str = "h") -> pd.DatetimeIndex:
    """The axis, in UTC, of a year from midnight to midnight in Berlin."""
    return pd.date_range(*calendar_year(year, CLOCK), freq=step, inclusive="left", name="time")


def step_of(index: pd.Index, name: str = "the series") -> pd.Timedelta:
    """The step of a time axis. Refuses stamps without a zone, gaps, repeats and disorder."""
    if not isinstance(index, pd.DatetimeIndex) or index.tz is None:
        raise InputError(f"{name} needs time stamps with a zone, such as UTC or Europe/Berlin")
    if len(index) < 2:
        raise InputError(f"{name} needs at least two time stamps")
    steps = index[1:] - index[:-1]
    step = steps.sort_values()[len(steps) // 2]
    odd = np.flatnonzero((steps != step) | (steps <= pd.Timedelta(0)))
    if odd.size:
        raise InputError(f"{name} has no regular step: {index[odd[0] + 1]} follows {index[odd[0]]}")
    return step


def rebin(means: Array, edges: Array, new_edges: Array) -> Array:
    """Move interval means onto other intervals, keeping their integral.

    The running integral is interpolated with a monotone cubic (PCHIP) and differenced. This blurs
    a daily curve less than sharing each interval by overlap, and values that are never negative
    stay so. `edges` holds one value more than `means`; outside them the series counts as zero.
    """
    from scipy.interpolate import PchipInterpolator

    integral = np.concatenate([[0.0], np.cumsum(means * np.diff(edges))])
    moved = PchipInterpolator(edges, integral)(np.clip(new_edges, edges[0], edges[-1]))
    return np.diff(moved) / np.diff(new_edges)


def resample(data: _Data, step: str | pd.Timedelta) -> _Data:
    """Mean values at another step, such as "h" or "15min", counted from midnight UTC.

    Each new value is the time-weighted mean of the old ones that it overlaps, so energy is kept.
    It is NaN if any part of its interval is missing or lies outside the data. Values that stand
    for more than an hour are never split: daily data say nothing about the hours.
    """
    name = name_of(data)
    old, new = step_of(data.index, name), duration(step)
    start, end = span(data.index, old)
    edges = pd.date_range(start.floor(new), end.ceil(new), freq=new, name="time")
    old_ns = np.arange(len(data) + 1) * old.value
    new_ns = np.arange(len(edges)) * new.value + (edges[0] - start).value
    if old > HOUR and (new_ns % old.value).any():
        raise InputError(
            f"{name} has one value per {in_words(old)}, which is too coarse for steps of "
            f"{in_words(new)} from midnight UTC. Give values per hour or finer"
        )
    # Cut time into pieces that each lie in one old and one new interval.
    cuts = np.union1d(old_ns, new_ns)
    values = data.to_numpy(float, na_value=np.nan).reshape(len(data), -1)
    padded = np.pad(values, ((1, 1), (0, 0)), constant_values=np.nan)
    pieces = padded[np.searchsorted(old_ns, cuts[:-1], side="right")]
    weights = np.diff(cuts)[:, None] / new.value
    means = np.add.reduceat(pieces * weights, np.searchsorted(cuts, new_ns[:-1]))
    if isinstance(data, pd.Series):
        return pd.Series(means[:, 0], edges[:-1], name=data.name)
    return pd.DataFrame(means, edges[:-1], data.columns)


def onto_axis(
    series: _Data,
    index: pd.DatetimeIndex,
    *,
    align: Literal["date", "weekday"] = "date",
    shift_days: int = 0,
) -> _Data:
    """Lay one whole year of values on a time axis with the same step, in any year.

    The year is a ring, so it may start anywhere: cut at midnight in Berlin, it gives its first
    hour to the end of a year in UTC. Values are moved and never scaled.

    - `align="date"`, for weather and feed-in, keeps the date and time in UTC. 29 February is left
      out if the axis has none, and repeats 28 February if the series has none.
    - `align="weekday"`, for loads and prices, takes the nearest day with the same weekday, and
      keeps the time on Berlin's clocks. Public holidays are not matched.
    - `shift_days` makes everything happen that many days later.

    A series that is not one year long is refused, unless it has the span of the axis.
    `koppel.data.fitting.fit_series` picks a year from a longer one.
    """
    name = name_of(series)
    check_known("alignment", align, ("date", "weekday"))
    if shift_days % (7 if align == "weekday" else 1):
        raise InputError(f"shift_days: {shift_days} must be whole days, or weeks to keep weekdays")
    step, wanted = step_of(series.index, name), step_of(index, "the time axis")
    start, end = span(series.index, step)
    if step != wanted or (index[0] - start) % step or DAY % step:
        raise InputError(
            f"{name} has steps of {in_words(step)} from {stamp(start)}, but the time axis has "
            f"steps of {in_words(wanted)} from {stamp(index[0])}. Resample it first"
        )
    target = index.tz_convert("UTC")
    if (start, end) == span(index, step):
        rows = np.arange(len(index))
    elif is_one_year(start, end):
        rows = _by_date(pd.DatetimeIndex(series.index).tz_convert("UTC"), target, step)
    else:
        raise InputError(
            f"{name} covers {period(start, end)}. It must cover one whole year, or the time "
            f"axis: {period(*span(index, step))}"
        )
    rows = (rows - int(shift_days) * (DAY // step)) % len(series)
    if align == "weekday":
        rows = _by_weekday(start + pd.TimedeltaIndex(rows * step), target, start, end, step)
    return series.iloc[rows].set_axis(index)


def _by_date(source: pd.DatetimeIndex, target: pd.DatetimeIndex, step: pd.Timedelta) -> np.ndarray:
    per_day = DAY // step

    def slot(stamps: pd.DatetimeIndex) -> np.ndarray:
        """The number of the step within a leap year."""
        day = stamps.day_of_year - 1 + (~stamps.is_leap_year & (stamps.month > 2))
        return np.asarray(day * per_day + (stamps - stamps.normalize()) // step)

    rows = np.full(366 * per_day, -1)
    rows[slot(source)] = np.arange(len(source))
    return np.where(rows < 0, np.roll(rows, per_day), rows)[slot(target)]


def _by_weekday(
    source: pd.DatetimeIndex,
    target: pd.DatetimeIndex,
    start: pd.Timestamp,
    end: pd.Timestamp,
    step: pd.Timedelta,
) -> np.ndarray:
    def lead(stamps: pd.DatetimeIndex) -> pd.TimedeltaIndex:
        """How far Berlin's clocks are ahead of UTC."""
        return stamps.tz_convert(CLOCK).tz_localize(None) - stamps.tz_localize(None)

    source += pd.to_timedelta((target.day_of_week - source.day_of_week + 3) % 7 - 3, unit="D")
    # Twice, because a step of one week back into the series may cross a change of the clocks.
    for _ in range(2):
        on_clock = source + (lead(target) - lead(source))
        source += pd.to_timedelta(7 * ((on_clock < start) * 1 - (on_clock >= end)), unit="D")
    rows = np.rint((on_clock - start) / step).astype(int)
    return np.clip(rows, 0, (end - start) // step - 1)
