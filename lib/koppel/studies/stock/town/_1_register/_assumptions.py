"""What a register leaves open: kinds, living areas and states. Each assumption gets one note."""

from typing import Any

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.data.parameters import read_table
from koppel.studies.stock.town._1_register._headings import AREAS
from koppel.studies.stock.town._1_register._words import VALID
from koppel.studies.stock.town._terms import FEWEST, FLATS, GIVEN, HOUSE, OTHER
from koppel.studies.stock.town._text import Notes, Text, listed

_OTHER_DISTRICTS, _NO_DISTRICT = "Small districts", "No district"
_LARGE_M2 = {HOUSE: 600, FLATS: 5000, OTHER: 20_000}  # rare for one building
_LARGEST_M2, _SMALLEST_M2, _SMALLEST_HOME_M2 = 500_000, 10, 40
_AREA_NAMES = {
    "usable_area_m2": Text("usable area", "Nutzfläche"),
    "net_area_m2": Text("net floor area", "Nettogrundfläche"),
    "gross_area_m2": Text("gross floor area", "Bruttogrundfläche"),
    "footprint_m2": Text("footprint times storeys", "Grundfläche mal Geschosse"),
}
_GROSS = ("gross_area_m2", "footprint_m2")


def completed(
    rows: pd.DataFrame, totals: set[str], areas: str | None, notes: Notes
) -> pd.DataFrame:
    """The heated rows with `kind`, `sector`, `area_m2` and the whole row's `bill_kwh`.

    `totals` are the columns of area whose heading says that they are of the whole row.
    """
    unheated = (rows["use"] == "unheated") | (rows["heating"] == "unheated")
    notes.about_rows(rows["line"][unheated], "left out, as unheated.", "als unbeheizt ausgelassen.")
    if rows["count"].notna().any():
        notes.about_rows(
            rows["line"][rows["count"].isna() & ~unheated],
            "no count, so one building each.",
            "ohne Anzahl, daher je ein Gebäude.",
        )
    rows = rows[~unheated & (rows["count"] != 0)].reset_index(drop=True)
    if rows.empty:
        raise InputError("has no heated building")
    rows["count"] = rows["count"].fillna(1)
    rows["sector"] = rows["use"].map(read_table("town/uses")["sector"]).fillna("Homes")
    _areas(rows, set(AREAS) if areas == "row" else set() if areas else totals, notes)
    _kinds(rows, notes)
    _fill_areas(rows, notes)
    _question_areas(rows, notes, is_settled=bool(areas))
    per_building = rows["count"].where(~rows["is_total"], 1)
    factors: dict[str, Any] = {"m2": rows["area_m2"], "row": 1, "": per_building}
    rows["bill_kwh"] *= factors[rows["bill_per"].iloc[0]]
    notes.about_rows(
        rows["line"][(per_building > 1) & rows["bill_kwh"].notna() & (rows["bill_per"] == "")],
        "the bill is taken as that of one building, like the area. 'Total' or 'gesamt' in its "
        "heading makes it the whole row's.",
        "der Verbrauch gilt wie die Fläche je Gebäude; mit „gesamt“ im Spaltenkopf je Zeile.",
    )
    _states(rows, notes)
    _carriers(rows, notes)
    _districts(rows, notes)
    return rows


def _areas(rows: pd.DataFrame, totals: set[str], notes: Notes) -> None:
    """Homes count by living area, other buildings by net floor area."""
    is_home, net = rows["sector"] == "Homes", GIVEN["net_per_gross_area"]
    living = np.where(is_home, 1 / GIVEN["usable_per_living_area"], 1)
    factors: list[Any] = [1, living, living, net * living, net * living * rows["storeys"]]
    rows["area_m2"], rows["is_total"] = np.nan, bool(totals)
    sources = list(zip(AREAS, factors, strict=True))
    # The living area of a school is its caretaker's flat.
    for who, order in ((is_home, sources), (~is_home, [*sources[1:4], sources[0], sources[4]])):
        for field, factor in order:
            area_m2 = rows[field] * factor * (1 if field in totals else rows["count"])
            takes = who & rows["area_m2"].isna() & (area_m2 > 0)
            rows.loc[takes, "area_m2"], rows.loc[takes, "is_total"] = area_m2, field in totals
            if field in _AREA_NAMES and who is is_home:
                notes.about_rows(
                    rows["line"][takes],
                    "the living area is taken as the {name}{net} over {ratio} (GEG § 82, which "
                    "gives 1.35 for a house with a heated cellar).",
                    "die Wohnfläche ist angenommen als {name}{net} durch {ratio} (GEG § 82; 1,35 "
                    "bei einem Haus mit beheiztem Keller).",
                    name=_AREA_NAMES[field],
                    net=Text(", times {x},", ", mal {x},", x=net) if field in _GROSS else "",
                    ratio=GIVEN["usable_per_living_area"],
                )
            elif field in _GROSS:
                notes.about_rows(
                    rows["line"][takes],
                    "the net floor area is taken as the {name}, times {net}.",
                    "die Nettogrundfläche ist angenommen als {name}, mal {net}.",
                    name=_AREA_NAMES[field],
                    net=net,
                )
    if rows["area_m2"].isna().all():
        raise InputError("no row has a floor area; a footprint needs a column of storeys too")


def _kinds(rows: pd.DataFrame, notes: Notes) -> None:
    is_open = rows["use"].isin(["", "home"])
    is_large = rows["area_m2"] / rows["count"] > GIVEN["largest_house_m2"]
    flats = rows["flats"] / rows["count"].where(rows["is_total"], 1)
    guess = np.where((flats > 2) | (is_large & ~(flats > 0)), FLATS, HOUSE)
    rows["kind"] = rows["use"].where(rows["sector"] == "Homes", OTHER).where(~is_open, guess)
    other = rows[rows["kind"] == OTHER]
    notes.about_rows(
        rows["line"][is_open],
        "no building type, so a home: a house up to two flats or else {m2:g} m², above that a "
        "block of flats.",
        "ohne Gebäudetyp, daher Wohngebäude: bis zwei Wohnungen oder sonst {m2:g} m² Ein- oder "
        "Zweifamilienhaus, darüber Mehrfamilienhaus.",
        m2=GIVEN["largest_house_m2"],
    )
    notes.about_rows(
        other["line"],
        "non-residential ({words}), with the catalogue's heat for the use and age, and the BDEW "
        "profile of trade and services. Industry has process heat only through a bill.",
        "Nichtwohngebäude ({words}), mit dem Kennwert des Technikkatalogs und dem BDEW-Profil für "
        "GHD. Prozesswärme der Industrie zählt nur mit einem Verbrauchswert.",
        words=_quoted(other["use_word"]),
    )


def _fill_areas(rows: pd.DataFrame, notes: Notes) -> None:
    each, lacking = rows["area_m2"] / rows["count"], rows["area_m2"].isna()
    usual = each.groupby(rows["kind"]).transform("median").fillna(each.median())
    rows["area_m2"] = rows["area_m2"].fillna(usual * rows["count"])
    say = notes.warn_of_rows if lacking.mean() > 0.1 else notes.about_rows
    say(
        rows["line"][lacking],
        "no floor area, so the median of the register's buildings of that kind.",
        "ohne Fläche, daher der Median der Gebäude dieser Art.",
    )


def _question_areas(rows: pd.DataFrame, notes: Notes, is_settled: bool) -> None:
    each, lines = rows["area_m2"] / rows["count"], rows["line"]
    is_tiny, is_large = each < _SMALLEST_M2, each > rows["kind"].map(_LARGE_M2)
    if (wrong := (each > _LARGEST_M2) | (is_tiny & (is_tiny.mean() > 0.5))).any():
        raise InputError(
            f"row {listed(lines[wrong])}: no building has {each[wrong].iloc[0]:,.6g} m². Check the "
            "unit and the decimal mark, and whether the area is of one building or of the row"
        )
    is_group = (rows["count"] > 1) & ~rows["is_total"] & (not is_settled)
    is_sum = is_group & is_large & (each / rows["count"] >= _SMALLEST_HOME_M2)
    as_each_m2, as_whole_m2 = rows["area_m2"].sum(), rows["area_m2"].where(~is_group, each).sum()
    houses = is_group & (rows["kind"] == HOUSE)
    if houses.any() and is_sum[houses].all():
        first = int(houses.argmax())
        raise InputError(
            f"row {lines[first]}: are these {rows['count'][first]:,.0f} single-family houses of "
            f"{each[first]:,.0f} m² each? The town has {as_each_m2:,.0f} m² if areas are of "
            f"one building, and {as_whole_m2:,.0f} m² if they are of the whole row. Add `-p "
            "areas building` or `-p areas row`, or head the column 'Total area' or "
            "'Gesamtwohnfläche'"
        )
    notes.warn_of_rows(
        lines[is_sum],
        "the area is very large for one building, but is read so: the town has {each:,.0f} m². If "
        "areas are of whole rows, it has {whole:,.0f} m²; `-p areas row` or `building` settles it.",
        "die Fläche ist sehr groß für ein Gebäude, gilt aber so: zusammen {each:,.0f} m². Als "
        "Summen je Zeile wären es {whole:,.0f} m²; `-p areas row` oder `building` legt es fest.",
        each=as_each_m2,
        whole=as_whole_m2,
    )
    notes.warn_of_rows(
        odd := lines[(is_large & ~is_sum & (rows["kind"] == HOUSE)) | is_tiny],
        "a building under {low} m², or a single-family house over {high} m². Check row {rows}.",
        "Gebäude unter {low} m² oder Einfamilienhaus über {high} m². Bitte Zeile {rows} prüfen.",
        low=_SMALLEST_M2,
        high=_LARGE_M2[HOUSE],
        rows=listed(odd),
    )


def _states(rows: pd.DataFrame, notes: Notes) -> None:
    has_u = rows.filter(regex="^u_").notna().all(axis="columns")
    is_open = (rows["state"] == "") & ~has_u & (rows["kind"] != OTHER)
    lacks_year = rows["year"].isna() & (is_open | (rows["kind"] == OTHER))
    rows.loc[has_u & (rows["state"] == "") & (rows["kind"] != OTHER), "state"] = "unrefurbished"
    notes.about_rows(
        rows["line"][is_open],
        "no state of refurbishment, so the mean state of German homes of that age is assumed. A "
        "single house may need half or one and a half times as much.",
        "ohne Sanierungsstand, daher ist der mittlere Zustand der Baualtersklasse angenommen. Ein "
        "einzelnes Haus kann die Hälfte oder das Anderthalbfache brauchen.",
    )
    notes.about_rows(
        rows["line"][lacks_year],
        "no age, so {year:.0f} is assumed.",
        "ohne Baujahr, daher ist {year:.0f} angenommen.",
        year=GIVEN["usual_year"],
    )


def _carriers(rows: pd.DataFrame, notes: Notes) -> None:
    unknown = rows[rows["heating"] == "unknown"]
    hydrogen = (rows["heating"] == "hydrogen") | (rows["planned_heating"] == "hydrogen")
    notes.about_rows(
        unknown["line"],
        "the carrier is unknown ({words}). It is shown as such, with the efficiency and emissions "
        "of a gas boiler. Valid: {valid}.",
        "der Energieträger ist unbekannt ({words}) und wird so ausgewiesen, mit Wirkungsgrad und "
        "Emissionen eines Gaskessels.",
        words=_quoted(unknown["heating_word"]),
        valid=VALID["heating"],
    )
    notes.about_rows(
        rows["line"][hydrogen],
        "hydrogen (Wasserstoff) is burnt in a gas boiler, and counts as grey today and as green "
        "from 2030.",
        "Wasserstoff wird im Gaskessel verbrannt und gilt heute als grau, ab 2030 als grün.",
    )


def _districts(rows: pd.DataFrame, notes: Notes) -> None:
    """Districts that would show the bills or places of too few buildings are pooled."""
    if (rows["district"] == "").all():
        return
    notes.about_rows(
        rows["line"][rows["district"] == ""],
        "no district, so shown as '{name}'. An empty or merged cell does not repeat the one above.",
        "ohne Gebiet, daher eigens ausgewiesen. Leere oder verbundene Zellen übernehmen nichts.",
        name=_NO_DISTRICT,
    )
    rows["district"] = rows["district"].replace("", _NO_DISTRICT)
    sizes = rows.groupby("district")["count"].sum().sort_values(kind="stable")
    if rows[["bill_kwh", "east_m"]].isna().all(axis=None) or sizes.iloc[0] >= FEWEST:
        return
    pooled = sizes.index[(sizes < FEWEST) | (sizes.cumsum() - sizes < FEWEST)]
    moved = rows["district"].isin(pooled)
    rows.loc[moved, "district"] = _OTHER_DISTRICTS
    notes.about_rows(
        rows["line"][moved],
        "pooled as '{name}', so that no district shows fewer than five buildings: {names}.",
        "als „Kleine Gebiete“ zusammengefasst, damit keines unter fünf Gebäude zeigt: {names}.",
        name=_OTHER_DISTRICTS,
        names=_quoted(pd.Series(pooled)),
    )


def _quoted(words: pd.Series) -> str:
    return listed(repr(word) for word in words.unique())
