"""The connection, battery and curtailment with the lowest annual cost."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from koppel._errors import InputError, unknown
from koppel.studies.rural import _exact, _plain
from koppel.studies.rural._assumptions import Assumptions
from koppel.studies.rural._problem import Optimum, Problem, check_bounded, checked_problem

Method = Literal["exact", "highs"]


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """Sizes, and their cheapest operation with perfect foresight."""

    connection_kw: float
    """In all, an existing connection included."""
    battery_kwh: float
    """Nominal capacity."""
    flows: pd.DataFrame
    """Mean kW in each step on the village's side, all at least zero: `load_kw`, `pv_kw` (before
    curtailment), `import_kw`, `export_kw`, `charge_kw`, `discharge_kw`, `curtailed_kw`; and
    `content_kwh` at the step's end. When the battery charges is often a matter of ties."""
    assumptions: Assumptions
    method: Method
    gap: float
    """No design is cheaper by more than this share."""
    annual_h: float
    """Hours a year that one step stands for."""

    def __repr__(self) -> str:
        sizes = f"{self.connection_kw:,.1f} kW, {self.battery_kwh:,.1f} kWh"
        return f"<Design: {sizes}, {self.annual_cost_eur:,.0f} EUR/a>"

    @property
    def annual_cost_eur(self) -> float:
        """The sum of `costs`."""
        return sum(self.costs().values())

    def costs(self) -> dict[str, float]:
        """Each item in € a year, computed from sizes and flows. `reserve` is negative."""
        given, prices, kwh = self.assumptions, self.assumptions.flow_prices(), self.annual_kwh()
        new_kw = max(self.connection_kw - given.existing_connection_kw, 0.0)
        return {
            "connection": given.grid_eur_per_kw_a * new_kw,
            "battery": given.battery_eur_per_kwh_a * self.battery_kwh,
            "reserve": -given.reserve_eur_per_kwh_a * self.battery_kwh,
            "grid_losses": prices.imported * kwh["import"] + prices.exported * kwh["export"],
            "battery_losses": prices.charged * kwh["charge"],
            "curtailment": prices.curtailed * kwh["curtailed"],
        }

    def annual_kwh(self) -> dict[str, float]:
        """Each flow over a year, and `generation`: all PV, and the import before its loss."""
        kwh = {
            name.removesuffix("_kw"): float(self.flows[name].sum()) * self.annual_h
            for name in self.flows.columns.drop("content_kwh")
        }
        sent = kwh["import"] / (1 - self.assumptions.grid_loss_share)
        return kwh | {"generation": kwh["pv"] + sent}

    def loss_shares(self) -> dict[str, float]:
        """What is lost in `grid` and `battery` and by `curtailment`, over all generation."""
        kwh, lost = self.annual_kwh(), self.assumptions.grid_loss_share
        losses = {
            "grid": lost * (kwh["import"] / (1 - lost) + kwh["export"]),
            "battery": kwh["charge"] - kwh["discharge"],
            "curtailment": kwh["curtailed"],
        }
        return {name: loss / (kwh["generation"] or 1.0) for name, loss in losses.items()}

    def burnt_kwh(self) -> float:
        """Yearly loss from charging and discharging at once, which dear curtailment can reward."""
        given = self.assumptions
        round_trip = given.charge_efficiency * given.discharge_efficiency
        circling_kw = np.minimum(self.flows["charge_kw"], self.flows["discharge_kw"] / round_trip)
        return float(circling_kw.sum()) * (1 - round_trip) * self.annual_h


def size(
    load_kw: pd.Series,
    pv_kw: pd.Series,
    assumptions: Assumptions | None = None,
    *,
    repeats: float | None = None,
    method: Method | None = None,
    time_limit_s: float | None = None,
) -> Design:
    """Size connection and battery for all load and all potential PV, on one regular time axis.

    The series must be whole years, unless `repeats` says how often they occur in a year. The
    default `method` is "exact" wherever it applies, else "highs": one linear programme, which takes
    minutes for a year and fails after `time_limit_s`.
    """
    problem = checked_problem(load_kw, pv_kw, assumptions or Assumptions(), repeats)
    check_bounded(problem.assumptions)
    if _chosen(method, problem) == "exact":
        return _design(problem, _exact.size(problem), "exact")
    return _design(problem, _plain.solve(problem, None, time_limit_s), "highs")


def operate(
    load_kw: pd.Series,
    pv_kw: pd.Series,
    connection_kw: float,
    battery_kwh: float,
    assumptions: Assumptions | None = None,
    *,
    repeats: float | None = None,
    method: Method | None = None,
) -> Design:
    """The same for given sizes. Sizes that cannot meet the load are an error."""
    problem = checked_problem(load_kw, pv_kw, assumptions or Assumptions(), repeats)
    for name, given in (("connection_kw", connection_kw), ("battery_kwh", battery_kwh)):
        if not 0 <= given < np.inf:
            raise InputError(f"{name}: must be a number of at least 0, not {given}")
    if _chosen(method, problem) == "exact":
        return _design(problem, _exact.operate(problem, connection_kw, battery_kwh), "exact")
    return _design(problem, _plain.solve(problem, (connection_kw, battery_kwh)), "highs")


def _chosen(method: Method | None, problem: Problem) -> Method:
    if method not in (None, "exact", "highs"):
        raise InputError("method: " + unknown("method", method, ("exact", "highs")))
    convex = _exact.is_convex(problem)
    if method == "exact" and not convex:
        raise InputError(
            "method: 'exact' needs a curtailment_eur_per_kwh between the value of the export loss "
            "and loss_eur_per_kwh; use 'highs'"
        )
    return method or ("exact" if convex else "highs")


def _design(problem: Problem, optimum: Optimum, method: Method) -> Design:
    columns = {"load_kw": problem.load_kw, "pv_kw": problem.pv_kw, **optimum.schedule._asdict()}
    return Design(
        float(optimum.connection_kw),
        float(optimum.battery_kwh),
        pd.DataFrame(columns, problem.index),
        problem.assumptions,
        method,
        optimum.gap,
        problem.annual_h,
    )
