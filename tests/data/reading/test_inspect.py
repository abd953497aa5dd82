import subprocess
import sys

import pandas as pd
import pytest

from koppel.data.reading import read
from koppel.pipeline.cli import main

METER = ["Zeit;=Wärme", "13.07.2024 10:00;1,5", "13.07.2024 10:15;", "13.07.2024 10:30;-2"]
OPTIONS = ["--timezone", "Europe/Berlin", "--unit", "kWh"]


def test_the_summary(write, capsys):
    assert main(["inspect", str(write(*METER)), *OPTIONS]) == 0
    shown = capsys.readouterr().out
    for part in ("2024-07-13 08:00 UTC to 2024-07-13 08:45 UTC", "15 min", "Europe/Berlin"):
        assert part in shown
    assert "-0.50 kWh" in shown
    assert "one gap, from 2024-07-13 08:15 UTC" in shown


def test_an_unknown_unit_is_shown_and_an_unknown_zone_refused(write, capsys):
    assert main(["inspect", str(write(*METER)), *OPTIONS[:2]]) == 0
    assert "unknown" in capsys.readouterr().out
    assert main(["inspect", str(write(*METER))]) == 2
    assert "--timezone" in capsys.readouterr().err


def test_the_csv_is_safe_and_reads_back(write, capsys):
    path = write(*METER)
    assert main(["inspect", str(path), *OPTIONS, "--csv"]) == 0
    printed = capsys.readouterr()
    assert printed.out.splitlines() == [
        "time,'=Wärme [kW]",
        "2024-07-13T08:00:00Z,6",
        "2024-07-13T08:15:00Z,",
        "2024-07-13T08:30:00Z,-8",
    ]
    assert "kWh per interval" in printed.err
    first = read(path, timezone="Europe/Berlin", unit="kWh").frame.iloc[:, 0]
    again = read(write(printed.out, name="again.csv")).frame.iloc[:, 0]
    pd.testing.assert_series_equal(again, first, check_names=False)


@pytest.mark.slow
def test_a_table_needs_no_slow_import(write):
    script = (
        "import sys; from koppel.pipeline.cli import main; main(sys.argv[1:]); "
        "print({'pvlib', 'numba', 'altair', 'scipy'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, "inspect", write(*METER), *OPTIONS, "--csv"]
    assert subprocess.run(command, capture_output=True, text=True).stdout.endswith("set()\n")
