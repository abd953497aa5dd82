"""What a register's words mean. Each function gives None for a word that it does not know."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from difflib import get_close_matches
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from koppel._errors import InputError, unknown
from koppel.data.parameters import read_rows
from koppel.data.reading import Column, Row, read_typed_table
from koppel.studies.stock.dwellings.buildings import standard_type
from koppel.studies.stock.town._1_register._cells import Sheet
from koppel.studies.stock.town._1_register._headings import FIELDS
from koppel.studies.stock.town._blocks import system_words
from koppel.studies.stock.town._terms import FLATS, HOUSE
from koppel.studies.stock.town._text import fold

_STATES = {
    "unrefurbished": "unsaniert|nicht saniert|Originalzustand",
    "partly refurbished": "teilsaniert|teilweise saniert|teilmodernisiert",
    "refurbished": "saniert|vollsaniert|vollständig saniert|modernisiert|kernsaniert",
    "EnEV 2009": "Neubau|new|EnEV|KfW 70|EH 70|KfW 55|EH 55|Effizienzhaus 55",
    "Efficiency House 40": "KfW 40|EH 40|Effizienzhaus 40|Passivhaus",
}
_YES, NO = ("yes", "ja", "x", "true", "wahr"), ("no", "nein", "false", "falsch", "keine")
_NOT_KNOWN = ("", "unbekannt", "unknown", "keineangabe", "ohneangabe", "sonstige", "sonstiges")
# The middle of each age class of IWU's building typology.
_MIDDLES = (1850, 1890, 1933, 1953, 1963, 1973, 1981, 1989, 1998, 2005, 2012, 2018)
_CLASSES = dict(zip("abcdefghijkl", _MIDDLES, strict=True))
# What says how a fuel is burnt, but not which.
_PLAIN = re.compile(
    "zentral|etagen|einzelraum|einzel|mehrraum|brennwert|niedertemperatur|vergaser"
    "|heizkessel|kessel|heizung|therme|ofen|ofn|anlage|boiler"
)
VALID = {
    "heating": "gas, oil, lpg, coal, wood, biogas, hydrogen, electric, district heating, "
    "heat pump, ground-source heat pump, hybrid heat pump, large heat pump, unknown, unheated",
    "building type": ", ".join(read_rows("town/uses")),
    "state": ", ".join(_STATES),
    "standard": "refurbished, EnEV 2009, Efficiency House 40, no",
    "age": "a year such as 1965, a class such as 1958-1968 or before 1919, unknown",
}


class _Word(Row):
    word: str
    meaning: str


def _folded(word: str) -> str:
    """A sign such as a tick is a word too, but dashes and question marks stand for none."""
    return fold(word) or re.sub(r"[-\u2010-\u2015\u2212_?.…/*\s]", "", word)


def read_words(file: str | Path | None) -> dict[str, str]:
    """The user's meanings by folded word. A word may be a heading, and its meaning a field."""
    if file is None:
        return {}
    columns = {"word": Column(["Wort", "Begriff"]), "meaning": Column(["means", "Bedeutung"])}
    words: dict[str, str] = {}
    for row in read_typed_table(file, _Word, columns).rows:
        readers = (heating, building, state, standard, year)
        is_field = row.meaning in (*FIELDS, "ignore")
        if not is_field and all(read(row.meaning) is None for read in readers):
            valid = [*", ".join(list(VALID.values())[:3]).split(", "), *FIELDS, "ignore"]
            raise InputError(f"{file}: {row.word!r}: {unknown('meaning', row.meaning, valid)}")
        if words.setdefault(_folded(row.word), row.meaning) != row.meaning:
            raise InputError(f"{file}: {row.word!r} has two meanings; keep one")
    return words


class Vocabulary:
    """Reads columns of words, and has the sheet refuse each unknown word once."""

    def __init__(self, sheet: Sheet, own: dict[str, str]) -> None:
        self._sheet, self._own = sheet, own
        self._unknown: dict[tuple[str, str], set[int]] = {}

    def read(
        self, words: pd.Series, meaning: Callable[[str], Any], kind: str, needed: Any = True
    ) -> pd.Series:
        """An unknown word reads as an empty cell, and is a fault in the `needed` rows."""
        codes, distinct = pd.factorize(words)
        meanings = np.empty(len(distinct), object)
        for code, word in enumerate(distinct):
            # One word, such as "Sonstige", may stand in several columns.
            own = meaning(self._own[_folded(word)]) if _folded(word) in self._own else None
            meanings[code] = meaning(word) if own is None else own
        lacking = np.array([one is None for one in meanings])
        rows = np.flatnonzero(lacking[codes] & np.asarray(needed))
        for word, line in zip(words.to_numpy()[rows], self._sheet.lines[rows], strict=True):
            self._unknown.setdefault((kind, word), set()).add(int(line))
        for code in np.flatnonzero(lacking).tolist():
            meanings[code] = meaning("")
        return pd.Series(meanings[codes], dtype=object)

    def stop_at_faults(self) -> None:
        for number, ((kind, word), lines) in enumerate(self._unknown.items()):
            near = get_close_matches(_folded(word), _hints(kind), n=1, cutoff=0.8) * (number < 50)
            more = f" and {len(lines) - 1:,} more" * (len(lines) > 1)
            hint = f" Did you mean {_hints(kind)[near[0]]!r}?" if near else ""
            self._sheet.refuse(f"row {min(lines)}{more}: unknown {kind} {word[:60]!r}.{hint}")
        kinds = dict.fromkeys(kind for kind, _ in self._unknown)
        advice = [f"Valid for the {kind}: {VALID[kind]}" for kind in kinds]
        if "heating" in kinds:
            advice.append(f"Or one of the catalogue's: {', '.join(_further_heatings())}")
        remedy = "To settle these, add `-p words_file words.csv`: a table headed word;meaning."
        self._sheet.stop_at_faults(*advice, *[remedy] * bool(advice))


def heating(word: str) -> str | None:
    """A key of `town/heatings.csv` or of the catalogue; empty if the word names no carrier."""
    folded, known = _folded(word), _heatings()
    bare = _PLAIN.sub("", folded)
    return known.get(folded, known.get(bare)) if bare else ""


def building(word: str) -> tuple[str, str, float] | None:
    """The use, the state and the year that a word such as "RH unsaniert" or "EFH_E" holds."""
    folded = _folded(word)
    if folded in _NOT_KNOWN:
        return "", "", np.nan
    if folded in _uses():
        return _uses()[folded], "", np.nan
    with suppress(InputError):
        name = standard_type(word.removesuffix(".0")).name
        use = HOUSE if "single" in name else FLATS
        return use, name.replace(f" {use}", ""), np.nan
    if (coded := re.fullmatch(r"(?i)(\w{2,4})[_ .-]([a-l])", word)) and fold(coded[1]) in _uses():
        return _uses()[fold(coded[1])], "", _CLASSES[coded[2].lower()]
    if folded in _states():
        return "", _states()[folded], np.nan
    return _uses_with_states().get(folded)


def state(word: str) -> str | None:
    answers = dict.fromkeys(map(fold, _YES), "refurbished") | dict.fromkeys(NO, "unrefurbished")
    return "" if _folded(word) in _NOT_KNOWN else (_states() | answers).get(_folded(word))


def standard(word: str) -> str | None:
    """The goal of a refurbishment."""
    found = state(word)
    return {"unrefurbished": "no", "partly refurbished": None}.get(found or "", found)


def year(word: str) -> float | None:
    """A year of construction, or the middle of a class. NaN if the cell says that none is known."""
    if _folded(word) in (*_NOT_KNOWN, "0", "00", "9999"):
        return np.nan
    if _folded(word) in _CLASSES:
        return _CLASSES[_folded(word)]
    text = re.sub(r"^([12])[., ](\d{3})$", r"\1\2", word.casefold())
    years = [int(found) for found in re.findall(r"(?<!\d)(?:1\d|20)\d\d(?!\d)", text)]
    if short := re.fullmatch(r"(\d\d)\d\d ?[-–/] ?(\d\d)", text):
        end = int(short[1] + short[2])
        end += 100 * (end < int(text[:4]))  # 1995-01
        years += [end] * (end - int(text[:4]) <= 50)  # else a month
    if len(years) not in (1, 2) or min(years) > 2045:
        return None
    if len(years) == 2:
        is_range = re.search(r"\d\s*(-|–|—|bis|to|\.\.+|…|_)\s*\d", text)
        return sum(years) / 2 if is_range else years[0]  # else built, and rebuilt
    is_before, is_after = re.search("vor|before|<(?!=)", text), re.search("nach|after|>(?!=)", text)
    return years[0] - bool(is_before) + bool(is_after)


def _further_heatings() -> list[str]:
    """Those that `VALID` does not name, such as a user's, with their words."""
    named = {heating(word) for word in VALID["heating"].split(", ")}
    words: dict[str, list[str]] = {name: [] for name in _heatings().values() if name not in named}
    for word, row in read_rows("stock/heating_names").items():
        words.get(row["system"], []).append(word)
    return [name + f" ({', '.join(own)})" * bool(own) for name, own in words.items()]


def _spelt(table: str) -> Iterable[tuple[str, str]]:
    for name, row in read_rows(table).items():
        yield from ((word, name) for word in (name, *row["words"].split("|")))


@cache
def _heatings() -> dict[str, str]:
    words = (*_spelt("town/heatings"), *system_words().items())
    return {fold(word): name for word, name in words}


@cache
def _uses() -> dict[str, str]:
    return {fold(word): name for word, name in _spelt("town/uses")}


@cache
def _states() -> dict[str, str]:
    return {fold(w): name for name, words in _STATES.items() for w in (name, *words.split("|"))}


@cache
def _uses_with_states() -> dict[str, tuple[str, str, float]]:
    """In either order. They are folded together, as "Neubau EFH" loses its second e."""
    return {
        fold(words): (use, state, np.nan)
        for (of_use, use), (of_state, state) in product(_uses().items(), _states().items())
        for words in (of_use + of_state, of_state + of_use)
    }


@cache
def _hints(kind: str) -> dict[str, str]:
    words = VALID[kind].split(", ")
    if kind == "heating":
        words += [*read_rows("stock/heating_names"), *dict(_spelt("town/heatings"))]
        words += system_words().values()
    if kind == "building type":
        words += dict(_spelt("town/uses"))
    return {fold(word): word for word in words}
