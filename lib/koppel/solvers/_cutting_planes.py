"""Minimise a convex function of a few sizes, given a plane below it at each trial (Kelley)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from koppel._schema import Array
from koppel.solvers import SolverError

_MAX_TRIALS = 300
_SMALLEST = 0.01  # of the first trial's cost: a gap relative to less would drown in rounding


class Cut(NamedTuple):
    """The cost at a trial, and a plane, offset + slope·sizes, that nowhere lies above the cost."""

    cost: float
    offset: float
    slope: Array


class Minimum(NamedTuple):
    """The best trial."""

    sizes: Array
    cost: float
    gap: float
    """No sizes are cheaper by more than this share."""


def minimise(
    evaluate: Callable[[Array], Cut],
    start: ArrayLike,
    reach: ArrayLike,
    low: ArrayLike,
    high: ArrayLike,
    *,
    gap: float = 1e-7,
) -> Minimum:
    """Search between `low` and `high`, which may be infinite, until the relative `gap` is proven.

    Trials stay within `reach` of `start`, and that box doubles on each side that holds the search
    back. The cost must have a minimum.
    """
    scale, low, high = (np.asarray(given, float) for given in (reach, low, high))
    sizes = np.clip(np.asarray(start, float), low, high)
    box = np.array([np.maximum(sizes - scale, low), np.minimum(sizes + scale, high)])
    best, best_sizes = evaluate(sizes), sizes
    planes = _Planes(scale, abs(best.cost) or 1.0)
    planes.add(best)
    for _ in range(1, _MAX_TRIALS):
        while True:
            sizes, bound, pull = planes.lowest(*box)
            open_gap = (best.cost - bound) / max(abs(best.cost), _SMALLEST * planes.cost_scale)
            if open_gap > gap:
                break
            held_back = np.array([(pull > 0) & (box[0] > low), (pull < 0) & (box[1] < high)])
            if not held_back.any():
                return Minimum(best_sizes, best.cost, max(open_gap, 0.0))
            box = np.clip(box + held_back * np.outer([-1, 1], box[1] - box[0]), low, high)
        cut = evaluate(sizes)
        planes.add(cut)
        if cut.cost < best.cost:
            best, best_sizes = cut, sizes
    raise SolverError(f"the sizing did not converge in {_MAX_TRIALS} trials")


class _Planes:
    """The highest of all planes, as a small LP in scaled units that HiGHS keeps between solves."""

    def __init__(self, scale: Array, cost_scale: float) -> None:
        import highspy

        self._scale, self.cost_scale = scale, cost_scale
        self._columns = np.arange(len(scale) + 1, dtype=np.int32)  # the sizes, then the cost
        self._optimal = highspy.HighsModelStatus.kOptimal
        self._lp = highspy.Highs()
        self._lp.silent()
        self._lp.setOptionValue("presolve", "off")
        for kind in ("primal", "dual"):
            self._lp.setOptionValue(f"{kind}_feasibility_tolerance", 1e-10)
        count = len(self._columns)
        self._lp.addVars(count, np.full(count, -np.inf), np.full(count, np.inf))
        self._lp.changeColCost(len(scale), 1.0)

    def add(self, cut: Cut) -> None:
        row = np.append(-cut.slope * self._scale / self.cost_scale, 1.0)
        self._lp.addRow(cut.offset / self.cost_scale, np.inf, len(row), self._columns, row)

    def lowest(self, low: Array, high: Array) -> tuple[Array, float, Array]:
        """The lowest point in a box, its height, and the slope left where the box stops it."""
        sizes = self._columns[:-1]
        self._lp.changeColsBounds(len(sizes), sizes, low / self._scale, high / self._scale)
        self._lp.run()
        if self._lp.getModelStatus() != self._optimal:
            raise SolverError(f"the sizing's master problem ended {self._lp.getModelStatus().name}")
        solution = self._lp.getSolution()
        *point, height = solution.col_value
        pull = np.array(solution.col_dual[:-1]).round(12)
        return np.clip(point * self._scale, low, high), height * self.cost_scale, pull
