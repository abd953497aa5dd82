"""The answer of a run and of a sweep: terminal, JSON, page and workbook."""

import csv
import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from koppel.pipeline.cli import main

pytestmark = pytest.mark.slow
TEXT = "=1+1 </script><b>Köln</b> & _x0041_"
ANSWER = """\
import altair as alt
import pandas as pd
chapter.say(f"The plant {chapter.literal(text)} needs **{size_kw:g} kW**.")
chapter.notes([f"{text}: 3 gaps filled"])
chapter.stand_ins("A *standard* load.")
chapter.summary(peak_load_kw=1000 * size_kw, cost_eur_per_mwh=1 / 3, starts=7)"""
TABLES = """\
long = pd.DataFrame({"name": [text, "007", "2030"] * 300, "load_kw": [n / 4 for n in range(900)]})
chapter.say("**Loads, a year**")
chapter.table("summary", long.head(3), 2)
chapter.table("long", long, 2, show=False)
chart = alt.Chart(long.head(3)).mark_bar().encode(x="load_kw:Q", y="name:N")
chapter.figure("bars", chart, alt="Loads")"""


@pytest.fixture
def toy(write_chapter, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_chapter(Path("toy.ipynb"), ANSWER, TABLES)
    return ["run", "toy.ipynb", "-p", "text", TEXT]


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a page's copy, alone in its folder, on a phone with no network."""
    context = browser.new_context(offline=True, viewport={"width": 360, "height": 740})
    page, faults, copy = context.new_page(), [], tmp_path / "sent" / "page.html"
    page.on("console", lambda said: said.type == "error" and faults.append(said.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda r: r.url.startswith((copy.as_uri(), "data:")) or faults.append(r.url))

    def open_page(file):
        copy.parent.mkdir()
        copy.write_bytes(Path(file).read_bytes())
        page.goto(copy.as_uri())
        page.locator(".chart").scroll_into_view_if_needed()
        expect(page.locator(".chart svg")).to_be_visible(timeout=60_000)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        return page

    yield open_page
    context.close()
    assert faults == []


def test_a_script_reads_keys_and_a_person_words(toy, capsys):
    assert main(toy) == 0
    said = capsys.readouterr()
    assert said.out.splitlines() == [
        "peak_load_kw      2000",
        "cost_eur_per_mwh  0.333333",
        "starts            7",
        f"Results are in {Path('results/toy')}",
    ]
    for words in (f"The plant {TEXT} needs 2 kW.", f"- {TEXT}: 3 gaps", "- A standard load."):
        assert words in said.err
    assert ["Cost", "0.3333", "€/MWh"] in [line.split() for line in said.err.splitlines()]


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_no_raw_keys(toy):
    near, far = os.openpty()
    with subprocess.Popen([sys.executable, "-m", "koppel", *toy], stdout=far):
        os.close(far)
        shown = b""
        with suppress(OSError):
            while part := os.read(near, 4096):
                shown += part
    os.close(near)
    assert b"Peak load" in shown
    assert b"peak_load_kw" not in shown
    assert shown.splitlines()[-1] == b"Results are in results/toy"


def test_a_warning_that_is_also_a_note_is_said_once(toy, write_chapter, capsys):
    code = """\
import logging
logging.getLogger("koppel").warning("a.csv: Warning: it peaks at night")
chapter.notes(["a.csv: Warning: it peaks at night", "b.csv: Warning: it peaks at night"])"""
    write_chapter(Path("toy.ipynb"), code)
    assert main(toy) == 0
    for said in (capsys.readouterr().err, Path("results/toy/report.html").read_text("utf-8")):
        assert [said.count(f"{name}.csv: Warning: it peaks") for name in "ab"] == [1, 1]


def test_json_is_all_that_is_printed(toy, capsys):
    assert main([*toy, "--json", "-p", "size_kw", "1.125"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["summary"] == json.loads(Path(answer["folder"], "summary.json").read_text())
    assert answer["units"] == {"peak_load_kw": "kW", "cost_eur_per_mwh": "€/MWh", "starts": ""}
    assert answer["findings"] == [f"The plant {TEXT} needs 1.125 kW."]
    assert "not as 1125" in answer["warnings"][0]


def test_the_page_opens_offline_with_the_answer_first(toy, visit):
    assert main(toy) == 0
    page = visit("results/toy/report.html")
    text = page.locator("main").inner_text()
    order = [f"The plant {TEXT} needs 2 kW.", "3 gaps", "Peak load", "Inputs", "Provenance"]
    assert [text.index(words) for words in order] == sorted(map(text.index, order))
    assert (text.count("The plant"), text.count("3 gaps"), text.count("import ")) == (1, 1, 0)
    page.locator(".chart .mark-rect path").last.hover()
    expect(page.locator("#vg-tooltip-element")).to_contain_text("load_kw")


def test_the_workbook_keeps_text_as_text_and_numbers_as_numbers(toy):
    assert main(toy) == 0
    book = openpyxl.load_workbook(file := "results/toy/results.xlsx")
    titles = ["Summary", "Findings", "Parameters", "summary (2)", "long", "Provenance"]
    assert book.sheetnames == titles
    assert all(cell.data_type != "f" for sheet in book for row in sheet.rows for cell in row)
    assert list(book["Summary"].values)[1] == ("Peak load", 2000, "kW", "peak_load_kw")
    assert book["summary (2)"]["A1"].value == "Loads, a year: name"
    read = CalamineWorkbook.from_path(file).get_sheet_by_name
    assert ["text", TEXT] in [row[:2] for row in read("Parameters").to_python()]
    rows = [[[TEXT, "007", "2030"][n % 3], n / 4] for n in range(900)]
    assert read("long").to_python() == [["name", "Load, kW"], *rows]


def test_a_sweep_gets_one_page_and_one_workbook_and_keeps_a_users(toy, visit):
    cases = [{"size_kw": 1}, {"size_kw": 3}]
    sweep = {"chapter": "toy.ipynb", "parameters": {"text": TEXT}, "cases": cases}
    Path("s.yml").write_text(json.dumps(sweep))
    command = ["sweep", "s.yml", "--out", "out", "--jobs", "1"]
    assert main(command) == 0
    Path("out/results.xlsx").write_text("mine")
    assert main(command) == 0
    assert Path("out/results-yours.xlsx").read_text() == "mine"
    assert list(Path("out").rglob("*.html")) == [Path("out/report.html")]
    header, *rows = openpyxl.load_workbook("out/results.xlsx")["Results"].values
    assert header[:3] == ("Row", "size_kw", "Peak load, kW")
    with Path("out/results.csv").open(encoding="utf-8") as file:
        assert [row[2] for row in rows] == [float(r["peak_load_kw"]) for r in csv.DictReader(file)]
    page = visit("out/report.html")
    expect(page.locator("#answer")).to_contain_text("Peak load: 1,000 to 3,000 kW")
    expect(page.locator("#notes")).to_contain_text(f"{TEXT}: 3 gaps filled")
    expect(page.locator(".chart svg")).to_contain_text("size_kw")
