"""Tables with a row or a column per day, brought to one row per time."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from koppel._errors import InputError
from koppel.data.reading._1_cells._grid import SAMPLE, Grid, filled, matches
from koppel.data.reading._1_cells._numbers import is_numeric, present
from koppel.data.reading._1_cells._stamps import DATE, HOUR_RANGE, ORDINAL, TIME, to_moments
from koppel.data.reading._2_layout._layout import Layout
from koppel.data.reading._options import DataFile, ask, step_s
from koppel.data.reading._units import split_heading
from koppel.data.reading._zones import hours_of_days

_LEAST_TIMES = 12
_PER_DAY = (24, 48, 96)


def days_as_rows(grid: Grid) -> Grid:
    """Turn a table over that has its times down the first column, and a column per day."""
    if len(grid.columns) < 3 or len(grid.lines) > SAMPLE:
        return grid
    timed = matches(grid.columns[0], f"{TIME}|{HOUR_RANGE}|{ORDINAL}")
    for top in np.flatnonzero(~timed[:-_LEAST_TIMES]).tolist():
        dated = matches(pa.array(grid.row(top)[1:]), DATE)
        if dated.sum() >= max(2, len(dated) - 2) and timed[top + 1 : top + _LEAST_TIMES].all():
            rows = [grid.row(number) for number in range(len(grid.lines))]
            title = [" ".join(row).strip() for row in [*rows[:top], rows[top][:1]]]
            columns = [pa.array([*title, "Date", *rows[top][1:]])]
            columns += [pa.array([""] * len(title) + row) for row in rows[top + 1 :]]
            return replace(grid, columns=columns, lines=np.full(len(columns[0]), grid.lines[top]))
    return grid


def row_per_time(layout: Layout, file: DataFile) -> Layout:
    """Unfold a table whose headings are times of day, or numbers of hours or quarter hours."""
    cells = layout.body.columns
    others = [number for number in range(len(cells)) if number not in layout.stamp_columns]
    if len(others) < _LEAST_TIMES or _has_times(layout):
        return layout
    layout, labels = _labels(layout, others, file)
    if not labels:
        return layout
    names, days = list(labels.values()), len(layout.body.lines)
    by_number = names[0].isdigit()
    # The autumn day may run on beyond the headings.
    spare = [n for n in others if 0 < n - max(labels) <= 4 and not layout.headings[n]]
    slots = [*labels, *(n for n in spare if filled(cells[n]).mean() <= 0.5)]
    order = (np.arange(len(slots)) * days + np.arange(days)[:, None]).ravel()
    values = pa.concat_arrays([cells[number] for number in slots]).take(order)
    dates = cells[layout.stamp_columns[0]]
    day_s = to_moments(dates, layout.body.lines, file.date_order, None).day_s
    times = _times(names, present(values).reshape(days, -1), hours_of_days(day_s))
    keep = times != ""

    rows = np.repeat(np.arange(days), len(slots))[keep.ravel()]
    texts = [n for n in others if n not in slots and not _is_figure(layout, n)]
    kept = [layout.stamp_columns[0], *texts]
    unit = {split_heading(f"{layout.headings[n]} {layout.unit_row[n]}")[1] for n in labels}
    unit = unit - {None} or {split_heading(layout.headings[kept[0]])[1]}
    if len(unit) > 1:
        several = sorted(map(str, unit))
        raise InputError(f"the times of day are headed with several units: {several}")
    columns = [cells[number].take(rows) for number in kept]
    columns += [pa.array(times[keep], pa.string()), values.filter(keep.ravel())]
    notes = [*layout.notes, "Read each row as a day, with a column for each time"]
    if left := [layout.headings[n] for n in others if n not in slots + kept and layout.headings[n]]:
        notes.append(f"Left out {', '.join(left)}")
    time_heading = "hour" if by_number else "Time"
    return replace(
        layout,
        headings=["Date", *(layout.headings[n] for n in texts), time_heading, "value"],
        unit_row=[layout.headings[kept[0]], *[""] * len(kept), unit.pop() or ""],
        body=replace(layout.body, columns=columns, lines=layout.body.lines[rows]),
        stamp_columns=[0] if by_number else [0, len(kept)],
        notes=notes,
    )


def _has_times(layout: Layout) -> bool:
    cells = (layout.body.columns[number][:SAMPLE] for number in layout.stamp_columns)
    clocks = (pc.extract_regex(column, r"(?P<time>\d:\d\d)").drop_null() for column in cells)
    return any(len(found.field(0).unique()) > 2 for found in clocks)


def _is_figure(layout: Layout, number: int) -> bool:
    """A day's sum or peak, as against a key or a unit."""
    cells = layout.body.columns[number]
    return is_numeric(cells, present(cells)) and not matches(cells[:1], r"^\d+\.\d\d?\.\d")[0]


def _labels(layout: Layout, others: list[int], file: DataFile) -> tuple[Layout, dict[int, str]]:
    """The time of day or the number that each column stands for, if they make up a day."""
    for row in (layout.headings, layout.unit_row, *layout.title[-1:]):
        texts = {n: re.sub(r"\s*[\[(].*|\s+[kM]?Wh?$", "", row[n].lower()) for n in others}
        times = {}
        for number, text in texts.items():
            if hours := re.match(HOUR_RANGE, text):
                times[number] = f"{hours[1]}:00 - {hours[2]}:00"
            elif clock := re.fullmatch(r"\D{0,8}?(\d\d?[ab]?:\d\d.*?)(?: ?[ab*]|\.1)?", text):
                times[number] = re.sub(r"(?<=\d)[ab](?=:)", "", clock[1])
        if len(times) >= _LEAST_TIMES:
            return layout, times
        numbers = {n: int(m["n"]) for n, text in texts.items() if (m := re.match(ORDINAL, text))}
        run = sorted(set(numbers.values()))
        whole = any(len(run) in (count, count * 25 // 24) for count in _PER_DAY)
        if whole and run[0] <= 1 and run[-1] - run[0] == len(run) - 1:
            return layout, {n: str(number) for n, number in numbers.items()}
    figures = [n for n in others if filled(layout.body.columns[n]).mean() > 0.5]
    if any(layout.headings) or len(figures) not in _PER_DAY:
        return layout, {}
    step = f"{1440 // len(figures)}min"
    if not file.step:
        raise InputError(
            f"has {len(figures)} values after each date, and no headings. "
            + ask("step", f"{step} if they make up the day, or to 1D if each column is a series")
        )
    layout = replace(layout, used=(*layout.used, "step"))
    if step_s(file) == 86400:
        return layout, {}
    if step_s(file) != 86400 // len(figures):
        raise InputError(f"{len(figures)} values a day make a step of {step}, not {file.step}")
    return layout, {number: str(n) for n, number in enumerate(figures, 1)}


def _times(names: list[str], there: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """The label of each day's cells, or "" for a cell that stands for no time on that day."""
    width = there.shape[1]
    per_hour = max(round(len(names) / 24.5), 1)
    count, two, three = 24 * per_hour, 2 * per_hour, 3 * per_hour
    if names[0].isdigit():
        names = names + [str(int(names[-1]) + n) for n in range(1, width - len(names) + 1)]
    names = names + [""] * (width - len(names))
    times = np.tile(np.array(names, object), (len(there), 1))
    extra = np.array([name in names[:n] for n, name in enumerate(names)])
    if width == count + per_hour and not set(names[count:]) & set(names[two - 1 : three + 1]):
        extra[count:] |= not extra[:count].any()
    regular = np.flatnonzero(~extra)
    times[~there & extra] = ""
    if len(regular) != count:
        return times
    # Days of 23 and 25 hours may just fill the cells from the left.
    short = (hours == 23) & ~there[:, regular[-per_hour:]].any(axis=1)
    if names[0].isdigit():
        times[np.ix_(short, regular[-per_hour:])] = ""
        return times
    day = [names[n] for n in regular]
    short &= there[:, regular[two:three]].any(axis=1)
    times[np.ix_(short, regular)] = day[:two] + day[three:] + [""] * per_hour
    repeats_night = set(names[count:]) & set(day[two - 1 : three + 1])
    if width > count and extra[count:].all() and not repeats_night:
        times[(hours == 25) & there[:, count:].any(axis=1)] = (day[:three] + day[two:])[:width]
    return times
