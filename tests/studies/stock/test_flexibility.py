"""Pre-heating, output that falls in the cold, seasonal stores, and the rule against foresight."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from koppel import InputError
from koppel.models.building import simulate as simulate_zone
from koppel.studies.stock import Scenario
from koppel.studies.stock.dwellings.buildings import standard_type
from koppel.studies.stock.operation._simulation import simulate_inputs
from koppel.studies.stock.planning.foresight import _optimise, with_foresight

PUMP = {"heat_pump": {"type": "air_modern", "size": 1}, "rod": "direct"}
SMALL = {
    "buildings": [{"type": "refurbished multi-family", "stock_area_m2": 2e9}],
    "sites": [{"name": "Centre", "station": "Potsdam", "share": 1}],
    "objective": "co2",
}


def small(preheat_k=0, battery_gwh=0, wind_twh=100, **more):
    systems = ("modern_air_heat_pump", "modern_hybrid")
    return Scenario(
        **SMALL | more,
        supply=[{"type": name, "share": 0.5, "preheat_k": preheat_k} for name in systems],
        batteries=[{"type": "li_ion", "capacity_gwh": battery_gwh}],
        wind_twh=wind_twh,
    )


def test_a_cold_source_leaves_more_to_the_rod(by_hand):
    hourly = by_hand([PUMP], [10, 10, 10], air=[2, -8, 12]).hourly
    assert list(hourly["rod_heat_gw"]) == approx([0, 2, 0])


def test_the_mass_follows_the_building_model_when_its_set_point_is_raised(by_hand):
    """Twelve hours 2 K warmer, and the days after, in the engine and in the full ISO 13790 zone."""
    zone, warm = standard_type("refurbished single-family").zone(), np.arange(120) < 12
    drivers = {"temp_air": np.full(120, -10.0), "ventilation_w_per_k": 0.35, "spin_up_steps": 0}
    plain, raised = (
        simulate_zone(
            zone, **drivers, heating_set_point_c=20 + k * warm, initial_mass_c=17.5
        ).heating_w[:, 0]
        for k in (0, 2)
    )
    in_zone = (raised - plain) / 10  # kW in 100 m²
    system = PUMP | {"heat_pump": {"type": "air", "size": 9}, "preheat_k": 2}
    hourly = by_hand([system], plain / 10, air=-10, wind=100 * warm).hourly
    in_engine = (hourly["heat_pump_heat_gw"] - hourly["heat_demand_gw"]).to_numpy()
    assert in_engine[:12].sum() == approx(in_zone[:12].sum(), rel=0.15)
    assert in_engine[12:].sum() == approx(in_zone[12:].sum(), rel=0.15)
    assert in_engine.sum() > 0


def test_without_surplus_or_heating_nothing_is_preheated(by_hand):
    system = PUMP | {"preheat_k": 2}
    assert by_hand([system], [5, 5]).hourly["store_content_gwh"].max() == 0
    assert by_hand([system], [0, 0], [1, 1], wind=50).hourly["store_content_gwh"].max() == 0


@settings(max_examples=10)
@given(st.floats(0.1, 5), st.floats(50, 400), st.sampled_from([None, "buffer"]))
def test_preheating_keeps_every_balance(run, check_balances, preheat_k, wind_twh, store):
    scenario = small(preheat_k, 5, wind_twh)
    check_balances(run(scenario.replace(supply=[s.replace(store=store) for s in scenario.supply])))


def test_the_heating_seasons_shifted_load_rests_outside_its_temperatures(by_hand):
    fields = {"wind": [5, 0] * 3, "households": 2, "batteries": ["shifted_heating"]}
    hourly = by_hand([PUMP], [0] * 6, air=[20, 20, -10, -10, 0, 0], **fields).hourly
    assert list(hourly["battery_discharge_gw"]) == approx([0, 0, 0, 0, 0, 1.5])


def test_with_nothing_to_choose_the_programme_and_the_engine_agree(stretch):
    systems = [{"type": "gas_boiler"}, {"heat_pump": {"type": "ground", "size": 1}, "name": "Pump"}]
    scenario = Scenario(**SMALL, supply=[system | {"share": 0.5} for system in systems])
    hourly = simulate_inputs(scenario, inputs := stretch(scenario)).hourly
    assert _optimise(scenario, inputs, "objective").objective == approx(hourly["objective"].sum())
    assert _optimise(scenario, inputs, "peak").peak_plant_gw == approx(hourly["plants_gw"].max())


@pytest.mark.slow
@settings(max_examples=5)
@given(st.floats(0, 3).map(lambda k: round(k, 1)), st.integers(0, 200), st.integers(20, 300))
def test_foresight_is_never_worse_than_the_rule(stretch, preheat_k, battery_gwh, wind_twh):
    scenario = small(preheat_k, battery_gwh, wind_twh)
    hourly = simulate_inputs(scenario, inputs := stretch(scenario)).hourly
    assert _optimise(scenario, inputs, "objective").objective <= hourly["objective"].sum() + 1e-6
    assert _optimise(scenario, inputs, "peak").peak_plant_gw <= hourly["plants_gw"].max() + 1e-6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("resource", "amounts"),
    [("wind_twh", (50, 100, 200)), ("battery_gwh", (0, 20, 200)), ("preheat_k", (0, 1, 3))],
)
def test_more_of_a_free_resource_lowers_the_optimum(stretch, resource, amounts):
    scenarios = [small(**{"wind_twh": 200, resource: amount}) for amount in amounts]
    least = [_optimise(one, stretch(one), "objective").objective for one in scenarios]
    assert least[0] > least[1] >= least[2] - 1e-6


def test_what_cannot_be_done_is_named():
    for supply, message in (
        ({"type": "gas_boiler", "preheat_k": 1}, "preheat_k: needs a heat pump"),
        ({"name": "x", "heat_pump": {"type": "air_modern", "size": 1}}, "nothing covers the peak"),
    ):
        with pytest.raises(InputError, match=message):
            Scenario(supply=[supply | {"share": 1}])
    with pytest.raises(InputError, match=r"supply\[1\].store: is not part"):
        with_foresight(Scenario(**SMALL, supply=[{"type": "hybrid_priority", "share": 1}]))
