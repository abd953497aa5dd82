"""The stock's day against the swing of metered loads, and today's houses against statistics."""

import pytest

from koppel import InputError
from koppel._paths import RAW
from koppel.studies.stock import Scenario, in_todays_houses, simulate, variant
from koppel.studies.stock.dwellings.buildings import todays_buildings


@pytest.mark.parametrize("seed", range(5))
def test_the_day_swings_as_metered_loads_do(seed):
    result = simulate(variant("WV1").replace(seed=seed))
    heat = result.hourly["heat_demand_gw"].tz_convert("Europe/Berlin")
    weekdays = heat[heat.index.month.isin([12, 1, 2]) & (heat.index.day_of_week < 5)]
    day = weekdays.groupby(weekdays.index.hour).mean()
    assert 1.3 < day.max() / day.min() < 1.8
    assert 6 <= day.idxmax() <= 9
    assert 1.1 < heat.max() / heat.resample("D").mean().max() < 1.45
    assert heat["2017-06"].max() < 50


def test_the_ideal_thermostat_gives_the_first_releases_results(check_balances):
    result = simulate(variant("WV5").replace(ideal_thermostat=True))
    check_balances(result)
    year = result.summary()
    keys = ["heat_demand_twh", "peak_heat_gw", "peak_plant_gw"]
    assert [year[key] for key in keys] == pytest.approx([356.08508, 165.09577, 65.79673], rel=1e-6)


def test_emitters_and_tanks_move_heat_and_hardly_change_its_sum():
    ideal, real = (simulate(variant("WV1").replace(ideal_thermostat=x)) for x in (True, False))
    assert real.summary()["heat_demand_twh"] == pytest.approx(
        ideal.summary()["heat_demand_twh"], rel=0.03
    )


def test_houses_with_heat_pumps_set_back_less():
    sums = simulate(variant("WV5")).by_system.xs("heat_demand_gw", axis="columns", level=1).sum()
    assert 1.01 < sums["Air heat pump"] / sums["Gas boiler"] < 1.06


def test_todays_buildings_are_as_many_and_as_large_as_counted():
    houses = todays_buildings()
    assert sum(one.stock_area_m2 for one in houses) == pytest.approx(3.841e9, rel=1e-3)
    assert sum(one.stock_area_m2 / one.living_area_m2 for one in houses) == pytest.approx(
        19.38e6, 3e-3
    )
    assert Scenario.read(RAW / "stock/examples/today.yaml").buildings == houses


def test_a_buildings_flow_temperature_holds_unless_the_system_gives_one():
    def power_twh(building, system):
        houses = [{"type": 3, "stock_area_m2": 1e8, **building}]
        supply = [{"type": "modern_air_heat_pump", "share": 1, **system}]
        return simulate(Scenario(buildings=houses, supply=supply)).summary()["heat_pump_direct_twh"]

    cool, hot = {"design_flow_c": 35}, {"design_flow_c": 70}
    assert power_twh(cool, {}) == power_twh({}, cool) == power_twh(hot, cool) < power_twh({}, {})


def test_todays_houses_get_todays_heat_pumps_and_keep_a_users_changes():
    pump = {"type": "air", "size": 0.5}
    scenario = Scenario(supply=[{"type": "hybrid", "share": 1, "heat_pump": pump}])
    renewed = in_todays_houses(scenario).supply[0].heat_pump
    assert (renewed.rated_cop, renewed.size) == (3.7, 0.5)
    with pytest.raises(InputError, match="own buildings"):
        in_todays_houses(scenario.replace(buildings=[{"type": 1}]))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"buildings": "2020"}, "buildings: needs `today` or a list"),
        ({"delivery": {"tank_lag_h": -1}}, "delivery.tank_lag_h"),
        ({"delivery": {"tank_lag_h": 1}, "ideal_thermostat": True}, "has no effect"),
    ],
)
def test_faults_name_the_field(fields, message):
    with pytest.raises(InputError, match=message):
        Scenario(base="WV1", **fields)
