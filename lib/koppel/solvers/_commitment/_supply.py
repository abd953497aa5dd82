"""What a set of running units costs in one hour, for each flow of the store."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from koppel._jit import step
from koppel._schema import Array, Values
from koppel.solvers._commitment._problem import Merit, Store


class Hours(NamedTuple):
    """The problem as the kernels read it."""

    demand: Array
    merit: Merit
    start_cost: Array
    """Hours × units."""
    store: Store
    mismatch_price: float
    least_mismatch: float
    """Any mismatch counts as this much more, or a tiny one would be cheaper than a start."""
    cell: float
    """Content between two levels of the grid."""
    levels: int
    shift: NDArray[np.int64]
    """By how many cells the grid rises in each hour. Content counts from its lowest level."""


@step
def break_points(hours: Hours, t: int, running: int, flow: Array, cost: Array) -> int:
    """Fill in the set's cost curve over the flow into the store. Returns its number of points."""
    merit = hours.merit
    flow[0], cost[0], count = -hours.demand[t], 0.0, 1
    for unit in range(merit.least.shape[1]):
        if running >> unit & 1:
            flow[0] += merit.least[t, unit]
            cost[0] += merit.least_cost[t, unit]
    for segment in range(merit.width.shape[1]):
        width = merit.width[t, segment]
        if running >> merit.owner[t, segment] & 1 and width > 0:
            flow[count] = flow[count - 1] + width
            cost[count] = cost[count - 1] + width * merit.slope[t, segment]
            count += 1
    return count


@step
def cost_at(hours: Hours, flow: Array, cost: Array, count: int, wanted: float) -> float:
    if wanted <= flow[0]:
        return cost[0] + _penalty(hours, flow[0] - wanted)
    for point in range(1, count):
        if wanted <= flow[point]:
            share = (wanted - flow[point - 1]) / (flow[point] - flow[point - 1])
            return cost[point - 1] + share * (cost[point] - cost[point - 1])
    return cost[count - 1] + _penalty(hours, wanted - flow[count - 1])


@step
def _penalty(hours: Hours, mismatch: float) -> float:
    is_rounding = mismatch <= 1e-9 * hours.least_mismatch
    return 0.0 if is_rounding else hours.mismatch_price * (mismatch + hours.least_mismatch)


@step
def change_of(store: Store, flow: Values) -> Values:
    """The change of content that a flow causes."""
    return np.minimum(flow * store.efficiency, flow / store.efficiency)


@step
def flow_of(store: Store, change: Values) -> Values:
    return np.maximum(change * store.efficiency, change / store.efficiency)


@step
def is_allowed(store: Store, flow: float) -> bool:
    return flow == 0 or store.min_flow <= abs(flow) <= store.max_flow
