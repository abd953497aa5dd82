"""What all heat generators have in common, and the table of their types."""

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from koppel._errors import InputError
from koppel._schema import Array, Count, NonNegative, Number, Positive, Share, field_error
from koppel.data._catalogue import Entry, Rows
from koppel.data.parameters import read_rows, read_values
from koppel.models.chp_field import Corners
from koppel.studies.district.units._costs import Costs, catalogue_costs

DEFAULTS = read_values("district/defaults")
RATING_C, RETURN_C = np.array([DEFAULTS["rating_c"]]), DEFAULTS["return_c"]
_FIELD_RANGE_C = (DEFAULTS["lowest_field_c"], DEFAULTS["highest_field_c"])

Carrier = Literal["gas", "wood", "waste_heat"] | None
Hourly = Mapping[str, Array] | None
"""Further columns of the series, such as the weather."""
_Hours = Annotated[Count, Field(ge=1, le=168)]


@cache
def unit_types() -> Rows:
    """A CHP field's value and slope become a table over the supply temperature."""
    rows = read_rows("district/units")
    for name, field in read_rows("district/chp_fields").items():
        for key, value in field.items():
            if slope := field.get(f"{key}_per_k"):
                value = {c: value + slope * (c - DEFAULTS["rating_c"]) for c in _FIELD_RANGE_C}
            rows[name][key] = value
    return rows


def column(hourly: Hourly, name: str) -> Array:
    if hourly is None or name not in hourly:
        raise InputError(f"the series lack the column {name}; `with_weather` adds it")
    return hourly[name]


class Part(Entry):
    """A unit or store. It remembers which of its costs were given, and which come from its type."""

    _costs: ClassVar[tuple[str, ...]]
    """Its cost fields. Each begins with its name in `Costs`."""
    _sizes: ClassVar[tuple[str, ...]]
    """The fields of which one gives its size. The first is in MW or MWh."""

    def __init__(self, /, **fields: Any) -> None:
        super().__init__(**fields)
        self.model_fields_set.difference_update(set(self._costs) - fields.keys())

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if sum(getattr(self, name) is not None for name in self._sizes) != 1:
            raise field_error(f"give either {' or '.join(self._sizes)}")
        return self

    def open_costs(self) -> list[str]:
        """The cost fields that were left to the type."""
        given = {name for name in self.model_fields_set if getattr(self, name) is not None}
        return [name for name in self._costs if name not in given]

    def catalogue_costs(self, size: float) -> Costs | None:
        """The Technikkatalog's costs per MW of rating or MWh of capacity, if it has such a part."""
        return catalogue_costs(self.type, size)

    def priced(self, size: float) -> Self:
        """With the catalogue's costs in place of those that were left open."""
        if (listed := self.catalogue_costs(size)) is None:
            return self
        costs = {name: getattr(listed, name.partition("_")[0]) for name in self.open_costs()}
        return self.replace(**{name: cost for name, cost in costs.items() if cost is not None})


class Unit(Part):
    """What all generators have. Give the size as `heat_mw` or as `share`."""

    catalogue = unit_types
    _costs = ("invest_eur_per_mw", "fixed_eur_per_mw_a", "variable_eur_per_mwh", "life_a")
    _sizes: ClassVar[tuple[str, ...]] = ("heat_mw", "share")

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
    invest_eur_per_mw: NonNegative | None = None
    """Per rating: electric for CHP units and the report's heat pumps, thermal for all others.
    If the type has none either, the Technikkatalog's for this size."""
    fixed_eur_per_mw_a: NonNegative | None = None
    """Per rating, likewise."""
    variable_eur_per_mwh: NonNegative
    """Per MWh of the rating's kind."""
    extra_eur_per_mwh: Number = 0.0
    """A further cost per MWh of heat; negative for an income."""
    life_a: Positive | None = None
    """Left out, that of the rules."""

    @model_validator(mode="after")
    def _has_costs(self) -> Self:
        for name in ("invest_eur_per_mw", "fixed_eur_per_mw_a"):
            if getattr(self, name) is None and self.catalogue_costs(1.0) is None:
                raise field_error("is required", name)
        return self

    @property
    def carrier(self) -> Carrier:
        """What its fuel is. None if it takes only electricity or sunlight."""
        return None

    def needs(self) -> tuple[str, ...]:
        """The columns of `with_weather` that it reads."""
        return ()

    def own_heat_mw(self) -> float | None:
        """The rated heat, unless it is a share of the plant's peak."""
        return self.heat_mw

    def available(self, supply_c: Array, hourly: Hourly = None) -> Array:
        """The most heat in each hour over the rated heat. A CHP unit has its field instead."""
        return np.ones(len(supply_c))

    def corners(self, heat_mw: float, supply_c: Array, hourly: Hourly = None) -> Corners:
        """The operating field in each hour, here heat alone. Power is negative where bought."""
        heat = np.outer(self.available(supply_c, hourly), heat_mw * np.array([self.min_load, 1.0]))
        return Corners(np.zeros_like(heat), np.zeros_like(heat), heat)

    def rating_mw(self, heat_mw: float) -> float:
        """What costs and start energy refer to."""
        return heat_mw

    def capital(self, heat_mw: float) -> tuple[float, float]:
        """The investment in €, and the fixed cost in € a year."""
        invest, fixed = self.invest_eur_per_mw, self.fixed_eur_per_mw_a
        if (invest is None or fixed is None) and (listed := self.catalogue_costs(heat_mw)):
            invest = listed.invest if invest is None else invest
            fixed = listed.fixed if fixed is None else fixed
        costed_mw = self._costed_mw(heat_mw)
        return (invest or 0.0) * costed_mw, (fixed or 0.0) * costed_mw

    def variable_eur(self, flows: Corners) -> Array:
        """The variable cost of these flows."""
        rated = self.variable_eur_per_mwh * self._rated_flow(flows)
        return rated + self.extra_eur_per_mwh * flows.heat

    def _rated_flow(self, flows: Corners) -> Array:
        return flows.heat

    def _costed_mw(self, heat_mw: float) -> float:
        return self.rating_mw(heat_mw)
