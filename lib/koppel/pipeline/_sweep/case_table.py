"""A table of cases. Unlike `data.reading`, this keeps cells as typed: a parameter may be text."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import Any

from koppel._errors import InputError
from koppel.data._documents import exact_text
from koppel.data._text import read_bytes

_LIMIT_BYTES = 20_000_000


def read_case_table(path: Path, names: Collection[str]) -> list[tuple[str, dict[str, Any]]]:
    """Parameters' names above one row per case. An empty cell leaves the value as it is."""
    content = read_bytes(path, _LIMIT_BYTES)
    cells = (
        _sheet(content, path) if content.startswith(b"PK\x03\x04") else _delimited(content, path)
    )
    rows = [
        (n, [c.strip() if isinstance(c, str) else c for c in row]) for n, row in enumerate(cells, 1)
    ]
    rows = [(n, row) for n, row in rows if any(cell != "" for cell in row)]
    header = [str(cell) for cell in rows[0][1]] if rows else []
    known = {name.casefold(): name for name in names}
    header = [h if h in names else known.get(h.casefold().replace(" ", "_"), h) for h in header]
    for name, count in Counter(filter(None, header)).items():
        if count > 1:
            raise InputError(f"{path.name}: the column {name} is there twice")
    given = []
    for number, row in rows[1:]:
        pairs = [
            (name, cell)
            for name, cell in itertools.zip_longest(header, row, fillvalue="")
            if cell != ""
        ]
        if not all(name for name, _ in pairs):
            raise InputError(f"{path.name}, row {number}: a value has no heading above it")
        given.append((f"{path.name}, row {number}", dict(pairs)))
    return given


def _sheet(content: bytes, path: Path) -> list[list[Any]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0)
        rows = sheet.to_python(skip_empty_area=False)
    except CalamineError as error:
        raise InputError(f"{path.name}: is no readable workbook ({error})") from None
    # A workbook has only floats, but a scenario called 2016 is not "2016.0".
    return [[int(c) if isinstance(c, float) and c.is_integer() else c for c in row] for row in rows]


def _delimited(content: bytes, path: Path) -> list[list[str]]:
    text = re.sub(r"\Asep=.\r?\n", "\n", exact_text(content, path))
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True))
    except csv.Error as error:
        raise InputError(f"{path.name}: {error}") from None
    if separator == ",":
        return rows
    # As a German spreadsheet saves numbers. "1,500" and "1.500" could be either, and are refused.
    for number, row in enumerate(rows, 1):
        for cell in row:
            if re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", cell.strip()):
                raise InputError(
                    f"{path.name}, row {number}: {cell} is unclear; write 1500 or 1.5000"
                )
    return [[re.sub(r"^\s*(-?\d+),(\d+)\s*$", r"\1.\2", cell) for cell in row] for row in rows]
