"""A working copy from the first release, with its old chapters and tables, under this library."""

import io
import json
import subprocess
import sys
import tarfile

import pytest

from koppel._paths import MARK, ROOT

pytestmark = pytest.mark.slow


@pytest.fixture
def copy(tmp_path, release):
    command = ["git", "archive", release, "notebooks", "data/raw", "sweeps"]
    packed = subprocess.run(command, cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extraction_filter = lambda member, _: member
        archive.extractall(tmp_path)
    (tmp_path / MARK).write_text("format = 1\n")
    return tmp_path


def edit(file, old, new):
    text = file.read_text("utf-8")
    assert old in text
    file.write_text(text.replace(old, new), "utf-8")


def test_its_chapter_runs_and_its_edits_count(copy):
    edit(copy / "data/raw/stock/operation.csv", "wind_twh,60", "wind_twh,75")
    edit(copy / "data/raw/stock/plants.csv", 'wood,2.5,"IWU report, section 8.1 (KW 3)"\n', "")
    subprocess.run([sys.executable, "-m", "koppel", "run", "stock-variant"], cwd=copy, check=True)
    summary = json.loads((copy / "results/stock-variant/summary.json").read_text())
    assert summary["wind_twh"] == pytest.approx(75)
    assert "fuel_wood_chips_twh" not in summary


def test_newer_tables_rows_and_sources_come_from_the_package(copy):
    code = """
from koppel.data.parameters import read_values
from koppel.data.sources import source_hashes
from koppel.studies.stock import in_todays_houses, variant
assert read_values("stock/operation")["sizing_air_c"] == -7
assert any(name.startswith("dwd-history/") for name in source_hashes("measured"))
assert len(in_todays_houses(variant("WV5")).buildings) == 6
"""
    subprocess.run([sys.executable, "-c", code], cwd=copy, check=True)
