"""What may be built, and the plant that a choice of sizes makes of it."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from koppel._errors import unknown
from koppel._paths import RAW, SHIPPED
from koppel._schema import Parameters, Positive, field_error
from koppel.data._documents import Document
from koppel.studies.district._plant import HeatStore, Plant, check_names
from koppel.studies.district.units import DEFAULTS, AnyUnit, as_unit

Sizes = Mapping[str, float]
"""By name: a unit's rated heat in MW, or a store's capacity in MWh. What is not built has 0."""

_UNIT_SIZES = ("heat_mw", "share", "power_mw", "area_m2")
_LIMITS = ("min_mw", "max_mw", "max_m2", "max_m3")
_STORE_SIZES = ("capacity_mwh", "volume_m3", "hours")


class Candidate(Parameters):
    """A unit or store whose size is open. With a size of its own, it is built as it stands."""

    part: AnyUnit | HeatStore
    is_fixed: bool = False
    takes_any_flow: bool = False
    """A pit that was given no flow can cover the peak load, and take all solar heat."""
    min_mw: Positive | None = None
    """A unit's least rated heat, if it is built at all."""
    max_mw: Positive | None = None
    """Its most, as the source, the site or the fuel supply allow."""
    max_m2: Positive | None = None
    """A solar field's most aperture."""
    max_m3: Positive | None = None
    """A store's most volume."""

    @model_validator(mode="after")
    def _has_its_limits(self) -> Self:
        is_store = isinstance(self.part, HeatStore)
        is_solar = not isinstance(self.part, HeatStore) and self.part.kind == "solar"
        suits = {"min_mw": not is_store, "max_mw": not is_store}
        for name, fits in (suits | {"max_m2": is_solar, "max_m3": is_store}).items():
            if getattr(self, name) and not fits:
                raise field_error("does not apply to this type", name)
            if getattr(self, name) and self.is_fixed:
                raise field_error("cannot be combined with a size, which fixes it", name)
        if self.max_mw and self.max_m2:
            raise field_error("give either max_mw or max_m2")
        if self.min_mw and self.min_mw > (self.limit() or self.min_mw):
            raise field_error("must not lie above the most", "min_mw")
        return self

    @property
    def name(self) -> str:
        if isinstance(self.part, HeatStore):
            return "Pit store" if self.part.type == "pit" else "Tank"
        return self.part.name

    def limit(self) -> float | None:
        """The given upper limit, in MW or MWh."""
        if isinstance(self.part, HeatStore):
            return self.max_m3 and self.max_m3 * self.part.kwh_per_m3 / 1000
        return self.max_mw or (self.max_m2 and self.max_m2 * DEFAULTS["solar_kw_per_m2"] / 1000)

    def sized(self, size: float) -> Any:
        if self.is_fixed:
            return self.part
        return self.part.replace(**{self.part._sizes[0]: float(size)})


def _as_candidate(given: Any, sizes: tuple[str, ...], make: Any) -> Candidate:
    if isinstance(given, Candidate):
        return given
    fields = {"type": given} if isinstance(given, str) else given
    if not isinstance(fields, dict):
        raise field_error("needs a `type`, such as {type: wood_boiler, max_mw: 2}")
    limits = {name: value for name, value in fields.items() if name in _LIMITS}
    for name in fields.keys() - limits.keys():
        if get_close_matches(str(name), _LIMITS, cutoff=0.85):
            raise field_error(unknown("field", name, _LIMITS), name)
    own = {name: value for name, value in fields.items() if name not in limits}
    is_fixed = any(own.get(name) is not None for name in sizes)
    return Candidate(
        part=make(own if is_fixed else own | {sizes[0]: 1.0}), is_fixed=is_fixed, **limits
    )


def _as_unit(given: Any) -> Candidate:
    """A boiler sized for the peak could not follow the summer's load unless it cycles."""
    fields = {"type": given} if isinstance(given, str) else given
    if isinstance(fields, dict) and fields.get("type") == "gas_boiler":
        fields = {"min_load": 0} | fields
    return _as_candidate(fields, _UNIT_SIZES, as_unit)


def _as_store(given: Any) -> Candidate:
    candidate = _as_candidate(given, _STORE_SIZES, lambda fields: HeatStore(**fields))
    has_flow = not isinstance(given, str) and {"flow_mw", "flow_share"} & dict(given).keys()
    if isinstance(given, Candidate) or has_flow or candidate.part.type != "pit":
        return candidate
    return candidate.replace(takes_any_flow=True)


class Candidates(Document):
    """Units as in a plant file, but without sizes, and the stores of which one may be built."""

    title: str = ""
    """One line on what it is."""
    units: tuple[Annotated[Candidate, BeforeValidator(_as_unit)], ...]
    stores: tuple[Annotated[Candidate, BeforeValidator(_as_store)], ...] = ()

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if len({store.name for store in self.stores}) < len(self.stores):
            raise field_error("takes one tank and one pit at most", "stores")
        if len(self.stores) > 1 and any(store.is_fixed for store in self.stores):
            raise field_error("a plant has one store, so one with a size must be alone", "stores")
        check_names(self.units, self.stores)
        return self

    @classmethod
    def example(cls) -> Self:
        """Those of an invented town with a peak load of 20 MW."""
        file = "district/candidates.yaml"
        return cls.read(RAW / file if (RAW / file).exists() else SHIPPED / "data/raw" / file)

    def needs(self) -> Plant:
        """A plant with every unit, for `with_weather`."""
        return Plant(units=tuple(one.sized(1.0) for one in self.units))
