"""Heat generators, whose characteristics follow the hour's supply temperature."""

from functools import cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from koppel._errors import unknown
from koppel._schema import (
    Array,
    Count,
    Efficiency,
    NonNegative,
    Number,
    Positive,
    Share,
    field_error,
)
from koppel.data._catalogue import Entry, Rows
from koppel.data.parameters import read_rows, read_values
from koppel.models.chp_field import ChpField, Corners
from koppel.models.heat_pump import HeatPump, cop

__all__ = ["as_unit"]

DEFAULTS = read_values("district/defaults")
_RATING_C, _RETURN_C = np.array([DEFAULTS["rating_c"]]), DEFAULTS["return_c"]
_FIELD_RANGE_C = (DEFAULTS["lowest_field_c"], DEFAULTS["highest_field_c"])

_Table = Annotated[dict[Number, Share], Field(min_length=1)]


def _one_form(given: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    """Report only what is wrong with the form that was given, number or table."""
    try:
        return validate(given)
    except ValidationError:
        what = "a table from °C to shares" if isinstance(given, dict) else "a share"
        raise ValueError(f"needs {what} from 0 to 1, not {given!r}") from None


_Varying = Annotated[Annotated[Share, Field(lt=1)] | _Table, WrapValidator(_one_form)]
_Hours = Annotated[Count, Field(ge=1, le=168)]


@cache
def _catalogue() -> Rows:
    """A CHP field's value and slope become a table over the supply temperature."""
    rows = read_rows("district/units")
    for name, field in read_rows("district/chp_fields").items():
        for key, value in field.items():
            if slope := field.get(f"{key}_per_k"):
                value = {c: value + slope * (c - DEFAULTS["rating_c"]) for c in _FIELD_RANGE_C}
            rows[name][key] = value
    return rows


class Unit(Entry):
    """What all generators have. Give the size as `heat_mw` or as `share`."""

    catalogue = _catalogue

    name: Annotated[str, Field(min_length=1)]
    """Its name in results."""
    heat_mw: Positive | None = None
    """Rated heat at a supply temperature of 91 °C."""
    share: Positive | None = None
    """Rated heat over the plant's `peak_mw`."""
    min_load: Annotated[Share, Field(lt=1)]
    """Least fuel of a CHP unit, or least heat of any other, as a share of the most."""
    min_up_h: _Hours = 1
    min_down_h: _Hours = 1
    on_at_start: bool = False
    start_mwh_per_mw: NonNegative = 0.0
    """Fuel or electricity for a start, per rating. It costs money, but counts in no balance."""
    invest_eur_per_mw: NonNegative
    """Per rating: electric for CHP units and heat pumps, thermal for boilers."""
    fixed_eur_per_mw_a: NonNegative
    """Per rating."""
    variable_eur_per_mwh: NonNegative
    """Per MWh of the rating's kind."""

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if (self.heat_mw is None) == (self.share is None):
            raise field_error("give either heat_mw or share")
        return self

    def corners(self, heat_mw: float, supply_c: Array) -> Corners:
        """The operating field in each hour. Power is negative where it is bought."""
        raise NotImplementedError

    def rating_mw(self, heat_mw: float) -> float:
        """What costs and start energy refer to."""
        return heat_mw

    def capital(self, heat_mw: float) -> tuple[float, float]:
        """The investment in €, and the fixed cost in € a year."""
        rating_mw = self.rating_mw(heat_mw)
        return self.invest_eur_per_mw * rating_mw, self.fixed_eur_per_mw_a * rating_mw

    def variable_eur(self, flows: Corners) -> Array:
        """The variable cost of these flows."""
        return self.variable_eur_per_mwh * flows.heat


class ChpUnit(Unit):
    """An engine or turbine. Each share is a number, or a table from °C to numbers, interpolated."""

    kind: Literal["chp"] = "chp"
    full_efficiency: _Varying
    """Power per fuel at full load, with no heat taken."""
    least_efficiency: _Varying
    """The same at the minimum load."""
    power_loss: _Varying = 0.0
    """Power lost per heat."""
    least_flue_loss: _Varying
    """As a share of the fuel. It limits the heat from above."""
    most_flue_loss: _Varying | None = None
    """It limits the heat from below. Left out, the heat can fall to zero."""
    condenser_share: Share = 0.0
    """Heat that must reach the condenser, over the full fuel input."""

    @model_validator(mode="after")
    def _has_a_field(self) -> Self:
        tables = [value for value in dict(self).values() if isinstance(value, dict)]
        supply_c = np.array([*_RATING_C, *(c for table in tables for c in table)])
        with np.errstate(all="ignore"):
            corners = self._unit_field(supply_c).corners()
        if (
            _at(self.least_efficiency, supply_c) * self.min_load
            >= _at(self.full_efficiency, supply_c)
        ).any():
            raise field_error("gives as much power as full load does", "min_load")
        if not (corners.heat[:, 1:3] > 0).all():
            raise field_error("leaves no heat, with the efficiencies", "least_flue_loss")
        if (corners.heat < 0).any() or (corners.heat[:, 0] > corners.heat[:, 1]).any():
            raise field_error(
                "must lie from least_flue_loss to what leaves no heat", "most_flue_loss"
            )
        if (corners.power < 0).any():
            raise field_error("leaves no power at full extraction", "power_loss")
        return self

    def field(self, heat_mw: float, supply_c: Array) -> ChpField:
        """The field in each hour. Its full fuel input is the same at any temperature."""
        fuel_mw = heat_mw / self._unit_field(_RATING_C).corners().heat.max()
        return self._unit_field(supply_c)._replace(
            full_fuel_mw=fuel_mw,
            least_fuel_mw=fuel_mw * self.min_load,
            condenser_mw=fuel_mw * self.condenser_share,
        )

    def corners(self, heat_mw: float, supply_c: Array) -> Corners:
        return self.field(heat_mw, supply_c).corners()

    def rating_mw(self, heat_mw: float) -> float:
        field = self.field(heat_mw, _RATING_C)
        return float(np.max(field.full_fuel_mw * field.full_efficiency))

    def variable_eur(self, flows: Corners) -> Array:
        return self.variable_eur_per_mwh * flows.power

    def _unit_field(self, supply_c: Array) -> ChpField:
        return ChpField(
            1.0,
            self.min_load,
            _at(self.full_efficiency, supply_c),
            _at(self.least_efficiency, supply_c),
            _at(self.power_loss, supply_c),
            _at(self.least_flue_loss, supply_c),
            None if self.most_flue_loss is None else _at(self.most_flue_loss, supply_c),
            self.condenser_share,
        )


class HeatPumpUnit(Unit):
    """A heat pump, alone or with an electrode boiler behind it. It always has its rated heat."""

    kind: Literal["heat_pump"] = "heat_pump"
    carnot_share: Efficiency
    """The COP at full load over the Carnot COP."""
    source_c: Annotated[Number, Field(ge=-30, lt=_RETURN_C)]
    min_load_cop_share: Efficiency = 1.0
    """The COP at minimum load over that at full load."""
    max_supply_c: Annotated[Number, Field(gt=_RETURN_C)] | None = None
    """The pump heats the return of 60 °C to this, and the boiler does the rest."""
    boiler_size: NonNegative = 0.0
    """The boiler's heat rating over the unit's, for its costs."""
    boiler_eur_per_mw: NonNegative = _catalogue()["electrode_boiler"]["invest_eur_per_mw"]
    boiler_eur_per_mw_a: NonNegative = _catalogue()["electrode_boiler"]["fixed_eur_per_mw_a"]
    costs_per_heat: bool = False
    """Whether its costs refer to heat. The report's refer to electricity, and look too low."""

    @model_validator(mode="after")
    def _turns_down(self) -> Self:
        if self.min_load >= self.min_load_cop_share:
            raise field_error("needs as much electricity as full load does", "min_load")
        if self.carnot_share * (_RATING_C[0] + 273.15) <= _RATING_C[0] - self.source_c:
            raise field_error("gives a COP below 1", "carnot_share")
        return self

    def cop(self, supply_c: Array) -> Array:
        """Heat per electricity of the whole unit at full load."""
        if self.max_supply_c is None:
            return self._pump_cop(supply_c)
        pumped = np.minimum((self.max_supply_c - _RETURN_C) / (supply_c - _RETURN_C), 1)
        pump_cop = self._pump_cop(np.minimum(supply_c, self.max_supply_c))
        return 1 / (
            pumped / pump_cop + (1 - pumped) / _catalogue()["electrode_boiler"]["efficiency"]
        )

    def corners(self, heat_mw: float, supply_c: Array) -> Corners:
        heat = np.tile(heat_mw * np.array([self.min_load, 1.0]), (len(supply_c), 1))
        cops = np.outer(self.cop(supply_c), [self.min_load_cop_share, 1.0])
        return Corners(np.zeros_like(heat), -heat / cops, heat)

    def rating_mw(self, heat_mw: float) -> float:
        return heat_mw / float(
            self._pump_cop(np.minimum(_RATING_C, self.max_supply_c or np.inf))[0]
        )

    def capital(self, heat_mw: float) -> tuple[float, float]:
        pump_mw = heat_mw if self.costs_per_heat else self.rating_mw(heat_mw)
        boiler_mw = self.boiler_size * heat_mw
        return (
            self.invest_eur_per_mw * pump_mw + self.boiler_eur_per_mw * boiler_mw,
            self.fixed_eur_per_mw_a * pump_mw + self.boiler_eur_per_mw_a * boiler_mw,
        )

    def variable_eur(self, flows: Corners) -> Array:
        return self.variable_eur_per_mwh * (flows.heat if self.costs_per_heat else -flows.power)

    def _pump_cop(self, sink_c: Array) -> Array:
        pump = HeatPump.of_carnot_share(self.carnot_share, self.source_c, float(_RATING_C[0]))
        return cop(pump, np.full(len(sink_c), self.source_c), sink_c)


class BoilerUnit(Unit):
    """A gas or electrode boiler."""

    kind: Literal["gas_boiler", "electrode_boiler"]
    efficiency: Efficiency

    def corners(self, heat_mw: float, supply_c: Array) -> Corners:
        heat = np.tile(heat_mw * np.array([self.min_load, 1.0]), (len(supply_c), 1))
        nothing, taken = np.zeros_like(heat), heat / self.efficiency
        if self.kind == "gas_boiler":
            return Corners(taken, nothing, heat)
        return Corners(nothing, -taken, heat)


AnyUnit = ChpUnit | HeatPumpUnit | BoilerUnit
_KINDS: dict[str, type[AnyUnit]] = {
    "chp": ChpUnit,
    "heat_pump": HeatPumpUnit,
    "gas_boiler": BoilerUnit,
    "electrode_boiler": BoilerUnit,
}


def as_unit(given: Any) -> AnyUnit:
    """The unit of the class that its `kind`, or its catalogue `type`, calls for."""
    if isinstance(given, AnyUnit):
        return given
    if not isinstance(given, dict):
        raise field_error("needs a `type` and a size, such as {type: gas_engine, heat_mw: 20}")
    if given.get("type") is not None and str(given["type"]).strip() not in _catalogue():
        raise field_error(unknown("technology", given["type"], _catalogue()), "type")
    kind = given.get("kind", _catalogue().get(str(given.get("type")).strip(), {}).get("kind"))
    if not isinstance(kind, str) or kind not in _KINDS:
        raise field_error(unknown("kind", kind, _KINDS) + "; or give a `type`", "kind")
    return _KINDS[kind](**given)


def _at(share: float | dict[float, float], supply_c: Array) -> Array:
    table = sorted(share.items()) if isinstance(share, dict) else [(0.0, share)]
    return np.interp(supply_c, *np.array(table).T)
