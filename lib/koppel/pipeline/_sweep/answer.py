"""A sweep's one page and one workbook."""

import base64
import json
import sys
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from koppel._files import draft_of, file_digest
from koppel._notes import WARNING, printable
from koppel.pipeline._folders import PROVENANCE
from koppel.pipeline._provenance import provenance
from koppel.pipeline._sweep.cases import Sweep
from koppel.pipeline._sweep.results import Row, result_keys, swept_counts
from koppel.report._answer.content import inputs_of, plain
from koppel.report._answer.names import Name, as_text, name_of
from koppel.report._answer.page import render
from koppel.report._answer.sheets import Sheet, parameter_sheet, provenance_sheet, workbook
from koppel.report._blocks import Block
from koppel.report._markdown import literal
from koppel.report._record import Record, write_json
from koppel.report._tables import Table

if TYPE_CHECKING:
    from koppel.report._figures import Figure

_FILES = ("report.html", "results.xlsx")
_WRITTEN = ".written.json"  # their hashes, which tell them from a user's files of these names
_MOST_ROWS, _MOST_RANGES, _MOST_NOTES = 1000, 3, 30  # on the page


def withdraw(out: Path) -> None:
    """Remove the last page and workbook. One that a user made or edited gets the ending -yours."""
    ours = []
    with suppress(OSError, ValueError, TypeError):
        ours = list(json.loads((out / _WRITTEN).read_bytes()))
    for file in (out / name for name in _FILES):
        if file.is_file() and file_digest(file) in ours:
            file.unlink()
        elif file.exists():
            kept = file
            while kept.exists():
                kept = kept.with_stem(f"{kept.stem}-yours")
            file.rename(kept)


def write(sweep: Sweep, rows: Sequence[Row], figure: "Figure | None", out: Path) -> None:
    notebook, first = sweep.notebook, rows[0].parameters
    swept = list(swept_counts(rows))
    fixed = {name: v for name, v in (notebook.defaults | first).items() if name not in swept}
    inputs = inputs_of(fixed, notebook.parameters)
    names = {key: name_of(key, notebook.name) for key in result_keys(rows)}
    files, notes, stand_ins = _of_cases(rows, out)
    for note in notes:
        if WARNING in note:  # The cases' kernels have no terminal.
            print(f"koppel: {printable(note)}", file=sys.stderr)
    origin = provenance(notebook, {"data": fixed["data"]} if "data" in fixed else {}, files)
    notes = [*sweep.notes, *notes]
    findings = _findings(rows, swept, names)

    def cases(value: Any) -> list[list[Any]]:
        return [
            [
                number,
                *row.labels.values(),
                *(row.parameters[name] for name in swept),
                *(value(n, row.summary[k]) if k in row.summary else "" for k, n in names.items()),
                " ".join(row.error.split()),
            ]
            for number, row in enumerate(rows, 1)
        ]

    header = ["Row", *rows[0].labels, *swept, *map(str, names.values()), "Error"]
    words = [("Finding", plain(text)) for text in findings] + [("Note", note) for note in notes]
    words += [("Stand-in", plain(text)) for text in stand_ins]
    book = workbook(
        [
            Sheet("Results", header, cases(lambda name, value: value * name.scale)),
            Sheet("Findings", ["Kind", notebook.title], words),
            parameter_sheet(inputs),
            Sheet("Names", ["Column", "In results.csv"], [(str(n), k) for k, n in names.items()]),
            provenance_sheet(origin),
        ]
    )
    shown = cases(lambda name, value: name.text(value).replace(",", ""))[:_MOST_ROWS]
    table = Table(header, [[as_text(cell) for cell in row] for row in shown])
    heading = "Cases" if len(rows) <= _MOST_ROWS else f"The first {_MOST_ROWS:,} cases"
    blocks = [Block("html", Markup("<h2>{}</h2>").format(heading))]
    blocks.append(Block("table", Markup(table.html().replace("<table", "<table id=cases", 1))))
    if figure:
        image = f"data:image/svg+xml;base64,{base64.b64encode(figure.svg.encode()).decode()}"
        blocks += [Block("html", Markup("<h2>Charts</h2>")), Block("figure", (figure.spec, image))]
    if len(notes) > _MOST_NOTES:
        notes = [*notes[:_MOST_NOTES], f"results.xlsx has all {len(notes):,} notes."]
    page = render(
        f"A sweep: {notebook.title}",
        origin,
        blocks,
        findings=findings,
        notes=notes,
        stand_ins=stand_ins,
        inputs=inputs,
    )
    for name, content in zip(_FILES, (page, book), strict=True):
        with draft_of(out / name) as draft:
            draft.write_bytes(content)
    write_json(out / _WRITTEN, [file_digest(out / name) for name in _FILES])


def _findings(rows: Sequence[Row], swept: Sequence[str], names: dict[str, Name]) -> list[str]:
    failed = sum(bool(row.error) for row in rows)
    opening = f"**{len(rows):,} case{'s' * (len(rows) > 1)}**"
    opening += f", which differ in {literal(', '.join(swept))}." if swept else "."
    opening += f" **{failed:,} failed.**" * bool(failed)
    ranges = []
    for key, name in names.items():
        values = [row.summary[key] for row in rows if key in row.summary]
        if (least := name.text(min(values))) != (most := name.text(max(values))):
            span = f"{least} to {most} {name.unit}".strip()
            ranges.append(f"- {literal(name.label)}: **{span}**")
    return [opening, "\n".join(ranges[:_MOST_RANGES])] if ranges else [opening]


def _of_cases(rows: Sequence[Row], out: Path) -> tuple[dict[str, str], list[str], list[str]]:
    """The cases' input files, notes and stand-ins. A note names its rows, unless all have it."""
    files, notes, stand_ins = dict[str, str](), defaultdict(list), dict[str, None]()
    done = {n: out / "cases" / row.key for n, row in enumerate(rows, 1) if not row.error}
    for number, folder in done.items():
        record = Record.read(folder)
        files |= json.loads((folder / PROVENANCE).read_bytes())["inputs"]
        stand_ins |= dict.fromkeys(record.stand_ins)
        for note in dict.fromkeys(record.notes):
            notes[note].append(str(number))
    worded = [
        note if len(own) == len(done) else f"Row{'s' * (len(own) > 1)} {', '.join(own)}: {note}"
        for note, own in notes.items()
    ]
    return files, worded, list(stand_ins)
