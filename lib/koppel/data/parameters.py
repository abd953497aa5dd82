"""The parameter tables in `data/raw/`. Every row has an `origin`."""

from typing import Any

import pandas as pd

from koppel._paths import RAW

__all__ = ["read_table", "read_values"]


def read_table(name: str) -> pd.DataFrame:
    """A table such as "stock/boilers", indexed by its first column, with units in the names."""
    return pd.read_csv(RAW / f"{name}.csv", index_col=0)


def read_rows(name: str) -> dict[str, dict[str, Any]]:
    """A table's rows by key, without `origin` and empty cells: arguments for parameter objects."""
    rows = read_table(name).drop(columns="origin").to_dict("index")
    return {
        str(key): {str(column): cell for column, cell in row.items() if pd.notna(cell)}
        for key, row in rows.items()
    }


def read_values(name: str) -> dict[str, float]:
    """The numbers of a table with the columns `name`, `value`, `unit` and `origin`."""
    return {str(key): float(value) for key, value in read_table(name)["value"].items()}
