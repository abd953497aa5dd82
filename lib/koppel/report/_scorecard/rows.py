"""The scorecard: one row for every published value, from the chapters that claim them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from koppel._errors import InputError
from koppel.report._record import Record, Score
from koppel.report._scorecard.verdicts import (
    KINDS,
    VERDICTS,
    all_published,
    full_note,
    judge,
    shown_margin,
)
from koppel.report._tables import Table

_COLUMNS = (
    "study", "id", "needs", "published", "computed", "tolerance", "verdict", "note",
    "kind", "bound", "same_as",
)  # fmt: skip


def scored_rows(records: Mapping[str, Record]) -> list[dict[str, Any]]:
    """Each published row that a chapter claims, with its score and the `chapter`."""
    rows, clashes = [], []
    for study, published in all_published().items():
        scoring = {name: r.scores for name, r in records.items() if study in r.study.split()}
        for id, row in published.items():
            if chapters := [name for name, scores in scoring.items() if id in scores]:
                first, *others = chapters
                clashes += [f"{study}/{id} ({first} and {other})" for other in others]
                rows.append(_scored(row, scoring[first][id]) | {"study": study, "chapter": first})
    if clashes:
        raise InputError(f"two chapters claim these published values: {', '.join(clashes)}")
    return rows


def _scored(row: dict[str, str], score: Score) -> dict[str, Any]:
    if score.computed and not score.kind:  # from a result folder written before rows had kinds
        verdict = score.verdict if score.verdict in ("erratum", "calibrated") else None
        score = judge(row, float(score.computed), score.note, verdict, score.arithmetic)
    kind = score.kind or row["kind"]
    own = {"published": row["value"], "kind": kind, "margin": shown_margin(row, kind)}
    return row | asdict(score) | own | {"note": full_note(row, score)}


def counts(rows: Sequence[Mapping[str, Any]]) -> Table:
    """By study, kind and verdict, without the rows that repeat another."""
    tally = Counter((r["study"], r["kind"], r["verdict"]) for r in rows if not r["same_as"])
    table = []
    for study in dict.fromkeys(row["study"] for row in rows):
        for kind in KINDS:
            if any(by_verdict := [tally[study, kind, verdict] for verdict in VERDICTS]):
                table.append([study, kind, *map(str, [*by_verdict, sum(by_verdict)])])
    return Table(["Study", "Rows", *VERDICTS, "all"], table)


def scorecard(rows: Sequence[Mapping[str, Any]]) -> Table:
    """The rows as `scorecard.csv` has them."""
    return Table(_COLUMNS, [[row[column] for column in _COLUMNS] for row in rows])


def require_all(rows: Sequence[Mapping[str, Any]]) -> None:
    claimed = {(row["study"], row["id"]) for row in rows}
    every = [(study, id) for study, published in all_published().items() for id in published]
    if unclaimed := [f"{study}/{id}" for study, id in every if (study, id) not in claimed]:
        raise InputError(
            f"no chapter scores {len(unclaimed)} of the published values or says why not: "
            + ", ".join(unclaimed)
        )
