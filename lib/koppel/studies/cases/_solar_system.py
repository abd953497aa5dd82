"""A year of a collector field on a store that a heater tops up, for hot water and rooms."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from koppel._errors import InputError
from koppel._jit import kernel, step
from koppel._records import records
from koppel._schema import Array, NonNegative, Number, Parameters, Positive
from koppel.models import heat_store
from koppel.models.collector import Collector, curve_heat
from koppel.models.heat_store import LayeredStore, Layers

SWITCH_C = 68.0
_CAPACITY_KJ_PER_M2K = 6.0  # of the collector, which is one node
_START_K = 2.0  # The pump runs while the collector is this much warmer than the bottom.
_RESTART_C = 95.0  # Stopped by a full store, it waits for the collector to cool to this.
_STAGNATION_C = 120.0
_STEPS_PER_H, _SPIN_UP_H = 30, 30 * 24
_COLUMNS = ("solar_kw", "heater_kw", "store_loss_kw", "stored_kw", "stagnation_h")
_SOLAR, _HEATER, _LOSS, _STORED, _STAGNATION = range(len(_COLUMNS))
_HOTTEST_C = 400


class SolarSystem(Parameters):
    """The plant. The defaults and the constants above are our assumptions."""

    area_m2: NonNegative
    collector: Collector
    hot_collector: Collector
    """The curve above `SWITCH_C`, which differs if the absorber is thermochromic."""
    store: LayeredStore
    top_c: Number
    """The heater holds the top third of the store at this temperature."""
    tap_c: Number
    coupling_w_per_m2k: Positive = 30.0
    """Between the collector and the store's bottom, while the pump runs."""
    pipe_loss_share: Annotated[NonNegative, Field(lt=1)] = 0.1


class Hours(NamedTuple):
    """What drives the system, one value per hour."""

    irradiance: Array
    """On the collector, after the incidence factor, W/m²."""
    temp_air: Array
    idle_loss_share: Array
    """Losses without flow, over those of the efficiency curve."""
    hot_water_kw: Array
    cold_water_c: Array
    space_heat_kw: Array
    flow_c: Array
    return_c: Array


class SolarYear(NamedTuple):
    hours: pd.DataFrame
    """`solar_kw` + `heater_kw` = demand + `store_loss_kw` + `stored_kw`; and `stagnation_h`."""
    absorber_h: pd.Series
    """Time spent in each whole degree of absorber temperature, from 0 °C."""


def simulate(system: SolarSystem, hours: Hours) -> SolarYear:
    """Run the last month once to settle the store, then the whole year."""
    hours = Hours(*(np.array(series, float) for series in np.broadcast_arrays(*hours)))
    for name, series in hours._asdict().items():
        if (bad := np.flatnonzero(~np.isfinite(series))).size:
            raise InputError(f"{name}: is missing in hour {bad[0]}, counted from 0")
    flows, absorber_h = np.zeros((len(hours.temp_air), len(_COLUMNS))), np.zeros(_HOTTEST_C)
    _year(records(SolarSystem, [system]), hours, flows, absorber_h)
    return SolarYear(pd.DataFrame(flows, columns=_COLUMNS), pd.Series(absorber_h))


@step
def _absorber(
    system: SolarSystem, hours: Hours, t: int, now_c: float, coupling: float, bottom_c: float
) -> float:
    """The collector's temperature after a step, implicit in the flow to the store."""
    curve = system.hot_collector if now_c > SWITCH_C else system.collector
    gain = curve_heat(curve, hours.irradiance[t], 0.0)
    loss = -curve_heat(curve, 0.0, now_c - hours.temp_air[t])
    share = 1.0 if coupling else hours.idle_loss_share[t]
    inertia = _CAPACITY_KJ_PER_M2K * _STEPS_PER_H / 3.6  # W/(m² K)
    # The linear loss damps the step too, so that a light collector cannot swing.
    inertia += curve.linear_loss_w_per_m2k / 2
    return (inertia * now_c + gain - share * loss + coupling * bottom_c) / (inertia + coupling)


@step
def _serve(system: SolarSystem, hours: Hours, t: int, layers: Layers) -> tuple[Layers, float]:
    """Top up and draw. Returns the heater's kWh, with whatever the store could not give."""
    store, step_h = system.store, 1 / _STEPS_PER_H
    middle_c = hours.flow_c[t] if hours.space_heat_kw[t] > 0 else -np.inf
    layers, heated = heat_store.top_up(store, layers, np.inf, max(system.top_c, middle_c), middle_c)
    rooms, taps = hours.space_heat_kw[t] * step_h, hours.hot_water_kw[t] * step_h
    layers, to_rooms = heat_store.draw(
        store, layers, rooms, hours.return_c[t], hours.flow_c[t], np.inf
    )
    layers, to_taps = heat_store.draw(
        store, layers, taps, hours.cold_water_c[t], system.tap_c, np.inf
    )
    return layers, heated + (rooms - to_rooms) + (taps - to_taps)


@kernel
def _year(systems: Sequence[SolarSystem], hours: Hours, flows: Array, absorber_h: Array) -> None:
    system, count = systems[0], len(flows)
    store, step_h = system.store, 1 / _STEPS_PER_H
    layers = Layers(store.empty_c, store.empty_c, store.empty_c)
    absorber_c, is_locked = hours.temp_air[0], False
    for turn in range(-min(_SPIN_UP_H, count), count):
        t = turn % count
        if turn == 0:
            flows[:], absorber_h[:] = 0.0, 0.0
        flows[t, _STORED] -= _heat(store, layers)
        for _ in range(_STEPS_PER_H):
            is_full = layers.bottom >= store.full_c
            is_locked = is_full or (is_locked and absorber_c >= _RESTART_C)
            pumps = not is_locked and absorber_c > layers.bottom + _START_K
            coupling = system.coupling_w_per_m2k if pumps else 0.0
            before_c = absorber_c
            absorber_c = _absorber(system, hours, t, before_c, coupling, layers.bottom)
            if pumps and absorber_c < layers.bottom:  # The pump stops before it cools the store.
                coupling = 0.0
                absorber_c = _absorber(system, hours, t, before_c, coupling, layers.bottom)
            solar = system.area_m2 * coupling * (absorber_c - layers.bottom) * step_h / 1000
            solar *= 1 - system.pipe_loss_share
            layers, heated = _serve(system, hours, t, heat_store.heat_bottom(store, layers, solar))
            before, layers = _heat(store, layers), heat_store.stand(store, layers, step_h)
            flows[t, _SOLAR] += solar
            flows[t, _HEATER] += heated
            flows[t, _LOSS] += before - _heat(store, layers)
            flows[t, _STAGNATION] += step_h * (absorber_c > _STAGNATION_C)
            absorber_h[min(max(int(absorber_c), 0), _HOTTEST_C - 1)] += step_h
        flows[t, _STORED] += _heat(store, layers)


@step
def _heat(store: LayeredStore, layers: Layers) -> float:
    """Unlike `content`, this also counts layers that cold water has cooled below the room."""
    return store.layer_kwh_per_k * (layers.bottom + layers.middle + layers.top)
