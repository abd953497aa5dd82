"""All that the chapter shows of a heat plan."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

from koppel._notes import is_warning
from koppel.studies.stock.town._2_demand._weights import implausible
from koppel.studies.stock.town._3_plan._national import ALL, STATISTIC
from koppel.studies.stock.town._3_plan._study import HeatPlan
from koppel.studies.stock.town._4_report import _balance, _findings, _tables
from koppel.studies.stock.town._text import Text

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
        self._german: dict[str, str] = {}
        self.units = _tables.Units.of(town)
        self.is_small = self.units.per_mwh == 1

    def tables(self, by_district: bool = False) -> dict[str, pd.DataFrame]:
        """Those of WPG Anlage 2, then `peaks` and `costs`; none by district if there are none."""
        if by_district and not self._town.stock["district"].any():
            return {}
        return _tables.plan_tables(self._town, self._peaks, self._costs, by_district)

    def options(self) -> pd.DataFrame:
        return _tables.option_table(self._options, self.units)

    def balance(self) -> pd.DataFrame:
        """Heat and households together, in the report's units."""
        return _balance.balance_table(self._balance, self.units)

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
            "balance": _balance.balance_table(self._balance, _tables.Units()),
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
        return [*map(self._kept, _findings.findings(self._town, self._peaks, is_invented))]

    def notes(self) -> list[str]:
        """Warnings first."""
        notes = map(self._kept, [*self._town.notes, *_findings.on_the_plan(self._town)])
        return sorted(notes, key=lambda note: not is_warning(note))

    def stand_ins(self) -> str:
        return self._kept(_findings.stand_ins(self._town, self._peaks))

    def heat_map(self, cell_m: int) -> tuple[pd.DataFrame, str]:
        """Squares to draw, in km from the south-west, and a caption. Too many are joined."""
        cells, side_m = self._town.heat_density(cell_m), cell_m
        caption = Text(
            "The map holds {share:.0%} of the heat, in {n:,} squares of {m} m. The rest is in "
            "squares that would show fewer than five buildings; a larger `cell_m` takes more in.",
            "Die Karte zeigt {share:.0%} der Wärme in {n:,} Quadraten von {m} m. Der Rest liegt in "
            "Quadraten, die weniger als fünf Gebäude zeigen würden.",
            share=cells["heat_mwh"].sum() / self._town._rows["heat_mwh"].sum(),
            n=len(cells),
            m=cell_m,
        )
        while len(cells) > _MOST_SQUARES:
            side_m *= 2
            corners = [cells[axis] // side_m * side_m for axis in ("east_m", "north_m")]
            cells = cells.groupby(corners)[["buildings", "heat_mwh"]].sum().reset_index()
        west, south = ((cells[a] - cells[a].min()) / 1000 for a in ("east_m", "north_m"))
        side_km = side_m / 1000
        squares = {"west": west, "east": west + side_km, "south": south, "north": south + side_km}
        density = (cells["heat_mwh"] / side_m**2 * 1e4).round().clip(lower=1)
        return pd.DataFrame(squares).round(3).assign(density=density), self._kept(caption)

    def national(self, check: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        """The table and the finding of a `national_check`."""
        table = {
            "Final energy with ambient heat, GWh": check["energy_gwh"],
            "Per living area, kWh/m²": 1e6 * check["energy_gwh"] / check["area_m2"],
            "Per inhabitant, kWh": 1e6 * check["energy_gwh"] / check["people"],
            "The catalogue's useful heat, GWh": check["catalogue_gwh"],
        }
        twh = check["energy_gwh"] / 1000
        finding = Text(
            "Estimated by name, the homes of all municipalities take {ours:.0f} TWh for heat, "
            "which is {off:+.0%} against the national statistic of {theirs:.0f} TWh for 2019.",
            "Aus dem Zensus geschätzt, brauchen die Wohngebäude aller Gemeinden {ours:.0f} TWh für "
            "Wärme: {off:+.0%} gegenüber den {theirs:.0f} TWh der Bundesstatistik für 2019.",
            ours=twh[ALL],
            theirs=twh[STATISTIC],
            off=twh[ALL] / twh[STATISTIC] - 1,
        )
        return pd.DataFrame(table).rename_axis("Homes today"), self._kept(finding)

    def german(self) -> dict[str, str]:
        """For `Chapter.in_german`: the labels, and all sentences that were asked for so far."""
        words = tomllib.loads(Path(__file__).with_name("german.toml").read_text("utf-8"))
        sheets = words["sheets"]
        by_district = {f"{name}-by-district": f"{word} je Gebiet" for name, word in sheets.items()}
        flags = {f"-p {name}": meaning for name, meaning in words["parameters"].items()}
        return words["labels"] | sheets | by_district | flags | words["prose"] | self._german

    def _kept(self, text: str) -> str:
        if isinstance(text, Text):
            self._german[str(text)] = text.de
        return text
