"""One case as it is handed to whatever runs it, and what comes back."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from koppel._errors import InputError
from koppel._files import seen_from
from koppel.data._mappings import read_as_written
from koppel.pipeline._sweep.cases import existing_file

DOCUMENTS = (".yaml", ".yml", ".toml")


class Job(NamedTuple):
    notebook: str
    """The file's content, so that an edit during the sweep reaches no case."""
    parameters: dict[str, Any]
    folder: str
    """The working directory."""
    full: bool


class Outcome(NamedTuple):
    error: str
    """Empty if the case succeeded."""
    files: dict[str, bytes]
    """The result folder, by relative path."""


def input_files(parameters: Mapping[str, Any], folder: Path) -> dict[str, Path]:
    """The files that parameters name, and those that scenario files among them name in turn."""
    found = {text: file for text in _texts(parameters) if (file := existing_file(text, folder))}
    for document in [file for file in found.values() if file.suffix.lower() in DOCUMENTS]:
        with suppress(InputError):  # the case itself will say what is wrong with it
            for text in _texts(read_as_written(document)):
                if file := existing_file(text, document.parent):
                    found[seen_from(folder, file)] = file
    return found


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield str(value)
    elif isinstance(value, list | Mapping):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(item)
