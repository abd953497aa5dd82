"""The cheapest plant for a share: by hand, against a search of our own, and what it refuses."""

import itertools
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from koppel import InputError
from koppel.solvers._sparse import Sparse
from koppel.studies.district import (
    Plant,
    dispatch,
    evaluate,
    scenario_rules,
    scenario_series,
    with_weather,
)
from koppel.studies.district.law import _acts as acts
from koppel.studies.district.sizing import Candidates, cheapest_plants, highest_share, with_peak
from koppel.studies.district.sizing._site import Site

LAW = scenario_rules("law-2026").replace(bew_invest_share=0, bew_a=0)
FREELY = {"min_load": 0, "start_mwh_per_mw": 0, "min_down_h": 1}
GAS, WOOD = ({"type": name, **FREELY} for name in ("gas_boiler", "wood_boiler"))


@pytest.fixture(scope="module")
def town():
    return with_weather(with_peak(scenario_series("law-2026"), 20))[0]


def test_dear_wood_is_built_just_up_to_the_share(town):
    """Without a store, the least wood boiler for a share can be read off the duration curve."""
    wood = WOOD | {"fuel_eur_per_mwh": 90}
    free, most = cheapest_plants(Candidates(units=[GAS, wood]), town, LAW, [0.8, 0])
    load, sizes = town["heat_mw"].to_numpy(), np.arange(0, 20, 0.01)
    least_mw = next(mw for mw in sizes if np.minimum(load, mw).sum() >= 0.8 * load.sum())
    assert free.sizes.to_dict() == pytest.approx({"Boiler": 20, "Wood boiler": 0})
    assert most.sizes["Wood boiler"] == pytest.approx(least_mw, rel=0.02)
    assert 20 <= most.sizes.sum() < 20 + 0.02 * least_mw + 0.1
    assert 0.8 <= most.renewable_share == most.schedule.renewable_share() < 0.81
    assert most.fossil_eur_per_mwh > 0 == most.plant.units[0].extra_eur_per_mwh


@pytest.mark.slow
def test_no_plant_on_a_grid_of_sizes_is_cheaper(town):
    candidates = Candidates(units=[GAS, WOOD | {"max_mw": 3}, "air_heat_pump"])
    mild = town.assign(supply_c=75.0)
    (best,) = cheapest_plants(candidates, mild, LAW, [0])
    for wood, pump in itertools.product([1.5, 3], [0, 3, 6, 9]):
        sizes = {"Wood boiler": wood, "Air heat pump": pump, "Boiler": 20 - wood - 0.7 * pump}
        other = evaluate(dispatch(Site(candidates, mild, LAW, 0.8).plant(sizes), mild, LAW))
        assert best.outcome.lcoh_eur_per_mwh < 1.005 * other.lcoh_eur_per_mwh


@pytest.mark.slow
def test_the_sun_alone_needs_a_pit_and_an_old_boiler_stays(town):
    old = GAS | {"heat_mw": 25, "invest_eur_per_mw": 0}
    candidates = Candidates(units=[old, "solar_field"], stores=["tank", "pit"])
    (design,) = cheapest_plants(candidates, town, LAW, [0.45])
    assert design.renewable_share >= 0.45
    assert (design.sizes["Boiler"], design.sizes["Tank"]) == (25, 0)
    assert design.sizes["Pit store"] > 3000
    assert design.estimate_eur_per_mwh == pytest.approx(design.outcome.lcoh_eur_per_mwh, rel=0.05)


def test_a_store_is_added_for_loads_below_the_minimum(town):
    (design,) = cheapest_plants(Candidates(units=["wood_boiler"], stores=["tank"]), town, LAW, [1])
    assert design.sizes["Tank"] > 0
    assert design.renewable_share == pytest.approx(1)


@pytest.mark.slow
def test_without_a_store_a_further_unit_takes_the_summer(town):
    candidates = Candidates(units=["gas_boiler", "air_heat_pump", "wood_boiler"])
    (design,) = cheapest_plants(candidates, with_peak(town, 6), LAW, [0.95])
    assert design.renewable_share >= 0.95
    assert 0 < design.sizes["Air heat pump"] < 0.4 * design.sizes["Wood boiler"]


def test_no_share_is_no_limit_even_on_gas_alone(town):
    candidates = Candidates(units=[{"type": "gas_boiler", "min_load": 0.15}], stores=["tank"])
    (design,) = cheapest_plants(candidates, town, LAW, [0])
    assert (design.renewable_share, design.fossil_eur_per_mwh) == (0, 0)
    # With the smallest tank, which typical days choose, the boiler's starts add 8 %.
    assert design.outcome.lcoh_eur_per_mwh < 1.03 * design.estimate_eur_per_mwh


def test_a_design_can_be_saved_as_a_plant_file(town, tmp_path):
    candidates = Candidates(
        units=["gas_boiler", {"type": "wood_boiler", "max_mw": 5}], stores=["tank"]
    )
    (design,) = cheapest_plants(candidates, town, LAW, [0])
    (tmp_path / "plant.yaml").write_text(design.plant_yaml(), encoding="utf-8")
    with warnings.catch_warnings(action="error"):  # such as that 1.947 may mean 1947
        plant = Plant.read(tmp_path / "plant.yaml")
    again = evaluate(dispatch(plant.with_catalogue_costs(), town, LAW))
    assert again.lcoh_eur_per_mwh == pytest.approx(design.outcome.lcoh_eur_per_mwh)
    assert design.plant_yaml().startswith(f"# {again.lcoh_eur_per_mwh:.1f} EUR/MWh")
    assert "bew_a: 0" in design.plant_yaml()


@pytest.mark.parametrize(("peak_mw", "limit_mw"), [(6, 0.5), (0.3, 0.05)])
def test_an_engine_stops_short_of_the_size_at_which_its_bonus_drops(town, peak_mw, limit_mw):
    engine = {"type": "gas_engine", "invest_eur_per_mw": 2e6, "fixed_eur_per_mw_a": 0}
    candidates = Candidates(units=[GAS, engine | {"variable_eur_per_mwh": 10}])
    (design,) = cheapest_plants(candidates, with_peak(town, peak_mw), LAW, [0])
    power_mw = design.plant.units[1].rating_mw(design.sizes["Gas engine"])
    assert limit_mw - 0.002 < power_mw <= limit_mw
    assert design.outcome.bonus_eur > 0


def test_the_programme_pays_an_award_for_its_own_yearly_hours(town):
    """The award's 3,500 hours count, and the 2,500 to 3,300 of other plants do not."""
    engine = {"type": "gas_engine", "power_mw": 1, "extra_eur_per_mwh": -200}
    candidates, awarded = Candidates(units=[GAS, engine]), LAW.replace(has_tender_award=True)
    with_it, without = (
        cheapest_plants(candidates, town, law, [0])[0].estimate_eur_per_mwh
        for law in (awarded, LAW)
    )
    paid_h = [3500] * 8 + [2000] + [0] * 11
    bonus_eur = (without - with_it) * town["heat_mw"].sum()
    assert bonus_eur == pytest.approx(50.2 * acts.weights(LAW) @ paid_h, rel=1e-3)


@pytest.mark.slow
def test_all_renewable_builds_no_gas_boiler(town):
    candidates = Candidates(units=["gas_boiler", "air_heat_pump", "wood_boiler"], stores=["tank"])
    (design,) = cheapest_plants(candidates, with_peak(town, 0.3), LAW, [1])
    assert (design.renewable_share, design.sizes["Boiler"]) == (pytest.approx(1, abs=1e-9), 0)


def test_the_programme_books_capital_as_the_valuation_does(town):
    law, sizes = scenario_rules("law-2026"), {"Boiler": 20, "Gas engine": 2, "Wood boiler": 3}
    site = Site(Candidates(units=[GAS, "gas_engine", WOOD]), town, law, 0.8)
    costs = evaluate(dispatch(site.plant(sizes), town, law)).costs_eur
    booked = costs[["investment", "grant", "renewal", "fixed"]].sum(axis="columns").to_dict()
    assert {name: site.capital_eur(name, mw) for name, mw in sizes.items()} == pytest.approx(booked)


def test_a_load_beyond_the_list_names_hours_and_remedy(town):
    short = town["heat_mw"][town["heat_mw"] > 18]
    with pytest.raises(InputError) as error:
        cheapest_plants(Candidates(units=[GAS | {"max_mw": 18}]), town, LAW, [0])
    for part in (
        f"{len(short)} hours",
        str(short.idxmax()),
        "2 MW are missing",
        "Raise a `max_mw`",
    ):
        assert part in str(error.value)


def test_a_share_beyond_the_list_names_the_most(town):
    most = np.floor(1000 * town["heat_mw"].clip(upper=2).sum() / town["heat_mw"].sum()) / 10
    with pytest.raises(InputError, match=f"at its largest, it is {most} ?%"):
        cheapest_plants(Candidates(units=[GAS, WOOD | {"max_mw": 2}]), town, LAW, [0.8])


def test_a_heat_pump_in_a_hot_network_limits_the_share(town):
    candidates, hot = Candidates(units=["waste_heat_pump"]), town.assign(supply_c=125.0)
    cop = 0.55 * 398.15 / 100
    assert highest_share(candidates, hot, LAW) == pytest.approx(1 - 0.2 / cop)
    assert highest_share(candidates, town.assign(supply_c=80.0), LAW) == 1
    with pytest.raises(InputError, match="'Waste heat pump' counts only in part"):
        cheapest_plants(candidates, hot, LAW, [1])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"shares": [80]}, "for 80 %, write 0.8"),
        ({"law": scenario_rules("2016")}, "law-2026"),
        ({"law": LAW.replace(bew_gap_eur=1e6)}, "belongs to one plant"),
        ({"grid_share": 80}, "grid_share"),
    ],
)
def test_bad_requests(town, change, message):
    with pytest.raises(InputError, match=message):
        cheapest_plants(Candidates(units=[GAS]), town, **{"law": LAW, "shares": [0]} | change)


@pytest.mark.parametrize(
    ("lists", "message"),
    [
        ({"units": [GAS | {"heat_mw": 2, "max_mw": 3}]}, r"units\[1\].max_mw: cannot be combined"),
        ({"units": [GAS | {"max_m2": 3}]}, "max_m2: does not apply"),
        ({"units": [GAS | {"min_mw": 4, "max_mw": 3}]}, "min_mw: must not lie above"),
        ({"units": [GAS | {"maxmw": 3}]}, "Did you mean 'max_mw'"),
        ({"units": [{"type": "gas_engine", "min_load": 0}]}, "min_load: must lie above 0"),
        ({"units": [GAS, GAS]}, "occurs 2 times"),
        ({"units": [GAS], "stores": [{"hours": 2}, "pit"]}, "must be alone"),
    ],
)
def test_bad_candidates(lists, message):
    with pytest.raises(InputError, match=message):
        Candidates(**lists)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_branching_finds_what_trying_everything_does(seed):
    rng, model = np.random.default_rng(seed), Sparse()
    size, cost = np.sort(rng.uniform(0, 1, (2, 4, 3)))
    chosen, need = np.array([model.choice(3) for _ in range(4)]), 0.8 * size[:, -1].sum()
    model.require([(size, chosen)], low=need)
    model.minimise([(cost, chosen)])
    plans = [(range(4), options) for options in itertools.product(range(3), repeat=4)]
    best = min(cost[plan].sum() for plan in plans if size[plan].sum() >= need)
    found = model.solve(0.0, lambda _: np.ones(4))
    assert found.cost == pytest.approx(best) == found.bound
