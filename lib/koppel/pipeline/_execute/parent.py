"""Executing a notebook with papermill, in a process of its own."""

import ast
import importlib
import os
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from koppel._errors import InputError
from koppel.pipeline._chapters import Notebook
from koppel.pipeline._execute.painter import Painter
from koppel.pipeline._execute.progress import Progress
from koppel.pipeline._imports import import_jsonschema_lightly
from koppel.pipeline._processes import ONE_THREAD, child
from koppel.report._record import EVENTS_VARIABLE, FOLDER_VARIABLE, TESTED_VARIABLE

_TRACEBACK_LINES = 40
# These show the same with and without a kernel, but for widgets and pandas' plots.
_PLAIN_MODULES = {"altair", "koppel", "numpy", "pandas", "pvlib", "pydantic", "scipy"}
_KERNEL_NAMES = {"Form", "get_ipython", "plot", "plotting", "hist", "boxplot", "asyncio"}


class CellError(Exception):
    """A notebook stopped before its end. The message names the cell."""


def execute(notebook: Notebook, parameters: Mapping[str, Any], folder: Path) -> list[str]:
    """Run a notebook in the working directory, saving it and its results in `folder`.

    The folder's parent is scratch space. Returns the library's warnings, which it has shown.
    """
    target, events = folder / "notebook.ipynb", folder.with_name("events")
    own = {
        FOLDER_VARIABLE: str(folder),
        EVENTS_VARIABLE: str(events),
        TESTED_VARIABLE: "1" if notebook.is_shipped else "",
        "IPYTHONDIR": str(folder.parent),  # keeps the user's start-up files out of the results
    }
    environment = ONE_THREAD | os.environ | own
    progress, painter = Progress(notebook, events), Painter(folder)
    with progress:
        if in_kernel := needs_kernel(notebook):
            import_jsonschema_lightly()
            from koppel.pipeline._execute.kernel import run_in_kernel

            error = run_in_kernel(notebook.path, parameters, target, environment)
        else:
            task = [str(notebook.path), dict(parameters), str(target)]
            with child("koppel.pipeline._execute.child", task, environment) as run:
                if ".figure(" in notebook.code:
                    painter.warm_up()
                for module in ("page", "sheets"):  # needed next, and the wait is free
                    importlib.import_module(f"koppel.report._answer.{module}")
                while run.poll() is None:
                    painter.draw(progress.figures)
                    time.sleep(0.01)
    painter.draw(progress.figures)
    if not in_kernel:
        error = None if "done" in progress.told else progress.told.get("error", "")
    if error is None:
        painter.add_images(target)
        if painter.faults:
            raise CellError(painter.faults[0])
        return progress.warnings
    if "refusal" in progress.told:
        raise InputError(progress.told["refusal"].encode(errors="backslashreplace").decode())
    if not progress.cell:
        raise CellError(f"it could not be started. {error}".strip())
    died = f"{progress.sources[progress.cell - 1]}\nThe kernel died, perhaps out of memory."
    cause = "\n".join(error.splitlines()[-_TRACEBACK_LINES:]) or died
    raise CellError(f"code cell {progress.cell} failed:\n{cause}")


def needs_kernel(notebook: Notebook) -> bool:
    """False only for plain Python that uses no library which might talk to Jupyter."""
    try:
        nodes = list(ast.walk(ast.parse(notebook.code)))
    except (SyntaxError, ValueError):  # IPython's magics
        return True
    modules = [a.name for node in nodes if isinstance(node, ast.Import) for a in node.names]
    modules += [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)]
    packages = {module.partition(".")[0] for module in modules}
    names = {getattr(node, key, "") for node in nodes for key in ("id", "attr", "name")}
    return bool(packages - _PLAIN_MODULES - sys.stdlib_module_names or names & _KERNEL_NAMES)
