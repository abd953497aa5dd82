"""What the registered series share: their years, their gaps, and SMARD's tables."""

from collections.abc import Collection, Mapping
from functools import cache

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.data._spans import DAY
from koppel.data.gaps import fill_short_gaps, interpolate_gaps
from koppel.data.sources import check_edition, source_path
from koppel.data.timeaxis import step_of

_WEEKS_AWAY = (1, -1, 2, -2)


def check_year(what: str, year: int, data: str, years: Mapping[str, Collection[int]]) -> None:
    """Refuse a year that the edition lacks. `years` gives those of each edition."""
    check_edition(data)
    if year not in years[data]:
        hint = ' data="measured" has it.' if year in years["measured"] else ""
        raise InputError(
            f"the {data} edition has no {what} for {year!r}, only for "
            f"{', '.join(map(str, sorted(years[data])))}.{hint}"
        )


def without_gaps(series: pd.Series, year: int) -> tuple[pd.Series, list[str]]:
    """Short gaps are interpolated. Long ones repeat the nearest week, the later one first."""
    if not series.isna().any():
        return series, []
    per_week = 7 * DAY // step_of(series.index)
    weeks = [series.shift(-away * per_week) for away in _WEEKS_AWAY]
    filled, count = fill_short_gaps(series, others=weeks)
    note = f"{series.name}, {year}: filled {count:,} missing of {len(series):,} values"
    if long := interpolate_gaps(series).isna().sum():
        note += f", {long:,} of them in long gaps, from a neighbouring week"
    return filled, [f"{note}."]


@cache
def smard_table(source: str, file: str | None = None) -> pd.DataFrame:
    """One of SMARD's exports in German. It is shared, so change only a copy."""
    path = source_path(source, file)
    return pd.read_csv(path, sep=";", decimal=",", thousands=".", dtype={"Datum von": str})


def smard_load_mw(year: int, kind: str = "Netzlast") -> np.ndarray:
    """The grid load in each hour of a year, or what wind and PV leave of it: "Residuallast"."""
    table = smard_table("smard-load", "smard_load_2015-2020_hourly.csv")
    in_year = table["Datum von"].str[6:10] == str(year)
    return table[f"{kind} [MWh] Berechnete Auflösungen"][in_year].to_numpy()
