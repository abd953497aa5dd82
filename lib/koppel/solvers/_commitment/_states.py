"""The units' joint states.

A unit's states form a ring: on for 1 … up hours, then off for 1 … down hours. Each hour it moves
on by one, and may instead stay in the last state of either half. A unit without start cost and
minimum times needs no state: it is *free*, and is chosen anew in each hour. If it can also idle
at no cost, as a solar field can, there is nothing to choose: it is always *ready*.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from koppel.solvers._commitment._problem import Unit

_Whole = NDArray[np.int64]


class States(NamedTuple):
    """A joint state's number has one digit per bound unit. Sets of units are bit masks."""

    unit: _Whole
    """The bound units."""
    up: _Whole
    ring: _Whole
    stride: _Whole
    row: _Whole
    """Where each state's values lie. Rows are sorted by the set of running units."""
    running: _Whole
    """By state."""
    group_set: _Whole
    group_start: _Whole
    """Each set of running bound units, and where its rows begin."""
    free_sets: _Whole
    first: int


def is_free(unit: Unit) -> bool:
    return unit.min_up_h <= 1 and unit.min_down_h <= 1 and not np.any(unit.start_cost)


def is_ready(unit: Unit) -> bool:
    idles = ((unit.output == 0) & (unit.cost == 0)).any(axis=1)
    return is_free(unit) and bool(idles.all())


def count_states(units: Sequence[Unit]) -> int:
    return math.prod(sum(_halves(unit)) for unit in units if not is_free(unit))


def joint_states(units: Sequence[Unit]) -> States:
    bound = np.array([i for i, unit in enumerate(units) if not is_free(unit)], np.int64)
    up, down = np.array([_halves(units[i]) for i in bound], np.int64).reshape(-1, 2).T
    ring = up + down
    stride = np.cumprod(ring) // ring
    digits = np.arange(count_states(units))[:, None] // stride % ring
    running = (digits < up) @ (1 << bound)
    group_set, counts = np.unique(running, return_counts=True)
    free = sum(1 << i for i, unit in enumerate(units) if is_free(unit))
    ready = sum(1 << i for i, unit in enumerate(units) if is_ready(unit))
    at_start = np.where([units[i].on_at_start for i in bound], up, ring) - 1
    return States(
        bound,
        np.ascontiguousarray(up),
        ring,
        stride,
        np.argsort(np.argsort(running, kind="stable")),
        running,
        group_set,
        np.append(0, np.cumsum(counts)),
        np.array([one for one in range(free + 1) if one & free == one and one & ready == ready]),
        int(at_start @ stride),
    )


def _halves(unit: Unit) -> tuple[int, int]:
    return max(unit.min_up_h, 1), max(unit.min_down_h, 1)
