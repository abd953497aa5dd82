"""The hourly inputs of the published scenarios, in both data editions."""

from functools import cache

import numpy as np
import pandas as pd

from koppel._errors import InputError, unknown
from koppel.data.feed_in import generation_by_fuel_gw
from koppel.data.heat_load import heat_load_shape
from koppel.data.parameters import read_rows, read_values
from koppel.data.prices import day_ahead_price
from koppel.data.reference_years import reference_year
from koppel.data.sources import check_edition, source_path
from koppel.data.timeaxis import german_year, onto_axis
from koppel.studies.district._weather import COAST
from koppel.studies.district.law._rules import LAW, SCENARIOS, law_table
from koppel.studies.district.units import DEFAULTS

__all__ = ["STAND_INS", "market_year"]

_STAND_IN_YEAR, _FUTURE = 2018, 2025
TODAY = 2024
"""The year on whose hours the law of 2026 is tried."""
_OF_THE_GRID = ["price_eur_per_mwh", "overall_t_per_mwh", "displaced_t_per_mwh", "renewable_share"]

STAND_INS = {
    "standard": (
        "All series are stand-ins, each brought to the report's mean for that year. Load and "
        "supply temperature follow the BDEW heat profile and a heating curve under Rostock's "
        "reference year; power prices and CO2 factors are those of 2018, weekdays aligned; gas "
        "is constant. Weather and prices are of different years, so cold and dear hours meet "
        "only by chance."
    ),
    "measured": (
        "Load and supply temperature are Flensburg's, and power and gas prices are those of the "
        "year. The overall CO2 factor is a public estimate brought to the report's mean; that of "
        "displaced power is the report's mean, constant."
    ),
}
"""What each edition's series are, for the reader. Those of 2025 and 2026 are scaled from 2016."""


def scenario_series(name: str, *, data: str = "standard") -> pd.DataFrame:
    """The hours of a scenario, stamped in UTC.

    The columns are `heat_mw`, `supply_c`, `price_eur_per_mwh`, `gas_eur_per_mwh`, the CO2 factors
    of power `overall_t_per_mwh` and `displaced_t_per_mwh` (conventional plants only), and the
    grid's `renewable_share`.
    """
    check_edition(data)
    if name == LAW:
        return _as_of_today(_series(2016, data), data)
    if name not in SCENARIOS:
        raise InputError(unknown("scenario", name, (*SCENARIOS, LAW)))
    return _series(min(int(name), _FUTURE), data).copy()


def heating_curve_c(temp_air: pd.Series, mean_c: float) -> pd.Series:
    """A stand-in supply temperature: it rises by 45 K from 15 to −10 °C, around a given mean."""
    ends = [DEFAULTS["curve_coldest_c"], DEFAULTS["curve_warmest_c"]]
    rise = pd.Series(np.interp(temp_air, ends, [DEFAULTS["curve_span_k"], 0]), temp_air.index)
    return rise.add(mean_c - rise.mean())


def laid_on(frame: pd.DataFrame, index: pd.DatetimeIndex) -> pd.DataFrame:
    """A scenario's series on another year: those of the grid by weekday, the rest by date."""
    by_weekday = onto_axis(frame[_OF_THE_GRID], index, align="weekday")
    return onto_axis(frame.drop(columns=_OF_THE_GRID), index).join(by_weekday)


def market_year(year: int) -> pd.DataFrame:
    """The measured `gas_eur_per_mwh`, `co2_eur_per_t` and `overall_t_per_mwh`, unscaled."""
    table = pd.read_csv(source_path("co2-gas-eua"), sep=";")
    table = table[table["Date"].str.startswith(str(year))]
    if table.empty:
        raise InputError(f"year: gas and CO2 prices are there for 2014 to 2023, not for {year}")
    columns = {
        "gas_eur_per_mwh": table["gas_price"],
        "co2_eur_per_t": table["co2_price"],
        "overall_t_per_mwh": table["ef_om"] / 1000,
    }
    return pd.DataFrame(columns).set_axis(german_year(year))


@cache
def _series(year: int, data: str) -> pd.DataFrame:
    means = read_rows("district/means")[str(year)]
    if year == _FUTURE:
        return _future(_series(2016, data), means)
    frame = _measured(year, means) if data == "measured" else _stand_ins(year, means)
    frame["overall_t_per_mwh"] = _with_mean(frame["overall_t_per_mwh"], means)
    return frame.assign(renewable_share=_renewable_share)


def _measured(year: int, means: dict[str, float]) -> pd.DataFrame:
    """Flensburg's files state no zone; we take their hours as UTC+1."""
    path = source_path("flensburg-heat", f"flensburg_network_{year}.csv")
    table = pd.read_csv(path, sep=None, engine="python", encoding_errors="replace")
    network = {
        "heat_mw": table.filter(regex="heat.load").iloc[:, 0],
        "supply_c": table.filter(regex="[Ff]eed.flow").iloc[:, 0],
    }
    frame = pd.DataFrame(network, dtype=float).set_axis(german_year(year))
    frame["price_eur_per_mwh"] = day_ahead_price(year, data="measured")
    frame = frame.join(market_year(year).drop(columns="co2_eur_per_t"))
    return frame.assign(displaced_t_per_mwh=means["displaced_t_per_mwh"])


def _stand_ins(year: int, means: dict[str, float]) -> pd.DataFrame:
    index = german_year(year)
    temp_air = onto_axis(reference_year(COAST).frame["temp_air"], index)
    generation = generation_by_fuel_gw(_STAND_IN_YEAR).drop(columns="pumped_storage")
    factors = pd.Series(read_values("district/generation_emissions"))
    emitted = generation[factors.index] @ factors
    market = {
        "price_eur_per_mwh": day_ahead_price(_STAND_IN_YEAR),
        "overall_t_per_mwh": emitted / generation.sum(axis="columns"),
        "displaced_t_per_mwh": emitted / generation[factors.index].sum(axis="columns"),
    }
    aligned = onto_axis(pd.DataFrame(market), index, align="weekday")
    return pd.DataFrame(
        {
            "heat_mw": means["heat_mw"] * heat_load_shape(temp_air),
            "supply_c": heating_curve_c(temp_air, means["supply_c"]),
            "gas_eur_per_mwh": means["gas_eur_per_mwh"],
            **{name: _with_mean(aligned[name], means) for name in market},
        }
    )


def _future(last: pd.DataFrame, means: dict[str, float]) -> pd.DataFrame:
    """2016 without 29 February and negative prices, with a renewable share that tops out at 1."""
    from scipy.optimize import brentq

    local = pd.DatetimeIndex(last.index).tz_convert("Etc/GMT-1")
    frame = last[(local.month != 2) | (local.day != 29)].set_axis(german_year(_FUTURE))
    displaced, share = means["displaced_t_per_mwh"], frame["renewable_share"]
    wanted = 1 - means["overall_t_per_mwh"] / displaced
    factor = brentq(lambda k: (k * share).clip(upper=1).mean() - wanted, 1, 100)
    share = (share * factor).clip(upper=1)
    return frame.assign(
        price_eur_per_mwh=_with_mean(frame["price_eur_per_mwh"].clip(lower=0), means),
        gas_eur_per_mwh=means["gas_eur_per_mwh"],
        overall_t_per_mwh=displaced * (1 - share),
        displaced_t_per_mwh=displaced,
        renewable_share=share,
    )


def _as_of_today(past: pd.DataFrame, data: str) -> pd.DataFrame:
    """A past year's network with the power prices of 2024, and today's gas price and CO2 factor.

    The standard edition lacks those prices, so it stretches its own to their mean and spread.
    """
    frame, today = laid_on(past, german_year(TODAY)), read_values("district/today")
    if data == "measured":
        price = day_ahead_price(TODAY, data=data)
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
    ).assign(renewable_share=_renewable_share)


def _renewable_share(frame: pd.DataFrame) -> pd.Series:
    return (1 - frame["overall_t_per_mwh"] / frame["displaced_t_per_mwh"]).clip(lower=0)


def _with_mean(series: pd.Series, means: dict[str, float]) -> pd.Series:
    return series * means[str(series.name)] / series.mean()
