"""The town's sources and their factors. `stock/fuels.csv` stands in for a fuel that they lack."""

from collections.abc import Iterable
from functools import cache

import pandas as pd

from koppel._errors import InputError
from koppel.data.parameters import read_rows, read_table
from koppel.studies.stock.town._physics import catalogued, system_of
from koppel.studies.stock.town._register import FIRST_YEAR, LAST_YEAR
from koppel.studies.stock.town._text import Text

YEARS = (FIRST_YEAR, 2030, 2035, 2040, LAST_YEAR)
_FOSSIL = ("gas", "lpg", "oil", "coal", "unknown")
_SOURCE_OF_FUEL = {"pellets": "wood", "wood_chips": "wood"}


@cache
def source_of(heating: str) -> str:
    """What a heating's boiler or CHP unit burns; gas if it has neither."""
    fuel = catalogued(system_of(heating))._fuel() or "gas"
    own = read_rows("town/heatings").get(heating, {})
    return str(own.get("source", _SOURCE_OF_FUEL.get(fuel, fuel)))


def source_table() -> pd.DataFrame:
    """`town/sources.csv`, and the fuels that it lacks."""
    own = read_table("town/sources")
    eur = _fuels_beyond(own)["price_eur_per_mwh"]
    labels = [name.replace("_", " ").capitalize() for name in eur.index]
    more = {"label": labels, "carrier": eur.index, "eur_per_mwh": eur, "central_eur_per_mwh": eur}
    return pd.concat([own, pd.DataFrame(more)]) if len(eur) else own


def emissions() -> pd.DataFrame:
    """Carriers × years, in g/kWh."""
    own = _by_year("emissions")
    grams = 1000 * _fuels_beyond(own)["co2_kg_per_kwh"]
    return pd.concat([own, pd.DataFrame(dict.fromkeys(YEARS, grams))]) if len(grams) else own


def renewable_shares() -> pd.DataFrame:
    """Carriers × years. One that is not listed has no renewable part."""
    return _by_year("renewable_shares")


def is_fossil(carriers: pd.Series) -> pd.Series:
    """Which carriers pay the price of CO2: also any that is renewable in no year."""
    shares = renewable_shares()
    return carriers.isin(_FOSSIL) | ~carriers.isin(shares.index[(shares > 0).any(axis="columns")])


def on_lacking_rows(used: Iterable[str]) -> list[Text]:
    """One note for each of the `used` sources that the town's tables do not describe in full."""
    sources, grams, notes = source_table(), emissions(), []
    priced, emitting = read_table("town/sources").index, _by_year("emissions").index
    green = {*renewable_shares().index, *_FOSSIL}
    for name in sorted(set(used)):
        if name not in sources.index:
            raise InputError(f"data/raw/town/sources.csv: needs a row for {name!r}")
        row = sources.loc[name].to_dict()
        carrier, taken = row["carrier"], {}
        if carrier not in grams.index:
            raise InputError(f"data/raw/town/emissions.csv: needs a row for {carrier!r}")
        if name not in priced:
            taken["sources"] = Text(
                "{x:g} €/MWh from stock/fuels.csv",
                "{x:g} €/MWh aus stock/fuels.csv",
                x=row["eur_per_mwh"],
            )
        if carrier not in emitting:
            taken["emissions"] = Text(
                "{x:g} g CO2/kWh from stock/fuels.csv",
                "{x:g} g CO2/kWh aus stock/fuels.csv",
                x=grams[FIRST_YEAR][carrier],
            )
        if carrier not in green:
            taken["renewable_shares"] = Text(
                "0 % renewable, so with the price of CO2", "0 % erneuerbar, daher mit CO2-Preis"
            )
        if taken:
            notes.append(
                Text(
                    "`{name}` is taken in all years at {values}. To change that, give it a row in "
                    "{files}.",
                    "Für `{name}` gilt jedes Jahr: {values}. Das ändert eine Zeile in {files}.",
                    name=name,
                    values=Text("; ".join(taken.values()), "; ".join(t.de for t in taken.values())),
                    files=", ".join(f"`data/raw/town/{table}.csv`" for table in taken),
                )
            )
    return notes


def _fuels_beyond(table: pd.DataFrame) -> pd.DataFrame:
    return read_table("stock/fuels").drop([*table.index, *_SOURCE_OF_FUEL], errors="ignore")


def _by_year(table: str) -> pd.DataFrame:
    return read_table(f"town/{table}")[[str(year) for year in YEARS]].set_axis(list(YEARS), axis=1)
