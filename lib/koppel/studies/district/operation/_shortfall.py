"""A load that a plant cannot meet: the hours, and the remedy."""

import math

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._schema import Array
from koppel.solvers._commitment import Problem
from koppel.studies.district.operation._setup import Setup

_ROUNDING = 1e-7  # of the highest load


class UnmetLoadError(InputError):
    """No schedule meets the load."""

    missing_mw: pd.Series
    """In the hours that fail; negative where the units give too much."""


def check_reach(setup: Setup, problem: Problem) -> None:
    """What no schedule can meet is refused at once, before any solver runs."""
    most = np.sum([unit.output.max(axis=1) for unit in problem.units], axis=0)
    check_met(setup, np.maximum(problem.demand - most - problem.store.max_flow, 0))
    if not problem.store.capacity:
        each = [np.where(u.output.any(axis=1), u.output.min(axis=1), np.inf) for u in problem.units]
        least = np.min(each, axis=0)
        check_met(setup, np.where(problem.demand > 0, np.minimum(problem.demand - least, 0), 0))


def check_met(setup: Setup, missing_mw: Array) -> None:
    load_mw = setup["heat_mw"]
    if not (wrong := np.abs(missing_mw) > _ROUNDING * max(load_mw.max(), 1)).any():
        return
    first = int(wrong.argmax())
    if missing_mw[first] > 0:
        what = f"{missing_mw[first]:.4g} MW are missing. Add or enlarge a unit, or the store"
    else:
        what = (
            f"it is {-missing_mw[first]:.4g} MW below what the units can give, with their minimum "
            f"loads and times. Add a store or a smaller unit{_lower_min_load(setup)}"
        )
    error = UnmetLoadError(
        f"the plant cannot meet the load of {load_mw[first]:.4g} MW at {setup.series.index[first]} "
        f"(the first of {wrong.sum():,} such hours): {what}"
    )
    error.missing_mw = pd.Series(missing_mw, setup.series.index)[wrong]
    raise error


def _lower_min_load(setup: Setup) -> str:
    """A boiler can go below its least flame by cycling; for other units the user must judge."""
    sizes, load_mw = setup.plant.heat_mw(), setup["heat_mw"]
    boilers = [u for u in setup.plant.units if u.kind.endswith("boiler") and u.min_load]
    if not boilers or not load_mw.any():
        return ", or lower a unit's `min_load`"
    boiler = min(boilers, key=lambda unit: unit.kind == "wood_boiler")
    enough = math.floor(1000 * load_mw[load_mw > 0].min() / sizes[boiler.name]) / 1000
    if enough >= boiler.min_load:
        return ", or lower a unit's `min_load`, `min_up_h` or `min_down_h`"
    return (
        f", or lower `min_load` of {boiler.name!r} from {boiler.min_load:g} to {enough:g}; "
        "0 lets it cycle within the hour"
    )
