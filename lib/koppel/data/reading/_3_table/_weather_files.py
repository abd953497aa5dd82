"""Weather formats that are no plain tables: DWD's test reference years, EPW and PVGIS."""

import io
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._schema import Array
from koppel.data.reading._1_cells._grid import filled, separators, split
from koppel.data.reading._1_cells._numbers import to_numbers
from koppel.data.reading._3_table._formats import WEATHER_UNITS, Format
from koppel.data.reading._3_table._table import Place, Table, stamp_rows
from koppel.data.reading._solar import cos_zenith, solar_lead_h
from koppel.data.reading._zones import fixed
from koppel.data.timeaxis import rebin
from koppel.data.weather import TYPICAL_YEAR

_HEAD = 20_000  # characters in which a format shows itself
_TRY_HEADINGS = re.compile(r"(?im)^[^\w\n]*(RG\W+IS|RW\W+HW)\W+MM\W+DD\W+HH\b")
_TRY_NAMES = {"t": "temp_air", "wg": "wind_speed", "wr": "wind_direction", "p": "pressure"}
_COMPUTED = 9  # The flag IK of irradiance that was not measured.
_SPIKE_M_PER_S = 15.0  # A wind reading this far above both of its neighbours is a fault.
# From these values up, the EPW data dictionary counts a field as missing.
_EPW_MISSING = {
    **{"temp_air": 99.9, "wind_speed": 999, "ghi": 9999, "dhi": 9999, "dni": 9999},
    **{"temp_dew": 99.9, "relative_humidity": 999, "pressure": 999999, "wind_direction": 999},
}


def weather_table(text: str) -> Table | None:
    """The table of a file in one of these formats, or None."""
    head = text[:_HEAD]
    if _TRY_HEADINGS.search(head):
        return _reference_year(text)
    if _has_line(head, r"LOCATION\b") and _has_line(head, "DATA PERIODS"):
        return _epw(text)
    is_json = head.lstrip().startswith("{") and '"meteo_data"' in head
    if is_json or _has_line(head, r"Latitude \(decimal degrees\)"):
        return _pvgis(text)
    return None


def _has_line(text: str, beginning: str) -> bool:
    return bool(re.search(rf"(?im)^[^\w\n]*{beginning}", text))


def _table(
    name: str, times: pd.DatetimeIndex, values: pd.DataFrame, offset_s: float, typical: bool
) -> Table:
    """`times` are the starts of the intervals, on the file's clock."""
    notes = []
    if typical:
        leap_day = (times.month == 2) & (times.day == 29)
        values, times = values[~leap_day], times[~leap_day]
        months = np.datetime64(f"{TYPICAL_YEAR}-01") + (times.month - 1).to_numpy()
        times = pd.DatetimeIndex(months + (times.to_numpy() - times.to_numpy().astype("M8[M]")))
        without = ", without 29 February" if leap_day.any() else ""
        notes.append(f"Laid the typical year on {TYPICAL_YEAR}{without}")
    rows = stamp_rows(np.asarray(values.index), times.to_numpy("M8[s]"))
    units = {column: WEATHER_UNITS.get(column) for column in values.columns}
    format, zone = Format(name, stamps="start"), fixed(offset_s)
    return Table(format, rows, values, units, zone, "start", typical=typical, notes=notes)


def _readings_at(table: Table, share: float, irradiance_share: float | None = None) -> None:
    for name, unit in table.units.items():
        if (at := irradiance_share if unit in ("W/m2", "W") else share) is not None:
            table.readings[name] = at


# DWD's test reference years


def reference_year_rows(text: str) -> pd.DataFrame:
    """The rows under DWD's column names, indexed by line, with nothing corrected."""
    found = _TRY_HEADINGS.search(text)
    assert found
    above = text.count("\n", 0, found.start(1))
    lines = [""] * above + [re.sub(r"^[^\w\n]*\*\*\*\W*$", "", x) for x in text.split("\n")[above:]]
    grid = split(lines, next((mark for mark in ";\t," if mark in lines[above]), " "))
    names, body = grid.row(0), grid.take(np.arange(1, len(grid.lines)))
    if not len(body.lines):
        raise InputError("is a test reference year without rows")
    columns = {name: cells for name, cells in zip(names, body.columns, strict=True) if name}
    rows = pd.DataFrame(to_numbers(columns, body.lines, None, ".", False), body.lines)
    # In columns apart by blanks, an empty cell would move all that follow.
    short = rows.iloc[:, -1].isna()
    if grid.separator == " " and (short.any() or not all(names)):
        line = short.idxmax() if short.any() else body.lines[np.argmax(filled(body.columns[-1]))]
        raise InputError(f"line {line}: a test reference year needs {len(columns)} numbers a row")
    return rows


def _reference_year(text: str) -> Table:
    rows = reference_year_rows(text).rename(columns=str.lower)
    if lacking := {*_TRY_NAMES, "rf", "b", "d"} - set(rows.columns):
        raise InputError(f"is a test reference year without the columns {sorted(lacking)}")
    parts = {"year": 2016, "month": rows["mm"], "day": rows["dd"]}  # a year with every date
    days = pd.to_datetime(pd.DataFrame(parts), errors="coerce")
    if (bad := days.isna() | ~rows["hh"].between(1, 24)).any():
        raise InputError(f"line {bad.idxmax()}: month, day and hour (1 to 24) are no time")
    times = pd.DatetimeIndex(days + pd.to_timedelta(rows["hh"] - 1, unit="h"))
    rows = rows.mask(rows <= -999)

    values = rows[list(_TRY_NAMES)].rename(columns=_TRY_NAMES).assign(relative_humidity=rows["rf"])
    values["wind_direction"] = values["wind_direction"].where(rows["wr"] <= 360)
    values["pressure"] *= 100
    wind = rows["wg"]
    spikes = wind - np.maximum(np.roll(wind, 1), np.roll(wind, -1)) > _SPIKE_M_PER_S
    values["wind_speed"] = wind.mask(spikes)
    notes = [f"Took {spikes.sum()} single spikes of the wind for missing"] * bool(spikes.any())

    place, beam, diffuse = _reference_place(text[:_HEAD], rows), rows["b"], rows["d"]
    if "ik" in rows:
        if place is None or len(rows) != 8760 or not times.is_monotonic_increasing:
            raise InputError("a test reference year 2010 needs its header and 8,760 rows in order")
        if (beam + diffuse).isna().any():
            raise InputError(f"line {(beam + diffuse).isna().idxmax()}: the irradiance is missing")
        beam, diffuse = (_onto_mez(rows, column, place.longitude) for column in "bd")  # type: ignore[assignment]
        notes.append("Moved the irradiance from DWD's two other clocks onto MEZ, keeping energy")
    edition = "2010" if "ik" in rows else "2015 or 2045"
    values = values.assign(ghi=beam + diffuse, dhi=diffuse)
    table = _table(f"DWD test reference year {edition}", times, values, 3600, typical=True)
    table.place, table.notes = place, table.notes + notes
    _readings_at(table, 1)
    return table


def _onto_mez(rows: pd.DataFrame, column: str, longitude: float) -> Array:
    """Move each day from the clock that most of its energy follows. Midnights are dark.

    Measured irradiance is the mean of the hour that ends at the stamp in true solar time, and
    computed irradiance is centred on the stamp in MEZ. The chapter `weather` shows why.
    """
    ghi = (rows["b"] + rows["d"]).to_numpy(float).reshape(-1, 24)
    flagged = (rows["ik"] == _COMPUTED).to_numpy().reshape(-1, 24)
    computed = np.repeat((ghi * flagged).sum(axis=1) > ghi.sum(axis=1) / 2, 24)

    edges_h = np.arange(len(rows) + 1.0)  # of UTC
    values = rows[column].to_numpy(float)
    # Seen from UTC a solar hour is up to 1.3 s longer or shorter; its energy stays the same.
    solar_edges_h = edges_h - solar_lead_h(1 + edges_h / 24, longitude)
    moved = rebin(values * ~computed / np.diff(solar_edges_h), solar_edges_h, edges_h - 1)
    moved += rebin(values * computed, edges_h - 0.5, edges_h - 1)
    return np.maximum(moved, 0).round(6)  # Differencing leaves noise of 1e-10 W/m².


def _reference_place(head: str, rows: pd.DataFrame) -> Place | None:
    height = re.search(r"(?i)(-?\d+) +Meter \S+ber NN", head)
    altitude_m = float(height[1]) if height else None
    if "rw" in rows:
        return Place(*_from_lambert(rows["rw"].iloc[0], rows["hw"].iloc[0]), altitude_m)
    angles = re.search(r"(?i)Lage: *(\d+)\D+(\d+)'N\D+(\d+)\D+(\d+)'", head)
    station = re.search(r"(?i)Station: *(.*?) +WMO", head)
    if not angles:
        return None
    north, east = (round(int(angles[n]) + int(angles[n + 1]) / 60, 3) for n in (1, 3))
    return Place(north, east, altitude_m, station[1] if station else "")


def _from_lambert(east_m: float, north_m: float) -> tuple[float, float]:
    """Latitude and longitude of a point in EPSG:3034, by the inverse of the conformal conic."""
    a_m, e = 6378137.0, 0.0818191910428  # GRS 80
    parallels = np.radians([35.0, 65.0, 52.0])  # the two standard ones, and the origin
    sines = e * np.sin(parallels)
    m = np.cos(parallels) / np.sqrt(1 - sines**2)
    t = np.tan(np.pi / 4 - parallels / 2) * ((1 + sines) / (1 - sines)) ** (e / 2)
    n = np.log(m[0] / m[1]) / np.log(t[0] / t[1])
    scale_m = a_m * m[0] / (n * t[0] ** n)
    x, y = east_m - 4_000_000, scale_m * t[2] ** n - (north_m - 2_800_000)
    t_here, latitude = (np.hypot(x, y) / scale_m) ** (1 / n), parallels[2]
    for _ in range(5):
        sine = e * np.sin(latitude)
        latitude = np.pi / 2 - 2 * np.arctan(t_here * ((1 - sine) / (1 + sine)) ** (e / 2))
    longitude = 10 + np.degrees(np.arctan2(x, y) / n)
    return round(float(np.degrees(latitude)), 4), round(float(longitude), 4)


# EPW and PVGIS, through pvlib


@contextmanager
def _as_issued(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        reason = str(error).partition("\n")[0][:120]
        raise InputError(
            f"looks like {name}, but is incomplete or was changed ({reason}). "
            "Use the file as it was downloaded"
        ) from None


def _plain_lines(text: str, first: str) -> list[str]:
    """Undo what a spreadsheet does: other separators, padding, a title and empty rows."""
    lines = text.split("\n")
    separator = separators(lines)[0]
    if separator in ";\t|":
        lines = [line.replace(",", ".").replace(separator, ",") for line in lines]
    lines = [re.sub(r" *, *", ",", line) if " " in line else line for line in lines]
    lines = [plain for line in lines if (plain := line.replace('"', "").strip(", \t"))]
    return lines[next(n for n, line in enumerate(lines) if re.match(rf"(?i)\W*{first}", line)) :]


def _epw(text: str) -> Table:
    from pvlib.iotools import read_epw

    with _as_issued("an EPW file"):
        lines = _plain_lines(text, "LOCATION")
        periods = next(n for n, line in enumerate(lines) if re.match(r"(?i)\W*DATA PERIODS", line))
        if lines[periods].split(",")[2] != "1":
            raise InputError("is an EPW file with several rows an hour; only hourly ones are read")
        rows = lines[periods + 1 :]
        # pvlib counts eight lines of header, and refuses 29 February in other years.
        header = "\n".join([lines[0], *["-"] * 7])
        data, about = read_epw(io.StringIO("\n".join([header, *rows])), coerce_year=2016)
        if data["wind_speed"].isna().any():
            raise ValueError(f"row {data['wind_speed'].isna().argmax() + 1} is too short")
        years = {int(row.partition(",")[0]) for row in rows}
        values = data.rename(columns={"atmospheric_pressure": "pressure"})[list(_EPW_MISSING)]
        values = values.astype(float).set_axis(np.arange(len(rows)) + periods + 2)
        times = data.index.tz_localize(None)
        year, leap_day = min(years), ((times.month == 2) & (times.day == 29)).any()
        lacks_leap_day = year % 4 == 0 and not leap_day and len(rows) == 8760
        typical = len(years) > 1 or lacks_leap_day or not 1900 <= year <= 2100
        if not typical:
            times += pd.DateOffset(years=year - 2016)
        # PVGIS writes its hours in UTC, whatever zone it names.
        from_pvgis = "ECMWF/ERA" in lines[0]
        values = values.where(values < pd.Series(_EPW_MISSING))
        table = _table("EPW", times, values, 0 if from_pvgis else 3600 * about["TZ"], typical)
    table.place = Place(about["latitude"], about["longitude"], about["altitude"], about["city"])
    if from_pvgis:
        table.notes.append("PVGIS wrote this file, so its hours are UTC")
        _readings_at(table, 0, _moment_of_irradiance(table))
    else:
        _readings_at(table, 1)
    return table


def _pvgis(text: str) -> Table:
    from pvlib.iotools import read_pvgis_hourly, read_pvgis_tmy

    with _as_issued("a PVGIS file"):
        if text.lstrip().startswith("{"):
            kind, typical = "json", "tmy_hourly" in json.loads(text)["outputs"]
        else:
            kind, text = "csv", _pvgis_csv(text)
            typical = "\nMonth,year\n" in text
        if typical:
            data, about = read_pvgis_tmy(io.BytesIO(text.encode()), pvgis_format=kind)
        else:
            data, about = read_pvgis_hourly(io.StringIO(text), pvgis_format=kind)
        inputs = about["inputs"]
        site = inputs.get("location", inputs)
        place = Place(site["latitude"], site["longitude"], site["elevation"])
        values = data[[name for name in data if name in (*WEATHER_UNITS, "P")]].astype(float) + 0.0
        if values.empty or not np.isfinite(values).all(axis=None):
            raise ValueError("a row or the headings are not as PVGIS writes them")
        mounting = inputs.get("mounting_system", {}).get("fixed", {}).get("slope", {})
        level = re.match(r"0(\.0*)?( |$)", str(inputs.get("Slope", mounting.get("value"))))
        times = data.index.tz_localize(None)

    if "poa_direct" in values:
        values["poa_global"] = values.filter(like="poa_").sum(axis=1)
    if level:
        horizontal = {"poa_global": "ghi", "poa_sky_diffuse": "dhi", "poa_direct": "bhi"}
        values = values.drop(columns="poa_ground_diffuse", errors="ignore")
        values = values.rename(columns=horizontal)
    name = "PVGIS typical year" if typical else "PVGIS hourly"
    table = _table(name, times.floor("h"), values.set_axis(np.arange(len(values)) + 1), 0, typical)
    table.place = place
    if "P" in values:
        table.units["P"] = "W"
    share = times[0].minute / 60
    if typical:
        stated = site.get("irradiance_time_offset", site.get("irradiance time offset"))
        share = _moment_of_irradiance(table) if stated is None else stated
    # Reanalysis gives the mean of the hour, stamped at its middle; satellites give an instant.
    _readings_at(table, 0, None if share == 0.5 else share)
    return table


def _pvgis_csv(text: str) -> str:
    """The lines as pvlib counts on them. It would end the table at an empty one."""
    from pvlib.iotools.pvgis import VARIABLE_MAP

    lines = _plain_lines(text, "Latitude")
    rows = [n for n, line in enumerate(lines) if re.match(r"\d{8}:\d{4},", line)]
    if not rows or not lines[rows[0] - 1].lower().startswith("time"):
        raise ValueError("it needs the heading 'time' above stamps such as 20200101:0010")
    spelt = {name.lower(): name for name in (*VARIABLE_MAP, "P", "Int", "time", "time(UTC)")}
    headings = ",".join(spelt.get(name.lower(), name) for name in lines[rows[0] - 1].split(","))
    above = [line.replace(":,", ":").capitalize() for line in lines[: rows[0] - 1]]
    above = [line.replace("Irradiance time offset", "Irradiance Time Offset") for line in above]
    above = [line for line in above if re.search(r":|^(Month,year|\d+,\d+)$", line)]
    last = max(n for n, line in enumerate(lines) if line[0].isdigit())
    if "Month,year" in above and last + 1 - rows[0] != 8760:
        raise ValueError(f"it has {last + 1 - rows[0]:,} rows, not 8,760")
    return "\n".join([*above, headings, *lines[rows[0] : last + 1], "\n"])


def _moment_of_irradiance(table: Table) -> float:
    """The share of the hour at which global = diffuse + direct × cos(zenith) holds best."""
    if table.place is None or {"ghi", "dhi", "dni"} - set(table.values.columns):
        return 0.5
    times = pd.DatetimeIndex(table.wall_s.astype("M8[s]"))
    beam, dni = table.values["ghi"] - table.values["dhi"], table.values["dni"]
    where = table.place.latitude, table.place.longitude

    def misfit(minutes: int) -> float:
        sun = cos_zenith(times + pd.Timedelta(minutes=minutes), *where)
        return float((beam - dni * sun).abs().sum())

    return min(range(0, 61, 5), key=misfit) / 60
