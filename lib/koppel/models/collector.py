"""Solar thermal collectors with a quadratic efficiency curve and a fixed flow."""

import math

import numpy as np

from koppel._jit import step
from koppel._schema import Array, Efficiency, NonNegative, Parameters, Positive, Values


class Collector(Parameters):
    """A collector field, per m² of the area that its curve refers to."""

    optical_efficiency: Efficiency
    """η₀: efficiency without heat loss."""
    linear_loss_w_per_m2k: NonNegative
    """k₁."""
    quadratic_loss_w_per_m2k2: NonNegative
    """k₂."""
    flow_kg_per_m2h: Positive
    """Mass flow while the pump runs."""
    heat_capacity_kj_per_kgk: Positive = 4.2
    """Of the fluid; the default is water."""
    min_lift_k: NonNegative = 0.0
    """The pump runs only if the outlet gets this much warmer than the inlet."""

    @property
    def flow_w_per_m2k(self) -> float:
        """Heat carried away per kelvin between outlet and inlet."""
        return self.flow_kg_per_m2h * self.heat_capacity_kj_per_kgk / 3.6


@step
def curve_heat(collector: Collector, irradiance: Values, above_air_k: Values) -> Values:
    """The efficiency curve in W/m², η₀·I − k₁·ΔT − k₂·ΔT², at a mean fluid temperature ΔT.

    It is negative where the losses prevail.

    Parameters
    ----------
    collector : Collector
        Its curve and flow.
    irradiance : float or array
        Irradiance I on the collector's plane, W/m².
    above_air_k : float or array
        ΔT, the fluid's mean temperature above the air, K.

    Returns
    -------
    float or array
        Heat, W/m².

    Examples
    --------
    >>> plate = Collector(
    ...     optical_efficiency=0.8,
    ...     linear_loss_w_per_m2k=4,
    ...     quadratic_loss_w_per_m2k2=0.01,
    ...     flow_kg_per_m2h=40,
    ... )
    >>> curve_heat(plate, irradiance=1000.0, above_air_k=50.0)
    575.0
    """
    loss = collector.linear_loss_w_per_m2k + collector.quadratic_loss_w_per_m2k2 * abs(above_air_k)
    return collector.optical_efficiency * irradiance - loss * above_air_k


def incidence_factor(cos_incidence: Array, b0: float) -> Array:
    """The share of η₀ that is left for a slanting beam: 1 − b₀·(1/cos θ − 1), from 0 to 1.

    Parameters
    ----------
    cos_incidence : array
        Cosine of the angle θ between the beam and the collector's normal.
    b0 : float
        The cover's coefficient b₀.

    Returns
    -------
    array
        The factor on η₀, 0 to 1.
    """
    return np.clip(1 - b0 * (1 / np.maximum(cos_incidence, 1e-9) - 1), 0, 1)


@step
def useful_heat(collector: Collector, irradiance: float, temp_air: float, inlet_c: float) -> float:
    """Heat yield in W/m² at an `irradiance` on the collector's plane in W/m².

    With ΔT the fluid's mean temperature above the air and m twice `flow_w_per_m2k`, it solves
    q = η₀·I − k₁·ΔT − k₂·ΔT² = m·(ΔT + T_air − T_inlet). The outlet lies q / `flow_w_per_m2k`
    above the inlet. Without sun, or if that lift is below `min_lift_k`, the yield is zero.

    Parameters
    ----------
    collector : Collector
        Its curve and flow.
    irradiance : float
        Irradiance I on the collector's plane, W/m².
    temp_air : float
        Air around the collector, °C.
    inlet_c : float
        The fluid that enters it, °C.

    Returns
    -------
    float
        The heat q, W/m².
    """
    if irradiance <= 0:
        return 0.0
    m = 2 * collector.flow_w_per_m2k
    linear = collector.linear_loss_w_per_m2k + m
    drive = collector.optical_efficiency * irradiance + m * (inlet_c - temp_air)
    # This form of the root also holds for k₂ = 0.
    root = math.sqrt(max(linear**2 + 4 * collector.quadratic_loss_w_per_m2k2 * drive, 0.0))
    heat = m * (2 * drive / (linear + root) + temp_air - inlet_c)
    return heat if heat >= collector.min_lift_k * collector.flow_w_per_m2k else 0.0
