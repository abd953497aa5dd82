"""One function for each rule of German law. Those that take any `Rules` serve a report's too."""

import numpy as np

from koppel._errors import InputError
from koppel._schema import Array
from koppel.studies.district.law._rules import TABLE_YEAR, Law, Rules, slice_ends_kw
from koppel.studies.district.units import DEFAULTS, AnyUnit

BEW_KINDS = ("heat_pump", "solar", "waste_heat", "wood_boiler")
"""The units whose investment BEW supports."""
TARGETS = {year: DEFAULTS[f"renewable_share_{year}"] for year in (2030, 2040)}
"""The least share of an existing network's heat, by the year from which it holds (WPG § 29)."""
GRID_SHARE = DEFAULTS["grid_renewable_share"]


def co2_price(rules: Rules, firing_mw: float) -> float:
    """€/t: the EU's for a site that can burn this much, or else the national one."""
    if isinstance(rules, Law) and rules.co2_eur_per_t is None:
        is_large = firing_mw >= rules.eu_trading_from_mw
        return rules.co2_eu_eur_per_t if is_large else rules.co2_national_eur_per_t
    return rules.co2_eur_per_t


def gas_tax(law: Law, chp_efficiency: float | None = None) -> float:
    """€ per gross MWh after refunds: of a boiler, or of CHP with this total efficiency."""
    given = law.boiler_tax_eur_per_mwh if chp_efficiency is None else law.chp_tax_eur_per_mwh
    if given is not None:
        return given
    if chp_efficiency is not None and not law.chp_power_is_tax_free:
        return 0.0
    is_refunded = chp_efficiency is not None and chp_efficiency >= law.chp_refund_efficiency
    return max(law.gas_tax_eur_per_mwh - is_refunded * law.chp_refund_eur_per_mwh, 0.0)


def levies(law: Law, *, heat_pump: bool) -> float:
    """€ on every MWh of power bought. `first_power_eur` and `grid_fee_eur` come on top."""
    if law.levies_eur_per_mwh is not None:
        return law.levies_eur_per_mwh
    refund = law.industry_heat_share * law.power_tax_refund_eur_per_mwh
    pays = not (heat_pump and law.heat_pumps_are_exempt)
    return (
        max(law.power_tax_eur_per_mwh - refund, 0.0)
        + law.concession_eur_per_mwh
        + law.special_levy_beyond_eur_per_mwh
        + pays * (law.chp_levy_eur_per_mwh + law.offshore_levy_eur_per_mwh)
    )


def first_power_eur(law: Law, bought_mwh: float) -> float:
    """What the levy for special grid use costs more on the first power of a year."""
    if law.levies_eur_per_mwh is not None:
        return 0.0
    more = law.special_levy_eur_per_mwh - law.special_levy_beyond_eur_per_mwh
    return more * min(bought_mwh, law.special_levy_first_mwh)


def grid_prices(law: Law, *, long_use: bool) -> tuple[float, float]:
    """One pair of grid fees: € per MWh, and € per MW of the year's peak."""
    if law.levies_eur_per_mwh is not None:
        return 0.0, 0.0
    if long_use:
        return law.grid_long_eur_per_mwh, 1000 * law.grid_long_eur_per_kw
    return law.grid_short_eur_per_mwh, 1000 * law.grid_short_eur_per_kw


def is_long_use(law: Law, bought_mwh: float, peak_mw: float) -> bool:
    return bool(peak_mw > 0 and bought_mwh >= law.grid_split_h * peak_mw)


def grid_fee_eur(law: Law, bought_mwh: float, peak_mw: float) -> float:
    """A year's fee at one connection, by the pair that its hours of use call for."""
    per_mwh, per_mw = grid_prices(law, long_use=is_long_use(law, bought_mwh, peak_mw))
    return per_mwh * bought_mwh + per_mw * peak_mw


def needs_tender(law: Law, chp_mw: float) -> bool:
    return law.tender_above_mw < chp_mw <= law.tender_up_to_mw


def bonus(law: Law, chp_mw: float) -> float:
    """€/MWh for a site of this electric capacity: each slice's rate, weighted by its width."""
    if not chp_mw:
        return 0.0
    if law.bonus_eur_per_mwh is not None:
        return law.bonus_eur_per_mwh
    if needs_tender(law, chp_mw):
        return law.has_tender_award * law.tender_eur_per_mwh
    if (kw := 1000 * chp_mw) <= law.slice_1_kw:
        return law.bonus_smallest_eur_per_mwh
    widths = np.diff(np.minimum([0, *slice_ends_kw(law), np.inf], kw))
    return float(widths @ [getattr(law, f"bonus_{n}_eur_per_mwh") for n in range(1, 6)] / kw)


def bonus_hours(law: Law, full_load_h: float, chp_mw: float = 0.0) -> Array:
    """Those paid in each year of the life, if the plant runs this long in every year."""
    paid_so_far = np.minimum(full_load_h, yearly_bonus_hours(law, chp_mw)).cumsum()
    return np.diff(np.minimum(paid_so_far, law.bonus_life_h), prepend=0.0)


def yearly_bonus_hours(law: Law, chp_mw: float = 0.0) -> Array:
    """The most that are paid in each year of the life. A tender's award has its own limit."""
    if needs_tender(law, chp_mw):
        return np.full(law.life_a, law.award_yearly_h)
    later_a = law.first_year - TABLE_YEAR + np.arange(law.life_a)
    return np.maximum(law.bonus_2026_h - law.bonus_decline_h * later_a, law.bonus_least_h)


def heat_pump_support(law: Law, scop: float) -> float:
    """€ per MWh from the source, (4 + 127.5/SCOP)·SCOP/(SCOP − 1), before the cost cap."""
    if scop < law.bew_least_scop:
        return 0.0
    per_heat = law.bew_heat_eur_per_mwh + law.bew_power_eur_per_mwh / scop
    return min(per_heat * scop / (scop - 1), law.bew_most_eur_per_mwh)


def store_grant_eur(
    rules: Rules, invest_eur: float, m3: float, chp: float = 0.0, renewable: float = 0.0
) -> float:
    """The CHP act's grant. The law asks for shares of CHP and of renewable or waste heat."""
    most_share = rules.grant_max_share
    if isinstance(rules, Law):
        if chp < rules.grant_chp_share or chp + renewable <= rules.grant_heat_share:
            return 0.0
        most_share = 1.0 if m3 <= rules.grant_small_m3 else most_share
    return min(rules.grant_eur_per_m3 * m3, most_share * invest_eur, rules.grant_max_eur)


def weights(law: Law) -> Array:
    """Each year's share of the present value of a constant yearly payment."""
    worth = (1 + law.interest) ** -np.arange(1.0, law.life_a + 1)
    return worth / worth.sum()


def supported_share(law: Law) -> float:
    """That of the years with operating support."""
    return float(weights(law)[: law.bew_a].sum())


def counted_share(unit: AnyUnit, heat_mwh: float, bought_mwh: float, grid_share: float) -> float:
    """The share of a unit's year that the heat planning act (WPG) counts as renewable or waste."""
    if not 0 <= grid_share <= 1:
        raise InputError(f"grid_share: must lie from 0 to 1, not {grid_share:g}")
    if unit.carrier == "gas":
        return 0.0
    if unit.kind == "electrode_boiler":
        return grid_share
    if unit.kind == "heat_pump" and heat_mwh < DEFAULTS["renewable_least_spf"] * bought_mwh:
        return 1 - (1 - grid_share) * bought_mwh / heat_mwh  # its source still counts in full
    return 1.0
