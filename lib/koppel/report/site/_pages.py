"""Writing the site: its pages in their frame, and the files that they offer."""

import shutil
from collections.abc import Sequence
from pathlib import Path

import jinja2

from koppel._paths import SHIPPED
from koppel._public import public_names
from koppel._scratch import scratch_folder
from koppel.report import _markup
from koppel.report._figures import vega_script
from koppel.report._gather import Entry
from koppel.report._measured_findings import kept_findings
from koppel.report.site._library import library_pages
from koppel.report.site._links import FINDINGS, SCORECARD, SEARCH, Links, manual_page
from koppel.report.site._manual import linked_pages, manual_pages
from koppel.report.site._page import Page, search_index
from koppel.report.site._results import result_pages

_HERE = Path(__file__).parent
_NAMES = SHIPPED / "docs" / "names.md"
"""The bare list of what the reference describes. A search should find the description."""


def write_site(entries: Sequence[Entry], folder: Path, data: str = "standard") -> None:
    """Replace `folder` by the site of these chapters, with the manual and the reference.

    It also shows the other edition's shares, if that scorecard lies where `make` puts it.
    """
    reports = folder.parent if data == "standard" else folder.parent.parent
    folder.parent.mkdir(parents=True, exist_ok=True)
    with scratch_folder(folder.parent, ".site-") as scratch:
        draft = Path(scratch, "site")
        shutil.copytree(_HERE / "static", draft / "static")
        for name, text in _files(entries, data, reports).items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        for entry in entries:
            for kind, pattern in (("tables", "*.*"), ("figures", "*.svg")):
                for file in (entry.run / kind).glob(pattern):
                    (draft / entry.name / kind).mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(file, draft / entry.name / kind / file.name)
        if data == "standard":
            for kept in kept_findings(reports).values():
                for name in [*kept["figures"], *kept["tables"]]:
                    (draft / name).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(reports / name, draft / name)
        if folder.exists():
            folder.rename(Path(scratch, "old"))
        draft.rename(folder)


def _files(entries: Sequence[Entry], data: str, reports: Path) -> dict[str, str | bytes]:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    templates.globals |= {"edition": data, "said": _markup.said, "prose": _markup.prose}
    templates.globals |= {"FINDINGS": FINDINGS, "SCORECARD": SCORECARD, "SEARCH": SEARCH}

    # The reference is part of the manual, which a wheel does not hold.
    library = public_names() if _NAMES.is_file() else {}
    links = Links(SHIPPED, entries, library)
    pages, offered = result_pages(entries, data, reports, templates, links)
    pages += [*manual_pages(links), *library_pages(library, templates, links)]
    contents: dict[str, dict[str, list[Page]]] = {}
    for page in pages:
        contents.setdefault(page.kind, {}).setdefault(page.group, []).append(page)
    files: dict[str, str | bytes] = {
        **offered,
        "static/search-index.js": search_index(
            p for p in pages if p.address != manual_page(_NAMES)
        ),
        "static/vega.js": vega_script(),
        "static/code.css": _markup.code_style(),
    }

    linked, copies = linked_pages(links, templates)
    search = Page(SEARCH, "Search", "", "", templates.get_template("search.html").render())
    rows = [[page] for page in (*contents["Results"][""][1:], *linked, search)]
    rows += [[pages[0], *(page for page in pages if page.kind == "Chapters")]]
    rows += [[page for page in pages if page.kind == kind] for kind in ("Manual", "Library")]
    for row in rows:
        for before, page, after in zip([None, *row], row, [*row[1:], None], strict=False):
            files[page.address] = templates.get_template("base.html").render(
                page=page, before=before, after=after, contents=contents
            )
    return files | copies
