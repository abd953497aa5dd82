"""A plant: its units and its store. Read from YAML or TOML."""

from collections import Counter
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from koppel._errors import InputError, unknown
from koppel._paths import RAW
from koppel._schema import Efficiency, NonNegative, Parameters, Positive, Share, field_error
from koppel.data._documents import Document
from koppel.solvers._commitment import Store
from koppel.studies.district.units import DEFAULTS, AnyUnit, as_unit

CONCEPTS = ("A1", "A2", "A3", "A4", "A5", "A3+", "A5+")
"""The plant concepts of the ENKF report."""
STORE_NAME = "Heat store"


class HeatStore(Parameters):
    """A fully mixed hot-water tank. Give the size as `capacity_mwh` or as `hours`."""

    capacity_mwh: Positive | None = None
    hours: Positive | None = None
    """Capacity over the plant's `peak_mw`."""
    flow_mw: Positive | None = None
    """Limit on charging and on discharging. Left out, a quarter of the plant's `peak_mw`."""
    min_load: Share = DEFAULTS["store_min_load"]
    """Least flow that is not zero, as a share of that limit."""
    efficiency: Efficiency = DEFAULTS["store_efficiency"]
    """Each way."""
    loss_per_h: Annotated[Share, Field(lt=1)] = DEFAULTS["store_loss_per_h"]
    """Share of the content."""
    start_share: Share = DEFAULTS["store_start_share"]
    """How full it starts, and at least ends."""
    invest_eur_per_mwh: NonNegative = DEFAULTS["store_invest_eur_per_mwh"]
    fixed_eur_per_mwh_a: NonNegative = DEFAULTS["store_fixed_eur_per_mwh_a"]
    kwh_per_m3: Positive = DEFAULTS["store_kwh_per_m3"]
    """For the grant, which is paid by volume."""

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if (self.capacity_mwh is None) == (self.hours is None):
            raise field_error("give either capacity_mwh or hours")
        return self


class Plant(Document):
    """Any number of units, also several of one type, and at most one store."""

    title: str = ""
    """One line on what it is."""
    peak_mw: Positive | None = None
    """The load that `share` and `hours` refer to. Left out, the units' summed `heat_mw`, or
    Flensburg's 383 MW if any unit has a `share`."""
    units: tuple[Annotated[AnyUnit, BeforeValidator(as_unit)], ...]
    store: HeatStore | None = None

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if not self.units:
            raise field_error("needs at least one unit", "units")
        for name, count in Counter([STORE_NAME, *(unit.name for unit in self.units)]).items():
            if count > 1:
                raise field_error(
                    f"{name!r} occurs {count} times: give each its own `name`", "units"
                )
        return self

    def heat_mw(self) -> dict[str, float]:
        """Each unit's rated heat."""
        return {u.name: u.heat_mw or (u.share or 0.0) * self._peak_mw() for u in self.units}

    def store_limits(self) -> Store:
        """The store in MWh and MW, as the solvers take it."""
        if (store := self.store) is None:
            return Store()
        capacity = store.capacity_mwh or (store.hours or 0.0) * self._peak_mw()
        flow = store.flow_mw or DEFAULTS["store_flow_share"] * self._peak_mw()
        start = store.start_share * capacity
        return Store(
            capacity,
            flow,
            store.min_load * flow,
            store.efficiency,
            1 - store.loss_per_h,
            start,
            start,
        )

    def _peak_mw(self) -> float:
        if self.peak_mw is not None:
            return self.peak_mw
        # A plant given in MW throughout must not get a store flow made for Flensburg.
        sizes = [unit.heat_mw for unit in self.units if unit.heat_mw]
        return sum(sizes) if len(sizes) == len(self.units) else DEFAULTS["peak_mw"]


def concept(name: str) -> Plant:
    """One of the published `CONCEPTS`."""
    if name not in CONCEPTS:
        raise InputError(unknown("concept", name, CONCEPTS))
    return Plant.read(RAW / "district" / "concepts" / f"{name.replace('+', '-plus')}.yaml")
