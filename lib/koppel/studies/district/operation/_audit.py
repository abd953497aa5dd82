"""An independent check of every schedule, from the units' equations rather than their corners."""

from collections.abc import Iterator

import numpy as np

from koppel._schema import Array
from koppel.models.chp_field import Corners
from koppel.solvers import SolverError
from koppel.studies.district.operation._setup import Operation, Setup
from koppel.studies.district.units import AnyUnit, BoilerUnit, ChpUnit, HeatPumpUnit

_TOLERANCE = 1e-6  # of the plant's size; HiGHS is no more exact
_Breaches = Iterator[tuple[str, Array]]  # each rule, and by how much each hour breaks it


def audit(setup: Setup, operation: Operation) -> float:
    """Raise if a rule is broken. Returns the cost, computed from the flows."""
    size = sum(setup.plant.heat_mw().values()) + setup.plant.store_limits().capacity
    for rule, excess in _breaches(setup, operation):
        if (broken := ~(excess <= _TOLERANCE * size)).any():
            hour = setup.series.index[int(broken.argmax())]
            raise SolverError(f"the schedule breaks {rule} at {hour}, by {excess[broken][0]:.3g}")
    cost = 0.0
    for unit, on, flows in operation.by_unit(setup.plant):
        cost += setup.cost_eur(unit, flows).sum() + starts(unit, on) @ setup.start_eur(unit)
    turnover = abs(cost) + 100 * setup["heat_mw"].sum()
    if abs(cost - operation.cost_eur) > _TOLERANCE * turnover:
        raise SolverError(
            f"the flows cost {cost:.2f} €, but the solver says {operation.cost_eur:.2f}"
        )
    return float(cost)


def starts(unit: AnyUnit, on: Array) -> Array:
    return np.maximum(np.diff(on, prepend=float(unit.on_at_start)), 0)


def _breaches(setup: Setup, operation: Operation) -> _Breaches:
    made = operation.flows[:, -1].sum(axis=0)
    yield "the heat balance", np.abs(made - operation.store_mw - setup["heat_mw"])
    yield from _of_store(setup, operation.store_mw, operation.content_mwh)
    for unit, on, flows in operation.by_unit(setup.plant):
        for rule, excess in (*_of_field(setup, unit, on, flows), *_of_times(unit, on)):
            yield f"{rule} of {unit.name!r}", excess


def _of_store(setup: Setup, flow: Array, content: Array) -> _Breaches:
    """One signed flow cannot charge and discharge at once, so the balance also rules that out."""
    store = setup.plant.store_limits()
    gain = np.where(flow > 0, flow * store.efficiency, flow / store.efficiency)
    carried = store.kept * np.append(store.start, content[:-1])
    yield "the store's balance", np.abs(content - carried - gain)
    yield "the store's capacity", np.maximum(-content, content - store.capacity)
    is_last = np.arange(len(flow)) == len(flow) - 1
    yield "the store's last content", (store.least_end - content) * is_last
    yield "the store's highest flow", np.abs(flow) - store.max_flow
    yield "the store's least flow", np.minimum(np.abs(flow), store.min_flow - np.abs(flow))


def _of_field(setup: Setup, unit: AnyUnit, on: Array, flows: Corners) -> _Breaches:
    (fuel, power, heat), size_mw = flows, setup.plant.heat_mw()[unit.name]
    yield "the sign of the heat", -heat
    yield "the standstill", (1 - on) * np.abs(flows).sum(axis=0)
    if isinstance(unit, ChpUnit):
        field = unit.field(size_mw, setup["supply_c"])
        burnt = field.idle_fuel_mw * on + field.fuel_per_power * (power + field.power_loss * heat)
        flue = fuel - power - heat - field.condenser_mw * on
        yield "the fuel line", np.abs(fuel - burnt)
        below, above = field.least_fuel_mw * on - fuel, fuel - field.full_fuel_mw
        yield "the load range", np.maximum(below, above)
        yield "the most heat", field.least_flue_loss * fuel - flue
        if field.most_flue_loss is not None:
            yield "the least heat", flue - field.most_flue_loss * fuel
        return
    most_mw = size_mw * unit.available(setup["supply_c"], setup.hourly)
    yield "the load range", np.maximum(unit.min_load * most_mw * on - heat, heat - most_mw)
    if isinstance(unit, HeatPumpUnit):
        least = unit.min_load / unit.min_load_cop_share
        above_least = (heat - unit.min_load * most_mw * on) / (1 - unit.min_load)
        load_mw = least * most_mw * on + (1 - least) * above_least
        cop = unit.cop(setup["supply_c"], setup.hourly)
        yield "the COP", np.abs(power + load_mw / cop) + np.abs(fuel)
    elif isinstance(unit, BoilerUnit):
        taken, other = (fuel, power) if unit.carrier else (-power, fuel)
        yield "the efficiency", np.abs(unit.efficiency * taken - heat) + np.abs(other)
    else:
        yield "the sun's balance", np.abs(fuel) + np.abs(power)


def _of_times(unit: AnyUnit, on: Array) -> _Breaches:
    changes = np.flatnonzero(np.diff(on, prepend=float(unit.on_at_start)))
    needed_h = np.where(on[changes[:-1]], unit.min_up_h, unit.min_down_h)
    too_soon = np.zeros(len(on))
    too_soon[changes[1:][np.diff(changes) < needed_h]] = np.inf
    yield "the minimum times", too_soon
