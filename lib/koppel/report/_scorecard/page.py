"""The scorecard's part of `reports/README.md`."""

import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path

from koppel.report._record import Record
from koppel.report._scorecard import standing
from koppel.report._scorecard.rows import counts, scorecard
from koppel.report._scorecard.verdicts import sentences
from koppel.report._tables import Table

_CHART = "figures/scorecard/ratios.svg"


def standing_page(
    records: Mapping[str, Record],
    rows: standing.Rows,
    links: Mapping[str, str],
    reports: Path,
    data: str,
) -> tuple[list[str], dict[str, bytes]]:
    """The paragraphs, and the files that they link to. `links` lead to the chapters."""
    root, card = (
        ("..", "scorecard.csv") if data == "standard" else ("../..", f"../scorecard-{data}.csv")
    )
    editions = standing.editions(rows, reports if data == "standard" else reports.parent, data)
    page = ["## Scorecard", standing.headline(editions), standing.method(rows)]
    files = {card: scorecard(rows).csv().encode()}
    if editions[data]:
        files[_CHART] = _chart(editions[data], reports / _CHART)
        page.append(f"![{standing.RATIOS}]({_CHART})")
    for edition, results in editions.items():
        if results:
            page += [f"The {edition} edition:", standing.shares(results).markdown()]

    if conclusions := standing.conclusions(records):
        page += ["### Do the reports' conclusions reproduce?", f"In the {data} edition."]
    for report, own in conclusions.items():
        lines = [
            [f"{c.claim} ({c.where})", f"[**{c.reproduces}**]({links[chapter]})", c.evidence]
            for chapter, c in own
        ]
        table = Table(["The report concludes", "Reproduces", "We find"], lines)
        page += [f"**{report}:** {standing.tally(own)}.", table.markdown()]

    if errata := standing.errata(records, rows):
        page += ["### Errata", standing.ERRATA]
    for report, findings in errata.items():
        items = (
            f"- [{sentences(e.title)}]({links[chapter]}) {sentences(e.arithmetic, e.consequence)}"
            for chapter, e in findings
        )
        page += [f"**{report}**", "\n".join(items)]

    page += [
        "### All published values",
        f"Each of the {len(rows):,} [published values]({root}/data/raw/published/README.md) has a "
        f"row in [{Path(card).name}]({card}). Here they are by [kind and verdict]"
        f"({root}/docs/scorecard.md), without the {sum(bool(row['same_as']) for row in rows):,} "
        "that repeat another.",
        counts(rows).markdown() + "\n",
    ]
    return page, files


def _chart(results: Sequence[standing.Result], last: Path) -> bytes:
    """Drawing takes seconds, so the last one is kept while its data and code are the same."""
    code = b"".join((Path(__file__).parent / f).read_bytes() for f in ("ratios.py", "../theme.py"))
    dots = [
        (one.report, one.held_out, one.row, one.computed, f"{one.ratio:.6f}") for one in results
    ]
    mark = f"<!-- {hashlib.sha256(repr(dots).encode() + code).hexdigest()} -->\n".encode()
    if last.is_file() and (kept := last.read_bytes()).endswith(mark):
        return kept
    from koppel.report._scorecard.ratios import ratio_figure

    return ratio_figure(results).svg.encode() + mark
