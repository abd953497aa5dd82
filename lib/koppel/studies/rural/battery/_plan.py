"""The best battery under foresight: an exact dispatch for each trial, and cutting planes between.

A trial is a capacity and a limit on each year's import. As its power rises from the lowest, the
battery first gives less to the load, or takes more of the PV surplus: the `own` stretch. Then it
charges from the grid. It never feeds in, and one power per step leaves no room for burning energy.
"""

from typing import NamedTuple

import numpy as np

from koppel._schema import Array
from koppel.solvers._cutting_planes import Cut, minimise
from koppel.solvers._store_path import StepCosts, StorePath, cheapest_path
from koppel.studies.rural.battery._site import Site

_GAP = 1e-8
_NEAR = 1.5  # sizes up to this multiple of the chosen one get the tighter of two bounds


class Prices(NamedTuple):
    """What a kWh more at the terminals costs in each stretch, such that the cost is convex."""

    own: Array
    grid: Array


class Plan(NamedTuple):
    battery_kwh: float
    battery_kw: Array
    """Positive while charging."""
    content_kwh: Array
    least_eur: float
    """At the plan's prices, no size that was allowed costs less a year."""


def cautious_prices(site: Site) -> Prices:
    """The tariff's prices, made worse for the battery in the steps where they are not convex.

    Where buying is cheaper than selling, charging beyond the surplus counts at the feed-in price.
    Where buying earns money, discharging forgoes that and the losses too, so cycling gains nothing.
    """
    round_trip = site.terms.charge_efficiency * site.terms.discharge_efficiency
    surplus = site.residual_kw < 0
    return Prices(
        own=np.where(surplus, site.sell, np.minimum(site.buy, site.buy / round_trip)),
        grid=np.where(surplus, np.maximum(site.buy, site.sell), site.buy),
    )


def least_cost(site: Site, plan: Plan, low_kwh: float, high_kwh: float) -> float:
    """A year's cost that no size in the range undercuts, however it is run under the tariff."""
    prices = cautious_prices(site)
    if not ((prices.grid > site.buy) | (prices.own < site.buy) & (site.residual_kw > 0)).any():
        return plan.least_eur
    near_kwh = min(max(_NEAR * plan.battery_kwh, np.abs(site.residual_kw).mean()), high_kwh)
    ranges = [(low_kwh, near_kwh), *[(near_kwh, high_kwh)] * bool(near_kwh < high_kwh)]
    return min(_hopeful_cost(site, prices, *sizes) for sizes in ranges)


def _hopeful_cost(site: Site, cautious: Prices, low_kwh: float, high_kwh: float) -> float:
    """The optimum with each concave step's cost replaced by a straight line below it."""
    most_kw = high_kwh * site.terms.battery_kw_per_kwh
    surplus_kw = np.clip(-site.residual_kw, 0, most_kw)
    chord = site.buy + (site.sell - site.buy) * surplus_kw / (most_kw or 1.0)
    hopeful = Prices(*(np.where(cautious.grid > site.buy, chord, price) for price in cautious))
    overstated = float((site.buy - cautious.own) @ np.clip(site.residual_kw, 0, most_kw))
    return best_plan(site, hopeful, low_kwh, high_kwh).least_eur - site.annual_h * overstated


def best_plan(site: Site, prices: Prices, low_kwh: float, high_kwh: float) -> Plan:
    trials, peaks_kw = _Trials(site, prices), site.peaks_kw(site.residual_kw)
    scale_kw = float(np.abs(site.residual_kw).max()) or 1.0
    best = minimise(
        trials.cut,
        start=[0.5 * scale_kw, *0.9 * peaks_kw],
        reach=[0.5 * scale_kw, *np.full(len(peaks_kw), 0.25 * scale_kw)],
        low=[low_kwh, *0 * peaks_kw],
        high=[high_kwh, *np.full(len(peaks_kw), np.inf if trials.fine else 0.0)],
        gap=_GAP,
    )
    path, _ = trials.dispatch(best.sizes)
    gain = np.where(path.change > 0, site.terms.charge_efficiency, trials.own_gain)
    battery_kw = np.maximum(path.change / gain / site.step_h, -trials.deficit_kw)
    least_eur = best.cost - best.gap * abs(best.cost)
    return Plan(float(best.sizes[0]), battery_kw, path.content, least_eur)


class _Trials:
    """Dispatches at one set of sizes after another: the capacity, then each year's limit."""

    def __init__(self, site: Site, prices: Prices) -> None:
        self.site, self.prices, terms = site, prices, site.terms
        self.deficit_kw = np.maximum(site.residual_kw, 0)
        self.surplus_kw = np.maximum(-site.residual_kw, 0)
        self.year_steps = np.diff(site.year_starts, append=len(site.buy))
        per_kw = terms.peak_charge_eur_per_kw / len(site.year_starts)
        per_kwh = site.annuity_eur_per_kwh + site.upkeep_eur_per_kwh
        self.per_size = np.array([per_kwh, *np.full(len(site.year_starts), per_kw)])
        # Passing the limit in one step alone is dearer than raising it, so the optimum never does.
        self.fine = 2 * per_kw / site.annual_h
        self.idle_eur = site.annual_h * (site.buy @ self.deficit_kw - site.sell @ self.surplus_kw)
        # Content per kWh at the terminals.
        self.own_gain = np.where(
            self.surplus_kw > 0, terms.charge_efficiency, 1 / terms.discharge_efficiency
        )
        self.gains = np.column_stack(
            [self.own_gain] * 2 + [np.full(len(site.buy), terms.charge_efficiency)] * 2
        )
        fined = [prices.own, prices.own + self.fine, prices.grid, prices.grid + self.fine]
        self.slopes = np.column_stack(fined) / self.gains

    def dispatch(self, sizes: Array) -> tuple[StorePath, float]:
        """The path, and what it adds to a year's cost of energy and fines."""
        site, (power_kw, room_kw) = self.site, self._limits(sizes)
        lowest_kw = -np.minimum(self.deficit_kw, power_kw)
        turn_kw = np.minimum(self.surplus_kw, power_kw)
        # Each stretch lies first below the limit, then above it.
        own_kw, grid_kw = np.clip(room_kw, lowest_kw, turn_kw), np.clip(room_kw, turn_kw, power_kw)
        widths_kw = [own_kw - lowest_kw, turn_kw - own_kw, grid_kw - turn_kw, power_kw - grid_kw]
        widths = np.column_stack(widths_kw) * self.gains * site.step_h
        least = lowest_kw * self.own_gain * site.step_h
        path = cheapest_path(StepCosts(least, widths, self.slopes), 0.0, sizes[0])
        at_lowest = self.prices.own @ lowest_kw + self.fine * (lowest_kw - room_kw).clip(0).sum()
        return path, site.annual_h * (at_lowest + path.cost / site.step_h)

    def cut(self, sizes: Array) -> Cut:
        """The plane comes from the Lagrangian, so it lies below the cost whatever the duals are."""
        site, terms, (power_kw, room_kw) = self.site, self.site.terms, self._limits(sizes)
        path, flows_eur = self.dispatch(sizes)
        # What a kWh more at the terminals costs, net of the content that it brings.
        own = self.prices.own - path.value * self.own_gain
        grid = self.prices.grid - path.value * terms.charge_efficiency
        # The limit's dual is the toll at which the battery would just keep to it.
        toll = np.clip(np.where(room_kw < 0, -own, -grid), 0, self.fine) * (room_kw < power_kw)
        toll[room_kw < -power_kw] = self.fine
        own_profit = np.maximum(np.where(self.surplus_kw > 0, -1, 1) * (own + toll), 0)
        grid_profit = np.maximum(-grid - toll, 0)
        # The own stretch ends at the battery's power, or else at the load or the surplus.
        own_kw = self.deficit_kw + self.surplus_kw
        is_weak = power_kw < own_kw
        per_kw = own_profit @ is_weak + grid_profit @ (power_kw >= self.surplus_kw)
        fixed = (
            toll @ site.residual_kw
            - own_profit @ (own_kw * ~is_weak)
            + grid_profit @ (self.surplus_kw * (power_kw >= self.surplus_kw))
        )
        per_room_kwh = np.maximum(np.roll(path.value, -1) - path.value, 0).sum() / site.step_h
        per_kwh = per_kw * terms.battery_kw_per_kwh + per_room_kwh
        profits = np.array([per_kwh, *np.add.reduceat(toll, site.year_starts)])
        return Cut(
            cost=self.idle_eur + self.per_size @ sizes + flows_eur,
            offset=self.idle_eur + site.annual_h * fixed,
            slope=self.per_size - site.annual_h * profits,
        )

    def _limits(self, sizes: Array) -> tuple[float, Array]:
        """The battery's power, and the power at which the import reaches the year's limit."""
        room_kw = np.repeat(sizes[1:], self.year_steps) - self.site.residual_kw
        return sizes[0] * self.site.terms.battery_kw_per_kwh, room_kw
