"""The committed part of `reports/`, gathered from the chapters' result folders."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from koppel.report import _measured_findings as measured
from koppel.report._index import INTRODUCTION, result_index
from koppel.report._record import Record
from koppel.report._scorecard.page import standing_page
from koppel.report._scorecard.rows import require_all, scored_rows
from koppel.report._tables import Table

_OPENING = """\
# {title}

`{make}` writes this page from the chapters. Each heading leads to one, with method and limits.
It also writes `site/index.html`, with interactive charts. [An index](index.md) maps
the reports' tables and figures to ours. [The scorecard](#scorecard) says how much of the reports
reproduces.\
"""


class Entry(NamedTuple):
    """One chapter of the report."""

    name: str
    title: str
    notebook: Path
    run: Path
    part: str = ""

    def link_from(self, folder: Path) -> str:
        return Path(os.path.relpath(self.notebook, folder)).as_posix()


def gather(entries: Sequence[Entry], reports: Path, data: str = "standard") -> bool:
    """Write the findings, figures, tables and scorecard. Returns whether any file changed.

    The measured edition's folder lies within the standard one's, and its scorecard goes there.
    """
    opening = _OPENING.format(title="Findings", make="make")
    if data != "standard":
        opening = _OPENING.format(title=f"Findings, {data} edition", make=f"make DATA={data}")
    links = {entry.name: entry.link_from(reports) for entry in entries}
    records = {entry.name: Record.read(entry.run) for entry in entries}
    require_all(rows := scored_rows(records))
    files = {"index.md": _index(links).encode()}
    kept = measured.kept_findings(reports) if data == "standard" else {}
    page = [opening]
    for entry in entries:
        page += _section(entry, records[entry.name], reports, files, kept.get(entry.name))
    closing, shown = standing_page(records, rows, links, reports, data)
    files["README.md"] = "\n\n".join([*page, *closing]).encode()
    changed = _write(files | shown, reports)
    if data != "standard":
        changed |= _keep_measured(entries, records, reports.parent / measured.FOLDER)
    return changed


def _section(
    entry: Entry,
    record: Record,
    reports: Path,
    files: dict[str, bytes],
    kept: Mapping[str, Any] | None = None,
) -> list[str]:
    """A chapter's paragraphs, after any that were `kept`. What they link to goes into `files`."""
    link = entry.link_from(reports)
    page = [f"## [{entry.title}]({link})", *[f"*{record.duty}*"] * bool(record.findings)]
    if kept and record.needs_measured_data:
        page += [f"*From [the measured edition]({measured.FOLDER}/README.md):*", *kept["findings"]]
        page += [f"![{_one_line(text)}]({path})" for path, text in kept["figures"].items()]
        page.append("*From the standard edition:*")
    page += record.findings
    for name, description in record.featured_figures.items():
        path = f"figures/{entry.name}/{name}.svg"
        files[path] = (entry.run / "figures" / f"{name}.svg").read_bytes()
        page.append(f"![{_one_line(description)}]({path})")
    if record.stand_ins:
        page.append(f"> **Stand-ins.** {' '.join(' '.join(record.stand_ins).split())}")
    tables = {name: f"tables/{entry.name}/{name}.csv" for name in record.shown_tables}
    for name, path in tables.items():
        files[path] = (entry.run / "tables" / f"{name}.csv").read_bytes()
    if tables:
        page.append("Tables: " + ", ".join(f"[{n}]({path})" for n, path in tables.items()))
    return page


def _keep_measured(entries: Sequence[Entry], records: Mapping[str, Record], folder: Path) -> bool:
    chosen = {name: record for name, record in records.items() if record.needs_measured_data}
    if not chosen:
        return False
    files, page = {measured.LIST: measured.listing(chosen)}, [measured.OPENING]
    for entry in (entry for entry in entries if entry.name in chosen):
        page += _section(entry, chosen[entry.name], folder, files)
    return _write(files | {"README.md": "\n\n".join(page).encode() + b"\n"}, folder)


def _index(links: Mapping[str, str]) -> str:
    page = ["# The reports' tables and figures, and ours", INTRODUCTION]
    for report, items in result_index().items():
        rows = []
        for item in items:
            ours = item.chapter and f"[{item.chapter}]({links.get(item.chapter, '')})"
            outputs = ", ".join(f"`{name}`" for name in item.outputs)
            rows.append(
                [item.label, item.shows, f"{ours} {outputs}".strip() or "none", item.remark]
            )
        page += [
            f"## {report}",
            Table(["In the report", "Shows", "Ours", "Remark"], rows).markdown(),
        ]
    return "\n\n".join(page) + "\n"


def _one_line(text: str) -> str:
    return re.sub(r"([\[\]])", r"\\\1", " ".join(text.split()))


def _write(files: Mapping[str, bytes], reports: Path) -> bool:
    wanted = {Path(os.path.normpath(reports / name)): content for name, content in files.items()}
    obsolete = {*reports.glob("figures/*/*.svg"), *reports.glob("tables/*/*.csv")} - set(wanted)
    for file in obsolete:
        file.unlink()
        if not any(file.parent.iterdir()):
            file.parent.rmdir()
    due = [file for file in wanted if not file.is_file() or file.read_bytes() != wanted[file]]
    for file in due:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(wanted[file])
    return bool(due or obsolete)
