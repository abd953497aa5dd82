"""Cells as dates and times of day. Each distinct date and time is parsed once."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from koppel._errors import InputError
from koppel._schema import Array
from koppel.data.reading._1_cells._grid import SAMPLE, Cells, all_match, matches
from koppel.data.reading._options import ask
from koppel.data.reading._zones import offset_s

HOUR_S, DAY_S = 3600, 86400
_ORDERS = ("dmy", "mdy", "ymd")
_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH_DAYS = 25569
_NAMES = "jan|jän feb mar|mär|mrz|maer apr may|mai jun jul aug sep oct|okt nov dec|dez"
_MONTHS = {name: n for n, names in enumerate(_NAMES.split(), 1) for name in names.split("|")}
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-zä]*\.?"
_WEEKDAY = r"(?:(?:mo|di|mi|do|fr|sa|so|tu|we|th|su)[a-z]*\.?,? +)?"
_COMPACT = r"(?:18|19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d"
_DATE = (
    rf"{_WEEKDAY}(?:\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?\d\d(?:\d\d)?"
    rf"|\d\d?(?:st|nd|rd|th|\.)?[- /]?{_MONTH},?[- /]?\d\d(?:\d\d)?"
    rf"|{_MONTH}[- ]\d\d?(?:st|nd|rd|th)?,?[- ]\d{{4}}|\d{{4}}[- ]{_MONTH}[- ]\d\d?)"
)
DATE = rf"^(?:{_DATE}(?:$|[\sT,_-])|{_COMPACT}(?:$|[T :_]?[0-2]\d)|\d{{4}}-[01]\d$)"
TIME = r"^\d\d?(?:[AB]?:\d\d| ?[ap]m$|(?:\.\d\d)? uhr$)"
# An hour or a quarter hour by its number, as in "7", "H07" or "Stunde 3A", and whole hours.
ORDINAL = r"^(?:(?:he?|hour|stunde|std|qh?|vs|p|periode?)[ ._]?)?(?P<n>\d{1,3})\.? ?[ab]?$"
HOUR_RANGE = r"^(?:h ?)?(\d\d?)[abh]? ?(?:-|–|bis|to) ?(\d\d?)[ab]?(?: ?(?:h|uhr))?$"
_CLOCK = re.compile(
    r"(\d\d?)([ab](?=:))?(?:[:.]?([0-5]\d)(?:[:.]?([0-5]\d(?:[.,]\d+)?))?)?\s*"
    r"(?:([ap])\.?m\.?|uhr|h)?(.*?)(?:\[.*\])?"
)


class Moments(NamedTuple):
    """NaN stands for what a cell does not say."""

    day_s: Array
    time_s: Array
    offset_s: Array


def split_range(cells: Cells) -> tuple[Cells, Cells | None]:
    """Both ends of cells such as "01.01.2016 00:00 - 01.01.2016 01:00"."""
    sample, dash = cells[:SAMPLE].to_pylist(), r"\s+(?:-|–|bis|to)\s+|–"
    # "00:00-01:00" is a range, but the same ending in every row is an offset from UTC.
    endings = {cell[-6:] for cell in sample if re.search(r":\d\d-\d\d:\d\d$", cell)}
    if len(endings) > 2 or (endings and re.match(TIME, sample[0])):
        dash = "-"
    elif not re.search(rf":.*({dash})\d", sample[0]):
        return cells, None
    return _halves(cells, rf"^(?P<a>[^:]*:.*?)(?:(?:{dash})(?P<b>\d.*))?$")


def _halves(cells: Cells, pattern: str) -> tuple[Cells, Cells]:
    """The pattern's two groups. A cell that does not match is all first half."""
    first = cells[0].as_py()
    if first.isascii() and (match := re.match(pattern, first)) and match[1] and match[2]:
        # If all cells differ only in their digits, cutting is several times faster.
        shape = re.sub(r"\d", r"\\d", re.escape(first))
        if all_match(cells, shape):
            data = cells.cast(pa.binary())
            a, b = (pc.binary_slice(data, *match.span(n)).cast(pa.string()) for n in (1, 2))
            return a, b
    distinct = cells.dictionary_encode()
    parts = pc.extract_regex(distinct.dictionary, pattern)
    a = pc.if_else(parts.is_valid(), parts.field(0), distinct.dictionary)
    return a.take(distinct.indices), parts.field(1).take(distinct.indices)


def to_moments(cells: Cells, lines: np.ndarray, order: str | None, usual: str | None) -> Moments:
    """Dates, times of day, or both. `order` is the option and `usual` the format's own."""
    if matches(cells[:1], rf"^{_COMPACT}")[0]:
        pattern = r"^(?P<day>\d{8}|)[T :_]?(?P<time>.*)$"
    else:
        time = r"\d\d?(?:[ABab]?:\d\d.*| ?[APap][Mm]|(?:\.\d\d)? Uhr|\.\d\d|)"
        pattern = rf"^(?P<day>|.*?\d)(?:(?:^|[\sTt,_]+|\s-\s)(?P<time>{time}))?$"
    days, times = (part.dictionary_encode() for part in _halves(cells, pattern))
    day_codes, time_codes = days.indices.to_numpy(), times.indices.to_numpy()

    clocks = [_clock(text) for text in times.dictionary.to_pylist()]
    if None in clocks:
        row = np.argmax(time_codes == clocks.index(None))
        raise InputError(f"line {lines[row]}: {cells[row].as_py()[:60]!r} holds no time of day")
    first_lines = lines[np.unique(day_codes, return_index=True)[1]]
    day_s = _days(days.dictionary.to_pylist(), first_lines, order, usual) * DAY_S
    return Moments(day_s[day_codes], *np.array(clocks)[time_codes].T)


def from_counts(cells: Cells) -> Cells | None:
    """Unix time, or a spreadsheet's day numbers, as ISO dates. Other cells stay as they are."""
    is_count = matches(cells, r"^\d+([.,]\d+)?(e-\d+)?$")
    text = pc.replace_substring(pc.if_else(is_count, cells, "nan"), ",", ".")
    counts = text.cast(pa.float64()).to_numpy()
    for low, high, seconds, zone in (
        (25_000, 75_000, (counts - _EXCEL_EPOCH_DAYS) * DAY_S, ""),
        (3e8, 4e9, counts, "Z"),
        (3e11, 4e12, counts / 1e3, "Z"),
    ):
        if is_count.any() and ((counts > low) & (counts < high))[is_count].all():
            grain = 1 if zone else 60  # Day numbers are often rounded to a few digits.
            whole = (np.nan_to_num(seconds) / grain).round().astype(np.int64) * grain
            iso = np.char.add(whole.astype("datetime64[s]").astype(str), zone)
            return pc.if_else(is_count, pa.array(iso, pa.string()), cells)
    return None


def _clock(text: str) -> tuple[float, float] | None:
    """Seconds since midnight, and the offset from UTC."""
    if not text:
        return np.nan, np.nan
    if not (match := _CLOCK.fullmatch(text.lower())):
        return None
    hour, letter, minute, second, half, zone = match.groups()
    if half and int(hour) > 12:
        return None
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    seconds = round(3600 * hours + 60 * int(minute or 0) + float((second or "0").replace(",", ".")))
    # German grid operators call the two hours at the end of summer time 2A and 2B.
    offset = offset_s(zone) if zone else {"a": 7200, "b": 3600, None: np.nan}[letter]
    return None if offset is None or seconds > DAY_S else (seconds, offset)


def _days(texts: list[str], lines: np.ndarray, order: str | None, usual: str | None) -> Array:
    """Days since 1970, in the one order of day, month and year that fits every date."""
    table = np.array([_readings(text.lower()) for text in texts]).T
    days = dict(zip(_ORDERS, table, strict=True))
    invalid = {name: np.isnan(values) & (np.array(texts) != "") for name, values in days.items()}
    dotted = any(re.search(r"\d\. ?\d", text) for text in texts[:1])
    orders = [order] if order else ["dmy"] if dotted else ["dmy", "mdy"]
    valid = [name for name in orders if not invalid[name].any()]
    if not order and not invalid["ymd"].any() and any(texts):
        # Two-digit years come last, unless the dates lie closer together with the year first.
        # With hyphens, as in 24-01-13, it is enough that they lie as close.
        spans = {name: np.nanmax(days[name]) - np.nanmin(days[name]) for name in [*valid, "ymd"]}
        if valid and all(spans["ymd"] < spans[name] + ("-" in texts[0]) for name in valid):
            valid.append("ymd")
    if not valid:
        best = min(orders, key=lambda name: invalid[name].sum())
        row = np.argmax(invalid[best])
        others = [name for name in _ORDERS if not invalid[name].any()]
        remedy = f" in the order {best}. {ask('date_order', ' or '.join(others))}" if others else ""
        raise InputError(f"line {lines[row]}: {texts[row][:60]!r} is no date{remedy}")
    differ = np.flatnonzero(np.nan_to_num(np.ptp([days[name] for name in valid], axis=0)))
    if differ.size and usual not in valid:
        raise InputError(
            f"line {lines[differ[0]]}: no date shows whether the day or the month comes first in "
            f"{texts[differ[0]]!r}. {ask('date_order', ' or '.join(valid))}"
        )
    return days[usual if usual in valid else valid[0]]


@lru_cache(maxsize=1 << 15)  # The intervals' ends have the same dates as their starts.
def _readings(text: str) -> list[float]:
    """The day that a date means in each of the three orders."""
    numbers = re.findall(r"\d+", text)
    months = [_MONTHS[name] for name in re.findall(rf"(?<![a-z])({'|'.join(_MONTHS)})", text)]
    if re.fullmatch(r"\d{8}", text):
        numbers = [text[:4], text[4:6], text[6:]]
    elif re.fullmatch(r"\d{4}-\d\d", text):
        numbers.append("1")
    elif not re.fullmatch(_DATE, text):
        return [np.nan] * 3
    if months:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return [_day(year, months[0], day)] * 3
    first, middle, last = numbers
    if len(first) == 4:
        return [_day(first, middle, last)] * 3
    return [_day(last, middle, first), _day(last, first, middle), _day(first, middle, last)]


def _day(year: str, month: str | int, day: str) -> float:
    number = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 69 else 1900)
    if 1750 <= number <= 2200:
        with suppress(ValueError):
            return date(number, int(month), int(day)).toordinal() - _EPOCH
    return np.nan
