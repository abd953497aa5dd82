"""A sweep file, read into cases that are all checked before the first one runs."""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from koppel._errors import InputError, unknown
from koppel.data._documents import read_mapping
from koppel.data.sources import check_edition
from koppel.pipeline._chapters import Notebook, chapter
from koppel.pipeline._parameters import validate
from koppel.pipeline._sweep.case_table import read_case_table

MOST_CASES = 10_000
_KEYS = ("format", "chapter", "parameters", "grid", "cases")
_TABLES = (".csv", ".tsv", ".txt", ".xlsx")
_FAULTS_SHOWN = 20
_Given = tuple[str, Any]  # where a case is written, and its values


@dataclass(frozen=True)
class Sweep:
    notebook: Notebook
    folder: Path
    """Where relative paths start."""
    cases: list[dict[str, Any]]
    """Each one's value of every parameter that the file names."""


def read_sweep(path: Path, chapter_name: str | None = None) -> Sweep:
    """A YAML or TOML sweep, or a bare table of cases for the chapter `chapter_name`."""
    fields: dict[str, Any] = {"cases": path.name}
    if path.suffix.lower() not in _TABLES:
        fields = read_mapping(path)
    try:
        return _sweep(fields | ({"chapter": chapter_name} if chapter_name else {}), path.parent)
    except InputError as error:
        lines = str(error).splitlines()
        more = [f"and {len(lines) - _FAULTS_SHOWN} more"] * (len(lines) > _FAULTS_SHOWN)
        raise InputError("\n".join(f"{path}: {x}" for x in lines[:_FAULTS_SHOWN] + more)) from None


def _sweep(fields: dict[str, Any], folder: Path) -> Sweep:
    if fields.get("format", 1) not in (1, "1"):
        raise InputError("format: this Koppel reads only format 1")
    for key in fields:
        if key not in _KEYS:
            raise InputError(unknown("key", key, _KEYS))
    if not isinstance(name := fields.get("chapter"), str):
        raise InputError(
            "chapter: needs a chapter's name or a notebook; for a table, use --chapter"
        )
    is_own = name.endswith(".ipynb")
    notebook = Notebook((folder / Path(name).expanduser()).resolve()) if is_own else chapter(name)
    if ("grid" in fields) == ("cases" in fields):
        raise InputError("needs either `grid` or `cases`")
    declared = notebook.parameters
    given = (
        _grid(fields["grid"]) if "grid" in fields else _listed(fields["cases"], folder, declared)
    )

    faults: dict[str, str] = {}  # a fault that many cases share is told once

    def checked(where: str, values: Any) -> dict[str, Any]:
        try:
            return _checked(values, notebook, folder)
        except InputError as error:
            for line in str(error).splitlines():
                faults.setdefault(line, where)
            return {}

    fixed = checked("parameters", fields.get("parameters") or {})
    cases = [fixed | checked(where, values) for where, values in given]
    if faults:
        raise InputError("\n".join(f"{where}: {line}" for line, where in faults.items()))
    defaults = {name: declared[name].default for case in cases for name in case}
    return Sweep(notebook, folder.resolve(), [defaults | case for case in cases])


def _checked(given: Any, notebook: Notebook, folder: Path) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError("needs lines of `name: value`")
    for name, value in given.items():
        # Said without the value: through aliases, a small YAML file can hold an enormous one.
        if any(isinstance(x, list | dict) for x in (value if isinstance(value, list) else [value])):
            raise InputError(f"{name}: needs a plain value, or a list of them")
        if name in ("status", "error"):
            raise InputError(f"{name}: is a column of results.csv; rename the parameter")
    values = validate(notebook.parameters, given)
    check_edition(values.get("data", "standard"))
    for name, value in values.items():
        is_path = name.endswith("_file") and value and isinstance(value, str)
        if is_path and not existing_file(value, folder):
            raise InputError(
                f"{name}: there is no file {value!r}; paths start from {folder.resolve()}"
            )
    return values


def existing_file(text: str, folder: Path) -> Path | None:
    """The file that a text names, if it does."""
    try:
        path = folder / Path(text).expanduser()
        return path if path.is_file() else None
    except (OSError, ValueError, RuntimeError):  # too long, or otherwise no path
        return None


def _require_count(key: str, count: int) -> None:
    if not 0 < count <= MOST_CASES:
        raise InputError(f"{key}: gives {count:,} cases; a sweep has 1 to {MOST_CASES:,}")


def _grid(grid: Any) -> Iterator[_Given]:
    if not isinstance(grid, Mapping) or not grid:
        raise InputError("grid: needs lines of `name: [value, value]`")
    for name, values in grid.items():
        if not isinstance(values, list) or not values:
            raise InputError(f"grid: {name}: needs a list of values, such as [1, 2]")
    _require_count("grid", math.prod(map(len, grid.values())))
    return (
        ("grid", dict(zip(grid, one, strict=True))) for one in itertools.product(*grid.values())
    )


def _listed(cases: Any, folder: Path, names: Collection[str]) -> list[_Given]:
    if isinstance(cases, str):
        given = read_case_table(folder / Path(cases).expanduser(), names)
    elif isinstance(cases, list):
        given = [(f"cases[{n}]", values) for n, values in enumerate(cases, 1)]
    else:
        raise InputError("cases: needs a list of cases, or the name of a CSV or xlsx file")
    _require_count("cases", len(given))
    return given
