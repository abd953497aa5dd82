"""Spikes and impossible sizes."""

import re

import numpy as np

from koppel._errors import InputError
from koppel._notes import warning
from koppel._schema import Array
from koppel.data.reading._3_table._table import Table
from koppel.data.reading._options import DataFile, ask
from koppel.data.reading._units import as_rate, convert, kind

# Our choices. How many times the largest of all other values a spike is, to be warned of, and to be
# refused if it stands alone or if it lasts.
_ODD, _TOO_ODD, _TOO_ODD_FOR_LONG = 20, 200, 100_000
_LIMITS = {
    "power": ("GW", -2000, 2000),  # above the load of any grid
    "irradiance": ("W/m2", -200, 3000),
    "temperature": ("degC", -273.15, 3000),
    "speed": ("m/s", -150, 150),
    "price": ("EUR/MWh", -1e5, 1e5),
}
# The largest numbers of 16 and 32 bits, and rows of nines, with the decimal mark anywhere.
_FULL_REGISTER = r"3276[78]|6553[456]|214748364[78]|429496729[456]|9{4,}"


def judge_sizes(
    table: Table, name: str, values: Array, hours: np.ndarray, file: DataFile, alone: bool
) -> Array:
    """The values, with faults as NaN. `alone` says that the table has no other column."""
    unit, lines = table.units[name], table.rows.index
    if rate := as_rate(unit):
        means, mean_unit = values * rate[1] / hours, rate[0]
    else:
        means, mean_unit = values, unit or ""
    if name in table.grouped and not file.decimal:
        _check_points(table, name, values)
    impossible = np.zeros(len(values), bool)
    if (limits := _LIMITS.get(kind(mean_unit) or "")) and np.median(hours) < 24:
        low, high = (convert(float(limit), limits[0], mean_unit) for limit in limits[1:])
        impossible = (means < low) | (means > high)
    spikes, times = np.zeros_like(impossible), 0.0
    if kind(mean_unit) in ("power", "m3", "kvar", "kvarh") or (not unit and alone):
        spikes, times = _spikes(np.abs(means))
    full = spikes & (times > 5) & _is_full_register(values, spikes)
    if not (odd := impossible | full | spikes & (times >= _ODD)).any():
        return values

    table.used.add("spikes")
    row = int(odd.argmax())
    found = f"line {lines[row]}: {values[row]:,.10g} {unit or ''}".rstrip() + f" in {name!r} "
    if impossible[row] and not spikes[row]:
        found += "is impossible"
    else:
        found += f"is over {int(times):,} times the other values' peak"
    found += f" (one of {odd.sum():,} such values)" * bool(odd.sum() > 1)
    if file.spikes == "keep":
        return values
    if file.spikes == "drop" or (full == odd).all():
        why = "" if file.spikes else ", as a full register marks a fault"
        table.notes.append(warning(f"{found}. Took that for missing{why}"))
        return np.where(odd, np.nan, values)
    remedy = ask("spikes", "drop to make gaps of them, or to keep")
    if impossible.any():
        raise InputError(f"{found}. Check the unit and the decimal mark, or: {remedy}")
    lone = odd.sum() <= max(3, len(odd) / 1000) and not (odd[2:] & odd[1:-1] & odd[:-2]).any()
    too_odd = times >= (_TOO_ODD if lone else _TOO_ODD_FOR_LONG)
    if too_odd and not _is_appliance(means[odd], mean_unit):
        raise InputError(f"{found}. {remedy}")
    if lone or times >= _TOO_ODD:
        table.notes.append(warning(f"{found}. It was kept. {remedy}"))
    return values


def _spikes(sizes: Array) -> tuple[np.ndarray, float]:
    """The few values above the widest gap among the largest, and the ratio across that gap."""
    held = sizes[sizes > 0]
    if len(held) < 12:
        return np.zeros(len(sizes), bool), 0.0
    largest = np.sort(held)[-max(len(held) // 5, 3) - 1 :]
    ratios = largest[1:] / largest[:-1]
    wide = np.flatnonzero(ratios >= _TOO_ODD)
    at = wide[0] if wide.size else ratios.argmax()
    return sizes > largest[at], float(ratios[at])


def _is_full_register(values: Array, among: np.ndarray) -> np.ndarray:
    distinct = np.unique(values[among])[-20:]
    digits = (f"{abs(value):.10g}".replace(".", "").rstrip("0") for value in distinct)
    return np.isin(values, distinct[[bool(re.fullmatch(_FULL_REGISTER, d)) for d in digits]])


def _is_appliance(peaks: Array, unit: str) -> bool:
    """A kettle or a car's charger may well draw thousands of times its standby power."""
    return kind(unit) == "power" and convert(float(np.abs(peaks).max()), unit, "kW") <= 25


def _check_points(table: Table, name: str, values: Array) -> None:
    """A German spreadsheet turns 6.564692625 into 6.564.692.625, a billion times as much."""
    sizes, unit = np.abs(values), table.units[name]
    if not (sizes > 0).any() or (usual := np.median(sizes[sizes > 0])) < 1e5:
        return
    row = int(np.nanargmax(sizes))
    text = (
        f"line {table.rows.index[row]}: {f'{values[row]:,.0f}'.replace(',', '.')} in {name!r} "
        "looks like a number whose decimal point a spreadsheet has lost. Export the file again "
        f"without opening it. If the points do group thousands: {ask('decimal', 'comma')}"
    )
    if usual >= 1e8 or (kind(unit) in ("power", "temperature", "price") and unit != "W"):
        raise InputError(text)
    table.notes.append(warning(text))
