"""A docstring in NumPy's style, as HTML."""

import inspect
import re
import textwrap

from markupsafe import Markup

from koppel.report import _markup

_SECTION = re.compile(r"^([A-Z][\w ]*)\n-{3,}\n", re.M)
_LISTS = ("Parameters", "Returns", "Yields", "Raises", "Attributes")
_TERM = re.compile(r"(\S.*?) :(?: |$)(.*)")


def docstring_html(docstring: str | None, linker: _markup.Linker) -> Markup:
    opening, *rest = _SECTION.split(inspect.cleandoc(docstring or ""))
    html = _text(opening, linker)
    for title, text in zip(rest[::2], rest[1::2], strict=True):
        html += Markup("<h4>{}</h4>").format(title)
        html += _terms(text, linker) if title in _LISTS else _text(text, linker)
    return html


def _text(text: str, linker: _markup.Linker) -> Markup:
    """Indented blocks, such as equations, are Markdown as they are."""
    text = re.sub(r"^ *>>> .*(\n.+)*", lambda m: _session(m[0]), text, flags=re.M)
    return _markup.prose(re.sub(r"::$", ":", text, flags=re.M), linker)


def _session(lines: str) -> str:
    return f"```pycon\n{textwrap.dedent(lines)}\n```"


def _terms(text: str, linker: _markup.Linker) -> Markup:
    """Entries are `name : meaning`, or `name : type` or a type above an indented meaning."""
    html, loose = Markup(), ""
    for entry in re.split(r"\n(?=\S)", text.strip("\n")):
        head, _, below = entry.partition("\n")
        below, term = textwrap.dedent(below), _TERM.fullmatch(head)
        if not term and not below.strip():
            loose += f"{entry}\n"
            continue
        name, kind = term.groups() if term else (head, "")
        if not _is_type(kind, below):
            kind, below = "", f"{kind}\n{below}"
        html += _text(loose, linker) + Markup(
            '<dl class="terms"><dt><code>{}</code> <span>{}</span></dt><dd>{}</dd></dl>'
        ).format(name, kind, _text(below, linker))
        loose = ""
    return html + _text(loose, linker)


def _is_type(text: str, below: str) -> bool:
    """A meaning that runs on into the next line fills its own, or ends as a sentence."""
    return bool(below.strip()) and len(text) < 50 and not text.endswith(".")
