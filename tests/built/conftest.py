"""Tests of all chapters' results together: those that nbval left in `make test`, or else make's."""

import os
from pathlib import Path

import pytest

from koppel._paths import RUNS
from koppel.pipeline._chapters import chapters
from koppel.pipeline._stamps import chapter_stamp
from koppel.report._gather import Entry


@pytest.fixture(scope="session")
def entries():
    runs = os.environ.get("KOPPEL_TEST_RUNS")
    if not runs and not all(chapter_stamp(notebook).is_fresh() for notebook in chapters()):
        pytest.skip("needs the chapters' results: run `make test`, or `make` first")
    return [Entry(n.name, n.title, n.path, Path(runs or RUNS, n.name), n.part) for n in chapters()]
