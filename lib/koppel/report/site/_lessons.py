"""The front page's argument. Claims and conditions are ours; every number is a chapter's."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from koppel.report import _blocks
from koppel.report._gather import Entry
from koppel.report._record import Record

# By chapter: what its first finding shows, where that holds, and words by which we know it.
CLAIMS = {
    "peak-load": (
        "With heat pumps, the worst winter decides how many plants we need",
        "Homes only, on one grid node. A few weather stations stand for Germany, and their "
        "lulls are too mild. No meter has seen so many heat pumps in such cold, so the worst "
        "winter may err either way.",
        "in the worst of",
    ),
    "flexibility": (
        "Batteries kept for the peak spare only a small part of the backup plants",
        "Homes only, on one grid node. What a battery saves in the grid or earns on markets is "
        "not counted.",
        "for the peak",
    ),
    "pathways": (
        "Deep cuts in the homes' CO₂ cost more than heating with gas",
        "Our own cost assumptions, with a cap on wind and no price on CO₂. It is no forecast.",
        "with gas boilers",
    ),
    "annual-balances": (
        "Solar collectors and hybrid heat pumps alone cut CO₂ only modestly",
        "The report's well-insulated houses, its weak heat pumps and its small supply of wind and "
        "PV, in a mild reference year.",
        "collectors and hybrid heat pumps",
    ),
    "district-outlook": (
        "In a heat network, levies decide between CHP and power-to-heat",
        "The report's plant, prices and law, run with perfect foresight. Today's law differs.",
        "levies",
    ),
    "rural-sensitivity": (
        "A village's battery pays only if it also sells reserve",
        "One village, at the report's costs. Selling reserve is taken to block none of the "
        "battery's other uses. Behind a meter, under today's peak charges, a battery can pay "
        "without it.",
        "only if it also sells reserve",
    ),
    "national-system": (
        "A country that is balanced on paper can still live on trade",
        "The thesis's scenario with its cap on electrolysis, on one grid node, with unlimited "
        "trade that has no price.",
        "balanced on paper",
    ),
}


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
    if kept and kept["findings"]:
        image, description = next(iter(kept["figures"].items()), ("", ""))
        finding = kept["findings"][0]
        return Headline(entry, record.advises, finding, image, description, None, True, False)
    if not record.findings:
        return None
    name, description = next(iter(record.featured_figures.items()), ("", ""))
    return Headline(
        entry,
        record.advises,
        record.findings[0],
        name and f"{entry.name}/figures/{name}.svg",
        description,
        _blocks.figure(entry.run, name).content if name else None,
        is_measured=record.needs_measured_data and data == "measured",
        lacks_data=record.needs_measured_data and data != "measured",
    )


def lessons(headlines: Mapping[str, Headline | None]) -> list[Lesson]:
    """Of the chapters that are there.

    One that lacks its data, or opens with another finding, as an old or edited one may, does not
    bear out the claim. Its title stands instead.
    """
    return [
        Lesson(claim, condition, own)
        if words in own.finding.replace("*", "") and not own.lacks_data
        else Lesson(own.entry.title, "", own)
        for name, (claim, condition, words) in CLAIMS.items()
        if (own := headlines.get(name))
    ]
