"""A biogas CHP that follows a farm's load, and stops or heats water below its least load."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._schema import Efficiency, Parameters, Positive, Share
from koppel.data.bdew import load_profile
from koppel.data.parameters import read_table
from koppel.data.timeaxis import german_year, step_of
from koppel.data.weather import TYPICAL_YEAR

__all__ = ["Engine", "dairy_farm_stand_in", "follow"]


class Engine(Parameters):
    size_kw: Positive
    """Electric."""
    least_share: Share = 0.5
    """Of its size, the least that it can give."""
    efficiency: Efficiency = 0.36
    """Electric. Our assumption, which matters only for the gas store."""
    gas_kwh_per_m3: Positive = 5.3
    """Our assumption: 53 % of methane."""


class FarmYear(NamedTuple):
    """The first two hold for an engine that stops, the last two for one with power-to-heat."""

    coverage: float
    """1 − (purchase for peaks + load during stops) / demand."""
    stops: int
    peak_purchase_kwh: float
    power_to_heat_kwh: float
    gas_store_m3: float
    """The range of its content, if each day's gas is made evenly."""


def follow(engine: Engine, load_kw: pd.Series) -> FarmYear:
    """Run the engine against a load of any regular step."""
    step_h = step_of(load_kw.index, "load") / pd.Timedelta(hours=1)
    if (bad := load_kw.index[~(load_kw >= 0)]).size:
        raise InputError(f"{load_kw.name or 'load'}: is negative or missing at {bad[0]}")
    if not load_kw.any():
        raise InputError(f"{load_kw.name or 'load'}: is zero throughout")
    load, least_kw = load_kw.to_numpy(float), engine.least_share * engine.size_kw
    peaks, is_low = np.maximum(load - engine.size_kw, 0), load < least_kw
    gas_m3 = np.clip(load, least_kw, engine.size_kw) * step_h
    gas_m3 /= engine.efficiency * engine.gas_kwh_per_m3
    day = (np.arange(len(load)) * step_h // 24).astype(int)
    made_m3 = (np.bincount(day, gas_m3) / np.bincount(day))[day]
    return FarmYear(
        coverage=1 - (peaks.sum() + load[is_low].sum()) / load.sum(),
        stops=int(np.count_nonzero(np.diff(is_low, prepend=False) & is_low)),
        peak_purchase_kwh=peaks.sum() * step_h,
        power_to_heat_kwh=np.maximum(least_kw - load, 0).sum() * step_h,
        gas_store_m3=np.ptp(np.append(np.cumsum(made_m3 - gas_m3), 0)),
    )


def dairy_farm_stand_in() -> pd.Series:
    """BDEW's dairy profile L1, bent by rank onto a duration curve taken from the paper's table."""
    shape = load_profile("l1", german_year(TYPICAL_YEAR, "15min"))
    curve = read_table("cases/farm_duration")["hours_above"].iloc[::-1]
    hours_above = (shape.rank(ascending=False) - 0.5) / 4
    return pd.Series(np.interp(hours_above, curve, curve.index), shape.index, name="Dairy farm")
