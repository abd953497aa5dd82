"""A search for the cheapest mixes that meet limits on CO2, under several sets of prices."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._schema import Array
from koppel.data.parameters import read_values
from koppel.studies.stock import costs
from koppel.studies.stock.feed_in import FeedIn
from koppel.studies.stock.mix import SYSTEMS, Mix

__all__ = ["Case", "search", "standard_cases"]

_GIVEN = read_values("stock/pathways")
_SHARE_STEP = 0.05
# The step and the largest value of each choice. A point counts steps.
_GRID = {
    "refurbished": (0.05, 1),
    "heat_recovery": (0.1, 1),
    "water_store": (0.5, 6),
    "collector": (0.25, 1),
    "wind_twh": (5, 900),
    "pv_twh": (5, 300),
    "battery_gwh": (10, 600),
    "combined_cycle_gw": (1, 30),
    "wood_plant_gw": (0.5, 15),
    **dict.fromkeys(SYSTEMS, (_SHARE_STEP, 1)),
    "network": (_SHARE_STEP, _GIVEN["most_network_share"]),
}
_NAMES, _STEPS = list(_GRID), np.array([step for step, _ in _GRID.values()])
_MOST = np.array([round(most / step) for step, most in _GRID.values()])
_FIRST_SHARE, _WIND = len(_GRID) - len(SYSTEMS), _NAMES.index("wind_twh")
_BRINGS_LESS_AND_LESS = np.array([n.endswith(("store", "_twh", "_gwh", "_gw")) for n in _GRID])
_LEAST_RUNS, _REFIT_EVERY = 40, 10


class Case(NamedTuple):
    """Prices, and limits on the resources."""

    prices: pd.Series
    """From `costs.annual_prices`."""
    wood_twh: float = _GIVEN["wood_twh"]
    wind_twh: float = np.inf

    def cost(self, runs: pd.DataFrame) -> pd.Series:
        """€ a year of each run."""
        return runs[self.prices.index] @ self.prices

    def allowed(self, runs: pd.DataFrame, co2_mt: float = np.inf) -> pd.DataFrame:
        limits = {"co2_mt": co2_mt, "wood_twh": self.wood_twh, "wind_twh": self.wind_twh}
        return runs[(runs[list(limits)] <= pd.Series(limits)).all(axis="columns")]

    def cheapest(self, runs: pd.DataFrame, co2_mt: float) -> Any:
        """The label of the cheapest run within all limits, or None if there is none."""
        allowed = self.allowed(runs, co2_mt)
        return self.cost(allowed).idxmin() if len(allowed) else None


def standard_cases(
    wood_twh: float = _GIVEN["wood_twh"], interest: float = _GIVEN["interest"]
) -> dict[str, Case]:
    """The central case first; then each group of prices at either end, and two scarcities."""
    if not wood_twh >= 0:
        raise InputError(f"wood_twh: must be 0 or more, not {wood_twh}")
    central = Case(costs.annual_prices(interest=interest), wood_twh)
    ends = {
        f"{group} {word}": central._replace(prices=costs.annual_prices({group: end}, interest))
        for group in costs.GROUPS
        for word, end in (("low", -1), ("high", 1))
    }
    scarce = {
        "No wood": central._replace(wood_twh=0),
        f"Wind up to {_GIVEN['scarce_wind_twh']:g} TWh": central._replace(
            wind_twh=_GIVEN["scarce_wind_twh"]
        ),
    }
    return {"Central": central} | ends | scarce


def search(
    limits_mt: Sequence[float],
    cases: Mapping[str, Case],
    count: int,
    *,
    feed_in: FeedIn | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """`count` different mixes, each run for a year: its choices, and what `Mix.evaluate` gives.

    The first fifth are drawn at random. Each later one is the most promising for one limit and one
    case, by a smooth fit through the runs so far. The fit only proposes: every figure returned is
    simulated. `attrs["largest"]` says how far each choice could go.
    """
    if count < _LEAST_RUNS:
        raise InputError(f"runs: needs at least {_LEAST_RUNS}, not {count}")
    rng, priced = np.random.default_rng(seed), list(cases.values())
    columns = ["co2_mt", "wood_twh", *priced[0].prices.index]
    points, rows, figures = list[np.ndarray](), list[dict[str, float]](), list[list[float]]()
    drawn = max(count // 5, _LEAST_RUNS - _REFIT_EVERY)
    while len(rows) < count:
        if (turn := len(rows) - drawn) < 0:
            candidates = _random_points(rng, 20)
        else:
            if turn % _REFIT_EVERY == 0:
                guess = _fit(np.array(points), np.array(figures))
            merit = _turn(turn, limits_mt, priced, rng)
            start = points[np.argmin(merit(np.array(points), np.array(figures)))]
            candidates = _improved(start, merit, guess, rng)
        tried = {point.tobytes() for point in points}
        point = next((one for one in candidates if one.tobytes() not in tried), None)
        points.append(_random_points(rng, 1)[0] if point is None else point)
        mix = Mix(**dict(zip(_NAMES, (points[-1] * _STEPS).round(9).tolist(), strict=True)))
        rows.append(dict(mix) | mix.evaluate(feed_in))
        figures.append([rows[-1][name] for name in columns])
    runs = pd.DataFrame(rows)
    runs.attrs["largest"] = {name: most for name, (_, most) in _GRID.items()}
    return runs


_Merit = Callable[[np.ndarray, Array], Array]


def _turn(
    turn: int, limits_mt: Sequence[float], cases: Sequence[Case], rng: np.random.Generator
) -> _Merit:
    """Of seven visits to a limit, two serve all cases in turn and one the first case's optimum.

    One serves those with less wood or wind, whose best mixes lie far from all others.
    One fills the front between the limits. Two favour more or less of one choice, to learn how
    different a mix can be at nearly the same cost.
    """
    visit, limit = divmod(turn, len(limits_mt))
    (round_, kind), limit_mt, tilt = divmod(visit, 7), limits_mt[limit], np.zeros(len(_MOST))
    if kind < 2:
        return _merit(cases[(2 * round_ + kind + 1) % len(cases)], limit_mt, tilt, rng)
    scarce = [case for case in cases if case[1:] != cases[0][1:]]
    if kind == 6 and scarce:
        return _merit(scarce[round_ % len(scarce)], limit_mt, tilt, rng)
    if kind < 4:
        choice, side = divmod(2 * round_ + kind, 2)
        choice = (choice + 5 * limit) % len(_MOST)
        tilt[choice] = (2 * side - 1) * rng.uniform(0.04, 0.12) / _MOST[choice]
    elif kind == 4:
        limit_mt *= 2 ** rng.uniform(-0.6, 1.3)
    return _merit(cases[0], limit_mt, tilt, rng)


def _merit(case: Case, limit_mt: float, tilt: Array, rng: np.random.Generator) -> _Merit:
    """Cost with a fine on what exceeds a limit. It aims a little below, as the fit errs."""
    aim, prices = 1 - 0.02 * rng.random(), case.prices.to_numpy()

    def merit(points: np.ndarray, figures: Array) -> Array:
        over = np.maximum(figures[:, 0] / (aim * limit_mt) - 1, 0)
        over += np.maximum(figures[:, 1] - aim * case.wood_twh, 0) / 50
        over += np.maximum(points[:, _WIND] * _STEPS[_WIND] - case.wind_twh, 0) / 50
        return figures[:, 2:] @ prices * (1 + over + points @ tilt)

    return merit


def _fit(points: np.ndarray, figures: Array) -> Callable[[np.ndarray], Array]:
    """A cubic spline through all runs, with CO2 on a logarithmic scale."""
    from scipy.interpolate import RBFInterpolator

    def scaled(own: np.ndarray) -> Array:  # The last share follows from the others.
        return ((own / _MOST + 0.02) ** np.where(_BRINGS_LESS_AND_LESS, 0.5, 1))[:, :-1]

    values = np.column_stack([np.log(figures[:, 0]), figures[:, 1:]])
    degree = 2 if len(points) > 200 else 1
    spline = RBFInterpolator(scaled(points), values, kernel="cubic", degree=degree, smoothing=1e-4)

    def guess(own: np.ndarray) -> Array:
        values = spline(scaled(own))
        return np.column_stack([np.exp(values[:, 0]), np.maximum(values[:, 1:], 0)])

    return guess


def _improved(
    start: np.ndarray, merit: _Merit, guess: Callable[[np.ndarray], Array], rng: np.random.Generator
) -> np.ndarray:
    """Points near `start`, best first, after some rounds of trial and error on the fit."""
    best = start[None]
    for _ in range(8):
        pool = np.unique(
            np.vstack([best, _moved(best[rng.integers(len(best), size=70)], rng)]), axis=0
        )
        best = pool[np.argsort(merit(pool, guess(pool)), kind="stable")[:10]]
    return best


def _random_points(rng: np.random.Generator, count: int) -> np.ndarray:
    # The powers favour little wind, small stores and plants, without leaving out the rest.
    others = _MOST[:_FIRST_SHARE] * rng.random((count, _FIRST_SHARE)) ** [1, 2, 2, 3, 2, 2, 3, 1, 2]
    weights = rng.dirichlet([0.3, 0.8, 0.5, 0.4, 0.2, 0.4], count)
    shares = rng.multinomial(round(1 / _SHARE_STEP), weights)
    excess = np.maximum(shares[:, -1] - _MOST[-1], 0)
    shares[:, -1] -= excess
    shares[:, 1] += excess
    return _possible(np.column_stack([others.round().astype(int), shares]))


def _moved(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A few choices changed in each point, and in half of them a share handed on."""
    points, rows = points.copy(), np.arange(len(points))
    jumps = np.ceil(_MOST * rng.uniform(0.05, 0.6, points.shape) ** 2).astype(int)
    moves = jumps * rng.choice([-1, 0, 1], points.shape, p=[0.12, 0.76, 0.12])
    points[:, :_FIRST_SHARE] += moves[:, :_FIRST_SHARE]
    giver, taker = rng.integers(_FIRST_SHARE, len(_MOST), (2, len(points)))
    room = np.minimum(points[rows, giver], _MOST[taker] - points[rows, taker])
    handed = np.minimum(jumps[rows, giver], room) * rng.integers(2, size=len(points))
    points[rows, giver] -= handed
    points[rows, taker] += handed
    return _possible(np.clip(points, 0, _MOST))


def _possible(points: np.ndarray) -> np.ndarray:
    for choice, needs in (("heat_recovery", "refurbished"), ("collector", "water_store")):
        points[:, _NAMES.index(choice)] *= points[:, _NAMES.index(needs)] > 0
    return points
