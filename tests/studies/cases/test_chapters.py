"""The chapters on a user's own files, through the command line."""

import json

import pandas as pd
import pytest
from pytest import approx

from koppel.data.reference_years import reference_year
from koppel.pipeline.cli import main

pytestmark = pytest.mark.slow


def run(tmp_path, chapter, **parameters):
    given = [str(word) for item in parameters.items() for word in ("-p", *item)]
    if status := main(["run", chapter, *given, "--out", str(tmp_path / "out")]):
        return status
    return json.loads((tmp_path / "out" / "summary.json").read_text())


def test_waste_heat_of_a_production_table(tmp_path, capsys):
    file = tmp_path / "sites.csv"
    file.write_text(
        "Standort;Prozess;Produktion (t/a)\nA;Electric arc furnace;1.000.000\nB;paper;0\n"
    )
    summary = run(tmp_path, "short-calculations", production_file=file, utilisation=0.5)
    assert summary["waste_heat_gwh"] == approx(138.9 / 2, abs=0.05)
    file.write_text("process,tonnes\nbakery,5\npaper,-1\n")
    assert run(tmp_path, "short-calculations", production_file=file) in (1, 2)
    said = capsys.readouterr().err
    assert "row 2, column 'process': unknown process 'bakery'" in said and "row 3" in said


def test_a_farms_own_load(tmp_path):
    hours = pd.date_range("2021-01-01", periods=8760, freq="h", tz="UTC", name="time")
    pd.Series([40, 80, 120] * 2920, hours, name="load_kw").to_csv(tmp_path / "farm.csv")
    summary = run(tmp_path, "biogas-farm", load_file=tmp_path / "farm.csv", sizes_kw="[100]")
    assert (summary["coverage"], summary["stops"]) == approx((0.75, 2920))


def test_cooling_takes_weather_and_load_files(tmp_path):
    frame = reference_year("Mannheim").frame.rename_axis("time")
    header = (
        "LOCATION,Test,,,,,49.5,8.5,0,96\n"
        + "COMMENTS\n" * 6
        + "DATA PERIODS,1,1,Data,Sunday,1/1,12/31\n"
    )
    rows = (
        f"2017,{t.month},{t.day},{t.hour + 1},60,x,{r.temp_air:.1f},"
        f"0,50,101000,0,0,300,{r.ghi:.0f},9999,"
        f"{r.dhi:.0f},0,0,0,0,180,{r.wind_speed:.1f}" + ",0" * 13
        for t, r in zip(frame.index, frame.itertuples(), strict=True)
    )
    (tmp_path / "site.epw").write_text(header + "\n".join(rows))
    (5 * (frame["temp_air"] - 24).clip(lower=0)).rename("load_kw").to_csv(tmp_path / "load.csv")
    files = {"weather_file": tmp_path / "site.epw", "load_file": tmp_path / "load.csv"}
    summary = run(tmp_path, "solar-cooling", **files, sweep_every_nth_day=30)
    assert 20 < summary["compression_compression_kw"] < 5 * (frame["temp_air"].max() - 24)
    swept = pd.read_csv(tmp_path / "out" / "tables" / "sweeps.csv")
    assert swept["cold_store_kwh"].max() < 400  # the paper's load is a hundred times this one


def test_plain_weather_takes_its_zone_and_place_and_no_area_may_be_enough(tmp_path):
    frame = reference_year("Mühldorf").frame.tz_localize(None).rename_axis("time")
    frame.to_csv(tmp_path / "weather.csv")
    place = {"timezone": "UTC", "latitude": 48.3, "longitude": 12.5}
    own = {"weather_file": tmp_path / "weather.csv", "areas_m2": "[50, 100]"}
    assert run(tmp_path, "ground-collector", **own, **place)["reference_spf"] > 1
    assert "none of the areas is enough" in (tmp_path / "out" / "notebook.ipynb").read_text()
