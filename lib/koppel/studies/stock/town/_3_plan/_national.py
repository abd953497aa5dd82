"""The estimates by name, held against the national statistic."""

from collections.abc import Sequence

import pandas as pd

from koppel.studies.stock.climate.sites import Site
from koppel.studies.stock.town._1_register import _census
from koppel.studies.stock.town._2_demand._archetypes import age_classes
from koppel.studies.stock.town._2_demand._physics import Physics
from koppel.studies.stock.town._2_demand._weather import nearest_station
from koppel.studies.stock.town._2_demand._weights import weighted
from koppel.studies.stock.town._3_plan._accounts import ledger
from koppel.studies.stock.town._3_plan._plan import Plan, network_supply
from koppel.studies.stock.town._terms import FIRST_YEAR, GIVEN, HOUSE, system_of
from koppel.studies.stock.town._text import Notes

ALL, STATISTIC = "All municipalities", "National statistic"


def national_check(towns: Sequence[str] = ("Nordhausen",)) -> pd.DataFrame:
    """Today's homes in these `towns`, in all municipalities, and in Destatis's statistic for 2019.

    Each municipality has its region's reference year. As in the statistic, `energy_gwh` is final
    energy with ambient heat. `catalogue_gwh` is the Technikkatalog's useful heat on the same area.
    """
    tables = _census.census()
    places, keys = tables.towns, dict.fromkeys(_census.key_of(t, tables.towns) for t in towns)
    stations = nearest_station(places["latitude"], places["longitude"])
    own, parts = {}, []
    for station, group in places.groupby(stations):
        site, members = Site(name="Town", station=str(station), share=1), group.index
        cases = {ALL: members} | {key: pd.Index([key]) for key in keys if key in members}
        homes = {name: _census.homes(tables, chosen) for name, chosen in cases.items()}
        systems = map(system_of, homes[ALL]["heating"].unique())
        weather = Physics(site, systems, recovery=False, grid_kg_per_kwh=0.4, seed=0).year()
        for name, rows in homes.items():
            stock = weighted(rows, weather.annual, Notes()).assign(year=FIRST_YEAR)
            book = ledger(stock, weather.annual, network_supply(Plan(), False), 0)
            ages, is_house = age_classes(rows), rows["kind"] == HOUSE
            useful = ages["houses_kwh_per_m2"].where(is_house, ages["flats_kwh_per_m2"])
            own[name] = pd.Series(
                {
                    "people": places["people"][cases[name]].sum(),
                    "area_m2": rows["area_m2"].sum(),
                    "energy_gwh": book[["final_mwh", "ambient_mwh"]].to_numpy().sum() / 1e3,
                    "catalogue_gwh": useful @ rows["area_m2"] / 1e6,
                }
            )
        parts.append(own[ALL])
    table = {_census.short_name(places["name"][key]): own[key] for key in keys}
    table[ALL] = pd.DataFrame(parts).sum()
    table[STATISTIC] = table[ALL][["people", "area_m2"]].copy()
    table[STATISTIC]["energy_gwh"] = 1e3 * GIVEN["national_twh"]
    return pd.DataFrame(table).T[list(table[ALL].index)]
