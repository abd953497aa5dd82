"""A short table of building groups as two scenarios, for work with the engine itself."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from koppel._errors import InputError, check_known, unknown
from koppel._paths import RAW
from koppel._schema import Count, NonNegative, Positive, field_error
from koppel.data.parameters import read_rows, read_values
from koppel.data.reading import Column, Row, read_typed_table
from koppel.studies.stock.climate.sites import Site
from koppel.studies.stock.dwellings.buildings import Building, standard_type
from koppel.studies.stock.heating.supply import HeatingSystem
from koppel.studies.stock.operation._scenario import Scenario
from koppel.studies.stock.town._terms import U_PARTS

EXAMPLE = RAW / "stock" / "examples" / "town.csv"
"""An invented town."""

_COLUMNS = {
    "name": Column(["Bezeichnung", "group", "Gruppe"]),
    "type": Column(["building type", "Typ", "Gebäudetyp"]),
    "living_area_m2": Column(["living area", "area", "floor area", "Wohnfläche", "Fläche"], "m²"),
    "count": Column(["number", "buildings", "Anzahl"]),
    "heating": Column(["heating system", "heating today", "Heizung", "Heizsystem"]),
    "planned_heating": Column(["planned heating system", "geplante Heizung", "Heizung geplant"]),
    "planned_standard": Column(["refurbish", "refurbishment", "Sanierung", "geplanter Standard"]),
    **{
        f"u_{part}": Column([f"U {german}", f"U-Wert {german}", f"U-value {part}"], "W/m²K")
        for part, german in U_PARTS.items()
    },
}
_STANDARDS = ("refurbished", "EnEV 2009", "Efficiency House 40")
_LARGEST_HOUSE_M2, _MOST_GROUPS, _DRAWS = 250, 1000, 150
_NO_HOUSE_M2 = 1000
_INSULATED_W_PER_M2K = 0.5  # between the refurbished types and the partly refurbished
_UValue = Annotated[Positive, Field(le=6)] | None


class Block(Row):
    """One row: buildings that are alike."""

    name: str = ""
    """For your own reference."""
    type: str | None = None
    """Name or number of a standard type. Without it, all four U-values are needed."""
    living_area_m2: Annotated[Positive, Field(ge=10, le=100_000)]
    """Of one building."""
    count: Count
    """Number of buildings."""
    heating: str
    """A heating system of the catalogue, or a common word for one."""
    planned_heating: str | None = None
    """Left empty, it stays."""
    planned_standard: str | None = None
    """`refurbished`, `EnEV 2009` or `Efficiency House 40`. Parts that are better stay."""
    u_wall: _UValue = None
    """W/(m² K), in place of the type's."""
    u_roof: _UValue = None
    """Also for the top-floor ceiling."""
    u_floor: _UValue = None
    """Of the cellar ceiling or floor."""
    u_window: _UValue = None
    """With frames."""

    @field_validator("type")
    @classmethod
    def _is_type(cls, given: str | None) -> str | None:
        try:
            return given and standard_type(_type_words().get(_fold(given), given)).name
        except InputError as error:
            raise ValueError(
                str(error).removeprefix("type: ").partition(" Valid:")[0] + " See docs/town.md"
            ) from None

    @field_validator("heating", "planned_heating")
    @classmethod
    def _is_system(cls, given: str | None) -> str | None:
        if given is None or _fold(given) in system_words():
            return given and system_words()[_fold(given)]
        words = unknown(
            "heating system", given, [*read_rows("stock/heating_names"), *HeatingSystem.catalogue()]
        )
        raise ValueError(words.partition(" Valid:")[0] + " See docs/town.md")

    @field_validator("planned_standard")
    @classmethod
    def _is_standard(cls, given: str | None) -> str | None:
        names: dict[str, str | None] = {_fold(name): name for name in _STANDARDS}
        names |= dict.fromkeys(("yes", "ja", "x", "true", "saniert"), _STANDARDS[0])
        names |= dict.fromkeys(("kfw40", "eh40", "effizienzhaus40"), _STANDARDS[2])
        names |= dict.fromkeys(("no", "nein", "false", ""))
        if _fold(given or "") not in names:
            raise ValueError(unknown("standard", given, _STANDARDS))
        return names[_fold(given or "")]

    @model_validator(mode="after")
    def _has_envelope(self) -> Self:
        if self.type is None and (
            missing := [p for p in U_PARTS if getattr(self, f"u_{p}") is None]
        ):
            raise field_error(f"is empty, so U-values are needed for {', '.join(missing)}", "type")
        if "single-family" in (self.type or "") and self.living_area_m2 > _NO_HOUSE_M2:
            raise field_error("is too large for one single-family house", "living_area_m2")
        return self

    def _envelope(self, planned: bool) -> dict[str, Any]:
        kind = "single-family" if self.living_area_m2 <= _LARGEST_HOUSE_M2 else "multi-family"
        fields = dict(standard_type(self.type or f"unrefurbished {kind}"))
        for part in (*U_PARTS, "top_ceiling"):
            if own := getattr(self, f"u_{part.replace('top_ceiling', 'roof')}"):
                fields[f"u_{part}_w_per_m2k"] = own
        if planned and self.planned_standard:
            goal = read_rows("stock/building_standards")[self.planned_standard]
            better = {key: u for key, u in goal.items() if key.startswith("u_") and u < fields[key]}
            if "u_window_w_per_m2k" in better:
                better["g_window"] = goal["g_window"]
            if "u_wall_w_per_m2k" in better:
                better["thermal_bridges_w_per_m2k"] = goal["thermal_bridges_w_per_m2k"]
            fields |= better | {
                "distribution_level": max(fields["distribution_level"], goal["distribution_level"])
            }
        return fields


def read_town(file: str | Path, **options: Any) -> tuple[list[Block], list[str]]:
    """The rows of a CSV or xlsx table, and notes on what was passed over."""
    return read_typed_table(file, Block, _COLUMNS, **options)


def town_scenario(
    blocks: Sequence[Block],
    site: Site,
    state: Literal["today", "plan"],
    *,
    grid_kg_per_kwh: NonNegative,
    **fields: Any,
) -> Scenario:
    """The town on a grid of unlimited power, run for the least CO2. `fields` are a `Scenario`'s.

    Rows that differ only in name, area and count are simulated as one type. Each type is drawn
    with several sets of occupants, the same in both states, so that their peaks do not coincide.
    """
    check_known("state", state, ("today", "plan"))
    groups = defaultdict[tuple, list[Block]](list)
    for block in (block for block in blocks if block.count):
        alike = block.model_dump(exclude={"name", "living_area_m2", "count"})
        groups[*alike.values(), block._envelope(False)["kind"]].append(block)
    if not 0 < len(groups) <= _MOST_GROUPS:
        raise InputError(
            f"the table has {len(groups):,} kinds of building, not 1 to {_MOST_GROUPS:,}"
        )
    planned, buildings, served = state == "plan", [], defaultdict[tuple[str, bool], list[str]](list)
    # Sorted, so that the order of the rows does not change the occupants.
    for number, (_, group) in enumerate(sorted(groups.items(), key=lambda item: repr(item[0])), 1):
        area_m2, first = sum(one.living_area_m2 * one.count for one in group), group[0]
        sizes = {
            "stock_area_m2": area_m2,
            "living_area_m2": area_m2 / sum(one.count for one in group),
        }
        building = Building.model_validate(
            first._envelope(planned) | sizes | {"name": f"Group {number}"}
        )
        system = (planned and first.planned_heating) or first.heating
        buildings.append(building)
        served[system, is_insulated(building)].append(building.name)
    supply = [
        {"type": system, "share": 1, "buildings": names}
        | {"name": HeatingSystem.catalogue()[system]["name"] + ", insulated" * insulated}
        | {"design_flow_c": flow_c(insulated)}
        for (system, insulated), names in served.items()
    ]
    draws = max(min(_DRAWS // len(groups), 16), 1)
    own = {
        "name": state.capitalize(),
        "buildings": buildings,
        "supply": supply,
        "sites": [site.replace(name=f"{site.name} {n}", share=1 / draws) for n in range(draws)],
        "pv_twh": 0,
        "wind_twh": 0,
    }
    return Scenario.model_validate(own | unlimited_grid(grid_kg_per_kwh) | fields)


def unlimited_grid(kg_per_kwh: float) -> dict[str, Any]:
    """The fields of a scenario that takes any power it needs, and is run for the least CO2."""
    free = {"primary_energy_factor": 0, "price_eur_per_mwh": 0}
    return {
        "fuels": [{"name": "grid", "co2_kg_per_kwh": kg_per_kwh} | free],
        "plants": [{"name": "Grid", "fuel": "grid", "efficiency": 1}],
        "grid_efficiency": 1,
        "objective": "co2",
    }


def flow_c(insulated: bool) -> float:
    return read_values("stock/pathways")["insulated_flow_c" if insulated else "old_flow_c"]


def is_insulated(building: Building) -> bool:
    """By the mean U-value of the whole envelope."""
    areas = {p: getattr(building, f"{p}_per_living_area") for p in (*U_PARTS, "top_ceiling")}
    losses = (area * getattr(building, f"u_{part}_w_per_m2k") for part, area in areas.items())
    return sum(losses) / sum(areas.values()) <= _INSULATED_W_PER_M2K


def _fold(text: str) -> str:
    for umlaut, plain in zip("äöü", ("ae", "oe", "ue"), strict=True):
        text = text.casefold().replace(umlaut, plain)
    return re.sub(r"[\W_]", "", text)


@cache
def system_words() -> dict[str, str]:
    """The catalogue's key for each way of writing a heating system."""
    names = {row["name"]: key for key, row in HeatingSystem.catalogue().items()}
    names |= {key: key for key in HeatingSystem.catalogue()}
    names |= {word: row["system"] for word, row in read_rows("stock/heating_names").items()}
    return {_fold(name): key for name, key in names.items()}


@cache
def _type_words() -> dict[str, str]:
    """German names of the types, such as "EFH unsaniert". One without a state would be a guess."""
    kinds = {
        "single-family": ("EFH", "Einfamilienhaus"),
        "multi-family": ("MFH", "Mehrfamilienhaus"),
    }
    states = {"unsaniert": "unrefurbished", "teilsaniert": "partly refurbished"}
    states |= {"saniert": "refurbished", "EnEV 2009": "EnEV 2009"}
    states |= dict.fromkeys(("KfW 40", "EH 40", "Effizienzhaus 40"), "Efficiency House 40")
    return {
        _fold(words): f"{state} {kind}"
        for kind, names in kinds.items()
        for name in names
        for german, state in states.items()
        for words in (name + german, german + name)
    }
