"""A user's text within a sentence of Markdown."""

import re

# Also what would make a link of a bare address, and what begins a list or ends a heading.
_MARKUP = re.compile(r"[`*\[\]<>&|~#]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.|@|^[-+=]")


def literal(text: object) -> str:
    """Markdown that shows the text as it is, on one line."""
    parts = re.split(r"([$\\]+)", " ".join(str(text).split()))
    # Jupyter looks for equations after the escapes are gone, but never within code.
    return "".join(
        f"`{part}`" if n % 2 else _MARKUP.sub(_escaped, part) for n, part in enumerate(parts)
    )


def _escaped(found: re.Match[str]) -> str:
    return "&#96;" if found[0] == "`" else f"\\{found[0]}"


def without_colours(text: str) -> str:
    return re.sub(r"\x1b\[[\d;]*m", "", text)
