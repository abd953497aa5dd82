"""Each rule of "law-2026" against a calculation by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from koppel import InputError
from koppel.studies.district import (
    Law,
    Plant,
    dispatch,
    evaluate,
    rule_error_eur_per_mwh,
    scenario_rules,
    terms,
)
from koppel.studies.district._dispatch import _solve
from koppel.studies.district.law import _acts as acts
from koppel.studies.district.law._rules import law_table
from koppel.studies.district.money._account import Account
from koppel.studies.district.money._steering import Pieces, steered
from koppel.studies.district.operation._setup import Setup

YEAR = 8760
LAW = scenario_rules("law-2026")
PLAIN = LAW.replace(interest=0)  # Each of 20 years then weighs a twentieth.
FREE = {
    "invest_eur_per_mw": 0,
    "fixed_eur_per_mw_a": 0,
    "variable_eur_per_mwh": 0,
    "start_mwh_per_mw": 0,
    "min_down_h": 1,
}
BOILER = FREE | {"type": "gas_boiler", "heat_mw": 1, "min_load": 0, "efficiency": 1}
ELECTRODE = BOILER | {"type": "electrode_boiler"}
# 0.4 MW of power and 0.5 MW of heat from 1 MW of fuel.
ENGINE = FREE | {"type": "gas_engine", "heat_mw": 0.5, "full_efficiency": 0.4}
ENGINE |= {"least_efficiency": 0.4, "least_flue_loss": 0.1, "most_flue_loss": 0.1}
ENGINE_BONUS = (50 * 80 + 50 * 60 + 150 * 50 + 150 * 44) / 400
GAS = (35 + 6) / 0.903 + 65 * 0.2009  # per net MWh, without tax
BOILER_HEAT = GAS + 5.5 / 0.903


def pump(cop, **more):
    """From 10 to 91 °C, at any load."""
    share = {"carnot_share": cop * 81 / 364.15, "min_load_cop_share": 1, "min_load": 0}
    return FREE | {"type": "heat_pump", "heat_mw": 1, "costs_per_heat": True} | share | more


@pytest.fixture
def run(hours):
    def outcome(units, heat=1.0, price=50.0, law=PLAIN, store=None, **more):
        series = hours(np.broadcast_to(heat, YEAR), price, gas=35.0, **more)
        schedule = dispatch(Plant(units=units, store=store), series, law)
        return schedule, evaluate(schedule)

    return outcome


def first(count, then, otherwise=0.0):
    return np.where(np.arange(YEAR) < count, then, otherwise)


def test_every_item_has_a_source_a_date_and_a_status_and_can_be_changed():
    table = law_table()
    assert table["date"].astype(str).str.fullmatch(r"20\d\d(-\d\d){0,2}").all()
    assert set(table["status"]) == {"statute", "secondary", "unconfirmed"}
    assert (table["status"][table["origin"].str.contains("assumption")] == "unconfirmed").all()
    for name, value in table["value"].drop("gas_eur_per_mwh").items():
        is_switch = table["unit"][name] == "yes/no"
        new = 1 - value if is_switch else value + 1 if value > 1 else value + 0.05
        law = terms.chosen_rules("law-2026", {}, changes=f"{name}: {new:.10g}")
        assert getattr(law, name) == pytest.approx(new)
        assert [*terms.law_items(law).query("status == 'yours'").index] == [name]


@pytest.mark.parametrize(
    ("chp_mw", "eur_per_mwh"),
    [
        (0.05, 160),
        (0.1, (80 + 60) / 2),
        (0.5, (4000 + 3000 + 7500 + 11000) / 500),
        (0.501, 0),
        (50, 0),
        (100, (4000 + 3000 + 7500 + 1750 * 44 + 98000 * 34) / 100_000),
    ],
)
def test_bonus_by_slice_and_none_without_a_tender(chp_mw, eur_per_mwh):
    assert acts.bonus(LAW, chp_mw) == pytest.approx(eur_per_mwh)


def test_an_award_pays_in_the_tenders_range_only():
    law = LAW.replace(has_tender_award=True)
    assert [acts.bonus(law, mw) for mw in (0.5, 2, 50)] == pytest.approx([51, 50.2, 50.2])
    assert acts.bonus(LAW.replace(bonus_eur_per_mwh=70), 2) == 70


def test_units_of_one_site_count_as_one(run):
    schedule, outcome = run([ENGINE, ENGINE | {"name": "Second"}])
    assert outcome.bonus_eur == 0
    assert "0.8 MW gets no bonus" in terms.law_remarks(schedule)[0]


def test_bonus_hours_fall_by_year_and_end_at_30000():
    assert [*acts.bonus_hours(LAW, 8000)] == [3300, 3100, 2900, 2700, *[2500] * 7, 500, *[0] * 8]
    assert [*acts.bonus_hours(LAW, 2000)] == [2000] * 15 + [0] * 5
    assert [*acts.bonus_hours(LAW.replace(first_year=2029), 2600)[:2]] == [2600, 2500]


@pytest.mark.parametrize("award", [{"bonus_eur_per_mwh": 50.2}, {"has_tender_award": True}])
def test_an_award_pays_for_3500_hours_in_every_year(run, award):
    """0.8 MW of power all year: eight years of 3,500 hours, and 2,000 in the ninth."""
    _, outcome = run([ENGINE | {"heat_mw": 1}], law=LAW.replace(**award))
    paid_h = sum(3500 / 1.05**year for year in range(1, 9)) + 2000 / 1.05**9
    assert outcome.bonus_eur == pytest.approx(50.2 * 0.8 * paid_h)


def test_bonus_is_discounted_year_by_year(run):
    paid_h = [3300, 3100, 2900, 2700, *[2500] * 7, 500]
    worth_h = sum(h / 1.05**year for year, h in enumerate(paid_h, 1))
    assert run([ENGINE], 0.5, law=LAW)[1].bonus_eur == pytest.approx(0.4 * ENGINE_BONUS * worth_h)


@pytest.mark.parametrize("price", [0.0, -5.0])
def test_no_bonus_at_prices_of_zero_or_below(run, price):
    _, outcome = run([ENGINE], 0.5, first(1000, 0.01, price))
    assert outcome.bonus_eur == pytest.approx(20 * 1000 * 0.4 * ENGINE_BONUS)


def test_no_bonus_on_power_whose_heat_is_thrown_away(run):
    _, outcome = run([ENGINE | {"most_flue_loss": 0.4}], first(1000, 0.25), 500.0)
    assert outcome.cash_flow_eur["power_sales"].sum() == pytest.approx(1000 * 0.4 * 500)
    assert outcome.bonus_eur == pytest.approx(20 * 1000 * 0.25 * 0.8 * ENGINE_BONUS)


def test_gas_is_priced_and_taxed_by_its_gross_value(run):
    costs = run([BOILER])[1].costs_eur.sum() / YEAR
    assert [*costs[["fuel", "tax", "co2"]]] == pytest.approx([45.4042, 6.0908, 13.0585], abs=1e-4)


@pytest.mark.parametrize(
    ("is_free", "flue_loss", "tax"), [(False, 0.1, 0), (True, 0.1, 5.5 - 4.42), (True, 0.35, 5.5)]
)
def test_gas_tax_refunds_of_chp(run, is_free, flue_loss, tax):
    engine = ENGINE | {"least_flue_loss": flue_loss, "most_flue_loss": flue_loss}
    schedule, outcome = run([engine], 0.5, law=PLAIN.replace(chp_power_is_tax_free=is_free))
    gross_mwh = schedule.totals()["fuel_mwh"].sum() / 0.903
    assert outcome.costs_eur["tax"].sum() == pytest.approx(tax * gross_mwh)


@pytest.mark.parametrize(("boiler_mw", "eur_per_t"), [(18.9, 55), (19.1, 80)])
def test_co2_is_the_eus_from_20_mw_of_firing(run, boiler_mw, eur_per_t):
    law = PLAIN.replace(co2_national_eur_per_t=55, co2_eu_eur_per_t=80)
    schedule, outcome = run([ENGINE, BOILER | {"heat_mw": boiler_mw}], law=law)
    tonnes = 0.2009 * schedule.totals()["fuel_mwh"].sum()
    assert outcome.costs_eur["co2"].sum() == pytest.approx(eur_per_t * tonnes)
    assert terms.prices_used(schedule)["co2_eur_per_t"] == eur_per_t


def test_wood_pays_no_gas_charges(run):
    wood = BOILER | {"type": "wood_boiler", "fuel_eur_per_mwh": 30}
    assert run([wood])[1].lcoh_eur_per_mwh == pytest.approx(30)


@pytest.mark.parametrize(
    ("unit", "changes", "mwh", "per_mwh"),
    [
        (ELECTRODE, {}, 8760, 20.5 + 1.1 + 4.46 + 9.41),
        (ELECTRODE, {"industry_heat_share": 0.25}, 8760, 15.5 + 1.1 + 4.46 + 9.41),
        (pump(2), {}, 4380, 20.5 + 1.1),
        (pump(2), {"heat_pumps_are_exempt": False}, 4380, 20.5 + 1.1 + 4.46 + 9.41),
    ],
)
def test_power_tax_and_levies(run, unit, changes, mwh, per_mwh):
    _, outcome = run([unit], law=PLAIN.replace(**changes))
    special = 1000 * 15.59 + (mwh - 1000) * 0.5
    assert outcome.costs_eur["levies"].sum() == pytest.approx(per_mwh * mwh + special)


@pytest.mark.parametrize(("use_h", "eur"), [(2499, 20_000 + 2499 * 60), (2500, 100_000 + 25_000)])
def test_grid_fees_split_at_2500_hours(run, use_h, eur):
    _, outcome = run([ELECTRODE], first(use_h, 1.0), law=PLAIN.replace(grid_long_eur_per_kw=100))
    assert outcome.costs_eur["grid_fees"].sum() == pytest.approx(eur)


def test_given_levies_replace_all_charges_on_power(run):
    _, outcome = run([ELECTRODE], law=PLAIN.replace(levies_eur_per_mwh=40))
    assert outcome.lcoh_eur_per_mwh == pytest.approx(50 + 40)


@pytest.mark.parametrize("scop", [2.5, 3, 4.5])
def test_heat_pump_support_is_the_programmes_formula(scop):
    cents = (5.5 - (6.8 - 17 / scop) * 0.75) * scop / (scop - 1)
    assert acts.heat_pump_support(LAW, scop) == pytest.approx(10 * cents)


def test_heat_pump_support_has_a_least_scop_and_a_highest_rate():
    assert acts.heat_pump_support(LAW, 2.49) == 0
    assert acts.heat_pump_support(LAW.replace(bew_least_scop=2), 2) == 92


@pytest.mark.parametrize("price", [200.0, 20.0])
def test_support_runs_ten_years_and_pays_at_most_90_percent_of_power(run, price):
    _, outcome = run([pump(4)], price=price)
    by_formula = (4 + 127.5 / 4) * YEAR
    power_eur = 2190 * (price + 20.5 + 1.1 + 10) + 1000 * 15.59 + 1190 * 0.5 + 250 * 145
    assert outcome.bew_eur == pytest.approx(10 * (by_formula if price > 100 else 0.9 * power_eur))


def test_solar_heat_gets_10_eur_for_ten_years(run):
    field = FREE | {"type": "solar_field", "heat_mw": 5}
    _, outcome = run([field], temp_air=20.0, effective_irradiance=800.0)
    assert outcome.bew_eur == pytest.approx(10 * 10 * YEAR)


@pytest.mark.parametrize(
    ("changes", "grant", "bew"),
    [
        ({}, 440e3, 440e3 + 10 * 35.875 * YEAR),
        ({"bew_max_eur": 300e3, "bew_a": 0}, 300e3, 300e3),
        ({"bew_gap_eur": 100e3}, 100e3, 100e3),
        ({"bew_gap_eur": 500e3}, 440e3, 500e3),
    ],
)
def test_investment_grant_is_for_renewable_units_and_their_store(run, changes, grant, bew):
    units = [pump(4, invest_eur_per_mw=1e6), BOILER | {"invest_eur_per_mw": 1e5}]
    store = {"capacity_mwh": 1, "invest_eur_per_mwh": 1e5, "loss_per_h": 0}
    law = PLAIN.replace(gas_grid_eur_per_mwh=100, **changes)
    _, outcome = run(units, price=200.0, law=law, store=store)
    assert (outcome.grant_eur, outcome.bew_eur) == pytest.approx((grant, bew), rel=1e-4)
    assert outcome.investment_eur == pytest.approx(1.2e6 - grant)


@pytest.mark.parametrize(
    ("invest_eur", "m3", "chp", "renewable", "eur"),
    [
        (1e6, 1000, 0.6, 0, 250_000),
        (5e5, 1000, 0.6, 0, 150_000),
        (2e4, 50, 0.6, 0, 12_500),
        (1e8, 1e5, 0.6, 0, 1e7),
        (1e6, 1000, 0.5, 0, 0),
        (1e6, 1000, 0.1, 0.5, 250_000),
        (1e6, 1000, 0.09, 0.9, 0),
    ],
)
def test_store_grant(invest_eur, m3, chp, renewable, eur):
    assert acts.store_grant_eur(LAW, invest_eur, m3, chp, renewable) == pytest.approx(eur)


def test_a_store_on_chp_gets_that_grant_and_one_on_a_boiler_none(run):
    store = {"capacity_mwh": 4, "kwh_per_m3": 40, "invest_eur_per_mwh": 1e5, "loss_per_h": 0}
    grants = [run([unit], 0.5, store=store)[1].grant_eur for unit in (ENGINE, BOILER)]
    assert grants == pytest.approx([100 * 250, 0])


@pytest.mark.parametrize(("life_a", "eur_per_a"), [(10, 1e5), (25, 4e4)])
def test_each_unit_is_written_off_over_its_own_life(run, life_a, eur_per_a):
    _, outcome = run([BOILER | {"invest_eur_per_mw": 1e6, "life_a": life_a}])
    assert outcome.costs_eur.sum().sum() == pytest.approx(BOILER_HEAT * YEAR + eur_per_a)
    assert outcome.npv_eur == pytest.approx(20 * (100 * YEAR - outcome.costs_eur.sum().sum()))


def test_the_bonus_draws_the_engine_into_as_many_hours_as_it_pays_for(run):
    """Power is worth 0.01 €/MWh less in each hour, and pays without a bonus for 1,000 hours."""
    even = (GAS - 0.5 * BOILER_HEAT) / 0.4
    schedule, _ = run([ENGINE, BOILER], 0.5, np.maximum(even + 10 - 0.01 * np.arange(YEAR), 1))
    assert schedule.totals()["full_load_h"]["Gas engine"] == pytest.approx(1500, abs=270)


@pytest.mark.parametrize(("cheap_h", "full_load_h"), [(100, 0), (1000, 1000)])
def test_an_electrode_boiler_runs_only_if_it_earns_its_peak_charge(run, cheap_h, full_load_h):
    """Each such hour saves 64.6 + 150 − 51.1 − 60 = 103 €, against 20,000 € for the peak."""
    schedule, _ = run([ELECTRODE, BOILER], price=first(cheap_h, -150.0, 100.0))
    assert schedule.totals()["full_load_h"]["Electrode boiler"] == pytest.approx(full_load_h)
    assert rule_error_eur_per_mwh(schedule) < 1.6  # the first power's levy, 15,090 €, is not seen


def test_a_few_hours_of_load_do_not_set_the_peak(run):
    schedule, _ = run([pump(4, heat_mw=2), BOILER], first(50, 2.0, 1.0))
    assert -schedule.of("power_mw").min().min() == pytest.approx(0.25, abs=0.003)


def test_the_error_is_what_a_plan_for_each_year_saves(run):
    """The pump's heat costs 75 €/MWh less 35.875 for ten years, and runs for all twenty."""
    law = PLAIN.replace(levies_eur_per_mwh=0)
    schedule, outcome = run([pump(4), BOILER], price=300.0, law=law)
    assert outcome.lcoh_eur_per_mwh == pytest.approx(75 - 35.875 / 2)
    assert rule_error_eur_per_mwh(schedule) == pytest.approx((75 - BOILER_HEAT) / 2)


@settings(max_examples=3)
@given(st.integers(0, 10**6))
def test_no_plan_beats_the_bound(hours, seed):
    """Rival plans come from other rules, and are valued under the true ones."""
    rng = np.random.default_rng(seed)
    series = hours(rng.uniform(0.3, 2, 48), rng.normal(rng.uniform(20, 120), 60, 48), gas=35.0)
    plant = Plant(units=[ENGINE, pump(rng.uniform(2, 4)), ELECTRODE, BOILER | {"heat_mw": 2}])
    schedule, account = dispatch(plant, series, LAW), Account(Setup(plant, LAW, series), LAW)
    error_eur = rule_error_eur_per_mwh(schedule) * account.repeats * series["heat_mw"].sum()
    for _ in range(3):
        other = LAW.replace(
            grid_short_eur_per_kw=rng.uniform(0, 200),
            grid_long_eur_per_kw=rng.uniform(0, 400),
            bonus_eur_per_mwh=rng.uniform(0, 100),
            bew_a=int(rng.integers(21)),
        )
        rival_eur = account.cost_eur(dispatch(plant, series, other))
        assert rival_eur >= account.cost_eur(schedule) - error_eur - 1e-3


def test_highs_is_steered_alike_in_each_window(hours):
    series = hours(first(1, 2.0, 1.0)[:80], 60 + 70 * np.sin(np.arange(80) / 4), gas=35.0)
    plant = Plant(units=[ENGINE, pump(3, heat_mw=2), BOILER | {"heat_mw": 2}])
    pieces = Pieces(0.5, 0.6, frozenset(["Heat pump"]), True, False, peak_mw=0.3)
    setup = steered(Account(Setup(plant, LAW, series), LAW), pieces)
    fast, exact = (_solve(setup, method, gap=1e-9) for method in ("fast", "rolling"))
    assert exact.cost_eur == pytest.approx(fast.cost_eur, rel=1e-5)
    assert exact.of("power_mw").min().min() == pytest.approx(-0.3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"slice_2_kw": 40}, "must rise"),
        ({"bonus_mode": "uncapped"}, "bonus_mode: is for the report's scenarios"),
        ({"bew_invest_share": 40}, "for 40 %, write 0.4"),
        ({"first_year": 2020}, "first_year"),
    ],
)
def test_impossible_rules_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Law(**changes)
