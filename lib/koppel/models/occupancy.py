"""Set points, air change, internal gains and hot water from time-use diaries and random habits.

The method is that of the IWU report, section 6.1, which gives it in words; the formulas are ours.
A year repeats nine typical days (three seasons × three diary days), so everything is computed on
their 216 hours and spread over the year only at the end.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import AfterValidator, model_validator

from koppel._errors import InputError
from koppel._jit import kernel, step
from koppel._schema import Array, NonNegative, Number, Parameters, Share, field_error
from koppel.data.calendar import clock_time, day_types
from koppel.data.timeaxis import step_of
from koppel.models.diaries import DAYS, SEASONS, Diaries, Households

_SHAPE = (len(SEASONS), len(DAYS), 24)
_SEASON_OF_MONTH = np.array([0, 0, 1, 1, 1, 2, 2, 2, 1, 1, 1, 0])
_AWAY_BELOW = 0.05  # a home counts as empty below this share of its members' time


class Normal(Parameters):
    """A normal distribution. Draws beyond a limit are set to that limit."""

    mean: Number
    sd: NonNegative = 0.0
    max_deviation: NonNegative | None = None
    """Limit on either side of the mean."""
    minimum: Number | None = None
    maximum: Number | None = None

    @model_validator(mode="after")
    def _check_mean(self) -> Self:
        low, high = self._limits()
        if not low <= self.mean <= high:
            raise field_error(f"{self.mean:g} is beyond the minimum or the maximum", "mean")
        return self

    def _limits(self) -> tuple[float, float]:
        reach = np.inf if self.max_deviation is None else self.max_deviation
        reach = reach if self.sd else 0.0
        low = -np.inf if self.minimum is None else self.minimum
        high = np.inf if self.maximum is None else self.maximum
        return max(low, self.mean - reach), min(high, self.mean + reach)


def _never_negative(law: Normal) -> Normal:
    if law._limits()[0] < 0:
        raise ValueError("needs limits that keep every draw at 0 or above")
    return law


def _never_above_one(law: Normal) -> Normal:
    if law._limits()[1] > 1:
        raise ValueError("needs limits that keep every draw at 1 or below")
    return law


_Amount = Annotated[Normal, AfterValidator(_never_negative)]
_Fraction = Annotated[_Amount, AfterValidator(_never_above_one)]


class Habits(Parameters):
    """The distributions from which each household draws its habits, once for the whole year."""

    day_set_point_c: Normal
    """Air temperature wanted while people are at home and awake."""
    night_setback_k: _Amount
    """Lowering of the set point at night."""
    away_setback_k: _Amount
    """Lowering of the set point while the home is empty."""
    night_setback_probability: Share
    """Share of households that lower the set point at night."""
    away_setback_probability: Share
    """Share of those households that also lower it while away."""
    air_change_per_h: _Amount
    """Annual mean of the air change that has to be heated."""
    base_air_change_share: _Fraction
    """Part of the air change that does not follow presence."""
    night_airing_cut_probability: Share
    """Share of households that air less at night."""
    night_airing_cut: Share
    """By how much they do."""
    hot_water_kwh_per_m2a: _Amount
    """Heat drawn at the taps, per living area."""
    gains_kwh_per_m2a: _Amount
    """Heat from people and appliances, per living area."""
    base_gains_share: _Fraction
    """Part of the gains that does not follow presence."""
    night_gains_factor: _Fraction
    """Factor on the other part at night."""


@dataclass(frozen=True, eq=False)
class TypicalHours:
    """One year's steps, mapped onto the 216 typical hours (season × diary day × clock hour)."""

    position: NDArray[np.intp]
    """For each step its typical hour: `values[position]` spreads a profile over the year."""
    weight: Array
    """For each typical hour its share of the year."""
    clock_hour: NDArray[np.intp]
    """For each typical hour its time of day, 0 to 23."""
    hours_per_year: float

    @classmethod
    def of(cls, index: pd.DatetimeIndex) -> Self:
        """Map one whole year, stamped at the start of regular steps of at most an hour.

        Winter is December to February and summer June to August. Weekends and national holidays
        take the weekend diary; the two weekday diaries alternate by date.
        """
        hours = len(index) * step_of(index, "index") / pd.Timedelta(hours=1)
        if hours not in (365 * 24, 366 * 24) or len(index) < hours:
            raise InputError("index: needs one whole year in steps of at most an hour")
        clock = clock_time(index)
        weekday_diary = np.asarray(clock.day_of_year) % 2
        day = np.where(day_types(index) == "workday", weekday_diary, DAYS.index("weekend"))
        season = _SEASON_OF_MONTH[clock.month - 1]
        position = np.ravel_multi_index((season, day, np.asarray(clock.hour)), _SHAPE)
        clock_hour = np.indices(_SHAPE)[-1].ravel()
        weight = np.bincount(position, minlength=len(clock_hour)) / len(index)
        return cls(position, weight, clock_hour, hours)


class Profile(NamedTuple):
    """The use of a building in each typical hour, per m² of living area."""

    set_point_c: Array
    air_change_per_h: Array
    gains_w_per_m2: Array
    hot_water_w_per_m2: Array


def draw_profile(
    diaries: Diaries,
    habits: Habits,
    hours: TypicalHours,
    rng: np.random.Generator,
    households_per_building: Sequence[int] | NDArray[np.integer] = (1,),
) -> Profile:
    """Draw households and return the mean of their buildings, each the mean of its households.

    A household takes its year from three diary households of one size, one per season. With p, s
    and w the shares of members at home, asleep and using hot water, and bars for annual means:

        night = p > 0 and s ≥ p/2          away = p < 0.05
        set point  = θ_day − ΔT_night night − ΔT_away away
        air change ∝ [b_n + (1 − b_n) p/p̄] (1 − cut × night)
        gains      ∝ b_g + (1 − b_g) g/ḡ,   g = p × (night factor if night, else 1)
        hot water  ∝ w

    The last three are scaled to the household's drawn annual values. Where the diaries show
    nobody at home or no use of hot water all year, the amount is spread evenly.

    Parameters
    ----------
    diaries : Diaries
        Who is at home, asleep and using hot water.
    habits : Habits
        The distributions of the households' habits.
    hours : TypicalHours
        The year's map onto the 216 typical hours.
    rng : numpy.random.Generator
        The source of all draws.
    households_per_building : sequence of int, default (1,)
        One entry for each building.

    Returns
    -------
    Profile
        Set point in °C, air change in 1/h, gains and hot water in W/m², for each typical hour.
    """
    share, rows, draws = _draw(diaries, habits, hours.hours_per_year, rng, households_per_building)
    profile = Profile(*np.zeros((len(Profile._fields), len(hours.weight))))
    _add_households(diaries.households, rows, draws, share, hours.weight, profile)
    return profile


def hot_water_shape(diaries: Diaries, hours: TypicalHours) -> Array:
    """Use of hot water by all diary households in each typical hour, with an annual mean of 1.

    Parameters
    ----------
    diaries : Diaries
        Who is at home, asleep and using hot water.
    hours : TypicalHours
        The year's map onto the 216 typical hours.

    Returns
    -------
    array
        One value for each typical hour, without a unit.
    """
    homes = diaries.households
    use = np.ravel([homes.hot_water[homes.season == s].mean(axis=0) for s in range(len(SEASONS))])
    return use / (use @ hours.weight) if use.any() else np.ones_like(use)


class _Draws(NamedTuple):
    """Per household. A setback or cut is zero where the household lacks the habit."""

    day_set_point_c: Array
    night_setback_k: Array
    away_setback_k: Array
    air_change_per_h: Array
    base_air_change_share: Array
    night_airing_cut: Array
    hot_water_w_per_m2: Array
    gains_w_per_m2: Array
    base_gains_share: Array
    night_gains_factor: Array


def _draw(
    diaries: Diaries,
    habits: Habits,
    hours_per_year: float,
    rng: np.random.Generator,
    households_per_building: Sequence[int] | NDArray[np.integer],
) -> tuple[Array, NDArray[np.intp], _Draws]:
    """Each household's share in the mean, its diaries and its habits."""
    counts = np.asarray(households_per_building)
    if counts.dtype.kind not in "iu" or counts.ndim != 1 or not counts.size or counts.min() < 1:
        raise InputError("households_per_building: needs whole numbers of at least 1")
    share = np.repeat(1 / (counts * len(counts)), counts)
    rows = _draw_diaries(diaries.households, len(share), rng)
    return share, rows, _draw_habits(habits, len(share), hours_per_year, rng)


def _draw_means(
    diaries: Diaries,
    habits: Habits,
    hours_per_year: float,
    rng: np.random.Generator,
    households_per_building: NDArray[np.integer],
) -> list[float]:
    """The day's set point and the other annual means of what `draw_profile` would give."""
    share, _, draws = _draw(diaries, habits, hours_per_year, rng, households_per_building)
    return [
        float(share @ getattr(draws, name)) for name in ("day_set_point_c", *Profile._fields[1:])
    ]


def _draw_diaries(homes: Households, n: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Rows of `homes`, as n × seasons. Sizes are as frequent as they are among the diaries."""
    group = homes.size * len(SEASONS) + homes.season  # ascending, as the households are sorted
    size = homes.size[rng.integers(len(group), size=(n, 1))]
    wanted = size * len(SEASONS) + np.arange(len(SEASONS))
    return rng.integers(group.searchsorted(wanted), group.searchsorted(wanted, side="right"))


def _draw_habits(habits: Habits, n: int, hours_per_year: float, rng: np.random.Generator) -> _Draws:
    def draw(law: Normal) -> Array:
        low, high = law._limits()
        return np.minimum(np.maximum(rng.normal(law.mean, law.sd, n), low), high)

    lowers_at_night = rng.random(n) < habits.night_setback_probability
    lowers_when_away = lowers_at_night & (rng.random(n) < habits.away_setback_probability)
    airs_less = rng.random(n) < habits.night_airing_cut_probability
    return _Draws(
        day_set_point_c=draw(habits.day_set_point_c),
        night_setback_k=draw(habits.night_setback_k) * lowers_at_night,
        away_setback_k=draw(habits.away_setback_k) * lowers_when_away,
        air_change_per_h=draw(habits.air_change_per_h),
        base_air_change_share=draw(habits.base_air_change_share),
        night_airing_cut=np.where(airs_less, habits.night_airing_cut, 0.0),
        hot_water_w_per_m2=draw(habits.hot_water_kwh_per_m2a) * (1000 / hours_per_year),
        gains_w_per_m2=draw(habits.gains_kwh_per_m2a) * (1000 / hours_per_year),
        base_gains_share=draw(habits.base_gains_share),
        night_gains_factor=draw(habits.night_gains_factor),
    )


@step
def _relative(value: float, mean: float) -> float:
    """A value against its annual mean; what never happens is spread evenly."""
    return value * (1 / mean) if mean > 0 else 1.0  # the division leaves the loops


@kernel
def _add_households(
    homes: Households,
    rows: NDArray[np.intp],
    draws: _Draws,
    share: Array,
    weight: Array,
    total: Profile,
) -> None:
    n = len(weight)
    presence, night, water = np.empty(n), np.empty(n), np.empty(n)
    activity, airing = np.empty(n), np.empty(n)
    for h in range(len(share)):
        i, mean_presence, mean_activity, mean_water, mean_airing = 0, 0.0, 0.0, 0.0, 0.0
        for row in rows[h]:
            for day in range(len(DAYS)):
                for hour in range(24):
                    at_home = homes.at_home[row, day, hour]
                    dark = (at_home > 0) & (homes.asleep[row, day, hour] >= at_home / 2)
                    active = at_home * (1 - (1 - draws.night_gains_factor[h]) * dark)
                    drawn = homes.hot_water[row, day, hour]
                    mean_presence += weight[i] * at_home
                    mean_activity += weight[i] * active
                    mean_water += weight[i] * drawn
                    presence[i], night[i], activity[i], water[i] = at_home, dark, active, drawn
                    i += 1
        base, cut = draws.base_air_change_share[h], draws.night_airing_cut[h]
        for i in range(n):
            by_day = base + (1 - base) * _relative(presence[i], mean_presence)
            airing[i] = by_day * (1 - cut * night[i])
            mean_airing += weight[i] * airing[i]

        # One loop per series, so that each compiles to vector instructions.
        for i in range(n):
            setback_k = draws.night_setback_k[h] * night[i]
            setback_k += draws.away_setback_k[h] * (presence[i] < _AWAY_BELOW)
            total.set_point_c[i] += share[h] * (draws.day_set_point_c[h] - setback_k)
        gains_w, base = share[h] * draws.gains_w_per_m2[h], draws.base_gains_share[h]
        air_change, water_w = draws.air_change_per_h[h], draws.hot_water_w_per_m2[h]
        _add(total.air_change_per_h, share[h] * air_change, 0.0, airing, mean_airing)
        _add(total.gains_w_per_m2, gains_w, base, activity, mean_activity)
        _add(total.hot_water_w_per_m2, share[h] * water_w, 0.0, water, mean_water)


@step
def _add(total: Array, amount: float, base: float, shape: Array, mean: float) -> None:
    """Add a series with the annual mean `amount`, of which all but `base` follows `shape`."""
    for i in range(len(total)):
        total[i] += amount * (base + (1 - base) * _relative(shape[i], mean))
