"""The cheapest plant for a heat load and a required renewable share, under the law of 2026."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from koppel._errors import InputError
from koppel.solvers import SolverError
from koppel.studies.district.law._acts import GRID_SHARE
from koppel.studies.district.law._rules import Law
from koppel.studies.district.money._account import YEAR_H
from koppel.studies.district.sizing._candidates import Candidates
from koppel.studies.district.sizing._confirm import Design, confirmed
from koppel.studies.district.sizing._cover import check_reach, most_share
from koppel.studies.district.sizing._programme import Estimate, Programme
from koppel.studies.district.sizing._site import Site

__all__ = ["Candidates", "Design", "cheapest_plants", "highest_share", "with_peak"]


def cheapest_plants(
    candidates: Candidates,
    series: pd.DataFrame,
    law: Law,
    shares: Iterable[float],
    *,
    grid_share: float = GRID_SHARE,
) -> list[Design]:
    """For each required share, in rising order, the plant with the least yearly cost.

    A mixed-integer programme on typical days chooses the sizes. They are then corrected until a
    full year of commitment meets the load and the share, and all results are that year's.
    `series` is a year as for `dispatch`, with the weather that `candidates.needs()` calls for;
    `grid_share` is that of `Schedule.renewable_share`.
    """
    shares = sorted(set(shares))
    _check(series, law, shares)
    site = Site(candidates, series, law, grid_share)
    check_reach(site, shares[-1])
    programme = Programme(site)
    designs: list[Design] = []
    for share in shares:
        if designs and designs[-1].renewable_share >= share:  # It was the cheapest for less, too.
            designs.append(designs[-1])
        else:
            designs.append(_cheapest(programme, share))
    # A plant found for a higher share also serves a lower one.
    return [
        replace(
            min(designs[i:], key=lambda one: one.outcome.lcoh_eur_per_mwh), required_share=share
        )
        for i, share in enumerate(shares)
    ]


def highest_share(
    candidates: Candidates, series: pd.DataFrame, law: Law, *, grid_share: float = GRID_SHARE
) -> float:
    """The renewable share with every candidate at its largest, and free to run at any load."""
    _check(series, law, [0])
    return round(most_share(Site(candidates, series, law, grid_share)), 9)


def with_peak(series: pd.DataFrame, peak_mw: float | None) -> pd.DataFrame:
    """The series with their load scaled to this peak, or as they are without one."""
    if peak_mw is None:
        return series
    if not 0 < peak_mw < float("inf") or not series["heat_mw"].max() > 0:
        raise InputError(f"peak_mw: needs a load, and must lie above 0, not {peak_mw:g}")
    return series.assign(heat_mw=series["heat_mw"] * (peak_mw / series["heat_mw"].max()))


def _cheapest(programme: Programme, share: float) -> Design:
    """A heat pump's size moves its seasonal COP. If that crosses a limit of the law, try again."""
    site, limit_mwh = programme.site, programme.site.fossil_limit_mwh(share)
    tries: list[tuple[Programme, Estimate]] = [(programme, programme.solve(limit_mwh))]
    built = replace(site, usual=tries[0][1].sizes)
    if built.standing() != site.standing():
        tries.append((again := Programme(built), again.solve(limit_mwh)))
    designs, errors = [], []
    for one in tries:
        try:
            designs.append(confirmed(*one, share))
        except SolverError as error:
            errors.append(error)
    if not designs:
        raise errors[0]
    return min(designs, key=lambda design: design.outcome.lcoh_eur_per_mwh)


def _check(series: pd.DataFrame, law: Law, shares: list[float]) -> None:
    if not isinstance(law, Law):
        raise InputError('sizing needs today\'s rules: scenario_rules("law-2026")')
    if law.bew_gap_eur is not None:
        raise InputError(
            "bew_gap_eur: a funding gap belongs to one plant. Size without it, then use evaluate"
        )
    if not shares:
        raise InputError("shares: needs at least one")
    if wrong := [share for share in shares if not 0 <= share <= 1]:
        remedy = f"; for {wrong[0]:g} %, write {wrong[0] / 100:g}" if 1 < wrong[0] <= 100 else ""
        raise InputError(f"shares: must lie from 0 to 1, not {wrong[0]:g}{remedy}")
    if len(series) not in YEAR_H or "heat_mw" not in series or not series["heat_mw"].max() > 0:
        raise InputError(f"sizing needs a whole year with some load, not {len(series):,} hours")
