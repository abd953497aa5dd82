"""Solving a linopy model with HiGHS, so that a stop at a limit is never read as a solution."""

import logging
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from koppel._schema import Array
from koppel.solvers import SolverError

if TYPE_CHECKING:
    import linopy


class Proof(NamedTuple):
    """What HiGHS has proven of the solution that the model now holds."""

    objective: float
    bound: float
    """No solution is cheaper."""
    gap: float
    """Their relative distance; 0 for a linear programme."""


class NoSolutionError(SolverError):
    """The model is infeasible or unbounded."""


def solve(
    model: "linopy.Model", *, time_limit_s: float | None = None, gap: float = 1e-4, **options: Any
) -> Proof:
    """Solve silently on one thread, to the relative `gap` if there are integer variables.

    Further `options` go to HiGHS. Anything short of a proven optimum is a `SolverError`.
    """
    if time_limit_s is not None:
        options["time_limit"] = float(time_limit_s)
    with _quiet(), _own_threads():
        _, condition = model.solve(
            "highs", io_api="direct", output_flag=False, threads=1, mip_rel_gap=gap, **options
        )
    require_optimum(condition.replace("_", " "))
    info = model.solver_model.getInfo()
    objective = info.objective_function_value
    if model.type == "LP":
        return Proof(objective, objective, 0.0)
    return Proof(objective, info.mip_dual_bound, info.mip_gap)


class Resolvable:
    """A linear programme that is built once, and solved again with some variables fixed.

    Each solve starts from the basis of the last, so a sweep of near cases is quick.
    """

    def __init__(self, model: "linopy.Model") -> None:
        with _quiet():
            self._highs = model.to_highspy(set_names=False)
            self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        labels, problem = model.matrices.vlabels, self._highs.getLp()
        self._columns = {
            name: np.searchsorted(labels, variable.labels.to_numpy())
            for name, variable in model.variables.items()
        }
        self._bounds = np.column_stack([problem.col_lower_, problem.col_upper_])
        self._fixed: set[int] = set()

    def solve(self, fixed: Mapping[str, float]) -> tuple[float, dict[str, Array]]:
        """The least cost and all variables, with these scalar ones fixed and all others free."""
        values = {int(self._columns[name]): value for name, value in fixed.items()}
        for column in self._fixed | set(values):
            low, high = (values[column],) * 2 if column in values else self._bounds[column]
            self._highs.changeColBounds(column, low, high)
        self._fixed = set(values)
        require_optimum(run(self._highs))
        solution = np.array(self._highs.getSolution().col_value)
        variables = {name: solution[columns] for name, columns in self._columns.items()}
        return self._highs.getInfo().objective_function_value, variables


def run(highs: Any) -> str:
    """Solve what a `Highs` holds, and say in lower case how that ended."""
    with _own_threads():
        highs.run()
    return highs.modelStatusToString(highs.getModelStatus()).lower()


def require_optimum(condition: str) -> None:
    if "infeasible" in condition or "unbounded" in condition:
        raise NoSolutionError(f"HiGHS found the model {condition}")
    if condition != "optimal":
        raise SolverError(f"HiGHS stopped without a proven optimum: {condition}")


@contextmanager
def _own_threads() -> Iterator[None]:
    """HiGHS keeps the threads of an earlier solve, and refuses one that asks for another number."""
    from highspy import Highs

    Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        Highs.resetGlobalScheduler(True)


@contextmanager
def _quiet() -> Iterator[None]:
    """linopy logs what we raise anyway, and HiGHS prints a banner before it reads its options."""
    logger = logging.getLogger("linopy")
    level = logger.level
    logger.setLevel(logging.ERROR)
    sys.stdout.flush()
    terminal, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    try:
        yield
    finally:
        os.dup2(terminal, 1)
        os.close(terminal)
        os.close(nowhere)
        logger.setLevel(level)
