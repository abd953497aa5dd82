"""One or several files as one whole hourly year of weather."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.data._spans import HOUR, duration, in_words, is_one_year, period, span
from koppel.data.gaps import SHORT_GAP, fill_short_gaps, interpolate_gaps
from koppel.data.reading._3_table._dwd_records import wind_at_standard_height
from koppel.data.reading._3_table._table import Place
from koppel.data.reading._options import DataFile, ask
from koppel.data.reading._read import read
from koppel.data.reading._reading import Reading
from koppel.data.reading._series import interval_means
from koppel.data.reading._solar import cos_zenith, hour_angle_h
from koppel.data.timeaxis import onto_axis, resample, year_axis
from koppel.data.weather import TYPICAL_YEAR, Weather

_File = str | Path | DataFile
_QUANTITIES = ("temp_air", "wind_speed", "ghi", "dhi", "bhi", "dni")
LONGEST_GAP = "48h"
_MOST_NOON_ERROR_H = 0.7  # A wrong zone makes one hour; clouds and hills make up to about 0.3.


def read_weather(
    files: _File | Sequence[_File],
    *,
    latitude: float | None = None,
    longitude: float | None = None,
    year: int | None = None,
    longest_gap: str | pd.Timedelta = LONGEST_GAP,
    **options: Any,
) -> Weather:
    """Hourly means for one calendar year in UTC. `Weather.notes` says what was filled or derived.

    Each quantity comes from the first of the `files` that has it for an hour. Temperature and
    global irradiance are needed; wind is left out if it is missing, and diffuse irradiance is
    derived (Erbs et al. 1982). `latitude` and `longitude` override the files' own place. `year`
    picks one of several; typical years lie on 2017 unless it is given.

    Gaps of up to 3 hours become straight lines. Those of up to `longest_gap` take the same hours
    of the days around them, and longer ones are refused. `options` are those of `DataFile`.
    """
    files = [files] if isinstance(files, str | Path | DataFile) else files
    if not files:
        raise InputError("weather needs at least one file")
    readings = [read(file, **options) for file in files]
    name = ", ".join(reading.name for reading in readings)
    notes = [f"{reading.name}: {note}" for reading in readings for note in reading.notes]
    _check_quantities(name, readings)
    # If several stations are mixed, the place is that of the irradiance.
    ranked = sorted(readings, key=lambda reading: "ghi" not in reading.frame)
    if own := next((reading.place for reading in ranked if reading.place), None):
        latitude = own.latitude if latitude is None else latitude
        longitude = own.longitude if longitude is None else longitude
    if latitude is None or longitude is None:
        raise InputError(f"{name}: names no place. Give its latitude and longitude")
    own = own or Place(latitude, longitude)

    index = year_axis(year or _only_year(name, readings))
    held: dict[str, pd.Series] = {}
    for reading in readings:
        for quantity in (quantity for quantity in _QUANTITIES if quantity in reading.frame):
            series = _on_year(reading, quantity, index, notes)
            held[quantity] = held[quantity].fillna(series) if quantity in held else series

    sun = cos_zenith(index + HOUR / 2, latitude, longitude)
    columns = {}
    for quantity in (quantity for quantity in _QUANTITIES[:3] if quantity in held):
        series = held[quantity].rename(f"{name}: {quantity}")
        try:
            columns[quantity] = _filled(series, duration(longest_gap), notes)
        except InputError as error:
            if quantity != "wind_speed":
                raise
            notes.append(f"{error}, so the wind is left out.")
    if (negative := columns["ghi"].between(-20, 0, inclusive="left")).any():
        columns["ghi"] = columns["ghi"].mask(negative, 0)
        notes.append(f"{name}: set {negative.sum():,} slightly negative irradiances to zero.")
    columns["dhi"] = _diffuse(name, columns["ghi"], held, sun, notes)
    _check_noon(name, columns["ghi"], own.longitude, readings, notes)
    frame, said = pd.DataFrame(columns), tuple(dict.fromkeys(notes))
    station, altitude_m = own.name or readings[0].name, own.altitude_m or 0.0
    return Weather(station, latitude, longitude, altitude_m, frame, said)


def _check_quantities(name: str, readings: list[Reading]) -> None:
    columns = [column for reading in readings for column in reading.units]
    if "ghi" not in columns and "poa_global" in columns:
        raise InputError(f"{name}: has irradiance only on a tilted plane. Download it with slope 0")
    for quantity, words in (("ghi", "global irradiance"), ("temp_air", "air temperature")):
        if quantity not in columns:
            raise InputError(
                f"{name}: has no {words} in a known unit, only {', '.join(columns)}. Add a file "
                f"that has it, or name the columns: {ask('column', 'temp_air=NAME, ghi=NAME')}"
            )
    for reading in readings:
        if reading.step > HOUR:
            raise InputError(
                f"{reading.name}: has one value per {in_words(reading.step)}, but weather needs "
                "one per hour or more"
            )


def _only_year(name: str, readings: list[Reading]) -> int:
    if all(reading.typical for reading in readings):
        return TYPICAL_YEAR
    spans = [
        (min(r.frame.index[0] for r in having), max(r.end for r in having))
        for quantity in ("temp_air", "ghi")
        if (having := [r for r in readings if quantity in r.frame and not r.typical])
    ]
    start, end = max(first for first, _ in spans), min(last for _, last in spans)
    if is_one_year(start, end):
        return int((start + (end - start) / 2).year)
    years = list(range((start - SHORT_GAP - HOUR / 2).year + 1, (end + SHORT_GAP).year))
    if len(years) > 1:
        raise InputError(f"{name}: covers {years[0]} to {years[-1]}. Set year to one of them")
    if not years:
        covered = period(start, end) if start < end else "no time"
        raise InputError(
            f"{name}: has both temperature and irradiance for {covered}, but weather needs a whole "
            "year"
        )
    return years[0]


def _on_year(reading: Reading, name: str, index: pd.DatetimeIndex, notes: list[str]) -> pd.Series:
    values = reading.frame[name]
    if not reading.typical and not is_one_year(values.index[0], reading.end):
        values = values.loc[index[0] - 2 * SHORT_GAP : index[-1] + 2 * SHORT_GAP]
        if len(values) < 2:
            return pd.Series(np.nan, index)
    # Filled first, so that the hours around a gap get their share of what is filled in.
    values = _without_short_gaps(values.rename(f"{reading.name}: {name}"), notes)
    series = interval_means(reading, name, values)
    if name == "wind_speed" and reading.anemometers is not None:
        measured, series = series, wind_at_standard_height(series, reading.anemometers)
        if count := (series - measured).reindex(index).abs().gt(0).sum():
            notes.append(f"{reading.name}: brought the wind of {count:,} hours to 10 m.")
    start, end = span(series.index, reading.step)
    if reading.step != HOUR or start != start.floor("h"):
        series = resample(series, HOUR).loc[start.floor("h") : end.floor("h") - HOUR]
    middle = start + (end - start) / 2
    shifted = abs(start - index[0]) > SHORT_GAP and middle.year == index[0].year
    if is_one_year(start, end) and (reading.typical or shifted):
        if not reading.typical:
            notes.append(f"{reading.name}: laid {period(start, end)} on {middle.year} by date.")
        return onto_axis(series, index)
    return series.reindex(index)


def _without_short_gaps(series: pd.Series, notes: list[str]) -> pd.Series:
    """Longer gaps stay, for another file or the days around them to fill."""
    filled = interpolate_gaps(series)
    if count := series.isna().sum() - filled.isna().sum():
        notes.append(f"{series.name}: interpolated {count:,} missing values.")
    return filled


def _filled(series: pd.Series, longest: pd.Timedelta, notes: list[str]) -> pd.Series:
    fill_short_gaps(series, longest)  # refuses what is longer
    series = _without_short_gaps(series, notes)
    if count := series.isna().sum():
        by_hour = series.groupby(pd.DatetimeIndex(series.index).hour)
        series = by_hour.transform(lambda days: days.interpolate(limit_direction="both"))
        notes.append(f"{series.name}: took {count:,} missing hours from the days around them.")
    return series


def _diffuse(
    name: str, ghi: pd.Series, held: dict[str, pd.Series], sun: np.ndarray, notes: list[str]
) -> pd.Series:
    dhi = held.get("dhi", ghi * np.nan)
    beams = {"bhi": held.get("bhi"), "dni": held["dni"] * sun.clip(0) if "dni" in held else None}
    for source, beam in beams.items():
        if beam is not None and "dhi" not in held and dhi.isna().all():
            dhi = ghi - beam
            notes.append(f"{name}: derived the diffuse irradiance from ghi and {source}.")
    if (missing := dhi.isna()).any():
        from pvlib.irradiance import erbs

        days = np.asarray(pd.DatetimeIndex(ghi.index).day_of_year)
        derived = erbs(ghi.to_numpy(), np.degrees(np.arccos(sun)), days)["dhi"]
        dhi = dhi.mask(missing, derived)
        notes.append(
            f"{name}: derived the diffuse irradiance of {missing.sum():,} hours from the global "
            "one, by the model of Erbs."
        )
    if (count := (dhi > ghi + 1).sum()) > 0:
        notes.append(f"{name}: capped the diffuse irradiance at the global one in {count:,} hours.")
    return dhi.clip(0, ghi.clip(0))


def _check_noon(
    name: str, ghi: pd.Series, longitude: float, readings: list[Reading], notes: list[str]
) -> None:
    """Over a year, as much sun falls before noon as after it."""
    if not ghi.sum() > 0:
        return
    angles_h = hour_angle_h(pd.DatetimeIndex(ghi.index) + HOUR / 2, longitude)
    late_h = float(np.average(angles_h, weights=ghi))
    if abs(late_h) > _MOST_NOON_ERROR_H:
        problem = (
            f"{name}: the irradiance is centred {abs(late_h):.1f} h "
            f"{'after' if late_h > 0 else 'before'} solar noon at {longitude:g}° E"
        )
        if any(reading.format == "table" and "ghi" in reading.frame for reading in readings):
            raise InputError(f"{problem}. Check the longitude and the options timezone and stamps")
        notes.append(f"{problem}, so its clock may be wrong.")
