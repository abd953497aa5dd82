"""The hourly inputs of a scenario: all that can be computed before the first hour is run."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from koppel._schema import Array
from koppel.data.parameters import read_table
from koppel.data.timeaxis import year_axis
from koppel.models.irradiance import plane_of_array
from koppel.studies.stock._engine.layout import Series
from koppel.studies.stock._scenario import Scenario
from koppel.studies.stock.buildings import Building
from koppel.studies.stock.demand import heat_demand
from koppel.studies.stock.feed_in import shapes
from koppel.studies.stock.households import Usage, household_load
from koppel.studies.stock.sites import Site, site_weather

KW_PER_GW = 1e6


@dataclass(frozen=True)
class Inputs:
    """The engine's series, and where a system finds its columns in them."""

    series: Series
    power: pd.DataFrame
    """`pv_gw`, `wind_gw` and `households_gw`."""
    first_demand: dict[bool, int]
    """By `network`: the column of the first building at the first site."""
    first_plane: dict[tuple[float, float], int]
    """By tilt and azimuth: the column of the first site."""
    notes: tuple[str, ...] = ()


def hourly_inputs(scenario: Scenario) -> Inputs:
    """Demand, weather and the first balance of every hour."""
    networks = sorted({system.network for system in scenario.supply})
    demands = [_demand_kw(scenario, network) for network in networks]
    space_kw, water_kw = (np.hstack(parts) for parts in zip(*demands, strict=True))

    per_twh, notes = shapes(scenario.feed_in, scenario.sites)
    index = pd.DatetimeIndex(per_twh.index)
    power = (per_twh * [scenario.pv_twh, scenario.wind_twh]).assign(
        households_gw=scenario.household_twh * _households_per_twh(index[0].year)
    )
    must_run_gw = sum(plant.must_run_gw for plant in scenario.plants)
    arriving_gw = scenario.grid_efficiency * (power["pv_gw"] + power["wind_gw"] + must_run_gw)

    weather = [site_weather(site) for site in scenario.sites]
    collectors = [system.collector for system in scenario.supply if system.collector]
    planes = sorted({(field.tilt_deg, field.azimuth_deg) for field in collectors})
    sunlight = {
        (own, plane): plane_of_array(own, *plane) for own in set(weather) for plane in planes
    }
    irradiance = [sunlight[own, plane] for plane in planes for own in weather]

    series = Series(
        first_balance_kw=KW_PER_GW * (arriving_gw - power["households_gw"]).to_numpy(),
        space_heat_kw=space_kw,
        hot_water_kw=water_kw,
        temp_air=np.column_stack([own.frame["temp_air"] for own in weather]),
        brine_c=read_table("stock/brine")["brine_c"].loc[index.month].to_numpy(),
        irradiance=np.column_stack(irradiance or [np.zeros(len(index))]),
    )
    own = [site_weather(site) for site in scenario.sites if site.weather]
    own_notes = dict.fromkeys(note for one in own for note in one.notes)
    columns = space_kw.shape[1] // len(networks)
    return Inputs(
        # One memory layout for all, or numba would compile the year once more for each.
        Series(*(np.require(array, float, ["C", "W"]) for array in series)),
        power,
        {network: position * columns for position, network in enumerate(networks)},
        {plane: position * len(weather) for position, plane in enumerate(planes)},
        (*own_notes, *notes),
    )


@lru_cache(maxsize=4)
def _households_per_twh(year: int) -> pd.Series:
    return household_load(year_axis(year), 1.0)


def _demand_kw(scenario: Scenario, network: bool) -> tuple[Array, Array]:
    # One building's demand does not hang on how many there are, so runs that vary that share it.
    buildings = tuple(
        one.model_copy(update={"stock_area_m2": 0}) for one in scenario.building_types()
    )
    loss = scenario.network_loss_w_per_m2 if network else 0.0
    weather = tuple(site_weather(site) for site in scenario.sites)  # a file may have changed
    return _one_building_kw(
        buildings, scenario.sites, scenario.seed, scenario.usage, network, loss, weather
    )


@lru_cache(maxsize=2)  # a stock and its network twins, which a run of variants shares
def _one_building_kw(
    buildings: tuple[Building, ...],
    sites: tuple[Site, ...],
    seed: int,
    usage: Usage,
    network: bool,
    network_loss_w_per_m2: float,
    _weather: object,
) -> tuple[Array, Array]:
    """Space heat and hot water with their losses. A network's loss counts as hot water."""
    demand = heat_demand(buildings, sites, seed=seed, network=network, usage=usage)
    scale = np.repeat([building.living_area_m2 / 1000 for building in buildings], len(sites))
    return (
        (demand.space_heat + demand.space_heat_loss) * scale,
        (demand.hot_water + demand.hot_water_loss + network_loss_w_per_m2) * scale,
    )
