"""Writing a file whole or not at all, and telling whether it has changed."""

import hashlib
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from koppel._scratch import scratch_folder

_PAUSES_S = (0.05, 0.2, 0.75)


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A path to write to, which becomes `path` in one step. Parallel writers do no harm."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with scratch_folder(path.parent, ".draft-") as folder:
        draft = Path(folder, path.name)
        yield draft
        try:
            move(draft, path)
        except PermissionError:
            raise PermissionError(
                f"{path}: cannot be replaced. Is it open in another program, such as Excel? "
                "Close it there and run the command again"
            ) from None


def move(source: Path, target: Path) -> None:
    """Rename in one step. Windows refuses while a file is open, as briefly in a virus scanner."""
    for pause in _PAUSES_S:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def file_digest(path: Path) -> str:
    """A file's SHA-256."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def keep_only(newest: Path) -> None:
    """Of the copies named `<name>-<hash>`, remove all others."""
    pattern = f"{newest.stem.rpartition('-')[0]}-*{newest.suffix}"
    for old in set(newest.parent.glob(pattern)) - {newest}:
        with suppress(FileNotFoundError, PermissionError):  # another run may be reading it
            old.unlink()


def seen_from(folder: Path, file: Path) -> str:
    """The path from `folder` to `file`, or the whole one if Windows has it on another drive."""
    try:
        return os.path.relpath(file, folder)
    except ValueError:
        return str(file)
