"""Values backward, the plan forward, then the polish."""

import math

import numpy as np
from numpy.typing import NDArray

from koppel._errors import InputError
from koppel._schema import Array
from koppel.solvers._commitment._backward import OUT_OF_RANGE, Values, fill_values
from koppel.solvers._commitment._forward import Plan, follow
from koppel.solvers._commitment._polish import polished, relaxed_content
from koppel.solvers._commitment._problem import Commitment, Merit, Problem, Store, hull, merit_order
from koppel.solvers._commitment._states import States, count_states, is_ready, joint_states
from koppel.solvers._commitment._supply import Hours

_MAX_UNITS, _MAX_STATES = 10, 10_000
_LEAST_CELLS, _MOST_CELLS, _CELLS_PER_HOUR = 48, 480, 4
_LEAST_MISMATCH = 0.02  # of the highest demand
_TRACE = 1e-12  # likewise
_MEMORY_BYTES = 200e6  # for values; beyond it, they are computed twice, a stretch at a time


def fits(problem: Problem) -> bool:
    """Whether the problem has at most 10 units and 10,000 joint states.

    A unit with start costs or minimum times multiplies the states by the sum of those times.
    """
    return len(problem.units) <= _MAX_UNITS and count_states(problem.units) <= _MAX_STATES


def commit(problem: Problem) -> Commitment:
    """A cheap schedule that obeys all limits. Check its `missing`."""
    if not fits(problem):
        raise InputError(f"units: more than {_MAX_UNITS}, or than {_MAX_STATES:,} joint states")
    hulls = [hull(unit) for unit in problem.units]
    merit = merit_order(hulls)
    plan = _plan(_hours(problem, merit), joint_states(problem.units))
    on = (plan.running[:, None] >> np.arange(len(hulls)) & 1).astype(bool)
    found = polished(problem, hulls, merit, on, plan.flow)
    for i, unit in enumerate(problem.units):
        if is_ready(unit):  # It counts as on only while it gives something.
            on[:, i] = (found.blend[i] * unit.output).sum(axis=1) > _TRACE * problem.demand.max()
            found.blend[i][~on[:, i]] = 0
    return found


def _hours(problem: Problem, merit: Merit) -> Hours:
    store = Store(*map(float, problem.store))
    shift = np.zeros(len(problem.demand), np.int64)
    if store.capacity and store.max_flow:
        span = min(store.window or store.capacity, store.capacity)
        hours_to_fill = span / store.max_flow
        cells = int(np.clip(_CELLS_PER_HOUR * hours_to_fill, _LEAST_CELLS, _MOST_CELLS))
        cell = span / cells
        if span < store.capacity:
            store, shift = _through_window(store, cell, relaxed_content(problem))
    else:
        store, cells, cell = Store(), 0, 1.0
    start_cost = np.column_stack([unit.start_cost for unit in problem.units]).astype(float)
    demand = np.array(problem.demand, float)
    penalty = float(problem.mismatch_price), _LEAST_MISMATCH * demand.max()
    return Hours(demand, merit, start_cost, store, *penalty, cell, cells + 1, shift)


def _through_window(store: Store, cell: float, guide: Array) -> tuple[Store, NDArray[np.int64]]:
    """The store as a window that follows the `guide` sees it, and how the window moves.

    A grid over a seasonal store is either too coarse for the hours or too long. The window's floor
    loses heat like the content, and otherwise moves by whole cells, so nothing is interpolated.
    """
    highest = store.capacity - store.window
    first = floor = min(max(store.start - store.window / 2, 0.0), highest)
    fastest, shift = int(store.max_flow * store.efficiency / cell), []
    for wanted in np.clip(guide - store.window / 2, 0, highest).tolist():
        floor *= store.kept
        cells = min(round((wanted - floor) / cell), math.floor((highest - floor) / cell))
        shift.append(min(max(cells, -math.floor(floor / cell), -fastest), fastest))
        floor += shift[-1] * cell
    seen = store._replace(
        capacity=store.window, start=store.start - first, least_end=store.least_end - floor
    )
    return seen, np.array(shift, np.int64)


def _plan(hours: Hours, states: States) -> Plan:
    store, count = hours.store, len(hours.demand)
    margin = min(math.ceil(store.max_flow / store.efficiency / hours.cell), hours.levels) + 1
    margin += int(np.abs(hours.shift).max())
    ends = {count: _last_values(hours, states, margin)}
    stretch = min(max(int(_MEMORY_BYTES / ends[count].nbytes), math.isqrt(count)), count)
    room = np.empty((stretch + 1, len(ends[count])), np.float32)

    def values_from(first: int) -> Values:
        values = room[: min(stretch, count - first) + 1]
        values[-1] = ends[first + len(values) - 1]
        fill_values(hours, states, first, values, margin)
        return values

    for first in reversed(range(stretch, count, stretch)):
        ends[first] = values_from(first)[0].copy()
    plan, now = Plan(np.zeros(count, np.int64), np.zeros(count)), (states.first, store.start)
    for first in range(0, count, stretch):
        now = follow(hours, states, first, values_from(first), now, plan)
    return plan


def _last_values(hours: Hours, states: States, margin: int) -> Values:
    """Ending with too little in the store is as dear as leaving demand unmet."""
    short = np.maximum(hours.store.least_end - hours.cell * np.arange(hours.levels), 0)
    price = 2 * hours.mismatch_price / hours.store.efficiency
    row = np.pad((price * short).astype(np.float32), (margin, 0), constant_values=OUT_OF_RANGE)
    return np.append(np.tile(row, len(states.row)), row[:margin])
