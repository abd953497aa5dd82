"""A result under readable names, and the days that the charts show."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from koppel._errors import check_known
from koppel.studies.stock.climate.sites import Site, site_weather, study_sites
from koppel.studies.stock.operation._result import Result

HEAT_SOURCES = {
    "solar_heat_gw": "Solar thermal",
    "chp_heat_gw": "CHP",
    "heat_pump_heat_gw": "Heat pump",
    "rod_heat_gw": "Heating rod",
    "boiler_heat_gw": "Boiler",
}
"""The columns of generated heat and their labels."""

_USES = {
    "households_gw": "Households",
    "heat_pump_direct_gw": "Heat pump",
    "heat_pump_to_store_gw": "Heat pump to store",
    "rod_direct_gw": "Heating rod",
    "rod_to_store_gw": "Heating rod to store",
    "battery_charge_gw": "Battery",
}
_STATES = {"store_state_of_charge": "Heat store", "battery_state_of_charge": "Battery"}

_WINDOW_HOURS = 101
_WINDOW_START_UTC = 22
# First and last day allowed, as (month, day), and the temperature sought in °C.
_SEASONS = {"winter": ((1, 1), (2, 28), 0.0), "summer": ((5, 20), (6, 30), 10.0)}


def heat(result: Result) -> pd.DataFrame:
    """Hourly heat by generator, GW."""
    return _labelled(result, HEAT_SOURCES)


def generation(result: Result) -> pd.DataFrame:
    """Hourly electricity by source before the grid loss, and what no source could give, GW."""
    hourly = result.hourly
    first = {"PV and wind": hourly["pv_gw"] + hourly["wind_gw"], "CHP": hourly["chp_power_gw"]}
    last = _labelled(result, {"battery_discharge_gw": "Battery", "unserved_gw": "Unserved"})
    return pd.concat([pd.DataFrame(first), result.plants, last], axis="columns", sort=False)


def consumption(result: Result) -> pd.DataFrame:
    """Hourly electricity by use, GW."""
    return _labelled(result, _USES)


def four_panels(result: Result, hours: slice, unit: Literal["GW", "MW"] = "GW") -> pd.DataFrame:
    """Heat, generation, state of charge and consumption in some hours, as one tidy frame.

    `hours` are positions; in the frame, hour 1 is the year's first. The columns are those that
    `koppel.report.charts.hourly_panels` takes.
    """
    scale = {"GW": 1, "MW": 1000}[unit]
    use = consumption(result).join(_labelled(result, {"surplus_gw": "Surplus"}))
    parts = [
        (f"Heat, {unit}", scale * heat(result), True),
        (f"Heat, {unit}", scale * _labelled(result, {"heat_demand_gw": "Demand"}), False),
        (f"Generation, {unit}", scale * generation(result), True),
        ("State of charge, 0 to 1", _labelled(result, _STATES), False),
        (f"Consumption, {unit}", scale * use, True),
    ]
    hour = pd.Index(np.arange(1, len(result.hourly) + 1)[hours], name="hour")
    tidy = [
        frame.iloc[hours]
        .set_axis(hour)
        .melt(var_name="series", ignore_index=False)
        .assign(panel=panel, stacked=stacked)
        for panel, frame, stacked in parts
    ]
    return pd.concat(tidy).reset_index()


def window(season: Literal["winter", "summer"], sites: Sequence[Site] = ()) -> slice:
    """The positions of 101 hours that start at 22:00 UTC and hold four whole days.

    The IWU report shows four January days around 0 °C and four June days around 10 °C. These are
    the days of January and February, or of 20 May to 30 June, in which the hourly mean of the
    `sites` (by default the three) stays closest to that temperature, by least squares.
    """
    check_known("season", season, _SEASONS)
    first, last, sought_c = _SEASONS[season]
    weathers = [site_weather(site) for site in sites or study_sites("three")]
    index = weathers[0].index
    error = np.mean([weather.frame["temp_air"] for weather in weathers], axis=0) - sought_c

    def allowed(hour: int) -> bool:
        return first <= (index[hour].month, index[hour].day) <= last

    starts = np.flatnonzero(index[: 1 - _WINDOW_HOURS].hour == _WINDOW_START_UTC).tolist()
    midnight = 24 - _WINDOW_START_UTC
    windows = [
        slice(start, start + _WINDOW_HOURS)
        for start in starts
        if allowed(start + midnight) and allowed(start + midnight + 3 * 24)
    ]
    return min(windows, key=lambda hours: np.sum(error[hours] ** 2))


def _labelled(result: Result, labels: dict[str, str]) -> pd.DataFrame:
    return result.hourly[list(labels)].rename(columns=labels)
