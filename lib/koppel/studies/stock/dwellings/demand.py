"""Hourly heat demand of every building type at every site (IWU report, sections 6.1 and 6.2)."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Annotated, Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from pydantic import Field

from koppel._errors import InputError
from koppel._schema import Array, NonNegative, Parameters, Share
from koppel.data.parameters import read_values
from koppel.data.weather import Weather
from koppel.models.building import AIR_HEAT_CAPACITY_WH_PER_M3K, simulate
from koppel.models.delivery import emitted_heat, tank_loading
from koppel.models.diaries import Diaries
from koppel.models.occupancy import Habits, Normal, Profile, TypicalHours, _draw_means, draw_profile
from koppel.studies.stock.climate._sunlight import sunlight
from koppel.studies.stock.climate.sites import Site, site_weather, weather_with_lead
from koppel.studies.stock.dwellings.buildings import Building
from koppel.studies.stock.dwellings.households import STANDARD_USAGE, Usage, standard_diaries

__all__ = ["Delivery", "heat_demand"]

_FACADES = [(90, azimuth_deg) for azimuth_deg in (0, 90, 180, 270)]
_GIVEN = read_values("stock/delivery")
_HOUSEHOLDS_IN_MIX = 2000
_standard_diaries = cache(standard_diaries)  # one object, by which the caches below know them
_Hours = Annotated[NonNegative, Field(le=24)]


class Delivery(Parameters):
    """How emitters and tanks spread heat over the day. `data/raw/stock/delivery.csv` says why."""

    emitter_lag_h: _Hours = _GIVEN["emitter_lag_h"]
    """Time constant with which emitters and pipes warm and cool."""
    emitter_conductance_ratio: NonNegative = _GIVEN["emitter_conductance_ratio"]
    """The emitters' output per kelvin, over the building's loss per kelvin."""
    tank_lag_h: _Hours = _GIVEN["tank_lag_h"]
    """Mean time from drawing hot water to reloading the tank."""
    timer_lead_h: _Hours = _GIVEN["timer_lead_h"]
    """How long before people rise or go to bed their timers switch."""
    heat_pump_setback_share: Share = _GIVEN["heat_pump_setback_share"]
    """Part of the occupants' set-backs that remains in a building with its own heat pump."""


_STANDARD_DELIVERY = Delivery()


@dataclass(frozen=True, eq=False)
class HeatDemand:
    """Heat in W per m² of living area, as C-contiguous arrays of hours × columns.

    Building b at site s has the column b × number of sites + s. The losses are those of the pipes
    inside the building; a heat network's own loss is not included. Hot water is what the generator
    gives: behind a tank, it comes later than the draws.
    """

    index: pd.DatetimeIndex
    space_heat: Array
    space_heat_loss: Array
    hot_water: Array
    hot_water_loss: Array


class Homes(NamedTuple):
    """The arguments of `heat_demand`, in a form that a cache can keep."""

    buildings: tuple[Building, ...]
    sites: tuple[Site, ...]
    seed: int
    network: bool
    usage: Usage
    delivery: Delivery | None
    heat_pump: bool


def heat_demand(
    buildings: Sequence[Building],
    sites: Sequence[Site],
    *,
    seed: int,
    network: bool = False,
    usage: Usage = STANDARD_USAGE,
    diaries: Diaries | None = None,
    delivery: Delivery | None = _STANDARD_DELIVERY,
    heat_pump: bool = False,
) -> HeatDemand:
    """Draw occupants for each building at each site, and heat it to their set points for a year.

        hot_water_loss = C1 × circulation + C2 × hot_water      (C3 of it warms the rooms)
        space_heat_loss = C0 × space_heat

    With `network`, a building gets the mean profile of `usage.network_buildings` buildings. The
    draws depend only on `seed`, `network` and the names of building and site, so a column stays
    the same whatever else is computed. `diaries` replaces the synthetic ones.

    A column stands for many houses. So it keeps its drawn set point and annual amounts, but has the
    mean hours and set-backs of all households, and emitters and a tank (`koppel.models.delivery`).
    `heat_pump` says that these houses have one. `delivery=None` is the report's ideal thermostat,
    with the drawn household's own hours.
    """
    if not buildings or not sites:
        raise InputError("heat demand needs at least one building and one site")
    index = _shared_index(sites)
    whole = np.empty((4, len(index), len(buildings), len(sites)))
    homes = Homes(tuple(buildings), tuple(sites), seed, network, usage, delivery, heat_pump)
    for b, parts in enumerate(by_building(homes, diaries)):
        for kind, part in enumerate(parts):
            whole[kind, :, b] = part
    return HeatDemand(index, *whole.reshape(4, len(index), -1))


def by_building(homes: Homes, diaries: Diaries | None = None) -> Iterator[tuple[Array, ...]]:
    """The four arrays of `HeatDemand` for one building after the other, as hours × sites."""
    defaults = read_values("stock/building_defaults")
    sites, usage, delivery = homes.sites, homes.usage, homes.delivery
    index = _shared_index(sites)
    hours = _typical_hours(index[0], len(index))
    diaries, names = diaries or _standard_diaries(), tuple(site.name for site in sites)
    at_night = hours.clock_hour[:, np.newaxis] < defaults["circulation_restart_h"]
    # The days before the year run first, so that masses, emitters and tanks start as they should.
    lead = round(defaults["spin_up_days"] * 24)
    position = np.concatenate([hours.position[len(index) - lead :], hours.position])
    weather = tuple(weather_with_lead(site, lead) for site in sites)
    temp_air, facades = _climate(weather, len(position))
    for building in homes.buildings:
        habits = usage.habits(building)
        who = _Occupants(building.name, building.kind, names, homes.seed, homes.network, usage)
        if delivery is None:
            drawn = [draw_profile(diaries, habits, hours, *draw) for draw in who.draws()]
            use = Profile(*np.stack(drawn, axis=-1))
        else:
            mix = _mix(habits, diaries, hours)
            use = _with_hours_of(mix, _means(who, habits, diaries, hours.hours_per_year), hours)
        pipes = building.distribution()
        running = pipes["circulation_share"] * (
            1 - building.circulation_night_stop_share * at_night
        )
        water_loss = pipes["circulation_loss_w_per_m2"] * running
        water_loss = water_loss + pipes["hot_water_loss_share"] * use.hot_water_w_per_m2
        gains = use.gains_w_per_m2 + building.loss_gain_share * water_loss
        ventilation = AIR_HEAT_CAPACITY_WH_PER_M3K * building.room_height_m * use.air_change_per_h
        zones = [building.zone()] * len(sites)
        set_point_c = use.set_point_c[position]
        water, water_loss = use.hot_water_w_per_m2[position], water_loss[position]
        given: dict[str, Any] = {
            "temp_air": temp_air,
            "ventilation_w_per_k": ventilation[position],
            "internal_gains_w": gains[position],
            "solar_gains_w": np.einsum("f,fts->ts", building.solar_apertures(), facades),
        }
        if delivery is None:
            space_heat = simulate(zones, heating_set_point_c=set_point_c, **given).heating_w
        else:
            share = delivery.heat_pump_setback_share if homes.heat_pump else 1.0
            ahead = np.arange(len(position)) + delivery.timer_lead_h
            setback_k = np.interp(ahead, range(len(position)), -mix.set_point_c[position])
            space_heat = emitted_heat(
                zones,
                set_point_c=set_point_c,
                setback_k=share * setback_k,
                lag_h=delivery.emitter_lag_h,
                conductance_ratio=delivery.emitter_conductance_ratio,
                **given,
            )
            water = tank_loading(water, lag_h=delivery.tank_lag_h)
            water_loss = tank_loading(water_loss, lag_h=delivery.tank_lag_h)
        space_heat = space_heat[lead:]
        space_loss = pipes["space_heat_loss_share"] * space_heat
        yield space_heat, space_loss, water[lead:], water_loss[lead:]


def _shared_index(sites: Sequence[Site]) -> pd.DatetimeIndex:
    index = site_weather(sites[0]).index
    for site in sites:
        if not (own := site_weather(site).index).equals(index):
            raise InputError(
                f"sites: the weather of {site.name!r} is of {own[0].year}, but that of "
                f"{sites[0].name!r} of {index[0].year}. Give all the same year"
            )
    return index


@lru_cache(maxsize=1)
def _climate(weather: tuple[Weather, ...], steps: int) -> tuple[Array, Array]:
    """Outdoor air (steps × sites) and irradiance (façades × steps × sites).

    Weather that is shorter than `steps` is preceded by its own last days.
    """

    def extended(values: ArrayLike) -> Array:
        return np.take(values, np.arange(-steps, 0), axis=-1, mode="wrap")

    facades = {own: extended(sunlight(own, _FACADES, "edges")) for own in set(weather)}
    return (
        np.column_stack([extended(own.frame["temp_air"].to_numpy()) for own in weather]),
        np.stack([facades[own] for own in weather], axis=-1),
    )


@lru_cache(maxsize=4)
def _typical_hours(start: pd.Timestamp, hours: int) -> TypicalHours:
    return TypicalHours.of(pd.date_range(start, periods=hours, freq="h"))


@lru_cache(maxsize=32)
def _mix(habits: Habits, diaries: Diaries, hours: TypicalHours) -> Profile:
    """The mean of so many households that it needs no seed. Set points count from the day's."""
    relative = habits.replace(day_set_point_c=Normal(mean=0))
    return draw_profile(diaries, relative, hours, np.random.default_rng(0), [_HOUSEHOLDS_IN_MIX])


def _with_hours_of(mix: Profile, means: Array, hours: TypicalHours) -> Profile:
    """The drawn set point and annual amounts, at the times of the mix."""
    amounts = (
        np.outer(shape / (hours.weight @ shape or 1.0), own)
        for shape, own in zip(mix[1:], means[1:], strict=True)
    )
    return Profile(np.tile(means[0], (len(hours.weight), 1)), *amounts)


class _Occupants(NamedTuple):
    """One building at each site: all that decides who lives there."""

    building: str
    kind: str
    sites: tuple[str, ...]
    seed: int
    network: bool
    usage: Usage

    def draws(self) -> Iterator[tuple[np.random.Generator, NDArray[np.integer]]]:
        """For each site its random numbers, and the households in each of its buildings."""
        usage, fewest, most = self.usage, 1, 1
        if self.kind == "multi_family":
            fewest, most = usage.multi_family_min_households, usage.multi_family_max_households
        count = usage.network_buildings if self.network else 1
        for site in self.sites:
            # Python's own hash of a string differs from process to process.
            key = f"{self.seed:d}\0{self.building}\0{site}\0{self.network:d}"
            rng = np.random.default_rng(int.from_bytes(hashlib.sha256(key.encode()).digest()))
            yield rng, rng.integers(fewest, most + 1, count)


@lru_cache(maxsize=256)  # years of one length share it, and so do boilers and heat pumps
def _means(who: _Occupants, habits: Habits, diaries: Diaries, hours_per_year: float) -> Array:
    """The day's set point and the annual means of the drawn profiles, as quantities × sites."""
    return np.transpose([_draw_means(diaries, habits, hours_per_year, *d) for d in who.draws()])
