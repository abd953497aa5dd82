"""The tables of WPG Anlage 2, with the years side by side, for the town or for each district."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from koppel.studies.stock.town._2_demand._weather import COLD_STAND_IN
from koppel.studies.stock.town._3_plan._fuels import source_table
from koppel.studies.stock.town._3_plan._study import HeatPlan
from koppel.studies.stock.town._terms import YEARS, label_of, plant_of

_HEADS = dict(zip(YEARS, ["Today", *map(str, YEARS[1:])], strict=True))
_TOTAL, _AMBIENT = "Total", "Ambient and solar heat"
_SMALL_MWH = 10_000


class Units(NamedTuple):
    energy: str = "GWh"
    mass: str = "kt"
    power: str = "MW"
    money: str = "M€"
    per_mwh: float = 1e-3
    """Also per tonne. Power and money move with it."""

    @classmethod
    def of(cls, town: HeatPlan) -> "Units":
        today = town.accounts[town.accounts["year"] == YEARS[0]]
        return cls("MWh", "t", "kW", "k€", 1) if today["final_mwh"].sum() < _SMALL_MWH else cls()


def labelled(town: HeatPlan) -> pd.DataFrame:
    """The accounts with the names of `source` and `carrier` that the tables show."""
    sources, book = source_table(), town.accounts
    carrier = book["source"].map(sources["carrier"]).map(sources["label"])
    return book.assign(
        carrier=carrier.mask(book["network"], "District heat"),
        source=book["source"].map(sources["label"]),
        from_gas_grid=book["source"].isin(("gas", "biogas", "hydrogen")) & ~book["network"],
    )


class _Layout(NamedTuple):
    by: list[str]
    """["district"], or nothing."""

    def sums(self, frame: pd.DataFrame, value: str, *labels: str) -> pd.DataFrame:
        keys = [*self.by, *labels]
        sums = frame.groupby([*keys, "year"])[value].sum()
        wide = sums.unstack("year", fill_value=0) if keys else sums.to_frame().T
        return wide.reindex(columns=list(YEARS), fill_value=0.0).rename_axis(columns=None)

    def total(self, frame: pd.DataFrame, value: str, name: str, *labels: str) -> pd.DataFrame:
        return self.sums(frame.assign(label=name), value, *labels, "label")

    def with_total(self, frame: pd.DataFrame, value: str, *labels: str) -> list[pd.DataFrame]:
        return [self.sums(frame, value, *labels), self.total(frame, value, _TOTAL, *labels[:-1])]

    def shares(self, frame: pd.DataFrame, part: str, whole: str, label: str) -> pd.DataFrame:
        """Each label's `part`, in per cent of the `whole` of all labels."""
        whole_of = frame.groupby([*self.by, "year"])[whole].transform("sum")
        return self.sums(frame.assign(share=100 * frame[part] / whole_of), "share", label)

    def stacked(self, parts: list[pd.DataFrame], *titles: str) -> pd.DataFrame:
        """The parts below each other, within each district and each of the first titles."""
        names = [*(["District"] if self.by else []), *titles]
        table = pd.concat([part.rename_axis(names) for part in parts]).rename(columns=_HEADS)
        for level in reversed(range(len(names) - 1)):
            order = np.argsort(table.index.get_level_values(level), kind="stable")
            table = table.iloc[order]
        return table


def indicators(town: HeatPlan, by_district: bool = False) -> pd.DataFrame:
    """In MWh, tonnes and fractions, by year and perhaps district."""
    keys, book, stock = ["district"] * by_district + ["year"], labelled(town), town.stock
    on_network = [name for name in stock["heating"].unique() if plant_of(name).network]
    on_gas = book["heating"][book["from_gas_grid"]].unique()
    book["network_mwh"] = book["final_mwh"] * book["network"]
    book["green_network_mwh"] = book["renewable_mwh"] * book["network"]
    stock = stock.assign(
        on_network=stock["buildings"] * stock["heating"].isin(on_network),
        on_gas=stock["buildings"] * stock["heating"].isin(on_gas),
    )
    sums = pd.concat([one.groupby(keys).sum(numeric_only=True) for one in (book, stock)], axis=1)
    return sums.assign(
        kwh_per_m2=1000 * sums["final_mwh"] / sums["area_m2"],
        renewable_share=sums["renewable_mwh"] / (sums["final_mwh"] + sums["ambient_mwh"]),
        network_share=sums["network_mwh"] / sums["final_mwh"],
        green_network_share=sums["green_network_mwh"] / sums["network_mwh"],
        on_network_share=sums["on_network"] / sums["buildings"],
        on_gas_share=sums["on_gas"] / sums["buildings"],
    )


def plan_tables(
    town: HeatPlan, peaks: pd.DataFrame, costs: pd.DataFrame, by_district: bool
) -> dict[str, pd.DataFrame]:
    """By name. A table with nothing in it is left out."""
    unit, lay, book = Units.of(town), _Layout(["district"] * by_district), labelled(town)
    book[[*book.filter(regex="_mwh$"), "co2_t"]] *= unit.per_mwh
    bought, energy = book[book["final_mwh"] > 0], f"Final energy, {unit.energy}"
    stock = town.stock.assign(label=town.stock["heating"].map(label_of))
    used, emitted = (lay.with_total(bought, v, "sector", "carrier") for v in ("final_mwh", "co2_t"))
    tables = {
        "indicators": _indicator_table(town, lay, unit),
        "final-energy": lay.stacked(lay.with_total(bought, "final_mwh", "carrier"), energy),
        "sectors": lay.stacked(used, "Sector", energy),
        "emissions": lay.stacked(emitted, "Sector", f"Emissions, {unit.mass}"),
        "renewables": _renewable_table(book, lay),
        "heatings": lay.stacked(lay.with_total(stock, "buildings", "label"), "Buildings"),
    }
    for name, title, rows in (
        ("heat-networks", "Heat from networks", book[book["network"]]),
        ("gas-grid", "Gas from the grid", book[book["from_gas_grid"]]),
    ):
        if len(rows):
            amounts = lay.with_total(rows, "final_mwh", "source")
            parts = [one.rename(lambda name: f"{name}, {unit.energy}", level=-1) for one in amounts]
            shares = lay.shares(rows, "final_mwh", "final_mwh", "source")
            parts.append(shares.rename(lambda name: f"{name}, %", level="source"))
            tables[name] = lay.stacked(parts, title)
    return tables | {"peaks": _peak_table(peaks, lay, unit), "costs": _cost_table(costs, lay, unit)}


def _renewable_table(book: pd.DataFrame, lay: _Layout) -> pd.DataFrame:
    bought = book.assign(renewable_mwh=book["renewable_mwh"] - book["ambient_mwh"])
    gained = book.assign(carrier=_AMBIENT, renewable_mwh=book["ambient_mwh"])
    green = pd.concat([bought, gained], ignore_index=True).assign(whole=0.0)
    green = green[green.groupby("carrier")["renewable_mwh"].transform("sum") > 1e-9]
    # The carriers with no renewable part still count in the whole.
    total = book.assign(carrier=_TOTAL, whole=book["final_mwh"] + book["ambient_mwh"])
    both = pd.concat([green, total], ignore_index=True)
    shares = lay.shares(both, "renewable_mwh", "whole", "carrier")
    is_total = shares.index.get_level_values("carrier") == _TOTAL
    return lay.stacked([shares[~is_total], shares[is_total]], "Renewable and waste heat, %")


def _indicator_table(town: HeatPlan, lay: _Layout, unit: Units) -> pd.DataFrame:
    rows = {
        "delivered_mwh": (f"Heat demand, {unit.energy}", unit.per_mwh),
        "final_mwh": (f"Final energy, {unit.energy}", unit.per_mwh),
        "kwh_per_m2": ("Final energy, kWh/m²", 1),
        "ambient_mwh": (f"{_AMBIENT}, {unit.energy}", unit.per_mwh),
        "co2_t": (f"Emissions, {unit.mass}", unit.per_mwh),
        "renewable_share": ("Renewable and waste heat, %", 100),
        "network_share": ("Heat networks' share of final energy, %", 100),
        "green_network_share": ("Renewable and waste heat in networks, %", 100),
        "on_network": ("Buildings on a heat network", 1),
        "on_network_share": ("Buildings on a heat network, %", 100),
        "on_gas": ("Buildings on the gas grid", 1),
        "on_gas_share": ("Buildings on the gas grid, %", 100),
    }
    sums = indicators(town, bool(lay.by))
    long = pd.concat({label: scale * sums[key] for key, (label, scale) in rows.items()})
    wide = long.unstack("year").loc[[label for label, _ in rows.values()]].rename_axis(columns=None)
    wide[wide.index.get_level_values(0).str.fullmatch("Buildings[^%]*")] = wide.round()
    return lay.stacked([wide.swaplevel() if lay.by else wide], "Indicator")


def _peak_table(peaks: pd.DataFrame, lay: _Layout, unit: Units) -> pd.DataFrame:
    names = {"mild": "This run's weather", "cold": "Stand-in for a hard winter"}
    if has_real_winters(peaks):
        names = {"mild": "Mildest real winter", "cold": "Worst real winter"}
    peaks = peaks.assign(load=1000 * unit.per_mwh * peaks["load_mw"])
    parts = [lay.total(peaks[peaks["case"] == case], "load", name) for case, name in names.items()]
    return lay.stacked(parts, f"Power peak, {unit.power}")


def has_real_winters(peaks: pd.DataFrame) -> bool:
    return not (peaks["weather"] == COLD_STAND_IN).any()


def _cost_table(costs: pd.DataFrame, lay: _Layout, unit: Units) -> pd.DataFrame:
    costs = (costs * unit.per_mwh / 1000).reset_index()
    costs["label"] = costs["heating"].map(label_of)
    costs["supply"] = costs["plant"] + costs["energy"] + costs["co2"]
    costs["total"] = costs["supply"] + costs["insulation"]
    sums = [lay.total(costs, "insulation", "Insulation"), lay.total(costs, "total", _TOTAL)]
    return lay.stacked([lay.sums(costs, "supply", "label"), *sums], f"Annual cost, {unit.money}")


def option_table(options: pd.DataFrame, unit: Units) -> pd.DataFrame:
    """Without the insulation, which is the same for all."""
    parts = {"plant": "Plant and network", "energy": "Energy", "co2": "Price of CO2"}
    each = options[list(parts)].div(options["heat_mwh"], axis="index")
    table = each.rename(columns=lambda name: f"{parts[name]}, €/MWh")
    table[f"{_TOTAL}, €/MWh"] = each.sum(axis="columns")
    table[f"Annual cost, {unit.money}"] = options[list(parts)].sum(axis=1) * unit.per_mwh / 1000
    table[f"Emissions, {unit.mass}"] = options["co2_t"] * unit.per_mwh
    return table.rename(label_of).rename_axis("All buildings in 2045")
