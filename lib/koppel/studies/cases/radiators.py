"""Radiators whose fans run on their own heat, and the heating curve that they allow."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from koppel._errors import InputError
from koppel._schema import Array, NonNegative, Parameters, Positive, Share
from koppel.data.parameters import read_values
from koppel.data.weather import Weather
from koppel.models.building import Zone, simulate
from koppel.models.irradiance import plane_of_array
from koppel.studies.cases.site import KELVIN, check_hourly, named_row

__all__ = ["House", "Radiator"]

ROOM_C = 20.0
_GIVEN = read_values("cases/radiators")
_HOTTEST_FLOW_C = 95.0


class Radiator(Parameters):
    """A panel radiator with fans that a thermoelectric generator (TEG) drives."""

    rated_w: Positive = _GIVEN["radiator_w"]
    """Without fans, with the water 50 K above the room."""
    exponent: Positive = _GIVEN["radiator_exponent"]
    fan_gain: NonNegative = _GIVEN["fan_gain"]
    """More output at 1 W of fan power; it grows with the root of that power."""
    fan_w_at_15k: NonNegative = _GIVEN["fan_w_at_15k"]
    """The generator's power with 15 K across it. 0 is a plain radiator."""
    figure_of_merit: Positive = _GIVEN["figure_of_merit"]
    across_share: Share = 1.0
    """The part of the flow's excess over the room that lies across the generator."""

    def efficiency(self, across_k: ArrayLike) -> Array:
        """η = (ΔT / T_hot)·(m − 1) / (m + T_room / T_hot), with m = √(1 + ZT)."""
        room_k, m = ROOM_C + KELVIN, np.sqrt(1 + self.figure_of_merit)
        hot_k = room_k + np.asarray(across_k, float)
        return (1 - room_k / hot_k) * (m - 1) / (m + room_k / hot_k)

    def fan_w(self, across_k: ArrayLike) -> Array:
        """The generator's power, η·kA·ΔT."""
        conductance = self.fan_w_at_15k / (15 * self.efficiency(15))
        return self.efficiency(across_k) * conductance * np.asarray(across_k, float)

    def output_w(self, excess_k: ArrayLike, fan_w: ArrayLike) -> Array:
        """Heat given off with the water's mean this far above the room."""
        free = self.rated_w * (np.maximum(np.asarray(excess_k, float), 0) / 50) ** self.exponent
        return free * (1 + self.fan_gain * np.sqrt(fan_w))


class House(Parameters):
    """A house of 140 m² as one thermal node."""

    loss_w_per_k: Positive
    """Transmission and ventilation."""
    radiators: Positive
    radiator: Radiator = Radiator()

    @classmethod
    def named(cls, name: str, **changes: Any) -> Self:
        """One of the paper's houses, "EFH1" (old) to "EFH3" (well insulated)."""
        return cls(**named_row("radiator_houses", "house", name) | changes)

    def without_fans(self) -> Self:
        return self.replace(radiator=self.radiator.replace(fan_w_at_15k=0))

    def heating_curve(self, temp_air: ArrayLike) -> tuple[Array, Array]:
        """Flow and return temperature at which the radiators cover the loss, without gains."""
        below_k = np.maximum(ROOM_C - np.asarray(temp_air, float), 0)
        spread_k = _GIVEN["design_spread_k"] * below_k / (ROOM_C - _GIVEN["design_air_c"])
        need_w, radiator = self.loss_w_per_k * below_k / self.radiators, self.radiator

        def is_enough(flow_c: Array) -> np.ndarray:
            fan_w = radiator.fan_w(radiator.across_share * (flow_c - ROOM_C))
            return radiator.output_w(flow_c - spread_k / 2 - ROOM_C, fan_w) >= need_w

        low, high = (np.full_like(need_w, c) for c in (_GIVEN["least_flow_c"], _HOTTEST_FLOW_C))
        if not is_enough(high).all():
            raise InputError(
                f"radiators: {self.radiators:g} cannot heat the house at "
                f"{ROOM_C - below_k.max():g} °C, even with water of {_HOTTEST_FLOW_C:g} °C"
            )
        for _ in range(45):  # bisection, in all hours at once
            middle = (low + high) / 2
            enough = is_enough(middle)
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return high, high - spread_k

    def space_heat_kw(self, weather: Weather) -> Array:
        """What an ideal thermostat calls for. Windows are opened above 24 °C."""
        check_hourly(weather)
        area_m2 = _GIVEN["floor_area_m2"]
        # Coupled this tightly, the three nodes of ISO 13790 act as the paper's one.
        zone = Zone(
            floor_area_m2=area_m2,
            opaque_w_per_k=0,
            window_w_per_k=0,
            heat_capacity_j_per_m2k=1e6 * _GIVEN["heat_capacity_mj_per_k"] / area_m2,
            air_surface_w_per_m2k=1e4,
            mass_surface_w_per_m2k=1e4,
        )
        windows = dict.fromkeys((0, 90, 270), _GIVEN["window_other_m2"])
        windows[180] = _GIVEN["window_south_m2"]
        sun_w = sum(
            m2 * plane_of_array(weather, 90, azimuth, sky_model="isotropic")
            for azimuth, m2 in windows.items()
        )
        year = simulate(
            zone,
            temp_air=weather.frame["temp_air"],
            ventilation_w_per_k=self.loss_w_per_k,
            internal_gains_w=_GIVEN["internal_gains_w"],
            solar_gains_w=_GIVEN["solar_factor"] * sun_w,
            heating_set_point_c=ROOM_C,
            cooling_set_point_c=24.0,
            spin_up_steps=30 * 24,
        )
        return year.heating_w[:, 0] / 1000
