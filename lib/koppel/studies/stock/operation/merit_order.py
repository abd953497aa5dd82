"""One hour, laid open: the engine's own steps run as plain Python on a few systems."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.models.chp import Chp
from koppel.studies.stock.operation._engine import curve, market
from koppel.studies.stock.operation._engine.curve import Generators, Move, Output

__all__ = ["Balance", "Generators", "characteristic_curve", "second_balance"]

_MOVES = {
    Move.CHP_FOR_BOILER: "CHP up, boiler down",
    Move.CHP_FOR_HEAT_PUMP: "CHP up, heat pump down",
    Move.CHP_FOR_ROD: "CHP up, rod down",
    Move.BOILER_FOR_HEAT_PUMP: "boiler up, heat pump down",
    Move.BOILER_FOR_ROD: "boiler up, rod down",
    Move.CHP_FOR_POWER: "CHP up, for power alone",
    Move.BOILER_FOR_CHP: "boiler up, extraction down",
}


class Balance(NamedTuple):
    """The outcome of `second_balance`."""

    load_kw: float
    """What the blocks must cover."""
    blocks: pd.DataFrame
    """As offered: `source`, `move`, `slope`, `width_kw` and `accepted_kw`."""
    systems: pd.DataFrame
    """Each system's operation, with the columns of a curve's point."""
    fuel_kw: float
    """Of systems and plants."""


def characteristic_curve(
    generators: Generators, heat_kw: float, grid_efficiency: float = 1.0
) -> pd.DataFrame:
    """The break points of a system's least fuel over its net electricity, at a heat demand.

    Each row has `electricity_kw` at the grid node (positive for feed-in), `fuel_kw`, each
    generator's heat and electricity, and the `move`, the report's `case` and the `slope` of the
    segment that ends there.
    """
    _check_efficiency("grid_efficiency", grid_efficiency)
    blocks = market.empty_blocks(curve.MAX_BLOCKS)
    output, count = _offer(blocks, 0, generators, heat_kw, grid_efficiency)
    points = [
        _point(generators, output, grid_efficiency) | {"move": "", "case": 0, "slope": np.nan}
    ]
    for move, heat, slope in zip(blocks.move[:count], blocks.heat_kw, blocks.slope, strict=False):
        output = curve.moved(output, move, heat)
        segment = {"move": _MOVES[move], "case": _case(generators.chp, move), "slope": slope}
        points.append(_point(generators, output, grid_efficiency) | segment)
    return pd.DataFrame(points).rename(index=lambda row: row + 1).rename_axis("point")


def second_balance(
    systems: Mapping[str, tuple[Generators, float]],
    plants: Mapping[str, tuple[float, float]],
    first_balance_kw: float,
    grid_efficiency: float = 1.0,
) -> Balance:
    """Meet the load with the least fuel.

    `systems` maps a name to generators and heat demand in kW, `plants` to capacity in kW (which
    may be infinite) and efficiency. `first_balance_kw` is PV and wind less the households' load.
    """
    _check_efficiency("grid_efficiency", grid_efficiency)
    blocks = market.empty_blocks(curve.MAX_BLOCKS * len(systems) + len(plants) + 1)
    count, load_kw, offers = 0, -min(first_balance_kw, 0.0), {}
    labels: list[tuple[str, str]] = []
    for name, (generators, heat_kw) in systems.items():
        start, end = _offer(blocks, count, generators, heat_kw, grid_efficiency)
        load_kw -= market.at_node(curve.net_power(generators, start), grid_efficiency)
        labels += [(name, _MOVES[move]) for move in blocks.move[count:end]]
        offers[name], count = (count, end, start), end
    first_plant = count
    for name, (capacity_kw, efficiency) in plants.items():
        _check_efficiency(f"efficiency of {name!r}", efficiency)
        if not capacity_kw >= 0:
            raise InputError(f"capacity of {name!r}: must not be negative or NaN")
        width_kw = max(load_kw, 0.0) if np.isinf(capacity_kw) else capacity_kw * grid_efficiency
        count = market.offer(blocks, count, 1 / (efficiency * grid_efficiency), width_kw)
        labels.append((name, "plant up"))
    if first_balance_kw > 0:
        count = market.offer(blocks, count, 0.0, first_balance_kw)
        labels.append(("Surplus", "use the surplus"))
    if load_kw > blocks.width[:count].sum():
        missing_kw = load_kw - blocks.width[:count].sum()
        raise InputError(f"plants: {missing_kw:g} kW too little to cover the load")

    clearing = market.clear(blocks, count, load_kw, 0.0)
    table = pd.DataFrame(labels, columns=["source", "move"])
    table["slope"], table["width_kw"] = blocks.slope[:count], blocks.width[:count]
    table["accepted_kw"] = table["width_kw"] * [
        market.accepted(clearing, s) for s in table["slope"]
    ]
    points = {
        name: _point(
            systems[name][0], market.accept_curve(blocks, *offer, clearing), grid_efficiency
        )
        for name, offer in offers.items()
    }
    operation = pd.DataFrame.from_dict(points, orient="index").rename_axis("system")
    plant_fuel_kw = table["slope"].iloc[first_plant:] @ table["accepted_kw"].iloc[first_plant:]
    fuel_kw = sum(point["fuel_kw"] for point in points.values()) + float(plant_fuel_kw)
    return Balance(load_kw, table, operation, fuel_kw)


def _offer(
    blocks: market.Blocks, count: int, units: Generators, heat_kw: float, grid_efficiency: float
) -> tuple[Output, int]:
    _check_system(units, heat_kw)
    start = curve.left_end(units, heat_kw)
    if start.chp > units.chp_kw:
        raise InputError(f"heat_kw: the generators fall {start.chp - units.chp_kw:g} kW short")
    terms = market.Terms(1.0, 1.0, grid_efficiency)
    return start, market.offer_curve(
        blocks, count, units, start, curve.net_power(units, start), terms
    )


def _check_system(units: Generators, heat_kw: float) -> None:
    amounts = (heat_kw, units.heat_pump_kw, units.chp_kw, units.boiler_efficiency, units.cop - 1)
    if not all(amount >= 0 for amount in amounts):
        raise InputError("heat demand and sizes must not be negative or NaN, nor the COP below 1")
    if np.isinf(heat_kw + units.chp_kw):
        raise InputError("heat_kw and chp_kw must be finite, or the curve has no end")
    chp, boiler = units.chp, units.boiler_efficiency
    convex = chp.thermal_efficiency < boiler and chp.power_loss * boiler < chp.electric_efficiency
    if units.chp_kw and boiler and not convex:
        raise InputError(
            "boiler_efficiency: must lie above the CHP unit's thermal efficiency, "
            "and below its electric efficiency over its power loss"
        )


def _check_efficiency(name: str, efficiency: float) -> None:
    if not 0 < efficiency <= 1:
        raise InputError(f"{name}: must lie above 0 and at most at 1, not {efficiency:g}")


def _case(unit: Chp, move: int) -> int:
    return int(move) + (move == Move.CHP_FOR_POWER and unit.power_loss > 0)


def _point(units: Generators, output: Output, grid_efficiency: float) -> dict[str, float]:
    return {
        "electricity_kw": market.at_node(curve.net_power(units, output), grid_efficiency),
        "fuel_kw": curve.boiler_fuel(units, output) + curve.chp_fuel(units, output),
        "boiler_heat_kw": output.boiler,
        "heat_pump_heat_kw": output.heat_pump,
        "chp_heat_kw": output.chp,
        "rod_heat_kw": output.rod,
        "heat_pump_power_kw": -output.heat_pump / units.cop,
        "chp_power_kw": curve.chp_power(units, output),
        "rod_power_kw": -output.rod,
    }
