"""Prices, levies and support that do not change from hour to hour: a report's, or the law's."""

from functools import cache
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from koppel._errors import InputError, unknown
from koppel._schema import (
    Count,
    Efficiency,
    NonNegative,
    Number,
    Parameters,
    Positive,
    Share,
    field_error,
)
from koppel.data.parameters import read_rows, read_table
from koppel.studies.district.units import DEFAULTS

SCENARIOS = tuple(read_rows("district/scenarios"))
"""The report's years. "2026" is a second set of rules on the series of 2025."""
LAW = "law-2026"
TABLE_YEAR = 2026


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


@cache
def law_table() -> pd.DataFrame:
    return read_table("district/law_2026")


class Law(Rules):
    """The rules in force in 2026. `data/raw/district/law_2026.csv` explains and fills the fields.

    The first five are worked out from the others for each plant, unless you give them.
    """

    bonus_eur_per_mwh: NonNegative | None = None  # type: ignore[assignment]
    """On CHP power, whatever the plant's size. The limits on its hours stay."""
    levies_eur_per_mwh: NonNegative | None = None  # type: ignore[assignment]
    """In place of all taxes, levies and grid fees on power, the peak charge included."""
    co2_eur_per_t: NonNegative | None = None  # type: ignore[assignment]
    boiler_tax_eur_per_mwh: NonNegative | None = None  # type: ignore[assignment]
    """Per gross calorific value, after refunds."""
    chp_tax_eur_per_mwh: NonNegative | None = None  # type: ignore[assignment]
    """Likewise."""
    bew_gap_eur: NonNegative | None = None
    """The funding gap of your application, which limits the present value of all BEW support."""

    gas_grid_eur_per_mwh: NonNegative
    gas_net_share: Efficiency
    gas_tax_eur_per_mwh: NonNegative
    chp_power_is_tax_free: bool
    chp_refund_eur_per_mwh: NonNegative
    chp_refund_efficiency: Share
    co2_national_eur_per_t: NonNegative
    co2_eu_eur_per_t: NonNegative
    eu_trading_from_mw: NonNegative

    power_tax_eur_per_mwh: NonNegative
    power_tax_refund_eur_per_mwh: NonNegative
    industry_heat_share: Share
    chp_levy_eur_per_mwh: NonNegative
    offshore_levy_eur_per_mwh: NonNegative
    heat_pumps_are_exempt: bool
    special_levy_eur_per_mwh: NonNegative
    special_levy_first_mwh: NonNegative
    special_levy_beyond_eur_per_mwh: NonNegative
    concession_eur_per_mwh: NonNegative
    grid_split_h: NonNegative
    grid_short_eur_per_kw: NonNegative
    grid_short_eur_per_mwh: NonNegative
    grid_long_eur_per_kw: NonNegative
    grid_long_eur_per_mwh: NonNegative

    bonus_1_eur_per_mwh: NonNegative
    bonus_2_eur_per_mwh: NonNegative
    bonus_3_eur_per_mwh: NonNegative
    bonus_4_eur_per_mwh: NonNegative
    bonus_5_eur_per_mwh: NonNegative
    slice_1_kw: Positive
    slice_2_kw: Positive
    slice_3_kw: Positive
    slice_4_kw: Positive
    bonus_smallest_eur_per_mwh: NonNegative
    tender_above_mw: NonNegative
    tender_up_to_mw: NonNegative
    has_tender_award: bool
    tender_eur_per_mwh: NonNegative
    bonus_above_eur_per_mwh: Number
    bonus_life_h: NonNegative
    bonus_2026_h: NonNegative
    bonus_decline_h: NonNegative
    bonus_least_h: NonNegative
    award_yearly_h: NonNegative
    first_year: Annotated[Count, Field(ge=TABLE_YEAR, le=2100)]

    grant_small_m3: NonNegative
    grant_heat_share: Share
    grant_chp_share: Share
    bew_invest_share: Share
    bew_max_eur: NonNegative
    bew_a: Count
    bew_solar_eur_per_mwh: NonNegative
    bew_least_scop: Annotated[Number, Field(gt=1)]
    bew_heat_eur_per_mwh: NonNegative
    bew_power_eur_per_mwh: NonNegative
    bew_most_eur_per_mwh: NonNegative
    bew_power_cost_share: Share

    @model_validator(mode="before")
    @classmethod
    def _fill_from_table(cls, given: dict[str, Any]) -> dict[str, Any]:
        values = law_table()["value"]
        return {name: float(values[name]) for name in cls.model_fields if name in values} | given

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.bonus_mode != "capped":
            remedy = "change bonus_life_h or bonus_least_h instead"
            raise field_error(f"is for the report's scenarios; {remedy}", "bonus_mode")
        if (np.diff(slice_ends_kw(self)) <= 0).any():
            raise field_error("slice_1_kw to slice_4_kw must rise")
        if self.special_levy_beyond_eur_per_mwh > self.special_levy_eur_per_mwh:
            raise field_error(
                "must not exceed special_levy_eur_per_mwh", "special_levy_beyond_eur_per_mwh"
            )
        return self


def slice_ends_kw(law: Law) -> list[float]:
    return [law.slice_1_kw, law.slice_2_kw, law.slice_3_kw, law.slice_4_kw]


def scenario_rules(name: str) -> Rules:
    """The rules of one of the published `SCENARIOS`, or with "law-2026" those in force."""
    if name == LAW:
        return Law.among({})
    if name not in SCENARIOS:
        raise InputError(unknown("scenario", name, (*SCENARIOS, LAW)))
    return Rules(**read_rows("district/scenarios")[name])
