"""Markdown, equations and code as HTML. HTML within Markdown is shown, never run."""

import re
from collections.abc import Callable
from typing import Any

import mistune
from latex2mathml.converter import convert
from markupsafe import Markup, escape
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name
from pygments.util import ClassNotFound

_FORMATTER = HtmlFormatter(cssclass="source")


Linker = Callable[[str, bool], str | None]
"""From a link's target, or from the text of a code span (True), to its address in the site."""


class _Renderer(mistune.HTMLRenderer):
    """It keeps only the links that `linker` knows, so no page leads nowhere or asks a server."""

    def __init__(self, linker: Linker | None = None) -> None:
        super().__init__(escape=True)
        self._linker = linker

    def link(self, text: str, url: str, title: str | None = None) -> str:
        if not self._linker:
            return text
        text = re.sub(r"</?a\b[^>]*>", "", text)  # a code span within may have become a link
        address = self._linker(url, False)
        if not address:
            return f'<span class="unlinked">{text}</span>'
        return f'<a href="{escape(address)}">{text}</a>'

    def codespan(self, text: str) -> str:
        shown, address = super().codespan(text), self._linker and self._linker(text, True)
        return f'<a href="{escape(address)}">{shown}</a>' if address else shown

    def block_code(self, code: str, info: str | None = None) -> str:
        return highlighted(code, info or "text") if self._linker else super().block_code(code, info)

    def image(self, text: str, url: str, title: str | None = None) -> str:
        return text

    def block_math(self, text: str) -> str:
        return f'<div class="wide">{convert(text, display="block")}</div>'

    def inline_math(self, text: str) -> str:
        return convert(text)


def prose(markdown: str, linker: Linker | None = None) -> Markup:
    """A Markdown cell or page, with its equations as MathML."""
    # Jupyter takes $$...$$ anywhere; mistune wants the marks on lines of their own.
    spaced = re.sub(
        r"```.*?```|`[^`\n]*`|\$\$\s*(.+?)\s*\$\$",
        lambda m: f"\n\n$$\n{m[1]}\n$$\n\n" if m[1] else m[0],
        markdown,
        flags=re.S,
    )
    return _html(spaced, _Renderer(linker), ["table", "math"])


def said(markdown: str) -> Markup:
    """What a chapter computed. It may quote a user's text, so it gets no links or equations."""
    return _html(markdown, _Renderer(), ["table"])


def highlighted(source: str, language: str = "python") -> Markup:
    try:
        lexer = get_lexer_by_name(language)
    except ClassNotFound:
        lexer = get_lexer_by_name("text")
    return Markup(highlight(source, lexer, _FORMATTER))


def code_style() -> str:
    return _FORMATTER.get_style_defs(".source")


def _html(markdown: str, renderer: _Renderer, plugins: list[Any]) -> Markup:
    html = str(mistune.create_markdown(renderer=renderer, plugins=plugins)(markdown))
    return Markup(
        html.replace("<table>", '<div class="wide"><table>').replace("</table>", "</table></div>")
    )
