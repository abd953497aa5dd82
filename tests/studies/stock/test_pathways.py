import numpy as np
import pandas as pd
import pytest
from pytest import approx

from koppel import InputError
from koppel.studies.stock import Scenario, simulate
from koppel.studies.stock.dwellings.buildings import todays_buildings
from koppel.studies.stock.planning import costs
from koppel.studies.stock.planning.mix import SYSTEMS, Mix, TodaysMix
from koppel.studies.stock.planning.pathways import (
    Case,
    gas_baselines,
    search,
    standard_cases,
    todays_cases,
)

CASES = standard_cases()


@pytest.fixture(scope="module")
def runs():
    return search([50, 20], CASES, 50)


def test_one_house_by_hand():
    house = {"type": "refurbished single-family", "living_area_m2": 100, "stock_area_m2": 100}
    scenario = Scenario(
        buildings=[house],
        sites=[{"name": "Here", "station": "Potsdam", "share": 1}],
        supply=[{"type": "modern_hybrid", "share": 1, "store": "buffer"}],
        plants=["gas_turbine"],
        wind_twh=5e-6,
        pv_twh=0,
    )
    result = simulate(scenario)
    year, amounts = result.summary(), costs.amounts(result, scenario.buildings)
    peak_kw = 1e6 * year["peak_heat_gw"]
    by_hand = {"wall_m2": 102, "roof_m2": 76, "floor_m2": 63, "window_m2": 20, "wind_kw": 2}
    by_hand |= {"gas_boiler_kw": peak_kw, "gas_connection_kw": peak_kw, "water_store_kwh": 30}
    by_hand |= {"air_heat_pump_kw": 0.4 / (1 - 9 * 0.02) * peak_kw, "heat_pump_building": 1}
    by_hand |= {f"{item}_building": 1 for item in ("gas_boiler", "gas_connection", "water_store")}
    by_hand |= {"gas_turbine_kw": 1e6 * year["peak_plant_gw"], "gas_mwh": 1e6 * year["fuel_twh"]}
    assert amounts[amounts > 0].drop("power_grid_kw").to_dict() == approx(by_hand)
    prices = costs.annual_prices()
    assert prices["wind_kw"] == approx(1600 * (0.04 / (1 - 1.04**-25) + 0.031))
    assert prices["gas_mwh"] * amounts["gas_mwh"] == approx(1e6 * year["fuel_cost_meur"])
    assert costs.annual_prices({"Fuel": 0.5})["gas_mwh"] == 65


def test_a_mix_keeps_the_area_and_pays_only_for_what_it_insulates():
    mixes = [Mix(gas_boiler=1, refurbished=share, heat_recovery=0.5) for share in (0, 0.4)]
    for mix in mixes:
        assert sum(one.stock_area_m2 for one in mix.scenario().buildings) == approx(3.84e9)
    before, after = (mix.evaluate() for mix in mixes)
    assert before["wall_m2"] == 0
    assert after["wall_m2"] == approx(0.4 * (1.02 * 1.91e9 + 0.73 * 1.28e9))
    assert after["heat_recovery_m2"] == approx(0.2 * 3.19e9)
    assert after["co2_mt"] == approx(0.24 * after["gas_mwh"] / 1e6)
    assert after["heat_twh"] < before["heat_twh"]


@pytest.mark.slow
def test_the_search_returns_different_mixes_as_they_simulate(runs):
    choices = runs[list(Mix.model_fields)]
    assert len(choices.drop_duplicates()) == 50
    assert runs[list(SYSTEMS)].sum(axis=1).to_numpy() == approx(1)
    assert runs["network"].max() <= 0.3
    last = Mix(**choices.iloc[-1]).evaluate()
    assert runs.iloc[-1][list(last)].to_dict() == approx(last)
    pd.testing.assert_frame_equal(runs, search([50, 20], CASES, 50))


@pytest.mark.slow
def test_the_fit_improves_on_chance(runs):
    assert CASES["Central"].cheapest(runs, 50) >= 30


def test_the_cost_of_gas_alone_recomputes_from_the_hours_and_the_price_table():
    mix, table = Mix(gas_boiler=1, combined_cycle_gw=15), costs.prices()
    result = simulate(mix.scenario())
    plants_kw = 1e6 * result.hourly["plants_gw"].max()
    boilers_kw = result.systems["buildings"] @ result.systems["peak_kw"]
    kw = {"gas_boiler_kw": boilers_kw, "gas_connection_kw": boilers_kw}
    kw |= {"combined_cycle_kw": 15e6, "gas_turbine_kw": plants_kw - 15e6}
    kw |= {"power_grid_kw": result.scenario.grid_efficiency * plants_kw}
    houses = result.systems["buildings"].sum()
    kw |= {"gas_boiler_building": houses, "gas_connection_building": houses}
    yearly = table.eval("eur * (0.04 / (1 - 1.04 ** -life_a) + upkeep_share)")
    gas_mwh = 1e6 * result.summary()["fuel_twh"]
    by_hand = sum(size * yearly[item] for item, size in kw.items())
    by_hand += gas_mwh * table["eur"]["gas_mwh"]
    assert CASES["Central"].cost(pd.DataFrame([mix.evaluate()]))[0] == approx(by_hand)


@pytest.mark.slow
@pytest.mark.parametrize("resource", ["wind_twh", "pv_twh", "battery_gwh"])
def test_more_of_a_free_resource_lowers_co2_and_fuel(resource):
    mix = Mix(air_heat_pump=0.5, hybrid=0.2, network=0.3, wind_twh=200, pv_twh=50)
    years = pd.DataFrame([mix.replace(**{resource: x}).evaluate() for x in (0, 50, 200, 600)])
    assert (np.diff(years[["co2_mt", "gas_mwh"]], axis=0) < 0).all()


def test_the_cheapest_keeps_to_each_limit():
    runs = pd.DataFrame({"co2_mt": [51, 50, 9, 9, 9], "wood_twh": [0, 71, 70, 0, 0]}).assign(
        wind_twh=[0, 0, 251, 251, 0], eur=range(5)
    )
    case = Case(pd.Series({"eur": 1}))
    assert case.cheapest(runs, 50) == 2
    assert case._replace(wood_twh=0).cheapest(runs, 50) == 3
    assert case._replace(wind_twh=250).cheapest(runs, 50) == 4
    assert case.cheapest(runs, 8) is None


def test_green_gas_closes_the_gap_to_the_limit_where_it_can():
    """A TWh of it saves 0.21 Mt."""
    runs = pd.DataFrame({"co2_mt": [10, 41, 99], "gas_mwh": [4e7, 15e7, 1e8], "green_gas_mwh": 0.0})
    runs = runs.assign(wood_twh=0, wind_twh=0)
    case = Case(pd.Series({"gas_mwh": 40, "green_gas_mwh": 150}), green_gas_twh=np.inf)
    allowed = case.allowed(runs, 20)
    assert list(allowed["co2_mt"]) == [10, 20]
    assert list(case.cost(allowed)) == approx([1.6e9, 40 * 5e7 + 150 * 1e8])
    assert list(case._replace(green_gas_twh=99).allowed(runs, 20).index) == [0]
    assert case.allowed(runs)["green_gas_mwh"].sum() == 0


def test_a_mix_of_today_starts_from_todays_houses_and_keeps_networks_to_flats():
    def areas(buildings):
        return {one.name: one.stock_area_m2 for one in buildings if one.stock_area_m2}

    today = areas(todays_buildings())
    assert areas(TodaysMix(gas_boiler=1).scenario().buildings) == today
    mix = TodaysMix(refurbished=0.5, heat_recovery=0.4, network=0.3, hybrid=0.2, gas_boiler=0.5)
    systems = simulate(mix.scenario()).systems.eval("m2 = buildings * living_area_m2")
    kinds = systems["heating_system"].str.partition(",")[0]
    shares = systems.groupby(kinds)["m2"].sum() / sum(today.values())
    assert shares.to_dict() == approx({"network": 0.3, "hybrid": 0.2, "gas_boiler": 0.5})
    assert systems["building"][kinds == "network"].str.contains("multi-family").all()
    old = [today[f"unrefurbished {kind}-family"] for kind in ("single", "multi")]
    year = mix.evaluate()
    assert year["wall_m2"] == approx(0.5 * (1.02 * old[0] + 0.73 * old[1]))
    assert year["heat_recovery_m2"] == approx(0.2 * sum(old))


@pytest.mark.slow
def test_no_mix_on_a_coarse_grid_beats_the_gas_baseline():
    case = todays_cases()["Wind and PV low"]
    found = gas_baselines({"one": case})
    grid = [
        TodaysMix(gas_boiler=1, wind_twh=wind, pv_twh=pv, combined_cycle_gw=gw).evaluate()
        for wind in (0, 40, 80, 120)
        for pv in (0, 30)
        for gw in (6, 14)
    ]
    assert (found["gas_boiler"] == 1).all()
    assert case.cost(found).min() <= case.cost(pd.DataFrame(grid)).min()


@pytest.mark.slow
def test_a_search_goes_on_from_known_runs(runs):
    more = search([50], CASES, 3, known=pd.concat([runs, runs.head(2)]))
    pd.testing.assert_frame_equal(more.head(50), runs)
    assert len(more.drop_duplicates(list(Mix.model_fields))) == 53


def test_a_network_pays_for_no_boiler_that_it_lacks():
    network = {"type": "heat_pump_network", "share": 1}
    with_boiler, without = (
        costs.amounts(simulate(Scenario(supply=[network | own], plants=["gas_turbine"])))
        for own in ({}, {"boiler": None, "rod": "direct"})
    )
    assert without["central_boiler_kw"] == 0
    assert without["rod_kw"] == approx(with_boiler["central_boiler_kw"])


def test_what_is_impossible_is_named():
    for make, message in (
        (lambda: Mix(gas_boiler=0.5), "add up to 0.5"),
        (lambda: Mix(hybrid=1, collector=1), "collector: needs a water_store"),
        (lambda: TodaysMix(network=1), "network: serves blocks of flats only"),
        (lambda: todays_cases(wind_twh=-1), "wind_twh"),
        (lambda: search([50], CASES, 5), "runs: needs at least"),
        (lambda: costs.annual_prices({"Fuels": 1}), "Did you mean 'Fuel'"),
        (lambda: standard_cases(interest=4), "interest"),
        (lambda: standard_cases(wood_twh=-1), "wood_twh"),
    ):
        with pytest.raises(InputError, match=message):
            make()
