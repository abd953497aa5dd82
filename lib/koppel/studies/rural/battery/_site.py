"""A site whose series have been checked, with what each step's energy is worth."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from koppel._errors import InputError
from koppel._schema import Array
from koppel.models.finance import annuity_factor
from koppel.studies.rural._problem import checked_span
from koppel.studies.rural.battery._terms import Terms

COLUMNS = ["load_kw", "pv_kw", "price_eur_per_mwh"]
MOST_YEARS = 3  # each adds a peak to the search, which then slows down steeply


class Site(NamedTuple):
    series: pd.DataFrame
    terms: Terms
    residual_kw: Array
    """Load less PV."""
    buy: Array
    sell: Array
    """Both in € per kWh."""
    step_h: float
    annual_h: float
    """Hours a year that one step stands for."""
    year_starts: NDArray[np.intp]
    """The first step of each year, which has a peak of its own."""
    annuity_eur_per_kwh: float
    upkeep_eur_per_kwh: float
    """Both a year, for the battery."""

    def peaks_kw(self, grid_kw: Array) -> Array:
        return np.maximum(np.maximum.reduceat(grid_kw, self.year_starts), 0)


def checked_site(series: pd.DataFrame, terms: Terms, repeats: float | None) -> Site:
    if lacking := [name for name in COLUMNS if name not in series]:
        raise InputError(f"the site needs the columns {COLUMNS}, and lacks {lacking}")
    series = series[COLUMNS].astype(float)
    step_h, per_year = checked_span(series["load_kw"], series["pv_kw"], repeats)
    load_kw, pv_kw, price = series.to_numpy().T
    if (bad := ~np.isfinite(price)).any():
        raise InputError(f"price_eur_per_mwh: is {price[bad][0]} at {series.index[bad][0]}")
    sell = {
        "fixed": np.full(len(price), terms.feed_in_eur_per_mwh),
        "not_at_negative_prices": terms.feed_in_eur_per_mwh * (price >= 0),
        "market": np.maximum(price, 0),
    }[terms.feed_in_rule]
    first = series.index[0].tz_convert("Etc/GMT-1")
    years = round(1 / per_year) if repeats is None else 1
    if years > MOST_YEARS:
        raise InputError(f"the site covers {years} years. Give at most {MOST_YEARS}")
    starts = [series.index.searchsorted(first + pd.DateOffset(years=n)) for n in range(years)]
    buy = price + terms.surcharge_eur_per_mwh
    return Site(
        series,
        terms,
        load_kw - pv_kw,
        buy / 1000,
        sell / 1000,
        step_h,
        step_h * per_year,
        np.array(starts, np.intp),
        terms.battery_eur_per_kwh * annuity_factor(terms.interest, terms.battery_life_a),
        terms.battery_eur_per_kwh * terms.battery_operation_share,
    )
