import numpy as np
import pandas as pd
import pytest

from koppel.studies.district.flexible import demands, field, least_gas


def demand(power, heat, surplus=0):
    index = pd.date_range("2016", periods=len(power), freq="h", tz="UTC")
    return pd.DataFrame(
        {"heat_mw": heat, "power_mw": power, "surplus_mw": surplus}, index, dtype=float
    )


def test_the_field():
    assert (field().idle_fuel_mw, field().fuel_per_power) == pytest.approx(
        (37.037, 1.62963), abs=1e-4
    )
    assert field().corners().heat == pytest.approx([0, 499.94, 34.64, 0], abs=5e-3)
    assert field().corners().power == pytest.approx([1000, 925.01, 94.80, 100], abs=5e-3)


def test_five_hours_by_hand():
    given = demand([600, 600, 980, 50, 0], [200, 600, 400, 300, 400], [0, 0, 0, 0, 100])
    flows = least_gas(given, gap=0).flows
    assert flows["gas_mw"].tolist() == pytest.approx(
        [1063.70, 1406.07, 1962.96, 494.85, 334.44], abs=0.01
    )
    assert flows["chp_heat_mw"].tolist() == pytest.approx([200, 317.78, 133.33, 34.64, 0], abs=0.01)
    assert flows["power_dumped_mw"].tolist() == pytest.approx([0, 0, 0, 44.80, 0], abs=0.01)


@pytest.mark.slow
def test_each_store_by_hand():
    flows = least_gas(demand([600, 600], [200, 600]), heat_store_mwh=2500, gap=0).flows
    # Both hours extract 317.785 MW from 1,092.496 MW of gas. Of the 117.785 MWh to spare,
    # 0.99 × (0.999 × (0.999 × 1250 + 117.785) − 1250) = 114.017 come back, and 168.198 are missing.
    assert flows["gas_mw"].sum() == pytest.approx(2 * 1092.496 + 168.198 / 0.9, abs=0.005)
    assert (flows["heat_charge_mw"].iloc[0], flows["heat_discharge_mw"].iloc[1]) == pytest.approx(
        (117.78, 114.01), abs=0.01
    )
    flows = least_gas(demand([50, 10], [300, 300]), battery_mwh=100, gap=0).flows
    assert (flows["gas_mw"].sum(), flows["on"].tolist()) == (
        pytest.approx(828.18, abs=0.01),
        [1, 0],
    )


def test_what_cannot_be_met_is_reported():
    flows = least_gas(demand([1010, 600], [0, 1300])).flows
    assert flows["power_unserved_mw"].tolist() == pytest.approx([10, 0], abs=1e-6)
    assert flows["heat_unserved_mw"].tolist() == pytest.approx([0, 1300 - 700 - 499.94], abs=0.01)


@pytest.mark.slow
def test_real_weeks_follow_the_rule_without_a_store_and_balance_with_one():
    weeks = demands().iloc[2000:2500]
    power, heat = weeks["power_mw"], weeks["heat_mw"] - 0.99 * weeks["surplus_mw"]
    most = np.minimum(np.maximum(0.560467 * power - 18.4996, 34.64), (1000 - power) / 0.15)
    extracted = (power > 0) * np.minimum(heat.clip(lower=0), most)
    fuel = (power > 0) * (37.037 + 1.62963 * np.maximum(power + 0.15 * extracted, 100))
    by_rule = (fuel + (heat - extracted).clip(lower=0) / 0.9).sum()
    assert least_gas(weeks, gap=1e-6).flows["gas_mw"].sum() == pytest.approx(by_rule, rel=1e-5)

    flows = least_gas(weeks, heat_store_mwh=2500, battery_mwh=100).flows
    for carrier, made in {
        "heat": "chp_heat_mw + boiler_heat_mw + electric_heat_mw",
        "power": "power_mw",
    }.items():
        rest = "X_discharge_mw - X_charge_mw - X_dumped_mw + X_unserved_mw".replace("X", carrier)
        assert flows.eval(f"{made} + {rest}").to_numpy() == pytest.approx(
            weeks[f"{carrier}_mw"], abs=1e-5
        )
    assert flows[["heat_content_mwh", "power_content_mwh"]].iloc[-1].tolist() == pytest.approx(
        [1250, 50]
    )
    assert flows["gas_mw"].sum() < by_rule
