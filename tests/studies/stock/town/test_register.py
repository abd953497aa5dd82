from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from koppel import InputError
from koppel.studies.stock.town import EXAMPLE, read_register, read_town
from koppel.studies.stock.town._1_register import _words
from koppel.studies.stock.town._1_register._coordinates import to_degrees, to_utm

TYPED = Path(__file__).with_name("typed")


def typed(name, **options):
    return read_register(TYPED / f"town-{name}.csv", **options)


def said(register, *words):
    """The one note that has all these words."""
    (note,) = (note for note in register.notes if all(word in note for word in words))
    return note


def test_a_table_of_groups_reads_as_it_does_for_the_engine():
    rows, blocks = read_register(EXAMPLE).rows, read_town(EXAMPLE)[0]
    assert rows["area_m2"].tolist() == [b.count * b.living_area_m2 for b in blocks]
    assert rows["heating"].tolist() == [b.heating for b in blocks]
    assert rows["planned_heating"].tolist() == [b.planned_heating or "" for b in blocks]


def test_areas_of_whole_blocks_are_questioned(register):
    with pytest.raises(InputError, match=r"6 single-family houses of 840 m².*245,040.*12,840"):
        typed("block")
    assert typed("block", areas="row").rows["area_m2"].sum() == 12_840
    assert typed("block", areas="building").rows["area_m2"].sum() == 245_040
    rows = register("Typ;Gesamtwohnfläche;Anzahl;Heizung;Verbrauch", "EFH;840;6;Gas;99000").rows
    assert (rows["area_m2"][0], rows["bill_kwh"][0]) == (840, 99_000)
    flats = typed("waermenetz")
    assert flats.rows["heating"][0] == "gas_network"
    assert said(flats, "240,000", "12,000").startswith("Warning")


@pytest.mark.parametrize(
    ("name", "count", "area_m2", "note"),
    [
        ("count-thousands", 1000, 140_000, "thousands"),
        ("raw", 1, 140, "mean state"),
        ("notype", 1, 140, "no building type"),
        ("nutz", 1, 140 / 1.2, "GEG § 82"),
        ("units-row", 1, 140, None),
        ("foot", 1, 140, "line of text"),
    ],
)
def test_ordinary_tables(name, count, area_m2, note):
    register = typed(name)
    (row,) = register.rows.to_dict("records")
    assert (row["count"], row["area_m2"]) == (count, approx(area_m2))
    assert (row["kind"], row["heating"]) == ("single-family", "gas_boiler")
    assert said(register, "1 row", note) if note else not register.notes


def test_the_usual_words_and_how_the_odd_ones_were_treated():
    register = typed("words")
    rows = register.rows
    assert "".join(rows["kind"].str[0]) == "ssmmnsssssm"
    assert rows["state"].tolist()[7:] == [
        "unrefurbished",
        "refurbished",
        "EnEV 2009",
        "refurbished",
    ]
    assert rows["heating"].tolist() == [
        *("gas_boiler", "lpg", "unknown", "pellet_boiler", "pellet_boiler", "electric_heating"),
        *("coal", "gas_network", "hydrogen", "electric_heating", "modern_air_heat_pump"),
    ]
    assert (
        said(register, "NWG")
        and said(register, "unbekannt", "Valid")
        and said(register, "Wasserstoff")
    )
    planner = typed("planner")
    assert planner.rows["count"].tolist() == [1] * 40
    assert said(planner, "no. 18", "NWG") and said(planner, "no. 5", "unbekannt")
    assert said(planner, "39 rows", "state")


def test_unknown_words_are_listed_once_and_a_file_settles_them(register, tmp_path):
    lines = ["Art;Fläche;Heizung", *["Kate;90;Gass"] * 300, "Kate;90;Torf"]
    with pytest.raises(InputError) as error:
        register(*lines)
    assert str(error.value).count("'Gass'") == 1
    assert "row 2 and 299 more: unknown heating 'Gass'. Did you mean 'gas'?" in str(error.value)
    words = tmp_path / "words.csv"
    words.write_text("Wort;Bedeutung\nGass;Erdgas\ntorf;coal\nKate;EFH saniert\nArt;type\n")
    rows = register(*lines, words_file=words).rows
    assert rows["heating"].value_counts().to_dict() == {"gas_boiler": 300, "coal": 1}
    assert set(rows["state"]) == {"refurbished"}
    words.write_text("word,meaning\nGass,gaz\n")
    with pytest.raises(InputError, match="unknown meaning 'gaz'"):
        register(*lines, words_file=words)


@pytest.mark.parametrize("column", ["Sanierung", "Sanierungsstand", "Gebäudetyp", "Baujahr"])
def test_a_sign_is_not_taken_for_an_empty_cell(register, column):
    with pytest.raises(InputError, match=r"row 2: unknown .* '✓'"):
        register(f"Fläche;Heizung;{column}", "100;Gas;✓", "100;Gas;-")


def test_a_sign_can_be_given_a_meaning(register, tmp_path):
    (words := tmp_path / "words.csv").write_text("word;meaning\n✓;yes\n✗;no\n", "utf-8")
    empty = ["", "?", "…", "\N{MINUS SIGN}", "\N{HYPHEN}"]
    lines = ["Fläche;Heizung;Sanierung", *(f"100;Gas;{sign}" for sign in ("✓", "✗", *empty))]
    rows = register(*lines, words_file=words).rows
    assert rows["planned_standard"].tolist() == ["refurbished", "no", *[""] * len(empty)]


def test_system_and_carrier_complete_each_other(register):
    rows = ["Zentralheizung;Heizöl", "Wärmepumpe;Strom", "Gas-Brennwertkessel;", ";Strom", ";"]
    read = register("Fläche;Heizungsart;Energieträger", *(f"100;{row}" for row in rows))
    expected = ["oil_boiler", "modern_air_heat_pump", "gas_boiler", "electric_heating", "unknown"]
    assert read.rows["heating"].tolist() == expected
    with pytest.raises(InputError, match="unknown heating 'Split'"):
        register("Fläche;Heizungsart;Energieträger", "100;Split;Strom")


@pytest.mark.parametrize(
    ("word", "year"),
    [
        *[("1965", 1965), ("1.965", 1965), ("1958-1968", 1963), ("1949 bis 1957", 1953)],
        *[("1958-68", 1963), ("1995-01", 1998)],
        *[("vor 1919", 1918), ("nach 2009", 2010), ("2020 und später", 2020)],
        *[("E", 1963), ("1910 / 1995", 1910), ("65", None), ("19650", None), ("alt", None)],
    ],
)
def test_ages(word, year):
    assert _words.year(word) == year


@pytest.mark.parametrize("words", ["EFH Neubau", "Neubau EFH", "Neubau-Einfamilienhaus"])
def test_type_and_state_in_either_order(words):
    assert _words.building(words)[:2] == ("single-family", "EnEV 2009")


def test_any_floor_area(register):
    read = register(
        "Nutzung;Wohnfläche;NGF;BGF;Grundfläche;Geschosse;Heizung",
        *("Wohnhaus;100;999;;;;Gas", "Wohnhaus;;120;;;;Gas", "Wohnhaus;;;240;;;Gas"),
        *("Wohnhaus;;;;120;3;Gas", "Schule;80;900;;;;Gas", "Garage;;;;20;1;", "Wohnhaus;;;;;;Gas"),
    )
    assert read.rows["area_m2"].tolist() == approx([100, 100, 170, 255, 900, 100])
    assert said(read, "no. 7", "unheated") and said(read, "no. 8", "median")


@pytest.mark.parametrize(
    ("headings", "cells", "kwh"),
    [
        ("Verbrauch [MWh/a]", "18,5", 18_500),
        ("Verbrauch in kWh/(m²a)", "150", 15_000),
        ("verbrauch_kwh_2023", "18000 kWh", 18_000),
        ("Verbrauch 2021;Verbrauch 2022;Verbrauch 2023", "10000;0;20000", 15_000),
        ("Gasverbrauch;Fernwärmeverbrauch;Stromverbrauch", "9000;;3000", 9000),
        ("Verbrauch (kWh Hs)", "10000", 9030),
        ("Gasverbrauch (kWh Hs);Ölverbrauch (kWh Hi)", "10000;", 9030),
        ("Verbrauch [m³]", "1800", 18_000),
        ("Erdgas in m3/a;Heizöl l/a", "1800;", 18_000),
        ("Verbrauch 2022;Einheit;Verbrauch 2023;Einheit", "1000;cbm;20;MWh", 15_000),
        ("Verbrauch;Verbrauch 2045", "9000;4000", 9000),
    ],
)
def test_bills(register, headings, cells, kwh):
    rows = register(f"Fläche;Heizung;{headings}", f"100;Gas;{cells}").rows
    assert rows["bill_kwh"][0] == approx(kwh)


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("Verbrauch [€]", "1800", "needs kWh or MWh"),
        ("Verbrauch [l]", "1800", "row 2.*l has no calorific value for this heating"),
        ("Verbrauch;Einheit", "1800;", "its unit '' is none of"),
        ("Verbrauch;Einheit", "1800;Ster", "its unit 'Ster' is none of"),
        ("Verbrauch [kWh];Einheit", "1800;m³", "the heading's unit is not the row's"),
        ("Verbrauch [kWh];Verbrauch [m³]", "18000;1800", "two bills"),
        ("Verbrauch", "18.000", "decimal mark or a thousands"),
        ("Verbrauch", "-5", "row 2, column 'Verbrauch'.*negative"),
        ("Anzahl", "2,5", "no whole number"),
        ("Anzahl", "#BEZUG!", "is no number"),
        ("U Wand", "40", "no U-value"),
        ("Heizung gepland", "Holz", "is the column 'Heizung gepland' planned_heating"),
        ("Heizung 2030;Heizung 2040", "Holz;Fernwärme", "second change"),
        ("Heizung", "Holz", "two columns give heating"),
        ("Rechtswert;Hochwert", "4416000;5708000", "Gauss-Krüger"),
        ("x;y", "400000;5700000", "7.6° E in UTM zone 32.*13.6° E"),
        ("x;y", "2,35;48,85", "do not lie in Germany"),
    ],
)
def test_doubt_refuses(register, headings, cells, message):
    with pytest.raises(InputError, match=message):
        register(f"Fläche;Heizung;{headings}", f"100;Gas;{cells}")


def test_bills_in_litres_cubic_metres_and_tonnes(register):
    rows = ["Öl;2400;l", "Öl;2000;Liter", "Gas;1800;m³", "Gas;20;MWh", "Flüssiggas;1000;l"]
    lines = (f"140;{row}" for row in [*rows, "Pellets;4;t", "Öl;;"])
    read = register("Fläche;Heizung;Verbrauch;Einheit", *lines, gas_bills="gross")
    kwh = [24_000, 20_000, 18_000, 18_060, 6570, 20_000, np.nan]  # a m³ is net already
    assert read.rows["bill_kwh"].tolist() == approx(kwh, nan_ok=True)
    assert "10 kWh/l" in said(read, "2 rows", "oil").de
    below = register("Fläche;Heizung;Verbrauch", "m²;;l/a", "140;Öl;2000")
    assert below.rows["bill_kwh"][0] == 20_000


@pytest.mark.parametrize("heading", ["Gasverbrauch", "Wärmeverbrauch"])
def test_gas_or_heat_is_not_a_heat_pumps_electricity(register, heading):
    read = register(f"Fläche;Heizung;{heading}", "140;Wärmepumpe;9000", "140;Gas;20000")
    assert read.rows["bill_kwh"].tolist() == approx([np.nan, 20_000], nan_ok=True)
    assert said(read, "Warning", "no. 2", "another energy")


def test_totals_are_no_buildings_and_buildings_no_totals(register):
    head, houses = "Ortsteil;Fläche;Heizung;Dämmung", ["Nord;140;Gas;gesamt", "Nord;160;Gas;"]
    totals = [f"{label};300;;" for label in ("Summe Nord", "Nord Ergebnis", "Gesamtergebnis")]
    read = register(head, *houses, *totals, "Gesamtschule;900;;", ";100;Öl;")
    assert read.rows["area_m2"].tolist() == [140, 160, 900, 100]
    assert said(read, "3 rows", "total") and said(read, "no. 8", "no district")
    with pytest.raises(InputError, match="row 4: its area is the sum"):
        register(head, *houses, ";300;;")
    twice = register("ID;Fläche;Heizung", "a;140;Gas", "b;140;Gas", "a;140;Gas")
    assert said(twice, "Warning", "no. 4", "same ID")


def test_brackets_can_change_what_a_heading_means(register):
    head = "Fläche (Grundstück);Fläche [m² BGF];Baujahr (Kessel);Baujahr Gebäude;Anzahl (Bewohner)"
    (row,) = register(f"{head};Heizung", "800;240;2015;1950;4;Gas").rows.to_dict("records")
    assert (row["area_m2"], row["year"], row["count"]) == (approx(170), 1950, 1)
    assert said(register("Fläche;Nutzfläche;Heizung", "800;150;Gas"), "Warning", "plot")


def test_the_carrier_says_which_gas_and_which_heat_pump(register):
    rows = ["Gasheizung;Flüssiggas", "Gaskessel;Biomethan", "Wärmepumpe;Erdwärme", "Ölkessel;Gas"]
    read = register("Fläche;Heizungsart;Energieträger", *(f"100;{row}" for row in rows))
    expected = ["lpg", "biogas", "modern_ground_heat_pump", "oil_boiler"]
    assert read.rows["heating"].tolist() == expected
    assert said(read, "Warning", "1 row (no. 5)", "different fuels")


def test_both_readers_give_a_count_no_decimals(register, tmp_path):
    blocks, notes = read_town(TYPED / "town-count-thousands.csv")
    assert blocks[0].count == 1000 and "read as 1000" in notes[-1]
    head = "Typ;Fläche;Anzahl;Heizung;U Wand"
    for counts, right in ((("2.500", "3"), [2500, 3]), (("1.000", "2.000"), [1, 2])):
        read = register(head, *(f"1;140;{count};Gas;0.24" for count in counts))
        blocks, notes = read_town(tmp_path / "town.csv")
        assert read.rows["count"].tolist() == [block.count for block in blocks] == right
    assert said(read, "Warning", "write 1000") and "write 1000" in notes[-1]


def test_a_table_of_groups_runs_without_the_columns_that_cannot_be_used(register):
    read = register("Typ;Fläche;Anzahl;Heizung;Verbrauch (Euro);Länge;Breite", "1;140;2;Öl;900;9;8")
    assert said(read, "Warning", "Euro") and said(read, "Warning", "Länge")
    assert read.rows["bill_kwh"].isna().all() and read.utm_zone is None


def test_a_column_of_refurbishment_is_todays_state_or_the_plan(register):
    head = "Fläche;Heizung;Sanierung"
    today = register(head, "100;Gas;teilsaniert", "-;-;", "100;Gas;saniert")
    assert today.rows["state"].tolist() == ["partly refurbished", "refurbished"]
    plan = register(head, "100;Gas;ja", "100;Gas;nein")
    assert plan.has_plan and not today.has_plan and said(plan, "Warning", "read as the plan")
    dated = register("Fläche;Heizung;Heizung Zieljahr;Umstellungsjahr", "100;Gas;WP;2032").rows
    assert register("Fläche;Heizung (Ist);Heizung (Soll)", "100;Gas;WP").has_plan
    assert (dated["planned_heating"][0], dated["end"][0]) == ("modern_air_heat_pump", 2032)


def test_every_style_gives_the_same_rows(table, file, tmp_path):
    columns = ["district", "year", "kind", "area_m2", "heating", "bill_kwh", "east_m", "north_m"]
    right = read_register(file).rows[columns]
    with pd.ExcelWriter(
        tmp_path / "a.xlsx",
        engine="xlsxwriter",
        engine_kwargs={"options": {"strings_to_formulas": False}},
    ) as book:
        table.to_excel(book, sheet_name="Gebäude", index=False, startrow=3, startcol=1)
        book.sheets["Gebäude"].write(0, 0, "Wärmekataster, Stand 2026")
        book.sheets["Gebäude"].write_row(len(table) + 4, 1, ["Summe", "", "", 99_999])
    east, north = table["Ostwert"], table["Nordwert"]
    table = table.drop(columns=["Ostwert", "Nordwert"])
    longitude, latitude = to_degrees(east.to_numpy(), north.to_numpy(), 32)
    table.assign(lat=latitude, lon=longitude).to_csv(tmp_path / "b.csv")
    table.assign(X=north, Y=32e6 + east).to_csv(tmp_path / "c.csv", sep="\t", index=False)
    for name in ("a.xlsx", "b.csv", "c.csv"):
        rows = read_register(tmp_path / name).rows[columns]
        pd.testing.assert_frame_equal(rows, right, check_dtype=False, rtol=1e-8)


@pytest.mark.parametrize(
    ("zone", "degrees", "metres"),
    [  # by PROJ
        (32, (10.79, 51.5), (624244.276, 5706948.259)),
        (33, (14.98, 51.15), (498601.138, 5666505.860)),
        (32, (13.4, 48.57), (824548.831, 5389008.579)),
    ],
)
def test_utm(zone, degrees, metres):
    assert to_utm(*degrees, zone) == approx(metres, abs=0.002)
    assert to_degrees(*metres, zone) == approx(degrees, abs=1e-7)


@settings(max_examples=15)
@given(st.lists(st.integers(400, 99_000), min_size=1, max_size=5), st.sampled_from(",."))
def test_areas_with_either_mark_and_thousands(tmp_path_factory, tenths, mark):
    marks = str.maketrans(",.", ".,") if mark == "," else {}
    lines = [f"{value / 10:,.1f} m²;Gas".translate(marks) for value in tenths]
    path = tmp_path_factory.getbasetemp() / "marks.csv"
    path.write_text("\n".join(["Fläche;Heizung", *lines]), encoding="utf-8")
    assert read_register(path).rows["area_m2"].tolist() == approx(np.divide(tenths, 10))
