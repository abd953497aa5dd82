"""Up to which level power from the grid is worth the charge on the year's peak: an estimate."""

import numpy as np

from koppel._schema import Array
from koppel.studies.district.money._account import Account, Flows
from koppel.studies.district.operation._setup import Setup

BARRED_EUR_PER_MWH = 5000.0
"""Dearer than any other unit, and cheaper than the solvers' price of unmet load."""
_NEEDED_EUR_PER_MWH = 1e6  # the worth of heat that no other unit could give
_LEVELS = 200


class PowerDemand:
    """In each hour, the power that the electric units draw in `flows`, and what each MWh saves.

    Their heat is taken to displace that of the other units, in the order of their costs. Where
    those fall short, the store gives `store_mw` more, at the cost of the dearest unit.
    """

    def __init__(self, account: Account, steered: Setup, flows: Flows, store_mw: float) -> None:
        self._account = account
        others = [unit for unit in steered.plant.units if unit not in account.electric]
        full = {unit.name: account.setup.full_load(unit) for unit in steered.plant.units}
        per_heat = {
            unit.name: steered.cost_eur(unit, full[unit.name])
            / np.maximum(full[unit.name].heat, 1e-12)
            for unit in steered.plant.units
        }
        ones = np.ones(len(steered.series))
        last = [np.max(list(per_heat.values()), axis=0), _NEEDED_EUR_PER_MWH * ones]
        cost = np.array([*(per_heat[u.name] for u in others), *last])
        room = np.array([*(full[u.name].heat for u in others), store_mw * ones, np.inf * ones])
        reach = np.take_along_axis(room, cost.argsort(axis=0), 0).cumsum(axis=0)
        cost, edges = np.sort(cost, axis=0)[::-1], np.vstack([reach[::-1], -np.inf * ones])

        # One step for each electric unit and each unit that it displaces, the dearest first.
        left, widths, savings = steered["heat_mw"], list[Array](), list[Array]()
        for unit in account.electric:
            own, (_, power, heat) = flows[unit.name], full[unit.name]
            displaced = -np.diff(np.clip(edges, left - own.heat, left), axis=0)
            widths.extend(displaced * -own.power / np.maximum(own.heat, 1e-12))
            cop = heat / np.maximum(-power, 1e-12)
            savings.extend(np.maximum(cost - per_heat[unit.name], 0) * cop)
            left = left - own.heat
        self._top, self._saving = np.cumsum(widths, axis=0), np.array(savings)
        self._width = np.array(widths)
        self.levels_mw = np.linspace(0, self._top.max(), _LEVELS + 1)

    def cut(self, level_mw: float) -> tuple[float, float]:
        """The MWh a year above this level, and the € that they save."""
        above = self._account.repeats * np.clip(self._top - level_mw, 0, self._width)
        return float(above.sum()), float((above * self._saving).sum())

    def shares(self, eur_per_mw: float) -> Array:
        """Each hour's share of the peak charge: by what it saves at the level that is worth it."""
        for level_mw in self.levels_mw[-2::-1]:
            at_level = (self._top > level_mw) & (self._top - self._width <= level_mw)
            saving = np.minimum((self._saving * at_level).sum(axis=0), BARRED_EUR_PER_MWH)
            if self._account.repeats * saving.sum() >= eur_per_mw:
                break
        return saving / saving.sum() if saving.any() else np.full(len(saving), 1 / len(saving))
