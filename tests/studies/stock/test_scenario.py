import json
import re

import pytest
import yaml

from koppel import InputError
from koppel._paths import RAW, ROOT
from koppel.studies.stock import VARIANTS, Scenario, simulate, variant
from koppel.studies.stock.heating.supply import HeatingSystem
from koppel.studies.stock.heating.technologies import (
    Boiler,
    ChpUnit,
    ElectricStore,
    Fuel,
    PowerPlant,
)

TOWN = RAW / "stock" / "examples" / "town.yaml"
HOUSE = {
    "buildings": [{"type": 3, "stock_area_m2": 3.84e6}],
    "sites": [{"name": "Here", "station": "Potsdam", "share": 1}],
    "supply": [{"type": "gas_boiler", "share": 1}],
}


def one(**system):
    return {"supply": [{"name": "Mine", "share": 1, **system}]}


def test_every_variant_has_a_file_and_every_file_is_a_variant():
    assert {path.stem for path in (RAW / "stock" / "variants").iterdir()} == set(VARIANTS)
    assert [variant(name).name for name in VARIANTS] == list(VARIANTS)


def test_wv11_has_the_printed_structure():
    supply = variant("WV11").supply
    assert len(supply) == 22
    assert sum(s.share for s in supply if s.chp) == pytest.approx(0.25)
    assert sum(s.share for s in supply if s.heat_pump and not s.chp) == pytest.approx(0.5)
    assert sum(s.share for s in supply if s.collector) == pytest.approx(0.5)
    assert all(s.network == bool(s.chp) for s in supply)


def test_the_standard_plants_are_the_printed_ones():
    plants = {(p.fuel, p.capacity_gw, p.efficiency) for p in variant("WV1").plants}
    assert plants == {("wood_chips", 2.5, 0.27), ("gas", 8, 0.57), ("gas", None, 0.37)}


@pytest.mark.parametrize("scenario", [variant("WV4"), variant("WV11"), Scenario.read(TOWN)])
def test_a_dumped_scenario_reads_back_equal(scenario, tmp_path):
    file = tmp_path / "saved.yaml"
    file.write_text(yaml.safe_dump(json.loads(scenario.model_dump_json())))
    assert Scenario.read(file).model_dump() == scenario.model_dump()


def test_toml_gives_the_same_scenario(tmp_path):
    (tmp_path / "a.toml").write_text('seed = 3\n[[supply]]\ntype = "hybrid"\nshare = 1\n')
    (tmp_path / "a.yml").write_text("seed: 3\nsupply:\n- {type: hybrid, share: 1}\n")
    assert Scenario.read(tmp_path / "a.toml") == Scenario.read(tmp_path / "a.yml")


def test_a_base_fills_what_is_left_out():
    scenario = Scenario(base="WV4", wind_twh=1)
    assert (scenario.supply, scenario.wind_twh) == (variant("WV3").supply, 1)
    assert scenario.batteries[0].capacity_gwh == 10


@pytest.mark.parametrize("start", [{}, {"base": "WV8"}])
def test_defaults_shrink_with_the_stock(start):
    scenario = Scenario(**start, **HOUSE, wind_twh=2)  # a thousandth of the national area
    assert (scenario.pv_twh, scenario.household_twh) == pytest.approx((0.03, 0.1))
    assert scenario.plants[0].capacity_gw == pytest.approx(0.0025)
    assert scenario.wind_twh == 2


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"supply": [{"type": "gas_boiler", "share": 0.9}]}, "supply: the shares add up to 0.9"),
        ({"supply": [{"type": "gas_boiler", "share": 50}]}, "supply[1].share: should be less"),
        (
            {"supply": [{"type": "gas_boiler", "share": "0,5,1"}]},
            "supply[1].share: should be a valid number",
        ),
        ({"supply": [{"type": "gas_boiler"}]}, "supply[1].share: is required"),
        ({"supply": [{"type": "gas_boiler", "share": 0.5}] * 2}, "'Gas boiler' occurs 2 times"),
        ({"supply": []}, "supply: needs at least one"),
        (one(type="gas_boilr"), "supply[1].type: unknown technology 'gas_boilr'. Did you mean"),
        (one(boiler="peat"), "supply[1].boiler: unknown technology 'peat'"),
        (one(boiler={"fuel": "peat", "efficiency": 0.8}), "supply[1].boiler.fuel: unknown fuel"),
        (one(boiler={"type": "wood", "efficiency": 85}), "supply[1].boiler.efficiency"),
        (one(type="hybrid", heat_pump={"type": "air", "size": -1}), "supply[1].heat_pump.size"),
        (one(type="hybrid", heat_pump={"type": "air", "rated_cop": 12}), "Carnot"),
        (one(type="hybrid", store={"type": "buffer", "single_family_kwh": -3}), "store.single_f"),
        (one(type="hybrid", collector="flat_plate"), "supply[1].collector: needs a store"),
        (one(type="hybrid", rod="store_only"), "supply[1].rod"),
        (one(type="hybrid_solar", priority="chp"), "supply[1].priority: the system has no chp"),
        (one(heat_pump="air"), "supply[1]: nothing covers the peak load"),
        (one(boiler="wood", chp="gas_engine"), "supply[1].chp.fuel"),
        (one(type="hybrid", buildings=["villas"]), "supply[1].buildings: unknown building type"),
        (one(type="hybrid", buildings=["multi_family"]), "for 'refurbished single-family' add up"),
        ({"pv_twh": -1}, "pv_twh: should be greater than or equal to 0"),
        ({"pv_twh": "nan"}, "pv_twh: should be a finite number"),
        ({"wnd_twh": 1}, "wnd_twh: unknown field 'wnd_twh'. Did you mean 'wind_twh'?"),
        ({"buildings": [{"type": 3, "stock_area_m2": -5}]}, "buildings[1].stock_area_m2"),
        ({"buildings": []}, "buildings: have no stock_area_m2"),
        ({"sites": "some"}, "sites: unknown set of sites"),
        ({"sites": [{"name": "A", "station": "Essen", "share": 0.5}]}, "sites: the shares add up"),
        ({"batteries": [{"type": "li_ion", "capacity_gwh": -1}]}, "batteries[1].capacity_gwh"),
        ({"plants": [{"type": "wood", "capacity_gw": 1, "must_run_gw": 2}]}, "must_run_gw"),
        ({"plants": [{"type": "wood", "name": "CHP"}]}, "plants[1].name"),
        ({"refurbishment_progress": 1}, "refurbishment_progress: applies to the standard stock"),
        ({"base": "WV12"}, "base: unknown variant 'WV12'"),
        ({"format": 2, "news": 1}, "format: this Koppel reads 1, not 2"),
    ],
)
def test_a_faulty_file_names_itself_and_the_field_in_one_line(fields, message, tmp_path):
    file = tmp_path / "mine.yaml"
    file.write_text(yaml.safe_dump(HOUSE | fields))
    with pytest.raises(InputError, match=re.escape(message)) as error:
        Scenario.read(file)
    assert [line.startswith(f"{file}: ") for line in str(error.value).splitlines()] == [True]


def test_all_faulty_fields_are_reported_together():
    with pytest.raises(InputError, match=r"seed: .*\npv_twh: "):
        Scenario(base="WV1", seed=-1, pv_twh=True)


@pytest.mark.slow
def test_thirds_are_scaled_to_the_whole_area():
    thirds = [{"type": "gas_boiler", "name": name, "share": 0.333} for name in "abc"]
    systems = simulate(Scenario(**HOUSE | {"supply": thirds})).systems
    assert systems["buildings"] @ systems["living_area_m2"] == pytest.approx(3.84e6)


def test_shares_may_differ_by_building_type():
    systems = simulate(Scenario.read(TOWN)).systems
    area = systems.eval("buildings * living_area_m2").groupby(systems["heating_system"]).sum()
    assert area.to_dict() == pytest.approx(
        {"Modern air heat pump": 210e3, "Pellet boiler and solar": 90e3, "Town network": 160e3}
    )


def test_a_changed_fuel_changes_its_total_alone():
    plain = simulate(Scenario(**HOUSE)).summary()
    dear = simulate(Scenario(**HOUSE, fuels=[{"type": "gas", "price_eur_per_mwh": 50}])).summary()
    assert dear["co2_mt"] == plain["co2_mt"]
    extra_meur = dear["fuel_cost_meur"] - plain["fuel_cost_meur"]
    assert extra_meur == pytest.approx(10 * plain["fuel_gas_twh"])


def selections():
    for name in HeatingSystem.catalogue():
        yield one(type=name), "heat_demand_twh"
    for name in Boiler.catalogue():
        yield one(boiler=name), "boiler_heat_twh"
    for name in Fuel.catalogue():
        yield one(boiler={"type": "condensing", "fuel": name}), f"fuel_{name}_twh"
    for name, row in ChpUnit.catalogue().items():
        yield one(chp=name, boiler={"type": "wood", "fuel": row["fuel"]}), "chp_heat_twh"
    for name in PowerPlant.catalogue():
        yield {"plants": [name]}, "plants_twh"
    for name in ElectricStore.catalogue():
        yield {"batteries": [{"type": name, "capacity_gwh": 0.01}]}, "battery_discharge_twh"


@pytest.mark.slow
def test_every_catalogue_entry_can_be_selected_and_runs():
    idle = [
        f for f, flow in selections() if not simulate(Scenario(**HOUSE | f)).summary()[flow] > 0
    ]
    assert idle == []


def test_the_examples_in_the_manual_are_valid():
    page = (ROOT / "docs" / "stock-scenarios.md").read_text(encoding="utf-8")
    examples = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    assert len(examples) >= 3
    for example in examples:
        assert Scenario(**{"base": "WV1"} | yaml.safe_load(example)).supply


@pytest.mark.parametrize(
    ("model", "heading"), [(Scenario, "Stock scenario"), (HeatingSystem, "HeatingSystem")]
)
def test_the_manual_names_every_field(model, heading):
    page = (ROOT / "docs" / "fields.md").read_text(encoding="utf-8")
    page = page.partition(f"# {heading}\n")[2].partition("\n#")[0]
    assert [name for name in model.model_fields if f"`{name}`" not in page] == []


def test_a_copy_scales_its_defaults_to_its_buildings_and_keeps_its_origin():
    town = [{"type": 1, "stock_area_m2": 250_000}]
    copy, new = variant("WV1").replace(buildings=town), Scenario(base="WV1", buildings=town)
    assert copy.household_twh == new.household_twh < 0.01
    for thing, field, value in (
        (new, "base", "WV8"),
        (new.buildings[0], "type", 12),
        (new.supply[0], "type", "hybrid"),
    ):
        with pytest.raises(InputError, match=f"{field}: would change nothing"):
            thing.replace(**{field: value})


def test_a_path_may_start_at_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "mine.yaml").write_text("base: WV1")
    assert Scenario.read("~/mine.yaml").supply == variant("WV1").supply
