"""Final energy, emissions and renewable energy of a stock."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from koppel.data.parameters import read_rows
from koppel.studies.stock.town._2_demand._weights import by_pair
from koppel.studies.stock.town._3_plan._fuels import emissions, renewable_shares, source_table
from koppel.studies.stock.town._3_plan._plan import progress
from koppel.studies.stock.town._terms import NETWORK, fuel_of, plant_of

_AMOUNTS = ["final", "ambient", "renewable", "input", "burnt", "delivered"]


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

    def of(self, year: int, heating: str, unit: dict[Any, float]) -> Iterator[dict[str, Any]]:
        network, made = plant_of(heating).network, self._made(year, heating, unit)
        green = self._biomethane_share * progress(year)
        gas = made.get("gas", np.zeros(3))
        made |= {"gas": (1 - green) * gas, "biogas": green * gas + made.get("biogas", 0)}
        all_heat = sum(amounts[0] for amounts in made.values())
        for source, (heat, used, burnt) in made.items():
            if heat <= 0:
                continue
            carrier = self._sources[source]["carrier"]
            delivered = unit["delivered"] * heat / all_heat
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
            fuel_of(heating) or "gas": np.array(burner),
            "heat_pump": np.array([unit["heat_pump_heat"], unit["heat_pump_power"], 0]),
            "electricity": unit["rod_power"] * np.array([1, 1, 0]),
            "solar": unit["solar_heat"] * np.array([1, 1, 0]),
        }
