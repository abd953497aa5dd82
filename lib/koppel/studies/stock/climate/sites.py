"""Where the buildings stand, and which weather they get."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import BeforeValidator, Field, field_validator, model_validator

from koppel._errors import InputError, check_known, unknown
from koppel._schema import Count, Number, Parameters, Share, field_error
from koppel.data._places import distance_km, unlikeness_km
from koppel.data.parameters import read_table
from koppel.data.reading import DataFile, read_weather
from koppel.data.real_years import check_weather_year, recorded_stations, recorded_weather
from koppel.data.reference_years import reference_year, stations
from koppel.data.weather import Weather

__all__ = ["Site", "site_table", "site_weather", "study_sites"]

_MOUNTAIN_M = 500.0
_LISTED = BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given])
Files = Annotated[tuple[DataFile, ...], _LISTED]
"""One file, or a list of them."""


class WeatherFiles(Parameters):
    """A site's own weather. One path, or a list of them, stands for `files`."""

    files: Files
    """Each quantity comes from the first that has it for an hour."""
    year: Count | None = None
    """The year to take from files that hold several."""

    @model_validator(mode="before")
    @classmethod
    def _from_paths(cls, given: Any) -> Any:
        has_fields = isinstance(given, dict) and "path" not in given
        return {"files": ()} | given if has_fields else {"files": given}


class Site(Parameters):
    """A place with a share of the stock's floor area, and either a `station` or `weather`."""

    name: str = Field(min_length=1)
    station: str | None = None
    """The station of a DWD test reference year, such as "Potsdam"."""
    share: Share
    weather: WeatherFiles | None = None
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """For weather files that name no place."""
    longitude: Annotated[Number, Field(ge=-180, le=180)] | None = None

    @model_validator(mode="after")
    def _has_weather(self) -> Self:
        if (self.station is None) == (self.weather is None):
            raise field_error("give either a station or weather files")
        return self

    @field_validator("station")
    @classmethod
    def _known(cls, station: str | None) -> str | None:
        if station is not None and station not in stations().index:
            raise InputError(unknown("station", station, stations().index))
        return station


class _RealSite(Site):
    """A site in a real year. Its `station` remains that of the reference year."""

    year: int
    from_july: bool = False
    """Run from July of the year before until June, so that the winter is whole."""


def real_sites(year: int, sites: Sequence[Site] = ()) -> tuple[Site, ...]:
    """The sites with the recorded weather of a year from 1994 to 2023.

    Each takes the nearest of four stations, with the temperature moved to its own altitude. Left
    out, or given the report's three, the sites are those four with their shares of the homes.
    """
    check_weather_year(year)
    if own := next((site for site in sites if site.weather), None):
        raise InputError(
            f"weather_year: {own.name!r} has its own weather files, so two things give its "
            "weather. Leave out one of them; a scenario picks a year from files with `weather.year`"
        )
    if not sites or tuple(sites) == study_sites("three"):
        rows = recorded_stations()[["reference_year", "heat_share"]].itertuples()
        sites = [Site(name=name, station=station, share=share) for name, station, share in rows]
    return tuple(_RealSite.model_validate(dict(site) | {"year": year}) for site in sites)


@cache
def study_sites(
    selection: Literal["three", "all"], zone_shares: Literal["corrected", "printed"] = "corrected"
) -> tuple[Site, ...]:
    """Hamburg, Dresden and Stuttgart with a third each, or all 21 sites.

    Among all sites, those of a zone share its floor area equally. The IWU report's Tab. 23 gives
    the thinly settled North-East 35 % and the zone of North Rhine-Westphalia 12 %; "corrected"
    puts the same six shares in the order of the zones' dwellings.
    """
    check_known("selection of sites", selection, ("three", "all"))
    check_known("zone_shares", zone_shares, ("corrected", "printed"))
    sites = site_table()
    if selection == "three":
        sites = sites[sites["among_three"]]
        shares = pd.Series(1 / len(sites), sites.index)
    else:
        by_zone = read_table("stock/zones")[f"floor_area_{zone_shares}"]
        shares = sites["zone"].map(by_zone / sites["zone"].value_counts())
    return tuple(
        Site(name=name, station=station, share=share)
        for name, station, share in zip(sites.index, sites["station"], shares, strict=True)
    )


def site_table() -> pd.DataFrame:
    """The 21 sites with their zone, position, `station` and its `distance_km`.

    Each takes the nearest station below 500 m, where 100 m of height count like 100 km.
    """
    sites = read_table("stock/sites").drop(columns="origin")
    lowland = stations().query(f"altitude_m < {_MOUNTAIN_M}")
    nearest = sites.apply(lambda site: unlikeness_km(site, lowland).idxmin(), axis="columns")
    there = lowland.loc[nearest].set_axis(sites.index)
    return sites.assign(station=nearest, distance_km=distance_km(sites, there))


def site_weather(site: Site) -> Weather:
    """The weather of a site. Sites with the same station or files share one object."""
    if isinstance(site, _RealSite):
        return _recorded(str(site.station), site.year, site.from_july, 0)
    if site.weather is None:
        return reference_year(str(site.station))
    paths = [file.path for file in site.weather.files if file.path.is_file()]
    versions = tuple((path.resolve(), path.stat().st_mtime_ns) for path in paths)
    return _from_files(site.weather, site.latitude, site.longitude, versions)


@lru_cache(maxsize=64)
def _from_files(
    own: WeatherFiles, latitude: float | None, longitude: float | None, _versions: object
) -> Weather:
    return read_weather(own.files, latitude=latitude, longitude=longitude, year=own.year)


def weather_with_lead(site: Site, hours: int) -> Weather:
    """A real year's weather, from some hours before it starts. Any other year is just itself."""
    if isinstance(site, _RealSite):
        return _recorded(str(site.station), site.year, site.from_july, hours)
    return site_weather(site)


def in_reference_year(site: Site) -> Site:
    return Site(**{name: getattr(site, name) for name in Site.model_fields})


def real_year_notes(sites: Sequence[Site]) -> list[str]:
    """Whose record stands for a place that has none."""
    notes = []
    for station in dict.fromkeys(str(s.station) for s in sites if isinstance(s, _RealSite)):
        record, altitude_m = _record_for(station)
        if altitude_m is not None:
            apart_km = distance_km(stations().loc[station], recorded_stations().loc[record])
            notes.append(
                f"{station} has the weather of {record}, {apart_km:.0f} km away, with the "
                f"temperature moved to {altitude_m:g} m."
            )
    return notes


@cache
def _record_for(station: str) -> tuple[str, float | None]:
    """The recorded station, and the altitude to move it to unless the two stand for each other."""
    recorded, place = recorded_stations(), stations().loc[station].to_dict()
    if (own := recorded["reference_year"] == station).any():
        return str(own.idxmax()), None
    return distance_km(place, recorded).idxmin(), place["altitude_m"]


@lru_cache(maxsize=32)
def _recorded(station: str, year: int, from_july: bool, lead_h: int) -> Weather:
    end = pd.Timestamp(f"{year}-07-01" if from_july else f"{year + 1}-01-01", tz="UTC")
    start = end.replace(year=end.year - 1) - pd.Timedelta(hours=lead_h)
    index = pd.date_range(start, end, freq="h", inclusive="left", name="time")
    record, altitude_m = _record_for(station)
    return recorded_weather(record, index, altitude_m)
