"""`your-town` on registers of 20,000 and 200,000 buildings, as whole commands."""

import json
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
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
