"""Where a scenario's hourly PV and wind come from. Each source gives only the shape."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from koppel._errors import InputError
from koppel._schema import Count, Parameters, field_error
from koppel.data._generation import without_standby
from koppel.data.feed_in import measured_feed_in
from koppel.data.fitting import fit_series
from koppel.data.parameters import read_values
from koppel.data.reading import DataFile, read_series
from koppel.data.timeaxis import onto_axis, year_axis
from koppel.studies.stock.climate import renewables
from koppel.studies.stock.climate.sites import Files, Site, _RealSite, site_weather

__all__ = ["FeedIn"]

_FIRST_STANDARD_YEAR = 2017
_MIXED = (
    "Feed-in and weather are not of one history, so cold and calm meet only by chance. "
    "Take peaks as a range over several years and values of shift_days."
)


class FeedIn(Parameters):
    """Files come first, then a measured year, then the model."""

    model: Literal["national", "sites"] | None = None
    """Germany's fleet under the reference years or the `weather_year`, or PV and turbines at the
    sites. Left out, it is the latter if all sites have their own weather files with wind."""
    measured_year: Annotated[Count, Field(ge=2016, le=2020)] | None = None
    """Germany's measured feed-in of this year. 2016 is a download of the measured edition."""
    pv_files: Files = ()
    """Measured PV, added up."""
    wind_files: Files = ()
    """Measured wind, added up: onshore and offshore, for example."""
    file_year: Count | None = None
    """The year to take from files that hold several."""
    shift_days: Annotated[int, Field(ge=-183, le=183)] = 0
    """Makes the feed-in come that many days later."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.model and self.measured_year:
            raise field_error("cannot be combined with measured_year", "model")
        return self


def shapes(source: FeedIn, sites: Sequence[Site]) -> tuple[pd.DataFrame, list[str]]:
    """`pv_gw` and `wind_gw` for 1 TWh a year each on the sites' time axis, and what was done.

    In a real year, modelled feed-in is that of a fleet which gives 1 TWh in the mean year.
    """
    index = site_weather(sites[0]).index
    own = {"pv_gw": (source.pv_files, "pv"), "wind_gw": (source.wind_files, "wind_onshore")}
    notes: list[str] = []
    frame, foreign_year = pd.DataFrame(index=index), False
    if not (source.pv_files and source.wind_files):
        frame, notes, foreign_year = _without_files(source, sites, index)
    for column, (files, role) in own.items():
        if files:
            parts = [_from_file(file, role, index, source.file_year) for file in files]
            frame[column] = np.sum([series for series, _, _ in parts], axis=0)
            notes += [note for _, said, _ in parts for note in said]
            foreign_year |= any(moved for _, _, moved in parts)
            if not frame[column].sum() > 0:
                raise InputError(f"{files[0].path}: holds no feed-in")
            notes.append(
                f"Only the shape of these files counts; `{column[:-3]}_twh` sets the energy."
            )
    # Files are real history, and a reference year is none, whatever its calendar.
    foreign_year |= bool(source.pv_files or source.wind_files) and not _are_real(sites)
    if source.shift_days:
        frame = onto_axis(frame, index, shift_days=source.shift_days)
    frame = frame[["pv_gw", "wind_gw"]]
    if (nothing := frame.sum() <= 0).any():
        raise InputError(
            f"feed_in: the sites' weather gives no {str(nothing.idxmax())[:-3]} at all"
        )
    frame = 1000 * frame / frame.sum()
    if isinstance(sites[0], _RealSite) and not source.measured_year:
        full_load_h = renewables.real_capacity_factors(index[0], len(index)).sum()
        for column in (column for column, (files, _) in own.items() if not files):
            over_mean = full_load_h[column] / renewables.REAL_FIT[f"{column[:-3]}_full_load_h"]
            frame[column] *= over_mean
            notes.append(
                f"`{column[:-3]}_twh` is the mean of 1994 to 2023. The same fleet gives "
                f"{over_mean:.0%} of it in this year."
            )
    return frame, notes + [_MIXED] * foreign_year


def _are_real(sites: Sequence[Site]) -> bool:
    return all(site.weather or isinstance(site, _RealSite) for site in sites)


def _without_files(
    source: FeedIn, sites: Sequence[Site], index: pd.DatetimeIndex
) -> tuple[pd.DataFrame, list[str], bool]:
    weathers = [site_weather(site) for site in sites]
    all_own = all(site.weather for site in sites)
    if year := source.measured_year:
        frame = _measured(year, index[0].year).copy()
        note = f"PV and wind have the shape measured in Germany in {year}, for the fleet of 2015."
        return frame, [note], not (_are_real(sites) and index[0].year == year)

    have_wind = all("wind_speed" in weather.frame for weather in weathers)
    if source.model == "sites" and not have_wind:
        raise InputError("feed_in.model: 'sites' needs wind speeds in every site's weather")
    if source.model == "sites" or (source.model is None and all_own and have_wind):
        note = "PV and wind follow the weather at the sites, by their shares, with none offshore."
        return renewables.local_feed_in(weathers, [site.share for site in sites]), [note], False
    if isinstance(sites[0], _RealSite):
        return renewables.real_capacity_factors(index[0], len(index)).copy(), [], False
    any_own = any(site.weather for site in sites)
    notes = ["PV and wind have the national shape of the reference years."] * any_own
    return onto_axis(renewables.national_feed_in(1, 1), index), notes, any_own


@lru_cache(maxsize=8)
def _measured(year: int, onto_year: int) -> pd.DataFrame:
    per_unit = measured_feed_in(
        year, data="standard" if year >= _FIRST_STANDARD_YEAR else "measured"
    )
    fleet = read_values("stock/renewables")
    wind = sum(fleet[f"{at}_gw"] * per_unit[f"wind_{at}"] for at in ("onshore", "offshore"))
    return onto_axis(pd.DataFrame({"pv_gw": per_unit["pv"], "wind_gw": wind}), year_axis(onto_year))


def _from_file(
    file: DataFile, role: str, index: pd.DatetimeIndex, year: int | None
) -> tuple[pd.Series, list[str], bool]:
    """The series in GW, what was done, and whether it is of another year than the axis."""
    series = without_standby(read_series(file, "GW", prefer=role))
    fitted, notes = fit_series(series, index, year=year)
    middle = index[len(index) // 2]
    is_foreign = year != middle.year if year else not series.index[0] <= middle <= series.index[-1]
    return fitted, [*series.attrs["notes"], *notes], is_foreign
