"""The people in the stock: their diaries, their habits and their use of electricity."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from koppel._errors import InputError
from koppel._schema import Count, field_error
from koppel.data.bdew import load_profile
from koppel.data.parameters import read_rows, read_table, read_values
from koppel.models.diaries import Diaries, Routine, synthetic_diaries
from koppel.models.occupancy import (
    Habits,
    Normal,
    TypicalHours,
    _Amount,
    _Fraction,
    hot_water_shape,
)
from koppel.studies.stock.dwellings.buildings import Building

__all__ = ["Usage", "household_load", "standard_diaries"]

_DIARY_SEED = 0  # the pool stands for one survey, so it does not vary with a run's seed


class Usage(Habits):
    """Habits throughout the stock. What is not given comes from the IWU report, Tab. 11 to 14.

    A distribution may be given in part, and a plain number moves its mean:
    `Usage(day_set_point_c=20, air_change_per_h={"sd": 0})`. The inherited air change is that
    without heat recovery; the inherited hot water and gains are those of single-family houses.
    """

    heat_recovery_air_change_per_h: _Amount
    """Air change that still has to be heated with heat recovery. It has no cut at night."""
    heat_recovery_base_air_change_share: _Fraction
    """Part of it that does not follow presence."""
    multi_family_hot_water_kwh_per_m2a: _Amount
    """Heat drawn at the taps in multi-family houses."""
    multi_family_gains_kwh_per_m2a: _Amount
    """Heat from people and appliances in multi-family houses."""
    multi_family_min_households: Annotated[Count, Field(ge=1)]
    """Fewest households in a multi-family house; the number is drawn uniformly."""
    multi_family_max_households: Count
    """Most households in a multi-family house."""
    network_buildings: Annotated[Count, Field(ge=1)]
    """Buildings whose profiles are averaged for a building in a heat network."""

    @model_validator(mode="before")
    @classmethod
    def _fill_from_table(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        fields = dict(given)
        for name, row in read_rows("stock/usage").items():
            del row["unit"]
            own = fields.get(name, {})
            if "sd" not in row:
                fields.setdefault(name, row["mean"])
            elif isinstance(own, Mapping):
                fields[name] = {**row, **own}
            elif isinstance(own, int | float | str):
                fields[name] = {**row, "mean": own}
        return fields

    @model_validator(mode="after")
    def _check_households(self) -> Self:
        if self.multi_family_max_households < self.multi_family_min_households:
            raise field_error("is below multi_family_min_households", "multi_family_max_households")
        return self

    def average(self) -> Self:
        """The same with every household at the means, so that totals do not hang on a seed."""
        laws = {name: law for name, law in self if isinstance(law, Normal)}
        return self.replace(**{name: law.replace(sd=0) for name, law in laws.items()})

    def habits(self, building: Building) -> Habits:
        """The habits of the households in one type of building."""
        fields = {name: getattr(self, name) for name in Habits.model_fields}
        if building.kind == "multi_family":
            fields["hot_water_kwh_per_m2a"] = self.multi_family_hot_water_kwh_per_m2a
            fields["gains_kwh_per_m2a"] = self.multi_family_gains_kwh_per_m2a
        if building.heat_recovery:
            fields["air_change_per_h"] = self.heat_recovery_air_change_per_h
            fields["base_air_change_share"] = self.heat_recovery_base_air_change_share
            fields["night_airing_cut_probability"] = 0.0
        return Habits(**fields)


STANDARD_USAGE = Usage.model_validate({})


def standard_diaries() -> Diaries:
    """Synthetic stand-ins for the 4,775 households of the restricted German time-use survey."""
    sizes, routines = read_table("stock/household_sizes"), read_table("stock/daily_routines")
    weekday, weekend = (Routine.model_validate(dict(routines[d])) for d in ("weekday", "weekend"))
    persons = np.repeat(sizes.index.to_numpy(), sizes["households"].to_numpy())
    return synthetic_diaries(persons, weekday, weekend, seed=_DIARY_SEED)


def household_load(
    index: pd.DatetimeIndex, annual_twh: float, *, diaries: Diaries | None = None
) -> pd.Series:
    """Electricity of all households without water heating, in GW, over one whole year.

    L(t) ∝ H0(t) − 0.139 mean(H0) v(t), scaled to `annual_twh` (IWU report, section 6.3). H0 was
    metered with the electric water heaters, whose demand the buildings already hold. The report
    takes their shape v, of mean 1, from VDI 6002; here it is the mean of the diaries.
    """
    if not 0 <= annual_twh < np.inf:
        raise InputError(f"annual_twh: must be a finite number of at least 0, not {annual_twh}")
    hours, h0 = TypicalHours.of(index), load_profile("h0", index)
    hot_water = hot_water_shape(diaries or standard_diaries(), hours)[hours.position]
    share = read_values("stock/household_electricity")["hot_water_share"]
    load = h0 - share * h0.mean() * hot_water
    if (load <= 0).any():
        raise InputError(
            f"diaries: their hot water exceeds the whole household load at {load.idxmin()}"
        )
    return (load / load.mean() * annual_twh * 1000 / hours.hours_per_year).rename("households_gw")
