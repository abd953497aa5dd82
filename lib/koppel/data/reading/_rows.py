"""A table that someone typed, one thing to a row, as parameter objects."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import pyarrow as pa

from koppel._errors import InputError
from koppel._schema import FieldError, Parameters
from koppel.data.reading._1_cells import _numbers
from koppel.data.reading._1_cells._bytes import load
from koppel.data.reading._1_cells._grid import Grid, grids, text_of
from koppel.data.reading._options import DataFile, about, with_options

_TITLE_ROWS, _MOST_ROWS, _FAULTS_SHOWN = 30, 100_000, 50
_TOTAL = re.compile(r"(?i)(grand |sub)?totals?|sum|(zwischen|gesamt)?summe|(ins)?gesamt")
_THOUSANDS = r"^[1-9]\d{0,2}([.,]\d{3})+$"


class Row(Parameters):
    """The base of what one row describes."""


_Row = TypeVar("_Row", bound=Row)


class Column(NamedTuple):
    """How people head a field's column."""

    headings: Sequence[str] = ()
    """Besides the field's own name. Case, accents and punctuation do not count."""
    unit: str = ""
    """It may follow the heading, and each number."""


class Rows(NamedTuple, Generic[_Row]):
    rows: list[_Row]
    notes: list[str]
    """What was passed over."""


def read_typed_table(
    file: str | Path | DataFile, kind: type[_Row], columns: Mapping[str, Column], **options: Any
) -> Rows[_Row]:
    """One `kind` for each row of a CSV file or workbook. All faults are reported together.

    The headings may stand below a title, in any order, among others. An empty cell leaves the
    field at its default. Of the `options`, `decimal` and `sheet` apply.
    """
    file = with_options(file, options)
    with about(file):
        grid, header, places = _find(file, kind, columns)
    name, headings = file.path.name, grid.row(header)
    notes = [f"{name}: {grid.note}"] * bool(grid.note)
    faults = []
    for place, heading in enumerate(headings):
        if heading and place not in places.values():
            # A misspelt optional column must not pass for one of the user's own.
            near = get_close_matches(_fold(heading), _spellings(columns), n=1, cutoff=0.85)
            if near and (field := _spellings(columns)[near[0]]) not in places:
                faults.append(f"row {grid.lines[header]}: is the column {heading!r} {field}?")
            notes.append(f"{name}: the column {heading!r} is not used.")
    body = {int(grid.lines[n]): grid.row(n) for n in range(header + 1, len(grid.lines))}
    numeric = {field for field in places if _takes_numbers(kind, field)}
    for cells in body.values():
        for field in numeric:
            cells[places[field]] = _bare(cells[places[field]], columns[field].unit)
    mark = file.decimal or _mark([row[places[f]] for row in body.values() for f in numeric], grid)
    for field in sorted(numeric):
        if not _takes_numbers(kind, field, "float"):
            said = _ungroup(list(body.values()), places[field], mark)
            notes += [f"{name}: in the column {headings[places[field]]!r}, {said}."] * bool(said)
    rows = []
    for line, cells in body.items():
        if any(_TOTAL.fullmatch(cell.strip(" :")) for cell in cells):
            notes.append(f"{name}: row {line} is a total, and is left out.")
        elif cells != headings and not _holds_units(cells, places, columns):
            given = {field: cells[place] for field, place in places.items()}
            row, problems = _row(kind, given, numeric, mark)
            rows += [row] if row else []
            if any(cell and not heading for cell, heading in zip(cells, headings, strict=True)):
                problems = [("", "a cell has no heading above it; is there a comma too many?")]
            for field, text in problems:
                shown = headings[places[field]] if field in places else field
                faults.append(f"row {line}{f', column {shown!r}' * bool(shown)}: {text}")
    if faults or not rows:
        more = [f"and {len(faults) - _FAULTS_SHOWN} more"] * (len(faults) > _FAULTS_SHOWN)
        lines = faults[:_FAULTS_SHOWN] + more or ["has no row below its headings"]
        raise InputError("\n".join(f"{file.path}: {line}" for line in lines))
    return Rows(rows, notes)


def _holds_units(cells: list[str], places: dict[str, int], columns: Mapping[str, Column]) -> bool:
    """Whether this is a second row of headings, with our units in it and nothing else."""
    given = {field: _fold(cells[place]) for field, place in places.items() if _fold(cells[place])}
    return bool(given) and all(text == _fold(columns[field].unit) for field, text in given.items())


def _fold(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.casefold())
    return re.sub(r"(?<=[aou])e|[^a-z0-9]", "", text)  # Fläche and Flaeche alike


def _spellings(columns: Mapping[str, Column]) -> dict[str, str]:
    return {
        _fold(f"{heading} {unit}"): field
        for field, column in columns.items()
        for heading in (field, *column.headings)
        for unit in ("", column.unit, f"in {column.unit}" * bool(column.unit))
    }


def _find(
    file: DataFile, kind: type[Parameters], columns: Mapping[str, Column]
) -> tuple[Grid, int, dict[str, int]]:
    """The grid and its row with the most known headings, and each field's place in that."""
    content, spellings = load(file), _spellings(columns)
    best: tuple[Grid, int, list[str | None]] | None = None
    for grid in grids(content, text_of(content)):
        for number in range(min(len(grid.lines), _TITLE_ROWS)):
            fields = [spellings.get(_fold(cell)) for cell in grid.row(number)]
            if best is None or len(set(fields) - {None}) > len(set(best[2]) - {None}):
                best = grid, number, fields
        if best and set(best[2]) >= (needed := _required(kind)) and needed:
            break
    if best is None:
        raise InputError("is empty")
    grid, number, fields = best
    if missing := sorted(_required(kind) - set(fields)):
        found = ", ".join(repr(cell[:40]) for cell in grid.row(number)[:20] if cell)
        raise InputError(f"has no column for {', '.join(missing)}; its headings read {found}")
    for field in filter(None, fields):
        if fields.count(field) > 1:
            raise InputError(f"row {grid.lines[number]}: two columns give {field}")
    if len(grid.lines) > _MOST_ROWS:
        raise InputError(f"has more than {_MOST_ROWS:,} rows")
    return grid, number, {field: place for place, field in enumerate(fields) if field}


def _required(kind: type[Parameters]) -> set[str]:
    return {name for name, field in kind.model_fields.items() if field.is_required()}


def _takes_numbers(kind: type[Parameters], field: str, types: str = "float|int") -> bool:
    return bool(re.search(rf"\b({types})\b", repr(kind.model_fields[field].annotation)))


def _ungroup(rows: list[list[str]], place: int, mark: str | None) -> str:
    """Take the thousands separators out of a column of whole numbers, and say how it was read."""
    grouped = [row for row in rows if re.match(_THOUSANDS, row[place])]
    if not grouped:
        return ""
    first = grouped[0][place]
    plain = re.sub("[.,]", "", first)
    cells = [row[place] for row in rows if _marks_of(row[place])]
    # A program may have given the same three decimals to all.
    if len(cells) > 1 and all(re.fullmatch(r"\d+[.,]000", cell) for cell in cells):
        return f"{first} is read as {first[:-4]}; else write {plain}" * (first[-4] == mark)
    for row in grouped:
        row[place] = re.sub("[.,]", "", row[place])
    return f"{first} is read as {plain}, as it has no decimals" * (mark in (None, first[-4]))


def _bare(cell: str, unit: str) -> str:
    """The cell without its unit and its spaces; empty if it says that there is no value."""
    if not cell.startswith("#") and not _numbers.present(pa.array([cell]))[0]:  # "#REF!" is a fault
        return ""
    number = re.fullmatch(r"([-+−]?[\d.,'’ ]*\d)\s*([^\d\s.,].*)", cell)
    if unit and number and _fold(number[2]) == _fold(unit):
        cell = number[1]
    return _numbers.tidy(pa.array([cell]))[0].as_py()


def _mark(cells: list[str], grid: Grid) -> str | None:
    """The decimal mark that the table's numbers prove, if they do."""
    proven = {marks[0] for cell in cells if len(marks := _marks_of(cell)) == 1}
    if len(proven) == 1:
        return proven.pop()
    return "." if grid.separator == "," and not any("," in cell for cell in cells) else None


def _marks_of(cell: str) -> list[str]:
    return [mark for mark, pattern in _numbers.PATTERNS.items() if re.fullmatch(pattern, cell)]


def _row(
    kind: type[_Row], cells: dict[str, str], numeric: set[str], mark: str | None
) -> tuple[_Row | None, list[tuple[str, str]]]:
    fields: dict[str, Any] = {field: cell for field, cell in cells.items() if cell}
    problems = {}
    for field in [field for field in fields if field in numeric]:
        cell, marks = fields.pop(field), _marks_of(cells[field])
        if not marks:
            problems[field] = f"{cell[:40]!r} is no number"
        elif len(marks) > 1 and mark is None and re.search("[.,]", cell):
            problems[field] = (
                f"{cell} may have a decimal mark or a thousands separator; "
                f"write {re.sub('[.,]', '', cell)} or {cell}0"
            )
        else:
            own = mark if mark in marks else marks[0]
            fields[field] = float(cell.replace("," if own == "." else ".", "").replace(",", "."))
    try:
        row = kind(**fields)
    except FieldError as error:
        row = None
        is_partial = bool(problems)
        for path, text in error.problems:
            field = str(path[0]) if path else ""
            # What hangs on a cell that could not be read would only echo its fault.
            if not is_partial or cells.get(field) or field in _required(kind):
                problems.setdefault(field, text)
    return None if problems else row, list(problems.items())
