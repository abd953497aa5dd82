import numpy as np
import pandas as pd
import pytest
from pytest import approx

from koppel import InputError
from koppel.studies.cases.cooling import Assumptions, Plant, every_nth_day
from koppel.studies.cases.cooling_site import load_stand_in, muscat_stand_in, site_hours

CONCEPTS = ("absorption", "compression")


def sunless(*load_kw):
    return pd.DataFrame({"load_kw": load_kw, "collector_kw_per_m2": 0.0, "pv_kw_per_kwp": 0.0})


@pytest.fixture(scope="module")
def year():
    weather = muscat_stand_in()
    return site_hours(weather, load_stand_in(weather))


@pytest.fixture(scope="module", params=CONCEPTS)
def plant(request, year):
    return Plant(request.param, every_nth_day(year, 60))


def test_annual_costs_by_hand():
    by_hand = {"collector_m2": 13.934, "absorption_kw": 73.414, "compression_kw": 48.287}
    by_hand |= {"boiler_kw": 11.718, "tower_kw": 3.666, "battery_kwh": 16.035, "pv_kwp": 98.227}
    assert {name: Assumptions().annual_eur(name) for name in by_hand} == approx(by_hand, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("concept", "power_kw", "eur"), [("absorption", 2.914, 6.306), ("compression", 30.114, 3.011)]
)
def test_a_hundred_kwh_of_cold_without_sun(concept, power_kw, eur):
    design = Plant(concept, sunless(100.0, 100.0)).optimise()
    fixed_eur = sum(Assumptions().annual_eur(name) * x for name, x in design.sizes.items())
    assert design.flows["grid_kw"].to_numpy() == approx(power_kw, abs=1e-3)
    assert (design.annual_cost_eur - fixed_eur) / 8760 == approx(eur, abs=1e-3)
    assert design.sizes["pv_kwp"] == design.sizes.get("collector_m2", 0) == 0
    assert design.solar_fraction == approx(0)


def test_a_free_cold_store_halves_the_chiller():
    cheap = Assumptions(investment_eur={"cold_store_kwh": 1e-6})
    design = Plant("compression", sunless(0.0, 100.0), cheap).optimise()
    assert design.sizes["compression_kw"] == approx(100 / 1.994)


def test_every_bus_closes_and_nothing_is_bought_to_be_dumped(plant):
    design = plant.optimise()
    flows, cold = design.flows, design.flows["cold_store_content_kwh"]
    served = flows["cold_kw"] - cold + 0.994 * np.roll(cold, 1)
    assert served.to_numpy() == approx(plant.hours["load_kw"].to_numpy(), abs=1e-6)
    assert flows.min().min() > -1e-6  # the dumps are what each balance leaves
    for bought, dumped in (("grid_kw", "power_dump_kw"), ("boiler_heat_kw", "heat_dump_kw")):
        if bought in flows:
            assert flows[[bought, dumped]].min(axis=1).max() < 1e-6
    cop = 0.7 if plant.concept == "absorption" else 3.5
    assert design.sizes["tower_kw"] == approx(flows["cold_kw"].max() * (1 + 1 / cop))


@pytest.mark.slow
def test_solving_again_equals_solving_anew_and_never_beats_the_optimum(plant):
    best = plant.optimise()
    for fixed in ({"cold_store_kwh": 50}, {"battery_kwh": 300}, {"pv_kwp": 0}):
        again = plant.optimise(**fixed).annual_cost_eur
        assert again > best.annual_cost_eur
        assert again == approx(Plant(plant.concept, plant.hours).optimise(**fixed).annual_cost_eur)
    stores = {name: size for name, size in best.sizes.items() if name.endswith("kwh")}
    assert plant.optimise(**stores).annual_cost_eur == approx(best.annual_cost_eur)
    assert plant.optimise().annual_cost_eur == approx(best.annual_cost_eur)


@pytest.mark.slow
@pytest.mark.parametrize("concept", CONCEPTS)
def test_the_solar_fraction_does_not_depend_on_the_solve_before(concept, year):
    plant, found = Plant(concept, every_nth_day(year, 14)), []
    for before in (0, 4000):
        plant.optimise(cold_store_kwh=before, battery_kwh=before)
        found.append(plant.optimise(cold_store_kwh=700, battery_kwh=800).solar_fraction)
    assert found[0] == approx(found[1], abs=1e-7)


def test_twice_the_load_doubles_every_size(plant):
    doubled = Plant(plant.concept, plant.hours.assign(load_kw=2 * plant.hours["load_kw"]))
    twice = {name: 2 * size for name, size in plant.optimise().sizes.items()}
    assert doubled.optimise().sizes == approx(twice, rel=1e-5, abs=1e-5)


def test_the_stand_in_has_the_printed_energy_and_peak(year):
    assert (year["load_kw"].sum(), year["load_kw"].max()) == approx((721_000, 240))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Plant("adsorption", sunless(1.0)), "concept: .*absorption"),
        (lambda: Plant("absorption", sunless(1.0, -1.0)), "load_kw: is negative"),
        (lambda: Plant("compression", sunless(1.0, 2.0)).optimise(boiler_kw=1), "unknown size"),
        (lambda: Plant("compression", sunless(1.0, 2.0)).optimise(pv_kwp=-1), "pv_kwp"),
        (lambda: Assumptions(investment_eur={"pv": 1}), "investment_eur: unknown size"),
        (lambda: Assumptions(boiler_efficiency=95), "boiler_efficiency"),
        (lambda: load_stand_in(muscat_stand_in(), peak_kw=50), "peak_kw"),
    ],
)
def test_what_is_impossible_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()
