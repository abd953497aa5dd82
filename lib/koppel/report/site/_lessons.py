"""The front page's argument. Claims and conditions are ours; every number is a chapter's."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from koppel.report import _blocks
from koppel.report._gather import Entry
from koppel.report._record import Record

# By chapter: what its first finding and its figure show, and where that holds.
CLAIMS = {
    "peak-load": (
        "With heat pumps, the worst winter decides how many plants we need",
        "Homes only, on one grid node. A few weather stations stand for Germany, and their "
        "lulls are too mild.",
    ),
    "annual-balances": (
        "Solar collectors and hybrid heat pumps alone cut CO₂ only modestly",
        "The report's well-insulated houses, its weak heat pumps and its small supply of wind and "
        "PV, in a mild reference year.",
    ),
    "pathways": (
        "Deep cuts in the homes' CO₂ cost more than heating with gas",
        "Our own cost assumptions, with a cap on wind and no price on CO₂. It is no forecast.",
    ),
    "flexibility": (
        "Short-term stores are a dear way to save CO₂",
        "Homes with heat pumps, on one grid node: what a store saves in the grid or earns on "
        "markets is not counted.",
    ),
    "district-outlook": (
        "Levies and the CO₂ price decide between CHP and power-to-heat",
        "The report's plant, prices and law, run with perfect foresight. Today's law differs.",
    ),
    "rural-sensitivity": (
        "A village's grid must be sized on real weather",
        "One village with an electric field machine, at the report's costs.",
    ),
    "national-system": (
        "A country that is balanced on paper can still live on trade",
        "The thesis's scenario, on one grid node, with unlimited trade that has no price.",
    ),
}
# Here the first finding needs no measured data, and the featured figure shows a later one.
OWN_FIGURES = {"flexibility": "worth"}


class Headline(NamedTuple):
    """A chapter's first finding and first featured figure."""

    entry: Entry
    advises: bool
    finding: str
    image: str
    description: str
    spec: dict[str, Any] | None
    """Of the interactive chart. The measured edition leaves only an image."""
    is_measured: bool
    lacks_data: bool
    """The answer needs measured data, and all that we have is the standard edition's."""


class Lesson(NamedTuple):
    claim: str
    condition: str
    headline: Headline


def headline_of(
    entry: Entry, record: Record, kept: Mapping[str, Any] | None, data: str
) -> Headline | None:
    """From what the measured edition has `kept`, if anything."""
    name = next(iter(record.featured_figures), "")
    needs_data, own = record.needs_measured_data, OWN_FIGURES.get(entry.name)
    if own and (entry.run / "figures" / f"{own}.json").is_file():
        name, needs_data = own, False
    if needs_data and kept and kept["findings"]:
        image, description = next(iter(kept["figures"].items()), ("", ""))
        finding = kept["findings"][0]
        return Headline(entry, record.advises, finding, image, description, None, True, False)
    if not record.findings:
        return None
    spec = _blocks.figure(entry.run, name).content if name else None
    return Headline(
        entry,
        record.advises,
        record.findings[0],
        name and f"{entry.name}/figures/{name}.svg",
        spec.get("description", "") if spec else "",
        spec,
        is_measured=needs_data and data == "measured",
        lacks_data=needs_data and data != "measured",
    )


def lessons(headlines: Mapping[str, Headline | None]) -> list[Lesson]:
    """Of the chapters that are there. One that lacks its data cannot carry its claim."""
    return [
        Lesson(own.entry.title, "", own) if own.lacks_data else Lesson(claim, condition, own)
        for name, (claim, condition) in CLAIMS.items()
        if (own := headlines.get(name))
    ]
