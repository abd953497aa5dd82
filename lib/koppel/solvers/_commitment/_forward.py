"""Follow the values forward in time, on the store's true content."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from koppel._jit import kernel, step
from koppel._schema import Array
from koppel.solvers._commitment._backward import Values
from koppel.solvers._commitment._states import States
from koppel.solvers._commitment._supply import (
    Hours,
    break_points,
    change_of,
    cost_at,
    flow_of,
    is_allowed,
)

_ROUNDING = 1e-9  # of a cell


class Plan(NamedTuple):
    """For each hour: the set of running units, and the flow into the store."""

    running: NDArray[np.int64]
    flow: Array


@kernel
def follow(
    hours: Hours, states: States, first: int, values: Values, start: tuple[int, float], plan: Plan
) -> tuple[int, float]:
    """Plan the hours that `values` cover. Takes and returns the units' state and the content."""
    state, content = start
    flow, cost = np.empty((2, hours.merit.width.shape[1] + 1))
    margin = (values.shape[1] - len(states.row) * hours.levels) // (len(states.row) + 1)
    width = hours.levels + margin
    for t in range(first, first + len(values) - 1):
        content = hours.store.kept * content - hours.shift[t] * hours.cell
        least, chosen = np.inf, state
        for switched in range(1 << len(states.unit)):
            after, start_cost = _successor(hours, states, t, state, switched)
            if after < 0:
                continue
            begin = states.row[after] * width + margin
            later = values[t - first + 1, begin : begin + hours.levels]
            for free in states.free_sets:
                running = states.running[after] | free
                count = break_points(hours, t, running, flow, cost)
                total, wanted = _best_flow(hours, (flow, cost, count), content, later, margin)
                if total + start_cost < least:
                    least, chosen = total + start_cost, after
                    plan.running[t], plan.flow[t] = running, wanted
        state = chosen
        content = min(
            max(content + change_of(hours.store, plan.flow[t]), 0.0), hours.store.capacity
        )
    return state, content


@step
def _successor(
    hours: Hours, states: States, t: int, state: int, switched: int
) -> tuple[int, float]:
    """The next state if these bound units start or stop, or −1 if one may not; and the cost."""
    after, cost = 0, 0.0
    for bound in range(len(states.unit)):
        ring, stride = states.ring[bound], states.stride[bound]
        digit = state // stride % ring
        may_switch = digit == ring - 1 or digit == states.up[bound] - 1
        switches = (switched >> bound & 1) == 1
        if switches and not may_switch:
            return -1, 0.0
        if switches and digit == ring - 1:
            cost += hours.start_cost[t, states.unit[bound]]
        after += stride * (digit if may_switch and not switches else (digit + 1) % ring)
    return after, cost


@step
def _best_flow(
    hours: Hours, curve: tuple[Array, Array, int], content: float, later: Values, margin: int
) -> tuple[float, float]:
    """The cheapest of rest, the store's limits, the break points, and each level within reach."""
    store, (flow, _, count) = hours.store, curve
    best = _better(hours, curve, content, later, 0.0, (np.inf, 0.0))
    for limit in (store.max_flow, -store.max_flow, store.min_flow, -store.min_flow):
        best = _better(hours, curve, content, later, limit, best)
    for point in range(count):
        best = _better(hours, curve, content, later, flow[point], best)
    near = int(content / hours.cell)
    for level in range(max(near - margin, 0), min(near + margin + 1, hours.levels)):
        best = _better(
            hours, curve, content, later, flow_of(store, level * hours.cell - content), best
        )
    return best


@step
def _better(
    hours: Hours,
    curve: tuple[Array, Array, int],
    content: float,
    later: Values,
    wanted: float,
    best: tuple[float, float],
) -> tuple[float, float]:
    cells = (content + change_of(hours.store, wanted)) / hours.cell
    if not is_allowed(hours.store, wanted) or not -_ROUNDING <= cells <= len(later) - 1 + _ROUNDING:
        return best
    below = min(max(math.floor(cells), 0), len(later) - 1)
    above = min(below + 1, len(later) - 1)
    total = (
        cost_at(hours, *curve, wanted)
        + later[below]
        + (cells - below) * (later[above] - later[below])
    )
    return (total, wanted) if total < best[0] else best
