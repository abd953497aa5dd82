"""Units: their spellings, where headings put them, and conversion."""

import re
from collections.abc import Set
from typing import NamedTuple, TypeVar

import pandas as pd

from koppel._errors import InputError, unknown

_Values = TypeVar("_Values", pd.Series, float)


class _Unit(NamedTuple):
    kind: str
    factor: float = 1.0
    zero: float = 0.0


_PREFIXES = {"": 1.0, "k": 1e3, "M": 1e6, "G": 1e9, "T": 1e12}
_UNITS = {
    **{f"{prefix}W": _Unit("power", factor) for prefix, factor in _PREFIXES.items()},
    **{f"{prefix}Wh": _Unit("energy", factor) for prefix, factor in _PREFIXES.items()},
    **{f"{prefix}J": _Unit("energy", _PREFIXES[prefix] / 3600) for prefix in "kMG"},
    "W/m2": _Unit("irradiance"),
    "kW/m2": _Unit("irradiance", 1e3),
    "Wh/m2": _Unit("irradiation"),
    "kWh/m2": _Unit("irradiation", 1e3),
    "J/cm2": _Unit("irradiation", 1e4 / 3600),
    "J/m2": _Unit("irradiation", 1 / 3600),
    "MJ/m2": _Unit("irradiation", 1e6 / 3600),
    "EUR/MWh": _Unit("price"),
    "ct/kWh": _Unit("price", 10),
    "EUR/kWh": _Unit("price", 1e3),
    "kg/MWh": _Unit("emission factor"),
    "g/kWh": _Unit("emission factor"),
    "t/MWh": _Unit("emission factor", 1e3),
    "kg/kWh": _Unit("emission factor", 1e3),
    "degC": _Unit("temperature"),
    "K": _Unit("temperature", 1, -273.15),
    "degF": _Unit("temperature", 5 / 9, -160 / 9),
    "m/s": _Unit("speed"),
    "km/h": _Unit("speed", 1 / 3.6),
    "kn": _Unit("speed", 1852 / 3600),
    "mph": _Unit("speed", 0.44704),
    "Pa": _Unit("pressure"),
    "hPa": _Unit("pressure", 100),
    **{name: _Unit(name) for name in ("EUR/t", "EUR", "%", "deg", "mm", "kvar", "kvarh", "m3")},
}
_FOLDED = {name.lower(): name for name in _UNITS} | {
    "°": "deg",
    "c": "degC",
    "celsius": "degC",
    "kelvin": "K",
    "kmh": "km/h",
    "mp/h": "mph",
    "wm2": "W/m2",
    "kwt": "kW",  # as EDIFACT writes it
    "cbm": "m3",
    "kubikmeter": "m3",
}
_RESPELLINGS = (
    (r"[\s_]+(per|pro|je)[\s_]+", "/"),
    (r"^in ", ""),
    (r"watts?(?![a-gi-rt-z])", "w"),
    (r"(?<=w)s?[ -]?(s?tunden?|hours?)", "h"),
    (r"^kilo(?=w)", "k"),
    (r"^mega(?=w)", "m"),
    (r"^giga(?=w)", "g"),
    (r"[\s^]|co[2₂](eq?)?", ""),
    (r"€|euro", "eur"),
    (r"(eur)?cent", "ct"),
    (r"(°|º|^o|grad|degrees?_?)(?=[cf]$|celsius$)", "deg"),
    (r"degcelsius", "degc"),
    (r"²", "2"),
    (r"³", "3"),
    (r"(?<=wh)/(\d+min|1/4h|interval+|viertelstunde)$|(?<=[wh])_?(el|th)$", ""),
    (r"wh/h$", "w"),
)
_BRACKETS = re.compile(r"\[([^\]]*)\]|\(([^)]*)\)")
# Within other words, MW may be a Mittelwert, and KW a Kalenderwoche or a Kraftwerk.
_AMONG_WORDS = re.compile(
    r"(?<![\d/])(?<![\d/][ _])(?:(?<![^\W_])(?:(?i:[kmg]?wh|(?:kilo|mega)?watt(?:stunden)?)|kW|m3)"
    r"|(?<=[a-z])(?:[kKM]?Wh|[kK]W))(?![a-zäöü]| ?/|[ _](?:per|pro|je)[ _])"
)
NO_POWER = r"(?i)temp|status|quali|pre?i[sc]|(\b|_)(id|nr)$|nummer"
"""Headings of columns that hold neither power nor energy."""
OBIS = r"(?:[01]-\d+:)?(\d\d?)\.(\d\d?)\.\d{1,3}(?:[*&.]\d+)?"


def unit_of(text: str) -> str | None:
    """Our spelling of a unit, or None if `text` is no unit that we know."""
    text = text.strip("[]() ").lower()
    for pattern, replacement in _RESPELLINGS:
        text = re.sub(pattern, replacement, text)
    return _FOLDED.get(text)


def unit_named(text: str) -> str:
    if found := unit_of(text):
        return found
    raise InputError(unknown("unit", text, _UNITS))


def split_heading(heading: str) -> tuple[str, str | None]:
    """Name and unit of "Load [MW]", "Last in kW" or "price_eur_per_mwh"."""
    name, unit = _split(heading)
    words = r"(?i)price|preis|cost|kosten|tarif|co2|(\b|_)(per|pro|je)$|/$"
    per_energy = re.search(rf"{words}|[€$£]|(\b|_)(eur|euro|ct|cent|usd|chf|gbp)(\b|_)", name)
    if unit and per_energy and kind(unit) in ("energy", "power"):
        return heading, None  # as in "price_usd_mwh", of which we know only the half
    return name or "value", unit


def _split(heading: str) -> tuple[str, str | None]:
    for match in _BRACKETS.finditer(heading):
        if unit := unit_of((match[1] or match[2] or "").split(",")[0]):
            return " ".join(f"{heading[: match.start()]} {heading[match.end() :]}".split()), unit
    # The longest ending that is a unit. A single letter is one only in "Leistung in W".
    for match in re.finditer(r"(?i)^|[\s_,]+(in[\s_]+|/\s*)?|/|[.:-](?=\D\D)|(?=€)", heading):
        ending = heading[match.end() :]
        unit = unit_of(ending) or unit_of(re.sub(r"_(per_)?", "/", ending, flags=re.I))
        if unit and (len(ending) > 1 or match[1] or _fits_letter(heading, unit)):
            return heading[: match.start()].strip(" ,"), unit
    if (bare := _BRACKETS.sub("", heading).strip()) not in ("", heading) and "/" not in heading:
        unit = _split(bare)[1]
        if unit and unit not in ("K", "deg") and len(bare) > 1:
            return heading, unit
    return heading, only(units_among(heading))


def only(units: Set[str | None]) -> str | None:
    """The unit, if just one was found."""
    return next(iter(units)) if len(units) == 1 else None


def units_among(text: str) -> set[str]:
    """Units of power, energy and volume among other words, but not after a number."""
    return {unit for word in _AMONG_WORDS.findall(text) if (unit := unit_of(word))}


def obis_codes(text: str) -> set[tuple[int, int]]:
    """What each OBIS code for electricity measures, and how: (1, 29) for 1-1:1.29.0."""
    found = re.finditer(rf"(?<![\d.:-]){OBIS}(?![\d.])", text)
    # Without its prefix, 1.8.24 may be a date.
    sure = (code for code in found if ":" in code[0] or re.search(r"\.\d$", code[0]))
    return {(int(code[1]), int(code[2])) for code in sure}


def unit_of_obis(text: str) -> str | None:
    """Registers (8) and load profiles (9, 10, 29) hold energy, and means (4, 5) power."""
    units = set()
    for what, how in obis_codes(text):
        rate = "kW" if what in (1, 2, 15, 16) else "kvar" if 3 <= what <= 8 else None
        units.add(rate and {4: rate, 5: rate, **dict.fromkeys((8, 9, 10, 29), f"{rate}h")}.get(how))
    return only(units)


def _fits_letter(heading: str, unit: str) -> bool:
    words = {"power": "power|leistung|load|last", "temperature": "temp"}.get(kind(unit) or "")
    return unit == "%" or bool(words and re.search(words, heading, re.I))


def kind(unit: str | None) -> str | None:
    return _UNITS[unit].kind if unit else None


def convert(values: _Values, unit: str, to: str) -> _Values:
    if unit == to:
        return values
    old, new = _UNITS[unit], _UNITS[to]
    return (values * old.factor + old.zero - new.zero) / new.factor


def is_amount(unit: str | None) -> bool:
    """Whether values in this unit add up over time, so that a meter can count them."""
    return bool(as_rate(unit)) or unit in ("m3", "kvarh")


def as_rate(unit: str | None) -> tuple[str, float] | None:
    """For an amount per interval: the unit of its mean rate, and the factor for one hour."""
    if unit is None or kind(unit) not in ("energy", "irradiation"):
        return None
    if kind(unit) == "irradiation":
        return "W/m2", _UNITS[unit].factor
    return (unit[:-1], 1.0) if unit.endswith("Wh") else (f"{unit[0]}W", 1 / 3600)
