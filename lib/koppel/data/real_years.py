"""Real weather from 1994 to 2023, from DWD's records at four stations. It is measured data.

The stations record temperature, wind and sunshine. Irradiance is derived from the sunshine.
"""

from functools import cache
from numbers import Integral

import numpy as np
import pandas as pd

from koppel._errors import InputError, check_known
from koppel.data._spans import HOUR
from koppel.data._stored import code_key, stored
from koppel.data.gaps import fill_short_gaps
from koppel.data.parameters import read_table, read_values
from koppel.data.sources import check_edition, source_hashes, source_path
from koppel.data.timeaxis import year_axis
from koppel.data.weather import Weather

__all__ = ["REAL_YEARS", "check_weather_year", "real_year"]

REAL_YEARS = range(1994, 2024)
"""The years on record. The half year before them is kept too, for the first winter."""
_SOURCE = "dwd-history"
_PRODUCTS = {
    "temp_air": ("TU", "temp_air"),
    "wind_speed": ("FF", "wind_speed"),
    "sunshine": ("SD", "SD_SO"),
}
_COLUMNS = ["temp_air", "wind_speed", "ghi", "dhi"]


def check_weather_year(year: int | None, data: str = "measured") -> None:
    """Refuse a year that is not on record, or any year of the standard edition. None passes."""
    check_edition(data)
    if year is None:
        return
    span = f"{REAL_YEARS[0]} to {REAL_YEARS[-1]}"
    if not isinstance(year, Integral) or year not in REAL_YEARS:
        raise InputError(
            f"weather_year: the record runs from {span}, so {year!r} is not in it. Choose one of "
            "those years in the measured edition, give your own weather_file, or get another "
            "year from DWD with `koppel fetch dwd --year YEAR`"
        )
    if data != "measured":
        raise InputError(
            f"weather_year: the {data} edition has only reference years. Add `-p data measured` "
            f"for {year}, or any year from {span}; in a notebook or a sweep, set data to measured"
        )


def real_year(station: str, year: int) -> Weather:
    """A year's hourly means in UTC at Hamburg, Köln/Bonn, Leipzig/Halle or München.

    With the share s of the hour in sunshine, the sun's zenith angle z and the irradiance E₀ above
    the air, GHI = E₀ cos z (a + b √s + c cos z); Erbs's model gives its diffuse part. Gaps of more
    than three hours follow the other stations.
    """
    check_weather_year(year)
    return recorded_weather(station, year_axis(year))


def recorded_weather(
    station: str, index: pd.DatetimeIndex, altitude_m: float | None = None
) -> Weather:
    """Any hours of the record, with the temperature of another altitude if one is given."""
    check_known("station on record", station, recorded_stations().index)
    place = recorded_stations().loc[station].to_dict()
    hours = pd.DataFrame(_records()[station]).loc[index[0] : index[-1]].set_axis(index)
    frame = hours[_COLUMNS].copy()
    if altitude_m is not None:
        lapse = read_values("weather/real_years")["lapse_k_per_m"]
        frame["temp_air"] -= lapse * (altitude_m - place["altitude_m"])
    filled = int(hours["filled"].sum())
    notes = (f"{station}: filled the gaps of {filled:,} hours.",) * bool(filled)
    return Weather(
        station, place["latitude"], place["longitude"], place["altitude_m"], frame, notes
    )


@cache
def recorded_stations() -> pd.DataFrame:
    return read_table("weather/recorded_stations").drop(columns="origin")


@cache
def _records() -> pd.DataFrame:
    """All hours, with the columns (station, quantity)."""
    inputs = [
        _files(),
        recorded_stations()[["number", "latitude", "longitude"]].to_csv(),
        read_values("weather/real_years"),
        code_key(__name__),
    ]
    return stored("real-years/stations", repr(inputs), _process)


def _files() -> dict[str, str]:
    pairs = ((key.split("/"), sha) for key, sha in source_hashes("measured").items())
    return {file: sha for (name, file), sha in pairs if name == _SOURCE}


def _process() -> pd.DataFrame:
    first, last = f"{REAL_YEARS[0] - 1}-06-01", f"{REAL_YEARS[-1]}-12-31 23:00"
    index = pd.date_range(first, last, freq="h", tz="UTC")
    filed = {quantity: _filed(*product, index) for quantity, product in _PRODUCTS.items()}
    records = {}
    for name, place in recorded_stations().to_dict("index").items():
        whole = {quantity: _filled(frame, str(name), quantity) for quantity, frame in filed.items()}
        ghi, dhi = _irradiance(whole.pop("sunshine") / 60, place["latitude"], place["longitude"])
        gaps = np.any([frame[name].isna() for frame in filed.values()], axis=0)
        records[name] = pd.DataFrame(whole).assign(ghi=ghi, dhi=dhi, filled=gaps)
    # Rounded, so that the copy is the same on every processor.
    return pd.concat(records, axis="columns", sort=True).round(3)


def _filed(product: str, column: str, index: pd.DatetimeIndex) -> pd.DataFrame:
    """One quantity at all stations, with its gaps."""
    from koppel.data.reading import read
    from koppel.data.reading._3_table._dwd_records import wind_at_standard_height
    from koppel.data.reading._series import interval_means

    by_station = {}
    for station, number in recorded_stations()["number"].items():
        (file,) = (name for name in _files() if f"_{product}_{number:05}_" in name)
        reading = read(source_path(_SOURCE, file))
        means = interval_means(reading, column)
        if reading.anemometers is not None:
            means = wind_at_standard_height(means, reading.anemometers)
        by_station[station] = means.reindex(index)
    return pd.DataFrame(by_station)


def _filled(frame: pd.DataFrame, station: str, quantity: str) -> pd.Series:
    """The others' mean stands in, moved by the usual difference or scaled by the usual ratio."""
    usual = frame.mean()
    if quantity == "temp_air":
        likely = (frame - usual).mean(axis="columns") + usual[station]
    else:
        likely = (frame / usual).mean(axis="columns") * usual[station]
    others = [likely.interpolate(limit_direction="both")]
    return fill_short_gaps(frame[station].rename(f"{station}: {quantity}"), others=others)[0]


def _irradiance(
    sunshine: pd.Series, latitude: float, longitude: float
) -> tuple[np.ndarray, np.ndarray]:
    from pvlib.irradiance import erbs, get_extra_radiation

    from koppel.data.reading._solar import cos_zenith

    middles = pd.DatetimeIndex(sunshine.index) + HOUR / 2
    height, days = cos_zenith(middles, latitude, longitude).clip(0), np.asarray(middles.day_of_year)
    given = read_values("weather/real_years")
    clearness = (
        given["overcast_share"]
        + given["sunshine_share"] * np.sqrt(sunshine.to_numpy().clip(0, 1))
        + given["high_sun_share"] * height
    )
    ghi = get_extra_radiation(days) * height * clearness
    return ghi, erbs(ghi, np.degrees(np.arccos(height)), days)["dhi"]
