"""The least cost from each hour on, for every state and level of the store.

Values are single precision, as rows of levels with a margin of `OUT_OF_RANGE` before, between and
after them. A flow moves all levels by the same distance, so all states with the same running units
take it in one long loop that the processor can vectorise.
"""

import math
from typing import NamedTuple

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


class _Moves(NamedTuple):
    """What the store could do in an hour, and what one set of bound units would pay for it."""

    flow: Array
    cells: Array
    cost: Array


@kernel
def fill_values(hours: Hours, states: States, first: int, values: Values, margin: int) -> None:
    """`values[k]` holds the rows at the start of hour `first + k`. Only the last is given."""
    width, points = hours.levels + margin, hours.merit.width.shape[1] + 1
    best = np.empty(values.shape[1], np.float32)
    here = np.empty(len(states.row) * hours.levels, np.float32)
    there = np.empty(len(here), np.float32)
    curve = np.empty(points), np.empty(points)
    most = 2 * margin + 2 + len(states.free_sets) * points
    moves = _Moves(np.empty(most), np.empty(most), np.empty(most))
    whole, fixed = _fixed_moves(hours, margin, moves)
    for k in range(len(values) - 2, -1, -1):
        for group in range(len(states.group_set)):
            running = states.group_set[group]
            count = _price(hours, states, first + k, running, curve, moves, (fixed, margin))
            begin = states.group_start[group] * width + margin
            own = best[begin : states.group_start[group + 1] * width]
            at_rest = begin - hours.shift[first + k]
            _by_whole_cells(own, values[k + 1], at_rest, moves, whole)
            _by_parts_of_cells(own, values[k + 1], at_rest, moves, whole, count)
        _after_loss(hours, states, best, here, margin)
        for bound in range(len(states.unit)):
            start_cost = np.float32(hours.start_cost[first + k, states.unit[bound]])
            _switch(states, bound, hours.levels, start_cost, here, there)
            here, there = there, here
        _into_rows(hours, states, here, values[k], margin)


@step
def _fixed_moves(hours: Hours, margin: int, moves: _Moves) -> tuple[int, int]:
    """List each whole number of cells, then the store's limits. Returns where each part ends."""
    store, whole = hours.store, 0
    for cells in range(-margin, margin):
        flow = flow_of(store, cells * hours.cell)
        if is_allowed(store, flow):
            moves.flow[whole], moves.cells[whole] = flow, cells
            whole += 1
    count = whole
    for flow in (-store.max_flow, store.max_flow):
        count = _add(hours, margin, moves, count, flow, 0.0)
    return whole, count


@step
def _price(
    hours: Hours,
    states: States,
    t: int,
    running: int,
    curve: tuple[Array, Array],
    moves: _Moves,
    sizes: tuple[int, int],
) -> int:
    """Price the fixed moves, and add the curves' break points. Returns the number of moves."""
    (flow, cost), (fixed, margin) = curve, sizes
    for move in range(fixed):
        moves.cost[move] = np.inf
    count = fixed
    for free in states.free_sets:
        points = break_points(hours, t, running | free, flow, cost)
        for move in range(fixed):
            paid = cost_at(hours, flow, cost, points, moves.flow[move])
            moves.cost[move] = min(moves.cost[move], paid)
        for point in range(points):
            if flow[point] != 0 and is_allowed(hours.store, flow[point]):
                count = _add(hours, margin, moves, count, flow[point], cost[point])
    return count


@step
def _add(hours: Hours, margin: int, moves: _Moves, count: int, flow: float, cost: float) -> int:
    cells = change_of(hours.store, flow) / hours.cell
    moves.flow[count], moves.cells[count], moves.cost[count] = flow, cells, cost
    return count + (-margin <= cells < margin)


# Both of the following take several moves in one pass, the last one repeated to fill up. With a
# single move the compiler would store conditionally, which is ten times slower on some processors.


@step
def _by_whole_cells(own: Values, later: Values, begin: int, moves: _Moves, end: int) -> None:
    """The best values after the moves before `end`, which need no interpolation."""
    for cell in range(len(own)):
        own[cell] = OUT_OF_RANGE
    for move in range(0, end, 4):
        a, paid_a, _ = _target(later, begin, moves, move)
        b, paid_b, _ = _target(later, begin, moves, min(move + 1, end - 1))
        c, paid_c, _ = _target(later, begin, moves, min(move + 2, end - 1))
        d, paid_d, _ = _target(later, begin, moves, min(move + 3, end - 1))
        for cell in range(len(own)):
            by_a_or_b = min(paid_a + a[cell], paid_b + b[cell])
            by_c_or_d = min(paid_c + c[cell], paid_d + d[cell])
            own[cell] = min(min(own[cell], by_a_or_b), by_c_or_d)


@step
def _by_parts_of_cells(
    own: Values, later: Values, begin: int, moves: _Moves, first: int, end: int
) -> None:
    """Lower the best values where one of these moves is cheaper."""
    for move in range(first, end, 2):
        a, paid_a, part_a = _target(later, begin, moves, move)
        b, paid_b, part_b = _target(later, begin, moves, min(move + 1, end - 1))
        rest_a, rest_b = np.float32(1) - part_a, np.float32(1) - part_b
        for cell in range(len(own)):
            by_a = paid_a + rest_a * a[cell] + part_a * a[cell + 1]
            by_b = paid_b + rest_b * b[cell] + part_b * b[cell + 1]
            own[cell] = min(min(own[cell], by_a), by_b)


@step
def _target(
    later: Values, begin: int, moves: _Moves, move: int
) -> tuple[Values, np.float32, np.float32]:
    """The values just below where a move leads, its cost, and the part of a cell that is left."""
    whole = math.floor(moves.cells[move])
    part = np.float32(moves.cells[move] - whole)
    return later[begin + whole :], np.float32(moves.cost[move]), part


@step
def _after_loss(hours: Hours, states: States, best: Values, here: Values, margin: int) -> None:
    """Look each level up at what the standing loss leaves of it, and sort the rows by state."""
    levels, lost = hours.levels, np.float32(1 - hours.store.kept)
    for state in range(len(states.row)):
        begin = states.row[state] * (levels + margin) + margin
        row, out = best[begin : begin + levels], here[state * levels : (state + 1) * levels]
        out[0] = row[0]
        if lost * levels <= 1:  # the usual case: no level sinks by a whole cell
            below, above, shifted = row[:-1], row[1:], out[1:]
            for level in range(levels - 1):
                part = lost * np.float32(np.int32(level + 1))  # AVX2 converts only 32 bits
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
    for digit in range(ring):
        onward = (digit + 1) % ring
        stay = digit if digit == ring - 1 or digit == states.up[bound] - 1 else onward
        paid = start_cost if digit == ring - 1 else np.float32(0)
        for begin in range(0, len(after), ring * size):
            moved, stayed = after[begin + onward * size :], after[begin + stay * size :]
            _lesser(before[begin + digit * size :], moved, paid, stayed, size)


@step
def _lesser(out: Values, moved: Values, paid: np.float32, stayed: Values, size: int) -> None:
    for cell in range(size):
        out[cell] = min(moved[cell] + paid, stayed[cell])


@step
def _into_rows(hours: Hours, states: States, here: Values, rows: Values, margin: int) -> None:
    """Only differences matter, and keeping them near zero keeps their digits."""
    levels, width, floor = hours.levels, hours.levels + margin, here[0]
    for state in range(len(states.row)):
        floor = min(floor, here[state * levels + levels // 2])
    for cell in range(len(rows)):
        rows[cell] = OUT_OF_RANGE
    for state in range(len(states.row)):
        begin = states.row[state] * width + margin
        row, own = rows[begin : begin + levels], here[state * levels : (state + 1) * levels]
        for level in range(levels):
            row[level] = own[level] - floor
