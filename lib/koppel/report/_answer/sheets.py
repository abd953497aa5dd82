"""`results.xlsx`: the answer, the parameters and each table. Text never becomes a formula."""

import csv
import io
import re
import zipfile
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from html import escape
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from koppel.report._answer.content import Answer, Input, plain, provenance_rows
from koppel.report._answer.names import as_text, name_of
from koppel.report._tables import uninert

_MOST_BYTES = 8_000_000  # of a table's CSV; the sheet of a larger one only says where it is
_MOST_ROWS, _MOST_COLUMNS, _MOST_LETTERS = 1_048_575, 16_384, 32_767  # Excel's limits
_FORMATTED_ROWS = 500
_WIDEST = 70
# With more digits, or a leading zero, Excel would change it.
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?(e[-+]?\d\d?)?", re.ASCII)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Sheet(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


def run_workbook(answer: Answer) -> bytes:
    t = answer.words
    results = [[t(n.label), value * n.scale, n.unit, key] for key, n, value in answer.results]
    words = [
        *(("Finding", plain(t(text))) for text in answer.findings),
        *[("Duty", answer.duty)] * bool(answer.duty),
        *(("Warning", text) for text in answer.warnings),
        *(("Note", text) for text in answer.notes),
        *(("Stand-in", plain(t(text))) for text in answer.stand_ins),
    ]
    order, captions = list(answer.record.text_columns), answer.captions
    files = sorted(answer.folder.glob("tables/*.csv"))
    files.sort(key=lambda file: order.index(file.stem) if file.stem in order else len(order))
    sheets = [
        Sheet("Summary", ["Result", "Value", "Unit", "Key"], results),
        Sheet("Findings", ["Kind", answer.title], [[*map(t, row)] for row in words]),
        parameter_sheet((one._replace(meaning=t.meaning(one)) for one in answer.inputs), t("yes")),
    ]
    for file in files:
        header, rows = [f"Too large for a sheet: see tables/{file.name}"], list[Any]()
        if file.stat().st_size <= _MOST_BYTES:
            with file.open(encoding="utf-8", newline="") as opened:
                names, *lines = csv.reader(opened)
            if len(lines) <= _MOST_ROWS and len(names) <= _MOST_COLUMNS:
                header = [_heading(uninert(name)) for name in names]
                if header and (caption := captions.get(file.stem)):
                    header[0] = f"{caption}: {header[0]}".removesuffix(": ")
                rows = _typed(lines, answer.record.text_columns.get(file.stem, ()))
                rows = t.rows(names, rows)
        sheets.append(Sheet(file.stem, header, rows))
    origin = provenance_sheet(answer.origin)
    sheets.append(origin._replace(rows=[(t(name), text) for name, text in origin.rows]))
    return workbook([Sheet(t(title), [*map(t, header)], rows) for title, header, rows in sheets])


def parameter_sheet(inputs: Iterable[Input], yes: str = "yes") -> Sheet:
    rows = [[i.name, i.value, i.unit, yes if i.is_changed else "", i.meaning] for i in inputs]
    return Sheet("Parameters", ["Parameter", "Value", "Unit", "Changed", "Meaning"], rows)


def provenance_sheet(origin: Any) -> Sheet:
    return Sheet("Provenance", ["Item", "Value"], provenance_rows(origin))


def workbook(sheets: Sequence[Sheet]) -> bytes:
    file, titles = io.BytesIO(), {"history"}  # Excel keeps that name for itself
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        top = {"valign": "top", "text_wrap": True}
        head, text = book.add_format(top | {"bold": True, "bottom": 1}), book.add_format(top)
        number = book.add_format({"valign": "top"})
        for title, header, rows in sheets:
            sheet = book.add_worksheet(_unused(title, titles))
            sheet.freeze_panes(1, 0)
            first = [[_value(cell) for cell in row] for row in [header, *rows[:_FORMATTED_ROWS]]]
            for r, row in enumerate(first):
                for c, cell in enumerate(row):
                    if not isinstance(cell, str):
                        sheet.write_number(r, c, cell, number)
                    elif cell:
                        sheet.write_string(r, c, cell, text if r else head)
            for c, column in enumerate(zip(*first, strict=True)):
                widths = [len(cell) if isinstance(cell, str) else 11 for cell in column]
                sheet.set_column(c, c, min(max([min(widths[0], 24), *widths[1:]]) + 2, _WIDEST))
    return _with_long_tables(file.getvalue(), sheets)


def _with_long_tables(content: bytes, sheets: Sequence[Sheet]) -> bytes:
    """Add the rows beyond the first as XML: xlsxwriter takes seconds for a year's quarter hours."""
    long = {
        f"xl/worksheets/sheet{number}.xml": sheet
        for number, sheet in enumerate(sheets, 1)
        if len(sheet.rows) > _FORMATTED_ROWS
    }
    if not long:
        return content
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            xml = old.read(name).decode()
            if sheet := long.get(name):
                end = f"{xl_col_to_name(len(sheet.header) - 1)}{len(sheet.rows) + 1}"
                xml = re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{end}"', xml, count=1)
                xml = xml.replace("</sheetData>", f"{_rows_xml(sheet)}</sheetData>", 1)
            new.writestr(name, xml)
    return file.getvalue()


def _rows_xml(sheet: Sheet) -> str:
    columns = []
    for cells in zip(*sheet.rows[_FORMATTED_ROWS:], strict=True):
        xml = cache(_cell_xml) if {*map(type, cells)} <= {float, str} else _cell_xml
        columns.append(map(xml, cells))
    rows = enumerate(map("".join, zip(*columns, strict=True)), _FORMATTED_ROWS + 2)
    return "".join(f'<row r="{number}">{cells}</row>' for number, cells in rows)


def _cell_xml(cell: Any) -> str:
    """With no address, a cell follows the last."""
    if not isinstance(value := _value(cell), str):
        return f"<c><v>{value}</v></c>"
    text = escape(value, quote=False).replace("_x", "_x005F_x")  # `_x0041_` would mean "A"
    return f'<c t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>' if text else "<c/>"


def _value(cell: Any) -> float | str:
    if type(cell) in (float, int):
        return cell
    text = _NOT_XML.sub("?", as_text(cell))[:_MOST_LETTERS]
    # xlsxwriter would take this for the XML of formatted text.
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text


def _typed(lines: list[list[str]], text_columns: Collection[int]) -> list[Any]:
    columns = []
    for number, cells in enumerate(zip(*lines, strict=True)):
        may_count = number not in text_columns
        values = {
            c: float(c) if may_count and _NUMBER.fullmatch(c) else uninert(c) for c in {*cells}
        }
        columns.append(map(values.__getitem__, cells))
    return list(zip(*columns, strict=True))


def _heading(name: str) -> str:
    """`load_kw` becomes `Load, kW`. What is written for people already stays."""
    is_key = re.fullmatch(r"[a-z0-9_]+", name) and name_of(name).unit
    return str(name_of(name)) if is_key else name


def _unused(title: str, taken: set[str]) -> str:
    name, number = title[:31], 1
    while name.lower() in taken:
        number += 1
        name = f"{title[:26]} ({number})"
    taken.add(name.lower())
    return name
