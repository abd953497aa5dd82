"""The tables of WPG Anlage 2, with the years side by side, for the town or for each district."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from koppel.studies.stock.town._fuels import YEARS, source_table
from koppel.studies.stock.town._physics import catalogued, system_of
from koppel.studies.stock.town._study import HeatPlan, heating_labels

HEADS = dict(zip(YEARS, ["Today", *map(str, YEARS[1:])], strict=True))
NETWORK_HEAT, TOTAL, AMBIENT = "District heat", "Total", "Ambient and solar heat"
GASES = ("gas", "biogas", "hydrogen")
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
        carrier=carrier.mask(book["network"], NETWORK_HEAT),
        source=book["source"].map(sources["label"]),
        from_gas_grid=book["source"].isin(GASES) & ~book["network"],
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

    def shares(self, frame: pd.DataFrame, part: str, whole: str, label: str) -> pd.DataFrame:
        """Each label's `part`, in per cent of the `whole` of all labels."""
        whole_of = frame.groupby([*self.by, "year"])[whole].transform("sum")
        return self.sums(frame.assign(share=100 * frame[part] / whole_of), "share", label)

    def stacked(self, parts: list[pd.DataFrame], *titles: str) -> pd.DataFrame:
        """The parts below each other, within each district and each of the first titles."""
        names = [*(["District"] if self.by else []), *titles]
        table = pd.concat([part.rename_axis(names) for part in parts]).rename(columns=HEADS)
        for level in reversed(range(len(names) - 1)):
            order = np.argsort(table.index.get_level_values(level), kind="stable")
            table = table.iloc[order]
        return table


def indicators(town: HeatPlan, by_district: bool = False) -> pd.DataFrame:
    """In MWh, tonnes and fractions, by year and perhaps district."""
    keys, book, stock = ["district"] * by_district + ["year"], labelled(town), town.stock
    systems = {name: catalogued(system_of(name)) for name in stock["heating"].unique()}
    on_network = [name for name, system in systems.items() if system.network]
    on_gas = book["heating"][book["from_gas_grid"]].unique()
    sums = pd.concat(
        [
            book.assign(
                network_mwh=book["final_mwh"] * book["network"],
                green_network_mwh=book["renewable_mwh"] * book["network"],
            )
            .groupby(keys)
            .sum(numeric_only=True),
            stock.assign(
                on_network=stock["buildings"] * stock["heating"].isin(on_network),
                on_gas=stock["buildings"] * stock["heating"].isin(on_gas),
            )
            .groupby(keys)
            .sum(numeric_only=True),
        ],
        axis="columns",
    )
    return sums.assign(
        kwh_per_m2=1000 * sums["final_mwh"] / sums["area_m2"],
        renewable_share=sums["renewable_mwh"] / (sums["final_mwh"] + sums["ambient_mwh"]),
        network_share=sums["network_mwh"] / sums["final_mwh"],
        green_network_share=sums["green_network_mwh"] / sums["network_mwh"],
        on_network_share=sums["on_network"] / sums["buildings"],
        on_gas_share=sums["on_gas"] / sums["buildings"],
    )


def plan_tables(town: HeatPlan, by_district: bool = False) -> dict[str, pd.DataFrame]:
    """By name. A table with nothing in it is left out."""
    unit, lay = Units.of(town), _Layout(["district"] * by_district)
    book = labelled(town)
    book[[*book.filter(regex="_mwh$"), "co2_t"]] *= unit.per_mwh
    book["with_ambient"] = book["final_mwh"] + book["ambient_mwh"]
    bought = book[book["final_mwh"] > 0]
    green = pd.concat(
        [
            book.assign(renewable_mwh=book["renewable_mwh"] - book["ambient_mwh"]),
            book.assign(carrier=AMBIENT, renewable_mwh=book["ambient_mwh"], with_ambient=0.0),
        ],
        ignore_index=True,
    )
    green = green[green.groupby("carrier")["renewable_mwh"].transform("sum") > 1e-9]
    # The carriers with no renewable part still count in the whole.
    green = pd.concat(
        [green.assign(with_ambient=0.0), book.assign(carrier=TOTAL)], ignore_index=True
    )
    stock = town.stock.assign(label=town.stock["heating"].map(heating_labels(town.stock)))

    def with_total(frame: pd.DataFrame, value: str, *labels: str) -> list[pd.DataFrame]:
        return [lay.sums(frame, value, *labels), lay.total(frame, value, TOTAL, *labels[:-1])]

    def supply(frame: pd.DataFrame, title: str) -> pd.DataFrame:
        amounts = with_total(frame, "final_mwh", "source")
        shares = lay.shares(frame, "final_mwh", "final_mwh", "source")
        shares = shares.rename(lambda name: f"{name}, %", level="source")
        amounts = [one.rename(lambda name: f"{name}, {unit.energy}", level=-1) for one in amounts]
        return lay.stacked([*amounts, shares], title)

    energy = f"Final energy, {unit.energy}"
    shares = lay.shares(green, "renewable_mwh", "with_ambient", "carrier")
    is_total = shares.index.get_level_values("carrier") == TOTAL
    tables = {
        "indicators": _indicator_table(town, lay, unit),
        "final-energy": lay.stacked(with_total(bought, "final_mwh", "carrier"), energy),
        "sectors": lay.stacked(
            with_total(bought, "final_mwh", "sector", "carrier"), "Sector", energy
        ),
        "emissions": lay.stacked(
            with_total(bought, "co2_t", "sector", "carrier"), "Sector", f"Emissions, {unit.mass}"
        ),
        "renewables": lay.stacked(
            [shares[~is_total], shares[is_total]], "Renewable and waste heat, %"
        ),
        "heatings": lay.stacked(with_total(stock, "buildings", "label"), "Buildings"),
    }
    for name, title, rows in (
        ("heat-networks", "Heat from networks", book["network"]),
        ("gas-grid", "Gas from the grid", book["from_gas_grid"]),
    ):
        tables |= {name: supply(book[rows], title)} if rows.any() else {}
    return tables


def _indicator_table(town: HeatPlan, lay: _Layout, unit: Units) -> pd.DataFrame:
    rows = {
        "delivered_mwh": (f"Heat demand, {unit.energy}", unit.per_mwh),
        "final_mwh": (f"Final energy, {unit.energy}", unit.per_mwh),
        "kwh_per_m2": ("Final energy, kWh/m²", 1),
        "ambient_mwh": (f"{AMBIENT}, {unit.energy}", unit.per_mwh),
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


def peak_table(
    peaks: pd.DataFrame, names: dict[str, str], unit: Units, by_district: bool
) -> pd.DataFrame:
    """`names` are those of the cases."""
    lay, load = _Layout(["district"] * by_district), 1000 * unit.per_mwh * peaks["load_mw"]
    parts = [
        lay.total(peaks.assign(load=load)[peaks["case"] == case], "load", name)
        for case, name in names.items()
    ]
    return lay.stacked(parts, f"Power peak, {unit.power}")


def cost_table(town: HeatPlan, costs: pd.DataFrame, by_district: bool) -> pd.DataFrame:
    unit, lay = Units.of(town), _Layout(["district"] * by_district)
    costs = (costs * unit.per_mwh / 1000).reset_index()
    costs = costs.assign(
        label=costs["heating"].map(heating_labels(costs)),
        supply=costs["plant"] + costs["energy"] + costs["co2"],
        total=costs["plant"] + costs["energy"] + costs["co2"] + costs["insulation"],
    )
    sums = [lay.total(costs, "insulation", "Insulation"), lay.total(costs, "total", TOTAL)]
    return lay.stacked([lay.sums(costs, "supply", "label"), *sums], f"Annual cost, {unit.money}")


def option_table(options: pd.DataFrame, unit: Units) -> pd.DataFrame:
    """Without the insulation, which is the same for all."""
    parts = {"plant": "Plant and network", "energy": "Energy", "co2": "Price of CO2"}
    each = options[list(parts)].div(options["heat_mwh"], axis="index")
    table = each.rename(columns=lambda name: f"{parts[name]}, €/MWh")
    table[f"{TOTAL}, €/MWh"] = each.sum(axis="columns")
    table[f"Annual cost, {unit.money}"] = options[list(parts)].sum(axis=1) * unit.per_mwh / 1000
    table[f"Emissions, {unit.mass}"] = options["co2_t"] * unit.per_mwh
    return table.rename(heating_labels(options.reset_index())).rename_axis("All buildings in 2045")
