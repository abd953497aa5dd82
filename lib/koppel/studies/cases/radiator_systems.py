"""A house with radiators through a year: with an air heat pump, or with gas and collectors."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from koppel._schema import Array
from koppel.data.parameters import read_table, read_values
from koppel.data.weather import Weather
from koppel.models.collector import Collector
from koppel.models.heat_store import LayeredStore, water_kwh
from koppel.models.irradiance import plane_of_array
from koppel.studies.cases._solar_system import Hours, SolarSystem, simulate
from koppel.studies.cases.radiators import ROOM_C, House
from koppel.studies.cases.site import COLD_C, TAP_C, tapped_litres

__all__ = ["with_gas_and_sun", "with_heat_pump"]

_GIVEN = read_values("cases/radiators")


def heat_pump_kw(quantity: str, air_c: ArrayLike, flow_c: ArrayLike) -> Array:
    """The "heat", "source" or "electric" power: a plane fitted to the four rating points."""
    points = read_table("cases/radiator_heat_pump").assign(one=1.0)
    terms = points[["air_c", "flow_c", "one"]].to_numpy(float)
    per_air, per_flow, base = np.linalg.lstsq(terms, points[f"{quantity}_kw"].to_numpy())[0]
    return per_air * np.asarray(air_c) + per_flow * np.asarray(flow_c) + base


def boiler_efficiency(load: ArrayLike, water_c: ArrayLike) -> Array:
    """On the net calorific value, between the table's points and constant beyond them."""
    from scipy.interpolate import interpn

    table = read_table("cases/radiator_boiler").drop(columns="origin")
    axes = (table.index.to_numpy(float), table.columns.to_numpy(float))
    at = [np.clip(v, a[0], a[-1]) for v, a in zip((load, water_c), axes, strict=True)]
    return interpn(axes, table.to_numpy(), np.stack(np.broadcast_arrays(*at), axis=-1))


def with_heat_pump(
    house: House, weather: Weather, litres_per_day: float = _GIVEN["litres_per_day"]
) -> pd.DataFrame:
    """Hourly kW. The pump heats water first, then the rooms; a rod gives what is left."""
    hours = _demand(house, weather, litres_per_day)
    air_c, flow_c = hours["temp_air"], hours["flow_c"]
    # The tank spreads each draw-off over the day.
    for_water = hours["hot_water_kw"].groupby(np.arange(len(hours)) // 24).transform("mean")
    water_loss = _GIVEN["hot_store_loss_kwh"] / (8784 if len(hours) == 8784 else 8760)
    buffer_loss = _GIVEN["buffer_loss_w"] / 1000 * (hours["space_heat_kw"] > 0)
    hours["store_loss_kw"] = water_loss + buffer_loss
    hours["stored_kw"] = for_water - hours["hot_water_kw"]
    hours[["heat_pump_kw", "electric_kw", "rod_kw"]] = 0.0
    free = np.ones(len(hours))
    for need_kw, sink_c in (
        (for_water + water_loss, _GIVEN["hot_water_c"]),
        (hours["space_heat_kw"] + buffer_loss, flow_c),
    ):
        capacity_kw = heat_pump_kw("heat", air_c, sink_c)
        run = np.clip(need_kw / capacity_kw, 0, free)
        hours["heat_pump_kw"] += run * capacity_kw
        hours["electric_kw"] += run * heat_pump_kw("electric", air_c, sink_c)
        hours["rod_kw"] += (need_kw - run * capacity_kw).clip(lower=0)
        free = free - run
    return hours


def with_gas_and_sun(
    house: House,
    weather: Weather,
    litres_per_day: float = _GIVEN["litres_per_day"],
    collector_m2: float = _GIVEN["collector_m2"],
) -> pd.DataFrame:
    """Hourly kW of a combi store that collectors and a condensing boiler heat. Gas is gross."""
    hours = _demand(house, weather, litres_per_day)
    curve = ("optical_efficiency", "linear_loss_w_per_m2k", "quadratic_loss_w_per_m2k2")
    collector = Collector(**{name: _GIVEN[name] for name in curve}, flow_kg_per_m2h=45)
    system = SolarSystem(
        area_m2=collector_m2,
        collector=collector,
        hot_collector=collector,
        store=LayeredStore.of_volume(_GIVEN["store_l"], _GIVEN["combi_loss_w_per_k"], ROOM_C),
        top_c=_GIVEN["hot_water_c"],
        tap_c=TAP_C,
        coupling_w_per_m2k=_GIVEN["coupling_w_per_m2k"],
        pipe_loss_share=0,
    )
    sun = _GIVEN["incidence_factor"] * plane_of_array(weather, 45, 180, sky_model="isotropic")
    drivers = {name: hours[name].to_numpy() for name in Hours._fields if name in hours}
    year = simulate(system, Hours(irradiance=sun, idle_loss_share=np.ones(1), **drivers))
    hours = hours.join(year.hours.drop(columns="stagnation_h").set_axis(hours.index))
    boiler_kw = hours["heater_kw"].to_numpy()
    # The boiler works at the curve's temperature for the rooms, and at the tank's for the rest.
    for_rooms = np.minimum(hours["space_heat_kw"].to_numpy(), boiler_kw)
    load, water_c = boiler_kw / _GIVEN["boiler_kw"], hours[["flow_c", "return_c"]].mean(axis=1)
    tank_c = _GIVEN["hot_water_c"] - _GIVEN["design_spread_k"] / 2
    net_kw = for_rooms / boiler_efficiency(load, water_c)
    net_kw += (boiler_kw - for_rooms) / boiler_efficiency(load, tank_c)
    return hours.assign(net_gas_kw=net_kw, gas_kw=_GIVEN["gross_per_net"] * net_kw)


def _demand(house: House, weather: Weather, litres_per_day: float) -> pd.DataFrame:
    index, temp_air = weather.index, weather.frame["temp_air"]
    cold_c = COLD_C - 3 * np.cos(2 * np.pi * (index.day_of_year.to_numpy() - 46) / 365)
    flow_c, return_c = house.heating_curve(temp_air)
    columns = {
        "temp_air": temp_air,
        "flow_c": flow_c,
        "return_c": return_c,
        "cold_water_c": cold_c,
        "space_heat_kw": house.space_heat_kw(weather),
        "hot_water_kw": water_kwh(tapped_litres(index, litres_per_day), TAP_C - cold_c),
    }
    return pd.DataFrame(columns, index)
