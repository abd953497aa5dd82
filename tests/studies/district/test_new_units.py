"""Heat pumps on air, river and waste heat, sun, wood, waste heat and the pit store."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from koppel import InputError
from koppel.solvers import _commitment as commitment
from koppel.studies.district import (
    Plant,
    Rules,
    dispatch,
    scenario_rules,
    scenario_series,
    sizing,
    with_weather,
)
from koppel.studies.district.inputs import Inputs
from koppel.studies.district.money._economics import co2_t
from koppel.studies.district.operation._setup import Setup
from koppel.studies.district.units import as_unit

HERE = Path(__file__).parent
BOILER = {"type": "gas_boiler", "heat_mw": 20, "min_load": 0, "start_mwh_per_mw": 0}
RULES = Rules(levies_eur_per_mwh=30, co2_eur_per_t=65)


@pytest.fixture(scope="module")
def town():
    """A peak of 20 MW, at the catalogue's supply temperature."""
    year, _ = with_weather(sizing.with_peak(scenario_series("law-2026"), 20))
    return year.assign(supply_c=80.0)


def test_an_air_heat_pump_by_hand():
    pump = as_unit({"type": "air_heat_pump", "heat_mw": 10})
    air = {"temp_air": np.array([12.0, -8.0, -21.0])}
    _, power, heat = pump.corners(10, np.array([70.0, 100.0, 100.0]), air)
    assert heat[:, 1] == pytest.approx([10, 8, 0])  # 2 % less for each of 10 K; off below -20 °C
    assert -heat[:2, 1] / power[:2, 1] == pytest.approx([0.55 * 343.15 / 58, 0.55 * 373.15 / 108])


def test_a_river_that_is_too_cold_stops_its_pump(hours):
    plant = Plant(units=[{"type": "river_heat_pump", "heat_mw": 5}, BOILER])
    schedule = dispatch(plant, hours([5] * 3, price=1, gas=90, river_c=[10, 2, 10]), Rules())
    assert schedule.of("heat_mw")["River heat pump"].tolist() == pytest.approx([5, 0, 5])
    assert schedule.totals()["operating_h"]["River heat pump"] == 2
    assert np.isfinite(schedule.load_factors()).all(axis=None)


def test_waste_heat_follows_its_series_and_pays_no_gas_tax(hours):
    plant = Plant(units=[{"type": "waste_heat", "heat_mw": 4}, BOILER])
    rules = Rules(co2_eur_per_t=100, boiler_tax_eur_per_mwh=5)
    schedule = dispatch(plant, hours([4, 4], waste_heat_share=[1, 0.25], no_co2=0.0), rules)
    boiler_eur = (20 + 20.12 + 5) / 0.95 + 1.1
    assert schedule.cost_eur == pytest.approx(5 * (15 + 1) + 3 * boiler_eur)
    emitted_t = co2_t(schedule, "no_co2", Rules(gas_t_per_mwh=0.2))
    assert emitted_t == pytest.approx(5 * 0.039 + 3 / 0.95 * 0.2)
    assert schedule.heat_by_group().sum()["Waste heat"] == pytest.approx(5)


def test_a_solar_field_by_hand(hours):
    plant = Plant(units=[{"type": "solar_field", "area_m2": 10_000}, BOILER])
    series = hours([9, 9, 1], supply=80, temp_air=20, effective_irradiance=[100, 800, 800])
    w_per_m2 = 0.9 * (0.82 * 800 - 2.3 * 50 - 0.013 * 50**2)
    heat = dispatch(plant, series, Rules()).of("heat_mw")["Solar field"]
    assert heat.tolist() == pytest.approx([0, w_per_m2 / 100, 1])


def test_a_year_is_like_the_catalogues(town):
    """Tab 26, 28, 27 and 36: seasonal COPs of 2.8, 3.0 and 4.2 at a return of 40 °C, 445 kWh/m²."""
    types = ("air_heat_pump", "river_heat_pump", "waste_heat_pump", "solar_field")
    setup = Setup(Plant(units=[{"type": t, "heat_mw": 0.7} for t in types]), RULES, town)
    *pumps, sun = (setup.full_load(unit) for unit in setup.plant.units)
    seasonal = np.array([pump.heat.sum() / -pump.power.sum() for pump in pumps])
    assert ((seasonal > 0.8 * np.array([2.8, 3, 4.2])) & (seasonal < [2.8, 3, 4.2])).all()
    assert sun.heat.sum() == pytest.approx(445, rel=0.1)


@pytest.mark.parametrize(
    ("unit", "eur_per_kw"),
    [
        ({"type": "air_heat_pump", "heat_mw": 5}, 931),
        ({"type": "air_heat_pump", "heat_mw": 200}, 651),  # no cheaper than the largest listed
        ({"type": "heat_pump", "heat_mw": 1}, 1352),
        ({"type": "river_heat_pump", "heat_mw": 10}, 978),
        ({"type": "waste_heat_pump", "heat_mw": 20}, 546),
        ({"type": "gas_boiler", "heat_mw": 10}, 107),
        ({"type": "wood_boiler", "heat_mw": 6.1}, 692),
        ({"type": "solar_field", "area_m2": 5000}, 409),
        ({"type": "gas_boiler", "heat_mw": 10, "invest_eur_per_mw": 60_000}, 60),  # given: it stays
    ],
)
def test_the_catalogues_costs(unit, eur_per_kw):
    plant = Plant(units=[unit]).with_catalogue_costs()
    (size_mw,) = plant.heat_mw().values()
    assert plant.units[0].capital(size_mw)[0] / size_mw == pytest.approx(
        1000 * eur_per_kw, rel=0.03
    )
    assert plant.with_catalogue_costs() == plant


@pytest.mark.parametrize(
    ("power_mw", "listed"),
    [
        (0.05, (3488, 131, 36)),
        (0.1, (2889, 98, 29)),
        (0.5, (1842, 38, 19)),
        (2, (1161, 13, 11)),
        (10, (1045, 10, 8)),
    ],
)
def test_an_engine_costs_what_the_catalogue_lists_per_power(power_mw, listed):
    """Tab 15, model-transcribed: €/kW, €/kW a year and €/MWh."""
    plant = Plant(units=[{"type": "gas_engine", "power_mw": power_mw}]).with_catalogue_costs()
    (engine,) = plant.units
    assert engine.invest_eur_per_mw / 1000 == pytest.approx(listed[0], rel=0.05)
    upkeep = engine.fixed_eur_per_mw_a / 1000, engine.variable_eur_per_mwh
    assert upkeep == pytest.approx(listed[1:], rel=0.2)


@pytest.mark.parametrize(("kind", "m3", "eur"), [("pit", 70_000, 3189e3), ("tank", 1000, 425e3)])
def test_a_store_costs_by_volume(kind, m3, eur):
    plant = Plant(units=[BOILER], store={"type": kind, "volume_m3": m3}).with_catalogue_costs()
    assert plant.store.capital(plant.store_limits().capacity)[0] == pytest.approx(eur, rel=0.01)


@pytest.mark.parametrize(("supply_c", "counted"), [(70, 1), (120, 1 - 0.2 * 110 / 0.55 / 393.15)])
def test_the_renewable_share_by_hand(hours, supply_c, counted):
    types = {"air_heat_pump": 2, "wood_boiler": 1, "electrode_boiler": 1, "gas_boiler": 6}
    plant = Plant(units=[{"type": name, "heat_mw": mw} for name, mw in types.items()])
    schedule = dispatch(plant, hours([10] * 2, supply=supply_c, temp_air=10), Rules())
    share = (2 * counted + 1 + 0.8) / 10
    assert schedule.renewable_share() == pytest.approx(share)
    missing_mwh = schedule.renewable_targets()["missing_mwh"].to_dict()
    assert missing_mwh == pytest.approx({2030: 0, 2040: 20 * (0.8 - share)})


@pytest.mark.slow
@pytest.mark.parametrize(("day", "kind"), [(110, "air_heat_pump"), (280, "river_heat_pump")])
def test_days_with_a_pit_are_within_five_cents_of_highs(town, day, kind):
    units = [
        {"type": "solar_field", "area_m2": 20_000},
        {"type": kind, "heat_mw": 6},
        {"type": "waste_heat", "heat_mw": 1},
        {"type": "wood_boiler", "heat_mw": 4},
        BOILER,
    ]
    plant = Plant(units=units, store={"type": "pit", "volume_m3": 50_000, "flow_mw": 12})
    days = town.iloc[24 * day : 24 * day + 48]
    fast, best = (dispatch(plant, days, RULES, method=method) for method in ("fast", "milp"))
    assert best.bound_eur - 0.01 <= fast.cost_eur <= best.cost_eur + 0.05 * days["heat_mw"].sum()


def test_a_pits_window_does_as_well_as_a_grid_over_all_of_it(town):
    units = [{"type": "solar_field", "area_m2": 70_000}, {"type": "wood_boiler", "heat_mw": 5}]
    plant = Plant(units=[*units, BOILER], store={"type": "pit", "volume_m3": 200_000})
    schedule, problem = dispatch(plant, town, RULES), Setup(plant, RULES, town).problem()
    whole = commitment.commit(problem._replace(store=problem.store._replace(window=0)))
    assert schedule.cost_eur <= whole.cost + 0.01 * town["heat_mw"].sum()
    content_mwh = schedule.store["content_mwh"]
    assert content_mwh.max() == pytest.approx(problem.store.capacity)
    # The catalogue has losses of 20 to 40 % for a store that is filled about once a year.
    lost_mwh = schedule.store["flow_mw"].sum() - (content_mwh.iloc[-1] - problem.store.start)
    assert 0.2 < lost_mwh / problem.store.capacity < 0.4


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 340), st.floats(500, 9000), st.floats(2, 30), st.floats(0, 1))
def test_any_pit_passes_the_audit(town, day, capacity_mwh, flow_mw, start_share):
    units = [{"type": "solar_field", "area_m2": 50_000}, {"type": "air_heat_pump", "heat_mw": 6}]
    pit = {"capacity_mwh": capacity_mwh, "flow_mw": flow_mw, "start_share": start_share}
    plant = Plant(units=[*units, BOILER | {"heat_mw": 22}], store={"type": "pit", **pit})
    weeks = town.iloc[24 * day : 24 * (day + 21)]
    schedule = dispatch(plant, weeks, RULES)
    assert schedule.heat_with_store().sum(axis=1).to_numpy() == pytest.approx(weeks["heat_mw"])
    assert schedule.store["content_mwh"].iloc[-1] > start_share * capacity_mwh - 1e-3


def test_a_pit_is_not_planned_three_days_at_a_time(town):
    plant = Plant(units=[BOILER], store={"type": "pit", "volume_m3": 50_000})
    with pytest.raises(InputError, match="too little for a pit"):
        dispatch(plant, town, RULES, method="rolling")


def test_an_engine_takes_its_electric_rating():
    plant = Plant.read(HERE / "plant-power.yaml")
    assert plant.units[0].rating_mw(plant.heat_mw()["Gas engine"]) == pytest.approx(2)


def test_a_load_below_every_minimum_names_min_load(hours):
    plant, series = Plant.read(HERE / "plant-nostore.yaml"), hours([3, 0.207])
    with pytest.raises(InputError, match=r"`min_load` of 'Boiler' from 0\.15 to 0\.034"):
        dispatch(plant, series, Rules())
    plant = plant.replace(units=[*plant.units[:2], plant.units[2].replace(min_load=0.034)])
    assert dispatch(plant, series, Rules()).of("heat_mw")["Boiler"].iloc[1] == pytest.approx(0.207)


def test_so_does_flensburgs_load_of_2024(mirror, tmp_path):
    file = mirror / "district-heat" / "flensburg_soenderborg_2014-2024.csv"
    load = pd.read_csv(file, sep=";", index_col=0, parse_dates=True).loc["2024", "Flensburg"]
    (6 * load / load.max()).rename("heat_mw").rename_axis("time").to_csv(tmp_path / "heat.csv")
    series, _ = Inputs(heat_file=tmp_path / "heat.csv", timezone="UTC+1").series()
    with pytest.raises(InputError, match=r"2 such hours.*`min_load` of 'Boiler'"):
        dispatch(Plant.read(HERE / "plant-nostore.yaml"), series, scenario_rules("2016"))


@pytest.mark.parametrize(
    ("plant", "message"),
    [
        ({"units": [{"type": "gas_engine", "power_mw": 1, "heat_mw": 1}]}, "give either"),
        ({"units": [BOILER | {"fuel_eur_per_mwh": 30}]}, "is for wood and waste heat"),
        ({"units": [BOILER], "store": [{"hours": 1}, {"type": "pit"}]}, "a plant has one store"),
        ({"units": [BOILER], "store": {"type": "pits", "hours": 1}}, "Did you mean 'pit'"),
    ],
)
def test_bad_plants(plant, message):
    with pytest.raises(InputError, match=message):
        Plant(**plant)


@pytest.mark.parametrize(
    ("more", "message"), [({}, "`with_weather` adds it"), ({"temp_air": 280}, "temp_air is not")]
)
def test_bad_weather(hours, more, message):
    with pytest.raises(InputError, match=message):
        dispatch(
            Plant(units=[{"type": "air_heat_pump", "heat_mw": 2}]), hours([1, 1], **more), RULES
        )
