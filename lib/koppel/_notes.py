"""Warnings: the notes on which a result may hang, and which therefore reach the terminal."""

import logging
from collections.abc import Iterable

WARNING = "Warning: "


def warning(text: str) -> str:
    return f"{WARNING}{text}"


def is_warning(note: str) -> bool:
    return note.startswith(WARNING)


def announced(notes: Iterable[str], about: object = None) -> list[str]:
    """The notes, each after the name of what it is `about`. Those that warn are logged.

    Unless the program has set up logging, Python writes them to stderr.
    """
    named = []
    for note in notes:
        named.append(note if about is None else f"{about}: {note}")
        if is_warning(note):
            logging.getLogger("koppel").warning(printable(named[-1]))
    return named


def warned(text: str, about: object = None) -> list[str]:
    """One warning, announced."""
    return announced([warning(text)], about)


def printable(line: str) -> str:
    """A line without the codes that would steer a terminal. A file's heading could hold some."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in line)
