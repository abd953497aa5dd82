"""The commitment problem, and each hour's merit order. The step is one hour."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from koppel._jit import kernel
from koppel._schema import Array


class Unit(NamedTuple):
    """A unit whose output and cost are any blend of its corners, given as hours × corners."""

    output: Array
    cost: Array
    start_cost: Array
    """For each hour."""
    min_up_h: int = 1
    min_down_h: int = 1
    on_at_start: bool = False
    """Either way, it is free to change in the first hour."""


class Store(NamedTuple):
    """x_t = kept·x_(t−1) + efficiency·charge − discharge / efficiency, never both at once."""

    capacity: float = 0.0
    max_flow: float = 0.0
    min_flow: float = 0.0
    """Of a flow that is not zero."""
    efficiency: float = 1.0
    kept: float = 1.0
    start: float = 0.0
    least_end: float = 0.0
    window: float = 0.0
    """The span of content that the grid of levels covers at a time; 0 for the whole capacity."""


class Problem(NamedTuple):
    """Meet `demand` at the least cost."""

    demand: Array
    units: Sequence[Unit]
    store: Store = Store()
    mismatch_price: float = 1e4
    """Of demand left unmet or exceeded. It keeps every problem feasible, and so shows where."""


class Commitment(NamedTuple):
    """A schedule, with one row per hour."""

    on: NDArray[np.bool_]
    """Hours × units."""
    blend: Sequence[Array]
    """For each unit, hours × corners: weights that add up to 1 while it runs."""
    flow: Array
    """Into the store; negative out of it."""
    content: Array
    missing: Array
    """Demand left unmet; negative if exceeded."""
    cost: float


class Merit(NamedTuple):
    """Each unit's least output and its cost, then all further segments sorted by slope."""

    least: Array
    least_cost: Array
    width: Array
    slope: Array
    owner: NDArray[np.int64]


class Hull(NamedTuple):
    """The corners on a unit's cheapest edge, by rising output; the last is repeated to fill up."""

    corner: NDArray[np.int64]
    output: Array
    cost: Array


def hull(unit: Unit) -> Hull:
    output, cost = (np.require(part, float, ["C", "W"]) for part in (unit.output, unit.cost))
    corner = _lower_hull(output, cost)
    return Hull(corner, np.take_along_axis(output, corner, 1), np.take_along_axis(cost, corner, 1))


def merit_order(hulls: Sequence[Hull]) -> Merit:
    width = np.hstack([np.diff(one.output) for one in hulls])
    rise = np.hstack([np.diff(one.cost) for one in hulls])
    slope = np.divide(rise, width, out=np.zeros_like(rise), where=width > 0)
    owner = np.repeat(np.arange(len(hulls)), [one.output.shape[1] - 1 for one in hulls])
    order = np.argsort(slope, axis=1, kind="stable")
    return Merit(
        np.column_stack([one.output[:, 0] for one in hulls]),
        np.column_stack([one.cost[:, 0] for one in hulls]),
        np.take_along_axis(width, order, 1),
        np.take_along_axis(slope, order, 1),
        owner[order],
    )


@kernel
def _lower_hull(output: Array, cost: Array) -> NDArray[np.int64]:
    hours, corners = output.shape
    path = np.empty((hours, corners), np.int64)
    for t in range(hours):
        here = 0
        for other in range(corners):
            if (output[t, other], cost[t, other]) < (output[t, here], cost[t, here]):
                here = other
        for position in range(corners):
            path[t, position], last, flattest = here, here, np.inf
            for other in range(corners):
                run = output[t, other] - output[t, last]
                if (
                    run > 1e-9 * output[t, other]
                    and (cost[t, other] - cost[t, last]) / run < flattest
                ):
                    here, flattest = other, (cost[t, other] - cost[t, last]) / run
    return path
