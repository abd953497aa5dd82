"""Published values, and the verdict on a computed value beside each."""

import csv
import math
from dataclasses import dataclass
from decimal import Decimal

from koppel._errors import InputError, unknown
from koppel._paths import PUBLISHED
from koppel.report._tables import rounded

VERDICTS = ("agrees", "differs", "erratum", "calibrated", "not computed")
ARITHMETIC = "Checks the report's own arithmetic."


@dataclass(frozen=True)
class Score:
    """What a chapter says of one published value. `computed` is rounded text, or empty."""

    computed: str
    verdict: str
    note: str
    arithmetic: bool = False

    @property
    def full_note(self) -> str:
        return f"{ARITHMETIC} {self.note}".strip() if self.arithmetic else self.note


def studies() -> list[str]:
    """The studies that have published values."""
    return sorted(file.stem for file in PUBLISHED.glob("*.csv"))


def read_published(study: str) -> dict[str, dict[str, str]]:
    """A study's published rows by id, as printed."""
    if study not in studies():
        raise InputError(unknown("study", study, studies()))
    with (PUBLISHED / f"{study}.csv").open(encoding="utf-8", newline="") as file:
        return {row["id"]: row for row in csv.DictReader(file)}


def judge(
    row: dict[str, str], value: float, note: str, verdict: str | None, arithmetic: bool
) -> Score:
    """Compare the unrounded `value` with a published row."""
    if not math.isfinite(value):
        raise ValueError(f"{row['id']}: the computed value is {value}")
    published, tolerance = float(row["value"]), float(row["tolerance"])
    # Binary fractions must not push a value that lies exactly on the limit over it.
    is_near = abs(value - published) <= tolerance + 1e-12 * max(1.0, abs(published))
    if verdict is None:
        verdict = "agrees" if is_near else "differs"
    elif verdict not in ("erratum", "calibrated"):
        raise ValueError(f"{row['id']}: only 'erratum' or 'calibrated' can be set, not {verdict!r}")
    elif not note.strip():
        raise ValueError(f"{row['id']}: the verdict {verdict!r} needs a note")
    elif verdict == "calibrated" and not is_near:
        note = f"{note.rstrip('.')}; outside the tolerance even so"
    return Score(_beside(row, value), verdict, note, arithmetic)


def _beside(row: dict[str, str], value: float) -> str:
    """Round to the printed decimals, or to two figures of the tolerance if that is finer."""
    tolerance = Decimal(row["tolerance"])
    if not tolerance:
        return rounded(value, 6).rstrip("0").rstrip(".")
    printed = len(row["value"].partition(".")[2])
    return rounded(value, max(printed, 1 - tolerance.adjusted()))
