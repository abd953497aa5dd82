import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from koppel import InputError
from koppel.data.reference_years import reference_year
from koppel.models.collector import Collector, curve_heat, incidence_factor
from koppel.models.heat_store import LayeredStore, Layers, content, heat_bottom, top_up
from koppel.studies.cases.coatings import Coating, Roof
from koppel.studies.cases.flat_plate import FlatPlate

COATINGS = [Coating.printed(name) for name in ("std", "chrome", "tc", "paint")]


@pytest.fixture(scope="module")
def roof():
    return Roof(reference_year("Mühldorf"), 1294)


def test_the_curve_and_the_incidence_factor_by_hand():
    measured = Collector(
        optical_efficiency=0.733,
        linear_loss_w_per_m2k=3.909,
        quadratic_loss_w_per_m2k2=0.013,
        flow_kg_per_m2h=45,
    )
    assert 2.51 * curve_heat(measured, 1000.0, 30.0) == approx(1516, abs=0.5)
    assert curve_heat(measured, 1000.0, 0.0) == 733
    assert incidence_factor(np.array([1, 0.5, 0.05, -1]), 0.15) == approx([1, 0.85, 0, 0])


@given(st.floats(0.5, 1), st.floats(0.02, 1), st.floats(0, 10), st.none() | st.floats(10, 120))
def test_the_network_closes(absorptance, emittance, wind, inlet_c):
    state = FlatPlate(absorptance=absorptance, emittance=emittance).state(900, 20, wind, inlet_c)
    assert state.useful + state.front_loss + state.back_loss == approx(state.absorbed)
    assert state.absorbed < 900


def test_the_network_lies_near_the_laboratory():
    for name, eta0, stagnation_c in (("std", 0.733, 192.1), ("paint90", 0.711, 137.9)):
        plate = FlatPlate.coated(name)
        assert plate.curve().optical_efficiency == approx(eta0, abs=0.02)
        assert plate.stagnation_c() == approx(stagnation_c, abs=10)


def test_yield_falls_with_temperature_and_both_it_and_stagnation_with_emittance(roof):
    ranked = [Coating.of(FlatPlate(absorptance=0.95, emittance=e)) for e in (0.05, 0.3, 0.9)]
    yields = np.array([[roof.gross_yield_kwh(one, c) for c in (25, 50, 75)] for one in ranked])
    assert (np.diff(yields, axis=0) < 0).all() and (np.diff(yields, axis=1) < 0).all()
    assert (np.diff([one.plate.stagnation_c() for one in ranked]) < 0).all()


@pytest.mark.parametrize(("system", "rooms_kwh"), [("hot water", 0), ("combi", 8400)])
def test_systems_balance_and_rank_as_expected(roof, system, rooms_kwh):
    stagnation = []
    for litres in (50, 100, 200):
        years = [roof.system_year(coating, system, litres) for coating in COATINGS]
        totals = [year.hours.sum() for year in years]
        for total, year in zip(totals, years, strict=True):
            served = total["solar_kw"] + total["heater_kw"] - total["store_loss_kw"]
            assert served - total["stored_kw"] == approx(rooms_kwh + 14.854 * litres, rel=1e-4)
            assert year.absorber_h.sum() == approx(8760)
            assert year.hours["solar_kw"].min() >= 0
        assert np.argmin([total["heater_kw"] for total in totals]) == 0
        stagnation.append(totals[0]["stagnation_h"])
    assert stagnation[0] > stagnation[1] > stagnation[2]


def test_without_a_collector_the_heater_gives_demand_and_losses(roof):
    total = roof.system_year(COATINGS[0], "hot water", 100, area_m2=0).hours.sum()
    assert total["solar_kw"] == 0
    assert total["heater_kw"] - total["store_loss_kw"] == approx(1485.4, abs=0.1)


@given(st.lists(st.floats(15, 90), min_size=3, max_size=3), st.floats(0, 20))
def test_coil_and_heater_keep_energy_and_the_layers_in_order(temperatures, kwh):
    store, layers = LayeredStore.of_volume(300, 2.8), Layers(*sorted(temperatures))
    for after, added in (
        (heat_bottom(store, layers, kwh), kwh),
        top_up(store, layers, kwh, 60, 40),
    ):
        assert content(store, after) - content(store, layers) == approx(added, abs=1e-9)
        assert after.bottom <= after.middle + 1e-9 <= after.top + 2e-9


def test_what_is_impossible_is_named(roof):
    for make, message in (
        (lambda: FlatPlate(absorptance=95, emittance=0.05), "absorptance"),
        (lambda: FlatPlate.coated("std").replace(aperture_m2=3), "aperture_m2"),
        (lambda: Coating.printed("gold"), "unknown coating"),
        (lambda: roof.system_year(COATINGS[0], "pool", 100), "unknown system"),
        (lambda: roof.system_year(COATINGS[0], "combi", -1), "litres_per_day"),
    ):
        with pytest.raises(InputError, match=message):
            make()


def test_weather_that_is_not_hourly_is_refused():
    hourly = reference_year("Potsdam")
    with pytest.raises(InputError, match="Potsdam must be hourly"):
        Roof(dataclasses.replace(hourly, frame=hourly.frame.resample("30min").ffill()))


def test_a_years_space_heat_is_not_put_into_a_part_of_the_year():
    weather, coating = reference_year("Potsdam"), Coating.printed("std")
    january = Roof(dataclasses.replace(weather, frame=weather.frame.iloc[:744]))
    assert len(january.system_year(coating, "hot water", 100).hours) == 744
    with pytest.raises(InputError, match="Potsdam must cover one year"):
        january.system_year(coating, "combi", 100)
