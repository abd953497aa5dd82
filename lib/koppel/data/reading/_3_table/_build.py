"""From a file's layout to its table."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._schema import Array
from koppel.data.reading._1_cells._bytes import load
from koppel.data.reading._1_cells._grid import SAMPLE, Cells, matches, text_of
from koppel.data.reading._1_cells._numbers import codes_for_missing, present, to_numbers
from koppel.data.reading._1_cells._stamps import DAY_S
from koppel.data.reading._2_layout._layout import Layout
from koppel.data.reading._2_layout._mscons import EDIFACT, mscons_layout
from koppel.data.reading._2_layout._search import first_table
from koppel.data.reading._3_table._columns import ValueColumn, column_named, value_columns
from koppel.data.reading._3_table._formats import TABLE, Format, recognise
from koppel.data.reading._3_table._keys import key_columns, series_by_key
from koppel.data.reading._3_table._publishers import complete
from koppel.data.reading._3_table._sums import drop_sums, without_named_sums
from koppel.data.reading._3_table._table import Table
from koppel.data.reading._3_table._times import times_of
from koppel.data.reading._3_table._title import apply_title, title_lines
from koppel.data.reading._3_table._weather_files import weather_table
from koppel.data.reading._options import DataFile, no_effect, pairs
from koppel.data.reading._units import NO_POWER, kind
from koppel.data.reading._zones import zone_in, zone_in_title

_MOST_COMPARED = 12  # columns
_DECIMAL_MARK = r"(?i)de[cz]imal ?(?:point|mark|separator|\w*zeichen)\W+([ck]omma|dot|point|punkt)"
_GERMAN = r"(?i)^\d\d?\.\d\d?\.|[äöüß]|stunde|datum|zeit|leistung|verbrauch|bedarf|wert\b"


def table_of(file: DataFile) -> Table:
    content = load(file)
    text = text_of(content)
    if text is not None:
        if content.sheet:
            no_effect(file, "sheet", "this is no workbook, and no archive that holds such a file")
        if not text.strip():
            raise InputError("is empty")
        if table := weather_table(text):
            return table
        if EDIFACT.match(text):
            table = _to_table(mscons_layout(text), TABLE, file.replace(decimal="."))
            return replace(table, format=Format("MSCONS"))
        if re.match(r'\s*(<[?!a-zA-Z]|\{\s*"|\[\s*[\[{]|%PDF|version https://git-lfs)', text):
            raise InputError(f"begins with {text.strip()[:30]!r}: no table. Export CSV or xlsx")

    def build(layout: Layout) -> Table:
        table = _to_table(layout, recognise(layout), file)
        complete(table, layout.title, content.metadata)
        return table

    return first_table(content, text, file, build)


def _to_table(layout: Layout, format: Format, file: DataFile) -> Table:
    if format is TABLE:
        layout = without_named_sums(layout)
    rows, marks, spent = times = times_of(layout, format, file)
    heading = " ".join(f"{layout.headings[n]} {layout.unit_row[n]}" for n in spent[:2])
    # Some ranges end in their zone: "01.01.2017 00:00 - 01.01.2017 00:15 (CET/CEST)".
    ending = re.search(r" - .*(\(.*\))$", layout.body.columns[spent[0]][0].as_py())
    if ending and not zone_in(heading):
        heading += ending[1]
    zone = zone_in(heading) or format.zone
    if format is TABLE and not re.search(r"(?i)local|lokal|ortszeit", layout.headings[spent[0]]):
        zone = zone or zone_in_title(title_lines(layout), layout.headings[spent[0]])
    notes, labels = list(layout.notes), dict[str, Cells]()
    if format is TABLE and (keys := key_columns(layout, times)):
        rows, columns = series_by_key(layout, times, keys, file, notes)
    else:
        columns, labels = value_columns(layout, format, spent, notes)
    if not columns:
        raise InputError("has time stamps, but no column of numbers")
    table = Table(format, rows, pd.DataFrame(), {}, zone, marks, heading, notes=notes)
    table.used.update(layout.used)
    _fill(table, columns, layout, file)
    for key in format.keys:
        if key.lower() in labels:
            table.rows[key] = labels[key.lower()].to_numpy(zero_copy_only=False)
    drop_sums(table)
    if len(table.rows) < 2:
        raise InputError("needs at least two different time stamps")
    return table


def _fill(table: Table, columns: dict[str, ValueColumn], layout: Layout, file: DataFile) -> None:
    def parse(names: list[str], rows: slice = slice(None)) -> dict[str, Array]:
        cells = {name: columns[name].cells[rows] for name in names}
        lines, comma = table.rows.index.to_numpy()[rows], layout.body.separator == ","
        usual = table.format.decimal or _likely_mark(layout, list(cells.values()))
        return to_numbers(cells, lines, file.decimal, usual, comma)

    names = list(columns)
    if table.format is TABLE:
        if 1 < len(names) <= _MOST_COMPARED:
            with suppress(InputError):
                _compare_counters(table, parse(names, slice(SAMPLE)), columns, file)
        if file.column:  # A fault in another column then does no harm.
            names = [column_named(name, names) for name in pairs(file.column).values()]
    numbers = parse(names)
    for name, values in numbers.items():
        if (coded := codes_for_missing(values)).any():
            code = values[coded][0]
            table.notes.append(f"{name}: took {coded.sum():,} times {code:g} for missing")
            values[coded] = np.nan
        if (scale := columns[name].scale) is not None:
            values *= scale
        if matches(columns[name].cells[:SAMPLE], r"^-?\d{1,3}(\.\d{3}){2,}$").mean() > 0.25:
            table.grouped.add(name)
    table.values = pd.DataFrame(numbers, table.rows.index)
    table.units = {name: column.unit for name, column in columns.items()}
    general = apply_title(table, layout)
    for name, column in columns.items():
        if unit := column.implied_unit or (None if re.search(NO_POWER, name) else general):
            table.implied_units[name] = unit
        elif column.foreign_unit:
            table.foreign_units[name] = column.foreign_unit


def _likely_mark(layout: Layout, columns: list[Cells]) -> str | None:
    """As the title states. Or the comma, if many numbers under German headings all have one."""
    if stated := re.search(_DECIMAL_MARK, " ".join(title_lines(layout))):
        return "," if stated[1].lower() in ("comma", "komma") else "."
    first = layout.body.columns[layout.stamp_columns[0]][0].as_py()
    if layout.body.separator == "," or not re.search(_GERMAN, " ".join([first, *layout.headings])):
        return None
    samples = (cells[:SAMPLE].filter(present(cells[:SAMPLE])) for cells in columns)
    marked = [cells for cells in samples if matches(cells, "[.,]").any()]
    sure = all(len(cells) >= 24 and matches(cells, ",").all() for cells in marked)
    return "," if sure else None


def _compare_counters(
    table: Table, sample: dict[str, Array], columns: dict[str, ValueColumn], file: DataFile
) -> None:
    """A column that holds the differences of a running total shows when that is read."""
    wall_s = table.wall_s
    forward = wall_s[-1] > wall_s[0]
    sample = {name: values[:: 1 if forward else -1] for name, values in sample.items()}
    for counter, other in permutations(sample, 2):
        rises, parts = np.diff(sample[counter]), sample[other]
        if (rises < 0).sum() > (rises > 0).sum() / 8:
            continue
        at_end, at_start = _in_proportion(rises, parts[1:]), _in_proportion(rises, parts[:-1])
        if at_end == at_start:
            continue
        table.counted_at[counter] = "end" if at_end else "start"
        # Whole days from 00:00 to 23:45 are stamped at the start, whenever the meter was read.
        whole = not wall_s.min() % DAY_S and wall_s.max() % DAY_S
        whole = whole and not (forward and np.isnan(parts[0]))
        is_open = not (table.stamps or file.stamps or whole) and (wall_s % DAY_S).any()
        if at_end and is_open and kind(columns[other].unit) != "power":
            table.stamps = "end"
            table.notes.append(
                f"Took the stamps for each interval's end, as {other} is what {counter} has gained "
                "since the row before"
            )


def _in_proportion(rises: Array, parts: Array) -> bool:
    known = (rises > 0) & np.isfinite(parts)
    if known.sum() < 3:
        return False
    ratios = parts[known] / rises[known]
    usual = np.median(ratios)
    return bool(usual > 0 and (np.abs(ratios / usual - 1) < 0.02).mean() > 0.8)
