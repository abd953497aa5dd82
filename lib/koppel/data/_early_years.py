"""Germany's feed-in and load before SMARD's records, from Open Power System Data.

These serve the measured edition's reproductions. They are hourly, cut at midnight in Berlin, and
coarser than the later years: wind is one sum, and some years have one value a day.
"""

from functools import cache

import numpy as np
import pandas as pd

from koppel.data._measured import check_year, without_gaps
from koppel.data.calendar import clock_time
from koppel.data.feed_in import _growing_capacity_gw, measured_feed_in
from koppel.data.national_load import national_load_gw
from koppel.data.sources import source_path
from koppel.data.timeaxis import german_year, onto_axis, rebin

_WIND = ["wind_onshore", "wind_offshore"]
_SPLIT_YEAR = 2016  # the first with both winds on record
_CLASSES = 40  # of equal count: some 200 hours each


def wind_and_pv_gw(year: int, *, keep_gaps: bool = False) -> pd.DataFrame:
    """`wind`, on land and at sea together, and `pv` as they were fed in, for 2013 to 2016.

    A filled gap has a step at either end, so `keep_gaps` serves whoever looks at ramps.
    """
    check_year("hourly feed-in", year, "measured", {"measured": range(2013, 2017)})
    filed = _hourly().reindex(german_year(year))
    if keep_gaps:
        return filed
    filled = {name: without_gaps(filed[name], year) for name in filed}
    frame = pd.DataFrame({name: series for name, (series, _) in filled.items()})
    frame.attrs["notes"] = [note for _, notes in filled.values() for note in notes]
    return frame


def early_feed_in(year: int) -> pd.DataFrame:
    """`pv`, `wind_onshore` and `wind_offshore` per unit of capacity, for 2012 to 2015.

    The split of wind is an estimate. So are the hours of 2012, which has only daily sums.
    """
    check_year("early feed-in", year, "measured", {"measured": range(2012, 2016)})
    gw = _hours_from_days(year) if year == 2012 else wind_and_pv_gw(year)
    capacity_gw = _growing_capacity_gw([year], "h")
    return _split_wind(gw["wind"], capacity_gw).assign(pv=gw["pv"] / capacity_gw["pv"])


def early_load_gw(year: int) -> pd.Series:
    """Each day's measured consumption, spread like that of the nearest such weekday of 2015."""
    check_year("daily load", year, "measured", {"measured": range(2006, 2018)})
    shape = onto_axis(national_load_gw(2015, data="measured"), german_year(year), align="weekday")
    return _with_daily_sums(shape, "Consumption")


def _split_wind(wind_gw: pd.Series, capacity_gw: pd.DataFrame) -> pd.DataFrame:
    """Offshore yields what it did in 2016 when all wind was as strong; onshore has the rest."""
    known = measured_feed_in(_SPLIT_YEAR, data="measured")[_WIND]
    classes = known.groupby(pd.qcut(known["wind_onshore"], _CLASSES, labels=False)).mean()
    onshore, offshore = (np.append(0, classes[name]) for name in _WIND)
    sizes_gw = capacity_gw[_WIND].to_numpy()
    at_sea = np.array(
        [
            np.interp(gw, land_gw * onshore + sea_gw * offshore, offshore)
            for gw, (land_gw, sea_gw) in zip(wind_gw, sizes_gw, strict=True)
        ]
    )
    on_land = (wind_gw - at_sea * sizes_gw[:, 1]) / sizes_gw[:, 0]
    return pd.DataFrame({"wind_onshore": on_land.clip(lower=0), "wind_offshore": at_sea})


def _hours_from_days(year: int) -> pd.DataFrame:
    """Wind runs smoothly through the days' sums. PV takes the hours of the same date in 2015."""
    index = german_year(year)
    hours = pd.Series(1, index).groupby(_day_of(index)).sum()
    mean_gw = (_daily_gwh()["Wind"].reindex(hours.index) / hours).to_numpy()
    wind_gw = rebin(mean_gw, np.append(0, hours.cumsum()), np.arange(len(index) + 1.0))
    pv_gw = _with_daily_sums(onto_axis(wind_and_pv_gw(2015)["pv"], index), "Solar")
    return pd.DataFrame({"wind": wind_gw, "pv": pv_gw})


def _with_daily_sums(shape: pd.Series, column: str) -> pd.Series:
    day = _day_of(shape.index)
    return shape / shape.groupby(day).transform("sum") * _daily_gwh()[column][day].to_numpy()


def _day_of(index: pd.Index) -> pd.DatetimeIndex:
    return clock_time(pd.DatetimeIndex(index)).normalize()


@cache
def _hourly() -> pd.DataFrame:
    table = pd.read_csv(source_path("opsd-feed-in"), index_col=0, parse_dates=True)
    # The copy repeats one row of feed-in each autumn.
    table = table[~table.index.duplicated()]
    return pd.DataFrame({"wind": table["wind_GW"], "pv": table["solar_GW"]})


@cache
def _daily_gwh() -> pd.DataFrame:
    return pd.read_csv(source_path("opsd-daily"), index_col=0, parse_dates=True)
