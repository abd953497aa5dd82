"""The one call of papermill."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
import papermill


def mill(notebook: str, parameters: Mapping[str, Any], target: Path, /, **options: Any) -> None:
    """Run the notebook that has this content, and save it as `target` even if a cell fails."""
    # Its warnings are about parameters that are checked already, and errors that are told anyway.
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    with suppress(papermill.PapermillExecutionError):
        papermill.execute_notebook(
            nbformat.reads(notebook, as_version=4),
            str(target).replace("{", "{{").replace("}", "}}"),  # papermill formats its paths
            dict(parameters),
            kernel_name="python3",
            language="python",
            progress_bar=False,
            **options,
        )
