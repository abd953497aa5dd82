"""Units that stand above a table."""

import re

from koppel._errors import InputError
from koppel.data.reading._2_layout._layout import STATED_UNIT, Layout
from koppel.data.reading._3_table._formats import TABLE
from koppel.data.reading._3_table._table import Table
from koppel.data.reading._units import kind, only, split_heading, unit_of, unit_of_obis, units_among

_LABEL = r"(?i)einheit|\bunits?\b"
_SIZE = r"(?i)nenn|install|anschluss|rated|capacity|peak|max|summe|total|gesamt"


def title_lines(layout: Layout) -> list[str]:
    joint = ", " if layout.body.separator == "," else " "
    return [joint.join(filter(None, row)) for row in layout.title]


def unit_above(layout: Layout, number: int) -> str | None:
    """One column's: from a row of units over the headings, or a line that names the column."""
    for height, row in enumerate(reversed(layout.title)):
        cells = [cell for n, cell in enumerate(row) if cell and n not in layout.stamp_columns]
        known = sum(bool(unit_of(cell)) for cell in cells)
        is_row_of_units = height < 3 and 2 * known >= len(cells) and not re.search(_SIZE, row[0])
        if re.search(_LABEL, row[0]) or is_row_of_units:
            after_number = number and re.fullmatch(r"[\d.,]+", row[number - 1])
            if number < len(row) and not after_number and (unit := unit_of(row[number])):
                return unit
    if not (heading := layout.headings[number]):
        return None
    name, text = re.escape(heading), "\n".join(title_lines(layout))
    patterns = (
        rf"(?<!\w){name}\"?(?: +in +|\s*[:=]\s*\"?)([^\s,;\"}}]+)",
        rf"(?m)^[#\s]*{name}\s[^\n]*[(\[]([^()\[\]\n]+)[)\]]\W*$",
        rf"(?<!\w){name} ?[(\[]([^()\[\]\n]+)[)\]]",
    )
    found = (spelt for pattern in patterns for spelt in re.findall(pattern, text, re.I))
    return only({unit_of(spelt.rstrip(".")) for spelt in found} - {None})


def apply_title(table: Table, layout: Layout) -> str | None:
    """Settle or check a lone column's unit. Returns what the title suggests, if none has one."""
    if len(table.values.columns) == 1:
        (name,) = table.values.columns
        if unit := table.units[name]:
            if len(table.units) == 1:
                _check_title(layout, name, unit)
        elif unit := _unit_of_title(layout):
            table.units[name] = unit
            table.notes.append(f"Took the unit {unit} from above the table")
    if table.format is not TABLE or any(table.units.values()):
        return None
    stated = _unit_of_title(layout) or _hint_of_title(layout)
    return stated or unit_of_obis("\n".join(title_lines(layout)))


def _unit_of_title(layout: Layout) -> str | None:
    """Only as in "Einheit: kW" or "Werte in kW", since a title may also quote a plant's size."""
    text = "\n".join(" ".join(row).strip() for row in layout.title)
    found = re.findall(r"(?im)(?:einheit|\bunits?|\bin)\b[:=]? +(\S+)|(?<![\d ]) ?\[(\S+)\]", text)
    return only({unit_of((spelt or inside).rstrip(".,;")) for spelt, inside in found} - {None})


def _hint_of_title(layout: Layout) -> str | None:
    """The one unit in lines such as "Lastgang (kWh)", which quote no figure."""
    quotes = rf"{_SIZE}|\d ?[kmg]?w|wh?\W+-?\d+([.,]\d+)?\W*$"
    lines = [line for line in title_lines(layout) if not re.search(quotes, line)]
    units = {unit for line in lines for unit in units_among(line) or {split_heading(line)[1] or ""}}
    return only({unit for unit in units if kind(unit) in ("power", "energy", "m3")})


def _check_title(layout: Layout, name: str, unit: str) -> None:
    """For a table of one column, whose unit may stand twice."""
    for line in title_lines(layout):
        match = re.fullmatch(STATED_UNIT, line)
        said = unit_of(match[1]) if match else None
        if said not in (None, unit) and {kind(said), kind(unit)} <= {"power", "energy"}:
            raise InputError(
                f"{name!r} is in {unit}, but the title says {said}. Correct one of them"
            )
