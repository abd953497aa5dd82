from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.special import erf

from koppel import InputError
from koppel.data.reference_years import reference_year
from koppel.models.heat_pump import HeatPump
from koppel.studies.cases._ground_plant import Absorber
from koppel.studies.cases.ground import GroundPlant, GroundSite, _absorber_terms
from koppel.studies.cases.soil import Soil, annual_wave, soil_slice, undisturbed

SMALL = GroundPlant(area_m2=260, spacing_m=0.4)


@pytest.fixture(scope="module")
def site():
    return GroundSite(reference_year("Mühldorf"))


def test_the_annual_wave_from_a_cold_start():
    """The slice starts without the wave, so the exact solution is not put in beforehand."""
    ground, hours = soil_slice(Soil(), 0.2, 1.2, 15.0), np.arange(4 * 8760)
    air_c = 15 + 10 * np.cos(2 * np.pi * (hours + 0.5) / 8760)
    last = undisturbed(Soil(), ground, air_c)[-8760:]
    wave = 2 * np.fft.rfft(last, axis=0)[1] / 8760
    upper = ground.depth_m < 3
    assert wave[upper] == approx(annual_wave(Soil(), ground.depth_m[upper], 10), abs=0.05)
    slope = np.polyfit(ground.depth_m[upper], np.log(abs(wave[upper])), 1)[0]
    assert -1 / slope == approx(2.63, abs=0.03)


def test_stefans_front():
    soil = Soil(freezing_range_k=0.01, surface_w_per_m2k=2000)
    ground, frozen_j_per_m3k = soil_slice(soil, 0.2, 1.2, 0.0), 1815 * 865
    undisturbed(soil, ground, np.full(480, -10.0))
    stefan = frozen_j_per_m3k * 10 / 93.4e6
    root = brentq(lambda x: x * np.exp(x**2) * erf(x) - stefan / np.sqrt(np.pi), 0.01, 1)
    front_m = np.clip(-ground.enthalpy[0] / soil.freezing_j_per_m3, 0, 1) @ ground.height_m
    assert front_m == approx(2 * root * np.sqrt(2.35 / frozen_j_per_m3k * 480 * 3600), rel=0.015)


@pytest.mark.parametrize("cell_m", [0.1, 0.05])
def test_steady_extraction_meets_the_formula_for_a_row_of_buried_pipes(cell_m):
    weather = reference_year("Mühldorf")
    mild = replace(weather, frame=weather.frame.assign(temp_air=14.0, ghi=0.0, dhi=0.0))
    plant = GroundPlant(hot_water_kwh=0, spacing_m=1, depth_m=0.6, soil={"cell_m": cell_m})
    plant = plant.replace(space_heat_kwh=1e6, area_m2=3000, source_limit_c=-50)
    hour = GroundSite(mild).simulate(plant).hours.iloc[-100:].mean()
    watts_per_m, depth_m = 1000 * hour["ground_kw"] / 3000, 0.6 + 1.52 / 15
    in_soil = np.log(1 / (np.pi * 0.016) * np.sinh(2 * np.pi * depth_m)) / (2 * np.pi * 1.52)
    in_soil -= depth_m**2 / 10.1 / 1.52  # what the bottom at 10 m gives
    transfer = 3000 / (in_soil + 0.24)  # W/K of the whole field, if the brine were mixed
    mean_c = hour["brine_kwh"] * 3.6e6 / 3000 / (np.pi / 4 * 0.0262**2 * 1040 * 3800)
    assert 3000 * watts_per_m / (14 - mean_c) == approx(transfer, rel=0.02)


def test_the_pump_draws_power_while_it_runs_for_the_absorber_alone(site):
    bare, sunny = (site.simulate(SMALL.replace(absorber_m2=m2)).hours for m2 in (0, 50))
    assert bare["auxiliary_kw"].sum() == approx(500)
    assert sunny["auxiliary_kw"].max() == approx(500 / 8760 + 0.04 * 50 * 50 / 1000)
    is_pumping = sunny["heat_pump_kw"] > 0.999 * SMALL.heat_pump_kw
    assert 1000 < sunny["regenerating_h"].sum() < 5000
    assert not sunny.loc[is_pumping, "regenerating_h"].any()


@pytest.mark.parametrize(
    "changes", [{}, {"absorber_m2": 75}, {"area_m2": 98}, {"absorber_m2": 200, "area_m2": 98}]
)
def test_every_balance_closes_in_every_hour(site, changes):
    year = site.simulate(SMALL.replace(**changes))
    hours, change = year.hours.iloc[1:], year.hours.filter(like="_kwh").diff().iloc[1:]
    evaporator = hours["heat_pump_kw"] - hours["compressor_kw"]
    for rest in (
        hours["boundary_kw"] - hours["ground_kw"] - change["soil_kwh"],
        hours["ground_kw"] + hours["absorber_kw"] - evaporator - change["brine_kwh"],
        hours["heat_pump_kw"] + hours["heater_kw"] - hours["network_kw"] - change["buffer_kwh"],
    ):
        assert rest.abs().max() < 1e-6
    assert hours["coldest_source_c"].min() >= -5
    assert hours["brine_c"].max() <= 25
    assert year.summary()["system_spf"] < year.summary()["heat_pump_spf"]


@pytest.mark.slow
def test_half_the_cell_changes_little(site):
    coarse, fine = (
        site.simulate(SMALL.replace(soil={"cell_m": m})).summary() for m in (0.05, 0.025)
    )
    assert coarse["system_spf"] == approx(fine["system_spf"], abs=0.01)
    assert coarse["frost_h"] == approx(fine["frost_h"], rel=0.02)


def test_the_trends_that_the_paper_reports(site):
    frost_h = [
        site.simulate(SMALL.replace(absorber_m2=m2)).summary()["frost_h"] for m2 in (0, 25, 75)
    ]
    assert frost_h[0] > frost_h[1] >= frost_h[2] == 0
    warm, cool = (site.simulate(GroundPlant(least_flow_c=c)).summary() for c in (40, 30))
    assert cool["heat_pump_spf"] - warm["heat_pump_spf"] > 0.15
    assert abs(cool["system_spf"] - warm["system_spf"]) < 0.1
    assert warm["system_spf"] == approx(2.43, abs=0.05)  # by hand, at a constant COP of 3.094
    for rule in ("iced_evaporator_c", "iced_inlet_c"):
        assert site.simulate(SMALL.replace(absorber_m2=75, **{rule: 0})).summary()["frost_h"] > 0


def test_absorber_and_rating_point_by_hand():
    gain, loss = _absorber_terms(Absorber(), 500, -50, 2)
    assert gain + loss * 5 == approx(484.9, abs=0.05)
    rated = HeatPump(rated_cop=5.4, rated_source_c=0, rated_sink_c=29)
    assert rated.carnot_share == approx(0.518, abs=1e-3)
    assert 18_000 * (1 - 1 / 5.4) / GroundPlant().brine_w_per_k == approx(3.66, abs=0.01)


def test_what_is_impossible_is_named():
    for field, value in (("spacing_m", 0), ("area_m2", 1), ("brine_kg_per_h", 10), ("depth", 1)):
        with pytest.raises(InputError, match=f"^{field}"):
            GroundPlant(**{field: value})
    weather = reference_year("Kassel")
    with pytest.raises(InputError, match="no wind_speed"):
        GroundSite(replace(weather, frame=weather.frame.drop(columns="wind_speed")))


def test_a_years_demand_is_not_put_into_a_part_of_the_year():
    weather = reference_year("Mühldorf")
    with pytest.raises(InputError, match="Mühldorf must cover one year, not 744 hours"):
        GroundSite(replace(weather, frame=weather.frame.iloc[:744]))
