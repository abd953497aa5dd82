"""German law of 2026 for a heat network's plant: its items, and one function for each rule."""

from functools import cache
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from koppel._schema import (
    Array,
    Count,
    Efficiency,
    NonNegative,
    Number,
    Positive,
    Share,
    field_error,
)
from koppel.data.parameters import read_table
from koppel.studies.district._rules import Rules

_TABLE_YEAR = 2026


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
    first_year: Annotated[Count, Field(ge=_TABLE_YEAR, le=2100)]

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
        if (np.diff(self._slice_ends_kw()) <= 0).any():
            raise field_error("slice_1_kw to slice_4_kw must rise")
        if self.special_levy_beyond_eur_per_mwh > self.special_levy_eur_per_mwh:
            raise field_error(
                "must not exceed special_levy_eur_per_mwh", "special_levy_beyond_eur_per_mwh"
            )
        return self

    def co2_price(self, firing_mw: float) -> float:
        """€/t: the EU's for a site that can burn this much, or else the national one."""
        if self.co2_eur_per_t is not None:
            return self.co2_eur_per_t
        is_large = firing_mw >= self.eu_trading_from_mw
        return self.co2_eu_eur_per_t if is_large else self.co2_national_eur_per_t

    def gas_tax(self, chp_efficiency: float | None = None) -> float:
        """€ per gross MWh after refunds: of a boiler, or of CHP with this total efficiency."""
        given = self.boiler_tax_eur_per_mwh if chp_efficiency is None else self.chp_tax_eur_per_mwh
        if given is not None:
            return given
        if chp_efficiency is not None and not self.chp_power_is_tax_free:
            return 0.0
        is_refunded = chp_efficiency is not None and chp_efficiency >= self.chp_refund_efficiency
        return max(self.gas_tax_eur_per_mwh - is_refunded * self.chp_refund_eur_per_mwh, 0.0)

    def levies(self, *, heat_pump: bool) -> float:
        """€ on every MWh of power bought. `first_power_eur` and `grid_fee_eur` come on top."""
        if self.levies_eur_per_mwh is not None:
            return self.levies_eur_per_mwh
        refund = self.industry_heat_share * self.power_tax_refund_eur_per_mwh
        pays = not (heat_pump and self.heat_pumps_are_exempt)
        return (
            max(self.power_tax_eur_per_mwh - refund, 0.0)
            + self.concession_eur_per_mwh
            + self.special_levy_beyond_eur_per_mwh
            + pays * (self.chp_levy_eur_per_mwh + self.offshore_levy_eur_per_mwh)
        )

    def first_power_eur(self, bought_mwh: float) -> float:
        """What the levy for special grid use costs more on the first power of a year."""
        if self.levies_eur_per_mwh is not None:
            return 0.0
        more = self.special_levy_eur_per_mwh - self.special_levy_beyond_eur_per_mwh
        return more * min(bought_mwh, self.special_levy_first_mwh)

    def grid_prices(self, *, long_use: bool) -> tuple[float, float]:
        """One pair of grid fees: € per MWh, and € per MW of the year's peak."""
        if self.levies_eur_per_mwh is not None:
            return 0.0, 0.0
        if long_use:
            return self.grid_long_eur_per_mwh, 1000 * self.grid_long_eur_per_kw
        return self.grid_short_eur_per_mwh, 1000 * self.grid_short_eur_per_kw

    def is_long_use(self, bought_mwh: float, peak_mw: float) -> bool:
        return bool(peak_mw > 0 and bought_mwh >= self.grid_split_h * peak_mw)

    def grid_fee_eur(self, bought_mwh: float, peak_mw: float) -> float:
        """A year's fee at one connection, by the pair that its hours of use call for."""
        per_mwh, per_mw = self.grid_prices(long_use=self.is_long_use(bought_mwh, peak_mw))
        return per_mwh * bought_mwh + per_mw * peak_mw

    def needs_tender(self, chp_mw: float) -> bool:
        return self.tender_above_mw < chp_mw <= self.tender_up_to_mw

    def bonus(self, chp_mw: float) -> float:
        """€/MWh for a site of this electric capacity: each slice's rate, weighted by its width."""
        if not chp_mw:
            return 0.0
        if self.bonus_eur_per_mwh is not None:
            return self.bonus_eur_per_mwh
        if self.needs_tender(chp_mw):
            return self.has_tender_award * self.tender_eur_per_mwh
        if (kw := 1000 * chp_mw) <= self.slice_1_kw:
            return self.bonus_smallest_eur_per_mwh
        widths = np.diff(np.minimum([0, *self._slice_ends_kw(), np.inf], kw))
        return float(widths @ [getattr(self, f"bonus_{n}_eur_per_mwh") for n in range(1, 6)] / kw)

    def bonus_hours(self, full_load_h: float, chp_mw: float = 0.0) -> Array:
        """Those paid in each year of the life, if the plant runs this long in every year."""
        paid_so_far = np.minimum(full_load_h, self.yearly_bonus_hours(chp_mw)).cumsum()
        return np.diff(np.minimum(paid_so_far, self.bonus_life_h), prepend=0.0)

    def yearly_bonus_hours(self, chp_mw: float = 0.0) -> Array:
        """The most that are paid in each year of the life. A tender's award has its own limit."""
        if self.needs_tender(chp_mw):
            return np.full(self.life_a, self.award_yearly_h)
        later_a = self.first_year - _TABLE_YEAR + np.arange(self.life_a)
        return np.maximum(self.bonus_2026_h - self.bonus_decline_h * later_a, self.bonus_least_h)

    def heat_pump_support(self, scop: float) -> float:
        """€ per MWh from the source, (4 + 127.5/SCOP)·SCOP/(SCOP − 1), before the cost cap."""
        if scop < self.bew_least_scop:
            return 0.0
        per_heat = self.bew_heat_eur_per_mwh + self.bew_power_eur_per_mwh / scop
        return min(per_heat * scop / (scop - 1), self.bew_most_eur_per_mwh)

    def store_grant_eur(self, invest_eur: float, m3: float, chp: float, renewable: float) -> float:
        """The CHP act's grant, given the shares of CHP and of renewable or waste heat."""
        if chp < self.grant_chp_share or chp + renewable <= self.grant_heat_share:
            return 0.0
        most_share = 1.0 if m3 <= self.grant_small_m3 else self.grant_max_share
        return min(self.grant_eur_per_m3 * m3, most_share * invest_eur, self.grant_max_eur)

    def weights(self) -> Array:
        """Each year's share of the present value of a constant yearly payment."""
        worth = (1 + self.interest) ** -np.arange(1.0, self.life_a + 1)
        return worth / worth.sum()

    def supported_share(self) -> float:
        """That of the years with operating support."""
        return float(self.weights()[: self.bew_a].sum())

    def _slice_ends_kw(self) -> list[float]:
        return [self.slice_1_kw, self.slice_2_kw, self.slice_3_kw, self.slice_4_kw]
