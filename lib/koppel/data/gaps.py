"""Filling gaps: short ones are interpolated, long ones come from elsewhere or are refused."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.data._spans import duration, in_words, name_of, stamp
from koppel.data.timeaxis import step_of

__all__ = ["fill_short_gaps"]

SHORT_GAP = pd.Timedelta(hours=3)
_GAPS_LISTED = 5


def fill_short_gaps(
    series: pd.Series, longest: str | pd.Timedelta = "3h", *, others: Sequence[pd.Series] = ()
) -> tuple[pd.Series, int]:
    """The series without missing values (NaN), and how many were filled.

    A gap of at most `longest` becomes a straight line between its neighbours; at either end it
    repeats its one neighbour. A longer gap comes from the first series in `others` that has it,
    such as another station's, or is refused with its dates. Three hours, the default, is our
    choice: short against the daily cycle of load and sun.
    """
    name, limit = name_of(series), duration(longest)
    filled = interpolate_gaps(series, limit)
    for other in others:
        filled = filled.fillna(other)
    if gaps := gaps_of(filled).tolist():
        step = step_of(series.index)
        dates = [
            f"{stamp(series.index[a])} to {stamp(series.index[b - 1] + step)}" for a, b in gaps
        ]
        more = f", and {len(gaps) - _GAPS_LISTED} more times" if dates[_GAPS_LISTED:] else ""
        raise InputError(
            f"{name} is missing from {', from '.join(dates[:_GAPS_LISTED])}{more}. "
            f"Only gaps of up to {in_words(limit)} are filled"
        )
    return filled, int(series.isna().sum())


def interpolate_gaps(series: pd.Series, longest: pd.Timedelta = SHORT_GAP) -> pd.Series:
    """Straight lines across the gaps of at most `longest`. The others stay."""
    most_values = longest // step_of(series.index, name_of(series))
    series = series.astype(float)
    missing = series.isna()
    run = (~missing).cumsum().to_numpy()
    short = missing & (np.bincount(run, missing)[run] <= most_values)
    return series.mask(short, series.interpolate(limit_direction="both"))


def gaps_of(series: pd.Series) -> np.ndarray:
    """A row for each gap: its first position, and the one after its last."""
    return np.flatnonzero(np.diff(series.isna(), prepend=False, append=False)).reshape(-1, 2)
