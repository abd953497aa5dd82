"""The cheapest operation of one store under convex costs: exact, and without an LP solver.

    minimise Σ f_t(u_t)   with   x_t = ρ·x_(t−1) + u_t   and   low_t ≤ x_t ≤ high_t

u_t is the change of content that step t causes, and each f_t is convex and piecewise linear: a
merit order seen through the store's efficiencies. The time grows with the number of steps times
the number of steps that it takes to fill the store.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from koppel._errors import InputError
from koppel._schema import Array
from koppel.solvers import SolverError
from koppel.solvers._store_kernel import FEASIBLE, Ends, Solution, Steps, first_concave_step, solve

_GAP = 1e-11  # of the steepest cost that the cycle's closing could cause
_OVERLAP_PARTS = 12  # of a year, a month
_WIDENING = 1000.0
_MAX_PASSES = 200


class StepCosts(NamedTuple):
    """Each f_t, counted from the least change: steps × segments, with rising slopes."""

    least: ArrayLike
    """The lowest possible change of content in each step; negative for a discharge."""
    widths: ArrayLike
    """By how much each segment raises the change. Unused segments have width 0."""
    slopes: ArrayLike
    """Cost per unit of content in each segment."""


class StorePath(NamedTuple):
    """The optimum, with one entry per step."""

    change: Array
    content: Array
    """At the end of each step."""
    value: Array
    """What one more unit of content is worth: the duals of the store's balance."""
    start: float
    """The content before the first step."""
    cost: float
    """Σ f_t(u_t), where each f_t is 0 at its least change."""


class NotConvexError(InputError):
    """Some f_t is not convex, as when burning energy in the store's losses pays. Use HiGHS."""


class InfeasibleError(InputError):
    """No path stays within the bounds."""

    def __init__(self, message: str, step: int | None = None) -> None:
        super().__init__(message)
        self.step = step
        """The first step that cannot be met; None if only the cycle cannot close."""


def cheapest_path(
    costs: StepCosts,
    low: ArrayLike,
    high: ArrayLike,
    *,
    kept: float = 1.0,
    start: float | None = None,
    end_price: float = 0.0,
) -> StorePath:
    """Solve the problem above. `kept` is ρ; `low` and `high` are numbers or one per step.

    With a `start` content, what is left at the end is worth `end_price`; to fix the end, narrow
    the last bounds. Without one the path is a cycle whose level is free.
    """
    steps = _checked(costs, low, high, kept)
    if not np.isfinite([start or 0.0, end_price]).all():
        raise InputError("start and end_price must be finite")
    if start is not None:
        return _open_path(steps, Ends(float(start), float(start), float(end_price))).path
    return _overlapping_lap(steps) or _searched_cycle(steps)


class _Trial(NamedTuple):
    """A path whose start is bought, and whose end is sold, at one price."""

    ends: Ends
    path: StorePath

    @property
    def drain(self) -> float:
        return self.path.start - self.path.content[-1]

    @property
    def bound(self) -> float:
        """No cycle costs less."""
        return self.path.cost + self.ends.price * self.drain


def _checked(costs: StepCosts, low: ArrayLike, high: ArrayLike, kept: float) -> Steps:
    least, widths, slopes = (np.require(part, float, ["C", "W"]) for part in costs)
    if widths.ndim != 2 or widths.shape != slopes.shape or least.shape != widths.shape[:1]:
        raise InputError("costs: widths and slopes need one row for each entry of least")
    if not len(least):
        raise InputError("costs: there is no step")
    lows, highs = (np.full(least.shape, bound, float) for bound in (low, high))
    if not all(np.isfinite(part).all() for part in (least, widths, slopes, lows, highs)):
        raise InputError("costs and bounds must be finite")
    if widths.min(initial=0.0) < 0:
        raise InputError("costs: a width is negative")
    if not 0 < kept <= 1:
        raise InputError(f"kept: must lie above 0 and not above 1, not {kept}")
    if (crossed := lows > highs).any():
        raise InfeasibleError(f"step {crossed.argmax()}: low exceeds high", int(crossed.argmax()))
    if (concave := first_concave_step(widths, slopes)) != FEASIBLE:
        raise NotConvexError(f"step {concave}: the slopes fall, so the cost is not convex")
    return Steps(least, widths, slopes, lows, highs, float(kept))


def _solved(steps: Steps, ends: Ends, extra_steps: int = 0) -> tuple[float, Solution]:
    out = Solution(*np.empty((4, len(steps.least) + extra_steps)))
    failed, start = solve(steps, ends, out)
    if failed != FEASIBLE:
        raise InfeasibleError(f"step {failed}: the store cannot stay within its bounds", failed)
    return start, out


def _open_path(steps: Steps, ends: Ends) -> _Trial:
    start, out = _solved(steps, ends)
    return _Trial(ends, StorePath(out.change, out.content, out.value, start, out.cost.sum()))


def _cut_open(steps: Steps, price: float) -> _Trial:
    return _open_path(steps, Ends(steps.low[-1], steps.high[-1], price))


def _overlapping_lap(steps: Steps) -> StorePath | None:
    """The cycle in a single pass, if there is one in a path that runs on past the last step.

    A store forgets its start once it has been full and empty. Where content and value then repeat
    a lap later, the lap in between meets all conditions of optimality.
    """
    count, first = len(steps.least), 0
    overlap = max(count // _OVERLAP_PARTS, 1)
    _, out = _solved(steps, Ends(steps.low[-1], steps.high[-1], 0.0), overlap)
    if not (joint := _joint(steps, out)):
        # The store may idle for longer than the overlap, so begin where it is busiest.
        jump = out.value[: count - 1] - steps.kept * out.value[1:count]
        busy = np.bincount(np.flatnonzero(jump < 0) // overlap, minlength=1)  # times full
        first = overlap * int(busy.argmax())
        rolled = (np.roll(part, -first, axis=0) for part in steps[:5])
        steps = Steps._make([*rolled, steps.kept])
        try:
            _, out = _solved(steps, Ends(steps.low[-1], steps.high[-1], 0.0), overlap)
        except InfeasibleError:
            return None
        if not (joint := _joint(steps, out)):
            return None
    change, content, value, cost = (
        np.roll(part[joint : count + joint], first + joint) for part in out
    )
    return StorePath(change, content, value, content[-1], cost.sum())


def _joint(steps: Steps, out: Solution) -> int:
    """After how many steps content and value first equal those of a lap later; 0 if never."""
    late = slice(len(steps.least), None)
    early = slice(0, len(out.content[late]))
    room = steps.high[early] - steps.low[early]
    repeats = np.abs(out.content[early] - out.content[late]) <= _GAP * room
    repeats &= np.abs(out.value[early] - out.value[late]) <= _GAP * np.abs(out.value[late])
    return int(repeats.argmax()) + 1 if repeats.any() else 0


def _is_closed(trial: _Trial) -> bool:
    return abs(trial.drain) <= _GAP * (trial.ends.start_high - trial.ends.start_low)


def _searched_cycle(steps: Steps) -> StorePath:
    """Find the price of content at which the path ends where it began.

    A path that drains the store and one that fills it blend into a cycle, which bounds the cost
    from above. The price at which those two have the same bound is the next to try.
    """
    best = _cut_open(steps, 0.0)
    if _is_closed(best):
        return best.path
    ends, steepest = best.ends, float(np.abs(steps.slopes).max(initial=0.0)) or 1.0
    bracket, reach = {best.drain > 0: best}, steepest / _WIDENING
    for _ in range(_MAX_PASSES):
        if len(bracket) == 1:
            if reach > steepest / _GAP:
                raise InfeasibleError("the store cannot return to the content it starts with")
            price, reach = ends.price + np.sign(best.drain) * reach, reach * _WIDENING
        else:
            draining, filling = bracket[True], bracket[False]
            spread = draining.drain - filling.drain
            cycle = _blend(draining.path, filling.path, -filling.drain / spread)
            price = (filling.path.cost - draining.path.cost) / spread
            proven = cycle.cost - best.bound <= _GAP * steepest * (ends.start_high - ends.start_low)
            if proven or not draining.ends.price < price < filling.ends.price:
                return cycle._replace(value=best.path.value)
        trial = _cut_open(steps, float(price))
        if _is_closed(trial):
            return trial.path
        bracket[trial.drain > 0] = trial
        best = max(trial, best, key=lambda one: one.bound)
    raise SolverError(f"the store's cycle did not close in {_MAX_PASSES} passes")


def _blend(one: StorePath, other: StorePath, share: float) -> StorePath:
    pairs: Iterable[tuple[Any, Any]] = zip(one, other, strict=True)
    return StorePath(*(b + share * (a - b) for a, b in pairs))
