"""Writing the site: a front page, the index of results, and a page for each chapter."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import altair as alt
import jinja2
import pandas as pd
import vl_convert
from markupsafe import Markup

from koppel.report import theme
from koppel.report._figures import Figure
from koppel.report._gather import Entry
from koppel.report._index import INTRODUCTION, result_index
from koppel.report._record import Record
from koppel.report._scorecard import counts, scorecard, scored_rows
from koppel.report._scores import VERDICTS
from koppel.report.site import _blocks, _markup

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
    "tolerance",
    "verdict",
    "needs",
    "note",
    "chapter",
)


def write_site(entries: Sequence[Entry], folder: Path, data: str = "standard") -> None:
    """Replace `folder` by the site of these chapters."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=folder.parent, prefix=".site-") as scratch:
        draft = Path(scratch, "site")
        shutil.copytree(_HERE / "static", draft / "static")
        for name, text in _files(entries, data).items():
            (draft / name).write_text(text, encoding="utf-8")
        for entry in entries:
            for kind, pattern in (("tables", "*.*"), ("figures", "*.svg")):
                for file in (entry.run / kind).glob(pattern):
                    (draft / entry.name / kind).mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(file, draft / entry.name / kind / file.name)
        if folder.exists():
            folder.rename(Path(scratch, "old"))
        draft.rename(folder)


def _files(entries: Sequence[Entry], data: str) -> dict[str, str]:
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

    rows = scored_rows(records)
    agreement = Figure.of(_agreement(rows), "Computed against published values, by verdict")
    front = {
        "records": records,
        "featured": {key: _featured(part["chapters"], records) for key, part in parts.items()},
        "counts": Markup(counts(rows).html()),
        "agreement": agreement.spec,
        "rows": {"columns": _SHOWN, "cells": [[row[key] for key in _SHOWN] for row in rows]},
        "errata": [row for row in rows if row["verdict"] == "erratum"],
        "choices": {
            key: list(dict.fromkeys(row[key] for row in rows)) for key in ("study", "needs")
        }
        | {"verdict": VERDICTS},
    }
    index = {"reports": result_index(), "introduction": INTRODUCTION}
    files = {
        "index.html": templates.get_template("front.html").render(front, page="index"),
        "results-index.html": templates.get_template("results.html").render(
            index, page="results-index"
        ),
        "scorecard.csv": scorecard(rows).csv(),
        "scorecard-counts.csv": counts(rows).csv(),
        "scorecard.svg": agreement.svg,
        "static/vega.js": vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;"),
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


def _agreement(rows: Sequence[dict[str, Any]]) -> Any:
    """Magnitudes on logarithmic axes, so rows that are zero or not computed are left out."""
    shown = ["study", "id", "quantity", "unit", "published", "computed", "verdict"]
    table = pd.DataFrame(
        [row for row in rows if row["computed"] and not row["arithmetic"]], columns=shown
    )
    table = table.assign(
        x=table["published"].astype(float).abs(), y=table["computed"].astype(float).abs()
    )
    table = table.query("x > 0 and y > 0")
    ends = [min([1e-3, *table["x"], *table["y"]]), max([1e3, *table["x"], *table["y"]])]
    scale, axis = (
        alt.Scale(type="log", domain=ends, nice=False),
        alt.Axis(format="~g", grid=False, values=[10.0**n for n in range(-6, 10, 2)]),
    )
    x = alt.X("x:Q", title="Published, in its own unit", scale=scale, axis=axis)
    y = alt.Y("y:Q", title="Computed", scale=scale, axis=axis)
    diagonal = alt.Chart(pd.DataFrame({"x": ends, "y": ends})).mark_line(
        color="#BBBBBB", strokeWidth=1, tooltip=False
    )
    dots = alt.Chart(table).mark_circle(size=30, opacity=0.75)
    colour = theme.colour("verdict:N", VERDICTS[:-1], "Verdict")
    return (diagonal.encode(x, y) + dots.encode(x, y, colour, tooltip=shown)).properties(
        width=420, height=360
    )
