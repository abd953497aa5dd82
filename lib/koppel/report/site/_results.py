"""The pages that come from the runs: the front page, findings, scorecard and chapters."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from koppel.report import _blocks
from koppel.report._gather import Entry
from koppel.report._index import INTRODUCTION, result_index
from koppel.report._markup import said
from koppel.report._measured_findings import kept_findings
from koppel.report._record import Record
from koppel.report._scorecard import standing
from koppel.report._scorecard.ratios import ratio_figure
from koppel.report._scorecard.rows import counts, scorecard, scored_rows
from koppel.report._scorecard.verdicts import KINDS, VERDICTS, sentences
from koppel.report.site._lessons import headline_of, lessons
from koppel.report.site._links import FINDINGS, SCORECARD, Links
from koppel.report.site._manual import readme_section
from koppel.report.site._page import Page

_PARTS = {
    "start": ("Start here", "The library in a few lines, and how your own files are read."),
    "stock": (
        "Building stock",
        "How much wind and solar power can homes use for heat, and at what peak load?",
    ),
    "district": ("District heating", "CHP or power-to-heat: what pays, and what does it emit?"),
    "rural": ("Rural grid", "Reinforce the connection, store, or curtail?"),
    "national": ("National balance", "How much wind and sun balances all sectors?"),
    "cases": ("Case studies", "Single plants and components."),
    "pathways": ("Pathways", "Our own answer to the question that the stock report left open."),
}
_SHOWN = (
    "study",
    "id",
    "where",
    "quantity",
    "case",
    "unit",
    "published",
    "computed",
    "margin",
    "verdict",
    "kind",
    "bound",
    "same_as",
    "needs",
    "note",
    "chapter",
)


def result_pages(
    entries: Sequence[Entry], data: str, reports: Path, templates: jinja2.Environment, links: Links
) -> tuple[list[Page], dict[str, str]]:
    """The pages, and the other files that they offer."""
    records = {entry.name: Record.read(entry.run) for entry in entries}
    parts = _parts(entries, records)
    kept = kept_findings(reports) if data == "standard" else {}
    kept = {n: own for n, own in kept.items() if n in records and records[n].needs_measured_data}
    rows = scored_rows(records)
    editions = standing.editions(rows, reports, data)
    ratios = ratio_figure(editions[data])
    shares = {edition: standing.shares(results) for edition, results in editions.items()}
    headlines = {e.name: headline_of(e, records[e.name], kept.get(e.name), data) for e in entries}
    known = {
        "records": records,
        "parts": parts,
        "kept": kept,
        "lessons": lessons(headlines),
        "meters": headlines.get("meters"),
        "limits": readme_section(links.root, "Limits"),
        "linker": links.seen_from(links.root / "README.md"),
        "featured": {key: _featured(part["chapters"], records) for key, part in parts.items()},
        "counts": Markup(counts(rows).html()),
        "headline": standing.headline(editions).replace(" %", "\N{NO-BREAK SPACE}%"),
        "method": standing.method(rows),
        "ratios": ratios.spec,
        "shares": {edition: Markup(table.html()) for edition, table in shares.items()},
        "conclusions": standing.conclusions(records),
        "errata_rule": standing.ERRATA,
        "rows": {"columns": _SHOWN, "cells": [[row[key] for key in _SHOWN] for row in rows]},
        "errata": standing.errata(records, rows),
        "choices": {
            key: list(dict.fromkeys(row[key] for row in rows)) for key in ("study", "needs")
        }
        | {"kind": KINDS, "verdict": VERDICTS},
        "reports": result_index(),
        "introduction": INTRODUCTION,
        "tally": standing.tally,
        "sentences": sentences,
    }
    pages = [
        Page(address, title, "Results", "", templates.get_template(template).render(known))
        for address, title, template in (
            ("index.html", "What we learned", "front.html"),
            (FINDINGS, "All findings", "findings.html"),
            (SCORECARD, "Scorecard", "standing.html"),
            ("results-index.html", "Index of tables and figures", "results.html"),
        )
    ]
    for entry in entries:
        blocks = _blocks.blocks(entry, links.seen_from(entry.notebook))
        if entry.name not in kept:
            blocks = _without_echo(blocks, records[entry.name].findings)
        shown = {f"{block.name}.csv" for block in blocks if block.kind in ("table", "scores")}
        more = sorted(f.name for f in (entry.run / "tables").glob("*.*") if f.name not in shown)
        body = templates.get_template("chapter.html").render(
            known, entry=entry, record=records[entry.name], blocks=blocks, more=more
        )
        part = parts[entry.part]["title"]
        pages.append(Page(f"{entry.name}.html", entry.title, "Chapters", part, body))
    return pages, {
        "scorecard.csv": scorecard(rows).csv(),
        "scorecard-counts.csv": counts(rows).csv(),
        "scorecard.svg": ratios.svg,
        **{f"scorecard-shares-{edition}.csv": table.csv() for edition, table in shares.items()},
    }


def _without_echo(blocks: list[_blocks.Block], findings: Sequence[str]) -> list[_blocks.Block]:
    """The page repeats the first finding below its opening. Before any section, once is enough."""
    for number, block in enumerate(blocks):
        if block.kind == "html" and "<h2" in block.content:
            break
        if findings and block.content == said(findings[0]):
            return blocks[:number] + blocks[number + 1 :]
    return blocks


def _parts(entries: Sequence[Entry], records: dict[str, Record]) -> dict[str, Any]:
    parts: dict[str, Any] = {}
    for entry in entries:
        title, question = _PARTS.get(entry.part, (entry.part.capitalize(), ""))
        parts.setdefault(
            entry.part,
            {"title": title, "question": question, "chapters": [], "has_findings": False},
        )
        parts[entry.part]["chapters"].append(entry)
        parts[entry.part]["has_findings"] |= bool(records[entry.name].findings)
    return parts


def _featured(
    chapters: Sequence[Entry], records: dict[str, Record]
) -> tuple[str, _blocks.Block] | None:
    """A part's first featured figure, with its chapter."""
    for entry in chapters:
        for name in records[entry.name].featured_figures:
            return entry.name, _blocks.figure(entry.run, name)
    return None
