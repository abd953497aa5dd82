"""A site's battery against hand calculations, and against HiGHS."""

import highspy
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from koppel import InputError
from koppel._typed import DoubtWarning
from koppel.studies.rural.battery import Terms, operate, size

# A kWh of battery costs 10 € a year, and nothing else does anything.
BARE = Terms(
    surcharge_eur_per_mwh=0,
    feed_in_eur_per_mwh=0,
    peak_charge_eur_per_kw=0,
    battery_eur_per_kwh=100,
    battery_life_a=10,
    interest=0,
    battery_operation_share=0,
    battery_kw_per_kwh=1,
    charge_efficiency=1,
    discharge_efficiency=1,
)
LOSSY = BARE.replace(charge_efficiency=0.8, discharge_efficiency=0.5)


def site_of(load, pv=0.0, price=100.0, step="h"):
    index = pd.date_range("2022", periods=len(load), freq=step, tz="UTC")
    return pd.DataFrame({"load_kw": load, "pv_kw": pv, "price_eur_per_mwh": price}, index)


def by_highs(site, terms, repeats, kwh=None, *, one_way=False, years=1):
    """The least annual cost. `one_way` adds the integers that keep meter and battery physical."""
    lp, hours = highspy.Highs(), (site.index[1] - site.index[0]).seconds / 3600
    lp.silent()
    lp.setOptionValue("mip_rel_gap", 1e-9)
    most = np.inf if terms.max_battery_kwh is None else terms.max_battery_kwh
    battery = lp.addVariable(0, most) if kwh is None else lp.addVariable(kwh, kwh)
    peaks, content = lp.addVariables(years), lp.addVariables(len(site))
    z, life = terms.interest, terms.battery_life_a
    annuity = z / (1 - (1 + z) ** -life) if z else 1 / life
    cost = terms.battery_eur_per_kwh * (annuity + terms.battery_operation_share) * battery
    cost += terms.peak_charge_eur_per_kw / years * peaks.sum()
    for t, (load, pv, price) in enumerate(site.to_numpy().tolist()):
        bought, sold, charged, given = lp.addVariables(4)
        lp.addConstr(bought - sold - charged + given == load - pv)
        gain = terms.charge_efficiency * charged - given * (1 / terms.discharge_efficiency)
        lp.addConstr(content[t] - content[t - 1] - hours * gain == 0)
        lp.addConstr(content[t] <= battery)
        lp.addConstr(bought <= peaks[t * years // len(site)])
        for flow in (charged, given):
            lp.addConstr(flow <= terms.battery_kw_per_kwh * battery)
        if one_way:
            lp.addConstr(given <= max(load - pv, 0))
            for forth, back in ((bought, sold), (charged, given)):
                way = lp.addBinary()
                lp.addConstrs(forth <= 3000 * way, back <= 3000 - 3000 * way)
        buy = price + terms.surcharge_eur_per_mwh
        cost += repeats * hours / 1000 * (buy * bought - terms.feed_in_eur_per_mwh * sold)
    lp.minimize(cost)
    assert lp.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return lp.getObjectiveValue()


@st.composite
def problems(draw, lowest_price, most_steps):
    rng, pick = np.random.default_rng(draw(st.integers(0, 10**6))), st.sampled_from
    count, step = draw(st.integers(2, most_steps)), draw(pick(["15min", "h"]))
    load = rng.uniform(0, 50, count) * (rng.random(count) < 0.9)
    pv = rng.uniform(0, draw(pick([0, 40, 120])), count) * (rng.random(count) < 0.5)
    price = lowest_price + rng.uniform(0, draw(pick([0, 100, 400])), count)
    terms = Terms(
        surcharge_eur_per_mwh=draw(pick([0, 50])),
        feed_in_eur_per_mwh=draw(pick([0, 30, 80])),
        peak_charge_eur_per_kw=draw(pick([0, 30, 150])),
        battery_eur_per_kwh=draw(pick([50, 300, 1500])),
        battery_life_a=draw(pick([7.5, 15])),
        interest=draw(pick([0, 0.05])),
        battery_kw_per_kwh=draw(pick([0.25, 1, 3])),
        charge_efficiency=draw(pick([0.8, 0.95, 1])),
        discharge_efficiency=draw(pick([0.7, 0.95, 1])),
        max_battery_kwh=draw(pick([None, None, 15])),
    )
    return site_of(load, pv, price, step), terms, draw(pick([100, 365]))


def check_physics(outcome, terms, start_kwh=None):
    flows = outcome.flows
    hours = (flows.index[1] - flows.index[0]).seconds / 3600
    gain = (
        flows.charge_kw * terms.charge_efficiency - flows.discharge_kw / terms.discharge_efficiency
    )
    before = flows.content_kwh.iloc[-1] if start_kwh is None else start_kwh
    np.testing.assert_allclose(before + hours * gain.cumsum(), flows.content_kwh, atol=1e-6)
    assert flows.content_kwh.between(-1e-7, outcome.battery_kwh + 1e-7).all()
    power_kw = flows.charge_kw + flows.discharge_kw
    assert power_kw.max() <= terms.battery_kw_per_kwh * outcome.battery_kwh + 1e-7
    assert (flows.export_kw <= (flows.pv_kw - flows.load_kw).clip(lower=0) + 1e-9).all()


@settings(max_examples=60)
@given(problems(80, 48), st.floats(0, 60).map(lambda kwh: round(kwh, 2)))
def test_it_equals_the_linear_programme(problem, kwh):
    site, terms, repeats = problem
    best, fixed = size(site, terms, repeats=repeats), operate(site, kwh, terms, repeats=repeats)
    assert best.annual_cost_eur == pytest.approx(by_highs(*problem), rel=1e-6, abs=1e-6)
    assert fixed.annual_cost_eur == pytest.approx(by_highs(*problem, kwh), rel=1e-6, abs=1e-6)
    assert best.gap_eur < 1e-3
    check_physics(best, terms)


@settings(max_examples=40)
@given(st.sampled_from([-150, -20, 10]).flatmap(lambda price: problems(price, 10)))
def test_at_low_prices_the_integer_optimum_lies_within_the_gap(problem):
    site, terms, repeats = problem
    best, true = size(site, terms, repeats=repeats), by_highs(*problem, one_way=True)
    slack = 1e-5 * abs(true) + 1e-3
    assert best.annual_cost_eur - best.gap_eur - slack <= true <= best.annual_cost_eur + slack
    check_physics(best, terms)


@settings(max_examples=15)
@given(problems(-20, 48), st.sampled_from([0, 5, 40]))
def test_every_control_is_physical_and_its_savings_add_up(problem, kwh):
    site, terms, repeats = problem
    none = operate(site, 0, terms, repeats=repeats)
    for control, start in {"foresight": None, "store_surplus": 0, "guard_peak": kwh}.items():
        run = operate(site, kwh, terms, control=control, repeats=repeats)
        check_physics(run, terms, start)
        assert run.net_saving_eur == pytest.approx(
            none.annual_cost_eur - run.annual_cost_eur, abs=1e-6
        )


def test_own_pv_by_hand():
    # 4 kWh of load take 8 of content and 10 of surplus, at 10 kW: so 10 kWh of battery.
    terms = LOSSY.replace(feed_in_eur_per_mwh=20)
    best = size(site_of([0, 4], [20, 0], 300), terms, repeats=200)
    assert best.battery_kwh == pytest.approx(10)
    assert best.savings() == pytest.approx({"peak": 0, "own_pv": 200 * (1.2 - 0.2), "timing": 0})
    assert best.annual_cost_eur == pytest.approx(100 - 200 * 10 * 0.02)
    assert (best.payback_a, best.cycles) == pytest.approx((5, 200 * 0.8))


def test_a_peak_by_hand():
    terms = BARE.replace(peak_charge_eur_per_kw=50, battery_operation_share=0.1)
    best = size(site_of([10, 10, 10, 30]), terms, repeats=1)
    assert (best.battery_kwh, best.peak_import_kw) == pytest.approx((15, 15))
    costs = {"purchases": 6, "feed_in": 0, "peak_charge": 750, "annuity": 150, "upkeep": 150}
    assert best.costs() == pytest.approx(costs)
    assert best.payback_a == pytest.approx(1500 / (750 - 150))


@pytest.mark.parametrize(("repeats", "kwh"), [(99, 0), (101, 5)])
def test_a_spread_pays_from_a_hundred_cycles(repeats, kwh):
    best = size(site_of([5, 5], price=[50, 150]), BARE, repeats=repeats)
    assert best.battery_kwh == pytest.approx(kwh, abs=1e-9)
    assert best.savings()["timing"] == pytest.approx(kwh * 0.1 * repeats)
    assert np.isfinite(best.payback_a) == bool(kwh)


@pytest.mark.parametrize("price", [10, [10, 20], [-50, 20]])
def test_bought_power_is_never_sold(price):
    terms = LOSSY.replace(feed_in_eur_per_mwh=300, battery_eur_per_kwh=1)
    best = size(site_of([0, 0], [0, 3], price), terms, repeats=4000)
    assert (best.battery_kwh, best.annual_cost_eur) == pytest.approx((0, -4000 * 0.9))


def test_no_energy_is_burnt_at_negative_prices():
    run = operate(site_of([5, 5], price=-100), 50, LOSSY, repeats=1)
    assert not (run.flows.charge_kw * run.flows.discharge_kw).any()
    assert size(site_of([5, 5], price=-100), LOSSY, repeats=4000).battery_kwh == 0


def test_it_still_charges_at_negative_prices():
    # 2 kWh of load take 5 from the grid, which earn 0.5 € and save 0.2.
    best = size(site_of([0, 2], price=[-100, 100]), LOSSY, repeats=100)
    assert (best.battery_kwh, best.annual_cost_eur) == pytest.approx((5, 50 - 50), abs=1e-6)
    assert best.gap_eur < 1e-3


@pytest.mark.parametrize(
    ("rule", "eur"), [("fixed", 160), ("not_at_negative_prices", 80), ("market", 120)]
)
def test_what_the_surplus_earns(rule, eur):
    terms = BARE.replace(feed_in_eur_per_mwh=80, feed_in_rule=rule)
    run = operate(site_of([0, 0], 1, [-30, 120]), 0, terms, repeats=1000)
    assert run.costs()["feed_in"] == pytest.approx(-eur)


def test_the_rules_by_hand():
    site = site_of([0, 0, 3, 9], [4, 4, 0, 0])
    run = operate(site, 5, BARE, control="store_surplus", repeats=1)
    assert run.flows.content_kwh.tolist() == [4, 5, 2, 0]
    # The limit is 20 − 8. At a quarter full it cuts only half, so the limit rises to 14.
    run = operate(site_of([18, 16, 0, 20, 0]), 8, BARE, control="guard_peak", repeats=1)
    assert run.flows.import_kw.tolist() == [12, 14, 8, 14, 6]


@pytest.mark.parametrize("control", ["store_surplus", "guard_peak"])
def test_a_rule_does_not_see_the_order_of_what_follows(control):
    site = site_of(*np.random.default_rng(0).uniform(0, 50, (3, 96)))
    other = site.iloc[[*range(48), *range(95, 47, -1)]].set_axis(site.index)
    one, two = (operate(s, 30, control=control, repeats=90).flows for s in (site, other))
    pd.testing.assert_frame_equal(one[:48], two[:48])


def test_each_year_has_its_own_peak():
    rng, terms = np.random.default_rng(1), Terms(battery_eur_per_kwh=100)
    site = site_of(rng.uniform(0, 50, 2 * 730) * np.repeat([1, 2], 730), step="12h")
    best = size(site, terms)
    assert best.battery_kwh > 0
    assert best.annual_cost_eur == pytest.approx(by_highs(site, terms, 0.5, years=2), rel=1e-6)


def test_the_step_does_not_matter():
    hourly = site_of(*np.random.default_rng(2).random((3, 48)) * [[50], [50], [300]])
    fine = site_of(*hourly.to_numpy().repeat(4, axis=0).T, step="15min")
    costs = [size(site, repeats=180).annual_cost_eur for site in (hourly, fine)]
    assert costs[0] == pytest.approx(costs[1], rel=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: size(site_of([1, 1])), "no whole number of years"),
        (lambda: size(site_of(np.ones(4 * 365 + 1), step="D")), "4 years. Give at most 3"),
        (lambda: size(site_of([1, -1]), repeats=1), "load_kw: must be a number of at least 0"),
        (lambda: size(site_of([1, 1], price=[1, np.nan]), repeats=1), "is nan at 2022-01-01 01"),
        (lambda: size(site_of([1, 1]).drop(columns="pv_kw"), repeats=1), "lacks .'pv_kw'"),
        (lambda: operate(site_of([1, 1]), -1, repeats=1), "battery_kwh"),
        (lambda: operate(site_of([1, 1]), 1, control="peak", repeats=1), "control"),
        (lambda: Terms(interest=5), "for 5 %, write 0.05"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_price_per_kwh_is_doubted():
    with pytest.warns(DoubtWarning, match="For 0.08 € per kWh, write 80"):
        Terms(feed_in_eur_per_mwh=0.08)
