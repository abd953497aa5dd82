"""A user's prices, files and rules, from `Inputs` to the terminal and the provenance."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from koppel import InputError
from koppel.studies.district import Plant, dispatch, evaluate, scenario_series, terms
from koppel.studies.district.inputs import Inputs

SMALL = Path(__file__).with_name("plant-small.yaml")
DAYS = pd.date_range("2024", "2024-12-31")
BOILER = {"type": "gas_boiler", "heat_mw": 400}


def by_day(path, days, heading="Gaspreis [€/MWh]", values=None):
    values = days.day_of_year + 0.5 if values is None else values
    table = pd.DataFrame({"Datum": days.strftime("%d.%m.%Y"), heading: values})
    table.to_csv(path, sep=";", decimal=",", index=False)
    return path


@pytest.fixture
def small_town(mirror, tmp_path):
    """Flensburg's load of 2024 scaled to a peak of 6 MW, and that year's prices."""
    file = mirror / "district-heat" / "flensburg_soenderborg_2014-2024.csv"
    load = pd.read_csv(file, sep=";", index_col=0, parse_dates=True).loc["2024", "Flensburg"]
    (6 * load / load.max()).rename("heat_mw").rename_axis("time").to_csv(tmp_path / "heat.csv")
    prices = mirror / "prices" / "smard_day_ahead_2024.csv"
    return {"heat_file": tmp_path / "heat.csv", "price_file": prices, "timezone": "UTC+1"}


def run_chapter(out, **parameters):
    flags = [str(word) for pair in parameters.items() for word in ("-p", *pair)]
    command = [sys.executable, "-m", "koppel", "run", "district-plant", "--out", out, *flags]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    return done.stderr, *(
        json.loads((out / f"{name}.json").read_bytes()) for name in ("summary", "provenance")
    )


@pytest.mark.slow
def test_prices_of_2024_meet_the_rules_of_2016_only_with_a_warning(small_town, tmp_path):
    said, summary, origin = run_chapter(tmp_path / "out", plant_file=SMALL, **small_town)
    (warning,) = [line for line in said.splitlines() if "Warning" in line]
    assert all(words in warning for words in ("2016", "14.14", "-p scenario law-2026"))
    names = ("gas_eur_per_mwh", "co2_eur_per_t", "levies_eur_per_mwh", "bonus_eur_per_mwh")
    assert [origin["used"][name] for name in names] == pytest.approx([14.14, 5.25, 108.8, 47])
    assert all(f" {value} €/" in said for value in ("14.14", "5.25", "108.8", "47.0"))
    assert summary["lcoh_eur_per_mwh"] == pytest.approx(-24.8, abs=0.05)


@pytest.mark.slow
def test_the_small_plant_under_the_law(small_town, tmp_path):
    out = tmp_path / "out"
    said, summary, origin = run_chapter(out, plant_file=SMALL, scenario="law-2026", **small_town)
    assert "Warning" not in said
    assert all(words in said for words in ("Advice for today", "Not confirmed", "tender"))
    used = origin["used"]
    assert (used["gas_eur_per_mwh"], used["co2_eur_per_t"], used["bonus_eur_per_mwh"]) == (
        35,
        65,
        0,
    )
    assert used["grid_long_eur_per_kw"] == 145
    assert 50 < summary["lcoh_eur_per_mwh"] < summary["lcoh_gas_boiler_eur_per_mwh"] + 10
    assert summary["rule_error_eur_per_mwh"] < 1


def test_the_small_plant_with_todays_prices_typed_in(small_town):
    changes = {"co2_eur_per_t": 65, "levies_eur_per_mwh": 50, "bonus_eur_per_mwh": 0}
    series, _ = Inputs(gas_eur_per_mwh=38, **small_town).series()
    schedule = dispatch(Plant.read(SMALL), series, terms.chosen_rules("2016", changes))
    assert evaluate(schedule).lcoh_eur_per_mwh == pytest.approx(53.8, abs=0.05)
    assert schedule.totals()["full_load_h"]["Heat pump"] == pytest.approx(3712, rel=0.005)


def test_the_law_books_the_catalogues_heat_pump():
    eur_per_kw = {
        scenario: terms.priced(Plant.read(SMALL), scenario).units[1].capital(1)[0] / 1000
        for scenario in ("2016", "law-2026")
    }
    assert eur_per_kw == pytest.approx({"2016": 93, "law-2026": 1352}, abs=0.5)


def test_without_prices_the_standard_edition_warns_of_its_stand_in(caplog):
    series, notes = Inputs(scenario="law-2026").series()
    assert [record.getMessage() for record in caplog.records] == notes
    assert "stand-in power prices" in notes[0]
    assert series["price_eur_per_mwh"].agg(["mean", "std"]).tolist() == pytest.approx([78.5, 52.7])


def test_that_stand_in_is_like_the_prices_of_2024(mirror):
    ours, true = (
        scenario_series("law-2026", data=data)["price_eur_per_mwh"]
        for data in ("standard", "measured")
    )
    assert [ours.mean(), ours.std()] == pytest.approx([true.mean(), true.std()], abs=0.05)
    assert (ours <= 0).sum() == pytest.approx((true <= 0).sum(), rel=0.25)


def test_a_reports_own_case_has_no_warning(caplog):
    assert (Inputs().series()[1], caplog.records) == ([], [])


@pytest.mark.parametrize("days", [DAYS, pd.bdate_range("2024-01-02", "2024-12-30"), DAYS[::7]])
def test_a_gas_price_holds_until_the_next(tmp_path, days):
    series, _ = Inputs(scenario="law-2026", gas_file=by_day(tmp_path / "gas.csv", days)).series()
    noon = series["gas_eur_per_mwh"].at_time("12:00")
    latest = days[np.maximum(days.searchsorted(DAYS, side="right") - 1, 0)]
    assert noon.tolist() == (latest.day_of_year + 0.5).tolist()


def test_a_gas_price_of_another_year_is_laid_on_by_date(tmp_path):
    file = by_day(tmp_path / "gas.csv", pd.date_range("2023", "2023-12-31"))
    series, notes = Inputs(scenario="law-2026", gas_file=file).series()
    assert series["gas_eur_per_mwh"]["2024-02-01 12:00"] == 32.5
    assert any("by date" in note for note in notes)


def test_a_gas_price_in_cents_is_converted(tmp_path):
    file = by_day(tmp_path / "gas.csv", DAYS, "Gas [ct/kWh]", 3 + DAYS.month / 10)
    assert Inputs(gas_file=file).series()[0]["gas_eur_per_mwh"].iloc[5] == pytest.approx(31)


@pytest.mark.parametrize(
    ("dates", "months"),
    [
        (pd.date_range("2024", periods=12, freq="MS"), 1),
        (pd.date_range("2024", periods=12, freq="ME"), 1),
        (pd.date_range("2023", periods=36, freq="MS"), 1),
        (pd.date_range("2024", periods=4, freq="QS"), 3),
    ],
)
def test_a_monthly_gas_price_holds_for_its_month(tmp_path, dates, months):
    file = by_day(tmp_path / "gas.csv", dates, "Gas [ct/kWh]", dates.year - 2021 + dates.month / 10)
    gas = Inputs(scenario="law-2026", gas_file=file).series()[0]["gas_eur_per_mwh"]
    expected = 31 + (DAYS.month - 1) // months * months
    assert gas.at_time("12:00").tolist() == pytest.approx(expected.tolist())


@pytest.mark.parametrize("lacking", [0, 5, 11])
def test_a_missing_month_is_refused(tmp_path, lacking):
    file = by_day(
        tmp_path / "gas.csv", pd.date_range("2024", periods=12, freq="MS").delete(lacking)
    )
    with pytest.raises(InputError, match=r"gas\.csv"):
        Inputs(scenario="law-2026", gas_file=file).series()


def test_a_gas_price_that_may_be_in_cents_needs_its_unit(tmp_path):
    file = by_day(tmp_path / "gas.csv", DAYS, "Gaspreis", 3 + DAYS.month / 10)
    with pytest.raises(InputError, match=r"3\.65 EUR/MWh or, if it holds ct/kWh, 36\.5"):
        Inputs(gas_file=file).series()
    series, _ = Inputs(gas_file=file, gas_options="unit=ct/kWh").series()
    assert series["gas_eur_per_mwh"].iloc[5] == pytest.approx(31)


@pytest.mark.parametrize(
    ("mean", "gas", "warning"),
    [(235, None, "average 235.0"), (235, 125, None), (89, None, None), (8, 35, "ct/kWh, 80")],
)
def test_power_prices_that_do_not_fit_get_a_warning(tmp_path, caplog, mean, gas, warning):
    hours = pd.date_range("2024", periods=8784, freq="h", tz="Europe/Berlin", name="time")
    pd.Series(mean + np.sin(np.arange(8784)), hours, name="price").to_csv(tmp_path / "p.csv")
    Inputs(scenario="law-2026", price_file=tmp_path / "p.csv", gas_eur_per_mwh=gas).series()
    assert warning in caplog.text if warning else not caplog.text


@pytest.mark.parametrize("days", [DAYS.delete(range(100, 110)), DAYS[:200]])
def test_a_long_break_in_the_gas_price_is_refused(tmp_path, days):
    with pytest.raises(InputError, match=r"gas\.csv"):
        Inputs(scenario="law-2026", gas_file=by_day(tmp_path / "gas.csv", days)).series()


def test_a_source_file_reaches_its_heat_pump_or_is_refused(tmp_path):
    file = by_day(tmp_path / "river.csv", DAYS, "Wasser [°C]", DAYS.month + 0.5)
    inputs = Inputs(scenario="law-2026", river_file=file)
    series, _ = inputs.series(Plant(units=[BOILER, {"type": "river_heat_pump", "heat_mw": 9}]))
    assert series["river_c"]["2024-07-15 12:00"] == 7.5
    with pytest.raises(InputError, match="river_file: no unit of the plant needs it"):
        inputs.series(Plant(units=[BOILER]))


def test_a_weather_file_gives_the_sun(mirror):
    plant = Plant(units=[BOILER, {"type": "solar_field", "heat_mw": 9}])
    file = mirror / "formats" / "DEU_NW_Aachen.105010_TMYx.epw"
    own, usual = (Inputs(**given).series(plant)[0] for given in ({"weather_file": file}, {}))
    assert 1000 < own["effective_irradiance"].sum() / 1000 < 1400
    assert not own["temp_air"].equals(usual["temp_air"])


def test_the_wood_price_reaches_every_wood_boiler():
    plant = Plant(units=[BOILER, {"type": "wood_boiler", "heat_mw": 2}])
    units = terms.priced(plant, "law-2026", wood_eur_per_mwh=28).units
    assert [unit.fuel_eur_per_mwh for unit in units] == [None, 28]


def test_parameters_beat_changes_and_changes_beat_the_file(tmp_path):
    (file := tmp_path / "rules.yaml").write_text("bew_a: 5\nfirst_year: 2027\ninterest: 3 %\n")
    values = {"co2_eur_per_t": 90, "interest": 0.05, "levies_eur_per_mwh": None}
    changes = "bew_a=7, co2_eur_per_t: 70; gas_grid_eur_per_mwh: 4,5, has_tender_award: yes"
    law = terms.chosen_rules("law-2026", values, file, changes)
    assert (law.first_year, law.interest, law.bew_a, law.co2_eur_per_t) == (2027, 0.03, 7, 90)
    assert (law.gas_grid_eur_per_mwh, law.has_tender_award) == (4.5, True)
    assert "CO2" not in terms.unconfirmed(terms.law_items(law))


@pytest.mark.parametrize(
    ("scenario", "changes", "message"),
    [
        ("law-2026", "bew_invest: 0", "Did you mean 'bew_invest_share'"),
        ("law-2026", "bew_a", "write NAME: VALUE"),
        ("law-2026", "bew_a: 1, bew_a: 2", "given twice"),
        ("law-2026", "gas_eur_per_mwh: 30", "parameter of its own"),
        ("law-2026", "levies_eur_per_mwh: 50, grid_long_eur_per_kw: 9", "no effect beside"),
        ("2026", "bew_a: 0", "of the scenario law-2026 only"),
        ("law2026", None, "law-2026"),
    ],
)
def test_a_change_that_cannot_work_is_refused(scenario, changes, message):
    with pytest.raises(InputError, match=message):
        terms.chosen_rules(scenario, {}, changes=changes)
