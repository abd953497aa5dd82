"""Degrees and UTM metres, by Krüger's series on the GRS 80 ellipsoid."""

import re
from typing import Any

import numpy as np

from koppel._errors import InputError
from koppel._schema import Array

_N = 1 / (2 * 298.257222101 - 1)  # the third flattening
_RADIUS_M = 0.9996 * 6_378_137 / (1 + _N) * (1 + _N**2 / 4 + _N**4 / 64)
_THERE = (
    _N / 2 - 2 * _N**2 / 3 + 5 * _N**3 / 16,
    13 * _N**2 / 48 - 3 * _N**3 / 5,
    61 * _N**3 / 240,
)
_BACK = (_N / 2 - 2 * _N**2 / 3 + 37 * _N**3 / 96, _N**2 / 48 + _N**3 / 15, 17 * _N**3 / 480)
_LATITUDE = (2 * _N - 2 * _N**2 / 3 - 2 * _N**3, 7 * _N**2 / 3 - 8 * _N**3 / 5, 56 * _N**3 / 15)
_FALSE_EAST_M = 500_000
_GERMANY = (5.5, 15.5, 47.0, 55.2)
_LAST_EAST_IN_33_M = 505_000
_FARTHEST_M = 60_000


def to_utm(longitude: Array, latitude: Array, zone: int) -> tuple[Array, Array]:
    sine, apart = np.sin(np.radians(latitude)), np.radians(longitude - (6 * zone - 183))
    eccentricity = 2 * np.sqrt(_N) / (1 + _N)
    t = np.sinh(np.arctanh(sine) - eccentricity * np.arctanh(eccentricity * sine))
    sphere = np.arctan2(t, np.cos(apart)) + 1j * np.arctanh(np.sin(apart) / np.hypot(1, t))
    plane = _RADIUS_M * (sphere + _series(_THERE, sphere))
    return _FALSE_EAST_M + plane.imag, plane.real


def to_degrees(east_m: Any, north_m: Any, zone: int) -> tuple[Array, Array]:
    """Longitude and latitude."""
    plane = (north_m + 1j * (east_m - _FALSE_EAST_M)) / _RADIUS_M
    sphere = plane - _series(_BACK, plane)
    conformal = np.arcsin(np.sin(sphere.real) / np.cosh(sphere.imag))
    apart = np.arctan2(np.sinh(sphere.imag), np.cos(sphere.real))
    return 6 * zone - 183 + np.degrees(apart), np.degrees(conformal + _series(_LATITUDE, conformal))


def _series(factors: tuple[float, ...], angle: np.ndarray) -> np.ndarray:
    return np.sum([f * np.sin(2 * j * angle) for j, f in enumerate(factors, 1)], axis=0)


def places(east: Array, north: Array, headings: str, zone: int | None) -> tuple[Array, Array, int]:
    """A town's coordinates in UTM, and the zone. Those missing or far from the rest become NaN."""
    there = (east > 0) & (north > 0)
    if not there.any():
        raise InputError("none lies in Germany")
    if _is_northing(east[there]) and not _is_northing(north[there]):
        east, north = north, east  # surveyors call the northing x
    x, y = np.median(east[there]), np.median(north[there])
    if y <= 90:
        zone = zone or (32 if x < 12 else 33)
        there &= (east < 90) & (north < 90)
        east, north = to_utm(np.where(there, east, x), np.where(there, north, y), zone)
    elif 2e6 < x < 6e6:
        raise InputError("look like Gauss-Krüger. Export them as UTM (ETRS89) or as degrees")
    else:
        named = re.search(r"(?i)(?:utm\D{0,6}|258|326)(3[23])", headings)
        zone = int(x // 1e6) or zone or (int(named[1]) if named else None) or _only_zone(x, y)
        east = east % 1e6
    x, y = np.median(east[there]), np.median(north[there])
    longitude, latitude = to_degrees(x, y, zone)
    if not (_GERMANY[0] < longitude < _GERMANY[1] and _GERMANY[2] < latitude < _GERMANY[3]):
        raise InputError("do not lie in Germany, as degrees or as UTM")
    there &= np.hypot(east - x, north - y) < _FARTHEST_M
    return np.where(there, east, np.nan), np.where(there, north, np.nan), zone


def _is_northing(values: Array) -> bool:
    middle = np.median(values)
    return bool(_GERMANY[2] < middle < _GERMANY[3] or 5.2e6 < middle < 6.2e6)


def _only_zone(east_m: float, north_m: float) -> int:
    if east_m > _LAST_EAST_IN_33_M or not 5e6 < north_m < 6.2e6:
        return 32
    west, east = (to_degrees(east_m, north_m, zone)[0] for zone in (32, 33))
    raise InputError(
        f"lie at {west:.1f}° E in UTM zone 32, and at {east:.1f}° E in zone 33. "
        "Set `utm_zone` to one of them"
    )
