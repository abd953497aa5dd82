"""Time-use diaries: who is at home, asleep or using hot water, in ten-minute slots.

As in the German time-use survey, everyone in a household keeps two weekday diaries and one
weekend diary, all in the same season.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from koppel._errors import InputError, unknown
from koppel._schema import Array, NonNegative, Parameters, Share

SEASONS = ("winter", "transition", "summer")
DAYS = ("weekday_1", "weekday_2", "weekend")

_SLOTS_PER_HOUR = 6
_SLOTS = 24 * _SLOTS_PER_HOUR
_STATES = ("at_home", "asleep", "hot_water")


class Households(NamedTuple):
    """Diaries by household, sorted by size and season.

    The states are shares of the household's members, as households × `DAYS` × 24 clock hours.
    """

    size: NDArray[np.intp]
    season: NDArray[np.intp]
    at_home: Array
    asleep: Array
    hot_water: Array


@dataclass(frozen=True, eq=False)
class Diaries:
    """The diaries of many persons. States are persons × `DAYS` × 144 slots from midnight."""

    household: NDArray[np.intp]
    """Number of each person's household."""
    season: NDArray[np.intp]
    """Position in `SEASONS`, per person."""
    at_home: NDArray[np.bool_]
    asleep: NDArray[np.bool_]
    hot_water: NDArray[np.bool_]

    @classmethod
    def from_table(cls, table: pd.DataFrame) -> Self:
        """Diaries from a table with one row per person, day and slot, in any order.

        Columns: `household` and `person` (any labels), `season` (one of `SEASONS`), `day` (one of
        `DAYS`), `slot` (0 to 143) and the states `at_home`, `asleep` and `hot_water` (0 or 1).
        Sleep and hot water away from home are ignored.
        """
        _check_columns(table)
        table = table.sort_values(["household", "person", "day", "slot"])
        once = ~table.duplicated(["household", "person", "day", "slot"], keep=False)
        rows = once.groupby([table["household"], table["person"]], observed=True).agg(
            ["sum", "size"]
        )
        incomplete = rows.index[(rows != len(DAYS) * _SLOTS).any(axis="columns")]
        if len(incomplete):
            household, person = incomplete[0]
            raise InputError(
                f"diaries: person {person} of household {household} needs exactly one row "
                f"for each of {len(DAYS)} days × {_SLOTS} slots"
            )
        seasons = table.groupby("household", observed=True)["season"].nunique()
        if (seasons > 1).any():
            raise InputError(f"diaries: household {seasons.idxmax()} has more than one season")
        persons = table.iloc[:: len(DAYS) * _SLOTS]
        at_home, asleep, hot_water = (
            table[state].to_numpy(dtype=bool).reshape(-1, len(DAYS), _SLOTS) for state in _STATES
        )
        return cls(
            household=pd.factorize(persons["household"])[0],
            season=pd.Index(SEASONS).get_indexer(pd.Index(persons["season"])),
            at_home=at_home,
            asleep=asleep & at_home,
            hot_water=hot_water & at_home,
        )

    @cached_property
    def households(self) -> Households:
        """Hourly shares per household, from which annual profiles are drawn."""
        _, first, member_of, size = np.unique(
            self.household, return_index=True, return_inverse=True, return_counts=True
        )
        season = self.season[first]
        for persons in np.unique(size):
            if missing := set(range(len(SEASONS))) - set(season[size == persons]):
                raise InputError(
                    f"diaries: no household of size {persons} in {SEASONS[min(missing)]}; "
                    "a year is put together from three households of one size"
                )
        order = np.lexsort((season, size))
        size, season = size[order], season[order]
        members = np.argsort(np.argsort(order)[member_of], kind="stable")

        def hourly_share(state: NDArray[np.bool_]) -> Array:
            slots = sum(
                state[..., i::_SLOTS_PER_HOUR].astype(np.int16) for i in range(_SLOTS_PER_HOUR)
            )
            total = np.add.reduceat(np.asarray(slots)[members], np.cumsum(size) - size)
            return total / (_SLOTS_PER_HOUR * size.reshape(-1, 1, 1))

        return Households(size, season, *(hourly_share(getattr(self, s)) for s in _STATES))


def _check_columns(table: pd.DataFrame) -> None:
    valid: dict[str, Sequence[object]] = {"season": SEASONS, "day": DAYS, "slot": range(_SLOTS)}
    valid |= dict.fromkeys(_STATES, (0, 1, False, True))
    for column in ("household", "person", *valid):
        if column not in table:
            raise InputError(f"diaries: the column {column!r} is missing")
        if table.empty or table[column].isna().any():
            raise InputError(f"diaries: the column {column!r} has empty cells or no rows")
    for column, options in valid.items():
        for cell in set(table[column].unique().tolist()) - set(options):
            if column in ("season", "day"):
                raise InputError(f"diaries: {unknown(column, cell, map(str, options))}")
            allowed = f"0 to {_SLOTS - 1}" if column == "slot" else "0 or 1"
            raise InputError(f"diaries: {column} must be {allowed}, not {cell!r}")


class Routine(Parameters):
    """How people spend one type of day. Times are clock hours; `sd` is a standard deviation."""

    rising_h: NonNegative
    rising_sd_h: NonNegative
    bed_h: NonNegative
    bed_sd_h: NonNegative
    work_probability: Share
    """Share of persons who leave for work or school."""
    work_after_rising_h: NonNegative
    work_h: NonNegative
    """Time away for work."""
    work_sd_h: NonNegative
    outing_probability: Share
    """Share of the others who go out, at a time uniform between the earliest and the latest."""
    outing_earliest_h: NonNegative
    outing_latest_h: NonNegative
    outing_h: NonNegative
    """Time away for an outing."""
    outing_sd_h: NonNegative
    morning_wash_min: NonNegative
    """Use of hot water after rising."""
    evening_wash_min: NonNegative
    """Use of hot water before bed."""
    breakfast_h: NonNegative
    lunch_h: NonNegative
    dinner_h: NonNegative
    meal_sd_h: NonNegative
    meal_probability: Share
    """Chance that a person who is at home and awake uses hot water for a meal."""
    meal_min: NonNegative


def synthetic_diaries(
    household_sizes: ArrayLike, weekday: Routine, weekend: Routine, *, seed: int
) -> Diaries:
    """Made-up diaries for households of the given numbers of persons.

    Households take the seasons in turn, and the routines are the same in each. Persons act
    independently of each other. Whoever works on one weekday works on both.

    Parameters
    ----------
    household_sizes : array_like of int
        The number of persons in each household.
    weekday, weekend : Routine
        How people spend each type of day.
    seed : int
        Of the random draws.

    Returns
    -------
    Diaries
        Three days of ten-minute slots for each person.
    """
    sizes = np.sort(np.asarray(household_sizes))
    if sizes.dtype.kind not in "iu" or (sizes < 1).any():
        raise InputError("household_sizes: needs whole numbers of at least 1")
    rng = np.random.default_rng(seed)
    household = np.repeat(np.arange(len(sizes)), sizes)
    work_lot = rng.random(len(household))
    days = [_one_day(routine, work_lot, rng) for routine in (weekday, weekday, weekend)]
    states = (np.stack(state, axis=1) for state in zip(*days, strict=True))
    return Diaries(household, household % len(SEASONS), *states)


def _one_day(
    day: Routine, work_lot: Array, rng: np.random.Generator
) -> tuple[NDArray[np.bool_], ...]:
    """At home, asleep and using hot water, each as persons × slots."""
    n = len(work_lot)
    rising = rng.normal(day.rising_h, day.rising_sd_h, n)
    bed = rng.normal(day.bed_h, day.bed_sd_h, n)
    works = work_lot < day.work_probability
    outing_start = rng.uniform(day.outing_earliest_h, day.outing_latest_h, n)
    outing_h = rng.normal(day.outing_h, day.outing_sd_h, n) * (
        rng.random(n) < day.outing_probability
    )
    at_home = ~_spell(
        np.where(works, rising + day.work_after_rising_h, outing_start),
        np.where(works, rng.normal(day.work_h, day.work_sd_h, n), outing_h),
    )
    # Whole slots, so that washing borders on sleep without overlap.
    rising, bed = (np.rint(hour * _SLOTS_PER_HOUR) / _SLOTS_PER_HOUR for hour in (rising, bed))
    asleep = _spell(bed, (rising - bed) % 24) & at_home
    hot_water = _spell(rising, day.morning_wash_min / 60)
    hot_water |= _spell(bed - day.evening_wash_min / 60, day.evening_wash_min / 60)
    for meal_h in (day.breakfast_h, day.lunch_h, day.dinner_h):
        cooks = rng.random(n) < day.meal_probability
        hot_water |= _spell(rng.normal(meal_h, day.meal_sd_h, n), cooks * day.meal_min / 60)
    return at_home, asleep, hot_water & at_home & ~asleep


def _spell(start_h: Array, duration_h: Array | float) -> NDArray[np.bool_]:
    """The slots that each person's activity covers, wrapping round at midnight."""
    start = np.rint(start_h * _SLOTS_PER_HOUR).astype(int)
    length = np.rint(np.multiply(duration_h, _SLOTS_PER_HOUR)).astype(int).clip(0, _SLOTS)
    # Row k holds two days that each begin with k busy slots; a window onto it shifts the start.
    from_midnight = np.tile(np.tri(_SLOTS + 1, _SLOTS, -1, dtype=bool), 2)
    return sliding_window_view(from_midnight, _SLOTS, axis=1)[length, -start % _SLOTS]
