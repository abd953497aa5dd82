"""Measured German generation: 2017-2020 from ENTSO-E, and 2016 from SMARD in the measured edition.

All functions take one year or consecutive ones, and a `step` such as "h" or "15min". They return
mean values stamped in UTC, from midnight to midnight in Berlin, without gaps. Gaps of up to three
hours are interpolated and longer ones repeat a neighbouring week; `frame.attrs["notes"]` counts
both in plain sentences. The series cover the public grid only, and are net of curtailment.
"""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.data._measured import check_year, smard_load_mw, smard_table, without_gaps
from koppel.data._spans import CLOCK, calendar_year
from koppel.data._stored import code_key, stored
from koppel.data.parameters import read_rows, read_values
from koppel.data.sources import source_hashes, source_path
from koppel.data.timeaxis import german_year, resample

_YEARS = {"standard": range(2017, 2021), "measured": range(2016, 2021)}
_RENEWABLES = ("pv", "wind_onshore", "wind_offshore")
_WORKBOOK = "smard_generation_2016_15min.xlsx"
# Our name: the column of the SMARD workbook, and those of ENTSO-E.
_FUELS = {
    "pv": ("Photovoltaics", ["Solar"]),
    "wind_onshore": ("WindOnshore", ["Wind Onshore"]),
    "wind_offshore": ("WindOffshore", ["Wind Offshore"]),
    "biomass": ("Biomass", ["Biomass"]),
    "hydro": ("Hydropower", ["Hydro Run-of-river and poundage", "Hydro Water Reservoir"]),
    "other_renewable": ("OtherRE", ["Geothermal", "Other renewable"]),
    "nuclear": ("Nuclear", ["Nuclear"]),
    "lignite": ("BrownCoal", ["Fossil Brown coal/Lignite"]),
    "hard_coal": ("HardCoal", ["Fossil Hard coal"]),
    "gas": ("Gas", ["Fossil Gas"]),
    "pumped_storage": ("HydroPumpedStorage", ["Hydro Pumped Storage"]),
    "other_conventional": (
        "OtherConventional",
        ["Fossil Oil", "Fossil Coal-derived gas", "Waste", "Other"],
    ),
}


def measured_feed_in(
    years: int | Iterable[int], *, data: str = "standard", step: str = "h"
) -> pd.DataFrame:
    """`pv`, `wind_onshore` and `wind_offshore` per unit of the capacity installed at the time."""
    chosen = _consecutive(years, data)
    generation, notes = _generation_gw(chosen, _RENEWABLES)
    return _finished(generation / _growing_capacity_gw(chosen, "15min"), step, notes)


def installed_capacity_gw(
    years: int | Iterable[int], *, data: str = "standard", step: str = "h"
) -> pd.DataFrame:
    """The capacity of the same three. It grows in a straight line from each year's start."""
    return _growing_capacity_gw(_consecutive(years, data), step)


def _growing_capacity_gw(years: Sequence[int], step: str) -> pd.DataFrame:
    starts = range(years[0], years[-1] + 2)
    edges = [calendar_year(year, CLOCK)[0] for year in starts]
    index = pd.date_range(edges[0], edges[-1], freq="15min", inclusive="left", name="time")
    known = pd.DataFrame([_capacity_mw(year) for year in starts]) / 1e3
    known_s = [(edge - edges[0]).total_seconds() for edge in edges]
    wanted_s = (index - edges[0]).total_seconds()
    capacity = {name: np.interp(wanted_s, known_s, known[name]) for name in _RENEWABLES}
    return _finished(pd.DataFrame(capacity, index.tz_convert("UTC")), step, [])


def measured_feed_in_gw(
    years: int | Iterable[int], *, data: str = "standard", step: str = "h"
) -> pd.DataFrame:
    """`pv`, `wind_onshore` and `wind_offshore` in GW, as they were fed in."""
    generation, notes = _generation_gw(_consecutive(years, data), _RENEWABLES)
    return _finished(generation, step, notes)


def generation_by_fuel_gw(
    years: int | Iterable[int], *, data: str = "standard", step: str = "h"
) -> pd.DataFrame:
    """Generation in GW, in SMARD's twelve groups.

    Beside PV and wind these are `biomass`, `hydro`, `other_renewable`, `nuclear`, `lignite`,
    `hard_coal`, `gas`, `pumped_storage` and `other_conventional` (oil, waste, coal gas and the
    rest). In 2016 and 2017 much gas seems to be booked as other. In 2020 pumped storage is net of
    pumping, and so at times negative.
    """
    generation, notes = _generation_gw(_consecutive(years, data), list(_FUELS))
    return _finished(generation, step, notes)


def _consecutive(years: int | Iterable[int], data: str) -> list[int]:
    chosen = list(years) if isinstance(years, Iterable) and not isinstance(years, str) else [years]
    for year in chosen:
        check_year("measured generation", year, data, _YEARS)
    if not chosen or (np.diff(chosen) != 1).any():
        raise InputError(f"years: needs one year or consecutive ones, not {chosen}")
    return [int(year) for year in chosen]


def _finished(frame: pd.DataFrame, step: str, notes: list[str]) -> pd.DataFrame:
    frame = resample(frame, step)
    if frame.isna().any(axis=None):
        raise InputError(f"step: {step!r} must divide an hour, such as 'h' or '15min'")
    frame.attrs["notes"] = notes
    return frame


def _generation_gw(years: Sequence[int], fuels: Sequence[str]) -> tuple[pd.DataFrame, list[str]]:
    frames, notes = [], []
    for year in years:
        filed = _filed_mw(year)
        frame = pd.DataFrame(0.0, filed.index, list(fuels))
        for fuel in fuels:
            smard, entsoe = _FUELS[fuel]
            parts = [smard] if year == 2016 else [part for part in entsoe if part in filed]
            for part in parts:
                name = fuel if len(parts) == 1 else f"{fuel} ({part})"
                filled, note = without_gaps(filed[part].rename(name), year)
                frame[fuel] += filled / 1e3
                notes += note
        if year == 2016:
            notes.append(_meet_revised_sum(frame, filed))
        frames.append(frame)
    return pd.concat(frames), notes


def _meet_revised_sum(frame: pd.DataFrame, filed: pd.DataFrame) -> str:
    """Another week's wind would invent a lull on 9 December, so lost days follow a later sum."""
    total_gw = np.repeat((smard_load_mw(2016) - smard_load_mw(2016, "Residuallast")) / 1e3, 4)
    missing = filed[[_FUELS[name][0] for name in _RENEWABLES]].isna().to_numpy()
    lost = np.repeat(missing.reshape(-1, 4 * len(_RENEWABLES)).all(axis=1), 4)
    rest = (total_gw - frame["pv"] - frame["wind_offshore"]).clip(lower=0)
    frame["wind_onshore"] = frame["wind_onshore"].mask(lost, rest)
    return (
        f"wind_onshore, 2016: in the {lost.sum() // 4} hours without any record, it is what "
        "SMARD's later sum of wind and PV leaves."
    )


@cache
def _filed_mw(year: int) -> pd.DataFrame:
    """The publisher's columns. Both files hold every quarter hour of the year, in order."""
    if year == 2016:
        frame = 4 * _workbook_mwh()
    else:
        frame = pd.read_parquet(source_path("entsoe-generation", f"{year}_DE_gen_entsoe.parquet"))
    return frame.set_axis(german_year(year, "15min"))


def _workbook_mwh() -> pd.DataFrame:
    """The workbook is slow to read, so a copy is kept under a hash of its source and this code."""
    inputs = source_hashes("measured")[f"smard-generation/{_WORKBOOK}"] + code_key(__name__)

    def read() -> pd.DataFrame:
        columns = [smard for smard, _ in _FUELS.values()]
        source = source_path("smard-generation", _WORKBOOK)
        return pd.read_excel(source, engine="calamine", usecols=columns, na_values="-", dtype=float)

    return stored("generation/smard-2016", inputs, read)


@cache
def _capacity_mw(year: int) -> dict[str, float]:
    """At the start of the year."""
    if year == 2021:
        return read_values("feed-in/capacity_2021")
    if year < 2015:
        added = read_rows("feed-in/capacity_added")[str(year)]
        return {name: mw - added[f"{name}_mw"] for name, mw in _capacity_mw(year + 1).items()}
    if year < 2017:
        table = smard_table("smard-generation", "smard_installed_capacity_2015-2019.csv")
        row = table.rename(columns=lambda name: name.partition(" [")[0]).set_index("Datum von")
        columns = ("Photovoltaik", "Wind Onshore", "Wind Offshore")
        filed = row.loc[[f"01.01.{year}"], list(columns)].iloc[0]
        return dict(zip(_RENEWABLES, filed, strict=True))
    path = source_path("entsoe-generation", f"{year}_DE_installedGen_entsoe.parquet")
    table = pd.read_parquet(path)
    return {name: table[_FUELS[name][1][0]].iloc[0] for name in _RENEWABLES}
