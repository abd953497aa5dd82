"""The hourly inputs of a scenario: all that can be computed before the first hour is run."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from koppel._schema import Array
from koppel.data.parameters import read_table
from koppel.studies.stock.climate._sunlight import sunlight
from koppel.studies.stock.climate.feed_in import shapes
from koppel.studies.stock.climate.sites import (
    Site,
    in_reference_year,
    real_year_notes,
    site_weather,
)
from koppel.studies.stock.dwellings.demand import Homes, _standard_diaries, by_building
from koppel.studies.stock.dwellings.households import household_load
from koppel.studies.stock.heating.supply import HeatingSystem
from koppel.studies.stock.operation._engine.layout import Series
from koppel.studies.stock.operation._scenario import Scenario

KW_PER_GW = 1e6
_Heated = Literal["network", "heat_pump", "other"]
"""The ways of heating that differ in their demand."""


@dataclass(frozen=True)
class Inputs:
    """The engine's series, and where a system finds its columns in them."""

    series: Series
    power: pd.DataFrame
    """`pv_gw`, `wind_gw` and `households_gw`."""
    first_demand: dict[_Heated, int]
    """The column of the first building at the first site."""
    first_plane: dict[tuple[float, float], int]
    """By tilt and azimuth: the column of the first site."""
    notes: tuple[str, ...] = ()
    sizing_kw: Array | None = None
    """For each column of demand, the peak that sizes the plant, if not this year's."""

    def first_column(self, system: HeatingSystem) -> int:
        return self.first_demand[_heated(system)]


def hourly_inputs(scenario: Scenario, sites: tuple[Site, ...] = ()) -> Inputs:
    """Demand, weather and the first balance of every hour."""
    sites = sites or scenario.simulated_sites()
    kinds = sorted({_heated(system) for system in scenario.supply})
    cases = {heated: _case(scenario, sites, heated) for heated in kinds}
    distinct = tuple(dict.fromkeys(cases.values()))
    space_kw, water_kw = _side_by_side(distinct)
    sizing_kw = None
    if scenario.weather_year is not None:
        # Otherwise a cold year would bring its own larger heat pumps.
        usual = tuple(map(in_reference_year, sites))
        sizing = dict.fromkeys(_case(scenario, usual, heated) for heated in kinds)
        sizing_kw = np.hstack([_peak_kw(case) for case in sizing])

    per_twh, notes = shapes(scenario.feed_in, sites)
    index = pd.DatetimeIndex(per_twh.index)
    power = (per_twh * [scenario.pv_twh, scenario.wind_twh]).assign(
        households_gw=scenario.household_twh * _households_per_twh(index[0], len(index))
    )
    must_run_gw = sum(plant.must_run_gw for plant in scenario.plants)
    arriving_gw = scenario.grid_efficiency * (power["pv_gw"] + power["wind_gw"] + must_run_gw)

    weather = [site_weather(site) for site in sites]
    collectors = [system.collector for system in scenario.supply if system.collector]
    planes = sorted({(field.tilt_deg, field.azimuth_deg) for field in collectors})
    lit = {own: sunlight(own, planes, "middle") for own in set(weather)}
    irradiance = [lit[own][plane] for plane in range(len(planes)) for own in weather]

    series = Series(
        first_balance_kw=KW_PER_GW * (arriving_gw - power["households_gw"]).to_numpy(),
        space_heat_kw=space_kw,
        hot_water_kw=water_kw,
        temp_air=np.column_stack([own.frame["temp_air"] for own in weather]),
        brine_c=_brine_c()[index.month - 1],
        irradiance=np.column_stack(irradiance or [np.zeros(len(index))]),
    )
    own_notes = dict.fromkeys(note for one in weather for note in one.notes)
    columns = space_kw.shape[1] // len(distinct)
    return Inputs(
        frozen(series),
        power,
        {heated: distinct.index(case) * columns for heated, case in cases.items()},
        {plane: position * len(weather) for position, plane in enumerate(planes)},
        (*real_year_notes(sites), *own_notes, *notes),
        sizing_kw,
    )


def frozen(series: Series) -> Series:
    """Read-only, as runs share them, and of one layout, or numba would compile again for each."""
    views = [np.ascontiguousarray(array, float).view() for array in series]
    for view in views:
        view.flags.writeable = False
    return Series(*views)


def _heated(system: HeatingSystem) -> _Heated:
    return "network" if system.network else "heat_pump" if system.heat_pump else "other"


@cache
def _brine_c() -> Array:
    return read_table("stock/brine").loc[list(range(1, 13)), "brine_c"].to_numpy(float)


@lru_cache(maxsize=4)
def _households_per_twh(start: pd.Timestamp, hours: int) -> pd.Series:
    index = pd.date_range(start, periods=hours, freq="h", name="time")
    return household_load(index, 1.0, diaries=_standard_diaries())


class _Case(NamedTuple):
    """All that one set of demands hangs on."""

    homes: Homes
    network_loss_w_per_m2: float
    weather: object  # a file may have changed


def _case(scenario: Scenario, sites: tuple[Site, ...], heated: _Heated) -> _Case:
    # One building's demand does not hang on their number, so runs that vary that share it.
    buildings = tuple(building._with_area(0) for building in scenario.building_types())
    delivery = None if scenario.ideal_thermostat else scenario.delivery
    network, heat_pump = heated == "network", heated == "heat_pump" and delivery is not None
    homes = Homes(buildings, sites, scenario.seed, network, scenario.usage, delivery, heat_pump)
    return _Case(homes, network * scenario.network_loss_w_per_m2, tuple(map(site_weather, sites)))


@lru_cache(maxsize=1)  # for runs that vary only the supply
def _side_by_side(cases: tuple[_Case, ...]) -> tuple[Array, Array]:
    space_kw, water_kw = zip(*(one for case in cases for one in _demand_kw(case)), strict=True)
    return np.hstack(space_kw), np.hstack(water_kw)


@lru_cache(maxsize=3)  # one for each way of heating, which a run of variants shares
def _demand_kw(case: _Case) -> list[tuple[Array, Array]]:
    return list(_each_demand_kw(case))


@lru_cache(maxsize=12)
def _peak_kw(case: _Case) -> Array:
    return np.hstack([(space + water).max(axis=0) for space, water in _each_demand_kw(case)])


def _each_demand_kw(case: _Case) -> Iterator[tuple[Array, Array]]:
    """One building's space heat and hot water with their losses. A network's counts as water."""
    for building, parts in zip(case.homes.buildings, by_building(case.homes), strict=True):
        (space, space_loss, water, water_loss), scale = parts, building.living_area_m2 / 1000
        water_kw = (water + water_loss + case.network_loss_w_per_m2) * scale
        yield (space + space_loss) * scale, water_kw
