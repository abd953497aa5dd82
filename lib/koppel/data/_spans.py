"""Spans of time, and how messages word them."""

import pandas as pd

from koppel._errors import InputError

HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
CLOCK = "Europe/Berlin"


def calendar_year(year: int, zone: str) -> tuple[pd.Timestamp, pd.Timestamp]:
    """Start and end, in UTC, of a year that is cut at midnight in `zone`."""
    start, end = (pd.Timestamp(y, 1, 1).tz_localize(zone) for y in (year, year + 1))
    return start.tz_convert("UTC"), end.tz_convert("UTC")


def is_one_year(start: pd.Timestamp, end: pd.Timestamp) -> bool:
    """Counted in UTC or in German standard time, which differ around 29 February."""
    return any(start + h + pd.DateOffset(years=1) == end + h for h in (0 * HOUR, HOUR))


def span(index: pd.Index, step: pd.Timedelta) -> tuple[pd.Timestamp, pd.Timestamp]:
    return index[0].tz_convert("UTC"), index[-1].tz_convert("UTC") + step


def duration(step: str | pd.Timedelta) -> pd.Timedelta:
    try:
        length = pd.Timedelta(f"1{step}" if isinstance(step, str) and step.isalpha() else step)
    except ValueError:
        length = pd.Timedelta(0)
    if not length >= pd.Timedelta(seconds=1):
        raise InputError(f"step: {step!r} is no length of time such as 'h' or '15min'")
    return length


def name_of(data: pd.Series | pd.DataFrame) -> str:
    return str(data.name or "the series") if isinstance(data, pd.Series) else "the table"


def in_words(length: pd.Timedelta | int) -> str:
    """A number counts seconds."""
    length = length if isinstance(length, pd.Timedelta) else pd.Timedelta(seconds=length)
    if not length % DAY:
        return "1 day" if length == DAY else f"{length.days} days"
    return f"{length / HOUR:g} h" if not length % HOUR else f"{60 * (length / HOUR):g} min"


def stamp(time: pd.Timestamp) -> str:
    return f"{time.tz_convert('UTC'):%Y-%m-%d %H:%M} UTC"


def period(start: pd.Timestamp, end: pd.Timestamp) -> str:
    return f"{stamp(start)} to {stamp(end)} ({(end - start) / DAY:.5g} days)"
