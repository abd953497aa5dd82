import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from koppel import InputError
from koppel.data.timeaxis import year_axis
from koppel.data.weather import Weather
from koppel.studies.stock.climate.sites import site_weather, study_sites
from koppel.studies.stock.dwellings import demand as demand_module
from koppel.studies.stock.dwellings.buildings import Building, standard_buildings
from koppel.studies.stock.dwellings.demand import heat_demand
from koppel.studies.stock.dwellings.households import Usage, standard_diaries

SERIES = ("space_heat", "space_heat_loss", "hot_water", "hot_water_loss")
BUILDINGS, SITES = standard_buildings(), study_sites("three")
HOUSE = BUILDINGS[2]


@pytest.fixture(scope="module")
def stock():
    return heat_demand(BUILDINGS, SITES, seed=1)


def test_layout(stock):
    for name in SERIES:
        series = getattr(stock, name)
        assert series.shape == (len(stock.index), 48) and series.dtype == np.float64
        assert series.flags.c_contiguous and series.min() >= 0


def test_a_column_depends_only_on_its_building_site_and_seed(stock):
    two = heat_demand([BUILDINGS[9], BUILDINGS[4]], SITES[2:], seed=1)
    for name in SERIES:
        assert_array_equal(getattr(two, name), getattr(stock, name)[:, [9 * 3 + 2, 4 * 3 + 2]])
    other_seed = heat_demand(BUILDINGS[:1], SITES[:1], seed=2)
    assert len({*stock.hot_water.sum(axis=0), other_seed.hot_water.sum()}) > 45
    assert other_seed.hot_water.sum() != pytest.approx(stock.hot_water[:, 0].sum())


@pytest.mark.slow
def test_another_process_draws_the_same(stock):
    code = (
        "from koppel.studies.stock import buildings, demand, sites;"
        "print(demand.heat_demand("
        "buildings.standard_buildings()[:1], sites.study_sites('three'), seed=1).space_heat.sum())"
    )
    environment = os.environ | {"TZ": "Asia/Kolkata", "PYTHONHASHSEED": "7"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment)
    assert float(printed) == pytest.approx(stock.space_heat[:, :3].sum(), rel=1e-12)


def test_distribution_losses_by_hand():
    stock = heat_demand(BUILDINGS, SITES, seed=1, delivery=None)
    night = stock.index.tz_convert("Europe/Berlin").hour < 6
    for column, c0, c1, c2, circulations in [(0, 0.10, 1.3, 0.5, 0.5), (47, 0.03, 0.5, 0.3, 1)]:
        assert_allclose(stock.space_heat_loss[:, column], c0 * stock.space_heat[:, column])
        circulation = c1 * circulations * np.where(night, 0.25, 1)
        assert_allclose(
            stock.hot_water_loss[:, column], circulation + c2 * stock.hot_water[:, column]
        )


def test_a_dark_frosty_leap_year_by_hand(monkeypatch):
    real = site_weather(SITES[0])
    frame = real.frame.reindex(year_axis(2024)).fillna(0.0)
    frost = Weather("frost", real.latitude, real.longitude, real.altitude_m, frame)
    monkeypatch.setattr(demand_module, "site_weather", lambda site: frost)
    monkeypatch.setattr(demand_module, "weather_with_lead", lambda site, hours: frost)
    steady = Usage(
        day_set_point_c={"sd": 0},
        night_setback_probability=0,
        air_change_per_h={"sd": 0},
        base_air_change_share={"mean": 1, "sd": 0},
        night_airing_cut_probability=0,
        gains_kwh_per_m2a={"mean": 0, "sd": 0},
        hot_water_kwh_per_m2a={"sd": 0},
    )
    houses = [HOUSE.replace(loss_gain_share=0), HOUSE]
    result = heat_demand(houses, SITES[:1], seed=0, usage=steady)
    assert_allclose(result.space_heat[:, 0], np.full(8784, 24.651), atol=5e-4)  # from hour one
    assert_allclose(result.hot_water.sum(axis=0), 15_000)
    saved = result.space_heat[:, 0].sum() - result.space_heat[:, 1].sum()
    assert 0.9 < saved / (0.5 * result.hot_water_loss[:, 1].sum()) < 1


def test_peaks_of_hot_water_fall_from_house_to_flats_to_network():
    stock, network = (
        heat_demand(BUILDINGS[:8], SITES, seed=1, network=x, delivery=None) for x in (False, True)
    )
    house, flats, grid = (
        (water.max(axis=0) / water.mean(axis=0)).mean()
        for water in (stock.hot_water[:, :12], stock.hot_water[:, 12:24], network.hot_water)
    )
    assert house > flats > grid > 1
    annual_kwh = network.hot_water.sum(axis=0).reshape(2, -1).mean(axis=1) / 1000
    assert annual_kwh == pytest.approx([15, 17], abs=0.7)  # three standard errors of 480 draws


@pytest.mark.parametrize("field", [name for name in Building.model_fields if name.startswith("u_")])
def test_a_better_u_value_lowers_the_annual_demand(stock, field):
    better = [b.replace(**{field: 0.9 * getattr(b, field)}) for b in BUILDINGS]
    after = heat_demand(better, SITES[:1], seed=1).space_heat
    assert (after.sum(axis=0) < stock.space_heat[:, ::3].sum(axis=0)).all()


def test_south_windows_help_most_and_east_ones_in_the_morning():
    houses = [HOUSE.replace(window_shares=tuple(shares)) for shares in np.eye(4)]
    result = heat_demand(houses, SITES[:1], seed=1, network=True)
    north, east, south, west = result.space_heat.T
    assert north.sum() > max(east.sum(), west.sum()) > min(east.sum(), west.sum()) > south.sum()
    morning = result.index.hour == 9
    assert east[morning].sum() < west[morning].sum()


def test_own_diaries_are_used():
    diaries = standard_diaries()
    at_noon = np.broadcast_to(np.arange(144) // 6 == 12, diaries.hot_water.shape)
    own = replace(diaries, hot_water=at_noon)
    result = heat_demand([HOUSE], SITES[:1], seed=1, diaries=own, delivery=None)
    assert set(result.index[result.hot_water[:, 0] > 0].tz_convert("Europe/Berlin").hour) == {12}


def test_an_empty_stock_is_refused():
    with pytest.raises(InputError, match="at least one building"):
        heat_demand([], SITES, seed=1)
