"""Between the generator and the people: emitters on a heating curve, and a hot-water tank.

Both give the mean of many houses. A single one switches on and off around it.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from koppel._errors import InputError
from koppel._jit import kernel
from koppel._schema import Array
from koppel.models.building import Zone, _at, _Drivers, _drivers, _Networks, _networks, _respond

__all__ = ["emitted_heat", "tank_loading"]

_NOTHING = 1e-9  # A lag never reaches zero, and the engine would divide by what is left of it.


def emitted_heat(
    zones: Sequence[Zone],
    *,
    temp_air: ArrayLike,
    ventilation_w_per_k: ArrayLike,
    set_point_c: ArrayLike,
    setback_k: ArrayLike = 0.0,
    internal_gains_w: ArrayLike = 0.0,
    solar_gains_w: ArrayLike = 0.0,
    lag_h: float,
    conductance_ratio: float,
    step_h: float = 1.0,
) -> Array:
    """The heat that radiators give to 5R1C zones, in W, as steps × zones. Masses start at 20 °C.

    Valves ask for the power Φ₀ that would hold `set_point_c` for good. A set-back s lowers the
    flow temperature by what would make the rooms s colder in the end. Emitters of conductance K
    give more as the air θ cools, and follow with the time constant τ::

        asked = max(Φ₀ − (H + K) s + K (θ_set − θ), 0)          τ dΦ/dt = asked − Φ

    H is the zone's loss per kelvin. So nothing shuts off in the evening and nothing reheats at
    once in the morning. All of Φ enters the zone's balance; the emitters' own heat capacity counts
    as part of its mass.

    Parameters
    ----------
    zones : sequence of Zone
        The buildings.
    temp_air : array_like
        Outdoor air, °C. Ventilation supplies air at this temperature.
    ventilation_w_per_k : array_like
        H_ve, net of any heat recovery, W/K.
    set_point_c : array_like
        The air temperature wanted by day, °C.
    setback_k : array_like, default 0
        s in each step, K, the same for all zones.
    internal_gains_w : array_like, default 0
        W, half to the air and half radiant.
    solar_gains_w : array_like, default 0
        W, all radiant; negative where the loss to the sky prevails.
    lag_h : float
        τ, h. With 0 and no set-back, the result is that of the ideal thermostat.
    conductance_ratio : float
        K / H, which is the design difference between room and outdoor air over that between water
        and room.
    step_h : float, default 1
        Length of a step, at most one hour.

    Returns
    -------
    array
        Φ in W, as steps × zones.
    """
    drivers, steps = _drivers(
        len(zones),
        temp_air=temp_air,
        ventilation_w_per_k=ventilation_w_per_k,
        internal_gains_w=internal_gains_w,
        solar_gains_w=solar_gains_w,
        heating_set_point_c=set_point_c,
    )
    setbacks = np.array(np.broadcast_to(setback_k, steps), float)
    if not (conductance_ratio >= 0 and (setbacks >= 0).all()):
        raise InputError("conductance_ratio and setback_k must be numbers of at least 0")
    heat_w, closed = np.empty((steps, len(zones))), _closed_per_step(lag_h, step_h)
    _emit(_networks(zones, step_h), drivers, setbacks, closed, float(conductance_ratio), heat_w)
    return heat_w


def tank_loading(drawn: ArrayLike, *, lag_h: float, step_h: float = 1.0) -> Array:
    """The power that reloads a hot-water tank, for the power `drawn` from it (steps × tanks).

    The tank starts full and is loaded in proportion to what it lacks, with the time constant
    `lag_h`. It gets back exactly what was drawn.

    With the loading power P, the draw D and that time τ, τ dP/dt = D − P.

    Parameters
    ----------
    drawn : array_like
        Heat drawn at the taps, in W or any other unit of power.
    lag_h : float
        τ, h.
    step_h : float, default 1
        Length of a step, at most one hour.

    Returns
    -------
    array
        P, of the same shape and unit.

    Examples
    --------
    >>> tank_loading([4.0, 0.0, 0.0], lag_h=1).tolist()
    [2.0, 1.0, 0.5]
    """
    loading = np.array(drawn, float, order="C")
    _lag(loading.reshape(len(loading), -1), _closed_per_step(lag_h, step_h))
    return loading


def _closed_per_step(lag_h: float, step_h: float) -> float:
    if not (0 <= lag_h < math.inf and 0 < step_h <= 1):
        raise InputError(f"needs a lag_h from 0 and a step_h up to 1, not {lag_h} and {step_h}")
    # The implicit step, by which the mean delay is lag_h whatever the step's length.
    return step_h / (lag_h + step_h)


@kernel
def _lag(power: Array, closed: float) -> None:
    power[0] *= closed
    for t in range(1, len(power)):
        for z in range(power.shape[1]):
            lagged = power[t - 1, z] + closed * (power[t, z] - power[t - 1, z])
            power[t, z] = lagged if lagged > _NOTHING else 0.0


@kernel
def _emit(
    net: _Networks, drivers: _Drivers, setback_k: Array, closed: float, ratio: float, heat_w: Array
) -> None:
    steps, zones = heat_w.shape
    held_mass_c, mass_c, emitted_w = np.full(zones, 20.0), np.full(zones, 20.0), np.zeros(zones)
    envelope = net.h_w + net.h_em * net.h_ms / (net.h_em + net.h_ms)
    transmission = envelope * net.h_is / (envelope + net.h_is)
    for t in range(steps):
        for z in range(zones):
            wanted_c = _at(drivers.heating_set_point_c, t, z)
            held, rise = _respond(net, drivers, t, z, held_mass_c[z])
            free, _ = _respond(net, drivers, t, z, mass_c[z])
            holding_w = max(wanted_c - held.air, 0.0) / rise.air
            held_mass_c[z] = held.mass + rise.mass * holding_w

            loss = transmission[z] + _at(drivers.ventilation_w_per_k, t, z)
            emitter = ratio * loss
            asked_w = holding_w - (loss + emitter) * setback_k[t] + emitter * (wanted_c - free.air)
            # What is emitted warms the air, and so lowers what is asked within the same step.
            left_w = (1 - closed) * emitted_w[z]
            power_w = max((left_w + closed * asked_w) / (1 + closed * emitter * rise.air), left_w)
            heat_w[t, z] = emitted_w[z] = power_w if power_w > _NOTHING else 0.0
            mass_c[z] = free.mass + rise.mass * emitted_w[z]
