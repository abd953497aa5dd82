"""Storing a run's outputs in the chapter's own notebook, where nbval compares against them."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from typing import Any

import nbformat

from koppel._files import draft_of
from koppel._paths import RUNS
from koppel.pipeline._build import build
from koppel.pipeline._chapters import Notebook
from koppel.pipeline._run import RunError
from koppel.report._record import LIVE_ONLY

_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def accept(notebooks: Sequence[Notebook]) -> None:
    """Run the chapters that are out of date, then store the outputs of all."""
    build(notebooks)
    for notebook in notebooks:
        clean = _baseline(nbformat.read(RUNS / notebook.name / "notebook.ipynb", as_version=4))
        now = [cell["source"] for cell in Notebook(notebook.path).written_cells]
        if now != [cell.source for cell in clean.cells]:
            raise RunError(f"{notebook.name} was edited while it ran; accept it again")
        content = f"{nbformat.writes(clean)}\n".encode()
        changed = content != notebook.path.read_bytes()
        if changed:
            with draft_of(notebook.path) as draft:
                draft.write_bytes(content)
        print(
            f"{notebook.name}: {'accepted' if changed else 'unchanged'}, {len(content) // 1000} kB"
        )
        for cell in clean.cells:
            for output in cell.get("outputs", []):
                if output.get("name") == "stderr":
                    print(f"  Mend this warning, which the tests refuse: {output.text.strip()}")


def _baseline(executed: Any) -> Any:
    """An executed notebook without all that varies between runs, and with static figures."""
    cells, seen, count = [], Counter[str](), 0
    for cell in executed.cells:
        tags = cell.metadata.get("tags", [])
        if "injected-parameters" in tags:
            continue
        is_folded = cell.metadata.get("jupyter", {}).get("source_hidden")
        cell.metadata = {"tags": tags} if tags else {}
        if is_folded:
            cell.metadata["jupyter"] = {"source_hidden": True}
        # An id made from the source stays when cells are added elsewhere.
        seen[cell.source] += 1
        cell.id = hashlib.sha256(f"{seen[cell.source]}{cell.source}".encode()).hexdigest()[:12]
        if cell.cell_type == "code" and cell.source.strip():
            cell.execution_count = count = count + 1
            cell.outputs = _outputs(cell.outputs, count)
        cells.append(cell)
    return nbformat.v4.new_notebook(cells=cells, metadata=_METADATA)


def _outputs(outputs: list[Any], count: int) -> list[Any]:
    kept: list[Any] = []
    for output in outputs:
        for kind in LIVE_ONLY:
            output.get("data", {}).pop(kind, None)
        if "execution_count" in output:
            output.execution_count = count
        # Where a stream is cut into pieces depends on timing.
        if kept and output.output_type == "stream" and kept[-1].get("name") == output.name:
            kept[-1].text += output.text
        else:
            kept.append(output)
    return kept
