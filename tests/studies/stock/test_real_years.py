"""Real years against DWD's own figures and Germany's meters. The chapter `meters` shows more."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

from koppel import InputError
from koppel.data.feed_in import measured_feed_in
from koppel.data.reading import read
from koppel.data.real_years import REAL_YEARS, check_weather_year, real_year, recorded_stations
from koppel.data.timeaxis import year_axis
from koppel.studies.stock import Scenario, simulate, simulate_winter, variant
from koppel.studies.stock.climate.renewables import REAL_FIT, fleet_output, real_capacity_factors
from koppel.studies.stock.climate.sites import Site, real_sites, site_weather
from koppel.studies.stock.dwellings.demand import heat_demand

STATIONS = recorded_stations().index
slow = pytest.mark.slow


def recorded(column, years):
    by_year = ({name: real_year(name, year).frame[column] for name in STATIONS} for year in years)
    return pd.concat(map(pd.DataFrame, by_year))


@pytest.mark.parametrize(
    ("year", "data", "message"),
    [
        (1993, "measured", "1994 to 2023.*koppel fetch dwd"),
        (2024, "standard", "1994 to 2023"),
        (2012, "standard", "-p data measured"),
    ],
)
def test_a_year_that_cannot_be_run_says_what_to_do(year, data, message):
    with pytest.raises(InputError, match=message):
        check_weather_year(year, data)


def test_a_scenario_refuses_two_sources_of_weather():
    site = {"name": "Here", "share": 1, "weather": "here.epw"}
    with pytest.raises(InputError, match="'Here' has its own weather"):
        Scenario(base="WV1", sites=[site], weather_year=2012)
    with pytest.raises(InputError, match="1994 to 2023"):
        Scenario(base="WV1", weather_year=12)


@slow
def test_the_cold_days_are_those_on_record(mirror):
    daily_c = recorded("temp_air", [1997, 2012]).mean(axis="columns").resample("D").mean()
    assert [daily_c["1997"].min(), daily_c["2012-02-06"]] == pytest.approx([-14.4, -13.0], abs=0.15)


@slow
def test_the_sun_is_at_noon_under_either_clock(mirror):
    for year in (1995, 2015):
        ghi = real_year("München", year).frame["ghi"]
        noon_h = np.average(ghi.index.hour + 0.5, weights=ghi)
        assert noon_h == pytest.approx(12 - 11.81 / 15, abs=0.15)


@slow
def test_irradiance_meets_the_year_of_its_fit_and_another_place(mirror):
    cologne = read(mirror / "weather/dwd_irradiance_cologne_2015_15min.csv", timezone="UTC")
    measured, ours = cologne.frame.resample("h").mean(), real_year("Köln/Bonn", 2015).frame
    assert ours["ghi"].corr(measured["ghi"]) > 0.98
    assert ours[["ghi", "dhi"]].sum().tolist() == pytest.approx([1046e3, 541e3], rel=0.025)
    # Potsdam, 120 km away, measured 1,099 kWh/m².
    assert real_year("Leipzig/Halle", 2023).frame["ghi"].sum() == pytest.approx(1099e3, rel=0.05)


@slow
def test_the_wind_curve_is_the_fit_of_its_three_years(mirror):
    years, table = range(2016, 2019), REAL_FIT
    speeds, ghi = recorded("wind_speed", years), recorded("ghi", years).mean(axis="columns")
    per_unit = measured_feed_in(years, data="measured").reindex(speeds.index).ffill()
    measured = (41.7 * per_unit["wind_onshore"] + 3.3 * per_unit["wind_offshore"]) / 45
    names = ["damping_m2_per_kw", "most_output", "scale_m_per_s", "exponent"]

    def errors(x):  # of the square root, so that calm hours count
        weights, fit = np.append(x[4:], 1 - x[4:].sum()), table | dict(zip(names, x, strict=False))
        return fleet_output(speeds.to_numpy() @ weights, ghi.to_numpy(), fit) ** 0.5 - measured**0.5

    best = least_squares(errors, [0.3, 0.9, 7, 2, 0.25, 0.25, 0.25], bounds=(0, np.inf)).x
    stated = [*(table[name] for name in names), *recorded_stations()["wind_weight"].iloc[:3]]
    assert best == pytest.approx(stated, rel=0.02)


@slow
def test_the_mean_yields_are_those_of_the_thirty_years(mirror):
    axes = map(year_axis, REAL_YEARS)
    hours = np.mean([real_capacity_factors(axis[0], len(axis)).sum() for axis in axes], axis=0)
    assert hours == pytest.approx([REAL_FIT["pv_full_load_h"], REAL_FIT["wind_full_load_h"]], 2e-4)


@slow
def test_a_year_that_served_no_fit_follows_the_meters(mirror, check_balances):
    result = simulate(variant("WV5").replace(weather_year=2019))
    check_balances(result)
    ours = result.hourly.resample("D").mean()
    feed_in = measured_feed_in(2019).resample("D").mean()
    gas = pd.read_csv(mirror / "national/gas_daily_2017-2022.csv", index_col=0, parse_dates=True)
    assert ours["heat_demand_gw"].corr(gas["consumption_small"].tz_localize("UTC")) > 0.97
    assert ours["wind_gw"].corr(feed_in["wind_onshore"]) > 0.96
    assert ours["pv_gw"].corr(feed_in["pv"]) > 0.96


@slow
def test_fleet_and_heat_pumps_are_the_same_in_every_year(mirror):
    cold, mild = (simulate(variant("WV5").replace(weather_year=year)) for year in (1996, 2020))
    assert cold.systems["heat_pump_kw"].equals(mild.systems["heat_pump_kw"])
    assert len(cold.hourly) == 8784
    assert 52 < cold.summary()["wind_twh"] < 60 < mild.summary()["wind_twh"] < 68
    assert any("The same fleet gives 93%" in note for note in cold.notes)


@slow
def test_new_years_day_starts_from_the_real_days_before(mirror):
    """The record's worst peak falls on 1 January 1997, after a frost that began a week earlier."""
    year = simulate(variant("WV1").replace(weather_year=1997)).hourly["heat_demand_gw"]
    winter = simulate_winter(variant("WV1"), 1997).hourly["heat_demand_gw"]
    assert (winter.index[0].month, winter.idxmax().day_of_year) == (7, 1)
    np.testing.assert_allclose(year["1997-01-01"], winter["1997-01-01"], rtol=0.005)


@slow
def test_a_place_without_a_record_takes_the_nearest_at_its_own_altitude(mirror):
    place = Site(name="Alps", station="Garmisch-Partenkirchen", share=1)
    (site,) = real_sites(2012, [place])
    colder_k = real_year("München", 2012).frame["temp_air"] - site_weather(site).frame["temp_air"]
    assert colder_k.tolist() == pytest.approx([0.0065 * (719 - 446)] * 8784)
    scenario = Scenario(base="WV1", sites=[place], weather_year=2012)
    assert "has the weather of München" in simulate(scenario).notes[0]
    assert heat_demand(scenario.building_types()[:1], [site], seed=0).index[0].year == 2012


@slow
def test_measured_feed_in_of_the_same_year_is_one_history(mirror):
    def is_mixed(year):
        scenario = variant("WV1").replace(weather_year=2018, feed_in={"measured_year": year})
        return any("by chance" in note for note in simulate(scenario).notes)

    assert (is_mixed(2018), is_mixed(2019)) == (False, True)
