"""A scenario's series, with a utility's own files in place of some."""

from pathlib import Path
from typing import Any, Literal, Self

import pandas as pd
from pydantic import model_validator

from koppel._errors import InputError
from koppel._notes import warned
from koppel._schema import Count, NonNegative, Number, Parameters, field_error
from koppel.data.fitting import fit_series, whole_years
from koppel.data.parameters import read_values
from koppel.data.reading import data_file, read_series, read_weather
from koppel.data.timeaxis import german_year, step_of
from koppel.studies.district._plant import Plant
from koppel.studies.district._weather import COAST, with_weather
from koppel.studies.district.law._rules import LAW
from koppel.studies.district.series import (
    STAND_INS,
    TODAY,
    heating_curve_c,
    laid_on,
    scenario_series,
)

# The column that each file fills, its unit, and its role for the reader.
_FILES = {
    "heat": ("heat_mw", "MW", "heat"),
    "price": ("price_eur_per_mwh", "EUR/MWh", "price"),
    "supply": ("supply_c", "degC", None),
    "outdoor": ("temp_air", "degC", "temp_air"),
    "gas": ("gas_eur_per_mwh", "EUR/MWh", None),
    "river": ("river_c", "degC", None),
    "waste_heat": ("waste_heat_c", "degC", None),
}
_RELEASED = ("heat", "price", "supply", "outdoor")  # which take an unclear unit with a warning
_HOUR, _DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
_LONGEST_BREAK = 4 * _DAY  # as at Easter
_MAYBE_CENTS = {"gas": 20, "price": 25}  # a mean below this could be ct/kWh, as high as in 2022
_ALIKE = 0.25  # by this share, mean power prices may differ from those of the gas price's year


class Inputs(Parameters):
    """Where the series come from. The options are those of `koppel.data.reading.DataFile`."""

    scenario: str = "2016"
    """Gives all that no file does."""
    data: str = "standard"
    heat_file: Path | None = None
    price_file: Path | None = None
    supply_file: Path | None = None
    """The network's supply temperature. Left out, `heat_file`'s if `supply_column` is given."""
    outdoor_file: Path | None = None
    """Air temperature, from which a heating curve gives the supply temperature."""
    gas_file: Path | None = None
    """The gas price by the hour, day, week or month. Under "law-2026", per gross value."""
    river_file: Path | None = None
    """The water's temperature, for a river heat pump. Daily values do."""
    waste_heat_file: Path | None = None
    """The source's temperature, for a heat pump on waste heat."""
    weather_file: Path | None = None
    """Air temperature and sun, for heat pumps and solar fields."""
    station: str = COAST
    """Or this reference year."""
    latitude: Number | None = None
    """Of weather that names no place."""
    longitude: Number | None = None
    heat_options: str | dict[str, Any] | None = None
    """For `heat_file` alone, as in "unit=kWh, stamps=end"."""
    price_options: str | dict[str, Any] | None = None
    supply_options: str | dict[str, Any] | None = None
    outdoor_options: str | dict[str, Any] | None = None
    gas_options: str | dict[str, Any] | None = None
    river_options: str | dict[str, Any] | None = None
    waste_heat_options: str | dict[str, Any] | None = None
    weather_options: str | dict[str, Any] | None = None
    heat_column: str | None = None
    price_column: str | None = None
    supply_column: str | None = None
    outdoor_column: str | None = None
    heat_unit: str | None = None
    """Of a load that names none; by default MW."""
    timezone: str | None = None
    stamps: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    year: Count | None = None
    """The calendar year to take from longer files, and that of files without dates."""
    gas_eur_per_mwh: NonNegative | None = None
    """A constant price in place of the scenario's."""
    mean_supply_c: Number | None = None
    """Moves the supply temperature to this mean."""

    @model_validator(mode="after")
    def _has_its_files(self) -> Self:
        files = {kind: getattr(self, f"{kind}_file") for kind in _FILES}
        files["supply"] = files["supply"] or files["heat"]
        needs = {f"{kind}_column": files[kind] for kind in _RELEASED}
        needs |= dict.fromkeys(["weather_options", "latitude", "longitude"], self.weather_file)
        needs |= {f"{kind}_options": file for kind, file in files.items()}
        needs["supply_options"] = self.supply_file or (self.supply_column and self.heat_file)
        needs |= {"heat_unit": self.heat_file, "year": any(files.values())}
        for option, file in needs.items():
            if getattr(self, option) is not None and not file:
                raise field_error("has no file to apply to", option)
        if self.gas_file and self.gas_eur_per_mwh is not None:
            raise field_error("cannot be combined with gas_file", "gas_eur_per_mwh")
        if self.weather_file and self.station != COAST:
            raise field_error("cannot be combined with weather_file", "station")
        return self

    def series(self, plant: Plant | None = None) -> tuple[pd.DataFrame, list[str]]:
        """One hourly year for `dispatch`, and what was done. A `plant` gets the weather it needs.

        The year is that of the first among the files of heat, price, supply and outdoor air.
        """
        frame = scenario_series(self.scenario, data=self.data)
        own = {kind: series for kind in _FILES if (series := self._read(kind)) is not None}
        needs = {column for unit in plant.units for column in unit.needs()} if plant else set()
        if {"supply", "outdoor"} <= own.keys() and not needs:
            raise InputError("outdoor_file: cannot be combined with a supply temperature")
        notes = [note for series in own.values() for note in series.attrs["notes"]]
        notes += self._warnings(float(frame["gas_eur_per_mwh"].mean()))
        if own:
            frame, said = self._joined(frame, own)
            notes += said + self._unlike_the_gas_price(frame)
        if "outdoor" in own and "supply" not in own:
            air_c = frame["temp_air"] if needs else frame.pop("temp_air")
            frame["supply_c"] = heating_curve_c(air_c, frame["supply_c"].mean())
            notes.append(
                "The supply temperature follows a heating curve of the outdoor air instead."
            )
        if self.mean_supply_c is not None:
            frame["supply_c"] += self.mean_supply_c - frame["supply_c"].mean()
        if self.gas_eur_per_mwh is not None:
            frame["gas_eur_per_mwh"] = self.gas_eur_per_mwh
        if plant:
            frame, said = self._with_weather(frame, plant, needs)
            notes += said
        return frame, notes

    def stand_ins(self) -> str:
        """What stands in for the series that have no file, for the reader."""
        if self.scenario != LAW:
            return f"For what you do not give: {STAND_INS[self.data]}"
        is_measured = self.data == "measured"
        network = "Flensburg's of 2016" if is_measured else "a model of Flensburg's"
        stretched = "2018, stretched to the mean and spread of 2024, but without its cheap noons"
        prices = TODAY if is_measured else stretched
        has_supply = self.supply_file or self.supply_column or self.outdoor_file
        sentences = {
            f"The load is {network}.": not self.heat_file,
            f"The supply temperature is {network}.": not has_supply,
            f"Power prices are those of {prices}.": not self.price_file,
            "The gas price is constant.": not self.gas_file,
            "Cold and dear hours meet only by chance.": not (self.heat_file and self.price_file),
            "The overall CO2 factor of power is brought to the Technikkatalog's for 2025, and that "
            "of displaced power is the report's of 2016.": True,
        }
        return " ".join(sentence for sentence, holds in sentences.items() if holds)

    def _joined(
        self, frame: pd.DataFrame, own: dict[str, pd.Series]
    ) -> tuple[pd.DataFrame, list[str]]:
        notes, index = [], pd.DatetimeIndex(frame.index)
        if leading := [own[kind] for kind in _RELEASED if kind in own]:
            index = whole_years(leading[:1], "h", year=self.year, most=1)
        elif self.year:
            index = german_year(self.year)
        frame = laid_on(frame, index)
        for kind, series in own.items():
            hourly, held = (series, []) if kind in _RELEASED else _held_by_the_hour(series, index)
            align: Literal["weekday", "date"] = "weekday" if kind == "price" else "date"
            frame[_FILES[kind][0]], said = fit_series(hourly, index, align=align)
            notes += held + said
        kept = frame.columns.difference([_FILES[kind][0] for kind in own])
        notes.append(f"From the scenario {self.scenario}, laid on that year: {', '.join(kept)}.")
        return frame, notes

    def _with_weather(
        self, frame: pd.DataFrame, plant: Plant, needs: set[str]
    ) -> tuple[pd.DataFrame, list[str]]:
        sources = {getattr(unit, "source", None) for unit in plant.units}
        has_use = {"river": "river" in sources, "waste_heat": "waste_heat" in sources}
        for kind, is_used in (has_use | {"weather": bool(needs - set(frame))}).items():
            if getattr(self, f"{kind}_file") and not is_used:
                raise InputError(f"{kind}_file: no unit of the plant needs it")
        if not self.weather_file:
            return with_weather(frame, plant, self.station)
        file = data_file(
            self.weather_file, self.weather_options, "weather_options", timezone=self.timezone
        )
        weather = read_weather(file, latitude=self.latitude, longitude=self.longitude)
        frame, notes = with_weather(frame, plant, weather)
        return frame, [*weather.notes, *notes]

    def _warnings(self, gas_eur_per_mwh: float) -> list[str]:
        """Prices and rules of different times make a heat cost that looks right and is not."""
        if self.scenario == LAW:
            if self.price_file or self.data == "measured":
                return []
            text = (
                f"{LAW} without a price_file runs on stand-in power prices: those of 2018, "
                f"stretched to the mean and spread of {TODAY}. Give a price_file before you decide"
            )
        elif self.price_file or self.gas_file:
            has_gas = self.gas_file or self.gas_eur_per_mwh is not None
            text = (
                f"your prices run under the report's scenario {self.scenario}, with its rules and "
                f"costs{', though not' if has_gas else ' and'} its gas price of "
                f"{gas_eur_per_mwh:.2f} EUR/MWh. For today's, give -p scenario {LAW}"
            )
        else:
            return []
        return warned(text)

    def _unlike_the_gas_price(self, frame: pd.DataFrame) -> list[str]:
        """Power prices follow gas, so those of 2022 on the gas of 2024 make CHP a gold mine."""
        has_gas = self.gas_file or self.gas_eur_per_mwh is not None
        if self.scenario != LAW or has_gas or not self.price_file:
            return []
        power, gas = frame[["price_eur_per_mwh", "gas_eur_per_mwh"]].mean()
        usual = read_values("district/today")["price_eur_per_mwh"]
        if abs(power / usual - 1) <= _ALIKE:
            return []
        return warned(
            f"your power prices average {power:.1f} EUR/MWh, but the gas price of {gas:g} EUR/MWh "
            f"is that of {TODAY}, when they averaged {usual:g}. Give gas_file or gas_eur_per_mwh"
        )

    def _read(self, kind: str) -> pd.Series | None:
        path, column = getattr(self, f"{kind}_file"), getattr(self, f"{kind}_column", None)
        if path is None and kind == "supply" and column:
            path = self.heat_file
        if path is None:
            return None
        _, unit, role = _FILES[kind]
        shared = self.model_dump(include={"timezone", "stamps", "date_order", "decimal", "year"})
        if path == self.heat_file and kind == "supply":  # What holds for its stamps holds here too.
            heat = data_file(path, self.heat_options, "heat_options", **shared)
            shared = heat.model_dump(include={*shared, "sheet", "block", "step"})
        name = f"{kind}_options"
        file = data_file(path, getattr(self, name), name, column=column, **shared)
        if kind == "heat" and self.heat_unit and not file.unit:
            file = file.replace(unit=self.heat_unit)
        is_new = kind not in _RELEASED
        series = read_series(
            file, unit, prefer=role, default_unit=unit, strict=is_new, monthly=is_new
        )
        if kind in _MAYBE_CENTS:
            _doubt_cents(series, kind)
        return series


def _doubt_cents(series: pd.Series, kind: str) -> None:
    """Bills give prices in ct/kWh. Taken for €/MWh, they are a tenth of the true ones."""
    has_no_unit = any("names no unit" in note for note in series.attrs["notes"])
    if not (has_no_unit and (mean := series.mean()) < _MAYBE_CENTS[kind]):
        return
    text = (
        f"{series.name} names no unit, and its mean is {mean:.3g} EUR/MWh or, if it holds ct/kWh, "
        f'{10 * mean:.3g}. Give -p {kind}_options "unit=ct/kWh" or "unit=EUR/MWh"'
    )
    if kind not in _RELEASED:
        raise InputError(text)
    series.attrs["notes"] += warned(f"took EUR/MWh, but {text}")


def _by_day(series: pd.Series) -> pd.Series:
    """Values by the month, quarter or year, whose steps differ, repeated for each of their days."""
    starts, noon = series.index, pd.Timedelta(hours=12)
    if len(starts) < 2 or (step := starts[1] - starts[0]) < 27 * _DAY:
        return series
    end = starts[-1] + noon + pd.DateOffset(months=round(step / _DAY / 30.4))
    days = pd.date_range(starts[0], end - _DAY, freq="D")
    return series.reindex(days + noon, method="ffill").set_axis(days)


def _held_by_the_hour(series: pd.Series, index: pd.DatetimeIndex) -> tuple[pd.Series, list[str]]:
    """A price or a water temperature, unlike a load, holds for each hour of its period."""
    series = _by_day(series)
    if (step := step_of(series.index, str(series.name))) <= _HOUR:
        return series, []
    # Days are cut in UTC and years in Berlin, and a year may begin with a holiday.
    given = series.dropna()
    first, end = given.index[0], given.index[-1] + step
    first = index[0] if pd.Timedelta(0) < first - index[0] <= _LONGEST_BREAK else first
    end = index[-1] + _HOUR if -step <= index[-1] - end < _LONGEST_BREAK else end
    hours = pd.date_range(first, end, freq="h", inclusive="left")
    held = given.reindex(hours, method="ffill", tolerance=step + _LONGEST_BREAK - _HOUR)
    held[hours < given.index[0]] = given.iloc[0]
    return held, [f"{series.name}: each value holds until the next, over breaks of up to 4 days."]
