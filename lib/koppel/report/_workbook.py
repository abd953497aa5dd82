"""Tables as an Excel workbook."""

import io
from collections.abc import Mapping
from typing import Any

import pandas as pd


def workbook_bytes(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """An xlsx file with one sheet per title and unrounded numbers. Text never becomes a formula."""
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="xlsxwriter") as writer:
        for title, table in tables.items():
            sheet = writer.book.add_worksheet(title)
            # Its own options would still let "{=...}" pass as a formula.
            sheet.add_write_handler(str, _as_text)
            table.reset_index().to_excel(writer, sheet_name=title, index=False, freeze_panes=(1, 0))
            sheet.autofit()
    return file.getvalue()


def _as_text(sheet: Any, row: int, column: int, text: str, *style: object) -> int | None:
    return sheet.write_string(row, column, text, *style) if text else None
