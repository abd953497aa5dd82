"""What Windows lacks or refuses, imitated here. Sweeps are in sweep/test_local.py."""

import errno
import json
import ntpath
import os
import subprocess
import sys
from pathlib import Path, PurePosixPath, PureWindowsPath

import pytest

from koppel._files import draft_of, seen_from
from koppel._paths import ROOT
from koppel.pipeline._fetch import _quoted

KOPPEL = [sys.executable, "-m", "koppel"]


def output_of(*command, **options):
    process = subprocess.run(command, capture_output=True, encoding="cp1252", **options)
    assert process.returncode == 0, process.stderr
    return process.stdout


@pytest.mark.parametrize(
    "code",
    [
        "import fcntl",
        "os.fork",
        "os.killpg",
        "signal.SIGKILL",
        "subprocess.Popen([sys.executable, '-V'], pass_fds=[1])",
        "subprocess.run(['make', '-v'])",
    ],
)
def test_the_imitation_takes_it_away(code, no_posix):
    opening = "import os, signal, subprocess, sys; print('begun', flush=True)"
    process = subprocess.run([sys.executable, "-c", f"{opening}; {code}"], capture_output=True)
    assert (process.returncode, process.stdout) == (1, b"begun\n")


@pytest.mark.slow
def test_a_chapter_runs_and_replaces_its_result(no_posix, tmp_path):
    (tmp_path / "tmp").mkdir()
    options = {"cwd": tmp_path, "env": os.environ | {"TMPDIR": str(tmp_path / "tmp")}}
    for price in ("350", "400"):
        output_of(*KOPPEL, "run", "rural-sizing", "-p", "battery_eur_per_kwh", price, **options)
    (result,) = (tmp_path / "results").iterdir()
    origin = json.loads((result / "provenance.json").read_bytes())
    assert origin["parameters"]["battery_eur_per_kwh"] == 400
    assert not list((tmp_path / "tmp").glob("koppel-*"))


def test_signs_that_the_code_page_lacks_stop_no_command(no_posix, tmp_path, write_chapter):
    rows = [f"2021-01-01T{hour:02}:00Z,{hour}" for hour in range(24)]
    (file := tmp_path / "CO₂.csv").write_text("\n".join(["time,load [kW]", *rows]))
    assert "1 h (24 rows)" in output_of(*KOPPEL, "inspect", file)
    assert r"CO\u2082" in output_of(*KOPPEL, "list", write_chapter(tmp_path / "CO₂.ipynb"))


def test_a_file_that_is_held_open_is_named_and_kept(tmp_path, monkeypatch):
    def in_use(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    (table := tmp_path / "results.csv").write_text("old")
    monkeypatch.setattr(Path, "replace", in_use)
    with pytest.raises(OSError, match=r"results\.csv: .*Excel"), draft_of(table) as draft:
        draft.write_text("new")
    assert (list(tmp_path.iterdir()), table.read_text()) == ([table], "old")


@pytest.mark.parametrize(
    ("path", "word"),
    [
        (PureWindowsPath(r"C:\dwd-2012\sites.yaml"), r"C:\dwd-2012\sites.yaml"),
        (PureWindowsPath(r"C:\My data\sites.yaml"), r'"C:\My data\sites.yaml"'),
        (PureWindowsPath(r"C:\R&D\sites.yaml"), r'"C:\R&D\sites.yaml"'),
        (PurePosixPath("/my data/sites.yaml"), "'/my data/sites.yaml'"),
    ],
)
def test_a_path_is_quoted_for_its_shell(path, word):
    assert _quoted(path) == word


def test_an_input_may_lie_on_another_drive(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", ntpath.relpath)
        name = seen_from(PureWindowsPath("C:/sweep"), PureWindowsPath("D:/load.csv"))
    assert name == r"D:\load.csv"


def test_git_for_windows_changes_no_line_ends(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    names = ["postBuild", ".ci/run", "data/raw/index.csv"]
    git = ["git", "-c", "core.autocrlf=true", "checkout-index", f"--prefix={tmp_path}/"]
    output_of(*git, *names, cwd=ROOT)
    assert [name for name in names if b"\r" in (tmp_path / name).read_bytes()] == []
