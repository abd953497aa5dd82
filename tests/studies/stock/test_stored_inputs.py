"""What is kept between runs equals what is computed afresh, and follows its inputs."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from koppel.data.reference_years import reference_year
from koppel.models.irradiance import plane_of_array
from koppel.models.occupancy import TypicalHours, _draw_means, draw_profile
from koppel.studies.stock.climate import renewables
from koppel.studies.stock.climate._sunlight import sunlight
from koppel.studies.stock.dwellings.buildings import standard_buildings
from koppel.studies.stock.dwellings.households import STANDARD_USAGE, standard_diaries


@pytest.fixture
def processed(tmp_path, monkeypatch):
    monkeypatch.setattr("koppel.data._stored.PROCESSED", tmp_path)
    return tmp_path


def test_stored_sunlight_follows_the_planes_and_the_weather(processed):
    weather = reference_year("Potsdam")
    darker = dataclasses.replace(weather, frame=weather.frame * 0.5)
    for own, plane in [(weather, (45, 180))] * 2 + [(weather, (30, 90)), (darker, (30, 90))]:
        assert np.array_equal(sunlight(own, [plane], "middle"), [plane_of_array(own, *plane)])
    assert len(list(processed.glob("sunlight/*"))) == 1


def test_stored_feed_in_is_made_again_after_a_table_changes(processed, monkeypatch):
    load = renewables._usual_factors.__wrapped__
    fresh = renewables.capacity_factors()
    load()
    monkeypatch.setattr(renewables, "capacity_factors", lambda: 2 * fresh)
    pd.testing.assert_frame_equal(load(), fresh, check_exact=True)
    (processed / "stock").mkdir()
    (processed / "stock" / "zones.csv").write_text("edited")
    monkeypatch.setattr(renewables, "RAW", processed)
    pd.testing.assert_frame_equal(load(), 2 * fresh, check_exact=True)


def test_the_drawn_means_are_those_of_the_drawn_profile():
    hours, diaries = TypicalHours.of(reference_year("Potsdam").index), standard_diaries()
    habits = STANDARD_USAGE.habits(standard_buildings()[0])
    steady, counts = habits.replace(night_setback_probability=0), np.array([3, 1, 8])
    profile = draw_profile(diaries, steady, hours, np.random.default_rng(1), counts)
    means = _draw_means(diaries, habits, 8760, np.random.default_rng(1), counts)
    assert means == pytest.approx(np.array(profile) @ hours.weight, rel=1e-12)
