"""Whole runs: balances on random scenarios, and the report's results."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from koppel import InputError
from koppel.studies.national import (
    annual_flows,
    burden,
    energy_table,
    investment,
    land,
    load_scenario,
    materials,
    simulate,
)
from koppel.studies.national._dispatch.engine import store_of
from koppel.studies.national.energy import demand_gw, supply_gw
from koppel.studies.national.scenario import BOILERS, GENERATORS, HEATERS, STORES

CONVERTERS = ("electrolysis", "methanation", *GENERATORS)


def random_scenario(rng):
    def some(most):
        return rng.choice([0, rng.uniform(0, most / 10), rng.uniform(0, most)])

    def store(capacity_gwh):
        into, out = rng.uniform(0.7, 1, 2)
        size = {"capacity": capacity_gwh, "capacity_unit": "GWh", "self_discharge": some(0.9)}
        return size | {"charge_efficiency": into, "discharge_efficiency": out}

    def shares(*names):
        return dict(
            zip((f"{n}_share" for n in names), rng.dirichlet([0.5] * len(names)), strict=True)
        )

    flags = ("plants_before_storage", "derate_all", "pump_imports", "compound_self_discharge")
    settings = {flag: bool(rng.integers(2)) for flag in flags}
    settings |= {"step": str(rng.choice(["15min", "60min"])), "max_passes": 300}
    settings |= {"rating": str(rng.choice(["peak", "installed"])), "raise_limits": "symmetric"}
    return load_scenario().changed(
        settings=settings | {"co2_cap": str(rng.choice(["scale", "ceiling"]))},
        electricity={"shiftable_share": some(0.3), "co2_allowance_mt": some(50)},
        cars=shares("electric", "h2", "ch4"),
        lt_heat=shares("ch4", "h2", "heat_pump", "infrared", "district")
        | {"annual_twh": some(900)},
        ht_heat=shares("ch4", "h2", "direct") | {"annual_twh": some(500)},
        plants=[
            {"type": "gas_plant", "name": f"P{n}", "co2_share": 0.25}
            for n in range(rng.integers(1, 5))
        ],
        electric_stores=[
            {"name": f"S{n}", "power_gw": some(80), "waste_heat_share": 0.3, **store(some(500))}
            for n in range(rng.integers(1, 6))
        ],
        **{
            key: {"capacity_gw": some(400), "efficiency": rng.uniform(0.5, 1)} for key in CONVERTERS
        },
        **{key: store(900 if "buffer" in key else some(5000)) for key in STORES},
    )


def assert_same(one, other):
    assert np.asarray(one) == pytest.approx(np.asarray(other), rel=1e-9, abs=1e-9)


@pytest.mark.slow
@given(st.integers(0, 2**32))
def test_every_carrier_balances_and_every_limit_holds(invented, seed):
    scenario = random_scenario(np.random.default_rng(seed))
    result = simulate(scenario, profiles=invented(seed, step=scenario.settings.step))
    series, step_h, load = result.series, scenario.settings.step_h, result.series["load"]
    batteries = {store.name: store for store in scenario.electric_stores}
    stores = batteries | {key: getattr(scenario, key) for key in STORES}

    def total(quantity, *keys):
        return sum(result.total(key, f"{quantity}_gw") for key in keys)

    def gain(*keys):
        """From the levels alone, with what the stores lost."""
        level = sum(series[key, "level_gwh"] for key in keys)
        start = sum(series[key, "level_gwh"].iloc[-1] for key in keys if "buffer" in key)
        return (level - level.shift(fill_value=start)) / step_h + total("loss", *keys)

    plants = [plant.name for plant in scenario.plants]
    made = total("output", "onshore", "offshore", "solar", "base_renewables", *plants, *GENERATORS)
    used = load["gross_gw"] + load["e_mobility_gw"] + total("input", "electrolysis", *HEATERS)
    grid = series["grid"]
    used += grid["shifted_gw"] + grid["pumps_gw"] + grid["export_gw"] + gain(*batteries)
    assert_same(made + grid["import_gw"], used)
    h2_users = ("methanation", "h2_plant", "fuel_cell", "lt_h2_boiler", "ht_h2_boiler")
    assert_same(
        total("output", "electrolysis", "h2_import"),
        total("input", *h2_users) + load["h2_mobility_gw"] + gain("h2_store"),
    )
    assert_same(
        total("output", "methanation", "ch4_import"),
        total("input", "ch4_plant", "lt_ch4_boiler", "ht_ch4_boiler")
        + load["ch4_mobility_gw"]
        + gain("ch4_store"),
    )
    for level, waste in {"lt": series["waste_heat", "used_gw"], "ht": 0}.items():
        makers = [key for key in (*BOILERS, *HEATERS) if key.startswith("ht") == (level == "ht")]
        wanted = load.filter(regex=f"^{level}_").sum(axis=1)
        assert_same(total("output", *makers) + waste, wanted + gain(f"{level}_buffer"))
    assert_same(
        total("charge", "district_store"),
        total("discharge", "district_store") + gain("district_store"),
    )

    booked = [key for key in stores if key != "district_store"]
    imports = grid["import_gw"] + total("output", "h2_import", "ch4_import")
    assert_same(
        supply_gw(result)["supply_total"] + imports,
        demand_gw(result) + grid["export_gw"] + gain(*booked) - total("loss", *booked),
    )

    assert series.drop(columns=("grid", "shifted_gw")).min(axis=None) > -1e-9
    for key, store in stores.items():
        assert series[key, "level_gwh"].max() <= store.capacity_gwh + 1e-9
    for key, store in batteries.items():
        assert not (series[key, "charge_gw"] * series[key, "discharge_gw"]).any()
        assert total("charge", key).max() <= store_of(scenario, store).limit_gw
    for key in CONVERTERS:
        part = getattr(scenario, key)
        limit_gw = part.capacity_gw * (part.availability if scenario.settings.derate_all else 1)
        assert total("output", key).max() <= limit_gw + 1e-9
        if key == "methanation":
            assert_same(
                total("output", "ch4_import") * (limit_gw - total("output", key)),
                np.zeros(len(series)),
            )
    storing = total("output", "electrolysis_for_h2_store", "electrolysis_for_ch4_store")
    assert not (storing * total("output", *GENERATORS)).any()
    emitted_mt = total("output", *plants).mean() * 8760 * 600 / 1e6
    assert emitted_mt <= scenario.electricity.co2_allowance_mt * len(plants) / 4 + 1e-9
    waste = series["waste_heat"]
    assert waste["used_gw"].sum() <= waste["usable_gw"].sum() + 1e-9
    assert (waste["used_gw"] <= load["lt_district_gw"]).all()

    table = energy_table(result)["mean"]
    assert_same(energy_table(result).loc["demand_total", "loss"], table["loss_checksum"])
    if result.outcome != "oversupplied":
        net = table["export_electric"] + table["stored"] - table.filter(like="import").sum()
        assert abs(net) <= 1e-3 * table[["loss_checksum", "conventional", "used_waste_heat"]].sum()
    flows = annual_flows(result)
    for bus in ("Electricity", "Hydrogen", "Methane"):
        assert_same(*(flows["twh"][flows[end] == bus].sum() for end in ("source", "target")))
    for ranges in (investment(result), land(result)):
        assert (ranges["min"] <= ranges["max"]).all()


def test_a_perfect_system_loses_nothing(invented):
    perfect = {"charge_efficiency": 1, "discharge_efficiency": 1, "self_discharge": 0}
    units = [key for key in (*CONVERTERS, *BOILERS, *HEATERS) if key != "heat_pump"]
    scenario = load_scenario().changed(
        electric_stores=[{"type": "battery", **perfect}],
        **dict.fromkeys(STORES, perfect),
        **{key: {"efficiency": 1} for key in units},
    )
    assert simulate(scenario, profiles=invented()).summary()["losses_twh"] == 0


def test_constant_inputs_give_the_same_year_at_both_steps(invented):
    def run(step, steps):
        buffers = {
            key: {"self_discharge": 0} for key in ("lt_buffer", "ht_buffer", "district_store")
        }
        scenario = load_scenario().changed(settings={"step": step}, **buffers)
        flat = invented(steps=steps, step=step) * 0 + [0.2, 0.4, 0.1, 1, 1]
        return pd.Series(simulate(scenario, profiles=flat).summary()).filter(like="twh")

    # Waste heat comes one step late, which is all that differs.
    assert run("15min", 4000).to_numpy() == pytest.approx(run("60min", 1000), rel=1e-3, abs=1e-6)


@pytest.mark.parametrize(
    "changes",
    [
        {"h2_store": {"capacity": 110e6, "capacity_unit": "MWh"}},
        {"h2_store": {"self_discharge": 0.005, "self_discharge_period": "month"}},
        {"settings": {"estimated_loss_share": 0.5}},
    ],
)
def test_other_units_and_another_start_give_the_same_result(changes, invented):
    scenario = load_scenario("2")
    one, other = (simulate(s, profiles=invented()) for s in (scenario, scenario.changed(**changes)))
    tolerance = 1e-3 if "settings" in changes else 1e-12
    assert one.capacity_gw.to_numpy() == pytest.approx(other.capacity_gw, rel=tolerance)


def test_gas_to_power_follows_its_priorities(invented):
    scenario = load_scenario("2").changed(electrolysis={"capacity_gw": 300})
    first = simulate(scenario, profiles=invented()).annual_twh
    last = simulate(scenario.changed(h2_plant={"priority": 9}), profiles=invented()).annual_twh
    assert first["h2_plant", "output_gw"] > first["fuel_cell", "output_gw"]
    assert last["h2_plant", "output_gw"] < last["fuel_cell", "output_gw"]


def test_no_convergence_shows_the_last_passes(invented):
    scenario, seen = load_scenario().changed(settings={"max_passes": 2}), []
    with pytest.raises(InputError, match=r"no convergence in 2 passes(.|\n)*losses_change"):
        simulate(scenario, profiles=invented(), on_pass=seen.append)
    assert len(seen) == 2


def test_a_buffer_must_hold_one_step(invented):
    with pytest.raises(
        InputError, match=r"ht_buffer.capacity: must hold .* 38.8 GWh, but has 38.0"
    ):
        simulate(load_scenario().changed(ht_buffer={"capacity": 38}), profiles=invented())


@pytest.mark.slow
def test_scenario_1_meets_the_report_on_the_scaled_series():
    result = simulate(load_scenario().scaled_to_report())
    found = result.summary()
    keys = ("losses_twh", "h2_import_twh", "export_twh")
    assert [found[key] for key in keys] == pytest.approx([369, 972, 1110], rel=0.1)
    assert "offshore from 85.0 to" in result.sizing_note()
    assert investment(result).loc["onshore", "min"].tolist() == pytest.approx(
        [30.492, 18.295], abs=1e-3
    )
    assert land(result).loc[("onshore", "power"), "max_pct_country"] == pytest.approx(
        66.446, abs=1e-3
    )
    per_head = burden(result).loc[("onshore", "power"), "min_eur_per_head_month"]
    assert per_head == pytest.approx(30.492e9 / 81.43e6 / 12)


def test_lithium_by_hand():
    tonnes = materials(load_scenario()).loc["Lithium", "t"]
    assert tonnes.tolist() == pytest.approx([82_418, 70_858, 12_000, 165_276], abs=0.5)
