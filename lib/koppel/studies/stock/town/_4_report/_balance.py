"""Heat and households together, today and in 2045, in the weather of the run."""

import pandas as pd

from koppel.studies.stock.town._2_demand._weights import by_pair, weights
from koppel.studies.stock.town._3_plan._fuels import emissions, source_table
from koppel.studies.stock.town._3_plan._study import HeatPlan
from koppel.studies.stock.town._4_report._tables import Units
from koppel.studies.stock.town._terms import (
    FIRST_YEAR,
    LAST_YEAR,
    OTHER,
    RECOVERY,
    label_of,
    plant_of,
    system_of,
)

STATES = {"Today": FIRST_YEAR, "Plan": LAST_YEAR}
_HEADS = {
    "heat_gwh": "Heat, {energy}",
    "peak_heat_mw": "Peak of heat, {power}",
    "electricity_gwh": "Electricity, {energy}",
    "grid_gwh": "Of that from the grid, {energy}",
    "peak_grid_mw": "Peak from the grid, {power}",
    "fuel_gwh": "Fuel burnt in town, {energy}",
    "co2_kt": "CO2, {mass}",
}
_SHOWN_ROWS = 40


def balance(town: HeatPlan, today_kg_per_kwh: float, planned_kg_per_kwh: float) -> pd.DataFrame:
    """By the summary's keys. Power has the factors given here, and exported power is left out."""
    carriers, grams = source_table()["carrier"], emissions()
    columns = {}
    for name, year, kg_per_kwh in (
        ("Today", FIRST_YEAR, today_kg_per_kwh),
        ("Plan, today's grid", LAST_YEAR, today_kg_per_kwh),
        ("Plan", LAST_YEAR, planned_kg_per_kwh),
    ):
        mw, book = town.hourly(year), town.accounts[town.accounts["year"] == year]
        gwh, burnt_mwh = mw.sum() / 1000, book["burnt_mwh"] - _for_export(town, year, mw, book)
        fuel_t = burnt_mwh @ book["source"].map(carriers).map(grams[year]) / 1000
        columns[name] = [
            gwh["Heat"],
            mw["Heat"].max(),
            gwh.drop(["Heat", "Grid"]).sum(),
            gwh["Grid"],
            mw["Grid"].max(),
            burnt_mwh.sum() / 1000,
            fuel_t / 1000 + kg_per_kwh * gwh["Grid"],
        ]
    return pd.DataFrame(columns, list(_HEADS))


def balance_table(sums: pd.DataFrame, unit: Units) -> pd.DataFrame:
    heads = {key: head.format(**unit._asdict()) for key, head in _HEADS.items()}
    return 1000 * unit.per_mwh * sums.rename(heads).rename_axis("A year")


def _for_export(town: HeatPlan, year: int, mw: pd.DataFrame, book: pd.DataFrame) -> pd.Series:
    """For each line of the book, the fuel that CHP units burn beyond boilers for exported power."""
    stock, chp_kw = town.stock[town.stock["year"] == year], town._weather.flows["chp_power"]
    chp_mw = chp_kw @ weights(stock, chp_kw.columns)[year] / 1000
    load_mw = mw.drop(columns=["Heat", "Grid"]).sum(axis="columns")
    exported = (chp_mw - load_mw).clip(lower=0).sum() / (chp_mw.sum() or 1)
    unit = by_pair(stock, town._weather.annual)
    boilers = (plant_of(name).boiler for name in stock["heating"])
    used = (unit["chp_heat"] - unit["dumped_heat"]).clip(lower=0)
    in_boiler = used / [boiler.efficiency if boiler else 1 for boiler in boilers]
    extra_mwh = (unit["chp_fuel"] - in_boiler) * stock["weight_m2"] / 1000
    part = book["burnt_mwh"] / book.groupby("heating")["burnt_mwh"].transform("sum")
    return (
        exported * book["heating"].map(extra_mwh.groupby(stock["heating"]).sum()) * part.fillna(0)
    )


def heat_by_system(town: HeatPlan) -> pd.DataFrame:
    stock = town.stock
    names = stock["heating"].map(lambda h: plant_of(h).name if system_of(h) == h else label_of(h))
    gwh = stock["weight_m2"] * by_pair(stock, town._weather.annual)["heat"] / 1e6
    table = gwh.groupby([names, stock["year"]]).sum().unstack(fill_value=0)
    return table[list(STATES.values())].set_axis(list(STATES), axis=1).rename_axis("Heat, GWh")


def first_rows(town: HeatPlan) -> pd.DataFrame:
    """The register's first rows as they were understood. With bills or places, unnamed."""
    rows = town.register.rows.head(_SHOWN_ROWS)
    is_private = town.register.rows[["bill_kwh", "east_m"]].count().any()
    recovery = rows["state"].str.extract(f"({RECOVERY})", expand=False).fillna("")
    state = rows["state"].str.removesuffix(RECOVERY).astype(object)
    kind = rows["kind"].mask(rows["kind"] == OTHER, rows["use"]).astype(object)
    table = pd.DataFrame(
        {
            "name": "" if is_private else rows["name"],
            "type": (state + " " + kind + recovery.astype(object)).str.strip(),
            "living_area_m2": rows["area_m2"] / rows["count"],
            "count": rows["count"].round().astype(int),
            "heating": rows["heating"],
        }
    )
    plans = rows[["planned_heating", "planned_standard"]]
    years = rows["year"].round().astype("Int64")
    more = pd.concat([plans.mask(plans.isin(["", "no"])), rows.filter(regex="^u_"), years], axis=1)
    return table.join(more.dropna(axis="columns", how="all"))
