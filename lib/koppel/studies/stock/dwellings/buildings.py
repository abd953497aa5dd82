"""Building types: the 16 of the IWU report, and a user's own."""

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from koppel._errors import InputError, unknown
from koppel._schema import NonNegative, Number, Parameters, Positive, Share, field_error
from koppel.data.parameters import read_rows, read_table, read_values
from koppel.models.building import Zone

__all__ = ["Building", "standard_buildings", "todays_buildings"]

_DEFAULTS = read_values("stock/building_defaults")


class Building(Parameters):
    """One type of residential building. Specific values refer to its living area.

    `type`, the name or number (1 to 16) of a standard type, fills every field that is not given:
    `Building(type=3, stock_area_m2=250_000, u_wall_w_per_m2k=0.3)`.
    """

    name: Annotated[str, Field(min_length=1)]
    """Label in results. It also seeds the occupants: buildings of one name share them."""
    kind: Literal["single_family", "multi_family"]
    """One household (one- and two-family houses), or the mean of several."""
    living_area_m2: Positive
    """Living area of one building, taken as its heated floor area."""
    stock_area_m2: NonNegative
    """Living area of all buildings of this type."""

    wall_per_living_area: NonNegative
    """Outer walls without windows, m²/m²."""
    roof_per_living_area: NonNegative
    """Roof over heated rooms, m²/m²."""
    top_ceiling_per_living_area: NonNegative
    """Ceiling below an unheated attic, m²/m²."""
    floor_per_living_area: NonNegative
    """Cellar ceiling or floor on the ground, m²/m²."""
    window_per_living_area: NonNegative
    """Windows with their frames, m²/m²."""

    u_wall_w_per_m2k: NonNegative
    """U-value of the walls."""
    u_roof_w_per_m2k: NonNegative
    """U-value of the roof."""
    u_top_ceiling_w_per_m2k: NonNegative
    """U-value of the top-floor ceiling."""
    u_floor_w_per_m2k: NonNegative
    """U-value of the cellar ceiling or floor."""
    u_window_w_per_m2k: NonNegative
    """U-value of the windows with their frames."""
    g_window: Share
    """Solar transmittance of the glazing at normal incidence."""
    thermal_bridges_w_per_m2k: NonNegative
    """Surcharge on the U-value of the whole envelope."""
    heat_recovery: bool = False
    """Whether a ventilation system recovers heat."""
    design_flow_c: Annotated[Number, Field(gt=20, le=90)] | None = None
    """Flow temperature that its emitters need at −10 °C, unless the heating system gives one."""

    distribution_level: Annotated[NonNegative, Field(le=3)]
    """Insulation of the pipes, from 0 (old) to 3 (best); fractions interpolate. With `kind` it
    sets those of the next four fields that are left empty."""
    space_heat_loss_share: NonNegative | None = None
    """C0: loss of the heating pipes per unit of space heat."""
    circulation_loss_w_per_m2: NonNegative | None = None
    """C1: loss of the hot-water circulation while it runs."""
    hot_water_loss_share: NonNegative | None = None
    """C2: loss of the hot-water pipes per unit of heat drawn."""
    circulation_share: Share | None = None
    """Share of the buildings that have a circulation."""
    circulation_night_stop_share: Share = _DEFAULTS["circulation_night_stop_share"]
    """Share of the circulations that stop from midnight to 6:00."""
    loss_gain_share: Share = _DEFAULTS["loss_gain_share"]
    """C3: part of the hot-water losses that warms the rooms."""

    room_height_m: Positive = _DEFAULTS["room_height_m"]
    """Ventilated volume per living area."""
    floor_temperature_factor: Share = _DEFAULTS["floor_temperature_factor"]
    """Factor b on the floor's loss, since cellar and ground are milder than outdoor air."""
    frame_share: Share = _DEFAULTS["frame_share"]
    """Opaque part of the window area."""
    shading_factor: Share = _DEFAULTS["shading_factor"]
    """Part of the irradiance that surroundings and reveals let reach the windows."""
    incidence_factor: Share = _DEFAULTS["incidence_factor"]
    """Factor on `g_window` for oblique light."""
    window_shares: tuple[Share, Share, Share, Share] = (_DEFAULTS["window_share"],) * 4
    """Parts of the window area that face north, east, south and west."""
    heat_capacity_j_per_m2k: Positive = _DEFAULTS["heat_capacity_j_per_m2k"]
    """Thermal mass, from 80,000 (very light) to 370,000 (very heavy) in ISO 13790."""
    mass_area_per_living_area: Positive = _DEFAULTS["mass_area_per_living_area"]
    """Effective area of that mass, from 2.5 (up to medium) to 3.5 (very heavy)."""

    _origins = ("type",)

    @model_validator(mode="before")
    @classmethod
    def _start_from_type(cls, given: Any) -> Any:
        if not isinstance(given, Mapping) or "type" not in given:
            return given
        own = dict(given)
        return {**dict(standard_type(own.pop("type"))), **own}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if abs(sum(self.window_shares) - 1) > 1e-6:
            raise field_error(f"add up to {sum(self.window_shares):g}, not 1", "window_shares")
        try:
            self.zone()
        except InputError as error:
            raise ValueError(
                "the areas and U-values are beyond what the building model can represent; "
                f"are all areas given per m² of living area? ({error})"
            ) from None
        return self

    def zone(self) -> Zone:
        """One square metre of this building for the 5R1C model: H_op = Σ b a U + ΔU Σ a."""
        opaque = [
            (self.wall_per_living_area, self.u_wall_w_per_m2k),
            (self.roof_per_living_area, self.u_roof_w_per_m2k),
            (self.top_ceiling_per_living_area, self.u_top_ceiling_w_per_m2k),
            (self.floor_per_living_area, self.u_floor_w_per_m2k * self.floor_temperature_factor),
        ]
        envelope = sum(area for area, _ in opaque) + self.window_per_living_area
        bridges = self.thermal_bridges_w_per_m2k * envelope
        return Zone(
            floor_area_m2=1.0,
            opaque_w_per_k=sum(area * u for area, u in opaque) + bridges,
            window_w_per_k=self.window_per_living_area * self.u_window_w_per_m2k,
            heat_capacity_j_per_m2k=self.heat_capacity_j_per_m2k,
            mass_area_per_floor_area=self.mass_area_per_living_area,
        )

    def solar_apertures(self) -> tuple[float, ...]:
        """Solar gain in W/m² per W/m² on the north, east, south and west façade."""
        glass = self.window_per_living_area * (1 - self.frame_share)
        aperture = glass * self.g_window * self.incidence_factor * self.shading_factor
        return tuple(aperture * share for share in self.window_shares)

    def distribution(self) -> dict[str, float]:
        """The four loss coefficients that hold: those given, else those of the level."""
        return {
            name: float(np.interp(self.distribution_level, range(len(values)), values))
            if getattr(self, name) is None
            else getattr(self, name)
            for name, values in _distribution_levels(self.kind).items()
        }

    def _with_area(self, stock_area_m2: float) -> Self:
        """Faster than `replace`, which checks the zone again."""
        return self.model_copy(update={"stock_area_m2": stock_area_m2})


@lru_cache(maxsize=8)
def standard_buildings(refurbishment_progress: float = 0.5) -> tuple[Building, ...]:
    """The IWU report's 16 types (Tab. 15 to 20 and 24), in its order, with the areas of 2050.

    The two partly refurbished types lie between unrefurbished (progress 0) and refurbished (1).
    """
    if not 0 <= refurbishment_progress <= 1:
        raise InputError(
            f"refurbishment_progress: must be from 0 to 1, not {refurbishment_progress}"
        )
    shapes, standards = read_rows("stock/building_shapes"), read_rows("stock/building_standards")
    buildings = []
    for row in read_rows("stock/building_types").values():
        shape, start = shapes[row["shape"]], standards[row["standard"]]
        goal = standards[row.get("refurbished_towards", row["standard"])]
        fields = {
            key: start[key] + refurbishment_progress * (goal[key] - start[key]) for key in start
        }
        fields |= shape | {"stock_area_m2": shape["stock_area_m2"] * row["share_of_shape"]}
        buildings.append(Building(name=row["name"], heat_recovery=row["heat_recovery"], **fields))
    return tuple(buildings)


@cache
def todays_buildings() -> tuple[Building, ...]:
    """Germany's homes of 2021 as six of the standard types, each with its flow temperature."""
    return tuple(Building(**row) for row in read_rows("stock/todays_buildings").values())


def standard_type(key: object) -> Building:
    """The standard type of this name or number."""
    buildings = standard_buildings()
    text = " ".join(str(key).casefold().split())
    for number, building in enumerate(buildings, start=1):
        if text in (str(number), building.name.casefold()):
            return building
    message = unknown("building type", key, (building.name for building in buildings))
    raise field_error(f"{message}, or their numbers, 1 to {len(buildings)}", "type")


@cache
def _distribution_levels(kind: str) -> dict[str, list[float]]:
    """Each coefficient at level 0, 1, 2 and 3."""
    table = read_table("stock/heat_distribution").loc[[kind]].sort_values("level")
    return {name: table[name].tolist() for name in table.columns.drop(["level", "origin"])}
