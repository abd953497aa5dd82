"""Random series, written in random dialects, come back as they were."""

import csv
import io
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from koppel import InputError
from koppel.data.reading import read

DATES = ["%Y-%m-%d", "%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y", "%b %d, %Y", "%d %B %Y"]
TIMES = ["%H:%M", "%H:%M:%S", "%I:%M %p"]
STARTS = ["2016-03-26 20:00", "2016-10-29 20:00", "2023-12-31 12:00", "2024-02-28 13:00"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("dialects")


@st.composite
def series(draw):
    step = draw(st.sampled_from(["10min", "15min", "1h"]))
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    index = pd.date_range(draw(st.sampled_from(STARTS)), periods=60, freq=step, tz="UTC")
    values = rng.normal(0, 10 ** draw(st.integers(0, 5)), 60).round(2)
    values[rng.random(60) < 0.1] = np.nan
    return pd.Series(values, index)


@st.composite
def files(draw):
    """The series in kW, the file's bytes, and the options that it may need."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    power = draw(series())
    step = power.index[1] - power.index[0]
    zone, stamps = pick("Europe/Berlin", "UTC", "Etc/GMT-1"), pick("start", "end")
    times = (power.index + step * int(stamps == "end")).tz_convert(zone)
    date, time = pick(*DATES), pick(*TIMES) + pick("", "", "%z")
    unit, marks = pick("kW", "kWh"), str.maketrans(",.", pick(",.", ".,", " ,"))
    number, missing = pick("{:.2f}", "{:,.2f}"), pick("", "-", "NaN", "#N/A")
    cells = [missing if np.isnan(x) else number.format(x).translate(marks) for x in power]
    if pick(True, False):
        head, rows = (
            ["Datum", "Uhrzeit"],
            zip(times.strftime(date), times.strftime(time), cells, strict=True),
        )
    else:
        head, rows = ["Time"], zip(times.strftime(f"{date} {time}"), cells, strict=True)
    rows = list(rows)
    rows.insert(draw(st.integers(0, 60)), pick([], [""] * 3))
    above = pick([], [[*head, f"Wärme [{unit}]"]], [["Lastgang 2024"], [], [*head, "Wärme"]])

    text = io.StringIO()
    style = {"delimiter": pick(*";,\t|"), "lineterminator": pick("\n", "\r\n", "\r")}
    csv.writer(text, quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL), **style).writerows(
        above + rows
    )
    content = pick(str, str.upper, str.lower)(text.getvalue())
    data = content.encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))
    options = {"timezone": zone, "stamps": stamps, "unit": unit}
    return power * (pd.Timedelta("1h") / step if unit == "kWh" else 1), data, options


@pytest.mark.slow
@settings(max_examples=150)
@given(files())
def test_text_comes_back(folder, file):
    power, data, options = file
    (path := folder / "file.csv").write_bytes(data)
    frame = read(path, **options).frame
    assert frame.index.equals(power.index)
    np.testing.assert_allclose(frame.iloc[:, 0], power)


@given(files())
def test_without_the_zone_it_is_right_or_refused(folder, file):
    power, data, options = file
    (path := folder / "file.csv").write_bytes(data)
    try:
        frame = read(path, **options | {"timezone": None}).frame
    except InputError as error:
        assert "--timezone" in str(error)
    else:
        assert frame.index.equals(power.index)


@settings(max_examples=15)
@given(series(), st.sampled_from(["xlsx", "parquet"]))
def test_typed_files_come_back(folder, power, kind):
    table = power.tz_convert("Europe/Berlin").to_frame("load_kw")
    if kind == "xlsx":
        table.tz_localize(None).to_excel(folder / "file.xlsx")
    else:
        table.to_parquet(folder / "file.parquet")
    frame = read(folder / f"file.{kind}", timezone="Europe/Berlin", stamps="start").frame
    assert frame.index.equals(power.index)
    np.testing.assert_array_equal(frame["load"], power)


@pytest.mark.slow
@settings(max_examples=150)
@given(files(), st.floats(0, 1), st.integers(0, 300), st.text('019.,:;-/ "\nTe', max_size=4))
def test_damage_gives_a_reading_or_a_message(folder, file, where, length, junk):
    _, data, options = file
    at = int(where * len(data))
    (path := folder / "file.csv").write_bytes(data[:at] + junk.encode() + data[at + length :])
    with suppress(InputError):
        index = read(path, **options).frame.index
        assert index.is_monotonic_increasing and index.is_unique
