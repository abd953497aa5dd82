"""Published values, and the verdict on a computed value beside each."""

import csv
import math
import re
from decimal import Decimal
from pathlib import Path

from koppel._errors import InputError, check_known, unknown
from koppel._paths import PUBLISHED, SHIPPED
from koppel.report._record import Score
from koppel.report._tables import rounded

VERDICTS = ("agrees", "roughly", "differs", "erratum", "not computed")
KINDS = ("model", "fitted", "example", "arithmetic", "input")
BOUNDS = ("at most", "at least")
AGREES, ROUGHLY = 0.10, 0.25
HELD_OUT = "Held out, not independent"
_SIMULATED = ("model", "fitted")
_NEEDED = ("id", "value", "tolerance", "needs")
_CLASSIFYING = ("kind", "bound", "same_as", "held_out", "scale")


def studies() -> list[str]:
    """The studies that have published values."""
    return sorted(file.stem for file in PUBLISHED.glob("*.csv"))


def read_published(study: str) -> dict[str, dict[str, str]]:
    """A study's published rows by id, as printed.

    Columns that an older working copy lacks come from the packaged table. A row without a kind is
    an example if it needs only a formula, and else a model's result.
    """
    check_known("study", study, studies())
    rows = _rows(file := PUBLISHED / f"{study}.csv")
    packaged = SHIPPED / "data" / "raw" / "published" / file.name
    is_older = any("kind" not in row for row in rows.values()) and packaged.is_file()
    newer = _rows(packaged) if is_older else {}
    for id, row in rows.items():
        for column in _CLASSIFYING:
            row[column] = row.get(column, newer.get(id, {}).get(column)) or ""
        row["kind"] = row["kind"] or ("example" if row["needs"] == "formula" else "model")
        for column, valid in (("kind", KINDS), ("bound", BOUNDS)):
            if row[column] and row[column] not in valid:
                raise InputError(f"{file}, {id}: {unknown(column, row[column], valid)}")
        for column in ("value", "tolerance"):
            if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", row[column]):
                raise InputError(f"{file}, {id}: the {column} {row[column]!r} is no number")
        if row["scale"] and not re.fullmatch(r"(?=.*[1-9])\d+(\.\d+)?", row["scale"]):
            raise InputError(f"{file}, {id}: the scale {row['scale']!r} is no positive number")
    return rows


def all_published() -> dict[str, dict[str, dict[str, str]]]:
    """The same for every study."""
    return {study: read_published(study) for study in studies()}


def _rows(file: Path) -> dict[str, dict[str, str]]:
    with file.open(encoding="utf-8-sig", newline="") as text:
        reader = csv.DictReader(text)
        if missing := [name for name in _NEEDED if name not in (reader.fieldnames or ())]:
            raise InputError(f"{file}: its first line, split at commas, lacks {', '.join(missing)}")
        rows = [
            {name: (row[name] or "").strip() for name in reader.fieldnames or ()} for row in reader
        ]
    return {row["id"]: row for row in rows if row["id"]}


def judge(
    row: dict[str, str], value: float, note: str, verdict: str | None, arithmetic: bool
) -> Score:
    """Compare the unrounded `value` with a published row."""
    if not math.isfinite(value):
        raise ValueError(f"{row['id']}: the computed value is {value}")
    if verdict not in (None, "erratum", "calibrated"):
        raise ValueError(f"{row['id']}: only 'erratum' or 'calibrated' can be set, not {verdict!r}")
    if verdict and not note.strip():
        raise ValueError(f"{row['id']}: the verdict {verdict!r} needs a note")
    kind = "fitted" if verdict == "calibrated" else "arithmetic" if arithmetic else row["kind"]
    if verdict == "erratum":
        decided = "erratum"
    elif _distance(row, value) <= margin(row, kind):
        decided = "agrees"
    else:
        decided = "roughly" if kind in _SIMULATED and is_within(row, value, ROUGHLY) else "differs"
    return Score(_beside(row, value), decided, note, arithmetic, kind)


def is_within(row: dict[str, str], value: float, share: float) -> bool:
    """Whether a value lies within this share of the print or its scale, or rounds to the print."""
    return _distance(row, value) <= max(share * _scale(row), _rounding(row))


def relative_miss(row: dict[str, str], value: float) -> float:
    """The miss over the print or its scale; infinite if it misses a zero that has no scale."""
    miss = _miss(row, value)
    return miss / _scale(row) if _scale(row) else miss and math.copysign(math.inf, miss)


def margin(row: dict[str, str], kind: str) -> float:
    """The largest difference from the print that counts as agreement."""
    listed = float(row["tolerance"])
    if kind not in _SIMULATED:
        return listed
    return min(listed, max(AGREES * _scale(row), _rounding(row)))


def shown_margin(row: dict[str, str], kind: str) -> str:
    own = margin(row, kind)
    return row["tolerance"] if own == float(row["tolerance"]) else f"{float(f'{own:.3g}'):.10g}"


def full_note(row: dict[str, str], score: Score) -> str:
    """The chapter's note, with what the reader must know to weigh the verdict."""
    parts = [score.note]
    if score.kind == "arithmetic":
        parts.insert(0, "Checks the report's own arithmetic")
    if score.kind == "model" and score.verdict == "differs" and not names_a_test(score.note):
        parts.append("The cause is untested")
    if score.kind and row["bound"]:
        parts.append(f"The print is a limit: {row['bound']}")
    if score.kind == "model" and row["held_out"]:
        parts.append(f"{HELD_OUT}: {row['held_out']}")
    if score.kind in _SIMULATED and row["scale"]:
        parts.append(f"Judged on a scale of {row['scale']} {row['unit']}")
    return sentences(*parts) if len(parts) > 1 else score.note


def names_a_test(note: str) -> bool:
    """Whether a note says how its explanation was tested, or that it was not."""
    return bool(re.search(r"Tested: \S|\b[Uu]ntested\b", note))


def sentences(*parts: str) -> str:
    return " ".join(f"{p[0].upper()}{p[1:].rstrip('.')}." for p in map(str.strip, parts) if p)


def _scale(row: dict[str, str]) -> float:
    """What a percentage is taken of."""
    return float(row["scale"] or abs(float(row["value"])))


def _decimals(row: dict[str, str]) -> int:
    return len(row["value"].partition(".")[2])


def _rounding(row: dict[str, str]) -> float:
    return 0.5 * 10.0 ** min(0, int(Decimal(row["value"]).as_tuple().exponent))


def _miss(row: dict[str, str], value: float) -> float:
    """Computed less published; nothing on the right side of a bound."""
    miss = value - float(row["value"])
    return {"at most": max(miss, 0), "at least": min(miss, 0), "": miss}[row["bound"]]


def _distance(row: dict[str, str], value: float) -> float:
    # Binary fractions must not push a value that lies exactly on a limit over it.
    return abs(_miss(row, value)) - 1e-12 * max(1.0, abs(float(row["value"])))


def _beside(row: dict[str, str], value: float) -> str:
    """Round to the printed decimals, or to two figures of the margin if that is finer."""
    finest = Decimal(shown_margin(row, row["kind"]))
    if not finest:
        return rounded(value, 6).rstrip("0").rstrip(".")
    return rounded(value, max(_decimals(row), 1 - finest.adjusted()))
