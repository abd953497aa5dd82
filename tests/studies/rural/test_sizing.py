import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from koppel import InputError
from koppel.solvers import SolverError
from koppel.studies.rural import Assumptions, operate, size
from koppel.studies.rural.profiles import village
from koppel.studies.rural.saturation import bounds


def series(values, step="15min"):
    return pd.Series(values, pd.date_range("2016", periods=len(values), freq=step, tz="UTC"), float)


def day(base_kw, peak_kw, quarters):
    residual = np.full(96, float(base_kw))
    residual[40 : 40 + quarters] = peak_kw
    return series(residual.clip(min=0)), series((-residual).clip(min=0))


def check_schedule(design):
    """Everything that a schedule must obey, from its flows alone."""
    flows, given, kwh = design.flows, design.assumptions, design.battery_kwh
    hours = (flows.index[1] - flows.index[0]) / pd.Timedelta("1h")
    slack = 1e-7 * max(flows.max(axis=None), 1)
    sources = flows.eval("pv_kw + import_kw + discharge_kw")
    sinks = flows.eval("load_kw + export_kw + charge_kw + curtailed_kw")
    assert np.abs(sources - sinks).max() <= slack
    gain = (
        given.charge_efficiency * flows["charge_kw"]
        - flows["discharge_kw"] / given.discharge_efficiency
    )
    before = np.roll(flows["content_kwh"], 1) * (1 - given.self_discharge_per_h) ** hours
    assert np.abs(flows["content_kwh"] - before - hours * gain).max() <= slack
    assert flows.min(axis=None) >= 0
    assert flows[["import_kw", "export_kw"]].max(axis=None) <= design.connection_kw + slack
    assert (
        flows[["charge_kw", "discharge_kw"]].max(axis=None)
        <= given.battery_kw_per_kwh * kwh + slack
    )
    assert flows["content_kwh"].min() >= given.min_state_of_charge * kwh - slack
    assert flows["content_kwh"].max() <= given.max_state_of_charge * kwh + slack
    assert (flows["curtailed_kw"] <= flows["pv_kw"] + slack).all()
    if design.method == "exact":
        assert (flows.eval("charge_kw * discharge_kw + import_kw * export_kw") == 0).all()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "highs"])
@pytest.mark.parametrize(
    ("profile", "weeks", "expected"),
    [
        ((100, 500, 4), 13, (118.384, 502.126, 13_073.34)),
        ((100, 500, 4), 0, (500, 0, 23_592.65)),
        ((100, 500, 1), 0, (104.612, 395.388, 23_016.45)),
        ((-100, -500, 4), 0, (100, 0, 17_165.91)),
        ((-100, -500, 8), 0, (500, 0, 23_908.95)),
    ],
)
def test_days_solved_by_hand(profile, weeks, expected, method):
    given = Assumptions(reserve_weeks=weeks, self_discharge_per_h=0)
    design = size(*day(*profile), given, repeats=366, method=method)
    assert (design.connection_kw, design.battery_kwh) == pytest.approx(expected[:2], abs=1e-3)
    assert design.annual_cost_eur == pytest.approx(expected[2], abs=0.01)
    check_schedule(design)


ASSUMPTIONS = st.fixed_dictionaries(
    {
        "reserve_weeks": st.sampled_from([0, 13, 15]),
        "self_discharge_per_h": st.sampled_from([0, 1e-5, 0.3]),
        "loss_eur_per_kwh": st.sampled_from([0, 0.065, 0.4]),
        "grid_eur_per_kw": st.sampled_from([500, 5000]),
        "charge_efficiency": st.sampled_from([1, 0.95, 0.6]),
        "discharge_efficiency": st.sampled_from([1, 0.9]),
        "min_state_of_charge": st.sampled_from([0.1, 0.2]),
        "battery_kw_per_kwh": st.sampled_from([0.1, 1, 4]),
        "existing_connection_kw": st.sampled_from([0, 60, 1000]),
        "max_battery_kwh": st.sampled_from([None, None, 0, 50]),
    }
)


def random_days(seed, step):
    rng = np.random.default_rng(seed)
    rounding = rng.choice([0.001, 50])  # whole blocks make ties
    load, pv = (
        rng.gamma(1, scale, 72) * (rng.random(72) < 0.7) for scale in rng.uniform(0, 150, 2)
    )
    return (series((values / rounding).round() * rounding, step) for values in (load, pv))


@pytest.mark.slow
@settings(max_examples=40)
@given(seed=st.integers(0, 2**32), fields=ASSUMPTIONS, step=st.sampled_from(["15min", "h"]))
def test_random_sizings_cost_what_the_one_piece_lp_finds(seed, fields, step):
    load, pv = random_days(seed, step)
    given = Assumptions(**fields)
    fast, plain = (size(load, pv, given, repeats=120, method=m) for m in ("exact", "highs"))
    assert fast.annual_cost_eur == pytest.approx(plain.annual_cost_eur, rel=1e-6, abs=1e-4)
    assert fast.gap <= 1e-7
    check_schedule(fast)
    check_schedule(plain)


def test_two_real_weeks_cost_what_the_one_piece_lp_finds():
    weeks = village(1000, 7).loc["2016-07-25":"2016-08-07"]
    fast, plain = (
        size(weeks["load_kw"], weeks["pv_kw"], repeats=26, method=m) for m in ("exact", "highs")
    )
    assert fast.annual_cost_eur == pytest.approx(plain.annual_cost_eur, rel=1e-7)
    assert fast.battery_kwh > 100


def sized(base_mwh, saturation, machine=True, **changes):
    year = village(base_mwh, saturation, machine=machine)
    return size(year["load_kw"], year["pv_kw"], Assumptions(**changes))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ((1000, 7, True), (1124.1, 982, 62_585)),
        ((1000, 2.5, False), (293.1, 1007, 21_664)),
        ((2000, 1, True), (1385.2, 654, 70_122)),
        ((2000, 10, True), (2771.1, 1996, 167_209)),
    ],
)
def test_whole_years_match_a_separate_solution_by_highs(case, expected):
    design = sized(*case)
    assert design.annual_cost_eur == pytest.approx(expected[2], abs=1)
    assert design.connection_kw == pytest.approx(expected[0], rel=1e-3)  # the optimum is flat
    assert design.battery_kwh == pytest.approx(expected[1], rel=1e-2)
    assert design.connection_kw <= bounds(*case[:2], machine=case[2]).upper_kw
    check_schedule(design)
    kwh, losses = design.annual_kwh(), sum(design.loss_shares().values())
    used = kwh["load"] + kwh["export"] * (1 - design.assumptions.grid_loss_share)
    assert kwh["generation"] == pytest.approx(used + losses * kwh["generation"], rel=1e-9)


def test_without_the_machine_everything_scales():
    small, large = sized(500, 4, False), sized(1500, 4, False)
    assert large.annual_cost_eur == pytest.approx(3 * small.annual_cost_eur, rel=1e-7)
    assert large.connection_kw == pytest.approx(3 * small.connection_kw, rel=1e-3)


def test_more_reserve_never_raises_the_cost_or_shrinks_the_battery():
    designs = [sized(1000, 4, reserve_weeks=weeks) for weeks in (0, 10, 13, 14)]
    assert np.all(np.diff([design.annual_cost_eur for design in designs]) < 0)
    assert np.all(np.diff([design.battery_kwh for design in designs]) > 0)
    assert designs[0].battery_kwh < 25
    year = village(1000, 4)
    plain = operate(year["load_kw"], year["pv_kw"], 1400, 0, Assumptions(reserve_weeks=0))
    assert designs[0].annual_cost_eur < plain.annual_cost_eur


def test_an_export_limit_is_exceeded_for_as_long_as_building_would_not_pay():
    design = sized(1000, 7, False, max_battery_kwh=0)
    surplus = design.flows.eval("pv_kw - load_kw") - design.connection_kw
    # The optimum is so flat that the proven gap leaves a few hundredths of a kW open.
    assert (surplus > 0.1).sum() / 4 <= 617.5 <= (surplus > -0.1).sum() / 4


def test_neither_the_step_nor_repeating_the_year_matters():
    hourly = village(1000, 7).resample("h").mean()
    quarters = [series(np.repeat(hourly[name], 4).to_numpy()) for name in ("load_kw", "pv_kw")]
    twice = [series(np.tile(hourly[name][:8760], 2), "h") for name in ("load_kw", "pv_kw")]
    cost = size(hourly["load_kw"], hourly["pv_kw"]).annual_cost_eur
    assert size(*quarters).annual_cost_eur == pytest.approx(cost, rel=1e-6)
    once = size(hourly["load_kw"][:8760], hourly["pv_kw"][:8760])
    assert size(*twice).annual_cost_eur == pytest.approx(once.annual_cost_eur, rel=1e-7)


def test_an_existing_connection_is_free():
    design = size(*day(100, 500, 4), Assumptions(existing_connection_kw=630), repeats=366)
    assert (design.connection_kw, design.battery_kwh, design.costs()["connection"]) == (630, 0, 0)


def test_nothing_at_all_costs_nothing():
    assert size(*day(0, 0, 1), repeats=366).annual_cost_eur == 0


def test_dear_curtailment_goes_to_highs_and_reports_what_it_burns():
    given = Assumptions(curtailment_eur_per_kwh=0.5)
    design = operate(*day(-100, -500, 8), 100, 200, given, repeats=366)
    assert design.method == "highs"
    assert design.burnt_kwh() > 0
    with pytest.raises(InputError, match="use 'highs'"):
        size(*day(-100, -500, 8), given, repeats=366, method="exact")


def test_a_time_out_is_an_error():
    with pytest.raises(SolverError, match="time limit"):
        size(*day(100, 500, 4), repeats=366, method="highs", time_limit_s=0)


def test_a_battery_that_pays_for_itself_names_the_limit():
    with pytest.raises(InputError, match=r"reserve_weeks below 15\.24, or set max_battery_kwh"):
        size(*day(100, 500, 4), Assumptions(reserve_weeks=16), repeats=366)


@pytest.mark.slow
@pytest.mark.parametrize("cap_kwh", [800, 1e5])
def test_a_capped_battery_may_earn_more_than_everything_costs(cap_kwh):
    given = Assumptions(reserve_weeks=50, max_battery_kwh=cap_kwh)
    fast, plain = (
        size(*day(100, 500, 4), given, repeats=366, method=m) for m in ("exact", "highs")
    )
    assert fast.battery_kwh == pytest.approx(cap_kwh)
    assert fast.annual_cost_eur == pytest.approx(plain.annual_cost_eur, rel=1e-6)
    assert fast.annual_cost_eur < 0


def test_given_sizes_that_fall_short_name_the_step():
    with pytest.raises(InputError, match="200 kW are missing at 2016-01-01 10:00"):
        operate(*day(100, 500, 4), 300, 0, repeats=366)


LOAD, PV = day(100, 500, 4)


@pytest.mark.parametrize(
    ("load", "pv", "message"),
    [
        (LOAD, PV, "cover 1 days from 2016-01-01.*no whole number of years"),
        (LOAD, PV[:-1], "same time stamps.*96 steps.*95 steps"),
        (LOAD, PV.shift(freq="366D"), "same time stamps.*2016-01-01.*2017-01-01"),
        (
            LOAD.mask(LOAD > 100).rename("farm.csv"),
            PV,
            r"farm.csv.*nan at 2016-01-01 10:00.*4 steps",
        ),
        (LOAD, PV - 1, "pv_kw: must be a number of at least 0"),
        (LOAD.tz_localize(None), PV, "zone"),
    ],
)
def test_bad_series(load, pv, message):
    with pytest.raises(InputError, match=message):
        size(load, pv)


@pytest.mark.parametrize(
    "field",
    [
        {"battery_life_a": 0},
        {"charge_efficiency": 0},
        {"discharge_efficiency": 1.1},
        {"max_state_of_charge": 0.05},
        {"interest": 5},
        {"grid_eur_per_kw": -1},
    ],
)
def test_bad_assumptions_name_the_field(field):
    with pytest.raises(InputError, match=f"^{next(iter(field))}: "):
        Assumptions(**field)


def test_the_printed_annual_costs():
    given = Assumptions()
    assert given.grid_eur_per_kw_a == pytest.approx(37.38837, abs=1e-5)
    assert given.battery_eur_per_kwh_a == pytest.approx(36.56867, abs=1e-5)
    assert given.reserve_eur_per_kwh_a == pytest.approx(31.2)
    assert given.flow_prices() == pytest.approx((0.0047799, 0.0044525, 0.0063375, 0.065), abs=1e-7)
