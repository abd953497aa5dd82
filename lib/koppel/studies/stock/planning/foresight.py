"""The year of a small stock with perfect foresight: what the hour-by-hour rule could at best do.

The linear programme holds the engine's own equations for boilers, heat pumps, rods, plants,
electric stores and pre-heating. Every year that the engine runs is one of its solutions.
"""

from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.models.heat_pump import cop, heating_curve, output_share
from koppel.solvers._highs import solve
from koppel.studies.stock.heating._catalogue import operation
from koppel.studies.stock.heating.supply import HeatingSystem
from koppel.studies.stock.heating.technologies import ElectricStore
from koppel.studies.stock.operation._assembly import system_table
from koppel.studies.stock.operation._scenario import Scenario
from koppel.studies.stock.operation._series import KW_PER_GW, Inputs, hourly_inputs

__all__ = ["with_foresight"]

_MOST_SYSTEMS = 8


class Foresight(NamedTuple):
    objective: float
    """The year's sum of the engine's column `objective`: kt, if the scenario minimises CO2."""
    peak_plant_gw: float


def with_foresight(
    scenario: Scenario, minimise: Literal["objective", "peak"] = "objective"
) -> Foresight:
    """The least objective, or the least peak of the plants. Only the one minimised is optimal."""
    return _optimise(scenario, hourly_inputs(scenario), minimise)


def _optimise(scenario: Scenario, inputs: Inputs, minimise: str) -> Foresight:
    import linopy

    table = system_table(scenario, inputs)
    _check(scenario, len(table), minimise)
    model, time = linopy.Model(), pd.RangeIndex(len(inputs.power), name="t")
    factors = scenario._objective_factors()

    def flow(most: Any = np.inf) -> Any:
        return model.add_variables(0, _hourly(np.broadcast_to(most, len(time))), coords=[time])

    plants = [flow(np.inf if p.capacity_gw is None else p.capacity_gw) for p in scenario.plants]
    burnt: Any = sum(
        factors[p.fuel] / p.efficiency * gw for p, gw in zip(scenario.plants, plants, strict=True)
    )
    generated: Any = sum(plants)
    balance = scenario.grid_efficiency * generated
    for row in table.to_dict("records"):
        supply = next(one for one in scenario.supply if one.name == row["heating_system"])
        power, boiler_heat = _system(model, flow, supply, row, inputs)
        balance -= power
        if supply.boiler:
            burnt += factors[supply.boiler.fuel] / supply.boiler.efficiency * boiler_heat
    for bank in scenario.batteries:
        balance += _bank(model, flow, bank, inputs.series.temp_air.mean(axis=1))
    model.add_constraints(balance >= _hourly(-inputs.series.first_balance_kw / KW_PER_GW))
    if minimise == "peak":
        peak = model.add_variables(0)
        model.add_constraints(generated <= peak)
        model.add_objective(1.0 * peak)
    else:
        model.add_objective(burnt.sum())
    # HiGHS's presolve takes the long chain of a decaying mass for infeasible.
    solve(model, presolve="off")
    return Foresight(float(burnt.solution.sum()), float((1 * generated).solution.max()))


def _hourly(values: Any) -> pd.Series:
    return pd.Series(values).rename_axis("t")


def _check(scenario: Scenario, systems: int, minimise: str) -> None:
    if minimise not in ("objective", "peak"):
        raise InputError(f"minimise: must be 'objective' or 'peak', not {minimise!r}")
    if systems > _MOST_SYSTEMS:
        raise InputError(f"foresight takes up to {_MOST_SYSTEMS} systems, not {systems}")
    for position, supply in enumerate(scenario.supply, 1):
        for part in ("store", "chp", "network"):
            if getattr(supply, part):
                raise InputError(f"supply[{position}].{part}: is not part of the linear programme")
    if not scenario.plants or any(plant.must_run_gw for plant in scenario.plants):
        raise InputError("plants: foresight needs some, and none with must_run_gw")


def _system(
    model: Any, flow: Any, supply: HeatingSystem, row: dict, inputs: Inputs
) -> tuple[Any, Any]:
    """All buildings of one system, in GW. Returns their electricity and their boilers' heat."""
    series, scale, rules = inputs.series, row["buildings"] / KW_PER_GW, operation()
    space_gw, water_gw = (
        scale * kw[:, row["demand"]] for kw in (series.space_heat_kw, series.hot_water_kw)
    )
    boiler, rod = flow(np.inf if supply.boiler else 0), flow(np.inf if supply.rod else 0)
    heat, power = boiler + rod, 1.0 * rod
    if pump := supply.heat_pump:
        air_c = series.temp_air[:, row["site"]]
        source_c = series.brine_c if pump.source == "ground" else air_c
        flow_c = heating_curve(air_c, row["design_flow_c"])
        for_rooms, for_water = flow(space_gw), flow(water_gw)
        pumped = for_rooms + for_water
        heat += pumped
        power += for_rooms / _hourly(cop(pump, source_c, flow_c))
        power += for_water / _hourly(cop(pump, source_c, rules["hot_water_c"]))
        if full_gwh := scale * row["mass_kwh"]:
            exchanged = row["mass_exchanged_per_h"]
            content, released, charged = flow(), flow(), flow(np.where(space_gw > 0, np.inf, 0))
            before = content.shift(t=1).fillna(0)
            model.add_constraints(
                content == (1 - row["mass_lost_per_h"]) * (before + charged - released)
            )
            model.add_constraints(released <= exchanged * before)
            model.add_constraints(charged - released + exchanged * before <= exchanged * full_gwh)
            model.add_constraints(for_rooms + released <= _hourly(space_gw))
            heat, pumped = heat + released, pumped + charged
            power += charged / _hourly(cop(pump, source_c, flow_c + rules["preheat_approach_k"]))
        model.add_constraints(
            pumped <= _hourly(scale * row["heat_pump_kw"] * output_share(pump, source_c))
        )
    model.add_constraints(heat == _hourly(space_gw + water_gw))
    return power, boiler


def _bank(model: Any, flow: Any, bank: ElectricStore, temp_air: np.ndarray) -> Any:
    """An electric store that starts empty. Returns what it gives the node."""
    size_gwh = bank.capacity_gwh * ((bank.from_c <= temp_air) & (temp_air < bank.below_c))
    taken, given = (
        flow(bank.charge_kw_per_kwh * size_gwh),
        flow(bank.discharge_kw_per_kwh * size_gwh),
    )
    content = flow(bank.capacity_gwh)  # before the hour's standing loss
    before = (1 - bank.standing_loss_per_h) * content.shift(t=1).fillna(0)
    model.add_constraints(
        content == before + bank.charge_efficiency * taken - given / bank.discharge_efficiency
    )
    return given - taken
