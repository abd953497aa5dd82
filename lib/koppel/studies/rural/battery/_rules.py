"""Two controllers that know only the present and the past."""

import numpy as np

from koppel._jit import kernel
from koppel._records import records
from koppel._schema import Array
from koppel.models.battery import Battery, charge, discharge
from koppel.studies.rural.battery._site import Site

_EASING = 0.5  # of the capacity


def follow_rule(control: str, site: Site, capacity: float) -> Array:
    """Two rows: the battery's power, positive while charging, and its content."""
    battery = Battery(
        charge_efficiency=site.terms.charge_efficiency,
        discharge_efficiency=site.terms.discharge_efficiency,
        charge_kw_per_kwh=site.terms.battery_kw_per_kwh,
        discharge_kw_per_kwh=site.terms.battery_kw_per_kwh,
    )
    given = (records(Battery, [battery])[0], capacity, site.residual_kw, site.step_h)
    if control == "store_surplus":
        return _store_surplus(*given)
    return _guard_peak(*given, _set_limits_kw(site, capacity))


@kernel
def _store_surplus(battery: Battery, capacity: float, residual_kw: Array, hours: float) -> Array:
    """Start empty, charge from any surplus and meet any deficit."""
    out, content = np.empty((2, len(residual_kw))), 0.0
    for t, kw in enumerate(residual_kw):
        content, taken = charge(battery, capacity, content, -kw * hours, hours)
        content, given = discharge(battery, capacity, content, kw * hours, hours)
        out[0, t], out[1, t] = (taken - given) / hours, content
    return out


@kernel
def _guard_peak(
    battery: Battery, capacity: float, residual_kw: Array, hours: float, set_kw: Array
) -> Array:
    """Start and stay full, and cut what would exceed a limit, which rises with any import past it.

    `set_kw` is the limit in the steps where it is set anew, and NaN in all others.
    Below half full it cuts ever less, since running empty within a peak would lose all of it.
    """
    out, content, limit_kw = np.empty((2, len(residual_kw))), capacity, 0.0
    for t, kw in enumerate(residual_kw):
        limit_kw = limit_kw if np.isnan(set_kw[t]) else set_kw[t]
        excess = (kw - limit_kw) * hours
        share = min(content / (_EASING * capacity), 1.0) if capacity else 0.0
        content, taken = charge(battery, capacity, content, -excess, hours)
        content, given = discharge(battery, capacity, content, share * excess, hours)
        out[0, t], out[1, t] = (taken - given) / hours, content
        limit_kw = max(limit_kw, kw + out[0, t])
    return out


def _set_limits_kw(site: Site, capacity: float) -> Array:
    """Each year's first limit. A battery of some hours cannot hold less than a day's mean."""
    set_kw, per_day = np.full(len(site.buy), np.nan), max(round(24 / site.step_h), 1)
    years = np.split(site.residual_kw.clip(0), site.year_starts[1:])
    for start, year_kw in zip(site.year_starts, years, strict=True):
        days = np.array_split(year_kw, max(len(year_kw) // per_day, 1))
        cut_kw = year_kw.max() - capacity * site.terms.battery_kw_per_kwh
        set_kw[start] = max(cut_kw, *(day.mean() for day in days))
    return set_kw
