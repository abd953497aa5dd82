"""DWD's station records, whose clocks and instruments only the metadata in their zip file tell."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from koppel._errors import InputError
from koppel._schema import Array
from koppel.data.reading._1_cells._stamps import DAY_S
from koppel.data.reading._3_table._table import Place, Table
from koppel.data.reading._solar import onto_hours, solar_lead_h

STANDARD_HEIGHT_M = 10.0
_ROUGHNESS_M = 0.09  # IWU report, section 4.3: the mean of its stations
_VARIABLE_WIND = 990
_LISTED_SUNSHINE_HOURS = range(3, 21)
# Up to these days, a record without its metadata may keep another clock than UTC.
_LAST_IN_MEZ = {"F": "2003-08-31", "D": "2003-08-31", "SD_SO": "2001-03-31"}
_OTHERS_LAST_IN_MEZ = "2001-12-31"

_Metadata = dict[str, bytes]


def complete_dwd(table: Table, metadata: _Metadata) -> None:
    """Give the table its place, put its rows on UTC, and take out DWD's codes."""
    names = {name.upper(): name for name in table.values.columns}
    with suppress(IndexError, ValueError):
        _, altitude, latitude, longitude, *_, name = _rows(metadata, "geographie")[-1][:7]
        table.place = Place(float(latitude), float(longitude), float(altitude), name)
    for name in (names[code] for code in ("D", "DD", "DD_10") if code in names):
        if count := (variable := table.values[name] == _VARIABLE_WIND).sum():
            table.values[name] = table.values[name].mask(variable)
            table.notes.append(f"Left out {count:,} directions of 990, DWD's code for variable")
    if {"F", "FF", "FF_10"} & set(names):
        _note_heights(table, metadata)

    if {"FG_LBERG", "FD_LBERG"} & set(names):
        table.restamp(onto_hours(table.wall_s, table.values))
        table.notes.append("Moved the hours of true solar time onto those of UTC, keeping energy")
    elif any(name.endswith("_10") for name in names):
        _from_mez(table, _within(table.wall_s, [("18000101", "19991231")]))
    elif (table.wall_s % DAY_S).any():
        _hourly(table, names, metadata)


def anemometer_heights(metadata: _Metadata) -> pd.Series:
    """Metres above the ground, by the time from which each height holds."""
    heights_m = {}
    for row in _rows(metadata, "geraete_windgeschwindigkeit"):
        with suppress(IndexError, ValueError):  # DWD leaves some heights blank.
            if float(row[5]) >= 1:
                heights_m[pd.Timestamp(row[6], tz="UTC")] = float(row[5])
    return pd.Series(heights_m, dtype=float).sort_index()


def heights_at(times: pd.Index, anemometers: pd.Series) -> Array:
    return anemometers.to_numpy()[(anemometers.index.searchsorted(times, "right") - 1).clip(0)]


def wind_at_standard_height(speed: pd.Series, anemometers: pd.Series) -> pd.Series:
    """By the logarithmic profile."""
    height_m = heights_at(speed.index, anemometers)
    return speed * (np.log(STANDARD_HEIGHT_M / _ROUGHNESS_M) / np.log(height_m / _ROUGHNESS_M))


def _hourly(table: Table, names: dict[str, str], metadata: _Metadata) -> None:
    about = [row for row in _rows(metadata, "parameter") if row[4:] and row[4].upper() in names]
    mez, solar = (
        [(row[1], row[2]) for row in about if re.search(rf"\bin {clock}", " ".join(row))]
        for clock in ("MEZ", "WOZ")
    )
    last = max(_LAST_IN_MEZ.get(name, _OTHERS_LAST_IN_MEZ) for name in names)
    if not about and table.wall_s.min() < pd.Timestamp(last).timestamp() + DAY_S:
        clock = "true solar time" if "SD_SO" in names else "MEZ"
        table.notes.append(
            f"Rows up to {last} may be in {clock}. DWD's zip file says so; give that"
        )
    if "SD_SO" in names:
        _add_nights(table)
        _from_solar_time(table, _within(table.wall_s, solar))
    _from_mez(table, _within(table.wall_s, mez))
    # DWD's description of the hourly data, v006: they are read ten minutes before their stamp.
    for name in (names[code] for code in ("TT_TU", "RF_TU") if code in names):
        table.readings[name] -= 1 / 6


def _rows(metadata: _Metadata, kind: str) -> list[list[str]]:
    texts = (data.decode("latin-1") for name, data in metadata.items() if kind in name)
    lines = (line for text in texts for line in text.splitlines() if re.match(r" *\d+;", line))
    return [[cell.strip() for cell in line.split(";")] for line in lines]


def _within(wall_s: np.ndarray, periods: list[tuple[str, str]]) -> NDArray[np.bool_]:
    day = pd.to_datetime(wall_s, unit="s")
    dates = np.asarray(day.year * 10000 + day.month * 100 + day.day)
    inside = np.zeros(len(dates), bool)
    for first, last in periods:
        if first.isdigit() and (last.isdigit() or not last):
            inside |= (dates >= int(first)) & (dates <= int(last or 99991231))
    return inside


def _from_mez(table: Table, in_mez: NDArray[np.bool_]) -> None:
    if in_mez.any():
        table.rows["wall_s"] -= 3600 * in_mez
        twice = table.rows["wall_s"].duplicated(keep=False).to_numpy()
        table.keep(np.flatnonzero(~(in_mez & twice)))
        table.notes.append(f"Moved {in_mez.sum():,} older rows from MEZ to UTC")


def _add_nights(table: Table) -> None:
    wall_s = table.wall_s
    if np.isin(wall_s % DAY_S / 3600, _LISTED_SUNSHINE_HOURS).all():
        dark_s = 3600 * np.setdiff1d(range(24), _LISTED_SUNSHINE_HOURS)
        nights_s = np.add.outer(np.unique(wall_s - wall_s % DAY_S), dark_s).ravel()
        nights = pd.DataFrame(0.0, nights_s, table.values.columns)
        table.restamp(pd.concat([table.values.set_axis(wall_s), nights]).sort_index(kind="stable"))
        table.notes.append("The hours of the night, which DWD does not list, have no sunshine")


def _from_solar_time(table: Table, solar: NDArray[np.bool_]) -> None:
    """Those rows are stamped at the hour's start, and later ones at its end."""
    if not solar.any():
        return
    if table.place is None:
        raise InputError("is in true solar time, but its zip file lacks Metadaten_Geographie")
    wall_s = table.wall_s
    days = np.asarray(pd.to_datetime(wall_s[solar], unit="s").day_of_year, float)
    ends_h = wall_s[solar] / 3600 + 1 - solar_lead_h(days, table.place.longitude)
    # Shared in proportion, as a smooth curve would give some hours more than 60 minutes.
    sums, late = table.values[solar], ends_h % 1
    parts = [
        sums.mul(share, axis="index").set_axis(3600 * (ends_h // 1 + after).astype(np.int64))
        for after, share in enumerate((1 - late, late))
    ]
    moved = pd.concat(parts).groupby(level=0).sum(min_count=2).round(6)
    values = pd.concat([table.values[~solar].set_axis(wall_s[~solar]), moved])
    table.restamp(values[~values.index.duplicated()].sort_index())
    table.notes.append("Moved the older hours of true solar time onto those of UTC, keeping sums")


def _note_heights(table: Table, metadata: _Metadata) -> None:
    heights_m = anemometer_heights(metadata)
    if others := sorted(set(heights_m) - {STANDARD_HEIGHT_M}):
        table.anemometers = heights_m
        listed = ", ".join(f"{height:g}" for height in others)
        table.notes.append(f"The anemometer stood at {listed} m for some or all of the time")
    elif heights_m.empty:
        table.notes.append("The anemometer's height is taken as 10 m. DWD's zip file gives it")
