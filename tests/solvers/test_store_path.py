"""The store's exact path against HiGHS on the same problem, written as a linear programme."""

import linopy
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

from koppel import InputError
from koppel.solvers import SolverError
from koppel.solvers import _highs as highs
from koppel.solvers._cutting_planes import Cut, minimise
from koppel.solvers._store_path import InfeasibleError, NotConvexError, StepCosts, cheapest_path


def by_highs(costs, low, high, kept, start, end_price=0.0):
    count, pieces = costs.widths.shape
    before = sparse.eye(count, k=-1) + (start is None) * sparse.eye(count, k=count - 1)
    rows = sparse.hstack(
        [-sparse.kron(sparse.eye(count), np.ones(pieces)), sparse.eye(count) - kept * before]
    )
    given = costs.least + kept * (start or 0) * (np.arange(count) == 0)
    bounds = [(0, width) for width in costs.widths.ravel()]
    bounds += zip(np.broadcast_to(low, count), np.broadcast_to(high, count), strict=True)
    prices = np.concatenate([costs.slopes.ravel(), np.zeros(count - 1), [-end_price]])
    return linprog(prices, A_eq=rows, b_eq=given, bounds=bounds)


def cost_of(costs, change):
    begins = costs.least[:, None] + costs.widths.cumsum(axis=1) - costs.widths
    return np.sum(costs.slopes * np.clip(change[:, None] - begins, 0, costs.widths))


def dual_bound(costs, low, high, kept, value):
    steps = np.minimum(costs.slopes - value[:, None], 0) * costs.widths
    holding = value - kept * np.roll(value, -1)
    return steps.sum() - value @ costs.least + np.minimum(holding * low, holding * high).sum()


def random_costs(rng, count, ties):
    widths = rng.uniform(0, 2, (count, 3)) * (rng.random((count, 3)) < 0.85)
    slopes = np.sort(rng.integers(-2, 3, (count, 3)) if ties else rng.normal(1, 2, (count, 3)))
    return StepCosts(-rng.uniform(0, 1, count) * widths.sum(axis=1), widths, slopes.astype(float))


@pytest.mark.slow
@settings(max_examples=400)
@given(
    seed=st.integers(0, 2**32),
    count=st.sampled_from([1, 2, 5, 30, 200]),
    bounds=st.sampled_from([(0, 0), (0, 0.3), (0.5, 4), (0, 30), (-1e4, 1e4), (2, 2), "moving"]),
    kept=st.sampled_from([1.0, 1 - 1e-6, 0.98, 0.5, 0.01]),
    ties=st.booleans(),
    cyclic=st.booleans(),
)
def test_random_problems_cost_what_highs_finds(seed, count, bounds, kept, ties, cyclic):
    rng = np.random.default_rng(seed)
    costs = random_costs(rng, count, ties)
    low, high = (
        (rng.uniform(0, 1, count), rng.uniform(1, 3, count)) if bounds == "moving" else bounds
    )
    start, price = (None, 0.0) if cyclic else (float(np.max(low)), rng.normal())
    reference = by_highs(costs, low, high, kept, start, price)
    assume(reference.status in (0, 2))  # HiGHS itself can fail on the most extreme self-discharge
    if reference.status == 2:
        with pytest.raises(InfeasibleError):
            cheapest_path(costs, low, high, kept=kept, start=start, end_price=price)
        return

    path = cheapest_path(costs, low, high, kept=kept, start=start, end_price=price)
    close = {"rel": 1e-6, "abs": 1e-6}
    assert path.cost - price * path.content[-1] == pytest.approx(reference.fun, **close)
    assert cost_of(costs, path.change) == pytest.approx(path.cost, **close)
    assert path.start == pytest.approx(path.content[-1] if cyclic else start, abs=1e-6)
    before = np.append(path.start, path.content[:-1])
    assert path.content == pytest.approx(kept * before + path.change, abs=1e-6)
    assert np.all((path.content >= low - 1e-9) & (path.content <= high + 1e-9))
    most = costs.least + costs.widths.sum(axis=1)
    assert np.all((path.change >= costs.least - 1e-9) & (path.change <= most + 1e-9))
    if cyclic:
        bound = dual_bound(costs, low, high, kept, path.value)
        assert bound == pytest.approx(path.cost, rel=1e-6, abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("kept", [1.0, 0.9999])
def test_a_year_in_which_the_store_never_touches_a_bound(kept):
    costs = random_costs(np.random.default_rng(1), 8760, ties=False)
    path = cheapest_path(costs, -1e7, 1e7, kept=kept)
    assert path.cost == pytest.approx(by_highs(costs, -1e7, 1e7, kept, None).fun, rel=1e-6)
    assert path.content[0] == pytest.approx(kept * path.content[-1] + path.change[0], abs=1e-3)
    assert kept == 1 or np.abs(path.content).max() < 1e6  # without loss, the level is a tie


def test_buy_low_and_sell_high_by_hand():
    # One unit a step either way, at prices 1, 2, 5; the store holds 1.5.
    costs = StepCosts([-1, -1, -1], [[2], [2], [2]], [[1], [2], [5]])
    path = cheapest_path(costs, 0, 1.5, start=0)
    assert path.change == pytest.approx([1, 0, -1])
    assert path.value[:2] == pytest.approx([2, 2])  # the second step is the marginal one


def test_falling_slopes_are_refused():
    with pytest.raises(NotConvexError, match="step 1"):
        cheapest_path(StepCosts([-1, -1], [[1, 1], [1, 1]], [[1, 2], [-1, -2]]), 0, 1)


def test_an_infeasible_path_names_its_first_step():
    with pytest.raises(InfeasibleError) as error:
        cheapest_path(StepCosts([0, -2, -2], [[1]] * 3, [[1]] * 3), 0, 5, start=0)
    assert error.value.step == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"kept": 0}, "kept"), ({"low": np.nan}, "finite"), ({"low": 2}, "low exceeds high")],
)
def test_bad_arguments(changes, message):
    with pytest.raises(InputError, match=message):
        cheapest_path(StepCosts([0], [[1]], [[1]]), **{"low": 0, "high": 1} | changes)


def test_cutting_planes_leave_a_box_that_is_too_small():
    def bowl(sizes):
        slope = np.sign(sizes - [70, 0.5]) * [1, 3]
        cost = 10 + np.abs(sizes - [70, 0.5]) @ [1, 3]
        return Cut(cost, cost - slope @ sizes, slope)

    best = minimise(bowl, start=[1, 9], reach=[1, 1], low=[0, 2], high=[np.inf, np.inf])
    assert best.sizes == pytest.approx([70, 2])
    assert (best.cost, best.gap) == pytest.approx((14.5, 0), abs=1e-7)


def knapsack():
    rng, items = np.random.default_rng(0), pd.RangeIndex(60, name="item")
    model = linopy.Model()
    take = model.add_variables(coords=[items], binary=True)
    weight, worth = (xr.DataArray(rng.uniform(1, 9, 60), [items]) for _ in range(2))
    model.add_constraints((weight * take).sum() <= 100)
    model.add_objective(-(worth * take).sum())
    return model, take


def test_highs_is_silent_and_states_its_gap(capfd):
    assert 0 <= highs.solve(knapsack()[0], gap=0.01).gap <= 0.01
    assert capfd.readouterr() == ("", "")


def test_a_time_limit_is_never_a_solution():
    with pytest.raises(SolverError, match="time limit"):
        highs.solve(knapsack()[0], time_limit_s=0)


def test_an_infeasible_model_is_said_to_be_so():
    model, take = knapsack()
    model.add_constraints(take.sum() >= 61)
    with pytest.raises(highs.NoSolutionError, match="infeasible"):
        highs.solve(model)
