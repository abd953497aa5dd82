"""What a file of generation may hold below zero."""

import pandas as pd

from koppel._errors import InputError
from koppel.data._spans import name_of, stamp

_STANDBY = 0.01  # of the peak: a plant's own use at rest


def without_standby(series: pd.Series) -> pd.Series:
    """Slightly negative values become 0, with a note. Others are refused: the sign may be wrong."""
    name = name_of(series)
    if (wrong := series < -_STANDBY * max(series.max(), 0)).any():
        first = series.index[int(wrong.argmax())]
        raise InputError(f"{name}: generation is negative at {stamp(first)}")
    count = int((series < 0).sum())
    note = [f"{name}: took {count:,} slightly negative values as 0."] * bool(count)
    clipped = series.clip(lower=0)
    clipped.attrs["notes"] = [*series.attrs.get("notes", ()), *note]
    return clipped
