"""An IPython extension by which a running notebook tells the pipeline what happens in it."""

import logging
import os
from typing import Any

from koppel._errors import InputError
from koppel.pipeline._imports import import_jsonschema_lightly
from koppel.report._record import tell


def load_ipython_extension(shell: Any) -> None:
    # ipykernel watches its parent, but can miss one that died while the kernel was starting.
    if os.name == "posix" and str(os.getppid()) != os.environ["JPY_PARENT_PID"]:
        os._exit(1)
    import_jsonschema_lightly()
    report_events(shell)


def report_events(shell: Any) -> None:
    shell.events.register("pre_run_cell", lambda info: tell("cell", info.raw_cell))
    shell.events.register("post_run_cell", _tell_refusal)
    logging.getLogger("koppel").addHandler(_Teller())
    logging.getLogger("koppel.compiling").setLevel(logging.INFO)


def _tell_refusal(result: Any) -> None:
    if isinstance(error := result.error_in_exec, InputError):
        tell("refusal", str(error))


class _Teller(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.name == "koppel.compiling":
            tell("compiling", record.getMessage())
        elif record.levelno >= logging.WARNING:
            tell("warning", record.getMessage())
