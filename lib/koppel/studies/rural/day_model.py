"""One cyclic day at constant grid power: the battery that would smooth everything."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from koppel._errors import InputError, unknown
from koppel._schema import Array
from koppel.data.bdew import typical_days
from koppel.data.parameters import read_values
from koppel.studies.rural._assumptions import Assumptions
from koppel.studies.rural.profiles import pv_day
from koppel.studies.rural.saturation import DAY_LINE

__all__ = ["smooth", "summer_day"]

_VALUES = read_values("rural/village")
_SHIFT_START_H = {"day": 9, "evening": 14, "night": 23}
_AUGUST = 8


class SmoothDay(NamedTuple):
    """The result of `smooth`."""

    grid_kw: float
    """Negative for export."""
    capacity_kwh: float
    """Nominal."""
    battery_kw: Array
    """Positive while charging."""
    content_kwh: Array
    """At the end of each step."""


def summer_day(
    base_mwh: float, saturation: float, shift: Literal["day", "evening", "night"] | None = None
) -> pd.DataFrame:
    """`base_kw`, `machine_kw`, `pv_kw` and `residual_kw` of an August working day, by its hour.

    `base_mwh` is annual. The machine works one `shift` of 8 hours from 9:00, 14:00 or 23:00.
    """
    if shift is not None and shift not in _SHIFT_START_H:
        raise InputError(unknown("shift", shift, _SHIFT_START_H))
    hour = np.arange(0, 24, 0.25)
    working = (hour - _SHIFT_START_H[shift]) % 24 < _VALUES["day_shift_h"] if shift else False
    day = pd.DataFrame(
        {
            "base_kw": base_mwh * typical_days("l2").loc["summer", "workday"].to_numpy(),
            "machine_kw": working * _VALUES["machine_kw"],
            "pv_kw": DAY_LINE.rating_kwp(base_mwh, saturation) * pv_day(_AUGUST),
        },
        pd.Index(hour, name="hour"),
    )
    return day.assign(residual_kw=day["base_kw"] + day["machine_kw"] - day["pv_kw"])


def smooth(
    residual_kw: ArrayLike,
    *,
    efficiency: float = _VALUES["day_efficiency"],
    kept_per_step: float = _VALUES["day_kept_per_step"],
) -> SmoothDay:
    """The constant grid power G at which a battery takes all the rest of one day's steps.

    x_i = ρ·x_(i−1) + η·e_i (or e_i/η if negative), with e_i = (G − r_i)·Δt and x_0 = x_n. With
    self-discharge every G has such a cycle, so G is the one whose content spans the battery's
    window of 10 to 90 %. Without it, the day's changes sum to zero.
    """
    from scipy.optimize import brentq

    residual = np.asarray(residual_kw, float)
    for name, share in (("efficiency", efficiency), ("kept_per_step", kept_per_step)):
        if not 0 < share <= 1:
            raise InputError(f"{name}: must lie above 0 and not above 1, not {share}")
    if residual.ndim != 1 or not residual.size or not np.isfinite(residual).all():
        raise InputError("residual_kw: needs a number for each step of one day")
    low, high = (
        Assumptions.model_fields[f"{end}_state_of_charge"].default for end in ("min", "max")
    )
    decay = kept_per_step ** np.arange(1, len(residual) + 1)

    def from_empty(grid_kw: float) -> Array:
        energy = (grid_kw - residual) * 24 / len(residual)
        return decay * np.cumsum(np.minimum(energy * efficiency, energy / efficiency) / decay)

    def cycle(grid_kw: float) -> Array:
        path = from_empty(grid_kw)
        if kept_per_step == 1:
            return path - path.min() + np.ptp(path) * low / (high - low)
        return path + decay * path[-1] / (1 - decay[-1])

    def miss(grid_kw: float) -> float:
        if kept_per_step == 1:
            return from_empty(grid_kw)[-1]
        return high * cycle(grid_kw).min() - low * cycle(grid_kw).max()

    grid_kw = residual[0]
    if np.ptp(residual):
        if miss(residual.max()) < 0:
            raise InputError(f"kept_per_step: {kept_per_step} loses too much to hold the window")
        grid_kw = brentq(miss, residual.min(), residual.max())
    content = cycle(grid_kw)
    return SmoothDay(float(grid_kw), float(content.max() / high), grid_kw - residual, content)
