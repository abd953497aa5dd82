"""Backup for hard years, and the store that is kept for the peak."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from koppel import InputError
from koppel.studies.stock.heating.technologies import ElectricStore
from koppel.studies.stock.planning import backup
from koppel.studies.stock.planning.mix import TodaysMix

ROD = {"rod": "direct"}
IDEAL = {"type": "li_ion", "charge_efficiency": 1, "discharge_efficiency": 1}
IDEAL |= {"standing_loss_per_h": 0, "charge_kw_per_kwh": 1, "discharge_kw_per_kwh": 1}
MIXES = [
    TodaysMix(air_heat_pump=1, wind_twh=250, pv_twh=60, combined_cycle_gw=40),
    TodaysMix(hybrid=0.5, network=0.3, pellet_boiler=0.2, wind_twh=600, combined_cycle_gw=10),
    TodaysMix(ground_heat_pump=0.6, gas_boiler=0.4, refurbished=1, pv_twh=200, wind_twh=30),
]


def test_a_kept_store_fills_below_its_level_and_gives_only_above_it(by_hand):
    battery = IDEAL | {"capacity_gwh": 6, "peak_above_gw": 5}
    hourly = by_hand([ROD], [1, 2, 4, 8, 9, 9], batteries=[battery]).hourly
    assert list(hourly["plants_gw"]) == approx([5, 4, 4, 5, 6, 9])
    assert list(hourly["battery_content_gwh"]) == approx([4, 6, 6, 3, 0, 0])


def test_it_draws_on_the_best_plant_and_relieves_unserved_load_and_then_the_worst(by_hand):
    plants = [{"type": name, "capacity_gw": 4} for name in ("gas_turbine", "combined_cycle")]
    battery = IDEAL | {"capacity_gwh": 4, "peak_above_gw": 6}
    result = by_hand([ROD], [1, 9, 9], plants=plants, batteries=[battery])
    assert list(result.plants["Combined cycle"]) == approx([4, 4, 4])
    assert list(result.plants["Gas turbine"]) == approx([1, 2, 4])
    assert list(result.hourly["unserved_gw"]) == approx([0, 0, 0])


def test_the_level_counts_must_run_output(by_hand):
    plant = {"type": "gas_turbine", "capacity_gw": 20, "must_run_gw": 2}
    battery = IDEAL | {"capacity_gwh": 9, "peak_above_gw": 5}
    hourly = by_hand([ROD], [3, 7], plants=[plant], batteries=[battery]).hourly
    assert list(hourly["plants_gw"]) == approx([5, 5])


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 15)), min_size=2, max_size=12))
def test_the_lowest_level_holds_and_the_next_lower_does_not(by_hand, check_balances, hours):
    space, wind = zip(*hours, strict=True)
    store = ElectricStore(type="li_ion", capacity_gwh=8)

    def run(*batteries):
        plants = [{"type": "combined_cycle", "capacity_gw": 5}, "gas_turbine"]
        fields = {"plants": plants, "batteries": batteries, "grid_efficiency": 0.9}
        return by_hand([ROD], space, wind=wind, households=1, **fields)

    level_gw = backup.lowest_level_gw(run(), store)
    check_balances(held := run(store.replace(peak_above_gw=level_gw)))
    assert held.hourly["plants_gw"].max() <= level_gw + 1e-6
    if lower_gw := max(level_gw - 0.1, 0):
        assert run(store.replace(peak_above_gw=lower_gw)).hourly["plants_gw"].max() > lower_gw


def test_a_store_has_one_rule():
    with pytest.raises(InputError, match="reserved_share: has no effect with peak_above_gw"):
        ElectricStore(type="li_ion", capacity_gwh=1, peak_above_gw=5, reserved_share=0.5)


def worst_gw(mix, years):
    results = (backup.simulate_hard_year(mix.scenario(), year) for year in years)
    return max(result.hourly["plants_gw"].max() for result in results)


@pytest.mark.slow
@pytest.mark.parametrize("mix", MIXES)
def test_the_few_hard_hours_give_the_peak_of_all_pairings_run_in_full(mix):
    year = mix.evaluate(backup_for="standard")
    assert year["peak_plant_gw"] == approx(worst_gw(mix, backup.hard_years("standard").values()))
    built_kw = year["gas_turbine_kw"] + year["combined_cycle_kw"]
    assert built_kw == approx(1e6 * year["peak_plant_gw"])
    assert year["power_grid_kw"] >= mix.evaluate()["power_grid_kw"]


@pytest.mark.slow
def test_and_of_real_winters(mirror, monkeypatch):
    winters = {name: backup.hard_years("measured")[name] for name in ("1996/97", "2011/12")}
    monkeypatch.setattr(backup, "hard_years", lambda data: winters)
    hours = backup.HardHours.of(TodaysMix(gas_boiler=0.5, hybrid=0.5).scenario(), "measured")
    few = [hours.peaks_gw(mix.scenario())[0] for mix in MIXES]
    assert np.array(few) == approx([worst_gw(mix, winters.values()) for mix in MIXES])
