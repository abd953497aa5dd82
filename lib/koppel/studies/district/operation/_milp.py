"""The dispatch as a mixed-integer programme: the reference, and the way for large plants."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._schema import Array
from koppel.models.chp_field import ChpField, Corners
from koppel.solvers import _highs as highs
from koppel.solvers._commitment import Problem, Store
from koppel.studies.district.operation._setup import Operation, Setup
from koppel.studies.district.units import AnyUnit, ChpUnit

if TYPE_CHECKING:
    import linopy

WINDOW_H, KEPT_H = 72, 48
_MISMATCH_EUR_PER_MWH = Problem._field_defaults["mismatch_price"]


class _Before(NamedTuple):
    """What a window inherits."""

    content_mwh: float
    on: Sequence[Array]
    """Each unit's past hours, the latest last."""


def rolling(setup: Setup, gap: float, time_limit_s: float | None) -> Operation:
    """Plan 72 hours, keep 48, and go on. Each window must leave the store as the year must."""
    if setup.plant.store_limits().window and len(setup.series) > WINDOW_H:
        raise InputError(
            "method: `rolling` looks three days ahead, too little for a pit store. Take `fast`, "
            "with at most 10 units; merge like units, or drop their starts and minimum times"
        )
    before, parts = _at_start(setup), []
    for first in range(0, len(setup.series), KEPT_H):
        window = replace(setup, series=setup.series.iloc[first : first + WINDOW_H])
        is_last = first + WINDOW_H >= len(setup.series)
        part, _ = in_one_piece(window, gap, time_limit_s, before)
        parts.append([hourly if is_last else hourly[..., :KEPT_H] for hourly in part[:-1]])
        if is_last:
            break
        past = [np.append(old, new[:KEPT_H]) for old, new in zip(before.on, part.on, strict=True)]
        before = _Before(part.content_mwh[KEPT_H - 1], past)
    joined = [np.concatenate(hourly, axis=-1) for hourly in zip(*parts, strict=True)]
    return Operation._make([*joined, np.nan])  # the windows' costs overlap


def add_chp(model: "linopy.Model", field: ChpField, on: Any) -> tuple[Any, Any, Any]:
    """Fuel F, power P and heat Q inside a CHP unit's field while `on` (Y), and zero otherwise."""
    hours = on.indexes["hour"]
    fuel, power, heat = (model.add_variables(0, coords=[hours]) for _ in range(3))

    def each(value: Any) -> pd.Series:
        return pd.Series(value, hours, float)

    # F = α₁·Y + α₂·(P + β·Q): heat costs β of power at the same fuel.
    equivalent = power + each(field.power_loss) * heat
    model.add_constraints(
        fuel - each(field.idle_fuel_mw) * on - each(field.fuel_per_power) * equivalent == 0
    )
    # F_min·Y ≤ F ≤ F_max·Y
    model.add_constraints(fuel - each(field.least_fuel_mw) * on >= 0)
    model.add_constraints(fuel - each(field.full_fuel_mw) * on <= 0)
    # What is neither power nor heat leaves by the condenser and the flue, whose loss has limits.
    flue = fuel - power - heat - each(field.condenser_mw) * on
    model.add_constraints(flue - each(field.least_flue_loss) * fuel >= 0)
    if field.most_flue_loss is not None:
        model.add_constraints(flue - each(field.most_flue_loss) * fuel <= 0)
    return fuel, power, heat


def _at_start(setup: Setup) -> _Before:
    past = [np.full(max(u.min_up_h, u.min_down_h), float(u.on_at_start)) for u in setup.plant.units]
    return _Before(setup.plant.store_limits().start, past)


def in_one_piece(
    setup: Setup, gap: float, time_limit_s: float | None, before: _Before | None = None
) -> tuple[Operation, float]:
    """The optimum, and the bound that HiGHS has proven."""
    import linopy  # takes a second, which the fast method never needs

    before = before or _at_start(setup)
    model, hours = linopy.Model(), pd.RangeIndex(len(setup.series), name="hour")
    statuses, flows, costs = [], [], []
    for unit, past in zip(setup.plant.units, before.on, strict=True):
        on, start = _add_status(model, hours, unit, past)
        own = _add_flows(model, setup, unit, on)
        statuses.append(on)
        flows.append(own)
        costs += [_cost(setup, unit, own, hours), pd.Series(setup.start_eur(unit), hours) * start]
    into_store, content = _add_store(model, hours, setup.plant.store_limits(), before.content_mwh)

    # The heat balance. A mismatch is allowed at a high price, so that it can be reported by hour.
    unmet, excess = (model.add_variables(0, coords=[hours]) for _ in range(2))
    made = sum(heat for _, _, heat in flows)
    model.add_constraints(made - into_store + unmet - excess == pd.Series(setup["heat_mw"], hours))
    model.add_objective((sum(costs) + _MISMATCH_EUR_PER_MWH * (unmet + excess)).sum())
    proof = highs.solve(model, gap=gap, time_limit_s=time_limit_s)

    running = np.array([on.solution.to_numpy() for on in statuses]).round()
    points = running[:, None] * np.array([[x.solution.to_numpy() for x in own] for own in flows])
    stored, held, short = (x.solution.to_numpy() for x in (into_store, content, unmet - excess))
    return Operation(running, points, stored, held, short, proof.objective), proof.bound


def _add_status(
    model: "linopy.Model", hours: pd.Index, unit: AnyUnit, past: Array
) -> tuple[Any, Any]:
    """Y, and whether the unit starts."""
    on = model.add_variables(binary=True, coords=[hours])
    start, stop = (model.add_variables(0, 1, coords=[hours]) for _ in range(2))
    # Y_t − Y_(t−1) = start − stop
    was_on = pd.Series(past[-1] * (hours == 0), hours)
    model.add_constraints(on - on.shift(hour=1).fillna(0) - start + stop == was_on)

    def lately(change: Any, span_h: int, sign: int) -> tuple[Any, pd.Series]:
        """Changes in the last `span_h` hours: those in this window, and those before it."""
        ages = np.flatnonzero(np.diff(past)[::-1] == sign) + 1
        earlier = (hours.to_numpy()[:, None] + ages < span_h).sum(axis=1)
        return sum(change.shift(hour=k).fillna(0) for k in range(span_h)), pd.Series(earlier, hours)

    # A start within the minimum up time means on, and a stop within the down time off.
    starts, earlier = lately(start, unit.min_up_h, 1)
    model.add_constraints(on - starts >= earlier)
    stops, earlier = lately(stop, unit.min_down_h, -1)
    model.add_constraints(on + stops <= 1 - earlier)
    return on, start


def _add_flows(model: "linopy.Model", setup: Setup, unit: AnyUnit, on: Any) -> tuple[Any, Any, Any]:
    """Fuel, power (negative if bought) and heat."""
    if isinstance(unit, ChpUnit):
        return add_chp(model, unit.field(setup.plant.heat_mw()[unit.name], setup["supply_c"]), on)
    # Heat pumps and boilers lie on the line from minimum to full load: Q = m·P + b·Y.
    hours = on.indexes["hour"]
    above_least = model.add_variables(0, 1, coords=[hours])
    model.add_constraints(above_least - on <= 0)
    fuel, power, heat = (
        pd.Series(ends[:, 0], hours) * on + pd.Series(ends[:, 1] - ends[:, 0], hours) * above_least
        for ends in setup.corners(unit)
    )
    return fuel, power, heat


def _cost(setup: Setup, unit: AnyUnit, flows: tuple[Any, Any, Any], hours: pd.Index) -> Any:
    """Each flow times what one MWh of it costs in that hour."""
    signs = (1.0, 1.0 if isinstance(unit, ChpUnit) else -1.0, 1.0)
    one_each = np.broadcast_to(np.diag(signs)[:, None, :], (3, len(hours), 3))
    prices = setup.cost_eur(unit, Corners(*one_each)) * signs
    return sum(pd.Series(prices[:, k], hours) * flow for k, flow in enumerate(flows))


def _add_store(
    model: "linopy.Model", hours: pd.Index, store: Store, start_mwh: float
) -> tuple[Any, Any]:
    """The net flow into the store, and its content S."""
    least = pd.Series(store.least_end * (hours == hours[-1]), hours)
    content = model.add_variables(least, store.capacity)
    charge, discharge = (model.add_variables(0, coords=[hours]) for _ in range(2))
    charging, discharging = (model.add_variables(binary=True, coords=[hours]) for _ in range(2))
    # A flow is zero or within its limits, and only one of the two flows at a time.
    for flow, flowing in ((charge, charging), (discharge, discharging)):
        model.add_constraints(flow - store.min_flow * flowing >= 0)
        model.add_constraints(flow - store.max_flow * flowing <= 0)
    model.add_constraints(charging + discharging <= 1)
    # S_t = ρ·S_(t−1) + η·in − out/η
    gain = store.efficiency * charge - discharge / store.efficiency
    carried = pd.Series(store.kept * start_mwh * (hours == 0), hours)
    model.add_constraints(content - store.kept * content.shift(hour=1).fillna(0) - gain == carried)
    return charge - discharge, content
