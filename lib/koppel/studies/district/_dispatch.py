"""Find a plant's schedule by one of three methods, and have it checked."""

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from koppel._errors import InputError, unknown
from koppel._schema import Array
from koppel.solvers import _commitment as commitment
from koppel.studies.district._plant import Plant
from koppel.studies.district.law._rules import Law, Rules
from koppel.studies.district.money import _steering
from koppel.studies.district.money._account import Account
from koppel.studies.district.money._economics import evaluate
from koppel.studies.district.operation import _milp
from koppel.studies.district.operation._audit import audit, starts
from koppel.studies.district.operation._schedule import Schedule
from koppel.studies.district.operation._setup import Operation, Setup
from koppel.studies.district.operation._shortfall import check_met, check_reach

_METHODS = ("fast", "milp", "rolling")
_TRACE_MW = 1e-9


def dispatch(
    plant: Plant,
    series: pd.DataFrame,
    rules: Rules,
    *,
    method: Literal["fast", "milp", "rolling"] | None = None,
    prove: bool = False,
    gap: float = 1e-4,
    time_limit_s: float | None = None,
) -> Schedule:
    """Meet the heat load at the least cost, with perfect foresight and units that are on or off.

    `series` has the hourly columns of `scenario_series`; the CO2 factors and the renewable share
    may be left out. The default `method` is "fast", a dynamic programme, or "rolling" for a plant
    that is too large for it. "milp" solves all hours in one piece and "rolling" three days at a
    time, each with HiGHS to the relative `gap`, or fails after `time_limit_s`. With `prove`, the
    other two also get a lower bound on the cost.

    Under `Law`, prices that stand for its yearly rules steer the schedule, and count in its
    `cost_eur`. Finding them takes one to five runs; see `rule_error_eur_per_mwh`.
    """
    if method not in (None, *_METHODS):
        raise InputError("method: " + unknown("method", method, _METHODS))
    setup = Setup(plant, rules, series)
    solve = partial(_solve, method=method, gap=gap, time_limit_s=time_limit_s)
    if isinstance(rules, Law):
        setup, schedule = _steering.cheapest(Account(setup, rules), solve)
    else:
        schedule = solve(setup)
    if prove and schedule.bound_eur is None:
        bound = commitment.lower_bound(setup.problem(), schedule.cost_eur)
        return replace(schedule, bound_eur=bound)
    return schedule


def rule_error_eur_per_mwh(schedule: Schedule) -> float:
    """The most that following the law's yearly rules exactly could save, per MWh of heat.

    It covers a plan of its own for each year of the life, the choice of hours with a bonus, the
    cap on a heat pump's support, and a lower peak. It takes up to eight more runs, whose own
    distance to the optimum (`gap_eur_per_mwh`) is not included. Zero under a report's rules.
    """
    law = schedule.rules
    if not isinstance(law, Law):
        return 0.0
    if law.bew_gap_eur is not None and evaluate(schedule).bew_eur > law.bew_gap_eur - 0.01:
        law = law.replace(bew_a=0)  # No operation would then earn more support.
    account = Account(Setup(schedule.plant, law, schedule.series), law)
    solve = partial(_solve, method=None)
    heat_mwh = account.repeats * float(schedule.series["heat_mw"].sum())
    return _steering.most_saving_eur(account, schedule, solve) / (heat_mwh or 1.0)


def _solve(
    setup: Setup, method: str | None, gap: float = 1e-4, time_limit_s: float | None = None
) -> Schedule:
    plant, rules, series = setup.plant, setup.rules, setup.series
    problem, bound = setup.problem(), None
    check_reach(setup, problem)
    method = method or ("fast" if commitment.fits(problem) else "rolling")
    if method == "fast":
        operation = _fast(setup, problem)
    elif method == "milp":
        operation, bound = _milp.in_one_piece(setup, gap, time_limit_s)
    else:
        operation = _milp.rolling(setup, gap, time_limit_s)
    check_met(setup, operation.missing_mw)
    cost_eur = audit(setup, operation)

    columns = {
        (quantity, unit.name): values
        for unit, on, flows in operation.by_unit(plant)
        for quantity, values in {
            "heat_mw": _without_traces(flows.heat),
            "power_mw": flows.power,
            "fuel_mw": flows.fuel,
            "on": on > 0,
            "start": starts(unit, on) > 0,
        }.items()
    }
    units = pd.DataFrame(columns, series.index).sort_index(axis=1, level=0, sort_remaining=False)
    flow_mw = _without_traces(operation.store_mw)
    store = pd.DataFrame({"flow_mw": flow_mw, "content_mwh": operation.content_mwh}, series.index)
    return Schedule(plant, rules, series, units, store, method, cost_eur, bound)


def _without_traces(heat_mw: Array) -> Array:
    """What rounding leaves of no heat would count as an hour of heating."""
    return np.where(np.abs(heat_mw) < _TRACE_MW, 0.0, heat_mw)


def _fast(setup: Setup, problem: commitment.Problem) -> Operation:
    found = commitment.commit(problem)
    flows = [
        [(blend * corner).sum(axis=1) for corner in setup.corners(unit)]
        for unit, blend in zip(setup.plant.units, found.blend, strict=True)
    ]
    on = found.on.T.astype(float)
    return Operation(on, np.array(flows), found.flow, found.content, found.missing, found.cost)
