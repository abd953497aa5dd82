"""Which weather a town gets, and the winters that size its grid."""

from typing import Any

import numpy as np

from koppel.data._places import distance_km
from koppel.data.real_years import REAL_YEARS
from koppel.data.reference_years import stations
from koppel.studies.stock.climate.sites import _MOUNTAIN_M, Site, real_sites, site_weather
from koppel.studies.stock.town._1_register._register import Register

COLD_STAND_IN = "Fichtelberg"
"""The reference year that stands in for a cold winter where there is no record."""
_USUAL_STATION, _COLDEST_RUN = "Kassel", 5


def nearest_station(latitude: Any, longitude: Any) -> Any:
    """The nearest test reference year below 500 m, for one place or for arrays of them."""
    lowland = stations().query(f"altitude_m < {_MOUNTAIN_M}")
    here = {"latitude": latitude, "longitude": longitude}
    distances = [distance_km(here, there) for there in lowland.to_dict("records")]
    return lowland.index.to_numpy()[np.argmin(distances, axis=0)]


def region(register: Register, site: Site | None) -> str:
    if site and site.station:
        return site.station
    if register.centre:
        return nearest_station(*register.centre)
    own = site_weather(site) if site else None
    return nearest_station(own.latitude, own.longitude) if own else _USUAL_STATION


def winter(station: str, year: int) -> Site:
    """The real weather from July of the year before until June."""
    (site,) = real_sites(year, [Site(name="Town", station=station, share=1)])
    return site.replace(from_july=True)


def telling_winters(station: str) -> list[int]:
    """The winter whose coldest day was mildest, then the five in which it was coldest."""
    air_c = {year: site_weather(winter(station, year)).frame["temp_air"] for year in REAL_YEARS}
    coldest_c = {year: hours.rolling(24).mean().min() for year, hours in air_c.items()}
    years = sorted(coldest_c, key=lambda year: coldest_c[year])
    return [years[-1], *years[:_COLDEST_RUN]]
