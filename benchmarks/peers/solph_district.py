"""Weeks of a district heating plant in oemof.solph, solved by HiGHS."""

import json
import sys
import time
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
from oemof import solph
from pyomo.contrib.appsi.solvers import Highs


def switching(unit: dict, **costs: np.ndarray) -> solph.NonConvex:
    status = solph.NonConvex(
        initial_status=int(unit["on_at_start"]),
        minimum_uptime=unit["min_up_h"],
        minimum_downtime=unit["min_down_h"],
        startup_costs=unit["start_eur"],
        **costs,
    )
    status.first_flexible_timestep = 0  # solph would otherwise hold the first hours' status
    return status


def chp(
    unit: dict, gas: solph.Bus, power: solph.Bus, heat: solph.Bus
) -> solph.components.GenericCHP:
    field = {name: np.array(values) for name, values in unit["field"].items()}
    fuel_eur, power_eur, heat_eur = np.transpose(unit["eur_per_mwh"])
    fuel = solph.Flow(
        nominal_capacity=1,
        minimum=field["least_fuel_mw"],
        maximum=field["full_fuel_mw"],
        variable_costs=fuel_eur,
        nonconvex=switching(unit),
        custom_properties={"H_L_FG_share_max": field["least_flue_loss"]},
    )
    ends = {
        "P_max_woDH": field["full_efficiency"] * field["full_fuel_mw"],
        "P_min_woDH": field["least_efficiency"] * field["least_fuel_mw"],
        "Eta_el_max_woDH": field["full_efficiency"],
        "Eta_el_min_woDH": field["least_efficiency"],
    }
    warmth = solph.Flow(
        variable_costs=heat_eur, custom_properties={"Q_CW_min": field["condenser_mw"]}
    )
    if "most_flue_loss" in field:  # GenericCHP looks for these two among the attributes too
        fuel.H_L_FG_share_min = list(field["most_flue_loss"])
        fuel.custom_properties["H_L_FG_share_min"] = fuel.H_L_FG_share_min
        warmth.Q_CW_min = field["condenser_mw"]
    return solph.components.GenericCHP(
        label=unit["name"],
        fuel_input={gas: fuel},
        electrical_output={power: solph.Flow(variable_costs=power_eur, custom_properties=ends)},
        heat_output={heat: warmth},
        beta=field["power_loss"],
        back_pressure=False,
    )


def heater(unit: dict, heat: solph.Bus) -> solph.components.Source:
    """A heat pump or boiler: its cost is a line from the least to the most heat."""
    least_mw, most_mw = np.transpose(unit["heat_mw"])
    least_eur, most_eur = np.transpose(unit["cost_eur"])
    slope = (most_eur - least_eur) / np.maximum(most_mw - least_mw, 1e-9)
    flow = solph.Flow(
        nominal_capacity=1,
        minimum=least_mw,
        maximum=most_mw,
        variable_costs=slope,
        nonconvex=switching(unit, activity_costs=least_eur - slope * least_mw),
    )
    return solph.components.Source(label=unit["name"], outputs={heat: flow})


def fed(unit: dict, week: dict, heat: solph.Bus) -> list:
    """A heat pump, wood boiler or waste heat, from its own data and the week's temperatures."""
    given, supply_c = unit["given"], np.array(week["supply_c"])
    most_mw, factor = np.full(len(supply_c), given["heat_mw"]), given.get("efficiency")
    if given["kind"] == "heat_pump":
        source_c = np.array(week[given["source"]])
        factor = given["carnot_share"] * (supply_c + 273.15) / (supply_c - source_c)
        most_mw *= np.clip(1 - given["output_per_k"] * (given["source_c"] - source_c), 0, 1)
        most_mw *= source_c >= given.get("min_source_c", -np.inf)
    intake = solph.Bus(label=f"{unit['name']}, intake")
    out = solph.Flow(
        nominal_capacity=1,
        minimum=given["min_load"] * most_mw,
        maximum=most_mw,
        variable_costs=given["variable_eur_per_mwh"],
        nonconvex=switching(unit),
    )
    bought = solph.Flow(variable_costs=unit["intake_eur_per_mwh"])
    return [
        intake,
        solph.components.Source(label=f"{unit['name']}, seller", outputs={intake: bought}),
        solph.components.Converter(
            label=unit["name"],
            inputs={intake: solph.Flow()},
            outputs={heat: out},
            conversion_factors={heat: factor},
        ),
    ]


def solar(unit: dict, week: dict, heat: solph.Bus) -> solph.components.Source:
    given = unit["given"]
    warmer_k = (np.array(week["supply_c"]) + week["return_c"]) / 2 - week["air"]
    w_per_m2 = (
        given["optical_efficiency"] * np.array(week["sun"])
        - given["linear_loss_w_per_m2k"] * warmer_k
        - given["quadratic_loss_w_per_m2k2"] * warmer_k**2
    )
    flow = solph.Flow(
        nominal_capacity=given["efficiency"] * given["area_m2"] / 1e6,
        maximum=np.maximum(w_per_m2, 0),
        variable_costs=given["variable_eur_per_mwh"],
    )
    return solph.components.Source(label=unit["name"], outputs={heat: flow})


def tank(store: dict, heat: solph.Bus, hours: int) -> solph.components.GenericStorage:
    into, out = (
        solph.Flow(
            nominal_capacity=store["max_flow"],
            minimum=store["min_flow"] / store["max_flow"],
            nonconvex=solph.NonConvex(),
        )
        for _ in range(2)
    )
    return solph.components.GenericStorage(
        label="store",
        inputs={heat: into},
        outputs={heat: out},
        nominal_capacity=store["capacity"],
        initial_storage_level=store["start"] / store["capacity"],
        min_storage_level=[0] * hours + [store["least_end"] / store["capacity"]],
        balanced=False,
        loss_rate=1 - store["kept"],
        inflow_conversion_factor=store["efficiency"],
        outflow_conversion_factor=store["efficiency"],
    )


def solve(week: dict, time_limit_s: float) -> dict:
    start, hours = time.perf_counter(), len(week["heat_mw"])
    system = solph.EnergySystem(timeindex=pd.date_range("2016", periods=hours + 1, freq="h"))
    gas, power, heat = (solph.Bus(label=name) for name in ("gas", "power", "heat"))
    store = tank(week["store"], heat, hours)
    load = solph.Flow(nominal_capacity=1, fix=week["heat_mw"])
    for unit in week["units"]:
        if "given" not in unit:
            system.add(chp(unit, gas, power, heat) if "field" in unit else heater(unit, heat))
        elif unit["given"]["kind"] == "solar":
            system.add(solar(unit, week, heat))
        else:
            system.add(*fed(unit, week, heat))
    system.add(
        *(gas, power, heat, store),
        solph.components.Source(label="supplier", outputs={gas: solph.Flow()}),
        solph.components.Sink(label="market", inputs={power: solph.Flow()}),
        solph.components.Sink(label="city", inputs={heat: load}),
    )
    model = solph.Model(system)
    solph.constraints.limit_active_flow_count(
        model, "one_way", [(heat, store), (store, heat)], upper_limit=1
    )
    solver = Highs()  # called directly, because solph does not pass on the bound of a stopped run
    solver.config.time_limit, solver.config.load_solution = time_limit_s, False
    result = solver.solve(model)
    return {
        "seconds": time.perf_counter() - start,
        "cost_eur": result.best_feasible_objective,
        "bound_eur": result.best_objective_bound,
    }


given = json.loads(Path(sys.argv[1]).read_text())
weeks = [solve(week, given["time_limit_s"]) for week in given["weeks"]]
Path(sys.argv[2]).write_text(json.dumps({"weeks": weeks, "version": version("oemof.solph")}))
