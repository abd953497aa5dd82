"""The modules against the report's printed checks, and against hand examples."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from koppel import InputError
from koppel.report._scorecard.verdicts import read_published
from koppel.studies.national import load_scenario
from koppel.studies.national._dispatch import engine
from koppel.studies.national._dispatch.loop import run_steps
from koppel.studies.national._sizing import size_sources
from koppel.studies.national._state import Flow, Loads, Step, Tank
from koppel.studies.national.checks import module_checks
from koppel.studies.national.residual import plant_output_gw, shift_load
from koppel.studies.national.scenario import GENERATORS

PRINTED = read_published("national-balance")
SEEDS = st.integers(0, 2**32)


@pytest.mark.parametrize("id", sorted(module_checks().keys() - {"selfdis_rate"}))
def test_each_module_gives_the_printed_value(id):
    value, tolerance = (float(PRINTED[id][key]) for key in ("value", "tolerance"))
    assert module_checks()[id] == pytest.approx(value, abs=tolerance)


def test_compound_self_discharge_takes_a_year_of_365_days():
    assert module_checks()["selfdis_rate"] == pytest.approx(0.000466, abs=5e-7)


def one_step(residual_gw, *, battery_gwh=0.0, ch4_gwh=0.0):
    """The uncompiled loop on the report's system, with 35 GW for hydrogen vehicles."""
    keys = ("h2_store", "ch4_store")
    scenario = load_scenario().changed(
        **{key: {"self_discharge": 0} for key in keys},
        electric_stores=[{"type": key, "self_discharge": 0} for key in ("battery", "pumped_hydro")],
    )
    now, tanks = Step(ch4_store=Tank(ch4_gwh)), [Tank(battery_gwh), Tank()]
    generated = [Flow(), Flow(), Flow()]
    run_steps.py_func(
        engine.system_of(scenario),
        [engine.store_of(scenario, store) for store in scenario.electric_stores],
        [engine.unit_of(scenario, key) for key in GENERATORS],
        *([Loads(h2_mobility=35)], [residual_gw], [0], [now], tanks, generated),
    )
    return now, tanks, generated


def test_a_surplus_step_by_hand():
    now, tanks, _ = one_step(100)
    levels = [tank.level_gwh for tank in (*tanks, now.h2_store, now.ch4_store)]
    assert levels == pytest.approx([9, 7.568, 3.7883, 12.1694], abs=1e-4)
    ends = now.residual_gw, now.losses_gw, now.waste_gw
    assert ends == pytest.approx((3.0933, 29.3810, 2.6185), abs=1e-4)


def test_a_deficit_step_by_hand():
    now, tanks, generated = one_step(-60, battery_gwh=10, ch4_gwh=100)
    flows = now.h2_import.output_gw, tanks[0].discharge_gw, generated[2].output_gw
    assert flows == pytest.approx((35, 9, 21.6))
    ends = now.residual_gw, now.losses_gw, now.waste_gw, now.ch4_store.level_gwh
    assert ends == pytest.approx((-30.29, 34.29, 25.92, 46))


def test_shifting_by_hand():
    added = shift_load(np.array([-10.0, 4, 10]), np.full(3, 5.0), 2)
    assert (50 + added).tolist() == [45, 54, 51]


@given(SEEDS, st.floats(0, 0.5), st.integers(0, 30))
def test_shifting_keeps_energy_and_never_widens_a_gap(seed, share, window):
    residual, load = np.random.default_rng(seed).normal([[0], [50]], 8, (2, 100))
    added = shift_load(residual, share * load, window)
    assert added.sum() == pytest.approx(0, abs=1e-9)
    assert np.all(np.abs(added) <= share * load + 1e-9)
    assert np.all(np.abs(residual - added) <= np.abs(residual) + 1e-9)


@pytest.mark.parametrize(
    ("budget_gwh", "cap", "expected"),
    [(20, "scale", [15, 5, 0]), (24, "ceiling", [14, 10, 0]), (41, "scale", [30, 10, 0])],
)
def test_the_co2_cap_by_hand(budget_gwh, cap, expected):
    output = plant_output_gw(np.array([-40.0, -10, 5]), 30, budget_gwh / 3, cap)
    assert output == pytest.approx(expected)


@pytest.mark.parametrize(
    ("least", "most", "rule", "expected", "outcome"),
    [
        ([0, 0], [9, 9], "symmetric", [3, 1], "within limits"),
        ([0, 0], [2, 9], "symmetric", [2, 2], "within limits"),
        ([0, 0], [2, 1], "symmetric", [8 / 3, 4 / 3], "limits raised"),
        ([0, 0], [2, 1], "offshore", [2, 2], "limits raised"),
        ([3, 3], [9, 9], "symmetric", [3, 3], "oversupplied"),
    ],
)
def test_sizing_by_hand(least, most, rule, expected, outcome):
    per_unit, load = np.tile(np.eye(2), (2, 1)), np.array([3.0, 1, 3, 1])
    sizing = size_sources(per_unit, load, np.array(least), np.array(most), rule)
    assert (sizing.capacity_gw, sizing.outcome) == (pytest.approx(expected), outcome)


def test_sources_that_are_alike_or_yield_nothing():
    per_unit, least = np.array([[1.0, 0, 1], [0.5, 0, 0.5]]), np.array([0.0, 1, 0])
    gw = size_sources(per_unit, np.full(2, 3.0), least, np.full(3, 3.0)).capacity_gw
    assert (gw[0] + gw[2], gw[1]) == pytest.approx((4, 1))
    with pytest.raises(InputError, match="raises only what yields nothing"):
        size_sources(per_unit, np.full(2, 30.0), least, np.full(3, 3.0), "offshore")


@given(SEEDS)
def test_sizing_is_no_worse_than_scipys(seed):
    rng = np.random.default_rng(seed)
    per_unit, load = rng.uniform(0, 1, (40, 3)), rng.uniform(1, 2, 40)
    least, most = rng.uniform(0, 0.6, 3), rng.uniform(1.5, 2.5, 3)
    sums, wanted = per_unit.cumsum(axis=0), load.cumsum()

    def norm(x):
        return np.linalg.norm(sums @ x - wanted)

    ours = size_sources(per_unit, load, least, most).capacity_gw
    balance = {"type": "eq", "fun": lambda x: sums[-1] @ x - wanted[-1]}
    theirs = minimize(
        norm, most, bounds=np.transpose([least, most]), constraints=balance, tol=1e-10
    )
    assert sums[-1] @ ours == pytest.approx(wanted[-1], rel=1e-9)
    assert np.all((least <= ours) & (ours <= most))
    assert norm(ours) <= theirs.fun + 1e-6
