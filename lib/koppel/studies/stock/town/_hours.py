"""A town's heat and power hour by hour, and the winters that size its grid."""

import pandas as pd

from koppel.data.parameters import read_table
from koppel.data.real_years import REAL_YEARS
from koppel.studies.stock.climate.sites import site_weather
from koppel.studies.stock.town._physics import NETWORK, Year, system_of, winter

COLD_STAND_IN = "Fichtelberg"
"""The reference year that stands in for a cold winter where there is no record."""
_COLDEST_RUN = 5


def unit_loads(year: Year, supply: pd.Series) -> dict[str, pd.DataFrame]:
    """The year's flows, with the electricity that the network takes for this `supply`."""
    flows, efficiency = dict(year.flows), read_table("town/sources")["efficiency"]
    on_network = flows["heat"].columns.get_level_values("system") == NETWORK
    for flow, source in (("heat_pump_power", "heat_pump"), ("rod_power", "electricity")):
        if share := supply.get(source, 0.0):
            per_heat = on_network * share / efficiency[source]
            flows[flow] = flows[flow] + flows["heat"].to_numpy() * per_heat
    return flows


def weights(stock: pd.DataFrame, pairs: pd.Index, by: str = "year") -> pd.DataFrame:
    """Pairs × the values of the column `by`: the area of each archetype under each system."""
    system = stock["heating"].map({name: system_of(name) for name in stock["heating"].unique()})
    table = stock.assign(system=system).pivot_table(
        "weight_m2", ["system", "archetype"], by, "sum", fill_value=0.0
    )
    return table.reindex(pairs, fill_value=0.0)


def telling_winters(station: str) -> list[int]:
    """The winter whose coldest day was mildest, then the five in which it was coldest."""
    coldest_day = pd.Series(
        {
            year: site_weather(winter(station, year)).frame["temp_air"].rolling(24).mean().min()
            for year in REAL_YEARS
        }
    ).sort_values(kind="stable")
    return [int(coldest_day.index[-1]), *map(int, coldest_day.index[:_COLDEST_RUN])]
