"""Writing the site: a front page, the index of results, and a page for each chapter."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from koppel._scratch import scratch_folder
from koppel.report import _blocks, _markup
from koppel.report import _standing as standing
from koppel.report._drawing import vega_script
from koppel.report._gather import Entry
from koppel.report._index import INTRODUCTION, result_index
from koppel.report._measured_findings import kept_findings
from koppel.report._ratios import ratio_figure
from koppel.report._record import Record
from koppel.report._scorecard import counts, scorecard, scored_rows
from koppel.report._scores import KINDS, VERDICTS, sentences

_HERE = Path(__file__).parent
_PARTS = {
    "start": ("Start here", "How your own files are read."),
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


def write_site(entries: Sequence[Entry], folder: Path, data: str = "standard") -> None:
    """Replace `folder` by the site of these chapters.

    It also shows the other edition's shares, if that scorecard lies where `make` puts it.
    """
    reports = folder.parent if data == "standard" else folder.parent.parent
    folder.parent.mkdir(parents=True, exist_ok=True)
    with scratch_folder(folder.parent, ".site-") as scratch:
        draft = Path(scratch, "site")
        shutil.copytree(_HERE / "static", draft / "static")
        for name, text in _files(entries, data, reports).items():
            (draft / name).write_text(text, encoding="utf-8")
        for entry in entries:
            for kind, pattern in (("tables", "*.*"), ("figures", "*.svg")):
                for file in (entry.run / kind).glob(pattern):
                    (draft / entry.name / kind).mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(file, draft / entry.name / kind / file.name)
        if data == "standard":
            for image in (i for kept in kept_findings(reports).values() for i in kept["figures"]):
                (draft / image).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(reports / image, draft / image)
        if folder.exists():
            folder.rename(Path(scratch, "old"))
        draft.rename(folder)


def _files(entries: Sequence[Entry], data: str, reports: Path) -> dict[str, str]:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    names, records = (
        [entry.name for entry in entries],
        {e.name: Record.read(e.run) for e in entries},
    )
    parts: dict[str, Any] = {}
    for entry in entries:
        title, question = _PARTS.get(entry.part, (entry.part.capitalize(), ""))
        parts.setdefault(
            entry.part,
            {"title": title, "question": question, "chapters": [], "has_findings": False},
        )
        parts[entry.part]["chapters"].append(entry)
        parts[entry.part]["has_findings"] |= bool(records[entry.name].findings)
    templates.globals |= {"parts": parts, "edition": data, "names": names, "said": _markup.said}

    kept = kept_findings(reports) if data == "standard" else {}
    templates.globals["kept"] = {
        n: kept[n] for n in names if n in kept and records[n].needs_measured_data
    }

    rows = scored_rows(records)
    editions = standing.editions(rows, reports, data)
    ratios = ratio_figure(editions[data])
    shares = {edition: standing.shares(results) for edition, results in editions.items()}
    templates.globals |= {"tally": standing.tally, "sentences": sentences}
    front = {
        "records": records,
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
    }
    index = {"reports": result_index(), "introduction": INTRODUCTION}
    files = {
        "index.html": templates.get_template("front.html").render(front, page="index"),
        "results-index.html": templates.get_template("results.html").render(
            index, page="results-index"
        ),
        "scorecard.csv": scorecard(rows).csv(),
        "scorecard-counts.csv": counts(rows).csv(),
        "scorecard.svg": ratios.svg,
        **{f"scorecard-shares-{edition}.csv": table.csv() for edition, table in shares.items()},
        "static/vega.js": vega_script(),
        "static/code.css": _markup.code_style(),
    }
    for before, entry, after in zip([None, *entries], entries, [*entries[1:], None], strict=False):
        blocks = _blocks.blocks(entry, names)
        shown = {f"{block.name}.csv" for block in blocks if block.kind in ("table", "scores")}
        more = sorted(f.name for f in (entry.run / "tables").glob("*.*") if f.name not in shown)
        page = {"page": entry.name, "entry": entry, "before": before, "after": after}
        files[f"{entry.name}.html"] = templates.get_template("chapter.html").render(
            page, blocks=blocks, more=more
        )
    return files


def _featured(
    chapters: Sequence[Entry], records: dict[str, Record]
) -> tuple[str, _blocks.Block] | None:
    """A part's first featured figure, with its chapter."""
    for entry in chapters:
        for name in records[entry.name].featured_figures:
            return entry.name, _blocks.figure(entry.run, name)
    return None
