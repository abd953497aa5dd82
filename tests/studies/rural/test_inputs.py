import numpy as np
import pandas as pd
import pytest

from koppel import InputError
from koppel.data.reference_years import reference_year
from koppel.studies.rural import size
from koppel.studies.rural.inputs import Inputs


def written(folder, name, start, end, step="h", header="kW", value=None):
    index = pd.date_range(start, end, freq=step, inclusive="left", tz="UTC")
    values = 100 + 50 * np.sin(np.arange(len(index)) / 7) if value is None else value
    pd.DataFrame({header: values}, index.rename("time")).round(3).to_csv(folder / name)
    return folder / name


def test_without_files_it_is_the_reports_village():
    load, pv, notes = Inputs().series()
    assert size(load, pv).annual_cost_eur == pytest.approx(62_585, abs=1)
    assert notes == []


def test_files_meet_at_the_finer_step_with_their_energy(tmp_path):
    load = written(tmp_path, "load.csv", "2023", "2024", "15min", "Verbrauch kWh", 25)
    pv = written(tmp_path, "pv.csv", "2023", "2024", header="pv", value=40)
    load_kw, pv_kw, _ = Inputs(load_file=load, pv_file=pv).series()
    assert (len(load_kw), load_kw.mean(), pv_kw.mean()) == pytest.approx((35_040, 100, 40))


def test_years_cut_in_berlin_and_in_utc_are_one_year(tmp_path):
    load = written(tmp_path, "load.csv", "2022-12-31 23:00", "2023-12-31 23:00")
    pv = written(tmp_path, "pv.csv", "2023", "2024")
    assert len(Inputs(load_file=load, pv_file=pv).series()[1]) == 8760


def test_longer_files_give_their_whole_years_and_say_so(tmp_path):
    load = written(tmp_path, "load.csv", "2021-03", "2023-09")
    pv = written(tmp_path, "pv.csv", "2021", "2024")
    load_kw, _, notes = Inputs(load_file=load, pv_file=pv).series()
    assert len(load_kw) == 2 * 8760
    assert any("load.csv: used" in note for note in notes)
    assert len(Inputs(load_file=load, pv_file=pv, year=2022).series()[0]) == 8760


def test_another_years_pv_only_on_request(tmp_path):
    files = {
        "load_file": written(tmp_path, "load.csv", "2024", "2025"),
        "pv_file": written(tmp_path, "pv.csv", "2019", "2020"),
    }
    with pytest.raises(InputError, match=r"do not overlap: load\.csv.*2024.*pv\.csv.*2019"):
        Inputs(**files).series()
    _, pv_kw, notes = Inputs(**files, other_year=True).series()
    assert len(pv_kw) == 8784
    assert any("29 February repeats" in note for note in notes)


@pytest.mark.parametrize(
    ("end", "step", "message"),
    [("2023-11", "h", r"less than one whole year: load\.csv covers"), ("2024", "D", "load.csv")],
)
def test_part_years_and_daily_values_are_refused(tmp_path, end, step, message):
    with pytest.raises(InputError, match=message):
        Inputs(load_file=written(tmp_path, "load.csv", "2023", end, step), pv_kwp=0).series()


def test_pv_from_weather_yields_what_a_german_roof_does(tmp_path, mirror):
    weather = mirror / "formats" / "DEU_NW_Aachen.105010_TMYx.epw"
    load = mirror / "formats" / "lastgang_business_2012_15min.csv"
    load_kw, pv_kw, _ = Inputs(load_file=load, weather_file=weather, pv_kwp=100).series()
    assert load_kw.sum() / 4000 == pytest.approx(1398.8, abs=0.1)
    assert 900 < pv_kw.sum() / 4 / 100 < 1150


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"load_file": "a.csv"}, "load_file: give a pv_file or pv_kwp"),
        ({"weather_file": "a.epw"}, "pv_kwp: is needed"),
        ({"pv_file": "a.csv", "pv_kwp": 5}, "pv_file: cannot be combined"),
    ],
)
def test_pv_needs_exactly_one_source(fields, message):
    with pytest.raises(InputError, match=message):
        Inputs(**fields)


def test_plain_weather_takes_its_zone_and_place(tmp_path):
    frame = reference_year("Potsdam").frame.tz_localize(None).rename_axis("time")
    frame.to_csv(tmp_path / "weather.csv")
    place = {"timezone": "UTC", "latitude": 52.4, "longitude": 13.1}
    pv_kw = Inputs(weather_file=tmp_path / "weather.csv", pv_kwp=1, **place).series()[1]
    assert 900 < 8760 * pv_kw.mean() < 1150
