"""Running cases on this machine."""

import os
import queue
import signal
import socket
import subprocess
import threading
from collections.abc import Generator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from koppel._scratch import scratch_folder
from koppel.pipeline._processes import ONE_THREAD, child, python
from koppel.pipeline._sweep import one_case
from koppel.pipeline._sweep.one_case import Job, Outcome

_WATCH_S = 0.05


class _Forking:
    """The near end of one process of `forks`, which ends when this one does, however that is."""

    def __init__(self) -> None:
        self._is_closed = False
        self._start()

    def _start(self) -> None:
        self._socket, far = socket.socketpair()
        self._connection = Connection(os.dup(self._socket.fileno()))
        with far:
            self._process = subprocess.Popen(
                python("koppel.pipeline._sweep.forks", str(far.fileno())),
                pass_fds=[far.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                env=os.environ | ONE_THREAD,  # threads would not survive a fork
                start_new_session=True,
            )

    def run(self, job: Job) -> Outcome:
        try:
            self._connection.send(job)
            return self._connection.recv()
        except (EOFError, OSError):
            if not self._is_closed:
                with suppress(ProcessLookupError):  # its case may still be running
                    os.killpg(self._process.pid, signal.SIGKILL)
                self._process.wait()
                self._socket.close()
                self._start()
            return Outcome("the process that ran the case died", {})

    def close(self) -> None:
        self._is_closed = True
        with self._socket, suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)  # wakes a thread that waits in `run`, too
        self._process.wait()


class _Spawning:
    """Starts Python anew for each case, which pays for the imports each time."""

    def __init__(self) -> None:
        self._closed = threading.Event()

    def run(self, job: Job) -> Outcome:
        with scratch_folder() as scratch:
            with child(one_case.__name__, [job, scratch], os.environ | ONE_THREAD) as process:
                while process.poll() is None and not self._closed.is_set():
                    self._closed.wait(_WATCH_S)
            return one_case.outcome_in(Path(scratch))

    def close(self) -> None:
        self._closed.set()


def new_runner() -> _Forking | _Spawning:
    """What runs one case after the other, each in a process of its own."""
    return _Forking() if hasattr(os, "fork") else _Spawning()


def run_here(jobs: Mapping[str, Job], count: int) -> Generator[tuple[str, Outcome], None, None]:
    """Each job's key and outcome as it ends, with `count` running at a time."""
    runners = [new_runner() for _ in range(min(count, len(jobs)))]
    idle = queue.SimpleQueue[_Forking | _Spawning]()
    for runner in runners:
        idle.put(runner)

    def run(key: str) -> tuple[str, Outcome]:
        runner = idle.get()
        try:
            return key, runner.run(jobs[key])
        finally:
            idle.put(runner)

    pool = ThreadPoolExecutor(count)
    try:
        # as_completed lets go of each future that it has yielded, and so of its files.
        for future in as_completed(pool.submit(run, key) for key in jobs):
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for runner in runners:
            runner.close()
