"""PV saturation, and the bounds on the connection that follow from it without any optimisation.

The saturation S is the largest export, without machine or battery, over the peak of the base load.
It is a fraction: 700 % is 7.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from koppel._errors import InputError
from koppel.data.parameters import read_table, read_values

__all__ = ["YEAR_LINE", "bounds", "calibrate", "exact_rating_kwp"]

_VALUES = read_values("rural/village")
_FITTED_SATURATIONS = np.linspace(0, 10, 21)
_HOURS = 8784  # of 2016


class Line(NamedTuple):
    """PV rating per annual base load, in Wp/MWh, as slope·S + intercept."""

    slope: float
    intercept: float

    def rating_kwp(self, base_mwh: float, saturation: float) -> float:
        """The PV rating that gives this saturation."""
        if not self.saturation(1.0, 0.0) <= saturation < np.inf:
            least = self.saturation(1.0, 0.0)
            raise InputError(f"saturation: must be at least {least:.3f} (no PV), not {saturation}")
        return max(self.slope * saturation + self.intercept, 0.0) * base_mwh / 1000

    def saturation(self, base_mwh: float, rating_kwp: float) -> float:
        """The inverse. Without PV it is negative."""
        return (1000 * rating_kwp / base_mwh - self.intercept) / self.slope


YEAR_LINE = Line(_VALUES["year_line_slope"], _VALUES["year_line_intercept"])
"""The report's Eq. 2, which sizes the PV in all published annual cases."""
DAY_LINE = Line(_VALUES["day_line_slope"], _VALUES["day_line_intercept"])
"""Its Eq. 19, for a summer working day."""


def exact_rating_kwp(base_kw: ArrayLike, pv_kw_per_kwp: ArrayLike, saturation: float) -> float:
    """The rating at which the largest export is S·max b: the least (b_t + S·max b) / g_t."""
    base, per_kwp = np.asarray(base_kw, float), np.asarray(pv_kw_per_kwp, float)
    if base.shape != per_kwp.shape or not (per_kwp > 0).any():
        raise InputError("pv_kw_per_kwp: needs one value for each of base_kw, and some sun")
    return float(np.min((base + saturation * base.max())[per_kwp > 0] / per_kwp[per_kwp > 0]))


def calibrate(base_kw: ArrayLike, pv_kw_per_kwp: ArrayLike, base_mwh: float) -> Line:
    """The line for other profiles, fitted to 21 saturations from 0 to 10."""
    ratings = [exact_rating_kwp(base_kw, pv_kw_per_kwp, s) for s in _FITTED_SATURATIONS]
    slope, intercept = np.polyfit(_FITTED_SATURATIONS, ratings, 1) * 1000 / base_mwh
    return Line(float(slope), float(intercept))


class Bounds(NamedTuple):
    """The report's closed forms (Eq. 14 to 18, 39) for one village."""

    lower_kw: float
    """A lossless store of any size leaves the mean residual load. Curtailment can undercut it."""
    upper_kw: float
    """With no battery: base peak plus machine, or the largest export. Published reductions refer
    to this, although the machine never runs at the base load's peak."""
    limit_saturation: float
    """Above it, PV and not the load sets the upper bound."""
    coverage: float
    """Annual PV over annual load."""


def bounds(base_mwh: float, saturation: float, *, machine: bool = True) -> Bounds:
    """The bounds for a base load in MWh a year."""
    if not 0 < base_mwh < np.inf:
        raise InputError(f"base_mwh: must be a number above 0, not {base_mwh}")
    periods = read_table("rural/machine")
    machine_kwh = periods["power_kw"] @ (
        periods["working_days"] * (periods["end_h"] - periods["start_h"])
    )
    load_kwh = 1000 * base_mwh + machine * float(machine_kwh)
    pv_kwh = YEAR_LINE.rating_kwp(base_mwh, saturation) * _VALUES["pv_kwh_per_kwp"]
    base_kw = _VALUES["base_peak_kw_per_mwh"] * base_mwh
    machine_kw = machine * _VALUES["machine_kw"]
    return Bounds(
        lower_kw=abs(load_kwh - pv_kwh) / _HOURS,
        upper_kw=max(base_kw + machine_kw, saturation * base_kw),
        limit_saturation=1 + machine_kw / base_kw,
        coverage=pv_kwh / load_kwh,
    )
