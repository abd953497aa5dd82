"""Scenario files, their rules, and users' own series."""

import re

import numpy as np
import pandas as pd
import pytest

from koppel import InputError
from koppel.studies.national import Scenario, load_scenario, scenario_profiles, simulate
from koppel.studies.national.profiles import _aged


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cars": {"ch4_share": 0.1}}, "cars: electric_share, h2_share and ch4_share sum to 1.1"),
        ({"lt_heat": {"temperature_file": "t.csv"}}, "lt_heat.temperature_file: is used only"),
        ({"electricity": {"load_file": "l.csv", "constant": True}}, "load_file: cannot be"),
        (
            {"ht_heat": {"direct_share": 0.3}},
            "ht_heat: ch4_share, h2_share, direct_share sum to 0.9",
        ),
        (
            {"plants": ["gas_plant", {"name": "B", "co2_share": 0.1}]},
            "plants: their co2_share sums",
        ),
        ({"electrolysis": {"efficiency": 70}}, "electrolysis.efficiency: should be less than"),
        ({"solar": {"costs": {"eur_per_kw": "800,1200"}}}, "write [800, 1200] or 800.1200"),
        ({"electrolysis": {"capacity": 5}}, "Did you mean 'capacity_gw'"),
        ({"infrared": {"availability": 0}}, "infrared.availability: should be greater than 0"),
        ({"solar": {"costs": {"eur_per_kw": [9, 1]}}}, "solar.costs.eur_per_kw: the minimum 9"),
        ({"solar": {"today_gw": 600}}, "solar.today_gw: lies above limit_gw"),
        ({"solar": {"file": "pv.csv"}}, "solar.file_capacity_gw: and file need each other"),
        ({"trucks": {"count": -1}}, "trucks.count: should be greater than or equal to 0"),
        ({"electric_stores": ["battery"] * 2}, "electric_stores[2].name: 'Battery' is taken"),
        ({"electric_stores": [{"name": "H2 store"}]}, "electric_stores[1].name: 'H2 store' is"),
        ({"electric_stores": []}, "electric_stores: Tuple should have at least 1 item"),
        ({"plants": [{"name": f"P{n}"} for n in range(5)]}, "plants: Tuple should have at most 4"),
        (
            {"h2_store": {"self_discharge": 1, "self_discharge_period": "hour"}},
            "h2_store.self_discharge: would empty the store",
        ),
        ({"cars": {"notes": [{"field": "cont"}]}}, "cars.notes[1].field: unknown field 'cont'"),
        ({"settings": {"first_year": 2019, "last_year": 2018}}, "settings.first_year: lies after"),
        ({"base": 3}, "base: unknown scenario '3'"),
    ],
)
def test_each_rule_names_its_field(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Scenario(**changes)


def test_a_copy_cannot_change_its_base():
    with pytest.raises(InputError, match="base: would change nothing"):
        load_scenario().changed(base="2")


def test_a_file_changes_its_base_and_wins_over_the_switches(tmp_path):
    (path := tmp_path / "mine.yaml").write_text("base: 2\nht_buffer: {charge_efficiency: 0.5}")
    scenario = load_scenario(path, switches="as_described")
    buffer = scenario.ht_buffer
    assert (scenario.name, scenario.lt_heat.annual_twh) == ("mine", 306)
    assert (buffer.charge_efficiency, buffer.discharge_efficiency) == (0.5, 0.999)


def test_a_saved_scenario_comes_back_whole_also_from_a_moved_folder(tmp_path):
    def with_file(folder):
        return load_scenario("2", switches="as_described").changed(
            electricity={"load_file": {"path": tmp_path / folder / "load.csv", "unit": "kW"}},
            electric_stores=[{"name": "=1+1: <b>no</b>"}, {"name": "2030"}, "battery"],
        )

    with_file("old").save(tmp_path / "old" / "s.yaml")
    (tmp_path / "old").rename(tmp_path / "new")
    assert load_scenario(tmp_path / "new" / "s.yaml") == with_file("new")


def test_a_file_on_another_drive_is_saved_with_its_whole_path(tmp_path, monkeypatch):
    def as_under_windows(path, start):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    scenario = load_scenario().changed(electricity={"load_file": {"path": tmp_path / "load.csv"}})
    with monkeypatch.context() as patch:
        patch.setattr("os.path.relpath", as_under_windows)
        scenario.save(tmp_path / "other" / "s.yaml")
    assert load_scenario(tmp_path / "other" / "s.yaml") == scenario


@pytest.fixture
def own(tmp_path):
    """Two years of each source as a file in MW, cut in UTC, with 10 GW behind it."""
    index = pd.date_range("2022", "2024", freq="h", tz="UTC", inclusive="left", name="time")
    changes = {}
    for key, mw in {"onshore": 2000.0, "offshore": 9000.0, "solar": 1000.0}.items():
        pd.Series(mw, index, name="power").to_csv(path := tmp_path / f"{key}.csv")
        changes[key] = {"file": path, "file_capacity_gw": 10}
    return load_scenario().changed(**changes)


def test_own_files_set_the_years_and_are_clipped(own):
    profiles = scenario_profiles(own.changed(settings={"step": "15min"}))
    assert (str(profiles.index[0]), len(profiles)) == ("2021-12-31 23:00:00+00:00", 8 * 8760)
    assert profiles.mean().tolist() == pytest.approx([0.2, 0.7, 0.1, 1, 1], abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"solar": {"file_capacity_gw": 0.01}}, "solar.file_capacity_gw: .* reaches 100 times"),
        ({"settings": {"first_year": 2021}}, "onshore.csv covers 2022-01-01 .* among 2022, 2023"),
        ({"solar": {"full_load_h": 7000}}, "solar.full_load_h: .* at most 6,132"),
    ],
)
def test_own_files_that_do_not_fit_are_refused(changes, message, own):
    with pytest.raises(InputError, match=message):
        scenario_profiles(own.changed(**changes))


@pytest.mark.slow
def test_one_year_of_load_and_temperature_serves_all_years(tmp_path):
    index = pd.date_range(
        "2023", "2024", freq="h", tz="Europe/Berlin", inclusive="left", name="time"
    )
    pd.Series(np.where(index.day_of_week == 6, 1.0, 2.0), index, name="load").to_csv(
        tmp_path / "l.csv"
    )
    pd.Series(np.where(index.month == 3, -5.0, 15), index, name="T").to_csv(tmp_path / "t.csv")
    scenario = load_scenario().changed(
        electricity={"load_file": tmp_path / "l.csv"},
        lt_heat={"profile": "temperature", "temperature_file": tmp_path / "t.csv"},
    )
    profiles = scenario_profiles(scenario).tz_convert("Europe/Berlin")
    by_day = profiles["load"].groupby(profiles.index.day_of_week).mean()
    assert by_day[6] / by_day[2] == pytest.approx(0.5, abs=0.01)
    assert profiles["lt_heat"].groupby(profiles.index.month).mean().idxmax() == 3


@pytest.mark.slow
@pytest.mark.parametrize("profile", ["season", "constant", "temperature"])
def test_each_heat_profile_keeps_the_years_heat_at_quarter_hours(profile):
    settings = {"first_year": 2019, "last_year": 2019, "step": "15min", "correct_for_wear": True}
    result = simulate(load_scenario("2").changed(settings=settings, lt_heat={"profile": profile}))
    assert result.annual_twh["load"].filter(like="lt_").sum() == pytest.approx(306, rel=1e-3)


def test_scaling_holds_after_clipping():
    profiles = scenario_profiles(load_scenario().scaled_to_report()).iloc[:, :3]
    assert (8760 * profiles.mean()).tolist() == pytest.approx([1652, 3376, 918])
    assert profiles.max(axis=None) == 0.7


def test_each_addition_ages_from_its_own_day():
    assert _aged(np.array([100.0, 100, 150, 150]), 0.1, 8760) == pytest.approx(
        [100, 90, 131, 117.9]
    )


def test_feed_in_with_the_wrong_sign_is_refused(tmp_path):
    index = pd.date_range("2019", "2020", freq="h", tz="Europe/Berlin", inclusive="left")
    pd.Series(-100.0, index.rename("time"), name="MW").to_csv(tmp_path / "pv.csv")
    own = {"file": tmp_path / "pv.csv", "file_capacity_gw": [1, 1]}
    with pytest.raises(InputError, match=r"pv\.csv: generation is negative at"):
        scenario_profiles(load_scenario().changed(solar=own))


def test_a_load_shape_must_have_a_mean_of_one():
    profiles = scenario_profiles(load_scenario())
    with pytest.raises(InputError, match="load is a shape and needs a mean of 1, not 2"):
        simulate(load_scenario(), profiles=profiles.assign(load=2 * profiles["load"]))
