"""The price table against its sources, and a user's own prices."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from koppel import InputError
from koppel._paths import RAW
from koppel.studies.stock.planning import costs
from koppel.studies.stock.planning.pathways import todays_cases

EUR = costs.prices()["eur"]


def test_every_price_is_of_2023_and_inside_its_range():
    table = costs.prices()
    assert ((table["low_eur"] < table["eur"]) & (table["eur"] < table["high_eur"])).all()
    assert (table["price_year"] == 2023).all()
    from_catalogue = table["origin"][table["origin"].str.startswith("Technikkatalog")]
    assert from_catalogue.str.contains(r"Tab\. \d+, year 2023").all()
    assert len(from_catalogue) > len(table) / 2


@pytest.mark.parametrize(
    ("item", "hours", "central", "whole"),
    [("wind_kw", 2500, (55, 73), (43, 92)), ("pv_kw", 950, (41, 69), (41, 120))],
)
def test_wind_and_pv_cost_what_fraunhofer_ise_and_the_tenders_say(item, hours, central, whole):
    """The tenders paid wind 61 to 73 EUR/MWh for 20 years, which is a tenth less in real terms."""
    low, middle, high = (
        costs.annual_prices({"Wind and PV": end})[item] * 1000 / hours for end in (-1, 0, 1)
    )
    assert central[0] < middle < central[1]
    assert (low, high) == approx(whole, abs=0.6)


@pytest.mark.parametrize(
    ("fixed", "per_unit", "size", "catalogue_eur"),
    [
        (["heat_pump"], ["air_heat_pump_kw"], 10, 19_800),
        (["heat_pump"], ["air_heat_pump_kw"], 20, 34_300),
        (["heat_pump", "ground_heat_pump"], ["ground_heat_pump_kw", "borehole_kw"], 10, 37_500),
        (["gas_boiler"], ["gas_boiler_kw"], 20, 7_100),
        (["pellet_boiler"], ["pellet_boiler_kw"], 20, 20_300 + 20 * 253),
        (["water_store"], ["water_store_kwh"], 300 * 75 / 860, 800),
    ],
)
def test_a_house_pays_what_the_technikkatalog_lists(fixed, per_unit, size, catalogue_eur):
    ours = EUR[[f"{item}_building" for item in fixed]].sum() + size * EUR[per_unit].sum()
    assert ours == approx(catalogue_eur, rel=0.08)


def test_own_prices_replace_ours_and_reach_every_case():
    table, notes = costs.read_prices(RAW / "stock" / "examples" / "prices.csv")
    assert notes == []
    assert list(table.loc["gas_mwh", ["low_eur", "eur", "high_eur"]]) == [40, 65.5, 120]
    assert table["high_eur"]["window_m2"] == approx(800 * 420 / 500)
    assert (table["eur"] != EUR).sum() == (table["origin"] == "your file").sum() == 4
    cases = todays_cases(table=table)
    assert cases["No wood"].prices["wind_kw"] == approx(1850 * (0.04 / (1 - 1.04**-30) + 0.025))
    assert cases["Fuel high"].prices["gas_mwh"] == 120
    assert costs.prices()["eur"]["gas_mwh"] == 40


def test_our_own_table_reads_back(tmp_path):
    table, _ = costs.read_prices(RAW / "stock" / "costs.csv")
    pd.testing.assert_series_equal(costs.annual_prices(table=table), costs.annual_prices())


def test_a_price_in_another_unit_is_noted(tmp_path):
    (file := tmp_path / "own.csv").write_text("Posten;Preis\ngas_mwh;0,04\n")
    table, notes = costs.read_prices(file)
    assert table["eur"]["gas_mwh"] == 0.04
    assert "gas_mwh costs 0.04 €, where we have 40" in notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,eur\nwind,1500", "row 2.*Did you mean 'wind_kw'"),
        ("item,eur\nwind_kw,1500\nwind_kw,1400", "wind_kw has 2 rows"),
        ("item,eur\nwind_kw,-1", "row 2, column 'eur'"),
        ("item,eur\nwind_kw,", "row 2, column 'eur'"),
        ("item;eur\nwind_kw;1.500", "decimal mark or a thousands separator"),
        ("item,eur,low\nwind_kw,1500,1600", "column 'low': lies above"),
        ("item,eur,upkeep\nwind_kw,1500,3", "0.03 for 3 %"),
        ("item,eur,life\ngas_mwh,50,20", "does not apply to a fuel"),
        ("item,cost\nwind_kw,1500", "no column for eur"),
    ],
)
def test_a_fault_in_own_prices_is_named(tmp_path, text, message):
    (file := tmp_path / "own.csv").write_text(text)
    with pytest.raises(InputError, match=f"own.csv.*{message}"):
        costs.read_prices(file)


@pytest.mark.slow
def test_an_older_working_copy_pays_no_fixed_part_on_top_of_its_own_prices(tmp_path):
    (tmp_path / "koppel-project.toml").touch()
    (folder := tmp_path / "data" / "raw" / "stock").mkdir(parents=True)
    (folder / "costs.csv").write_text(
        "item,group,eur,low_eur,high_eur,life_a,upkeep_share,price_year,origin\n"
        "gas_boiler_kw,Heating systems,297,200,600,20,0.067,2015,own\n"
        "heat_pump_building,Heating systems,3000,0,8000,20,0,,own\n"
    )
    items = ["gas_boiler_kw", "gas_boiler_building", "heat_pump_building", "green_gas_mwh"]
    code = f"from koppel.studies.stock import costs; print(*costs.prices()['eur'][{items}])"
    out = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, check=True
    )
    assert list(np.array(out.stdout.split(), float)) == [297, 0, 3000, 150]
