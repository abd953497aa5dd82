"""The capacities of wind and solar whose running sum of energy best follows that of the load."""

from itertools import product
from typing import Literal, NamedTuple

import numpy as np

from koppel._errors import InputError
from koppel._schema import Array

_OFFSHORE = 1  # its column
_SLACK = 1e-10


class Sizing(NamedTuple):
    """The capacities, and how they stand to their bounds."""

    capacity_gw: Array
    outcome: Literal["within limits", "limits raised", "oversupplied"]


def size_sources(
    per_unit: Array,
    load_gw: Array,
    least_gw: Array,
    most_gw: Array,
    raise_limits: Literal["symmetric", "offshore"] = "symmetric",
) -> Sizing:
    """Minimise ‖B·x − w‖ with B·x = w at the end, where B and w are the running sums.

    `per_unit` has one column per source. If `most_gw` cannot supply the load, all limits rise by
    one factor, or only the second source's. If `least_gw` is already too much, it stays.
    """
    supplied, needed = np.cumsum(per_unit.T, axis=1), np.cumsum(load_gw)
    yields, total = supplied[:, -1], needed[-1]
    if yields @ least_gw >= total:
        return Sizing(least_gw, "oversupplied")
    if (lacking := total - yields @ most_gw) > 0:
        rise = most_gw if raise_limits == "symmetric" else np.eye(len(most_gw))[_OFFSHORE]
        if yields @ rise <= 0:
            raise InputError(
                f"settings.raise_limits: the limits cannot supply the load, and {raise_limits!r} "
                "raises only what yields nothing. Give a source a higher limit_gw"
            )
        return Sizing(most_gw + rise * lacking / (yields @ rise), "limits raised")

    # In shares y of the energy, the imbalance is Σ y·D: far better conditioned than B itself.
    live = yields > 0
    share_per_gw = yields[live] / total
    departures = supplied[live] / yields[live, None] - needed / total
    gram = departures @ departures.T
    shares = _best_shares(
        gram / (gram.max() or 1), least_gw[live] * share_per_gw, most_gw[live] * share_per_gw
    )
    capacity_gw = least_gw.astype(float)
    capacity_gw[live] = np.clip(shares / share_per_gw, least_gw[live], most_gw[live])
    return Sizing(capacity_gw, "within limits")


def _best_shares(gram: Array, least: Array, most: Array) -> Array:
    """Minimise yᵀ·G·y with Σy = 1 exactly, by trying each share free, at its least and its most."""
    count, feasible = len(gram), []
    for sides in product((None, least, most), repeat=count):
        system = np.block([[gram, np.ones((count, 1))], [np.ones(count), 0]])
        wanted = np.append(np.zeros(count), 1)
        for k, side in enumerate(sides):
            if side is not None:
                system[k], wanted[k] = np.eye(count + 1)[k], side[k]
        y = np.linalg.lstsq(system, wanted)[0][:count]
        if abs(y.sum() - 1) < _SLACK and np.all((y > least - _SLACK) & (y < most + _SLACK)):
            feasible.append(y)
    return min(feasible, key=lambda y: y @ gram @ y)
