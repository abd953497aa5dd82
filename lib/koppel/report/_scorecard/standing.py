"""How the reports stand: the simulated results near their print, the conclusions, the errata."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from koppel.report._record import Conclusion, Erratum, Record
from koppel.report._scorecard.verdicts import HELD_OUT, all_published, is_within, relative_miss
from koppel.report._tables import Table

Rows = Sequence[Mapping[str, Any]]

_METHOD = (
    "Counted are the distinct results of simulations that served no choice of ours. Inputs, worked "
    "examples, a report's arithmetic, fitted values, errata and repeats are left out. A held-out "
    "result comes from a model with an input fitted on other printed values. A result that "
    "rounds to the print, or keeps a printed limit, is within every share."
)
ERRATA = (
    "Each finding is a contradiction among a report's own numbers, beyond rounding, that a misread "
    "digit does not explain. We read scans, and the authors have not been asked."
)
RATIOS = "Each distinct simulated result over its print. The bands mark 10 and 25 %"
_SHARES = (0.05, 0.10, 0.25)
_CARDS = {"standard": "scorecard.csv", "measured": "scorecard-measured.csv"}


class Result(NamedTuple):
    """A distinct simulated result."""

    report: str
    row: dict[str, str]
    computed: float
    held_out: bool

    @property
    def ratio(self) -> float:
        """Computed over published, or one plus the miss over the row's scale."""
        sign = -1 if float(self.row["value"]) < 0 and not self.row["scale"] else 1
        return 1 + sign * relative_miss(self.row, self.computed)


def report_of(study: str) -> str:
    """The report's name. The two halves of the case studies are one."""
    return re.sub(r"-\d+$", "", study).replace("-", " ").capitalize()


def results(rows: Rows) -> list[Result]:
    """From a scorecard's rows as they are written, so that a reader can count them again."""
    published = all_published()
    return [
        Result(report_of(row["study"]), own, float(row["computed"]), HELD_OUT in row["note"])
        for row in rows
        if row.get("kind") == "model" and not row["same_as"]
        if row["verdict"] in ("agrees", "roughly", "differs")
        if (own := published.get(row["study"], {}).get(row["id"]))
    ]


def editions(rows: Rows, reports: Path, data: str) -> dict[str, list[Result]]:
    """This edition's results, then the other's if its scorecard lies in the standard `reports`."""
    found = {data: results(rows)}
    for edition, name in _CARDS.items():
        if edition != data and (reports / name).is_file():
            with (reports / name).open(encoding="utf-8", newline="") as file:
                if other := results(list(csv.DictReader(file))):
                    found[edition] = other
    return found


def headline(by_edition: Mapping[str, Sequence[Result]]) -> str:
    """The one number, for each edition, as Markdown."""
    said = []
    for edition, own in by_edition.items():
        if not own:
            continue
        _, near, rough = _within(own)
        text = (
            f"In the {edition} edition, **{near} % of {len(own):,} distinct simulated results lie "
            f"within 10 % of the print**, and {rough} % within 25 %."
        )
        if 0 < len(free := [one for one in own if not one.held_out]) < len(own):
            text += (
                f" Of the {len(free):,} that rest on no fit, {_within(free)[1]} % are within 10 %."
            )
        said.append(text)
    return "\n\n".join(said) or "No simulated result is scored."


def method(rows: Rows) -> str:
    """What the shares count, and what they cannot."""
    left = [r for r in rows if r["kind"] == "model" and not r["same_as"] and not r["computed"]]
    more = f" Another {len(left):,} are not computed in this edition, and their notes say why."
    if len(left) == 1:
        more = " Another one is not computed in this edition, and its note says why."
    return _METHOD + more * bool(left)


def shares(own: Sequence[Result]) -> Table:
    """By report, with the held-out results apart."""
    groups = {name: [r for r in own if r.report == name] for name in (r.report for r in own)}
    table = []
    for name, group in (groups | {"All": list(own)}).items():
        parts = {
            "independent": [one for one in group if not one.held_out],
            "held out": [one for one in group if one.held_out],
            "all": group if name == "All" else [],
        }
        table += [[name, k, str(len(part)), *_within(part)] for k, part in parts.items() if part]
    within = [f"Within {100 * share:.0f} %, in %" for share in _SHARES]
    return Table(["Report", "Results", "Number", *within], table)


def _within(own: Sequence[Result]) -> list[str]:
    counts = (sum(is_within(one.row, one.computed, share) for one in own) for share in _SHARES)
    return [f"{100 * count / len(own):.0f}" for count in counts]


def conclusions(records: Mapping[str, Record]) -> dict[str, list[tuple[str, Conclusion]]]:
    """By report, each with its chapter."""
    found: dict[str, list[tuple[str, Conclusion]]] = {}
    for chapter, record in records.items():
        for one in record.conclusions:
            found.setdefault(report_of(record.study.split()[0]), []).append((chapter, one))
    return dict(sorted(found.items()))


def tally(own: Iterable[tuple[str, Conclusion]]) -> str:
    """Such as "4 yes, 1 partly"."""
    answers = [one.reproduces for _, one in own]
    order = ("yes", "partly", "no", "not tested")
    return ", ".join(f"{answers.count(answer)} {answer}" for answer in order if answer in answers)


def errata(records: Mapping[str, Record], rows: Rows) -> dict[str, list[tuple[str, Erratum]]]:
    """By report, each with its chapter. Rows outside any finding are grouped by their note."""
    groups: dict[tuple[str, str, str], tuple[Erratum | None, list[Mapping[str, Any]]]] = {}
    for row in (row for row in rows if row["verdict"] == "erratum"):
        stated = next((e for e in records[row["chapter"]].errata if row["id"] in e.ids), None)
        key = report_of(row["study"]), row["chapter"], stated.title if stated else row["note"]
        groups.setdefault(key, (stated, []))[1].append(row)
    found: dict[str, list[tuple[str, Erratum]]] = {}
    for (report, chapter, note), (stated, own) in groups.items():
        title = "; ".join(dict.fromkeys(f"{row['quantity']} ({row['where']})" for row in own))
        pairs = "; ".join(f"{r['published']} printed, {r['computed']} follows" for r in own)
        finding = stated or Erratum([row["id"] for row in own], title, note, pairs)
        found.setdefault(report, []).append((chapter, finding))
    return found
