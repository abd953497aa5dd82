"""Net present value, heat cost and CO2 of a year that repeats over the plant's life."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.models.chp_field import Corners
from koppel.models.finance import annuity_factor
from koppel.studies.district._plant import STORE_NAME, Plant
from koppel.studies.district._rules import Rules
from koppel.studies.district._schedule import Schedule
from koppel.studies.district._setup import Setup
from koppel.studies.district.units import DEFAULTS

_YEAR_H = (8760, 8784)


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a schedule is worth and emits."""

    heat_mwh: float
    investment_eur: float
    """Less the store's grant."""
    cash_flow_eur: pd.DataFrame
    """A year's items by unit, positive for income. Heat sales belong to no unit and are left out,
    and so is a bonus that is paid outside the dispatch."""
    bonus_eur: float
    """Present value of that bonus."""
    npv_eur: float
    lcoh_eur_per_mwh: float
    """The heat price at which the net present value is zero."""
    co2_t: float
    """A year's fuel, plus power bought less power sold at the overall mix. NaN without factors."""
    co2_displaced_t: float
    """The same at the mix of the conventional plants, which this plant displaces."""


def evaluate(schedule: Schedule, rules: Rules | None = None, plant: Plant | None = None) -> Outcome:
    """Value one year's schedule, or the same schedule under other `rules` or a plant's other costs.

        NPV = −I₀ + a·(heat sales + cash flow) + bonus,    LCOH = heat price − NPV / (a·heat)

    where a is the present value of 1 € a year.
    """
    rules, plant, series = rules or schedule.rules, plant or schedule.plant, schedule.series
    heat_mwh, ran = float(series["heat_mw"].sum()), schedule.plant
    if (plant.heat_mw(), plant.store_limits()) != (ran.heat_mw(), ran.store_limits()):
        raise InputError("plant: may differ from the schedule's in its costs, not in its sizes")
    if len(series) not in _YEAR_H or not heat_mwh:
        raise InputError(f"a value needs a whole year with some load, not {len(series):,} hours")
    setup, sizes = Setup(plant, rules, series), plant.heat_mw()
    cash, investment_eur, bonus_eur = {}, 0.0, 0.0
    for unit in plant.units:
        fuel, power, heat, start = (
            schedule.units[quantity, unit.name].to_numpy(float)
            for quantity in ("fuel_mw", "power_mw", "heat_mw", "start")
        )
        invest_eur, fixed_eur = unit.capital(sizes[unit.name])
        investment_eur += invest_eur
        items = {
            k: eur.sum() for k, eur in setup.cash_eur(unit, Corners(fuel, power, heat)).items()
        }
        cash[unit.name] = items | {"starts": -start @ setup.start_eur(unit), "fixed": -fixed_eur}
        if unit.kind == "chp":
            eligible_mwh = power @ (setup["price_eur_per_mwh"] >= 0)
            bonus_eur += _bonus_value_eur(eligible_mwh, unit.rating_mw(sizes[unit.name]), rules)
    if store := plant.store:
        capacity_mwh = plant.store_limits().capacity
        invest_eur = store.invest_eur_per_mwh * capacity_mwh
        by_volume_eur = rules.grant_eur_per_m3 * 1000 * capacity_mwh / store.kwh_per_m3
        investment_eur += invest_eur - min(
            by_volume_eur, rules.grant_max_share * invest_eur, rules.grant_max_eur
        )
        cash[STORE_NAME] = {"fixed": -store.fixed_eur_per_mwh_a * capacity_mwh}

    cash_flow = pd.DataFrame(cash).T.fillna(0.0)
    worth = 1 / annuity_factor(rules.interest, rules.life_a)
    yearly_eur = heat_mwh * rules.heat_price_eur_per_mwh + cash_flow.to_numpy().sum()
    npv_eur = float(worth * yearly_eur + bonus_eur - investment_eur)
    lcoh = rules.heat_price_eur_per_mwh - npv_eur / (worth * heat_mwh)
    emitted = (co2_t(schedule, f"{mix}_t_per_mwh", rules) for mix in ("overall", "displaced"))
    return Outcome(heat_mwh, investment_eur, cash_flow, bonus_eur, npv_eur, lcoh, *emitted)


def _bonus_value_eur(annual_mwh: float, rating_mw: float, rules: Rules) -> float:
    """Present value of one CHP unit's bonus where it is paid outside the dispatch."""
    years = np.arange(rules.life_a)
    capped_mwh = np.clip(
        DEFAULTS["bonus_full_load_h"] * rating_mw - annual_mwh * years, 0, annual_mwh
    )
    for_life = {
        "capped": 0.0,
        "capped_but_grid_fees": min(DEFAULTS["grid_fee_eur_per_mwh"], rules.bonus_eur_per_mwh),
        "uncapped": rules.bonus_eur_per_mwh,
    }
    if rules.bonus_mode not in for_life:
        return 0.0
    lasting = for_life[rules.bonus_mode]
    paid_eur = lasting * annual_mwh + (rules.bonus_eur_per_mwh - lasting) * capped_mwh
    return float(paid_eur @ (1 + rules.interest) ** -(years + 1.0))


def co2_t(schedule: Schedule, factor: str, rules: Rules) -> float:
    """Σ e_gas·fuel − e_t·power, with the hourly `factor` of the series."""
    if factor not in schedule.series:
        return np.nan
    fuel, power = (
        schedule.of(quantity).sum(axis="columns") for quantity in ("fuel_mw", "power_mw")
    )
    return float(rules.gas_t_per_mwh * fuel.sum() - schedule.series[factor] @ power)
