import pandas as pd
import pytest
from pytest import approx

from koppel import InputError
from koppel.studies.stock import simulate
from koppel.studies.stock.climate.sites import Site
from koppel.studies.stock.town import EXAMPLE, Block, read_town, town_scenario

SITE = Site(name="Town", station="Kassel", share=1)
HOUSES = Block(type="1", living_area_m2=140, count=100, heating="oil")


def year(blocks, state="today", **fields):
    return simulate(town_scenario(blocks, SITE, state, grid_kg_per_kwh=0.4, **fields)).summary()


def test_co2_is_that_of_fuel_and_grid_and_the_plan_keeps_the_occupants():
    blocks = [HOUSES.replace(planned_heating="electric")]
    today, plan = (year(blocks, state, household_twh=4e-4) for state in ("today", "plan"))
    heat = today["heat_demand_twh"]
    assert 150 < 1e9 * heat / 14_000 < 260  # kWh/m² of an old house, with hot water
    assert plan["heat_demand_twh"] == approx(heat)
    assert today["co2_mt"] == approx(0.31 * heat / 0.88 + 0.4 * 4e-4)
    assert plan["co2_mt"] == approx(0.4 * (heat + 4e-4))


def test_rows_may_be_split_reordered_or_empty():
    other = HOUSES.replace(type="7", heating="gas", living_area_m2=600)
    split = [
        other,
        HOUSES.replace(count=30),
        HOUSES.replace(count=70),
        other.replace(count=0, type="5"),
    ]
    assert year(split) == approx(year([HOUSES, other]))


def test_u_values_stand_for_a_type_and_a_plan_never_makes_a_part_worse():
    values = {"u_wall": 1.05, "u_roof": 0.78, "u_floor": 0.99, "u_window": 2.5}
    assert year([HOUSES.replace(type=None, **values)]) == approx(year([HOUSES]))
    block = HOUSES.replace(u_window=0.8, planned_standard="ja")
    (building,) = town_scenario([block], SITE, "plan", grid_kg_per_kwh=0).buildings
    assert (building.u_wall_w_per_m2k, building.u_window_w_per_m2k) == (0.22, 0.8)


def test_the_example_as_a_workbook_and_a_german_table(tmp_path):
    pd.read_csv(EXAMPLE).to_excel(tmp_path / "town.xlsx", index=False, startrow=2)
    assert read_town(tmp_path / "town.xlsx") == read_town(EXAMPLE)
    text = "Typ;Wohnfläche in m²;Anzahl;Heizung;Heizung geplant;U-Wert Wand\n"
    text += "1;140,0;100;Öl;Wärmepumpe;0,9\n"
    (tmp_path / "ort.csv").write_bytes(text.encode("cp1252"))
    assert read_town(tmp_path / "ort.csv")[0] == [
        HOUSES.replace(planned_heating="heat pump", u_wall=0.9)
    ]


def test_bad_rows_are_reported_together(tmp_path):
    rows = [
        "Type,Area,Count,Heating,U wall",
        "1,140,10,gas,",
        "castle,140,2.5,gass,",
        ",140,1,oil,1",
        "3,-5,1,,40",
    ]
    (tmp_path / "town.csv").write_text("\n".join(rows))
    with pytest.raises(InputError) as error:
        read_town(tmp_path / "town.csv")
    places = [line.split(": ")[1] for line in str(error.value).splitlines()]
    columns = {3: ("Type", "Count", "Heating"), 4: ("Type",), 5: ("Area", "Heating", "U wall")}
    assert places == [f"row {row}, column '{name}'" for row in columns for name in columns[row]]
    assert "Did you mean 'gas'?" in str(error.value)


def test_the_flow_follows_the_whole_envelope():
    def flow_c(*values):
        parts = dict(zip(("u_wall", "u_roof", "u_floor", "u_window"), values, strict=True))
        town = town_scenario([HOUSES.replace(**parts)], SITE, "today", grid_kg_per_kwh=0.4)
        return town.supply[0].design_flow_c

    assert (flow_c(0.3, 1.5, 1.2, 2.8), flow_c(0.35, 0.14, 0.2, 0.9)) == (65, 45)


def test_german_types_a_groups_area_and_an_unknown_state():
    assert HOUSES.replace(type="Einfamilienhaus, unsaniert") == HOUSES
    assert HOUSES.replace(type="KfW 40 MFH").type == "Efficiency House 40 multi-family"
    with pytest.raises(InputError, match="living_area_m2: is too large for one"):
        HOUSES.replace(living_area_m2=45_000)
    with pytest.raises(InputError, match="unknown state 'Plan'"):
        year([HOUSES], "Plan")
