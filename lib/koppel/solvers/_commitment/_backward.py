"""The least cost from each hour on, for every state and level of the store.

Values are single precision, as rows of levels with a margin of `OUT_OF_RANGE` on both sides. A flow
moves all levels by the same distance, so all states with the same running units take it in one
long loop that the processor can vectorise.
"""

import math

import numpy as np
from numpy.typing import NDArray

from koppel._jit import kernel, step
from koppel._schema import Array
from koppel.solvers._commitment._states import States
from koppel.solvers._commitment._supply import (
    Hours,
    break_points,
    change_of,
    cost_at,
    flow_of,
    is_allowed,
)

Values = NDArray[np.float32]
OUT_OF_RANGE = np.float32(1e30)


@kernel
def fill_values(hours: Hours, states: States, first: int, values: Values, margin: int) -> None:
    """`values[k]` holds the rows at the start of hour `first + k`. Only the last is given."""
    width = hours.levels + 2 * margin
    best = np.empty(len(states.row) * width, np.float32)
    here, there = np.empty((2, len(states.row) * hours.levels), np.float32)
    flow, cost = np.empty((2, hours.merit.width.shape[1] + 1))
    by_cells = np.empty(2 * margin + 1)
    for k in range(len(values) - 2, -1, -1):
        best[:] = OUT_OF_RANGE
        for group in range(len(states.group_set)):
            span = (
                states.group_start[group] * width + margin,
                states.group_start[group + 1] * width - margin,
            )
            rows = (values[k + 1], best, span)
            _best_flow(
                hours, states, first + k, states.group_set[group], rows, (flow, cost, by_cells)
            )
        _after_loss(hours, states, best, here, margin)
        for bound in range(len(states.unit)):
            start_cost = np.float32(hours.start_cost[first + k, states.unit[bound]])
            _switch(states, bound, hours.levels, start_cost, here, there)
            here, there = there, here
        _into_rows(hours, states, here, values[k], margin)


@step
def _best_flow(
    hours: Hours,
    states: States,
    t: int,
    running: int,
    rows: tuple[Values, Values, tuple[int, int]],
    work: tuple[Array, Array, Array],
) -> None:
    """Try the store's limits, the curve's break points, and each whole number of cells."""
    (flow, cost, by_cells), store = work, hours.store
    margin = len(by_cells) // 2
    for cells in range(len(by_cells)):
        by_cells[cells] = np.inf
    emptying = filling = np.inf
    for free in states.free_sets:
        count = break_points(hours, t, running | free, flow, cost)
        for point in range(count):
            if flow[point] != 0 and is_allowed(store, flow[point]):
                _try(rows, margin, change_of(store, flow[point]) / hours.cell, cost[point])
        emptying = min(emptying, cost_at(hours, flow, cost, count, -store.max_flow))
        filling = min(filling, cost_at(hours, flow, cost, count, store.max_flow))
        for cells in range(len(by_cells)):
            wanted = flow_of(store, (cells - margin) * hours.cell)
            if is_allowed(store, wanted):
                by_cells[cells] = min(by_cells[cells], cost_at(hours, flow, cost, count, wanted))
    _try(rows, margin, change_of(store, -store.max_flow) / hours.cell, emptying)
    _try(rows, margin, change_of(store, store.max_flow) / hours.cell, filling)
    for cells in range(len(by_cells)):
        if by_cells[cells] < np.inf:
            _try(rows, margin, float(cells - margin), by_cells[cells])


@step
def _try(
    rows: tuple[Values, Values, tuple[int, int]], margin: int, cells: float, cost: float
) -> None:
    """Lower the best values where moving by `cells` is cheaper."""
    later, best, (begin, end) = rows
    whole = math.floor(cells)
    if not -margin <= whole < margin:
        return
    part, paid = np.float32(cells - whole), np.float32(cost)
    rest = np.float32(1) - part
    below, above = later[begin + whole : end + whole], later[begin + whole + 1 : end + whole + 1]
    own = best[begin:end]
    for cell in range(len(own)):
        own[cell] = min(own[cell], paid + rest * below[cell] + part * above[cell])


@step
def _after_loss(hours: Hours, states: States, best: Values, here: Values, margin: int) -> None:
    """Look each level up at what the standing loss leaves of it, and sort the rows by state."""
    levels, lost = hours.levels, np.float32(1 - hours.store.kept)
    for state in range(len(states.row)):
        begin = states.row[state] * (levels + 2 * margin) + margin
        row, out = best[begin : begin + levels], here[state * levels : (state + 1) * levels]
        out[0] = row[0]
        if lost * levels <= 1:  # the usual case: no level sinks by a whole cell
            below, above, shifted = row[:-1], row[1:], out[1:]
            for level in range(levels - 1):
                part = lost * np.float32(level + 1)
                shifted[level] = above[level] + part * (below[level] - above[level])
        else:
            for level in range(1, levels):
                whole = int(hours.store.kept * level)
                out[level] = row[whole] + (hours.store.kept * level - whole) * (
                    row[whole + 1] - row[whole]
                )


@step
def _switch(
    states: States, bound: int, levels: int, start_cost: np.float32, after: Values, before: Values
) -> None:
    """Let one unit move on in its ring, or stay where it may."""
    ring, size = states.ring[bound], states.stride[bound] * levels
    for begin in range(0, len(after), ring * size):
        for digit in range(ring):
            own, onward = begin + digit * size, begin + (digit + 1) % ring * size
            may_stay = digit == ring - 1 or digit == states.up[bound] - 1
            paid = start_cost if digit == ring - 1 else np.float32(0)
            moved, out = after[onward : onward + size], before[own : own + size]
            stayed = after[own : own + size] if may_stay else moved
            for cell in range(size):
                out[cell] = min(moved[cell] + paid, stayed[cell])


@step
def _into_rows(hours: Hours, states: States, here: Values, rows: Values, margin: int) -> None:
    """Only differences matter, and keeping them near zero keeps their digits."""
    levels, width, floor = hours.levels, hours.levels + 2 * margin, here[0]
    for state in range(len(states.row)):
        floor = min(floor, here[state * levels + levels // 2])
    for cell in range(len(rows)):
        rows[cell] = OUT_OF_RANGE
    for state in range(len(states.row)):
        begin = states.row[state] * width + margin
        row, own = rows[begin : begin + levels], here[state * levels : (state + 1) * levels]
        for level in range(levels):
            row[level] = own[level] - floor
