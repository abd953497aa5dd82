"""Output of a PV system after Huld et al. (2010), per unit of its rated power."""

import numpy as np
from numpy.typing import ArrayLike

from koppel._schema import Array, Efficiency, NonNegative, Number, Parameters, Share

_SHADING_ELEVATION_DEG = 17.0  # IWU report, App. A, Tab. 2-3


class PvSystem(Parameters):
    """Cells, mounting and losses of a PV system."""

    huld: tuple[Number, Number, Number, Number, Number, Number]
    """The coefficients k1 to k6 of the relative efficiency, not multiplied by any power."""
    heating_k_m2_per_w: NonNegative
    """Rise c of the module's temperature over the air's, per irradiance."""
    performance_ratio: Efficiency
    """Product of (1 − loss) over all constant losses."""
    limit: Share = 1.0
    """Feed-in limit per rated power, such as a grid operator's step of 0.6, 0.3 or 0."""


def pv_output(poa_w_per_m2: ArrayLike, temp_air_c: ArrayLike, system: PvSystem) -> Array:
    """AC power per unit of the rated power at 1000 W/m² and 25 °C.

    With G' = G / (1000 W/m²) and T' = T_air + c G − 25 °C::

        η = 1 + k1 ln G' + k2 ln²G' + T' (k3 + k4 ln G' + k5 ln²G') + k6 T'²
        P = PR η G'

    The fit turns negative in very dim light; there the output is zero. Modules do not age.

    Parameters
    ----------
    poa_w_per_m2 : array_like
        Irradiance G on the modules, W/m².
    temp_air_c : array_like
        Air temperature, °C.
    system : PvSystem
        k1 to k6, c and the performance ratio PR.

    Returns
    -------
    array
        P, kW per kWp.

    Examples
    --------
    >>> system = PvSystem(
    ...     huld=(0, 0, -0.004, 0, 0, 0), heating_k_m2_per_w=0.03, performance_ratio=0.9
    ... )
    >>> pv_output([1000], [20], system).round(3).tolist()  # 25 K too warm: 10 % less
    [0.81]
    """
    from pvlib.pvarray import huld

    poa = np.maximum(np.asarray(poa_w_per_m2, float), 0)
    temp_module = np.asarray(temp_air_c, float) + system.heating_k_m2_per_w * poa
    # pvlib expects k times the rated power, which is 1 here. Its built-in sets are other fits.
    direct_current = huld(poa, temp_module, pdc0=1.0, k=system.huld)
    return np.clip(system.performance_ratio * direct_current, 0, system.limit)


def low_sun_shading(elevation_deg: ArrayLike, at_horizon: float) -> Array:
    """Share of irradiance lost to shade: `at_horizon` at 0°, falling linearly to none at 17°.

    The 17° are those of the IWU report, App. A.

    Parameters
    ----------
    elevation_deg : array_like
        The sun's height above the horizon, degrees.
    at_horizon : float
        The share that is lost at 0°.

    Returns
    -------
    array
        The share lost, 0 to 1.
    """
    elevation = np.asarray(elevation_deg, float)
    return np.interp(elevation, [0, _SHADING_ELEVATION_DEG], [at_horizon, 0])
