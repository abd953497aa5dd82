import numpy as np
import pandas as pd
import pytest
from pytest import approx

from koppel import InputError
from koppel.studies.stock import Scenario, costs, simulate
from koppel.studies.stock.mix import SYSTEMS, Mix
from koppel.studies.stock.pathways import search, standard_cases

CASES = standard_cases()


@pytest.fixture(scope="module")
def runs():
    return search([50, 20], list(CASES.values()), 50)


def test_every_price_has_a_range_and_a_source_with_its_year_or_is_an_assumption():
    table = costs.prices()
    assert ((table["low_eur"] < table["eur"]) & (table["eur"] < table["high_eur"])).all()
    assert (table["price_year"].notna() != table["origin"].str.startswith("assumption")).all()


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
    by_hand |= {"air_heat_pump_kw": 0.4 * peak_kw, "heat_pump_building": 1}
    by_hand |= {"gas_turbine_kw": 1e6 * year["peak_plant_gw"], "gas_mwh": 1e6 * year["fuel_twh"]}
    assert amounts[amounts > 0].drop("power_grid_kw").to_dict() == approx(by_hand)
    prices = costs.annual_prices()
    assert prices["wind_kw"] == approx(1036 * (0.04 / (1 - 1.04**-30) + 0.012))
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
    pd.testing.assert_frame_equal(runs, search([50, 20], list(CASES.values()), 50))


@pytest.mark.slow
def test_the_fit_improves_on_chance_and_costs_are_the_sum_of_their_parts(runs):
    case = CASES["Central"]
    assert case.cheapest(runs, 50) >= 30
    parts = [runs[item] * price for item, price in case.prices.items()]
    assert case.cost(runs).to_numpy() == approx(sum(parts).to_numpy())


@pytest.mark.slow
def test_more_wood_wind_or_co2_allowed_never_raises_the_least_cost(runs):
    def least(co2_mt=50, **limits):
        case = CASES["Central"]._replace(**limits)
        return case.cost(runs).get(case.cheapest(runs, co2_mt), 1e99)

    for name, amounts in {
        "wood_twh": (0, 70, 500),
        "wind_twh": (0, 200, 600),
        "co2_mt": (0, 50, 99),
    }.items():
        totals = [least(**{name: amount}) for amount in amounts]
        assert (np.diff(totals) <= 0).all()
        assert totals[-1] < totals[0] or name == "wood_twh"  # The cheapest may burn none.


def test_what_is_impossible_is_named():
    for make, message in (
        (lambda: Mix(gas_boiler=0.5), "add up to 0.5"),
        (lambda: Mix(hybrid=1, collector=1), "collector: needs a water_store"),
        (lambda: search([50], [CASES["Central"]], 5), "runs: needs at least"),
        (lambda: costs.annual_prices({"Fuels": 1}), "Did you mean 'Fuel'"),
        (lambda: standard_cases(wood_twh=-1), "wood_twh"),
    ):
        with pytest.raises(InputError, match=message):
            make()
