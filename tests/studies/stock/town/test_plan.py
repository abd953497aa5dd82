import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from demandlib import bdew
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from koppel import InputError
from koppel.data.heat_load import _trade_heat
from koppel.data.reference_years import reference_year
from koppel.studies.stock import simulate
from koppel.studies.stock.climate.sites import Site
from koppel.studies.stock.dwellings.households import Usage
from koppel.studies.stock.town import (
    EXAMPLE,
    Plan,
    PlanReport,
    heat_plan,
    read_register,
    read_town,
    town_scenario,
)
from koppel.studies.stock.town._3_plan._map import shown_rows
from koppel.studies.stock.town._4_report._balance import balance, heat_by_system
from koppel.studies.stock.town._4_report._findings import changes_nothing, on_the_plan
from koppel.studies.stock.town._4_report._tables import indicators

TYPED = Path(__file__).with_name("typed")
PLAN = Plan(
    refurbishment_rate=0.01,
    network_share=0.4,
    heat_pump_share=0.35,
    biomethane_share=0.5,
    network_today="Erdgas=70, Abwärme=30",
    network_2040="heat pump 0,8; wood 0,2",
)


def typed(name, plan=None, **options):
    return heat_plan(read_register(TYPED / f"town-{name}.csv", **options), plan)


@pytest.fixture(scope="module")
def town(file):
    return heat_plan(read_register(file), PLAN)


@pytest.fixture(scope="module")
def report(town):
    return PlanReport(town, town.peaks(), town.costs(), town.options())


def test_the_weighted_archetypes_give_what_the_engine_gives_for_each_group():
    ours = balance(heat_plan(read_register(EXAMPLE)), 0.4, 0.4)
    site = Site(name="Town", station="Kassel", share=1)
    for state in ("today", "plan"):
        scenario = town_scenario(read_town(EXAMPLE)[0], site, state, grid_kg_per_kwh=0.4)
        engine = simulate(scenario.replace(sites=[site], usage=Usage().average())).summary()
        for key, theirs in {
            "heat_gwh": "heat_demand_twh",
            "peak_heat_mw": "peak_heat_gw",
            "grid_gwh": "plants_twh",
            "peak_grid_mw": "peak_plant_gw",
            "co2_kt": "co2_mt",
        }.items():
            assert ours[state.capitalize()][key] == approx(1000 * engine[theirs], rel=0.015)


def test_the_balance_leaves_out_the_fuel_of_exported_power(register):
    flats = register("Typ;Fläche;Anzahl;Heizung", "5;500;100;engine_network")
    exports_all, uses_all = (heat_plan(flats, household_mwh=mwh) for mwh in (0, 1e6))
    today = balance(exports_all, 0.4, 0.4)["Today"]
    assert today["fuel_gwh"] == approx(today["heat_gwh"] / 0.9)  # as if from its boiler
    burnt_gwh = uses_all.accounts.query("year == 2025")["burnt_mwh"].sum() / 1000
    assert balance(uses_all, 0.4, 0.4)["Today"]["fuel_gwh"] == approx(burnt_gwh)
    assert burnt_gwh > 1.2 * today["fuel_gwh"]


def test_billed_totals_are_met(town, table, report):
    billed = table.groupby("Energieträger")["Verbrauch [kWh/a]"].sum() / 1e6
    today = report.tables()["final-energy"]["Today"]
    assert today["Natural gas"] == approx(billed["Erdgas"])
    assert today["District heat"] == approx(billed["Fernwärme"])
    assert indicators(typed("metered"))["final_mwh"][2025] == approx(16)
    bills = pd.read_csv(TYPED / "town-planner.csv", sep=";", encoding="cp1252").iloc[:, -1]
    assert indicators(typed("planner"))["final_mwh"][2025] == approx(bills.sum() / 1000)


def test_implausible_bills_are_listed_and_impossible_ones_refused(register):
    rows = [f"1965;140;Gas;{kwh}" for kwh in (24_000, 900, 20_000, 150_000, 26_000)]
    town = heat_plan(register("Baujahr;Fläche;Heizung;Verbrauch", *rows))
    assert any("2 rows (no. 3, 5): the bill is implausible" in note for note in town.notes)
    with pytest.raises(InputError, match="Check the unit"):
        heat_plan(register("Baujahr;Fläche;Heizung;Verbrauch", "1965;140;Gas;24"))


def test_totals_by_carrier_sector_and_district_agree(report):
    tables, by_district = report.tables(), report.tables(by_district=True)
    total = tables["indicators"].loc["Final energy, GWh"].to_numpy()
    assert tables["final-energy"].drop("Total").sum().to_numpy() == approx(total)
    assert tables["sectors"].xs("Total", level=1).sum().to_numpy() == approx(total)
    assert set(tables["sectors"].index.get_level_values(0)) == {
        "Homes",
        "Trade and services",
        "Industry",
    }
    emitted = tables["emissions"].drop("Total", level=1).sum().to_numpy()
    assert emitted == approx(tables["indicators"].loc["Emissions, kt"].to_numpy())
    shares = tables["renewables"]
    assert shares.drop("Total").sum().to_numpy() == approx(shares.loc["Total"].to_numpy())
    assert shares.loc["Total"].tolist() == approx(tables["indicators"].iloc[5].tolist())
    for name in ("final-energy", "sectors", "emissions", "heatings", "peaks", "costs"):
        summed = by_district[name].groupby(tables[name].index.names).sum()
        assert summed.loc[tables[name].index].to_numpy() == approx(tables[name].to_numpy())
    assert tables["heatings"].loc["Total"].tolist() == approx([400] * 5)


def test_a_finding_has_at_most_three_figures_and_the_first_gives_todays_energy(report):
    findings, german = report.findings(), report.german()
    for text in (*findings, *(german[finding] for finding in findings)):
        assert len(re.findall(r"(?<![\w.,])(?!2045)\d[\d.,]*", text)) <= 3, text
    assert f"**{report.summary()['today_final_energy_gwh']:.1f} GWh**" in findings[0]
    assert f"test reference year of {report._town.station}" in findings[0]
    assert "400 heated buildings" in findings[1]


def test_the_hours_add_up_to_the_accounts(town):
    for year in (2025, 2035, 2045):
        book, mwh = town.accounts.query("year == @year"), town.hourly(year).sum()
        power = book["input_mwh"][book["source"].isin(["heat_pump", "electricity"])].sum()
        assert mwh["Heat pump"] + mwh["Heating rod"] == approx(power)
        assert mwh["Households"] == approx(town.household_mwh)


def test_the_plan_reaches_its_shares_evenly(town):
    area = town.stock.pivot_table("area_m2", "heating", "year", "sum")
    shares = area / area.sum()
    assert shares[2045][["gas_network", "modern_air_heat_pump"]].tolist() == approx([0.4, 0.35])
    assert shares[2035].to_numpy() == approx(shares[[2025, 2045]].mean(axis=1).to_numpy())
    insulated = town.stock.groupby("year")["insulated_m2"].sum() / area.sum()
    assert insulated.tolist() == approx([0, 0.05, 0.1, 0.15, 0.2])
    with pytest.raises(InputError, match="would have to switch, but only"):
        heat_plan(town.register, Plan(heat_pump_share=1))


def test_a_house_by_hand(register):
    lines = "Typ;Fläche;Heizung;Verbrauch;Heizung 2035;Heizung 2040", "1;140;Öl;25000;Öl;Holz"
    town = heat_plan(register(*lines))
    sums, wood_mwh = indicators(town), 25 * 0.88 / 0.85
    assert sums["final_mwh"].tolist() == approx([25, 25, 25, wood_mwh, wood_mwh])
    assert sums["co2_t"][[2025, 2045]].tolist() == approx([25 * 0.31, wood_mwh * 0.02])
    assert sums["renewable_share"].tolist() == approx([0, 0, 0, 1, 1])
    eur = town.costs("oil 100", co2_eur_per_t=50).loc[2025].iloc[0]
    assert (eur["energy"], eur["co2"]) == approx((2500, 25 * 0.31 * 50))
    assert eur["plant"] == approx(7100 * (0.0736 + 0.03), rel=0.01)  # the catalogue's 10 kW boiler
    with pytest.raises(InputError, match="prices: gas needs €/MWh"):
        town.costs("gas 11")


def test_non_residential_buildings_have_the_catalogues_heat_and_the_bdew_profile(register):
    town = heat_plan(register("Nutzung;Baujahr;NGF;Heizung", "Schule;1970;1000;Gas"))
    assert indicators(town)["delivered_mwh"][2025] == approx(161, rel=0.001)
    air_c = reference_year("Kassel").frame["temp_air"]
    theirs = bdew.HeatBuilding(
        pd.date_range("2017", periods=8760, freq="h"),
        temperature=pd.Series(np.roll(air_c, 1)),
        shlp_type="GHD",
        wind_class=1,
        building_class=0,
        annual_heat_demand=1,
    ).get_bdew_profile()
    ours = town.hourly(2025)["Heat"].to_numpy()
    assert ours / ours.sum() == approx(_trade_heat(air_c) / _trade_heat(air_c).sum())
    assert np.corrcoef(np.roll(ours, 1)[:1900], theirs[:1900])[0, 1] > 0.98  # in winter time


def test_a_column_is_a_plan_and_one_that_changes_nothing_says_so(register):
    town = typed("plancol")
    sums = balance(town, 0.4, 0.1)
    assert sums["Plan"]["fuel_gwh"] == 0 and not town.is_example and not changes_nothing(town)
    assert (1000 * sums.loc["co2_kt", ["Today", "Plan"]]).tolist() == approx([18.6, 2.8], rel=0.06)
    assert changes_nothing(heat_plan(register("Fläche;Heizung;Heizung 2045", "140;Gas;Erdgas")))
    assert changes_nothing(typed("raw", Plan(heat_pump_share=0)))
    example = typed("raw")
    assert any("example path" in note for note in on_the_plan(example))
    assert indicators(example)["on_gas"].tolist() == approx([1, 0.75, 0.5, 0.25, 0])
    assert indicators(typed("block", areas="row"))["delivered_mwh"][2025] == approx(2389, rel=0.02)


def test_the_networks_supply():
    gas = typed("network-plan")
    assert any("Warning" in note and "WPG § 29" in note for note in on_the_plan(gas))
    assert gas.accounts.query("year == 2045")["burnt_mwh"].sum() == approx(3773, rel=0.02)
    green = typed(
        "network-plan", Plan(network_2030="gas 50, Abwärme 50", network_2040="waste heat")
    )
    assert not any("WPG" in note for note in on_the_plan(green))
    assert indicators(green)["green_network_share"].tolist() == approx([0, 0.5, 0.75, 1, 1])
    assert indicators(green)["co2_t"][2045] == approx(green.hourly(2045)["Heat"].sum() * 0.035)
    for text, message in (("gas 70", "add up to 70"), ("peat", "unknown source 'peat'")):
        with pytest.raises(InputError, match=f"network_2045: .*{message}"):
            Plan(network_2045=text)


def test_the_map(town):
    cells, features = town.heat_density(), town.geojson()["features"]
    assert cells["buildings"].min() >= 5 and len(features) == len(cells) > 5
    assert 0.5 < cells["heat_mwh"].sum() / indicators(town)["delivered_mwh"][2025] < 1
    (ring,) = features[0]["geometry"]["coordinates"]
    assert ring[0] == ring[-1] == approx([10.785, 51.5], abs=0.01)


@given(st.lists(st.tuples(*[st.integers(0, 2)] * 2, st.integers(1, 7)), min_size=1, max_size=20))
def test_no_difference_of_cells_and_districts_shows_fewer_than_five(drawn):
    rows = pd.DataFrame(drawn, columns=["district", "cell", "count"])
    rows = rows.assign(east_m=(100.0 * rows["cell"]).replace(0, np.nan), north_m=0.0)
    rows = rows[rows.groupby("district")["count"].transform("sum") >= 5]
    piece = rows["cell"].where(shown_rows(rows, 100), -1)
    assert (rows.groupby(["district", piece])["count"].sum() >= 5).all()


def test_small_districts_are_pooled_where_there_are_bills(register):
    rows = [f"{name};140;Gas;20000" for name in "AAAAAABBBBBC"]
    read = register("Ortsteil;Fläche;Heizung;Verbrauch", *rows)
    assert read.rows["district"].value_counts().to_dict() == {"A": 6, "Small districts": 6}


@pytest.mark.slow
def test_a_german_page_and_workbook_of_a_small_town(table, tmp_path):
    file, out = tmp_path / "a.csv", tmp_path / "out"
    table.head(100).to_csv(file, index=False)
    command = ["run", "your-town", "-p", "buildings_file", file, "-p", "language", "de"]
    done = subprocess.run(
        [sys.executable, "-m", "koppel", *command, "--out", out], capture_output=True, text=True
    )
    summary = json.loads((out / "summary.json").read_text())
    assert f"{1000 * summary['today_final_energy_gwh']:,.1f} MWh" in done.stderr
    assert "no state of refurbishment" in done.stderr and "example path" in done.stderr
    page = (out / "report.html").read_text("utf-8").partition("<main>")[2].partition("</main>")[0]
    assert "&lt;b&gt;Süd&lt;/b&gt;</td>" in page and ">Wood</td>" in page
    assert "Endenergie, MWh" in page and "Beispielpfad" in page and " the " not in page
    book = openpyxl.load_workbook(out / "results.xlsx")
    districts = {(cell.value, cell.data_type) for cell in book["Gebiete"]["A"][1:]}
    assert districts == {("Wood", "s"), ("=1+1", "s"), ("<b>Süd</b>", "s")}
    assert book["Endenergie"]["A1"].value == "Endenergie, MWh"
    assert all(row[4] and " the " not in row[4] for row in book["Parameter"].values)
    assert json.loads((out / "tables" / "heat-density.geojson").read_text())["type"]
    released = {
        "balance": "A year,Today,",
        "by-system": '"Heat, GWh",Today,Plan',
        "buildings": "name,type,",
    }
    for name, head in (released | {"hourly": 'time,"heat_mw, Today"'}).items():
        assert (out / "tables" / f"{name}.csv").read_text("utf-8").startswith(head)


def test_a_small_town_by_hand(register):
    rows = ["Gas;2000;m³", "Öl;2500;l", "Flüssiggas;3000;l", "Pellets;4;t", "WP;6000;kWh"]
    lines = [*(f"140;{row}" for row in rows), "600;Fernwärme;60;MWh"]
    read = register("Fläche;Heizung;Verbrauch;Einheit", *lines)
    book = heat_plan(read, Plan(network_today="gas 70, Abwärme 30")).accounts.query("year == 2025")
    today, network = book.sum(numeric_only=True), book[book["network"]].set_index("source")
    assert today["final_mwh"] == approx(20 + 25 + 19.71 + 20 + 6 + 60)
    made_mwh = network["input_mwh"]["waste_heat"] / 0.3
    assert 0.09 < 1 - 60 / made_mwh < 0.13  # the network's loss
    own_t = 20 * 0.24 + 25 * 0.31 + 19.71 * 0.27 + 20 * 0.02 + 6 * 0.26
    assert today["co2_t"] == approx(own_t + made_mwh * (0.7 / 0.95 * 0.24 + 0.3 * 0.039))
    assert 1.5 * 6 < today["ambient_mwh"] < 2.5 * 6
    assert today["renewable_mwh"] == approx(20 + 0.3 * 60 + 0.55 * 6 + today["ambient_mwh"])


def test_a_heating_that_is_gone_has_no_heat_rather_than_no_figure():
    table = heat_by_system(heat_plan(read_register(EXAMPLE)))
    assert table.loc["Oil boiler", "Plan"] == table.loc["Pellet boiler", "Today"] == 0
