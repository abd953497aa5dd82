"""An executed chapter as the blocks of its page."""

import csv
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from markupsafe import Markup

from koppel.report import _markup
from koppel.report._gather import Entry
from koppel.report._markdown import without_colours
from koppel.report._scorecard.scoring import PUBLISHED_HEADER


class Block(NamedTuple):
    kind: str
    """"html", "text", "code", "folded", "parameters", "table", "scores" or "figure"."""
    content: Any
    name: str = ""
    """Of a table or figure."""


def blocks(entry: Entry, linker: _markup.Linker) -> list[Block]:
    """Code is shown, unless the notebook folds it. Folded cells in a row are folded together."""
    written, executed = _cells(entry.notebook), entry.run / "notebook.ipynb"
    cells = _cells(executed) if executed.is_file() else written
    # Folding a cell does not run the chapter again, so the notebook has the last word.
    is_folded = {
        "".join(cell["source"]): cell["metadata"].get("jupyter", {}).get("source_hidden")
        for cell in (*cells, *written)
    }
    found, waiting = list[Block](), list[str]()

    def add(*more: Block) -> None:
        if waiting:
            found.append(Block("folded", _markup.highlighted("\n\n".join(waiting))))
            waiting.clear()
        found.extend(more)

    for cell in cells:
        source = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            add(Block("html", _markup.prose(source, linker)))
        elif cell["cell_type"] == "code" and source.strip():
            if is_folded[source]:
                waiting.append(source)
            elif "parameters" in cell["metadata"].get("tags", []):
                add(Block("parameters", _markup.highlighted(source)))
            else:
                add(Block("code", _markup.highlighted(source)))
            if shown := [b for output in cell["outputs"] for b in shown_by(output, entry.run)]:
                add(*shown)
    add()
    return found


def _cells(notebook: Path) -> list[dict[str, Any]]:
    return json.loads(notebook.read_bytes())["cells"]


def figure(run: Path, name: str) -> Block:
    spec = json.loads((run / "figures" / f"{name}.json").read_bytes())
    return Block("figure", _with_tooltips(spec), name)


def shown_by(output: dict[str, Any], run: Path) -> Iterator[Block]:
    data, ours = output.get("data", {}), output.get("metadata", {}).get("koppel", {})
    if "figure" in ours:
        yield figure(run, ours["figure"])
    elif "table" in ours:  # any other HTML is shown as its plain text
        yield _table(run, ours["table"], "".join(data["text/html"]))
    elif "text/markdown" in data:
        yield Block("html", _markup.said("".join(data["text/markdown"])))
    elif text := "".join(data.get("text/plain") or output.get("text", "")):
        yield Block("text", without_colours(text))


def _table(run: Path, name: str, escaped_html: str) -> Block:
    """Published values get a narrower layout; elsewhere, wordy cells are given room."""
    with (run / "tables" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    if tuple(header) == PUBLISHED_HEADER:
        return Block("scores", [dict(zip(header, row, strict=True)) for row in rows], name)
    for width, letters in (("long", 45), ("wordy", 18)):
        cell = rf"<td(?= style[^>]*>[^<]{{{letters}}})"
        escaped_html = re.sub(cell, f'<td class="{width}"', escaped_html)
    return Block("table", Markup(escaped_html), name)


def _with_tooltips(node: Any) -> Any:
    """A line or an area has one tooltip for all of it, unless it gets invisible points."""
    if isinstance(node, list):
        return [_with_tooltips(item) for item in node]
    if not isinstance(node, dict):
        return node
    changed = {
        key: item if key == "datasets" else _with_tooltips(item) for key, item in node.items()
    }
    mark, channels = node.get("mark"), node.get("encoding", {})
    is_plain = not {"y2", "x2", "detail"} & channels.keys()
    if isinstance(mark, dict) and mark.get("type") in ("line", "area") and is_plain:
        changed["mark"] = mark | {"point": mark.get("point") or "transparent"}
    return changed
