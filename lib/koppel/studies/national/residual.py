"""What acts on the whole series of residual power: load shifting and conventional plants.

Residual power is a surplus where positive, and a deficit where negative.
"""

from typing import Literal

import numpy as np

from koppel._jit import kernel
from koppel._schema import Array

__all__ = ["shift_load"]


@kernel
def shift_load(residual_gw: Array, allowance_gw: Array, window_steps: int) -> Array:
    """The load added to each step (negative: taken away), without loss.

    Each step in turn trades with the following `window_steps`, wherever one has a surplus and the
    other a deficit, until either is level or has moved its allowance.
    """
    left, free, added = residual_gw.copy(), allowance_gw.copy(), np.zeros(len(residual_gw))
    for early in range(len(left)):
        for late in range(early + 1, min(early + window_steps + 1, len(left))):
            if free[early] <= 0 or left[early] == 0:
                break
            if left[early] * left[late] < 0:
                moved = min(abs(left[early]), abs(left[late]), free[early], free[late])
                to_early = moved if left[early] > 0 else -moved
                for step, gw in ((early, to_early), (late, -to_early)):
                    added[step] += gw
                    left[step] -= gw
                    free[step] -= moved
    return added


def mean_budget_gw(allowed_mt: float, g_per_kwh: float) -> float:
    """The mean output that a year's allowance of CO2 permits; unlimited if nothing is emitted."""
    return 1e6 * allowed_mt / g_per_kwh / 8760 if g_per_kwh else np.inf


def plant_output_gw(
    residual_gw: Array,
    limit_gw: float,
    budget_gw: float,
    cap: Literal["scale", "ceiling"] = "scale",
) -> Array:
    """A plant covers deficits up to its limit. If its mean exceeds the budget, it is lowered."""
    wanted = np.clip(-residual_gw, 0, limit_gw)
    if wanted.mean() <= budget_gw:
        return wanted
    if cap == "scale":
        return wanted * budget_gw / wanted.mean()
    levels = np.concatenate([[0], np.sort(wanted)])
    mean_below = (np.cumsum(levels) + levels * np.arange(len(wanted), -1, -1)) / len(wanted)
    return np.minimum(wanted, np.interp(budget_gw, mean_below, levels))
