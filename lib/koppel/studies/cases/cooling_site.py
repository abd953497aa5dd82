"""Cooling load and solar yields: from a user's files, or stand-ins for a campus in Muscat."""

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.data.parameters import read_values
from koppel.data.timeaxis import year_axis
from koppel.data.weather import TYPICAL_YEAR, Weather
from koppel.models.collector import Collector, curve_heat
from koppel.models.irradiance import plane_of_array
from koppel.studies.cases.site import check_hourly

_SITE = read_values("cases/cooling")


def muscat_stand_in() -> Weather:
    """A year of cloudless days, dimmed to a usual annual sum, under a smooth temperature."""
    from pvlib import clearsky, irradiance, solarposition

    index, latitude, longitude = year_axis(TYPICAL_YEAR), _SITE["latitude"], _SITE["longitude"]
    middle = index + pd.Timedelta(minutes=30)
    zenith = solarposition.ephemeris(middle, latitude, longitude)["apparent_zenith"]
    ghi = clearsky.haurwitz(zenith)["ghi"]
    ghi *= 1000 * _SITE["ghi_kwh_per_m2"] / ghi.sum()
    season = np.cos(2 * np.pi * (index.day_of_year - 180) / 365)
    day = np.cos(2 * np.pi * (_local_hour(index, longitude) - 15) / 24)
    columns = {
        "temp_air": 28.5 + 6.5 * season + 4 * day,
        "ghi": ghi.to_numpy(),
        "dhi": irradiance.erbs(ghi, zenith, middle)["dhi"].to_numpy(),
    }
    return Weather("Muscat (stand-in)", latitude, longitude, 0.0, pd.DataFrame(columns, index))


def load_stand_in(
    weather: Weather, annual_mwh: float = _SITE["load_mwh"], peak_kw: float = _SITE["peak_kw"]
) -> pd.Series:
    """Degrees above a base temperature, less by night. The base is chosen to give this peak."""
    from scipy.optimize import brentq

    if not annual_mwh > 0:
        raise InputError(f"load_mwh: must lie above 0, not {annual_mwh}")
    temp_air, hour = weather.frame["temp_air"], _local_hour(weather.index, weather.longitude)
    use = np.where((hour >= 7) & (hour < 18), 1.0, _SITE["night_share"])

    def load_kw(base_c: float) -> pd.Series:
        shape = (temp_air - base_c).clip(lower=0) * use
        return shape * 1000 * annual_mwh / shape.sum()

    bases_c = (-1e4, temp_air.max() - 0.01)
    low, high = (load_kw(base_c).max() for base_c in bases_c)
    if not low < peak_kw < high:
        raise InputError(
            f"peak_kw: with {annual_mwh:g} MWh and this weather it must lie between {low:.0f} and "
            f"{high:.0f}, not {peak_kw:g}"
        )
    return load_kw(brentq(lambda base_c: load_kw(base_c).max() - peak_kw, *bases_c))


def site_hours(
    weather: Weather, load_kw: pd.Series, tilt_deg: float = _SITE["tilt_deg"]
) -> pd.DataFrame:
    """The hours that a `Plant` takes. Collectors and PV face the equator."""
    from pvlib.pvsystem import pvwatts_dc

    check_hourly(weather)
    azimuth_deg = 180 if weather.latitude >= 0 else 0
    sun = plane_of_array(weather, tilt_deg, azimuth_deg, sky_model="isotropic")
    temp_air = weather.frame["temp_air"].to_numpy()
    tubes = Collector(
        optical_efficiency=_SITE["collector_optical_efficiency"],
        linear_loss_w_per_m2k=_SITE["collector_linear_loss"],
        quadratic_loss_w_per_m2k2=_SITE["collector_quadratic_loss"],
        flow_kg_per_m2h=45,  # The curve at a fixed mean temperature does not use it.
    )
    heat = curve_heat(tubes, sun, _SITE["collector_c"] - temp_air)
    cell_c = temp_air + _SITE["pv_heating_k_m2_per_w"] * sun
    columns = {
        "load_kw": load_kw,
        "collector_kw_per_m2": np.maximum(heat, 0) / 1000,
        "pv_kw_per_kwp": pvwatts_dc(sun, cell_c, _SITE["pv_performance_ratio"], _SITE["pv_per_k"]),
    }
    return pd.DataFrame(columns, weather.index)


def _local_hour(index: pd.DatetimeIndex, longitude: float) -> np.ndarray:
    return (index.hour.to_numpy() + round(longitude / 15)) % 24
