"""Fingerprints of the library's source, for caches and provenance."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from koppel._paths import PACKAGE

_IMPORT = re.compile(r"^[ \t]*(?:from ([\w.]+) )?import (\([^)]*|.*)", re.M)


def module_digest(module: str) -> str:
    """Hash of a module's source and of all library modules that it imports, directly or not."""
    files: set[Path] = set()
    pending = [own] if (own := _file_of(module)) else []
    while pending:
        if (file := pending.pop()) not in files:
            files.add(file)
            pending.extend(_imports(file))
    return _digest(files)


def library_digest() -> str:
    """Hash of the whole library's source."""
    return _digest([*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.toml")])


def _digest(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for file in sorted(files):
        digest.update(file.relative_to(PACKAGE).as_posix().encode() + b"\0" + file.read_bytes())
    return digest.hexdigest()


def _file_of(module: str) -> Path | None:
    package, *parts = module.split(".")
    if package != PACKAGE.name:
        return None
    stem = PACKAGE.joinpath(*parts)
    return next((f for f in (stem / "__init__.py", stem.with_suffix(".py")) if f.is_file()), None)


@cache
def _imports(file: Path) -> tuple[Path, ...]:
    """By the text, as parsing would take a third of a second in every process.

    The library has no relative imports, and none that shares its line with another statement.
    """
    names: list[str] = []
    for module, imported in _IMPORT.findall(file.read_text(encoding="utf-8")):
        own = re.findall(r"[\w.]+", imported)
        names += [module, *(f"{module}.{name}" for name in own)] if module else own
    return tuple(filter(None, map(_file_of, dict.fromkeys(names))))
