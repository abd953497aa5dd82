"""Prices, levies and support that do not change from hour to hour."""

from typing import Annotated, Literal

from pydantic import Field

from koppel._errors import InputError, unknown
from koppel._schema import Count, NonNegative, Number, Parameters
from koppel.data.parameters import read_rows
from koppel.studies.district.units import DEFAULTS

SCENARIOS = tuple(read_rows("district/scenarios"))
"""The report's years. "2026" is a second set of rules on the series of 2025."""
LAW = "law-2026"


class Rules(Parameters):
    """The terms on which a plant runs and is valued."""

    heat_price_eur_per_mwh: NonNegative = 0.0
    """Paid on the load."""
    bonus_eur_per_mwh: NonNegative = 0.0
    """CHP bonus and avoided grid fees, on CHP power in hours without a negative price."""
    bonus_mode: Literal["capped", "capped_but_grid_fees", "uncapped", "in_dispatch"] = "capped"
    """`capped` pays until 30,000 full-load hours are used up, `capped_but_grid_fees` goes on with
    7 €/MWh, and `uncapped` pays for life. None of these changes the operation; `in_dispatch`, also
    for life, does. The default was chosen because it matches the published heat costs."""
    levies_eur_per_mwh: NonNegative = 0.0
    """On all power for heat, also while the plant's own CHP runs."""
    co2_eur_per_t: NonNegative = 0.0
    boiler_tax_eur_per_mwh: NonNegative = 0.0
    """Per fuel."""
    chp_tax_eur_per_mwh: NonNegative = 0.0
    """Per fuel."""
    grant_eur_per_m3: NonNegative = 0.0
    """For the store."""
    grant_max_share: NonNegative = DEFAULTS["grant_max_share"]
    """Of the store's investment."""
    grant_max_eur: NonNegative = DEFAULTS["grant_max_eur"]
    gas_t_per_mwh: NonNegative = DEFAULTS["gas_t_per_mwh"]
    """CO2 per fuel."""
    interest: Annotated[Number, Field(gt=-1, lt=1)] = DEFAULTS["interest"]
    """Per year, as a fraction."""
    life_a: Annotated[Count, Field(ge=1, le=200)] = int(DEFAULTS["life_a"])
    """The simulated year repeats this often."""


def scenario_rules(name: str) -> Rules:
    """The rules of one of the published `SCENARIOS`, or with "law-2026" those in force."""
    if name == LAW:
        from koppel.studies.district._law import Law  # which builds on this module

        return Law.among({})
    if name not in SCENARIOS:
        raise InputError(unknown("scenario", name, (*SCENARIOS, LAW)))
    return Rules(**read_rows("district/scenarios")[name])
