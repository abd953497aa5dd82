"""The shapes over time that a scenario runs on, measured or from the user's files."""

from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._schema import Array
from koppel.data._generation import without_standby
from koppel.data._spans import CLOCK
from koppel.data.feed_in import installed_capacity_gw, measured_feed_in
from koppel.data.fitting import fit_series, whole_years
from koppel.data.heat_load import heat_load_shape
from koppel.data.national_load import national_load_gw
from koppel.data.reading import read_series
from koppel.data.reference_years import reference_year
from koppel.data.timeaxis import german_year, onto_axis, resample
from koppel.studies.national.parts import LowHeat
from koppel.studies.national.scenario import HOURS_A, SOURCES, Scenario

__all__ = ["STAND_INS"]

ROLES = dict(zip(SOURCES, ("wind_onshore", "wind_offshore", "pv"), strict=True))
_MEASURED_YEARS = (2017, 2020)
_ABOVE_CAPACITY = 1.2  # statistics of capacity lag, so a little more than 1 is no fault

CALIBRATIONS = (
    "Low-temperature heat follows a cosine over the year, calibrated on the report's peak. Most "
    "costs are back-calculated from its tables."
)
_LOADS = {"standard": "built from standard profiles", "measured": "measured"}
STAND_INS = {
    edition: "Wind and solar are Germany's measured feed-in of 2017 to 2020, not the report's 2012 "
    f"to 2018. The load's shape is {load}. {CALIBRATIONS}"
    for edition, load in _LOADS.items()
}


def scenario_profiles(scenario: Scenario, *, data: str = "standard") -> pd.DataFrame:
    """`onshore`, `offshore` and `solar` per capacity, clipped; `load` and `lt_heat` per their mean.

    The years are cut at midnight in Berlin. `attrs["notes"]` says what was done to files.
    """
    files = {key: (getattr(scenario, key).file, "MW", role) for key, role in ROLES.items()}
    files["load"] = (scenario.electricity.load_file, "MW", "load")
    files["temp_air"] = (scenario.lt_heat.temperature_file, "degC", "temp_air")
    read = {
        key: read_series(file, unit, prefer=role, default_unit=unit)
        for key, (file, unit, role) in files.items()
        if file
    }
    read |= {key: without_standby(read[key]) for key in SOURCES if key in read}
    years = _years(scenario, [read[key] for key in SOURCES if key in read])
    step, step_h = scenario.settings.step, scenario.settings.step_h
    axes = [german_year(year, step) for year in years]
    notes = [note for series in read.values() for note in series.attrs["notes"]]
    own = {key: _on_years(key, series, years, axes, notes) for key, series in read.items()}

    frame = pd.DataFrame(index=axes[0].append(axes[1:]))
    for key in SOURCES:
        source = getattr(scenario, key)
        if key in own:
            first_gw, last_gw = source.file_capacity_gw
            installed = np.linspace(first_gw, last_gw, len(frame))
            per_unit = own[key] / 1e3 / installed
            if per_unit.max() > _ABOVE_CAPACITY:
                raise InputError(
                    f"{key}.file_capacity_gw: {read[key].name} reaches {per_unit.max():.3g} times "
                    f"this capacity at {frame.index[int(per_unit.argmax())]}. Check both units"
                )
        else:
            per_unit, installed = (x[ROLES[key]].to_numpy() for x in _measured(years, data, step))
        if scenario.settings.correct_for_wear:
            per_unit = per_unit * installed / _aged(installed, source.wear_per_a, step_h)
        if source.full_load_h:
            per_unit = per_unit * yield_factor(key, per_unit, source.clip, source.full_load_h)
            notes.append(f"Calibrated: {key} is scaled to {source.full_load_h:g} full-load hours.")
        frame[key] = np.minimum(per_unit, source.clip)

    if scenario.electricity.constant:
        load = np.ones(len(frame))
    else:
        load = own["load"] if "load" in own else _load(years, data, step)
    if load.min() < 0 or not load.any():
        hour = frame.index[int(load.argmin())]
        raise InputError(f"electricity.load_file: is {load.min():g} at {hour}, which is no load")
    frame["load"] = load / load.mean()
    frame["lt_heat"] = heat_shape(scenario.lt_heat, axes, own.get("temp_air"))
    frame.attrs["notes"] = list(dict.fromkeys(notes))
    return frame


def _aged(installed: Array, wear_per_a: float, step_h: float) -> Array:
    """The capacity that is left if each addition ages from its day; the opening stock is new."""
    from scipy.signal import lfilter

    kept = (1 - wear_per_a) ** (step_h / HOURS_A)
    return lfilter([1], [1, -kept], np.diff(installed, prepend=0))


def _years(scenario: Scenario, feed_in: list[pd.Series]) -> range:
    first, last = _MEASURED_YEARS
    if feed_in:
        shared = whole_years(feed_in, "h")
        # A day's grace, because files are cut in UTC as often as in Berlin.
        first = (shared[0] - pd.Timedelta(days=1)).year + 1
        last = (shared[-1] + pd.Timedelta(days=1)).year - 1
    first, last = scenario.settings.first_year or first, scenario.settings.last_year or last
    if not 0 <= last - first < 50:
        raise InputError(
            f"settings.first_year and last_year: {first} to {last} are not 1 to 50 calendar years"
        )
    return range(first, last + 1)


def _on_years(
    key: str, series: pd.Series, years: range, axes: list[pd.DatetimeIndex], notes: list[str]
) -> Array:
    """Feed-in must hold every year. One year of load or temperature may serve for all."""
    repeats = key not in SOURCES and series.index[-1] - series.index[0] < pd.Timedelta(days=367)
    align: Literal["weekday", "date"] = "weekday" if key == "load" else "date"
    fitted = []
    for year, axis in zip(years, axes, strict=True):
        one, said = fit_series(series, axis, year=None if repeats else year, align=align)
        fitted.append(one.to_numpy())
        notes += [note for note in said if ": used " not in note]
    return np.concatenate(fitted)


@lru_cache(maxsize=8)
def _measured(years: range, data: str, step: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    return (
        measured_feed_in(years, data=data, step=step),
        installed_capacity_gw(years, data=data, step=step),
    )


@lru_cache(maxsize=8)
def _load(years: range, data: str, step: str) -> Array:
    return resample(pd.concat(national_load_gw(year, data=data) for year in years), step).to_numpy()


def yield_factor(
    key: str, per_unit: Array, clip: float, full_load_h: float, scaled: np.ndarray | bool = True
) -> float:
    """The factor on the `scaled` steps with which a source, once clipped, has this yield."""
    from scipy.optimize import brentq

    def yield_h(factor: float) -> float:
        return HOURS_A * np.minimum(np.where(scaled, factor, 1) * per_unit, clip).mean()

    if (most_h := yield_h(100)) < full_load_h:
        raise InputError(
            f"{key}.full_load_h: at this clip level, at most {most_h:,.0f} are possible"
        )
    return brentq(lambda factor: yield_h(factor) - full_load_h, 0, 100)


def heat_shape(heat: LowHeat, axes: list[pd.DatetimeIndex], temp_air: Array | None) -> Array:
    index = pd.DatetimeIndex(axes[0].append(axes[1:]))
    if heat.profile == "constant":
        return np.ones(len(index))
    if heat.profile == "season":
        local = index.tz_convert(CLOCK)
        day = (local.day_of_year + local.hour / 24).to_numpy()
        return 1 + heat.season_swing * np.cos(2 * np.pi * (day - heat.season_peak_day) / 365.25)
    step = index[1] - index[0]
    if temp_air is None:
        potsdam = resample(reference_year("Potsdam").frame["temp_air"], step)
        temp_air = np.concatenate([onto_axis(potsdam, axis) for axis in axes])
    return resample(heat_load_shape(resample(pd.Series(temp_air, index), "h")), step).to_numpy()
