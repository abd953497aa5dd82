"""A plant under given rules in given hours: checked, and with what each flow costs."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._schema import Array
from koppel.data.timeaxis import step_of
from koppel.models.chp_field import Corners
from koppel.solvers import _commitment as commitment
from koppel.studies.district._plant import Plant
from koppel.studies.district._rules import Rules
from koppel.studies.district.units import DEFAULTS, AnyUnit, BoilerUnit

_NEEDED = ("heat_mw", "supply_c", "price_eur_per_mwh", "gas_eur_per_mwh")
_HOTTEST_C = 200.0
# The columns that only some units read, and what they can be.
_OPTIONAL = {
    "temp_air": (-60, 60),
    "river_c": (-3, 40),
    "effective_irradiance": (0, 1600),
    "waste_heat_c": (-3, _HOTTEST_C),
    "waste_heat_share": (0, 1),
}


class Operation(NamedTuple):
    """What a solver returns. The first two have one entry per unit."""

    on: list[Array]
    flows: list[Corners]
    """One operating point per hour; zero while off."""
    store_mw: Array
    """Into the store; negative out of it."""
    content_mwh: Array
    missing_mw: Array
    cost_eur: float


@dataclass(frozen=True, eq=False)
class Setup:
    plant: Plant
    rules: Rules
    series: pd.DataFrame

    def __post_init__(self) -> None:
        series = self.series
        if step_of(series.index, "the series") != pd.Timedelta(hours=1):
            raise InputError("the series need a step of one hour")
        if lacking := [name for name in _NEEDED if name not in series]:
            raise InputError(f"the series lack the columns {', '.join(lacking)}")
        for name in series.select_dtypes("number"):
            self._refuse(~np.isfinite(series[name]), str(name), "is no number")
        self._refuse(series["heat_mw"] < 0, "heat_mw", "is negative")
        too_cold = f"is not above the return's {DEFAULTS['return_c']:g} °C"
        self._refuse(series["supply_c"] <= DEFAULTS["return_c"], "supply_c", too_cold)
        self._refuse(series["supply_c"] > _HOTTEST_C, "supply_c", "is too hot to be °C")
        for name in self.hourly:
            low, high = _OPTIONAL[name]
            self._refuse(~series[name].between(low, high), name, f"is not from {low} to {high:g}")

    def __getitem__(self, name: str) -> Array:
        return self.series[name].to_numpy(float)

    @cached_property
    def hourly(self) -> dict[str, Array]:
        """The weather and the sources, as far as the series have them."""
        return {name: self[name] for name in _OPTIONAL if name in self.series}

    def corners(self, unit: AnyUnit) -> Corners:
        return unit.corners(self.plant.heat_mw()[unit.name], self["supply_c"], self.hourly)

    def fuel_eur_per_mwh(self, unit: AnyUnit) -> Array:
        """The hour's price of the unit's fuel, without CO2 and tax."""
        if isinstance(unit, BoilerUnit) and unit.fuel_eur_per_mwh is not None:
            return np.full(len(self.series), unit.fuel_eur_per_mwh)
        return self["gas_eur_per_mwh"]

    def cash_eur(self, unit: AnyUnit, flows: Corners) -> dict[str, Array]:
        """What hourly flows earn (positive) and cost, item by item. They may have a last axis."""
        rules, hourly = self.rules, (slice(None), *[None] * (flows.heat.ndim - 1))
        price = self["price_eur_per_mwh"][hourly]
        sold, bought = np.maximum(flows.power, 0), np.maximum(-flows.power, 0)
        gas = flows.fuel * (unit.carrier == "gas")
        in_dispatch = rules.bonus_mode == "in_dispatch"
        return {
            "power_sales": price * sold,
            "bonus": in_dispatch * rules.bonus_eur_per_mwh * (price >= 0) * sold,
            "fuel": -self.fuel_eur_per_mwh(unit)[hourly] * flows.fuel,
            "co2": -rules.co2_eur_per_t * rules.gas_t_per_mwh * gas,
            "tax": -self._tax(unit) * gas,
            "power_purchases": -price * bought,
            "levies": -rules.levies_eur_per_mwh * bought,
            "variable": -unit.variable_eur(flows),
        }

    def cost_eur(self, unit: AnyUnit, flows: Corners) -> Array:
        return -np.sum(list(self.cash_eur(unit, flows).values()), axis=0)

    def start_eur(self, unit: AnyUnit) -> Array:
        """The start energy at the hour's price of what drives the unit; never an income."""
        rules = self.rules
        if unit.carrier == "gas":
            price = (
                self["gas_eur_per_mwh"]
                + rules.co2_eur_per_t * rules.gas_t_per_mwh
                + self._tax(unit)
            )
        elif unit.carrier:
            price = self.fuel_eur_per_mwh(unit)
        else:
            price = self["price_eur_per_mwh"] + rules.levies_eur_per_mwh
        rating_mw = unit.rating_mw(self.plant.heat_mw()[unit.name])
        return unit.start_mwh_per_mw * rating_mw * np.maximum(price, 0)

    def problem(self) -> commitment.Problem:
        units = []
        for unit in self.plant.units:
            corners = self.corners(unit)
            costs = (self.cost_eur(unit, corners), self.start_eur(unit))
            units.append(
                commitment.Unit(
                    corners.heat, *costs, unit.min_up_h, unit.min_down_h, unit.on_at_start
                )
            )
        return commitment.Problem(self["heat_mw"], units, self.plant.store_limits())

    def _tax(self, unit: AnyUnit) -> float:
        return (
            self.rules.chp_tax_eur_per_mwh
            if unit.kind == "chp"
            else self.rules.boiler_tax_eur_per_mwh
        )

    def _refuse(self, bad: pd.Series, name: str, why: str) -> None:
        if bad.any():
            value, hour = self.series[name][bad].iloc[0], bad.idxmax()
            raise InputError(f"{name} {why}: {value:g} at {hour} ({bad.sum():,} hours in all)")
