"""All that the chapter shows of a heat plan."""

import numpy as np
import pandas as pd

from koppel.studies.stock.town import _balance, _findings, _tables
from koppel.studies.stock.town._accounts import implausible
from koppel.studies.stock.town._german import GERMAN
from koppel.studies.stock.town._hours import COLD_STAND_IN
from koppel.studies.stock.town._study import HeatPlan
from koppel.studies.stock.town._text import Text

_SMALLER = {"GWh": "MWh", "MW": "kW", "kt": "t"}
_MOST_SQUARES = 4000


class PlanReport:
    """A `HeatPlan` with its `peaks`, `costs` and `options`, as tables and sentences.

    A town under 10 GWh is shown in MWh, t and kW. `grid_kg_per_kwh`, today and in 2045, serves
    only the `balance` with household electricity.
    """

    def __init__(
        self,
        town: HeatPlan,
        peaks: pd.DataFrame,
        costs: pd.DataFrame,
        options: pd.DataFrame,
        grid_kg_per_kwh: tuple[float, float] = (0.4, 0.1),
    ) -> None:
        self._balance = _balance.balance(town, *grid_kg_per_kwh)
        self._town, self._peaks, self._costs, self._options = town, peaks, costs, options
        self._said: list[str] = []
        self._is_measured = not (peaks["weather"] == COLD_STAND_IN).any()
        self.units = _tables.Units.of(town)
        self.is_small = self.units.per_mwh == 1

    def tables(self, by_district: bool = False) -> dict[str, pd.DataFrame]:
        """Those of WPG Anlage 2, then `peaks` and `costs`; none by district if there are none."""
        town = self._town
        if by_district and not town.stock["district"].any():
            return {}
        names = {"mild": "This run's weather", "cold": "Stand-in for a hard winter"}
        if self._is_measured:
            names = {"mild": "Mildest real winter", "cold": "Worst real winter"}
        return _tables.plan_tables(town, by_district) | {
            "peaks": _tables.peak_table(self._peaks, names, self.units, by_district),
            "costs": _tables.cost_table(town, self._costs, by_district),
        }

    def options(self) -> pd.DataFrame:
        return _tables.option_table(self._options, self.units)

    def balance(self) -> pd.DataFrame:
        """Heat and households together, in the report's units."""
        heads = (head.rpartition(" ") for head in _balance.HEADS.values())
        names = [f"{name} {_SMALLER[unit] if self.is_small else unit}" for name, _, unit in heads]
        return 1000 * self.units.per_mwh * self._balance.set_axis(pd.Index(names, name="A year"))

    def details(self) -> dict[str, pd.DataFrame]:
        """The tables for programs and for checking, in units that do not change with the town."""
        town = self._town
        hours = {state: town.hourly(year) for state, year in _balance.STATES.items()}
        hourly = {
            (name, state): mw[column]
            for name, column in (("heat_mw", "Heat"), ("grid_mw", "Grid"))
            for state, mw in hours.items()
        }
        keys = ["year", "district", "sector", "carrier"]
        amounts = ["final_mwh", "ambient_mwh", "renewable_mwh", "co2_t"]
        return {
            "balance": self._balance.rename(_balance.HEADS).rename_axis("A year"),
            "by-system": _balance.heat_by_system(town),
            "buildings": _balance.first_rows(town),
            "accounts": _tables.labelled(town).groupby(keys)[amounts].sum(),
            "hourly": pd.DataFrame(hourly).rename_axis("time"),
        }

    def implausible_bills(self) -> pd.DataFrame:
        """By the file's row. It gives no amounts, as the result is for handing on."""
        rows = self._town._rows[implausible(self._town._rows)]
        verdicts = np.where(rows["bill_ratio"] > 1, "too high", "too low")
        return pd.DataFrame({"The bill seems": verdicts}, pd.Index(rows["line"], name="Row"))

    def summary(self) -> dict[str, float]:
        sums, balance = _tables.indicators(self._town), self._balance
        peaks = self._peaks.groupby(["case", "year"])["load_mw"].sum()
        eur = self._costs.sum(axis="columns").groupby("year").sum()
        summary = {
            "buildings": round(sums["buildings"].iloc[0]),
            "area_m2": sums["area_m2"].iloc[0],
            "today_final_energy_kwh_per_m2": sums["kwh_per_m2"].iloc[0],
            "household_electricity_gwh": self._town.household_mwh / 1000,
        }
        for state, year in _balance.STATES.items():
            own = {
                "final_energy_gwh": sums["final_mwh"][year] / 1000,
                "emissions_kt": sums["co2_t"][year] / 1000,
                "renewable_share": sums["renewable_share"][year],
                "mild_peak_mw": peaks["mild", year],
                "cold_peak_mw": peaks["cold", year],
                "annual_cost_eur": eur[year],
            } | balance[state].to_dict()
            summary |= {f"{state.lower()}_{key}": value for key, value in own.items()}
        return summary

    def findings(self, is_invented: bool = False) -> list[str]:
        """Markdown."""
        return self._kept(*_findings.findings(self._town, self._peaks, is_invented))

    def notes(self) -> list[str]:
        """Warnings first."""
        notes = self._kept(*self._town.notes, *_findings.on_the_plan(self._town))
        return sorted(notes, key=lambda note: not note.startswith("Warning"))

    def stand_ins(self, weather_year: int | None = None) -> str:
        return self._kept(_findings.stand_ins(self._town, self._is_measured, weather_year))[0]

    def heat_map(self, cell_m: int) -> tuple[pd.DataFrame, str]:
        """Squares to draw, in km from the south-west, and a caption. Too many are joined."""
        cells, side_m = self._town.heat_density(cell_m), cell_m
        caption = self._kept(_findings.on_the_map(self._town, cells, cell_m))[0]
        while len(cells) > _MOST_SQUARES:
            side_m *= 2
            corners = [cells[axis] // side_m * side_m for axis in ("east_m", "north_m")]
            cells = cells.groupby(corners)[["buildings", "heat_mwh"]].sum().reset_index()
        east, north = ((cells[a] - cells[a].min()) / 1000 for a in ("east_m", "north_m"))
        squares = {
            "west": east,
            "east": east + side_m / 1000,
            "south": north,
            "north": north + side_m / 1000,
        }
        density = (cells["heat_mwh"] / side_m**2 * 1e4).round().clip(lower=1)
        return pd.DataFrame(squares).round(3).assign(density=density), caption

    def national(self, check: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        """The table and the finding of a `national_check`."""
        table = {
            "Final energy with ambient heat, GWh": check["energy_gwh"],
            "Per living area, kWh/m²": 1e6 * check["energy_gwh"] / check["area_m2"],
            "Per inhabitant, kWh": 1e6 * check["energy_gwh"] / check["people"],
            "The catalogue's useful heat, GWh": check["catalogue_gwh"],
        }
        return pd.DataFrame(table).rename_axis("Homes today"), self._kept(
            _findings.on_the_nation(check)
        )[0]

    def german(self) -> dict[str, str]:
        """For `Chapter.in_german`: the labels, and all sentences that were asked for so far."""
        said = {str(text): text.de for text in self._said if isinstance(text, Text)}
        return GERMAN | said

    def _kept(self, *texts: str) -> list[str]:
        self._said += texts
        return list(texts)
