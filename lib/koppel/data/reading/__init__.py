"""Users' own files, as they were downloaded or saved. `docs/own-data.md` gives the rules.

A file passes through `_bytes`, `_grid`, `_layout` and `_table`, which uses `_stamps`, `_numbers`
and `_units`; then `_clock` and `_axis` put it on the time axis. `_formats` says what each
publisher's tables leave unsaid, and `_weather_files` holds the formats that are no such tables.
`_rows` reads tables of things, such as buildings, which have no time axis.
"""

from koppel.data.reading._options import DataFile
from koppel.data.reading._read import Reading, read
from koppel.data.reading._rows import Column, Row, read_typed_table
from koppel.data.reading._series import read_series
from koppel.data.reading._weather import read_weather

__all__ = [
    "Column",
    "DataFile",
    "Reading",
    "Row",
    "read",
    "read_series",
    "read_typed_table",
    "read_weather",
]
