"""German for a run's page and workbook. The CSV files and `summary.json` stay as they are."""

import html
import re
from collections.abc import Mapping, Sequence
from typing import Any

from markupsafe import Markup

_FRAME = {
    "Parameter": "Parameter",
    "Parameters": "Parameter",
    "Value": "Wert",
    "Unit": "Einheit",
    "Key": "Schlüssel",
    "Result": "Ergebnis",
    "Summary": "Kennzahlen",
    "Main results": "Kennzahlen",
    "Finding": "Ergebnis",
    "Findings": "Ergebnisse",
    "Kind": "Art",
    "Duty": "Zweck",
    "Warning": "Warnung",
    "Note": "Hinweis",
    "Notes": "Hinweise",
    "Stand-in": "Ersatzannahme",
    "Stand-ins": "Ersatzannahmen",
    "Inputs": "Eingaben",
    "Changed": "Geändert",
    "Meaning": "Bedeutung",
    "not set": "nicht gesetzt",
    "at their defaults": "mit ihrer Vorgabe",
    "at its default": "mit seiner Vorgabe",
    "Provenance": "Herkunft",
    "Item": "Angabe",
    "Chapter": "Kapitel",
    "Started": "Beginn",
    "Data edition": "Datenausgabe",
    "Packages": "Pakete",
    "SHA-256 of the library": "SHA-256 der Bibliothek",
    "SHA-256 of the chapter": "SHA-256 des Kapitels",
    "SHA-256 of the parameter tables": "SHA-256 der Parametertabellen",
    "Advice for today, on our own assumptions.": "Einschätzung für heute, nach unseren Annahmen.",
    "The result folder's <code>tables</code> also holds": "In <code>tables</code> liegen auch",
}
_USERS_COLUMNS = ("name", "district")
_MARKS = str.maketrans(",.", ".,")
_LOCALE = {"number": {"decimal": ",", "thousands": ".", "grouping": [3], "currency": ["", " €"]}}
_CELL = re.compile(r"(<t[hd] [^>]*>)([^<]*)")


class Words:
    """Gives the German for a text. One that the `words` lack stays as it is."""

    def __init__(self, words: Mapping[str, str]) -> None:
        self._words = _FRAME | dict(words) if words else {}
        self.language = "de" if words else "en"

    def __call__(self, text: Any) -> Any:
        """A label such as "Today: heat, GWh" is put together from its parts."""
        if not (self._words and isinstance(text, str)) or text in self._words:
            return self._words.get(text, text) if isinstance(text, str) else text
        for mark in (", ", ": "):
            head, found, tail = text.rpartition(mark)
            if found and self(head) != head:
                return self(head) + mark + self._words.get(tail, tail)
        return text

    def meaning(self, parameter: Any) -> str:
        return str(self._words.get(f"-p {parameter.name}", parameter.meaning))

    def number(self, text: str) -> str:
        is_number = self._words and re.fullmatch(r"[-+]?[\d.,]+", text)
        return text.translate(_MARKS) if is_number else text

    def cell(self, markdown: str) -> str:
        """What stands for a Markdown cell of the chapter."""
        return self._words.get(markdown.partition("\n")[0], "") if self._words else markdown

    def rows(self, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> Any:
        """Without touching the columns that hold a user's own names."""
        if not self._words:
            return rows
        ours = [name.lower() not in _USERS_COLUMNS for name in header]
        return [
            [self(c) if o else self._own(c) for c, o in zip(row, ours, strict=True)] for row in rows
        ]

    def table(self, markup: Markup) -> Markup:
        """The same for the HTML of a table, with decimal commas."""
        if not self._words:
            return markup
        header = [html.unescape(text) for _, text in _CELL.findall(markup.split("</thead>")[0])]
        position = -1

        def translated(found: re.Match[str]) -> str:
            nonlocal position
            position, text = position + 1, html.unescape(found[2])
            is_own = (
                position >= len(header) and header[position % len(header)].lower() in _USERS_COLUMNS
            )
            return found[1] + html.escape(
                self._own(text) if is_own else self.number(self(text)), quote=False
            )

        return Markup(_CELL.sub(translated, str(markup)))

    def chart(self, spec: dict[str, Any]) -> dict[str, Any]:
        """A Vega-Lite specification. Labels in its data and in its scales change alike."""
        if not self._words:
            return spec
        return self._within(spec) | {"config": spec.get("config", {}) | {"locale": _LOCALE}}

    def _within(self, node: Any) -> Any:
        if isinstance(node, list):
            return [self._within(item) for item in node]
        if isinstance(node, dict):
            return {k: v if k in ("field", "type") else self._within(v) for k, v in node.items()}
        return self(node)

    def _own(self, name: Any) -> Any:
        """Only the names that a chapter adds to a user's are translated."""
        return self._words.get(f"name: {name}", name)
