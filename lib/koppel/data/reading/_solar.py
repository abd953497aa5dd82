"""True solar time, and the sun's place, as far as reading a file needs them."""

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._schema import Array
from koppel.data.reading._1_cells._bytes import check_size
from koppel.data.timeaxis import rebin


def solar_lead_h(day_of_year: Array, longitude: float) -> Array:
    """How far true solar time is ahead of UTC."""
    from pvlib.solarposition import equation_of_time_spencer71

    return longitude / 15 + equation_of_time_spencer71(day_of_year) / 60


def hour_angle_h(times: pd.DatetimeIndex, longitude: float) -> Array:
    """Hours since solar noon, from -12 to 12, for times in UTC."""
    hours = np.asarray((times - times.normalize()) / pd.Timedelta(hours=1))
    return (hours + solar_lead_h(np.asarray(times.day_of_year, float), longitude)) % 24 - 12


def cos_zenith(times: pd.DatetimeIndex, latitude: float, longitude: float) -> Array:
    from pvlib.solarposition import declination_spencer71, solar_zenith_analytical

    angle = np.radians(15 * hour_angle_h(times, longitude))
    declination = declination_spencer71(np.asarray(times.day_of_year))
    return np.cos(solar_zenith_analytical(np.radians(latitude), angle, declination))


def onto_hours(ends_s: np.ndarray, values: pd.DataFrame) -> pd.DataFrame:
    """Move amounts per solar hour, which end at drifting minutes of UTC, onto full hours.

    The result is indexed by their ends. An hour is missing if its middle is.
    """
    ends_s, first = np.unique(ends_s, return_index=True)
    if len(ends_s) < 2:
        raise InputError("needs at least two rows of data")
    ends_h = ends_s / 3600
    usual_h = np.angle(np.exp(2j * np.pi * ends_h).mean()) / (2 * np.pi)
    slots = np.rint(ends_h - usual_h).astype(int)
    if not np.diff(slots).all():
        raise InputError("has rows less than an hour apart, but solar time needs hourly rows")
    check_size(slots[-1] - slots[0], values.shape[1])
    all_slots = np.arange(slots[0] - 1, slots[-1] + 1)
    edges_h = all_slots + np.interp(all_slots, slots, ends_h - slots)
    hours = np.arange(np.ceil(edges_h[0] - 0.5), np.ceil(edges_h[-1] - 0.5) + 1)
    source = np.searchsorted(edges_h, hours[:-1] + 0.5, side="right") - 1
    # One more hour at either end covers what the first and last full hour lack.
    padded_h = np.concatenate([[edges_h[0] - 1], edges_h, [edges_h[-1] + 1]]) - hours[0]
    moved = {}
    for name, column in values.iloc[first].set_axis(slots).reindex(all_slots[1:]).items():
        known = column.interpolate(limit_direction="both").fillna(0).to_numpy() / np.diff(edges_h)
        means = rebin(np.pad(known, 1, mode="edge"), padded_h, hours - hours[0]).round(6) + 0.0
        moved[name] = np.where(column.isna().to_numpy()[source], np.nan, means)
    return pd.DataFrame(moved, (3600 * hours[1:]).astype(np.int64))
