"""Load and PV from a planner's own files, or from the report's village where there are none."""

from typing import Self

import pandas as pd
from pydantic import model_validator

from koppel._schema import NonNegative, Number, field_error
from koppel.data.fitting import fit_series, whole_years
from koppel.data.timeaxis import step_of
from koppel.studies.rural import profiles
from koppel.studies.rural._files import Files


class Inputs(Files):
    """Where the two series come from. The options are those of `koppel.data.reading.DataFile`."""

    unit: str | None = None
    stamps: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    load_column: str | None = None
    pv_column: str | None = None
    base_mwh: NonNegative = 1000.0
    machine: bool = True
    saturation: Number = 7.0
    """These three describe the report's village."""

    @model_validator(mode="after")
    def _says_what_pv(self) -> Self:
        if self.load_file and not self.pv_file and self.pv_kwp is None:
            raise field_error("give a pv_file or pv_kwp with it; pv_kwp=0 is no PV", "load_file")
        return self

    def series(self) -> tuple[pd.Series, pd.Series, list[str]]:
        """Load and PV in kW over the same whole years, at the finer step, and what was done."""
        village = profiles.village(self.base_mwh, self.saturation, machine=self.machine)
        load_kw = self._read("load") if self.load_file else village["load_kw"]
        pv_kw = self._pv(village["pv_kw"])
        # A standard profile adds no detail, so only a file may refine the load's step.
        steps = [step_of(one.index) for one in ((load_kw, pv_kw) if self.pv_file else (load_kw,))]
        step = min(*steps, pd.Timedelta(hours=1))
        both = bool(self.load_file and self.pv_file) and not self.other_year
        index = whole_years([load_kw, pv_kw] if both else [load_kw], step, year=self.year)
        fitted = [fit_series(series, index) for series in (load_kw, pv_kw)]
        read = [note for series in (load_kw, pv_kw) for note in series.attrs.get("notes", ())]
        return fitted[0][0], fitted[1][0], [*read, *fitted[0][1], *fitted[1][1]]

    def _pv(self, standard_kw: pd.Series) -> pd.Series:
        if self.pv_file:
            return self._read("pv")
        if self.pv_kwp is None:
            return standard_kw
        if self.weather_file is None:
            return (self.pv_kwp * profiles.pv_stand_in()).rename("The smooth PV profile")
        return self._pv_from_weather(self.pv_kwp)

    def _read(self, role: str) -> pd.Series:
        shared = self.model_dump(include={"unit", "stamps", "date_order", "decimal", "year"})
        column = getattr(self, f"{role}_column")
        return self._series(role, "kW", strict=False, column=column, **shared)
