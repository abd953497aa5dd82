from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from koppel import InputError
from koppel.data.reference_years import reference_year
from koppel.studies.cases.radiator_systems import (
    boiler_efficiency,
    heat_pump_kw,
    with_gas_and_sun,
    with_heat_pump,
)
from koppel.studies.cases.radiators import House, Radiator

HOUSES = [House.named(name) for name in ("EFH1", "EFH2", "EFH3")]


def test_the_generator_by_hand():
    assert Radiator().efficiency(15) == approx(0.008524, abs=1e-6)
    assert Radiator().fan_w([10, 20, 30, 40]) == approx([0.224, 0.880, 1.943, 3.391], abs=1e-3)


def test_heat_pump_and_boiler_by_hand():
    heat, source, electric = (heat_pump_kw(q, 2, 40) for q in ("heat", "source", "electric"))
    assert (heat, electric) == approx((13.343, 4.111), abs=1e-3)
    assert heat == approx(source + electric)
    assert boiler_efficiency(0.5, 55) == approx(0.9833, abs=1e-4)


def test_a_plain_radiator_needs_the_flow_of_the_closed_formula():
    excess_k = 50 * (457 * 32 / 11 / 1700) ** (1 / 1.3)
    assert HOUSES[0].without_fans().heating_curve(-12) == approx((25 + excess_k, 15 + excess_k))


@pytest.mark.parametrize("house", HOUSES)
def test_fans_never_need_warmer_water_and_idle_fans_change_nothing(house):
    outside = np.arange(-15, 30)
    plain = house.without_fans().heating_curve(outside)[0]
    assert (house.heating_curve(outside)[0] <= plain).all()
    assert house.replace(radiator={"across_share": 0}).heating_curve(outside)[0] == approx(plain)


def test_the_house_is_one_node():
    weather = reference_year("Mannheim")
    dark = type(weather)("dark", 50, 8, 0, weather.frame.assign(temp_air=0.0, ghi=0.0, dhi=0.0))
    assert HOUSES[0].space_heat_kw(dark) == approx((457 * 20 - 400) / 1000, rel=1e-3)


@pytest.fixture(scope="module")
def years():
    weather = reference_year("Mannheim")
    cases = [own for house in HOUSES for own in (house.without_fans(), house)]
    return [[system(h, weather) for h in cases] for system in (with_heat_pump, with_gas_and_sun)]


def test_heat_made_is_heat_used_lost_or_stored_in_every_hour(years):
    for hours in (hours for system in years for hours in system):
        made = hours.filter(["heat_pump_kw", "rod_kw", "solar_kw", "heater_kw"]).sum(axis=1)
        gone = hours[["space_heat_kw", "hot_water_kw", "store_loss_kw", "stored_kw"]].sum(axis=1)
        assert (made - gone).abs().max() < 1e-9
        assert hours["hot_water_kw"].sum() == approx(2971, abs=1)


def test_the_oldest_house_and_the_heat_pump_gain_most(years):
    pump, gas = (pd.DataFrame([hours.sum() for hours in system]) for system in years)
    by_pump = -0.22 * pump["electric_kw"].diff().iloc[1::2]
    by_gas = -0.06 * gas["gas_kw"].diff().iloc[1::2]
    assert by_pump.is_monotonic_decreasing and by_gas.is_monotonic_decreasing
    assert (by_pump > by_gas).all() and (by_gas > 0).all()
    assert list(pump["rod_kw"] > 1e-6) == [True, True, False, False, False, False]


def test_what_is_impossible_is_named():
    with pytest.raises(InputError, match="radiators: 2 cannot heat the house at -12"):
        HOUSES[0].replace(radiators=2).heating_curve([0, -12])
    with pytest.raises(InputError, match="unknown house"):
        House.named("EFH4")


def test_the_tank_loses_as_much_in_a_january_alone():
    weather = reference_year("Potsdam")
    january = replace(weather, frame=weather.frame.iloc[:744])
    alone, within = (with_heat_pump(HOUSES[0], one)["store_loss_kw"] for one in (january, weather))
    assert alone.max() == approx(within.max())
