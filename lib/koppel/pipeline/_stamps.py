"""Which of make's results are up to date.

A stamp holds a hash of all that went into a result, so a deleted file counts as a change, and a
file that was only touched, or a notebook that only got new outputs, does not.
"""

import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from koppel._paths import INDEX, MEASURED, PACKAGE, PROCESSED, PUBLISHED, RAW, ROOT, RUNS
from koppel.pipeline._chapters import Notebook
from koppel.pipeline._folders import files_in, own_files
from koppel.pipeline._provenance import digest, file_digests, raw_files

_STAMPS = ROOT / ".stamps"
_STUDIES = PACKAGE / "studies"
_SITE = PACKAGE / "report" / "site"


class Stamp:
    """The inputs of one output folder, as they were when this object was made."""

    def __init__(self, name: str, folder: Path, inputs: object) -> None:
        self.folder = folder
        self._file = _STAMPS / name
        self._inputs = digest([inputs, sys.version])

    def is_fresh(self) -> bool:
        return self._file.is_file() and self._file.read_text() == self.state()

    def renew(self) -> None:
        _STAMPS.mkdir(exist_ok=True)
        self._file.write_text(self.state())

    def state(self) -> str:
        # The outputs count too: they may have been deleted, or replaced by a user's own run.
        names = own_files(self.folder) or files_in(self.folder)
        files = [file for name in sorted(names) if (file := self.folder / name).is_file()]
        outputs = [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files]
        return digest([self._inputs, outputs])


def data_stamp() -> Stamp:
    """`data/processed` depends on the lock, and on the code and raw data up to the `data` floor."""
    above = [f for f in PACKAGE.iterdir() if f.is_dir() and f.name != "data"]
    return Stamp("processed.data", PROCESSED, _sources([*above, PUBLISHED, *_studies_but(set())]))


def edition_of(notebook: Notebook, data: str) -> str:
    """The edition to run. One run serves both if the chapter cannot tell them apart."""
    return data if data != "standard" and notebook.uses_edition else "standard"


def chapter_stamp(notebook: Notebook, data: str = "standard") -> Stamp:
    """A chapter depends on its cells, the lock, and all code and raw data but other studies'."""
    sources = _sources(_studies_but(notebook.studies))
    inputs = [notebook.cells, sources]
    if edition_of(notebook, data) == "standard":
        return Stamp(notebook.name, RUNS / notebook.name, inputs)
    return Stamp(f"{notebook.name}.{data}", MEASURED / "runs" / notebook.name, inputs)


def site_stamp(chapters: Iterable[Stamp], folder: Path, data: str) -> Stamp:
    """The site depends on all results, what the measured edition left, the manual and its code."""
    own = [file for file in _SITE.rglob("*.*") if file.suffix != ".pyc"]
    own += sorted([*RUNS.parent.glob("scorecard*.csv"), *RUNS.parent.glob("measured-*/**/*.*")])
    # A notebook says which cells are folded, and that is no reason to run it again.
    shown = ("README.md", "CITATION.cff", "docs/*.md", "sweeps/*.*", "notebooks/[0-9]*/*.ipynb")
    own += sorted(file for pattern in shown for file in ROOT.glob(pattern))
    return Stamp(
        f"site.{data}", folder, [[one.state() for one in chapters], file_digests([*own, INDEX])]
    )


def _studies_but(names: set[str]) -> list[Path]:
    """The folders of code and of raw data that belong to all other studies."""
    others = {folder.name for folder in _STUDIES.iterdir() if folder.is_dir()} - names
    return [root / name for name in others for root in (_STUDIES, RAW)]


def _sources(without: list[Path]) -> dict[str, str]:
    prefixes = tuple(f"{folder.relative_to(ROOT).as_posix()}/" for folder in without)
    return {name: sha for name, sha in _all_sources().items() if not name.startswith(prefixes)}


@cache
def _all_sources() -> dict[str, str]:
    code = [*PACKAGE.rglob("[!.]*.py"), *PACKAGE.rglob("[!.]*.toml")]
    files = [*code, *raw_files(), ROOT / "requirements.lock"]
    files = [f for f in files if f != INDEX and not f.is_relative_to(_SITE)]
    # Each run's own page is made of these.
    page = [*_SITE.glob("static/site.*"), *PACKAGE.glob("report/_answer/*.html")]
    return file_digests([*files, *page, _SITE / "templates" / "scores.html"])
