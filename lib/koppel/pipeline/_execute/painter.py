"""Drawing a run's figures in the waiting process, while the notebook goes on in its own."""

import json
from collections import deque
from pathlib import Path
from typing import Any

from koppel.report._figures import Figure


class Painter:
    def __init__(self, folder: Path) -> None:
        self.faults: list[str] = []
        """Each names a figure that cannot be drawn."""
        self._folder = folder
        self._images: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {}

    @staticmethod
    def warm_up() -> None:
        """The first drawing starts a JavaScript engine, which takes longer than most figures."""
        Figure.drawn({"mark": "point"})

    def draw(self, waiting: deque[str]) -> None:
        """Write the SVG of each saved specification that is named."""
        while waiting:
            file = self._folder / "figures" / f"{waiting.popleft()}.json"
            try:
                figure = Figure.drawn(json.loads(file.read_bytes()))
                self._images[file.stem] = figure.bundle()
                file.with_suffix(".svg").write_bytes(figure.svg.encode())
            except ValueError as error:
                self.faults.append(f"the figure {file.stem!r} cannot be drawn: {error}")

    def add_images(self, executed: Path) -> None:
        """Put what was drawn into the executed notebook."""
        if not self._images:
            return
        notebook = json.loads(executed.read_bytes())
        for output in (one for cell in notebook["cells"] for one in cell.get("outputs", [])):
            name = output.get("metadata", {}).get("koppel", {}).get("figure")
            if name in self._images:
                data, metadata = self._images[name]
                output["data"] |= data
                output["metadata"] |= metadata
        text = json.dumps(notebook, indent=1, ensure_ascii=False, sort_keys=True)
        executed.write_bytes(f"{text}\n".encode())
