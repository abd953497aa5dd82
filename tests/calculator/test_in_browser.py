"""The form in a real JupyterLab, driven by headless Chromium."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

from koppel._paths import NOTEBOOKS
from koppel.studies.national import load_scenario

PATIENCE_MS = 180_000
pytestmark = pytest.mark.slow


@pytest.fixture
def lab_url(tmp_path):
    """A JupyterLab on loopback whose folder is `tmp_path`, with the form's notebook open."""
    shutil.copy(next(NOTEBOOKS.glob("*/*-national-form.ipynb")), tmp_path / "form.ipynb")
    home, token = tmp_path / ".jupyter", secrets.token_hex()
    environment = os.environ | {
        **{f"JUPYTER_{kind}_DIR": str(home / kind) for kind in ("CONFIG", "DATA", "RUNTIME")},
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "JUPYTER_TOKEN": token,
    }
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
    ]
    options += ["--LabApp.news_url=", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as lab:
        try:
            deadline = time.monotonic() + PATIENCE_MS / 1000
            while not list(home.glob("RUNTIME/jpserver-*-open.html")):
                assert lab.poll() is None and time.monotonic() < deadline, (
                    "JupyterLab did not start"
                )
                time.sleep(0.2)
            port = json.loads(next(home.glob("RUNTIME/jpserver-*.json")).read_text())["port"]
            yield f"http://127.0.0.1:{port}/lab/tree/form.ipynb?token={token}"
        finally:
            lab.terminate()


def test_change_run_save_and_reload(browser, lab_url, tmp_path):
    expect.set_options(timeout=PATIENCE_MS)
    page = browser.new_page(viewport={"width": 1400, "height": 2400})
    page.set_default_timeout(PATIENCE_MS)
    page.goto(lab_url)
    expect(page.locator(".jp-StatusBar-TextItem", has_text="| Idle")).to_be_visible()
    page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
    form = page.locator(".jp-OutputArea .jupyter-widgets").first

    def click(text):
        form.get_by_role("button", name=text, exact=True).click()

    click("Run")
    hydrogen = form.locator("table").first.locator("td").nth(4)
    expect(form.get_by_role("status")).to_contain_text("limits")
    before = hydrogen.inner_text()

    form.locator(".widget-select select").select_option("Electrolysis")
    capacity = form.get_by_label("Capacity, GW")
    capacity.fill("-5")
    click("Run")
    expect(form.get_by_role("alert")).to_contain_text("electrolysis.capacity_gw")
    capacity.fill("200")
    click("Run")
    expect(hydrogen).not_to_have_text(before)
    assert float(hydrogen.inner_text()) < float(before) - 100
    form.get_by_label("Show", exact=True).select_option("Electrolysis")
    expect(form.locator(".widget-output [aria-label='Electrolysis']")).to_be_visible()
    page.screenshot(path=tmp_path / "form.png")

    click("Save")
    expect(form.get_by_role("status")).to_contain_text("Saved")
    assert load_scenario(tmp_path / "my-scenario.yaml").electrolysis.capacity_gw == 200
    click("Reset all")
    expect(capacity).to_have_value("54")
    click("Load")
    expect(capacity).to_have_value("200")
