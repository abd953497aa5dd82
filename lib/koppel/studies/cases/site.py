"""The weather, hot-water habits and tables that several case studies share."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from koppel._errors import InputError, check_known
from koppel._schema import Array
from koppel.data.calendar import clock_time
from koppel.data.parameters import read_rows
from koppel.data.reading import DataFile, read_weather
from koppel.data.reference_years import reference_year, reference_year_as_filed, stations
from koppel.data.weather import Weather

__all__ = ["weather_of"]

STEFAN_BOLTZMANN = 5.670374e-8  # W/(m² K⁴)
KELVIN = 273.15
COLD_C, TAP_C = 10.0, 45.0  # of the water, the first as a year's mean
_DRAW_OFFS = {7: 0.4, 12: 0.2, 19: 0.4}  # share of the day by clock hour


def weather_of(
    station: str, weather_file: str | Path | DataFile | None = None, **options: Any
) -> Weather:
    """A station's reference year, or the file if there is one. `options` are `read_weather`'s."""
    return read_weather(weather_file, **options) if weather_file else reference_year(station)


def named_row(table: str, kind: str, name: str) -> dict[str, Any]:
    """The row of a table in `data/raw/cases/` that a user asks for by name."""
    rows = read_rows(f"cases/{table}")
    check_known(kind, name, rows)
    return rows[name]


def check_hourly(weather: Weather) -> None:
    """The case studies add up kW as kWh."""
    if weather.step != pd.Timedelta(hours=1):
        raise InputError(f"the weather of {weather.name} must be hourly; resample it")


def check_one_year(weather: Weather) -> None:
    """For the studies that spread a year's demand over all hours that there are."""
    if (count := len(weather.index)) not in (8760, 8784):
        raise InputError(f"the weather of {weather.name} must cover one year, not {count:,} hours")


def wind_speed(weather: Weather) -> Array:
    """At 10 m, in m/s, for the studies that cannot do without."""
    if "wind_speed" not in weather.frame:
        raise InputError(f"the weather of {weather.name} has no wind_speed, which this study needs")
    return weather.frame["wind_speed"].to_numpy(float)


def filed_column(weather: Weather, column: str) -> Array | None:
    """A further column of a reference year under DWD's name, or None for any other weather."""
    if weather.name not in stations().index or weather is not reference_year(weather.name):
        return None
    # The file's hours are in MEZ, so its second row is the first hour of the year in UTC.
    return np.roll(reference_year_as_filed(weather.name)[column].to_numpy(float), -1)


def tapped_litres(index: pd.DatetimeIndex, litres_per_day: float) -> Array:
    """Hot water in each hour: 40, 20 and 40 % of the day's at 7, 12 and 19 h by the clock."""
    if not litres_per_day >= 0:
        raise InputError(f"litres_per_day: must be 0 or more, not {litres_per_day}")
    shares = np.array([_DRAW_OFFS.get(hour, 0.0) for hour in range(24)])
    return litres_per_day * shares[clock_time(index).hour]


def by_degrees(temp_air: Array, below_c: float, annual_kwh: float) -> Array:
    """Hourly space heat in kW, in proportion to the degrees below a heating limit."""
    degrees = np.maximum(below_c - temp_air, 0)
    if not degrees.any():
        raise InputError(f"the weather is never below {below_c:g} °C, so nothing needs heating")
    return annual_kwh * degrees / degrees.sum()
