"""A sweep's folder: one result folder per case, computed again only if it is out of date."""

import json
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from koppel._errors import InputError
from koppel._files import draft_of, file_digest
from koppel._locks import LOCK_FILE, BusyError, locked
from koppel._scratch import scratch_folder
from koppel.pipeline._folders import GENERATOR, PROVENANCE, files_in, own_files, publish
from koppel.pipeline._inputs import input_files, named_files
from koppel.pipeline._provenance import digest, provenance, with_record
from koppel.pipeline._sweep.cases import Sweep
from koppel.pipeline._sweep.one_case import Outcome
from koppel.report._record import Record, write_json

_MARK = "sweep.json"
_CONTENT = {"format": 1, "generator": GENERATOR}
_DECISIVE = ("chapter", "parameters", "sources", "code", "python", "packages")


@contextmanager
def claimed(out: Path) -> Iterator[None]:
    """Hold `out`, which must be new, empty or a sweep's. The lock ends with the process."""
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: is a file; a sweep needs a folder")
    out.mkdir(parents=True, exist_ok=True)
    # Before the lock, which may leave a file.
    found = [path for path in out.iterdir() if not path.name.startswith((".draft-", LOCK_FILE))]
    if found and not _is_marked(out):
        raise InputError(f"{out}: is not empty and not a sweep of Koppel; choose another folder")
    with ExitStack() as stack:
        try:
            stack.enter_context(locked(out))
        except BusyError:
            raise InputError(f"{out}: another sweep is running in this folder") from None
        if _is_marked(out):
            for pattern in (".draft-*", "cases/.*.koppel-new", "cases/.draft-*"):
                for leftover in out.glob(pattern):
                    shutil.rmtree(leftover, ignore_errors=True)
        else:
            with draft_of(out / _MARK) as draft:
                write_json(draft, _CONTENT)
        yield


def _is_marked(out: Path) -> bool:
    with suppress(OSError, ValueError):
        return json.loads((out / _MARK).read_bytes()) == _CONTENT
    return False


class Cases:
    """The folders below `cases/`, named by a hash of the chapter's name and all parameters."""

    def __init__(self, sweep: Sweep, out: Path, *, full: bool) -> None:
        self._sweep, self._folder, self._full = sweep, out / "cases", full
        self._digest = cache(file_digest)
        self.keys: list[str] = []
        """In the order of the sweep's cases."""
        # Taken before anything runs, so that a file edited meanwhile counts as changed next time.
        self._origins: dict[str, dict[str, Any]] = {}
        for case in sweep.cases:
            parameters = sweep.notebook.defaults | case
            inputs = self._digests(input_files(parameters, sweep.folder))
            self.keys.append(key := digest([sweep.notebook.name, parameters])[:16])
            self._origins[key] = provenance(sweep.notebook, parameters, inputs) | {"full": full}

    def summary(self, key: str) -> dict[str, float] | None:
        """A case's results, if it has some that are whole and up to date."""
        folder, wanted = self._folder / key, self._origins[key]
        with suppress(OSError, ValueError, KeyError, TypeError):
            found = json.loads((folder / PROVENANCE).read_bytes())
            if (
                all(found[item] == wanted[item] for item in _DECISIVE)
                and found["full"] >= self._full
                and found["inputs"] == self._digests(found["inputs"]) | wanted["inputs"]
                and all((folder / name).is_file() for name in own_files(folder) or ())
            ):
                return json.loads((folder / "summary.json").read_bytes())
        return None

    def save(self, key: str, outcome: Outcome) -> None:
        """Keep a result folder, or the notebook of a failed case beside where it would be."""
        failed = self._folder / f"{key}.failed.ipynb"
        if outcome.error:
            if notebook := outcome.files.get("notebook.ipynb"):
                with draft_of(failed) as draft:
                    draft.write_bytes(notebook)
            return
        with scratch_folder() as scratch:
            result = Path(scratch, "result").resolve()
            for name, content in outcome.files.items():
                if not (path := (result / name).resolve()).is_relative_to(result):
                    raise OSError(f"a case returned a file outside its folder: {name}")
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
            record, origin = Record.read(result), self._origins[key]
            # The files as they are here, and not as a worker had them.
            inputs = self._digests(record.inputs) | origin["inputs"]
            origin = with_record(origin, record) | {"inputs": inputs, "files": files_in(result)}
            write_json(result / PROVENANCE, origin)
            publish(result, self._folder / key)
        failed.unlink(missing_ok=True)

    def _digests(self, names: Iterable[str]) -> dict[str, str]:
        files = named_files(list(names), self._sweep.folder)
        return {name: self._digest(file) for name, file in files.items()}
