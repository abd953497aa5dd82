"""The tariff, and the battery on offer."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from koppel._schema import Efficiency, NonNegative, Number, Parameters, Positive, Share
from koppel._typed import warn
from koppel.data.parameters import read_values

DEFAULT = read_values("rural/battery")


class Terms(Parameters):
    """All inputs but the series. `data/raw/rural/battery.csv` gives each default's origin."""

    surcharge_eur_per_mwh: NonNegative = DEFAULT["surcharge_eur_per_mwh"]
    """Grid fee, levies, tax and margin, on top of the price of all that is bought."""
    feed_in_eur_per_mwh: NonNegative = DEFAULT["feed_in_eur_per_mwh"]
    """Paid for surplus PV."""
    feed_in_rule: Literal["fixed", "not_at_negative_prices", "market"] = "fixed"
    """Whether that is always paid, or not while the price is negative (EEG § 51). Under "market"
    the surplus earns the price itself instead, and nothing while that is negative."""
    peak_charge_eur_per_kw: NonNegative = DEFAULT["peak_charge_eur_per_kw"]
    """On each year's highest import."""
    battery_eur_per_kwh: Positive = DEFAULT["battery_eur_per_kwh"]
    """Investment per usable capacity."""
    battery_life_a: Positive = DEFAULT["battery_life_a"]
    interest: Annotated[Number, Field(gt=-1, lt=1)] = DEFAULT["interest"]
    """Per year, as a fraction."""
    battery_operation_share: Share = DEFAULT["battery_operation_share"]
    """Yearly upkeep as a share of the investment."""
    battery_kw_per_kwh: Positive = DEFAULT["battery_kw_per_kwh"]
    """Limit on charging and on discharging, at the terminals."""
    charge_efficiency: Efficiency = DEFAULT["charge_efficiency"]
    discharge_efficiency: Efficiency = DEFAULT["discharge_efficiency"]
    max_battery_kwh: NonNegative | None = None
    """Largest capacity allowed."""

    @model_validator(mode="after")
    def _is_per_mwh(self) -> Self:
        for name in ("surcharge_eur_per_mwh", "feed_in_eur_per_mwh"):
            doubt_unit(name, getattr(self, name))
        return self


def doubt_unit(name: str, eur_per_mwh: float) -> None:
    """Bills give prices per kWh."""
    if 0 < eur_per_mwh < 0.5:
        warn(
            f"{name}: {eur_per_mwh:g} is read as € per MWh. For {eur_per_mwh:g} € per kWh, "
            f"write {1000 * eur_per_mwh:g}"
        )
