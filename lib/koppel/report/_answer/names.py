"""A readable name and a unit for a key such as `lcoh_eur_per_mwh`."""

import json
import math
import re
from typing import Any, NamedTuple

from koppel.report._answer.labels import LABELS

_UNITS = {
    **{unit.lower(): unit for unit in ("kW", "MW", "GW", "kWh", "MWh", "GWh", "TWh", "kWp", "MWp")},
    **{"eur": "€", "meur": "M€", "bn_eur": "bn €", "ct": "ct", "percent": "%", "deg": "°"},
    **{"m2": "m²", "km2": "km²", "m3": "m³", "kg": "kg", "kt": "kt", "mt": "Mt", "h": "h"},
}
# Alone, a letter could as well name an option, as in `cost_a`. Beside "per" it is a unit.
_IN_RATIOS = _UNITS | {"k": "K", "w": "W"} | {u: u for u in ("a", "g", "m", "t", "year", "week")}
_ANY = "|".join(_IN_RATIOS)
_SUFFIX = re.compile(rf"(.+?)_((?:{_ANY})(?:_per(?:_(?:{_ANY}))+)+|{'|'.join(_UNITS)})")
_WORDS = {word.lower(): word for word in ("CHP", "CO2", "COP", "LCOH", "NPV", "PV", "SPF")}
_WORDS |= {"h2": "hydrogen", "ch4": "methane"}
_SMALLER = {"GWh": "MWh", "MW": "kW", "kt": "t"}


class Name(NamedTuple):
    label: str
    unit: str
    scale: int = 1
    """What the value is multiplied by, to be in this unit."""

    def __str__(self) -> str:
        return f"{self.label}, {self.unit}" if self.unit else self.label

    def smaller(self) -> "Name":
        """In a unit a thousand times smaller, if it is a large one."""
        unit, mark, per = self.unit.partition("/")
        return Name(self.label, _SMALLER[unit] + mark + per, 1000) if unit in _SMALLER else self

    def text(self, value: float) -> str:
        """The value in this unit, with four significant digits or all those before the point."""
        value *= self.scale
        if abs(value) < 1e15 and value == round(value):
            return f"{value:z.0f}" if abs(value) < 1e4 and not self.unit else f"{value:z,.0f}"
        if not 1e-4 <= abs(value) < 1e15:
            return f"{value:.3g}"
        return f"{value:,.{max(3 - math.floor(math.log10(abs(value))), 0)}f}"


def name_of(key: str, chapter: str = "") -> Name:
    """By the chapter's list, or else from the key's words and the unit at its end."""
    known = LABELS.get(chapter, {})
    for pattern in [key] if key in known else known:
        if found := re.fullmatch(re.escape(pattern).replace(r"\*", "(.+)"), key):
            label, _, unit = known[pattern].format(*map(_words, found.groups())).partition(" [")
            label, unit = label[:1].upper() + label[1:], unit.removesuffix("]")
            return Name(label, "%", 100) if unit == "share" else Name(label, unit)
    stem, unit = found.groups() if (found := _SUFFIX.fullmatch(key)) else (key, "")
    label = _words(stem) or key
    return Name(label[:1].upper() + label[1:], _unit(unit))


def as_text(value: Any) -> str:
    """A parameter's value."""
    if isinstance(value, str):
        return value
    return "" if value is None else json.dumps(value, ensure_ascii=False)


def _words(stem: str) -> str:
    return " ".join(_WORDS.get(word, word) for word in stem.split("_") if word)


def _unit(suffix: str) -> str:
    if suffix in _IN_RATIOS or not suffix:
        return _IN_RATIOS.get(suffix, "")
    above, *below = suffix.split("_per_")
    factors = [_IN_RATIOS[unit] for unit in re.findall(r"bn_eur|[^_]+", "_".join(below))]
    return f"{_IN_RATIOS[above]}/" + (f"({' '.join(factors)})" if factors[1:] else factors[0])
