"""The committed scorecards. `tests/built` holds the standard one against fresh runs."""

import re
from pathlib import Path

import pandas as pd
import pytest

from koppel._paths import PUBLISHED, REPORTS
from koppel.report._index import result_index
from koppel.report._scorecard.verdicts import KINDS, VERDICTS

FILES = {"standard": "scorecard.csv", "measured": "scorecard-measured.csv"}
each_edition = pytest.mark.parametrize("edition", FILES)


def scorecard(edition):
    return pd.read_csv(REPORTS / FILES[edition], dtype=str, keep_default_na=False)


@each_edition
def test_every_published_value_has_its_row(edition):
    published = [
        (f.stem, id) for f in sorted(PUBLISHED.glob("*.csv")) for id in pd.read_csv(f)["id"]
    ]
    assert list(scorecard(edition)[["study", "id"]].itertuples(index=False)) == published
    assert len(published) == 2268


@each_edition
def test_most_is_computed_and_whatever_is_far_off_says_why(edition):
    rows = scorecard(edition)
    computed = (rows["verdict"] != "not computed").groupby(rows["needs"]).mean()
    assert computed["formula"] >= 0.85
    assert computed["public-data"] >= 0.5 or edition == "standard"
    reasons = rows["note"].str.removeprefix("Checks the report's own arithmetic.")
    is_near = rows["verdict"].isin(["agrees", "roughly"])
    assert list(rows.loc[~is_near & (reasons == ""), "id"]) == []


@each_edition
def test_every_row_has_a_kind_and_a_model_that_differs_has_its_cause_tested_or_says_not(edition):
    rows = scorecard(edition)
    assert set(rows["kind"]) <= set(KINDS) and set(rows["verdict"]) <= set(VERDICTS)
    differing = rows.query("kind == 'model' and verdict == 'differs'")
    said = differing["note"].str.contains(r"Tested: \S|[Uu]ntested")
    assert len(differing) and list(differing.loc[~said, "id"]) == []


@each_edition
def test_no_row_has_fallen_out_of_agreement(edition):
    """`make accept` does not write `agreeing.csv`, so a loss cannot be accepted by the way."""
    ledger = pd.read_csv(Path(__file__).with_name("agreeing.csv"))
    held = set(ledger.loc[ledger["edition"].isin([edition, "both"]), "id"])
    rows = scorecard(edition)
    agreeing = set(rows.loc[rows["verdict"] == "agrees", "id"])
    assert held - agreeing == set(), "these no longer agree"
    assert agreeing - held == set(), "these agree now: run write_agreeing.py"


@pytest.mark.parametrize(
    ("studies", "report"),
    [
        ("building-stock", "Building stock"),
        ("district-heating", "District heating"),
        ("rural-grid", "Rural grid"),
        ("national-balance", "National balance"),
        ("case-studies-?", "Case studies"),
    ],
)
def test_the_index_has_every_table_and_figure_that_a_value_comes_from(studies, report):
    def numbered(text):
        found = set()
        for kind, numbers in re.findall(
            r"(Tab|Fig|Bild|Abb)[a-z.]* ((?:F-)?\d[-\d.,a-bF to]*)", text
        ):
            for first, last in re.findall(r"(F-\d|\d+(?:\.\d+)?)(?:-(\d+(?:\.\d+)?))?", numbers):
                chapter, _, low = first.rpartition(".")
                high = last.rpartition(".")[2]
                span = range(int(low), int(high) + 1) if high and low.isdigit() else ()
                found |= {(kind, chapter, str(number)) for number in (low, *span)}
        return found

    (items,) = (items for name, items in result_index().items() if name.startswith(report))
    places = {
        where for file in PUBLISHED.glob(f"{studies}.csv") for where in pd.read_csv(file)["where"]
    }
    cited = numbered("; ".join(places))
    assert cited and cited <= numbered("; ".join(item.label for item in items))
