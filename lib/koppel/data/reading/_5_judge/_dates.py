"""Dates whose day and month a spreadsheet has swapped, wherever both are 12 or less."""

import numpy as np
import pandas as pd

from koppel._notes import warning
from koppel.data.reading._1_cells._stamps import DAY_S
from koppel.data.reading._3_table._table import Table
from koppel.data.reading._options import DataFile, ask


def judge_dates(table: Table, file: DataFile) -> None:
    """Swap them back if only then the rows run through time in one direction.

    The evidence is the order of the rows, so this comes before they are sorted.
    """
    wall_s = table.wall_s
    # 24:00 belongs to the date that was written.
    written_s = wall_s - (table.stamps == "end") * _closes_day(wall_s)
    day = written_s // DAY_S
    first = np.flatnonzero(np.diff(day, prepend=day[0] - 1))
    if len(first) < 3 or (np.abs(np.diff(day[first])) == 1).all():
        return
    dates = pd.DatetimeIndex(day[first].astype("M8[D]"))
    months = (dates.year - 1970) * 12 + dates.day - 1
    swapped = months.to_numpy().astype("M8[M]").astype("M8[D]").astype(int) + dates.month - 1
    other = np.where(dates.day <= 12, swapped, day[first])
    as_written, mended = np.diff(day[first]), np.diff(other)
    if not _one_way(mended) or (np.abs(mended) == 1).mean() < 0.5:
        return
    line = table.rows.index[first[np.argmax(other != day[first])]]
    if not _one_way(as_written):
        shift = np.repeat(other - day[first], np.diff(first, append=len(day)))
        table.rows["wall_s"] = wall_s + DAY_S * shift
        text = (
            f"day and month are swapped in {np.count_nonzero(other != day[first]):,} dates, the "
            f"first in line {line}, as the order of the rows shows; swapped them back"
        )
        table.notes.append(warning(text))
    elif len(first) < len(day) and (np.abs(mended) == 1).all() and not file.date_order:
        text = (
            f"the rows cover one day of each month. If day and month are swapped, as in line "
            f"{line}, they cover {len(first)} days in a row: {ask('date_order', 'mdy')}"
        )
        table.notes.append(warning(text))


def _closes_day(wall_s: np.ndarray) -> np.ndarray:
    apart_s = np.diff(wall_s, prepend=wall_s[0])
    return (wall_s % DAY_S == 0) & (apart_s > 0) & (apart_s <= 3600)


def _one_way(differences: np.ndarray) -> bool:
    return bool((differences > 0).all() or (differences < 0).all())
