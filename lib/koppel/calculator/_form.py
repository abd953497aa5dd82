"""The form: edit a scenario, run it, and look at the result."""

import html
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import pandas as pd

from koppel._errors import InputError
from koppel._files import draft_of
from koppel.calculator._editor import button, editor
from koppel.calculator._fields import describe, in_words
from koppel.calculator._views import views
from koppel.report._figures import Figure
from koppel.report._tables import Table
from koppel.report._workbook import workbook_bytes
from koppel.studies.national import Result, Scenario, load_scenario, simulate, tables
from koppel.studies.national.scenario import SWITCHES


class Form:
    """Show it as a cell's last line in JupyterLab.

    `scenario` is what was last applied, and `result` the last run. Edits to all components are kept
    until they are applied or discarded; running and saving apply them.
    """

    def __init__(self, scenario: Scenario | None = None, *, data: str = "standard") -> None:
        self.scenario = scenario or load_scenario()
        self.result: Result | None = None
        self._data, self._draft = data, self.scenario.model_dump()
        self._views: dict[str, Callable[[], Any]] = {}
        self._may_replace: Path | None = None
        self._fields = {f.title: f for f in describe(Scenario) if f.kind in ("group", "list")}

        self._base = widgets.Dropdown(
            description="Defaults of", options=("1", "2"), value=self.scenario.base
        )
        self._switches = widgets.Dropdown(
            description="Switches", options=SWITCHES, value=self.scenario.switches
        )
        self._file = widgets.Text("my-scenario.yaml", description="File")
        self._component = widgets.Select(
            options=list(self._fields), layout={"width": "230px", "height": "420px", "flex": "none"}
        )
        self._editor = widgets.VBox(layout={"flex": "1"})
        self._message, self._summary = widgets.HTML(), widgets.HTML()
        self._view = widgets.Dropdown(description="Show", layout={"width": "420px"})
        self._output = widgets.Output()
        self._component.observe(lambda _: self._edit(), "value")
        self._view.observe(lambda _: self._show(), "value")
        act = self._button
        own = [
            act("Apply", self._apply),
            act("Discard", self._discard),
            act("Defaults", self._defaults),
        ]
        files = [act("Load", self._load), act("Save", self._save), act("Export xlsx", self._export)]
        self.widget = widgets.VBox(
            [
                widgets.HBox([self._base, self._switches, act("Reset all", self._reset)]),
                widgets.HBox([self._file, *files]),
                widgets.HBox([self._component, self._editor]),
                widgets.HBox([act("Run", self._run, button_style="primary"), *own]),
                *(self._message, self._summary, self._view, self._output),
            ]
        )
        self._edit()

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        note = "The form appears when you run this cell in JupyterLab."
        return self.widget._repr_mimebundle_(**options) | {"text/plain": note}

    def _button(self, text: str, action: Callable[[], str], **more: Any) -> Any:
        def act() -> None:
            try:
                self._say(action())
            except (InputError, OSError) as error:
                self._say(str(error), is_error=True)

        return button(text, act, **more)

    def _say(self, text: str, *, is_error: bool = False) -> None:
        role, colour = ("alert", "#B00020") if is_error else ("status", "inherit")
        style = f"white-space:pre-wrap;line-height:1.4;color:{colour}"
        self._message.value = f"<div role='{role}' style='{style}'>{html.escape(text)}</div>"

    def _edit(self) -> None:
        self._editor.children = [editor(self._fields[self._component.value], self._draft)]

    def _take(self, scenario: Scenario) -> None:
        self.scenario, self._draft = scenario, scenario.model_dump()
        self._edit()

    def _restore(self, scenario: Scenario) -> None:
        name = self._fields[self._component.value].name
        self._draft[name] = scenario.model_dump()[name]
        self._edit()

    def _published(self) -> Scenario:
        return load_scenario(self._base.value, switches=self._switches.value)

    def _apply(self) -> str:
        self.scenario = Scenario(**self._draft)
        return "All changes are applied."

    def _discard(self) -> str:
        self._restore(self.scenario)
        return f"{self._component.value}: changes discarded."

    def _defaults(self) -> str:
        self._restore(self._published())
        return f"{self._component.value}: the defaults count once you apply them."

    def _reset(self) -> str:
        self._take(self._published())
        self._may_replace = None
        return f"Reset to scenario {self._base.value}, {self._switches.value}."

    def _load(self) -> str:
        path = self._path()
        self._take(Scenario.read(path))
        self._base.value, self._switches.value = self.scenario.base, self.scenario.switches
        self._may_replace = None  # saving drops a hand-written file's comments, so it still asks
        return f"Loaded {path}."

    def _save(self) -> str:
        self._apply()
        path = self._free(self._path())
        self.scenario.replace(name=path.stem).save(path)
        return f"Saved {path}."

    def _export(self) -> str:
        if self.result is None:
            raise InputError("Run the scenario first.")
        path = self._free(self._path().with_suffix(".xlsx"))
        with draft_of(path) as draft:
            draft.write_bytes(workbook_bytes(tables(self.result)))
        return f"Saved the last run's tables as {path}."

    def _path(self) -> Path:
        path = Path(self._file.value.strip()).expanduser()
        if not path.name:
            raise InputError("File: needs a name, such as my-scenario.yaml")
        return path.resolve()

    def _free(self, path: Path) -> Path:
        asked, self._may_replace = self._may_replace, path
        if path.exists() and path != asked:
            raise InputError(f"{path} exists. Click again to replace it.")
        return path

    def _run(self) -> str:
        self._apply()
        self._say("Running")
        result = self.result = simulate(self.scenario, data=self._data, on_pass=self._progress)
        self._summary.value = _summary_html(result)
        chosen, found = self._view.value, views(result)
        self._views = {}  # so that nothing is drawn while the options change
        self._view.options = list(found)
        self._view.value = chosen if chosen in found else next(iter(found))
        self._views = found
        self._show()
        return "\n".join([result.sizing_note(), *result.notes])

    def _progress(self, row: dict[str, float]) -> None:
        self._say("Running: " + ", ".join(f"{key} {value:.4g}" for key, value in row.items()))

    def _show(self) -> None:
        if self._view.value not in self._views:
            return
        drawn, metadata = self._views[self._view.value](), dict[str, Any]()
        if isinstance(drawn, pd.DataFrame):
            table = Table.of(drawn, 3)
            data = {"text/html": table.html(), "text/plain": table.text()}
        else:
            data, metadata = Figure.of(drawn, self._view.value).bundle()
        self._output.outputs = (
            {"output_type": "display_data", "data": data, "metadata": metadata},
        )


def _summary_html(result: Result) -> str:
    row = {", ".join(filter(None, in_words(key))): x for key, x in result.summary().items()}
    cells = Table.of(pd.DataFrame([row]), 1).html()
    return cells.replace("style='", "style='padding:2px 8px;line-height:1.2;")
