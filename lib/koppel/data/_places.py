"""How far apart places are, and how unlike their climates."""

from typing import Any

import numpy as np

_EARTH_RADIUS_KM = 6371.0
_KM_PER_M_OF_HEIGHT = 1.0  # 100 m of height change the climate about as much as 100 km.


def distance_km(here: Any, there: Any) -> Any:
    """Within a country, from a row with `latitude` and `longitude` to a row or a frame of such."""
    north, east = (there[key] - here[key] for key in ("latitude", "longitude"))
    east = east * np.cos(np.radians(here["latitude"] + north / 2))
    return _EARTH_RADIUS_KM * np.radians(np.hypot(north, east))


def unlikeness_km(here: Any, there: Any) -> Any:
    """The same, with the difference in `altitude_m` counted in."""
    up_m = there["altitude_m"] - here["altitude_m"]
    return np.hypot(distance_km(here, there), _KM_PER_M_OF_HEIGHT * up_m)
