"""`koppel run` in processes of its own, with and without a Jupyter kernel."""

import hashlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import psutil
import pytest

from koppel.pipeline._chapters import Notebook
from koppel.pipeline._execute.parent import needs_kernel
from koppel.pipeline._folders import files_in
from koppel.pipeline.cli import main

pytestmark = pytest.mark.slow
KOPPEL = [sys.executable, "-m", "koppel"]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["", "import IPython\n"], ids=["alone", "in a kernel"])
def way(request):
    """Code that decides how a notebook is run."""
    return request.param


@pytest.fixture
def last_good():
    """An earlier result in results/toy. Returns a check that it is as it was."""
    folder = Path("results/toy")
    folder.mkdir(parents=True)
    content = {"provenance.json": '{"generator": "koppel", "files": ["a"]}', "a": "good"}
    for name, text in content.items():
        (folder / name).write_text(text)
    return lambda: {name: (folder / name).read_text() for name in files_in(folder)} == content


def test_a_run_saves_results_and_provenance(write_chapter):
    code = """\
import pandas as pd
chapter.table("sizes", pd.DataFrame({"size_kw": [size_kw]}))
chapter.summary(size_kw=size_kw, flag=flag, read=len(open(text).read()))
chapter.input_file("other.txt")"""
    write_chapter(Path("elsewhere/toy.ipynb"), code)
    Path("load.csv").write_text("12345")
    Path("other.txt").write_text("other")
    Path("params.yml").write_text("size_kw: 9\ntext: load.csv")
    arguments = "run elsewhere/toy.ipynb -f params.yml -p size_kw -1e3 -p flag false --out {out}"
    assert main(arguments.split()) == 0

    out = Path("{out}")
    assert json.loads((out / "summary.json").read_text()) == {"size_kw": -1e3, "flag": 0, "read": 5}
    assert (out / "tables/sizes.csv").read_text() == "size_kw\n-1000.0\n"
    provenance = json.loads((out / "provenance.json").read_text())
    assert (provenance["format"], provenance["data"]) == (1, "standard")
    assert provenance["parameters"]["text"] == "load.csv"
    assert provenance["inputs"] == {
        "load.csv": hashlib.sha256(b"12345").hexdigest(),
        "other.txt": hashlib.sha256(b"other").hexdigest(),
    }
    assert {"numpy", "pvlib"} <= provenance["packages"].keys()
    assert sorted([*provenance["files"], "provenance.json"]) == files_in(out)
    assert "notebook.ipynb" in provenance["files"]


def test_text_stays_text_in_our_own_python(write_chapter, monkeypatch):
    text = 'Köln \\" + str(1/0) + "\n{x} $HOME \'' + "long" * 100
    spec = Path("jupyter/kernels/python3/kernel.json")
    spec.parent.mkdir(parents=True)
    spec.write_text('{"argv": ["false"], "display_name": "Broken", "language": "python"}')
    monkeypatch.setenv("JUPYTER_PATH", str(Path("jupyter").absolute()))
    Path("pandas.py").write_text("1/0")
    code = f"import pandas, sys\nassert (text, sys.prefix) == {(text, sys.prefix)!r}"
    write_chapter(Path("toy.ipynb"), code)
    assert main(["run", "toy.ipynb", "-p", "text", text]) == 0


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("1/0", "ZeroDivisionError"),
        ("raise SystemExit(0)", "SystemExit"),
        ("%no_such_magic", "not found"),
        ("import os; os._exit(0)", "kernel died"),
    ],
)
def test_a_failed_run_names_its_cell_and_leaves_the_last_result(
    code, message, write_chapter, last_good, capsys, way
):
    write_chapter(Path("toy.ipynb"), code, f"{way}pass")
    assert main(["run", "toy.ipynb", "-p", "size_kw", "3"]) == 1
    said = capsys.readouterr().err
    assert "code cell 3 failed" in said
    assert message in said
    assert Path(said.rpartition("kept as ")[2].strip()).is_file()
    assert last_good()


def test_an_input_error_reaches_the_user_as_its_message(write_chapter, last_good, way):
    code = "from koppel._schema import field_error\nraise field_error('is negative', 'size_kw')"
    write_chapter(Path("toy.ipynb"), way + code)
    process = subprocess.run([*KOPPEL, "run", "toy.ipynb"], capture_output=True, text=True)
    assert (process.returncode, process.stderr) == (2, "koppel: size_kw: is negative\n")
    assert last_good()


def wait_until(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.1)
    pytest.fail("waited in vain")


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
def test_a_killed_run_leaves_the_last_result_and_no_kernel(how, write_chapter, last_good, way):
    write_chapter(
        Path("toy.ipynb"), way + "import time\nopen('started', 'w').close()\ntime.sleep(300)"
    )
    environment = os.environ | {"TMPDIR": str(Path.cwd())}
    with psutil.Popen(
        [*KOPPEL, "run", "toy.ipynb"],
        env=environment,
        # A test run that was started in the background would pass on an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        wait_until(Path("started").exists)
        (kernel,) = process.children()
        process.send_signal(how)
        assert process.wait(120) != 0
    wait_until(lambda: has_ended(kernel))
    assert last_good()
    if how == signal.SIGKILL:
        assert list(Path().glob("koppel-*"))
        write_chapter(Path("toy.ipynb"))
        psutil.Popen([*KOPPEL, "run", "toy.ipynb"], env=environment).wait(120)
    assert not list(Path().glob("koppel-*"))


def test_parallel_kernels_use_sockets_of_their_own(write_chapter):
    code = (
        "import ipykernel\nassert ipykernel.get_connection_info(unpack=True)['transport'] == 'ipc'"
    )
    write_chapter(Path("toy.ipynb"), code)
    runs = [subprocess.Popen([*KOPPEL, "run", "toy.ipynb", "--out", f"{n}"]) for n in range(4)]
    assert [run.wait() for run in runs] == [0] * 4


def test_outputs_are_those_of_a_kernel(write_chapter):
    code = """\
import sys
import altair as alt
print("a")
chapter.say("b")
print("c", file=sys.stderr, flush=True)
chapter.figure("dots", alt.Chart(alt.Data(values=[{"x": 1}])).mark_point().encode(x="x:Q"), alt="A")
6 * 7"""
    outputs = []
    for name, last in (("alone", "pass"), ("kernel", "%pwd")):
        write_chapter(Path(f"{name}.ipynb"), code, "1;", last)
        assert needs_kernel(Notebook(Path(f"{name}.ipynb"))) == (name == "kernel")
        assert main(["run", f"{name}.ipynb"]) == 0
        executed = nbformat.read(f"results/{name}/notebook.ipynb", as_version=4)
        nbformat.validate(executed)
        outputs.append([cell.get("outputs") for cell in executed.cells[:-1]])
        assert Path(f"results/{name}/figures/dots.svg").read_text().startswith("<svg")
    assert outputs[0] == outputs[1]
    assert "image/png" in outputs[0][-2][3].data


def test_a_figure_that_cannot_be_drawn_fails_the_run(write_chapter, last_good, capsys):
    chart = "alt.Chart(alt.Data(values=[])).mark_point().transform_calculate(x='1 +')"
    write_chapter(Path("toy.ipynb"), f"import altair as alt\nchapter.figure('f', {chart}, alt='')")
    assert main(["run", "toy.ipynb"]) == 1
    assert "the figure 'f' cannot be drawn" in capsys.readouterr().err
    assert last_good()


def test_only_a_first_run_says_that_it_compiles(write_chapter, monkeypatch, capsys):
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("cache").absolute()))
    Path("loop.py").write_text("from koppel._jit import kernel\n@kernel\ndef one(): return 1")
    code = """\
import importlib.util, sys
spec = importlib.util.spec_from_file_location("koppel.loop", "loop.py")
spec.loader.exec_module(sys.modules.setdefault(spec.name, importlib.util.module_from_spec(spec)))
sys.modules[spec.name].one()"""
    write_chapter(Path("toy.ipynb"), code)
    for times in (1, 0):
        assert main(["run", "toy.ipynb"]) == 0
        assert capsys.readouterr().err.count("compiling") == times


def test_a_long_run_shows_its_cell(write_chapter, monkeypatch, capsys):
    monkeypatch.setattr("koppel.pipeline._execute.progress._LOG_EVERY_S", 0.2)
    write_chapter(Path("toy.ipynb"), "import time\ntime.sleep(2)", "pass")
    assert main(["run", "toy.ipynb", "-p", "size_kw", "1"]) == 0
    assert "toy: cell 3 of 4" in capsys.readouterr().err


def test_plain_papermill_works_and_saves_nothing(write_chapter):
    write_chapter(Path("toy.ipynb"), "chapter.summary(x=1)\nchapter.say(f'{size_kw} kW')")
    command = [sys.executable, "-m", "papermill", "toy.ipynb", "out.ipynb", "-p", "size_kw", "7"]
    subprocess.run(command, check=True, capture_output=True)
    assert "7.0 kW" in Path("out.ipynb").read_text()
    assert files_in(Path()) == ["out.ipynb", "toy.ipynb"]
