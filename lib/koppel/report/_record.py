"""What a chapter hands to the pipeline beside its tables and figures."""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

FOLDER_VARIABLE = "KOPPEL_RUN_FOLDER"
"""The environment variable by which the pipeline tells a kernel where to save."""

BRIEF_VARIABLE = "KOPPEL_RUN_BRIEF"
"""If it is not empty, as in a sweep, a run leaves out figures and whatever is only saved."""

TESTED_VARIABLE = "KOPPEL_RUN_TESTED"
"""If it is not empty, the chapter is one of Koppel's own, whose charts the tests validate."""

EVENTS_VARIABLE = "KOPPEL_RUN_EVENTS"
"""It names the file for `tell`, if a process follows the run. That one also draws the figures."""

INTERACTIVE = "application/vnd.vegalite.v5+json"
"""The newest type of chart that JupyterLab draws. It reads version 6 specifications too."""
LIVE_ONLY = (INTERACTIVE, "application/vnd.jupyter.widget-view+json")
"""The forms of an output that committed notebooks leave out."""


@dataclass(frozen=True)
class Score:
    """What a chapter says of one published value. `computed` is rounded text, or empty."""

    computed: str
    verdict: str
    note: str
    arithmetic: bool = False
    kind: str = ""
    """Empty if the value is not computed."""


@dataclass(frozen=True)
class Conclusion:
    """One of a report's main conclusions, and what our computation says of it."""

    where: str
    claim: str
    reproduces: str
    evidence: str


@dataclass(frozen=True)
class Erratum:
    """One contradiction in a report, with the printed values that it touches."""

    ids: list[str]
    title: str
    arithmetic: str
    consequence: str


@dataclass
class Record:
    """The content of a run's `report.json`."""

    study: str = ""  # or several, with spaces between
    findings: list[str] = field(default_factory=list)
    stand_ins: list[str] = field(default_factory=list)
    shown_tables: list[str] = field(default_factory=list)
    featured_figures: dict[str, str] = field(default_factory=dict)  # name to description
    scores: dict[str, Score] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)  # path to SHA-256
    solver: dict[str, Any] | None = None
    conclusions: list[Conclusion] = field(default_factory=list)
    errata: list[Erratum] = field(default_factory=list)
    needs_measured_data: bool = False
    notes: list[str] = field(default_factory=list)
    text_columns: dict[str, list[int]] = field(default_factory=dict)  # of each table, in order
    advises: bool = False
    used: dict[str, float] = field(default_factory=dict)
    small_units: bool = False
    german: dict[str, str] = field(default_factory=dict)  # for the page and the workbook

    @property
    def duty(self) -> str:
        """Which of Koppel's two duties the findings serve."""
        if self.advises:
            return "Advice for today, on our own assumptions."
        return "Reproduces a report, or varies it, with that report's assumptions."

    def write(self, folder: Path) -> None:
        write_json(folder / "report.json", asdict(self))

    @classmethod
    def read(cls, folder: Path) -> "Record":
        fields = json.loads((folder / "report.json").read_bytes())
        scores = {key: Score(**score) for key, score in fields.pop("scores").items()}
        conclusions = [Conclusion(**one) for one in fields.pop("conclusions", [])]
        errata = [Erratum(**one) for one in fields.pop("errata", [])]
        return cls(**fields, scores=scores, conclusions=conclusions, errata=errata)


def tell(kind: str, text: str) -> None:
    """Hand an event to the process that follows the run, as a line of JSON."""
    with Path(os.environ[EVENTS_VARIABLE]).open("a", encoding="ascii") as file:
        file.write(f"{json.dumps([kind, text])}\n")


def write_json(path: Path, content: Any) -> None:
    text = json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False)
    path.write_bytes(f"{text}\n".encode(errors="backslashreplace"))
