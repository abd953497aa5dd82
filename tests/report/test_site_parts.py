"""The site's lessons, links, manual, docstrings and folding, each on a small case."""

import json
import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from koppel.report._blocks import Block, blocks
from koppel.report._gather import Entry
from koppel.report._markup import prose, said
from koppel.report._record import Record
from koppel.report.site._docstrings import docstring_html
from koppel.report.site._lessons import CLAIMS, headline_of, lessons
from koppel.report.site._links import Links
from koppel.report.site._manual import manual_pages
from koppel.report.site._page import text_of
from koppel.report.site._results import _without_echo

README = """\
## Manual

| Part | Pages |
|---|---|
| Learn | [Z](docs/z.md), then [A](docs/a.md#why) |
| Look up | [gone](docs/gone.md); [Z again](docs/z.md) |

## Other

| No | [page](docs/m.md) |
"""
DOCSTRING = """Heat, as Q = m c ΔT::

        Q = a * b * c

    Parameters
    ----------
    mass_kg : float or array
        Of the <water>, kg.
    rise_k : how much warmer it gets, K. The default is that of the standard, as
        everywhere.

    Returns
    -------
    float
        Heat, kWh.

    Examples
    --------
    >>> heat(1.0)
    0.5
    """


@pytest.fixture
def links(tmp_path):
    files = {"README.md": README, "docs/a.md": "# A\n## Why?\n## Why?", "docs/z.md": "# The `z`"}
    others = ("docs/m.md", "data/raw/a b.csv", "data/raw/downloads/x.csv", "mine.csv")
    for name, text in (files | dict.fromkeys(others, "")).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "data/raw/linked.csv").symlink_to(tmp_path / "mine.csv")
    entry = Entry("peak-load", "Peaks", tmp_path / "notebooks/1-a/02-peak-load.ipynb", tmp_path)
    return Links(tmp_path, [entry], {json: ["loads"]})


def test_the_readmes_table_orders_the_manual(links):
    pages = list(manual_pages(links))
    assert [(p.group, p.title) for p in pages] == [
        ("Learn", "The z"),
        ("Learn", "A"),
        ("More", "m"),
    ]
    assert [anchor for anchor, _ in pages[1].outline] == ["why", "why-1"]


@pytest.mark.parametrize(
    ("markdown", "address"),
    [
        ("[x](z.md#top)", "manual/z.html#top"),
        ("[x](#why)", "manual/a.html#why"),
        ("[`peak-load`](../notebooks/1-a/02-peak-load.ipynb)", "peak-load.html"),
        ("[x](../notebooks/1-a)", "peak-load.html"),
        ("[x](../reports/README.md#scorecard)", "full-scorecard.html"),
        ("[x](../data/raw/a%20b.csv)", "files/data/raw/a%20b.csv.html"),
        ("`peak-load`", "peak-load.html"),
        ("`docs/z.md`", "manual/z.html"),
        ("`json.loads`", "library/json.html#loads"),
        ("[x](gone.md)", None),
        ("[x](../mine.csv)", None),
        ("[x](../data/raw/linked.csv)", None),
        ("[x](../data/raw/downloads/x.csv)", None),
        ("[x](../../elsewhere.md)", None),
        ("[x](javascript:alert(1))", None),
    ],
)
def test_where_a_link_leads(links, markdown, address):
    html = prose(markdown, links.seen_from(links.root / "docs/a.md"))
    assert re.findall(r'href="(.*?)"', html) == [address] * bool(address)
    assert bool(links.wanted) == (address or "").startswith("files/")


def test_dollars_in_code_are_no_equation():
    html = prose("```sh\necho $$ and $$\n```\n\n`$$a$$`, but $$b$$")
    assert "echo $$ and $$" in html and "$$a$$" in html and html.count("<math") == 1


def test_a_docstrings_sections():
    html = docstring_html(DOCSTRING, lambda *_: None)
    assert re.findall(r"<h4>(.*?)</h4>", html) == ["Parameters", "Returns", "Examples"]
    terms = re.findall(r"<dt>(.*?)</dt><dd>(.*?)</dd>", html, re.S)
    assert [(text_of(term), text_of(meaning)) for term, meaning in terms] == [
        ("mass_kg float or array", "Of the <water>, kg."),
        (
            "rise_k",
            "how much warmer it gets, K. The default is that of the standard, as everywhere.",
        ),
        ("float", "Heat, kWh."),
    ]
    code = [text_of(block) for block in re.findall(r"<pre>.*?</pre>", html, re.S)]
    assert code == ["Q = a * b * c", ">>> heat(1.0) 0.5"]


def test_no_claim_or_condition_has_a_number():
    assert re.findall(r"[0-9]", repr(CLAIMS)) == []


def test_a_lesson_needs_its_chapter_its_data_and_its_finding(tmp_path):
    entry = Entry("peak-load", "Peaks", tmp_path, tmp_path)
    mild, cold = "Little in the worst of some.", "Much in the **worst** of all."
    record = Record(findings=[mild, "Second."], needs_measured_data=True)
    kept = {"findings": [cold, "Second."], "figures": {"a.svg": "A", "b.svg": "B"}}

    def told(*known):
        found = lessons({"peak-load": headline_of(entry, *known), "other": None})
        return [(one.claim, one.headline.finding, one.headline.image) for one in found]

    claim = CLAIMS["peak-load"][0]
    assert told(record, kept, "standard") == [(claim, cold, "a.svg")]
    assert told(record, None, "measured") == [(claim, mild, "")]
    assert told(record, None, "standard") == [("Peaks", mild, "")]
    assert told(Record(findings=["Other."]), None, "standard") == [("Peaks", "Other.", "")]
    assert told(Record(), None, "standard") == []


def test_only_the_cells_that_the_notebook_folds_are_folded(tmp_path):
    cells = [new_code_cell(source) for source in "abcd"]
    nbformat.write(new_notebook(cells=cells), tmp_path / "notebook.ipynb")
    for cell in cells[1:3]:  # after the run
        cell.metadata["jupyter"] = {"source_hidden": True}
    nbformat.write(new_notebook(cells=cells), source := tmp_path / "own.ipynb")
    found = blocks(Entry("own", "Own", source, tmp_path), lambda *_: None)
    shown = [(block.kind, text_of(block.content)) for block in found]
    assert shown == [("code", "a"), ("folded", "b c"), ("code", "d")]


def test_a_headline_is_not_said_twice_before_the_first_section():
    answer, section = Block("html", said("**Ten** GW.")), Block("html", prose("## Method"))
    opening = Block("html", prose("# Title"))
    assert _without_echo([opening, answer, section], ["**Ten** GW."]) == [opening, section]
    later = [opening, section, answer]
    assert _without_echo(later, ["**Ten** GW."]) == later
    assert _without_echo(later, []) == later
