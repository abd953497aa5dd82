"""Characteristic curves against hand calculations."""

import numpy as np
import pytest

from koppel import InputError
from koppel.models.chp import Chp
from koppel.studies.stock.heating.technologies import ChpUnit
from koppel.studies.stock.operation.merit_order import (
    Generators,
    characteristic_curve,
    second_balance,
)

ENGINE = Chp(electric_efficiency=0.3, thermal_efficiency=0.5)
EVERYTHING = Generators(0.9, heat_pump_kw=6, cop=3, rod=True, chp=ENGINE, chp_kw=5)
TURBINE = ChpUnit(type="gas_combined_cycle")


@pytest.mark.parametrize(
    ("generators", "heat_kw", "points", "cases"),
    [
        (
            EVERYTHING,
            10,
            [(-6, 0), (-2, 4.444), (0, 7.407), (0.4, 8), (1.333, 10), (3, 15.556)],
            [5, 1, 1, 2, 4],
        ),
        (EVERYTHING, 4, [(-1.333, 0), (0, 2.857), (2.4, 8), (3, 10)], [2, 2, 6]),
        (EVERYTHING, 0, [(0, 0), (3, 10)], [6]),
        (
            Generators(0.9, chp=TURBINE, chp_kw=6),
            4,
            [(0, 4.444), (6.88, 13.333), (10.68, 20), (11.4, 24.444)],
            [1, 7, 8],
        ),
        (Generators(rod=True, chp=ENGINE, chp_kw=2), 10, [(-10, 0), (-6.8, 4)], [3]),
        (Generators(heat_pump_kw=np.inf, cop=3), 10, [(-3.333, 0)], []),
        (Generators(0.9), 10, [(0, 11.111)], []),
        (Generators(chp=ENGINE, chp_kw=10), 10, [(6, 20)], []),
    ],
)
def test_break_points(generators, heat_kw, points, cases):
    curve = characteristic_curve(generators, heat_kw)
    np.testing.assert_allclose(curve[["electricity_kw", "fuel_kw"]], points, atol=5e-4)
    assert curve["case"].tolist()[1:] == cases


def test_the_boiler_comes_goes_and_comes_again():
    boiler = characteristic_curve(EVERYTHING, 10)["boiler_heat_kw"]
    assert boiler.tolist() == pytest.approx([0, 4, 2 / 3, 0, 0, 5])


def test_only_feed_in_suffers_the_grid_loss():
    lossless, lossy = (characteristic_curve(EVERYTHING, 10, grid) for grid in (1, 0.94))
    factor = np.array([1, 1, 1, 0.94, 0.94, 0.94])
    np.testing.assert_allclose(
        lossy["electricity_kw"], lossless["electricity_kw"] * factor, atol=1e-12
    )
    np.testing.assert_allclose(lossy["slope"], lossless["slope"] / factor)


@pytest.mark.parametrize(
    ("unit", "boiler", "factor", "case", "slope"),
    [
        ("wood_turbine", 0.85, 0.2, 1, 0.656),
        ("gas_engine", 0.9, 1.1, 1, 1.463),
        ("gas_combined_cycle", 0.9, 1.1, 1, 1.512),
        ("gas_engine", 0.9, 1.1, 6, 2.926),
        ("gas_combined_cycle", 0.9, 1.1, 8, 7.224),
    ],
)
def test_slopes_of_the_variants_in_primary_energy(unit, boiler, factor, case, slope):
    curve = characteristic_curve(Generators(boiler, chp=ChpUnit(type=unit), chp_kw=6), 4, 0.94)
    assert factor * curve.set_index("case")["slope"][case] == pytest.approx(slope, abs=5e-4)


def test_second_balance_of_two_systems():
    systems = {"A": (EVERYTHING, 10), "B": (EVERYTHING, 4)}
    balance = second_balance(systems, {"small": (2, 0.57), "peak": (np.inf, 0.37)}, -2, 0.94)
    accepted = balance.blocks.query("accepted_kw > 0").sort_values("slope")
    assert balance.load_kw == pytest.approx(2 + 6 + 4 / 3)
    assert accepted["source"].tolist() == ["A", "A", "A", "small", "B"]
    np.testing.assert_allclose(
        accepted[["accepted_kw", "slope"]],
        [(4, 1.1111), (2, 1.4815), (0.376, 1.5760), (1.88, 1.8664), (1.0773, 2.1429)],
        atol=5e-5,
    )
    assert balance.fuel_kw == pytest.approx(13.817, abs=5e-4)


def test_tied_blocks_are_accepted_pro_rata():
    balance = second_balance({}, {"a": (2, 0.57), "b": (6, 0.6 - 0.03), "c": (9, 0.37)}, -4)
    assert balance.blocks["accepted_kw"].tolist() == pytest.approx([1, 3, 0])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((Generators(heat_pump_kw=8, cop=3), 10), "2 kW short"),
        ((Generators(0.9), -1), "negative"),
        ((Generators(0.9), np.nan), "negative"),
        ((Generators(heat_pump_kw=8, cop=0.5), 1), "COP"),
        ((Generators(0.9, chp=ENGINE, chp_kw=np.inf), 1), "chp_kw"),
        ((Generators(0.4, chp=ENGINE, chp_kw=5), 1), "boiler_efficiency"),
        ((Generators(0.9), 1, 94), "grid_efficiency"),
        ((Generators(0.9), 1, 0), "grid_efficiency"),
    ],
)
def test_impossible_systems_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        characteristic_curve(*arguments)


@pytest.mark.parametrize(
    ("plant", "message"),
    [((3, 0.5), "2 kW too little"), ((9, 57), "'gas'"), ((9, 0), "'gas'"), ((-1, 0.5), "'gas'")],
)
def test_impossible_plants_are_refused(plant, message):
    with pytest.raises(InputError, match=message):
        second_balance({}, {"gas": plant}, -5)
