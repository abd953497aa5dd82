"""The best flows for a given on/off plan."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from koppel._schema import Array
from koppel.solvers._commitment._problem import (
    Commitment,
    Hull,
    Merit,
    Problem,
    Store,
    hull,
    merit_order,
)
from koppel.solvers._commitment._supply import change_of, flow_of
from koppel.solvers._store_path import InfeasibleError, StepCosts, StorePath, cheapest_path

_On = NDArray[np.bool_]
_Curves = tuple[Array, Array, Array]  # each hour's segments of flow: begin, end and slope


def polished(
    problem: Problem, hulls: Sequence[Hull], merit: Merit, on: _On, flow: Array
) -> Commitment:
    """With the store's direction fixed in each hour, the cost is convex and its least flow a bound.

    The directions come from `flow`, or from the optimum without a least flow if that does better.
    """
    store = problem.store
    if not store.capacity:
        return _dispatched(problem, hulls, merit, on, flow)
    curves = _curves(problem, merit, on)
    directions = [np.sign(flow)]
    # Where output has a negative cost, losses pay, and a free direction would not be convex.
    begin, end, slope = curves
    turns = ~((slope < 0) & (begin <= 0) & (end >= 0) & (end > begin)).any(axis=1)
    low, high = _range(store, directions[0])
    loose = _best_flows(
        store, curves, np.where(turns, -store.max_flow, low), np.where(turns, store.max_flow, high)
    )
    if loose is not None:
        directions.append(np.sign(loose) * (np.abs(loose) > store.min_flow / 2))
    flows = [_best_flows(store, curves, *_range(store, direction)) for direction in directions]
    found = [one for one in flows if one is not None] or [flow]
    return min((_dispatched(problem, hulls, merit, on, one) for one in found), key=lambda c: c.cost)


def relaxed_content(problem: Problem) -> Array:
    """The store's best path if units ran at any share of their corners, without starts."""
    store = problem.store._replace(min_flow=0.0)
    hulls = [
        hull(unit._replace(output=_or_off(unit.output), cost=_or_off(unit.cost)))
        for unit in problem.units
    ]
    on = np.ones((len(problem.demand), len(hulls)), bool)
    limit = np.full(len(on), store.max_flow)
    curves = _curves(problem, merit_order(hulls), on)
    costs = _seen_through_store(store, curves, -limit, limit)
    # Where losses pay, the slopes fall. Their order does not matter for a guide.
    order = np.argsort(costs.slopes, axis=1)
    widths, slopes = (np.take_along_axis(np.asarray(part), order, 1) for part in costs[1:])
    worth = 2 * problem.mismatch_price / store.efficiency
    costs = StepCosts(costs.least, widths, slopes)
    try:
        return path_of(store, costs).content
    except InfeasibleError:  # It cannot even make up for its loss, so it fills as it can.
        return path_of(store._replace(least_end=0.0), costs, end_price=worth).content


def _or_off(corners: Array) -> Array:
    return np.pad(corners, ((0, 0), (1, 0)))


def path_of(store: Store, costs: StepCosts, end_price: float = 0.0) -> StorePath:
    """The cheapest from the store's start to at least its least end."""
    low, high = np.append(np.zeros(np.size(costs.least) - 1), store.least_end), store.capacity
    return cheapest_path(costs, low, high, kept=store.kept, start=store.start, end_price=end_price)


def _seen_through_store(store: Store, curves: _Curves, low: Array, high: Array) -> StepCosts:
    """The curves between `low` and `high`, as changes of content."""
    begin, end, slope = curves
    sides = [
        (low, np.clip(0, low, high), 1 / store.efficiency),
        (np.clip(0, low, high), high, store.efficiency),
    ]
    widths = [
        gain * (np.clip(end, a[:, None], b[:, None]) - np.clip(begin, a[:, None], b[:, None]))
        for a, b, gain in sides
    ]
    least = change_of(store, low)
    return StepCosts(least, np.hstack(widths), np.hstack([slope / gain for _, _, gain in sides]))


def _curves(problem: Problem, merit: Merit, on: _On) -> _Curves:
    """Each hour's cost over the flow into the store, from exceeded demand to unmet demand."""
    width = merit.width * np.take_along_axis(on, merit.owner, 1)
    least = (merit.least * on).sum(axis=1) - problem.demand
    edges = least[:, None] + np.pad(width.cumsum(axis=1), ((0, 0), (1, 0)))
    edges = np.pad(edges, ((0, 0), (1, 1)), constant_values=(-np.inf, np.inf))
    price = problem.mismatch_price
    slope = np.pad(merit.slope, ((0, 0), (1, 1)), constant_values=(-price, price))
    return edges[:, :-1], edges[:, 1:], slope


def _range(store: Store, direction: Array) -> tuple[Array, Array]:
    near, far = direction * store.min_flow, direction * store.max_flow
    return np.minimum(near, far), np.maximum(near, far)


def _best_flows(store: Store, curves: _Curves, low: Array, high: Array) -> Array | None:
    try:
        path = path_of(store, _seen_through_store(store, curves, low, high))
    except InfeasibleError:
        return None
    return np.clip(flow_of(store, path.change), low, high)


def _dispatched(
    problem: Problem, hulls: Sequence[Hull], merit: Merit, on: _On, flow: Array
) -> Commitment:
    """Share each hour's output among the running units by the merit order."""
    width = merit.width * np.take_along_axis(on, merit.owner, 1)
    beyond_least = problem.demand + flow - (merit.least * on).sum(axis=1)
    used = np.clip(beyond_least[:, None] - (width.cumsum(axis=1) - width), 0, width)
    missing = beyond_least - used.sum(axis=1)
    blends = [
        on[:, [i]] * _blend(hull, (used * (merit.owner == i)).sum(axis=1))
        for i, hull in enumerate(hulls)
    ]
    cost = problem.mismatch_price * np.abs(missing).sum()
    for unit, blend, runs in zip(problem.units, blends, on.T, strict=True):
        starts = runs & ~np.append(unit.on_at_start, runs[:-1])
        cost += np.sum(blend * unit.cost) + starts @ unit.start_cost

    store, content = problem.store, [problem.store.start]
    for change in change_of(store, flow).tolist():
        content.append(store.kept * content[-1] + change)
    return Commitment(on, blends, flow, np.array(content[1:]), missing, float(cost))


def _blend(hull: Hull, beyond_least: Array) -> Array:
    """The weights of the corners that give this much more than the least output."""
    width = np.diff(hull.output)
    reached = beyond_least[:, None] - (hull.output[:, :-1] - hull.output[:, :1])
    passed = np.clip(np.divide(reached, width, out=np.zeros_like(width), where=width > 0), 0, 1)
    along_hull = -np.diff(passed, prepend=1, append=0)
    weights = np.zeros(hull.output.shape)
    np.add.at(weights, (np.arange(len(weights))[:, None], hull.corner), along_hull)
    return weights
