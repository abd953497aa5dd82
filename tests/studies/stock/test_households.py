from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from koppel import InputError
from koppel.data.bdew import load_profile
from koppel.studies.stock.dwellings.buildings import Building
from koppel.studies.stock.dwellings.households import Usage, household_load, standard_diaries


def year(number, step="h"):
    return pd.date_range(str(number), str(number + 1), freq=step, tz="UTC", inclusive="left")


@pytest.mark.parametrize(("number", "step_h"), [(2017, 1), (2024, 1), (2024, 0.25)])
def test_the_load_is_positive_and_adds_up(number, step_h):
    index = year(number, pd.Timedelta(hours=step_h))
    load = household_load(index, 100)
    assert load.index.equals(index) and load.min() > 0
    assert load.sum() * step_h == pytest.approx(100_000)


def test_hot_water_is_taken_out_when_people_use_it():
    index = year(2017)
    h0 = load_profile("h0", index)
    removed = h0 / h0.sum() - (1 - 0.139) * household_load(index, 1) / 1000
    by_hour = removed.groupby(index.tz_convert("Europe/Berlin").hour).sum()
    assert removed.min() > -1e-15
    assert by_hour.idxmax() in (6, 7, 8) and by_hour[3] < 0.01 * by_hour.max()


def test_a_load_that_would_turn_negative_is_refused():
    diaries = standard_diaries()
    at_three = np.broadcast_to(np.arange(144) // 6 == 3, diaries.hot_water.shape)
    with pytest.raises(InputError, match="exceeds the whole household load at 2017"):
        household_load(year(2017), 100, diaries=replace(diaries, hot_water=at_three))
    with pytest.raises(InputError, match="annual_twh"):
        household_load(year(2017), -1)


def test_usage_may_be_given_in_part():
    usage = Usage(day_set_point_c=20, air_change_per_h={"sd": 0}, network_buildings=10)
    assert (usage.day_set_point_c.mean, usage.day_set_point_c.sd) == (20, 1.5)
    assert (usage.air_change_per_h.mean, usage.air_change_per_h.sd) == (0.4, 0)
    assert Usage(**usage.model_dump()) == usage == usage.replace()


def test_habits_depend_on_kind_and_heat_recovery():
    house, flats = (Usage().habits(Building(type=number)) for number in (3, 8))
    assert (house.air_change_per_h.mean, flats.air_change_per_h.mean) == (0.4, 0.18)
    assert (house.night_airing_cut_probability, flats.night_airing_cut_probability) == (0.6, 0)
    assert (house.gains_kwh_per_m2a.mean, flats.gains_kwh_per_m2a.mean) == (30, 34)


@pytest.mark.parametrize(
    "fields",
    [
        {"multi_family_max_households": 3},
        {"network_buildings": 0},
        {"base_gains_share": 50},
        {"day_set_point_c": "warm"},
        {"set_point": 20},
    ],
)
def test_bad_usage_is_named(fields):
    with pytest.raises(InputError, match=next(iter(fields))):
        Usage(**fields)
