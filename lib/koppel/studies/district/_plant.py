"""A plant: its units and its store. Read from YAML or TOML."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from koppel._errors import check_known
from koppel._paths import RAW
from koppel._schema import Efficiency, NonNegative, Positive, Share, check_unique, field_error
from koppel.data._catalogue import table
from koppel.data._documents import Document
from koppel.solvers._commitment import Store
from koppel.studies.district.units import DEFAULTS, AnyUnit, as_unit
from koppel.studies.district.units._costs import Costs, catalogue_costs
from koppel.studies.district.units._unit import Part

CONCEPTS = ("A1", "A2", "A3", "A4", "A5", "A3+", "A5+")
"""The plant concepts of the ENKF report."""
STORE_NAME = "Heat store"
_PIT_WINDOW_H = 12  # of the highest flow; see docs/district.md


class HeatStore(Part):
    """A fully mixed store of hot water. Give the size as `capacity_mwh`, `volume_m3` or `hours`.

    Its `type` is `tank`, the default, or `pit`, a seasonal store in the ground.
    """

    catalogue = table("district/stores")
    _costs = ("invest_eur_per_mwh", "fixed_eur_per_mwh_a", "life_a")
    _sizes = ("capacity_mwh", "hours", "volume_m3")

    capacity_mwh: Positive | None = None
    volume_m3: Positive | None = None
    hours: Positive | None = None
    """Capacity over the plant's `peak_mw`."""
    flow_mw: Positive | None = None
    """Limit on charging and on discharging. Left out, `flow_share` of the plant's `peak_mw`."""
    flow_share: Positive = DEFAULTS["store_flow_share"]
    min_load: Share = DEFAULTS["store_min_load"]
    """Least flow that is not zero, as a share of that limit."""
    efficiency: Efficiency = DEFAULTS["store_efficiency"]
    """Each way."""
    loss_per_h: Annotated[Share, Field(lt=1)] = DEFAULTS["store_loss_per_h"]
    """Share of the content."""
    start_share: Share = DEFAULTS["store_start_share"]
    """How full it starts, and at least ends."""
    invest_eur_per_mwh: NonNegative = DEFAULTS["store_invest_eur_per_mwh"]
    """The default is the report's tank. A pit has the Technikkatalog's for its volume."""
    fixed_eur_per_mwh_a: NonNegative = DEFAULTS["store_fixed_eur_per_mwh_a"]
    """Likewise."""
    life_a: Positive | None = None
    """Left out, that of the rules."""
    kwh_per_m3: Positive = DEFAULTS["store_kwh_per_m3"]
    """For the grant and the Technikkatalog's costs, which go by volume."""

    def catalogue_costs(self, capacity_mwh: float) -> Costs | None:
        """The Technikkatalog's costs per MWh. They go by volume: its stores are cooled further."""
        m3_per_mwh = 1000 / self.kwh_per_m3
        listed = catalogue_costs(self.type or "tank", capacity_mwh * m3_per_mwh)
        return listed and listed.times(m3_per_mwh)

    def as_paid(self, capacity_mwh: float) -> Self:
        """With the costs that apply. The report has no pit, so a pit has the catalogue's."""
        return self.priced(capacity_mwh) if self.type == "pit" else self

    def capital(self, capacity_mwh: float) -> tuple[float, float]:
        """The investment in €, and the fixed cost in € a year."""
        store = self.as_paid(capacity_mwh)
        return store.invest_eur_per_mwh * capacity_mwh, store.fixed_eur_per_mwh_a * capacity_mwh


def _one_store(given: Any) -> Any:
    if isinstance(given, list | tuple):
        raise field_error(
            "a plant has one store. A pit also does a tank's daily work, so give it the capacity "
            "and the flow_mw of both"
        )
    return given


def check_names(units: Sequence[Any], stores: Sequence[Any] = ()) -> None:
    """There must be a unit, and results must be able to tell the parts apart."""
    if not units:
        raise field_error("needs at least one unit", "units")
    check_unique("units", [STORE_NAME, *(one.name for one in (*units, *stores))])


class Plant(Document):
    """Any number of units, also several of one type, and at most one store."""

    title: str = ""
    """One line on what it is."""
    peak_mw: Positive | None = None
    """The load that `share` and `hours` refer to. Left out, the units' summed `heat_mw`, or
    Flensburg's 383 MW if any unit has a `share`."""
    units: tuple[Annotated[AnyUnit, BeforeValidator(as_unit)], ...]
    store: Annotated[HeatStore | None, BeforeValidator(_one_store)] = None

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        check_names(self.units)
        return self

    def heat_mw(self) -> dict[str, float]:
        """Each unit's rated heat."""
        return {u.name: u.own_heat_mw() or (u.share or 0.0) * self._peak_mw() for u in self.units}

    def with_catalogue_costs(self) -> Self:
        """The plant with the Technikkatalog's costs and lives wherever it was given none.

        They follow each part's size. Turbines and electrode boilers, which the catalogue lacks,
        keep the report's; `uncatalogued` names them.
        """
        sizes = self.heat_mw()
        return self.replace(
            units=[unit.priced(sizes[unit.name]) for unit in self.units],
            store=self.store and self.store.priced(self.store_limits().capacity),
        )

    def uncatalogued(self) -> list[str]:
        """The units whose investment is neither given nor in the Technikkatalog."""
        left_open = [u for u in self.units if "invest_eur_per_mw" in u.open_costs()]
        return [unit.name for unit in left_open if unit.catalogue_costs(1.0) is None]

    def store_limits(self) -> Store:
        """The store in MWh and MW, as the solvers take it."""
        if (store := self.store) is None:
            return Store()
        by_volume = (store.volume_m3 or 0.0) * store.kwh_per_m3 / 1000
        capacity = store.capacity_mwh or by_volume or (store.hours or 0.0) * self._peak_mw()
        flow = store.flow_mw or store.flow_share * self._peak_mw()
        start = store.start_share * capacity
        window = _PIT_WINDOW_H * flow if store.type == "pit" else 0.0
        least, kept = store.min_load * flow, 1 - store.loss_per_h
        return Store(capacity, flow, least, store.efficiency, kept, start, start, window)

    def _peak_mw(self) -> float:
        if self.peak_mw is not None:
            return self.peak_mw
        # A plant given in MW throughout must not get a store flow made for Flensburg.
        sizes = [size for unit in self.units if (size := unit.own_heat_mw())]
        return sum(sizes) if len(sizes) == len(self.units) else DEFAULTS["peak_mw"]


def concept(name: str) -> Plant:
    """One of the published `CONCEPTS`."""
    check_known("concept", name, CONCEPTS)
    return Plant.read(RAW / "district" / "concepts" / f"{name.replace('+', '-plus')}.yaml")
