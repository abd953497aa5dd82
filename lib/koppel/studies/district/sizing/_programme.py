"""The cheapest sizes on typical days, as one mixed-integer programme.

Only the choice of a piece of each cost curve, and of the grid fee's pair of prices, is integer.
Units run at any load and start for free; the commitment that follows knows better.
"""

from typing import NamedTuple

import numpy as np

from koppel._schema import Array
from koppel.solvers._sparse import Columns, Solution, Sparse, Terms, times
from koppel.studies.district.law import _acts as acts
from koppel.studies.district.sizing._candidates import Sizes
from koppel.studies.district.sizing._days import STEP_H, hardest, typical_days
from koppel.studies.district.sizing._site import Offer, Site

_PIECE_RATIO = 3.5  # of the sizes at the ends of a cost curve's piece
_MISS_EUR_PER_MWH = 1e4  # on load that is unmet, and on fossil heat beyond the limit
GAP = 5e-3
_STEEPER_EUR_PER_MWH = 30.0  # A shadow price that doubles and gains this calls for other choices.
_USUAL_POWER = 0.25  # of the heat, in a plant with a heat pump
_SPELLS_H = (1, 4, 12, 24, 48, 96, 168, 336)
_LINKED_DAYS = {"tank": 3, "pit": 7}


class Estimate(NamedTuple):
    sizes: Sizes
    cost_eur: float
    gap: float
    """On the typical days, no sizes are cheaper by more than this share."""
    fossil_eur_per_mwh: float
    """What the limit on fossil heat costs at the margin: its shadow price."""
    options: tuple[int, ...]


class _Size(NamedTuple):
    ends: Array
    cost_eur: Array
    chosen: Columns
    """Not built, or on one of the pieces."""
    on_piece: Columns
    whole: Columns


class Programme:
    """Built once for a site, and solved for any limit on the fossil heat."""

    def __init__(self, site: Site) -> None:
        self.site, self.days, self.model = site, typical_days(site), Sparse()
        self._steps = (len(self.days.weight), 24 // STEP_H)
        self._hours = STEP_H * self.days.weight[:, None, None]
        self._costs: Terms = []
        self._sizes = {name: self._add_size(name) for name in site.ranges}
        self._limit, self._pair = self.model.variables(), self.model.choice(2)
        self._build()

    def solve(self, fossil_mwh: float, like: Estimate | None = None) -> Estimate:
        """The cheapest sizes, or those near an earlier estimate if it can keep to the limit."""
        self.model.bound(self._limit, fossil_mwh, fossil_mwh)
        near = like and self.model.solve_near(like.options)
        if like and near and self._price(near) < 2 * like.fossil_eur_per_mwh + _STEEPER_EUR_PER_MWH:
            solution, gap = near, like.gap
        else:
            solution = self.model.solve(GAP, self._at_stake)
            gap = max(solution.cost - solution.bound, 0.0) / (abs(solution.cost) or 1.0)
        found = solution.values
        sizes = {
            name: float(np.clip(found[size.whole], *self.site.ranges[name]))
            * bool(found[size.chosen[0]] < 0.5)
            for name, size in self._sizes.items()
        }
        return Estimate(sizes, solution.cost, gap, self._price(solution), solution.options)

    def _price(self, solution: Solution) -> float:
        return max(0.0, -float(solution.reduced_costs[self._limit]))

    def _at_stake(self, found: Array) -> Array:
        """What each blend of pieces undercuts its cost curve by. The grid fee goes first."""
        stakes = []
        for ends, cost_eur, chosen, on_piece, whole in self._sizes.values():
            at_zero, slope = _lines(ends, cost_eur)
            blended = at_zero @ found[chosen[1:]] + slope @ found[on_piece]
            stakes.append(np.interp(found[whole], ends, cost_eur) - blended)
        return np.array([*stakes, np.inf])

    def _build(self) -> None:
        site, model = self.site, self.model
        heat, power = {}, {}
        for name, offer in site.offers.items():
            heat[name], power[name] = self._add_unit(name, offer)
        supply = [term for flow in heat.values() for term in flow]
        supply += [term for name in site.stores for term in self._add_store(name)]
        if len(site.stores) > 1:
            model.require([(1, self._sizes[name].chosen[1:]) for name in site.stores], high=1)
        unmet, beyond = model.variables(*self._steps, 1), model.variables()
        load = self.days.typical(site.load_mw)
        model.require([*supply, (1, unmet)], load, load, rows=self._steps)
        fossil = [t for name in heat for t in times(site.offers[name].fossil, heat[name])]
        model.require([*self._year(fossil), (-1, self._limit), (-1, beyond)], high=0)
        self._add_cold_spells(beyond)
        self._add_grid_and_support(heat, power)
        missed = times(_MISS_EUR_PER_MWH, [(2 * self._hours, unmet), (1, beyond)])
        model.minimise(self._costs + missed)

    def _add_size(self, name: str) -> _Size:
        """One piece of the cost curve, or none: cost = c·z + m·x with x_low·z ≤ x ≤ x_high·z."""
        model, ends = self.model, self._piece_ends(name)
        cost = np.array([self.site.capital_eur(name, size) for size in ends])
        (at_zero, slope), chosen = _lines(ends, cost), model.choice(len(ends))
        size, whole = model.variables(len(slope)), model.variables()
        model.require([(1, size), (-ends[:-1], chosen[1:])], low=0, rows=size.shape)
        model.require([(1, size), (-ends[1:], chosen[1:])], high=0, rows=size.shape)
        model.require([(1, size), (-1, whole)], 0, 0)
        model.require([(1, chosen[0])], high=not self.site.by_name[name].is_fixed)
        self._costs += [(at_zero, chosen[1:]), (slope, size)]
        return _Size(ends, cost, chosen, size, whole)

    def _piece_ends(self, name: str) -> Array:
        """A CHP unit's curve also breaks where its bonus jumps."""
        least, most = self.site.ranges[name]
        count = max(int(np.ceil(np.log(most / least) / np.log(_PIECE_RATIO))), 1)
        jumps = [mw for mw in self.site.bonus_steps_mw(name) if least < mw < most]
        return np.sort([*np.geomspace(least, most, count + 1), *jumps])

    def _add_unit(self, name: str, offer: Offer) -> tuple[Terms, Terms]:
        """The MW that run at each corner add up to no more than the size. Gives heat and power."""
        running = self.model.variables(*self._steps, offer.heat.shape[1])
        self.model.require([(1, running), (-1, self._sizes[name].whole)], high=0, rows=self._steps)
        heat, power, cost = (
            [(self.days.typical(hourly), running)]
            for hourly in (offer.heat, offer.power, offer.cost)
        )
        self._costs += self._year(cost)
        if self.site.electric_share(name):
            self._add_bonus(name, heat)
        return heat, power

    def _add_bonus(self, name: str, heat: Terms) -> None:
        """The rate of the piece's largest plant, on the full-load hours that a year can be paid."""
        law, electric, size = self.site.law, self.site.electric_share(name), self._sizes[name]
        chp_mw = electric * size.ends[1:] + self.site.other_chp_mw(name)
        most_h = np.array([acts.yearly_bonus_hours(law, mw).mean() for mw in chp_mw])
        eur_per_mw = [
            acts.bonus(law, mw) * acts.weights(law) @ acts.bonus_hours(law, hours, mw)
            for mw, hours in zip(chp_mw, most_h, strict=True)
        ]
        rates = electric * np.array(eur_per_mw) / np.maximum(most_h, 1.0)
        paid = self.model.variables(len(rates))
        self.model.require([(1, paid), (-most_h, size.on_piece)], high=0, rows=paid.shape)
        self.model.require([(-1, paid), *self._year(heat)], low=0)
        self._costs.append((-rates, paid))

    def _add_store(self, name: str) -> Terms:
        """The content is that at a day's start plus its kind's swing (Kotzur et al. 2018)."""
        model, store, steps = self.model, self.site.stores[name], self._steps
        capacity = self._sizes[name].whole
        into, out = (model.variables(*steps, high=store.max_flow) for _ in range(2))
        level, (lead, span) = model.variables(*steps), model.variables(2, steps[0])
        levels = np.c_[lead, level]
        gain = [(STEP_H * store.efficiency, into), (-STEP_H / store.efficiency, out)]
        model.require([*gain, (1, levels[:, :-1]), (-1, level)], 0, 0, rows=steps)
        model.require([(1, levels), (-1, span[:, None])], high=0, rows=levels.shape)
        model.require([(1, span), (-1, capacity)], high=0, rows=span.shape)

        # The content is followed through the year, and held to its limits every few days.
        days = _LINKED_DAYS["pit" if store.window else "tank"]
        count = len(self.days.kind) // days
        kinds = self.days.kind[: count * days].reshape(count, days)
        content, first, kept = model.variables(count + 1), kinds[:, 0], store.kept ** (24 * days)
        change = [(1, level[kinds, -1]), (-1, lead[kinds])]
        model.require([(kept, content[:-1]), *change, (-1, content[1:])], 0, 0, rows=(count,))
        lowest: Terms = [(1, content[:-1]), (-1, lead[first])]
        model.require(lowest, low=0, rows=(count,))
        model.require([*lowest, (1, span[first]), (-1, capacity)], high=0, rows=(count,))
        at_new_year = (-store.start / store.capacity, capacity)
        model.require([(1, content[[0, -1]]), at_new_year], 0, [0, np.inf], rows=(2,))
        return [(1, out), (-1, into)]

    def _add_cold_spells(self, beyond: Columns) -> None:
        """In the real year's hardest hours and weeks, units and a full store must cover the load.

        So must the units that count in full, but for the fossil heat that the limit allows.
        """
        site, model, sizes = self.site, self.model, self._sizes
        least_fossil = min((o.fossil for o in site.offers.values() if o.fossil), default=1.0)
        for hours in _SPELLS_H:
            load = _sums(site.load_mw, hours)
            most = {name: _sums(offer.most, hours) for name, offer in site.offers.items()}
            starts = hardest(load, most.values())
            stored = model.variables(len(site.stores))
            for (name, store), mwh in zip(site.stores.items(), stored, strict=True):
                model.require([(store.efficiency, sizes[name].whole), (-1, mwh)], low=0)
                model.require([(hours * store.max_flow, sizes[name].chosen[1:]), (-1, mwh)], low=0)
            made = {name: (mwh[starts], sizes[name].whole) for name, mwh in most.items()}
            counting = [term for name, term in made.items() if not site.offers[name].fossil]
            allowed: Terms = [(1 / least_fossil, self._limit), (1 / least_fossil, beyond)]
            for terms in ([*made.values()], [*counting, *allowed]):
                model.require([*terms, (1, stored[None])], load[starts], rows=(len(starts),))

    def _add_grid_and_support(self, heat: dict[str, Terms], power: dict[str, Terms]) -> None:
        """The grid fee by the pair for its hours of use, and BEW's support within its cap."""
        model, law, offers = self.model, self.site.law, self.site.offers
        drawing = [name for name, offer in offers.items() if offer.power.min() < 0]
        drawn = [term for name in drawing for term in times(-1, power[name])]
        most_mw = sum(-offers[name].power.min() * self.site.ranges[name].most for name in drawing)
        peak, mwh = model.variables(2, 2)  # each for short and for long use
        model.require([*drawn, (-1, peak[0]), (-1, peak[1])], high=0, rows=self._steps)
        model.require([*self._year(drawn), (-1, mwh)], 0, 0)
        model.require([(1, peak), (-most_mw, self._pair)], high=0, rows=(2,))
        most_h = np.array([law.grid_split_h, len(self.site.load_mw)])
        model.require([(1, mwh), (-most_h, peak)], high=0, rows=(2,))
        pairs = [acts.grid_prices(law, long_use=long) for long in (False, True)]
        per_mwh, per_mw = np.transpose(pairs)
        # The levy on a year's first power: long use pays it about in full, short use by the MWh.
        first_eur = acts.first_power_eur(law, _USUAL_POWER * self.site.heat_mwh)
        fee: Terms = [(per_mwh, mwh), (per_mw, peak), (first_eur, self._pair[1])]
        fee.append((acts.first_power_eur(law, 1), mwh[0]))
        self._costs += fee

        own_fees = model.variables(len(offers))
        model.require([*fee, (-1, own_fees)], low=0)
        for (name, offer), own_fee in zip(offers.items(), own_fees, strict=True):
            support, from_source = model.variables(), self._year(heat[name] + power[name])
            if not offer.support_eur_per_mwh:
                continue
            model.require([*times(offer.support_eur_per_mwh, from_source), (-1, support)], low=0)
            if name in drawing:
                price = self.days.typical(offer.power_eur_per_mwh)[..., None]
                paid = [*self._year(times(-price, power[name])), (1, own_fee)]
                model.require([*times(law.bew_power_cost_share, paid), (-1, support)], low=0)
            self._costs.append((-acts.supported_share(law), support))

    def _year(self, flow: Terms) -> Terms:
        return times(self._hours, flow)


def _lines(ends: Array, cost: Array) -> tuple[Array, Array]:
    """Each piece's cost at size zero, and its slope."""
    slope = np.diff(cost) / np.maximum(np.diff(ends), 1e-9)
    return cost[:-1] - slope * ends[:-1], slope


def _sums(hourly: Array, hours: int) -> Array:
    return np.convolve(hourly, np.ones(hours), "valid")
