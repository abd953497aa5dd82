"""The rules of a run: a scenario's with a user's changes, and what they come to for a plant."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from koppel._errors import InputError, unknown
from koppel.data._mappings import read_mapping
from koppel.studies.district._plant import Plant
from koppel.studies.district.law import _acts as acts
from koppel.studies.district.law._rules import LAW, Law, Rules, law_table, scenario_rules
from koppel.studies.district.money._account import Account, flows_of
from koppel.studies.district.operation._schedule import Schedule
from koppel.studies.district.operation._setup import Setup

__all__ = ["chosen_rules", "law_items", "law_remarks", "priced", "prices_used", "unconfirmed"]

# What each of the figures for a whole group takes the place of, by the start of the name.
_REPLACED = {
    "levies_eur_per_mwh": r"grid_|power_tax|industry|\w+_levy|heat_pumps_are|concession",
    "co2_eur_per_t": r"co2_(national|eu)_|eu_trading",
    "bonus_eur_per_mwh": r"bonus_(\d|smallest)_|slice_|tender_eur|has_tender",
    "chp_tax_eur_per_mwh": r"chp_(refund|power)",
}
_DOUBTS = {
    "gas_eur": "the gas price",
    "co2_": "the CO2 price",
    "gas_grid": "the gas grid fee",
    "grid_": "the grid fees on power",
    "has_tender": "that there is no CHP tender",
    "bew_": "the terms of BEW support",
}
_ORDER = ("yours", "unconfirmed", "secondary", "statute", "replaced")


def priced(
    plant: Plant, scenario: str, costs: str | None = None, wood_eur_per_mwh: float | None = None
) -> Plant:
    """The plant with the "report"'s or the "catalogue"'s costs wherever it was given none.

    Left out, `costs` are the Technikkatalog's under "law-2026", and the report's otherwise.
    """
    if costs not in (None, "report", "catalogue"):
        raise InputError("costs: " + unknown("source", costs, ("report", "catalogue")))
    if wood_eur_per_mwh is not None:
        if all(unit.carrier != "wood" for unit in plant.units):
            raise InputError("wood_eur_per_mwh: the plant has no wood boiler")
        price = {"fuel_eur_per_mwh": wood_eur_per_mwh}
        units = [u.replace(**price) if u.carrier == "wood" else u for u in plant.units]
        plant = plant.replace(units=units)
    is_listed = costs == "catalogue" or (costs is None and scenario == LAW)
    return plant.with_catalogue_costs() if is_listed else plant


def chosen_rules(
    scenario: str,
    values: Mapping[str, Any],
    file: str | Path | None = None,
    changes: str | None = None,
) -> Rules:
    """A scenario's rules, changed by a YAML or TOML `file`, by `changes`, and by `values`.

    `changes` is text such as "bew_invest_share: 0, has_tender_award: yes". Of the `values`, such as
    a notebook's `globals()`, those count that name a field of `Rules` and are not None.
    The later of the three wins.
    """
    rules = scenario_rules(scenario)
    named = {name: values[name] for name in Rules.model_fields if values.get(name) is not None}
    for name in ("interest", "life_a", "bonus_mode"):  # A chapter gives these even if unchanged.
        if named.get(name) == getattr(rules, name):
            del named[name]
    texts = {str(file): read_mapping(file)} if file else {}
    texts["rule_changes"] = _pairs(changes or "")
    given: dict[str, Any] = {}
    for where, own in texts.items():
        try:
            for name in own.keys() - type(rules).model_fields.keys():
                raise InputError(_misplaced(name, rules))
            rules = rules.replace(**own)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        given |= own
    rules = rules.replace(**named)
    for whole, parts in _REPLACED.items():
        for name in given:
            if re.match(parts, name) and getattr(rules, whole) is not None and name != whole:
                raise InputError(f"{name}: has no effect beside {whole}; leave out one of them")
    return rules


def prices_used(schedule: Schedule) -> dict[str, float]:
    """The mean gas price as given, the CO2 price, the levies and the CHP bonus that applied.

    Under `Law` the levies are all taxes, levies and grid fees of the year over the power bought.
    If none is bought, they are those on the first MWh of an electrode boiler, without grid fees.
    """
    rules, setup = schedule.rules, Setup(schedule.plant, schedule.rules, schedule.series)
    levies, bonus = rules.levies_eur_per_mwh, rules.bonus_eur_per_mwh
    if isinstance(rules, Law):
        account, flows = Account(setup, rules), flows_of(schedule)
        year, bonus = account.settle(flows), account.bonus_eur_per_mwh
        hourly = sum(-setup.cash_eur(u, flows[u.name])["levies"].sum() for u in account.electric)
        eur = account.repeats * hourly + sum(year.grid_eur.values())
        eur += sum(year.first_power_eur.values())
        first = acts.levies(rules, heat_pump=False) + acts.first_power_eur(rules, 1)
        levies = eur / year.bought_mwh if year.bought_mwh else first
    return {
        "gas_eur_per_mwh": float(schedule.series["gas_eur_per_mwh"].mean()),
        "co2_eur_per_t": setup.co2_eur_per_t,
        "levies_eur_per_mwh": float(levies),
        "bonus_eur_per_mwh": bonus,
    }


def law_items(law: Law, gas_eur_per_mwh: float | None = None) -> pd.DataFrame:
    """Each item by its name: `meaning`, `value`, `unit`, `status`, `date` and `origin`.

    The status is "statute", "secondary" (read on a web page), "unconfirmed", "yours", or
    "replaced" by a figure of yours for its whole group. The least certain come first.
    """
    table = law_table()[["meaning", "value", "unit", "status", "date", "origin"]].copy()
    used = dict(law) | {"gas_eur_per_mwh": gas_eur_per_mwh}
    for name in table.index:
        if (own := used[name]) is not None and abs(own - table["value"][name]) > 1e-9:
            table.loc[name, "value"] = float(own)
            table.loc[name, ["status", "date", "origin"]] = ["yours", "", ""]
    for whole, parts in _REPLACED.items():
        if used[whole] is not None:
            table.loc[table.index.str.match(parts), "status"] = "replaced"
    return table.astype({"value": float}).sort_values(
        "status", key=lambda status: status.map(_ORDER.index), kind="stable"
    )


def unconfirmed(items: pd.DataFrame) -> str:
    """In words, the groups of `law_items` in which a figure is neither confirmed nor yours."""
    names = items.index[items["status"] == "unconfirmed"]
    return ", ".join(words for start, words in _DOUBTS.items() if names.str.match(start).any())


def law_remarks(schedule: Schedule) -> list[str]:
    """Plain sentences on how the law treats this plant."""
    if not isinstance(law := schedule.rules, Law):
        return []
    setup = Setup(schedule.plant, law, schedule.series)
    account = Account(setup, law)
    year, remarks = account.settle(flows_of(schedule)), []
    if old := schedule.plant.uncatalogued():
        remarks.append(
            f"The Technikkatalog lacks, so the costs of units.csv stay: {', '.join(old)}."
        )
    if account.chp and account.bonus_eur_per_mwh:
        paid_h = acts.bonus_hours(law, year.bonus_full_load_h, account.rating_mw)
        remarks.append(
            f"CHP of {account.rating_mw:.3g} MW earns its bonus on {paid_h[0]:,.0f} of "
            f"{year.bonus_full_load_h:,.0f} full-load hours in the first year, and for "
            f"{(paid_h > 0).sum()} years."
        )
    elif law.bonus_eur_per_mwh is None and acts.needs_tender(law, account.rating_mw):
        remarks.append(
            f"CHP of {account.rating_mw:.3g} MW gets no bonus without an award from a tender. "
            "If you hold one, give its rate as bonus_eur_per_mwh."
        )
    if law.co2_eur_per_t is None and any(unit.carrier == "gas" for unit in schedule.plant.units):
        kind = "EU" if setup.firing_mw >= law.eu_trading_from_mw else "national"
        remarks.append(
            f"The site can burn {setup.firing_mw:,.1f} MW and pays the {kind} CO2 price."
        )
    if year.peak_mw and law.levies_eur_per_mwh is None:
        pair = "long" if acts.is_long_use(law, year.bought_mwh, year.peak_mw) else "short"
        remarks.append(
            f"It draws up to {year.peak_mw:.3g} MW for {year.bought_mwh / year.peak_mw:,.0f} hours "
            f"of use, and pays the grid fees for {pair} use."
        )
    for name, scop in account.scop.items() if law.bew_a else ():
        if not (rate := acts.heat_pump_support(law, scop)):
            verdict = (
                f"at a mean supply of {setup['supply_c'].mean():.0f} °C. That is below "
                f"{law.bew_least_scop:g}, so it gets no operating support"
            )
        elif name in year.capped:
            verdict = f"and its support is cut to {law.bew_power_cost_share:.0%} of its power costs"
        else:
            verdict = f"and gets {rate:.1f} EUR per MWh from its source"
        remarks.append(f"{name} has a seasonal COP of {scop:.2f} by design, {verdict}.")
    return remarks


def _pairs(text: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for part in filter(None, re.split(r"[,;]\s*(?=[A-Za-z_])", text.strip("{} "))):
        if not (found := re.fullmatch(r"(\w+) *[=:] *(.+)", part.strip())):
            raise InputError(f"rule_changes: write NAME: VALUE, as in 'bew_a: 0', not {part!r}")
        if found[1] in pairs:
            raise InputError(f"rule_changes: {found[1]} is given twice")
        pairs[found[1]] = found[2]
    return pairs


def _misplaced(name: str, rules: Rules) -> str:
    if name == "gas_eur_per_mwh":
        return f"{name} is a series: give it as a parameter of its own, or as gas_file"
    if name in Law.model_fields:
        return f"{name} is a rule of the scenario {LAW} only"
    return unknown("rule", name, type(rules).model_fields)
