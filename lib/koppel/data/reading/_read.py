"""The one entry point: any file to series on the time axis, with a record of what was done."""

from pathlib import Path
from typing import Any

from koppel._errors import InputError
from koppel._notes import announced
from koppel.data.reading._3_table._build import table_of
from koppel.data.reading._3_table._choice import choose_columns, settle_units
from koppel.data.reading._3_table._table import Table
from koppel.data.reading._4_time._axis import to_axis
from koppel.data.reading._4_time._clock import to_utc
from koppel.data.reading._4_time._steps import round_stamps
from koppel.data.reading._5_judge._dates import judge_dates
from koppel.data.reading._5_judge._judge import judge
from koppel.data.reading._options import DataFile, about, with_options
from koppel.data.reading._reading import Reading


def read(file: str | Path | DataFile, **options: Any) -> Reading:
    """Read a table of times and values, recognised by its content. `options` are `DataFile`'s.

    Raises `InputError` if the file leaves something open, and names the option that settles it.
    Only a unit may stay unknown. Notes that begin with "Warning" also go to the logger
    `koppel`, and so to stderr.
    """
    reading = read_quietly(with_options(file, options))
    announced(reading.notes, reading.name)
    return reading


def read_quietly(file: DataFile) -> Reading:
    reading, table = examine(file)
    with about(file):
        for refusal in table.refusals.values():
            others = ". The option column (--column) reads another column alone"
            raise InputError(refusal + others * (len(table.refusals) < len(reading.units)))
    return reading


def examine(file: DataFile) -> tuple[Reading, Table]:
    """The table also tells what speaks against each column."""
    with about(file):
        table = table_of(file)
        choose_columns(table, file)
        settle_units(table, file)
        if table.is_plain:
            judge_dates(table, file)
            round_stamps(table)
        zone = to_utc(table, file)
        axis = to_axis(table, file)
        frame = judge(table, axis, file)
    step = axis.edges[1] - axis.edges[0]
    reading = Reading(
        name=file.path.name,
        format=table.format.name,
        frame=frame,
        units={str(name): table.units[str(name)] for name in frame},
        step=step,
        end=frame.index[-1] + (axis.edges[-1] - axis.edges[-2]),
        zone=zone,
        notes=tuple(f"{note}." for note in dict.fromkeys(table.notes)),
        instants={
            name: (at * step).round("s") for name, at in table.readings.items() if name in frame
        },
        typical=table.typical,
        place=table.place,
        anemometers=table.anemometers,
    )
    return reading, table
