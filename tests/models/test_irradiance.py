from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pvlib.solarposition import get_solarposition

from koppel import InputError
from koppel.data.reference_years import reference_year, reference_year_as_filed, stations
from koppel.data.weather import Weather
from koppel.models.irradiance import plane_of_array, plane_of_array_parts, sun_position


def steady(start, ghi, dhi, step="h", periods=2):
    index = pd.date_range(start, periods=periods, freq=step, tz="UTC")
    frame = pd.DataFrame({"temp_air": 10.0, "wind_speed": 2.0, "ghi": ghi, "dhi": dhi}, index)
    return Weather("Berlin", 52.5, 13.4, 34, frame)


def klucher(time, ghi, dhi, tilt, azimuth):
    """The published equation, with the sun from pvlib's other algorithm."""
    sun = get_solarposition(pd.Timestamp(time, tz="UTC"), 52.5, 13.4).iloc[0]
    z, b, a = np.radians([sun.apparent_zenith, tilt, sun.azimuth - azimuth])
    cos = max(np.cos(z) * np.cos(b) + np.sin(z) * np.sin(b) * np.cos(a), 0)
    f = 1 - (dhi / ghi) ** 2
    sky = (1 + np.cos(b)) / 2 * (1 + f * np.sin(b / 2) ** 3) * (1 + f * cos**2 * np.sin(z) ** 3)
    return (ghi - dhi) * cos / np.cos(z) + dhi * sky + 0.2 * ghi * (1 - np.cos(b)) / 2


@pytest.mark.parametrize("plane", [(30, 180), (90, 90), (90, 0)])
def test_kluchers_equation_with_the_sun_in_the_middle_or_at_the_edges(plane):
    weather = steady("2023-06-21 08:00", 600.0, 200.0)
    start, middle, end = (
        klucher(f"2023-06-21 {time}", 600, 200, *plane) for time in ("08:00", "08:30", "09:00")
    )
    assert plane_of_array(weather, *plane)[0] == pytest.approx(middle, rel=5e-4)
    edges = plane_of_array(weather, *plane, sun="edges")
    assert edges[0] == pytest.approx((start + end) / 2, rel=5e-4)


def test_the_middle_follows_the_step():
    weather = steady("2023-06-21 06:00", 300.0, 100.0, step="10min")
    expected = klucher("2023-06-21 06:05", 300, 100, 30, 180)
    assert plane_of_array(weather, 30, 180)[0] == pytest.approx(expected, rel=5e-4)


def test_the_fast_sun_position_is_close_to_the_exact_one():
    weather = reference_year("Potsdam")
    exact = get_solarposition(weather.index + weather.step / 2, weather.latitude, weather.longitude)
    error = sun_position(weather).to_numpy() - exact[["apparent_zenith", "azimuth"]].to_numpy()
    assert np.abs(error[exact.apparent_zenith < 87]).max() < 0.02


def test_a_low_sun_does_not_blow_up_and_the_horizontal_keeps_its_light():
    dawn = steady("2023-03-21 05:00", 80.0, 20.0, step="min", periods=90)
    zenith = sun_position(dawn).zenith_deg
    assert zenith.min() < 80 < 90 < zenith.max()
    wall = plane_of_array_parts(dawn, 90, 90)
    assert wall.poa_direct[zenith > 87].max() == 0
    assert 0 < wall.poa_direct.max() < 800  # unguarded, 60 W/m² at 87° would give 1146
    np.testing.assert_allclose(plane_of_array(dawn, 0, 180, sky_model="isotropic"), 80)


def test_azimuth_runs_clockwise_from_north():
    weather = reference_year("Potsdam")
    north, east, south, west = (plane_of_array(weather, 90, a) for a in (0, 90, 180, 270))
    assert south.sum() > max(east.sum(), west.sum()) > north.sum()
    peak_utc = [wall.reshape(-1, 24).sum(axis=0).argmax() for wall in (east, west)]
    assert peak_utc[0] < 10 < 12 < peak_utc[1]


def east_over_west(weather):
    days = weather.frame.resample("D").transform("sum")
    diffuse = days.dhi / days.ghi
    clear = (diffuse <= diffuse.quantile(0.1)).to_numpy()
    east, west = (plane_of_array(weather, 90, a)[clear].sum() for a in (90, 270))
    return east / west


@pytest.mark.slow
@pytest.mark.parametrize("station", stations().query("altitude_m < 1000").index)
def test_east_and_west_balance_on_clear_days_only_with_corrected_clocks(station):
    weather, rows = reference_year(station), reference_year_as_filed(station)
    as_labelled = weather.frame.assign(ghi=np.roll(rows.B + rows.D, -1), dhi=np.roll(rows.D, -1))
    # Real clear days are a little clearer in the morning.
    assert east_over_west(weather) == pytest.approx(1, abs=0.07)
    assert east_over_west(replace(weather, frame=as_labelled)) > 1.1


@given(
    st.floats(0, 180),
    st.floats(0, 360),
    st.sampled_from(["middle", "edges"]),
    st.sampled_from(["klucher", "isotropic", "haydavies", "reindl", "perez"]),
)
def test_any_plane_under_any_sky_gets_plausible_light(tilt, azimuth, sun, sky_model):
    weather = reference_year("Mannheim")
    poa = plane_of_array(weather, tilt, azimuth, sun=sun, sky_model=sky_model)
    assert 0 <= poa.min() <= poa.max() < 1600
    assert not poa[weather.frame.ghi == 0].any()


@pytest.mark.parametrize(
    "bad",
    [{"tilt_deg": -5}, {"azimuth_deg": -90}, {"albedo": 20}, {"sun": "x"}, {"sky_model": "x"}],
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        plane_of_array(reference_year("Essen"), **{"tilt_deg": 30, "azimuth_deg": 180} | bad)
