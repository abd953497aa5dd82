"""Wind at hub height, and the output of turbines per unit of their peak power."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from koppel._errors import InputError
from koppel._schema import Array, NonNegative, Parameters, Positive, Share, field_error

_KARMAN = 0.4
_EARTH_ROTATION_PER_S = 7.292e-5
_DRAG_A, _DRAG_B = 1.8, 4.5  # Neutral air; Troen and Petersen (1989), European Wind Atlas


class PowerCurve(Parameters):
    """Power over wind speed at the hub, per unit of the curve's peak.

    It is linear between its points and keeps its last value up to the cut-out speed, because some
    published curves end early.
    """

    speeds_m_per_s: tuple[NonNegative, ...]
    power: tuple[Share, ...]
    cut_out_m_per_s: Positive
    """The turbine stops above this speed."""
    restart_m_per_s: Positive | None = None
    """After a stop it starts again below this speed; if None, as soon as the storm allows."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.speeds_m_per_s) < 2 or min(np.diff(self.speeds_m_per_s)) <= 0:
            raise field_error("needs two or more rising speeds", "speeds_m_per_s")
        if len(self.power) != len(self.speeds_m_per_s):
            raise field_error("needs one value for each speed", "power")
        if (self.restart_m_per_s or 0) > self.cut_out_m_per_s:
            raise field_error("must not exceed the cut-out speed", "restart_m_per_s")
        return self

    def at(self, speed_m_per_s: ArrayLike) -> Array:
        """The power of a running turbine: no memory of storms, no losses."""
        from windpowerlib.power_output import power_curve

        speed = np.asarray(speed_m_per_s, float)
        # windpowerlib would give zero beyond the last point.
        held = np.minimum(speed, self.speeds_m_per_s[-1])
        power = power_curve(held, self.speeds_m_per_s, self.power)
        return np.where(speed > self.cut_out_m_per_s, 0.0, power)


def mean_curve(curves: Sequence[PowerCurve], cut_out_m_per_s: float) -> PowerCurve:
    """The mean of several curves below one common cut-out speed.

    Each keeps its highest power so far, so its own cut-out or storm control leaves no step.

    Parameters
    ----------
    curves : sequence of PowerCurve
        The turbines, which count alike.
    cut_out_m_per_s : float
        The speed above which the mean turbine stops, m/s.

    Returns
    -------
    PowerCurve
        Per unit, on all the curves' speeds.
    """
    speeds = np.unique(np.concatenate([curve.speeds_m_per_s for curve in curves]))
    power = np.mean([np.maximum.accumulate(curve.at(speeds)) for curve in curves], axis=0)
    return PowerCurve(
        speeds_m_per_s=tuple(speeds), power=tuple(power), cut_out_m_per_s=cut_out_m_per_s
    )


def wind_output(hub_speed_m_per_s: ArrayLike, curve: PowerCurve) -> Array:
    """Power per unit over a series of wind speeds, with storm stops and before losses.

    The turbine runs at the start. Air density is not corrected for.

    Parameters
    ----------
    hub_speed_m_per_s : array_like
        Wind speed at the hub, m/s, in the order of time.
    curve : PowerCurve
        The turbine.

    Returns
    -------
    array
        Power over the curve's peak, 0 to 1.

    Examples
    --------
    >>> curve = PowerCurve(
    ...     speeds_m_per_s=(3, 13), power=(0, 1), cut_out_m_per_s=25, restart_m_per_s=20
    ... )
    >>> wind_output([8, 26, 22, 19], curve).tolist()  # after the storm it waits for 20 m/s
    [0.5, 0.0, 0.0, 1.0]
    """
    speed = np.atleast_1d(np.asarray(hub_speed_m_per_s, float))
    power = curve.at(speed)
    if curve.restart_m_per_s is None:
        return power
    steps = np.arange(len(speed))
    last_stop = np.maximum.accumulate(np.where(speed > curve.cut_out_m_per_s, steps, -1))
    last_start = np.maximum.accumulate(np.where(speed < curve.restart_m_per_s, steps, -1))
    return np.where(last_stop > last_start, 0.0, power)


def hub_speed(
    speed_m_per_s: ArrayLike, hub_height_m: float, roughness_m: float, height_m: float = 10.0
) -> Array:
    """Wind speed at the hub by the logarithmic profile, v · ln(h_hub/z0) / ln(h/z0).

    Parameters
    ----------
    speed_m_per_s : array_like
        Measured wind speed v, m/s.
    hub_height_m : float
        h_hub, m.
    roughness_m : float
        Roughness length z0 of the terrain, m.
    height_m : float, default 10
        Height h of the measurement, m. The default is the standard mast of weather stations.

    Returns
    -------
    array
        Wind speed at the hub, m/s.

    Examples
    --------
    >>> hub_speed([4.0], hub_height_m=100, roughness_m=0.1).round(2).tolist()
    [6.0]
    """
    from windpowerlib.wind_speed import logarithmic_profile

    _check_roughness(roughness_m, min(height_m, hub_height_m))
    speed = np.asarray(speed_m_per_s, float)
    return logarithmic_profile(speed, height_m, hub_height_m, roughness_m)


def speed_over_other_terrain(
    speed_m_per_s: ArrayLike,
    roughness_m: float,
    other_roughness_m: float,
    latitude: float,
    height_m: float = 10.0,
) -> Array:
    """Wind speed at the same height over other terrain, such as the sea, in the same weather.

    Both places share the geostrophic wind G. With the friction velocity u* = κ v / ln(h/z0) and
    the Coriolis parameter f, the drag law for neutral air (Troen and Petersen 1989) is::

        G = u*/κ · sqrt((ln(u* / (f z0)) − 1.8)² + 4.5²)

    Parameters
    ----------
    speed_m_per_s : array_like
        Measured wind speed v, m/s.
    roughness_m, other_roughness_m : float
        Roughness length z0 at the measurement and at the other place, m.
    latitude : float
        Degrees, for f.
    height_m : float, default 10
        Height h of the measurement, m. The default is the standard mast of weather stations.

    Returns
    -------
    array
        Wind speed at the other place, m/s.
    """
    _check_roughness(roughness_m, height_m)
    _check_roughness(other_roughness_m, height_m)
    if not 5 <= abs(latitude) <= 90:
        raise InputError(f"the drag law needs a latitude of 5° to 90°, not {latitude}")
    coriolis = 2 * _EARTH_ROTATION_PER_S * abs(np.sin(np.radians(latitude)))

    def drag(friction: Array, z0: float) -> Array:
        rossby = np.maximum(friction, 1e-9) / (coriolis * z0)  # The floor keeps calms finite.
        return np.hypot(np.log(rossby) - _DRAG_A, _DRAG_B) / _KARMAN

    friction = _KARMAN * np.asarray(speed_m_per_s, float) / np.log(height_m / roughness_m)
    geostrophic = friction * drag(friction, roughness_m)
    for _ in range(12):  # Each round cuts the error about tenfold.
        friction = geostrophic / drag(friction, other_roughness_m)
    return friction / _KARMAN * np.log(height_m / other_roughness_m)


def _check_roughness(roughness_m: float, height_m: float) -> None:
    if not 0 < roughness_m < height_m:
        raise InputError(
            f"roughness_m must lie between 0 and the height of {height_m} m, not {roughness_m}"
        )
