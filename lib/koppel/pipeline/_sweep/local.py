"""Running cases on this machine."""

import os
import queue
import signal
import socket
import subprocess
import sys
from collections.abc import Generator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from multiprocessing.connection import Connection

from koppel._errors import InputError
from koppel.pipeline._jobs import ONE_THREAD
from koppel.pipeline._sweep.job import Job, Outcome


class Runner:
    """The near end of one process of `forks`, which ends when this one does, however that is."""

    def __init__(self) -> None:
        if not hasattr(os, "fork"):
            raise InputError("sweeps need Linux or macOS; on Windows, use WSL")
        self._is_closed = False
        self._start()

    def _start(self) -> None:
        self._socket, far = socket.socketpair()
        self._connection = Connection(os.dup(self._socket.fileno()))
        with far:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "koppel.pipeline._sweep.forks", str(far.fileno())],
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


def run_here(jobs: Mapping[str, Job], count: int) -> Generator[tuple[str, Outcome], None, None]:
    """Each job's key and outcome as it ends, with `count` running at a time."""
    runners = [Runner() for _ in range(min(count, len(jobs)))]
    idle = queue.SimpleQueue[Runner]()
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
