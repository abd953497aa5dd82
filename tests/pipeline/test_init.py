"""Working copies. `make test-install` tries the same from an installed wheel."""

import subprocess
import sys

import pytest

from koppel.pipeline.cli import main


@pytest.mark.slow
def test_a_working_copy_has_its_own_chapters_and_tables(tmp_path, write_chapter):
    copy = tmp_path / "copy"
    assert main(["init", str(copy)]) == 0
    assert not (copy / "data" / "raw" / "downloads").exists()
    (copy / "data" / "raw" / "mine.csv").write_text("name,value\nx,42")
    code = "from koppel.data.parameters import read_values\nchapter.summary(**read_values('mine'))"
    write_chapter(copy / "notebooks" / "9-own" / "01-mine.ipynb", code)
    command = [sys.executable, "-m", "koppel", "run", "mine"]
    assert subprocess.check_output(command, cwd=copy / "sweeps", text=True).startswith("x  42")


def test_a_folder_with_files_is_refused(tmp_path):
    (tmp_path / "mine").touch()
    assert main(["init", str(tmp_path)]) == 2
    assert len(list(tmp_path.iterdir())) == 1
