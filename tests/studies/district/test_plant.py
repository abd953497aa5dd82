"""Units, plant files, series and what a year is worth."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

from koppel import InputError
from koppel._paths import ROOT
from koppel.data.parameters import read_table
from koppel.models.chp_field import ChpField
from koppel.studies import district
from koppel.studies.district import Plant, Rules, concept, dispatch, evaluate
from koppel.studies.district.factors import variations
from koppel.studies.district.inputs import Inputs
from koppel.studies.district.money._economics import _bonus_value_eur, co2_t
from koppel.studies.district.units import as_unit


def test_the_combined_cycle_field_by_hand():
    field = ChpField(155.946 / 0.525, 68.787 / 0.444, 0.525, 0.444, 0.122, 0.183, None, 10.552)
    assert (field.idle_fuel_mw, field.fuel_per_power) == pytest.approx((42.767, 1.63052), abs=5e-4)
    assert field.corners().heat == pytest.approx([0, 86.770, 53.799, 0], abs=1e-3)
    assert field.corners().power == pytest.approx([155.946, 145.360, 62.224, 68.787], abs=1e-3)


def test_heat_pumps_by_hand():
    alone, with_boiler = (
        as_unit({"type": t, "heat_mw": 10}) for t in ("heat_pump", "heat_pump_with_boiler")
    )
    assert alone.cop(np.array([66, 91, 124])) == pytest.approx([3.18, 2.36, 1.83], abs=5e-3)
    assert with_boiler.cop(np.array([66, 124])) == pytest.approx([3.18, 1.36], abs=5e-3)
    # 220,350 € per MW of electricity is about 93 €/kW of heat.
    assert alone.capital(10)[0] == pytest.approx(220_350 * 10 / 2.36, rel=1e-3)
    assert alone.replace(costs_per_heat=True).capital(10)[0] == 2_203_500


def test_a_table_over_the_supply_temperature():
    unit = as_unit(
        {"type": "gas_engine", "heat_mw": 10, "full_efficiency": {"70": 0.46, "110": 0.42}}
    )
    fuel, power, _ = unit.corners(10, np.array([65.0, 90.0, 130.0]))
    assert (power / fuel)[:, 0] == pytest.approx([0.46, 0.44, 0.42])


def test_every_concept_installs_120_per_cent():
    assert [sum(concept(c).heat_mw().values()) for c in district.CONCEPTS] == pytest.approx(
        [459.6] * 7
    )


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"units": []}, "units: needs at least one"),
        (
            {"units": [{"type": "engine", "heat_mw": 1}]},
            "units[1].type: unknown technology 'engine'",
        ),
        ({"units": [{"type": "gas_engine"}]}, "units[1]: give either heat_mw or share"),
        ({"units": [{"type": "gas_engine", "heat_mw": -1}]}, "units[1].heat_mw"),
        (
            {"units": [{"type": "gas_boiler", "heat_mw": 1, "min_lod": 0}]},
            "Did you mean 'min_load'",
        ),
        ({"units": [{"type": "gas_engine", "heat_mw": 1, "min_load": 1}]}, "units[1].min_load"),
        (
            {"units": [{"type": "gas_engine", "heat_mw": 1, "least_flue_loss": 0.7}]},
            "leaves no heat",
        ),
        (
            {"units": [{"type": "gas_engine", "heat_mw": 1, "full_efficiency": 44}]},
            "units[1].full_efficiency: ",
        ),
        ({"units": [{"type": "gas_boiler", "heat_mw": 1}] * 2}, "'Boiler' occurs 2 times"),
        ({"units": [{"name": "x", "heat_mw": 1}]}, "units[1].kind"),
        ({"store": {"hours": 2, "capacity_mwh": 5}}, "store: give either"),
    ],
)
def test_a_faulty_plant_names_file_and_field_in_one_line(fields, message, tmp_path):
    file = tmp_path / "plant.yaml"
    file.write_text(yaml.safe_dump({"units": [{"type": "gas_boiler", "heat_mw": 1}]} | fields))
    with pytest.raises(
        InputError, match=f"^{re.escape(str(file))}: [^\n]*{re.escape(message)}[^\n]*$"
    ):
        Plant.read(file)


def test_a_dumped_plant_and_the_manuals_example_read_back():
    assert Plant(**concept("A1").model_dump()).model_dump() == concept("A1").model_dump()
    page = (ROOT / "docs" / "district.md").read_text(encoding="utf-8")
    assert (
        len(Plant(**yaml.safe_load(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1])).units) == 4
    )


@pytest.fixture(scope="module")
def year():
    return dispatch(
        concept("A3+"), district.scenario_series("2025"), district.scenario_rules("2025")
    )


def test_the_bonus_by_hand():
    rules = Rules(bonus_eur_per_mwh=47)
    assert _bonus_value_eur(40_000, 10, rules) == pytest.approx(11.515e6, abs=500)
    for_life = _bonus_value_eur(40_000, 10, rules.replace(bonus_mode="uncapped"))
    assert for_life == pytest.approx(47 * 40_000 * 12.46221)
    mixed = _bonus_value_eur(40_000, 10, rules.replace(bonus_mode="capped_but_grid_fees"))
    assert mixed == pytest.approx(7 / 47 * for_life + 40 / 47 * 11.515e6, abs=500)


def test_co2_by_hand(hours):
    units = [
        {"type": "back_pressure", "heat_mw": 32 * 0.66},
        {"type": "electrode_boiler", "heat_mw": 1.98},
    ]
    series = hours([23.1, 23.1], overall_t_per_mwh=0.5)
    assert co2_t(
        dispatch(Plant(units=units), series, Rules()), "overall_t_per_mwh", Rules()
    ) == pytest.approx(2 * 3.438, abs=1e-3)


def test_a_boiler_alone_by_hand(hours):
    plant = Plant(units=[{"type": "gas_boiler", "heat_mw": 10, "on_at_start": True}])
    series = hours([10] * 8760, overall_t_per_mwh=0.5, displaced_t_per_mwh=0.9)
    outcome = evaluate(dispatch(plant, series, Rules(co2_eur_per_t=50, boiler_tax_eur_per_mwh=5.5)))
    assert outcome.co2_t == outcome.co2_displaced_t == pytest.approx(87_600 * 0.2012 / 0.95)
    running = (20 + 50 * 0.2012 + 5.5) / 0.95 + 1.1
    assert outcome.lcoh_eur_per_mwh == pytest.approx(
        running + (600_000 / 12.46221 + 20_000) / 87_600
    )


def test_value_is_linear_in_the_heat_price_and_zero_at_the_heat_cost(year):
    outcome = evaluate(year)
    assert outcome.investment_eur == pytest.approx(254e6, abs=0.5e6)
    dearer = evaluate(year, year.rules.replace(heat_price_eur_per_mwh=87.54))
    assert dearer.npv_eur - outcome.npv_eur == pytest.approx(14.84e6, abs=5e3)
    even = evaluate(year, year.rules.replace(heat_price_eur_per_mwh=outcome.lcoh_eur_per_mwh))
    assert even.npv_eur == pytest.approx(0, abs=1)
    assert -outcome.cash_flow_eur.drop(columns="fixed").sum(axis=None) == pytest.approx(
        year.cost_eur
    )


def test_only_seven_factors_change_what_an_hour_costs(year):
    found = list(variations(year.plant, year.series, year.rules))
    assert (len(found), sum(one.needs_dispatch for one in found)) == (42, 18)
    usual = evaluate(year)
    for one in found:
        outcome = evaluate(year, one.rules, one.plant)
        if not one.needs_dispatch:
            assert one.series.equals(year.series)
            running = [o.cash_flow_eur.drop(columns="fixed") for o in (outcome, usual)]
            assert running[0].equals(running[1])
            assert outcome.npv_eur != usual.npv_eur


@pytest.mark.parametrize(
    ("factor", "part", "item"), [("E5", 0, 0), ("E6", 0, 1), ("E11", 1, 0), ("E12", 1, 1)]
)
def test_a_factor_scales_costs_that_come_from_the_catalogue(hours, factor, part, item):
    def capital(plant):
        return plant.units[0].capital(20), plant.store.capital(5000)

    pump, pit = {"type": "air_heat_pump", "heat_mw": 20}, {"type": "pit", "capacity_mwh": 5000}
    plant = Plant(units=[pump], store=pit)
    low, high = (one for one in variations(plant, hours([5, 5]), Rules()) if one.factor == factor)
    for one in (low, high):
        expected = np.array(capital(plant))
        expected[part, item] *= one.value
        assert capital(one.plant) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("factor", ["R2", "R3", "E2"])
def test_value_before_the_bonus_never_rises_with_a_cost(year, factor):
    chosen = [
        one for one in variations(concept("A5+"), year.series, year.rules) if one.factor == factor
    ]
    outcomes = [
        evaluate(dispatch(one.plant, one.series, one.rules)) for one in (chosen[0], chosen[-1])
    ]
    assert outcomes[0].npv_eur - outcomes[0].bonus_eur > outcomes[1].npv_eur - outcomes[1].bonus_eur


@pytest.mark.parametrize("name", ["2014", "2016", "2026"])
def test_stand_ins_have_the_printed_means(name):
    means = read_table("district/means").drop(columns="origin").loc[min(int(name), 2025)]
    assert district.scenario_series(name).mean()[means.index].to_dict() == pytest.approx(
        means.to_dict(), rel=3e-3
    )


def test_flensburgs_files_and_the_stand_in_beside_them(mirror):
    measured = district.scenario_series("2016", data="measured")
    assert measured["heat_mw"].agg(["min", "mean", "max"]).tolist() == pytest.approx(
        [19, 136.23, 383], abs=0.01
    )
    assert (measured["price_eur_per_mwh"] < 0).sum() == 97
    off = np.sort(district.scenario_series("2016")["heat_mw"]) - np.sort(measured["heat_mw"])
    assert np.abs(off).mean() < 0.1 * 136.23  # as docs/district.md says


@pytest.mark.slow
def test_own_files_replace_the_scenarios_series(tmp_path):
    index = pd.date_range(
        "2023", "2024", freq="15min", tz="Europe/Berlin", inclusive="left", name="Zeit"
    )
    pd.DataFrame({"Last kW": 5000.0, "Vorlauf °C": 80.0}, index).to_csv(tmp_path / "heat.csv")
    series, notes = Inputs(heat_file=tmp_path / "heat.csv", supply_column="Vorlauf °C").series()
    assert (len(series), series["heat_mw"].mean(), series["supply_c"].max()) == (8760, 5, 80)
    assert series["price_eur_per_mwh"].mean() == pytest.approx(28.98, rel=0.01)
    assert "price_eur_per_mwh" in notes[-1]


def test_real_downloads(mirror):
    heat = mirror / "district-heat" / "flensburg_network_2016.csv"
    price = mirror / "prices" / "smard_day_ahead_2024.csv"
    series, _ = Inputs(heat_file=heat, price_file=price, timezone="UTC+1").series()
    assert series["heat_mw"].sum() == pytest.approx(1_196_600, abs=100)
    assert series["price_eur_per_mwh"].mean() == pytest.approx(78.51, abs=0.3)


def test_a_schedule_is_not_valued_for_a_plant_of_other_sizes(year):
    with pytest.raises(InputError, match="plant: may differ"):
        evaluate(year, plant=year.plant.replace(peak_mw=10))


@pytest.mark.parametrize("option", [{"year": 2019}, {"price_column": "x"}, {"heat_unit": "kW"}])
def test_an_option_without_its_file_is_refused(option):
    with pytest.raises(InputError, match=f"{next(iter(option))}: has no file"):
        Inputs(**option)
