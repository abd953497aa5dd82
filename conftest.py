"""Settings and fixtures that all tests share, nbval's among them."""

import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections import Counter
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch
from urllib.parse import unquote

import pytest
from hypothesis import HealthCheck, settings

from koppel._paths import ROOT
from koppel.pipeline._chapters import Notebook
from koppel.pipeline._processes import ONE_THREAD
from koppel.pipeline._run import begin_result
from koppel.report._record import FOLDER_VARIABLE, LIVE_ONLY

settings.register_profile(
    "koppel",
    derandomize=True,
    database=None,
    max_examples=40,
    deadline=None,  # the first example may wait for numba
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("koppel")


@pytest.fixture(scope="session")
def mirror():
    """The folder of reference files that `KOPPEL_MIRROR` names."""
    folder = os.environ.get("KOPPEL_MIRROR")
    if not folder:
        pytest.skip("needs reference files: set KOPPEL_MIRROR to their folder")
    if not Path(folder).is_dir():
        pytest.fail(f"KOPPEL_MIRROR is no folder: {folder}")
    return Path(folder).resolve()


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium."""
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A web server on loopback for the files in `server.folder`, which notes what is `asked`.

    `server.broken[name] = n` makes the next n transfers of that file break off halfway.
    """

    class Handler(SimpleHTTPRequestHandler):
        def copyfile(self, source, output):
            name, content = unquote(self.path).rpartition("/")[2], source.read()
            web.asked.append(name)
            web.broken[name] -= 1
            output.write(content if web.broken[name] < 0 else content[: len(content) // 2])

        def log_message(self, *_):
            pass

    folder = tmp_path / "served"
    folder.mkdir()
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as web:
        web.folder, web.url = folder, f"http://127.0.0.1:{web.server_port}"
        web.asked, web.broken = [], Counter()
        for name in ("KOPPEL_COPIES_URL", "KOPPEL_DWD_URL"):
            monkeypatch.setenv(name, web.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr("pooch.core.time", SimpleNamespace(sleep=lambda seconds: None))
        threading.Thread(target=web.serve_forever, args=[0.01], daemon=True).start()
        yield web
        web.shutdown()


class Sandbox:
    """A copy of the project without its chapters, whose commands use the copied library."""

    def __init__(self, folder):
        self.root = folder / "a project"
        for name in ("lib", "data"):
            leave = shutil.ignore_patterns("__pycache__", "downloads", "tmp*")
            shutil.copytree(ROOT / name, self.root / name, ignore=leave)
        for name in ("Makefile", "conftest.py", "pyproject.toml", "requirements.lock"):
            shutil.copy(ROOT / name, self.root)
        outer = ("MAKE", "MFLAGS", "PYTEST_", "JOBS", "KOPPEL_JOBS", "KOPPEL_TEST_RUNS")
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith(outer)}
        self.environment |= {
            "PYTHONPATH": str(self.root / "lib"),
            # Python's own cache would miss an edit of the same length within one second.
            "PYTHONDONTWRITEBYTECODE": "1",
            "XDG_CACHE_HOME": str(folder / "cache"),
        }

    def run(self, *command):
        return subprocess.run(
            command, cwd=self.root, env=self.environment, capture_output=True, text=True
        )

    def python(self, *arguments):
        return self.run(sys.executable, *arguments)

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text, encoding="utf-8")

    def edit(self, name, old, new):
        text = (self.root / name).read_text(encoding="utf-8")
        assert old in text, f"{name} no longer holds {old!r}"
        self.write(name, text.replace(old, new))


@pytest.fixture
def sandbox(tmp_path):
    return Sandbox(tmp_path)


def pytest_collectstart(collector):
    """Set up nbval's notebooks, which save their results if `KOPPEL_TEST_RUNS` names a folder."""
    if not hasattr(collector, "skip_compare"):
        return
    # Committed notebooks keep only the static form of a figure.
    collector.skip_compare += LIVE_ONLY
    if runs := os.environ.get("KOPPEL_TEST_RUNS"):
        start_kernel, folder = collector.setup, Path(runs, Notebook(collector.path).name)

        def setup():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            begin_result(folder)
            with patch.dict(os.environ, {FOLDER_VARIABLE: str(folder)}):
                start_kernel()

        collector.setup = setup


def pytest_configure(config):
    """Keep tests away from the real servers, and from the user's IPython files and history."""
    os.environ["KOPPEL_COPIES_URL"] = os.environ["KOPPEL_DWD_URL"] = "no-server-in-tests:"
    folder = tempfile.TemporaryDirectory(prefix="koppel-ipython-")
    config.add_cleanup(folder.cleanup)
    os.environ["IPYTHONDIR"] = folder.name
    # It saves each of nbval's kernels a slow import.
    (startup := Path(folder.name, "profile_default", "startup")).mkdir(parents=True)
    (startup / "light.py").write_text(
        "__import__('importlib').import_module('koppel.pipeline._imports')"
        ".import_jsonschema_lightly()"
    )
    os.environ.update(ONE_THREAD)  # for the workers and nbval's kernels, as in make's runs
