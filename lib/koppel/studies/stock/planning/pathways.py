"""A search for the cheapest mixes that meet limits on CO2, under several sets of prices."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._schema import Array
from koppel.data.parameters import read_table, read_values
from koppel.studies.stock.climate.feed_in import FeedIn
from koppel.studies.stock.planning import costs
from koppel.studies.stock.planning.mix import SYSTEMS, Mix, TodaysMix

__all__ = ["Case", "gas_baselines", "search", "standard_cases", "todays_cases"]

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
    "combined_cycle_gw": (1, 90),
    "wood_plant_gw": (0.5, 15),
    **dict.fromkeys(SYSTEMS, (_SHARE_STEP, 1)),
    "network": (_SHARE_STEP, _GIVEN["most_network_share"]),
}
_NAMES, _STEPS = list(_GRID), np.array([step for step, _ in _GRID.values()])
_MOST = np.array([round(most / step) for step, most in _GRID.values()])
_FIRST_SHARE, _WIND = len(_GRID) - len(SYSTEMS), _NAMES.index("wind_twh")
_BRINGS_LESS_AND_LESS = np.array([n.endswith(("store", "_twh", "_gwh", "_gw")) for n in _GRID])
_LEAST_RUNS, _REFIT_EVERY = 40, 10
_GREEN_SAVES_T_PER_MWH = (
    read_table("stock/fuels")["co2_kg_per_kwh"]["gas"] - _GIVEN["green_gas_kg_per_kwh"]
)
# With gas boilers, the cost is linear in the refurbished share, so only its ends count.
_BASELINE_STEPS = {"refurbished": 1, "wind_twh": 10, "pv_twh": 10, "combined_cycle_gw": 2}
_BASELINE_EXTRAS = {"battery_gwh": 10, "water_store": 0.5, "wood_plant_gw": 0.5}


class Case(NamedTuple):
    """Prices, and limits on the resources."""

    prices: pd.Series
    """From `costs.annual_prices`."""
    wood_twh: float = _GIVEN["wood_twh"]
    wind_twh: float = np.inf
    green_gas_twh: float = 0.0
    """The most gas that may be bought green."""

    def cost(self, runs: pd.DataFrame) -> pd.Series:
        """€ a year of each run."""
        return runs[self.prices.index] @ self.prices

    def allowed(self, runs: pd.DataFrame, co2_mt: float = np.inf) -> pd.DataFrame:
        """The runs within all limits, each with just the green gas that it needs for that."""
        if self.green_gas_twh:
            mwh = _green_mwh(self, runs["co2_mt"].to_numpy(), runs["gas_mwh"].to_numpy(), co2_mt)
            left_mt = runs["co2_mt"] - _GREEN_SAVES_T_PER_MWH * mwh / 1e6
            runs = runs.assign(
                co2_mt=left_mt.mask(np.isclose(left_mt, co2_mt, rtol=1e-12), co2_mt),
                gas_mwh=runs["gas_mwh"] - mwh,
                green_gas_mwh=mwh,
            )
        limits = {"co2_mt": co2_mt, "wood_twh": self.wood_twh, "wind_twh": self.wind_twh}
        return runs[(runs[list(limits)] <= pd.Series(limits)).all(axis="columns")]

    def cheapest(self, runs: pd.DataFrame, co2_mt: float) -> Any:
        """The label of the cheapest run within all limits, or None if there is none."""
        allowed = self.allowed(runs, co2_mt)
        return self.cost(allowed).idxmin() if len(allowed) else None


def _green_mwh(case: Case, co2_mt: Array, gas_mwh: Array, limit_mt: float) -> Array:
    needed = 1e6 * np.maximum(co2_mt - limit_mt, 0) / _GREEN_SAVES_T_PER_MWH
    return np.minimum(needed, np.minimum(gas_mwh, 1e6 * case.green_gas_twh))


def standard_cases(
    wood_twh: float = _GIVEN["wood_twh"], interest: float = _GIVEN["interest"]
) -> dict[str, Case]:
    """The central case first; then each group of prices at either end, and two scarcities."""
    cases = _price_cases(interest, None, wood_twh=wood_twh)
    central, wind_twh = cases["Central"], _GIVEN["scarce_wind_twh"]
    scarce = {
        "No wood": central._replace(wood_twh=0),
        f"Wind up to {wind_twh:g} TWh": central._replace(wind_twh=wind_twh),
    }
    return {name: case for name, case in cases.items() if "Green gas" not in name} | scarce


def todays_cases(
    wood_twh: float = _GIVEN["wood_twh"],
    interest: float = _GIVEN["interest"],
    wind_twh: float = _GIVEN["scarce_wind_twh"],
    table: pd.DataFrame | None = None,
) -> dict[str, Case]:
    """The same with limited wind and with green gas on offer, and with the prices of `table`."""
    cases = _price_cases(
        interest, table, wood_twh=wood_twh, wind_twh=wind_twh, green_gas_twh=np.inf
    )
    return cases | {
        "No wood": cases["Central"]._replace(wood_twh=0),
        "No green gas": cases["Central"]._replace(green_gas_twh=0),
        "Unlimited wind": cases["Central"]._replace(wind_twh=np.inf),
    }


def _price_cases(interest: float, table: pd.DataFrame | None, **limits: float) -> dict[str, Case]:
    for name, twh in limits.items():
        if not twh >= 0:
            raise InputError(f"{name}: must be 0 or more, not {twh}")
    moves = {
        f"{group} {word}": {group: end}
        for group in costs.GROUPS
        for word, end in (("low", -1), ("high", 1))
    }
    return {
        name: Case(costs.annual_prices(move, interest, table), **limits)
        for name, move in {"Central": {}, **moves}.items()
    }


def gas_baselines(
    cases: Mapping[str, Case], *, feed_in: FeedIn | None = None, backup_for: str | None = None
) -> pd.DataFrame:
    """Runs of today's houses with gas boilers, among them each case's cheapest without a CO2 limit.

    From the best run so far, one choice at a time takes a step for as long as that pays.
    """
    runs: dict[Mix, dict[str, float]] = {}

    def cost(mix: Mix, case: Case) -> float:
        if mix not in runs:
            runs[mix] = dict(mix) | mix.evaluate(feed_in, backup_for)
        run = runs[mix]
        is_over = run["wood_twh"] > case.wood_twh or mix.wind_twh > case.wind_twh
        return np.inf if is_over else float(case.prices @ [run[i] for i in case.prices.index])

    for number, case in enumerate(cases.values()):
        best = min(runs or [TodaysMix(gas_boiler=1)], key=lambda mix: cost(mix, case))
        steps, start = _BASELINE_STEPS | (_BASELINE_EXTRAS if number == 0 else {}), None
        while best != start:
            start = best
            for name, step in [(n, sign * step) for n, step in steps.items() for sign in (1, -1)]:
                while 0 <= (value := getattr(best, name) + step) <= _GRID[name][1]:
                    if cost(moved := best.replace(**{name: value}), case) >= cost(best, case):
                        break
                    best = moved
    return pd.DataFrame(runs.values())


def search(
    limits_mt: Sequence[float],
    cases: Mapping[str, Case],
    count: int,
    *,
    feed_in: FeedIn | None = None,
    seed: int = 0,
    kind: type[Mix] = Mix,
    backup_for: str | None = None,
    known: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """`count` different mixes, each run for a year: its choices, and what `Mix.evaluate` gives.

    The first fifth are drawn at random. Each later one is the most promising for one limit and one
    case, by a smooth fit through the runs so far. The fit only proposes: every figure returned is
    simulated. `attrs["largest"]` says how far each choice could go.

    With `known` runs it goes on from them, and returns them too. Given one case and no such runs,
    it seeks that case's optima alone.
    """
    if count < _LEAST_RUNS and known is None:
        raise InputError(f"runs: needs at least {_LEAST_RUNS}, not {count}")
    rng, priced = np.random.default_rng(seed), list(cases.values())
    columns = ["co2_mt", "wood_twh", *priced[0].prices.index]
    points, rows, figures = list[np.ndarray](), list[dict[str, float]](), list[list[float]]()
    drawn = max(count // 5, _LEAST_RUNS - _REFIT_EVERY)
    if known is not None:
        known = known.drop_duplicates(_NAMES)
        points = list((known[_NAMES].to_numpy() / _STEPS).round().astype(int))
        rows, figures = known.to_dict("records"), known[columns].to_numpy().tolist()  # type: ignore[assignment]
        drawn, count = len(known), len(known) + count
    most_wind = int(min(max(case.wind_twh for case in priced) / _STEPS[_WIND], _MOST[_WIND]))
    while len(rows) < count:
        if (turn := len(rows) - drawn) < 0:
            candidates = _random_points(rng, 20, most_wind)
        else:
            if turn % _REFIT_EVERY == 0:
                guess = _fit(np.array(points), np.array(figures))
            if len(priced) == 1 and known is None:
                merit = _merit(priced[0], limits_mt[turn % len(limits_mt)], 0 * _STEPS, rng)
            else:
                merit = _turn(turn, limits_mt, priced, rng)
            start = points[np.argmin(merit(np.array(points), np.array(figures)))]
            candidates = _improved(start, merit, guess, rng)
        tried = {point.tobytes() for point in points}
        point = next((one for one in candidates if one.tobytes() not in tried), None)
        points.append(_random_points(rng, 1, most_wind)[0] if point is None else point)
        mix = kind(**dict(zip(_NAMES, (points[-1] * _STEPS).round(9).tolist(), strict=True)))
        rows.append(dict(mix) | mix.evaluate(feed_in, backup_for))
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
    gas = case.prices.index.get_loc("gas_mwh")

    def merit(points: np.ndarray, figures: Array) -> Array:
        cost, co2_mt = figures[:, 2:] @ prices, figures[:, 0]
        if case.green_gas_twh:
            mwh = _green_mwh(case, co2_mt, figures[:, 2:][:, gas], aim * limit_mt)
            cost = cost + mwh * (case.prices["green_gas_mwh"] - prices[gas])
            co2_mt = co2_mt - _GREEN_SAVES_T_PER_MWH * mwh / 1e6
        over = np.maximum(co2_mt / (aim * limit_mt) - 1, 0)
        over += np.maximum(figures[:, 1] - aim * case.wood_twh, 0) / 50
        over += np.maximum(points[:, _WIND] * _STEPS[_WIND] - case.wind_twh, 0) / 50
        return cost * (1 + over + points @ tilt)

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


def _random_points(rng: np.random.Generator, count: int, most_wind: int) -> np.ndarray:
    # The powers favour little wind, small stores and plants, without leaving out the rest.
    others = _MOST[:_FIRST_SHARE] * rng.random((count, _FIRST_SHARE)) ** [1, 2, 2, 3, 2, 2, 3, 2, 2]
    others[:, _WIND] = np.minimum(others[:, _WIND], most_wind)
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
