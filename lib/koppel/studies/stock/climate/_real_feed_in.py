"""Germany's hourly PV and wind in a real year, from the weather of the four recorded stations."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from koppel._schema import Array
from koppel.data.parameters import read_values
from koppel.data.real_years import recorded_stations, recorded_weather
from koppel.studies.stock.climate.renewables import local_pv


@lru_cache(maxsize=2)
def real_capacity_factors(start: pd.Timestamp, hours: int) -> pd.DataFrame:
    """`pv_gw` and `wind_gw` per GW installed. PV has the report's systems, and is not fitted."""
    index, stations = (
        pd.date_range(start, periods=hours, freq="h", name="time"),
        recorded_stations(),
    )
    weathers = [recorded_weather(name, index) for name in stations.index]
    speeds, ghi = (np.column_stack([w.frame[c] for w in weathers]) for c in ("wind_speed", "ghi"))
    wind = fleet_output(speeds @ stations["wind_weight"].to_numpy(), ghi.mean(axis=1), given())
    pv = local_pv(weathers, stations["pv_share"].tolist())
    return pd.DataFrame({"pv_gw": pv, "wind_gw": wind}, index)


def over_mean_year(factors: pd.DataFrame) -> pd.Series:
    """The energy of these hours over that of the record's mean year."""
    return factors.sum() / [
        given()[f"{name[:-3]}_full_load_h"] for name in factors.columns.map(str)
    ]


def fleet_output(speed_m_per_s: Array, ghi: Array, fit: Mapping[str, float]) -> Array:
    """Per unit, P = P_max (1 − exp(−(u/c)^k)) with u = v (1 − d G).

    v is the stations' weighted wind at 10 m, smoothed over some hours. The irradiance G enters
    because by day, when the air is stirred, the wind near the ground overstates that at the hub.
    """
    from scipy.ndimage import gaussian_filter1d, uniform_filter1d

    by_day = 1 - fit["damping_m2_per_kw"] * uniform_filter1d(ghi / 1000, 3)
    speed = gaussian_filter1d(speed_m_per_s, fit["smoothing_h"]) * by_day
    return -fit["most_output"] * np.expm1(-((speed / fit["scale_m_per_s"]) ** fit["exponent"]))


def given() -> dict[str, float]:
    return read_values("stock/real_feed_in")
