"""Runs on the report's own years, 2012 to October 2018, to set beside its printed results.

The report's cleaned series are unpublished, so these are rebuilt from public ones. The standard
edition has only their last 22 months.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from koppel.data._early_years import early_feed_in, early_load_gw
from koppel.data._spans import CLOCK
from koppel.data.feed_in import measured_feed_in
from koppel.data.national_load import national_load_gw
from koppel.data.parameters import read_table
from koppel.data.sources import check_edition
from koppel.data.timeaxis import german_year, onto_axis
from koppel.studies.national._result import Result
from koppel.studies.national._simulation import simulate
from koppel.studies.national.energy import GAS_USERS, energy_gw, energy_table
from koppel.studies.national.profiles import (
    CALIBRATIONS,
    ROLES,
    heat_shape,
    scenario_profiles,
    yield_factor,
)
from koppel.studies.national.scenario import HOURS_A, SOURCES, Scenario

__all__ = ["REPLICA_STAND_INS", "Replica", "by_report_year", "replicate"]

_YEARS = {"standard": range(2017, 2019), "measured": range(2012, 2019)}
# The report counts 59,874 to 59,967 hours from 2012 on, and its means are those of such a span.
_END = pd.Timestamp("2018-11-01", tz=CLOCK)

REPLICA_STAND_INS = {
    "standard": "The feed-in of 2017 to 2020 stands in for the report's 2012 to 2018, and the "
    f"load's shape is built from standard profiles. {CALIBRATIONS}",
    "measured": "Feed-in and load are those of the report's years, 2012 to October 2018. "
    "Estimated are the offshore part of 2015's wind, the hours of the load until 2014, and "
    f"those of 2012's feed-in; their daily sums are measured. {CALIBRATIONS}",
}


@dataclass(frozen=True, eq=False)
class Replica:
    """`span` gives the capacities and the means, and `years` the single years.

    In the measured edition they are one run.
    """

    span: Result
    years: Result

    def energy_twh(self, *, rebooked: bool = False) -> pd.DataFrame:
        """`energy_table` with the report's years. `rebooked` tries the report's likely booking."""
        table = energy_table(self.span)[["load", "loss", "mean"]]
        rows_gw = energy_gw(self.years)[2]
        if rebooked:
            moved_twh = _rebooking_gw(self.span).mean() * HOURS_A / 1e3
            for column in ("loss", "mean"):
                table.loc[moved_twh.index, column] += moved_twh
            moved_gw = _rebooking_gw(self.years)
            rows_gw[moved_gw.columns] += moved_gw
        return table.join(by_report_year(rows_gw).T)


def replicate(
    scenario: Scenario,
    *,
    data: str = "standard",
    calibrated: bool = True,
    offshore_ahead: bool = False,
) -> Replica:
    """Run an hourly scenario on the report's years, as far as the edition has them.

    `calibrated` scales the feed-in to the report's full-load hours. `offshore_ahead` takes
    offshore wind from the following year, which the report's yearly yields suggest that it did.
    """
    check_edition(data)
    if data == "measured":
        run = simulate(scenario, profiles=_profiles(scenario, data, calibrated, offshore_ahead))
        return Replica(run, run)
    stand_in = scenario_profiles(scenario.scaled_to_report() if calibrated else scenario)
    if offshore_ahead:
        stand_in["offshore"] = np.roll(stand_in["offshore"], -HOURS_A)
    span = simulate(scenario, profiles=stand_in)
    if not calibrated:
        return Replica(span, span)
    # 2017 and 2018 lay well above the report's mean yield, so they need a run of their own. With
    # the capacities as today's, they are oversupplied and nothing is sized anew.
    held = {str(key): {"today_gw": gw, "limit_gw": gw} for key, gw in span.capacity_gw.items()}
    profiles = _profiles(scenario, data, calibrated, offshore_ahead)
    return Replica(span, simulate(scenario.changed(**held), profiles=profiles))


def by_report_year(gw: pd.DataFrame) -> pd.DataFrame:
    """TWh per 8,760 hours in those of the report's years that `gw` covers.

    Its "2018" is the twelve months to October.
    """
    means = {year: gw[rows].mean() for year, rows in _report_years(gw.index).items()}
    return pd.DataFrame(means).T * HOURS_A / 1e3


def _report_years(index: pd.Index) -> dict[int, np.ndarray]:
    local = pd.DatetimeIndex(index).tz_convert(CLOCK)
    years = {year: local.year == year for year in _YEARS["measured"]}
    years[_END.year] = (local >= _END - pd.DateOffset(years=1)) & (local < _END)
    return {year: rows for year, rows in years.items() if rows.sum() >= HOURS_A}


def _profiles(scenario: Scenario, data: str, calibrated: bool, ahead: bool) -> pd.DataFrame:
    frame = pd.concat(_year(year, data, ahead) for year in _YEARS[data])
    frame = frame[frame.index < _END].copy()
    for key in SOURCES:
        clip = getattr(scenario, key).clip
        frame[key] = _scaled(frame[key], clip) if calibrated else frame[key].clip(upper=clip)
    frame["load"] /= frame["load"].mean()
    frame["lt_heat"] = heat_shape(scenario.lt_heat, [pd.DatetimeIndex(frame.index)], None)
    return frame


def _year(year: int, data: str, ahead: bool) -> pd.DataFrame:
    # The report had no offshore series before 2015, and prints the yields of three years later.
    at_sea = _feed_in(year + 3 * (year < 2015) + ahead, data)["offshore"]
    load = early_load_gw(year) if year < 2015 else national_load_gw(year, data=data)
    return _feed_in(year, data).assign(offshore=onto_axis(at_sea, german_year(year)), load=load)


@cache
def _feed_in(year: int, data: str) -> pd.DataFrame:
    per_unit = early_feed_in(year) if year < 2016 else measured_feed_in(year, data=data)
    return pd.DataFrame({key: per_unit[role] for key, role in ROLES.items()})


def _scaled(per_unit: pd.Series, clip: float) -> np.ndarray:
    """One factor a calendar year, so that each of the report's years has its yield once clipped."""
    key, values = str(per_unit.name), per_unit.to_numpy().copy()
    wanted_h = read_table("national/full_load_hours_by_year")[f"{key}_h"]
    calendar = pd.DatetimeIndex(per_unit.index).tz_convert(CLOCK).year
    for year, rows in _report_years(per_unit.index).items():
        own = calendar == year
        values[own] *= yield_factor(key, values[rows], clip, wanted_h[year], own[rows])
    return np.minimum(values, clip)


def _rebooking_gw(result: Result) -> pd.DataFrame:
    """What leaves `storing_ch4` if stored methane is booked like that made for the load.

    Its electrolysis then counts against the users of hydrogen, and its methanation against those
    of methane, but for the part that is turned into power again.
    """
    series, twh = result.series, result.annual_twh
    stored_twh = twh["methanation_for_ch4_store", "output_gw"]
    for_users = 1 - twh["ch4_plant", "input_gw"] / stored_twh if stored_twh else 0
    losses_gw = {
        "h2": series["electrolysis_for_ch4_store", "loss_gw"],
        "ch4": series["methanation_for_ch4_store", "loss_gw"] * for_users,
    }
    moved: dict[str, pd.Series] = {}
    for gas, loss_gw in losses_gw.items():
        drawn = {use: twh[key, "input_gw"] for use, key in GAS_USERS[gas].items()}
        moved |= {use: loss_gw * own / (sum(drawn.values()) or 1) for use, own in drawn.items()}
    return pd.DataFrame(moved).assign(storing_ch4=lambda frame: -frame.sum(axis="columns"))
