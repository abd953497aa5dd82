"""One case in a process of its own: a fork, or a child that runs this module."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from koppel._errors import InputError
from koppel.pipeline._folders import files_in
from koppel.pipeline._imports import import_jsonschema_lightly
from koppel.pipeline._processes import receive_task
from koppel.pipeline._run import begin_result
from koppel.report._record import BRIEF_VARIABLE, FOLDER_VARIABLE


class Job(NamedTuple):
    notebook: str
    """The file's content, so that an edit during the sweep reaches no case."""
    parameters: dict[str, Any]
    folder: str
    """The working directory."""
    full: bool


class Outcome(NamedTuple):
    error: str
    """Empty if the case succeeded."""
    files: dict[str, bytes]
    """The result folder, by relative path."""


def set_up(scratch: Path) -> None:
    """What a process needs before it loads the engine."""
    os.environ["IPYTHONDIR"] = str(scratch)  # keeps the user's start-up files out of the results
    import_jsonschema_lightly()


def run_case(job: Job, scratch: Path) -> None:
    """Run a case in this process, which is of no use for another afterwards."""
    folder, verdict = scratch / "result", scratch / "error.txt"
    os.environ.update({FOLDER_VARIABLE: str(folder), BRIEF_VARIABLE: "" if job.full else "1"})
    error = ""
    try:
        from koppel.pipeline._execute import engine

        folder.mkdir()
        os.chdir(job.folder)
        begin_result(folder)
        if "numpy" in sys.modules:
            sys.modules["numpy"].random.seed()  # as in a new process; `random` does so itself
        if failure := engine.execute(job.notebook, job.parameters, folder / "notebook.ipynb"):
            error = f"code cell {failure.cell} failed: {_named(failure.error)}"
            if isinstance(failure.error, InputError):
                error = str(failure.error) or "failed"
    except Exception as fault:
        error = _named(fault)
    # An empty file means success, so it must not exist before it is whole.
    (draft := verdict.with_suffix(".new")).write_bytes(error.encode(errors="backslashreplace"))
    draft.replace(verdict)


def outcome_in(scratch: Path) -> Outcome:
    """What `run_case` has left, once its process has ended."""
    folder, error = scratch / "result", "the case died, perhaps out of memory or disk space"
    with suppress(FileNotFoundError):
        error = (scratch / "error.txt").read_bytes().decode()
    return Outcome(error, {name: (folder / name).read_bytes() for name in files_in(folder)})


def _named(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


if __name__ == "__main__":
    fields, private = receive_task()
    set_up(Path(private))
    run_case(Job(*fields), Path(private))
    os._exit(0)
