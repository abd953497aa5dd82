"""The plan, and the stock that it leaves in each year."""

import re
from functools import cache
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from koppel._errors import InputError, unknown
from koppel._schema import NonNegative, Parameters, Share
from koppel._typed import number
from koppel.data.parameters import read_rows
from koppel.studies.stock.town._1_register import _words
from koppel.studies.stock.town._terms import (
    FIRST_YEAR,
    GIVEN,
    HOUSE,
    LAST_YEAR,
    NETWORK,
    YEARS,
    fuel_of,
    plant_of,
)
from koppel.studies.stock.town._text import Notes, fold

_GOALS = {
    "network_share": NETWORK,
    "heat_pump_share": "modern_air_heat_pump",
    "wood_share": "pellet_boiler",
}
SUPPLIES = ("network_today", *(f"network_{year}" for year in YEARS[1:]))
_SOURCE_WORDS = {
    "gas": "BHKW|KWK|CHP",
    "wood": "pellet_boiler",
    "oil": "oil_boiler",
    "electricity": "electric_heating|Elektrodenkessel|power-to-heat",
    "heat_pump": "modern_air_heat_pump|heat_pump_network",
    "waste": "Abfall|Müll|Müllverbrennung",
    "waste_heat": "Abwärme",
    "geothermal": "Geothermie|Tiefengeothermie",
    "solar": "Solarthermie",
}
_KEYS = ["district", "sector", "kind", "heating", "planned_heating", "planned_standard"]
_KEYS += ["archetype", "planned_archetype", "start", "end"]
_Supply = dict[str, Share] | None


class Plan(Parameters):
    """What changes by 2045, evenly from 2025. It applies to rows with no plan of their own.

    With no rate or share, and no plan in the register, an example path is taken.
    """

    refurbishment_rate: Annotated[Share, Field(le=0.1)] | None = None
    """Part of the floor area that gets a full refurbishment each year."""
    network_share: Share | None = None
    """Of the floor area in 2045, on a heat network. Large buildings are connected first."""
    heat_pump_share: Share | None = None
    """Likewise with a heat pump of its own. New ones take heat from the air."""
    wood_share: Share | None = None
    """Likewise with a wood boiler."""
    biomethane_share: Share = 0.0
    """Of the gas in the grid in 2045."""
    network_today: _Supply = None
    """Shares of the network's heat by source, also as "gas=70, waste heat=30". Left out: gas."""
    network_2030: _Supply = None
    """Likewise. Years that are left out lie between the others, or keep the last."""
    network_2035: _Supply = None
    """Likewise."""
    network_2040: _Supply = None
    """Likewise."""
    network_2045: _Supply = None
    """Likewise."""
    pv_mwh: NonNegative = 0.0
    """Local PV in 2045, in a mean year."""
    wind_mwh: NonNegative = 0.0
    """Local wind, likewise."""

    @field_validator(*SUPPLIES, mode="before")
    @classmethod
    def _as_shares(cls, given: Any) -> Any:
        if not isinstance(given, str | dict):
            return given
        shares = by_source(given)
        total = sum(shares.values())
        if not (abs(total - 1) < 0.011 or abs(total - 100) < 1.1):
            raise InputError(f"the shares add up to {total:g}, not to 1 or 100")
        return {name: share / total for name, share in shares.items()}

    def _has_rates(self) -> bool:
        return any(getattr(self, name) is not None for name in ("refurbishment_rate", *_GOALS))


def by_source(given: str | dict[str, float]) -> dict[str, float]:
    """Numbers by the names of `town/sources.csv`, from "gas=70, Abwärme=30". A lone name has 1."""
    sources = read_rows("town/sources")
    known = {fold(word): name for name, row in sources.items() for word in (name, row["label"])}
    known |= {fold(w): name for name, words in _SOURCE_WORDS.items() for w in words.split("|")}
    known[fold("gas_boiler")] = "gas"
    items: list[tuple[str, Any]] = list(given.items()) if isinstance(given, dict) else []
    for part in re.split(r";|,(?!\d)", given) if isinstance(given, str) else ():
        if not (found := re.fullmatch(r"([^\d=:]+?)[\s=:]*(-?[\d.,]+)?[\s%]*", part.strip())):
            raise InputError(f"{part.strip()!r} is not of the form gas=70")
        items.append((found[1], found[2] or 1))
    values: dict[str, float] = {}
    for word, value in items:
        name = known.get(fold(word)) or known.get(fold(_words.heating(word) or ""))
        if name is None:
            raise InputError(unknown("source", word, (s.replace("_", " ") for s in sources)))
        amount = number(value, name) if isinstance(value, str) else value
        if amount is None or not 0 <= amount < np.inf:
            raise InputError(f"{word}: needs a number of at least 0, not {value!r}")
        values[name] = values.get(name, 0) + float(amount)
    return values


def network_supply(plan: Plan, is_example: bool) -> pd.DataFrame:
    """Years × sources: the shares of the network's heat."""
    given = {year: getattr(plan, name) for year, name in zip(YEARS, SUPPLIES, strict=True)}
    if is_example and not any(given.values()):
        given |= {int(year): row for year, row in read_rows("town/example_network").items()}
    given[FIRST_YEAR] = given[FIRST_YEAR] or {"gas": 1.0}
    table = pd.DataFrame({year: row for year, row in given.items() if row}).T.fillna(0.0)
    return table.reindex(YEARS).interpolate()


def stock_by_year(rows: pd.DataFrame, plan: Plan, is_example: bool, notes: Notes) -> pd.DataFrame:
    """Buildings and areas by year, district, sector, heating and archetype."""
    amounts = ["count", "area_m2", "weight_m2", "planned_weight_m2", "need_m2"]
    rows = rows.assign(need_m2=rows["need"] * rows["area_m2"])
    groups = rows.groupby(_KEYS, as_index=False)[amounts].sum()
    switches = _switches(groups, plan, is_example, notes)
    rate = GIVEN["example_refurbishment_rate"] if is_example else plan.refurbishment_rate or 0.0
    has_own = ~groups["planned_standard"].isin(["", "no"]).to_numpy()
    is_free = (groups["planned_standard"] == "").to_numpy()
    changes = (groups["planned_heating"] != "").to_numpy()
    yearly_m2, free_m2 = rate * groups["area_m2"].sum(), groups["need_m2"] @ is_free
    if yearly_m2 * (LAST_YEAR - FIRST_YEAR) > free_m2 and not is_example:
        notes.add(
            "At this rate, nothing is left to refurbish after {year:.0f}.",
            "Bei dieser Rate ist nach {year:.0f} nichts mehr zu sanieren.",
            year=FIRST_YEAR + free_m2 // yearly_m2,
        )
    each = {str(name): column.to_numpy() for name, column in groups.items()}
    slices = []
    for year in YEARS:
        own = ((year - each["start"]) / (each["end"] - each["start"])).clip(0, 1)
        done = own * has_own + min(yearly_m2 * (year - FIRST_YEAR) / (free_m2 or 1), 1) * is_free
        moved = {name: progress(year) * share.to_numpy() for name, share in switches.items()}
        # Each heating with the part that has it, and the part that is refurbished as well.
        parts: list[Any] = [(name, share, share * done) for name, share in moved.items()]
        # A row's own refurbishment comes with its own new heating.
        changed = own * changes
        parts.append((each["planned_heating"], changed, changed * np.where(has_own, 1, done)))
        stays = 1 - sum(part[1] for part in parts), done - sum(part[2] for part in parts)
        for heating, share, refurbished in [*parts, (each["heating"], *stays)]:
            slices.append(_slice(each, year, heating, share - refurbished, ""))
            slices.append(_slice(each, year, heating, refurbished, "planned_"))
    stock = pd.DataFrame({name: np.concatenate([s[name] for s in slices]) for name in slices[0]})
    keys = ["year", "district", "sector", "heating", "archetype"]
    return stock.groupby(keys, as_index=False).sum()


def _slice(
    groups: dict[str, np.ndarray], year: int, heating: Any, part: np.ndarray, prefix: str
) -> dict[str, np.ndarray]:
    """The stock's columns for a `part` of each group. The `prefix` picks its planned envelope."""
    columns = {
        "year": year,
        "district": groups["district"],
        "sector": groups["sector"],
        "heating": np.asarray(heating, object),
        "archetype": groups[f"{prefix}archetype"],
        "buildings": part * groups["count"],
        "area_m2": part * groups["area_m2"],
        "weight_m2": part * groups[f"{prefix}weight_m2"],
        "insulated_m2": part * groups["need_m2"] * bool(prefix),
    }
    return {name: np.broadcast_to(x, part.shape)[part > 1e-12] for name, x in columns.items()}


def progress(year: int) -> float:
    return (year - FIRST_YEAR) / (LAST_YEAR - FIRST_YEAR)


@cache
def _family(heating: str) -> str:
    """The goal that a heating counts for; "kept" if it is green already; else "old"."""
    system = plant_of(heating)
    if system.network or system.heat_pump:
        return "network_share" if system.network else "heat_pump_share"
    if fuel_of(heating) == "wood":
        return "wood_share"
    return "kept" if fuel_of(heating) in ("biogas", "hydrogen") else "old"


def _switches(
    groups: pd.DataFrame, plan: Plan, is_example: bool, notes: Notes
) -> dict[str, pd.Series]:
    """For each new heating, the part of each group that has it in 2045."""
    last = groups["planned_heating"].where(groups["planned_heating"] != "", groups["heating"])
    family = last.map(_family)
    area = groups["area_m2"] / groups["area_m2"].sum()
    free = 1.0 * ((family == "old") & (groups["planned_heating"] == ""))
    is_large = groups["kind"] != HOUSE
    present = {goal: area[family == goal].sum() for goal in _GOALS}
    room, room_large = area @ free, area @ (free * is_large)
    more = dict.fromkeys(_GOALS, 0.0)
    if is_example:
        network = GIVEN["example_network_share"] * room_large * (present["network_share"] > 0)
        wood = GIVEN["example_wood_share"] * (room - network)
        more = dict(zip(_GOALS, (network, room - network - wood, wood), strict=True))
    for goal in (goal for goal in _GOALS if getattr(plan, goal) is not None):
        more[goal] = max(getattr(plan, goal) - present[goal], 0)
        if getattr(plan, goal) < present[goal] - 0.005:
            notes.add(
                "`{goal}` lies below the {share:.1%} that the town has anyway; those stay.",
                "`{goal}` liegt unter den {share:.1%}, die es ohnehin gibt; diese bleiben.",
                goal=goal,
                share=present[goal],
            )
    if sum(more.values()) > room + 0.001:
        has = ", ".join(f"{goal} {share:.1%}" for goal, share in present.items())
        raise InputError(
            f"{', '.join(g for g in _GOALS if more[g])}: {sum(more.values()):.1%} of the floor "
            f"area would have to switch, but only {room:.1%} is on fossil fuel or direct "
            f"electricity with no plan of its own. The rest stays: {has}"
        )
    to_large = min(more["network_share"], room_large)
    of_houses = min((more["network_share"] - to_large) / (room - room_large or 1), 1)
    connected: pd.Series = free * np.where(is_large, to_large / (room_large or 1), of_houses)
    left = max(area @ (free - connected), more["heat_pump_share"] + more["wood_share"]) or 1
    shares = {name: (free - connected) * more[goal] / left for goal, name in _GOALS.items()}
    return shares | {NETWORK: connected}
