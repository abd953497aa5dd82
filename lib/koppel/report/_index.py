"""Which of our figures and tables answers each one of the five reports."""

import csv
from typing import NamedTuple

from koppel._paths import INDEX

INTRODUCTION = (
    "Every table and figure that gives a result, with the chapter that makes ours. The scans lost "
    "most pictures, so ours are of the same kind, not copies. Tables of inputs are in data/raw."
)


class Item(NamedTuple):
    label: str
    shows: str
    chapter: str
    """Empty if there is none; the remark then says why."""
    outputs: list[str]
    """Files in the chapter's result folder, such as "figures/front.svg"."""
    remark: str


def result_index() -> dict[str, list[Item]]:
    """The items of `data/raw/index.csv`, by report."""
    reports: dict[str, list[Item]] = {}
    with INDEX.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            outputs = [f"figures/{name}.svg" for name in row["figures"].split()]
            outputs += [f"tables/{name}.csv" for name in row["tables"].split()]
            item = Item(row["item"], row["shows"], row["chapter"], outputs, row["remark"])
            reports.setdefault(row["report"], []).append(item)
    return reports
