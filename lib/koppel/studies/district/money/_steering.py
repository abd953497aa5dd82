"""Yearly rules as hourly prices, by which an hour-by-hour dispatch can follow them.

The bonus, the grid fee and the support's cap are each linear in pieces. The dispatch sees one piece
of each; the schedule that results shows whether those were the right ones.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._schema import Array
from koppel.models.chp_field import Corners
from koppel.studies.district.law import _acts as acts
from koppel.studies.district.law._rules import Law
from koppel.studies.district.money._account import Account, Settlement, flows_of
from koppel.studies.district.money._peak import BARRED_EUR_PER_MWH, PowerDemand
from koppel.studies.district.operation._schedule import Schedule
from koppel.studies.district.operation._setup import Setup

_MOST_RUNS = 3
_CLOSE_EUR_PER_MWH = 0.02  # of heat: what another run for the bonus must be able to gain
_SHARES = np.linspace(0, 1, 21)


class Pieces(NamedTuple):
    """What one more MWh earns or costs under each yearly rule."""

    bonus_share: float
    """Of the bonus's rate."""
    supported_share: float
    capped: frozenset[str]
    long_use: bool
    first_power: bool
    peak_mw: float = np.inf
    """A limit on the power drawn."""


def steered(account: Account, pieces: Pieces, on_power: Array | float = 0.0) -> Setup:
    """The account's setup with those prices, and with `on_power` €/MWh on all power bought."""
    setup, law, steering = account.setup, account.law, {}
    fee, room_mw = _fee(law, pieces), np.full(len(setup.series), pieces.peak_mw)
    bonus = pieces.bonus_share * account.bonus_eur_per_mwh * account.has_bonus
    for unit in [*account.electric, *(u for u in setup.plant.units if u not in account.electric)]:
        (power, heat), most_mw = np.zeros((2, len(setup.series))), room_mw
        if unit in account.electric:
            least_mw, full_mw = -setup.corners(unit).power.T
            power += fee + on_power + (most_mw < least_mw) * BARRED_EUR_PER_MWH
            room_mw = np.where(most_mw < least_mw, most_mw, np.maximum(most_mw - full_mw, 0))
        if unit.name in pieces.capped:
            paid = pieces.supported_share * law.bew_power_cost_share
            power -= paid * (setup.power_eur_per_mwh(unit) + fee)
        else:
            support = pieces.supported_share * account.support_eur_per_mwh(unit)
            power, heat = power + support, heat - support
        if unit.kind == "chp" and unit.most_flue_loss == unit.least_flue_loss:
            power -= bonus
        elif unit.kind == "chp":  # It can throw heat away, which must earn nothing.
            heat -= bonus * account.power_to_heat(unit)
        columns = {"power": power, "heat": heat, "most_mw": most_mw}
        steering[unit.name] = pd.DataFrame(columns, setup.series.index)
    return replace(setup, steering=steering)


def cheapest(account: Account, solve: Callable[[Setup], Schedule]) -> tuple[Setup, Schedule]:
    """The best of up to three schedules, and of one more with a lower peak."""
    close_eur = _CLOSE_EUR_PER_MWH * account.repeats * account.setup["heat_mw"].sum()
    tried: list[tuple[float, Pieces, Setup, Schedule]] = []

    def run(pieces: Pieces) -> Settlement:
        schedule = solve(setup := steered(account, pieces))
        tried.append((account.cost_eur(schedule), pieces, setup, schedule))
        return account.settle(flows_of(schedule))

    # A first guess: the heat pumps carry the base load, and electrode boilers stand still.
    boilers = {unit.name for unit in account.electric} - account.scop.keys()
    idle = Corners(*np.zeros((3, len(account.setup.series))))
    guess = {**account.base_load, **dict.fromkeys(boilers, idle)}
    pieces, responses = _pieces(account, account.settle(guess), 0.0), {}
    while len(tried) < _MOST_RUNS and all(pieces != one[1] for one in tried):
        year, share = run(pieces), pieces.bonus_share
        responses[share] = year.bonus_full_load_h
        if _bonus_slack_eur(account, share, share, year.bonus_full_load_h) > close_eur:
            share = _next_share(account, responses)
        pieces = _pieces(account, year, share)

    _, pieces, setup, best = min(tried, key=lambda one: one[0])
    for store_mw in dict.fromkeys([_lasting_store_mw(setup), 0.0]):
        with suppress(InputError):  # The load may need that power after all.
            if lower := _with_lower_peak(account, pieces, setup, best, store_mw, close_eur):
                run(lower)
            break
    return min(tried, key=lambda one: one[0])[2:]


def most_saving_eur(
    account: Account, schedule: Schedule, solve: Callable[[Setup], Schedule]
) -> float:
    """What a plan for each single year, with the yearly rules exact, could save at most, a year.

    Each rule is replaced by hourly prices that never cost more than it does (Lagrangian
    relaxation). The cheapest schedules at those prices, for the years with and without operating
    support and for each pair of grid fees, then cost no more than any true plan.
    """
    law, flows = account.law, flows_of(schedule)
    year, early = account.settle(flows), acts.supported_share(law)
    shares = min(
        ((first, later) for first in _SHARES for later in _SHARES),
        key=lambda pair: _bonus_slack_eur(account, pair[0], pair[1], year.bonus_full_load_h),
    )
    is_supported = any(account.support_eur_per_mwh(unit) for unit in schedule.plant.units)
    most_mwh = -account.repeats * sum(
        account.setup.corners(unit).power.min(axis=1).sum() for unit in account.electric
    )
    pairs = (False, True) if account.electric and acts.grid_fee_eur(law, 1, 1) else (False,)
    known: dict[Pieces, float] = {}

    def least_eur(pieces: Pieces) -> float:
        if pieces not in known:
            # The peak is no lower than any weighted mean, and the first power's levy is concave.
            borne = 1 - _refunded(account, pieces)
            per_mwh = borne * acts.first_power_eur(law, most_mwh) / (most_mwh or 1.0)
            per_mw = borne * acts.grid_prices(law, long_use=pieces.long_use)[1]
            relaxed = solve(setup := steered(account, pieces, per_mwh))
            if per_mw and account.settle(free := flows_of(relaxed)).peak_mw:
                demand = PowerDemand(account, setup, free, _lasting_store_mw(setup))
                shares = demand.shares(per_mw)
                on_peak = np.minimum(per_mw * shares / account.repeats, BARRED_EUR_PER_MWH)
                relaxed = solve(steered(account, pieces, per_mwh + on_peak))
            known[pieces] = account.repeats * relaxed.cost_eur
        return known[pieces]

    least = -_bonus_rest_eur(account, *shares)
    for weight, share, supported in ((early, shares[0], is_supported), (1 - early, shares[1], 0)):
        if weight > 1e-12:
            phase = (float(share), float(supported), year.capped)
            least += weight * min(least_eur(Pieces(*phase, long, False)) for long in pairs)
    return max(account.cost_eur(schedule) - least, 0.0)


def _pieces(account: Account, year: Settlement, bonus_share: float) -> Pieces:
    law = account.law
    has_fees = bool(account.electric) and law.levies_eur_per_mwh is None
    return Pieces(
        bonus_share,
        acts.supported_share(law),
        year.capped,
        has_fees and acts.is_long_use(law, year.bought_mwh, year.peak_mw),
        has_fees and year.bought_mwh < law.special_levy_first_mwh,
    )


def _refunded(account: Account, pieces: Pieces) -> float:
    """The most of the connection's charges that operating support pays back."""
    return bool(pieces.capped) * pieces.supported_share * account.law.bew_power_cost_share


def _with_lower_peak(
    account: Account,
    pieces: Pieces,
    setup: Setup,
    schedule: Schedule,
    store_mw: float,
    least_gain_eur: float,
) -> Pieces | None:
    """The limit on the power drawn that promises to save most, if one promises enough."""
    law, year = account.law, account.settle(flows := flows_of(schedule))
    if not (year.peak_mw and acts.grid_fee_eur(law, 0, 1)):
        return None
    demand, steered_fee = PowerDemand(account, setup, flows, store_mw), _fee(law, pieces)
    costs = {}
    for level_mw in demand.levels_mw:
        cut_mwh, lost_eur = demand.cut(level_mw)
        mwh = max(year.bought_mwh - cut_mwh, 0.0)
        fees = acts.grid_fee_eur(law, mwh, level_mw) + acts.first_power_eur(law, mwh)
        fees -= steered_fee * mwh
        costs[float(level_mw), mwh] = lost_eur + (1 - _refunded(account, pieces)) * fees
    level_mw, mwh = best = min(costs, key=costs.__getitem__)
    if [*costs.values()][-1] - costs[best] <= least_gain_eur:
        return None
    after = year._replace(bought_mwh=mwh, peak_mw=level_mw)
    return _pieces(account, after, pieces.bonus_share)._replace(peak_mw=level_mw)


def _lasting_store_mw(setup: Setup) -> float:
    """What the store can give for a whole day."""
    store = setup.plant.store_limits()
    return min(store.max_flow, store.capacity / 24)


def _fee(law: Law, pieces: Pieces) -> float:
    per_mwh, _ = acts.grid_prices(law, long_use=pieces.long_use)
    return per_mwh + pieces.first_power * acts.first_power_eur(law, 1)


def _next_share(account: Account, responses: dict[float, float]) -> float:
    """The share of the bonus that is worth the hours that it causes, by the runs so far."""
    shares = sorted(responses)
    hours = np.interp(_SHARES, shares, [responses[share] for share in shares])
    slack = [_bonus_slack_eur(account, s, s, h) for s, h in zip(_SHARES, hours, strict=True)]
    return float(_SHARES[np.argmin(slack)])


def _by_year(account: Account, first: float, later: float) -> Array:
    return np.where(np.arange(account.law.life_a) < account.law.bew_a, first, later)


def _bonus_rest_eur(account: Account, first: float, later: float) -> float:
    """The most that the bonus can pay beyond these shares of it on every hour: a knapsack."""
    law = account.law
    worth = acts.weights(law) * (1 - _by_year(account, first, later))
    order = np.argsort(-worth, kind="stable")
    most_h = acts.yearly_bonus_hours(law, account.rating_mw)
    used = np.minimum(most_h[order].cumsum(), law.bonus_life_h)
    paid_h = worth[order] @ np.diff(used, prepend=0.0)
    return float(account.bonus_eur_per_mwh * account.chp_mw * paid_h)


def _bonus_slack_eur(account: Account, first: float, later: float, full_load_h: float) -> float:
    """By how much those shares and the rest overrate the bonus; zero where they are its slope."""
    share = acts.weights(account.law) @ _by_year(account, first, later)
    linear = share * account.bonus_eur_per_mwh * account.chp_mw * full_load_h
    return float(linear + _bonus_rest_eur(account, first, later) - account.bonus_eur(full_load_h))
