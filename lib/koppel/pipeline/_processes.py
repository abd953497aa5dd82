"""Starting Python again, and how such processes share the cores of a machine."""

import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from koppel._errors import InputError

_MOST_JOBS = 4  # by default; a chapter can take more than a gigabyte

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""Each run gets one core: idle threads of BLAS spin, and their number changes its rounding."""


def job_count(given: str | None = None) -> int:
    """How many chapters or cases run at a time."""
    if not (jobs := given or os.environ.get("KOPPEL_JOBS")):
        return min(os.cpu_count() or 1, _MOST_JOBS)
    if not jobs.isdecimal() or not int(jobs):
        raise InputError(
            f"{'--jobs' if given else 'JOBS'}: needs a whole number above 0, not {jobs!r}"
        )
    return int(jobs)


def python(module: str, *arguments: str) -> list[str]:
    """The command that runs a module. With -P, a user's random.py shadows nothing."""
    return [sys.executable, "-P", "-m", module, *arguments]


@contextmanager
def child(module: str, task: Any, env: Mapping[str, str]) -> Iterator[subprocess.Popen[bytes]]:
    """Run a module, which calls `receive_task`, for no longer than this block."""
    with subprocess.Popen(
        python(module), stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, env=env, bufsize=0
    ) as process:
        try:
            unsent = f"{json.dumps(task)}\n".encode()
            with suppress(OSError):  # it has died already
                while unsent and process.stdin:
                    unsent = unsent[process.stdin.write(unsent) :]
            yield process
        finally:
            process.kill()
            process.wait()


def receive_task() -> Any:
    """In a `child`: its task. From now on, it ends with its parent."""
    # Only the parent answers Ctrl-C. Its pipe closes when it ends, however that is.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    task = json.loads(parent.readline())
    threading.Thread(target=lambda: (parent.read(), os._exit(1)), daemon=True).start()
    return task
