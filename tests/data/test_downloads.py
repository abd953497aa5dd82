"""The archive and the public copies, from a server on loopback."""

import hashlib
import os
import socket
import zipfile
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec

import pytest

from koppel import InputError
from koppel.data import _prepare as prepare
from koppel.data import sources
from koppel.data.sources import source_hashes, source_path

CONTENT = b"time,value\n" * 100
WHEEL = "koppel_toy-1.0-py3-none-any.whl"


def sha256(content):
    return hashlib.sha256(content).hexdigest()


@pytest.fixture
def downloads(server, tmp_path, monkeypatch):
    """A register of one copy and one archive, both on the server, and an empty download folder."""
    (server.folder / "a b").mkdir()
    (server.folder / "a b/调 ü.csv").write_bytes(CONTENT)
    (server.folder / "koppel-toy").mkdir()
    wheel = server.folder / "koppel-toy" / WHEEL
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("koppel_toy/inner.csv", CONTENT)
        archive.writestr("koppel_toy-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\n")
        archive.writestr(
            "koppel_toy-1.0.dist-info/METADATA",
            "Metadata-Version: 2.1\nName: koppel-toy\nVersion: 1.0\nRequires-Dist: stale\n",
        )
    register = {
        "toy": {"wheel": "koppel-toy==1.0", "sha256": {WHEEL: sha256(wheel.read_bytes())}},
        "inner": {
            "archive": "toy",
            "folder": "koppel_toy",
            "sha256": {"inner.csv": sha256(CONTENT)},
        },
        "copy": {"copies": {"load.csv": "a b/调 ü.csv"}, "sha256": {"load.csv": sha256(CONTENT)}},
    }
    for module in (sources, prepare):
        monkeypatch.setattr(module, "_register", lambda: register)
    monkeypatch.setattr(sources, "DOWNLOADS", tmp_path / "downloads")
    for name in [name for name in os.environ if name.startswith(("PIP_", "KOPPEL_MIRROR"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_INDEX_URL", server.url)
    monkeypatch.setenv("PIP_NO_CACHE_DIR", "1")
    return tmp_path / "downloads"


def test_a_copy_is_downloaded_once_with_a_progress_bar(downloads, server, capsys):
    assert source_path("copy").read_bytes() == CONTENT
    assert "100%" in capsys.readouterr().err
    assert source_path("copy") == downloads / "load.csv"
    assert len(server.asked) == 1


def test_a_broken_transfer_is_tried_again_and_a_damaged_file_replaced(downloads, server):
    downloads.mkdir()
    (downloads / "load.csv").write_text("damaged")
    server.broken["调 ü.csv"] = 2
    assert source_path("copy").read_bytes() == CONTENT


@pytest.mark.parametrize("cause", ["connection broke", "not the one", "404", "no connection"])
def test_a_failure_leaves_nothing_and_says_what_to_put_where(downloads, server, monkeypatch, cause):
    file = server.folder / "a b/调 ü.csv"
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        if cause == "connection broke":
            server.broken[file.name] = 3
        elif cause == "not the one":
            file.write_text("other")
        elif cause == "404":
            file.unlink()
        else:
            monkeypatch.setenv("KOPPEL_COPIES_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(InputError, match=cause) as error:
            source_path("copy")
    assert f"save it as {downloads / 'load.csv'}" in str(error.value)
    assert list(downloads.iterdir()) == []


def test_a_mirror_is_searched_by_hash(downloads, server, tmp_path, monkeypatch):
    (server.folder / "load.csv").write_text("the right name, the wrong content")
    (server.folder / "koppel-toy" / WHEEL).rename(server.folder / "renamed")
    monkeypatch.setenv("KOPPEL_MIRROR", str(server.folder))
    assert source_path("copy").read_bytes() == source_path("inner").read_bytes() == CONTENT
    assert server.asked == []
    monkeypatch.setenv("KOPPEL_MIRROR", str(tmp_path / "typo"))
    with pytest.raises(InputError, match="KOPPEL_MIRROR is no folder"):
        source_path("copy")


@pytest.mark.slow
def test_two_at_once_get_the_archive_from_pips_index_and_install_nothing(downloads):
    with ThreadPoolExecutor() as pool:
        contents = list(pool.map(lambda _: source_path("inner").read_bytes(), range(2)))
    assert contents == [CONTENT, CONTENT]
    assert sorted(file.name for file in downloads.iterdir()) == ["inner.csv", WHEEL]
    assert find_spec("koppel_toy") is None


def test_another_wheel_of_the_same_name_is_refused(downloads, server):
    with zipfile.ZipFile(server.folder / "koppel-toy" / WHEEL, "a") as archive:
        archive.writestr("more", "")
    with pytest.raises(InputError, match="not the file registered"):
        source_path("inner")
    assert list(downloads.iterdir()) == []


def test_all_missing_files_are_named_together(downloads, server):
    (server.folder / "koppel-toy" / WHEEL).unlink()
    (server.folder / "a b/调 ü.csv").unlink()
    with pytest.raises(InputError, match=r"(?s)pip could not.*\.whl.*load\.csv") as error:
        prepare.prepare("measured")
    assert str(error.value).count("pip could not") == 1
    assert "copy/load.csv" not in source_hashes("standard")
