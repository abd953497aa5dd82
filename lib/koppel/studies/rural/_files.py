"""A user's files of load and PV, as both rural case chapters take them."""

from pathlib import Path
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import Field, model_validator

from koppel._schema import Count, NonNegative, Number, Parameters, field_error
from koppel.data._generation import without_standby
from koppel.data.reading import data_file, read_series, read_weather
from koppel.data.reference_years import reference_year
from koppel.studies.rural import profiles


class Files(Parameters):
    """The options are those of `koppel.data.reading.DataFile`."""

    load_file: Path | None = None
    """All load, in kW unless the file or an option says otherwise."""
    pv_file: Path | None = None
    """All PV before curtailment, likewise."""
    weather_file: Path | None = None
    pv_kwp: NonNegative | None = None
    """The rating for PV from weather, or else from the chapter's standard profile."""
    pv_tilt_deg: Annotated[Number, Field(ge=0, le=90)] = 30.0
    pv_azimuth_deg: Annotated[Number, Field(ge=0, le=360)] = 180.0
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """For a `weather_file` that names no place."""
    longitude: Annotated[Number, Field(ge=-180, le=180)] | None = None
    timezone: str | None = None
    load_options: str | dict[str, Any] | None = None
    """For `load_file` alone, as in "unit=kWh, stamps=end"."""
    pv_options: str | dict[str, Any] | None = None
    weather_options: str | dict[str, Any] | None = None
    year: Count | None = None
    """The calendar year to take from a longer `load_file`, and that of files without dates."""
    other_year: bool = False
    """Whether a file of another year may be laid on the load's year."""

    @model_validator(mode="after")
    def _has_one_pv(self) -> Self:
        if self.pv_file and (self.weather_file or self.pv_kwp is not None):
            raise field_error("cannot be combined with weather_file or pv_kwp", "pv_file")
        if self.weather_file and self.pv_kwp is None:
            raise field_error("is needed with a weather_file", "pv_kwp")
        for role in ("load", "pv", "weather"):
            if getattr(self, f"{role}_options") and not getattr(self, f"{role}_file"):
                raise field_error("has no file to apply to", f"{role}_options")
        return self

    def _series(self, role: str, unit: str, /, *, strict: bool, **shared: Any) -> pd.Series:
        """The file of "load", "pv" or another role. `shared` options give way to its own."""
        path, name = getattr(self, f"{role}_file"), f"{role}_options"
        file = data_file(path, getattr(self, name), name, timezone=self.timezone, **shared)
        series = read_series(file, unit, prefer=role, default_unit=unit, strict=strict)
        return without_standby(series) if role == "pv" else series

    def _pv_from_weather(self, kwp: float) -> pd.Series:
        """Under the `weather_file`, or else in Potsdam's reference year."""
        options, zone = self.weather_options, self.timezone
        if file := data_file(self.weather_file, options, "weather_options", timezone=zone):
            weather = read_weather(file, latitude=self.latitude, longitude=self.longitude)
        else:
            weather = reference_year("Potsdam")
        pv_kw = kwp * profiles.pv_from_weather(weather, self.pv_tilt_deg, self.pv_azimuth_deg)
        pv_kw.attrs["notes"] = list(weather.notes)
        return pv_kw
