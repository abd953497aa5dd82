"""The candidates at a site: what one MW of each gives, and what each size costs a year."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from koppel._schema import Array
from koppel.models.chp_field import Corners
from koppel.models.finance import annuity_factor
from koppel.solvers._commitment import Store
from koppel.studies.district._plant import HeatStore, Plant
from koppel.studies.district.law import _acts as acts
from koppel.studies.district.law._acts import counted_share
from koppel.studies.district.law._rules import Law
from koppel.studies.district.money._account import Account
from koppel.studies.district.operation._setup import Setup
from koppel.studies.district.sizing._candidates import Candidate, Candidates, Sizes
from koppel.studies.district.units import ChpUnit

_USUAL_SHARE = 0.3  # of the highest load: a unit's size before anything is known
# Without a limit of its own: the least and the most, in hours or shares of the highest load.
_RANGES = {"unit": (0.02, 2.0), "solar": (0.02, 6.0), "tank": (0.25, 72.0), "pit": (0.0, 2000.0)}
_SMALLEST_PIT_M3 = 20_000  # the Technikkatalog's


class Range(NamedTuple):
    """The sizes that a candidate may have if it is built."""

    least: float
    most: float


class Offer(NamedTuple):
    """One MW of a unit. The arrays are hours × its corners at full load."""

    heat: Array
    power: Array
    cost: Array
    power_eur_per_mwh: Array
    support_eur_per_mwh: float
    fossil: float
    """The share of its heat that does not count as renewable."""

    @property
    def most(self) -> Array:
        return self.heat.max(axis=1)


@dataclass(eq=False)
class Site:
    candidates: Candidates
    series: pd.DataFrame
    law: Law
    grid_share: float
    usual: Sizes | None = None
    """A heat pump's seasonal COP, which decides its support, is that at this size."""

    def __post_init__(self) -> None:
        self.load_mw = self.series["heat_mw"].to_numpy(float)
        self.peak_mw, self.heat_mwh = float(self.load_mw.max()), float(self.load_mw.sum())
        self.by_name = {one.name: one for one in (*self.candidates.units, *self.candidates.stores)}
        self.ranges = {name: self._range(one) for name, one in self.by_name.items()}

    def fossil_limit_mwh(self, share: float) -> float:
        """Taken of the load, so that a store's losses cannot help. A share of 0 never binds."""
        return (1 - share if share else 10) * self.heat_mwh

    def plant(self, sizes: Sizes) -> Plant:
        """The plant of these sizes, with the catalogue's costs wherever none were given."""
        listed, store = self.candidates, None
        units = tuple(one.sized(sizes[one.name]) for one in listed.units if sizes.get(one.name))
        if built := next((one for one in listed.stores if sizes.get(one.name)), None):
            store = built.sized(sizes[built.name])
            if built.takes_any_flow:
                solar_mw = sum(sizes[unit.name] for unit in units if unit.kind == "solar")
                store = store.replace(flow_mw=max(self.peak_mw, solar_mw))
        plant = Plant(name=listed.name, peak_mw=self.peak_mw, units=units, store=store)
        return plant.with_catalogue_costs()

    @cached_property
    def offers(self) -> dict[str, Offer]:
        usual = {
            one.name: (self.usual or {}).get(one.name)
            or float(np.clip(_USUAL_SHARE * self.peak_mw, *self.ranges[one.name]))
            for one in self.candidates.units
        }
        setup, offers = Setup(self.plant(usual), self.law, self.series), {}
        account = Account(setup, self.law)
        for unit in setup.plant.units:
            full_load = slice(0, 2) if unit.kind == "chp" else slice(1, 2)
            flows = Corners(
                *(flow[:, full_load] / usual[unit.name] for flow in setup.corners(unit))
            )
            scop = account.scop.get(unit.name) or 1.0
            offers[unit.name] = Offer(
                flows.heat,
                flows.power,
                setup.cost_eur(unit, flows),
                setup.power_eur_per_mwh(unit),
                account.support_eur_per_mwh(unit),
                1 - counted_share(unit, scop, 1.0, self.grid_share),
            )
        return offers

    def standing(self) -> list[tuple[bool, bool]]:
        """For each unit, whether it has operating support, and whether it counts in full."""
        return [(o.support_eur_per_mwh > 0, o.fossil == 0) for o in self.offers.values()]

    @cached_property
    def stores(self) -> dict[str, Store]:
        """Each at its largest. Only its capacity and content change with its size."""
        units = {one.name: self.ranges[one.name].most for one in self.candidates.units}
        return {
            one.name: self.plant({**units, one.name: self.ranges[one.name].most}).store_limits()
            for one in self.candidates.stores
        }

    def electric_share(self, name: str) -> float:
        """A CHP unit's electric rating per rated heat; 0 for all else."""
        part = self.by_name[name].part
        return part.rating_mw(1.0) if isinstance(part, ChpUnit) else 0.0

    def other_chp_mw(self, name: str) -> float:
        """The electric rating of the other CHP units that are sure to be there: one site."""
        fixed = [one.name for one in self.candidates.units if one.is_fixed and one.name != name]
        return sum(self.electric_share(other) * self.ranges[other].most for other in fixed)

    def bonus_steps_mw(self, name: str) -> list[float]:
        """A CHP unit's last rated heat before each jump of the bonus, and its first above tenders.

        They are in whole kW, as a design is: rounding up later would carry it over the limit.
        """
        if not (electric := self.electric_share(name)):
            return []
        law, others_mw = self.law, self.other_chp_mw(name)
        limits_mw = (law.slice_1_kw / 1000, law.tender_above_mw, law.tender_up_to_mw)
        kw = [math.floor(1000 * (mw - others_mw) / electric - 1e-6) for mw in limits_mw]
        return [one / 1000 for one in sorted({*kw, kw[-1] + 2})]

    def capital_eur(self, name: str, size: float) -> float:
        """A year's annuity and fixed cost of a candidate at this size, less BEW's grant."""
        if not size:
            return 0.0
        law, part = self.law, self.by_name[name].sized(size).priced(size)
        invest_eur, fixed_eur = part.capital(size)
        is_granted = name in self.stores or part.kind in acts.BEW_KINDS
        own_life = annuity_factor(law.interest, part.life_a or law.life_a)
        spread = min(own_life, annuity_factor(law.interest, law.life_a))  # A renewal gets no grant.
        granted = is_granted * law.bew_invest_share * spread
        return float(invest_eur * (own_life - granted) + fixed_eur)

    def _range(self, one: Candidate) -> Range:
        if isinstance(part := one.part, HeatStore):
            alone = Plant(peak_mw=self.peak_mw, units=self.candidates.needs().units, store=part)
            size, kind = alone.store_limits().capacity, part.type or "tank"
        else:
            size = Plant(peak_mw=self.peak_mw, units=(part,)).heat_mw()[one.name]
            kind = "solar" if part.kind == "solar" else "unit"
        least, most = (self.peak_mw * share for share in _RANGES[kind])
        if isinstance(part, HeatStore) and kind == "pit":
            least = _SMALLEST_PIT_M3 * part.kwh_per_m3 / 1000
        most = one.limit() or max(most, one.min_mw or least)
        return Range(size, size) if one.is_fixed else Range(one.min_mw or min(least, most), most)
