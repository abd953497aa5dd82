"""Freezing soil in two dimensions: a slice from a pipe to halfway to the next, and 10 m down.

Finite volumes with the enthalpy as the state, stepped explicitly. Nodes lie on the surface, on the
pipe and on both sides of the slice. Arrays are columns × rows, and count from the pipe and the top.
"""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from koppel._jit import kernel, step
from koppel._records import records
from koppel._schema import Array, Parameters, Positive, Share
from koppel.data.parameters import read_values

__all__ = ["Soil", "annual_wave", "soil_slice", "undisturbed"]

_GIVEN = read_values("cases/ground")
_MELTING_J_PER_M3 = 333.5e6
_BOTTOM_M, _FINE_BELOW_PIPE_M, _GROWTH_PER_M = 10.0, 0.4, 6.0


class Soil(Parameters):
    """The ground and its grid. The defaults are the paper's loam."""

    density_kg_per_m3: Positive = _GIVEN["density_kg_per_m3"]
    thawed_w_per_mk: Positive = _GIVEN["thawed_w_per_mk"]
    frozen_w_per_mk: Positive = _GIVEN["frozen_w_per_mk"]
    thawed_j_per_kgk: Positive = _GIVEN["thawed_j_per_kgk"]
    frozen_j_per_kgk: Positive = _GIVEN["frozen_j_per_kgk"]
    water_share: Share = _GIVEN["water_share"]
    """By volume."""
    freezing_range_k: Positive = _GIVEN["freezing_range_k"]
    """The water freezes evenly from 0 °C to this far below."""
    surface_w_per_m2k: Positive = _GIVEN["surface_w_per_m2k"]
    cell_m: Annotated[Positive, Field(ge=0.01, le=0.2)] = 0.05
    """Distance of the nodes down to below the pipe. Half of it takes 16 times as long."""

    @property
    def thawed_j_per_m3k(self) -> float:
        return self.density_kg_per_m3 * self.thawed_j_per_kgk

    @property
    def frozen_j_per_m3k(self) -> float:
        return self.density_kg_per_m3 * self.frozen_j_per_kgk

    @property
    def freezing_j_per_m3(self) -> float:
        """Latent and sensible heat of the freezing range."""
        sensible = (self.thawed_j_per_m3k + self.frozen_j_per_m3k) / 2 * self.freezing_range_k
        return _MELTING_J_PER_M3 * self.water_share + sensible

    def enthalpy(self, temp_c: ArrayLike) -> Array:
        """J/m³ above thawed soil at 0 °C."""
        temp_c, range_k = np.asarray(temp_c, float), self.freezing_range_k
        return (
            self.thawed_j_per_m3k * np.maximum(temp_c, 0)
            + self.freezing_j_per_m3 * np.clip(temp_c / range_k, -1, 0)
            + self.frozen_j_per_m3k * np.minimum(temp_c + range_k, 0)
        )


class Slice(NamedTuple):
    """Geometry, state and work space, per metre of pipe. The lowest row keeps its temperature."""

    depth_m: Array
    height_m: Array
    width_m: Array
    dx_m: float
    pipe_row: int
    longest_step_s: float
    per_m3: Array
    """One over each cell's volume; 0 in the lowest row."""
    enthalpy: Array
    temp_c: Array
    down_w_per_k: Array
    """From each node to the one below."""
    across_w_per_k: Array
    """From each node to that of the next column."""
    gain_w: Array


def soil_slice(
    soil: Soil, spacing_m: float, pipe_depth_m: float, mean_c: float, wave: complex = 0
) -> Slice:
    """Undisturbed soil. `wave` is the air's annual swing, as its complex amplitude now."""
    pipe_row = max(round(pipe_depth_m / soil.cell_m), 2)
    dz_m, columns = pipe_depth_m / pipe_row, max(int(spacing_m / 2 / soil.cell_m + 1e-9), 1)
    depths = list(dz_m * np.arange(pipe_row + round(_FINE_BELOW_PIPE_M / dz_m) + 1))
    fine_m = depths[-1]
    while (next_m := depths[-1] + dz_m * (1 + _GROWTH_PER_M * (depths[-1] - fine_m))) < _BOTTOM_M:
        depths.append(next_m)
    depth_m, dx_m = np.array([*depths[:-1], _BOTTOM_M]), spacing_m / 2 / columns
    height_m = np.diff([0, *(depth_m[1:] + depth_m[:-1]) / 2, _BOTTOM_M])
    width_m = dx_m * np.array([0.5, *[1.0] * (columns - 1), 0.5])
    per_m3 = 1 / np.outer(width_m, height_m)
    per_m3[:, -1] = 0
    temp_c = np.tile(mean_c + annual_wave(soil, depth_m, wave).real, (columns + 1, 1))
    temp_c[:, -1] = mean_c
    conductivity = max(soil.thawed_w_per_mk, soil.frozen_w_per_mk)
    per_s = 2 * conductivity * (dx_m**-2 + dz_m**-2) + 2 * soil.surface_w_per_m2k / dz_m
    longest_s = min(soil.thawed_j_per_m3k, soil.frozen_j_per_m3k) / per_s
    down, across, gain = np.zeros((3, *temp_c.shape))
    geometry = (depth_m, height_m, width_m, dx_m, pipe_row, longest_s, per_m3)
    return Slice(*geometry, soil.enthalpy(temp_c), temp_c, down, across, gain)


def annual_wave(soil: Soil, depth_m: ArrayLike, amplitude: complex) -> np.ndarray:
    """The exact complex amplitude of a yearly swing of the air, in thawed soil without end."""
    damping = np.sqrt(2j * np.pi / (8760 * 3600) * soil.thawed_j_per_m3k / soil.thawed_w_per_mk)
    at_surface = amplitude / (1 + damping * soil.thawed_w_per_mk / soil.surface_w_per_m2k)
    return at_surface * np.exp(-damping * np.asarray(depth_m))


def undisturbed(soil: Soil, ground: Slice, temp_air: ArrayLike) -> Array:
    """Hours × rows of temperature, with no heat drawn. The slice moves on."""
    temp_air = np.array(temp_air, float)
    history = np.empty((len(temp_air), len(ground.depth_m)))
    _undisturbed(records(Soil, [soil]), ground, temp_air, history)
    return history


@step
def ice_share(soil: Soil, enthalpy: float) -> float:
    return min(max(-enthalpy / soil.freezing_j_per_m3, 0.0), 1.0)


@step
def conductivity(soil: Soil, enthalpy: float) -> float:
    gain = soil.frozen_w_per_mk - soil.thawed_w_per_mk
    return soil.thawed_w_per_mk + gain * ice_share(soil, enthalpy)


@step
def set_conductances(soil: Soil, ground: Slice) -> None:
    """Ice moves slowly, so once an hour is enough."""
    columns, rows = ground.enthalpy.shape
    for i in range(columns):
        for j in range(rows - 1):
            own = conductivity(soil, ground.enthalpy[i, j])
            below = conductivity(soil, ground.enthalpy[i, j + 1])
            beside = conductivity(soil, ground.enthalpy[min(i + 1, columns - 1), j])
            down = ground.width_m[i] / (ground.depth_m[j + 1] - ground.depth_m[j])
            ground.down_w_per_k[i, j] = (own + below) / 2 * down
            ground.across_w_per_k[i, j] = (own + beside) / 2 * ground.height_m[j] / ground.dx_m


@step
def conduct(soil: Soil, ground: Slice, air_c: float, pipe_w: float, seconds: float) -> float:
    """One step, in which `pipe_w` enters at the pipe. Returns the W from above and below."""
    temp, gain, down = ground.temp_c, ground.gain_w, ground.down_w_per_k
    columns, rows = temp.shape
    entered_w = 0.0
    for i in range(columns):
        left, right = max(i - 1, 0), min(i + 1, columns - 1)
        for j in range(rows - 1):
            gain[i, j] = (
                down[i, j] * (temp[i, j + 1] - temp[i, j])
                + ground.across_w_per_k[i, j] * (temp[right, j] - temp[i, j])
                + ground.across_w_per_k[left, j] * (temp[left, j] - temp[i, j])
            )
        for j in range(rows - 2):
            gain[i, j + 1] += down[i, j] * (temp[i, j] - temp[i, j + 1])
        from_air = soil.surface_w_per_m2k * ground.width_m[i] * (air_c - temp[i, 0])
        gain[i, 0] += from_air
        entered_w += from_air + down[i, rows - 2] * (temp[i, rows - 1] - temp[i, rows - 2])
    gain[0, ground.pipe_row] += pipe_w
    freezing = soil.freezing_j_per_m3
    thawed_k, frozen_k = 1 / soil.thawed_j_per_m3k, 1 / soil.frozen_j_per_m3k
    freezing_k = soil.freezing_range_k / freezing
    for i in range(columns):
        for j in range(rows):
            heat = ground.enthalpy[i, j] + seconds * gain[i, j] * ground.per_m3[i, j]
            ground.enthalpy[i, j] = heat
            temp[i, j] = (
                max(heat, 0.0) * thawed_k
                + min(max(heat, -freezing), 0.0) * freezing_k
                + min(heat + freezing, 0.0) * frozen_k
            )
    return entered_w


@kernel
def _undisturbed(soils: Sequence[Soil], ground: Slice, temp_air: Array, history: Array) -> None:
    soil, steps = soils[0], int(np.ceil(3600 / ground.longest_step_s))
    for t in range(len(temp_air)):
        set_conductances(soil, ground)
        for _ in range(steps):
            conduct(soil, ground, temp_air[t], 0.0, 3600 / steps)
        for j in range(history.shape[1]):
            history[t, j] = ground.temp_c[0, j]
