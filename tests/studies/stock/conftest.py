"""Short runs of the engine, and the balances that every run must close."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from koppel.studies.stock import Scenario
from koppel.studies.stock.operation._engine.layout import Series
from koppel.studies.stock.operation._series import Inputs, hourly_inputs
from koppel.studies.stock.operation._simulation import simulate_inputs

# Winter comes first, so that units are sized for it.
SEASONS = np.concatenate([start + np.arange(96) for start in (549, 2400, 3649)])
SOURCES = ["boiler", "heat_pump", "chp", "rod", "solar"]
SUPPLY = ["pv", "wind", "chp_power", "plants", "battery_discharge", "unserved"]
HEATING = ["heat_pump_direct", "heat_pump_to_store", "rod_direct", "rod_to_store"]
USE = ["households", *HEATING, "battery_charge", "grid_loss", "surplus"]


@pytest.fixture(scope="session")
def stretch():
    """A scenario's inputs for four days each of winter, spring and summer."""

    def cut(scenario):
        inputs = hourly_inputs(scenario)
        series = Series(*(array[SEASONS] for array in inputs.series))
        return replace(inputs, series=series, power=inputs.power.iloc[SEASONS])

    return cut


@pytest.fixture(scope="session")
def run(stretch):
    """The result of those days."""
    return lambda scenario: simulate_inputs(scenario, stretch(scenario))


@pytest.fixture(scope="session")
def by_hand():
    """The result of a few given hours, with a million alike houses for each heating system.

    So a kW in one house is a GW in the result. Demands have one value per hour, or hours × systems.
    """

    def simulate(systems, space, water=0, *, air=0, sun=0, wind=0, households=0, **fields):
        names, hours = [f"{number}" for number in range(len(systems))], len(space)
        house = {"type": "refurbished single-family", "living_area_m2": 100, "stock_area_m2": 1e8}
        scenario = Scenario(
            buildings=[house | {"name": name} for name in names],
            sites=[{"name": "Here", "station": "Potsdam", "share": 1}],
            supply=[
                system | {"name": name, "buildings": [name], "share": 1}
                for name, system in zip(names, systems, strict=True)
            ],
            **{"grid_efficiency": 1, "plants": ["gas_turbine"]} | fields,
        )

        def table(values, columns):
            values = np.reshape(values, (hours, -1)) if np.ndim(values) else values
            return np.zeros((hours, columns)) + values

        index = pd.date_range("2017-01-01", periods=hours, freq="h", tz="UTC")
        power = pd.DataFrame({"pv_gw": 0, "wind_gw": wind, "households_gw": households}, index)
        fed_in = power["wind_gw"] + sum(plant.must_run_gw for plant in scenario.plants)
        balance = np.array(
            1e6 * (scenario.grid_efficiency * fed_in - power["households_gw"]), float
        )
        demands = table(space, len(names)), table(water, len(names))
        series = Series(balance, *demands, table(air, 1), np.zeros(hours), table(sun, 1))
        first_demand = {"network": 0, "heat_pump": 0, "other": 0}
        inputs = Inputs(series, power.astype(float), first_demand, {(45, 180): 0})
        return simulate_inputs(scenario, inputs)

    return simulate


@pytest.fixture(scope="session")
def check_balances():
    """Asserts that each hour conserves heat and electricity, to 1e-9 of that hour's turnover."""

    def total(frame, names):
        return sum(frame[f"{name}_gw"].to_numpy() for name in names)

    def check(result):
        hourly = result.hourly
        np.testing.assert_allclose(total(hourly, SUPPLY), total(hourly, USE), rtol=1e-9)
        # A store's content is kept as temperatures, so next to empty it has few digits left.
        noise = 1e-14 * hourly["heat_demand_gw"].max()
        for system in result.scenario.supply:
            flows = result.by_system[system.name]
            after = flows["store_content_gwh"].to_numpy()
            given = total(flows, [f"{source}_heat" for source in SOURCES]) + np.r_[0, after[:-1]]
            taken = total(flows, ["heat_demand", "store_loss", "dumped_heat"]) + after
            np.testing.assert_allclose(given, taken, rtol=1e-9, atol=noise, err_msg=system.name)
        assert result.by_system.min(axis=None) >= -noise
        assert hourly.min(axis=None) >= -noise
        assert hourly.filter(like="state_of_charge").max(axis=None) <= 1 + 1e-12
        for plant in result.scenario.plants:
            output = result.plants[plant.name]
            assert output.min() >= plant.must_run_gw
            assert plant.capacity_gw is None or output.max() <= plant.capacity_gw * (1 + 1e-12)
            assert (output[hourly["surplus_gw"] > 0] == plant.must_run_gw).all()

    return check
