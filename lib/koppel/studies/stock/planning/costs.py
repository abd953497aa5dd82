"""What a simulated stock costs a year: amounts from the result, times prices from a table."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, field_validator, model_validator

from koppel._errors import InputError, check_known, unknown
from koppel._paths import RAW
from koppel._schema import NonNegative, Positive, field_error
from koppel.data.parameters import read_table, read_values
from koppel.data.reading import Column, Row, read_typed_table
from koppel.models.finance import annuity_factor
from koppel.studies.stock.dwellings.buildings import Building
from koppel.studies.stock.heating.supply import HeatingSystem
from koppel.studies.stock.operation._result import Result
from koppel.studies.stock.operation._series import KW_PER_GW
from koppel.studies.stock.operation.views import consumption

_GIVEN = read_values("stock/pathways")
_PLANTS = {
    "combined_cycle": "combined_cycle_kw",
    "gas_turbine": "gas_turbine_kw",
    "wood": "wood_plant_kw",
}
_BOILERS = {"gas": "gas_boiler", "oil": "gas_boiler", "pellets": "pellet_boiler"}
_EUR = ["low_eur", "eur", "high_eur"]
_COLUMNS = {
    "item": Column(["Item, per unit", "name", "Posten"]),
    "eur": Column(["price", "euro", "Preis"], "EUR"),
    "low_eur": Column(["low", "niedrig"], "EUR"),
    "high_eur": Column(["high", "hoch"], "EUR"),
    "life_a": Column(["life", "lifetime", "Lebensdauer"], "a"),
    "upkeep_share": Column(["upkeep", "Wartung"]),
}
_SUSPECT_RATIO = 10
_MWH_PER_GWH = 1e3
GROUPS = (*read_table("stock/costs")["group"].unique(), "Interest")
"""The prices that move together."""


@cache
def _prices() -> pd.DataFrame:
    table, own = read_table("stock/costs"), RAW / "stock" / "costs.csv"
    if own.exists():
        # An older working copy's prices per kW hold these parts already.
        lacking = table.index.difference(pd.read_csv(own, index_col=0).index)
        parts = [item for item in lacking if item.endswith("_building") or item == "borehole_kw"]
        table.loc[parts, _EUR] = 0
        table.loc[parts, "origin"] = "assumption: part of this working copy's other prices"
    return table.astype(dict.fromkeys(_EUR, float))


def prices() -> pd.DataFrame:
    """`costs.csv`: each item's price with our range, its life, upkeep, price year and origin."""
    return _prices().copy()


class _OwnPrice(Row):
    item: str
    eur: NonNegative
    low_eur: NonNegative | None = None
    high_eur: NonNegative | None = None
    life_a: Annotated[Positive, Field(ge=1, le=200)] | None = None
    upkeep_share: NonNegative | None = None

    @field_validator("item")
    @classmethod
    def _is_known(cls, given: str) -> str:
        if (item := "_".join(given.casefold().split())) not in _prices().index:
            raise ValueError(unknown("item", given, _prices().index))
        return item

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.low_eur is not None and self.low_eur > self.eur:
            raise field_error(f"lies above the price of {self.eur:g}", "low_eur")
        if self.high_eur is not None and self.high_eur < self.eur:
            raise field_error(f"lies below the price of {self.eur:g}", "high_eur")
        if (self.upkeep_share or 0) >= 0.5:
            raise field_error("needs a share of the price, such as 0.03 for 3 %", "upkeep_share")
        for field in ("life_a", "upkeep_share"):
            if getattr(self, field) and self.item.endswith("_mwh"):
                raise field_error("does not apply to a fuel; leave it empty", field)
        return self


def read_prices(file: str | Path, **options: Any) -> tuple[pd.DataFrame, list[str]]:
    """`prices()` with the rows of your CSV or xlsx table in place of ours, and notes.

    It needs the columns `item` and `eur`, and may have `low_eur`, `high_eur`, `life_a` and
    `upkeep_share`. A range that is left out moves in proportion to the price.
    """
    rows, notes = read_typed_table(file, _OwnPrice, _COLUMNS, **options)
    table, name, items = prices(), Path(file).name, [row.item for row in rows]
    for row in rows:
        if items.count(row.item) > 1:
            raise InputError(f"{file}: {row.item} has {items.count(row.item)} rows; keep one")
        ours = _prices()["eur"][row.item]
        if ours and not 1 / _SUSPECT_RATIO < row.eur / ours < _SUSPECT_RATIO:
            notes.append(
                f"{name}: {row.item} costs {row.eur:g} €, where we have {ours:g}. "
                "The end of its name gives the unit."
            )
        own = {end: row.eur * (table[end][row.item] / ours if ours else 1) for end in _EUR}
        own |= row.model_dump(exclude={"item"}, exclude_none=True)
        table.loc[row.item, "origin"] = "your file"
        table.loc[row.item, list(own)] = list(own.values())
    return table.assign(price_year=table["price_year"].mask(table.index.isin(items))), notes


def annual_prices(
    positions: Mapping[str, float] | None = None,
    interest: float = _GIVEN["interest"],
    table: pd.DataFrame | None = None,
) -> pd.Series:
    """€ a year per unit of each item: annuity and upkeep, or a fuel's price.

    `positions` moves one of the `GROUPS` within its range: −1 is the low end, 1 the high one.
    `table` stands in for `prices()`.
    """
    table, positions = _prices() if table is None else table, positions or {}
    for group, position in positions.items():
        check_known("group of prices", group, GROUPS)
        if not -1 <= position <= 1:
            raise InputError(f"{group}: must lie between -1 and 1, not {position}")
    if not 0 <= interest < 1:
        raise InputError(f"interest: needs a share a year, such as 0.04, not {interest:g}")
    low, high = min(_GIVEN["interest_low"], interest), max(_GIVEN["interest_high"], interest)

    def moved(group: str, *ends: float) -> float:
        return float(np.interp(positions.get(group, 0), (-1, 0, 1), ends))

    rate, eur = moved("Interest", low, interest, high), []
    for row in table.to_dict("records"):
        is_fuel = pd.isna(row["life_a"])
        per_year = 1 if is_fuel else annuity_factor(rate, row["life_a"]) + row["upkeep_share"]
        eur.append(per_year * moved(row["group"], *(row[end] for end in _EUR)))
    return pd.Series(eur, table.index)


def amounts(result: Result, insulated: tuple[Building, ...] = ()) -> pd.Series:
    """How much of each item the stock needs, in the unit that ends the item's name.

    The `insulated` building types have their whole envelope paid for, and any heat recovery.
    """
    scenario, hourly = result.scenario, result.hourly
    total = dict.fromkeys(_prices().index.tolist(), 0.0)

    def add(item: str, amount: float) -> None:
        if item not in total:
            raise InputError(f"costs.csv has no price for {item}")
        total[item] += amount

    for building in insulated:
        for part in ("wall", "roof", "top_ceiling", "floor", "window"):
            m2 = building.stock_area_m2 * getattr(building, f"{part}_per_living_area")
            add(f"{part.replace('top_ceiling', 'roof')}_m2", m2)
        add("heat_recovery_m2", building.stock_area_m2 * building.heat_recovery)
    each = {str(name): column.to_numpy() for name, column in result.systems.items()}
    each |= {"stores": each["store_kwh"] > 0}
    for system in scenario.supply:
        count = each["buildings"] * (each["heating_system"] == system.name)
        if count.any():
            sizes = {name: count @ one for name, one in each.items() if one.dtype != object}
            for item, amount in _parts(system, sizes | {"buildings": count.sum()}).items():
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
        kwh = KW_PER_GW * hourly[f"{source}_gw"].sum()
        add(f"{source}_kw", kwh / _GIVEN[f"{source}_full_load_h"])
    return pd.Series(total)


def _parts(system: HeatingSystem, sizes: dict) -> dict[str, float]:
    """A boiler or rod covers the whole peak, since a heat pump may not when it is coldest."""
    peak_kw, count, pump = sizes["peak_kw"], sizes["buildings"], system.heat_pump
    parts = {"water_store_kwh": sizes["store_kwh"], "collector_m2": sizes["collector_m2"]}
    parts["water_store_building"] = sizes["stores"]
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
        houses = {"network_connection_building": count, "house_station_building": count}
        return parts | central | houses | {"network_m2": sizes["living_area_m2"]}
    if system.boiler:
        fuel = system.boiler.fuel
        parts[f"{_BOILERS.get(fuel, f'{fuel}_boiler')}_kw"] = peak_kw
        if fuel in _BOILERS:
            parts[f"{_BOILERS[fuel]}_building"] = count
        if fuel == "gas":
            parts |= {"gas_connection_kw": peak_kw, "gas_connection_building": count}
    if pump:
        parts[f"{pump.source}_heat_pump_kw"] = sizes["heat_pump_kw"]
        parts["heat_pump_building"] = count
        if pump.source == "ground":
            parts |= {"ground_heat_pump_building": count, "borehole_kw": sizes["heat_pump_kw"]}
    return parts
