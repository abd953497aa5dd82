"""Sizes from typical days, corrected until a full year of commitment confirms them."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import yaml

from koppel.solvers import SolverError
from koppel.studies.district._dispatch import dispatch
from koppel.studies.district._plant import Plant
from koppel.studies.district.law._rules import Law
from koppel.studies.district.money._economics import Outcome, evaluate
from koppel.studies.district.operation._schedule import Schedule
from koppel.studies.district.operation._shortfall import UnmetLoadError
from koppel.studies.district.sizing._candidates import Sizes
from koppel.studies.district.sizing._cover import enlarged
from koppel.studies.district.sizing._programme import Estimate, Programme
from koppel.studies.district.sizing._site import Site

_MOST_YEARS = 8
_AIM, _CLOSE_EUR_PER_MWH = 0.001, 0.1  # above the required share; what a further year must promise
_DEAREST_EUR_PER_MWH = 4000.0  # well below what the commitment charges for unmet load
_FAR_OFF, _MOST_MOVES = 0.015, 10  # of the heat cost; years of commitment
_ROUNDING = 1e-9
_SUMMER_EUR_PER_MWH = 100.0  # a shadow price at which a small heat pump runs before gas
_TIE_EUR_PER_MWH = 0.5  # At the bare shadow price, a fossil and a renewable unit may cost the same.


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """A plant for a required share, with the year of commitment that confirms it."""

    required_share: float
    renewable_share: float
    sizes: pd.Series
    """By candidate: a unit's rated heat in MW, or a store's capacity in MWh."""
    schedule: Schedule
    outcome: Outcome
    fossil_eur_per_mwh: float
    """The shadow price on heat that does not count, by which the schedule keeps to the share.
    Nobody pays it: it is in the schedule's `cost_eur`, but not in the `outcome`."""
    estimate_eur_per_mwh: float
    """The heat cost on typical days."""
    gap: float
    """On those days, no other sizes are cheaper by more than this share."""

    def __repr__(self) -> str:
        cost = self.outcome.lcoh_eur_per_mwh
        return f"<Design: {self.renewable_share:.1%} renewable at {cost:.1f} EUR/MWh>"

    @property
    def plant(self) -> Plant:
        return self.schedule.plant

    def plant_yaml(self) -> str:
        """The plant as the text of a plant file, without what its types and the catalogue fill."""
        plant, sizes = self.plant, self.plant.heat_mw()
        fields: dict[str, Any] = {"format": plant.format, "peak_mw": plant.peak_mw}
        fields["units"] = [_own(unit, sizes[unit.name]) for unit in plant.units]
        if plant.store:
            fields["store"] = _own(plant.store, plant.store_limits().capacity)
        text = yaml.safe_dump(fields, sort_keys=False, default_flow_style=None, allow_unicode=True)
        # A reader would warn that 1.947 may mean 1947.
        return self._caption() + re.sub(r"(?<=: )[1-9]\d{0,2}\.\d{3}(?=[,}\n])", r"\g<0>0", text)

    def _caption(self) -> str:
        """What it takes to get this design's figures from its plant file."""
        law, cost = self.schedule.rules, self.outcome.lcoh_eur_per_mwh
        lines = [f"{cost:.1f} EUR/MWh with {self.renewable_share:.1%} of renewable or waste heat."]
        if isinstance(law, Law) and not (law.bew_invest_share or law.bew_a):
            lines.append('Without BEW support: rule_changes "bew_invest_share: 0, bew_a: 0".')
        if self.fossil_eur_per_mwh:
            lines.append(
                f"Run as if fossil heat cost {self.fossil_eur_per_mwh:.0f} EUR/MWh more. "
                "At the least cost, share and cost can be lower."
            )
        return "".join(f"# {line}\n" for line in lines)


def _own(part: Any, size: float) -> dict[str, Any]:
    """The fields in which a unit or store differs from a bare one of its type and size."""
    fields = part.model_dump(exclude_none=True)
    if part.type is None:
        return fields
    key = part._sizes[0]
    usual = type(part)(type=part.type, **{key: size}).priced(size).model_dump()
    own = {name: value for name, value in fields.items() if name == key or value != usual[name]}
    return {"type": part.type} | own


def confirmed(programme: Programme, estimate: Estimate, share: float) -> Design:
    """The estimate's plant, corrected until a year of commitment meets the load and the share."""
    try:
        met = _corrected(programme, estimate, share)
    except (SolverError, UnmetLoadError):
        if not (met := _with_summer_unit(programme.site, estimate, share)):
            raise
    return _improved(programme.site, min(met, key=lambda design: design.outcome.lcoh_eur_per_mwh))


def _with_summer_unit(site: Site, estimate: Estimate, share: float) -> list[Design]:
    """Typical days do not see the loads below a large unit's minimum. A further unit takes them."""
    sizes = enlarged(site, estimate.sizes, site.fossil_limit_mwh(share))
    least_mw = max(sizes[name] * site.by_name[name].part.min_load for name in site.offers)
    price = max(estimate.fossil_eur_per_mwh, _SUMMER_EUR_PER_MWH) if share else 0.0
    designs, expected = [], (estimate.cost_eur / site.heat_mwh, estimate.gap)
    for name in site.offers:
        if (size := float(np.clip(least_mw, *site.ranges[name]))) > sizes[name]:
            with suppress(UnmetLoadError):
                designs.append(tried(site, {**sizes, name: size}, price, share, expected))
    return [design for design in designs if design.renewable_share >= share - _ROUNDING]


def _corrected(programme: Programme, estimate: Estimate, share: float) -> list[Design]:
    """The plants that met the share. What each year misses it by moves the next's limit."""
    site, allowed_mwh = programme.site, programme.site.fossil_limit_mwh(share)
    met: list[Design] = []
    store: Sizes = {}
    limit_mwh, reserve_mw, least_price = allowed_mwh, 0.0, 0.0
    for year in range(_MOST_YEARS):
        sizes = enlarged(site, {**estimate.sizes, **store}, allowed_mwh, reserve_mw)
        price = min(max(estimate.fossil_eur_per_mwh, least_price), _DEAREST_EUR_PER_MWH)
        expected = estimate.cost_eur / site.heat_mwh, estimate.gap
        try:
            design = tried(site, sizes, price and price + _TIE_EUR_PER_MWH, share, expected)
        except UnmetLoadError as error:
            if year == _MOST_YEARS - 1 and not met:
                raise
            if error.missing_mw.max() > 0:
                reserve_mw = 2 * reserve_mw + max(error.missing_mw.max(), 0.01 * site.peak_mw)
            elif not (store := _larger_store(site, sizes)):
                if met:
                    break
                raise
            continue
        spare = design.renewable_share - share
        if spare >= -_ROUNDING:
            met.append(design)
            if (spare - _AIM) * price < _CLOSE_EUR_PER_MWH or len(met) > 1:
                break
        elif year or not price:  # A lower limit alone has not helped, or will not.
            least_price = max(2 * price, 10.0) * (4 if share == 1 else 1)
            if share == 1:  # The limit can go no lower, so the units that count must grow.
                reserve_mw = 2 * reserve_mw + 0.01 * site.peak_mw
        limit_mwh = max(limit_mwh + (spare - _AIM) * site.heat_mwh, 0.0)
        estimate = programme.solve(limit_mwh, like=estimate)
    if not met:
        raise SolverError(
            f"no plant reached a renewable share of {share:.1%} in {_MOST_YEARS} years of "
            "commitment, with the units' minimum loads and times. Lower the share or a `min_load`, "
            "or add a store"
        )
    return met


def _improved(site: Site, best: Design) -> Design:
    """Where typical days were far off, as with many starts, each size moves while that pays."""
    open_parts = [n for n in (*site.stores, *site.offers) if not site.by_name[n].is_fixed]
    moves = [
        (name, factor)
        for name in open_parts
        if best.sizes[name]
        for factor in ((2.0, 0.6) if name in site.stores else (0.8, 1.25))
    ]
    for _ in range(_MOST_MOVES):
        cost, expected = best.outcome.lcoh_eur_per_mwh, (best.estimate_eur_per_mwh, best.gap)
        if not moves or cost - expected[0] < _FAR_OFF * abs(cost):
            break
        (name, factor), other = moves[0], best
        size = float(np.clip(factor * best.sizes[name], *site.ranges[name]))
        if size != best.sizes[name]:
            sizes, share = dict(best.sizes) | {name: size}, best.required_share
            with suppress(UnmetLoadError):
                other = tried(site, sizes, best.fossil_eur_per_mwh, share, expected)
        is_met = other.renewable_share >= best.required_share - _ROUNDING
        if is_met and other.outcome.lcoh_eur_per_mwh < cost:
            best, moves = other, [moves[0], *(move for move in moves if move[0] != name)]
        else:
            moves = moves[1:]
    return best


def tried(
    site: Site, sizes: Sizes, price: float, share: float, estimate: tuple[float, float]
) -> Design:
    """A year of commitment, with this shadow `price` on the heat that does not count."""
    in_whole_kw = {name: math.ceil(1000 * size - 1e-6) / 1000 for name, size in sizes.items()}
    sizes = {name: min(size, site.ranges[name].most) for name, size in in_whole_kw.items()}
    plant = site.plant(sizes)
    extra = {u.name: u.extra_eur_per_mwh + price * site.offers[u.name].fossil for u in plant.units}
    units = [unit.replace(extra_eur_per_mwh=extra[unit.name]) for unit in plant.units]
    schedule = replace(dispatch(plant.replace(units=units), site.series, site.law), plant=plant)
    reached, outcome = schedule.renewable_share(site.grid_share), evaluate(schedule)
    return Design(share, reached, pd.Series(sizes), schedule, outcome, price, *estimate)


def _larger_store(site: Site, sizes: Sizes) -> Sizes:
    """For hours below the units' minimum loads: twice the store, or the smallest of the list."""
    names = [name for name in site.stores if sizes[name]] or list(site.stores)
    if not names:
        return {}
    name = min(names, key=lambda name: site.capital_eur(name, site.ranges[name].least))
    least, most = site.ranges[name]
    return {name: min(max(2 * sizes[name], least), most)} if sizes[name] < most else {}
