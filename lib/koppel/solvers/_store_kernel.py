"""The dynamic programme behind `cheapest_path`.

The least cost of ending a step at content x is convex and piecewise linear in x: a left end, and
segments sorted by slope. A step stretches it by the share kept, merges in the step's own segments,
and cuts off what lies outside the bounds.
"""

from typing import NamedTuple

import numpy as np

from koppel._jit import kernel, step
from koppel._schema import Array

FEASIBLE = -1
_ROUNDING = 1e-11  # of the contents' size: by so much a bound may be missed and still count as met
_TIE = 1e-9  # slopes this close count as equal
_NEGLIGIBLE = 1e-16  # segments that self-discharge has worn down to this are dropped


class Steps(NamedTuple):
    """The problem, with one row per step."""

    least: Array
    widths: Array
    slopes: Array
    low: Array
    high: Array
    kept: float


class Ends(NamedTuple):
    """The content before the first step is free within a range, and bought at `price`. The
    content after the last is sold at the same price."""

    start_low: float
    start_high: float
    price: float


class Solution(NamedTuple):
    """Filled by `solve`. Arrays longer than the problem take its steps round again."""

    change: Array
    content: Array
    value: Array
    cost: Array


class _Trace(NamedTuple):
    """What the forward pass leaves for the backward pass."""

    position: Array
    """The content at which each of a step's segments begins to be used."""
    left: Array
    right: Array
    """The contents that can be reached."""
    floor: Array
    ceiling: Array
    """The slopes at which the bounds cut in."""


@kernel
def solve(steps: Steps, ends: Ends, out: Solution) -> tuple[int, float]:
    """Returns FEASIBLE or the first step that cannot be met, and the start content."""
    count, pieces = len(out.change), steps.widths.shape[1]
    left, right, floor, ceiling = np.empty((4, count))
    trace = _Trace(np.empty((count, pieces)), left, right, floor, ceiling)
    # Two lists, each of widths and slopes, that take turns. Few of their pages are ever touched.
    lists = np.empty((2, 2, count * (pieces + 1) + 2))
    failed, first, end = _forward(steps, ends, trace, lists)
    if failed != FEASIBLE:
        return failed, 0.0
    last = (lists[count % 2, 0, first:end], lists[count % 2, 1, first:end])
    start = _backward(steps, ends, trace, last, ends.price, out)
    if count > len(steps.least):
        # The first lap has seen what follows the last step, so it knows the end's price better.
        price = steps.kept * out.value[count - len(steps.least)]
        start = _backward(steps, ends, trace, last, price, out)
    # Forward in time, self-discharge shrinks rounding errors where backward it magnified them.
    content = start
    for turn in range(count):
        content = steps.kept * content + out.change[turn]
        content = out.content[turn] = min(max(content, trace.left[turn]), trace.right[turn])
    return FEASIBLE, start


@step
def _forward(steps: Steps, ends: Ends, trace: _Trace, lists: Array) -> tuple[int, int, int]:
    """Returns FEASIBLE or the step that fails, and where the last list's segments lie."""
    width, slope, new_width, new_slope = lists[0, 0], lists[0, 1], lists[1, 0], lists[1, 1]
    width[0], slope[0] = ends.start_high - ends.start_low, ends.price
    first, end, left = 0, 1, ends.start_low
    for turn in range(len(trace.left)):
        t = _step_at(steps, turn)
        left = steps.kept * left + steps.least[t]
        low, high = steps.low[t], steps.high[t]
        size = abs(low) + abs(high) + abs(steps.least[t])
        old = (width[first:end], slope[first:end])
        end, right = _merge(
            steps, t, old, (new_width, new_slope), left, _NEGLIGIBLE * size, trace.position[turn]
        )
        if left > high + _ROUNDING * size or right < low - _ROUNDING * size:
            return t, 0, 0
        width, slope, new_width, new_slope = new_width, new_slope, width, slope
        first, trace.floor[turn] = _cut_left(width, slope, end, low - left)
        end, trace.ceiling[turn] = _cut_right(width, slope, first, end, right - high)
        left = trace.left[turn] = min(max(left, low), high)
        trace.right[turn] = max(min(right, high), left)
    return FEASIBLE, first, end


@step
def _merge(
    steps: Steps,
    t: int,
    old: tuple[Array, Array],
    new: tuple[Array, Array],
    position: float,
    negligible: float,
    positions: Array,
) -> tuple[int, float]:
    """Merge by slope. Returns the new list's length and right end.

    Among equals the older segment goes first, so a store fills early rather than late.
    """
    (width, slope), (new_width, new_slope) = old, new
    kept, stretch = steps.kept, 1 / steps.kept
    pieces, taken, count = steps.widths.shape[1], 0, 0
    for piece in range(pieces + 1):
        if piece < pieces and steps.widths[t, piece] <= 0:
            continue
        own_slope = steps.slopes[t, piece] if piece < pieces else np.inf
        while taken < len(width) and slope[taken] * stretch <= own_slope:
            shrunk = width[taken] * kept
            position += shrunk
            if shrunk > negligible:
                new_width[count], new_slope[count] = shrunk, slope[taken] * stretch
                count += 1
            taken += 1
        if piece < pieces:
            own_width = steps.widths[t, piece]
            positions[piece] = position
            position += own_width
            if count > 0 and new_slope[count - 1] == own_slope:
                new_width[count - 1] += own_width
            else:
                new_width[count], new_slope[count] = own_width, own_slope
                count += 1
    return count, position


@step
def _cut_left(width: Array, slope: Array, end: int, excess: float) -> tuple[int, float]:
    """Returns the first segment left, and the slope of the last one touched."""
    first, touched = 0, -np.inf
    while excess > 0 and first < end:
        touched, cut = slope[first], min(excess, width[first])
        excess -= cut
        width[first] -= cut
        first += width[first] <= 0
    return first, touched


@step
def _cut_right(
    width: Array, slope: Array, first: int, end: int, excess: float
) -> tuple[int, float]:
    """Returns the end of the segments left, and the slope of the last one touched."""
    touched = np.inf
    while excess > 0 and first < end:
        touched, cut = slope[end - 1], min(excess, width[end - 1])
        excess -= cut
        width[end - 1] -= cut
        end -= width[end - 1] <= 0
    return end, touched


@step
def _backward(
    steps: Steps, ends: Ends, trace: _Trace, last: tuple[Array, Array], value: float, out: Solution
) -> float:
    (width, slope), content, stretch = last, trace.left[-1], 1 / steps.kept
    for segment in range(len(width)):
        content += width[segment] if slope[segment] < value else 0.0
    for turn in range(len(trace.left) - 1, -1, -1):
        t = _step_at(steps, turn)
        later, value = value, min(max(value, trace.floor[turn]), trace.ceiling[turn])
        if abs(value - later) > _TIE * abs(value):  # the value jumps only at a bound
            content = trace.left[turn] if value > later else trace.right[turn]
        content = _steadied(steps, t, trace.position[turn], content, value)
        content = min(max(content, trace.left[turn]), trace.right[turn])
        change, cost = steps.least[t], 0.0
        for piece in range(steps.widths.shape[1]):
            if steps.widths[t, piece] > 0:
                used = min(max(content - trace.position[turn, piece], 0.0), steps.widths[t, piece])
                change += used
                cost += used * steps.slopes[t, piece]
        out.change[turn], out.value[turn], out.cost[turn] = change, value, cost
        content, value = (content - change) * stretch, value * steps.kept
    return min(max(content, ends.start_low), ends.start_high)


@step
def _steadied(steps: Steps, t: int, positions: Array, content: float, value: float) -> float:
    """Segments cheaper than the value are used whole, and dearer ones not at all.

    In exact numbers that holds by itself, but each division by the share kept magnifies rounding.
    """
    tie = _TIE * abs(value)
    for piece in range(steps.widths.shape[1]):
        if steps.widths[t, piece] > 0 and steps.slopes[t, piece] < value - tie:
            content = max(content, positions[piece] + steps.widths[t, piece])
        elif steps.widths[t, piece] > 0 and steps.slopes[t, piece] > value + tie:
            return min(content, positions[piece])
    return content


@step
def _step_at(steps: Steps, turn: int) -> int:
    return turn if turn < len(steps.least) else turn - len(steps.least)


@kernel
def first_concave_step(widths: Array, slopes: Array) -> int:
    """The first step whose slopes fall, or FEASIBLE. Segments without width do not count."""
    for t in range(len(widths)):
        last = -np.inf
        for piece in range(widths.shape[1]):
            if widths[t, piece] > 0:
                if slopes[t, piece] < last - 1e-12 * abs(last):
                    return t
                last = slopes[t, piece]
    return FEASIBLE
