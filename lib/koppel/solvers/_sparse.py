"""A small linear programme with a few choices, written straight into HiGHS.

linopy takes longer to build such a programme than HiGHS to solve it. HiGHS's own branching spends
minutes on cuts that do not help here, so the choices are searched with its simplex alone.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from koppel._schema import Array
from koppel.solvers._highs import NoSolutionError, require_optimum, run

Columns = NDArray[np.int64]
Terms = list[tuple[Any, Columns]]
"""A sum of factors times variables. Factors broadcast against their columns."""


_Node = tuple[tuple[int, int], ...]  # of each choice, the options from … to below …
# Devex pricing and scaling by the largest value halve the time of a warm start.
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_scale_strategy": 4,
}
_WHOLE = 1 - 1e-6


class Solution(NamedTuple):
    cost: float
    values: Array
    reduced_costs: Array
    """With the choices held."""
    bound: float
    """No other choices cost less."""
    options: tuple[int, ...] = ()
    """What was chosen."""


def times(factor: ArrayLike, terms: Terms) -> Terms:
    return [(np.multiply(factor, own), columns) for own, columns in terms]


def _is_ruled_out(condition: str) -> bool:
    return "infeasible" in condition or "bound on objective" in condition


class Sparse:
    """Variables are arrays of column numbers, and at least 0. Add all, then solve as needed."""

    def __init__(self) -> None:
        from highspy import Highs

        self._highs = Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._choices: list[Columns] = []

    def variables(self, *shape: int, high: float = np.inf) -> Columns:
        first, count = self._highs.getNumCol(), int(np.prod(shape))
        self._highs.addVars(count, np.zeros(count), np.full(count, high))
        return np.arange(first, first + count).reshape(shape)

    def choice(self, options: int) -> Columns:
        """Variables of which one is 1 and the others are 0. Neighbours should be alike."""
        self._choices.append(columns := self.variables(options, high=1.0))
        self.require([(1, columns)], 1, 1)
        return columns

    def require(
        self,
        terms: Terms,
        low: ArrayLike = -np.inf,
        high: ArrayLike = np.inf,
        *,
        rows: tuple[int, ...] = (),
    ) -> None:
        """low ≤ Σ terms ≤ high. The `rows` are each term's first axes; further ones are summed."""
        matrix = self._matrix(terms, rows)
        low, high = (np.broadcast_to(bound, rows).astype(float).ravel() for bound in (low, high))
        self._highs.addRows(
            len(low), low, high, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )

    def minimise(self, terms: Terms) -> None:
        cost = self._matrix(terms, ()).toarray()[0]
        self._highs.changeColsCost(len(cost), np.arange(len(cost)), cost)

    def bound(self, columns: Columns, low: ArrayLike, high: ArrayLike) -> None:
        low, high = (np.broadcast_to(b, columns.shape).astype(float).ravel() for b in (low, high))
        self._highs.changeColsBounds(columns.size, columns.ravel(), low, high)

    def solve(self, gap: float, at_stake: Callable[[Array], Array]) -> Solution:
        """Branch and bound to the relative `gap`.

        `at_stake` says of a solution with blended choices what settling each might cost. The
        dearest is settled first, and its likeliest side is followed down to a whole solution.
        """
        best, bound = None, np.inf
        waiting = [(-np.inf, tuple((0, len(choice)) for choice in self._choices))]
        while waiting:
            least, node = waiting.pop()
            cutoff = np.inf if best is None else best.cost - gap * abs(best.cost)
            while least < cutoff:
                if (found := self._relaxed(node, cutoff)) is None:
                    least = cutoff
                    break
                least = found.cost
                if not (sides := self._sides(node, found.values, at_stake)):
                    best = found
                    break
                node = sides[0]
                waiting.append((least, sides[1]))
            bound = min(bound, least)
        if best is None:
            raise NoSolutionError("no choice has a solution")
        options = tuple(int(best.values[choice].argmax()) for choice in self._choices)
        return self.solve_near(options)._replace(bound=bound)

    def solve_near(self, options: tuple[int, ...]) -> Solution:
        """The optimum for these choices, or for better ones that are found by changing one.

        Only a choice that is worth something to hold is changed: to a neighbour, or to the first.
        """
        if (best := self._held(options)) is None:
            raise NoSolutionError("these choices have no solution")
        for which, choice in enumerate(self._choices):
            option, gains = best.options[which], best.reduced_costs[choice]
            for other in sorted({0, option - 1, option + 1} & {*range(len(choice))} - {option}):
                if option and gains[other] < gains[option]:
                    changed = (*best.options[:which], other, *best.options[which + 1 :])
                    best = self._held(changed, best.cost) or best
        return best

    def _held(self, options: tuple[int, ...], cutoff: float = np.inf) -> Solution | None:
        found = self._relaxed(tuple((option, option + 1) for option in options), cutoff)
        return found and found._replace(options=options)

    def _sides(self, node: _Node, values: Array, at_stake: Callable[[Array], Array]) -> list[_Node]:
        """The node cut at a choice's mean option, the heavier side first; none if all are whole."""
        is_blend = np.array([values[choice].max() < _WHOLE for choice in self._choices])
        if not is_blend.any():
            return []
        which = int(np.where(is_blend, at_stake(values), -np.inf).argmax())
        weights, (first, end) = values[self._choices[which]], node[which]
        cut = min(max(int(weights @ np.arange(len(weights))) + 1, first + 1), end - 1)
        sides = [(*node[:which], side, *node[which + 1 :]) for side in ((first, cut), (cut, end))]
        return sides if weights[:cut].sum() > 0.5 else sides[::-1]

    def _relaxed(self, node: _Node, cutoff: float) -> Solution | None:
        """None if there is no solution below the `cutoff`, which the dual simplex sees early."""
        self._highs.setOptionValue("objective_bound", float(cutoff))
        for choice, (first, end) in zip(self._choices, node, strict=True):
            self.bound(choice, 0, [first <= option < end for option in range(len(choice))])
        if _is_ruled_out(condition := self._run()):
            return None
        require_optimum(condition)
        cost, found = self._highs.getInfo().objective_function_value, self._highs.getSolution()
        values, reduced = np.array(found.col_value), np.array(found.col_dual)
        return Solution(cost, values, reduced, cost) if cost < cutoff else None

    def _run(self) -> str:
        """A warm start can stall or fail. Then comes a cold one, and then the interior point."""
        highs = self._highs
        highs.setOptionValue("simplex_iteration_limit", 2 * highs.getNumRow() + 1000)
        for solver in ("simplex", "simplex", "ipm"):
            highs.setOptionValue("solver", solver)
            condition = run(highs)
            if condition == "optimal" or _is_ruled_out(condition):
                break
            highs.clearSolver()
        return condition

    def _matrix(self, terms: Terms, rows: tuple[int, ...]) -> Any:
        from scipy.sparse import csr_array

        entries = []
        for factor, columns in terms:
            further = max(np.broadcast(factor, columns).ndim - len(rows), 0)
            row = np.arange(int(np.prod(rows))).reshape(rows + (1,) * further)
            entries.append([part.ravel() for part in np.broadcast_arrays(factor, row, columns)])
        values, row, column = map(np.concatenate, zip(*entries, strict=True))
        matrix = csr_array(
            (values.astype(float), (row, column)), (int(np.prod(rows)), self._highs.getNumCol())
        )
        matrix.eliminate_zeros()
        return matrix
