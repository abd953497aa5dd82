"""Irradiance on a tilted plane, from global and diffuse irradiance on the horizontal."""

from typing import Literal, NamedTuple, get_args
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from koppel._errors import InputError, check_known
from koppel._schema import Array
from koppel.data.weather import Weather

_Sun = Literal["middle", "edges"]
_SkyModel = Literal["klucher", "isotropic", "haydavies", "reindl", "perez"]

_MAX_ZENITH_DEG = 87.0
_SCALE_HEIGHT_M = 8434.5  # Air pressure falls to 1/e over this height.


class _Sky(NamedTuple):
    """The sun and its light, under the names of pvlib's arguments."""

    solar_zenith: Array
    solar_azimuth: Array
    dni: Array
    ghi: Array
    dhi: Array
    dni_extra: Array


_SKIES: WeakKeyDictionary[Weather, dict[float, _Sky]] = WeakKeyDictionary()


def plane_of_array(
    weather: Weather,
    tilt_deg: float,
    azimuth_deg: float,
    *,
    albedo: float = 0.2,
    sun: _Sun = "middle",
    sky_model: _SkyModel = "klucher",
) -> Array:
    """Global irradiance on a plane in W/m²: the sum of `plane_of_array_parts`.

    Parameters
    ----------
    weather : Weather
        Place, time axis, and global and diffuse irradiance on the horizontal.
    tilt_deg : float
        Tilt β, degrees: 0 is horizontal, 90 a wall.
    azimuth_deg : float
        Degrees clockwise from north: 180 is south.
    albedo : float, default 0.2
        Reflectance ρ of the ground. The default is from the IWU report, App. A.
    sun : {"middle", "edges"}, default "middle"
        "middle" places the sun in the middle of each interval. "edges" averages the results for its
        start and end, as the IWU report does for buildings.
    sky_model : str, default "klucher"
        pvlib's model of the diffuse sky: also "isotropic", "haydavies", "reindl" or "perez".

    Returns
    -------
    array
        W/m², one value per step.

    Examples
    --------
    >>> from koppel.data.reference_years import reference_year
    >>> roof = plane_of_array(reference_year("Potsdam"), tilt_deg=30, azimuth_deg=180)
    >>> 1100 < roof.sum().item() / 1000 < 1300  # kWh/m² in the year
    True
    """
    parts = plane_of_array_parts(
        weather, tilt_deg, azimuth_deg, albedo=albedo, sun=sun, sky_model=sky_model
    )
    return parts.to_numpy().sum(axis=1)


def plane_of_array_parts(
    weather: Weather,
    tilt_deg: float,
    azimuth_deg: float,
    *,
    albedo: float = 0.2,
    sun: _Sun = "middle",
    sky_model: _SkyModel = "klucher",
) -> pd.DataFrame:
    """Irradiance on a plane in W/m², as `poa_direct`, `poa_sky_diffuse` and `poa_ground_diffuse`.

    With Klucher's sky (1979), tilt β, zenith z, angle of incidence θ and F = 1 − (D/G)²::

        I = (G − D) max(cos θ, 0) / cos z
            + D (1 + cos β)/2 (1 + F sin³(β/2)) (1 + F cos²θ sin³z)
            + ρ G (1 − cos β)/2

    Dividing by cos z blows up at low sun. So there is no beam within 3° of the horizon, and never
    more than clean, dry air lets through; the rest counts as diffuse, which keeps G.

    Parameters
    ----------
    weather : Weather
        Place, time axis, and global and diffuse irradiance on the horizontal.
    tilt_deg : float
        Tilt β, degrees: 0 is horizontal, 90 a wall.
    azimuth_deg : float
        Degrees clockwise from north: 180 is south.
    albedo : float, default 0.2
        Reflectance ρ of the ground. The default is from the IWU report, App. A.
    sun : {"middle", "edges"}, default "middle"
        "middle" places the sun in the middle of each interval. "edges" averages the results for its
        start and end, as the IWU report does for buildings.
    sky_model : str, default "klucher"
        pvlib's model of the diffuse sky: also "isotropic", "haydavies", "reindl" or "perez".

    Returns
    -------
    DataFrame
        The three parts in W/m², on the weather's index.
    """
    from pvlib.irradiance import get_total_irradiance

    for name, value, high in (
        ("tilt_deg", tilt_deg, 180),
        ("azimuth_deg", azimuth_deg, 360),
        ("albedo", albedo, 1),
    ):
        if not 0 <= value <= high:
            raise InputError(f"{name} must lie between 0 and {high}, not {value}")
    for name, choice, valid in (("sun", sun, _Sun), ("sky_model", sky_model, _SkyModel)):
        check_known(name, choice, get_args(valid))

    columns = ["poa_direct", "poa_sky_diffuse", "poa_ground_diffuse"]
    samples = []
    for moment in (0.5,) if sun == "middle" else (0.0, 1.0):
        sky = _sky(weather, moment)
        # Perez's sky would drop the light of an interval whose sun is placed below the horizon.
        sky = sky._replace(solar_zenith=np.minimum(sky.solar_zenith, 90.0))
        with np.errstate(invalid="ignore", divide="ignore"):  # Some skies are 0/0 at night.
            parts = get_total_irradiance(
                tilt_deg, azimuth_deg, **sky._asdict(), albedo=albedo, model=sky_model
            )
        parts["poa_sky_diffuse"] = np.where(sky.dhi > 0, parts["poa_sky_diffuse"], 0.0)
        samples.append(np.column_stack([parts[column] for column in columns]))
    return pd.DataFrame(np.mean(samples, axis=0), index=weather.index, columns=columns)


def sun_position(weather: Weather) -> pd.DataFrame:
    """Apparent `zenith_deg` and `azimuth_deg` of the sun in the middle of each interval.

    Parameters
    ----------
    weather : Weather
        Place and time axis.

    Returns
    -------
    DataFrame
        Both angles in degrees, by pvlib's `ephemeris`. The azimuth is clockwise from north.
    """
    sky = _sky(weather, 0.5)
    angles = {"zenith_deg": sky.solar_zenith, "azimuth_deg": sky.solar_azimuth}
    return pd.DataFrame(angles, index=weather.index)


def cos_incidence(weather: Weather, tilt_deg: float, azimuth_deg: float) -> Array:
    """Cosine of the beam's angle to a plane's normal, in the middle of each interval.

    cos θ = cos β cos z + sin β sin z cos(γ_sun − γ), with the zenith z and the azimuths γ.

    Parameters
    ----------
    weather : Weather
        Place and time axis.
    tilt_deg : float
        Tilt β, degrees: 0 is horizontal, 90 a wall.
    azimuth_deg : float
        Degrees clockwise from north: 180 is south.

    Returns
    -------
    array
        cos θ in each step; negative while the sun is behind the plane.
    """
    from pvlib.irradiance import aoi_projection

    sky = _sky(weather, 0.5)
    return aoi_projection(tilt_deg, azimuth_deg, sky.solar_zenith, sky.solar_azimuth)


def _sky(weather: Weather, moment: float) -> _Sky:
    """The sky at a moment (0 to 1) of each interval, computed once per `Weather`."""
    skies = _SKIES.setdefault(weather, {})
    if moment not in skies:
        skies[moment] = _compute_sky(weather, weather.index + moment * weather.step)
    return skies[moment]


def _compute_sky(weather: Weather, times: pd.DatetimeIndex) -> _Sky:
    from pvlib import atmosphere, irradiance, solarposition

    # Within 0.02° of pvlib's default algorithm, and several times faster.
    position = solarposition.ephemeris(times, weather.latitude, weather.longitude)
    zenith = position["apparent_zenith"].to_numpy()
    extra = irradiance.get_extra_radiation(times.day_of_year.to_numpy())

    bounded = np.minimum(zenith, _MAX_ZENITH_DEG)
    cos_zenith = np.cos(np.radians(bounded))
    pressure_ratio = np.exp(-weather.altitude_m / _SCALE_HEIGHT_M)
    airmass = atmosphere.get_relative_airmass(bounded) * pressure_ratio
    clean_air = extra * np.exp(-airmass / (9.4 + 0.9 * airmass))  # Kasten (1980), turbidity 1

    ghi, dhi = (weather.frame[column].to_numpy(float) for column in ("ghi", "dhi"))
    dni = np.clip((ghi - dhi) / cos_zenith, 0, np.where(zenith < _MAX_ZENITH_DEG, clean_air, 0))
    diffuse = np.maximum(ghi - dni * cos_zenith, 0)
    return _Sky(zenith, position["azimuth"].to_numpy(), dni, ghi, diffuse, extra)
