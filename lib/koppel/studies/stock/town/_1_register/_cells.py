"""A register's file as columns of text and numbers. All work is on whole columns."""

import re
from collections import defaultdict
from collections.abc import Mapping
from difflib import get_close_matches

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from koppel._errors import InputError
from koppel._schema import Array
from koppel.data.reading._1_cells import _numbers
from koppel.data.reading._1_cells._bytes import load
from koppel.data.reading._1_cells._grid import Cells, Grid, filled, grids, matches, text_of
from koppel.data.reading._options import DataFile, about
from koppel.data.reading._rows import _THOUSANDS, _TOTAL
from koppel.studies.stock.town._1_register._headings import (
    AREAS,
    Heading,
    heading,
    optional_spellings,
)
from koppel.studies.stock.town._text import Notes, fold, listed

_TITLE_ROWS, _FAULTS_SHOWN, _ROWS_SHOWN = 30, 50, 5
_UNIT_CELL = re.compile(
    r"(?i)[(\[].*[)\]]|(in )?(m[²2]|qm|[kmg]wh.*|(l|liter|m[³3]|kg)(/.*)?|w/.*|stück|stk\.?|jahr)"
)
_UNITS = {"bill": r"kwh(/a)?", "count": r"stück|stk\.?"} | dict.fromkeys(AREAS, "m²|m2|qm")
_SUBTOTAL = rf"^({_TOTAL.pattern}|(gesamt|teil)?ergebnis)\b|\b(ergebnis|summe|gesamt|total)[ :]*$"
_TELLING = (*AREAS, "heating", "carrier", "type", "use", "bill")  # a building has one of them
_MEASURES = (*AREAS, "bill", "u_wall", "u_roof", "u_floor", "u_window")


class Sheet:
    """The rows below the headings. It gathers `notes`, and faults for `stop_at_faults`."""

    def __init__(self, file: DataFile, own_headings: Mapping[str, str]) -> None:
        self.file, self.notes, self._faults = file, Notes(), list[str]()
        with about(file):
            grid, top = _find(file, own_headings)
        self._separator, texts = grid.separator, grid.row(top)
        if grid.note:
            german = "Gelesen wurde eines von mehreren Blättern; `sheet` wählt ein anderes."
            self.notes.add("{note}", german, note=grid.note)
        body = grid.take(np.arange(top + 1, len(grid.lines)))
        names = texts
        if len(body.lines) and _holds_units(units := body.row(0)):
            names = [f"{t} [{u}]" if t and u else t for t, u in zip(texts, units, strict=True)]
            body = body.take(np.arange(1, len(body.lines)))
        self._columns = _by_field(names, own_headings)
        self._body = self._buildings(body, texts)
        self.lines = self._body.lines
        if not len(self.lines):
            raise InputError(f"{file.path}: has no row below its headings")
        self._check_others(names)
        measures = (self._body.columns[at] for at in self._places(*_MEASURES))
        self._proven = set().union(*(_proven(_bare(cells.unique(), ".*")) for cells in measures))

    def has(self, field: str) -> bool:
        return field in self._columns

    def title(self, field: str) -> str:
        return self._columns[field][0][0].text if self.has(field) else field

    def columns(self, field: str) -> list[tuple[Heading, Cells]]:
        return [(head, self._body.columns[at]) for head, at in self._columns.get(field, [])]

    def words(self, field: str, number: int = 0, *, verbatim: bool = False) -> pd.Series:
        """Empty where the cell says that there is no value, or the column is missing."""
        if not self.has(field):
            return pd.Series("", range(len(self.lines)), dtype=object)
        cells = self.columns(field)[number][1]
        cells = cells if verbatim else pc.if_else(_numbers.present(cells), cells, "")
        return pd.Series(cells.to_numpy(zero_copy_only=False), dtype=object)

    def units_beside(self, number: int) -> pd.Series:
        """A bill's units: from the next column of units to its right, or else from the last."""
        places = self._places("bill_unit")
        left = sum(at < self._places("bill")[number] for at in places)
        return self.words("bill_unit", min(left, len(places) - 1))

    def numbers(self, field: str, number: int = 0) -> Array:
        """NaN where there is none. The column settles its decimal mark, or else the others do."""
        if not self.has(field):
            return np.full(len(self.lines), np.nan)
        head, given = self.columns(field)[number]
        cells = _bare(given, _UNITS.get(field, r"w/.*|°"))
        point, comma = _fitting(cells)
        self.fault(filled(cells) & ~point & ~comma, head.text, "is no number", given)
        unclear = point & comma & matches(cells, "[.,]")
        mark = self.file.decimal or self._mark(cells, field)
        # A count has no decimals, unless a program gave the same three zeros to all.
        if field == "count" and not (len(cells) > 1 and matches(cells, r"[.,]000$").all()):
            grouped = matches(cells, _THOUSANDS)
            cells = pc.if_else(grouped, pc.replace_substring_regex(cells, "[.,]", ""), cells)
            unclear &= ~grouped
            self.notes.about_rows(
                self.lines[grouped],
                "the mark in the count separates thousands, as a count has no decimals.",
                "das Zeichen in der Anzahl gilt als Tausendertrennzeichen.",
            )
        elif field == "count" and mark and matches(cells, f"[{mark}]").all():
            self.notes.warn(
                "all counts end in {mark}000, which is read as decimals: 1{mark}000 is one "
                "building. If it is a thousand, write 1000.",
                "Jede Anzahl endet auf {mark}000; 1{mark}000 gilt als ein Gebäude. Für tausend "
                "bitte 1000 schreiben.",
                mark=mark,
            )
        if not mark:
            doubt = "may have a decimal mark or a thousands separator; set `decimal` to . or ,"
            self.fault(unclear, head.text, doubt, given)
        values = np.full(len(cells), np.nan)
        by_comma = comma & (~point | (mark == ","))
        for sign, rows in ((",", by_comma), (".", point & ~by_comma)):
            values[rows] = _numbers._parse(cells.filter(rows), sign)
        self.fault(np.isinf(values), head.text, "is too large", given)
        return np.where(np.isinf(values), np.nan, values)

    def fault(self, rows: object, column: str, text: str, cells: Cells = None) -> None:
        """Note what is wrong with the `rows`, a mask. `cells` are quoted before the text."""
        places = np.flatnonzero(np.asarray(rows))
        for place in places[:_ROWS_SHOWN]:
            cell = "" if cells is None else f"{str(cells[int(place)])[:40]!r} "
            self.refuse(f"row {self.lines[place]}, column {column!r}: {cell}{text}")
        if len(places) > _ROWS_SHOWN:
            self.refuse(f"column {column!r}: likewise in {len(places) - _ROWS_SHOWN:,} more rows")

    def refuse(self, text: str) -> None:
        self._faults.append(text)

    def extra_fault(self, text: str) -> None:
        """A fault in a bill's unit or in the coordinates. A table of groups runs without them."""
        has_type = self.has("type") or self.has("u_wall")
        if has_type and all(map(self.has, ("living_area_m2", "count", "heating"))):
            self.notes.warn("not used: {t}.", "Nicht verwendet: {t}.", t=text)
        else:
            self.refuse(text)

    def reassign(self, field: str, to: str) -> None:
        self._columns[to] = self._columns.pop(field)

    def stop_at_faults(self, *advice: str) -> None:
        if self._faults:
            more = len(self._faults) - _FAULTS_SHOWN
            lines = self._faults[:_FAULTS_SHOWN] + [f"and {more} more"] * (more > 0)
            raise InputError("\n".join([*(f"{self.file.path}: {one}" for one in lines), *advice]))

    def _places(self, *fields: str) -> list[int]:
        return [at for field in fields for _, at in self._columns.get(field, [])]

    def _has_any(self, body: Grid, *fields: str) -> np.ndarray:
        return np.any([_numbers.present(body.columns[at]) for at in self._places(*fields)], axis=0)

    def _mark(self, cells: Cells, field: str) -> str:
        for proven in (_proven(cells), self._proven):
            if len(proven) == 1:
                return next(iter(proven))
        is_plain = self._separator == "," and not matches(cells, ",").any()
        return "." if is_plain or field in ("east", "north") else ""

    def _buildings(self, body: Grid, headings: list[str]) -> Grid:
        """Without totals, repeated headings, and lines of text such as a source."""
        if not len(body.lines):
            return body
        totals = self._totals(body)
        same = (pc.equal(c, text) for c, text in zip(body.columns, headings, strict=True))
        repeated = np.all([one.to_numpy(zero_copy_only=False) for one in same], axis=0)
        alone = np.sum([filled(cells) for cells in body.columns], axis=0) == 1
        alone |= ~self._has_any(body, *_TELLING)
        areas = (body.columns[at] for at in self._places(*AREAS))
        remarks = alone & ~totals & ~np.any([matches(c, _numbers.NUMERIC) for c in areas], axis=0)
        self.notes.about_rows(
            body.lines[totals], "left out, as a total.", "als Summenzeile ausgelassen."
        )
        self.notes.about_rows(
            body.lines[remarks],
            "left out, as a line of text with no building.",
            "als Textzeile ohne Gebäude ausgelassen.",
        )
        return body.take(np.flatnonzero(~(totals | repeated | remarks)))

    def _totals(self, body: Grid) -> np.ndarray:
        """Rows that say so. With a heating, "Summe Nord" or a remark "gesamt" is not enough."""
        used = self._places(*self._columns)
        is_heated = self._has_any(body, "heating", "carrier")
        totals = np.zeros(len(body.lines), bool)
        for at, cells in enumerate(body.columns):
            if at in used or at < min(used):
                totals |= matches(cells, rf"^({_TOTAL.pattern}|gesamtergebnis)[ :]*$")
            totals[~is_heated] |= matches(cells.filter(~is_heated), _SUBTOTAL)
        return totals

    def _check_others(self, names: list[str]) -> None:
        used = self._places(*self._columns)
        others = [name for at, name in enumerate(names) if name and at not in used]
        for name in others:
            near = get_close_matches(fold(name), optional_spellings(), n=1, cutoff=0.88)
            is_power = "strom" in fold(name)  # Stromverbrauch is no slip for Heizstromverbrauch
            if near and not is_power and not self.has(field := optional_spellings()[near[0]]):
                self.refuse(f"is the column {name!r} {field}? Correct its heading, or rename it")
        if others:
            self.notes.add(
                "Columns that are not used: {names}.",
                "Nicht verwendete Spalten: {names}.",
                names=listed(map(repr, others), 30),
            )
        first = next(at for at, name in enumerate(names) if name)  # an index has no heading
        for cells, name in list(zip(self._body.columns, names, strict=True))[first:]:
            if not name and self._separator:
                self.fault(filled(cells), "", "has no heading; is there a comma too many?", cells)
        for field, columns in self._columns.items():
            # Bills of two fuels may share a spelling, and each may have its column of units.
            kinds = {(h.rank, h.year, fold(h.text) * (field == "bill")) for h, _ in columns}
            if len(kinds) < len(columns) and field != "bill_unit":
                self.refuse(f"two columns give {field}: {listed(h.text for h, _ in columns)}")


def _find(file: DataFile, own: Mapping[str, str]) -> tuple[Grid, int]:
    """The grid and its row with the most known headings."""
    content, best, most = load(file), None, (False, -1)
    for grid in grids(content, text_of(content)):
        for number in range(min(len(grid.lines), _TITLE_ROWS)):
            fields = set(_by_field(grid.row(number), own))
            if (score := (not _missing(fields), len(fields))) > most:
                best, most = (grid, number, fields), score
        if most[0]:
            break
    if best is None:
        raise InputError("is empty")
    if missing := _missing(best[2]):
        found = listed((repr(cell[:40]) for cell in best[0].row(best[1]) if cell), 20)
        raise InputError(
            f"has no column for {' or for '.join(missing)}; its headings read {found}. "
            "Rename one, or give its meaning in a `words_file` (docs/town.md)"
        )
    return best[0], best[1]


def _missing(fields: set[str]) -> list[str]:
    needed = {
        "the floor area (living_area_m2, Wohnfläche, Nutzfläche, BGF)": set(AREAS),
        "the heating (heating, Heizung, Energieträger)": {"heating", "carrier"},
    }
    return [name for name, any_of in needed.items() if not fields & any_of]


def _by_field(names: list[str], own: Mapping[str, str]) -> dict[str, list[tuple[Heading, int]]]:
    """Bills and plans may have a column for each year. Other fields take their best spelling."""
    found = defaultdict(list)
    for at, name in enumerate(names):
        if name and (head := heading(name[:200], own)):
            found[head.field].append((head, at))
    for field, columns in found.items():
        if field == "bill_unit":
            continue
        if field != "bill" and not all(head.year for head, _ in columns):
            best = min((head.rank, head.is_total, head.year) for head, _ in columns)
            columns[:] = [(h, at) for h, at in columns if (h.rank, h.is_total, h.year) == best]
        columns.sort(key=lambda column: column[0].year, reverse=field != "planned_heating")
    return dict(found)


def _holds_units(cells: list[str]) -> bool:
    has_number = any(re.match(r"\d", cell) for cell in cells)
    return not has_number and any(_UNIT_CELL.fullmatch(cell) for cell in cells)


def _bare(cells: Cells, unit: str) -> Cells:
    """Without unit and spaces, and empty where it says that there is no value. #REF! is a fault."""
    there = _numbers.present(cells) | matches(cells, "^#(ref|bezug|div|value|wert|name|num|zahl)")
    cells = _numbers.without_words(pc.if_else(there, cells, ""))[0]
    unit = r"[^\d\s.,e'’].*" if unit == ".*" else unit
    return _numbers.tidy(pc.replace_substring_regex(cells, rf"(?i)(\d)\s*(?:{unit})$", r"\1"))


def _fitting(cells: Cells) -> list[np.ndarray]:
    """Which cells are numbers with a decimal point, and which with a decimal comma."""
    return [matches(cells, f"^(?:{_numbers.PATTERNS[mark]})$") for mark in ".,"]


def _proven(cells: Cells) -> set[str]:
    """The decimal marks that some cell needs."""
    point, comma = _fitting(cells.unique())
    return {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}
