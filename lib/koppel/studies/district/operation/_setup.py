"""A plant under given rules in given hours: checked, and with what each flow costs."""

from collections.abc import Iterator, Mapping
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
from koppel.studies.district.law import _acts as acts
from koppel.studies.district.law._rules import Law, Rules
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
    """What a solver returns. The hours are each array's last axis."""

    on: Array
    """By unit."""
    flows: Array
    """By unit, its fuel, power and heat; zero while off."""
    store_mw: Array
    """Into the store; negative out of it."""
    content_mwh: Array
    missing_mw: Array
    cost_eur: float

    def by_unit(self, plant: Plant) -> Iterator[tuple[AnyUnit, Array, Corners]]:
        return zip(plant.units, self.on, map(Corners._make, self.flows), strict=True)


@dataclass(frozen=True, eq=False)
class Setup:
    plant: Plant
    rules: Rules
    series: pd.DataFrame
    steering: Mapping[str, pd.DataFrame] | None = None
    """By unit: hourly €/MWh on its `power`, bought or sold, and on its `heat`, beyond real cash;
    and `most_mw`, a limit on the power that it draws above its minimum load."""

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
        return self._corners[unit.name]

    def full_load(self, unit: AnyUnit) -> Corners:
        """In each hour, the corner with the most heat."""
        return _most_heat(self.corners(unit))

    def rated(self, unit: AnyUnit) -> Corners:
        """A CHP unit's at the rating's supply temperature, as single numbers."""
        corners = unit.corners(self.plant.heat_mw()[unit.name], np.array([DEFAULTS["rating_c"]]))
        return Corners(*(flow[0] for flow in _most_heat(corners)))

    @cached_property
    def firing_mw(self) -> float:
        """The most that all units together can burn."""
        fired = [unit for unit in self.plant.units if unit.carrier in ("gas", "wood")]
        return sum(float(self.corners(unit).fuel.max()) for unit in fired)

    @property
    def co2_eur_per_t(self) -> float:
        return acts.co2_price(self.rules, self.firing_mw)

    def fuel_eur_per_mwh(self, unit: AnyUnit) -> dict[str, Array]:
        """The `fuel` itself, its `co2` and its `tax` in each hour, per net calorific value."""
        rules, price = self.rules, self["gas_eur_per_mwh"]
        if isinstance(unit, BoilerUnit) and unit.fuel_eur_per_mwh is not None:
            nothing = np.zeros_like(price)
            return {"fuel": nothing + unit.fuel_eur_per_mwh, "co2": nothing, "tax": nothing}
        if isinstance(rules, Law):
            rated = self.rated(unit) if unit.kind == "chp" else None
            efficiency = float((rated.power + rated.heat) / rated.fuel) if rated else None
            price = (price + rules.gas_grid_eur_per_mwh) / rules.gas_net_share
            tax = acts.gas_tax(rules, efficiency) / rules.gas_net_share
        else:
            tax = rules.chp_tax_eur_per_mwh if unit.kind == "chp" else rules.boiler_tax_eur_per_mwh
        co2 = self.co2_eur_per_t * rules.gas_t_per_mwh
        return {"fuel": price, "co2": np.full_like(price, co2), "tax": np.full_like(price, tax)}

    def power_eur_per_mwh(self, unit: AnyUnit) -> Array:
        """What each MWh bought costs, without the law's yearly charges."""
        return self["price_eur_per_mwh"] + self._levies(unit)

    def cash_eur(self, unit: AnyUnit, flows: Corners) -> dict[str, Array]:
        """What hourly flows earn (positive) and cost, item by item. They may have a last axis."""
        rules, hourly = self.rules, (slice(None), *[None] * (flows.heat.ndim - 1))
        price = self["price_eur_per_mwh"][hourly]
        sold, bought = np.maximum(flows.power, 0), np.maximum(-flows.power, 0)
        bonus = rules.bonus_eur_per_mwh if rules.bonus_mode == "in_dispatch" else 0.0
        cash = {
            "power_sales": price * sold,
            "bonus": bonus * (price >= 0) * sold,
            **{k: -eur[hourly] * flows.fuel for k, eur in self.fuel_eur_per_mwh(unit).items()},
            "power_purchases": -price * bought,
            "levies": -self._levies(unit) * bought,
            "variable": -unit.variable_eur(flows),
        }
        if self.steering:
            on_power, on_heat, _ = self._steering(unit).to_numpy().T
            cash["steering"] = -on_power[hourly] * (sold + bought) - on_heat[hourly] * flows.heat
        return cash

    def cost_eur(self, unit: AnyUnit, flows: Corners) -> Array:
        return -np.sum(list(self.cash_eur(unit, flows).values()), axis=0)

    def start_eur(self, unit: AnyUnit) -> Array:
        """The start energy at the hour's price of what drives the unit; never an income."""
        if unit.carrier:
            price = np.sum(list(self.fuel_eur_per_mwh(unit).values()), axis=0)
        else:
            price = self.power_eur_per_mwh(unit)
        rating_mw = unit.rating_mw(self.plant.heat_mw()[unit.name])
        return unit.start_mwh_per_mw * rating_mw * np.maximum(price, 0)

    def problem(self) -> commitment.Problem:
        units = []
        for unit in self.plant.units:
            corners, times = self.corners(unit), (unit.min_up_h, unit.min_down_h)
            costs = self.cost_eur(unit, corners), self.start_eur(unit)
            units.append(commitment.Unit(corners.heat, *costs, *times, unit.on_at_start))
        return commitment.Problem(self["heat_mw"], units, self.plant.store_limits())

    @cached_property
    def _corners(self) -> dict[str, Corners]:
        sizes, fields = self.plant.heat_mw(), {}
        for unit in self.plant.units:
            own = unit.corners(sizes[unit.name], self["supply_c"], self.hourly)
            if self.steering and own.power.min() < 0:
                own = _held_to(own, self._steering(unit)["most_mw"].to_numpy())
            fields[unit.name] = own
        return fields

    def _steering(self, unit: AnyUnit) -> pd.DataFrame:
        return (self.steering or {})[unit.name].reindex(self.series.index)

    def _levies(self, unit: AnyUnit) -> float:
        if isinstance(self.rules, Law):
            return acts.levies(self.rules, heat_pump=unit.kind == "heat_pump")
        return self.rules.levies_eur_per_mwh

    def _refuse(self, bad: pd.Series, name: str, why: str) -> None:
        if bad.any():
            value, hour = self.series[name][bad].iloc[0], bad.idxmax()
            raise InputError(f"{name} {why}: {value:g} at {hour} ({bad.sum():,} hours in all)")


def _most_heat(corners: Corners) -> Corners:
    hours, most = np.arange(len(corners.heat)), corners.heat.argmax(axis=1)
    return Corners(*(flow[hours, most] for flow in corners))


def _held_to(ends: Corners, most_mw: Array) -> Corners:
    """The line from minimum to full load, cut where it draws this much."""
    least_mw, full_mw = -ends.power.T
    kept = np.clip((most_mw - least_mw) / np.maximum(full_mw - least_mw, 1e-12), 0, 1)
    return Corners(*(np.c_[x[:, 0], x[:, 0] + kept * (x[:, 1] - x[:, 0])] for x in ends))
