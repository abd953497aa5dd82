"""The BDEW standard load profiles, from the tables that demandlib ships."""

from functools import cache

import numpy as np
import pandas as pd

from koppel._errors import InputError, unknown
from koppel.data.calendar import clock_time, day_types
from koppel.data.sources import source_path
from koppel.data.timeaxis import step_of

__all__ = ["load_profile"]

_QUARTER_HOUR = pd.Timedelta(minutes=15)
_DAY_OF_TABLE = {1: "workday", 6: "saturday", 7: "sunday"}
# Factor on H0 by day of the year, highest power first (VDEW, Repräsentative Lastprofile, 1999).
_DYNAMISATION = (-3.92e-10, 3.2e-7, -7.02e-5, 2.1e-3, 1.24)


def typical_days(name: str) -> pd.Series:
    """A profile's table in kW per 1,000 kWh a year, by `period`, `day` and `quarter` of an hour.

    `name` is "h0" (households), "g0" to "g6" (trades) or "l0" to "l2" (farms).
    """
    if name not in _table():
        raise InputError(unknown("load profile", name, _table().columns))
    return _table()[name].rename(f"{name}_kw")


def load_profile(
    name: str, index: pd.DatetimeIndex, *, state: str | None = None, zone: str = "Europe/Berlin"
) -> pd.Series:
    """A profile's mean power in kW for a nominal 1,000 kWh a year. H0 is dynamised.

    It follows the clock of `zone`, and the holidays of Germany and of a `state`. A real calendar
    misses the nominal energy by some tenths of a per cent, so scale the result where the total
    matters. `index` holds the starts of regular steps, each made of whole quarter-hours.
    """
    per_step, rest = divmod(step_of(index, "index"), _QUARTER_HOUR)
    if rest:
        raise InputError("index: needs steps of 15 minutes or a multiple of that")
    quarters = pd.date_range(index[0], periods=len(index) * per_step, freq=_QUARTER_HOUR)
    clock = clock_time(quarters, zone)
    date = clock.month * 100 + clock.day
    winter, summer = (date >= 1101) | (date <= 320), (date >= 515) & (date <= 914)
    period = np.select([winter, summer], ["winter", "summer"], "transition")
    day = day_types(quarters, eves_as_saturday=True, state=state, zone=zone)
    wanted = pd.MultiIndex.from_arrays([period, day, clock.hour * 4 + clock.minute // 15])

    power_kw = typical_days(name).reindex(wanted).to_numpy()
    if name == "h0":
        power_kw = power_kw * np.polyval(_DYNAMISATION, clock.day_of_year)
    return pd.Series(power_kw.reshape(-1, per_step).mean(axis=1), index, name=f"{name}_kw")


@cache
def _table() -> pd.DataFrame:
    table = pd.read_csv(source_path("bdew-electricity"))
    table["day"] = table["weekday"].map(_DAY_OF_TABLE)
    table["quarter"] = table.groupby(["period", "weekday"]).cumcount()
    table = table.dropna(subset="day").set_index(["period", "day", "quarter"])
    return table.filter(regex=r"^[hgl]\d$").sort_index()
