"""What the law pays and charges by the year, which no single hour's flows settle."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from koppel._schema import Array
from koppel.models.chp_field import Corners
from koppel.studies.district.law import _acts as acts
from koppel.studies.district.law._rules import Law
from koppel.studies.district.operation._schedule import Schedule
from koppel.studies.district.operation._setup import Setup
from koppel.studies.district.units import AnyUnit, ChpUnit

YEAR_H = (8760, 8784)
Flows = Mapping[str, Corners]
"""Each unit's hourly operating point, by its name."""


def flows_of(schedule: Schedule) -> Flows:
    quantities = ("fuel_mw", "power_mw", "heat_mw")
    return {
        unit.name: Corners(*(schedule.units[q, unit.name].to_numpy(float) for q in quantities))
        for unit in schedule.plant.units
    }


class Settlement(NamedTuple):
    """One year's amounts. The dictionaries are by unit, in €."""

    bought_mwh: float
    peak_mw: float
    bonus_full_load_h: float
    bonus_eur: float
    """Spread evenly over the life, at the same present value."""
    grid_eur: dict[str, float]
    """The connection's fee, shared by energy."""
    first_power_eur: dict[str, float]
    support_eur: dict[str, float]
    """In each supported year."""
    capped: frozenset[str]
    """The heat pumps whose support is limited by their power costs."""


class Account:
    """A plant under the law: one site, whose CHP units count as one, behind one grid connection.

    Hours that are no whole year are taken to repeat until they fill one.
    """

    def __init__(self, setup: Setup, law: Law) -> None:
        self.setup, self.law = setup, law
        units, sizes = setup.plant.units, setup.plant.heat_mw()
        self.repeats = 1.0 if len(setup.series) in YEAR_H else YEAR_H[0] / len(setup.series)
        self.chp = [unit for unit in units if isinstance(unit, ChpUnit)]
        electric = [unit for unit in units if setup.corners(unit).power.min() < 0]
        self.electric = sorted(electric, key=lambda unit: -self._cop(unit))
        """The units that draw power, the most efficient first."""
        self.rating_mw = sum(unit.rating_mw(sizes[unit.name]) for unit in self.chp)
        self.bonus_eur_per_mwh = acts.bonus(law, self.rating_mw)
        self.chp_mw = sum(float(setup.rated(unit).power) for unit in self.chp)
        """Electric capacity while all heat is taken, to which full-load hours refer."""
        self.has_bonus = setup["price_eur_per_mwh"] > law.bonus_above_eur_per_mwh

    @cached_property
    def base_load(self) -> Flows:
        """Each unit alone, giving as much of the load as it can, as efficiently as at full load."""
        flows = {}
        for unit in self.setup.plant.units:
            full = self.setup.full_load(unit)
            share = np.minimum(self.setup["heat_mw"] / np.maximum(full.heat, 1e-12), 1)
            flows[unit.name] = Corners(*(share * flow for flow in full))
        return flows

    @cached_property
    def scop(self) -> dict[str, float]:
        """Each heat pump's seasonal COP by design, so that no schedule moves its support's rate."""
        return {unit.name: self._cop(unit) for unit in self.electric if unit.kind == "heat_pump"}

    def support_eur_per_mwh(self, unit: AnyUnit) -> float:
        """BEW's rate on the heat that comes from the sun or from a heat pump's source."""
        if unit.name in self.scop:
            return acts.heat_pump_support(self.law, self.scop[unit.name])
        return self.law.bew_solar_eur_per_mwh if unit.kind == "solar" else 0.0

    def power_to_heat(self, unit: ChpUnit) -> Array:
        full = self.setup.full_load(unit)
        return full.power / full.heat

    def bonus_eur(self, full_load_h: float) -> float:
        paid_h = acts.weights(self.law) @ acts.bonus_hours(self.law, full_load_h, self.rating_mw)
        return float(self.bonus_eur_per_mwh * self.chp_mw * paid_h)

    def settle(self, flows: Flows) -> Settlement:
        law, setup = self.law, self.setup
        drawn = {unit.name: -flows[unit.name].power for unit in self.electric}
        mwh = {name: self.repeats * float(power.sum()) for name, power in drawn.items()}
        bought_mwh, peak_mw = sum(mwh.values()), float(np.max(sum(drawn.values())))
        fees = acts.grid_fee_eur(law, bought_mwh, peak_mw), acts.first_power_eur(law, bought_mwh)
        grid, first = (
            {name: eur * own / (bought_mwh or 1.0) for name, own in mwh.items()} for eur in fees
        )
        support, capped = {}, set()
        for unit in setup.plant.units:
            if not (rate := self.support_eur_per_mwh(unit)):
                continue
            _, power, heat = flows[name := unit.name]
            support[name] = rate * self.repeats * float((heat + power).sum())
            if name in drawn:
                cost = self.repeats * float(drawn[name] @ setup.power_eur_per_mwh(unit))
                most = law.bew_power_cost_share * max(cost + grid[name] + first[name], 0.0)
                if most < support[name]:
                    support[name] = most
                    capped.add(name)
        # Power made while heat is thrown away is no CHP power (KWKG § 2, no. 16).
        chp_mwh = sum(
            np.minimum(flows[u.name].power, self.power_to_heat(u) * flows[u.name].heat)
            @ self.has_bonus
            for u in self.chp
        )
        hours = float(self.repeats * chp_mwh / (self.chp_mw or 1.0))
        bonus = self.bonus_eur(hours)
        return Settlement(
            bought_mwh, peak_mw, hours, bonus, grid, first, support, frozenset(capped)
        )

    def cost_eur(self, schedule: Schedule) -> float:
        """All that a year's operation decides, with support spread evenly over the life."""
        flows, hourly = flows_of(schedule), 0.0
        for unit in schedule.plant.units:
            starts = schedule.units["start", unit.name].to_numpy(float)
            hourly += self.setup.cost_eur(unit, flows[unit.name]).sum()
            hourly += starts @ self.setup.start_eur(unit)
        year = self.settle(flows)
        fees = sum(year.grid_eur.values()) + sum(year.first_power_eur.values())
        support = acts.supported_share(self.law) * sum(year.support_eur.values())
        return float(self.repeats * hourly + fees - support - year.bonus_eur)

    def _cop(self, unit: AnyUnit) -> float:
        _, power, heat = self.base_load[unit.name]
        return float(heat.sum() / (-power.sum() or 1.0))
