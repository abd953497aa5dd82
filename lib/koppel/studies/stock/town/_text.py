"""Sentences that know their German."""

import re
import unicodedata
from collections.abc import Iterable
from string import Formatter
from typing import Any, Self

_LISTED = 8


class _German(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, str):
            return getattr(value, "de", value)
        marks = str.maketrans({",": ".", ".": ",", "%": " %"})
        return format(value, format_spec).translate(marks)


class Text(str):
    """The English template filled with the values. `de` is the German one, filled likewise."""

    de: str

    def __new__(cls, english: str, german: str = "", /, **values: Any) -> Self:
        text = super().__new__(cls, english.format(**values) if german else english)
        text.de = _German().format(german, **values) if german else english
        return text


def warning(text: Text) -> Text:
    return Text("Warning: {text}", "Warnung: {text}", text=text)


def about_rows(lines: Any, english: str, german: str, /, **values: Any) -> list[Text]:
    """One note for all the rows with these line numbers, and none if there are none."""
    lines = list(lines)
    if not lines:
        return []
    count = Text("{n:,} rows", "{n:,} Zeilen", n=len(lines))
    if len(lines) == 1:
        count = Text("1 row", "1 Zeile")
    if len(lines) <= _LISTED:
        count = Text("{n} (no. {at})", "{n} (Nr. {at})", n=count, at=listed(lines))
    return [Text("{n}: {text}", "{n}: {text}", n=count, text=Text(english, german, **values))]


def listed(items: Iterable[Any], most: int = _LISTED) -> str:
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + f" (+{len(texts) - most})" * (len(texts) > most)


def fold(text: str) -> str:
    """Without case, accents and punctuation: Fläche and Flaeche are alike."""
    text = re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", text.casefold()))
    return re.sub(r"(?<=[aou])e", "", text)
