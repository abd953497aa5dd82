"""Where a link between the project's files leads in the site."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from types import ModuleType
from urllib.parse import quote, unquote, urlsplit

from koppel.report._gather import Entry
from koppel.report._markup import Linker

FINDINGS, SCORECARD, SEARCH = "all-findings.html", "full-scorecard.html", "site-search.html"
LIBRARY = "library/index.html"
_TWINS = {
    "README.md": "index.html",
    "reports": FINDINGS,
    "reports/README.md": FINDINGS,
    "reports/README.md#scorecard": SCORECARD,
    "reports/README.md#do-the-reports-conclusions-reproduce": f"{SCORECARD}#conclusions",
    "reports/README.md#errata": f"{SCORECARD}#errata",
    "reports/README.md#all-published-values": f"{SCORECARD}#values",
    "reports/index.md": "results-index.html",
    "reports/measured-findings": FINDINGS,
}
# A site is handed on, so a link takes along nothing from elsewhere, and no download or run.
_OFFERED = ("data/raw/", "sweeps/", "docs/", "lib/", "tests/", "benchmarks/", "reports/")
_OFFERED_FILES = ("CITATION.cff", "Makefile", "environment.yml", "pyproject.toml")
_WITHHELD = {"downloads", "runs", "site", "measured", "results", "__pycache__"}


class Links:
    """It notes in `wanted` each file that needs a page because a link leads to it."""

    def __init__(
        self, root: Path, entries: Sequence[Entry], library: Mapping[ModuleType, Sequence[str]]
    ) -> None:
        self.root = root
        self.wanted: dict[Path, str] = {}
        self._chapters = {entry.name: f"{quote(entry.name)}.html" for entry in entries}
        self._parts = {e.notebook.parent.name: self._chapters[e.name] for e in reversed(entries)}
        # In code, a single word such as `weather` is more often an argument than a chapter.
        self._names = {name: page for name, page in self._chapters.items() if "-" in name}
        for module, names in library.items():
            page = module_page(module)
            for path in (module.__name__, module.__name__.removeprefix("koppel.")):
                self._names |= {f"{path}.{name}": f"{page}#{name}" for name in names}
                self._names |= {path: page} if "." in path else {}

    def seen_from(self, file: Path) -> Linker:
        return partial(self._address, file)

    def _address(self, origin: Path, target: str, is_code: bool) -> str | None:
        if is_code:
            is_page = target.startswith("docs/") and target.endswith(".md")
            return self.of(self.root / target) if is_page else self._names.get(target)
        try:
            link = urlsplit(target)
        except ValueError:
            return None
        if link.scheme or link.netloc:
            return target if link.scheme == "https" and origin.suffix == ".md" else None
        file = Path(os.path.normpath(origin.parent / unquote(link.path))) if link.path else origin
        return self.of(file, link.fragment)

    def of(self, file: Path, anchor: str = "") -> str | None:
        """The address of a file's or a folder's page, if it may have one."""
        mark = f"#{anchor}" * bool(anchor)
        if file.suffix == ".ipynb":
            chapter = self._chapters.get(file.stem.lstrip("0123456789").removeprefix("-"))
            return chapter and chapter + mark
        if file.parent.name == "notebooks":
            return self._parts.get(file.name)
        if not file.is_relative_to(self.root):
            return None
        name = file.relative_to(self.root).as_posix()
        if twin := _TWINS.get(name + mark, _TWINS.get(name)):
            return twin
        parts = name.split("/")
        is_offered = name in _OFFERED_FILES or f"{name}/".startswith(_OFFERED)
        is_withheld = any(part in _WITHHELD or part.startswith(".") for part in parts)
        if not is_offered or is_withheld or not os.path.exists(file):  # noqa: PTH110
            return None
        if file.resolve() != self.root.resolve() / name:  # by a symbolic link
            return None
        if parts[0] == "docs" and len(parts) == 2 and file.suffix == ".md":
            return f"{quote(manual_page(file))}{mark}"
        self.wanted[file] = f"files/{name}.html"
        return quote(self.wanted[file]) + mark * (file.suffix == ".md")


def manual_page(file: Path) -> str:
    return f"manual/{file.stem}.html"


def module_page(module: ModuleType) -> str:
    return f"library/{module.__name__}.html"
