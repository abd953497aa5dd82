import re

import numpy as np
import pandas as pd
import pytest
from pvlib.solarposition import get_solarposition

from koppel import InputError
from koppel.data import _stored, reference_years
from koppel.data.reference_years import reference_year, reference_year_as_filed, stations
from koppel.data.sources import source_path

every_station = pytest.mark.parametrize("station", stations().index)
afresh = reference_year.__wrapped__


@pytest.fixture(autouse=True)
def processed(tmp_path, monkeypatch):
    monkeypatch.setattr(_stored, "PROCESSED", tmp_path / "processed")
    return tmp_path / "processed"


@every_station
def test_the_table_of_stations_matches_the_file_headers(station):
    place = stations().loc[station]
    path = source_path("dwd-try-2010", f"TRY2010_{int(place.region):02}_Jahr.dat")
    _, name, position = path.read_text(encoding="utf-8").splitlines()[:3]
    assert station.replace("ü", "ue").replace("ö", "oe") in name
    north, north_min, east, east_min, altitude = map(int, re.findall(r"\d+", position))
    expected = [north + north_min / 60, east + east_min / 60, altitude]
    np.testing.assert_allclose(place[["latitude", "longitude", "altitude_m"]], expected, atol=1e-3)


@pytest.mark.slow
@every_station
def test_the_move_to_utc_keeps_energy_and_mean_temperature(station):
    rows, frame = reference_year_as_filed(station), reference_year(station).frame
    assert len(frame) == 8760
    assert frame.ghi.sum() == pytest.approx((rows.B + rows.D).sum(), rel=1e-9)
    assert frame.dhi.sum() == pytest.approx(rows.D.sum(), rel=1e-9)
    assert frame.temp_air.mean() == pytest.approx(rows.t.mean())
    assert (frame.dhi <= frame.ghi).all()


@every_station
def test_irradiance_is_centred_on_solar_noon_and_nights_are_dark(station):
    weather = reference_year(station)
    sun = get_solarposition(weather.index + weather.step / 2, weather.latitude, weather.longitude)
    ghi, height = weather.frame.ghi.to_numpy(), np.sin(np.radians(sun.elevation)).clip(lower=0)
    centre, noon = (np.average(weather.index.hour, weights=w) for w in (ghi, height))
    assert centre == pytest.approx(noon, abs=0.1)
    assert ghi[sun.elevation < -5].sum() < 1e-3 * ghi.sum()


def test_readings_in_mez_become_means_of_utc_hours_all_year():
    rows, frame = reference_year_as_filed("Hamburg"), reference_year("Hamburg").frame
    assert frame.temp_air["2017-01-01 00:00"] == pytest.approx((-0.6 - 1.1) / 2)
    july = rows.query("MM == 7 and DD == 1 and HH in (13, 14)")  # no summer time
    assert frame.temp_air["2017-07-01 12:00"] == pytest.approx(july.t.mean())


def test_single_wind_spikes_go_and_real_storms_stay():
    assert reference_year_as_filed("Kassel").WG.max() == 66
    assert reference_year("Kassel").frame.wind_speed.max() < 20
    assert reference_year("Fichtelberg").frame.wind_speed.max() > 25


def test_an_unknown_station_gets_a_hint():
    with pytest.raises(InputError, match="Did you mean 'Mühldorf'"):
        reference_year("Muehldorf")


def test_the_stored_copy_is_used_and_a_damaged_one_remade(processed, monkeypatch):
    first = afresh("Essen").frame
    (file,) = processed.rglob("*.parquet")
    file.write_bytes(file.read_bytes()[:100])
    pd.testing.assert_frame_equal(afresh("Essen").frame, first)
    monkeypatch.setattr(reference_years, "_to_utc", None)
    pd.testing.assert_frame_equal(afresh("Essen").frame, first)


def test_changed_code_replaces_the_stored_copy(processed, monkeypatch):
    afresh("Essen")
    (old,) = processed.rglob("*.parquet")
    monkeypatch.setattr(reference_years, "code_key", lambda _: "edited")
    afresh("Essen")
    (new,) = processed.rglob("*.parquet")
    assert new != old


def test_a_folder_that_cannot_be_written_does_no_harm(processed):
    processed.write_text("a file in the folder's place")
    assert len(afresh("Essen").frame) == 8760
