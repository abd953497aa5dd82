"""The manual, in the order of the README's table, and the files that links lead to."""

import re
from collections.abc import Iterator
from pathlib import Path

import jinja2

from koppel.report import _markup
from koppel.report.site._links import Links, manual_page
from koppel.report.site._page import Page, text_of

_MOST_LINES = 300
_LANGUAGES = {".py": "python", ".yml": "yaml", ".yaml": "yaml", ".cff": "yaml", ".toml": "toml"}


def readme_section(root: Path, heading: str) -> str:
    """The Markdown under a heading of the README, if there is one."""
    readme = root / "README.md"
    text = readme.read_text("utf-8") if readme.is_file() else ""
    found = re.search(rf"^## {heading}\n(.*?)(?=^## |\Z)", text, re.M | re.S)
    return found[1].strip() if found else ""


def manual_pages(links: Links) -> Iterator[Page]:
    """Each row of the README's table is a group. Pages that it lacks come last."""
    groups: dict[Path, str] = {}
    for group, cell in re.findall(r"^\|(.*?)\|(.*)", readme_section(links.root, "Manual"), re.M):
        for name in re.findall(r"\]\((docs/[^/)#]+\.md)", cell):
            groups.setdefault(links.root / name, group.strip(" *"))
    for file in sorted(links.root.glob("docs/[!.]*.md")):
        groups.setdefault(file, "More")
    for file, group in groups.items():
        if file.is_file():
            yield _markdown(file, manual_page(file), "Manual", group, links)


def linked_pages(
    links: Links, templates: jinja2.Environment
) -> tuple[list[Page], dict[str, bytes]]:
    """A page for each file or folder that a link leads to, and the files themselves."""
    pages, copies = dict[Path, Page](), {}
    while waiting := [file for file in links.wanted if file not in pages]:
        for file in waiting:
            address, name = links.wanted[file], file.relative_to(links.root).as_posix()
            if file.suffix == ".md":
                pages[file] = _markdown(file, address, "", "", links)
                continue
            if file.is_dir():
                inside = {one.name: links.of(one) for one in sorted(file.iterdir())}
                body = templates.get_template("folder.html").render(name=name, inside=inside)
            else:
                copies[f"files/{name}"] = content = file.read_bytes()
                lines = [] if b"\0" in content else content.decode(errors="replace").splitlines()
                shown, language = lines[:_MOST_LINES], _LANGUAGES.get(file.suffix, "text")
                body = templates.get_template("file.html").render(
                    name=name,
                    code=_markup.highlighted("\n".join(shown), language) if shown else "",
                    left_out=len(lines) - len(shown),
                )
            pages[file] = Page(address, name, "", "", body)
    return list(pages.values()), copies


def _markdown(file: Path, address: str, kind: str, group: str, links: Links) -> Page:
    body = _markup.prose(file.read_text("utf-8"), links.seen_from(file))
    title = re.search(r"<h1>(.*?)</h1>", body)
    return Page(address, text_of(title[1]) if title else file.stem, kind, group, body)
