"""Heating and cooling of one-zone buildings: the simple hourly method (5R1C) of ISO 13790:2008.

Five conductances join outdoor air, indoor air, the inner surfaces and one thermal mass. Equation
numbers are those of the standard's annex C. Powers are in W for the zone as given, so a zone of
1 m² yields W/m².
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from koppel._errors import InputError
from koppel._jit import kernel, step
from koppel._schema import Array, NonNegative, Parameters, Positive, field_error

AIR_HEAT_CAPACITY_WH_PER_M3K = 1200 / 3600
"""ISO 13790, 9.3.1. Times volume and air change per hour, it gives H_ve in W/K."""


class MassStore(NamedTuple):
    """A zone's mass, when it is warmer than it would be at the set point."""

    wh_per_k: float
    exchanged_per_h: float
    """Share of the gap between air and mass that closes in an hour."""
    lost_per_h: float
    """Share of the extra heat that leaves the building in an hour."""


class Zone(Parameters):
    """One thermal zone. Defaults are those of ISO 13790 (7.2.2, 12.2, 12.3) for medium mass."""

    floor_area_m2: Positive
    """Conditioned floor area A_f. Give 1 to work per square metre."""
    opaque_w_per_k: NonNegative
    """Transmission H_op through walls, roof, floor and thermal bridges."""
    window_w_per_k: NonNegative
    """Transmission H_w through windows and other parts without mass."""
    heat_capacity_j_per_m2k: Positive = 165_000.0
    """C_m / A_f, from 80,000 (very light) to 370,000 (very heavy)."""
    mass_area_per_floor_area: Positive = 2.5
    """A_m / A_f, from 2.5 (up to medium) to 3.5 (very heavy)."""
    total_area_per_floor_area: Positive = 4.5
    """A_tot / A_f: all surfaces that face the room, inner walls included. Not the envelope."""
    air_surface_w_per_m2k: Positive = 3.45
    """h_is, between air and surfaces, per m² of A_tot."""
    mass_surface_w_per_m2k: Positive = 9.1
    """h_ms, between mass and surfaces, per m² of A_m."""
    max_heating_w: NonNegative | None = None
    """Limit of the heating power; none by default."""
    max_cooling_w: NonNegative | None = None
    """Limit of the cooling power; none by default."""

    @model_validator(mode="after")
    def _check_network(self) -> Self:
        to_mass, to_surface = self._radiant_shares()
        if to_surface < 0:
            raise field_error(
                f"is too small for the mass area and the windows: {to_mass:.0%} of radiant gains "
                f"would reach the mass and {to_surface:.0%} the surfaces",
                "total_area_per_floor_area",
            )
        if self.opaque_w_per_k >= self._h_ms():
            raise field_error(
                f"must be below h_ms × A_m = {self._h_ms():g} W/K, which is in series with it",
                "opaque_w_per_k",
            )
        return self

    def as_store(self, ventilation_w_per_k: float) -> "MassStore":
        """The mass as a heat store, for small rises above whatever the set point is."""
        h_is = self.air_surface_w_per_m2k * self.total_area_per_floor_area * self.floor_area_m2
        wh_per_k = self.heat_capacity_j_per_m2k * self.floor_area_m2 / 3600
        loss_w_per_k = self.opaque_w_per_k + self.window_w_per_k + ventilation_w_per_k
        to_air_w_per_k = 1 / (1 / h_is + 1 / self._h_ms())
        return MassStore(
            wh_per_k, *(-math.expm1(-h / wh_per_k) for h in (to_air_w_per_k, loss_w_per_k))
        )

    def _h_ms(self) -> float:
        return self.mass_surface_w_per_m2k * self.mass_area_per_floor_area * self.floor_area_m2

    def _radiant_shares(self) -> tuple[float, float]:
        """Shares of radiant gains for mass and surfaces (C.2, C.3); the rest leaves by window."""
        total_m2 = self.total_area_per_floor_area * self.floor_area_m2
        to_mass = self.mass_area_per_floor_area / self.total_area_per_floor_area
        return to_mass, 1 - to_mass - self.window_w_per_k / (self.mass_surface_w_per_m2k * total_m2)


@dataclass(frozen=True, eq=False)
class ZoneResult:
    """Arrays of steps × zones. Temperatures are None unless they were asked for."""

    heating_w: Array
    cooling_w: Array
    """Heat removed, as a positive number."""
    final_mass_c: Array
    """Per zone, at the end of the last step: the `initial_mass_c` of a run that continues."""
    air_c: Array | None = None
    surface_c: Array | None = None
    mass_c: Array | None = None
    """Mean over the step (C.9), like all other series."""


def simulate(
    zones: Zone | Sequence[Zone],
    *,
    temp_air: ArrayLike,
    ventilation_w_per_k: ArrayLike,
    internal_gains_w: ArrayLike = 0.0,
    solar_gains_w: ArrayLike = 0.0,
    heating_set_point_c: ArrayLike | None = None,
    cooling_set_point_c: ArrayLike | None = None,
    step_h: float = 1.0,
    initial_mass_c: ArrayLike = 20.0,
    spin_up_steps: int = 0,
    temperatures: bool = False,
) -> ZoneResult:
    """The heating and cooling power that keeps the air of each zone between its set points.

    Each series is a number, one value per step, or an array of steps × zones (1 × zones for a
    constant per zone). The mass follows the Crank-Nicolson step (C.4),

        θ_m,t = [θ_m,t−1 (C_m/Δt − (H_3 + H_em)/2) + Φ_mtot] / [C_m/Δt + (H_3 + H_em)/2].

    All temperatures are linear in the power put into the air, so the power that meets a set point
    follows from the free-floating state and the response to one watt (equivalent to C.13).

    Parameters
    ----------
    zones : Zone or sequence of Zone
        The buildings.
    temp_air : array_like
        Outdoor air, °C. Ventilation supplies air at this temperature.
    ventilation_w_per_k : array_like
        H_ve, net of any heat recovery, W/K.
    internal_gains_w : array_like, default 0
        W, half to the air and half radiant.
    solar_gains_w : array_like, default 0
        W, all radiant; negative where the loss to the sky prevails.
    heating_set_point_c, cooling_set_point_c : array_like, optional
        For the air, °C. None switches that service off.
    step_h : float, default 1
        Length of a step, at most one hour.
    initial_mass_c : array_like, default 20
        °C, a number or one per zone. The default is an assumption: a heated house.
    spin_up_steps : int, default 0
        Run this many of the last steps first, so that a year starts as it ends.
    temperatures : bool, default False
        Also return the air, surface and mass temperatures.

    Returns
    -------
    ZoneResult
        Heating and cooling in W, as steps × zones.

    Examples
    --------
    >>> house = Zone(floor_area_m2=140, opaque_w_per_k=90, window_w_per_k=35)
    >>> frost = simulate(house, temp_air=[0] * 500, ventilation_w_per_k=47, heating_set_point_c=20)
    >>> round(frost.heating_w[-1, 0].item(), -2)  # near 172 W/K × 20 K
    3300.0
    """
    zones = [zones] if isinstance(zones, Zone) else zones
    if not 0 < step_h <= 1:
        raise InputError(f"step_h: must be above 0 and at most 1 hour, not {step_h}")
    drivers, steps = _drivers(
        len(zones),
        temp_air=temp_air,
        ventilation_w_per_k=ventilation_w_per_k,
        internal_gains_w=internal_gains_w,
        solar_gains_w=solar_gains_w,
        heating_set_point_c=heating_set_point_c,
        cooling_set_point_c=cooling_set_point_c,
    )
    if not 0 <= spin_up_steps <= steps:
        raise InputError(f"spin_up_steps: must be from 0 to {steps}, not {spin_up_steps}")
    start_c = np.asarray(initial_mass_c, dtype=float)
    if start_c.shape not in [(), (len(zones),)] or not np.isfinite(start_c).all():
        raise InputError("initial_mass_c: needs one finite number, or one per zone")

    mass_c = np.full(len(zones), start_c)
    heating, cooling = np.zeros((steps, len(zones))), np.zeros((steps, len(zones)))
    nodes = np.empty((3, steps if temperatures else 0, len(zones)))
    _run(_networks(zones, step_h), drivers, spin_up_steps, mass_c, heating, cooling, nodes)
    return ZoneResult(heating, cooling, mass_c, *(nodes if temperatures else ()))


class _Networks(NamedTuple):
    """Per zone. Conductances in W/K, with the standard's subscripts."""

    h_is: Array
    h_ms: Array
    h_em: Array
    h_w: Array
    capacity_per_step: Array
    to_mass: Array
    to_surface: Array
    max_heating_w: Array
    max_cooling_w: Array


class _Drivers(NamedTuple):
    """Two-dimensional series; an axis of length one stands for all steps or all zones."""

    temp_air: Array
    ventilation_w_per_k: Array
    internal_gains_w: Array
    solar_gains_w: Array
    heating_set_point_c: Array
    cooling_set_point_c: Array


def _networks(zones: Sequence[Zone], step_h: float) -> _Networks:
    rows = [
        (
            zone.air_surface_w_per_m2k * zone.total_area_per_floor_area * zone.floor_area_m2,
            zone._h_ms(),
            zone.opaque_w_per_k / (1 - zone.opaque_w_per_k / zone._h_ms()),
            zone.window_w_per_k,
            zone.heat_capacity_j_per_m2k * zone.floor_area_m2 / (3600 * step_h),
            *zone._radiant_shares(),
            np.inf if zone.max_heating_w is None else zone.max_heating_w,
            np.inf if zone.max_cooling_w is None else zone.max_cooling_w,
        )
        for zone in zones
    ]
    return _Networks(*np.array(rows).reshape(-1, len(_Networks._fields)).T.copy())


def _drivers(zones: int, **given: ArrayLike | None) -> tuple[_Drivers, int]:
    """The checked series and their number of steps."""
    series = {"heating_set_point_c": np.array([[-np.inf]])}
    series["cooling_set_point_c"] = np.array([[np.inf]])
    for name, values in given.items():
        if values is not None:
            array = np.ascontiguousarray(values, dtype=float)
            series[name] = array[:, np.newaxis] if array.ndim == 1 else array.view()
            _refuse(~np.isfinite(series[name]), f"{name}: is missing or infinite")
    steps = max(len(array) for array in series.values())
    for name, array in series.items():
        if array.ndim != 2 or len(array) not in (1, steps) or array.shape[1] not in (1, zones):
            raise InputError(
                f"{name}: shape {array.shape} does not fit {steps} steps × {zones} zones"
            )
        array.flags.writeable = False  # numba compiles anew for each mix of flags
    drivers = _Drivers(**series)
    _refuse(drivers.ventilation_w_per_k < 0, "ventilation_w_per_k: is negative")
    _refuse(
        drivers.heating_set_point_c > drivers.cooling_set_point_c,
        "heating_set_point_c: is above cooling_set_point_c",
    )
    return drivers, steps


def _refuse(bad: np.ndarray, message: str) -> None:
    if bad.any():
        raise InputError(f"{message} in step {np.argwhere(bad)[0, 0]}, counted from 0")


@step
def _at(series: Array, t: int, z: int) -> float:
    return series[min(t, series.shape[0] - 1), min(z, series.shape[1] - 1)]


class _Nodes(NamedTuple):
    """Of one zone in one step. The mass is that at the step's end."""

    air: float
    surface: float
    mass: float


@step
def _respond(
    net: _Networks, drivers: _Drivers, t: int, z: int, start_c: float
) -> tuple[_Nodes, _Nodes]:
    """The temperatures without heating, and their rise per watt put into the air."""
    h_is, h_ms, h_em, h_w = net.h_is[z], net.h_ms[z], net.h_em[z], net.h_w[z]
    outdoor_c, h_ve = _at(drivers.temp_air, t, z), _at(drivers.ventilation_w_per_k, t, z)
    convective_w = 0.5 * _at(drivers.internal_gains_w, t, z)  # C.1
    radiant_w = convective_w + _at(drivers.solar_gains_w, t, z)

    # C.6 to C.8, written with ratios that stay finite without ventilation.
    r_air = 1 / (h_is + h_ve)
    air_to_surface = h_is * r_air  # H_1 / H_ve
    h_2 = h_ve * air_to_surface + h_w
    r_surface = 1 / (h_ms + h_2)
    surface_to_mass = h_ms * r_surface  # H_3 / H_2
    half_loss = 0.5 * (h_2 * surface_to_mass + h_em)
    r_mass = 1 / (net.capacity_per_step[z] + half_loss)

    # The free-floating state: C.5, C.4, C.10 and C.11.
    surface_w = net.to_surface[z] * radiant_w + h_2 * outdoor_c + air_to_surface * convective_w
    mass_w = net.to_mass[z] * radiant_w + h_em * outdoor_c + surface_to_mass * surface_w
    end_c = (start_c * (net.capacity_per_step[z] - half_loss) + mass_w) * r_mass
    surface_c = (h_ms * 0.5 * (start_c + end_c) + surface_w) * r_surface
    air_c = (h_is * surface_c + h_ve * outdoor_c + convective_w) * r_air

    # The same equations give the rise of each temperature per watt put into the air.
    end_rise = surface_to_mass * air_to_surface * r_mass
    surface_rise = (h_ms * 0.5 * end_rise + air_to_surface) * r_surface
    air_rise = (h_is * surface_rise + 1) * r_air
    return _Nodes(air_c, surface_c, end_c), _Nodes(air_rise, surface_rise, end_rise)


@step
def _advance(
    net: _Networks, drivers: _Drivers, t: int, z: int, start_c: float
) -> tuple[float, float, float, float]:
    """One step of one zone: power into the air, air and surface temperature, final mass one."""
    free, rise = _respond(net, drivers, t, z, start_c)
    target_c = max(free.air, _at(drivers.heating_set_point_c, t, z))
    target_c = min(target_c, _at(drivers.cooling_set_point_c, t, z))
    power_w = (target_c - free.air) / rise.air
    power_w = min(max(power_w, -net.max_cooling_w[z]), net.max_heating_w[z])
    return (
        power_w,
        free.air + rise.air * power_w,
        free.surface + rise.surface * power_w,
        free.mass + rise.mass * power_w,
    )


@kernel
def _run(
    net: _Networks,
    drivers: _Drivers,
    spin_up_steps: int,
    mass_c: Array,
    heating_w: Array,
    cooling_w: Array,
    nodes_c: Array,
) -> None:
    steps, zones = heating_w.shape
    for t in range(steps - spin_up_steps, steps):
        for z in range(zones):
            _, _, _, mass_c[z] = _advance(net, drivers, t, z, mass_c[z])
    air_c, surface_c, mean_mass_c = nodes_c[0], nodes_c[1], nodes_c[2]
    for t in range(steps):
        for z in range(zones):
            power_w, air, surface, end = _advance(net, drivers, t, z, mass_c[z])
            if power_w >= 0:
                heating_w[t, z] = power_w
            else:
                cooling_w[t, z] = -power_w
            if nodes_c.size:
                air_c[t, z], surface_c[t, z] = air, surface
                mean_mass_c[t, z] = 0.5 * (mass_c[z] + end)
            mass_c[z] = end
