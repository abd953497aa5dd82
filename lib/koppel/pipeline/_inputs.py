"""The files that a run's parameters name."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from koppel._errors import InputError
from koppel._files import seen_from
from koppel._paths import NOTEBOOKS
from koppel.pipeline._chapters import Notebook

DOCUMENTS = (".yaml", ".yml", ".toml")


def named_files(values: Any, folder: Path) -> dict[str, Path]:
    """Each text among the values that is the path of a file from `folder`, with that file."""
    found = {}
    for text in _texts(values):
        with suppress(OSError, ValueError, RuntimeError):  # too long, or otherwise no path
            if (file := folder / Path(text).expanduser()).is_file():
                found[text] = file
    return found


def input_files(parameters: Mapping[str, Any], folder: Path) -> dict[str, Path]:
    """The files that parameters name, and those that scenario files among them name in turn."""
    from koppel.data._mappings import read_as_written

    found = named_files(parameters, folder)
    for document in [file for file in found.values() if file.suffix.lower() in DOCUMENTS]:
        with suppress(InputError):  # the case itself will say what is wrong with it
            for file in named_files(read_as_written(document), document.parent).values():
                found[seen_from(folder, file)] = file
    return found


def check_scenarios(notebook: Notebook, cases: Iterable[Mapping[str, Any]], folder: Path) -> None:
    """Read the scenario files that a chapter is given, so that their doubts reach the terminal."""
    texts = {value for case in cases for value in case.values() if isinstance(value, str)}
    names = sorted(text for text in texts if text.lower().endswith(DOCUMENTS))
    # A user's own notebook may read such files in a way of its own.
    if names and notebook.path.is_relative_to(NOTEBOOKS):
        from koppel.data._mappings import read_mapping

        for file in named_files(names, folder).values():
            read_mapping(file)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield str(value)
    elif isinstance(value, list | Mapping):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(item)
