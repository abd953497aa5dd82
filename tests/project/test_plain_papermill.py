"""Plain papermill gives every chapter the values that `koppel run` gives it."""

import ast
import json
import subprocess
import sys

import nbformat
import papermill
import pytest
from IPython.core.interactiveshell import InteractiveShell
from papermill.cli import _resolve_type
from papermill.translators import PythonTranslator
from traitlets.config import Config

from koppel import InputError
from koppel._parameter_cell import read_parameters, validate
from koppel.pipeline._chapters import chapter, chapters
from koppel.pipeline.cli import main
from koppel.report import Chapter
from koppel.report._record import FOLDER_VARIABLE

each_chapter = pytest.mark.parametrize("notebook", chapters(), ids=lambda notebook: notebook.name)


@pytest.fixture
def injected(monkeypatch):
    """The variables after a parameters cell, papermill's cell for `-p` and a `Chapter`."""
    monkeypatch.delenv(FOLDER_VARIABLE, raising=False)
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # IPython replaces it
    shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))

    def injected(cell, texts, later="pass"):
        values = {name: _resolve_type(text) for name, text in texts.items()}
        for source in (cell, PythonTranslator.codify(values), later):
            shell.run_cell(source, store_history=True).raise_error()
        Chapter()
        return {name: shell.user_ns[name] for name in texts}

    yield injected
    InteractiveShell.clear_instance()


def typed(parameter):
    """Something that papermill alone would give the wrong type."""
    if choices := parameter.choices():
        text = str(choices[-1]).swapcase()
    else:
        kinds = {"bool": "false", "float": "2,5", "int": "2.0", "str": "2025"}
        text = next(text for kind, text in kinds.items() if parameter.takes(kind))
    return f"[{text.replace(',', '.')}]" if parameter.takes("list") else text


@each_chapter
def test_papermill_sees_each_parameter_with_its_default_and_meaning(notebook):
    seen = papermill.inspect_notebook(notebook.path)
    assert list(seen) == list(notebook.parameters), "see 'Adding a chapter' in extending.md"
    for name, parameter in notebook.parameters.items():
        assert ast.literal_eval(seen[name]["default"]) == parameter.default
        assert seen[name]["help"]


@each_chapter
def test_injected_values_take_their_declared_types(notebook, injected):
    cell = next(cell["source"] for cell in notebook.cells if "parameters" in cell["tags"])
    texts = {name: typed(parameter) for name, parameter in notebook.parameters.items()}
    assert repr(injected(cell, texts)) == repr(validate(notebook.parameters, texts))


@each_chapter
def test_no_parameter_is_used_before_the_chapter_has_typed_it(notebook):
    code = [c["source"] for c in notebook.cells if c["type"] == "code"]
    for statement in ast.parse("\n".join(code)).body:
        names = {
            node.id
            for node in ast.walk(statement)
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)
        }
        if "Chapter" in names:
            return
        assert not names & {*notebook.parameters, "globals"}
    pytest.fail("makes no Chapter")


def test_the_other_spelling_of_types_and_values_set_later(injected):
    cell = "from typing import Literal\nrules: Literal['2025'] = '2025'\nsize_kw: float | None = 1"
    assert read_parameters(cell)["rules"].choices() == ["2025"]
    texts = {"rules": "2025", "size_kw": "none", "run_id": "7"}
    assert injected(cell, texts) == {"rules": "2025", "size_kw": None, "run_id": 7}
    assert injected(cell, {"size_kw": "1"}, "size_kw = (1, 2)") == {"size_kw": (1, 2)}
    assert injected("flag = True", {"flag": "false"}) == {"flag": "false"}


@pytest.mark.parametrize(("name", "text"), [("size_kw", "nan"), ("size_kw", "x"), ("size_k", "1")])
def test_what_koppel_run_refuses_stops_papermill_too(injected, name, text):
    with pytest.raises(InputError, match="size_kw"):
        injected("size_kw: float = 1", {name: text})


@pytest.mark.slow
def test_both_commands_show_the_same(tmp_path):
    given = ["-p", "machine", "false", "-p", "max_battery_kwh", "100", "-p", "interest", "3,5%"]
    assert main(["run", "rural-sizing", *given, "--out", str(tmp_path / "out")]) == 0
    command = ["-m", "papermill", chapter("rural-sizing").path, tmp_path / "plain.ipynb", *given]
    plain = subprocess.run([sys.executable, *command], capture_output=True, text=True, check=True)
    assert "unknown parameter" not in plain.stderr

    def shown(path):
        cells = nbformat.read(path, as_version=4).cells
        outputs = (output.get("data", {}) for cell in cells for output in cell.get("outputs", []))
        return [data["text/markdown"] for data in outputs if "text/markdown" in data]

    assert shown(tmp_path / "plain.ipynb") == shown(tmp_path / "out" / "notebook.ipynb") != []
    origin = json.loads((tmp_path / "out" / "provenance.json").read_bytes())
    assert origin["parameters"]["machine"] is False
