"""From a scenario to the records of the compiled hour."""

from typing import Any

import numpy as np
import pandas as pd

from koppel._records import blank_records, records
from koppel.models.building import AIR_HEAT_CAPACITY_WH_PER_M3K, MassStore
from koppel.models.heat_store import LayeredStore
from koppel.studies.stock.dwellings.buildings import Building
from koppel.studies.stock.heating._catalogue import operation
from koppel.studies.stock.heating.supply import HeatingSystem
from koppel.studies.stock.operation._engine.curve import NO_CHP
from koppel.studies.stock.operation._engine.layout import (
    Bank,
    Design,
    Plant,
    Rules,
    State,
    Stock,
    System,
)
from koppel.studies.stock.operation._scenario import Scenario
from koppel.studies.stock.operation._series import KW_PER_GW, Inputs

_ROOM_C = 20.0


def system_table(scenario: Scenario, inputs: Inputs) -> pd.DataFrame:
    """One row per heating system, building type and site, with all fields of `System`."""
    peak_kw = inputs.sizing_kw
    if peak_kw is None:
        space, water = inputs.series.space_heat_kw, inputs.series.hot_water_kw
        weeks = (slice(hour, hour + 168) for hour in range(0, len(space), 168))  # not one large sum
        peak_kw = np.max([(space[week] + water[week]).max(axis=0) for week in weeks], axis=0)
    places = scenario.simulated_sites()
    sites, site_shares = np.arange(len(places)), np.array([site.share for site in places])
    designs = _designs(scenario)
    buildings = scenario.building_types()
    totals = [sum(s._share_of(building) for s in scenario.supply) for building in buildings]
    masses = [_mass_of(building, scenario) for building in buildings]
    groups: list[dict[str, Any]] = []
    for position, supply in enumerate(scenario.supply):
        field, pump_size = supply.collector, supply._rated_size(scenario.ideal_thermostat)
        first_plane = inputs.first_plane[field.tilt_deg, field.azimuth_deg] if field else 0
        for number, building in enumerate(buildings):
            area_m2 = building.stock_area_m2 * supply._share_of(building) / totals[number]
            columns = inputs.first_column(supply) + number * len(sites) + sites
            has_store = supply.store and supply.store._fitted_to(building.kind)
            aperture = getattr(field, f"{building.kind}_m2_per_m2") if field and has_store else 0.0
            count, mass = area_m2 / building.living_area_m2, masses[number]
            groups.append(
                {
                    "heating_system": supply.name,
                    "building": building.name,
                    "site_name": [site.name for site in places],
                    "design": designs.index((position, building.kind, supply._flow_c(building))),
                    "design_flow_c": supply._flow_c(building),
                    "site": sites,
                    "demand": columns,
                    "plane": first_plane + sites,
                    "buildings": count * site_shares / site_shares.sum(),
                    "living_area_m2": building.living_area_m2,
                    "peak_kw": peak_kw[columns],
                    "heat_pump_kw": pump_size * peak_kw[columns],
                    "chp_kw": (supply.chp.size if supply.chp else 0.0) * peak_kw[columns],
                    "collector_m2": aperture * building.living_area_m2,
                    "mass_kwh": supply.preheat_k * mass.wh_per_k * building.living_area_m2 / 1000,
                    "mass_exchanged_per_h": mass.exchanged_per_h,
                    "mass_lost_per_h": mass.lost_per_h,
                }
            )
    whole = {
        name: np.concatenate([group[name] for group in groups])
        if np.ndim(first)
        else np.repeat([group[name] for group in groups], len(sites))
        for name, first in groups[0].items()
    }
    is_built = whole["buildings"] > 0
    return pd.DataFrame({name: values[is_built] for name, values in whole.items()})


def assemble(scenario: Scenario, table: pd.DataFrame) -> Stock:
    """The stock at the start of the year: stores empty, CHP units at rest and free to start."""
    # A fuel that costs nothing still comes after surplus electricity, and is used efficiently.
    factors = scenario._objective_factors()
    next_to_nothing = 1e-9 * min(filter(None, factors.values()), default=1.0)
    factors = {name: factor or next_to_nothing for name, factor in factors.items()}
    designs = [
        _design(position, scenario.supply[position], kind, flow_c, factors)
        for position, kind, flow_c in _designs(scenario)
    ]
    systems = blank_records(System, len(table))
    for name in systems.dtype.names:
        systems[name] = table[name]
    states = blank_records(State, len(table))
    empty_c = LayeredStore.model_fields["empty_c"].default
    states["bottom_c"] = states["middle_c"] = states["top_c"] = empty_c
    states["chp_since_h"], states["cop"] = np.inf, 1.0

    plants = [
        Plant(
            KW_PER_GW * (np.inf if p.capacity_gw is None else p.capacity_gw - p.must_run_gw),
            factors[p.fuel] / p.efficiency,
        )
        for p in scenario.plants
    ]
    must_run_gw = sum(plant.must_run_gw for plant in scenario.plants)
    banks = [
        Bank(
            b,
            KW_PER_GW * b.capacity_gwh,
            KW_PER_GW * b.capacity_gwh * b.reserved_share,
            b.from_c,
            b.below_c,
            b.peak_above_gw is not None,
            KW_PER_GW * max((b.peak_above_gw or 0.0) - must_run_gw, 0.0),
        )
        for b in scenario.batteries
    ]
    unlimited = (plant.objective_per_power for plant in plants if plant.capacity_kw == np.inf)
    ceiling = min(unlimited, default=np.inf) / scenario.grid_efficiency
    constants = {**operation(), "grid_efficiency": scenario.grid_efficiency, "ceiling": ceiling}
    rules = Rules(*(constants[name] for name in Rules._fields))
    return Stock(
        records(Design, designs),
        systems,
        states,
        records(Plant, plants),
        records(Bank, banks),
        rules,
        np.flatnonzero(np.diff(table["design"], prepend=-1, append=-1)),
    )


def _designs(scenario: Scenario) -> list[tuple[int, str, float]]:
    """Each heating system's position, with the kinds of building and flow temperatures it meets."""
    return sorted(
        {
            (position, building.kind, supply._flow_c(building))
            for position, supply in enumerate(scenario.supply)
            for building in scenario.building_types()
        }
    )


def _mass_of(building: Building, scenario: Scenario) -> MassStore:
    per_h = scenario.usage.habits(building).air_change_per_h.mean
    return building.zone().as_store(AIR_HEAT_CAPACITY_WH_PER_M3K * building.room_height_m * per_h)


def _design(
    position: int, supply: HeatingSystem, kind: str, flow_c: float, factors: dict[str, float]
) -> Design:
    store: Any = supply.store._fitted_to(kind) if supply.store else None
    capacity_kwh = store.capacity_kwh if store else 0.0
    reserve_kwh = supply.priority_share * capacity_kwh
    pump: Any = supply.heat_pump
    collector: Any = supply.collector
    return Design(
        supply=position,
        objective_per_fuel=factors.get(supply._fuel() or "", 0.0),
        boiler_efficiency=supply.boiler.efficiency if supply.boiler else 0.0,
        heat_pump=pump,
        ground_source=bool(pump and pump.source == "ground"),
        chp=supply.chp or NO_CHP,
        has_chp=bool(supply.chp),
        has_choice=bool(supply.chp or (supply.boiler and (pump or supply.rod == "direct"))),
        direct_rod=supply.rod == "direct",
        any_rod=supply.rod is not None,
        store=store,
        store_kw=supply.store.kw_per_kwh * capacity_kwh if supply.store else 0.0,
        store_heats_rooms=not (collector and collector.hot_water_only),
        heat_pump_reserve_kwh=reserve_kwh if supply.priority == "heat_pump" else 0.0,
        chp_reserve_kwh=reserve_kwh if supply.priority == "chp" else 0.0,
        preheats=supply.preheat_k > 0,
        collector=collector,
        network=supply.network,
        design_flow_c=flow_c,
        design_return_c=_ROOM_C + operation()["return_over_flow"] * (flow_c - _ROOM_C),
    )
