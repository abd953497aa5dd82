"""Every page of the site, opened from disk in headless Chromium."""

import csv
import html
import re
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect

from koppel._paths import REPORTS, ROOT
from koppel._public import public_names
from koppel.pipeline._chapters import chapters
from koppel.report._measured_findings import kept_findings
from koppel.report._record import Record
from koppel.report.site import write_site
from koppel.report.site._lessons import CLAIMS

pytestmark = pytest.mark.slow
CHAPTERS = [notebook.name for notebook in chapters()]
RESULTS = ["index", "all-findings", "full-scorecard", "results-index"]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def site(entries, tmp_path_factory):
    reports = tmp_path_factory.mktemp("built")
    shutil.copytree(REPORTS / "measured-findings", reports / "measured-findings")
    write_site(entries, folder := reports / "a site")
    return folder


@pytest.fixture
def visit(browser, site):
    """Opens a page offline. At the end, it must have raised no error and asked for nothing else."""
    context, faults = browser.new_context(offline=True), []
    page = context.new_page()
    page.on("console", lambda said: said.type == "error" and faults.append(said.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("requestfailed", lambda request: faults.append(request.url))
    page.on("request", lambda r: r.url.startswith((site.as_uri(), "data:")) or faults.append(r.url))

    def open_page(name):
        page.goto((site / f"{name}.html").as_uri())
        return page

    yield open_page
    context.close()
    assert faults == []


def draw(chart):
    chart.scroll_into_view_if_needed()
    expect(chart.locator("svg")).to_be_visible()
    return chart.locator("svg .role-mark > *")


@pytest.mark.parametrize("name", [*RESULTS, *CHAPTERS])
def test_a_page_draws_and_fits_a_phone(visit, site, name):
    page = visit(name)
    expect(page.locator("h1")).to_have_count(1)
    charts = page.locator(".chart").all()
    if name in CHAPTERS:
        assert len(charts) == len(list((site / name).glob("figures/*.svg")))
    for chart in charts:
        assert draw(chart).count() > 0

    assert page.locator(".table:not(:has(a[href$='.csv']))").count() == 0
    assert page.locator("details.code[open], merror").count() == 0
    prose = page.locator("main > p, main li").all_inner_texts()
    assert [text for text in prose if "$" in text or "\\" in text] == [], "unrendered equations"

    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_the_manual_and_the_reference_fit_a_phone(visit, site):
    for file in [*site.glob("manual/*.html"), *site.glob("library/*.html")]:
        page = visit(file.relative_to(site).with_suffix(""))
        page.set_viewport_size({"width": 375, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, file.name
        assert page.locator("h1").count() == 1 and page.locator("merror").count() == 0, file.name


def test_every_link_has_its_file_and_anchor(site):
    texts = {file: file.read_text("utf-8") for file in site.rglob("*.html")}
    anchors = {file: set(re.findall(r' id="([^"]*)"', text)) for file, text in texts.items()}
    links = set()
    for file, text in texts.items():
        assert re.findall(r'class="unlinked">(.*?)</span>', text) == [], file.name
        base = re.search(r'<base href="(.*?)"|$', text)[1] or ""
        assert (file.parent / base).resolve() == site.resolve()
        for address in re.findall(r'<(?:a|img) [^>]*?(?:href|src)="([^"]*)"', text):
            links.add(file.name * address.startswith("#") + html.unescape(address))
    for link in map(urlsplit, links):
        if link.scheme != "https":
            assert (target := site / unquote(link.path)).is_file(), link
            assert not link.fragment or unquote(link.fragment) in anchors[target], link


def test_the_front_page_quotes_each_lessons_chapter(visit, entries):
    page, kept = visit("index"), kept_findings(REPORTS)
    assert 5 <= page.locator(".lesson").count() == len(CLAIMS) <= 7
    for entry in (entry for entry in entries if entry.name in CLAIMS):
        record, lesson = Record.read(entry.run), page.locator(f".lesson:has(#{entry.name})")
        finding = (kept[entry.name]["findings"] if entry.name in kept else record.findings)[0]
        claim, condition, words = CLAIMS[entry.name]
        finding = re.sub(r"[*`]", "", finding)
        assert words in finding, f"does the first finding of {entry.name} still show that: {claim}?"
        for text in (claim, condition, finding):
            expect(lesson).to_contain_text(text)
        expect(lesson.locator("figure")).to_have_count(1)
        expect(lesson.locator(".duty")).to_contain_text("Advice" if record.advises else "Reprod")
    for anchor in ("findings", "scorecard", "conclusions", "errata", "values"):
        expect(page.locator(f"#{anchor}")).to_have_count(1)
    assert page.locator("#main-limits + ul li").count() > 1, "the README's limits"


def test_the_manual_follows_the_readme_and_the_reference_has_every_name(visit, site):
    table = (ROOT / "README.md").read_text("utf-8").partition("\n## Manual\n")[2]
    listed = dict.fromkeys(re.findall(r"\(docs/([\w-]+)\.md", table.partition("\n## ")[0]))
    links = visit("index").locator("nav a[href^='manual/']").all()
    assert [Path(link.get_attribute("href")).stem for link in links] == list(listed) != []
    for module, names in public_names().items():
        text = (site / "library" / f"{module.__name__}.html").read_text("utf-8")
        assert re.findall(r'<h2 id="(\w+)"', text) == names
        assert str(ROOT) not in text and " at 0x" not in text


@pytest.mark.parametrize(
    ("words", "address", "shown"),
    [
        ("fan radiators", "fan-radiators.html", "flow temperature"),
        ("Glossary", "manual/glossary.html", "German"),
        ("heating_curve", "library/koppel.models.heat_pump.html#heating_curve", "design_air_c"),
    ],
)
def test_the_search_finds_chapter_manual_and_function(visit, site, words, address, shown):
    page = visit("library/koppel.models.pv")
    page.fill("nav [name=q]", words)
    page.press("nav [name=q]", "Enter")
    page.locator(f"#hits li:nth-child(-n+3) a[href='{address}']").click()
    expect(page).to_have_url(f"{site.as_uri()}/{address}")
    expect(page.locator("main")).to_contain_text(shown)


def test_the_search_narrows_keeps_its_list_and_takes_any_text(visit):
    page = visit("site-search")
    page.fill("#query [name=q]", "batteries")
    page.select_option("#query [name=kind]", "Library")
    page.locator("#hits a").first.click()
    page.wait_for_url("**/library/**")
    page.go_back()
    expect(page.locator("#hits mark", has_text="battery").first).to_be_visible()
    assert page.locator("#hits a:not([href^='library/'])").count() == 0
    page.fill("#query [name=q]", "<zzzq> (*[")
    expect(page.locator("#found")).to_have_text("Nothing found.")


def test_next_leads_through_all_chapters_and_previous_back(visit):
    page = visit("index")
    for before, name in zip(["index", *CHAPTERS], CHAPTERS, strict=False):
        assert page.locator("[rel=next]").get_attribute("href") == f"{name}.html"
        page = visit(name)
        assert page.locator("[rel=prev]").get_attribute("href") == f"{before}.html"
    assert page.locator("[rel=next]").count() == 0


def test_code_unfolds_equations_are_set_and_lines_have_tooltips(visit):
    page = visit("fan-radiators")
    expect(page.locator(".headline")).to_be_visible()
    expect(page.locator(".cell pre").first).to_be_visible()
    expect(page.locator("details.code").first).to_contain_text("fan_gain: float")
    expect(page.locator("details.code pre").first).to_be_hidden()
    page.locator("details.code summary").first.click()
    expect(page.locator("details.code pre").first).to_be_visible()
    expect(page.locator("math mfrac").first).to_be_visible()
    draw(chart := page.locator(".chart").first)
    chart.locator(".mark-symbol.role-mark > *").nth(25).hover(force=True)
    expect(page.locator("#vg-tooltip-element")).to_contain_text("1.94")  # W at 30 K


def test_the_scorecard_filters_and_lists_the_errata(visit, site):
    with (site / "scorecard.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    errata = [row for row in rows if row["verdict"] == "erratum"]
    page = visit("full-scorecard")
    expect(page.locator("#found")).to_have_text(f"50 of {len(rows)} rows")
    assert 0 < page.locator(".errata dt").count() <= len(errata)
    expect(page.locator("table.conclusions")).to_have_count(5)
    page.select_option("[name=verdict]", "erratum")
    expect(page.locator("#found")).to_contain_text(f"of {len(errata)} rows")
    page.fill("[name=text]", "reactive power")
    expect(page.locator("#scored tbody tr")).to_have_count(1)
    expect(page.locator("#scored tbody")).to_contain_text("0.44")
