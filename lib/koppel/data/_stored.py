"""Frames that are slow to make, kept in `data/processed/` under a hash of what went into them."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version

import pandas as pd

from koppel._files import draft_of, keep_only
from koppel._paths import PROCESSED
from koppel._source import module_digest


@cache
def code_key(module: str) -> str:
    """Changes with the module, what it imports from the library, or a package that computes."""
    return " ".join([module_digest(module), *map(version, ("numpy", "pandas", "pvlib", "scipy"))])


def stored(name: str, inputs: str | bytes, make: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    """The copy `name` ("folder/stem") if it was made from these `inputs`, else a new one."""
    key = hashlib.sha256(inputs.encode() if isinstance(inputs, str) else inputs).hexdigest()[:16]
    path = PROCESSED / f"{name}-{key}.parquet"
    with suppress(OSError, ValueError):  # Not made yet, or damaged.
        return pd.read_parquet(path)
    frame = make()
    with suppress(OSError):  # A read-only installation works without the copy.
        with draft_of(path) as draft:
            frame.to_parquet(draft)
        keep_only(path)
    return frame
