"""The weather that heat pumps and solar fields need, as further columns of the series."""

import numpy as np
import pandas as pd

from koppel.data.fitting import fit_series
from koppel.data.reference_years import reference_year
from koppel.data.timeaxis import onto_axis
from koppel.data.weather import Weather
from koppel.models.collector import incidence_factor
from koppel.models.irradiance import cos_incidence, plane_of_array_parts
from koppel.studies.district._plant import Plant
from koppel.studies.district.units._unit import DEFAULTS

COAST = "Rostock"  # the reference station on the Baltic, like Flensburg
_WORDS = {"temp_air": "The air temperature", "effective_irradiance": "The sun on the collectors"}
_DIFFUSE_COS = np.array(0.5)  # diffuse light acts like a beam at 60°


def with_weather(
    series: pd.DataFrame,
    plant: Plant | None = None,
    weather: str | Weather = COAST,
    *,
    tilt_deg: float = DEFAULTS["solar_tilt_deg"],
    azimuth_deg: float = 180.0,
) -> tuple[pd.DataFrame, list[str]]:
    """The series with the columns that the `plant` needs (without one, all), and what was done.

    Columns that are there already stay. `temp_air` (°C) and `effective_irradiance` (W/m² on the
    collectors, less what a slanting sun loses) come from `weather`, a reference year's station or
    your own, laid on the series by date. `river_c` is a stand-in made from `temp_air`.
    """
    needed = {*_WORDS, "river_c"} if plant is None else {c for u in plant.units for c in u.needs()}
    needed -= set(series)
    if "river_c" in needed and "temp_air" not in series:
        needed.add("temp_air")
    frame, notes, index = series.copy(), [], pd.DatetimeIndex(series.index)
    for name in (name for name in _WORDS if name in needed):
        site = reference_year(weather) if isinstance(weather, str) else weather
        values = site.frame[name] if name == "temp_air" else _sun(site, tilt_deg, azimuth_deg)
        if isinstance(weather, str):
            frame[name] = onto_axis(values, index)
            notes.append(f"{_WORDS[name]} is that of {weather}'s reference year, by date.")
        else:
            frame[name], said = fit_series(values.rename(name), index, align="date")
            notes += said
    if "river_c" in needed:
        frame["river_c"] = _river_c(frame["temp_air"])
        notes.append(
            f"The river is a stand-in: the air's mean over about {DEFAULTS['river_lag_h'] / 24:g} "
            f"days plus {DEFAULTS['river_above_air_k']:g} K, and never below 0 °C."
        )
    return frame, notes


def _sun(weather: Weather, tilt_deg: float, azimuth_deg: float) -> pd.Series:
    parts, b0 = plane_of_array_parts(weather, tilt_deg, azimuth_deg), DEFAULTS["solar_b0"]
    beam = parts.pop("poa_direct")
    beam *= incidence_factor(cos_incidence(weather, tilt_deg, azimuth_deg), b0)
    return beam + parts.sum(axis="columns") * incidence_factor(_DIFFUSE_COS, b0)


def _river_c(temp_air: pd.Series) -> np.ndarray:
    """The series runs twice, so that its first hours remember its last."""
    lagging = pd.concat([temp_air, temp_air]).ewm(alpha=1 / DEFAULTS["river_lag_h"]).mean()
    return np.maximum(lagging.to_numpy()[len(temp_air) :] + DEFAULTS["river_above_air_k"], 0)
