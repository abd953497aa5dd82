"""Heat generators, whose characteristics follow the hour's supply temperature and weather."""

from typing import Any, Literal, Self, get_args

import numpy as np
from pydantic import model_validator

from koppel._errors import unknown
from koppel._schema import Array, Efficiency, NonNegative, Number, Positive, field_error
from koppel.models.chp_field import Corners
from koppel.models.collector import Collector, curve_heat
from koppel.studies.district.units._chp import ChpUnit as ChpUnit
from koppel.studies.district.units._heat_pump import HeatPumpUnit as HeatPumpUnit
from koppel.studies.district.units._unit import DEFAULTS as DEFAULTS
from koppel.studies.district.units._unit import RETURN_C, Carrier, Hourly, Unit, column, unit_types

__all__ = ["as_unit"]

_CARRIERS: dict[str, Carrier] = {
    "gas_boiler": "gas",
    "wood_boiler": "wood",
    "waste_heat": "waste_heat",
}
_SOLAR_MW_PER_M2 = DEFAULTS["solar_kw_per_m2"] / 1000


class BoilerUnit(Unit):
    """A gas, wood or electrode boiler, or an exchanger for waste heat that is hot enough.

    Waste heat follows the series' `waste_heat_share`, if they have one.
    """

    kind: Literal["gas_boiler", "electrode_boiler", "wood_boiler", "waste_heat"]
    efficiency: Efficiency
    fuel_eur_per_mwh: Number | None = None
    """The price of wood or waste heat. Those of gas and power are in the series."""
    fuel_t_per_mwh: NonNegative = 0.0
    """CO2 per wood or waste heat. It is counted, but bears no CO2 price."""

    @model_validator(mode="after")
    def _has_one_price(self) -> Self:
        if self.carrier in ("wood", "waste_heat"):
            if self.fuel_eur_per_mwh is None:
                raise field_error("is required", "fuel_eur_per_mwh")
        elif self.fuel_eur_per_mwh is not None or self.fuel_t_per_mwh:
            name = "fuel_t_per_mwh" if self.fuel_t_per_mwh else "fuel_eur_per_mwh"
            raise field_error("is for wood and waste heat; the scenario has gas and power", name)
        return self

    @property
    def carrier(self) -> Carrier:
        return _CARRIERS.get(self.kind)

    def available(self, supply_c: Array, hourly: Hourly = None) -> Array:
        share = (hourly or {}).get("waste_heat_share", 1.0) if self.kind == "waste_heat" else 1.0
        return np.ones(len(supply_c)) * share

    def corners(self, heat_mw: float, supply_c: Array, hourly: Hourly = None) -> Corners:
        bare = super().corners(heat_mw, supply_c, hourly)
        taken = bare.heat / self.efficiency
        return bare._replace(fuel=taken) if self.carrier else bare._replace(power=-taken)


class SolarUnit(Unit):
    """A collector field that heats the return to the supply temperature. It can be turned down."""

    _sizes = ("heat_mw", "share", "area_m2")

    kind: Literal["solar"] = "solar"
    area_m2: Positive | None = None
    """The aperture, in place of `heat_mw`: a square metre is rated at 0.7 kW."""
    optical_efficiency: Efficiency
    linear_loss_w_per_m2k: NonNegative
    quadratic_loss_w_per_m2k2: NonNegative
    efficiency: Efficiency
    """What shading between the rows, warming up and the pipes leave of the collectors' heat."""

    def needs(self) -> tuple[str, ...]:
        return ("temp_air", "effective_irradiance")

    def own_heat_mw(self) -> float | None:
        return self.area_m2 * _SOLAR_MW_PER_M2 if self.area_m2 else self.heat_mw

    def available(self, supply_c: Array, hourly: Hourly = None) -> Array:
        # The flow is matched to the sun, so the fluid's mean temperature is known without it.
        collector = Collector.among(dict(self) | {"flow_kg_per_m2h": 1.0})
        irradiance = column(hourly, "effective_irradiance")
        above_air_k = np.maximum((supply_c + RETURN_C) / 2 - column(hourly, "temp_air"), 0)
        w_per_m2 = np.maximum(curve_heat(collector, irradiance, above_air_k), 0)
        return self.efficiency * w_per_m2 / 1e6 / _SOLAR_MW_PER_M2


AnyUnit = ChpUnit | HeatPumpUnit | BoilerUnit | SolarUnit
_KINDS: dict[str, type[AnyUnit]] = {
    kind: cls for cls in get_args(AnyUnit) for kind in get_args(cls.model_fields["kind"].annotation)
}


def as_unit(given: Any) -> AnyUnit:
    """The unit of the class that its `kind`, or its catalogue `type`, calls for."""
    if isinstance(given, AnyUnit):
        return given
    if not isinstance(given, dict):
        raise field_error("needs a `type` and a size, such as {type: gas_engine, heat_mw: 20}")
    types, name = unit_types(), str(given.get("type")).strip()
    if given.get("type") is not None and name not in types:
        raise field_error(unknown("technology", given["type"], types), "type")
    kind = given.get("kind", types.get(name, {}).get("kind"))
    if not isinstance(kind, str) or kind not in _KINDS:
        raise field_error(unknown("kind", kind, _KINDS) + "; or give a `type`", "kind")
    return _KINDS[kind](**given)
