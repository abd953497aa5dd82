"""A process that imports the libraries once, and forks a copy of itself for every case.

It never runs a case itself, and each copy ends with its case. So cases share the imports' speed
but cannot affect each other through memory, and nothing piles up.
"""

import importlib
import os
import re
import signal
import sys
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path

from koppel._scratch import remove_tree, scratch_folder
from koppel.pipeline._sweep.one_case import outcome_in, run_case, set_up

# Only modules that are known to do nothing on import. A user's own are imported by each case.
_WARMED = re.compile(r"\b(?:koppel(?:\.\w+)+|numpy|pandas|altair)\b")


def serve(sweep: Connection, scratch: Path) -> None:
    """Answer each `Job` with an `Outcome`, until the other end closes or dies."""
    set_up(scratch)
    while True:
        job = sweep.recv()
        _warm(job.notebook)
        (scratch / "case").mkdir()
        ended, running = os.pipe()
        if not (child := os.fork()):
            try:
                sweep.close()
                run_case(job, scratch / "case")
            finally:
                os._exit(0)
        os.close(running)
        if sweep in wait([sweep, ended]):
            os.kill(child, signal.SIGKILL)
            return
        os.close(ended)
        os.waitpid(child, 0)
        sweep.send(outcome_in(scratch / "case"))
        remove_tree(scratch / "case")


def _warm(notebook: str) -> None:
    from koppel.pipeline._execute import engine

    engine.shell()
    for name in dict.fromkeys(_WARMED.findall(notebook)):
        with suppress(Exception):  # no module, or a broken one, which the case will report
            if "__main__" not in name:
                importlib.import_module(name)
    if "numba" in sys.modules:
        # Else every case would spend half a second on this before it loads its first kernel.
        importlib.import_module("numba.core.registry").cpu_target.target_context.refresh()


if __name__ == "__main__":
    with suppress(EOFError, OSError), scratch_folder() as private:
        serve(Connection(int(sys.argv[1])), Path(private))
    os.killpg(0, signal.SIGKILL)  # its own group: whatever a case has started goes too
