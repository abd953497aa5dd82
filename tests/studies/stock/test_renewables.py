import numpy as np
import pandas as pd
import pytest
from pvlib.iotools import read_pvgis_hourly

from koppel import InputError
from koppel.data.parameters import read_table
from koppel.data.reference_years import reference_year, stations
from koppel.models.irradiance import plane_of_array
from koppel.models.pv import pv_output
from koppel.studies.stock.climate.renewables import (
    Fleet,
    capacity_factors,
    national_feed_in,
    power_curves,
    pv_system,
    real_turbines,
)

FLEETS = [Fleet(), Fleet(pv="by_size", hub_height_m=140), Fleet(pv="appendix", wind="linear")]


def test_a_silicon_roof_by_hand():
    roof = pv_system("c-Si", "on roof", "building")
    assert roof.performance_ratio == pytest.approx(0.74748, abs=5e-6)
    assert pv_output(800, 20, roof) == pytest.approx(0.53380, abs=5e-6)


@pytest.mark.parametrize("fleet", FLEETS)
def test_feed_in_meets_its_annual_energy_on_the_weathers_axis(fleet):
    feed_in = national_feed_in(30, 60, fleet)
    assert feed_in.sum().to_dict() == pytest.approx({"pv_gw": 30_000, "wind_gw": 60_000})
    assert feed_in.index.equals(reference_year("Hamburg").index)
    assert feed_in.min().min() >= 0
    assert not feed_in.pv_gw.between_time("22:00", "01:00").any()


def test_nothing_can_be_asked_for_and_results_are_the_callers_own():
    assert not national_feed_in(0, 0).any(axis=None)
    factors = capacity_factors()
    factors.iloc[:] = 0
    assert capacity_factors().any().all()


def test_wind_never_exceeds_what_its_losses_leave():
    peak = capacity_factors(Fleet(wind="linear")).max()
    assert peak.offshore == pytest.approx(0.7224, abs=5e-5)
    assert peak.onshore <= 0.7366


def test_all_shares_add_up():
    groups = {
        "pv_fleets": ["fleet"],
        "pv_orientations": ["orientation", "angle"],
        "wind_fleets": ["fleet", "place"],
    }
    for table, keys in groups.items():
        np.testing.assert_allclose(read_table(f"stock/{table}").groupby(keys).share.sum(), 1)
    np.testing.assert_allclose(read_table("stock/zones")[["pv_share", "onshore_share"]].sum(), 1)


def test_the_wind_stations_follow_their_rule_and_cover_every_zone():
    below = stations().query("altitude_m < 1000").index
    windy = {name for name in below if reference_year(name).frame.wind_speed.mean() >= 3}
    onshore = read_table("stock/wind_stations").query("place == 'onshore'")
    assert set(onshore.index) == windy
    assert set(onshore.zone) == set(read_table("stock/zones").index)


def test_real_curves_neither_pass_their_peak_nor_stop_early_nor_run_in_storms():
    curves = real_turbines().curve
    assert curves["E-82/2300"].at(20) == 1  # 2350 kW
    assert curves["V90/2000"].at(20) == pytest.approx(1, abs=0.01)  # tabulated up to 16.5 m/s
    assert not any(curve.at(30) for curve in [*curves, *power_curves().values()])


def test_classes_for_weaker_wind_give_more_in_weak_wind():
    curves = power_curves()
    one, two, three = (curves[f"class {n}"].at([5, 7, 10]) for n in (1, 2, 3))
    assert (one < two).all()
    assert (two < three).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: national_feed_in(-1, 60), "pv_twh"),
        (lambda: national_feed_in(30, float("nan")), "wind_twh"),
        (lambda: Fleet(wind="cubic"), "wind: .*'classes'"),
        (lambda: pv_system("Si", "ground", "ground"), "c-Si"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.fixture(scope="module")
def pvgis(mirror):
    return read_pvgis_hourly(mirror / "weather/pvgis_hourly_konstanz_2007-2016.csv")[0]


def test_pv_matches_pvgis_under_the_same_irradiance(pvgis):
    ours_w = 1000 * pv_output(pvgis.poa_global, pvgis.temp_air, pv_system("c-Si", *["ground"] * 2))
    years = pvgis.assign(ours=ours_w).resample("YE").sum()
    np.testing.assert_allclose(years.ours, years.P, rtol=0.03)
    assert np.sqrt(np.mean((ours_w - pvgis.P)[pvgis.poa_global > 0] ** 2)) < 15


@pytest.mark.parametrize("station", ["Mannheim", "Mühldorf", "Stötten"])
def test_southern_yields_lie_below_pvgis_only_by_their_irradiation(pvgis, station):
    weather = reference_year(station)
    poa = plane_of_array(weather, 36, 184)
    output = pv_output(poa, weather.frame.temp_air, pv_system("c-Si", "ground", "ground"))
    assert 0.8 < poa.mean() / pvgis.poa_global.mean() < 1
    per_irradiation = pvgis.P.sum() / pvgis.poa_global.sum()
    assert 1000 * output.sum() / poa.sum() == pytest.approx(per_irradiation, rel=0.03)


def test_the_shapes_against_measured_feed_in(mirror):
    def measured(name):
        path = mirror / f"national/netztransparenz_{name}_2017.csv"
        return pd.read_csv(path, sep=";", decimal=",").select_dtypes("number").sum(axis=1)

    def calmest_week(power):
        return power.rolling(168).mean().min() / power.mean()

    ours, pv = national_feed_in(1, 1), measured("solar")
    assert ours.pv_gw.max() / ours.pv_gw.mean() == pytest.approx(pv.max() / pv.mean(), rel=0.1)
    # The documented weakness: the regions' lulls do not coincide.
    wind = measured("wind_onshore") + measured("wind_offshore")
    assert calmest_week(ours.wind_gw) > 1.5 * calmest_week(wind)
