"""The compiled engine against the plain Python version of the same rules, hour by hour."""

import runpy

import pandas as pd
import pytest

from koppel._paths import ROOT
from koppel.studies.stock import Scenario
from koppel.studies.stock.heating.supply import HeatingSystem
from koppel.studies.stock.operation._simulation import simulate_inputs

PLAIN = runpy.run_path(str(ROOT / "benchmarks" / "plain_stock.py"))
TOWN = {
    "buildings": [
        {"type": "unrefurbished single-family", "stock_area_m2": 1e9},
        {"type": "refurbished multi-family", "stock_area_m2": 2e9},
    ],
    "sites": [{"name": "Centre", "station": "Potsdam", "share": 1}],
}
STANDARD = [
    {"type": name} for name, row in HeatingSystem.catalogue().items() if "modern" not in str(row)
]
WATER_ONLY = {"type": "flat_plate", "hot_water_only": True, "tilt_deg": 30, "azimuth_deg": 200}
SLOW_ENGINE = {"type": "gas_engine", "min_run_h": 3, "min_stop_h": 2}
UNUSUAL = [
    {"type": "engine_network_solar", "priority": "chp"},
    {"type": "engine_network", "chp": SLOW_ENGINE, "store": "buffer", "priority": "chp"},
    {"type": "engine_network", "chp": SLOW_ENGINE},
    {"type": "wood_network_solar", "priority": "chp", "priority_share": 0.8},
    {"type": "combined_cycle_ground_network_solar", "priority": "heat_pump"},
    {"type": "gas_boiler_solar", "collector": WATER_ONLY},
    {"type": "hybrid_solar", "rod": "direct", "design_flow_c": 35},
    {"type": "hybrid_priority", "priority_share": 1, "chp": SLOW_ENGINE, "rod": "direct"},
    {"type": "air_heat_pump_solar", "chp": "gas_engine_50kw"},
    {"heat_pump": {"type": "ground", "size": 1}, "store": "buffer"},
    {"rod": "direct", "store": {"type": "buffer", "kw_per_kwh": 0.05}, "collector": "flat_plate"},
]
BATTERIES = [
    {"type": "li_ion", "capacity_gwh": 6, "reserved_share": 0.4},
    {"type": "pumped_hydro", "capacity_gwh": 40, "reserved_share": 0.1},
]
SCARCE = [
    {"type": "combined_cycle", "capacity_gw": 3, "must_run_gw": 1},
    {"type": "wood", "capacity_gw": 0.5},
]
SITES = [
    {"name": "North", "station": "Hamburg", "share": 0.3},
    {"name": "South", "station": "Mannheim", "share": 0.7},
]
POWER_SYSTEMS = {
    "standard": {},
    "co2 at two sites": {"objective": "co2", "seed": 1, "sites": SITES},
    "cost": {"objective": "cost", "grid_efficiency": 0.8},
    "batteries": {"batteries": BATTERIES, "wind_twh": 250, "pv_twh": 80},
    "limited plants with a floor": {"plants": SCARCE, "batteries": BATTERIES, "household_twh": 160},
}


def mix(systems):
    return [s | {"name": f"{n}", "share": 1 / len(systems)} for n, s in enumerate(systems)]


@pytest.mark.slow
@pytest.mark.parametrize("power", POWER_SYSTEMS)
@pytest.mark.parametrize("systems", [STANDARD, UNUSUAL], ids=["standard", "unusual"])
def test_engine_equals_plain_python(systems, power, stretch, check_balances):
    scenario = Scenario(**TOWN | POWER_SYSTEMS[power], supply=mix(systems))
    inputs = stretch(scenario)
    result = simulate_inputs(scenario, inputs)
    flows, starts = PLAIN["simulate"](scenario, inputs)

    wrong = (PLAIN["differences"](result, flows).abs() > 1e-10).stack()
    assert not wrong.any(), f"first: {wrong[wrong].index[:6].tolist()}"
    assert result.systems["chp_starts"].tolist() == starts
    check_balances(result)


@pytest.mark.slow
@pytest.mark.parametrize("systems", [STANDARD, UNUSUAL], ids=["standard", "unusual"])
def test_every_flow_occurs_in_that_comparison(systems, run):
    scenarios = [Scenario(**TOWN | power, supply=mix(systems)) for power in POWER_SYSTEMS.values()]
    peaks = pd.concat(run(scenario).hourly for scenario in scenarios).max()
    assert (peaks > 0).all(), peaks
