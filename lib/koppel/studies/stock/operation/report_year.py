"""The IWU report's year and days, as near as each data edition comes.

The measured edition has the report's 2012. The standard one has reference years in its place.
"""

from functools import cache
from typing import Literal

from koppel._errors import check_known
from koppel.data.sources import check_edition
from koppel.studies.stock.climate.feed_in import FeedIn, shapes
from koppel.studies.stock.climate.sites import real_sites
from koppel.studies.stock.operation._scenario import Scenario, variant
from koppel.studies.stock.operation.views import _WINDOW_HOURS, window

__all__ = ["FIRST_HOUR", "reported_days", "reported_variant", "weather_stand_in"]

FIRST_HOUR = {"winter": 550, "summer": 3650}
"""Where the report's charts begin, counted from 1 in a 2012 without 29 February."""
_YEAR = 2012
_LEAP_DAY_H = {"winter": 0, "summer": 24}


def reported_variant(name: str, data: str) -> Scenario:
    """A published variant. In 2012, that year itself gives its `pv_twh` and `wind_twh`."""
    check_edition(data)
    scenario = variant(name)
    if data != "measured":
        return scenario
    pv, wind = _over_mean_year()
    return scenario.replace(
        weather_year=_YEAR,
        # Under their own names, the report's three sites would give way to the four stations.
        sites=[site.replace(name=f"{site.name} {_YEAR}") for site in scenario.sites],
        pv_twh=scenario.pv_twh / pv,
        wind_twh=scenario.wind_twh / wind,
    )


def reported_days(season: Literal["winter", "summer"], data: str) -> slice:
    """The positions of the report's 101 hours, or of days like them in the reference years."""
    check_edition(data)
    check_known("season", season, FIRST_HOUR)
    if data != "measured":
        return window(season)
    start = FIRST_HOUR[season] - 1 + _LEAP_DAY_H[season]
    return slice(start, start + _WINDOW_HOURS)


def weather_stand_in(data: str) -> str:
    """A sentence on how this edition's weather differs from the report's."""
    check_edition(data)
    if data != "measured":
        return f"Test reference years replace the weather of {_YEAR}, the report's typical year."
    return (
        f"The weather is that of the report's {_YEAR}, but from four stations, with irradiance "
        "derived from sunshine and the wind fleet's output from the stations' wind."
    )


@cache
def _over_mean_year() -> tuple[float, float]:
    per_twh, _ = shapes(FeedIn(), real_sites(_YEAR))
    return per_twh["pv_gw"].sum() / 1000, per_twh["wind_gw"].sum() / 1000
