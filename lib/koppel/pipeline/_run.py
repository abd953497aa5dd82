"""One run of one chapter, from its parameters to its result folder."""

import shutil
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from koppel._files import file_digest
from koppel._parameter_cell import validate
from koppel._scratch import scratch_folder
from koppel._typed import DoubtWarning
from koppel.data.sources import check_edition
from koppel.pipeline._chapters import Notebook
from koppel.pipeline._folders import PROVENANCE, files_in, publish, require_replaceable
from koppel.pipeline._inputs import check_scenarios, named_files
from koppel.pipeline._provenance import provenance, with_record
from koppel.report._record import Record, write_json

if TYPE_CHECKING:
    from koppel.report._answer.content import Answer


class RunError(Exception):
    """A run failed for a reason other than bad input. The message says all there is to say."""


def begin_result(folder: Path) -> None:
    """Write what makes the folder complete even if the notebook has no `Chapter`."""
    Record().write(folder)
    write_json(folder / "summary.json", {})


@contextmanager
def _noting(doubts: list[str]) -> Iterator[None]:
    """Keep the doubts about typed values as they are shown."""
    usual = warnings.showwarning

    def show(message: Any, *details: Any, **more: Any) -> None:
        if isinstance(message, DoubtWarning):
            doubts.append(str(message))
        usual(message, *details, **more)

    warnings.showwarning = show
    try:
        yield
    finally:
        warnings.showwarning = usual


def run(notebook: Notebook, given: Mapping[str, Any], out: Path) -> "Answer":
    """Execute a chapter with some parameters changed, and make `out` its result folder."""
    doubts: list[str] = []
    with _noting(doubts):
        changes = validate(notebook.parameters, given)
        parameters = notebook.defaults | changes
        check_edition(parameters.get("data", "standard"))
        check_scenarios(notebook, [changes], Path())
    out = out.expanduser().resolve()
    require_replaceable(out)
    inputs = {name: file_digest(file) for name, file in named_files(parameters, Path()).items()}
    origin = provenance(notebook, parameters, inputs)

    from koppel.pipeline._execute.parent import CellError, execute  # slow, so after the checks

    failed = out.with_name(f"{out.name}.failed.ipynb")
    with scratch_folder() as scratch:
        folder = Path(scratch, "result")
        folder.mkdir()
        begin_result(folder)
        try:
            doubts += execute(notebook, changes, folder) or []
        except CellError as error:
            failed.parent.mkdir(parents=True, exist_ok=True)
            executed = folder / "notebook.ipynb"
            shutil.copyfile(executed if executed.exists() else notebook.path, failed)
            raise RunError(f"{notebook.name}: {error}\nThe notebook is kept as {failed}") from None
        origin = with_record(origin, Record.read(folder))
        answer = _hand_on(folder, notebook, origin, doubts)
        write_json(folder / PROVENANCE, origin | {"files": files_in(folder)})
        publish(folder, out)
    failed.unlink(missing_ok=True)
    return answer


def _hand_on(folder: Path, notebook: Notebook, origin: Any, doubts: list[str]) -> "Answer":
    """Write the page and the workbook."""
    from koppel.report._answer.content import Answer
    from koppel.report._answer.page import run_page
    from koppel.report._answer.sheets import run_workbook

    answer = Answer(
        folder, notebook.title, origin, notebook.parameters, doubts, notebook.is_shipped
    )
    (folder / "report.html").write_bytes(run_page(answer))
    (folder / "results.xlsx").write_bytes(run_workbook(answer))
    return answer
