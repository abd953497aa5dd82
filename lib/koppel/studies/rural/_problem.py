"""A sizing problem whose inputs have been checked, and what either method returns for it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._schema import Array
from koppel.data.timeaxis import step_of
from koppel.studies.rural._assumptions import Assumptions

_DAYS_PER_YEAR = 365.25
_LEAP_DAYS = 1.0  # by so much whole years can differ from their mean length


@dataclass(frozen=True, eq=False)
class Problem:
    index: pd.DatetimeIndex
    load_kw: Array
    pv_kw: Array
    step_h: float
    repeats: float
    """How often the series occur in a year."""
    assumptions: Assumptions

    @property
    def kept(self) -> float:
        """Share of the battery's content that outlasts a step."""
        return (1 - self.assumptions.self_discharge_per_h) ** self.step_h

    @property
    def annual_h(self) -> float:
        """Hours a year that one step stands for."""
        return self.step_h * self.repeats


class Schedule(NamedTuple):
    """Mean kW in each step, all at least zero, and the content at its end."""

    import_kw: Array
    export_kw: Array
    charge_kw: Array
    discharge_kw: Array
    curtailed_kw: Array
    content_kwh: Array


class Optimum(NamedTuple):
    connection_kw: float
    battery_kwh: float
    schedule: Schedule
    gap: float


def checked_problem(
    load_kw: pd.Series, pv_kw: pd.Series, assumptions: Assumptions, repeats: float | None
) -> Problem:
    step_h, repeats = checked_span(load_kw, pv_kw, repeats)
    load, pv = (np.array(series, float) for series in (load_kw, pv_kw))
    return Problem(pd.DatetimeIndex(load_kw.index), load, pv, step_h, repeats, assumptions)


def checked_span(
    load_kw: pd.Series, pv_kw: pd.Series, repeats: float | None
) -> tuple[float, float]:
    """The step in hours, and how often the series occur in a year.

    Refuses series that differ in time, have gaps or negative values, or are no whole years.
    """
    named = {
        f"{role} ({series.name})" if series.name not in (None, role) else role: series
        for role, series in (("load_kw", load_kw), ("pv_kw", pv_kw))
    }
    for name, series in named.items():
        step = step_of(series.index, name)
        values = series.to_numpy(float)
        if (bad := ~(np.isfinite(values) & (values >= 0))).any():
            where = f"{values[bad][0]:g} at {series.index[bad][0]} ({bad.sum():,} steps in all)"
            raise InputError(f"{name}: must be a number of at least 0, but is {where}")
    if len(load_kw) != len(pv_kw) or (load_kw.index != pv_kw.index).any():
        spans = [
            f"{name} has {len(series):,} steps from {series.index[0]} to {series.index[-1]}"
            for name, series in named.items()
        ]
        raise InputError(f"the series need the same time stamps, but {' and '.join(spans)}")

    step_h = step / pd.Timedelta(hours=1)
    days = len(load_kw) * step_h / 24
    if repeats is None:
        years = max(round(days / _DAYS_PER_YEAR), 1)
        if abs(days - years * _DAYS_PER_YEAR) > _LEAP_DAYS:
            raise InputError(
                f"{' and '.join(named)} cover {days:g} days from {load_kw.index[0]}, which is no "
                "whole number of years. Give whole years, or say with `repeats` how often this "
                "span occurs in a year"
            )
        repeats = 1 / years
    elif not 0 < repeats < np.inf:
        raise InputError(f"repeats: must lie above 0, not {repeats}")
    return step_h, repeats


def check_bounded(assumptions: Assumptions) -> None:
    """Refuse a battery that pays for itself, unless its size is capped."""
    if assumptions.net_battery_eur_per_kwh_a > 0 or assumptions.max_battery_kwh is not None:
        return
    cost, income = assumptions.battery_eur_per_kwh_a, assumptions.reserve_eur_per_kwh_a
    remedy = "Raise battery_eur_per_kwh"
    if cost > 0:
        remedy = f"Keep reserve_weeks below {assumptions.reserve_weeks * cost / income:.2f}"
    raise InputError(
        f"the best battery has no limit: each kWh costs {cost:.2f} € a year and earns "
        f"{income:.2f} € from reserve. {remedy}, or set max_battery_kwh"
    )
