"""Hourly heat demand of every building type at every site (IWU report, sections 6.1 and 6.2)."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._schema import Array
from koppel.data.parameters import read_values
from koppel.models.building import AIR_HEAT_CAPACITY_WH_PER_M3K, simulate
from koppel.models.diaries import Diaries
from koppel.models.irradiance import plane_of_array
from koppel.models.occupancy import Profile, TypicalHours, draw_profile
from koppel.studies.stock.buildings import Building
from koppel.studies.stock.households import STANDARD_USAGE, Usage, standard_diaries
from koppel.studies.stock.sites import Site, site_weather

__all__ = ["heat_demand"]

_FACADE_AZIMUTHS_DEG = (0, 90, 180, 270)


@dataclass(frozen=True, eq=False)
class HeatDemand:
    """Heat in W per m² of living area, as C-contiguous arrays of hours × columns.

    Building b at site s has the column b × number of sites + s. The losses are those of the pipes
    inside the building; a heat network's own loss is not included.
    """

    index: pd.DatetimeIndex
    space_heat: Array
    space_heat_loss: Array
    hot_water: Array
    hot_water_loss: Array


def heat_demand(
    buildings: Sequence[Building],
    sites: Sequence[Site],
    *,
    seed: int,
    network: bool = False,
    usage: Usage = STANDARD_USAGE,
    diaries: Diaries | None = None,
) -> HeatDemand:
    """Draw occupants for each building at each site, and heat it to their set points for a year.

        hot_water_loss = C1 × circulation + C2 × hot_water      (C3 of it warms the rooms)
        space_heat_loss = C0 × space_heat

    With `network`, a building gets the mean profile of `usage.network_buildings` buildings. The
    draws depend only on `seed`, `network` and the names of building and site, so a column stays
    the same whatever else is computed. `diaries` replaces the synthetic ones.
    """
    if not buildings or not sites:
        raise InputError("heat demand needs at least one building and one site")
    index, temp_air, facades = _climate(sites)
    hours, diaries = TypicalHours.of(index), diaries or standard_diaries()
    defaults = read_values("stock/building_defaults")
    step_h = hours.hours_per_year / len(index)
    at_night = hours.clock_hour[:, np.newaxis] < defaults["circulation_restart_h"]

    shape = (len(index), len(buildings) * len(sites))
    demand = HeatDemand(index, np.empty(shape), np.empty(shape), np.empty(shape), np.empty(shape))
    for b, building in enumerate(buildings):
        use = _profiles(building, sites, seed, network, usage, diaries, hours)
        pipes = building.distribution()
        running = pipes["circulation_share"] * (
            1 - building.circulation_night_stop_share * at_night
        )
        water_loss = pipes["circulation_loss_w_per_m2"] * running
        water_loss = water_loss + pipes["hot_water_loss_share"] * use.hot_water_w_per_m2
        gains = use.gains_w_per_m2 + building.loss_gain_share * water_loss
        ventilation = AIR_HEAT_CAPACITY_WH_PER_M3K * building.room_height_m * use.air_change_per_h
        space_heat = simulate(
            [building.zone()] * len(sites),
            temp_air=temp_air,
            ventilation_w_per_k=ventilation[hours.position],
            internal_gains_w=gains[hours.position],
            solar_gains_w=np.einsum("f,fts->ts", building.solar_apertures(), facades),
            heating_set_point_c=use.set_point_c[hours.position],
            step_h=step_h,
            spin_up_steps=round(defaults["spin_up_days"] * 24 / step_h),
        ).heating_w
        columns = slice(b * len(sites), (b + 1) * len(sites))
        demand.space_heat[:, columns] = space_heat
        demand.space_heat_loss[:, columns] = pipes["space_heat_loss_share"] * space_heat
        demand.hot_water[:, columns] = use.hot_water_w_per_m2[hours.position]
        demand.hot_water_loss[:, columns] = water_loss[hours.position]
    return demand


def _climate(sites: Sequence[Site]) -> tuple[pd.DatetimeIndex, Array, Array]:
    """The time axis, outdoor air (hours × sites) and irradiance (façades × hours × sites)."""
    weather = [site_weather(site) for site in sites]
    index = weather[0].index
    for site, own in zip(sites, weather, strict=True):
        if not own.index.equals(index):
            raise InputError(
                f"sites: the weather of {site.name!r} is of {own.index[0].year}, but that of "
                f"{sites[0].name!r} of {index[0].year}. Give all the same year"
            )
    facades = {
        own: [plane_of_array(own, 90, azimuth, sun="edges") for azimuth in _FACADE_AZIMUTHS_DEG]
        for own in set(weather)
    }
    return (
        index,
        np.column_stack([own.frame["temp_air"] for own in weather]),
        np.stack([np.asarray(facades[own]) for own in weather], axis=-1),
    )


def _profiles(
    building: Building,
    sites: Sequence[Site],
    seed: int,
    network: bool,
    usage: Usage,
    diaries: Diaries,
    hours: TypicalHours,
) -> Profile:
    """The use of one building at each site, as typical hours × sites."""
    habits, fewest, most = usage.habits(building), 1, 1
    if building.kind == "multi_family":
        fewest, most = usage.multi_family_min_households, usage.multi_family_max_households
    profiles = []
    for site in sites:
        # Python's own hash of a string differs from process to process.
        key = hashlib.sha256(f"{seed:d}\0{building.name}\0{site.name}\0{network:d}".encode())
        rng = np.random.default_rng(int.from_bytes(key.digest()))
        households = rng.integers(fewest, most + 1, usage.network_buildings if network else 1)
        profiles.append(draw_profile(diaries, habits, hours, rng, households))
    return Profile(*np.stack(profiles, axis=-1))
