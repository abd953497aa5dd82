"""The battery with the lowest annual cost, and what a given one achieves."""

from typing import Literal, get_args

import numpy as np
import pandas as pd

from koppel._errors import InputError, unknown
from koppel.studies.rural.battery._outcome import Outcome
from koppel.studies.rural.battery._plan import best_plan, cautious_prices, least_cost
from koppel.studies.rural.battery._rules import follow_rule
from koppel.studies.rural.battery._site import checked_site
from koppel.studies.rural.battery._terms import Terms

Control = Literal["foresight", "store_surplus", "guard_peak"]
_NO_SAVING_EUR = 1e-9


def size(
    site: pd.DataFrame, terms: Terms | None = None, *, repeats: float | None = None
) -> Outcome:
    """The cheapest battery under perfect foresight, which may be none.

    `site` has `load_kw`, `pv_kw` and `price_eur_per_mwh` on one regular time axis. It must cover
    one to three whole years, unless `repeats` says how often it occurs in a year.
    """
    checked = checked_site(site, terms or Terms(), repeats)
    most_kwh = np.inf if checked.terms.max_battery_kwh is None else checked.terms.max_battery_kwh
    plan = best_plan(checked, cautious_prices(checked), 0.0, most_kwh)
    least_eur = least_cost(checked, plan, 0.0, most_kwh)
    best = Outcome(plan.battery_kwh, checked, plan.battery_kw, plan.content_kwh, least_eur)
    idle = np.zeros(len(site))
    pays = best.net_saving_eur > _NO_SAVING_EUR
    return best if pays else Outcome(0.0, checked, idle, idle, least_eur)


def operate(
    site: pd.DataFrame,
    battery_kwh: float,
    terms: Terms | None = None,
    *,
    control: Control = "foresight",
    repeats: float | None = None,
) -> Outcome:
    """A given battery, run with perfect foresight or by a rule that has none.

    "store_surplus" charges from surplus PV and discharges into any deficit. "guard_peak" stays
    full, and cuts what would exceed a limit. That is set once a year, to the peak without a
    battery less the battery's power, but not below the busiest day's mean import.
    """
    if control not in get_args(Control):
        raise InputError("control: " + unknown("control", control, get_args(Control)))
    if not 0 <= battery_kwh < np.inf:
        raise InputError(f"battery_kwh: must be a number of at least 0, not {battery_kwh}")
    checked, kwh = checked_site(site, terms or Terms(), repeats), float(battery_kwh)
    if control == "foresight":
        plan = best_plan(checked, cautious_prices(checked), kwh, kwh)
        return Outcome(kwh, checked, plan.battery_kw, plan.content_kwh)
    return Outcome(kwh, checked, *follow_rule(control, checked, kwh))
