"""One system's least fuel over its net electricity, built move by move from the left end.

A move shifts heat from one generator to another, or burns more fuel for power alone. Taking the
move with the least fuel per electricity each time gives the convex, piecewise linear optimum.
"""

from enum import IntEnum
from typing import NamedTuple

from koppel._jit import step
from koppel.models.chp import Chp, electricity

# Stands in where there is no unit; with no capacity, its efficiencies never count.
NO_CHP = Chp(electric_efficiency=0.5, thermal_efficiency=0.5)
MAX_BLOCKS = 8  # each of the seven moves at most once, one of them split at zero electricity


class Generators(NamedTuple):
    """What a heating system can use in one hour. Boiler and rod have no power limit."""

    boiler_efficiency: float = 0.0
    """0 for no boiler."""
    heat_pump_kw: float = 0.0
    """Heat capacity."""
    cop: float = 1.0
    rod: bool = False
    chp: Chp = NO_CHP
    chp_kw: float = 0.0
    """Heat capacity at full load and full extraction."""


class Output(NamedTuple):
    """Heat from each generator, kW."""

    boiler: float
    heat_pump: float
    rod: float
    chp: float
    chp_unused: float
    """Heat that the CHP unit's fuel could give beyond `chp`. An engine gives it off regardless."""


class Move(IntEnum):
    """Numbered as the cases of the IWU report, whose 6 (engine) and 7 (turbine) are one here."""

    NONE = 0
    CHP_FOR_BOILER = 1
    CHP_FOR_HEAT_PUMP = 2
    CHP_FOR_ROD = 3
    BOILER_FOR_HEAT_PUMP = 4
    BOILER_FOR_ROD = 5
    CHP_FOR_POWER = 6
    BOILER_FOR_CHP = 8


class Segment(NamedTuple):
    """A move, how far it goes, and what it costs and brings per kW of heat."""

    move: int
    heat_kw: float
    fuel_per_heat: float
    power_per_heat: float


@step
def left_end(units: Generators, demand_kw: float) -> Output:
    """The most electric way to meet the demand: heat pump, then rod, else boiler, else CHP."""
    heat_pump = min(demand_kw, units.heat_pump_kw)
    rest = demand_kw - heat_pump
    if units.rod:
        return Output(0.0, heat_pump, rest, 0.0, 0.0)
    if units.boiler_efficiency > 0:
        return Output(rest, heat_pump, 0.0, 0.0, 0.0)
    return Output(0.0, heat_pump, 0.0, rest, 0.0)


@step
def is_point(units: Generators) -> bool:
    """Whether there is only one way to meet the demand, so that no move needs trying."""
    electric = units.heat_pump_kw > 0 or units.rod
    return units.chp_kw <= 0 and not (electric and units.boiler_efficiency > 0)


@step
def next_segment(units: Generators, now: Output, chp_spare_kw: float) -> Segment:
    """The flattest move that is possible, followed until one of its generators hits a limit."""
    best = Segment(Move.NONE.value, 0.0, 1.0, 0.0)
    pump = 1 / units.cop
    boiler = 1 / units.boiler_efficiency if units.boiler_efficiency > 0 else 0.0
    if chp_spare_kw > 0:
        spare, fuel = chp_spare_kw, 1 / units.chp.thermal_efficiency
        power, unextracted = electricity(units.chp, fuel, 1.0), electricity(units.chp, fuel, 0.0)
        best = _flatter(best, Move.CHP_FOR_BOILER, min(spare, now.boiler), fuel - boiler, power)
        best = _flatter(best, Move.CHP_FOR_ROD, min(spare, now.rod), fuel, power + 1)
        best = _flatter(best, Move.CHP_FOR_HEAT_PUMP, min(spare, now.heat_pump), fuel, power + pump)
        best = _flatter(best, Move.CHP_FOR_POWER, spare, fuel, unextracted)
    if boiler > 0:
        best = _flatter(best, Move.BOILER_FOR_ROD, now.rod, boiler, 1.0)
        best = _flatter(best, Move.BOILER_FOR_HEAT_PUMP, now.heat_pump, boiler, pump)
        best = _flatter(best, Move.BOILER_FOR_CHP, now.chp, boiler, units.chp.power_loss)
    return best


@step
def moved(now: Output, move: int, heat_kw: float) -> Output:
    """The output after following a move for `heat_kw`."""
    boiler, heat_pump, rod, chp, unused = now
    if move == Move.CHP_FOR_BOILER:
        chp, boiler = chp + heat_kw, boiler - heat_kw
    elif move == Move.CHP_FOR_HEAT_PUMP:
        chp, heat_pump = chp + heat_kw, heat_pump - heat_kw
    elif move == Move.CHP_FOR_ROD:
        chp, rod = chp + heat_kw, rod - heat_kw
    elif move == Move.BOILER_FOR_HEAT_PUMP:
        boiler, heat_pump = boiler + heat_kw, heat_pump - heat_kw
    elif move == Move.BOILER_FOR_ROD:
        boiler, rod = boiler + heat_kw, rod - heat_kw
    elif move == Move.CHP_FOR_POWER:
        unused += heat_kw
    elif move == Move.BOILER_FOR_CHP:
        boiler, chp, unused = boiler + heat_kw, chp - heat_kw, unused + heat_kw
    return Output(boiler, heat_pump, rod, chp, unused)


@step
def loads_chp(move: int) -> bool:
    """Whether a move uses up spare CHP capacity."""
    return move <= Move.CHP_FOR_ROD or move == Move.CHP_FOR_POWER


@step
def boiler_fuel(units: Generators, output: Output) -> float:
    return output.boiler / units.boiler_efficiency if units.boiler_efficiency > 0 else 0.0


@step
def chp_fuel(units: Generators, output: Output) -> float:
    return (output.chp + output.chp_unused) / units.chp.thermal_efficiency


@step
def chp_power(units: Generators, output: Output) -> float:
    return electricity(units.chp, chp_fuel(units, output), output.chp)


@step
def net_power(units: Generators, output: Output) -> float:
    """Electricity at the building's meter, kW: positive if it feeds in."""
    generated = chp_power(units, output) if output.chp + output.chp_unused > 0 else 0.0
    return generated - output.heat_pump / units.cop - output.rod


@step
def _flatter(best: Segment, move: Move, heat_kw: float, fuel: float, power: float) -> Segment:
    if heat_kw > 0 and fuel * best.power_per_heat < best.fuel_per_heat * power:
        return Segment(move.value, heat_kw, fuel, power)
    return best
