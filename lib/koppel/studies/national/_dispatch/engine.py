"""A scenario as the constants and loads that the step loop takes, and the records that it fills."""

from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._records import blank_records, records
from koppel._schema import Array
from koppel.studies.national import parts
from koppel.studies.national._dispatch.loop import run_steps
from koppel.studies.national._state import Flow, Loads, Step, Store, System, Tank, Unit
from koppel.studies.national.scenario import GENERATORS, HOURS_A, Scenario


class Engine:
    """The step loop with its records, which every pass writes anew."""

    def __init__(self, scenario: Scenario, loads: pd.DataFrame) -> None:
        self._store_names = [store.name for store in scenario.electric_stores]
        self._generator_keys = generator_order(scenario)
        own_loads = blank_records(Loads, len(loads))
        for field in fields(Loads):
            own_loads[field.name] = loads[field.name]
        self._constants = (
            records(System, [system_of(scenario)])[0],
            records(Store, [store_of(scenario, s) for s in scenario.electric_stores]),
            records(Unit, [unit_of(scenario, key) for key in self._generator_keys]),
            own_loads,
        )
        self.steps = blank_records(Step, len(loads))
        self._tanks = blank_records(Tank, (len(loads), len(self._store_names)))
        self._generated = blank_records(Flow, (len(loads), len(self._generator_keys)))

    def run(self, residual_gw: Array, plant_heat_gw: Array) -> tuple[Array, Array, Array]:
        """The residual power afterwards, the losses, and the waste heat used."""
        written = (self.steps, self._tanks.ravel(), self._generated.ravel())
        for table in written:
            table.view(float).fill(0)
        run_steps(*self._constants, residual_gw, plant_heat_gw, *written)
        ends = self.steps["residual_gw"], self.steps["losses_gw"]
        return ends[0].copy(), ends[1].copy(), self.steps["district_store"]["discharge_gw"].copy()

    def columns(self) -> dict[tuple[str, str], Any]:
        tables = {key: self.steps[key] for key in self.steps.dtype.names}
        tables |= dict(zip(self._store_names, self._tanks.T, strict=True))
        tables |= dict(zip(self._generator_keys, self._generated.T, strict=True))
        return {
            (key, q): table[q] for key, table in tables.items() for q in table.dtype.names or ()
        }


def useful_loads_gw(scenario: Scenario, profiles: pd.DataFrame) -> pd.DataFrame:
    """Gross load, three of mobility, five of low- and three of high-temperature heat."""
    per_twh, country = 1e3 / HOURS_A, scenario.country
    loads = {"gross": scenario.electricity.gross_twh * per_twh * profiles["load"].to_numpy()}
    twh = np.zeros(3)
    for fleet in (scenario.cars, scenario.trucks):
        kwh_per_100km = [
            fleet.electric_share * fleet.electricity_kwh_per_100km,
            fleet.h2_share * fleet.h2_kg_per_100km * country.h2_kwh_per_kg,
            fleet.ch4_share * fleet.ch4_kg_per_100km * country.ch4_kwh_per_kg,
        ]
        twh += fleet.count * fleet.km_per_a * np.array(kwh_per_100km) / 1e11
    flat = np.full(len(profiles), per_twh)
    loads |= {
        f"{key}_mobility": flat * one for key, one in zip(("e", "h2", "ch4"), twh, strict=True)
    }
    shapes = {"lt": per_twh * profiles["lt_heat"].to_numpy(), "ht": flat}
    for level, shape in shapes.items():
        heat = getattr(scenario, f"{level}_heat")
        for name, share in heat:
            if name.endswith("_share"):
                loads[f"{level}_{name.removesuffix('_share')}"] = heat.annual_twh * share * shape
        gas_fired_gw = loads[f"{level}_h2"] + loads[f"{level}_ch4"]
        _check_buffer(scenario, f"{level}_buffer", gas_fired_gw.max())
    return pd.DataFrame(loads, profiles.index)


def system_of(scenario: Scenario) -> System:
    """Each of its units and stores comes from the scenario's part of that name."""
    constants: dict[str, Any] = {}
    for field in fields(System):
        if field.type is Unit:
            constants[field.name] = unit_of(scenario, field.name)
        elif field.type is Store:
            constants[field.name] = store_of(scenario, getattr(scenario, field.name))
    return System(scenario.settings.step_h, scenario.settings.pump_imports, **constants)


def generator_order(scenario: Scenario) -> list[str]:
    return sorted(GENERATORS, key=lambda key: getattr(scenario, key).priority)


def unit_of(scenario: Scenario, key: str) -> Unit:
    part = getattr(scenario, key)
    if not isinstance(part, parts.Converter):
        return Unit(part.cop if isinstance(part, parts.HeatPump) else part.efficiency)
    limit_gw = part.capacity_gw * (part.availability if scenario.settings.derate_all else 1)
    return Unit(part.efficiency, limit_gw, part.waste_heat_share, key in GENERATORS[:2])


def store_of(scenario: Scenario, part: parts.Store) -> Store:
    settings = scenario.settings
    decay = part.decay(settings.step_h, compound=settings.compound_self_discharge)
    store = Store(part.capacity_gwh, part.charge_efficiency, part.discharge_efficiency, decay)
    if not isinstance(part, parts.ElectricStore):
        return store
    limit_gw = part.power_gw * (part.availability if settings.derate_all else 1)
    return replace(store, limit_gw=limit_gw, waste_share=part.waste_heat_share)


def _check_buffer(scenario: Scenario, key: str, peak_gw: float) -> None:
    buffer = store_of(scenario, getattr(scenario, key))
    needed_gwh = peak_gw * scenario.settings.step_h / buffer.out_of / (1 - buffer.decay)
    if needed_gwh > buffer.capacity_gwh:
        raise InputError(
            f"{key}.capacity: must hold one step of gas-fired heat, {needed_gwh:,.1f} GWh, "
            f"but has {buffer.capacity_gwh:,.1f}"
        )
