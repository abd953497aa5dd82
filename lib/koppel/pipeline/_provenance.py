"""What went into a run: the content of `provenance.json`."""

import hashlib
import json
import platform
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from koppel._files import file_digest
from koppel._paths import RAW, ROOT
from koppel._source import library_digest
from koppel.data.sources import source_hashes
from koppel.pipeline._chapters import Notebook
from koppel.pipeline._folders import GENERATOR
from koppel.report._record import Record

_FORMAT = 1
_sources = cache(source_hashes)  # a sweep asks for each case


def provenance(
    notebook: Notebook, parameters: Mapping[str, Any], inputs: Mapping[str, str]
) -> dict[str, Any]:
    """All that is known before the run starts.

    `parameters` includes the defaults, and `inputs` has the SHA-256 of the files that they name.
    """
    return {
        "format": _FORMAT,
        "generator": GENERATOR,
        "chapter": notebook.name,
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "data": parameters.get("data"),
        "parameters": dict(parameters),
        "inputs": dict(inputs),
        "sources": _sources(parameters.get("data", "standard")),
        "code": koppel_code() | {"chapter_sha256": digest(notebook.cells)},
        "python": platform.python_version(),
        "packages": _packages(),
    }


def with_record(origin: dict[str, Any], record: Record) -> dict[str, Any]:
    """The same, with what the chapter has entered while it ran."""
    entered = {"inputs": origin["inputs"] | record.inputs, "solver": record.solver}
    return origin | entered | ({"used": record.used} if record.used else {})


@cache
def koppel_code() -> dict[str, str]:
    """Which Koppel this is. A process runs what it has loaded, whatever is on its disk by now."""
    return {
        "version": metadata.version("koppel"),
        "library_sha256": library_digest(),
        "raw_data_sha256": digest(file_digests(raw_files())),
    }


def raw_files() -> list[Path]:
    """The committed tables and scenarios. Downloads count through their pinned hashes."""
    return [
        file
        for file in RAW.rglob("*")
        if file.is_file()
        and not file.is_relative_to(RAW / "downloads")
        and file.suffix != ".md"
        and not file.name.startswith(".")
    ]


def file_digests(files: Iterable[Path]) -> dict[str, str]:
    """The SHA-256 of each of the project's files, by its path in the project."""
    return {file.relative_to(ROOT).as_posix(): file_digest(file) for file in files}


def digest(content: Any) -> str:
    """The SHA-256 of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


@cache
def _packages() -> dict[str, str]:
    versions = {}
    for requirement in metadata.requires("koppel") or []:
        if "extra ==" not in requirement:
            name = re.split(r"[^\w.-]", requirement)[0]
            with suppress(metadata.PackageNotFoundError):
                versions[name] = metadata.version(name)
    return versions
