"""The rows of a file as stamps and numbers, still on the file's own clock and in its units."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from koppel._schema import Array
from koppel.data.reading._3_table._formats import Format
from koppel.data.reading._zones import Zone


@dataclass(frozen=True)
class Place:
    latitude: float
    longitude: float
    altitude_m: float | None = None
    name: str = ""


@dataclass
class Table:
    """`rows` is indexed by line. It has the stamp as written in seconds since 1970 (`wall_s`) and,
    where the file gives them, its `offset_s` from UTC and the interval's `length_s`."""

    format: Format
    rows: pd.DataFrame
    values: pd.DataFrame
    units: dict[str, str | None]
    zone: Zone | None = None
    stamps: str | None = None
    time_heading: str = ""
    readings: dict[str, float] = field(default_factory=dict)
    """Columns of instant readings, with the share of the row's interval that has passed by then."""
    place: Place | None = None
    anemometers: pd.Series | None = None
    """Heights in m, by the time from which each holds; None for 10 m throughout."""
    typical: bool = False
    notes: list[str] = field(default_factory=list)
    implied_units: dict[str, str] = field(default_factory=dict)
    """Units from a hint such as an OBIS code, which the option `unit` overrides."""
    foreign_units: dict[str, str] = field(default_factory=dict)
    """What the file gives as a column's unit, where we do not know it."""
    counted_at: dict[str, str] = field(default_factory=dict)
    """Running totals that another column shows to be read at the "start" or "end" of their row."""
    grouped: set[str] = field(default_factory=set)
    """Columns of numbers such as 6.564.692, with several points and no decimal mark."""
    used: set[str] = field(default_factory=set)
    """The options that have had an effect, among those that may have none."""
    refusals: dict[str, str] = field(default_factory=dict)
    """Why a column cannot be used, which matters only to those who want it."""
    counting: set[str] = field(default_factory=set)
    """Columns without a unit that are running totals, or look like one."""

    @property
    def wall_s(self) -> np.ndarray:
        return self.rows["wall_s"].to_numpy()

    @property
    def utc_s(self) -> np.ndarray:
        """Known once stage 4 has settled the zone."""
        return self.rows["utc_s"].to_numpy()

    @property
    def is_plain(self) -> bool:
        """Whether no publisher vouches for the table."""
        return self.format.name in ("table", "MSCONS")

    def keep(self, rows: np.ndarray) -> None:
        self.rows, self.values = self.rows.iloc[rows], self.values.iloc[rows]

    def restamp(self, values: pd.DataFrame) -> None:
        """Take new rows, which are indexed by their stamps and stand in no line of the file."""
        self.rows = stamp_rows(np.zeros(len(values), int), values.index.to_numpy())
        self.values = values.reset_index(drop=True)

    def rename(self, names: dict[str, str]) -> None:
        self.values = self.values.rename(columns=names)
        records: list[dict[str, Any]] = [self.units, self.readings, self.counted_at]
        for record in (*records, self.implied_units, self.foreign_units):
            record |= {new: record.pop(old) for old, new in names.items() if old in record}
        self.grouped = {names.get(name, name) for name in self.grouped}


def stamp_rows(lines: np.ndarray, wall_s: np.ndarray, **more: Array) -> pd.DataFrame:
    columns = {"wall_s": wall_s.astype(np.int64), "offset_s": np.nan, "length_s": np.nan}
    return pd.DataFrame(columns | more, index=lines)
