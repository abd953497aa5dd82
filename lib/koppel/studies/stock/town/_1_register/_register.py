"""A planner's register of buildings, as it comes."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from koppel._errors import InputError, unknown
from koppel.data.reading._options import about, with_options
from koppel.studies.stock.town._1_register import _words
from koppel.studies.stock.town._1_register._assumptions import completed
from koppel.studies.stock.town._1_register._bills import bills
from koppel.studies.stock.town._1_register._cells import Sheet
from koppel.studies.stock.town._1_register._coordinates import places, to_degrees
from koppel.studies.stock.town._1_register._headings import AREAS
from koppel.studies.stock.town._terms import (
    FIRST_YEAR,
    FLATS,
    HOUSE,
    LAST_YEAR,
    NETWORK,
    OTHER,
    U_PARTS,
)
from koppel.studies.stock.town._text import fold

_HIGHEST_U = 6
# A heating, and the carriers that tell more exactly what it is.
_REFINED = {
    "gas_boiler": ("lpg", "biogas", "hydrogen"),
    "modern_air_heat_pump": ("modern_ground_heat_pump",),
}


@dataclass(frozen=True, eq=False)
class Register:
    """A town's buildings, from `read_register` or `from_census`."""

    rows: pd.DataFrame
    """One for each building or group, with its `count`, whole `area_m2`, `sector` and `heating`."""
    notes: tuple[str, ...] = ()
    """Each assumption, once."""
    name: str = ""
    """Of the municipality, if it is known."""
    centre: tuple[float, float] | None = None
    """Latitude and longitude."""
    utm_zone: int | None = None
    """Of the rows' `east_m` and `north_m`."""
    has_plan: bool = False
    """Whether the table has a column for a plan."""


def read_register(
    file: str | Path,
    *,
    words_file: str | Path | None = None,
    areas: str | None = None,
    gas_bills: str | None = None,
    utm_zone: int | None = None,
    **options: Any,
) -> Register:
    """A CSV file or workbook with a row for each building or block; `docs/town.md` has the rules.

    `words_file` gives the meaning of unknown words and headings. `areas` says whether areas and
    bills are those of one "building" or of the whole "row". `gas_bills` is "net" or "gross", by
    the calorific value. Of the `options`, `decimal` and `sheet` apply.
    """
    for name, value, valid in (
        ("areas", areas, ("building", "row")),
        ("gas_bills", gas_bills, ("net", "gross")),
        ("utm_zone", utm_zone and str(utm_zone), ("32", "33")),
    ):
        if value is not None and value not in valid:
            raise InputError(f"{name}: {unknown('value', value, valid)}")
    own = _words.read_words(words_file)
    sheet = Sheet(with_options(file, options), own)
    words = _words.Vocabulary(sheet, own)
    _state_or_plan(sheet)
    rows = pd.DataFrame({"line": sheet.lines} | _kinds(sheet, words) | _sizes(sheet))
    rows = rows.assign(**{f: sheet.words(f, verbatim=True) for f in ("name", "district")})
    rows = rows.assign(**_heating(sheet, words))
    rows = rows.assign(**bills(sheet, rows["heating"], areas, gas_bills))
    _question_rows(sheet, rows)
    rows = rows.assign(**_plan(sheet, words, rows["heating"]))
    zone, centre = _locate(sheet, rows, utm_zone)
    words.stop_at_faults()
    totals = {f for f in AREAS for head, _ in sheet.columns(f) if head.is_total}
    with about(sheet.file):
        rows = completed(rows, totals, areas, sheet.notes)
    has_plan = sheet.has("planned_heating") or sheet.has("planned_standard")
    return Register(rows, tuple(sheet.notes), "", centre, zone, has_plan)


def _state_or_plan(sheet: Sheet) -> None:
    """A column "Sanierung" is the plan, unless its words can only tell of today."""
    title = sheet.title("planned_standard")
    if fold(title) not in ("sanierung", "refurbishment") or sheet.has("state"):
        return
    words = [w for w in sheet.words("planned_standard").unique() if fold(w) not in _words.NO]
    if {_words.state(word) for word in words} & {"unrefurbished", "partly refurbished"}:
        sheet.reassign("planned_standard", "state")
    elif not any((_words.building(word) or ("", ""))[1] for word in sheet.words("type").unique()):
        sheet.notes.warn(
            "the column {title!r} is read as the plan. If it gives today's state, head it 'State'.",
            "Die Spalte {title!r} gilt als Plan. Für den heutigen Stand: „Sanierungsstand“.",
            title=title,
        )


def _kinds(sheet: Sheet, words: _words.Vocabulary) -> dict[str, Any]:
    """Use, state and year, from the columns of their own or from the type."""

    def parts(field: str, needed: Any) -> pd.DataFrame:
        found = words.read(sheet.words(field), _words.building, "building type", needed)
        return pd.DataFrame(found.tolist(), columns=["use", "state", "year"])

    kind = parts("type", True)
    is_full = (kind["use"] != "") & (kind["state"] != "")
    use = parts("use", kind["use"] == "")["use"]
    # A column for the use knows more than "NWG", and a house may hold a shop.
    yields = kind["use"].isin(["", "home", OTHER]) & (use != "") & (use != "home")
    yields |= ~use.isin(["", "home", HOUSE, FLATS]) & ~is_full
    state = words.read(sheet.words("state"), _words.state, "state", ~is_full)
    year = kind["year"]
    for field in ("age_class", "year"):
        own = words.read(sheet.words(field), _words.year, "age", ~is_full).astype(float)
        year = own.fillna(year)
    return {
        "use": use.where(yields | (kind["use"] == ""), kind["use"]),
        "use_word": sheet.words("use").where(yields, sheet.words("type")),
        "state": kind["state"].where(kind["state"] != "", state),
        "year": year,
    }


def _sizes(sheet: Sheet) -> dict[str, Any]:
    fields = [*AREAS, "storeys", "flats", "count", *(f"u_{part}" for part in U_PARTS)]
    sizes = {field: sheet.numbers(field) for field in fields}
    for field, values in sizes.items():
        sheet.fault(values < 0, sheet.title(field), "is negative", values)
        if field.startswith("u_"):
            wrong = (values == 0) | (values > _HIGHEST_U)
            sheet.fault(wrong, sheet.title(field), "is no U-value in W/(m² K)", values)
    sheet.fault(sizes["count"] % 1 > 0, sheet.title("count"), "is no whole number", sizes["count"])
    for head, _ in (column for field in AREAS for column in sheet.columns(field)):
        if re.search(r"^(in)?(ha|km2|m3|ft2|sqft)$|000|tsd", head.unit):
            sheet.refuse(f"column {head.text!r}: needs m²")
    return sizes


def _question_rows(sheet: Sheet, rows: pd.DataFrame) -> None:
    """What would count a building twice, or take its plot for its floors."""
    is_bare = (rows["heating_word"] == "") & (rows["use_word"] == "") & rows["year"].isna()
    is_sum = pd.Series(False, rows.index)
    for field in AREAS:
        area_m2 = rows[field].mask(is_bare).fillna(0)
        follows_several = area_m2.gt(0).cumsum() > 1
        is_sum |= np.isclose(rows[field], area_m2.cumsum(), rtol=1e-4) & follows_several
    for line in sheet.lines[is_bare & is_sum]:
        sheet.refuse(
            f"row {line}: its area is the sum of those above. Write 'Total' in it, or a heating"
        )
    if re.search(r"(?i)(\b|_)id$", sheet.title("name")):
        named = rows[(rows["name"] != "") & rows["count"].isna()]
        sheet.notes.warn_of_rows(
            named["line"][named.drop(columns="line").duplicated()],
            "the same ID and figures as an earlier row, but counted as another building.",
            "dieselbe ID und dieselben Angaben wie eine frühere Zeile, aber eigens gezählt.",
        )
    title = sheet.title("living_area_m2")
    if re.match(r"(flache|area)", fold(title)):
        sheet.notes.warn_of_rows(
            rows["line"][rows["living_area_m2"] > rows[list(AREAS)[1:4]].max(axis="columns")],
            "{title!r} is taken as the living area, but exceeds the row's other floor area. If it "
            "is the plot's, rename the column.",
            "{title!r} gilt als Wohnfläche, ist aber größer als die andere Fläche der Zeile. Ist "
            "es das Grundstück, bitte die Spalte umbenennen.",
            title=title,
        )


def _heating(sheet: Sheet, words: _words.Vocabulary) -> dict[str, Any]:
    """The system says more than the carrier, if it says anything: "Strom" may feed a heat pump."""
    carrier = words.read(sheet.words("carrier"), _words.heating, "heating", needed=False)
    is_vague = carrier.isin(["", "unknown", "electric_heating"])
    system = words.read(sheet.words("heating"), _words.heating, "heating", is_vague)
    yields = system.isin(["", "unknown"]) & (sheet.words("carrier") != "")
    words.read(sheet.words("carrier"), _words.heating, "heating", yields)
    for general, exact in _REFINED.items():
        yields |= (system == general) & carrier.isin(exact)
    plain = ["gas_boiler", "oil_boiler", "pellet_boiler", NETWORK, "coal", "lpg"]
    differs = ~yields & (system != carrier) & system.isin(plain[:3]) & carrier.isin(plain)
    sheet.notes.warn_of_rows(
        sheet.lines[differs],
        "the heating and the carrier name different fuels. The heating counts.",
        "Heizung und Energieträger nennen verschiedene Brennstoffe. Es gilt die Heizung.",
    )
    return {
        "heating": carrier.where(yields, system).replace("", "unknown"),
        "heating_word": sheet.words("carrier").where(yields, sheet.words("heating")),
    }


def _plan(sheet: Sheet, words: _words.Vocabulary, today: pd.Series) -> dict[str, Any]:
    """What a row changes to, evenly from the year `start` to the year `end`."""
    goal = pd.Series("", today.index, dtype=object)
    start, end = (np.full(len(today), float(year)) for year in (FIRST_YEAR, LAST_YEAR))
    before = FIRST_YEAR
    for number, (head, _) in enumerate(sheet.columns("planned_heating")):
        given = sheet.words("planned_heating", number)
        planned = words.read(given, _words.heating, "heating").replace("unknown", "")
        sheet.fault(planned == "unheated", head.text, "cannot be planned", given)
        is_new = (planned != "") & (planned != goal.where(goal != "", today))
        twice = is_new & (goal != "") & (goal != today)
        sheet.fault(twice, head.text, "is a second change; a row can have one", given)
        until = min(head.year or LAST_YEAR, LAST_YEAR)
        start[is_new], end[is_new], before = min(before, until - 1), until, until
        goal = planned.where(planned != "", goal)
    year = sheet.numbers("plan_year")
    wrong = (year <= FIRST_YEAR) | (year > LAST_YEAR)
    sheet.fault(wrong, sheet.title("plan_year"), f"is no year from 2026 to {LAST_YEAR}", year)
    standard = words.read(sheet.words("planned_standard"), _words.standard, "standard")
    return {
        "planned_heating": goal,
        "planned_standard": standard,
        "start": np.where(year > 0, year - 1, start),
        "end": np.where(year > 0, year, end),
    }


def _locate(
    sheet: Sheet, rows: pd.DataFrame, zone: int | None
) -> tuple[int | None, tuple[float, float] | None]:
    """Add `east_m` and `north_m` to the rows, and give their zone and centre."""
    rows["east_m"] = rows["north_m"] = np.nan
    if not (sheet.has("east") and sheet.has("north")):
        return None, None
    east, north = sheet.numbers("east"), sheet.numbers("north")
    titles = f"{sheet.title('east')!r} and {sheet.title('north')!r}"
    if np.isnan(east + north).all():
        return None, None
    try:
        rows["east_m"], rows["north_m"], zone = places(east, north, titles, zone)
    except InputError as error:
        sheet.extra_fault(f"the coordinates in {titles}: {error}")
        return None, None
    sheet.notes.about_rows(
        sheet.lines[rows["east_m"].isna()],
        "in the tables but not on the map, as the coordinates are missing or far from the town.",
        "in den Tabellen, aber nicht in der Karte: die Koordinaten fehlen oder liegen weit ab.",
    )
    east, north = np.nanmedian(rows[["east_m", "north_m"]], axis=0)
    longitude, latitude = to_degrees(east, north, zone)
    return zone, (float(latitude), float(longitude))
