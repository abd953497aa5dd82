"""The one error that bad input raises, and the wording that its messages share."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """Input that cannot be used. The message names the file, field or hour."""


def unknown(kind: str, name: object, valid: Iterable[str]) -> str:
    """Say that `name` is no known `kind`, with the nearest match and all valid names."""
    by_folded = {option.casefold(): option for option in valid}
    near = get_close_matches(str(name).casefold(), by_folded, n=1)
    hint = f" Did you mean {by_folded[near[0]]!r}?" if near else ""
    return f"unknown {kind} {name!r}.{hint} Valid: {', '.join(by_folded.values())}"


def check_known(kind: str, name: object, valid: Collection[Any]) -> None:
    """Refuse a `name` that is none of the `valid` ones."""
    if name not in valid:
        raise InputError(unknown(kind, name, valid))
