"""Net present value, heat cost and CO2 of a year that repeats over the plant's life."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.models.finance import annuity_factor
from koppel.studies.district._plant import STORE_NAME, Plant
from koppel.studies.district.law import _acts as acts
from koppel.studies.district.law._rules import Law, Rules
from koppel.studies.district.money._account import YEAR_H, Account, flows_of
from koppel.studies.district.operation._schedule import Schedule
from koppel.studies.district.operation._setup import Setup
from koppel.studies.district.units import DEFAULTS, BoilerUnit

_ByUnit = dict[str, float]


class _Aid(NamedTuple):
    """Present values by unit, and the yearly charges that only the law knows."""

    grant: _ByUnit
    bonus: _ByUnit
    support: _ByUnit
    bew_eur: float
    charges: dict[str, _ByUnit]


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a schedule is worth and emits."""

    heat_mwh: float
    investment_eur: float
    """Less grants."""
    cash_flow_eur: pd.DataFrame
    """A year's items by unit, positive for income. Heat sales belong to no unit and are left out,
    and so are operating support and a bonus that is paid outside the dispatch."""
    bonus_eur: float
    """Present value of that bonus."""
    npv_eur: float
    lcoh_eur_per_mwh: float
    """The heat price at which the net present value is zero."""
    co2_t: float
    """A year's fuel, plus power bought less power sold at the overall mix. NaN without factors."""
    co2_displaced_t: float
    """The same at the mix of the conventional plants, which this plant displaces."""
    costs_eur: pd.DataFrame
    """All costs (positive) and income but heat sales, by unit and item, as equal yearly amounts."""
    grant_eur: float = 0.0
    """On the investment."""
    bew_eur: float = 0.0
    """Present value of all BEW support, on investment and operation."""


def evaluate(schedule: Schedule, rules: Rules | None = None, plant: Plant | None = None) -> Outcome:
    """Value one year's schedule, or the same schedule under other `rules` or a plant's other costs.

        NPV = −I₀ + a·(heat sales + cash flow − renewal) + bonus + support
        LCOH = heat price − NPV / (a·heat)

    where a is the present value of 1 € a year. A part with a life of its own is written off over
    that life; `renewal` is the difference.
    """
    rules, plant, series = rules or schedule.rules, plant or schedule.plant, schedule.series
    heat_mwh, ran = float(series["heat_mw"].sum()), schedule.plant
    if (plant.heat_mw(), plant.store_limits()) != (ran.heat_mw(), ran.store_limits()):
        raise InputError("plant: may differ from the schedule's in its costs, not in its sizes")
    if len(series) not in YEAR_H or not heat_mwh:
        raise InputError(f"a value needs a whole year with some load, not {len(series):,} hours")
    setup = Setup(plant, rules, series)
    invest, cash_flow = _invest_and_cash(setup, schedule)
    if isinstance(rules, Law):
        aid = _aid_by_law(Account(setup, rules), schedule, invest)
    else:
        aid = _aid_of_report(setup, schedule, invest)
    names = cash_flow.index
    for item, by_unit in aid.charges.items():
        cash_flow[item] = cash_flow.get(item, 0.0) - pd.Series(by_unit, names, float).fillna(0)
    worth = 1 / annuity_factor(rules.interest, rules.life_a)
    present = {"investment": invest, "grant": aid.grant, "bonus": aid.bonus, "support": aid.support}
    once = pd.DataFrame(present, names, dtype=float).fillna(0.0)
    spread = (once * [1, -1, -1, -1] / worth).assign(renewal=_renewal_eur(setup, once))
    costs = pd.concat([spread, -cash_flow], axis="columns").T.groupby(level=0, sort=False).sum().T
    lcoh = float(costs.to_numpy().sum()) / heat_mwh
    npv_eur = worth * heat_mwh * (rules.heat_price_eur_per_mwh - lcoh)
    invest_eur, grant_eur, bonus_eur, _ = map(float, once.sum())
    return Outcome(
        heat_mwh,
        invest_eur - grant_eur,
        cash_flow,
        bonus_eur,
        npv_eur,
        lcoh,
        co2_t(schedule, "overall_t_per_mwh", rules),
        co2_t(schedule, "displaced_t_per_mwh", rules),
        costs,
        grant_eur,
        aid.bew_eur,
    )


def _invest_and_cash(setup: Setup, schedule: Schedule) -> tuple[_ByUnit, pd.DataFrame]:
    plant, sizes, flows = setup.plant, setup.plant.heat_mw(), flows_of(schedule)
    cash, invest = {}, {}
    for unit in plant.units:
        invest[unit.name], fixed_eur = unit.capital(sizes[unit.name])
        items = {k: eur.sum() for k, eur in setup.cash_eur(unit, flows[unit.name]).items()}
        start_eur = schedule.units["start", unit.name].to_numpy(float) @ setup.start_eur(unit)
        cash[unit.name] = items | {"starts": -start_eur, "fixed": -fixed_eur}
    if plant.store:
        invest[STORE_NAME], fixed_eur = plant.store.capital(plant.store_limits().capacity)
        cash[STORE_NAME] = {"fixed": -fixed_eur}
    return invest, pd.DataFrame(cash).T.fillna(0.0)


def _renewal_eur(setup: Setup, once: pd.DataFrame) -> pd.Series:
    """What a part's own life adds to a year: a shorter one is renewed, without a grant."""
    plant, rules = setup.plant, setup.rules
    lives = [part.life_a or rules.life_a for part in (*plant.units, plant.store) if part]
    more = np.array([annuity_factor(rules.interest, life_a) for life_a in lives])
    more -= annuity_factor(rules.interest, rules.life_a)
    return more * (once["investment"] - once["grant"] * (more < 0))


def _aid_of_report(setup: Setup, schedule: Schedule, invest: _ByUnit) -> _Aid:
    rules, sizes, power = setup.rules, setup.plant.heat_mw(), schedule.of("power_mw")
    eligible_mwh = power[setup["price_eur_per_mwh"] >= 0].sum().to_dict()
    chp_mw = {u.name: u.rating_mw(sizes[u.name]) for u in setup.plant.units if u.kind == "chp"}
    bonus = {name: _bonus_value_eur(eligible_mwh[name], mw, rules) for name, mw in chp_mw.items()}
    grant = acts.store_grant_eur(rules, invest.get(STORE_NAME, 0.0), _store_m3(setup.plant))
    return _Aid({STORE_NAME: grant}, bonus, {}, 0.0, {})


def _aid_by_law(account: Account, schedule: Schedule, invest: _ByUnit) -> _Aid:
    """A store takes the CHP act's grant or BEW's, whichever is more."""
    setup, law, totals = account.setup, account.law, schedule.totals()
    year, worth = account.settle(flows_of(schedule)), 1 / annuity_factor(law.interest, law.life_a)
    chp = [unit.name for unit in account.chp]
    green = [unit.name for unit in setup.plant.units if unit.kind in acts.BEW_KINDS]
    sold_mwh = totals.loc[chp, "power_mwh"]
    bonus = {n: worth * year.bonus_eur * sold_mwh[n] / (sold_mwh.sum() or 1.0) for n in chp}

    store_eur, shares = invest.get(STORE_NAME, 0.0), totals["heat_share"]
    for_store = acts.store_grant_eur(
        law, store_eur, _store_m3(setup.plant), shares[chp].sum(), shares[green].sum()
    )
    takes_bew = bool(green) and law.bew_invest_share * store_eur > for_store
    eligible = {name: invest[name] for name in green + [STORE_NAME] * takes_bew}
    grant = _at_most(
        {n: law.bew_invest_share * eur for n, eur in eligible.items()}, law.bew_max_eur
    )
    while_paid = worth * acts.supported_share(law)
    support = {name: while_paid * eur for name, eur in year.support_eur.items()}
    if law.bew_gap_eur is not None:
        grant = _at_most(grant, law.bew_gap_eur)
        support = _at_most(support, law.bew_gap_eur - sum(grant.values()))
    bew_eur = sum(grant.values()) + sum(support.values())
    charges = {"levies": year.first_power_eur, "grid_fees": year.grid_eur}
    return _Aid({STORE_NAME: for_store} | grant, bonus, support, bew_eur, charges)


def _at_most(amounts: _ByUnit, most_eur: float) -> _ByUnit:
    share = min(most_eur / (sum(amounts.values()) or 1.0), 1.0)
    return {name: share * eur for name, eur in amounts.items()}


def _store_m3(plant: Plant) -> float:
    return 1000 * plant.store_limits().capacity / plant.store.kwh_per_m3 if plant.store else 0.0


def _bonus_value_eur(annual_mwh: float, rating_mw: float, rules: Rules) -> float:
    """Present value of one CHP unit's bonus where it is paid outside the dispatch."""
    years, most_mwh = np.arange(rules.life_a), DEFAULTS["bonus_full_load_h"] * rating_mw
    capped_mwh = np.clip(most_mwh - annual_mwh * years, 0, annual_mwh)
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
    """Σ e_fuel·fuel − e_t·power, with the hourly `factor` of the series."""
    if factor not in schedule.series:
        return np.nan
    fuel_mwh, emitted_t = schedule.of("fuel_mw").sum(), 0.0
    for unit in schedule.plant.units:  # Wood and waste heat have factors of their own.
        own = unit.fuel_t_per_mwh if isinstance(unit, BoilerUnit) else 0.0
        emitted_t += fuel_mwh[unit.name] * (rules.gas_t_per_mwh if unit.carrier == "gas" else own)
    return float(emitted_t - schedule.series[factor] @ schedule.of("power_mw").sum(axis="columns"))
