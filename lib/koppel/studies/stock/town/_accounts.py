"""Final energy, emissions and renewable energy of a stock, and its rows scaled to their bills."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.data.parameters import read_rows, read_values
from koppel.studies.stock.town._fuels import emissions, renewable_shares, source_of, source_table
from koppel.studies.stock.town._physics import NETWORK, catalogued, system_of
from koppel.studies.stock.town._plan import progress
from koppel.studies.stock.town._text import Text, about_rows, listed, warning

_GIVEN = read_values("town/values")
_AMOUNTS = ["final", "ambient", "renewable", "input", "burnt", "delivered"]
_IMPOSSIBLE_RATIO = 8  # of the median bill to the model


def by_pair(stock: pd.DataFrame, annual: pd.DataFrame) -> pd.DataFrame:
    """For each row of the stock, the line of `annual` for its heating and archetype."""
    systems = stock["heating"].map({name: system_of(name) for name in stock["heating"].unique()})
    return annual.loc[pd.MultiIndex.from_arrays([systems, stock["archetype"]])].set_axis(
        stock.index
    )


def scaled_to_bills(rows: pd.DataFrame, annual: pd.DataFrame) -> tuple[pd.DataFrame, list[Text]]:
    """The rows with weights that meet their bills, with `bill_ratio`, `heat_mwh`, and notes."""
    unit = by_pair(rows, annual)
    on_network = [name for name in rows["heating"].unique() if catalogued(system_of(name)).network]
    bought = unit[["boiler_fuel", "chp_fuel", "heat_pump_power", "rod_power"]].sum(axis="columns")
    bought = bought.mask(rows["heating"].isin(on_network), unit["delivered"])
    ratio = rows["bill_kwh"] / (bought * rows["weight_m2"])
    modelled_kwh = (rows["bill_kwh"] / ratio).sum()
    rows = rows.assign(bill_ratio=ratio)
    rows[["weight_m2", "planned_weight_m2"]] *= ratio.fillna(1).to_numpy()[:, np.newaxis]
    rows["heat_mwh"] = rows["weight_m2"] * unit["delivered"] / 1000
    if ratio.isna().all():
        return rows, []
    if not 1 / _IMPOSSIBLE_RATIO < ratio.median() < _IMPOSSIBLE_RATIO:
        raise InputError(
            f"the middle bill is {(rows['bill_kwh'] / rows['area_m2']).median():,.3g} kWh/m², "
            f"{ratio.median():.2g} times the model's. Check the unit in the heading (kWh, MWh or "
            "kWh/m²), and that bill and area are both of one building, or both of the whole row"
        )
    odd = rows["line"][implausible(rows)]
    return rows, about_rows(
        rows["line"][ratio.notna()],
        "scaled to the bill, which is taken as that of this run's weather. Together the bills are "
        "{bills:,.1f} MWh, where the model alone gives {model:,.1f} MWh.",
        "auf den Verbrauch skaliert, der für das Wetter dieser Rechnung gilt. Zusammen sind es "
        "{bills:,.1f} MWh; das Modell allein ergibt {model:,.1f} MWh.",
        bills=rows["bill_kwh"].sum() / 1000,
        model=modelled_kwh / 1000,
    ) + [
        warning(note)
        for note in about_rows(
            odd,
            "the bill is implausible, under {low:g} or over {high:g} times the model's, but is "
            "used. The table implausible-bills lists them{rows}.",
            "der Verbrauch ist unplausibel, unter dem {low:g}- oder über dem {high:g}-Fachen des "
            "Modells, wird aber verwendet. Siehe die Tabelle der unplausiblen Verbräuche{rows}.",
            low=_GIVEN["lowest_bill_ratio"],
            high=_GIVEN["highest_bill_ratio"],
            rows=f": {listed(odd)}" * (len(odd) > 8),
        )
    ]


def implausible(rows: pd.DataFrame) -> pd.Series:
    ratio = rows["bill_ratio"]
    return (ratio < _GIVEN["lowest_bill_ratio"]) | (ratio > _GIVEN["highest_bill_ratio"])


def ledger(
    stock: pd.DataFrame, annual: pd.DataFrame, supply: pd.DataFrame, biomethane_share: float
) -> pd.DataFrame:
    """MWh and tonnes by year, district, sector, heating and source.

    `final` energy is what the buildings buy; on a network that is heat, which is split by the
    sources that made it. `ambient` is what their own heat pumps and collectors gain. `input` is
    what is used to make the heat, and `burnt` includes the fuel for the power of CHP units.
    """
    keys = ["year", "heating", "archetype"]
    cases, lines = stock[keys].drop_duplicates(), _Lines(supply, biomethane_share)
    units = by_pair(cases, annual).to_dict("records")
    per_m2 = pd.DataFrame(
        case | line
        for case, unit in zip(cases.to_dict("records"), units, strict=True)
        for line in lines.of(case["year"], case["heating"], unit)
    )
    book = stock.merge(per_m2, on=keys)
    book[[*_AMOUNTS, "co2"]] *= book[["weight_m2"]].to_numpy() / 1000
    book = book.rename(columns={name: f"{name}_mwh" for name in _AMOUNTS} | {"co2": "co2_t"})
    keys = ["year", "district", "sector", "heating", "network", "source"]
    return book.groupby(keys, as_index=False)[[*(f"{a}_mwh" for a in _AMOUNTS), "co2_t"]].sum()


class _Lines:
    """The ledger's lines for one square metre, in kWh and kg."""

    def __init__(self, supply: pd.DataFrame, biomethane_share: float) -> None:
        self._supply, self._biomethane_share = supply.T.to_dict(), biomethane_share
        self._sources = source_table().to_dict("index")
        self._fuels = {"lpg", "coal", "wood", "hydrogen", *read_rows("stock/fuels")}
        self._grams = emissions().to_dict()
        self._green = renewable_shares().to_dict()
        self._systems: dict[str, Any] = {}

    def of(self, year: int, heating: str, unit: dict[Any, float]) -> Iterator[dict[str, Any]]:
        if heating not in self._systems:
            self._systems[heating] = catalogued(system_of(heating))
        network, made = self._systems[heating].network, self._made(year, heating, unit)
        green = self._biomethane_share * progress(year)
        gas = made.get("gas", np.zeros(3))
        made |= {"gas": (1 - green) * gas, "biogas": green * gas + made.get("biogas", 0)}
        all_heat = sum(amounts[0] for amounts in made.values())
        for source, (heat, used, burnt) in made.items():
            if heat <= 0:
                continue
            carrier, delivered = (
                self._sources[source]["carrier"],
                unit["delivered"] * heat / all_heat,
            )
            bought = 0.0 if source == "solar" else used
            gained = heat - bought if source in ("heat_pump", "solar") else 0.0
            renewable = gained + bought * self._green[year].get(carrier, 0.0)
            yield {
                "network": network,
                "source": source,
                "final": delivered if network else bought,
                "ambient": 0.0 if network else gained,
                "renewable": renewable * (delivered / (gained + bought) if network else 1),
                "input": used,
                "burnt": burnt,
                "delivered": delivered,
                "co2": used * self._grams[year][carrier] / 1000,
            }

    def _made(self, year: int, heating: str, unit: dict[Any, float]) -> dict[str, Any]:
        """By source: the heat, the energy used for it, and all fuel burnt."""
        if heating == NETWORK:
            made = {}
            for source, share in self._supply[year].items():
                used = 1 / self._sources[source]["efficiency"]
                is_fuel = source in self._fuels
                made[source] = share * unit["heat"] * np.array([1, used, used * is_fuel])
            return made
        # A CHP unit's fuel is shared between heat and power by their amounts.
        for_heat = unit["chp_heat"] / (unit["chp_heat"] + unit["chp_power"] or 1)
        burner = [
            unit["boiler_heat"] + unit["chp_heat"],
            unit["boiler_fuel"] + for_heat * unit["chp_fuel"],
            unit["boiler_fuel"] + unit["chp_fuel"],
        ]
        return {
            source_of(heating): np.array(burner),
            "heat_pump": np.array([unit["heat_pump_heat"], unit["heat_pump_power"], 0]),
            "electricity": unit["rod_power"] * np.array([1, 1, 0]),
            "solar": unit["solar_heat"] * np.array([1, 1, 0]),
        }
