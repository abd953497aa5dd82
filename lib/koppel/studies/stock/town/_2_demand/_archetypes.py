"""The few buildings that are simulated, and where each row stands among them."""

from functools import cache

import numpy as np
import pandas as pd

from koppel.data.parameters import read_table
from koppel.studies.stock.dwellings.buildings import Building, standard_buildings, standard_type
from koppel.studies.stock.town._terms import FLATS, GIVEN, HOUSE, OTHER, RECOVERY

TRADE = (OTHER, f"{OTHER}, insulated")
PARTS = ("wall", "roof", "top_ceiling", "floor", "window")
_U = [f"u_{part}_w_per_m2k" for part in PARTS]
_SHAPE = [f"{part}_per_living_area" for part in PARTS]
_BRIDGES = "thermal_bridges_w_per_m2k"
_PROGRESS = {"unrefurbished": 0.0, "partly refurbished": 0.5}  # all other states: 1


def archetypes(recovery: bool) -> dict[str, Building]:
    """The standard types, and two that only lend their place to non-residential buildings."""
    buildings = {b.name: b for b in standard_buildings() if recovery or not b.heat_recovery}
    for name, state in zip(TRADE, ("unrefurbished", "refurbished"), strict=True):
        buildings[name] = standard_type(f"{state} {FLATS}").replace(name=name)
    return buildings


def age_classes(rows: pd.DataFrame) -> pd.DataFrame:
    """Each row's line of `town/ages.csv`."""
    ages = read_table("town/ages").drop(columns="origin")
    years = rows["year"].fillna(GIVEN["usual_year"])
    return ages.reset_index().iloc[np.searchsorted(ages.index, years)].set_axis(rows.index)


def envelopes(rows: pd.DataFrame, heat_kwh_per_m2: pd.Series) -> pd.DataFrame:
    """Each row's `archetype` and the area of it that needs as much heat, `weight_m2`.

    `planned_archetype` and `planned_weight_m2` are the same after a refurbishment, and `need` is
    the part of a full one that this takes. `heat_kwh_per_m2` is that of each archetype.
    """
    is_home = rows["kind"] != OTHER
    parts = [_homes(rows[is_home], heat_kwh_per_m2)] if is_home.any() else []
    parts += [] if is_home.all() else [_others(rows[~is_home])]
    placed = pd.concat(parts).loc[rows.index]
    for prefix in ("", "planned_"):
        usual = placed[f"{prefix}archetype"].map(heat_kwh_per_m2)
        placed[f"{prefix}weight_m2"] = rows["area_m2"] * placed.pop(f"{prefix}heat") / usual
    return placed


def _homes(rows: pd.DataFrame, heat_kwh_per_m2: pd.Series) -> pd.DataFrame:
    """Heat is interpolated between the types of a row's kind, by the envelope's loss per kelvin."""
    ages, types = age_classes(rows), _types()
    states = rows["state"].where(rows["state"] != "", ages["standard"]).astype(object)
    recovers = states.str.endswith(RECOVERY)
    names = states.str.removesuffix(RECOVERY) + " " + rows["kind"].astype(object)
    now = types.loc[names].set_axis(rows.index)
    progress = ages["progress"].where(rows["state"] == "", 0)
    standards = read_table("stock/building_standards")[[*_U, _BRIDGES]]
    for field in standards:
        now[field] += progress * (standards[field]["refurbished"] - now[field])
    for part, field in zip(PARTS, _U, strict=True):
        now[field] = rows[f"u_{part.replace('top_ceiling', 'roof')}"].fillna(now[field])

    goals = rows["planned_standard"].replace(["", "no"], "refurbished")
    goal, then = standards.loc[goals].set_axis(rows.index), now.copy()
    then[_U] = np.minimum(now[_U], goal[_U])
    then[_BRIDGES] = goal[_BRIDGES].where(goal[_U[0]] < now[_U[0]], now[_BRIDGES])
    loss, usual = _loss(now), _loss(types)
    losses = {"": loss, "planned_": np.minimum(_loss(then), loss)}
    full = {k: usual[f"unrefurbished {k}"] - usual[f"refurbished {k}"] for k in (HOUSE, FLATS)}

    placed = pd.DataFrame({"need": (loss - losses["planned_"]) / rows["kind"].map(full)})
    families = rows["kind"].astype(object) + np.where(recovers, RECOVERY, "")
    for family in families.unique():
        group = families == family
        ladder = usual.loc[usual.index.str.endswith(family)].sort_values()
        steps, heats = ladder.to_numpy(), heat_kwh_per_m2[ladder.index].to_numpy()
        slope = (heats[-1] - heats[0]) / (steps[-1] - steps[0])
        for prefix, all_losses in losses.items():
            own = np.asarray(all_losses[group])
            beyond = slope * (own - own.clip(steps[0], steps[-1]))
            nearest = np.searchsorted((steps[1:] + steps[:-1]) / 2, own)
            placed.loc[group, f"{prefix}archetype"] = ladder.index.to_numpy()[nearest]
            placed.loc[group, f"{prefix}heat"] = np.interp(own, steps, heats) + beyond
    return placed


def _others(rows: pd.DataFrame) -> pd.DataFrame:
    ages, is_industry = age_classes(rows), rows["sector"] == "Industry"
    factor = rows["use"].map(read_table("town/uses")["factor"])
    old, new = (
        factor * ages[f"industry_{end}"].where(is_industry, ages[f"trade_{end}"])
        for end in ("kwh_per_m2", "refurbished_kwh_per_m2")
    )
    progress = rows["state"].map(_PROGRESS | {"": 0.0}).fillna(1)
    is_old = ages["standard"] == "unrefurbished"
    heat, need = old + progress * (new - old), (1 - progress) * is_old
    return pd.DataFrame(
        {
            "need": need,
            "archetype": np.where(need > 0, *TRADE),
            "heat": heat,
            "planned_archetype": TRADE[1],
            "planned_heat": new.where(is_old, heat),
        }
    )


@cache
def _types() -> pd.DataFrame:
    fields = [*_U, *_SHAPE, _BRIDGES, "floor_temperature_factor"]
    return pd.DataFrame([dict(b) for b in standard_buildings()]).set_index("name")[fields]


def _loss(types: pd.DataFrame) -> pd.Series:
    """W/K per m² of living area, as in `Building.zone`."""
    areas = types[_SHAPE].to_numpy()
    losses = areas * types[_U].to_numpy()
    losses[:, PARTS.index("floor")] *= types["floor_temperature_factor"].to_numpy()
    return losses.sum(axis=1) + types[_BRIDGES] * areas.sum(axis=1)
