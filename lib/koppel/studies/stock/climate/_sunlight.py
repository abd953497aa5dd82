"""Irradiance on planes. That of the reference years is kept on disk, as every chapter needs it."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from koppel._schema import Array
from koppel.data._stored import code_key, stored
from koppel.data.reference_years import reference_year, stations
from koppel.data.weather import Weather
from koppel.models.irradiance import plane_of_array


def sunlight(
    weather: Weather, planes: Sequence[tuple[float, float]], sun: Literal["middle", "edges"]
) -> Array:
    """W/m² as planes × steps, for planes given by tilt and azimuth."""

    def make() -> pd.DataFrame:
        own = [plane_of_array(weather, *plane, sun=sun) for plane in planes]
        return pd.DataFrame({str(number): values for number, values in enumerate(own)})

    names = list(stations().index)
    if not (planes and weather.name in names and weather is reference_year(weather.name)):
        return make().to_numpy().T
    place = (weather.latitude, weather.longitude, weather.altitude_m)
    inputs = repr([code_key(__name__), place, list(planes)]).encode()
    inputs += np.ascontiguousarray(weather.frame[["ghi", "dhi"]], float).tobytes()
    return stored(f"sunlight/{sun}{names.index(weather.name)}", inputs, make).to_numpy().T
