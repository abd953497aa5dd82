"""The command line up to the point where a kernel would start."""

import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from koppel.pipeline._execute import parent
from koppel.pipeline.cli import main


@pytest.fixture(autouse=True)
def toy(tmp_path, monkeypatch, write_chapter):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(parent, "execute", lambda *_: pytest.fail("a kernel was started"))
    return write_chapter(tmp_path / "toy.ipynb")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("toy.ipynb -p sise_kw 10", "Did you mean 'size_kw'? Valid: data, size_kw, flag, text"),
        ("toy.ipynb -p size_kw big", "size_kw: needs a number"),
        ("toy.ipynb -p size_kw=3", "write -p NAME VALUE"),
        ("toy.ipynb -p flag true -p flag false", "given twice"),
        ("toy.ipynb -p data mesured", "Did you mean 'measured'"),
        ("toy.ipynb -f missing.yml", "missing.yml"),
        ("toy.ipynb --out toy.ipynb", "is a file"),
        ("toy.ipynb --out toy.ipynb/below", "cannot make a folder"),
        ("missing.ipynb", "No such file"),
        ("no-such-chapter", "unknown chapter"),
    ],
)
def test_bad_input_stops_before_a_kernel_starts(arguments, message, capsys):
    assert main(["run", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("flag: maybe".encode("utf-8-sig"), "flag: needs true or false"),
        ("flag: maybe".encode("utf-16"), "flag: needs true or false"),
        (b"flag: true\nflag: false", "given twice"),
        (b"- flag", "name: value"),
    ],
)
def test_a_parameter_file_is_checked_too(content, message, capsys):
    Path("params.yml").write_bytes(content)
    assert main(["run", "toy.ipynb", "-f", "params.yml"]) == 2
    assert message in capsys.readouterr().err


def test_a_notebook_without_a_parameters_cell_is_refused(capsys):
    nbformat.write(nbformat.v4.new_notebook(), "bare.ipynb")
    assert main(["run", "bare.ipynb"]) == 2
    assert "tagged 'parameters'" in capsys.readouterr().err


def test_list_explains_a_chapters_parameters(capsys):
    assert main(["list", "toy.ipynb"]) == 0
    assert "size_kw: float = 2.0\n      size, kW" in capsys.readouterr().out


def test_list_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "koppel", "list"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "koppel.pipeline.cli" in imported
    assert not imported & {"numpy", "pandas", "altair", "papermill", "nbformat", "pydantic"}
