"""The parts that a scenario selects from the catalogue, or describes itself."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from koppel._schema import Efficiency, NonNegative, Number, Positive, Share, field_error
from koppel.data._catalogue import Entry, table
from koppel.models.battery import Battery
from koppel.models.chp import Chp
from koppel.models.collector import Collector
from koppel.models.heat_pump import HeatPump
from koppel.models.heat_store import LayeredStore
from koppel.studies.stock.heating import _catalogue
from koppel.studies.stock.heating._catalogue import operation

__all__ = [
    "Boiler",
    "ChpUnit",
    "ElectricStore",
    "Fuel",
    "HeatPumpUnit",
    "PowerPlant",
    "SolarCollector",
]


class Fuel(Entry):
    """A fuel, per lower heating value."""

    catalogue = table("stock/fuels")

    name: str
    """What boilers, CHP units and plants call it."""
    primary_energy_factor: NonNegative
    """Non-renewable primary energy per fuel."""
    co2_kg_per_kwh: NonNegative
    """CO2 equivalents."""
    price_eur_per_mwh: NonNegative
    """Price."""


class Boiler(Entry):
    """A boiler, large enough for any hour."""

    catalogue = table("stock/boilers")

    fuel: str
    """Name of its fuel."""
    efficiency: Annotated[Positive, Field(le=1.11)]
    """Heat per fuel, by lower heating value."""


class HeatPumpUnit(HeatPump, Entry):
    """A heat pump, sized at its rating point."""

    catalogue = table("stock/heat_pumps")

    source: Literal["air", "ground"]
    """Outdoor air, or brine at a monthly temperature."""
    size: NonNegative | None = None
    """Heat capacity over the building's peak load. Default: bivalent beside a boiler, else
    monovalent. For an air heat pump with `output_per_k`, that default holds at −7 °C."""


class ChpUnit(Chp, Entry):
    """An engine or extraction turbine."""

    catalogue = _catalogue.chp_units

    fuel: str
    """Name of its fuel."""
    size: NonNegative = operation()["chp_size"]
    """Heat capacity over the building's peak load."""
    target_starts_per_a: Positive | None = None
    """Reported beside the starts, never enforced."""


class HeatStore(Entry):
    """One three-layer store per building, also in heat networks. A capacity of 0 is no store."""

    catalogue = table("stock/heat_stores")

    single_family_kwh: NonNegative
    """Capacity in a one- or two-family house, between 15 and 90 °C."""
    single_family_loss_kw: NonNegative
    """Its standing loss when full."""
    multi_family_kwh: NonNegative
    """Capacity in a multi-family house."""
    multi_family_loss_kw: NonNegative
    """Its standing loss when full."""
    kw_per_kwh: Positive
    """Limit on charging, and on discharging, per capacity."""

    @model_validator(mode="after")
    def _keeps_heat(self) -> Self:
        for kind in ("single_family", "multi_family"):
            if 0 < getattr(self, f"{kind}_kwh") < getattr(self, f"{kind}_loss_kw"):
                raise field_error("loses more than the capacity within an hour", f"{kind}_loss_kw")
        return self

    def _fitted_to(self, kind: str) -> LayeredStore | None:
        capacity_kwh, loss_kw = getattr(self, f"{kind}_kwh"), getattr(self, f"{kind}_loss_kw")
        return (
            LayeredStore(capacity_kwh=capacity_kwh, full_loss_kw=loss_kw) if capacity_kwh else None
        )


class SolarCollector(Collector, Entry):
    """Collectors on each building's roof. All their heat passes through the store."""

    catalogue = table("stock/collectors")

    single_family_m2_per_m2: NonNegative
    """Aperture per living area of a one- or two-family house."""
    multi_family_m2_per_m2: NonNegative
    """Aperture per living area of a multi-family house."""
    tilt_deg: Annotated[Number, Field(ge=0, le=90)]
    """From the horizontal."""
    azimuth_deg: Annotated[Number, Field(ge=0, le=360)]
    """Clockwise from north."""
    hot_water_only: bool = False
    """If true, the store serves no space heat."""


class PowerPlant(Entry):
    """All fuel plants of one type."""

    catalogue = _catalogue.plants

    name: str
    """Its name in results."""
    fuel: str
    """Name of its fuel."""
    efficiency: Efficiency
    """Electricity per fuel, at any load."""
    capacity_gw: NonNegative | None = None
    """Left out, there is as much as is needed."""
    must_run_gw: NonNegative = 0.0
    """Least output in every hour, such as for inertia."""

    @model_validator(mode="after")
    def _can_run(self) -> Self:
        if self.capacity_gw is not None and self.must_run_gw > self.capacity_gw:
            raise field_error("exceeds capacity_gw", "must_run_gw")
        return self


class ElectricStore(Battery, Entry):
    """All electric stores of one type, at the grid node and empty at the start."""

    catalogue = _catalogue.electric_stores

    capacity_gwh: NonNegative
    """Net capacity."""
    reserved_share: Share = 0.0
    """Part of the capacity that only households may draw on, not heating."""
    from_c: Number = -100.0
    """It works only while the mean outdoor temperature lies between this and `below_c`."""
    below_c: Number = 100.0
    """See `from_c`. The two suit shiftable heating loads."""
    peak_above_gw: NonNegative | None = None
    """Keeps it for the peak: it gives only what the plants would make above this level, and
    they refill it while below. Left out, it takes surplus and gives it back at the first chance."""

    @model_validator(mode="after")
    def _has_one_rule(self) -> Self:
        if self.peak_above_gw is not None and self.reserved_share:
            raise field_error("has no effect with peak_above_gw; leave one out", "reserved_share")
        return self
