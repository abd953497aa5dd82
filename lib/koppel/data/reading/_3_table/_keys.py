"""Tables with several rows for each time: a key column becomes one series per key."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pyarrow as pa

from koppel._errors import InputError
from koppel.data.reading._1_cells._bytes import check_size
from koppel.data.reading._1_cells._grid import codes, filled
from koppel.data.reading._1_cells._numbers import is_numeric, present, without_unit
from koppel.data.reading._2_layout._layout import Layout
from koppel.data.reading._3_table._columns import ValueColumn, column_named, is_obis, value_columns
from koppel.data.reading._3_table._formats import TABLE
from koppel.data.reading._3_table._times import Times
from koppel.data.reading._options import DataFile, ask, pairs
from koppel.data.reading._units import split_heading, unit_of_obis

_KEY = (
    r"(?i)obis|kennz|register|param|variable|entity|sensor|kanal|channel|station|richtung|direction"
    r"|z(ä|ae)hl(punkt|werk|er-?(nummer|nr)|er$)|lokation|m[ae]lo\b|meter$|device|ger(ä|ae)t|serie"
    r"|(\b|_)(id|key|nr|no|typ|type|name)\b|nummer|wechselrichter|inverter|anlage"
)
_VALUE = r"(?i)(mess)?wert|_?value|state|menge|quantity|volume|reading|column \d+"
_MOST_KEYS = 200


def key_columns(layout: Layout, times: Times) -> list[int]:
    """The one or two columns that tell apart the rows of one time."""
    if layout.key is not None:
        return [layout.key]
    wall_s, cells = times.rows["wall_s"].to_numpy(), layout.body.columns
    free = [number for number in range(len(cells)) if number not in times.spent]
    steps_s = np.unique(np.diff(wall_s))
    is_regular = len(steps_s) == 1 and steps_s[0] != 0
    if len(free) < 2 or len(wall_s) < 2 or is_regular:
        return []
    stamps = pd.Series(wall_s - np.nan_to_num(times.rows["offset_s"].to_numpy()))
    repeats = stamps.duplicated().sum()
    named = [n for n in free if re.search(_KEY, layout.headings[n]) or is_obis(cells[n])]
    if repeats <= len(wall_s) / 20 or repeats < 2:
        return _interleaved(layout, named, wall_s)
    texts = [n for n in free if not is_numeric(without_unit(cells[n])[0], present(cells[n]))]
    figures = [n for n in free if n not in texts and not is_obis(cells[n])]
    contents = pd.Series(codes(*(cells[n] for n in free)))
    if not figures or contents.groupby(stamps).nunique().max() < 2:
        return []
    keys = [
        n
        for n in dict.fromkeys([*named, *texts])
        if figures != [n] and 1 < len(cells[n].unique()) <= min(_MOST_KEYS, len(wall_s) / 2)
    ][:8]
    for chosen in [*combinations(keys, 1), *combinations(keys, 2), *combinations(keys, 3)]:
        both = pd.DataFrame({"time": stamps, "key": codes(*(cells[n] for n in chosen))})
        if both.duplicated().sum() <= repeats / 10:
            return list(chosen)
    return []


def _interleaved(layout: Layout, named: list[int], wall_s: np.ndarray) -> list[int]:
    """Sensors that each log on their own clock share no stamp, but they share the period."""
    apart = np.diff(np.sort(wall_s))
    if not named or (apart == np.median(apart)).mean() > 0.8:
        return []
    for number in named:
        cells = layout.body.columns[number]
        spans = pd.Series(wall_s).groupby(codes(cells)).agg(["min", "max"]).sort_values("min")
        overlap = (spans["min"].to_numpy()[1:] < spans["max"].to_numpy()[:-1]).any()
        if overlap and len(spans) <= min(_MOST_KEYS, len(wall_s) / 3) and filled(cells).all():
            return [number]
    return []


def series_by_key(
    layout: Layout, times: Times, keys: list[int], file: DataFile, notes: list[str]
) -> tuple[pd.DataFrame, dict[str, ValueColumn]]:
    """One row per time, and for each key its own columns."""
    cells = [layout.body.columns[number] for number in keys]
    found: dict[str, tuple[np.ndarray, ValueColumn]] = {}
    groups = pd.Series(np.arange(len(times.rows))).groupby(codes(*cells))
    for _, group in groups:
        rows = group.to_numpy()
        key = " ".join(column[rows[0]].as_py()[:80] for column in cells).strip() or "(no key)"
        part = replace(layout, body=layout.body.take(rows))
        try:
            columns = value_columns(part, TABLE, [*times.spent, *keys], notes)[0]
        except InputError as error:
            if "no column of numbers" not in str(error):
                raise
            notes.append(f"Left out {key}, which holds no numbers")
            continue
        main = [name for name in columns if re.fullmatch(_VALUE, name)]
        if len(main) == 1 and len(columns) > 1:
            beside = [name for name in columns if name != main[0] and not columns[name].unit]
            notes += [f"Left out {', '.join(beside)}"] * bool(beside)
            columns = {name: column for name, column in columns.items() if name not in beside}
        for name, column in columns.items():
            column.implied_unit = unit_of_obis(key) or split_heading(key)[1] or column.implied_unit
            found[key if len(columns) == 1 else f"{key} - {name}"] = rows, column
    if not found:
        raise InputError("has time stamps, but no column of numbers")
    if groups.ngroups > 1:
        headings = " and ".join(layout.headings[n] or f"column {n + 1}" for n in keys)
        notes.append(f"Made one series of each {headings}")
    with suppress(InputError):  # The message comes later, with all names.
        names = [column_named(name, list(found)) for name in pairs(file.column).values()]
        found = {name: found[name] for name in names or found}
    return _aligned(times.rows, found)


def _aligned(
    rows: pd.DataFrame, found: dict[str, tuple[np.ndarray, ValueColumn]]
) -> tuple[pd.DataFrame, dict[str, ValueColumn]]:
    stamps = rows["wall_s"].to_numpy() - np.nan_to_num(rows["offset_s"].to_numpy()).astype(np.int64)
    # A stamp's second row, as in the autumn hour, is another time.
    times = {
        name: stamps[own] * 16
        + pd.Series(own).groupby(stamps[own]).cumcount().clip(upper=15).to_numpy()
        for name, (own, _) in found.items()
    }
    slots = pd.Index(pd.unique(np.concatenate(sorted(times.values(), key=len, reverse=True))))
    steps = {
        np.median(np.diff(np.unique(own // 16))) for own in times.values() if np.ptp(own // 16)
    }
    phases = {own[0] // 16 % max(steps, default=1) for own in times.values()}
    if len(found) > 1 and (len(steps) > 1 or len(phases) > 1):
        raise InputError(
            f"holds series with different time stamps: {', '.join(found)}. "
            f"{ask('column', 'one of them')}"
        )
    check_size(len(slots), len(found))
    source, columns = np.zeros(len(slots), int), {}
    for name, (own, column) in reversed(found.items()):
        if len(np.unique(times[name])) < len(own):
            raise InputError(f"{name} has more than 16 rows for one time")
        at = np.full(len(slots), len(own))
        at[slots.get_indexer(pd.Index(times[name]))] = np.arange(len(own))
        source[at < len(own)] = own[at[at < len(own)]]
        cells = pa.concat_arrays([column.cells, pa.array([""])]).take(at)
        scale = None if column.scale is None else np.append(column.scale, 1)[at]
        columns[name] = replace(column, cells=cells, scale=scale)
    return rows.iloc[source], {name: columns[name] for name in found}
