"""What a stock's heat costs a year: plant, networks, insulation, energy and the price of CO2."""

from collections.abc import Mapping

import pandas as pd

from koppel.data.parameters import read_table
from koppel.studies.stock.planning import costs
from koppel.studies.stock.town._accounts import by_pair
from koppel.studies.stock.town._archetypes import PARTS, archetypes
from koppel.studies.stock.town._physics import _SIZES, NETWORK, catalogued, system_of

OPTIONS = (
    *("gas_boiler", "biogas", "pellet_boiler", "modern_air_heat_pump"),
    *("modern_ground_heat_pump", "modern_hybrid", NETWORK),
)
_FOSSIL = ("gas", "lpg", "oil", "coal", "unknown")


def annual_costs(
    stock: pd.DataFrame,
    book: pd.DataFrame,
    annual: pd.DataFrame,
    supply: pd.DataFrame,
    prices: Mapping[str, float],
    co2_eur_per_t: float,
) -> pd.DataFrame:
    """€ by year, district and heating. All plant counts with its annuity, also what is there.

    `prices` replace the buildings' energy prices, in €/MWh.
    """
    keys, yearly = ["year", "district", "heating"], costs.annual_prices()
    sources = read_table("town/sources")
    own = pd.Series(sources["eur_per_mwh"].to_dict() | dict(prices))
    carrier = book["source"].map(sources["carrier"])
    price = carrier.map(own).mask(book["network"], carrier.map(sources["central_eur_per_mwh"]))
    bought = book[keys].assign(
        energy=book["input_mwh"] * price,
        co2=book["co2_t"] * carrier.isin(_FOSSIL) * co2_eur_per_t,
    )
    envelope = {
        name: sum(
            getattr(building, f"{part}_per_living_area")
            * yearly[f"{part.replace('top_ceiling', 'roof')}_m2"]
            for part in PARTS
        )
        for name, building in archetypes(recovery=True).items()
    }
    built = stock[keys].assign(
        plant=_plant(stock, by_pair(stock, annual), supply, yearly),
        insulation=stock["insulated_m2"] * stock["archetype"].map(envelope),
    )
    return pd.concat([built, bought]).groupby(keys).sum()


def _plant(
    stock: pd.DataFrame, unit: pd.DataFrame, supply: pd.DataFrame, yearly: pd.Series
) -> pd.Series:
    sizes = unit[_SIZES].mul(stock["weight_m2"], axis="index")
    sizes = sizes.assign(
        buildings=stock["buildings"],
        living_area_m2=stock["weight_m2"],
        store_kwh=unit["store_kwh"] * stock["buildings"],
        stores=(unit["store_kwh"] > 0) * stock["buildings"],
    )
    if "heat_pump" in supply:
        on_network = stock["heating"] == NETWORK
        sizes["heat_pump_kw"] += (
            on_network * stock["year"].map(supply["heat_pump"]) * sizes["peak_kw"]
        )
    eur = []
    for heating, group in sizes.groupby(stock["heating"]):
        parts = costs._parts(catalogued(system_of(str(heating))), dict(group.items()))
        # The gas grid is paid through the price of gas. Turbines have no price of their own.
        paid = (
            amount * yearly.get(item, yearly["engine_kw"])
            for item, amount in parts.items()
            if not item.startswith("gas_connection")
        )
        eur.append(pd.Series(sum(paid)))
    return pd.concat(eur)
