"""A papermill engine that runs a notebook's cells in this very process, with no kernel to start."""

import io
import json
import time
import traceback
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from papermill.engines import Engine, papermill_engines
from traitlets.config import Config

from koppel.pipeline._execute.mill import mill
from koppel.report._record import LIVE_ONLY

_SAVE_EVERY_S = 3
_outputs: list[Any] = []  # of the running cell


class Failure(NamedTuple):
    cell: int
    error: BaseException
    traceback: str


def execute(notebook: str, parameters: dict[str, Any], target: Path) -> Failure | None:
    """Run the notebook that has this content, and save it as `target`."""
    papermill_engines.register("koppel", _InProcess)
    failures: list[Failure] = []
    options = {"request_save_on_cell_execute": False, "target": target, "failures": failures}
    mill(notebook, parameters, target, engine_name="koppel", **options)
    return failures[0] if failures else None


@cache
def shell() -> Any:
    made: Any = InteractiveShell.instance(
        config=Config(HistoryManager={"enabled": False}),
        display_pub_class=_Publisher,
        displayhook_class=_Hook,
    )
    made.showtraceback = made.showsyntaxerror = lambda *_, **__: None
    return made


class _InProcess(Engine):
    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> None:
        number, saved = 0, -float("inf")
        for index, cell in enumerate(nb_man.nb.cells):
            if time.monotonic() - saved > _SAVE_EVERY_S:  # what is left if this process dies
                options["target"].write_text(json.dumps(nb_man.nb), encoding="ascii")
                saved = time.monotonic()
            nb_man.cell_start(cell, index)
            number += cell.cell_type == "code" and "injected-parameters" not in cell.metadata.tags
            if cell.cell_type == "code" and (failure := _run(cell, number)):
                nb_man.cell_exception(cell, index)
                options["failures"].append(failure)
                return
            nb_man.cell_complete(cell, index)


def _run(cell: Any, number: int) -> Failure | None:
    _outputs.clear()
    cell.execution_count = shell().execution_count
    with redirect_stdout(_Stream("stdout")), redirect_stderr(_Stream("stderr")):  # type: ignore[type-var, unused-ignore]
        result = shell().run_cell(cell.source, store_history=True)
    failure = None
    if (error := result.error_before_exec or result.error_in_exec) is not None:
        frames = error.__traceback__ and error.__traceback__.tb_next  # the first is IPython's
        text = "".join(traceback.format_exception(type(error), error, frames))
        text = text.encode(errors="backslashreplace").decode()
        _add("error", ename=type(error).__name__, evalue=ascii(str(error))[1:-1], traceback=[text])
        failure = Failure(number, error, text)
    cell.outputs = list(_outputs)
    return failure


def _add(kind: str, **content: Any) -> None:
    if "data" in content:  # a widget needs a kernel
        content["data"] = {k: value for k, value in content["data"].items() if k != LIVE_ONLY[1]}
    _outputs.append(nbformat.NotebookNode(output_type=kind, **content))


class _Stream(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, name: str) -> None:
        self.name = name

    def write(self, text: str) -> int:
        safe = text.encode(errors="backslashreplace").decode()
        if _outputs and _outputs[-1].get("name") == self.name:
            _outputs[-1].text += safe
        elif text:
            _add("stream", name=self.name, text=safe)
        return len(text)


class _Publisher(DisplayPublisher):
    def publish(self, data: Any, metadata: Any = None, *_: Any, **__: Any) -> None:  # type: ignore[override, unused-ignore]
        _add("display_data", data=data, metadata=metadata or {})

    def clear_output(self, wait: bool = False) -> None:
        _outputs.clear()


class _Hook(DisplayHook):
    def write_output_prompt(self) -> None:
        pass

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        count = self.prompt_count
        _add("execute_result", data=format_dict, metadata=md_dict or {}, execution_count=count)
