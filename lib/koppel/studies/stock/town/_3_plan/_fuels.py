"""The town's sources and their factors. `stock/fuels.csv` stands in for a fuel that they lack."""

from collections.abc import Iterable

import pandas as pd

from koppel._errors import InputError
from koppel.data.parameters import read_table
from koppel.studies.stock.town._terms import FIRST_YEAR, SOURCE_OF_FUEL, YEARS
from koppel.studies.stock.town._text import Notes, Text

_FOSSIL = ("gas", "lpg", "oil", "coal", "unknown")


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


def note_lacking_rows(used: Iterable[str], notes: Notes) -> None:
    """One note for each of the `used` sources that the town's tables do not describe in full."""
    sources, grams = source_table(), emissions()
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
            taken["sources"] = _from_stock(row["eur_per_mwh"], "€/MWh")
        if carrier not in emitting:
            taken["emissions"] = _from_stock(grams[FIRST_YEAR][carrier], "g CO2/kWh")
        if carrier not in green:
            taken["renewable_shares"] = Text(
                "0 % renewable, so with the price of CO2", "0 % erneuerbar, daher mit CO2-Preis"
            )
        if taken:
            notes.add(
                "`{name}` is taken in all years at {values}. To change that, give it a row in "
                "{files}.",
                "Für `{name}` gilt jedes Jahr: {values}. Das ändert eine Zeile in {files}.",
                name=name,
                values=Text("; ".join(taken.values()), "; ".join(t.de for t in taken.values())),
                files=", ".join(f"`data/raw/town/{table}.csv`" for table in taken),
            )


def _from_stock(x: float, unit: str) -> Text:
    return Text("{x:g} {u} from stock/fuels.csv", "{x:g} {u} aus stock/fuels.csv", x=x, u=unit)


def _fuels_beyond(table: pd.DataFrame) -> pd.DataFrame:
    return read_table("stock/fuels").drop([*table.index, *SOURCE_OF_FUEL], errors="ignore")


def _by_year(table: str) -> pd.DataFrame:
    return read_table(f"town/{table}")[[str(year) for year in YEARS]].set_axis(list(YEARS), axis=1)
