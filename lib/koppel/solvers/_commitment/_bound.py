"""A proven lower bound on the cost, by pricing each hour's balance (Lagrangian relaxation).

At given prices every unit, and the store, can be planned alone and exactly. What they would earn
bounds the cost from below, whatever the prices; steps along the imbalance raise that bound.
"""

import numpy as np

from koppel._jit import kernel
from koppel._schema import Array
from koppel.solvers._commitment._polish import path_of
from koppel.solvers._commitment._problem import Problem, Store
from koppel.solvers._commitment._supply import flow_of
from koppel.solvers._store_path import StepCosts

_ROUNDS = 300
_SMOOTHING = 0.1  # weight of the newest imbalance in the direction of search


def lower_bound(problem: Problem, known_cost: float) -> float:
    """No schedule costs less. Some schedule's `known_cost` only steers the search."""
    best_price = _full_load_prices(problem)
    best, direction = _relaxed(problem, best_price)
    boldness = 0.1
    for _ in range(_ROUNDS):
        if not direction.any():
            break
        price = best_price + boldness * (known_cost - best) / (direction @ direction) * direction
        price = np.clip(price, -problem.mismatch_price, problem.mismatch_price)
        bound, imbalance = _relaxed(problem, price)
        direction += _SMOOTHING * (imbalance - direction)
        if bound > best:
            best, best_price, boldness = bound, price, min(1.1 * boldness, 2.0)
        else:
            boldness *= 0.9
    return best


def _full_load_prices(problem: Problem) -> Array:
    """A first guess: the mean cost of the last unit needed, each at its most economical corner."""
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = np.array(
            [np.where(u.output > 0, u.cost / u.output, np.inf).min(1) for u in problem.units]
        ).T
    order = np.argsort(mean, axis=1)
    most = np.take_along_axis(np.array([u.output.max(axis=1) for u in problem.units]).T, order, 1)
    needed = (most.cumsum(axis=1)[:, :-1] < problem.demand[:, None]).sum(axis=1)
    price = np.sort(mean, axis=1)[np.arange(len(mean)), needed]
    return np.clip(price, -problem.mismatch_price, problem.mismatch_price)


def _relaxed(problem: Problem, price: Array) -> tuple[float, Array]:
    """The bound at these prices, and the demand that would be left unmet."""
    unmet, bound = np.array(problem.demand, float), float(price @ problem.demand)
    for unit in problem.units:
        times = (max(unit.min_up_h, 1), max(unit.min_down_h, 1), unit.on_at_start)
        bound += _plan_alone(unit.output, unit.cost, unit.start_cost, price, times, unmet)
    if problem.store.capacity:
        flow, cost = _trade(problem.store, price)
        unmet, bound = unmet + flow, bound + cost
    return bound, unmet


def _trade(store: Store, price: Array) -> tuple[Array, float]:
    """The store buys and sells, freed of its least flow and allowed to do both within an hour."""
    out, into = store.max_flow / store.efficiency, store.max_flow * store.efficiency
    # At a negative price the true cost is concave; the chord between its ends lies below it.
    chord = 2 * store.max_flow * price / (out + into)
    slopes = np.where(price < 0, chord, [price * store.efficiency, price / store.efficiency]).T
    costs = StepCosts(np.full(len(price), -out), np.broadcast_to([out, into], slopes.shape), slopes)
    path = path_of(store, costs)
    return flow_of(store, path.change), path.cost - store.max_flow * price.sum()


@kernel
def _plan_alone(
    output: Array,
    cost: Array,
    start_cost: Array,
    price: Array,
    times: tuple[int, int, bool],
    unmet: Array,
) -> float:
    """One unit's least cost net of sales. Its output is taken off `unmet`."""
    up, down, on_at_start = times
    hours = len(price)
    made, net = np.zeros(hours), np.zeros(hours + 1)  # net: of running in all hours from t on
    on, off = np.zeros(hours + 1), np.zeros(hours + 1)  # least cost from t on, if free to switch
    switch_on, switch_off = np.zeros(hours, np.bool_), np.zeros(hours, np.bool_)
    for t in range(hours - 1, -1, -1):
        own = np.inf
        for corner in range(output.shape[1]):
            if cost[t, corner] - price[t] * output[t, corner] < own:
                own, made[t] = cost[t, corner] - price[t] * output[t, corner], output[t, corner]
        net[t] = net[t + 1] + own
        freed = min(t + up, hours)
        starting = start_cost[t] + net[t] - net[freed] + on[freed]
        stopping = off[min(t + down, hours)]
        switch_on[t], switch_off[t] = starting < off[t + 1], stopping < own + on[t + 1]
        off[t], on[t] = min(starting, off[t + 1]), min(stopping, own + on[t + 1])

    running, held = on_at_start, 0
    for t in range(hours):
        if held <= 0 and (switch_off[t] if running else switch_on[t]):
            running, held = not running, down if running else up
        held -= 1
        unmet[t] -= made[t] if running else 0.0
    return on[0] if on_at_start else off[0]
