"""What a run found, read from its result folder."""

import html
import json
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from koppel._notes import WARNING
from koppel._parameter_cell import Parameter
from koppel.report._answer.german import Words
from koppel.report._answer.names import Name, as_text, name_of
from koppel.report._markup import said
from koppel.report._record import Record


class Result(NamedTuple):
    key: str
    name: Name
    value: float


class Input(NamedTuple):
    name: str
    value: Any
    unit: str
    meaning: str
    is_changed: bool

    @property
    def text(self) -> str:
        return as_text(self.value)


class Answer:
    """A result folder as it is when this object is made. `origin` is its provenance."""

    def __init__(
        self,
        folder: Path,
        title: str,
        origin: Mapping[str, Any],
        declared: Mapping[str, Parameter],
        warnings: Sequence[str],
        is_shipped: bool,
    ) -> None:
        self.folder, self.title, self.origin, self.warnings = folder, title, origin, warnings
        self.inputs = inputs_of(origin["parameters"], declared)
        self.record = Record.read(folder)
        # A user's own notebook may serve neither duty.
        self.duty = self.record.duty if is_shipped or self.record.advises else ""
        executed = folder / "notebook.ipynb"
        self.cells = json.loads(executed.read_bytes())["cells"] if executed.exists() else []
        summary = json.loads((folder / "summary.json").read_bytes())
        self.results = [Result(k, name_of(k, origin["chapter"]), v) for k, v in summary.items()]
        if self.record.small_units:
            self.results = [one._replace(name=one.name.smaller()) for one in self.results]
        self.words = Words(self.record.german)
        summing = [cell for cell in self.cells if ".summary(" in "".join(cell["source"])]
        sayings: list[str] = next(filter(None, map(_sayings, [*summing, *self.cells])), [])
        self.findings = self.record.findings or sayings
        """Markdown. A chapter with no finding answers by what it says beside its summary."""

    @property
    def notes(self) -> list[str]:
        """All but those that are among the warnings."""
        return [note for note in dict.fromkeys(self.record.notes) if not self._is_warned(note)]

    @property
    def captions(self) -> dict[str, str]:
        """By table, the line in bold that is said just before it. It may hold the unit."""
        found = {}
        for cell in self.cells:
            for before, output in pairwise(cell.get("outputs", [])):
                name = output.get("metadata", {}).get("koppel", {}).get("table")
                if name and re.fullmatch(r"\*\*[^*]+\*\*", markdown_of(before)):
                    found[name] = plain(markdown_of(before))
        return found

    def _is_warned(self, note: str) -> bool:
        file, mark, text = note.partition(WARNING)
        return bool(mark) and any(text in one and file.strip(": ") in one for one in self.warnings)

    @property
    def stand_ins(self) -> list[str]:
        """Markdown."""
        lacking = self.record.needs_measured_data and self.origin["data"] != "measured"
        advice = "This chapter's main answer needs measured data: run it with `-p data measured`."
        return [advice] * lacking + self.record.stand_ins


def inputs_of(values: Mapping[str, Any], declared: Mapping[str, Parameter]) -> list[Input]:
    return [
        Input(key, value, name_of(key).unit, declared[key].meaning, value != declared[key].default)
        for key, value in values.items()
    ]


def provenance_rows(origin: Mapping[str, Any]) -> list[tuple[str, str]]:
    """What a reader needs to trace a result."""
    rows = [("Chapter", origin["chapter"]), ("Started, UTC", origin["started"])]
    rows += [("Data edition", origin["data"])] * bool(origin["data"])
    if solver := origin.get("solver"):
        gap = "" if solver["gap"] is None else f" of {solver['gap']:.2g}"
        rows.append(("Solver", f"{solver['method']}: {solver['status']}{gap}"))
    rows += [(f"SHA-256 of {name}", sha) for name, sha in origin["inputs"].items()]
    code = origin["code"]
    return [
        *rows,
        ("Koppel", code["version"]),
        ("SHA-256 of the library", code["library_sha256"]),
        ("SHA-256 of the chapter", code["chapter_sha256"]),
        ("SHA-256 of the parameter tables", code["raw_data_sha256"]),
        ("Python", origin["python"]),
        ("Packages", ", ".join(f"{name} {number}" for name, number in origin["packages"].items())),
    ]


def plain(markdown: str) -> str:
    """Markdown as the text that it shows, with a line for each paragraph, item or row."""
    text = " ".join(str(said(markdown)).split())
    text = re.sub(r"</(p|li|tr|h\d)>", "\n", text.replace("<li>", "- "))
    lines = html.unescape(re.sub(r"<[^>]*>", "", text)).split("\n")
    return "\n".join(line.strip() for line in lines if line.strip())


def markdown_of(output: Mapping[str, Any]) -> str:
    return "".join(output.get("data", {}).get("text/markdown", ""))


def _sayings(cell: Mapping[str, Any]) -> list[str]:
    texts = map(markdown_of, cell.get("outputs", []))
    return [text for text in texts if text and not text.startswith(">")]
