"""Large heat pumps, whose COP follows the hour's source and supply temperature."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from koppel._schema import Array, Efficiency, NonNegative, Number, field_error
from koppel.models.chp_field import Corners
from koppel.models.heat_pump import HeatPump, cop, output_share
from koppel.studies.district.units._costs import Costs, catalogue_costs
from koppel.studies.district.units._unit import RATING_C, RETURN_C, Hourly, Unit, column, unit_types

_ELECTRODE = unit_types()["electrode_boiler"]
_SOURCES = {"air": "temp_air", "river": "river_c"}


class HeatPumpUnit(Unit):
    """A heat pump, alone or with an electrode boiler behind it."""

    kind: Literal["heat_pump"] = "heat_pump"
    carnot_share: Efficiency
    """The COP at full load over the Carnot COP."""
    source: Literal["constant", "air", "river", "waste_heat"] = "constant"
    """Air and river follow the series' `temp_air` and `river_c`. Waste heat follows
    `waste_heat_c` and `waste_heat_share` if the series have them."""
    source_c: Annotated[Number, Field(ge=-30, lt=RETURN_C)]
    """The source's temperature; for one that varies, that at which `heat_mw` holds."""
    output_per_k: Annotated[NonNegative, Field(le=0.05)] = 0.0
    """Share of `heat_mw` that each kelvin of a colder source takes. A warmer one adds nothing."""
    min_source_c: Number | None = None
    """It stands still while the source is colder."""
    min_load_cop_share: Efficiency = 1.0
    """The COP at minimum load over that at full load."""
    max_supply_c: Annotated[Number, Field(gt=RETURN_C)] | None = None
    """The pump heats the return of 60 °C to this, and the boiler does the rest."""
    boiler_size: NonNegative = 0.0
    """The boiler's heat rating over the unit's, for its costs."""
    boiler_eur_per_mw: NonNegative = _ELECTRODE["invest_eur_per_mw"]
    boiler_eur_per_mw_a: NonNegative = _ELECTRODE["fixed_eur_per_mw_a"]
    costs_per_heat: bool = False
    """Whether its costs refer to heat. The report's refer to electricity, and look too low."""

    @model_validator(mode="after")
    def _turns_down(self) -> Self:
        if self.min_load >= self.min_load_cop_share:
            raise field_error("needs as much electricity as full load does", "min_load")
        if self.carnot_share * (RATING_C[0] + 273.15) <= RATING_C[0] - self.source_c:
            raise field_error("gives a COP below 1", "carnot_share")
        if self.min_source_c is not None and self.min_source_c > self.source_c:
            raise field_error("must not lie above source_c", "min_source_c")
        return self

    def needs(self) -> tuple[str, ...]:
        return (_SOURCES[self.source],) if self.source in _SOURCES else ()

    def cop(self, supply_c: Array, hourly: Hourly = None) -> Array:
        """Heat per electricity of the whole unit at full load."""
        source_c = self._source_c(len(supply_c), hourly)
        if self.max_supply_c is None:
            return cop(self._pump(), source_c, supply_c)
        pumped = np.minimum((self.max_supply_c - RETURN_C) / (supply_c - RETURN_C), 1)
        pump_cop = cop(self._pump(), source_c, np.minimum(supply_c, self.max_supply_c))
        return 1 / (pumped / pump_cop + (1 - pumped) / _ELECTRODE["efficiency"])

    def available(self, supply_c: Array, hourly: Hourly = None) -> Array:
        source_c = self._source_c(len(supply_c), hourly)
        share = np.minimum(output_share(self._pump(), source_c), 1)
        if self.source == "waste_heat":
            share = share * (hourly or {}).get("waste_heat_share", 1.0)
        return share if self.min_source_c is None else share * (source_c >= self.min_source_c)

    def corners(self, heat_mw: float, supply_c: Array, hourly: Hourly = None) -> Corners:
        fuel, _, heat = super().corners(heat_mw, supply_c, hourly)
        cops = np.outer(self.cop(supply_c, hourly), [self.min_load_cop_share, 1.0])
        return Corners(fuel, -heat / cops, heat)

    def rating_mw(self, heat_mw: float) -> float:
        sink_c = np.minimum(RATING_C, self.max_supply_c or np.inf)
        return heat_mw / float(cop(self._pump(), np.array([self.source_c]), sink_c)[0])

    def catalogue_costs(self, heat_mw: float) -> Costs | None:
        listed = catalogue_costs(self.type, heat_mw)  # per heat
        return listed and listed.times(heat_mw / self._costed_mw(heat_mw))

    def capital(self, heat_mw: float) -> tuple[float, float]:
        invest, fixed = super().capital(heat_mw)
        mw = self.boiler_size * heat_mw
        return invest + self.boiler_eur_per_mw * mw, fixed + self.boiler_eur_per_mw_a * mw

    def _costed_mw(self, heat_mw: float) -> float:
        return heat_mw if self.costs_per_heat else self.rating_mw(heat_mw)

    def _rated_flow(self, flows: Corners) -> Array:
        return flows.heat if self.costs_per_heat else -flows.power

    def _source_c(self, hours: int, hourly: Hourly) -> Array:
        if self.source in _SOURCES:
            return column(hourly, _SOURCES[self.source])
        if self.source == "waste_heat" and hourly and "waste_heat_c" in hourly:
            return hourly["waste_heat_c"]
        return np.full(hours, self.source_c)

    def _pump(self) -> HeatPump:
        pump = HeatPump.of_carnot_share(self.carnot_share, self.source_c, float(RATING_C[0]))
        return pump.model_copy(update={"output_per_k": self.output_per_k})
