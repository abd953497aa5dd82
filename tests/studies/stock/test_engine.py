"""Rules of the hour on cases small enough to follow by hand. A kW in one house reads as a GW."""

import numpy as np
import pytest

from koppel.studies.stock import variant

LOSSLESS = {"type": "buffer", "single_family_loss_kw": 0}
COP_3 = {"source": "air", "rated_cop": 3, "max_cop": 3, "rated_source_c": -60, "rated_sink_c": 35}
IDEAL_BATTERY = {
    "type": "pumped_hydro",
    "charge_efficiency": 1,
    "discharge_efficiency": 1,
    "charge_kw_per_kwh": 1,
    "discharge_kw_per_kwh": 1,
}
BOILER, ROD = {"type": "gas_boiler"}, {"rod": "direct"}


def column(result, name):
    return pytest.approx(result.hourly[name].tolist(), abs=1e-9)


def engine(**changes):
    return {"boiler": "low_temperature", "chp": {"type": "gas_engine", "size": 1} | changes}


def test_slopes_of_the_standard_plants(by_hand):
    plants = variant("WV1").plants
    result = by_hand([BOILER], [1] * 3, households=[1, 5, 50], plants=plants, grid_efficiency=0.94)
    slopes = result.hourly["marginal_slope"].tolist()
    assert slopes == pytest.approx([0.788, 2.053, 3.163], abs=5e-4)
    assert result.plants.iloc[2].tolist() == pytest.approx([2.5, 8, 50 / 0.94 - 10.5])


@pytest.mark.parametrize(("plant", "break_even"), [("combined_cycle", 1.68), ("gas_turbine", 2.59)])
def test_a_heat_pump_beats_the_boiler_above_a_cop(plant, break_even, by_hand):
    pumps = [COP_3 | {"rated_cop": c, "max_cop": c} for c in (break_even - 0.01, break_even + 0.01)]
    systems = [{"type": "hybrid", "heat_pump": pump} for pump in pumps]
    result = by_hand(systems, [10], plants=[plant], grid_efficiency=0.94)
    heat = result.by_system.xs("heat_pump_heat_gw", axis=1, level="flow")
    assert heat.iloc[0].tolist() == pytest.approx([0, 4])


@pytest.mark.parametrize(
    ("changes", "space", "water", "cop"),
    [
        ({}, 1, 0, 1.955),
        ({}, 0, 1, 1.487),
        ({}, 3, 1, 4 / (3 / 1.955 + 1 / 1.487)),
        ({"network": True}, 3, 1, 1.312),
    ],
)
def test_cop_at_freezing(changes, space, water, cop, by_hand):
    hour = by_hand([{"type": "air_heat_pump"} | changes], [space], [water]).hourly.iloc[0]
    assert hour["heat_pump_heat_gw"] / hour["heat_pump_direct_gw"] == pytest.approx(cop, abs=5e-4)


def test_a_heat_pumps_size_is_heat_even_in_the_coldest_hour(by_hand):
    system = {"heat_pump": COP_3 | {"size": 0.6}} | ROD
    result = by_hand([system], [10], air=-20)
    assert result.systems["heat_pump_kw"].item() == 6
    assert column(result, "heat_pump_heat_gw") == [6]
    assert column(result, "heat_pump_direct_gw") == [2]
    assert column(result, "rod_direct_gw") == [4]


def test_an_engine_that_ran_under_its_minimum_time_runs_all_of_the_next_hour(by_hand):
    # 9 kW of heat and 8 kW of power at full load; 1 kW of heat is 7 minutes, 3 kW are 20.
    heat, load = [1, 1, 0, 3, 0, 9], [1, 1, 0, 3, 0, 0]
    result = by_hand([engine()], heat, households=load, plants=["combined_cycle"])
    assert column(result, "chp_heat_gw") == [1, 9, 0, 3, 0, 0]
    assert column(result, "dumped_heat_gw") == [0, 8, 0, 0, 0, 0]
    assert column(result, "surplus_gw") == [0, 7, 0, 0, 0, 0]
    assert result.systems["chp_starts"].item() == 2


def test_an_engine_keeps_its_minimum_stop_time(by_hand):
    load = [9, 0, 9, 9, 9]
    result = by_hand([engine(min_stop_h=3)], load, households=load)
    assert column(result, "chp_heat_gw") == [9, 0, 0, 0, 9]


def test_a_turbine_runs_on_at_minimum_load_and_extracts_only_what_is_needed(by_hand):
    # 20 kW of fuel at full load, so 6 kW at minimum load, which can give 1.8 kW of heat.
    result = by_hand(
        [engine(type="gas_combined_cycle")], [6, 1, 0, 6, 6], households=[11, 0, 0, 0, 0]
    )
    assert column(result, "chp_fuel_gw") == [20, 6, 6, 6, 0]
    assert column(result, "chp_heat_gw") == [6, 1, 0, 1.8, 0]
    assert column(result, "chp_power_gw") == [10.32, 3.24, 3.42, 3.096, 0]
    assert column(result, "dumped_heat_gw") == [0] * 5


def test_priority_fills_the_reserved_half_whatever_it_costs(by_hand):
    system = {"type": "hybrid_priority", "store": LOSSLESS, "heat_pump": COP_3 | {"size": 0.6}}
    result = by_hand([system], [0, 0, 0, 0, 10])
    assert result.hourly["store_content_gwh"].tolist()[:4] == pytest.approx([6, 12, 15, 15])
    assert column(result, "heat_pump_to_store_gw") == [2, 2, 1, 0, 0]


def test_surplus_goes_to_batteries_then_heat_pumps_then_rods(by_hand):
    system = {"heat_pump": COP_3 | {"size": 0.9}, "store": LOSSLESS} | ROD
    battery = IDEAL_BATTERY | {"capacity_gwh": 4}
    result = by_hand([system], [0, 0, 0, 0, 10], wind=[3, 2, 99, 99, 0], batteries=[battery])
    assert column(result, "battery_charge_gw") == [3, 1, 0, 0, 0]
    # The heat pump stops at 60 °C, which is 18 kWh, and both share the store's 15 kW.
    assert column(result, "heat_pump_to_store_gw") == [0, 1, 3, 0, 0]
    assert column(result, "rod_to_store_gw") == [0, 0, 6, 12, 0]
    assert column(result, "surplus_gw") == [0, 0, 90, 87, 0]


def test_a_store_gives_no_more_than_its_power(by_hand):
    system = {"type": "gas_boiler_store", "store": LOSSLESS}
    result = by_hand([system], [0, 0, 20], [0, 0, 10], wind=[99, 99, 0])
    assert column(result, "store_content_gwh") == [15, 30, 15]


def test_the_reserve_is_for_households(by_hand):
    battery = IDEAL_BATTERY | {"capacity_gwh": 10, "reserved_share": 0.6}
    result = by_hand([ROD], [0, 9, 0], wind=[10, 0, 0], households=[0, 1, 9], batteries=[battery])
    assert column(result, "battery_discharge_gw") == [0, 4, 6]
    assert column(result, "plants_gw") == [0, 6, 3]


def test_a_full_battery_burns_no_surplus_and_levels_are_those_at_the_hours_end(by_hand):
    battery = {"type": "li_ion", "capacity_gwh": 9.1, "standing_loss_per_h": 0}
    result = by_hand([BOILER], [1, 1], wind=[30, 30], batteries=[battery])
    assert column(result, "battery_charge_gw") == [10, 0]
    assert column(result, "battery_discharge_gw") == [0, 0]
    assert column(result, "battery_state_of_charge") == [1, 1]


def test_limited_plants_leave_load_unserved_and_a_floor_makes_surplus(by_hand):
    plant = {"type": "gas_turbine", "capacity_gw": 4, "must_run_gw": 1}
    result = by_hand([BOILER], [1] * 3, households=[0, 2, 5], plants=[plant], grid_efficiency=0.9)
    assert column(result, "plants_gw") == [1, 2 / 0.9, 4]
    assert column(result, "surplus_gw") == [0.9, 0, 0]
    assert column(result, "unserved_gw") == [0, 0, 1.4]
    assert result.hourly["marginal_slope"].iloc[2] == np.inf


def test_a_free_fuel_still_comes_after_surplus_and_is_used_efficiently(by_hand):
    result = by_hand(
        [{"type": "gas_boiler"} | ROD],
        [2, 2],
        wind=[5, 0],
        households=[1, 5],
        plants=["gas_turbine", {"type": "combined_cycle", "capacity_gw": 3}],
        fuels=[{"type": "gas", "primary_energy_factor": 0}],
    )
    assert column(result, "boiler_heat_gw") == [0, 2]
    np.testing.assert_allclose(result.plants, [[0, 0], [2, 3]])
    assert column(result, "objective") == [0, 0]


def test_annual_balance(by_hand):
    # Heating takes 2 GW in both hours. Of 4 and 1 GW of wind, households leave it 1 GW and none.
    pump = {"heat_pump": COP_3 | {"size": 1}}
    result = by_hand(
        [pump, BOILER], [[6, 1.9]] * 2, wind=[5, 1.25], households=3, grid_efficiency=0.8
    )
    plants, heat = (1 + 4) / 0.8, 2 * 7.9
    gas = plants / 0.37 + 2 * 2
    expected = {
        "systems": 2,
        "heat_demand_twh": heat / 1e3,
        "plants_twh": plants / 1e3,
        "grid_loss_twh": 0.2 * (6.25 + plants) / 1e3,
        "fuel_gas_twh": gas / 1e3,
        "primary_energy_twh": 1.1 * gas / 1e3,
        "co2_mt": gas * 1e6 * 0.24 / 1e9,
        "fuel_cost_meur": gas * 1e3 * 40 / 1e6,
        "peak_plant_gw": 5,
        "peak_heat_gw": 7.9,
        "wind_pv_heat_share": 6 * (1 / 2 + 0) / heat,
        "wind_pv_heat_share_mix": 6 * (4 / 5 + 1 / 5) / heat,
        "solar_heat_share": 0,
    }
    annual = result.summary()
    assert {name: annual[name] for name in expected} == pytest.approx(expected)


def test_wind_that_passed_through_a_battery_counts_when_it_heats(by_hand):
    battery = IDEAL_BATTERY | {"capacity_gwh": 3}
    annual = by_hand([ROD], [2, 6], wind=[9, 0], households=1, batteries=[battery]).summary()
    assert annual["wind_pv_heat_share"] == pytest.approx((2 + 2) / 8)
    assert annual["wind_pv_heat_share_mix"] == pytest.approx((2 + 6 * 3 / 7) / 8)


def test_solar_share_is_of_generated_heat(by_hand):
    # 10 m² of collector, whose inlet at 15 °C is as warm as the air, and then a dark hour.
    result = by_hand([{"type": "gas_boiler_solar"}], [0, 0], [0, 20], air=15, sun=[200 / 0.8, 0])
    solar, boiler = result.hourly[["solar_heat_gw", "boiler_heat_gw"]].sum()
    assert solar == pytest.approx(10 * 0.2 * 70 / 73.7, rel=1e-3)  # less a trace of k₂
    assert result.summary()["solar_heat_share"] == pytest.approx(solar / (solar + boiler))
