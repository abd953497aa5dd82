"""The one call of papermill."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import papermill


def mill(notebook: str, parameters: Mapping[str, Any], target: Path, /, **options: Any) -> None:
    """Run the notebook that has this content, and save it as `target` even if a cell fails."""
    # Its warnings are about parameters that are checked already, and errors that are told anyway.
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    # It notes its input in the result: of a notebook object, that is all cells and old outputs.
    target.write_text(notebook, encoding="utf-8")
    path = str(target).replace("{", "{{").replace("}", "}}")  # papermill formats its paths
    with suppress(papermill.PapermillExecutionError):
        papermill.execute_notebook(
            path,
            path,
            dict(parameters),
            kernel_name="python3",
            language="python",
            progress_bar=False,
            **options,
        )
