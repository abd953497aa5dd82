"""Sentences that know their German, and the notes that a run gathers."""

import re
import unicodedata
from collections.abc import Iterable
from string import Formatter
from typing import Any, Self

from koppel._notes import warning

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


class Notes(list[Text]):
    """What was assumed, in the order in which it was. The templates are those of `Text`."""

    def add(self, english: str, german: str, /, **values: Any) -> None:
        self.append(Text(english, german, **values))

    def warn(self, english: str, german: str, /, **values: Any) -> None:
        self.add(warning(english), "Warnung: " + german, **values)

    def about_rows(self, lines: Any, english: str, german: str, /, **values: Any) -> None:
        """One note for all the rows with these line numbers, and none if there are none."""
        if len(lines):
            self.add("{which}: " + english, "{which}: " + german, which=_rows(lines), **values)

    def warn_of_rows(self, lines: Any, english: str, german: str, /, **values: Any) -> None:
        if len(lines):
            self.warn("{which}: " + english, "{which}: " + german, which=_rows(lines), **values)


def _rows(lines: Any) -> Text:
    n = len(lines)
    count = Text("1 row", "1 Zeile") if n == 1 else Text("{n:,} rows", "{n:,} Zeilen", n=n)
    if n > _LISTED:
        return count
    return Text("{count} (no. {at})", "{count} (Nr. {at})", count=count, at=listed(lines))


def listed(items: Iterable[Any], most: int = _LISTED) -> str:
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + f" (+{len(texts) - most})" * (len(texts) > most)


def fold(text: str) -> str:
    """Without case, accents and punctuation: Fläche and Flaeche are alike."""
    text = re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", text.casefold()))
    return re.sub(r"(?<=[aou])e", "", text)
