"""Where the compendium keeps its files: in a checkout, a working copy, or the installed package."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder() -> Path:
    """The user's cache folder for Koppel. Everything in it can be made again."""
    return user_cache_path("koppel", appauthor=False)


def _working_copy() -> Path | None:
    try:
        here = Path.cwd()
    except FileNotFoundError:
        return None
    return next((f for f in (here, *here.parents) if os.path.isfile(f / MARK)), None)  # noqa: PTH113


MARK = "koppel-project.toml"
"""The file by which a folder from `koppel init` is known."""
PACKAGE = Path(__file__).resolve().parent
SHIPPED = PACKAGE / "_shipped" if (PACKAGE / "_shipped").is_dir() else PACKAGE.parents[1]
"""The chapters, tables and sweeps that came with the code."""
ROOT = _working_copy() or SHIPPED
IN_CHECKOUT = PACKAGE.parents[1] == ROOT
NOTEBOOKS = ROOT / "notebooks"
RAW = ROOT / "data" / "raw"
PUBLISHED = RAW / "published"
INDEX = RAW / "index.csv"
DOWNLOADS = RAW / "downloads" if IN_CHECKOUT else cache_folder() / "downloads"
PROCESSED = ROOT / "data" / "processed" if IN_CHECKOUT else cache_folder() / "processed"
REPORTS = ROOT / "reports"
RUNS = REPORTS / "runs"
MEASURED = REPORTS / "measured"
