"""Schedules by hand, against HiGHS, and the audit that every one of them passes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from koppel import InputError
from koppel.solvers import SolverError
from koppel.solvers import _commitment as commitment
from koppel.studies.district import Plant, Rules, concept, dispatch, scenario_rules, scenario_series
from koppel.studies.district._dispatch import _fast
from koppel.studies.district.operation._audit import audit
from koppel.studies.district.operation._setup import Setup

FREE = {"invest_eur_per_mw": 0, "fixed_eur_per_mw_a": 0, "variable_eur_per_mwh": 0}
BOILER = {
    "name": "Boiler",
    "kind": "gas_boiler",
    "heat_mw": 50,
    "efficiency": 0.95,
    "min_load": 0,
    **FREE,
}
TURBINE = {
    "name": "Turbine",
    "kind": "chp",
    "heat_mw": 20,
    "min_load": 0.5,
    "full_efficiency": 0.25,
    "least_efficiency": 0.25,
    "least_flue_loss": 0.125,
    "most_flue_loss": 0.125,
    "on_at_start": True,
    "start_mwh_per_mw": 100 / 8 / 20,  # 100 € a start
    **FREE,
}


@pytest.mark.slow
@pytest.mark.parametrize("method", ["fast", "milp", "rolling"])
@pytest.mark.parametrize(
    ("down_h", "heat", "cost"), [(1, [20, 0, 0, 20], 1262.11), (3, [20, 10, 10, 20], 1381.05)]
)
def test_four_hours_by_hand(hours, method, down_h, heat, cost):
    plant = Plant(units=[TURBINE | {"min_down_h": down_h}, BOILER])
    schedule = dispatch(plant, hours([20] * 4, [60, 0, 0, 60]), Rules(), method=method, prove=True)
    assert schedule.of("heat_mw")["Turbine"].tolist() == pytest.approx(heat)
    assert schedule.cost_eur == pytest.approx(cost, abs=0.01)
    assert schedule.totals()["starts"]["Turbine"] == (down_h == 1)
    assert schedule.bound_eur <= schedule.cost_eur + 1e-6


def test_the_store_by_hand(hours):
    # Only the unit's fixed 10 MW and the store's 10 MW each way can meet this load.
    store = {"capacity_mwh": 200, "flow_mw": 10, "min_load": 1}
    plant = Plant(units=[BOILER | {"heat_mw": 10, "min_load": 0.999}], store=store)
    schedule = dispatch(plant, hours([0, 20, 0], gas=[1, 1, 1]), Rules())
    assert schedule.store["content_mwh"].iloc[:2].tolist() == pytest.approx(
        [109.850, 99.694], abs=5e-4
    )


def random_case(seed, hours, count):
    rng = np.random.default_rng(seed)
    types = ["gas_engine", "combined_cycle", "back_pressure", "heat_pump", "heat_pump_with_boiler"]
    units = [
        {
            "type": name,
            "heat_mw": rng.uniform(20, 80),
            "min_up_h": int(rng.integers(1, 4)),
            "on_at_start": bool(rng.integers(2)),
        }
        for name in rng.choice(types, 2, replace=False)
    ]
    units += [
        {"type": "electrode_boiler", "heat_mw": 30},
        {"type": "gas_boiler", "heat_mw": 120, "min_load": 0.02},
    ]
    store = {"capacity_mwh": rng.uniform(20, 400), "loss_per_h": rng.choice([0.0005, 0.1])}
    plant = Plant(units=units, store=store if rng.random() < 0.7 else None)
    walk = rng.normal(size=(3, count)).cumsum(axis=1)
    heat = np.clip(rng.uniform(20, 90) + 6 * walk[0], 5, 140)
    series = hours(heat, 25 + 14 * walk[1], supply=np.clip(91 + 4 * walk[2], 62, 130))
    mode = rng.choice(["capped", "in_dispatch"])
    return plant, series, scenario_rules(rng.choice(["2016", "2026"])).replace(bonus_mode=str(mode))


@pytest.mark.slow
@settings(max_examples=12)
@given(seed=st.integers(0, 2**32))
def test_random_days_lie_between_the_bound_and_a_little_above_highs(hours, seed):
    case = random_case(seed, hours, 24)
    fast, best = dispatch(*case, prove=True), dispatch(*case, method="milp", gap=1e-7)
    slack = 1e-5 * abs(best.cost_eur)
    assert fast.bound_eur - slack <= best.cost_eur <= fast.cost_eur + slack
    # Without a store there is no grid, and the programme is exact.
    allowed = 0.3 * case[1]["heat_mw"].sum() if case[0].store else slack
    assert fast.cost_eur - best.cost_eur <= allowed


@pytest.mark.slow
@settings(max_examples=40)
@given(seed=st.integers(0, 2**32))
def test_random_weeks_pass_the_audit_and_scale(hours, seed):
    plant, series, rules = random_case(seed, hours, 168)
    schedule = dispatch(plant, series, rules, prove=True)
    assert schedule.bound_eur <= schedule.cost_eur + 1e-6 * abs(schedule.cost_eur)
    store = plant.store and plant.store.replace(capacity_mwh=4 * plant.store.capacity_mwh)
    large = Plant(
        units=[unit.replace(heat_mw=4 * unit.heat_mw) for unit in plant.units], store=store
    )
    scaled = dispatch(large, series.assign(heat_mw=4 * series["heat_mw"]), rules)
    assert scaled.cost_eur == pytest.approx(4 * schedule.cost_eur, rel=1e-9)


@pytest.mark.slow
def test_a_real_week_is_within_five_cents_of_highs():
    week = scenario_series("2016").iloc[105 * 24 : 112 * 24]
    fast, best = (
        dispatch(concept("A3+"), week, scenario_rules("2016"), method=m) for m in ("fast", "milp")
    )
    assert (fast.cost_eur - best.cost_eur) / week["heat_mw"].sum() <= 0.05


@pytest.mark.slow
def test_minimum_times_hold_across_the_joins_of_windows(hours):
    plant = Plant(
        units=[TURBINE | {"min_down_h": 30, "min_up_h": 9}, BOILER], store={"capacity_mwh": 30}
    )
    price = np.where((np.arange(130) > 44) & (np.arange(130) < 68), -50, 60)
    whole, rolled = (
        dispatch(plant, hours([20] * 130, price), Rules(), method=m) for m in ("milp", "rolling")
    )
    assert (~rolled.of("on")["Turbine"]).sum() >= 30
    assert rolled.cost_eur >= whole.bound_eur - 1e-6


def test_values_computed_in_stretches_give_the_same_schedule(hours, monkeypatch):
    case = random_case(3, hours, 400)
    whole = dispatch(*case)
    monkeypatch.setattr("koppel.solvers._commitment._solve._MEMORY_BYTES", 1)
    assert dispatch(*case).units.equals(whole.units)


def test_a_further_unit_never_raises_the_cost(hours):
    series = scenario_series("2016").iloc[:500]
    plant = concept("A2")
    more = plant.replace(units=[*plant.units, {"type": "heat_pump", "share": 0.2}])
    costs = [dispatch(one, series, scenario_rules("2026")).cost_eur for one in (plant, more)]
    assert costs[1] < costs[0]


@pytest.mark.slow
def test_a_plant_too_large_for_the_fast_method_rolls(hours):
    plant = Plant(
        units=[{"type": "back_pressure", "name": f"{n}", "heat_mw": 10 + n} for n in range(7)]
    )
    assert not commitment.fits(Setup(plant, Rules(), hours([30, 40])).problem())
    assert dispatch(plant, hours([30, 40]), Rules()).method == "rolling"


@pytest.mark.slow
def test_a_time_out_is_no_solution():
    week = scenario_series("2016").iloc[4000:4048]
    with pytest.raises(SolverError, match="time limit"):
        dispatch(concept("A1"), week, scenario_rules("2016"), method="milp", time_limit_s=0)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["fast", "milp"])
@pytest.mark.parametrize(
    ("heat", "plant", "message"),
    [
        ([20, 52, 60], {}, r"52 MW at 2016-01-01 01:00.*2 such hours.*2 MW are missing"),
        ([20, 4], {}, r"4 MW at 2016-01-01 01:00.*6 MW below"),
        ([20, 0, 20], {"min_down_h": 2}, r"2016-01-01 0[012]:00.*MW"),
        ([60] * 9, {"store": {"capacity_mwh": 20}}, "MW are missing"),
    ],
)
def test_a_load_that_cannot_be_met_names_hour_and_mw(hours, method, heat, plant, message):
    unit = BOILER | {"min_load": 0.2, "min_down_h": plant.get("min_down_h", 1)}
    with pytest.raises(InputError, match=message):
        dispatch(Plant(units=[unit], store=plant.get("store")), hours(heat), Rules(), method=method)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s: s.assign(heat_mw=[20, -1, 20]), "heat_mw is negative: -1 at 2016-01-01 01:00"),
        (lambda s: s.assign(price_eur_per_mwh=[1, 1, np.nan]), "price_eur_per_mwh is no number"),
        (lambda s: s.assign(supply_c=60.0), "supply_c is not above the return"),
        (lambda s: s.assign(supply_c=364.0), "too hot"),
        (lambda s: s.drop(columns="gas_eur_per_mwh"), "lack the columns gas_eur_per_mwh"),
        (lambda s: s.iloc[[0, 2]], "one hour"),
    ],
)
def test_bad_series(hours, change, message):
    with pytest.raises(InputError, match=message):
        dispatch(Plant(units=[BOILER]), change(hours([20] * 3)), Rules())


def spoil_power(operation):
    operation.flows[0, 1, operation.on[0].argmax()] += 1


def spoil_heat(operation):
    operation.flows[-1, 2, 5] += 1


def spoil_content(operation):
    operation.content_mwh[7] += 1


def spoil_status(operation):
    operation.on[0][operation.on[0].argmax()] = 0


@pytest.mark.parametrize(
    ("spoil", "rule"),
    [
        (spoil_power, "fuel line"),
        (spoil_heat, "heat balance"),
        (spoil_content, "store's balance"),
        (spoil_status, "standstill"),
        (lambda operation: operation._replace(cost_eur=operation.cost_eur + 500), "the flows cost"),
    ],
)
def test_the_audit_finds_a_spoilt_schedule(spoil, rule):
    setup = Setup(concept("A3"), scenario_rules("2016"), scenario_series("2016").iloc[:240])
    operation = _fast(setup, setup.problem())
    audit(setup, operation)
    with pytest.raises(SolverError, match=rule):
        audit(setup, spoil(operation) or operation)


def test_the_audit_finds_too_short_a_stop(hours):
    series = hours([20] * 4, [60, 0, 0, 60])
    quick, slow = (
        Setup(Plant(units=[TURBINE | {"min_down_h": h}, BOILER]), Rules(), series) for h in (1, 3)
    )
    with pytest.raises(SolverError, match="minimum times of 'Turbine' at 2016-01-01 03:00"):
        audit(slow, _fast(quick, quick.problem()))


@pytest.mark.slow
def test_rounding_leaves_no_trace_of_heat_that_would_count_as_running():
    july = scenario_series("2016").loc["2016-07"]
    factors = dispatch(concept("A1"), july, scenario_rules("2016")).load_factors()
    assert not ((factors != 0) & (factors.abs() < 1e-12)).any(axis=None)
