"""Writing a file whole or not at all, and telling whether it has changed."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A path to write to, which becomes `path` in one step. Parallel writers do no harm."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=path.parent, prefix=".draft-") as folder:
        draft = Path(folder, path.name)
        yield draft
        draft.replace(path)


def file_digest(path: Path) -> str:
    """A file's SHA-256."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def keep_only(newest: Path) -> None:
    """Of the copies named `<name>-<hash>`, remove all others."""
    pattern = f"{newest.stem.rpartition('-')[0]}-*{newest.suffix}"
    for old in set(newest.parent.glob(pattern)) - {newest}:
        old.unlink(missing_ok=True)
