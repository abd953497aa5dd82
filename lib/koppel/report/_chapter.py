"""How a chapter shows its results and hands them on."""

from __future__ import annotations

import hashlib
import math
import os
import re
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from koppel._errors import InputError, unknown
from koppel.data.sources import check_edition
from koppel.report._record import BRIEF_VARIABLE, FOLDER_VARIABLE, Record, write_json
from koppel.report._scores import VERDICTS, Score, judge, read_published
from koppel.report._tables import Table

if TYPE_CHECKING:
    import altair as alt
    import pandas as pd


class Chapter:
    """Shows a notebook's results and, under `koppel run` or `make`, saves them in the run's folder.

    Anywhere else (JupyterLab, plain papermill, nbval) it shows the same and saves nothing.
    `data` is the data edition; `study` names the tables of published values that it scores.
    """

    def __init__(
        self, data: str = "standard", *, study: str | Iterable[str] = "building-stock"
    ) -> None:
        check_edition(data)
        self.data = data
        studies = [study] if isinstance(study, str) else list(study)
        self._published = {id: row for one in studies for id, row in read_published(one).items()}
        self._record = Record(" ".join(studies))
        self._summary: dict[str, float] = {}
        folder = os.environ.get(FOLDER_VARIABLE)
        self._folder = Path(folder) if folder else None
        self._is_brief = bool(os.environ.get(BRIEF_VARIABLE))
        self._save_record()

    def say(self, markdown: str) -> None:
        """Show prose with computed numbers in it."""
        _display({"text/markdown": markdown, "text/plain": markdown})

    def finding(self, markdown: str) -> None:
        """Show a main result, which also goes into the gathered report."""
        self.say(markdown)
        self._record.findings.append(markdown)
        self._save_record()

    def stand_ins(self, markdown: str) -> None:
        """Say which series of this edition stand in for those that the report used."""
        self.say(f"> **Stand-ins in the {self.data} edition.** " + markdown.replace("\n", "\n> "))
        self._record.stand_ins.append(markdown)
        self._save_record()

    def notes(self, sentences: Iterable[str]) -> None:
        """List what was done to a user's files, if anything. The sentences stay plain text."""
        if lines := [f"- {sentence}" for sentence in dict.fromkeys(sentences)]:
            _display({"text/plain": "\n".join(lines)})

    def table(
        self,
        name: str,
        frame: pd.DataFrame | pd.Series,
        digits: int | Mapping[Any, int] = 1,
        *,
        show: bool = True,
    ) -> None:
        """Show a table in full and save it as `tables/<name>.csv`, both rounded alike.

        `digits` gives the decimals of all columns, or by column (one, where it names none).
        With `show=False` the table is only saved, and stays out of the gathered report.
        """
        if self._is_brief and not show:
            return
        table = Table.of(frame, digits)
        self._save("tables", name, "csv", table.csv())
        if show:
            _display({"text/html": table.html(), "text/plain": table.text()})
            self._record.shown_tables.append(name)
            self._save_record()

    def workbook(self, name: str, tables: Mapping[str, pd.DataFrame]) -> None:
        """Save tables, unrounded, as the sheets of `tables/<name>.xlsx`."""
        from koppel.report.workbook import workbook_bytes

        if not self._is_brief:
            self._save("tables", name, "xlsx", workbook_bytes(tables))

    def figure(
        self, name: str, chart: alt.TopLevelMixin, *, alt: str, featured: bool = False
    ) -> None:
        """Show a chart and save it as `figures/<name>.svg`.

        `alt` says what it shows. A `featured` figure also goes into the gathered report.
        """
        if self._is_brief:
            return
        from koppel.report._figures import Figure

        figure = Figure.of(chart, alt)
        self._save("figures", name, "svg", figure.svg)
        _display(*figure.bundle())
        if featured:
            self._record.featured_figures[name] = alt
            self._save_record()

    def summary(self, **values: float) -> None:
        """Add finite numbers to `summary.json`, with their units in their names."""
        for name, value in values.items():
            if not math.isfinite(value):
                raise ValueError(f"summary: {name} is {value}")
            self._summary[name] = int(value) if isinstance(value, Integral) else float(value)
        self._save_record()

    def input_file(self, path: str | os.PathLike[str]) -> Path:
        """Enter a file that the chapter reads in the run's provenance, and return its path."""
        file = Path(path).expanduser()
        try:
            self._record.inputs[os.fspath(path)] = file_digest(file)
        except OSError as error:
            raise InputError(f"{os.fspath(path)}: {error.strerror}") from None
        self._save_record()
        return file

    def solved(self, method: str, gap: float | None) -> None:
        """Enter in the provenance how the results were optimised, and the largest proven `gap`.

        None says that they are feasible, with no proof of how close to the optimum.
        """
        status = "feasible" if gap is None else "within gap"
        self._record.solver = {"method": method, "status": status, "gap": gap}
        self._save_record()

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

        The tolerance decides between "agrees" and "differs"; any other `verdict` needs a note.
        `arithmetic` marks a row that only checks the report's own sums.
        """
        self._record.scores[id] = judge(self._row(id), float(value), note, verdict, arithmetic)
        self._save_record()

    def score_printed(
        self,
        values: Mapping[str, float],
        note: str = "",
        verdict: Literal["erratum", "calibrated"] | None = None,
        *,
        arithmetic: bool = False,
    ) -> None:
        """Score a computed table by id, passing over the cells that the report does not print."""
        for id in filter(self._published.__contains__, values):
            self._record.scores[id] = judge(
                self._published[id], float(values[id]), note, verdict, arithmetic
            )
        self._save_record()

    def not_computed(self, ids: str | Iterable[str], reason: str) -> None:
        """Say why values are not computed. A pattern such as "fino*" spares scored rows."""
        if not reason.strip():
            raise ValueError("not_computed needs a reason")
        scores = self._record.scores
        for pattern in [ids] if isinstance(ids, str) else ids:
            matches = [id for id in self._published if fnmatchcase(id, pattern)]
            if not matches:
                raise self._unknown(pattern)
            for id in matches:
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
        as well, those that are calibrated.
        """
        verdicts = [score.verdict for score in self._record.scores.values()]
        unlisted = [] if agreeing else ["agrees"] if calibrated else ["agrees", "calibrated"]
        if unlisted:
            counts = (f"{verdicts.count(one)} {one}" for one in VERDICTS if one in verdicts)
            those = "Those that agree" + " or are calibrated" * (not calibrated)
            self.say(f"Verdicts: {', '.join(counts)}. {those} are not listed here.")
        computed, left_out = [], dict[str, list[str]]()
        for id, row in self._published.items():
            if (score := self._record.scores.get(id)) is None:
                continue
            if score.verdict == "not computed":
                left_out.setdefault(score.note, []).append(f"{row['quantity']} ({row['where']})")
            elif score.verdict not in unlisted:
                what = [row["where"], row["quantity"], row["case"], row["unit"]]
                numbers = [row["value"], score.computed, row["tolerance"]]
                computed.append([*what, *numbers, score.verdict, score.full_note])
        reasons = [
            ["; ".join(dict.fromkeys(what)), str(len(what)), why] for why, what in left_out.items()
        ]
        header = ["Where", "Quantity", "Case", "Unit", "Published", "Computed", "Tolerance"]
        for table in (
            Table([*header, "Verdict", "Note"], computed),
            Table(["Not computed", "Values", "Reason"], reasons),
        ):
            if table.rows:
                _display({"text/html": table.html(), "text/plain": table.text()})

    def _row(self, id: str) -> dict[str, str]:
        if id not in self._published:
            raise self._unknown(id)
        return self._published[id]

    def _unknown(self, id: str) -> ValueError:
        problem = unknown("published id", id, self._published).partition(" Valid:")[0]
        files = (f"data/raw/published/{study}.csv" for study in self._record.study.split())
        return ValueError(f"{problem} See {' and '.join(files)}")

    def _save(self, kind: str, name: str, suffix: str, content: str | bytes) -> None:
        if not re.fullmatch(r"\w[\w.-]*", name, re.ASCII):
            raise ValueError(f"{name!r} is no file name: use letters, digits, '-' and '_'")
        if self._folder:
            (self._folder / kind).mkdir(exist_ok=True)
            try:
                with (self._folder / kind / f"{name}.{suffix}").open("xb") as file:
                    file.write(content.encode() if isinstance(content, str) else content)
            except FileExistsError:
                raise ValueError(f"two {kind} are named {name!r}") from None

    def _save_record(self) -> None:
        if self._folder:
            self._record.write(self._folder)
            write_json(self._folder / "summary.json", self._summary)


def file_digest(path: Path) -> str:
    """A file's SHA-256."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _display(data: dict[str, Any], metadata: dict[str, Any] | None = None) -> None:
    from IPython.display import display

    display(data, metadata=metadata, raw=True)
