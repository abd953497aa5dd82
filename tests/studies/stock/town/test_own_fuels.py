"""The boiler of docs/extending.md, and one for hydrogen, added to a working copy."""

import json
import re
import shutil
import subprocess
import sys

import pytest
from pytest import approx

from koppel._paths import MARK, RAW, ROOT

EXTENDING, TOWN = ((ROOT / "docs" / f"{n}.md").read_text("utf-8") for n in ("extending", "town"))
HYDROGEN = [
    ("stock/fuels.csv", "hydrogen,0.3,0.5,999,test"),
    ("stock/boilers.csv", "h2,hydrogen,0.95,test"),
    ("stock/heating_systems.csv", "h2_boiler,My boiler,h2,,,,,,,,test"),
]
RUN = """
import json
from pathlib import Path
from koppel import InputError
from koppel.studies.stock import simulate, town, variant

plan = town.heat_plan(town.read_register("town.csv"))
costs = plan.costs()
report = town.PlanReport(plan, plan.peaks(), costs, plan.options())
Path("wrong.csv").write_text("Living area,Heating\\n150,Torf")
try:
    town.read_register("wrong.csv")
except InputError as error:
    refusal = str(error)
last = plan.accounts.query("year == 2045").groupby("heating").sum(numeric_only=True)
stock = simulate(variant("WV1").replace(supply=[{"type": "methanol_boiler", "share": 1}]))
print(json.dumps({
    "last": last.join(costs.loc[2045].groupby("heating").sum()).to_dict("index"),
    "notes": [note for note in report.notes() if "methanol" in note],
    "table": report.tables()["final-energy"].to_csv(),
    "refusal": refusal,
    "stock_twh": stock.summary()["fuel_methanol_twh"],
}))
"""


def run_with(folder, rows):
    shutil.copytree(RAW / "stock", folder / "data/raw/stock")
    shutil.copytree(RAW / "town", folder / "data/raw/town")
    (folder / MARK).write_text("format = 1\n")
    steps = re.findall(r"\| `(\w+\.csv)` \| `(.+)` \|", EXTENDING)
    for name, row in [*((f"stock/{name}", row) for name, row in steps), *HYDROGEN, *rows]:
        with (folder / "data/raw" / name).open("a", encoding="utf-8") as file:
            file.write(row + "\n")
    table = re.search(r"```text\n(Living area.*?)```", EXTENDING, re.S)[1]
    (folder / "town.csv").write_text(table + "150,50,gas,hydrogen\n150,50,h2_boiler,\n")
    done = subprocess.run([sys.executable, "-c", RUN], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def added(tmp_path_factory):
    return run_with(tmp_path_factory.mktemp("copy"), [])


def test_the_example_runs_in_a_scenario_and_a_town(added):
    assert added["stock_twh"] > 100
    assert "Methanol" in added["table"]


def test_a_fuel_that_only_the_stock_knows_takes_its_values_and_says_so(added):
    own = added["last"]["methanol_boiler"]
    assert own["energy"] / own["final_mwh"] == approx(200)
    assert own["co2_t"] / own["final_mwh"] == approx(0.05)
    assert (own["renewable_mwh"], own["co2"]) == (0, approx(65 * own["co2_t"]))
    (note,) = (note for note in added["notes"] if "fuels.csv" in note)
    for part in ("200 €/MWh", "50 g", "0 %", "sources.csv", "emissions.csv", "shares.csv"):
        assert part in note


def test_an_own_hydrogen_boiler_equals_the_towns(added):
    assert added["last"]["h2_boiler"] == approx(added["last"]["hydrogen"])
    assert added["last"]["methanol_boiler"]["plant"] == approx(added["last"]["hydrogen"]["plant"])
    assert any("methanol_boiler_kw" in note for note in added["notes"])


def test_an_unknown_heating_lists_the_added_ones(added):
    assert "methanol_boiler (Methanolkessel), h2_boiler" in added["refusal"]


def test_the_towns_own_rows_come_first(added, tmp_path):
    rows = re.findall(r"\| `(\w+/\w+\.csv)` \| `(methanol.+?)` \|", TOWN)
    full = run_with(
        tmp_path, [(name, f"{row.replace(',200,180', ',120,90')},test") for name, row in rows]
    )
    own = full["last"]["methanol_boiler"]
    assert own["energy"] / own["final_mwh"] == approx(120)
    assert (own["renewable_mwh"], own["co2"]) == (approx(own["final_mwh"]), 0)
    assert own["plant"] != approx(added["last"]["methanol_boiler"]["plant"])
    assert full["notes"] == []
