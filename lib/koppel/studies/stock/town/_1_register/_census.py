"""A first estimate of any municipality's homes, from the census tables of the measured edition."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from koppel._errors import InputError, unknown
from koppel.data.sources import source_path
from koppel.studies.stock.town._1_register._register import Register
from koppel.studies.stock.town._terms import (
    FIRST_YEAR,
    FLATS,
    GIVEN,
    HOUSE,
    LAST_YEAR,
    NETWORK,
    U_PARTS,
)
from koppel.studies.stock.town._text import Notes, fold

# The ten age classes of Zensus 2011 by a year within each, then all that was built since.
_YEARS = (1900, 1933, 1965, 1982, 1988, 1993, 1998, 2002, 2006, 2010, 2016)
_CARRIERS = {
    "Gas": "gas_boiler",
    "Heizöl": "oil_boiler",
    "Holz/Holzpellets": "pellet_boiler",
    "Biomasse/Biogas": "pellet_boiler",
    "Kohle": "coal",
    "Solar/Geothermie/Wärmepumpe": "modern_air_heat_pump",
    "Strom": "electric_heating",
}
_SINCE_2011 = ["Gebäude ab 2011 bis 2019", "Gebäude ab 2020 und später"]
_ADDITION = re.compile(r"\s*[(/].*| (am|an|im|in|ob|bei|vor|auf|[a-z]\.).*")
_NATION = "DG000000"


class Census(NamedTuple):
    """The four tables, by key as text: eight digits, or five for the districts of 2022."""

    towns: pd.DataFrame
    sizes: pd.DataFrame
    ages: pd.DataFrame
    carriers: pd.DataFrame


@cache
def census() -> Census:
    from python_calamine import CalamineWorkbook

    sheet = CalamineWorkbook.from_path(source_path("municipalities")).get_sheet_by_index(1)
    towns, district = {}, ""
    for row in (list(map(str, row)) for row in sheet.to_python()):
        district = row[7] if row[0] == "40" else district
        if row[0] == "60" and float(row[9] or 0) > 0:
            longitude, latitude = (float(cell.replace(",", ".")) for cell in row[14:16])
            key = "".join([*row[2:5], row[6]])
            towns[key] = row[7], district, float(row[9]), latitude, longitude
    columns = ["name", "district", "people", "latitude", "longitude"]
    sizes, ages = (
        pd.read_csv(source_path(name), dtype={"ags": str}, index_col="ags")
        for name in ("buildings-2021", "census-2011")
    )
    carriers = pd.read_csv(source_path("census-2022"), index_col=2).select_dtypes("number")
    carriers = carriers.rename(lambda key: f"{key:05}")
    return Census(pd.DataFrame.from_dict(towns, "index", columns=columns), sizes, ages, carriers)


def from_census(town: str) -> Register:
    """The homes of the municipality with this name or eight-digit key. It is measured data."""
    tables = census()
    key = key_of(town, tables.towns)
    place, rows = tables.towns.loc[key].to_dict(), homes(tables, pd.Index([key]))
    name, centre = short_name(place["name"]), (place["latitude"], place["longitude"])
    return Register(rows, tuple(_notes(tables, key, rows)), f"{name} ({key})", centre)


def key_of(town: str, towns: pd.DataFrame) -> str:
    text = str(town).strip()
    if digits := re.fullmatch(r"(?:.*\()?(\d[\d ]*)\)?", text):
        key = digits[1].replace(" ", "")
        key = key.zfill(12)[:5] + key[-3:] if len(key) > 10 else key.zfill(8)  # the regional key
        if key not in towns.index:
            raise InputError(
                f"town: no inhabited municipality had the key {key} at the end of 2021"
            )
        return key
    folded = fold(text)
    found = towns[[folded in _spellings(name) for name in towns["name"].tolist()]]
    if len(found) == 1:
        return str(found.index[0])
    if found.empty:
        message = unknown("municipality", text, towns["name"].map(short_name))
        raise InputError("town: " + message.partition(" Valid:")[0])
    lines = [
        f"  {key}  {one['name']}; district {one['district']}; {one['people']:,.0f} inhabitants"
        for key, one in found.sort_values("people", ascending=False).iterrows()
    ]
    head = f"town: {len(found)} municipalities are called {text!r}. Give the key of yours:"
    raise InputError("\n".join([head, *lines]))


@cache
def _spellings(name: str) -> set[str]:
    """Münster may well mean Münster (Hessen), so a name also counts without its addition."""
    return set(map(fold, (name, short_name(name), _ADDITION.sub("", short_name(name)))))


def homes(tables: Census, keys: pd.Index) -> pd.DataFrame:
    """A register's rows for these municipalities together, by kind, age and heating."""
    sizes, ages = _sizes(tables, keys), _ages(tables, keys)
    houses = sizes["buildings_1flat"] + sizes["buildings_2flats"]
    blocks = sizes["buildings_3flats"] + sizes["buildings_dorms"]
    in_houses = houses + sizes["buildings_2flats"]
    flats = ages["flats_total"] / ages["buildings_total"] * (houses + blocks)
    in_blocks = np.maximum(flats - in_houses, 3 * blocks) * (blocks > 0)
    area = np.array([houses * GIVEN["house_m2"], in_blocks * GIVEN["flat_m2"]])
    area *= 1000 * sizes["residential_buildings_area_total"].to_numpy() / area.sum(axis=0)

    district = _district(tables, keys)
    new = district[_SINCE_2011].sum(axis=1) / district.filter(like="Gebäude").sum(axis=1)
    by_age = []
    for unit in ("buildings", "flats"):  # Houses age as the buildings do, blocks as the flats.
        counts = ages.filter(regex=rf"^{unit}_(until|\d)").to_numpy()
        shares = counts / counts.sum(axis=1, keepdims=True)
        by_age.append(np.column_stack([shares * (1 - new.to_numpy()[:, np.newaxis]), new]))

    connected = (ages["flats_heatnet"] / ages["flats_total"]).clip(0, 1) * (in_houses + in_blocks)
    first = np.minimum(connected, in_blocks)
    network = np.array([(connected - first) / in_houses.clip(1), first / in_blocks.clip(1)])
    others = district[list(_CARRIERS)].rename(columns=_CARRIERS).T.groupby(level=0).sum().T
    others = others.div(others.sum(axis=1), axis="index")
    by_heating = np.dstack([(1 - network)[..., np.newaxis] * others.to_numpy(), network])

    index = pd.MultiIndex.from_product(
        [[HOUSE, FLATS], _YEARS, [*others, NETWORK]], names=["kind", "year", "heating"]
    )
    amounts = {
        name: np.einsum("kt,kta,kth->kah", whole, by_age, by_heating).ravel()
        for name, whole in (("count", np.array([houses, blocks])), ("area_m2", area))
    }
    rows = pd.DataFrame(amounts, index).query("area_m2 > 0").reset_index()
    empty = ["name", "district", "state", "planned_heating", "planned_standard"]
    lacking = ["bill_kwh", "east_m", "north_m", *(f"u_{part}" for part in U_PARTS)]
    return rows.assign(
        **dict.fromkeys(empty, ""),
        **dict.fromkeys(lacking, np.nan),
        line=rows.index + 1,
        use=rows["kind"],
        sector="Homes",
        start=FIRST_YEAR,
        end=LAST_YEAR,
    )


def short_name(name: str) -> str:
    """Without a title such as "Stadt"."""
    return name.partition(",")[0]


def _usable(tables: Census) -> tuple[pd.DataFrame, pd.DataFrame]:
    sizes, ages = tables.sizes, tables.ages
    counts = (
        ages.filter(regex=rf"^{unit}_(until|\d)").sum(axis=1) for unit in ("buildings", "flats")
    )
    has_ages = (np.min([*counts, ages["buildings_total"], ages["flats_total"]], axis=0)) > 0
    has_size = sizes.filter(regex="^buildings").sum(axis=1) * sizes.iloc[:, -1] > 0
    return sizes[has_size], ages[has_ages]


def _sizes(tables: Census, keys: pd.Index) -> pd.DataFrame:
    """A municipality that the table lacks gets the state's homes per inhabitant."""
    sizes, people = _usable(tables)[0], tables.towns["people"]
    if keys.isin(sizes.index).all():
        return sizes.loc[keys]
    known = sizes.reindex(people.index).dropna()
    per_head = known.groupby(lambda key: key[:2]).sum()
    per_head = per_head.div(people[known.index].groupby(lambda key: key[:2]).sum(), axis="index")
    guess = per_head.reindex(keys.str[:2]).set_axis(keys).mul(people[keys], axis="index")
    return sizes.reindex(keys).fillna(guess)


def _ages(tables: Census, keys: pd.Index) -> pd.DataFrame:
    ages = _usable(tables)[1]
    table = ages.reindex(keys)
    for wider in (keys.str[:5] + "000", keys.str[:2] + "000000", [_NATION] * len(keys)):
        if table.isna().any(axis=None):
            table = table.fillna(ages.reindex(wider).set_axis(keys))
    return table


def _district(tables: Census, keys: pd.Index) -> pd.DataFrame:
    carriers = tables.carriers
    if keys.str[:5].isin(carriers.index).all():
        return carriers.loc[keys.str[:5]].set_axis(keys)
    states = carriers.groupby(lambda key: key[:2]).sum().reindex(keys.str[:2]).set_axis(keys)
    return carriers.reindex(keys.str[:5]).set_axis(keys).fillna(states).fillna(carriers.sum())


def _notes(tables: Census, key: str, rows: pd.DataFrame) -> Notes:
    sizes, ages = _usable(tables)
    district = _district(tables, pd.Index([key])).iloc[0]
    notes = Notes()
    notes.warn(
        "This is a first estimate from census tables, not a register. Allow a quarter "
        "either way for the total, by our judgement, and more for each carrier. Left out "
        "are non-residential buildings, industry, the town's own refurbishments and its "
        "altitude.",
        "Dies ist eine erste Schätzung aus Zensustabellen, kein Kataster. Die Summe kann "
        "nach unserer Einschätzung um ein Viertel abweichen, ein Energieträger um mehr. "
        "Es fehlen Nichtwohngebäude, Industrie, der örtliche Sanierungsstand und die "
        "Höhenlage.",
    )
    notes.add(
        "Buildings and living area are the town's of 2021, and ages those of Zensus 2011. Each "
        "age has the mean state of German homes. Newer buildings and the carriers have the "
        "district's shares in Zensus 2022.",
        "Gebäude und Wohnfläche sind die der Gemeinde von 2021, das Baualter stammt aus dem "
        "Zensus 2011, mit dem mittleren Sanierungsstand. Neuere Gebäude und Energieträger "
        "haben die Anteile des Kreises im Zensus 2022.",
    )
    notes.add(
        "Heat networks serve {own:.0%} of the living area, after the town's flats in Zensus "
        "2011. Zensus 2022 gives {wider:.0%} of the flats in its district; the two often "
        "disagree.",
        "Wärmenetze versorgen {own:.0%} der Wohnfläche, nach dem Zensus 2011. Der Zensus 2022 "
        "nennt für den Kreis {wider:.0%} der Wohnungen; beide widersprechen sich oft.",
        own=rows["area_m2"][rows["heating"] == NETWORK].sum() / rows["area_m2"].sum(),
        wider=district["Fernwärme"] / district[["Fernwärme", *_CARRIERS]].sum(),
    )
    has = {2021: key in sizes.index, 2011: key in ages.index}
    has[2022] = key[:5] in tables.carriers.index
    for year in (year for year in has if not has[year]):
        notes.warn(
            "The table of {year} lacks this place, so the figures of its wider region stand in.",
            "In der Tabelle von {year} fehlt dieser Ort; es gelten die Werte der weiteren Region.",
            year=year,
        )
    return notes
