"""The fast method: an exact dispatch for each trial of sizes, and cutting planes between them."""

import numpy as np

from koppel._errors import InputError
from koppel._schema import Array
from koppel.solvers._cutting_planes import Cut, minimise
from koppel.solvers._store_path import StepCosts, StorePath, cheapest_path
from koppel.studies.rural._node import Node, dual_sums, step_costs
from koppel.studies.rural._problem import Optimum, Problem, Schedule

_GAP = 1e-8
_DEAR = 10.0  # at given sizes, an emergency supply must stay the very last resort
_ROUNDING = 1e-9  # of the largest flow


def is_convex(problem: Problem) -> bool:
    """False if it pays to burn surplus in the battery's losses, or to curtail before exporting."""
    given = problem.assumptions
    prices = given.flow_prices()
    lossless = given.charge_efficiency == given.discharge_efficiency == 1
    return prices.exported <= prices.curtailed <= (np.inf if lossless else given.loss_eur_per_kwh)


def size(problem: Problem) -> Optimum:
    given, trials = problem.assumptions, _Trials(problem)
    peak_kw = float(np.abs(problem.load_kw - problem.pv_kw).max()) or 1.0
    most_kwh = np.inf if given.max_battery_kwh is None else given.max_battery_kwh
    best = minimise(
        trials.cut,
        start=(0.75 * peak_kw, 0.5 * peak_kw),
        reach=(0.25 * peak_kw, 0.5 * peak_kw),
        low=(given.existing_connection_kw, 0.0),
        high=(np.inf, most_kwh),
        gap=_GAP,
    )
    connection_kw, battery_kwh = best.sizes
    schedule = trials.schedule(connection_kw, battery_kwh)
    # Within the gap a trace of emergency supply can remain; building it costs less than buying it.
    return Optimum(max(connection_kw, schedule.import_kw.max()), battery_kwh, schedule, best.gap)


def operate(problem: Problem, connection_kw: float, battery_kwh: float) -> Optimum:
    schedule = _Trials(problem, _DEAR).schedule(connection_kw, battery_kwh)
    missing_kw = schedule.import_kw - connection_kw
    if (short := missing_kw > _ROUNDING * schedule.import_kw.max()).any():
        raise InputError(
            f"a connection of {connection_kw:g} kW with {battery_kwh:g} kWh cannot meet the load: "
            f"{missing_kw[short][0]:.4g} kW are missing at {problem.index[short][0]}, and "
            f"{missing_kw[short].sum() * problem.step_h:.4g} kWh in all"
        )
    return Optimum(connection_kw, battery_kwh, schedule, 0.0)


class _Trials:
    """Dispatches at one pair of sizes after another."""

    def __init__(self, problem: Problem, dearness: float = 2.0) -> None:
        self._problem, self._given = problem, problem.assumptions
        self._prices = self._given.flow_prices()
        self._per_size = np.array(
            [self._given.grid_eur_per_kw_a, self._given.net_battery_eur_per_kwh_a]
        )
        # Dearer than a kW of connection for one step alone, so the optimum uses none.
        self._emergency = dearness * (self._per_size[0] / problem.annual_h + self._prices.imported)

    def cut(self, sizes: Array) -> Cut:
        problem, given = self._problem, self._given
        node, path, flow_cost = self._dispatch(*sizes)
        sums = dual_sums(node, problem.load_kw, problem.pv_kw, path.value, problem.kept)
        per_battery_kwh = (
            sums.per_battery_kw * given.battery_kw_per_kwh
            + sums.per_lowest_kwh * given.min_state_of_charge
            + sums.per_highest_kwh * given.max_state_of_charge
        )
        sunk = self._per_size[0] * given.existing_connection_kw
        return Cut(
            cost=self._per_size @ sizes - sunk + problem.repeats * flow_cost,
            offset=problem.repeats * sums.fixed - sunk,
            slope=self._per_size
            + problem.repeats * np.array([sums.per_connection_kw, per_battery_kwh]),
        )

    def schedule(self, connection_kw: float, battery_kwh: float) -> Schedule:
        """The flows, with any emergency supply counted as import."""
        problem, given = self._problem, self._given
        _, path, _ = self._dispatch(connection_kw, battery_kwh)
        charge_kw = np.maximum(path.change, 0) / (given.charge_efficiency * problem.step_h)
        discharge_kw = np.maximum(-path.change, 0) * given.discharge_efficiency / problem.step_h
        net_kw = problem.load_kw - problem.pv_kw + charge_kw - discharge_kw
        export_kw = np.clip(-net_kw, 0, connection_kw)
        curtailed_kw = np.maximum(-net_kw - export_kw, 0)
        import_kw = np.maximum(net_kw, 0)
        return Schedule(import_kw, export_kw, charge_kw, discharge_kw, curtailed_kw, path.content)

    def _dispatch(self, connection_kw: float, battery_kwh: float) -> tuple[Node, StorePath, float]:
        problem, given = self._problem, self._given
        node = Node(
            float(connection_kw),
            float(battery_kwh * given.battery_kw_per_kwh),
            given.charge_efficiency,
            given.discharge_efficiency,
            problem.step_h,
            *self._prices,
            float(self._emergency),
        )
        least, widths, slopes, base = step_costs(node, problem.load_kw, problem.pv_kw)
        path = cheapest_path(
            StepCosts(least, widths, slopes),
            given.min_state_of_charge * battery_kwh,
            given.max_state_of_charge * battery_kwh,
            kept=problem.kept,
        )
        return node, path, base + path.cost
