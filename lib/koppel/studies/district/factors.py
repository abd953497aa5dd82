"""The report's 16 factors, each changed alone around a given setup."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from koppel.data.parameters import read_rows
from koppel.studies.district._plant import Plant
from koppel.studies.district.law._rules import Rules
from koppel.studies.district.units import DEFAULTS, AnyUnit

__all__ = ["variations"]

_RULES = {"R1": "bonus_eur_per_mwh", "R2": "levies_eur_per_mwh", "E3": "heat_price_eur_per_mwh"}
_ELECTRIC = ("heat_pump", "electrode_boiler")
# The kinds of unit that a factor scales, and their costs. A heat pump's boiler goes with it.
_UNITS = {
    "E5": (_ELECTRIC, ("invest_eur_per_mw", "boiler_eur_per_mw")),
    "E6": (_ELECTRIC, ("fixed_eur_per_mw_a", "boiler_eur_per_mw_a")),
    "E7": (_ELECTRIC, ("variable_eur_per_mwh",)),
    "E8": (("chp",), ("invest_eur_per_mw",)),
    "E9": (("chp",), ("fixed_eur_per_mw_a",)),
    "E10": (("chp",), ("variable_eur_per_mwh",)),
}
_STORE = {"E11": "invest_eur_per_mwh", "E12": "fixed_eur_per_mwh_a"}
_CHANGE_OPERATION = ("R2", "R3", "E1", "E2", "E4", "E7", "E10")


class Variation(NamedTuple):
    """One factor at one level, with the setup that results."""

    factor: str
    """The report's key, R1 to R4 or E1 to E12."""
    name: str
    level: str
    """`low`, `mid_low`, `mid_high` or `high`."""
    value: float
    plant: Plant
    series: pd.DataFrame
    rules: Rules
    needs_dispatch: bool
    """If not, the unchanged setup's schedule is still the best."""


def variations(plant: Plant, series: pd.DataFrame, rules: Rules) -> Iterator[Variation]:
    """All 42. No factor feeds back on another, or on the power price."""
    for factor, row in read_rows("district/factors").items():
        name = row.pop("name")
        operated = factor in _CHANGE_OPERATION or (
            factor == "R1" and rules.bonus_mode == "in_dispatch"
        )
        for level, value in row.items():
            changed = _plant(plant, factor, value), _series(series, factor, value)
            yield Variation(
                factor, name, level, value, *changed, _rules(rules, factor, level, value), operated
            )


def _rules(rules: Rules, factor: str, level: str, value: float) -> Rules:
    if factor in _RULES:
        return rules.replace(**{_RULES[factor]: value})
    if factor == "R3":
        taxes: dict[str, dict[str, float]] = {
            "low": {"boiler_tax_eur_per_mwh": 0},
            "high": {"chp_tax_eur_per_mwh": rules.boiler_tax_eur_per_mwh},
        }
        return rules.replace(co2_eur_per_t=value, **taxes.get(level, {}))
    if factor == "R4":
        # The limits grow with the grant, or the upper levels would all give the same.
        scale = value / (rules.grant_eur_per_m3 or value or 1)
        share, most_eur = scale * rules.grant_max_share, scale * rules.grant_max_eur
        return rules.replace(grant_eur_per_m3=value, grant_max_share=share, grant_max_eur=most_eur)
    return rules


def _series(series: pd.DataFrame, factor: str, value: float) -> pd.DataFrame:
    if factor == "E1":
        price = series["price_eur_per_mwh"]
        return series.assign(price_eur_per_mwh=price.mean() + value * (price - price.mean()))
    if factor == "E2":
        return series.assign(gas_eur_per_mwh=value)
    if factor == "E4":
        # The coolest hours must stay above the return.
        coolest_c = DEFAULTS["return_c"] + 1
        return series.assign(supply_c=(series["supply_c"] + value).clip(lower=coolest_c))
    return series


def _plant(plant: Plant, factor: str, value: float) -> Plant:
    if factor in _UNITS:
        (kinds, costs), sizes = _UNITS[factor], plant.heat_mw()
        units = [
            _dearer(u, sizes[u.name], costs, value) if u.kind in kinds else u for u in plant.units
        ]
        return plant.replace(units=units)
    if factor in _STORE and (store := plant.store):
        cost, paid = _STORE[factor], store.as_paid(plant.store_limits().capacity)
        return plant.replace(store=store.replace(**{cost: value * getattr(paid, cost)}))
    return plant


def _dearer(unit: AnyUnit, heat_mw: float, costs: tuple[str, ...], factor: float) -> AnyUnit:
    paid = dict(unit.priced(heat_mw)) | unit.model_dump(exclude_none=True)
    return unit.replace(**{name: factor * paid[name] for name in costs if name in paid})
