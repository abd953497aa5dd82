"""make and `koppel accept`, on a copy of the project with two small chapters."""

import json
import re
import shutil
import sys

import pytest

pytestmark = pytest.mark.slow
ONE, TWO = "notebooks/1-stock/01-one.ipynb", "notebooks/2-rural/01-two.ipynb"
FIGURE = """\
import altair as alt
import pandas as pd
frame = pd.DataFrame({"x": [0.0, size_kw]})
chapter.figure("dots", alt.Chart(frame).mark_point().encode(x="x"), alt="Dots", featured=True)
chapter.table("dots", frame)
print("a", flush=True)
print("b")
size_kw"""
BEHIND = """\
from koppel.pipeline._chapters import chapters
from koppel.pipeline._stamps import chapter_stamp
print(*(n.name for n in chapters() if not chapter_stamp(n).is_fresh()))"""


@pytest.fixture
def project(sandbox, write_chapter):
    shutil.rmtree(sandbox.root / "data/raw/published")
    sandbox.write(
        "data/raw/published/building-stock.csv",
        "id,where,quantity,case,value,unit,tolerance,needs,note\n"
        "size,Tab. 1,size,,2,kW,0.5,formula,",
    )
    sandbox.write("lib/koppel/data/_prepare.py", "")  # these chapters need no weather
    sandbox.write("lib/koppel/studies/rural/__init__.py", "")
    write_chapter(sandbox.root / ONE, "chapter.finding('It fits.')\nchapter.score('size', size_kw)")
    write_chapter(sandbox.root / TWO, "pass")
    return sandbox


def make(project, *targets):
    """Run make in this environment. Returns the process and the chapters that it executed."""
    installed = f"{sys.prefix}/.installed"
    process = project.run("make", f"VENV={sys.prefix}", "--assume-old", installed, *targets)
    return process, sorted(re.findall(r"^Running (\S+)", process.stdout, re.MULTILINE))


def test_make_reruns_only_what_a_change_affects(project):
    assert make(project, "rural")[1] == ["two"]
    assert not (project.root / "reports/README.md").exists()
    process, ran = make(project)
    assert (process.returncode, ran) == (0, ["one"]), process.stderr
    assert "It fits." in (project.root / "reports/README.md").read_text()
    assert "size,formula,2,2.00,0.5,agrees" in (project.root / "reports/scorecard.csv").read_text()
    assert make(project)[0].stdout == "reports/ is up to date\n"
    project.write("docs/guide.md", "# A guide")
    assert make(project)[1] == []
    assert "A guide" in (project.root / "reports/site/manual/guide.html").read_text("utf-8")

    def behind():
        return project.python("-c", BEHIND).stdout.split()

    for name, affected in {
        "lib/koppel/models/new.py": ["one", "two"],
        "lib/koppel/studies/rural/new.py": ["two"],
        "data/raw/stock/new.csv": ["one"],
        "docs/new.md": [],
    }.items():
        project.write(name, "")
        assert behind() == affected, name
        (project.root / name).unlink()
    assert behind() == []
    (project.root / "lib/koppel/studies/stock/__init__.py").unlink()
    assert behind() == ["one"]
    project.edit(TWO, "pass", "1")
    assert behind() == ["one", "two"]


def test_a_users_run_is_never_taken_for_makes(project):
    make(project)
    change = ["-m", "koppel", "run", "one", "-p", "size_kw", "9"]
    assert project.python(*change).returncode == 0
    assert make(project)[1] == []
    assert project.python(*change, "--out", "reports/runs/one").returncode == 0
    shutil.rmtree(project.root / "reports/runs/two")
    assert make(project)[1] == ["one", "two"]
    assert "agrees" in (project.root / "reports/scorecard.csv").read_text()


def test_make_does_not_take_a_failed_run_for_finished(project):
    make(project)
    good = (project.root / "reports/runs/two/notebook.ipynb").read_bytes()
    project.edit(TWO, '"pass"', '"1/0"')
    for _ in range(2):
        process, ran = make(project)
        assert process.returncode != 0
        assert ran == ["two"]
        assert "ZeroDivisionError" in process.stdout
    assert (project.root / "reports/runs/two/notebook.ipynb").read_bytes() == good


def test_accepted_outputs_are_static_repeatable_and_checked_by_nbval(project, write_chapter):
    path = write_chapter(project.root / TWO, FIGURE, "", "")
    assert project.python("-m", "koppel", "accept", "two").returncode == 0
    first = path.read_text()
    assert "image/png" in first
    assert not re.search("vegalite|papermill|iopub", first)
    assert len({cell["id"] for cell in json.loads(first)["cells"]}) == 6
    assert make(project, "rural")[1] == []

    shutil.rmtree(project.root / ".stamps")
    project.environment |= {"TZ": "Asia/Kolkata", "LC_ALL": "C"}
    assert "Running two" in project.python("-m", "koppel", "accept", "two").stdout
    assert path.read_text() == first

    assert project.python("-m", "pytest", "--nbval", TWO).returncode == 0
    project.edit(TWO, "[0.0, size_kw]", "[0.5, size_kw]")
    assert "1 failed" in project.python("-m", "pytest", "--nbval", TWO).stdout


def test_an_old_python_is_refused_in_plain_words(project):
    project.write("old", "#!/bin/sh\necho Python 3.9.2\nexit 1")
    (project.root / "old").chmod(0o755)
    process = project.run("make", "PYTHON=./old", "VENV=new")
    assert process.returncode != 0
    assert "needs Python 3.11 or newer, but ./old is: Python 3.9.2" in process.stderr
    assert not (project.root / "new").exists()


def test_the_measured_edition_has_its_own_folder_and_reruns_only_what_differs(project):
    project.edit(ONE, "'size', size_kw", "'size', len(data) + (data == 'measured')")
    project.environment["DATA"] = "/scratch/data"
    assert make(project)[1] == ["one", "two"]
    reports = project.root / "reports"
    before = {file: file.read_bytes() for file in reports.rglob("*") if file.is_file()}
    process, ran = make(project, "DATA=measured")
    assert (process.returncode, ran) == (0, ["one"]), process.stderr
    assert "size,formula,2,9.00" in (reports / "scorecard-measured.csv").read_text()
    assert "(../scorecard-measured.csv)" in (reports / "measured/README.md").read_text()
    assert all(file.read_bytes() == content for file, content in before.items())
    assert make(project, "stock", "DATA=measured")[1] == make(project)[1] == []
    assert "unknown edition" in make(project, "DATA=real")[0].stderr
