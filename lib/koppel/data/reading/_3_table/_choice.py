"""The options `column` and `unit`, applied to a table."""

import re

from koppel._errors import InputError
from koppel._notes import warning
from koppel.data.reading._3_table._columns import column_named
from koppel.data.reading._3_table._formats import WEATHER_NAMES, WEATHER_UNITS
from koppel.data.reading._3_table._table import Table
from koppel.data.reading._options import DataFile, is_shared, pairs
from koppel.data.reading._units import as_rate, kind, unit_named

_NO_TEMPERATURE = r"(?i)^(?!.*temp).*(humid|feuchte|wind|pressure|druck|precip|radia|strahlung)"


def choose_columns(table: Table, file: DataFile) -> None:
    if file.column:
        names = list(table.values.columns)
        chosen = {column_named(old, names): new for new, old in pairs(file.column).items()}
        table.values = table.values[list(chosen)]
        table.rename({old: new for old, new in chosen.items() if new})


def settle_units(table: Table, file: DataFile) -> None:
    names, units = list(table.values.columns), table.units
    renamed = {old: new for new, old in pairs(file.column).items() if new}
    for key, spelt in pairs(file.unit).items():
        unit = unit_named(spelt)
        meant = [column_named(renamed.get(key, key), names)] if key else names
        if len(meant) > 1:  # One unit for all is not meant for a column that is plainly another.
            warm = kind(unit) == "temperature"
            meant = [n for n in meant if not re.search(_NO_TEMPERATURE if warm else "(?i)temp", n)]
            meant = [
                n for n in meant if kind(WEATHER_UNITS.get(n, unit)) == kind(unit) or as_rate(unit)
            ]
        stated = {units[name] for name in meant}
        if None not in stated and unit not in stated:
            problem = f"gives its unit as {', '.join(sorted(map(str, stated)))}"
            if table.is_plain and stated and not is_shared(file, "unit"):
                raise InputError(f"{problem}, but the option unit (--unit) says {unit}")
            table.notes.append(f"The file {problem}, so unit was not used")
        for name in (name for name in meant if not units[name]):
            units[name] = unit
            if (implied := table.implied_units.get(name, unit)) != unit:
                text = (
                    f"{name}: took {unit}, as the option unit says, but the file suggests {implied}"
                )
                table.notes.append(warning(text))
    for name in names:
        if not units[name] and (implied := table.implied_units.get(name, "")):
            units[name] = implied
            table.notes.append(
                f"{name}: took the unit {implied} from its OBIS code, its key or the title. The "
                "option unit (--unit) overrides this"
            )

    for name in names:
        if name.lower() in WEATHER_UNITS and name.lower() not in names:
            table.rename({name: (name := name.lower())})
        if name in WEATHER_UNITS and not units[name] and name != "pressure":
            units[name] = WEATHER_UNITS[name]
            table.notes.append("Columns with pvlib's names and no unit have pvlib's units")
    for ours, pattern in WEATHER_NAMES.items():
        found = [name for name in table.values.columns if re.fullmatch(pattern, name, re.I)]
        if len(found) == 1 and ours not in table.values:
            own = units[found[0]]
            if kind(rate[0] if (rate := as_rate(own)) else own) == kind(WEATHER_UNITS[ours]):
                table.rename({found[0]: ours})
