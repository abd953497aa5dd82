"""`report.html`: one file that needs nothing else."""

import base64
import hashlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from koppel.report import _blocks, _markup
from koppel.report._answer.content import Answer, markdown_of, provenance_rows
from koppel.report._answer.german import Words
from koppel.report._blocks import Block
from koppel.report._figures import vega_script

_HERE = Path(__file__).parent
_STATIC = _HERE.parent / "site" / "static"
_SHELL = re.compile(r"^```(sh|bash|shell|console)\n.*?^```", re.DOTALL | re.MULTILINE)


def run_page(answer: Answer) -> bytes:
    """The answer and its main results, then the chapter without its code."""
    blocks, t = list(_chapter(answer)), answer.words
    opening = next((cell for cell in answer.cells if cell["cell_type"] == "markdown"), None)
    question = re.search(r"^\*\*(.+\?)\*\*$", "".join(opening["source"]), re.M) if opening else None
    shown = {f"{block.name}.csv" for block in blocks if block.kind in ("table", "scores")}
    return render(
        t(answer.title),
        answer.origin,
        blocks,
        t=t,
        question=t(question[1]) if question else "",
        duty=t(answer.duty),
        findings=[*map(t, answer.findings)],
        results=answer.results,
        notes=[*map(t, [*answer.warnings, *answer.notes])],
        stand_ins=[*map(t, answer.stand_ins)],
        inputs=answer.inputs,
        more=sorted(f.name for f in answer.folder.glob("tables/*") if f.name not in shown),
    )


def render(title: str, origin: Any, blocks: list[Block], **content: Any) -> bytes:
    """A figure's block holds its specification and the address of its image."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader([_HERE, _STATIC.with_name("templates")]),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    script = ""
    if any(block.kind == "figure" for block in blocks):
        script = f"{vega_script()}\n;{(_STATIC / 'site.js').read_text(encoding='utf-8')}"
        # Either could end the element early. Within a string or a pattern, this means the same.
        script = re.sub(r"<(?=/script|!--)", r"\\x3C", script, flags=re.IGNORECASE)
    page = templates.get_template("page.html").render(
        {"t": Words({})} | content,
        title=title,
        origin=origin,
        provenance=provenance_rows(origin),
        blocks=blocks,
        said=_markup.said,
        style=Markup((_STATIC / "site.css").read_text(encoding="utf-8")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page.encode(errors="backslashreplace")


def _chapter(answer: Answer) -> Iterator[Block]:
    """All that the notebook shows and the page has not said yet. Its opening comes last."""
    opening: list[Block] = []
    for cell in answer.cells:
        if cell["cell_type"] == "markdown":
            source = _SHELL.sub("", "".join(cell["source"]))
            source, titles = re.subn(r"\A\s*# .*", "## About this chapter", source)
            block = Block("html", _markup.prose(answer.words.cell(source)))
            if titles and not opening:
                opening.append(block)
            else:
                yield block
        for output in cell.get("outputs", []):
            if not _is_said(output, answer):
                yield from _shown(output, answer.folder, answer.words)
    yield from opening


def _is_said(output: dict[str, Any], answer: Answer) -> bool:
    if markdown := markdown_of(output):
        return markdown in answer.findings or markdown.startswith(
            ("> **Stand-ins in the ", "> **This chapter's main answer needs")
        )
    text = "".join(output.get("data", {}).get("text/plain", ""))
    return text.startswith("- ") and text in "\n".join(f"- {note}" for note in answer.record.notes)


def _shown(output: dict[str, Any], folder: Path, words: Words) -> Iterator[Block]:
    if markdown := markdown_of(output):
        output = output | {"data": output["data"] | {"text/markdown": words(markdown)}}
    png = "".join(output.get("data", {}).get("image/png", "")).strip()
    image = f"data:image/png;base64,{png}"
    for block in _blocks.shown_by(output, folder):
        if block.kind == "figure":
            yield block._replace(content=(words.chart(block.content), image))
        elif block.kind == "table":
            yield block._replace(content=words.table(block.content))
        else:
            yield Block("image", (block.content, image)) if png else block
