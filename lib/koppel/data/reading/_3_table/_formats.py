"""What each publisher's tables look like, and what they leave unsaid."""

import re
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

from koppel.data.reading._2_layout._layout import Layout
from koppel.data.reading._zones import BERLIN, Zone, fixed

_NOTHING = "(?!)"
# pvlib's names, with the units that they imply.
WEATHER_UNITS = {
    "temp_air": "degC",
    "temp_dew": "degC",
    "wind_speed": "m/s",
    "wind_direction": "deg",
    "relative_humidity": "%",
    "pressure": "Pa",
    "solar_elevation": "deg",
    **dict.fromkeys(("ghi", "dhi", "dni", "bhi", "poa_global", "poa_direct"), "W/m2"),
    **dict.fromkeys(("poa_sky_diffuse", "poa_ground_diffuse"), "W/m2"),
}
# What other tables call them. They are renamed only if their unit is known and fits.
WEATHER_NAMES = {
    "temp_air": r"(air|outdoor|outside|ambient|luft|au(ß|ss)en)[ _]?temperature?|t2m|temperature?",
    "wind_speed": r"wind[ _]?speed|windgeschwindigkeit",
    "ghi": r"global(strahlung| horizontal irradiance| irradiance| radiation)?",
    "dhi": r"diffuse?( ?strahlung| horizontal irradiance| irradiance| radiation)?",
}
# The column for each role, by its name. The first pattern that fits one column wins.
_NO_FORECAST = r"^(?!.*(forecast|prognose|consumption$))"
ROLES = {
    "price": (
        r"^(Germany|Deutschland)$",
        r"^(Germany|Deutschland)/Luxem|^Day.ahead.*\bDE-LU",
        r"^(Germany|Deutschland)/.*/Luxem|^DE/AT/LU|^Day.ahead.*\bDE-AT-LU",
        r"^Day.ahead (price|auction|auktion)|spot",
        r"^(price|preis)$",
    ),
    "load": (
        r"^(Netzlast|grid load|Gesamt|Total|Last|Load)( \((Netzlast|grid load)\))?$",
        r"^Actual Total Load",
    ),
    "pv": (_NO_FORECAST + r"(solar|photovoltai|pv)(?!.*(thermal|thermie|wind))", r"^P$"),
    "wind_onshore": (_NO_FORECAST + r"(wind[ _]?onshore|onshore)",),
    "wind_offshore": (_NO_FORECAST + r"(wind[ _]?offshore|offshore)",),
    "heat": (r"heat[ _]?(load|demand)|^heat$|w(ä|ae)rme(last|bedarf|leistung|$)",),
    "co2": (r"co2|emission|^ef_",),
}


@dataclass(frozen=True)
class Format:
    """Patterns ignore case. `signs` must all occur in the title or the headings."""

    name: str
    signs: tuple[str, ...] = ()
    zone: Zone | None = None
    stamps: Literal["start", "end"] | None = None
    decimal: str | None = None
    date_order: str | None = None
    noise: str = _NOTHING
    """What to strike from the headings."""
    columns: dict[str, tuple[str, str | None]] = field(default_factory=dict)
    """A pattern of headings to our name, and to the unit if the file states none."""
    drop: str = _NOTHING
    means: str | None = None
    """If given, only these columns are means up to the stamp, and the rest are readings at it."""
    keys: tuple[str, ...] = ()
    """Text columns that tell apart several rows for one time."""


TABLE = Format("table")
TSO = r"50Hertz|Amprion|Tenne ?T|Transnet ?BW"
_SMARD_NOISE = r"Originalaufl\S+|Berechnete Aufl\S+|(Original|Calculated) resolutions?"
_SMARD_NAMES = (
    r"((Biomasse?|Wind O(n|ff)shore|Photovoltai\w+|Gesamt|Total|Residual\w*( load)?)"
    r"|(\((Netzlast|grid load)\)|/Luxembo?urg) ?)\[(MWh?|\S+/MWh)\]|SMARD\.de"
)
_SMARD = f"{_SMARD_NOISE}|{_SMARD_NAMES}"
_smard = partial(Format, zone=BERLIN, stamps="start", noise=_SMARD_NOISE)

DWD = Format(
    "DWD station record",
    (r"STATIONS.ID", r"MESS.DATUM"),
    fixed(0),
    decimal=".",
    columns={
        "TT_TU|TT_10|TT|TMK": ("temp_air", "degC"),
        "RF_TU|RF_10": ("relative_humidity", "%"),
        "TD|TD_10": ("temp_dew", "degC"),
        "P0|PP_10": ("pressure", "hPa"),
        "F|FF|FF_10": ("wind_speed", "m/s"),
        "D|DD|DD_10": ("wind_direction", "deg"),
        "FG_LBERG|GS_10|FG_STRAHL": ("ghi", "J/cm2"),
        "FD_LBERG|DS_10|FD_STRAHL": ("dhi", "J/cm2"),
    },
    drop=r"STATIONS.ID|QN.*|eor|ZENIT|ATMO_LBERG|SD_LBERG|LS_10|SD_10|MESS_DATUM_WOZ",
    means=r"F[GD]_LBERG|[GD]S_10|F|D|FF_10|DD_10|SD_SO",
)
OPEN_METEO = Format(
    "Open-Meteo",
    (r"utc_offset_seconds",),
    decimal=".",
    columns={
        "temperature_2m": ("temp_air", None),
        "dew_?point_2m": ("temp_dew", None),
        "relative_?humidity_2m": ("relative_humidity", None),
        "wind_?speed_10m": ("wind_speed", None),
        "wind_?direction_10m": ("wind_direction", None),
        "surface_pressure": ("pressure", None),
        "shortwave_radiation(_instant)?": ("ghi", None),
        "diffuse_radiation(_instant)?": ("dhi", None),
        "direct_radiation(_instant)?": ("bhi", None),
        "direct_normal_irradiance(_instant)?": ("dni", None),
    },
    drop="location_id",
    means=r".*_(radiation|irradiance)",
)
_FORMATS = (
    DWD,
    OPEN_METEO,
    _smard("SMARD, German", (r"\bDatum\b", r"\b(Datum bis|Uhrzeit|Anfang)\b", _SMARD), decimal=","),
    _smard("SMARD, English", (r"\bDate\b", r"\b(Time of day|Start)\b", _SMARD), decimal="."),
    Format(
        "ENTSO-E",
        (r"\bMTU\b|\bTime \((CET|UTC|EET|WET).*(BZN|CTA|CTY|Total Load)",),
        stamps="start",
        decimal=".",
        date_order="dmy",
        drop=r"Currency|(BZN|CTA|CTY)\|.*|Intraday Period.*",
        keys=("Area", "Production Type", "Sequence"),
    ),
    Format(
        "Energy-Charts",
        (r"\b(Date|Datum) \((GMT|UTC|MES?Z|CES?T)", r"\b(Power|Leistung|Price|Preis|Energ\w+) \("),
        stamps="start",
    ),
    Format(
        "netztransparenz.de",
        (r"\bDatum\b", r"\bvon\b", f"{TSO}|Zeitzone von|Spotmarktpreis"),
        BERLIN,
        "start",
        decimal=",",
    ),
)


def recognise(layout: Layout) -> Format:
    rows = [*layout.title, layout.headings, layout.unit_row]
    text = "\n".join(";".join(row) for row in rows)
    fitting = (f for f in _FORMATS if all(re.search(sign, text, re.I) for sign in f.signs))
    return next(fitting, TABLE)
