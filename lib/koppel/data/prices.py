"""German day-ahead prices, from the registered sources."""

import pandas as pd

from koppel.data._measured import check_year, smard_table, without_gaps
from koppel.data.calendar import clock_time
from koppel.data.sources import source_path
from koppel.data.timeaxis import german_year

_YEARS = {"standard": (2015, 2018), "measured": (*range(2012, 2020), 2024)}
_PRICE_IN_GERMAN = "Deutschland/Luxemburg [€/MWh] Originalauflösungen"


def day_ahead_price(year: int, *, data: str = "standard") -> pd.Series:
    """The hourly price in EUR/MWh, stamped in UTC, from midnight to midnight in Berlin.

    The bidding zone is DE-AT-LU until September 2018, then DE-LU. The standard edition has 2015
    and 2018; the measured one has 2012 to 2019, and 2024. The first days of 2012, and of 2015 in
    the standard edition, are missing and repeat a later week; `series.attrs["notes"]` says so.
    """
    check_year("day-ahead price", year, data, _YEARS)
    index = german_year(year, "h")
    if data == "standard" or year == 2018:
        prices = _smard_in_english(year)
    elif year == 2024:
        prices = smard_table("smard-prices-2024")[_PRICE_IN_GERMAN]
    elif year in (2016, 2019):
        prices = _entsoe(year)
    else:
        prices = _epf(index)
    series, notes = without_gaps(prices.set_axis(index).rename("price_eur_per_mwh"), year)
    series.attrs["notes"] = notes
    return series


# Each returns one value for every hour, in order. The files are fixed by their hashes.


def _smard_in_english(year: int) -> pd.Series:
    path = source_path("smard-prices", f"Day-ahead_prices_{year}.csv")
    table = pd.read_csv(path, sep=";", thousands=",", na_values="-")
    return table["Germany/Luxembourg[€/MWh]"].fillna(table["Germany/Austria/Luxembourg[€/MWh]"])


def _entsoe(year: int) -> pd.Series:
    table = pd.read_csv(source_path("entsoe-prices", f"entsoe_day_ahead_{year}.csv"))
    return table["Day-ahead Price [EUR/MWh]"].dropna()  # the hour that spring skips


def _epf(index: pd.DatetimeIndex) -> pd.Series:
    """The file has 24 clock hours on every day, so autumn's double hour gets one price twice."""
    table = pd.read_csv(source_path("epf-prices"), index_col="date", parse_dates=True)
    return table["Price"].reindex(clock_time(index))
