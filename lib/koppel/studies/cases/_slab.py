"""Heat conduction through layers in one dimension, by implicit finite differences."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from koppel._jit import step
from koppel._schema import Array, Parameters, Positive, Share


class Layer(Parameters):
    thickness_mm: Positive
    conductivity_w_per_mk: Positive
    heat_j_per_kgk: Positive
    density_kg_per_m3: Positive
    absorbed_share: Share = 0.0
    """Of the light on the front; it heats the layer evenly."""


class Slab(NamedTuple):
    """Nodes from front to back, per m². Those on a face or between layers have half cells."""

    depth_m: Array
    capacity: Array
    """J/K."""
    conductance: Array
    """W/K to the next node; 0 for the last."""
    shares: Array
    """Layers × nodes: how each layer's volume is spread over the nodes."""
    work: Array


class Face(NamedTuple):
    """A face takes in `drive − conductance · T` W/m²."""

    conductance: float
    drive: float


def slab_of(layers: Sequence[Layer], cell_mm: float) -> Slab:
    """Cut each layer into equal cells of about `cell_mm`."""
    counts = [max(round(layer.thickness_mm / cell_mm), 1) for layer in layers]
    own = np.repeat(np.arange(len(layers)), counts)
    dx_m = np.array([layers[n].thickness_mm / counts[n] / 1000 for n in own.tolist()])
    halves = (own == np.arange(len(layers))[:, None]) / np.array(counts)[:, None] / 2
    shares = np.pad(halves, [(0, 0), (0, 1)]) + np.pad(halves, [(0, 0), (1, 0)])
    capacity = [x.thickness_mm / 1000 * x.heat_j_per_kgk * x.density_kg_per_m3 for x in layers]
    conductance = np.array([layers[n].conductivity_w_per_mk for n in own.tolist()]) / dx_m
    depth_m = np.append(0, dx_m.cumsum())
    return Slab(depth_m, capacity @ shares, np.append(conductance, 0), shares, 0 * depth_m)


@step
def advance(
    slab: Slab, old: Array, new: Array, source_w: Array, front: Face, back: Face, seconds: float
) -> None:
    """One step of backward Euler from `old` into `new`, by the Thomas algorithm."""
    last, before, ahead, carried = len(old) - 1, 0.0, 0.0, 0.0
    for i in range(last + 1):
        held = slab.capacity[i] / seconds
        diagonal = held + before + slab.conductance[i]
        known = held * old[i] + source_w[i]
        if i == 0:
            diagonal, known = diagonal + front.conductance, known + front.drive
        if i == last:
            diagonal, known = diagonal + back.conductance, known + back.drive
        pivot = 1 / (diagonal - before * ahead)
        ahead, carried = slab.conductance[i] * pivot, (known + before * carried) * pivot
        slab.work[i], new[i], before = ahead, carried, slab.conductance[i]
    for i in range(last - 1, -1, -1):
        new[i] += slab.work[i] * new[i + 1]
