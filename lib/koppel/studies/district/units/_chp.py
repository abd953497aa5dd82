"""Engines and turbines, whose operating field follows the hour's supply temperature."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from koppel._schema import Array, Number, Positive, Share, field_error
from koppel.models.chp_field import ChpField, Corners
from koppel.studies.district.units._costs import Costs, catalogue_costs
from koppel.studies.district.units._unit import RATING_C, Carrier, Hourly, Unit

_Table = Annotated[dict[Number, Share], Field(min_length=1)]


def _one_form(given: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    """Report only what is wrong with the form that was given, number or table."""
    try:
        return validate(given)
    except ValidationError:
        what = "a table from °C to shares" if isinstance(given, dict) else "a share"
        raise ValueError(f"needs {what} from 0 to 1, not {given!r}") from None


_Varying = Annotated[Annotated[Share, Field(lt=1)] | _Table, WrapValidator(_one_form)]


class ChpUnit(Unit):
    """An engine or turbine. Each share is a number, or a table from °C to numbers, interpolated."""

    _sizes = ("heat_mw", "share", "power_mw")

    kind: Literal["chp"] = "chp"
    power_mw: Positive | None = None
    """The electric rating, with no heat taken, in place of `heat_mw`."""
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
        if not self.min_load:
            raise field_error("must lie above 0 for a CHP unit", "min_load")
        tables = [value for value in dict(self).values() if isinstance(value, dict)]
        supply_c = np.array([*RATING_C, *(c for table in tables for c in table)])
        with np.errstate(all="ignore"):
            corners = self._unit_field(supply_c).corners()
        least_power = _at(self.least_efficiency, supply_c) * self.min_load
        if (least_power >= _at(self.full_efficiency, supply_c)).any():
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

    @property
    def carrier(self) -> Carrier:
        return "gas"

    def own_heat_mw(self) -> float | None:
        return self.power_mw / self.rating_mw(1.0) if self.power_mw else self.heat_mw

    def field(self, heat_mw: float, supply_c: Array) -> ChpField:
        """The field in each hour. Its full fuel input is the same at any temperature."""
        fuel_mw = heat_mw / self._unit_field(RATING_C).corners().heat.max()
        return self._unit_field(supply_c)._replace(
            full_fuel_mw=fuel_mw,
            least_fuel_mw=fuel_mw * self.min_load,
            condenser_mw=fuel_mw * self.condenser_share,
        )

    def corners(self, heat_mw: float, supply_c: Array, hourly: Hourly = None) -> Corners:
        return self.field(heat_mw, supply_c).corners()

    def rating_mw(self, heat_mw: float) -> float:
        field = self.field(heat_mw, RATING_C)
        return float(np.max(field.full_fuel_mw * field.full_efficiency))

    def catalogue_costs(self, heat_mw: float) -> Costs | None:
        return catalogue_costs(self.type, self.rating_mw(heat_mw))

    def _rated_flow(self, flows: Corners) -> Array:
        return flows.power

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


def _at(share: float | dict[float, float], supply_c: Array) -> Array:
    table = sorted(share.items()) if isinstance(share, dict) else [(0.0, share)]
    return np.interp(supply_c, *np.array(table).T)
