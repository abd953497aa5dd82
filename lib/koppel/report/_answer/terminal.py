"""A run's answer for a person at a terminal, and for scripts."""

import json
import shutil
import sys
import textwrap
from pathlib import Path

from koppel._notes import printable
from koppel.report._answer.content import Answer, plain
from koppel.report._answer.names import name_of

_WIDEST = 100


def show(answer: Answer, out: Path) -> None:
    """Where a script reads, it gets each key with its value, and the words go to stderr."""
    is_read_by_script = not sys.stdout.isatty()
    stream = sys.stderr if is_read_by_script else sys.stdout
    text = f"{words(answer)}\n\nTo read or hand on: {out / 'report.html'}, results.xlsx"
    text = "\n".join(map(printable, text.split("\n")))
    print(text, file=stream, flush=True)
    if is_read_by_script:
        width = max((len(result.key) for result in answer.results), default=0)
        for key, _, value in answer.results:
            print(f"{key:<{width}}  {value:{'d' if type(value) is int else 'z.6g'}}")
    print(f"Results are in {out}")


def words(answer: Answer) -> str:
    rows = [(name.label, name.text(value), name.unit) for _, name, value in answer.results]
    left, middle = (max((len(row[n]) for row in rows), default=0) for n in (0, 1))
    table = [f"  {label:<{left}}  {text:>{middle}} {unit}".rstrip() for label, text, unit in rows]
    parts = [
        f"{answer.title}\n{answer.duty}".strip(),
        *(_wrapped(plain(finding)) for finding in answer.findings),
    ]
    parts.append("\n".join(table))
    for heading, items in (("Notes", answer.notes), ("Stand-ins", map(plain, answer.stand_ins))):
        if lines := [_wrapped(item, "- ") for item in items]:
            parts.append("\n".join([heading, *lines]))
    return "\n\n".join(filter(None, parts))


def as_json(answer: Answer, out: Path) -> str:
    names = {key: name_of(key, answer.origin["chapter"]) for key, _, _ in answer.results}
    content = {
        "chapter": answer.origin["chapter"],
        "folder": str(out),
        "duty": answer.duty,
        "findings": [plain(finding) for finding in answer.findings],
        "summary": {result.key: result.value for result in answer.results},
        "labels": {result.key: result.name.label for result in answer.results},
        "units": {key: name.unit if name.scale == 1 else "1" for key, name in names.items()},
        "warnings": list(answer.warnings),
        "notes": answer.notes,
        "stand_ins": [plain(text) for text in answer.stand_ins],
        "parameters": answer.origin["parameters"],
    }
    return json.dumps(content, indent=1)


def _wrapped(text: str, bullet: str = "") -> str:
    """A log keeps its lines whole, so that a search finds them."""
    if not sys.stderr.isatty():
        return bullet + text
    wrapper = textwrap.TextWrapper(
        min(shutil.get_terminal_size().columns, _WIDEST),
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(map(wrapper.fill, text.splitlines()))
