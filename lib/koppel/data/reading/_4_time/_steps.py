"""How long each row lasts, also where the step changes, drifts or is irregular."""

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._notes import warning
from koppel.data._spans import in_words
from koppel.data.reading._1_cells._stamps import DAY_S, HOUR_S
from koppel.data.reading._3_table._table import Table
from koppel.data.reading._options import DataFile, no_effect, step_s
from koppel.data.reading._units import is_amount

# Rows in a row with a longer step, to count as a change of step and not as gaps.
_LEAST_HOURS, _LEAST_OTHERS = 6, 12
_USUAL_S = np.array([5, 10, 15, 20, 30, 60, 120, 180, 300, 360, 600, 900, 1200, 1800, 3600])
_LONGEST_HELD_S = 3 * HOUR_S


def _apart_s(table: Table) -> np.ndarray:
    """From each row's stamp to the one at the other end of its interval."""
    return np.pad(np.diff(table.utc_s), (1, 0) if table.stamps == "end" else (0, 1), mode="edge")


def _nominal_s(apart_s: np.ndarray) -> int | None:
    """The usual logging step that most distances come close to."""
    nominal = int(_USUAL_S[np.abs(_USUAL_S / max(np.median(apart_s), 1) - 1).argmin()])
    return nominal if (np.abs(apart_s / nominal - 1) <= 0.25).mean() >= 0.8 else None


def round_stamps(table: Table) -> None:
    """Put stamps that scatter by seconds around a regular step onto it."""
    wall_s = table.wall_s
    if len(wall_s) < 4 or not (nominal := _nominal_s(np.abs(np.diff(wall_s)))):
        return
    off_s = (wall_s + nominal // 2) % nominal - nominal // 2
    if table.rows["length_s"].notna().any() or not off_s.any():
        return
    if (off_s == -1).all() and nominal >= 60:  # 00:14:59 closes its quarter hour.
        table.stamps = table.stamps or "end"
    elif not np.ptp(off_s) or np.abs(off_s).max() > min(nominal / 5, 120):
        return
    rounded = wall_s - off_s
    if not ((np.diff(rounded) == 0) & (np.diff(wall_s) != 0)).any():
        table.rows["wall_s"] = rounded
        table.notes.append(
            f"Rounded the stamps to steps of {in_words(nominal)}, by up to {np.abs(off_s).max()} s"
        )


def drifting_lengths(table: Table) -> tuple[np.ndarray, int] | None:
    """The rows' lengths and the step, of a logger whose clock runs a little fast or slow."""
    apart_s = _apart_s(table)
    if len(apart_s) < _LEAST_OTHERS or not (nominal := _nominal_s(apart_s)):
        return None
    if (apart_s % nominal == 0).mean() > 0.9:  # A regular file, shifted at some point.
        return None
    table.notes.append(f"The stamps drift, so took means over time in steps of {in_words(nominal)}")
    return np.where(apart_s > 1.5 * nominal, nominal, apart_s), nominal


def held_lengths(table: Table, file: DataFile) -> tuple[np.ndarray, int] | None:
    """For the option `step`: each value holds until the next stamp. None if that is the step."""
    apart_s, wanted_s = _apart_s(table), step_s(file) or 0
    table.used.add("step")
    if not np.ptp(apart_s):
        if apart_s[0] != wanted_s:
            no_effect(file, "step", f"the stamps have a regular step of {in_words(apart_s[0])}")
        return None
    # A logger that writes only changes is silent while nothing flows.
    values = table.values.to_numpy()
    same = np.append((np.diff(values, axis=0) == 0).all(axis=1), False)
    resting = (values == 0).all(axis=1) | same
    longest_s = max(_LONGEST_HELD_S, wanted_s, 1.5 * np.median(apart_s))
    length_s = np.where((apart_s <= longest_s) | resting, apart_s, np.minimum(apart_s, wanted_s))
    table.notes.append(
        f"Held each value until the next stamp, for up to {in_words(int(longest_s))}, and took "
        f"means in steps of {in_words(wanted_s)}"
    )
    return length_s, wanted_s


def lengths(table: Table, step_s: int) -> tuple[np.ndarray, int | None]:
    """Each row's length: as the file states it, or else the step of its stretch of the file.

    The second result is a step over which to take means, where the finest would not do.
    """
    utc_s, stated = table.utc_s, table.rows["length_s"].to_numpy().copy()
    if np.isfinite(stated).all():
        stated[stated < -HOUR_S] += DAY_S  # 23:00 to 00:00
        stated[(stated % 60 == 59)] += 1  # 00:00:00 to 00:14:59
        stated[(stated % 300 == 240) & (stated > 300)] += 60  # 00:00 to 00:14
        stated[stated <= 0] += HOUR_S  # across the clock changes
        overlaps = np.diff(utc_s, append=utc_s[-1] + step_s) != stated
        stated[np.isin(stated - HOUR_S, [step_s, HOUR_S]) & overlaps] -= HOUR_S  # in spring
        if (stated > 0).all():
            return stated.astype(np.int64), None
    length_s = np.full(len(utc_s), step_s)
    if ((apart_s := _apart_s(table)) == step_s).all():
        return length_s, None
    apart = pd.Series(apart_s)
    run = apart.groupby((apart != apart.shift()).cumsum()).transform("size").to_numpy()
    if table.is_plain:
        _check_long_rows(table, apart_s, (apart_s > max(3 * step_s, HOUR_S)) & (run >= 3), step_s)
    if step_s >= HOUR_S or HOUR_S % step_s:
        return length_s, None
    steady = (apart_s == HOUR_S) & (run >= _LEAST_HOURS)
    other = (apart_s > step_s) & (apart_s < HOUR_S) & (HOUR_S % apart_s == 0)
    other &= run >= _LEAST_OTHERS
    if table.is_plain and other.any() and _growth(table, other, apart_s == step_s) > 1.3:
        steady |= other
    steps = apart.where((apart_s == step_s) | steady).ffill().bfill().fillna(step_s).to_numpy(int)
    longer = (steps > step_s) & (apart_s >= steps) & (utc_s % steps == 0)
    length_s[longer] = steps[longer]
    if not (changed := longer & (length_s < HOUR_S)).any():
        return length_s, None
    kinds = np.unique(length_s)
    line = table.rows.index[1 + int(np.argmax(np.diff(length_s) != 0))]
    listed = " and ".join(map(in_words, kinds))
    table.notes.append(warning(f"the step changes in line {line}; read steps of {listed}"))
    # Means over the longer step claim no detail that a tenth of the file or more lacks.
    if (kinds % step_s).any() or length_s[changed].sum() >= length_s.sum() / 10:
        return length_s, int(np.lcm.reduce(kinds))
    return length_s, None


def _growth(table: Table, long: np.ndarray, short: np.ndarray) -> float:
    """How much more the amounts are in the long rows: about 1 if rows are just missing there.

    Infinite if the table holds no amounts per row.
    """
    for name, values in table.values.items():
        rises = np.diff(values.dropna())
        if is_amount(table.units[str(name)]) and (rises < 0).sum() > (rises > 0).sum() / 8 - 1e-9:
            sizes = values.abs()
            if sizes[short].mean() > 0:
                return float(sizes[long].mean() / sizes[short].mean())
    return np.inf


def _check_long_rows(table: Table, apart_s: np.ndarray, long: np.ndarray, step_s: int) -> None:
    """Energies per day must not pass as those of one quarter hour."""
    if long.any() and 1.5 < _growth(table, long, apart_s == step_s) < np.inf:
        first = int(long.argmax())
        raise InputError(
            f"line {table.rows.index[first]}: the rows are {in_words(apart_s[first])} apart here, "
            f"and {in_words(step_s)} elsewhere. Split the file where its step changes"
        )
