"""A user's files, on their way to `your-battery`."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from koppel import InputError
from koppel.pipeline._chapters import chapter
from koppel.pipeline.cli import main
from koppel.studies.rural.battery import SiteInputs, Terms

PRICE = "price [EUR/MWh]"


@pytest.fixture
def file(tmp_path):
    def write(header, start="2023", end="2024", step="h", value=100.0, zone="UTC"):
        index = pd.date_range(start, end, freq=step, inclusive="left", tz=zone, name="time")
        path = tmp_path / f"{header.split()[0]}.csv"
        pd.DataFrame({header: value(index) if callable(value) else value}, index).to_csv(path)
        return path

    return write


def utc_hour(index):
    return 30.0 + index.tz_convert("UTC").hour


def test_the_chapter_has_the_tables_defaults():
    defaults = {name: one.default for name, one in chapter("your-battery").parameters.items()}
    assert Terms.among(defaults) == Terms.among(Terms().model_dump())
    assert set(Terms.model_fields) | set(SiteInputs.model_fields) <= set(defaults)


def test_a_load_alone_has_no_pv_and_a_flat_price(file, caplog):
    site, notes = SiteInputs(load_file=file("load kW"), price_eur_per_mwh=0).series()
    assert (len(site), *site.mean()) == (8760, 100, 0, 0)
    assert "Bills use quarter hours" in notes[-1]
    assert "load.csv: Warning: has steps of 1 h" in caplog.text


@pytest.mark.parametrize(("step", "steps", "peak"), [("5min", 35_040, 20), ("30min", 17_520, 40)])
def test_the_load_sets_the_step_down_to_a_quarter_hour(file, step, steps, peak):
    load = file("load kW", step=step, value=lambda index: np.where(index.minute, 10, 40))
    site, _ = SiteInputs(load_file=load, pv_file=file("pv kW", step="15min")).series()
    assert (len(site), site["load_kw"].max()) == pytest.approx((steps, peak))


def test_zones_and_units_meet(file):
    site, _ = SiteInputs(
        load_file=file("load kWh", step="15min", value=utc_hour, zone="Europe/Berlin"),
        pv_file=file("pv kW", value=utc_hour),
        price_file=file(
            "price [ct/kWh]", "2022-12", "2024-02", value=utc_hour, zone="Europe/Berlin"
        ),
    ).series()
    np.testing.assert_allclose(site, np.outer(utc_hour(site.index), [4, 1, 10]))


@pytest.mark.parametrize("year", [None, 2023])
def test_years_cut_in_two_zones_are_one_even_beside_a_longer_file(file, year):
    site, _ = SiteInputs(
        year=year,
        load_file=file("load kW", zone="Europe/Berlin"),
        pv_file=file("pv kW"),
        price_file=file(PRICE, "2022-12", "2024-02"),
    ).series()
    assert (len(site), site.index[0]) == (8760, pd.Timestamp("2023", tz="Europe/Berlin"))


def test_prices_of_another_year_only_on_request_and_by_weekday(file):
    prices = file(PRICE, "2019", "2020", value=lambda index: 50.0 + index.day_of_week)
    files = {"load_file": file("load kW"), "price_file": prices}
    with pytest.raises(InputError, match=r"do not overlap.*set other_year"):
        SiteInputs(**files).series()
    for choice in ({"other_year": True}, {"price_year": 2019}):
        noons = SiteInputs(**files, **choice).series()[0].at_time("12:00")
        assert (noons["price_eur_per_mwh"] == 50 + noons.index.day_of_week).all()


def test_a_longer_load_gives_up_to_three_years(file):
    load = file("load kW", "2017", "2021-06")
    site, notes = SiteInputs(load_file=load).series()
    assert len(site) == 3 * 8760
    assert any("load.csv: used 2017-01-01" in note for note in notes)
    assert len(SiteInputs(load_file=load, year=2020).series()[0]) == 8784


def test_the_example_farm_moves_to_the_year_of_the_prices(file):
    site, _ = SiteInputs(price_file=file(PRICE, "2021", "2022"), pv_kwp=0).series()
    assert set(site.index.year) == {2021}
    assert site["load_kw"].sum() / 4 == pytest.approx(300_000, rel=0.01)


def test_prices_that_look_like_cents_are_doubted(file):
    prices = file("price", value=8.0)
    assert "If it holds ct/kWh" in SiteInputs(price_file=prices, pv_kwp=0).series()[1][-1]


@pytest.mark.parametrize(
    ("load", "more", "message"),
    [
        ({"end": "2023-10"}, {}, "less than one whole year: load.csv covers"),
        ({"step": "D"}, {}, "load.csv: has steps of 1 day"),
        ({"value": -1.0}, {}, "load.csv: the load is negative at 2023-01-01"),
        ({"header": "load", "step": "15min"}, {}, "load_options"),
        ({}, {"price_year": 2024}, "price_year: has no file"),
        ({}, {"price_file": "p.csv", "price_eur_per_mwh": 1}, "cannot be combined"),
        ({}, {"pv_file": "absent.csv"}, "absent.csv"),
    ],
)
def test_bad_files(file, load, more, message):
    with pytest.raises(InputError, match=message):
        SiteInputs(load_file=file(**{"header": "load kW"} | load), **more).series()


def run(tmp_path, *arguments):
    assert main(["run", *map(str, arguments), "--out", str(tmp_path / "out")]) == 0
    return json.loads((tmp_path / "out" / "summary.json").read_text())


@pytest.mark.slow
def test_the_chapter_says_when_no_battery_pays(file, tmp_path, capsys):
    summary = run(tmp_path, "your-battery", "-p", "load_file", file("load kW"))
    assert summary["battery_kwh"] == 0
    assert summary["annual_cost_eur"] == pytest.approx(876 * (78.5 + 73.3) + 100 * 148.8)
    said = capsys.readouterr().err
    assert "no battery pays" in said
    assert "Advice for today" in said


@pytest.mark.slow
def test_rural_sizing_takes_any_life_and_names_its_duty(file, tmp_path, capsys):
    life = Path(__file__).parents[2] / "pipeline" / "typed" / "params-battery-life.yml"
    load = file("load kW", value=lambda index: np.where(index.hour == 12, 200, 20))
    own = ["-p", "load_file", load, "-p", "pv_kwp", 0, "-p", "reserve_weeks", 0]
    summary = run(tmp_path, "rural-sizing", "-f", life, *own)
    # Bought in the years 0, 15, 30 and 45; of the last, the first 5 years count.
    q = 0.9 / 1.05
    purchases = 1 + q**15 + q**30 + q**45 * (1 - q**5) / (1 - q**15)
    per_kwh = summary["battery_cost_eur"] / summary["battery_kwh"]
    assert per_kwh == pytest.approx(300 * 0.0547767 * purchases + 6, rel=1e-5)
    assert "not advice for today" in capsys.readouterr().err
