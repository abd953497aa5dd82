"""Heat pumps as a fixed share of the Carnot COP, and the heating curve that sets their sink."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from koppel._jit import step
from koppel._schema import NonNegative, Number, Parameters, Positive, Values, field_error

_ZERO_CELSIUS_K = 273.15


class HeatPump(Parameters):
    """A heat pump, described by one rating point."""

    rated_cop: Positive
    """Heat per electricity at the rating point."""
    rated_source_c: Number
    """Source temperature of the rating point, °C."""
    rated_sink_c: Number = 35.0
    """Flow temperature of the rating point, °C."""
    max_cop: Positive = 8.0
    """Upper limit of the COP. An assumption: the Carnot formula has a pole at zero lift."""
    min_lift_k: Positive = 5.0
    """Least temperature lift, K. An assumption, for the same reason."""

    output_per_k: Annotated[NonNegative, Field(le=0.05)] = 0.0
    """Share of the rated heat output that each kelvin of a colder source takes away."""

    @model_validator(mode="after")
    def _obeys_carnot(self) -> Self:
        if not -_ZERO_CELSIUS_K < self.rated_source_c < self.rated_sink_c:
            raise field_error("must lie below rated_sink_c", "rated_source_c")
        if self.carnot_share > 1:
            limit = self.rated_cop / self.carnot_share
            raise field_error(f"exceeds the Carnot limit of {limit:.1f}", "rated_cop")
        if not 1 <= self.rated_cop <= self.max_cop:
            raise field_error(f"must lie between 1 and max_cop ({self.max_cop:g})", "rated_cop")
        return self

    @classmethod
    def of_carnot_share(cls, share: float, source_c: float, sink_c: float) -> Self:
        """The pump that reaches this share of the Carnot COP, rated at these temperatures."""
        rated_cop = share * (sink_c + _ZERO_CELSIUS_K) / (sink_c - source_c)
        max_cop = max(rated_cop, cls.model_fields["max_cop"].default)
        return cls(
            rated_cop=rated_cop, rated_source_c=source_c, rated_sink_c=sink_c, max_cop=max_cop
        )

    @property
    def carnot_share(self) -> float:
        """The rated COP over the Carnot COP at the rating point."""
        lift_k = self.rated_sink_c - self.rated_source_c
        return self.rated_cop * lift_k / (self.rated_sink_c + _ZERO_CELSIUS_K)


@step
def cop(pump: HeatPump, source_c: Values, sink_c: Values | float) -> Values:
    """Coefficient of performance, ν·T_sink / (T_sink − T_source) with T in kelvin.

    ν is the pump's `carnot_share`. The result lies between 1 and its `max_cop`.

    Parameters
    ----------
    pump : HeatPump
        The heat pump.
    source_c : float or array
        Temperature of the source, °C.
    sink_c : float or array
        Flow temperature, °C.

    Returns
    -------
    float or array
        Heat per electricity.

    Examples
    --------
    >>> pump = HeatPump(rated_cop=3.7, rated_source_c=2)  # A2/W35
    >>> round(float(cop(pump, source_c=-7.0, sink_c=55.0)), 2)
    2.1
    """
    lift_k = np.maximum(sink_c - source_c, pump.min_lift_k)
    unlimited = pump.carnot_share * (sink_c + _ZERO_CELSIUS_K) / lift_k
    return np.minimum(np.maximum(unlimited, 1.0), pump.max_cop)


@step
def output_share(pump: HeatPump, source_c: Values) -> Values:
    """The heat that the pump can give, over that at its rating point. A warm source adds to it.

    It is max(1 + k (T_source − T_rated), 0), with k the pump's `output_per_k`.

    Parameters
    ----------
    pump : HeatPump
        The heat pump.
    source_c : float or array
        Temperature of the source, °C.

    Returns
    -------
    float or array
        Heat output over the rated one.
    """
    return np.maximum(1 + pump.output_per_k * (source_c - pump.rated_source_c), 0.0)


@step
def heating_curve(
    temp_air: Values, design_c: float, design_air_c: float = -10.0, room_c: float = 20.0
) -> Values:
    """Flow or return temperature of a heating circuit, °C.

    It rises linearly from `room_c`, when the air outside is that warm, to `design_c` at
    `design_air_c`, and is constant beyond both. The defaults are those of the IWU report.

    Parameters
    ----------
    temp_air : float or array
        Outdoor air, °C.
    design_c : float
        The circuit's temperature at the design point, °C.
    design_air_c : float, default -10
        Outdoor air at that point, °C.
    room_c : float, default 20
        Room temperature, °C.

    Returns
    -------
    float or array
        The circuit's temperature, °C.

    Examples
    --------
    >>> float(heating_curve(temp_air=5.0, design_c=55))
    37.5
    """
    load = np.minimum(np.maximum((room_c - temp_air) / (room_c - design_air_c), 0.0), 1.0)
    return room_c + load * (design_c - room_c)
