"""The columns of numbers, each with its name and with its unit, wherever that stands."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from koppel._errors import InputError, unknown
from koppel._schema import Array
from koppel.data.reading._1_cells._grid import SAMPLE, Cells, matches
from koppel.data.reading._1_cells._numbers import is_numeric, present, without_unit, without_words
from koppel.data.reading._2_layout._layout import Layout
from koppel.data.reading._3_table._formats import TABLE, Format
from koppel.data.reading._3_table._title import unit_above
from koppel.data.reading._options import ask
from koppel.data.reading._units import OBIS, convert, kind, split_heading, unit_of, unit_of_obis

_UNIT_HEADING = r"(?i)einheit|(\b|_)units?(\b|_)|^(uom|me|eenheid|unité|dimension)$"
_NAMES_A_THING = (
    r"(?i)(z(ä|ae)hl|mess)(punkt|lokation|er-?(nummer|nr))|m[ae]lo|seriennummer"
    r"|(\b|_)id$|status|quali"
)


@dataclass
class ValueColumn:
    cells: Cells
    unit: str | None
    implied_unit: str | None = None
    foreign_unit: str | None = None
    scale: Array | None = None
    """For each row, the factor to `unit`, where a column of units changes from row to row."""


def column_named(wanted: str, names: Sequence[str]) -> str:
    """By name or heading in any letter case, or by a part that only one name has."""
    for folded in (wanted.casefold(), split_heading(wanted)[0].casefold()):
        found = [name for name in names if name.casefold() == folded]
        if len(found := found or [name for name in names if folded in name.casefold()]) == 1:
            return found[0]
    raise InputError(f"{unknown('column', wanted, names)}. {ask('column', 'one of them')}")


def is_obis(cells: Cells) -> bool:
    return bool(matches(cells[:SAMPLE], f"^{OBIS}$").mean() > 0.9)


def value_columns(
    layout: Layout, format: Format, spent: list[int], notes: list[str]
) -> tuple[dict[str, ValueColumn], dict[str, Cells]]:
    """The columns of numbers, and those of text, by name."""
    columns, labels, left_out = dict[str, ValueColumn](), {}, []
    at: dict[int, str] = {}
    texts: dict[int, Cells] = {}
    for number, cells in enumerate(layout.body.columns):
        heading = " ".join(re.sub(format.noise, "", layout.headings[number], flags=re.I).split())
        if number in spent or re.fullmatch(format.drop, heading, re.I):
            continue
        cells, unit_in_cells = without_unit(cells)
        there = present(cells)
        if not there.any() and (not heading or re.fullmatch("(?i)unit|einheit", heading)):
            continue
        blanked, words = without_words(cells) if format is TABLE else (cells, np.zeros_like(there))
        if (there & ~words).any():
            cells, there = blanked, there & ~words
        if not is_numeric(cells, there) or is_obis(cells):
            labels[heading.lower()] = texts[number] = cells
            if format is TABLE and not _holds_units(heading, cells):
                example = cells[np.argmax(there)].as_py()[:30]
                left_out.append(f"{heading or f'column {number + 1}'} (text such as {example!r})")
        elif not heading and any(layout.headings) and (number < spent[0] or there.mean() < 0.2):
            left_out.append(f"column {number + 1} (no heading)")  # row numbers, or scribbles
        else:
            name, unit = split_heading(heading)
            name = name if heading else f"column {number + 1}"
            at[number] = name = f"{name} (column {number + 1})" if name in columns else name
            columns[name] = _with_unit(name, cells, unit, layout.unit_row[number], unit_in_cells)
            if words.any():
                line = layout.body.lines[words][0]
                word = layout.body.columns[number][words.argmax()]
                notes.append(
                    f"{name}: took {words.sum():,} words for missing values, the first "
                    f"{word.as_py()!r} in line {line}"
                )
    if left_out and not columns:
        raise InputError(f"has time stamps, but no column of numbers: {', '.join(left_out)}")
    if left_out:
        notes.append(f"Left out {', '.join(left_out)}")
    if format is TABLE:
        _units_beside(layout, {number: columns[name] for number, name in at.items()}, texts)
        for number, name in at.items():
            column = columns[name]
            if not column.unit and (unit := unit_above(layout, number)):
                column.unit = unit
                notes.append(f"{name}: took the unit {unit} from above the table")
            above = (row[number] for row in layout.title[-5:] if len(at) > 1)
            column.implied_unit = column.implied_unit or unit_of_obis(
                " ".join([layout.headings[number], layout.unit_row[number], *above])
            )
    return columns, labels


def _with_unit(
    name: str, cells: Cells, unit: str | None, below: str, own: str | None
) -> ValueColumn:
    unit = unit or unit_of(below) or split_heading(below)[1]
    if unit and own not in (None, unit, unit.partition("/")[0]):
        raise InputError(f"{name!r} is headed {unit}, but its cells say {own}")
    if unit == "EUR/MWh" and "co2" in name.lower() and "EUR/t" in below:
        unit = "EUR/t"
    return ValueColumn(cells, unit or own, foreign_unit=None if unit or own else below or None)


def _holds_units(heading: str, cells: Cells) -> bool:
    """A single letter, such as W for a true value, is a unit only under a heading that says so."""
    if re.search(_UNIT_HEADING, heading):
        return True
    texts = cells[:SAMPLE].filter(present(cells[:SAMPLE])).unique().to_pylist()
    return 0 < len(texts) < 9 and all(len(text) > 1 and unit_of(text) for text in texts)


def _units_beside(layout: Layout, columns: dict[int, ValueColumn], texts: dict[int, Cells]) -> None:
    """A column of units serves the nearest values, rather those on its left."""
    of_things = [n for n in columns if re.search(_NAMES_A_THING, layout.headings[n])]
    for number, cells in texts.items():
        if is_obis(cells) and len(codes := cells.unique()) == 1:
            for column in columns.values():
                column.implied_unit = unit_of_obis(codes[0].as_py())
        if not columns or not _holds_units(layout.headings[number], cells):
            continue
        nearest = min(columns, key=lambda n: (n in of_things, abs(n - number), n))
        column, spelt = columns[nearest], cells.dictionary_encode()
        units = [unit_of(text) for text in spelt.dictionary.to_pylist()]
        rows, held = spelt.indices.to_numpy(), present(cells) & present(column.cells)
        if not held.any():
            continue
        first = int(held.argmax())
        if not (unit := column.unit or units[rows[first]]):
            column.foreign_unit = cells[first].as_py()
            continue
        if not units[rows[first]]:  # The heading's unit holds, and this column is something else.
            continue
        if units[rows[first]] != unit:
            raise InputError(
                f"{layout.headings[nearest]!r} is headed {unit}, but line "
                f"{layout.body.lines[first]} says {cells[first].as_py()}. Correct one of them"
            )
        fits = np.array([kind(one) == kind(unit) != "temperature" or one == unit for one in units])
        if (odd := held & ~fits[rows]).any():
            raise InputError(
                f"line {layout.body.lines[odd][0]}: the unit changes from {unit} to "
                f"{cells[odd.argmax()].as_py()[:30]!r}. Split the file there"
            )
        factors = [
            convert(1.0, one, unit) if one and fit else 1
            for one, fit in zip(units, fits, strict=True)
        ]
        column.unit, column.scale = unit, np.array(factors, float)[rows]
