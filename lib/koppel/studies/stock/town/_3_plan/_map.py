"""Heat density on a square grid, in which nothing rests on fewer than five buildings."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.data.parameters import read_table
from koppel.studies.stock.town._1_register._coordinates import to_degrees
from koppel.studies.stock.town._2_demand._archetypes import age_classes
from koppel.studies.stock.town._terms import FEWEST, label_of

_CELL = ["east_m", "north_m"]
_M2_PER_HA = 1e4


def shown_rows(rows: pd.DataFrame, cell_m: int) -> pd.Series:
    """Which rows go on the map.

    Cells and districts cut the town into pieces. Each piece on the map, and what each district has
    off it, holds five buildings or none. So no sum or difference of cells, districts and the town
    gives the heat of fewer.
    """
    piece = [rows["district"], *(rows[axis].fillna(-1) // cell_m for axis in _CELL)]
    pieces = rows.groupby(piece).ngroup()
    size = rows["count"].groupby(pieces).transform("sum")
    shown = (size >= FEWEST) & rows["east_m"].notna()
    hidden = rows["count"][~shown].groupby(rows["district"]).sum()
    exposed = shown & rows["district"].isin(hidden.index[hidden < FEWEST])
    smallest = size[exposed].groupby(rows["district"]).idxmin()
    return shown & ~pieces.isin(pieces[smallest])


def cells(rows: pd.DataFrame, cell_m: int) -> pd.DataFrame:
    """By south-west corner, with the heating, type and age that prevail."""
    if not 50 <= cell_m <= 5000:
        raise InputError(f"cell_m: must be from 50 to 5000, not {cell_m}")
    rows = rows[shown_rows(rows, cell_m)]
    rows = rows.assign(**{axis: (rows[axis] // cell_m * cell_m).astype(int) for axis in _CELL})
    table = rows.groupby(_CELL).agg(buildings=("count", "sum"), heat_mwh=("heat_mwh", "sum"))
    table["heat_mwh_per_ha"] = table["heat_mwh"] / cell_m**2 * _M2_PER_HA
    labels = {"heating": rows["heating"].map(label_of), "type": rows["kind"], "age": _ages(rows)}
    for name, label in labels.items():
        counts = rows.assign(label=label).groupby([*_CELL, "label"])["count"].sum()
        rising = counts.sort_values(kind="stable").reset_index()
        table[f"main_{name}"] = rising.groupby(_CELL)["label"].last()
    return table.astype({"buildings": int}).reset_index()


def geojson(table: pd.DataFrame, cell_m: int, zone: int) -> dict[str, Any]:
    """The cells as polygons in WGS 84, after RFC 7946."""
    east = table[["east_m"]].to_numpy() + cell_m * np.array([0, 1, 1, 0, 0])
    north = table[["north_m"]].to_numpy() + cell_m * np.array([0, 0, 1, 1, 0])
    rings = np.stack(to_degrees(east, north, zone), axis=-1).round(6).tolist()
    facts = table.drop(columns=_CELL).round(1).to_dict("records")
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Polygon", "coordinates": [ring]},
            "properties": own,
        }
        for ring, own in zip(rings, facts, strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}


def _ages(rows: pd.DataFrame) -> pd.Series:
    """Each row's age class, such as "1949-1978"."""
    ends = read_table("town/ages").index
    names = {end: f"{before + 1}-{end}" for before, end in pairwise(ends)}
    names |= {ends[0]: f"until {ends[0]}", ends[-1]: f"from {ends[-2] + 1}"}
    return age_classes(rows)["until"].map(names).where(rows["year"].notna(), "unknown")
