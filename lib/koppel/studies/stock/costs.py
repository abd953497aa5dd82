"""What a simulated stock costs a year: amounts from the result, times prices from a table."""

from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd

from koppel._errors import InputError, unknown
from koppel.data.parameters import read_table, read_values
from koppel.models.finance import annuity_factor
from koppel.studies.stock._result import Result
from koppel.studies.stock._series import KW_PER_GW
from koppel.studies.stock.buildings import Building
from koppel.studies.stock.supply import HeatingSystem
from koppel.studies.stock.views import consumption

_GIVEN = read_values("stock/pathways")
_PLANTS = {
    "combined_cycle": "combined_cycle_kw",
    "gas_turbine": "gas_turbine_kw",
    "wood": "wood_plant_kw",
}
_BOILERS = {"gas": "gas_boiler_kw", "oil": "gas_boiler_kw", "pellets": "pellet_boiler_kw"}
_MWH_PER_GWH, _ENDS = 1e3, ("low_", "", "high_")
GROUPS = (*read_table("stock/costs")["group"].unique(), "Interest")
"""The prices that move together."""


@cache
def _prices() -> pd.DataFrame:
    return read_table("stock/costs")


def prices() -> pd.DataFrame:
    """`costs.csv`: each item's price with our range, its life, upkeep, price year and origin."""
    return _prices().copy()


def annual_prices(
    positions: Mapping[str, float] | None = None, interest: float = _GIVEN["interest"]
) -> pd.Series:
    """€ a year per unit of each item: annuity and upkeep, or a fuel's price.

    `positions` moves one of the `GROUPS` within its range: −1 is the low end, 1 the high one.
    """
    table, positions = _prices(), positions or {}
    for group, position in positions.items():
        if group not in GROUPS:
            raise InputError(unknown("group of prices", group, GROUPS))
        if not -1 <= position <= 1:
            raise InputError(f"{group}: must lie between -1 and 1, not {position}")
    if not 0 <= interest < 1:
        raise InputError(f"interest: needs a share a year, such as 0.04, not {interest:g}")
    rates = (
        min(_GIVEN["interest_low"], interest),
        interest,
        max(_GIVEN["interest_high"], interest),
    )
    rate = float(np.interp(positions.get("Interest", 0), (-1, 0, 1), rates))
    eur = [
        np.interp(positions.get(row["group"], 0), (-1, 0, 1), [row[f"{end}eur"] for end in _ENDS])
        * (
            1
            if pd.isna(row["life_a"])
            else annuity_factor(rate, row["life_a"]) + row["upkeep_share"]
        )
        for row in table.to_dict("records")
    ]
    return pd.Series(eur, table.index)


def amounts(result: Result, insulated: tuple[Building, ...] = ()) -> pd.Series:
    """How much of each item the stock needs, in the unit that ends the item's name.

    The `insulated` building types have their whole envelope paid for, and any heat recovery.
    """
    scenario, hourly = result.scenario, result.hourly
    total = dict.fromkeys(prices().index, 0.0)

    def add(item: str, amount: float) -> None:
        if item not in total:
            raise InputError(f"costs.csv has no price for {item}")
        total[item] += amount

    for building in insulated:
        for part in ("wall", "roof", "top_ceiling", "floor", "window"):
            m2 = building.stock_area_m2 * getattr(building, f"{part}_per_living_area")
            add(f"{part.replace('top_ceiling', 'roof')}_m2", m2)
        add("heat_recovery_m2", building.stock_area_m2 * building.heat_recovery)
    count, sizes = result.systems["buildings"], result.systems.select_dtypes("number")
    sizes = sizes.mul(count, axis="index").assign(buildings=count)
    by_system = sizes.groupby(result.systems["heating_system"]).sum()
    for system in scenario.supply:
        if system.name in by_system.index:
            for item, amount in _parts(system, by_system.loc[system.name].to_dict()).items():
                add(item, amount)
    for plant in scenario.plants:
        built_gw = (
            result.plants[plant.name].max() if plant.capacity_gw is None else plant.capacity_gw
        )
        add(_PLANTS.get(plant.type or "", plant.name), KW_PER_GW * built_gw)
    for fuel, gw in result.fuels.items():
        add(f"{fuel}_mwh", _MWH_PER_GWH * gw.sum())
    add("power_grid_kw", KW_PER_GW * consumption(result).drop(columns="Battery").sum(axis=1).max())
    add("battery_kwh", KW_PER_GW * sum(bank.capacity_gwh for bank in scenario.batteries))
    for source in ("wind", "pv"):
        add(
            f"{source}_kw",
            KW_PER_GW * hourly[f"{source}_gw"].sum() / _GIVEN[f"{source}_full_load_h"],
        )
    return pd.Series(total)


def _parts(system: HeatingSystem, sizes: dict) -> dict[str, float]:
    """A boiler or rod covers the whole peak, since a heat pump may not when it is coldest."""
    peak_kw, pump = sizes["peak_kw"], system.heat_pump
    parts = {"water_store_kwh": sizes["store_kwh"], "collector_m2": sizes["collector_m2"]}
    if system.rod:
        parts["rod_kw"] = peak_kw
    if system.chp:
        power_per_heat = system.chp.electric_efficiency / system.chp.thermal_efficiency
        kind = system.chp.type or "own"
        item = "engine_kw" if "engine" in kind else f"{kind}_chp_kw"
        parts[item] = sizes["chp_kw"] * power_per_heat
    if system.network:
        central = {
            "central_boiler_kw": peak_kw * bool(system.boiler),
            "central_heat_pump_kw": sizes["heat_pump_kw"],
        }
        return parts | central | {"network_m2": sizes["living_area_m2"]}
    if system.boiler:
        parts[_BOILERS.get(system.boiler.fuel, f"{system.boiler.fuel}_boiler_kw")] = peak_kw
        parts["gas_connection_kw"] = peak_kw * (system.boiler.fuel == "gas")
    if pump:
        parts[f"{pump.source}_heat_pump_kw"] = sizes["heat_pump_kw"]
        parts["heat_pump_building"] = sizes["buildings"]
    return parts
