"""Curves and the merit order against a linear programme that knows nothing of moves or blocks."""

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import linprog

from koppel.models.chp import Chp
from koppel.studies.stock.operation.merit_order import (
    Generators,
    characteristic_curve,
    second_balance,
)


def programme(systems, plants, grid):
    """Systems are (generators, heat, fuel factor), and plants (capacity, efficiency, factor).

    A system's variables: heat from boiler, heat pump, rod and CHP; CHP fuel; power at the node.
    Returns the objective, the row of the power at the node, and the constraints.
    """
    costs, bounds, limits = [], [], []
    for units, _, factor in systems:
        chp, boiler = units.chp, units.boiler_efficiency
        costs += [factor / (boiler or 1), 0, 0, 0, factor, 0]
        bounds += [(0, None if boiler else 0), (0, units.heat_pump_kw)]
        bounds += [(0, None if units.rod else 0), (0, None)]
        bounds += [(0, units.chp_kw / chp.thermal_efficiency), (None, None)]
        net = np.array([0, -1 / units.cop, -1, -chp.power_loss, chp.electric_efficiency, 0])
        node = np.array([0, 0, 0, 0, 0, 1])
        limits.append([[0, 0, 0, 1, -chp.thermal_efficiency, 0], node - net, node - grid * net])
    no_plants = np.zeros((0, len(plants)))
    constraints = {
        "A_eq": block_diag(*[[1, 1, 1, 1, 0, 0]] * len(systems), no_plants),
        "b_eq": [heat for _, heat, _ in systems],
        "A_ub": block_diag(*limits, no_plants),
        "b_ub": np.zeros(3 * len(systems)),
        "bounds": bounds + [(0, capacity) for capacity, _, _ in plants],
    }
    costs += [factor / efficiency for _, efficiency, factor in plants]
    return costs, np.r_[[0, 0, 0, 0, 0, 1] * len(systems), [grid] * len(plants)], constraints


def least_objective(systems, plants, grid, load):
    costs, power, given = programme(systems, plants, grid)
    given |= {"A_ub": np.vstack([given["A_ub"], -power]), "b_ub": np.r_[given["b_ub"], -load]}
    solution = linprog(costs, **given)
    assert solution.success, solution.message
    return solution.fun


def draw(rng, choices):
    """Often one of a few round values, which makes ties; else anything between them."""
    return rng.choice(choices) if rng.random() < 0.5 else rng.uniform(min(choices), max(choices))


def random_system(rng):
    turbine = rng.random() < 0.5
    chp = Chp(
        electric_efficiency=draw(rng, [0.27, 0.4, 0.57]),
        thermal_efficiency=draw(rng, [0.3, 0.5]),
        power_loss=draw(rng, [0.125, 0.2, 0.25]) if turbine else 0,
    )
    boiler, rod = [(True, False), (False, True), (True, True)][rng.integers(3)]
    return Generators(
        boiler_efficiency=boiler * draw(rng, [0.6, 0.9, 1.0]),
        heat_pump_kw=draw(rng, [0, 4, 10]),
        cop=draw(rng, [1, 2, 5, 8]),
        rod=rod,
        chp=chp,
        chp_kw=draw(rng, [0, 4, 10]),
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_curves_are_the_optimum_from_end_to_end(seed):
    rng, cases, beyond_extraction = np.random.default_rng(seed), set(), 0
    for _ in range(40):
        units, heat, grid = random_system(rng), draw(rng, [0, 4, 14]), draw(rng, [0.8, 0.94, 1])
        if rng.random() < 0.2 and heat <= units.heat_pump_kw + units.chp_kw:
            units = units._replace(boiler_efficiency=0, rod=False)
        curve, system = characteristic_curve(units, heat, grid), [(units, heat, 1)]
        power, fuel = curve["electricity_kw"].to_numpy(), curve["fuel_kw"].to_numpy()

        np.testing.assert_allclose(curve.filter(like="heat_kw").sum(axis=1), heat, atol=1e-12)
        np.testing.assert_allclose(curve["slope"][1:] * np.diff(power), np.diff(fuel), atol=1e-12)
        assert (np.diff(curve["slope"][1:]) >= -1e-12).all()
        for load in [power[0] - 1, *power, *(power[1:] + power[:-1]) / 2]:
            expected = least_objective(system, [], grid, load)
            assert np.interp(load, power, fuel) == pytest.approx(expected, abs=1e-9)
        _, at_node, constraints = programme(system, [], grid)
        assert power[-1] == pytest.approx(-linprog(-at_node, **constraints).fun, abs=1e-9)
        cases |= set(curve["case"])
        beyond_extraction += units.cop * units.chp.power_loss > 1 and len(curve) > 2
    assert cases == set(range(9))
    assert beyond_extraction


@pytest.mark.parametrize("seed", range(40))
def test_second_balance_is_the_optimum(seed):
    rng = np.random.default_rng(seed)
    systems = [(random_system(rng), draw(rng, [0, 4, 14])) for _ in range(rng.integers(1, 7))]
    systems += systems[:2]
    plants = {"base": (draw(rng, [0, 5, 20]), 0.57), "peak": (np.inf, draw(rng, [0.1, 0.4, 0.57]))}
    grid, first_balance = draw(rng, [0.8, 0.94, 1]), rng.uniform(-80, 30)
    balance = second_balance(dict(enumerate(systems)), plants, first_balance, grid)

    systems, plants = [(*s, 1) for s in systems], [(*p, 1) for p in plants.values()]
    expected = least_objective(systems, plants, grid, -first_balance)
    assert balance.fuel_kw == pytest.approx(expected, rel=1e-9, abs=1e-9)
    blocks = balance.blocks
    assert blocks["accepted_kw"].sum() == pytest.approx(max(balance.load_kw, 0))
    taken, free = blocks["accepted_kw"] > 0, blocks["accepted_kw"] < blocks["width_kw"]
    assert not blocks["slope"][taken].max() > blocks["slope"][free].min() * (1 + 1e-9)


def as_heating_system(units, fuel, peak_kw):
    """In warm air, a heat pump rated at its `max_cop` keeps exactly that COP."""
    pump = {"source": "air", "rated_source_c": 0, "rated_cop": units.cop, "max_cop": units.cop}
    boiler = {"fuel": fuel, "efficiency": units.boiler_efficiency}
    return {
        "boiler": boiler if units.boiler_efficiency else None,
        "heat_pump": pump | {"size": units.heat_pump_kw / peak_kw},
        "rod": "direct" if units.rod else None,
        "chp": dict(units.chp) | {"fuel": fuel, "size": units.chp_kw / peak_kw},
    }


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_compiled_hours_are_the_optimum(seed, by_hand, check_balances):
    rng, hours, peak = np.random.default_rng(seed), 12, 14
    factors = {"gas": 1.1, "wood_chips": [0.2, 1.1, 0][seed % 3]}
    systems = [(random_system(rng), str(rng.choice(list(factors)))) for _ in range(6)]
    systems += systems[:2]
    heat = np.clip(rng.uniform(-3, 17, (hours, len(systems))), 0, peak)
    heat[-1] = peak
    wind, households = rng.uniform(0, 100, (2, hours))
    plants = [(5, 0.27, "wood_chips"), (10, 0.57, "gas"), (None, draw(rng, [0.1, 0.4]), "gas")]
    grid = draw(rng, [0.8, 0.94, 1])
    result = by_hand(
        [as_heating_system(units, fuel, peak) for units, fuel in systems],
        heat,
        air=20,
        wind=wind,
        households=households,
        grid_efficiency=grid,
        fuels=[{"type": fuel, "primary_energy_factor": x} for fuel, x in factors.items()],
        plants=[
            {"name": f"{efficiency}", "capacity_gw": size, "efficiency": efficiency, "fuel": fuel}
            for size, efficiency, fuel in plants
        ],
    )
    check_balances(result)

    plants = [(size, efficiency, factors[fuel]) for size, efficiency, fuel in plants]
    for hour, (_, row) in enumerate(result.hourly.iterrows()):
        now = [(u, q, factors[fuel]) for (u, fuel), q in zip(systems, heat[hour], strict=True)]
        load = households[hour] - grid * wind[hour]
        least, more = (least_objective(now, plants, grid, load + extra) for extra in (0, 1e-4))
        assert row["objective"] == pytest.approx(least, rel=1e-9, abs=1e-9)
        assert row["marginal_slope"] == pytest.approx((more - least) / 1e-4, abs=1e-5)


def test_compiled_hour_of_the_hand_example(by_hand):
    engine = Chp(electric_efficiency=0.3, thermal_efficiency=0.5)
    system = as_heating_system(Generators(0.9, 6, 3, True, engine, 5), "gas", 10)
    plants = [{"type": "combined_cycle", "capacity_gw": 2}, "gas_turbine"]
    result = by_hand(
        [system] * 2, [[10, 4], [10, 10]], air=20, households=2, plants=plants, grid_efficiency=0.94
    )
    assert result.fuels["gas"].iloc[0] == pytest.approx(13.817, abs=5e-4)
    assert result.plants.iloc[0].tolist() == pytest.approx([2, 0])
    assert result.hourly["marginal_slope"].iloc[0] == pytest.approx(1.1 * 2.1429, abs=1e-4)
