"""From stamps as written to the start of each interval in UTC."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._notes import warning
from koppel.data.reading._1_cells._stamps import DAY_S, HOUR_S
from koppel.data.reading._3_table._table import Table
from koppel.data.reading._options import DataFile, ask, overruled
from koppel.data.reading._solar import onto_hours, solar_lead_h
from koppel.data.reading._zones import BERLIN, Zone, fixed, zone_named

_ZONES = "Europe/Berlin for clock time, or UTC+1 or UTC for stamps without summer time"


class _Local(NamedTuple):
    """One way to put the stamps into a zone."""

    utc_s: np.ndarray
    skipped: np.ndarray
    """Rows in the hour that spring leaves out."""
    doubled: np.ndarray
    """Rows in the hour that autumn has twice."""

    def faults(self, step_s: int) -> int:
        return int((np.diff(np.sort(self.utc_s[~self.skipped])) != step_s).sum())


def spelt(seconds: float) -> str:
    return f"{pd.Timestamp(int(seconds), unit='s'):%Y-%m-%d %H:%M:%S}".removesuffix(":00")


def usual_step_s(seconds: np.ndarray) -> int:
    """The shortest distance that holds three times in a row, or else the most frequent one."""
    distances = np.diff(np.sort(seconds))
    if not (distances := distances[distances > 0]).size:
        raise InputError("needs at least two different time stamps")
    steady = distances[2:][(distances[2:] == distances[1:-1]) & (distances[2:] == distances[:-2])]
    values, counts = np.unique(distances, return_counts=True)
    return int(steady.min(initial=values[counts.argmax()]))


def to_utc(table: Table, file: DataFile) -> str:
    """Add the column `utc_s` to the table's rows, settle its `stamps`, and name the zone."""
    if np.sign(np.diff(table.wall_s)).sum() < 0:
        table.keep(np.arange(len(table.rows))[::-1])
        table.notes.append("The rows run backwards in time")
    step_s = usual_step_s(table.wall_s)
    if step_s >= DAY_S - HOUR_S:
        return _as_dates(table, file)
    _settle_stamps(table, file, step_s)

    if table.rows["offset_s"].notna().all():
        if file.timezone and "timezone" not in table.used:
            table.notes.append(overruled(file, "timezone", "the stamps carry their own zone"))
        return _by_offsets(table, step_s)
    zone = _zone(table, file, step_s)
    if zone.solar_longitude is not None:
        _from_solar_time(table, zone.solar_longitude, step_s)
        return zone.name
    local = _best(table, zone, step_s)
    if not _only_fillers(table, local.skipped):
        row = int(np.argmax(local.skipped))
        raise InputError(
            f"line {table.rows.index[row]}: {spelt(table.wall_s[row])} has a value, but the clocks "
            f"skip that hour in {zone.name}. If the stamps know no summer time: "
            f"{ask('timezone', 'a fixed zone such as UTC+1 or UTC')}"
        )
    table.rows["utc_s"] = local.utc_s
    if local.skipped.any():
        table.keep(np.flatnonzero(~local.skipped))
        table.notes.append(
            f"Left out the filler rows in the hour that spring skips ({local.skipped.sum()})"
        )
    if _single(local, table.utc_s):
        table.notes.append(
            "The hour that autumn doubles comes only once, which leaves a gap. If the stamps know "
            "no summer time, the zone is wrong"
        )
    return zone.name


def _as_dates(table: Table, file: DataFile) -> str:
    """Days of 23 and 25 hours fit no regular axis, so each date stands for that day in UTC."""
    wall_s = table.wall_s
    if len(set(wall_s % DAY_S)) > 1 and table.rows["offset_s"].notna().all():
        times = pd.to_datetime(wall_s - table.rows["offset_s"].to_numpy(int), unit="s", utc=True)
        wall_s = times.tz_convert(BERLIN.rules).tz_localize(None).to_numpy("M8[s]").astype(int)
    table.stamps = file.stamps or "start"
    table.rows["utc_s"], table.rows["length_s"] = wall_s, np.nan
    table.notes.append("The file has no hours: each date stands for that day in UTC")
    return "none (dates)"


def _settle_stamps(table: Table, file: DataFile, step_s: int) -> None:
    if file.stamps and table.rows["length_s"].isna().all() and not table.format.stamps:
        table.stamps = file.stamps
    elif table.stamps and file.stamps not in (None, table.stamps):
        table.notes.append(overruled(file, "stamps", f"the file's stamps mark the {table.stamps}"))
    if table.stamps:
        return
    rows = table.rows.iloc[np.array([table.wall_s.argmin(), table.wall_s.argmax()])]
    first, last = rows["wall_s"] % DAY_S
    if step_s < HOUR_S and (rows["offset_s"] == 0).all() and last >= DAY_S - 2 * HOUR_S:
        first, last = first % HOUR_S, last % HOUR_S  # German days, written in UTC
    whole_utc_days = (rows["wall_s"] - rows["offset_s"]).iloc[0] % DAY_S == 0
    if (first, last) == (step_s, 0) and not whole_utc_days:
        table.stamps, why = "end", "they run from one step after midnight to midnight"
    elif _changes_as_ends(table, file, step_s):
        table.stamps, why = "end", "only then do the clock changes fit"
    else:
        table.stamps = "start"
        why = "they begin at midnight" if first == 0 else "nothing says otherwise"
    if table.stamps == "start" and first == step_s and table.is_plain and not whole_utc_days:
        text = "took the stamps for starts, but they begin one step after midnight, as ends do"
        table.notes.append(warning(f"{text}. {ask('stamps', 'start or end')}"))
        return
    table.notes.append(
        f"Took the stamps for each interval's {table.stamps}, as {why}. The option stamps "
        "(--stamps) overrides this"
    )


def _changes_as_ends(table: Table, file: DataFile, step_s: int) -> bool:
    """As when autumn has 02:15 to 03:00 twice. With hourly rows that could be another zone."""
    given = zone_named(file.timezone) if file.timezone else table.zone
    is_open = step_s < HOUR_S and (not given or _is_fixed(given))
    if table.rows["offset_s"].notna().any() or not (given == BERLIN or is_open):
        return False
    if given != BERLIN and (np.diff(table.wall_s) == step_s).all():
        return False
    if not (faults := _localise(table.wall_s, BERLIN).faults(step_s)):
        return False
    ends = _localise(table.wall_s - step_s, BERLIN)
    return ends.faults(step_s) < faults and bool(_proof(table, ends, step_s))


def _by_offsets(table: Table, step_s: int) -> str:
    wall_s, offset_s = table.wall_s, table.rows["offset_s"].to_numpy(int)
    utc_s = wall_s - offset_s
    names = [fixed(seconds).name for seconds in np.unique(offset_s).tolist()]
    if len(names) > 1 and (faults := (np.diff(np.sort(utc_s)) != step_s).sum()):
        local = _localise(wall_s, BERLIN)
        wrong = local.utc_s != utc_s
        if wrong.mean() < 0.5 and not local.skipped.any() and local.faults(step_s) < faults:
            utc_s, names = local.utc_s, [BERLIN.name]
            table.notes.append(
                f"Corrected {wrong.sum()} UTC offsets that contradict the order of the rows, the "
                f"first in line {table.rows.index[wrong][0]}"
            )
    table.rows["utc_s"] = utc_s
    return f"{' and '.join(names)}, from the stamps"


def _zone(table: Table, file: DataFile, step_s: int) -> Zone:
    """What the file states, else the option, else what its clock changes prove.

    Clock changes also overrule a zone that has none.
    """
    stated, given = table.zone, zone_named(file.timezone) if file.timezone else None
    named = stated if stated and not stated.loose else given
    uneven = table.is_plain and (np.diff(table.wall_s) != step_s).any()
    if named and not named.loose and _is_fixed(named) and uneven:
        local = _best(table, BERLIN, step_s)
        if not local.skipped.any() and (proof := _proof(table, local, step_s)):
            why = f"the stamps are clock time as in {BERLIN.name}, not {named.name}: {proof}"
            if named is given:
                why = overruled(file, "timezone", why)
            table.notes.append(warning(why[0].lower() + why[1:]))
            return BERLIN
    if stated and not stated.loose:
        if given and given != stated:
            if not _only_fillers(table, _best(table, stated, step_s).skipped):
                return given  # Someone has rewritten the stamps.
            table.notes.append(overruled(file, "timezone", f"the file is in {stated.name}"))
        return stated
    if given and not given.loose:
        return given

    local = _best(table, BERLIN, step_s)
    if proof := _proof(table, local, step_s):
        table.notes.append(f"The stamps are clock time as in {BERLIN.name}: {proof}")
        return BERLIN
    if loose := given or stated:
        ahead_s = loose.rules.utcoffset(None).total_seconds()  # type: ignore[union-attr]
        agrees = (table.wall_s - local.utc_s == ahead_s).all()
        if agrees or local.skipped.any() or _single(local, local.utc_s):
            return loose
        raise InputError(
            f"nothing shows whether {file.timezone or table.time_heading.strip()!r} includes "
            f"summer time. {ask('timezone', _ZONES)}"
        )
    if "woz" in table.time_heading.lower():
        choice = "'solar' and the station's longitude, as in 'solar 9.55'"
        raise InputError(f"the stamps are true solar time (WOZ). {ask('timezone', choice)}")
    hint = ", and they do not follow Germany's clock changes" if local.skipped.any() else ""
    raise InputError(
        f"the stamps, such as {spelt(table.wall_s[0])}, name no time zone{hint}. "
        f"{ask('timezone', _ZONES)}"
    )


def _is_fixed(zone: Zone) -> bool:
    return zone.solar_longitude is None and zone.rules.utcoffset(None) is not None


def _best(table: Table, zone: Zone, step_s: int) -> _Local:
    """The interval that ends as the clocks change is stamped by the old clock or by the new."""
    wall_s, offset_s = table.wall_s, table.rows["offset_s"].to_numpy()
    local = _localise(wall_s, zone, offset_s)
    if table.stamps != "end" or not (local.skipped.any() or local.faults(step_s)):
        return local
    early = _localise(wall_s - step_s, zone, offset_s)
    ways = early._replace(utc_s=early.utc_s + step_s), local
    return min(ways, key=lambda way: (not _only_fillers(table, way.skipped), way.faults(step_s)))


def _localise(wall_s: np.ndarray, zone: Zone, offset_s: np.ndarray | float = np.nan) -> _Local:
    """A row that has its own `offset_s` keeps it."""
    # Offsets change on the half hour at most, and looking them up is slow.
    halves, back = np.unique(wall_s // 1800 * 1800, return_inverse=True)
    times = pd.DatetimeIndex(halves.astype("M8[s]"))
    summer, winter = (
        times.tz_localize(zone.rules, ambiguous=np.full(len(times), dst), nonexistent="NaT")
        for dst in (True, False)
    )
    ahead = [
        (halves - way.tz_convert(None).to_numpy("M8[s]").astype(np.int64))[back]
        for way in (summer, winter)
    ]
    skipped = np.asarray(summer.isna())[back]
    doubled = (ahead[0] != ahead[1]) & ~skipped
    # The second hour begins where a stamp repeats or the clock runs back.
    stamps = pd.Series(wall_s[doubled])
    days = stamps // DAY_S
    second = np.zeros(len(wall_s), bool)
    second[doubled] = stamps.duplicated() | (stamps.groupby(days).diff() < 0).groupby(days).cummax()
    found = np.where(second, ahead[1], np.where(skipped, 0, ahead[0]))
    utc_s = wall_s - np.where(np.isnan(offset_s), found, offset_s).astype(np.int64)
    return _Local(utc_s, skipped & np.isnan(offset_s), doubled)


def _single(local: _Local, held_s: np.ndarray) -> bool:
    """Whether the file runs through an autumn change, but has its doubled hour only once."""
    doubled_s = local.utc_s[local.doubled]
    paired = np.isin(doubled_s + HOUR_S, doubled_s) | np.isin(doubled_s - HOUR_S, doubled_s)
    inside = doubled_s + HOUR_S < held_s.max()
    return bool(set(doubled_s[inside] // DAY_S) - set(doubled_s[paired] // DAY_S))


def _proof(table: Table, local: _Local, step_s: int) -> str:
    """The clock changes that the stamps follow, if they follow all that they pass."""
    utc_s, wall_s = local.utc_s[~local.skipped], table.wall_s[~local.skipped]
    if _single(local, utc_s) or not _only_fillers(table, local.skipped):
        return ""
    order = np.argsort(utc_s, kind="stable")
    jumps = np.diff((wall_s - utc_s)[order])[np.diff(utc_s[order]) == step_s]
    # In a file with many gaps, one could fall on the spring hour by chance.
    few_gaps = local.faults(step_s) <= len(utc_s) / 100
    blank = table.values.isna().all(axis=1).to_numpy()
    beside = (np.roll(local.skipped, 1) | np.roll(local.skipped, -1)) & ~local.skipped
    empty = blank[local.skipped].all() and not blank[beside].any()  # A blank night shows nothing.
    signs = ["the spring hour is missing"] * bool((jumps > 0).any() and few_gaps and empty)
    signs += ["the autumn hour comes twice"] * bool((jumps < 0).any())
    return " and ".join(signs)


def _only_fillers(table: Table, skipped: np.ndarray) -> bool:
    """Whether rows in the skipped hour are empty, zero, or made up from the rows around them."""
    if not skipped.any():
        return True
    values = table.values.reset_index(drop=True)
    around = values.mask(np.broadcast_to(skipped[:, None], values.shape))
    held = values[skipped].to_numpy()
    filler = np.isnan(held) | (held == 0)
    before, after = around.ffill()[skipped].to_numpy(), around.bfill()[skipped].to_numpy()
    for made_up in (before, after, (before + after) / 2):
        filler |= np.isclose(held, made_up, rtol=1e-6, atol=0.0051)
    return bool(filler.all())


def _from_solar_time(table: Table, longitude: float, step_s: int) -> None:
    if step_s != HOUR_S:
        raise InputError("true solar time can be read only with hourly rows")
    ends_s = table.wall_s + HOUR_S * (table.stamps == "start")
    days = np.asarray(pd.to_datetime(ends_s, unit="s").day_of_year) + ends_s % DAY_S / DAY_S
    lead_s = np.rint(HOUR_S * solar_lead_h(days, longitude)).astype(int)
    table.restamp(onto_hours(ends_s - lead_s, table.values))
    table.rows["utc_s"], table.stamps = table.wall_s, "end"
    table.notes.append("Moved the hours of true solar time onto those of UTC, keeping energy")
