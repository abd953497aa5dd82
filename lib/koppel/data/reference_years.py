"""The 15 DWD test reference years 2010 (TRY), moved onto the project's time axis.

The files stamp every row with an hour 1 to 24 "MEZ" (UTC+1), but use three clocks, which
`koppel.data.reading` brings together. The chapter `weather` shows why.
"""

from functools import cache
from pathlib import Path

import pandas as pd

from koppel._errors import check_known
from koppel.data._stored import code_key, stored
from koppel.data.parameters import read_table
from koppel.data.sources import source_path
from koppel.data.timeaxis import year_axis
from koppel.data.weather import TYPICAL_YEAR, Weather


def stations() -> pd.DataFrame:
    """The stations by name, with `region`, `latitude`, `longitude` and `altitude_m`."""
    return _stations().copy()


@cache
def reference_year(station: str) -> Weather:
    """A station's mean year as hourly means in UTC, laid on the calendar of 2017."""
    source = _source(station)
    place = _stations().loc[station].to_dict()
    inputs = code_key(__name__).encode() + source.read_bytes()
    frame = stored(f"reference-years/{source.stem}", inputs, lambda: _to_utc(station))
    frame = frame.set_axis(year_axis(TYPICAL_YEAR))
    return Weather(station, place["latitude"], place["longitude"], place["altitude_m"], frame)


def reference_year_as_filed(station: str) -> pd.DataFrame:
    """The rows of a station's file under DWD's column names, with nothing corrected."""
    from koppel.data.reading._3_table._weather_files import reference_year_rows

    rows = reference_year_rows(_source(station).read_text(encoding="utf-8"))
    whole = rows.columns[(rows % 1 == 0).all()]
    return rows.astype(dict.fromkeys(whole, int)).reset_index(drop=True)


@cache
def _stations() -> pd.DataFrame:
    return read_table("weather/stations").drop(columns="origin")


def _source(station: str) -> Path:
    check_known("station", station, _stations().index)
    return source_path("dwd-try-2010", f"TRY2010_{_stations()['region'][station]:02}_Jahr.dat")


def _to_utc(station: str) -> pd.DataFrame:
    from koppel.data.reading import read_weather

    return read_weather(_source(station)).frame.reset_index(drop=True)
