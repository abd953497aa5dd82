"""Run a scenario through its year, and turn the engine's log into frames."""

from typing import Any

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._records import blank_records
from koppel._schema import Array
from koppel.studies.stock.climate.feed_in import FeedIn
from koppel.studies.stock.operation._assembly import assemble, system_table
from koppel.studies.stock.operation._engine import curve, market
from koppel.studies.stock.operation._engine.layout import Flows, Log, Node, Series, Stock
from koppel.studies.stock.operation._engine.year import run_hours
from koppel.studies.stock.operation._result import Result
from koppel.studies.stock.operation._scenario import Scenario
from koppel.studies.stock.operation._series import KW_PER_GW, Inputs, frozen, hourly_inputs

_SIZES = [
    "buildings",
    "living_area_m2",
    "peak_kw",
    "heat_pump_kw",
    "chp_kw",
    "collector_m2",
    "mass_kwh",
]


def simulate(scenario: Scenario) -> Result:
    """Operate all heating systems, stores and plants hour by hour for a year, without foresight."""
    return simulate_inputs(scenario, hourly_inputs(scenario))


def simulate_winter(scenario: Scenario, year: int) -> Result:
    """The same for the real weather from July of the year before until June of `year`."""
    scenario = scenario.replace(weather_year=year)
    if scenario.feed_in != FeedIn(model=scenario.feed_in.model):
        raise InputError("feed_in: a winter takes its PV and wind from its own weather")
    return simulate_inputs(scenario, winter_inputs(scenario))


def winter_inputs(scenario: Scenario) -> Inputs:
    """The hours of the twelve months that end with June of its `weather_year`."""
    return hourly_inputs(
        scenario, tuple(site.replace(from_july=True) for site in scenario.simulated_sites())
    )


def simulate_inputs(scenario: Scenario, inputs: Inputs) -> Result:
    """The same for hourly inputs that the caller brings."""
    table = system_table(scenario, inputs)
    stock = assemble(scenario, table)
    log = operate(stock, inputs.series, len(scenario.supply))

    index = inputs.power.index
    must_run_gw = [plant.must_run_gw for plant in scenario.plants]
    names = [plant.name for plant in scenario.plants]
    plants = pd.DataFrame(log.plant_kw / KW_PER_GW + must_run_gw, index, names)
    flows = _flows(log)
    fuels = _fuels(scenario, flows, plants)
    systems = _systems(table, stock)
    hourly = _hourly(scenario, inputs, log, flows, plants, fuels, systems)
    # Sums in pandas skip NaN, so a numerical fault would pass for a saving.
    if (broken := hourly.isna().any(axis="columns")).any():
        raise ArithmeticError(f"the simulation gives no number from {broken.idxmax()} on")
    labels = pd.MultiIndex(
        [[system.name for system in scenario.supply], list(flows)],
        np.indices((len(scenario.supply), len(flows))).reshape(2, -1).tolist(),
        names=["heating_system", "flow"],
    )
    stacked = np.stack(list(flows.values()), axis=2).reshape(len(index), -1)
    by_system = pd.DataFrame(stacked, index, labels, copy=False)
    shares = [site.share for site in scenario.simulated_sites()]
    air_c = pd.Series(np.average(inputs.series.temp_air, 1, shares), index, name="temp_air_c")
    return Result(scenario, hourly, by_system, plants, fuels, systems, inputs.notes, air_c)


def operate(stock: Stock, series: Series, heating_systems: int) -> Log:
    """Run the hours of `series`, from the stock's present state on."""
    hours, plants = len(series.first_balance_kw), len(stock.plants)
    log = Log(
        blank_records(Flows, (hours, heating_systems)),
        blank_records(Node, hours),
        np.zeros((hours, plants)),
    )
    blocks = market.empty_blocks(curve.MAX_BLOCKS * len(stock.systems) + plants + 1)
    run_hours(stock, frozen(series), blocks, log)
    return log


def _flows(log: Log) -> dict[str, Array]:
    """Hours × heating systems, in GW or GWh."""
    logged: Any = log.flows
    flows = {
        f"{name}_{'gwh' if name == 'store_content' else 'gw'}": logged[name] / KW_PER_GW
        for name in logged.dtype.names
    }
    return flows | {"rod_heat_gw": flows["rod_direct_gw"] + flows["rod_to_store_gw"]}


def _fuels(scenario: Scenario, flows: dict[str, Array], plants: pd.DataFrame) -> pd.DataFrame:
    burnt = flows["boiler_fuel_gw"] + flows["chp_fuel_gw"]
    burners = [(system._fuel(), burnt[:, k]) for k, system in enumerate(scenario.supply)]
    burners += [(p.fuel, plants[p.name].to_numpy() / p.efficiency) for p in scenario.plants]
    used = [name for name in scenario.fuel_types() if any(fuel == name for fuel, _ in burners)]
    return pd.DataFrame(
        {name: sum(flow for fuel, flow in burners if fuel == name) for name in used}, plants.index
    )


def _systems(table: pd.DataFrame, stock: Stock) -> pd.DataFrame:
    designs: Any = stock.designs
    states: Any = stock.states
    labels = {"heating_system": "heating_system", "building": "building", "site": "site_name"}
    columns = {name: table[own] for name, own in labels.items()} | {n: table[n] for n in _SIZES}
    store_kwh = designs["store"]["capacity_kwh"][table["design"]]
    return pd.DataFrame(columns | {"store_kwh": store_kwh, "chp_starts": states["chp_starts"]})


def _hourly(
    scenario: Scenario,
    inputs: Inputs,
    log: Log,
    flows: dict[str, Array],
    plants: pd.DataFrame,
    fuels: pd.DataFrame,
    systems: pd.DataFrame,
) -> pd.DataFrame:
    node: Any = log.node
    columns: dict[str, Any] = {name: np.einsum("hs->h", flow) for name, flow in flows.items()}
    columns["plants_gw"] = plants.sum(axis="columns")
    central_gw = inputs.power["pv_gw"] + inputs.power["wind_gw"] + columns["plants_gw"]
    columns["grid_loss_gw"] += (1 - scenario.grid_efficiency) * central_gw.to_numpy()
    for name in ("battery_charge", "battery_discharge", "surplus", "unserved"):
        columns[f"{name}_gw"] = node[name] / KW_PER_GW
    columns["battery_content_gwh"] = node["battery_content"] / KW_PER_GW

    capacities_gwh = {
        "battery": sum(bank.capacity_gwh for bank in scenario.batteries),
        "store": systems["buildings"] @ (systems["store_kwh"] + systems["mass_kwh"]) / KW_PER_GW,
    }
    for name, capacity_gwh in capacities_gwh.items():
        columns[f"{name}_state_of_charge"] = columns[f"{name}_content_gwh"] / (capacity_gwh or 1.0)

    factors = scenario._objective_factors()
    columns["objective"] = fuels.to_numpy() @ [factors[name] for name in fuels.columns]
    columns["marginal_slope"] = node["marginal_slope"]
    return pd.DataFrame(dict(inputs.power.items()) | columns, inputs.power.index)
