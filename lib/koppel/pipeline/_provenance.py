"""What went into a run: the content of `provenance.json`."""

import hashlib
import json
import os
import platform
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from koppel._files import file_digest
from koppel._paths import RAW, ROOT
from koppel._source import library_digest
from koppel.data.sources import source_hashes
from koppel.pipeline._chapters import Notebook
from koppel.pipeline._folders import GENERATOR

_FORMAT = 1


def provenance(notebook: Notebook, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """All that is known before the run starts. `parameters` includes the defaults."""
    return {
        "format": _FORMAT,
        "generator": GENERATOR,
        "chapter": notebook.name,
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "data": parameters.get("data"),
        "parameters": dict(parameters),
        "inputs": {name: file_digest(Path(name).expanduser()) for name in _files(parameters)},
        "sources": source_hashes(parameters.get("data", "standard")),
        "code": koppel_code() | {"chapter_sha256": digest(notebook.cells)},
        "python": platform.python_version(),
        "packages": _packages(),
    }


def koppel_code() -> dict[str, str]:
    """Which Koppel this is."""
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


def _files(parameters: Mapping[str, Any]) -> list[str]:
    values = [v for p in parameters.values() for v in (p if isinstance(p, list) else [p])]
    # os.path takes text that cannot be a path for no file, where pathlib raises.
    return [v for v in values if isinstance(v, str) and os.path.isfile(os.path.expanduser(v))]  # noqa: PTH111, PTH113


def _packages() -> dict[str, str]:
    versions = {}
    for requirement in metadata.requires("koppel") or []:
        if "extra ==" not in requirement:
            name = re.split(r"[^\w.-]", requirement)[0]
            with suppress(metadata.PackageNotFoundError):
                versions[name] = metadata.version(name)
    return versions
