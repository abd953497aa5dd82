"""The scorecard: one row for every published value, from the chapters that claim them."""

from collections import Counter
from collections.abc import Mapping

from koppel._errors import InputError
from koppel.report._record import Record
from koppel.report._scores import VERDICTS, Score, read_published, studies
from koppel.report._tables import Table

_COLUMNS = ("study", "id", "needs", "published", "computed", "tolerance", "verdict", "note")


def scorecard(records: Mapping[str, Record]) -> tuple[Table, Table]:
    """All rows, and their counts by verdict with checks of a report's arithmetic apart."""
    scores = _claims(records)
    rows, counts, unclaimed = [], [], []
    for study in studies():
        tally = Counter[tuple[bool, str]]()
        for id, row in read_published(study).items():
            if (score := scores.get((study, id))) is None:
                unclaimed.append(f"{study}/{id}")
                continue
            numbers = [row["value"], score.computed, row["tolerance"]]
            rows.append([study, id, row["needs"], *numbers, score.verdict, score.full_note])
            tally[score.arithmetic, score.verdict] += 1
        for arithmetic, kind in ((False, "model results"), (True, "the report's arithmetic")):
            by_verdict = [tally[arithmetic, verdict] for verdict in VERDICTS]
            counts.append([study, kind, *map(str, [*by_verdict, sum(by_verdict)])])
    if unclaimed:
        raise InputError(
            f"no chapter scores these {len(unclaimed)} published values or says why not: "
            + ", ".join(unclaimed)
        )
    return Table(_COLUMNS, rows), Table(["Study", "Rows", *VERDICTS, "all"], counts)


def _claims(records: Mapping[str, Record]) -> dict[tuple[str, str], Score]:
    scores, owners, clashes = {}, dict[tuple[str, str], str](), []
    for chapter, record in records.items():
        for study in record.study.split():
            for id in filter(read_published(study).__contains__, record.scores):
                scores[study, id] = record.scores[id]
                if (owner := owners.setdefault((study, id), chapter)) != chapter:
                    clashes.append(f"{study}/{id} ({owner} and {chapter})")
    if clashes:
        raise InputError(f"two chapters claim these published values: {', '.join(clashes)}")
    return scores
