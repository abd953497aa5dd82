"""`koppel inspect`: what was understood of a user's file."""

import sys
from pathlib import Path

import numpy as np

from koppel._errors import InputError
from koppel._notes import printable
from koppel.data.reading import Reading
from koppel.data.reading._3_table._formats import WEATHER_UNITS
from koppel.data.reading._options import with_options
from koppel.data.reading._read import read_quietly
from koppel.data.reading._reading import unit_warnings
from koppel.report._tables import csv_text


def inspect(file: str, options: dict[str, str | None], plot: Path | None, *, csv: bool) -> None:
    if plot and plot.suffix.lower() not in (".png", ".svg"):
        raise InputError(f"--plot: {plot} must end in .png or .svg")
    reading = read_quietly(with_options(file, options))
    if plot:
        _plot(reading, plot.expanduser())
    if csv:
        _print_csv(reading)
    else:
        encoding = sys.stdout.encoding or "utf-8"
        print(reading.describe().encode(encoding, "replace").decode(encoding))


def _plot(reading: Reading, path: Path) -> None:
    from koppel.report._figures import Figure
    from koppel.report.charts._series import series_as_read

    chart = series_as_read(reading.frame, reading.units, reading.end, reading.name)
    figure = Figure.of(chart, f"The series of {reading.name}")
    try:
        path.write_bytes(figure.svg.encode() if path.suffix.lower() == ".svg" else figure.png())
    except OSError as error:
        raise InputError(f"--plot: {path}: {error.strerror}") from None


def _print_csv(reading: Reading) -> None:
    # pvlib's names imply their units. Other headings state theirs, as MWh may have become MW.
    headings = [
        name if unit in (None, WEATHER_UNITS.get(name)) else f"{name} [{unit}]"
        for name, unit in reading.units.items()
    ]
    times = np.datetime_as_string(reading.frame.index.to_numpy("M8[s]"), timezone="UTC")
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(csv_text([["time", *headings]]))
    row = "%s" + ",%.12g" * len(headings) + "\n"
    for time, values in zip(times.tolist(), reading.frame.to_numpy() + 0.0, strict=True):
        sys.stdout.write((row % (time, *values.tolist())).replace("nan", ""))
    for note in (*reading.notes, *unit_warnings(reading)):
        print(f"koppel: {printable(note)}", file=sys.stderr)
