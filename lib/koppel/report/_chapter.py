"""How a chapter shows its results and hands them on."""

from __future__ import annotations

import json
import math
import os
import re
from collections.abc import Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

from koppel._errors import InputError
from koppel._files import file_digest
from koppel.data.sources import check_edition
from koppel.report._markdown import literal
from koppel.report._measured_findings import FOLDER
from koppel.report._papermill import retype_injected
from koppel.report._record import BRIEF_VARIABLE, EVENTS_VARIABLE, FOLDER_VARIABLE, tell, write_json
from koppel.report._scorecard.scoring import Scoring
from koppel.report._tables import Table

if TYPE_CHECKING:
    import altair as alt
    import pandas as pd

_MOST_BRIEF_ROWS = 100  # of a table that a sweep's case saves without showing it


class Chapter(Scoring):
    """Shows a notebook's results and, under `koppel run` or `make`, saves them in the run's folder.

    Anywhere else (JupyterLab, plain papermill, nbval) it shows the same and saves nothing.
    `data` is the data edition; `study` names the tables of published values that it scores.
    Under plain papermill, making it gives the notebook's parameters their declared types.
    """

    def __init__(
        self, data: str = "standard", *, study: str | Iterable[str] = "building-stock"
    ) -> None:
        check_edition(data)
        self.data = data
        super().__init__(study)
        self._summary: dict[str, float] = {}
        folder = os.environ.get(FOLDER_VARIABLE)
        self._folder = Path(folder) if folder else None
        self._is_brief = bool(os.environ.get(BRIEF_VARIABLE))
        if not folder:
            retype_injected()
        self._save_record()

    def say(self, markdown: str) -> None:
        """Show prose with computed numbers in it."""
        _display({"text/markdown": markdown, "text/plain": markdown})

    @staticmethod
    def literal(text: object) -> str:
        """A user's text, such as a name, for use in `say` or `finding`: it shows as it is."""
        return literal(text)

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

    def advises(self) -> None:
        """Mark the findings as advice for today. Otherwise they count as reproducing a report."""
        self._record.advises = True
        self._save_record()

    def small_units(self) -> None:
        """Show the summary's GWh, MW and kt as MWh, kW and t. `summary.json` stays as it is."""
        self._record.small_units = True
        self._save_record()

    def in_german(self, words: Mapping[str, str]) -> None:
        """Write the page and the workbook in German, if `words` gives any for labels and sentences.

        A Markdown cell is replaced by the entry for its first line, or else left out.
        """
        self._record.german = dict(words)
        self._save_record()

    def headline_needs_measured_data(self) -> None:
        """Have `make DATA=measured` commit the findings, featured figures and shown tables.

        The standard edition's report and site then show those before their own.
        """
        self._record.needs_measured_data = True
        self._save_record()
        if self.data != "measured":
            self.say(
                "> **This chapter's main answer needs measured data.** Read it in "
                f"[`reports/{FOLDER}`](../../reports/{FOLDER}/README.md), or run the chapter with "
                "`-p data measured`."
            )

    def notes(self, sentences: Iterable[str]) -> None:
        """List what was done to a user's files, if anything. The sentences stay plain text."""
        if notes := [str(sentence) for sentence in dict.fromkeys(sentences)]:
            _display({"text/plain": "\n".join(f"- {note}" for note in notes)})
            self._record.notes += notes
            self._save_record()

    def table(
        self,
        name: str,
        frame: pd.DataFrame | pd.Series,
        digits: int | Mapping[Any, int] = 1,
        *,
        show: bool = True,
        labels: Mapping[str, str] | None = None,
    ) -> None:
        """Show a table in full and save it as `tables/<name>.csv`, both rounded alike.

        `digits` gives the decimals of all columns, or by column (one, where it names none).
        With `show=False` the table is only saved, and stays out of the gathered report.
        `labels` gives what to show in place of a heading or a cell; the file keeps the names.
        """
        if self._is_brief and not show and len(frame) > _MOST_BRIEF_ROWS:
            return
        table = Table.of(frame, digits)
        if show:
            self._show_table(name, table, labels)
            self._record.shown_tables.append(name)
        else:
            self._save("tables", name, "csv", table.csv())
        self._record.text_columns[name] = list(table.text_columns)
        self._save_record()

    def claims(self, name: str, claims: Iterable[tuple[Any, str, Any, str]]) -> None:
        """Show which of a report's statements hold: (its number, statement, holds, evidence)."""
        import pandas as pd

        rows = [(number, text, bool(holds), why) for number, text, holds, why in claims]
        self.table(name, pd.DataFrame(rows, columns=["Finding", "Claim", "Holds", "Evidence"]))

    def workbook(self, name: str, tables: Mapping[str, pd.DataFrame]) -> None:
        """Save tables, unrounded, as the sheets of `tables/<name>.xlsx`."""
        from koppel.report._workbook import workbook_bytes

        if not self._is_brief:
            self._save("tables", name, "xlsx", workbook_bytes(tables))

    def geojson(self, name: str, features: Mapping[str, Any]) -> None:
        """Save a feature collection as `tables/<name>.geojson`."""
        if not self._is_brief:
            self._save("tables", name, "geojson", json.dumps(features, allow_nan=False))

    def figure(
        self, name: str, chart: alt.TopLevelMixin, *, alt: str, featured: bool = False
    ) -> None:
        """Show a chart and save it as `figures/<name>.svg`, with its Vega-Lite as `.json`.

        `alt` says what it shows. A `featured` figure also goes into the gathered report.
        """
        if self._is_brief:
            return
        from koppel.report._figures import Figure, specification, undrawn

        spec = specification(chart, alt)
        self._save("figures", name, "json", json.dumps(spec, separators=(",", ":")))
        if self._folder and os.environ.get(EVENTS_VARIABLE):
            tell("figure", name)
            data, metadata = undrawn(spec), dict[str, Any]()
        else:
            figure = Figure.drawn(spec)
            self._save("figures", name, "svg", figure.svg)
            data, metadata = figure.bundle()
        _display(data, metadata | {"koppel": {"figure": name}})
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

    def used(self, **values: float) -> None:
        """Enter in the provenance the prices and rules that applied, whatever chose them."""
        self._record.used |= {name: float(value) for name, value in values.items()}
        self._save_record()

    def solved(self, method: str, gap: float | None) -> None:
        """Enter in the provenance how the results were optimised, and the largest proven `gap`.

        None says that they are feasible, with no proof of how close to the optimum.
        """
        status = "feasible" if gap is None else "within gap"
        self._record.solver = {"method": method, "status": status, "gap": gap}
        self._save_record()

    def _show_table(self, name: str, table: Table, labels: Mapping[str, str] | None = None) -> None:
        self._save("tables", name, "csv", table.csv())
        table = table.labelled(labels or {})
        _display(
            {"text/html": table.html(), "text/plain": table.text()}, {"koppel": {"table": name}}
        )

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


def _display(data: dict[str, Any], metadata: dict[str, Any] | None = None) -> None:
    from IPython.display import display

    display(data, metadata=metadata, raw=True)
