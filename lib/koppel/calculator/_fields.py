"""What a schema's field is called, measured in and made of, for the form."""

from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel

from koppel.studies.national.labels import label

# The first ending that fits counts.
_UNITS = {
    **{"eur_per_kw": "€/kW", "eur_per_kwh": "€/kWh", "m2_per_mw": "m²/MW", "m2_per_mwh": "m²/MWh"},
    **{"g_per_kwh": "g/kWh", "kwh_per_kg": "kWh/kg", "km_per_a": "km/a", "_per_a": "0 to 1 a year"},
    **{"kwh_per_100km": "kWh/100 km", "kg_per_100km": "kg/100 km", "_twh": "TWh/a", "_mt": "Mt/a"},
    **{"_gw": "GW", "_kwh": "kWh", "_km2": "km²", "_eur": "€", "_t": "t", "_a": "a", "_h": "h"},
}
_FRACTIONS = ("share", "efficiency", "availability", "clip", "self_discharge", "swing")
_WHOLE_NAMES = {"eur": "Cost", "m2": "Land", "g": "Mass", "km": "Distance"}


class FieldInfo(NamedTuple):
    name: str
    title: str
    unit: str
    help: str
    kind: Literal["text", "flag", "choice", "range", "group", "list"]
    detail: Any
    """A choice's options, or the schema of a group or of a list's entries."""
    optional: bool
    most: int | None
    """Entries of a list."""


def describe(schema: type[BaseModel]) -> list[FieldInfo]:
    """The fields with the name first, and groups and lists last."""
    found = []
    for name, field in schema.model_fields.items():
        hint, optional = _bare(field.annotation)
        kind, detail = _kind(hint)
        title, unit = in_words(name)
        most = next(
            (rule.max_length for rule in field.metadata if hasattr(rule, "max_length")), None
        )
        help = " ".join((field.description or "").split())
        found.append(FieldInfo(name, title, unit, help, kind, detail, optional, most))
    order = {"group": 1, "list": 2}
    return sorted(found, key=lambda f: (f.name != "name", order.get(f.kind, 0), f.name == "notes"))


def in_words(name: str) -> tuple[str, str]:
    """The title and the unit that a name such as `capacity_gw` spells."""
    ending = next((ending for ending in _UNITS if name.endswith(ending)), "")
    unit = _UNITS.get(ending, "fraction" if name.endswith(_FRACTIONS) else "")
    stem = name.removesuffix(ending).rstrip("_")
    return label(stem).replace("Co2", "CO2") if stem else _WHOLE_NAMES[name.split("_")[0]], unit


def blank(schema: type[BaseModel]) -> dict[str, Any]:
    """A new entry: the defaults, and nothing where there is none."""
    values = {
        name: "" if field.is_required() else field.default
        for name, field in schema.model_fields.items()
    }
    return {k: v.model_dump() if isinstance(v, BaseModel) else v for k, v in values.items()}


def _bare(hint: Any) -> tuple[Any, bool]:
    """The type without its rules, and whether it may be None."""
    if get_origin(hint) is Annotated:
        return _bare(get_args(hint)[0])
    if get_origin(hint) in (Union, UnionType):
        return _bare(next(one for one in get_args(hint) if one is not NoneType))[0], True
    return hint, False


def _kind(hint: Any) -> tuple[Any, Any]:
    if get_origin(hint) is Literal:
        return "choice", get_args(hint)
    if get_origin(hint) is tuple:
        return ("list", get_args(hint)[0]) if get_args(hint)[1] is ... else ("range", None)
    if issubclass(hint, BaseModel):
        return "group", hint
    return "flag" if hint is bool else "text", None
