"""What must hold in every run: balances, limits, and indifference to how a scenario is written."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from koppel.studies.stock import VARIANTS, simulate, variant
from koppel.studies.stock.heating.supply import HeatingSystem
from koppel.studies.stock.heating.technologies import ChpUnit, ElectricStore
from koppel.studies.stock.operation._assembly import assemble, system_table
from koppel.studies.stock.operation._engine.layout import Series
from koppel.studies.stock.operation._simulation import operate

LARGE = ("WV8B", "WV11")


@pytest.fixture(scope="module")
def mixed():
    """All of WV11's heating systems at three sites, with a battery."""
    return variant("WV11").replace(sites="three", batteries=variant("WV4").batteries)


def assert_same(first, second, ignore=()):
    first, second = (result.hourly.drop(columns=list(ignore)) for result in (first, second))
    pd.testing.assert_frame_equal(first, second, rtol=1e-9, atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=pytest.mark.slow) if n in LARGE else n for n in VARIANTS]
)
def test_every_hour_of_every_variant(name, check_balances):
    result = simulate(variant(name))
    check_balances(result)
    annual, systems = result.summary(), result.systems
    assert len(result.hourly) == 8760
    assert systems["buildings"] @ systems["living_area_m2"] == pytest.approx(3.84e9)
    assert (annual["pv_twh"], annual["wind_twh"]) == pytest.approx((30, 60))
    assert annual["unserved_twh"] == 0
    assert not (result.hourly[["battery_charge_gw", "battery_discharge_gw"]] > 0).all(axis=1).any()
    for system in result.scenario.supply:
        starts = systems.loc[systems["heating_system"] == system.name, "chp_starts"]
        most = 8760 / (system.chp.min_run_h + system.chp.min_stop_h) + 1 if system.chp else 0
        assert starts.between(bool(system.chp), most).all()


def sizes(most):
    return st.just(0.0) | st.floats(most / 100, most)


@st.composite
def heating_systems(draw):
    def maybe(part):
        return part if draw(st.booleans()) else None

    hours = st.sampled_from([0, 0.25, 1, 2.5, 4])
    chp = {"type": draw(st.sampled_from(list(ChpUnit.catalogue()))), "fuel": "gas"}
    chp |= {"size": draw(sizes(1.5)), "min_run_h": draw(hours), "min_stop_h": draw(hours)}
    pump = {"type": draw(st.sampled_from(["air", "ground"])), "size": draw(sizes(1.5))}
    capacity = draw(sizes(100))
    store = {
        "type": "buffer",
        "single_family_kwh": capacity,
        "kw_per_kwh": draw(st.floats(0.05, 2)),
    }
    store["single_family_loss_kw"] = capacity * draw(sizes(1))
    system = {"chp": maybe(chp), "heat_pump": maybe(pump), "store": maybe(store)}
    system |= {"boiler": maybe("condensing"), "network": draw(st.booleans())}
    system |= {"design_flow_c": draw(st.floats(21, 90)), "rod": maybe("direct")}
    if system["store"]:
        units = [name for name in ("heat_pump", "chp") if system[name]]
        system["priority"] = draw(st.sampled_from([None, *units]))
        system["priority_share"] = draw(sizes(1))
        system["collector"] = maybe({"type": "flat_plate", "hot_water_only": draw(st.booleans())})
        system["rod"] = system["rod"] or maybe("store_only")
    return system if system["boiler"] else system | {"rod": "direct"}


batteries = st.fixed_dictionaries(
    {
        "type": st.sampled_from(list(ElectricStore.catalogue())),
        "capacity_gwh": sizes(40),
        "reserved_share": sizes(1),
    }
)


@pytest.mark.slow
@given(
    systems=st.lists(heating_systems(), min_size=1, max_size=4),
    banks=st.lists(batteries, max_size=2),
    plant_gw=sizes(30),
    floor=sizes(1),
    grid=st.floats(0.5, 1),
    seed=st.integers(0, 2**32),
)
def test_any_single_house_keeps_its_balances_and_limits(
    systems, banks, plant_gw, floor, grid, seed, by_hand, check_balances
):
    rng, hours = np.random.default_rng(seed), 96

    def often_zero(most, *columns):
        return np.maximum(rng.uniform(-most / 2, most, (hours, *columns)), 0)

    result = by_hand(
        systems,
        often_zero(10, len(systems)),
        often_zero(4, len(systems)),
        air=rng.uniform(-20, 30, hours),
        sun=often_zero(1000),
        wind=often_zero(30),
        households=often_zero(15) + 0.1,
        batteries=banks,
        plants=[{"type": "wood", "capacity_gw": plant_gw, "must_run_gw": floor * plant_gw}],
        grid_efficiency=grid,
    )
    check_balances(result)
    for system, size in zip(result.scenario.supply, result.systems.itertuples(), strict=True):
        flows = result.by_system[system.name] - 1e-9
        assert flows["heat_pump_heat_gw"].max() <= size.heat_pump_kw
        assert flows["store_content_gwh"].max() <= size.store_kwh
        if system.store:
            change = np.diff(flows["store_content_gwh"], prepend=0) + flows["store_loss_gw"]
            assert change.abs().max() <= system.store.kw_per_kwh * size.store_kwh + 1e-8
        if chp := system.chp:
            assert flows["chp_fuel_gw"].max() <= size.chp_kw / chp.thermal_efficiency
            assert (size.chp_starts - 1) * (chp.min_run_h + chp.min_stop_h) <= hours
    banks, hourly = result.scenario.batteries, result.hourly - 1e-9
    for way in ("charge", "discharge"):
        limit = sum(bank.capacity_gwh * getattr(bank, f"{way}_kw_per_kwh") for bank in banks)
        assert hourly[f"battery_{way}_gw"].max() <= limit
    both_ways = (hourly["battery_charge_gw"] > 0) & (hourly["battery_discharge_gw"] > 0)
    assert (hourly["chp_power_gw"][both_ways] > 0).all()


def test_layers_stay_sorted_and_within_their_temperatures(mixed, stretch):
    alone = HeatingSystem(type="hybrid_priority", share=0.5, priority_share=1)
    scenario = mixed.replace(
        supply=[alone, *(s.replace(share=s.share / 2) for s in mixed.supply)], wind_twh=300
    )
    inputs = stretch(scenario)
    table = system_table(scenario, inputs)
    stock, history = assemble(scenario, table), []
    for hour in range(len(inputs.power)):
        operate(stock, Series(*(x[hour : hour + 1] for x in inputs.series)), len(scenario.supply))
        history.append([stock.states[name].copy() for name in ("bottom_c", "middle_c", "top_c")])
    layers = np.array(history)
    assert layers.min() >= 15 - 1e-9
    assert 85 < layers.max() <= 90
    assert np.diff(layers, axis=1).min() >= -1e-9
    assert 58 < layers[:, :, table["heating_system"] == alone.name].max() <= 60


def test_order_does_not_matter(mixed, run):
    lists = {name: getattr(mixed, name)[::-1] for name in ("supply", "plants")}
    assert_same(run(mixed), run(mixed.replace(**lists)))


def test_splitting_systems_does_not_matter(mixed, run):
    parts = [
        system.replace(name=f"{system.name} {part}", share=part * system.share)
        for part in (0.3, 0.7)
        for system in mixed.supply
    ]
    assert_same(run(mixed), run(mixed.replace(supply=parts)))


@pytest.mark.parametrize("scale", [1e-12, 7.3, 1e9])
def test_scaling_all_factors_does_not_matter(scale, mixed, run):
    fuels = [
        fuel.replace(primary_energy_factor=scale * fuel.primary_energy_factor)
        for fuel in mixed.fuel_types().values()
    ]
    plain, scaled = run(mixed), run(mixed.replace(fuels=fuels))
    assert_same(plain, scaled, ["objective", "marginal_slope"])
    for name in ("objective", "marginal_slope"):
        np.testing.assert_allclose(scaled.hourly[name], scale * plain.hourly[name], rtol=1e-9)


@pytest.mark.parametrize("objective", ["co2", "cost"])
def test_with_one_fuel_all_objectives_agree(objective, run):
    gas = variant("WV8").replace(plants=variant("WV8").plants[1:])
    assert_same(run(gas), run(gas.replace(objective=objective)), ["objective", "marginal_slope"])


def test_solar_heat_without_a_rod_leaves_the_power_system_alone(run):
    boilers, solar = run(variant("WV1")), run(variant("WV2"))
    assert solar.hourly["solar_heat_gw"].sum() > 0
    pd.testing.assert_frame_equal(boilers.plants, solar.plants)
    pd.testing.assert_series_equal(boilers.hourly["surplus_gw"], solar.hourly["surplus_gw"])


def test_boilers_burn_demand_over_their_efficiency(run):
    hourly = run(variant("WV1")).hourly
    np.testing.assert_allclose(hourly["boiler_fuel_gw"], hourly["heat_demand_gw"] / 0.95)


def test_stores_of_zero_size_change_nothing(mixed, run):
    nothing = {"type": "buffer", "single_family_kwh": 0, "multi_family_kwh": 0}
    bare = [
        s.replace(
            store=None, collector=None, priority=None, rod=s.rod if s.rod == "direct" else None
        )
        for s in mixed.supply
    ]
    empty = [s.replace(store=nothing) for s in mixed.supply]
    battery = {"type": "li_ion", "capacity_gwh": 0}
    assert_same(
        run(mixed.replace(supply=bare, batteries=[])),
        run(mixed.replace(supply=empty, batteries=[battery])),
    )
