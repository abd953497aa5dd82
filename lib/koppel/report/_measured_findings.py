"""Findings that need measured data, kept so that the standard edition can show them too."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from koppel.report._record import Record

FOLDER = "measured-findings"
"""In `reports/`, and committed. `make DATA=measured` writes it."""
LIST = "findings.json"
OPENING = """\
# Findings from measured data

These chapters need real weather or meters for their answer. `make DATA=measured` writes this page;
[the other findings](../README.md) need no downloads.\
"""


def listing(records: Mapping[str, Record]) -> bytes:
    kept = {
        name: {"findings": record.findings, "figures": record.featured_figures}
        for name, record in records.items()
    }
    return f"{json.dumps(kept, indent=1, ensure_ascii=False)}\n".encode()


def kept_findings(reports: Path) -> dict[str, dict[str, Any]]:
    """By chapter, its `findings`, `figures` (path in `reports` to description) and `tables`."""
    file = reports / FOLDER / LIST
    kept = json.loads(file.read_bytes()) if file.is_file() else {}
    for chapter, own in kept.items():
        figures, tables = (f"{FOLDER}/{kind}/{chapter}" for kind in ("figures", "tables"))
        own["figures"] = {f"{figures}/{name}.svg": text for name, text in own["figures"].items()}
        own["tables"] = sorted(f"{tables}/{f.name}" for f in (reports / tables).glob("*.csv"))
    return kept
