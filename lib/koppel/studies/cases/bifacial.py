"""The light on both sides of one PV module that stands over a patch of bright ground."""

from functools import cached_property
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from koppel._schema import Array, NonNegative, Number, Parameters, Positive, Share, field_error
from koppel.data.weather import Weather
from koppel.models.irradiance import sun_position

_MODULE_CELLS, _PATCH_CELLS, _LOW_SUN_DEG = 10, 40, 85.0


def _cell_centres(corner: Array, one: Array, other: Array, count: int) -> Array:
    """The middles of count × count cells of a rectangle that two edges span from a corner."""
    steps = (np.arange(count) + 0.5) / count
    return (corner + steps[:, None, None] * one + steps[None, :, None] * other).reshape(-1, 3)


def _view_shares(
    eyes: Array, eye_normal: Array, cells: Array, cell_normal: Array, area_m2: float
) -> Array:
    """The view factor from a surface, sampled at `eyes`, to each cell of another of this area."""
    rays = cells - eyes[:, None]
    facing = np.maximum(rays @ eye_normal, 0) * np.maximum(-rays @ cell_normal, 0)
    return (facing / (rays**2).sum(axis=2) ** 2).mean(axis=0) * area_m2 / len(cells) / np.pi


class Stand(Parameters):
    """A module over a square patch. Its size, and that it is centred, are our assumptions.

    x runs along the lower edge, y from the front to the back, and z upward.
    """

    tilt_deg: Annotated[NonNegative, Field(le=90)] = 30.0
    azimuth_deg: Annotated[NonNegative, Field(le=360)] = 180.0
    height_m: Annotated[Positive, Field(ge=0.1)] = 0.45
    """Of the lower edge."""
    width_m: Positive = 1.0
    length_m: Positive = 1.65
    patch_m2: Positive = 4.6
    patch_forward_m: Number = 0.0
    """How far the patch is moved towards the side that the front faces."""
    albedo: Share = 0.6
    """Of the patch."""
    surroundings_albedo: Share = 0.1
    bifaciality: Share = 0.61
    sky_counted_twice: bool = True
    """As printed, the surroundings fill all of the rear's view but the patch, the sky included."""

    @model_validator(mode="after")
    def _is_resolved(self) -> Self:
        """Wider cells would miss the module's shadow, and what lies right below it."""
        cell_m = min(self.height_m, self.width_m, self.length_m)
        if self.patch_m2 > (most_m2 := (_PATCH_CELLS * cell_m) ** 2):
            raise field_error(f"can be at most {most_m2:g} for this size and height_m", "patch_m2")
        return self

    @cached_property
    def _slope(self) -> Array:
        tilt = np.radians(self.tilt_deg)
        return np.array([0, np.cos(tilt), np.sin(tilt)])

    @cached_property
    def _normal(self) -> Array:
        return np.cross([1.0, 0, 0], self._slope)

    @cached_property
    def _corner(self) -> Array:
        return np.array([-self.width_m / 2, -self.length_m * self._slope[1] / 2, self.height_m])

    def patch_cells(self) -> Array:
        side = np.sqrt(self.patch_m2)
        corner = np.array([-side / 2, -side / 2 - self.patch_forward_m, 0])
        return _cell_centres(corner, side * np.eye(3)[0], side * np.eye(3)[1], _PATCH_CELLS)

    def outline(self) -> Array:
        """The module's four corners, in turn."""
        edge, up = self.width_m * np.eye(3)[0], self.length_m * self._slope
        return self._corner + np.array([0 * edge, edge, edge + up, up])

    def rear_view(self) -> Array:
        """The share of the rear's view that each cell of the patch fills. They add up to F21."""
        edges = self.outline()[[1, 3]] - self._corner
        eyes = _cell_centres(self._corner, edges[0], edges[1], _MODULE_CELLS)
        return _view_shares(eyes, -self._normal, self.patch_cells(), np.eye(3)[2], self.patch_m2)

    def towards_sun(self, zenith_deg: Array, azimuth_deg: Array) -> Array:
        """Unit vectors in the stand's own axes."""
        zenith, turn = np.radians(zenith_deg), np.radians(azimuth_deg - self.azimuth_deg)
        flat = -np.sin(zenith)
        return np.column_stack([flat * np.sin(turn), flat * np.cos(turn), np.cos(zenith)])

    def shaded(self, sun: Array) -> np.ndarray:
        """Suns × cells: whether the ray from the cell to the sun hits the module."""
        cells = self.patch_cells() - self._corner
        with np.errstate(divide="ignore", invalid="ignore"):  # a sun in the module's plane
            far = -(cells @ self._normal) / (sun @ self._normal)[:, None]
            along = cells[:, 0] + far * sun[:, [0]]
            up = cells @ self._slope + far * (sun @ self._slope)[:, None]
        return (
            (far > 0) & (along >= 0) & (along <= self.width_m) & (up >= 0) & (up <= self.length_m)
        )

    def irradiance(self, weather: Weather) -> pd.DataFrame:
        """W/m² on the `front` and the `rear`, under an even sky. `effective` weighs the two."""
        place = sun_position(weather)
        sun = self.towards_sun(*place.to_numpy().T)
        ghi, dhi = (weather.frame[name].to_numpy() for name in ("ghi", "dhi"))
        is_high = place["zenith_deg"].to_numpy() <= _LOW_SUN_DEG
        beam = np.where(is_high, np.maximum(ghi - dhi, 0) / np.maximum(sun[:, 2], 0.01), 0)
        facing, upward = sun @ self._normal, (1 + self._normal[2]) / 2
        front = beam * np.maximum(facing, 0) + dhi * upward
        front += self.surroundings_albedo * ghi * (1 - upward)

        view, (shadow, seen_from_shadow) = self.rear_view(), np.zeros((2, len(ghi)))
        shaded = self.shaded(sun[is_high])
        shadow[is_high] = shaded @ view
        shadow_m2 = np.maximum(shaded.mean(axis=1) * self.patch_m2, 1e-9)
        seen_from_shadow[is_high] = shadow[is_high] * self.width_m * self.length_m / shadow_m2
        around = (1 if self.sky_counted_twice else upward) - view.sum()
        rear = beam * np.maximum(-facing, 0) + dhi * (1 - upward)
        rear += self.albedo * (ghi * (view.sum() - shadow) + dhi * (1 - seen_from_shadow) * shadow)
        rear += self.surroundings_albedo * ghi * around
        columns = {"front": front, "rear": rear, "effective": front + self.bifaciality * rear}
        return pd.DataFrame(columns, weather.index)

    def gain(self, weather: Weather) -> float:
        """What the rear adds to the front's yield, as a share of that."""
        light = self.irradiance(weather).sum()
        return light["effective"] / light["front"] - 1
