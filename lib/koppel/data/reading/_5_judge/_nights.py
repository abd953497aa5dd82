"""PV loggers that leave the night blank, or write no rows for it."""

import numpy as np
import pandas as pd

from koppel._notes import warning
from koppel.data._spans import CLOCK, DAY, HOUR
from koppel.data.gaps import gaps_of
from koppel.data.reading._3_table._table import Table
from koppel.data.reading._options import DataFile, ask
from koppel.data.reading._units import kind

_LONGEST_H = 20.0  # from dusk to dawn on a dull winter's day
_MOST_LONGER_H = 4.0  # than the nights around it; more is an outage


def judge_nights(
    table: Table, frame: pd.DataFrame, step: pd.Timedelta, file: DataFile
) -> pd.DataFrame:
    """With the option `nights`, set them to zero. Without, point to it. Gaps by day stay."""
    names = [n for n in frame if kind(table.units[str(n)]) in ("power", "irradiance", None)]
    if step > HOUR or not table.is_plain:
        return frame
    if file.nights and any(_nights(frame[name], step) for name in names):
        frame = _whole_days(frame, step)
    days = len(frame) * step / DAY
    for name in names:
        if not frame[name].isna().any() or frame[name].isna().all():
            continue
        nights = _nights(frame[name], step)
        if file.nights and nights:
            values = frame[name].to_numpy().copy()
            for first, stop in nights:
                values[first:stop] = 0
            frame[name] = values
            table.used.add("nights")
            table.notes.append(f"{name}: set {len(nights):,} blank nights to zero")
        elif len(nights) >= max(days / 2, 2):
            remedy = ask("nights", "zero if nothing was generated then")
            table.notes.append(warning(f"{name}: {len(nights):,} nights are blank. {remedy}"))
    return frame


def _whole_days(frame: pd.DataFrame, step: pd.Timedelta) -> pd.DataFrame:
    """A file without rows for the night begins in the morning, and ends in the evening."""
    first, end = frame.index[0], frame.index[-1] + step
    if first.tz_convert(CLOCK).hour >= 3:
        first -= (first - first.tz_convert(CLOCK).normalize()) // step * step
    if (local := end.tz_convert(CLOCK)).hour >= 13:
        end += (local.normalize() + pd.DateOffset(days=1) - end) // step * step
    return frame.reindex(pd.date_range(first, end - step, freq=step, unit="us", name="time"))


def _nights(values: pd.Series, step: pd.Timedelta) -> list[list[int]]:
    """The first row of each gap that is a night, and the row after its last."""
    gaps = gaps_of(values)
    hour = pd.DatetimeIndex(values.index).tz_convert(CLOCK).hour.to_numpy()
    dark = np.append(0, np.cumsum((hour >= 23) | (hour < 2)))
    hours = (gaps[:, 1] - gaps[:, 0]) * (step / HOUR)
    at_edge = (gaps[:, 0] == 0) | (gaps[:, 1] == len(values))
    found = (dark[gaps[:, 1]] > dark[gaps[:, 0]]) & (hours <= _LONGEST_H) & (at_edge | (hours >= 3))
    whole = pd.Series(np.where(at_edge, np.nan, hours)[found])
    usual_h = whole.rolling(15, center=True, min_periods=1).median().fillna(_LONGEST_H)
    return list(gaps[found][hours[found] <= usual_h + _MOST_LONGER_H].tolist())
