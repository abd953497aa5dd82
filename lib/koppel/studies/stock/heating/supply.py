"""A heating system, and the share of the stock that it serves."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from koppel._schema import NonNegative, Number, Share, field_error
from koppel.data._catalogue import Entry, table
from koppel.models.heat_pump import output_share
from koppel.studies.stock.dwellings.buildings import Building
from koppel.studies.stock.heating._catalogue import operation
from koppel.studies.stock.heating.technologies import (
    Boiler,
    ChpUnit,
    HeatPumpUnit,
    HeatStore,
    SolarCollector,
)


class HeatingSystem(Entry):
    """At most one boiler, heat pump, CHP unit, rod, store and collector field."""

    catalogue = table("stock/heating_systems")

    name: str
    """Its name in results."""
    share: Share
    """Of the living area of each building type that it serves."""
    buildings: tuple[str, ...] | None = None
    """Names or kinds of the building types that it serves. Left out, it serves all."""
    boiler: Boiler | None = None
    heat_pump: HeatPumpUnit | None = None
    chp: ChpUnit | None = None
    rod: Literal["direct", "store_only"] | None = None
    """A direct rod (the report's type 1) heats the building and the store; the other kind
    (type 2) only puts surplus electricity into the store."""
    store: HeatStore | None = None
    priority: Literal["heat_pump", "chp"] | None = None
    """The unit that keeps part of the store filled, whatever the merit order says."""
    priority_share: Share = operation()["priority_share"]
    """That part."""
    collector: SolarCollector | None = None
    network: bool = False
    """A heat network: smoother demand, network losses and a hot flow all year."""
    design_flow_c: Annotated[Number, Field(gt=20, le=90)] = operation()["design_flow_c"]
    """Flow temperature of the heating circuit at −10 °C outdoors; 35 for floor heating. Left out,
    a building's own comes first."""
    preheat_k: Annotated[NonNegative, Field(le=5)] = 0.0
    """How far the heat pump may warm the rooms above their set point with surplus electricity."""

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if self.store is None:
            if self.rod == "store_only":
                raise field_error("a store_only rod needs a store", "rod")
            for part in ("collector", "priority"):
                if getattr(self, part):
                    raise field_error("needs a store", part)
        if self.priority and getattr(self, self.priority) is None:
            raise field_error(f"the system has no {self.priority}", "priority")
        if self.preheat_k and not self.heat_pump:
            raise field_error("needs a heat pump", "preheat_k")
        is_steady = self.heat_pump and not self.heat_pump.output_per_k
        covers_peak = is_steady and self._heat_pump_size() >= 1 and self.priority != "heat_pump"
        if not (self.boiler or self.rod == "direct" or covers_peak):
            raise field_error(
                "nothing covers the peak load: add a boiler or `rod: direct`, "
                "or a heat pump of size 1 without priority or output_per_k"
            )
        if self.boiler and self.chp:
            _check_pair(self.boiler, self.chp)
        return self

    def _share_of(self, building: Building) -> float:
        serves = self.buildings is None or bool({building.name, building.kind} & {*self.buildings})
        return self.share if serves else 0.0

    def _flow_c(self, building: Building) -> float:
        is_given = "design_flow_c" in self.model_fields_set
        return self.design_flow_c if is_given else building.design_flow_c or self.design_flow_c

    def _heat_pump_size(self) -> float:
        if self.heat_pump is None:
            return 0.0
        if self.heat_pump.size is not None:
            return self.heat_pump.size
        return operation()["bivalent_size" if self.boiler else "monovalent_size"]

    def _rated_size(self, ideal_thermostat: bool) -> float:
        """Left out, an air heat pump's size holds in the cold. The ideal thermostat's steep
        mornings make up for what it loses there, so they need no such allowance."""
        pump, size = self.heat_pump, self._heat_pump_size()
        if ideal_thermostat or pump is None or pump.size is not None or pump.source != "air":
            return size
        return size / (float(output_share(pump, operation()["sizing_air_c"])) or 1.0)

    def _fuel(self) -> str | None:
        burner = self.boiler or self.chp
        return burner.fuel if burner else None


def _check_pair(boiler: Boiler, chp: ChpUnit) -> None:
    """The conditions under which the system's curve rises and is convex."""
    if chp.fuel != boiler.fuel:
        raise field_error(
            f"{chp.fuel!r} differs from the boiler's {boiler.fuel!r}; both must burn one fuel",
            "chp",
            "fuel",
        )
    if chp.thermal_efficiency >= boiler.efficiency:
        raise field_error("must lie below the boiler's efficiency", "chp", "thermal_efficiency")
    if chp.power_loss * boiler.efficiency >= chp.electric_efficiency:
        raise field_error("makes extracted heat dearer than the boiler's", "chp", "power_loss")
