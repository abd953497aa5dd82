"""A parameter's text reaches prose, a table and a chart, and stays text in all of them."""

import nbformat
import pytest
from playwright.sync_api import expect

from koppel.pipeline._chapters import Notebook
from koppel.pipeline._run import run
from koppel.report._gather import Entry
from koppel.report.site import write_site

LABEL = "</script><img id=bad src=x onerror=alert(1)> ![i](http://127.0.0.1:9/i.png) [l](x.html)"
CODE = """\
import altair as alt
import pandas as pd
from IPython.display import HTML
from koppel.report import Chapter

chapter, frame = Chapter(), pd.DataFrame({label: [label], "name": [label], "x": [1.0]})
chapter.finding(f"Of {label}")
chapter.notes([label])
chapter.table("own", frame)
dots = alt.Chart(frame[["name", "x"]], title=label).mark_point().encode(x="x", color="name")
chapter.figure("own", dots, alt=label, featured=True)
print(label)
HTML(label)"""


@pytest.mark.slow
def test_markup_in_a_parameter_is_shown_and_not_run(browser, tmp_path):
    parameters = nbformat.v4.new_code_cell(
        'label: str = ""  # any', metadata={"tags": ["parameters"]}
    )
    title, section = map(nbformat.v4.new_markdown_cell, ("# Own", "## Results"))
    cells = [title, parameters, section, nbformat.v4.new_code_cell(CODE)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), source := tmp_path / "own.ipynb")
    run(Notebook(source), {"label": LABEL}, tmp_path / "run")
    write_site([Entry("own", LABEL, source, tmp_path / "run", "mine")], tmp_path / "site")

    page, asked = browser.new_context(offline=True).new_page(), []
    page.on("request", lambda request: asked.append(request.url))
    for name, times in {"all-findings": 1, "own": 2}.items():  # a chapter repeats its headline
        page.goto((tmp_path / "site" / f"{name}.html").as_uri())
        page.locator(".chart").first.scroll_into_view_if_needed()
        page.locator(".chart .role-mark.mark-symbol > *").first.hover(force=True)
        expect(page.locator("#vg-tooltip-element")).to_contain_text("<img id=bad")
        expect(page.locator("main p", has_text="Of </script><img id=bad")).to_have_count(times)
        assert page.locator("#bad, main a[href='x.html']").count() == 0
    expect(page.locator("td").first).to_have_text(LABEL)
    page.goto((tmp_path / "site" / "site-search.html").as_uri() + "?q=onerror")
    hits = page.locator("#hits li", has_text="Chapters")
    expect(hits).to_contain_text(["<img id=bad"] * 2)  # the opening and the section
    assert page.locator("#bad").count() == 0
    assert [url for url in asked if not url.startswith((tmp_path.as_uri(), "data:"))] == []
