"""A sweep file, read into cases that are all checked before the first one runs."""

import itertools
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from koppel._errors import InputError, check_known
from koppel._parameter_cell import Parameter, validate
from koppel._typed import Listed, Numeral, check_commas, warn
from koppel.data._mappings import read_as_written
from koppel.data.sources import check_edition
from koppel.pipeline._chapters import Notebook, chapter
from koppel.pipeline._inputs import check_scenarios, named_files
from koppel.pipeline._sweep.case_table import Case, read_case_table

MOST_CASES = 10_000
_KEYS = ("format", "chapter", "parameters", "grid", "cases")
_TABLES = (".csv", ".tsv", ".txt", ".xlsx")
_FAULTS_SHOWN = 20


@dataclass(frozen=True)
class Sweep:
    notebook: Notebook
    folder: Path
    """Where relative paths start."""
    cases: list[dict[str, Any]]
    """Each one's value of every parameter that the file names."""
    labels: list[Mapping[str, str]]
    """Each one's cells in the table's other columns."""
    notes: list[str]
    """What was passed over."""


def read_sweep(path: Path, chapter_name: str | None = None) -> Sweep:
    """A YAML or TOML sweep, or a bare table of cases for the chapter `chapter_name`."""
    fields: dict[str, Any] = {"cases": path.name}
    if path.suffix.lower() not in _TABLES:
        fields = read_as_written(path)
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
        check_known("key", key, _KEYS)
    if not isinstance(name := fields.get("chapter"), str):
        raise InputError(
            "chapter: needs a chapter's name or a notebook; for a table, use --chapter"
        )
    is_own = name.endswith(".ipynb")
    notebook = Notebook((folder / Path(name).expanduser()).resolve()) if is_own else chapter(name)
    if ("grid" in fields) == ("cases" in fields):
        raise InputError("needs either `grid` or `cases`")
    declared = notebook.parameters
    notes: list[str] = []
    if "grid" in fields:
        given = _grid(fields["grid"], declared)
    else:
        given, notes = _listed(fields["cases"], folder, declared)

    faults: dict[str, str] = {}  # a fault that many cases share is told once

    def checked(case: Case) -> dict[str, Any]:
        try:
            return _checked(case, notebook, folder)
        except InputError as error:
            for line in str(error).splitlines():
                faults.setdefault(line, case.where)
            return {}

    fixed = checked(Case("parameters", fields.get("parameters") or {}))
    cases = [fixed | checked(case) for case in given]
    if faults:
        raise InputError("\n".join(f"{where}: {line}" for line, where in faults.items()))
    check_scenarios(notebook, cases, folder)
    defaults = {name: declared[name].default for case in cases for name in case}
    cases = [defaults | case for case in cases]
    return Sweep(notebook, folder.resolve(), cases, [case.labels for case in given], notes)


def _checked(case: Case, notebook: Notebook, folder: Path) -> dict[str, Any]:
    given = case.values
    if not isinstance(given, Mapping):
        raise InputError("needs lines of `name: value`")
    for name, value in given.items():
        if any(isinstance(x, list | dict) for x in (value if isinstance(value, list) else [value])):
            raise InputError(f"{name}: needs a plain value, or a list of them")
        if name in ("status", "error"):
            raise InputError(f"{name}: is a column of results.csv; rename the parameter")
    values = validate(notebook.parameters, given, case.mark)
    check_edition(values.get("data", "standard"))
    for name, value in values.items():
        is_path = name.endswith("_file") and value and isinstance(value, str)
        if is_path and not named_files(value, folder):
            raise InputError(
                f"{name}: there is no file {value!r}; paths start from {folder.resolve()}"
            )
    return values


def _require_count(key: str, count: int) -> None:
    if not 0 < count <= MOST_CASES:
        raise InputError(f"{key}: gives {count:,} cases; a sweep has 1 to {MOST_CASES:,}")


def _grid(grid: Any, declared: Mapping[str, Parameter]) -> list[Case]:
    if not isinstance(grid, Mapping) or not grid:
        raise InputError("grid: needs lines of `name: [value, value]`")
    for name, values in grid.items():
        if not isinstance(values, Listed) or not values:
            example = f"[{values}]" if isinstance(values, Numeral) else "[1, 2]"
            raise InputError(f"grid: {name}: needs a list of values, such as {example}")
        if name in declared and declared[name].takes("int", "float"):
            whole = not declared[name].takes("float")
            try:
                check_commas(values.text, f"grid: {name}", whole=whole, distinct=True)
            except InputError as error:
                raise InputError(f"grid: {name}: {error}") from None
            if twice := [text for text, n in Counter(map(str, values)).items() if n > 1]:
                warn(f"grid: {name}: {twice[0]} is there twice; decimals need a point in a list")
    _require_count("grid", math.prod(map(len, grid.values())))
    every = itertools.product(*grid.values())
    return [Case("grid", dict(zip(grid, one, strict=True))) for one in every]


def _listed(
    cases: Any, folder: Path, declared: Mapping[str, Parameter]
) -> tuple[list[Case], list[str]]:
    if isinstance(cases, str):
        given, notes = read_case_table(folder / Path(cases).expanduser(), declared)
    elif isinstance(cases, list):
        given, notes = [Case(f"cases[{n}]", values) for n, values in enumerate(cases, 1)], []
    else:
        raise InputError("cases: needs a list of cases, or the name of a CSV or xlsx file")
    _require_count("cases", len(given))
    return given, notes
