"""The BDEW standard heat load profile, from the tables that demandlib ships."""

from functools import cache

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.data.calendar import clock_time
from koppel.data.sources import source_path
from koppel.data.timeaxis import step_of

# Multi-family houses of all ages, at a windy site; they have no weekday pattern.
_BUILDINGS = "shlp_type == 'MFH' and building_class == 11"
_TRADE = "shlp_type == 'GHD'"
_POLE_C = 40.0
_MEMORY = np.array([1, 0.5, 0.25, 0.125])  # weight of today and the three days before
_RANGE_TOPS_C = np.arange(-15, 26, 5)


def heat_load_shape(temp_air: pd.Series) -> pd.Series:
    """Hourly heat for rooms and hot water in multi-family houses, with a mean of 1.

    A day needs A / (1 + (B / (T − 40 °C))^C) + D, where T is a weighted mean of its temperature and
    that of the three days before. Factors that hang on T spread this over Berlin's clock hours.
    `temp_air` is hourly, in °C, and is taken as a ring.
    """
    heat = _heat(temp_air, _BUILDINGS)
    return pd.Series(heat / heat.mean(), temp_air.index, name="heat")


def _trade_heat(temp_air: pd.Series) -> np.ndarray:
    """The same for trade and services, with their weekdays. Unscaled, so that years compare."""
    days = pd.read_csv(source_path("bdew-heat-weekdays")).query(_TRADE)["wochentagsfaktor"]
    weekday = clock_time(pd.DatetimeIndex(temp_air.index)).day_of_week
    return _heat(temp_air, _TRADE) * days.to_numpy()[weekday]


def _heat(temp_air: pd.Series, buildings: str) -> np.ndarray:
    if step_of(temp_air.index, "temp_air") != pd.Timedelta(hours=1) or temp_air.isna().any():
        raise InputError("temp_air: needs a value for every hour")
    clock = clock_time(pd.DatetimeIndex(temp_air.index))
    day, dates = pd.factorize(clock.normalize())
    daily_c = np.bincount(day, temp_air) / np.bincount(day)
    before = np.arange(len(dates))[:, None] - np.arange(len(_MEMORY))
    felt_c = (daily_c.take(before, mode="wrap") @ _MEMORY / _MEMORY.sum())[day]

    sigmoid = _table("shlp_sigmoid_factors.csv").query(f"{buildings} and wind_impact == 1").iloc[0]
    a, b, c, d = (sigmoid[f"parameter_{letter}"] for letter in "abcd")
    factors = _table("shlp_hour_factors.csv").query(buildings)
    by_hour = factors.sort_values(["weekday", "hour_of_day"]).filter(like="temp_").to_numpy()
    hour = (24 * clock.day_of_week + clock.hour) % len(by_hour)  # of the week, or of the day
    share = by_hour[hour, np.searchsorted(_RANGE_TOPS_C, felt_c)]
    return share * (a / (1 + (b / np.minimum(felt_c - _POLE_C, -1)) ** c) + d)


@cache
def _table(file: str) -> pd.DataFrame:
    return pd.read_csv(source_path("bdew-heat", file))
