"""Options that settle what a file leaves open, and warnings where none does."""

import numpy as np
import pandas as pd
import pytest

from koppel import InputError
from koppel.data.reading import DataFile, data_file, read, read_series

HOURS = ["Zeit (UTC);Last [kW]", "2024-01-13 10:00;1", "2024-01-13 11:00;2"]
QUARTERS = ["Zeit (UTC);Wert", *(f"2024-01-13 10:{n:02};2" for n in (0, 15, 30, 45))]


@pytest.mark.parametrize(
    "option",
    [
        {"year": 2024},
        {"step": "15min"},
        {"block": 1},
        {"spikes": "drop"},
        {"nights": "zero"},
        {"sheet": "A"},
    ],
)
def test_an_option_without_effect_is_an_error(write, option):
    with pytest.raises(InputError, match=rf"option {next(iter(option))} .* has no effect"):
        read(write(*HOURS), **option)


def test_cumulative_needs_an_amount(write):
    with pytest.raises(InputError, match=r"cumulative .* no effect"):
        read(write("Zeit (UTC);T [°C]", *HOURS[1:]), cumulative=True)


def test_quarter_hours_without_a_unit_stay_kw_with_both_readings(write, caplog):
    path = write(*QUARTERS)
    assert read_series(path, "kW", default_unit="kW").tolist() == [2] * 4
    (message,) = caplog.messages
    for part in ("2.00 kWh", "8.00 kWh", "17,520.00 or 70,080.00 kWh a year", "--unit"):
        assert part in message
    with pytest.raises(InputError, match=r"2.00 kWh .* 8.00 kWh .*--unit"):
        read_series(path, "kW", default_unit="kW", strict=True)
    assert read_series(path, "kW", default_unit="kW", strict=True, file_unit="kWh").max() == 8


def test_hours_without_a_unit_have_one_reading(write, caplog):
    path = write(QUARTERS[0], *HOURS[1:])
    assert read_series(path, "kW", default_unit="kW", strict=True).tolist() == [1, 2]
    assert not caplog.messages


@pytest.mark.parametrize("other", ["load_forecast", "load", "PV"])
def test_a_renamed_column_without_a_unit_is_the_one_that_is_read(write, other):
    path = write(f"Zeit (UTC);Bezug;{other}", *(f"{row};7" for row in HOURS[1:]))
    assert read_series(path, "kW", default_unit="kW", column="load=Bezug").tolist() == [1, 2]


def test_a_fault_in_another_column_does_no_harm(write):
    rows = (f"2024-01-13 {n:02}:00Z;{1 + n % 3};{5e4 if n == 9 else 1 + n % 2}" for n in range(24))
    path = write("Zeit;Last [kW];PV [kW]", *rows)
    assert read_series(path, "kW", prefer="load").sum() == 48
    with pytest.raises(InputError, match="--spikes"):
        read_series(path, "kW", prefer="pv")


@pytest.mark.parametrize("rows_at_night", [True, False])
def test_blank_nights_become_zero_and_an_outage_stays(write, caplog, rows_at_night):
    times = pd.date_range("2024-01-08", periods=24 * 9, freq="h")
    lit = (times.hour >= 8) & (times.hour < 16)
    outage = (times.day == 12) & np.isin(times.hour, [11, 12])
    rows = [f"{time};{3 if on else ''}" for time, on in zip(times, lit & ~outage, strict=True)]
    path = write("Zeit;PV [kW]", *(row for row in rows if rows_at_night or row[-1] != ";"))
    read(path, timezone="Europe/Berlin")
    assert "--nights" in caplog.text
    found = read_series(path, "kW", timezone="Europe/Berlin", nights="zero")
    np.testing.assert_array_equal(found, np.where(outage, np.nan, 3.0 * lit))


def test_blank_nights_prove_no_zone(write):
    rows = (f"31.03.2024 {n:02}:00;{5 if 6 < n < 19 else ''}" for n in range(24))
    with pytest.raises(InputError, match="--timezone"):
        read(write("Zeit;PV [kW]", *rows))


@pytest.mark.parametrize(
    ("given", "options"),
    [
        ("unit=kWh, timezone=UTC+1", {"unit": "kWh", "timezone": "UTC+1"}),
        ("--unit kWh --date-order dmy", {"unit": "kWh", "date_order": "dmy"}),
        ("{unit: kWh, year: 2023}", {"unit": "kWh", "year": 2023}),
        ("decimal=,; cumulative=true", {"decimal": ",", "cumulative": True}),
        ("unit=load=MW, T=degC, stamps=end", {"unit": "load=MW, T=degC", "stamps": "end"}),
        ("column=1-1:1.29.0", {"column": "1-1:1.29.0"}),
        ({"nights": "zero"}, {"nights": "zero"}),
    ],
)
def test_a_file_s_own_options(given, options):
    found = data_file("a.csv", given, "load_options", timezone="UTC")
    assert (
        found.model_dump() == DataFile(path="a.csv", **{"timezone": "UTC"} | options).model_dump()
    )


@pytest.mark.parametrize(
    ("path", "given", "message"),
    [
        ("a.csv", "unti=kWh", "load_options: unknown option 'unti'. Did you mean 'unit'"),
        ("a.csv", "kWh", "load_options: write NAME=VALUE"),
        ("a.csv", "unit=kW, unit=kWh", "twice"),
        ("a.csv", "unit=kWx", "load_options: unit: unknown unit"),
        (None, "unit=kWh", "load_options: has no file"),
    ],
)
def test_faults_in_them_name_the_parameter(path, given, message):
    with pytest.raises(InputError, match=message):
        data_file(path, given, "load_options")


def test_only_options_for_all_files_give_way_to_the_file(write):
    path = write(*HOURS)
    shared = {"timezone": "Europe/Berlin", "unit": "kWh", "year": 2024}
    assert read_series(data_file(path, None, "pv_options", **shared), "kW").index[0].hour == 10
    for name, value in shared.items():
        with pytest.raises(InputError, match=f"--{name}"):
            read(data_file(path, {name: value}, "pv_options"))
    with pytest.raises(InputError, match='-p pv_options "unit='):
        read_series(data_file(write(*QUARTERS), None, "pv_options"), "kW")
