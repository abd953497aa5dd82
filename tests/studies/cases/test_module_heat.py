import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from koppel import InputError
from koppel.studies.cases import module_heat
from koppel.studies.cases._slab import slab_of
from koppel.studies.cases.module_days import own_record
from koppel.studies.cases.module_heat import _LAYERS, SKIES, Module, simulate
from koppel.studies.cases.rod import heated_rod


def series(light, step="min", **more):
    index = pd.date_range("2018-07-01", periods=len(light), freq=step, tz="UTC")
    return pd.DataFrame({"poa_global": light, "temp_air": 20.0, "wind_speed": 2.0} | more, index)


def test_the_rod_against_its_exact_solution():
    rod = heated_rod()
    surface = rod[rod["x_m"] == 0]
    assert list(surface["exact"]) == approx([167.474, 210.239, 228.826, 238.903, 245.546], abs=1e-3)
    assert (rod["numeric"] - rod["exact"]).abs().max() < 0.6


def test_layers_and_skies_by_hand():
    slab = slab_of(list(_LAYERS.values()), 0.05)
    assert (len(slab.capacity), slab.capacity.sum()) == approx((110, 8800), abs=0.5)
    skies = [sky(293.15) for sky in SKIES.values()]
    assert skies == approx([277.06, 273.15, 287.15, 282.21], abs=0.01)


@pytest.mark.parametrize(
    ("convection", "light", "cell_c"),
    [
        ("Cole and Sturrock", 800, 33.58),
        ("Eicker", 800, 40.24),
        ("Sartori", 800, 40.33),
        ("ASHRAE", 800, 37.59),
        ("Palyvos", 800, 36.03),
        ("Cole and Sturrock", 0, 17.89),
    ],
)
def test_steady_states_of_a_separate_calculation(convection, light, cell_c):
    end = simulate(Module(convection=convection), series([light] * 5, "D")).iloc[-1]
    assert end["cell_c"] == approx(cell_c, abs=0.01)


@given(st.lists(st.floats(0, 1200), min_size=2, max_size=20), st.sampled_from(["s", "min", "D"]))
def test_any_step_is_stable_and_keeps_energy(light, step):
    steps = simulate(Module(), series(light, step))
    gone = steps[["power_w", "lost_w", "stored_w"]].sum(axis=1)
    assert gone.to_numpy() == approx(steps["absorbed_w"].to_numpy(), abs=1e-3)
    assert steps["cell_c"].between(15, 60).all()


def test_nothing_changes_in_the_dark_under_a_sky_as_warm_as_the_air(monkeypatch):
    monkeypatch.setitem(module_heat.SKIES, "Garg", lambda air_k: air_k)
    assert simulate(Module(), series([0.0] * 9))["back_c"].to_numpy() == approx(20)


def test_measured_power_and_wind_from_behind_are_used():
    plain = simulate(Module(), series([800] * 3, "D")).iloc[-1]
    idle = simulate(Module(), series([800] * 3, "D", power_w=0.0)).iloc[-1]
    behind = simulate(Module(), series([800] * 3, "D", wind_direction=0.0)).iloc[-1]
    assert idle["cell_c"] > plain["cell_c"] + 2
    assert behind["front_c"] - behind["back_c"] > plain["front_c"] - plain["back_c"]


def test_a_users_record(tmp_path):
    record = series(np.linspace(0, 900, 30), temp_module=31.0, power_w=100.0)
    record.iloc[5, 0] = np.nan
    record.rename_axis("time").to_csv(file := tmp_path / "roof.csv")
    days, notes = own_record(file)
    assert days["record"]["poa_global"].to_numpy() == approx(np.linspace(0, 900, 30))
    assert list(days["record"]["temp_module"].unique()) == [31]
    assert "poa_global: interpolated 1 missing values." in notes
    record.drop(columns="wind_speed").rename_axis("time").to_csv(file)
    with pytest.raises(InputError, match=r"roof.csv: needs the column wind_speed"):
        own_record(file)
    with pytest.raises(InputError, match="sky: unknown correlation 'Gark'"):
        Module(sky="Gark")


def test_a_record_keeps_its_power_and_is_refused_in_kelvin(tmp_path):
    record = series([500, 600, 700], power_w=[100, 120, 140], other=1).rename_axis("time")
    record.to_csv(tmp_path / "a.csv")
    days, notes = own_record(tmp_path / "a.csv")
    assert days["record"]["power_w"].tolist() == [100, 120, 140]
    assert "The column other is not used." in notes
    record.assign(temp_air=293.0).to_csv(tmp_path / "a.csv")
    with pytest.raises(InputError, match="temp_air is 293 at 2018-07-01"):
        own_record(tmp_path / "a.csv")


def test_the_rod_takes_its_times_in_any_order():
    pd.testing.assert_frame_equal(heated_rod((50, 10)), heated_rod((10, 50)))
