"""What a stock's heat costs a year: plant, networks, insulation, energy and the price of CO2."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.data.parameters import read_rows
from koppel.studies.stock.heating.supply import HeatingSystem
from koppel.studies.stock.planning import costs
from koppel.studies.stock.town._2_demand._archetypes import PARTS, archetypes
from koppel.studies.stock.town._2_demand._physics import SIZES
from koppel.studies.stock.town._2_demand._weights import by_pair
from koppel.studies.stock.town._3_plan._fuels import is_fossil, source_table
from koppel.studies.stock.town._3_plan._plan import by_source
from koppel.studies.stock.town._terms import GIVEN, NETWORK, plant_of
from koppel.studies.stock.town._text import Notes

OPTIONS = (
    *("gas_boiler", "biogas", "pellet_boiler", "modern_air_heat_pump"),
    *("modern_ground_heat_pump", "modern_hybrid", NETWORK),
)
_SOLID = ("wood_chips", "wood", "coal", "hard_coal", "lignite")
Prices = str | Mapping[str, float] | None


def annual_costs(
    stock: pd.DataFrame,
    book: pd.DataFrame,
    annual: pd.DataFrame,
    supply: pd.DataFrame,
    prices: Prices,
    co2_eur_per_t: float,
) -> pd.DataFrame:
    """€ by year, district and heating. All plant counts with its annuity, also what is there.

    `prices` replace the buildings' energy prices, in €/MWh.
    """
    if not 0 <= co2_eur_per_t < np.inf:
        raise InputError(f"co2_eur_per_t: must not be negative, not {co2_eur_per_t:g}")
    keys, yearly = ["year", "district", "heating"], costs.annual_prices()
    sources = source_table()
    own = pd.Series(sources["eur_per_mwh"].to_dict() | _checked(prices))
    carrier = book["source"].map(sources["carrier"])
    price = carrier.map(own).mask(book["network"], carrier.map(sources["central_eur_per_mwh"]))
    bought = book[keys].assign(
        energy=book["input_mwh"] * price,
        co2=book["co2_t"] * is_fossil(carrier) * co2_eur_per_t,
    )
    eur_per_m2 = {part: yearly[f"{part.replace('top_ceiling', 'roof')}_m2"] for part in PARTS}
    envelope = {
        name: sum(getattr(one, f"{part}_per_living_area") * eur_per_m2[part] for part in PARTS)
        for name, one in archetypes(recovery=True).items()
    }
    built = stock[keys].assign(
        plant=_plant(stock, by_pair(stock, annual), supply, yearly),
        insulation=stock["insulated_m2"] * stock["archetype"].map(envelope),
    )
    return pd.concat([built, bought]).groupby(keys).sum()


def _checked(prices: Prices) -> dict[str, float]:
    try:
        own = by_source(prices if isinstance(prices, str) else dict(prices or {}))
    except InputError as error:
        raise InputError(f"prices: {error}") from None
    sources, lowest = read_rows("town/sources"), GIVEN["lowest_price_ratio"]
    for name, eur in own.items():
        if not sources[name].get("eur_per_mwh"):
            raise InputError(f"prices: buildings buy no {name.replace('_', ' ')}; see docs/town.md")
        if eur < lowest * sources[name]["eur_per_mwh"]:
            raise InputError(f"prices: {name} needs €/MWh, such as 110 for 11 ct/kWh, not {eur:g}")
    return own


def note_lacking_prices(heatings: Iterable[str], notes: Notes) -> None:
    """One note for each fuel whose boiler takes the price of another."""
    others = {plant._fuel(): o for plant in map(plant_of, heatings) if (o := _priced_as(plant))}
    for fuel, other in others.items():
        notes.add(
            "A boiler for `{fuel}` costs what one for `{other}` does. To change that, add a row "
            "`{fuel}_boiler_kw` to `data/raw/stock/costs.csv`.",
            "Ein Kessel für `{fuel}` kostet so viel wie einer für `{other}`. Das ändert eine Zeile "
            "`{fuel}_boiler_kw` in `data/raw/stock/costs.csv`.",
            fuel=fuel,
            other=other,
        )


def _priced_as(system: HeatingSystem) -> str | None:
    """The fuel whose boiler stands in, if `costs.csv` has no price for this building's own."""
    if system.network or not system.boiler:
        return None
    fuel = system.boiler.fuel
    if fuel in costs._BOILERS or f"{fuel}_boiler_kw" in costs.prices().index:
        return None
    return "pellets" if fuel in _SOLID else "gas"


def _plant(
    stock: pd.DataFrame, unit: pd.DataFrame, supply: pd.DataFrame, yearly: pd.Series
) -> pd.Series:
    sizes = unit[SIZES].mul(stock["weight_m2"], axis="index")
    sizes = sizes.assign(
        buildings=stock["buildings"],
        living_area_m2=stock["weight_m2"],
        store_kwh=unit["store_kwh"] * stock["buildings"],
        stores=(unit["store_kwh"] > 0) * stock["buildings"],
    )
    if "heat_pump" in supply:
        central_share = (stock["heating"] == NETWORK) * stock["year"].map(supply["heat_pump"])
        sizes["heat_pump_kw"] += central_share * sizes["peak_kw"]
    eur = []
    for heating, group in sizes.groupby(stock["heating"]):
        system = plant_of(str(heating))
        if system.boiler and (fuel := _priced_as(system)):
            boiler = system.boiler.model_copy(update={"fuel": fuel})
            system = system.model_copy(update={"boiler": boiler})
        parts = costs._parts(system, dict(group.items()))
        # The gas grid is paid through the price of gas. Turbines have no price of their own.
        paid = (
            amount * yearly.get(item, yearly["engine_kw"])
            for item, amount in parts.items()
            if not item.startswith("gas_connection")
        )
        eur.append(pd.Series(sum(paid)))
    return pd.concat(eur)
