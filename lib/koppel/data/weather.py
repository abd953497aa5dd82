"""Weather at one place, on the project's time axis."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.data.timeaxis import step_of

__all__ = ["Weather"]

# Typical years are laid on it: no leap year, and it starts on a Sunday like the IWU report's 2012.
TYPICAL_YEAR = 2017
# Wide enough for any real record, narrow enough to catch kelvin and codes such as -999 or 9999.
_LIMITS = {"temp_air": (-90, 60), "wind_speed": (0, 120), "ghi": (0, 2000), "dhi": (0, 2000)}


@dataclass(frozen=True, eq=False)
class Weather:
    """Mean values per interval, stamped in UTC at the interval's start.

    The columns of `frame` have pvlib's names: `temp_air` (°C), `wind_speed` (m/s at 10 m),
    `ghi` and `dhi` (W/m², global and diffuse on the horizontal). Wind may be absent, as buildings
    need none. Stamps in another zone are converted; missing and impossible values are refused.
    Degrees count north and east. `notes` says what was filled or derived on reading.
    Instances are shared, so change a copy of the frame, through `dataclasses.replace`.
    """

    name: str
    latitude: float
    longitude: float
    altitude_m: float
    frame: pd.DataFrame
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        what = f"the weather of {self.name}"
        if not (abs(self.latitude) <= 90 and abs(self.longitude) <= 180):
            raise InputError(f"{what}: no place has {self.latitude}° N, {self.longitude}° E")
        step_of(self.frame.index, what)
        object.__setattr__(self, "frame", self.frame.tz_convert("UTC"))
        for column, (low, high) in _LIMITS.items():
            if column == "wind_speed" and column not in self.frame:
                continue
            if column not in self.frame:
                raise InputError(f"{what} has no column {column!r}")
            values = self.frame[column]
            bad = np.flatnonzero(~values.between(low, high))
            if bad.size:
                raise InputError(
                    f"{what}: {column} is {values.iloc[bad[0]]} at {values.index[bad[0]]}, "
                    f"but must lie between {low} and {high}"
                )

    @property
    def index(self) -> pd.DatetimeIndex:
        """The start of each interval, in UTC."""
        return pd.DatetimeIndex(self.frame.index)

    @property
    def step(self) -> pd.Timedelta:
        """The length of one interval."""
        return self.index[1] - self.index[0]
