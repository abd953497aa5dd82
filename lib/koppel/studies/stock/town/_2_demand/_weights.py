"""How many square metres of which simulated building each row counts for."""

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.studies.stock.town._2_demand._archetypes import envelopes
from koppel.studies.stock.town._terms import GIVEN, plant_of, system_of
from koppel.studies.stock.town._text import Notes, listed

_IMPOSSIBLE_RATIO = 8  # of the median bill to the model


def by_pair(stock: pd.DataFrame, annual: pd.DataFrame) -> pd.DataFrame:
    """For each row of the stock, the line of `annual` for its heating and archetype."""
    pairs = pd.MultiIndex.from_arrays([stock["heating"].map(system_of), stock["archetype"]])
    return annual.loc[pairs].set_axis(stock.index)


def weights(stock: pd.DataFrame, pairs: pd.Index, by: str = "year") -> pd.DataFrame:
    """Pairs × the values of the column `by`: the area of each archetype under each system."""
    stock = stock.assign(system=stock["heating"].map(system_of))
    table = stock.pivot_table("weight_m2", ["system", "archetype"], by, "sum", fill_value=0.0)
    return table.reindex(pairs, fill_value=0.0)


def weighted(rows: pd.DataFrame, annual: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The rows with their archetypes, weights that meet the bills, `bill_ratio` and `heat_mwh`."""
    rows = rows.join(envelopes(rows, annual["heat"]["gas_boiler"]))
    unit = by_pair(rows, annual)
    on_network = [name for name in rows["heating"].unique() if plant_of(name).network]
    bought = unit[["boiler_fuel", "chp_fuel", "heat_pump_power", "rod_power"]].sum(axis="columns")
    bought = bought.mask(rows["heating"].isin(on_network), unit["delivered"])
    ratio = rows["bill_kwh"] / (bought * rows["weight_m2"])
    modelled_kwh = (rows["bill_kwh"] / ratio).sum()
    rows = rows.assign(bill_ratio=ratio)
    rows[["weight_m2", "planned_weight_m2"]] *= ratio.fillna(1).to_numpy()[:, np.newaxis]
    rows["heat_mwh"] = rows["weight_m2"] * unit["delivered"] / 1000
    if ratio.isna().all():
        return rows
    if not 1 / _IMPOSSIBLE_RATIO < ratio.median() < _IMPOSSIBLE_RATIO:
        raise InputError(
            f"the middle bill is {(rows['bill_kwh'] / rows['area_m2']).median():,.3g} kWh/m², "
            f"{ratio.median():.2g} times the model's. Check the unit in the heading (kWh, MWh or "
            "kWh/m²), and that bill and area are both of one building, or both of the whole row"
        )
    odd = rows["line"][implausible(rows)]
    notes.about_rows(
        rows["line"][ratio.notna()],
        "scaled to the bill, which is taken as that of this run's weather. Together the bills are "
        "{bills:,.1f} MWh, where the model alone gives {model:,.1f} MWh.",
        "auf den Verbrauch skaliert, der für das Wetter dieser Rechnung gilt. Zusammen sind es "
        "{bills:,.1f} MWh; das Modell allein ergibt {model:,.1f} MWh.",
        bills=rows["bill_kwh"].sum() / 1000,
        model=modelled_kwh / 1000,
    )
    notes.warn_of_rows(
        odd,
        "the bill is implausible, under {low:g} or over {high:g} times the model's, but is "
        "used. The table implausible-bills lists them{rows}.",
        "der Verbrauch ist unplausibel, unter dem {low:g}- oder über dem {high:g}-Fachen des "
        "Modells, wird aber verwendet. Siehe die Tabelle der unplausiblen Verbräuche{rows}.",
        low=GIVEN["lowest_bill_ratio"],
        high=GIVEN["highest_bill_ratio"],
        rows=f": {listed(odd)}" * (len(odd) > 8),
    )
    return rows


def implausible(rows: pd.DataFrame) -> pd.Series:
    ratio = rows["bill_ratio"]
    return (ratio < GIVEN["lowest_bill_ratio"]) | (ratio > GIVEN["highest_bill_ratio"])
