"""The merit order of one hour: blocks on offer, and the slope at which they meet the load."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from koppel._jit import step
from koppel._schema import Array
from koppel.studies.stock.operation._engine import curve
from koppel.studies.stock.operation._engine.curve import Generators, Move, Output

# Slopes this close are equal: a plant and a CHP unit of one efficiency tie, however each rounds.
_TIE = 1e-12


class Blocks(NamedTuple):
    """Room for an hour's blocks. Widths are electricity at the grid node, kW."""

    slope: Array
    width: Array
    move: NDArray[np.int8]
    heat_kw: Array
    """How far the block's move goes in one building."""
    spare_slope: Array
    """Working space for the search."""
    spare_width: Array


class Terms(NamedTuple):
    """How one building's curve counts in the merit order."""

    buildings: float
    objective_per_fuel: float
    grid_efficiency: float
    ceiling: float = float("inf")
    """A curve ends where it gets steeper than this."""


class Clearing(NamedTuple):
    """Blocks below `slope` are accepted whole, and those at it to the same `share`."""

    slope: float
    share: float


def empty_blocks(size: int) -> Blocks:
    slope, width, heat_kw, spare_slope, spare_width = np.zeros((5, size))
    return Blocks(slope, width, np.zeros(size, np.int8), heat_kw, spare_slope, spare_width)


@step
def at_node(net_kw: float, grid_efficiency: float) -> float:
    """What a system's net electricity is worth at the grid node: feed-in suffers the grid loss."""
    return net_kw * grid_efficiency if net_kw > 0 else net_kw


@step
def offer(blocks: Blocks, count: int, slope: float, width: float) -> int:
    """Add a block behind the first `count`, and return the new count."""
    blocks.slope[count], blocks.width[count] = slope, width
    return count + 1


@step
def offer_curve(
    blocks: Blocks, count: int, units: Generators, now: Output, net_kw: float, terms: Terms
) -> int:
    """Add the blocks of a curve that starts with output `now` and net electricity `net_kw`."""
    if curve.is_point(units):
        return count
    chp_spare_kw = units.chp_kw - now.chp
    for _ in range(curve.MAX_BLOCKS - 1):
        segment = curve.next_segment(units, now, chp_spare_kw)
        too_steep = terms.objective_per_fuel * segment.fuel_per_heat > (
            terms.ceiling * (1 + 2 * _TIE) * segment.power_per_heat
        )
        if segment.move == Move.NONE or too_steep:
            break
        gain_kw = segment.heat_kw * segment.power_per_heat
        drawn_less = min(max(-net_kw, 0.0), gain_kw)
        count = _offer_part(blocks, count, segment, drawn_less, 1.0, terms)
        fed_in = gain_kw - drawn_less
        count = _offer_part(blocks, count, segment, fed_in, terms.grid_efficiency, terms)
        net_kw += gain_kw
        now = curve.moved(now, segment.move, segment.heat_kw)
        if curve.loads_chp(segment.move):
            chp_spare_kw -= segment.heat_kw
    return count


@step
def clear(blocks: Blocks, count: int, load_kw: float, guess: float) -> Clearing:
    """Accept the flattest blocks up to the load, which they must be able to cover.

    `guess` is a slope to try first; the result does not depend on it.
    """
    if load_kw <= 0:
        return Clearing(0.0, 0.0)
    slope = _marginal_slope(blocks, count, load_kw, guess)
    below, tied = _supply(blocks.slope, blocks.width, count, slope * (1 - _TIE), slope * (1 + _TIE))
    return Clearing(slope, min(max((load_kw - below) / tied, 0.0), 1.0) if tied > 0 else 0.0)


@step
def accepted(clearing: Clearing, slope: float) -> float:
    """The share of a block that is accepted."""
    if slope < clearing.slope * (1 - _TIE):
        return 1.0
    return clearing.share if slope <= clearing.slope * (1 + _TIE) else 0.0


@step
def accept_curve(blocks: Blocks, first: int, end: int, now: Output, clearing: Clearing) -> Output:
    """A system's output once the accepted part of its blocks, `first` to `end`, is carried out."""
    for block in range(first, end):
        share = accepted(clearing, blocks.slope[block])
        if share == 0:
            break
        now = curve.moved(now, blocks.move[block], share * blocks.heat_kw[block])
    return now


@step
def _offer_part(
    blocks: Blocks,
    count: int,
    segment: curve.Segment,
    gain_kw: float,
    arriving: float,
    terms: Terms,
) -> int:
    if gain_kw <= 0:
        return count
    blocks.move[count] = segment.move
    blocks.heat_kw[count] = gain_kw / segment.power_per_heat
    slope = terms.objective_per_fuel * segment.fuel_per_heat / (segment.power_per_heat * arriving)
    return offer(blocks, count, slope, terms.buildings * gain_kw * arriving)


@step
def _marginal_slope(blocks: Blocks, count: int, load_kw: float, pivot: float) -> float:
    """Weighted quickselect: the sorted order is never needed, only where the load falls in it."""
    slopes, widths = blocks.slope, blocks.width
    while True:
        below, tied = _supply(slopes, widths, count, pivot, pivot)
        if below < load_kw <= below + tied:
            return pivot
        flatter = load_kw <= below
        if not flatter:
            load_kw -= below + tied
        kept = 0
        for block in range(count):
            slope = slopes[block]
            # Writing always and counting on a match avoids a branch that no CPU can predict.
            blocks.spare_slope[kept], blocks.spare_width[kept] = slope, widths[block]
            kept += slope < pivot if flatter else slope > pivot
        if kept == 0:  # rounding left a hair of load beyond the last block
            return pivot
        slopes, widths, count = blocks.spare_slope, blocks.spare_width, kept
        pivot = slopes[kept // 2]


@step
def _supply(
    slopes: Array, widths: Array, count: int, low: float, high: float
) -> tuple[float, float]:
    """The summed widths with a slope below `low`, and with one from `low` to `high`."""
    below = tied = 0.0
    for block in range(count):
        slope, width = slopes[block], widths[block]
        below += width if slope < low else 0.0
        tied += width if (slope >= low) & (slope <= high) else 0.0
    return below, tied
