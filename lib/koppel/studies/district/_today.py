"""The hours on which the law of 2026 is tried, for whatever a user has no file of."""

import pandas as pd

from koppel.data.parameters import read_values
from koppel.data.prices import day_ahead_price
from koppel.data.timeaxis import german_year, onto_axis
from koppel.studies.district._rules import law_table

YEAR = 2024
OF_THE_GRID = ["price_eur_per_mwh", "overall_t_per_mwh", "displaced_t_per_mwh", "renewable_share"]


def laid_on(frame: pd.DataFrame, index: pd.DatetimeIndex) -> pd.DataFrame:
    """A scenario's series on another year: those of the grid by weekday, the rest by date."""
    by_weekday = onto_axis(frame[OF_THE_GRID], index, align="weekday")
    return onto_axis(frame.drop(columns=OF_THE_GRID), index).join(by_weekday)


def as_of_today(past: pd.DataFrame, data: str) -> pd.DataFrame:
    """A past year's network with the power prices of 2024, and today's gas price and CO2 factor.

    The standard edition lacks those prices, so it stretches its own to their mean and spread.
    """
    frame, today = laid_on(past, german_year(YEAR)), read_values("district/today")
    if data == "measured":
        price = day_ahead_price(YEAR, data=data)
    else:
        old = frame["price_eur_per_mwh"]
        spread = today["price_deviation_eur_per_mwh"] * (old - old.mean()) / old.std()
        price = today["price_eur_per_mwh"] + spread
    overall = frame["overall_t_per_mwh"]
    overall = overall * today["overall_t_per_mwh"] / overall.mean()
    return frame.assign(
        price_eur_per_mwh=price,
        gas_eur_per_mwh=float(law_table()["value"]["gas_eur_per_mwh"]),
        overall_t_per_mwh=overall,
        renewable_share=(1 - overall / frame["displaced_t_per_mwh"]).clip(lower=0),
    )
