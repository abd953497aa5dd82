"""The part of a `Chapter` that sets computed values beside published ones."""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, Literal

from koppel._errors import unknown
from koppel.report._record import Conclusion, Erratum, Record, Score
from koppel.report._scorecard.verdicts import (
    full_note,
    judge,
    read_published,
    sentences,
    shown_margin,
)
from koppel.report._tables import Table

if TYPE_CHECKING:
    import pandas as pd

PUBLISHED_HEADER = (
    "Where", "Quantity", "Case", "Unit", "Published", "Computed", "Tolerance", "Verdict", "Kind",
    "Note",
)  # fmt: skip
_MOST_NAMED = 4
_COUNTED = {  # a verdict after the number of one row, and of several
    "agrees": ("agrees", "agree"),
    "roughly": ("agrees roughly", "agree roughly"),
    "differs": ("differs", "differ"),
    "erratum": ("is an erratum", "are errata"),
    "not computed": ("is not computed", "are not computed"),
}


class Scoring(ABC):
    def __init__(self, study: str | Iterable[str]) -> None:
        studies = [study] if isinstance(study, str) else list(study)
        self._published = {id: row for one in studies for id, row in read_published(one).items()}
        self._record = Record(" ".join(studies))

    @abstractmethod
    def say(self, markdown: str) -> None: ...

    @abstractmethod
    def _show_table(self, name: str, table: Table) -> None: ...

    @abstractmethod
    def _save_record(self) -> None: ...

    def printed(self) -> pd.DataFrame:
        """The published `value`, `tolerance` and `needs` by id, to check their arithmetic."""
        import pandas as pd

        table = pd.DataFrame.from_dict(self._published, orient="index")
        return table[["value", "tolerance", "needs"]].astype({"value": float, "tolerance": float})

    def score(
        self,
        id: str,
        value: float,
        note: str = "",
        verdict: Literal["erratum", "calibrated"] | None = None,
        *,
        arithmetic: bool = False,
    ) -> None:
        """Set a computed value beside the published one, in the published unit.

        The row's kind, bound and tolerance decide the verdict, unless that is "erratum".
        "calibrated" makes the kind "fitted"; both need a note. `arithmetic` makes it "arithmetic".
        """
        if id not in self._published:
            raise self._unknown(id)
        row = self._published[id]
        self._record.scores[id] = judge(row, float(value), note, verdict, arithmetic)
        self._save_record()

    def score_printed(
        self,
        values: Mapping[str, float],
        note: str = "",
        verdict: Literal["erratum", "calibrated"] | None = None,
        *,
        arithmetic: bool = False,
    ) -> None:
        """Score a computed table by id, passing over the cells that the report does not print.

        A missing value, which a user's own inputs may cause, counts as not computed.
        """
        for id in filter(self._published.__contains__, values):
            if math.isnan(value := float(values[id])):
                score = Score("", "not computed", "these inputs give no such value")
            else:
                score = judge(self._published[id], value, note, verdict, arithmetic)
            self._record.scores[id] = score
        self._save_record()

    def explain(self, ids: str | Iterable[str], cause: str, *, tested: str = "") -> None:
        """Add a `cause` to the notes of those scored rows that are `roughly` or `differs`.

        `ids` may be patterns. `tested` says what a run showed; without it, the note says untested.
        """
        scores = self._record.scores
        why = [cause, f"Tested: {tested}"] if tested else [f"{cause.rstrip('.')} (untested)"]
        for id in dict.fromkeys(id for _, id in self._matches(ids)):
            if id in scores and scores[id].verdict in ("roughly", "differs"):
                scores[id] = replace(scores[id], note=sentences(scores[id].note, *why))
        self._save_record()

    def erratum(
        self, values: Mapping[str, float], title: str, *, arithmetic: str, consequence: str
    ) -> None:
        """Show one contradiction among a report's own numbers, and score the rows it touches.

        `values` has what follows from the report, by id. `arithmetic` gives the report's numbers
        and the calculation, and `consequence` says whether any of its conclusions changes.
        """
        if not (values and title.strip() and arithmetic.strip() and consequence.strip()):
            raise ValueError("an erratum needs values, a title, its arithmetic and its consequence")
        for id, value in values.items():
            self.score(id, value, arithmetic, "erratum")
        others = [one for one in self._record.errata if one.title != title]
        self._record.errata = [*others, Erratum(list(values), title, arithmetic, consequence)]
        self.say(f"**Erratum: {title.rstrip('.')}.** {sentences(arithmetic, consequence)}")
        self._save_record()

    def conclusion(
        self, claim: str, holds: bool | Iterable[bool] | None, evidence: str, *, where: str
    ) -> None:
        """Show one of the report's main conclusions, and whether it reproduces.

        `holds` is a computed condition, or one for each part of the claim: if only some are true,
        it reproduces partly. None says that we cannot test it. `evidence` gives our numbers.
        """
        import numpy as np

        if holds is None:
            reproduces = "not tested"
        else:
            is_many = isinstance(holds, Iterable) and not isinstance(holds, np.ndarray)
            parts = np.ravel(list(holds) if is_many else holds)  # type: ignore[arg-type]
            if parts.dtype != bool or not parts.size:
                raise ValueError(f"conclusion {claim!r}: `holds` must be true or false conditions")
            reproduces = "yes" if parts.all() else "partly" if parts.any() else "no"
        claim, evidence = sentences(claim), sentences(evidence)
        others = [one for one in self._record.conclusions if one.claim != claim]
        self._record.conclusions = [*others, Conclusion(where, claim, reproduces, evidence)]
        self.say(f"*The report ({where}):* {claim} **Reproduces: {reproduces}.** {evidence}")
        self._save_record()

    def not_computed(self, ids: str | Iterable[str], reason: str) -> None:
        """Say why values are not computed. A pattern such as "fino*" spares scored rows."""
        if not reason.strip():
            raise ValueError("not_computed needs a reason")
        scores = self._record.scores
        for pattern, id in self._matches(ids):
            if id == pattern or id not in scores:
                scores[id] = Score("", "not computed", reason)
        self._save_record()

    def deviations(self, patterns: Iterable[str]) -> pd.DataFrame:
        """For each pattern of ids, such as "tab4_*": how far its rounded values lie off."""
        import pandas as pd

        off = {
            id: abs(float(score.computed) - float(self._published[id]["value"]))
            for id, score in self._record.scores.items()
            if score.computed
        }
        rows = {}
        for pattern in patterns:
            own = pd.Series([value for id, value in off.items() if fnmatchcase(id, pattern)])
            if own.empty:
                raise self._unknown(pattern)
            summary = {"Values": len(own), "Mean deviation": own.mean(), "Largest": own.max()}
            rows[pattern.strip("*_")] = summary
        return pd.DataFrame.from_dict(rows, orient="index")

    def published(self, *, agreeing: bool = True, calibrated: bool = True) -> None:
        """Show published against computed for this chapter's rows, then those not computed.

        With `agreeing=False`, the rows that agree are only counted, and with `calibrated=False`
        as well, those that are fitted.
        """
        if not agreeing:
            tally = Counter(score.verdict for score in self._record.scores.values())
            counts = (f"{n} {words[n > 1]}" for one, words in _COUNTED.items() if (n := tally[one]))
            those = "Those that agree" + " or are fitted" * (not calibrated)
            self.say(f"Verdicts: {', '.join(counts)}. {those} are not listed here.")
        computed, left_out = [], dict[str, list[dict[str, str]]]()
        for id, row in self._published.items():
            if (score := self._record.scores.get(id)) is None:
                continue
            if score.verdict == "not computed":
                left_out.setdefault(score.note, []).append(row)
            elif agreeing or (score.verdict != "agrees" and (calibrated or score.kind != "fitted")):
                what = [row["where"], row["quantity"], row["case"], row["unit"]]
                numbers = [row["value"], score.computed, shown_margin(row, score.kind)]
                computed.append([*what, *numbers, score.verdict, score.kind, full_note(row, score)])
        reasons = [[_named(rows), str(len(rows)), why] for why, rows in left_out.items()]
        if codes := _codes_in(case for _, _, case, *_ in computed):
            self.say(f"The report's codes: {codes}.")
        for name, table in (
            ("published", Table(PUBLISHED_HEADER, computed)),
            ("not-computed", Table(["Not computed", "Values", "Reason"], reasons)),
        ):
            if table.rows:
                self._show_table(name, table)

    def _matches(self, patterns: str | Iterable[str]) -> list[tuple[str, str]]:
        found = []
        for pattern in [patterns] if isinstance(patterns, str) else patterns:
            if not (own := [(pattern, id) for id in self._published if fnmatchcase(id, pattern)]):
                raise self._unknown(pattern)
            found += own
        return found

    def _unknown(self, id: str) -> ValueError:
        problem = unknown("published id", id, self._published).partition(" Valid:")[0]
        files = (f"data/raw/published/{study}.csv" for study in self._record.study.split())
        return ValueError(f"{problem} See {' and '.join(files)}")


def _codes_in(cases: Iterable[str]) -> str:
    """What the codes in these names of cases stand for."""
    from koppel.data.parameters import read_table

    text = " ".join(cases)
    return "; ".join(
        f"`{code}` {meaning}"
        for code, meaning in read_table("report/codes")["meaning"].items()
        if re.search(rf"(?<!\w){re.escape(str(code))}(?![\w+])", text)
    )


def _named(rows: list[dict[str, str]]) -> str:
    """A few quantities by name, many by their places in the report."""
    names = dict.fromkeys(f"{row['quantity']} ({row['where']})" for row in rows)
    places = dict.fromkeys(row["where"] for row in rows)
    return "; ".join(names if len(names) <= _MOST_NAMED else places)
