"""Find a plant's schedule by one of three methods, and have it checked."""

from typing import Literal

import numpy as np
import pandas as pd

from koppel._errors import InputError, unknown
from koppel._schema import Array
from koppel.models.chp_field import Corners
from koppel.solvers import _commitment as commitment
from koppel.studies.district import _milp
from koppel.studies.district._audit import audit, starts
from koppel.studies.district._plant import Plant
from koppel.studies.district._rules import Rules
from koppel.studies.district._schedule import Schedule
from koppel.studies.district._setup import Operation, Setup
from koppel.studies.district._shortfall import check_met, check_reach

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
    """
    if method not in (None, *_METHODS):
        raise InputError("method: " + unknown("method", method, _METHODS))
    setup = Setup(plant, rules, series)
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
    if prove and bound is None:
        bound = commitment.lower_bound(problem, cost_eur)

    columns = {
        (quantity, unit.name): values
        for unit, on, flows in zip(plant.units, operation.on, operation.flows, strict=True)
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
        Corners(*((blend * corner).sum(axis=1) for corner in setup.corners(unit)))
        for unit, blend in zip(setup.plant.units, found.blend, strict=True)
    ]
    return Operation(
        list(found.on.T * 1.0), flows, found.flow, found.content, found.missing, found.cost
    )
