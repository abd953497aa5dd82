"""A sweep's folder: one result folder per case, computed again only if it is out of date."""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

from koppel._errors import InputError
from koppel._files import draft_of, file_digest
from koppel._locks import LOCK_FILE, BusyError, locked
from koppel._scratch import scratch_folder
from koppel.data.sources import source_hashes
from koppel.pipeline._folders import GENERATOR, PROVENANCE, own_files, publish
from koppel.pipeline._provenance import digest, provenance
from koppel.pipeline._sweep.cases import Sweep, existing_file
from koppel.pipeline._sweep.job import Outcome, input_files
from koppel.report._record import write_json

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
        self._defaults = {name: p.default for name, p in sweep.notebook.parameters.items()}
        self._shared = provenance(sweep.notebook, {})
        self._digest = cache(file_digest)
        self._sources = cache(source_hashes)
        # Taken before anything runs, so that a file edited meanwhile counts as changed next time.
        self._origins = {self.key(case): self._origin(case) for case in sweep.cases}

    def key(self, case: Mapping[str, Any]) -> str:
        return digest([self._sweep.notebook.name, self._defaults | dict(case)])[:16]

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
        record, origin = json.loads(outcome.files["report.json"]), self._origins[key]
        origin = origin | {"inputs": self._digests(record["inputs"]) | origin["inputs"]}
        with scratch_folder() as scratch:
            for name, content in outcome.files.items():
                if not (path := Path(scratch, "result", name).resolve()).is_relative_to(
                    Path(scratch, "result").resolve()
                ):
                    raise OSError(f"a case returned a file outside its folder: {name}")
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
            written = {"solver": record["solver"], "files": sorted(outcome.files)}
            written |= {"used": record["used"]} if record.get("used") else {}
            write_json(Path(scratch, "result", PROVENANCE), origin | written)
            publish(Path(scratch, "result"), self._folder / key)
        failed.unlink(missing_ok=True)

    def _origin(self, case: Mapping[str, Any]) -> dict[str, Any]:
        parameters = self._defaults | dict(case)
        return self._shared | {
            "started": datetime.now(UTC).isoformat(timespec="seconds"),
            "data": parameters.get("data"),
            "parameters": parameters,
            "inputs": self._digests(input_files(parameters, self._sweep.folder)),
            "sources": self._sources(parameters.get("data", "standard")),
            "full": self._full,
        }

    def _digests(self, names: Mapping[str, Any]) -> dict[str, str]:
        files = {name: existing_file(name, self._sweep.folder) for name in names}
        return {name: self._digest(file) for name, file in files.items() if file}
