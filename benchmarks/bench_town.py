"""`your-town` on registers of 20,000 and 200,000 buildings, as whole commands.

With `KOPPEL_MIRROR` set, also 200 municipalities by name, and the choice of winters.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from harness import Report, best_of, imports_s

from koppel import InputError
from koppel.data.real_years import REAL_YEARS
from koppel.studies.stock.town import from_census, heat_plan
from koppel.studies.stock.town._1_register._census import census
from koppel.studies.stock.town._2_demand._weather import nearest_station, winter
from koppel.studies.stock.town._4_report._tables import indicators


def register(buildings: int) -> pd.DataFrame:
    """An invented town in which no two buildings are alike, with districts, places and bills."""
    rng = np.random.default_rng(0)
    kinds = rng.choice(5, buildings, p=[0.55, 0.17, 0.2, 0.03, 0.05])
    area_m2 = np.array([140, 110, 480, 2000, 900])[kinds] * rng.lognormal(0, 0.25, buildings)
    carriers = ["Erdgas", "Heizöl", "Fernwärme", "Holz", "Wärmepumpe", "Nachtspeicher", "unbekannt"]
    carrier = rng.choice(carriers, buildings, p=[0.5, 0.22, 0.12, 0.05, 0.05, 0.03, 0.03])
    east, north = rng.normal(0, 7 * buildings**0.5, (2, buildings))
    bill_kwh = area_m2 * rng.lognormal(np.log(140), 0.35, buildings)
    return pd.DataFrame(
        {
            "ID": [f"G{number:06}" for number in range(buildings)],
            "Adresse": [f"Weg {number}" for number in range(buildings)],
            "Ortsteil": [f"Ortsteil {int(n)}" for n in (np.arctan2(north, east) + np.pi) * 3],
            "Baujahr": rng.integers(1880, 2024, buildings),
            "Gebäudetyp": np.array(["EFH", "RH", "MFH", "GMH", "NWG"])[kinds],
            "Wohnfläche [m²]": area_m2.round(1),
            "Energieträger": carrier,
            "Verbrauch [kWh/a]": np.where(
                np.isin(carrier, carriers[:3:2]), bill_kwh.round(), np.nan
            ),
            "Ostwert": (624_000 + east).round(2),
            "Nordwert": (5_707_000 + north).round(2),
        }
    )


def run(file: Path) -> tuple[float, float]:
    """Seconds, and the most memory that all the command's processes held together, in MB."""
    command = [sys.executable, "-m", "koppel", "run", "your-town", "-p", "buildings_file", file]
    start, most = time.perf_counter(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen([*command, "--out", file.with_suffix("")], **quiet)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            most = max(most, sum(one.memory_info().rss for one in family))
        time.sleep(0.05)
    if process.returncode:
        sys.exit(f"your-town failed on {file.name}")
    return time.perf_counter() - start, most / 1e6


def billed_error(table: pd.DataFrame, result: Path) -> float:
    """Every building on a network has a bill, so that carrier's total must be their sum."""
    accounts = pd.read_csv(result / "tables" / "accounts.csv")
    ours = accounts.query("year == 2025 and carrier == 'District heat'")["final_mwh"].sum()
    return abs(1000 * ours / table.query("Energieträger == 'Fernwärme'").iloc[:, 7].sum() - 1)


def by_name(report: Report) -> None:
    """Evenly through all sizes, from the smallest to the largest. A shared name needs its key."""
    towns = census().towns.sort_values("people")
    sample = towns.iloc[np.linspace(0, len(towns) - 1, 200).astype(int)]
    sample = sample.assign(station=nearest_station(sample["latitude"], sample["longitude"]))
    start, kwh_per_m2 = time.perf_counter(), []
    for key, place in sample.sort_values("station").iterrows():
        try:
            homes = from_census(place["name"].partition(",")[0])
        except InputError as error:
            homes = from_census(key if key in str(error) else "")
        if key in homes.name:
            kwh_per_m2.append(indicators(heat_plan(homes))["kwh_per_m2"].iloc[0])
    report.add("Municipalities that ran by name", len(kwh_per_m2), at_least=200)
    report.add("  each, s", round((time.perf_counter() - start) / len(sample), 2))
    report.add("  least final energy, kWh/m²", round(min(kwh_per_m2)), at_least=90)
    report.add("  most", round(max(kwh_per_m2)), at_most=260)


def winters(report: Report) -> None:
    """The few winters that a run takes, against all thirty, at each recorded station."""
    systems = ["modern_air_heat_pump", "electric_heating", "gas_network"]
    for name in ("Hamburg", "Köln", "Leipzig", "München"):
        town = heat_plan(from_census(name))
        years = (town._physics.year(winter(town.station, y), systems) for y in REAL_YEARS)
        worst = max(town._at_peak(year, 2045)["load_mw"].sum() for year in years)
        found = town.peaks("measured").query("year == 2045")["load_mw"].max()
        report.add(
            f"{name}: peak found over the worst of thirty", round(found / worst, 3), at_least=0.99
        )


def main() -> int:
    report, yardstick, seconds = Report(), imports_s(), {}
    report.add("Importing pandas, numba and SciPy, s", round(yardstick, 2))
    with tempfile.TemporaryDirectory() as folder:
        for size, most_s, most_mb in ((20_000, 20, 1000), (200_000, None, 2000)):
            table, file = register(size), Path(folder, f"town-{size}.csv")
            table.to_csv(file, sep=";", decimal=",", index=False, encoding="cp1252")
            seconds[size], mb = min(run(file) for _ in range(2))
            summary = json.loads((file.with_suffix("") / "summary.json").read_text())
            if summary["buildings"] != size:
                sys.exit(f"{summary['buildings']} of {size} buildings were counted")
            plain = best_of(
                3, lambda f=file: pd.read_csv(f, sep=";", decimal=",", encoding="cp1252")
            )
            report.add(f"{size:,} buildings, s", round(seconds[size], 1), at_most=most_s)
            report.add("  over the imports", round(seconds[size] / yardstick, 1))
            report.add("  pandas only reading the file, s", round(plain[0], 2))
            report.add("  all processes, MB", round(mb), at_most=most_mb)
            error = billed_error(table, file.with_suffix(""))
            report.add("  error of the billed total", round(error, 6), at_most=0.01)
    report.add("200,000 over 20,000", round(seconds[200_000] / seconds[20_000], 2), at_most=10)
    if os.environ.get("KOPPEL_MIRROR"):
        by_name(report)
        winters(report)
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
