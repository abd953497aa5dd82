"""A page before it gets its frame, and the search's index of such pages."""

import html
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from markupsafe import Markup

# All text in a page is escaped, so every "<" begins a tag of our own.
_HEADING = re.compile(r'<h([1-4])(?: id="([^"]*)")?([^>]*)>(.*?)</h\1>', re.S)
_SECTION = re.compile(r'<h[23] id="([^"]*)"[^>]*>(.*?)</h[23]>', re.S)
_UNSAID = re.compile(r"<(script|details|form|h1)\b.*?</\1>|<a [^>]* download>.*?</a>", re.S)
_INLINE = re.compile(r"</?(?:a|b|code|em|span|strong)\b[^>]*>")


class Page:
    """`address` and all links in `body` start from the site's folder."""

    def __init__(self, address: str, title: str, kind: str, group: str, body: str) -> None:
        self.address, self.title, self.kind, self.group = address, title, kind, group
        self.outline: list[tuple[str, str]] = []
        self._taken = Counter({"main": 1})
        self.body = Markup(_HEADING.sub(self._with_anchor, body))

    def _with_anchor(self, heading: re.Match[str]) -> str:
        """The anchor is the one that git hosts give, which the manual's links rely on."""
        level, anchor, rest, content = heading.groups()
        if not anchor:
            slug = re.sub(r"[^\w -]", "", text_of(content).lower()).replace(" ", "-")
            anchor = f"{slug}-{self._taken[slug]}" if self._taken[slug] else slug
            self._taken[slug] += 1
        if level == "2":
            self.outline.append((anchor, text_of(content)))
        return f'<h{level} id="{anchor}"{rest}>{content}</h{level}>'


def text_of(markup: str) -> str:
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", _INLINE.sub("", markup))).split())


def search_index(pages: Iterable[Page]) -> str:
    """A script with each section's address, kind, page title, heading and text."""
    sections = [section for page in pages for section in _sections(page)]
    return f"window.searchIndex = {json.dumps(sections, separators=(',', ':'))};\n"


def _sections(page: Page) -> Iterator[tuple[str, ...]]:
    body = re.sub(r"<math\b.*?</math>", "…", _UNSAID.sub(" ", page.body), flags=re.S)
    if page.kind == "Chapters":  # their tables hold numbers, and the manual has their parameters
        body = re.sub(
            r'<p class="part">.*?</p>|<div class="(table|cell)">.*?</div>', " ", body, flags=re.S
        )
    opening, *rest = _SECTION.split(body)
    yield page.address, page.kind, page.title, "", text_of(opening)
    for anchor, heading, text in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        yield f"{page.address}#{anchor}", page.kind, page.title, text_of(heading), text_of(text)
