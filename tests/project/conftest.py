import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from koppel._paths import ROOT
from koppel.data.reference_years import reference_year


@pytest.fixture(scope="session")
def release():
    """The released commit."""
    commit = "590955b"
    if subprocess.run(["git", "cat-file", "-e", commit], cwd=ROOT, capture_output=True).returncode:
        pytest.skip("this checkout lacks the released commit")
    return commit


@pytest.fixture(scope="session")
def examples():
    """The fenced blocks of one language on a page."""
    return lambda page, language: re.findall(
        rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S
    )


@pytest.fixture
def own_files(tmp_path, monkeypatch, examples):
    """The working folder, with small stand-ins for the files that the manual calls yours."""
    monkeypatch.chdir(tmp_path)
    for folder in ("sweeps", "data/raw/stock/examples"):
        shutil.copytree(ROOT / folder, folder)
    weather = reference_year("Potsdam").frame.rename_axis("time")
    hours, sun = weather.index, weather["ghi"]
    load = 200 + 8 * (20 - weather["temp_air"]).clip(lower=0)
    series = {
        "load.csv": load.rename("load_kw"),
        "pv.csv": sun.rename("pv_kw"),
        "roof.csv": sun.where(sun > 0).rename("pv_kw"),
        "cooling.csv": (sun / 5).rename("load_kw"),
        "heat.csv": (load / 30).rename("heat_mw"),
        "smard.csv": pd.Series(
            50 + 30 * np.sin(np.arange(8760) / 4), hours, name="Price [EUR/MWh]"
        ),
    }
    for name, values in series.items():
        values.to_csv(name)
    for name in ("meter.csv", "my-meter.csv"):
        load.tz_convert("Europe/Berlin").tz_localize(None).rename("meter").to_csv(name)
    lines = [
        "LOCATION,Potsdam,,,,,52.4,13.1,0,81",
        *["COMMENTS"] * 6,
        "DATA PERIODS,1,1,Data,Sunday,1/1,12/31",
    ]
    for t, row in zip(hours, weather.itertuples(), strict=True):
        cells = [2017, t.month, t.day, t.hour + 1, 60, "x", row.temp_air, 0, 50, 101000, 0, 0, 300]
        cells += [row.ghi, 9999, row.dhi, 0, 0, 0, 0, 180, row.wind_speed, *[0] * 13]
        lines.append(
            ",".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells)
        )
    (tmp_path / "site.epw").write_text("\n".join(lines))
    for name, page in {
        "plant.yaml": "district.md",
        "mine.yaml": "national.md",
        "wind.yml": "tutorial.md",
    }.items():
        (tmp_path / name).write_text(examples(ROOT / "docs" / page, "yaml")[0])
    shutil.copy(ROOT / "data/raw/district/candidates.yaml", tmp_path)
    pd.DataFrame({"concept": ["A3", "A5"]}).to_excel("cases.xlsx", index=False)
    pd.read_csv("data/raw/stock/examples/town.csv").to_excel("my-town.xlsx", index=False)
    return tmp_path
