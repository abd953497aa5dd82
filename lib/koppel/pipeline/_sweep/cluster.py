"""Running cases on Dask workers that share no disk with us: files go out, and results come back."""

import hashlib
import os
import re
import threading
from collections.abc import Generator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from koppel._errors import InputError
from koppel._scratch import scratch_folder
from koppel.pipeline._inputs import DOCUMENTS, input_files
from koppel.pipeline._provenance import koppel_code
from koppel.pipeline._run import RunError
from koppel.pipeline._sweep.local import new_runner
from koppel.pipeline._sweep.one_case import Job, Outcome

_NEEDS_POSIX = "a cluster needs Linux or macOS at both ends, as it shares their paths; or use WSL"
_own = threading.local()


def run_on(address: str, jobs: Mapping[str, Job]) -> Generator[tuple[str, Outcome], None, None]:
    """Each job's key and outcome as it ends. Dask reruns the cases of a worker that is lost."""
    if os.sep != "/":
        raise InputError(f"--scheduler: {_NEEDS_POSIX}")
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install Koppel with the extra `cluster`"
        ) from None
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: {error}") from None
    with client:
        for worker, theirs in client.run(koppel_code, on_error="return").items():
            if fault := _mismatch(theirs, koppel_code()):
                raise InputError(f"the worker {worker} is refused: {fault}")

        @cache
        def sent(path: str) -> Any:
            # A task and not scattered data, so that Dask can restore it when a worker is lost.
            content = Path(path).read_bytes()
            return client.submit(bytes, content, key=f"file-{hashlib.sha256(content).hexdigest()}")

        keys = {}
        for key, job in jobs.items():
            found = input_files(job.parameters, Path(job.folder))
            paths = dict(zip(found, map(os.path.abspath, found.values()), strict=True))
            files = {path: sent(path) for path in paths.values()}
            rooted = {text: path for text, path in paths.items() if text.startswith(("/", "~"))}
            # Wrapped, because Dask would look for its own keys among the parameters' texts.
            keys[client.submit(_Task(job, koppel_code(), rooted), files, pure=False)] = key
        for future in distributed.as_completed(keys, loop=client.loop):
            try:
                outcome = future.result()
            except distributed.CancelledError:
                raise RunError(f"the scheduler at {address} was lost") from None
            except Exception as error:
                outcome = Outcome(f"{type(error).__name__}: {error}", {})
            yield keys.pop(future), outcome
            future.release()


def _mismatch(theirs: Any, ours: dict[str, str]) -> str:
    if not isinstance(theirs, dict):
        return f"it cannot load this Koppel ({theirs})"
    if theirs["version"] != ours["version"]:
        return f"it has Koppel {theirs['version']}, and this is {ours['version']}"
    return "its Koppel has other code or parameter tables than this one" * (theirs != ours)


class _Task:
    def __init__(self, job: Job, code: dict[str, str], rooted: dict[str, str]) -> None:
        """`rooted` says where those parameters lead that name a file from `/` or from `~`."""
        self.job, self.code, self.rooted = job, code, rooted

    def __call__(self, files: Mapping[str, bytes]) -> Outcome:
        """On a worker: rebuild the files' paths below a scratch folder, and run the case there."""
        if fault := _mismatch(koppel_code(), self.code):  # it has joined during the sweep
            return Outcome(f"the worker is refused: {fault}", {})
        if os.sep != "/":
            return Outcome(f"the worker is refused: {_NEEDS_POSIX}", {})
        if not hasattr(_own, "runner"):
            _own.runner = new_runner()
        with scratch_folder() as root:
            for path, content in files.items():
                (target := Path(root + path)).parent.mkdir(parents=True, exist_ok=True)
                is_document = target.suffix.lower() in DOCUMENTS
                target.write_bytes(
                    _with_moved_paths(content, files, root) if is_document else content
                )
            Path(root + self.job.folder).mkdir(parents=True, exist_ok=True)

            def moved(value: Any) -> Any:
                if isinstance(value, list):
                    return list(map(moved, value))
                return root + self.rooted[value] if value in self.rooted else value

            parameters = {name: moved(value) for name, value in self.job.parameters.items()}
            error, results = _own.runner.run(
                self.job._replace(parameters=parameters, folder=root + self.job.folder)
            )
        return Outcome(error.replace(root, ""), results)


def _with_moved_paths(document: bytes, files: Mapping[str, bytes], root: str) -> bytes:
    """Relative paths in a scenario file still hold on the worker; absolute ones must follow."""
    starts = rb"""(?<![^\s"'\[,])(?=%b)""" % b"|".join(re.escape(os.fsencode(p)) for p in files)
    return re.sub(starts, lambda _: os.fsencode(root), document)
