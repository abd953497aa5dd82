"""One year of hourly station records from DWD's open data (Climate Data Center)."""

import os
import re
import zipfile
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from koppel._errors import InputError
from koppel._scratch import scratch_folder
from koppel.data._downloads import download, is_sound_zip, or_else
from koppel.data._places import distance_km, unlikeness_km
from koppel.data._text import decode
from koppel.data.reading._3_table._dwd_records import anemometer_heights, heights_at
from koppel.data.timeaxis import year_axis

_URL = "https://opendata.dwd.de/climate_environment/CDC/observations_germany/climate/hourly"
_NAMESAKE_KM = 25.0  # Further away, a station of the same name is another place.
_LEAST_SHARE = 0.9  # of the year's hours, for a record to count
_MOST_STATIONS = 6  # tried for one place and quantity
_STATION_LINE = re.compile(r"^ *(\d+) +(\d{8}) +(\d{8}) +(-?\d+) +([\d.]+) +([\d.]+) +(.+)", re.M)


class _Product(NamedTuple):
    quantity: str
    code: str
    folders: tuple[str, ...]
    columns: tuple[str, ...]


_PRODUCTS = (
    _Product(
        "temperature", "TU", ("air_temperature/historical", "air_temperature/recent"), ("TT_TU",)
    ),
    _Product("wind", "FF", ("wind/historical", "wind/recent"), ("F",)),
    _Product("irradiance", "ST", ("solar",), ("FG_LBERG", "FD_LBERG")),
)


@dataclass(frozen=True)
class StationRecord:
    """The files that hold one quantity for one place. `own` is false for a neighbour's record."""

    place: str
    quantity: str
    station: str
    own: bool
    distance_km: float
    missing: NDArray[np.bool_] = field(compare=False)
    """For each hour of the year."""
    files: tuple[Path, ...]

    @property
    def missing_hours(self) -> int:
        return int(self.missing.sum())

    def wind_heights_m(self, year: int) -> list[float]:
        """Where the anemometer stood in that year, if the files say."""
        metadata: dict[str, bytes] = {}
        for file in self.files:
            with zipfile.ZipFile(file) as archive:
                about = (name for name in archive.namelist() if re.match(r"Metad.*\.txt", name))
                metadata |= {name.lower(): archive.read(name) for name in about}
        known = anemometer_heights(metadata)
        return [] if known.empty else np.unique(heights_at(year_axis(year), known)).tolist()


def fetch_year(places: pd.DataFrame, year: int, folder: Path) -> list[StationRecord]:
    """Save DWD's zip files of temperature, wind and irradiance for each place, as they are.

    `places` is indexed by name, with `latitude`, `longitude` and `altitude_m`. For each quantity a
    place takes the station of its name within 25 km. If there is none, or if that holds less than
    90 % of the year's hours, it takes the nearest that does, with 100 m of height counted as
    100 km. Files that are in `folder` already and hold the year are kept.
    """
    if not 1900 <= year < date.today().year:
        raise InputError(f"year: needs a year that is over, from 1900 on, not {year}")
    records = []
    for product in _PRODUCTS:
        stations = _stations(product, year)
        missing: dict[object, NDArray[np.bool_]] = {}  # by station, as neighbours may share one
        for place, position in places.iterrows():
            for number, station in _candidates(stations, str(place), position).iterrows():
                files = tuple(folder / url.rpartition("/")[2] for url in station["urls"])
                if number not in missing:
                    missing[number] = _get(station["urls"], files, product, year)
                if _is_enough(missing[number]):
                    where = station["station"], bool(station["own"]), float(station["distance_km"])
                    records.append(
                        StationRecord(str(place), product.quantity, *where, missing[number], files)
                    )
                    break
            else:
                raise InputError(
                    f"DWD has no hourly {product.quantity} for {year} at or near {place}. "
                    "Choose another year"
                )
    return records


def _stations(product: _Product, year: int) -> pd.DataFrame:
    """The stations whose record spans the year, by number, with the `urls` of their files."""
    base = (os.environ.get("KOPPEL_DWD_URL") or _URL).rstrip("/")
    first, last = f"{year}0101", f"{year}1231"
    rows, listed = {}, dict[int, list[str]]()
    urls, reach = dict[int, list[str]](), dict[int, str]()
    for folder in product.folders:
        address = f"{base}/{folder}/"
        name = f"{product.code}_Stundenwerte_Beschreibung_Stationen.txt"
        lines = _STATION_LINE.findall(_text(address + name))
        pattern = rf'href="(stundenwerte_{product.code}_(\d+)_(?:(\d{{8}})_(\d{{8}})_)?\w+\.zip)"'
        zips = sorted(set(re.findall(pattern, _text(address))))
        if not lines or not zips:
            raise InputError(f"{address} does not hold DWD's list of stations and their zip files")
        for digits, start, end, *position, rest in lines:
            listed.setdefault(int(digits), []).extend([start, end])
            rows[int(digits)] = (re.split(r"\s{2,}", rest.strip())[0], *map(float, position))
        # Historical files name their period. Recent ones are needed only where those end early.
        for file, digits, start, end in zips:
            number = int(digits)
            if (start <= last and end >= first) if start else reach.get(number, "") < last:
                urls.setdefault(number, []).append(address + file)
            reach[number] = max(end, reach.get(number, ""))
    usable = {
        number: (*row, urls[number])
        for number, row in rows.items()
        if number in urls and min(listed[number]) <= first and max(listed[number]) >= last
    }
    columns = ["station", "altitude_m", "latitude", "longitude", "urls"]
    return pd.DataFrame.from_dict(usable, orient="index", columns=columns)


def _candidates(stations: pd.DataFrame, place: str, position: pd.Series) -> pd.DataFrame:
    if stations.empty:
        return stations
    apart_km = distance_km(position, stations)
    named = stations["station"].map(lambda name: _folded(name).startswith(_folded(place)))
    ranked = stations.assign(
        distance_km=apart_km,
        own=named & (apart_km <= _NAMESAKE_KM),
        unlike=unlikeness_km(position, stations),
    ).sort_values(["own", "unlike"], ascending=[False, True])
    return ranked.head(_MOST_STATIONS)


def _folded(name: str) -> str:
    """Words and spaces only, so that "Hamburg" begins "Hamburg-Fuhlsbüttel" in any spelling."""
    spelt = name.casefold().replace("ä", "ae").replace("ö", "oe").replace("ü", "ue")
    return " ".join(re.findall(r"\w+", spelt)) + " "


def _text(url: str) -> str:
    remedy = "run this command on another machine and copy the folder that it fills"
    with scratch_folder() as scratch, or_else(f"Without a connection to DWD, {remedy}."):
        path = Path(scratch, "list")
        download(url, path, progress=False)
        return decode(path.read_bytes(), url)[0]


def _get(
    urls: list[str], files: tuple[Path, ...], product: _Product, year: int
) -> NDArray[np.bool_]:
    """Download a station's files and find the missing hours. Too poor a record is not kept."""
    if all(map(is_sound_zip, files)) and _is_enough(missing := _missing(files, product, year)):
        return missing
    new = [file for file in files if not file.exists()]
    for url, file in zip(urls, files, strict=True):
        with or_else(f"Run the command again to go on, or first save that file as {file}."):
            download(url, file)
    if not _is_enough(missing := _missing(files, product, year)):
        for file in new:
            file.unlink()
    return missing


def _is_enough(missing: NDArray[np.bool_]) -> bool:
    return bool(missing.mean() <= 1 - _LEAST_SHARE)


def _missing(files: tuple[Path, ...], product: _Product, year: int) -> NDArray[np.bool_]:
    """A station's period says nothing of its gaps, and only the year's lines need parsing."""
    stamps, mark = set(), f";{year}".encode()
    for file in files:
        with zipfile.ZipFile(file) as archive:
            for name in archive.namelist():
                if not name.startswith("produkt"):
                    continue
                with archive.open(name) as lines:
                    header = [cell.strip() for cell in next(lines).decode("latin-1").split(";")]
                    if not {"MESS_DATUM", *product.columns} <= set(header):
                        raise InputError(f"{file}: has no columns {', '.join(product.columns)}")
                    rows = [line.decode("latin-1").split(";") for line in lines if mark in line]
                for row in (dict(zip(header, map(str.strip, row), strict=False)) for row in rows):
                    values = [row.get(column) or "-999" for column in product.columns]
                    if row["MESS_DATUM"].startswith(str(year)) and "-999" not in " ".join(values):
                        stamps.add(row["MESS_DATUM"].partition(":")[0])
    return ~year_axis(year).isin(pd.to_datetime(list(stamps), format="%Y%m%d%H", utc=True))
