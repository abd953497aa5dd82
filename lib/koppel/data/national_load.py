"""Germany's grid load: measured, or a stand-in from standard profiles."""

import pandas as pd

from koppel.data._measured import check_year, smard_load_mw
from koppel.data.bdew import load_profile
from koppel.data.parameters import read_values
from koppel.data.timeaxis import german_year

_YEARS = {"standard": range(1991, 2101), "measured": range(2015, 2021)}


def national_load_gw(year: int, *, data: str = "standard") -> pd.Series:
    """The hourly load of the public grid in one year, cut at midnight in Berlin.

    The measured edition has SMARD's record of 2015 to 2020. The standard edition has a stand-in
    that knows the calendar but no weather: BDEW profiles for households, trades and continuous
    industry, in the sectors' shares. `docs/data-sources.md` gives its error.
    """
    check_year("national load", year, data, _YEARS)
    index = german_year(year, "h")
    if data == "measured":
        return pd.Series(smard_load_mw(year) / 1e3, index, name="load_gw")
    shares = read_values("load/national_stand_in")
    annual_gwh = 1e3 * shares.pop("annual_twh")
    profiles = [(share, load_profile(name, index)) for name, share in shares.items()]
    parts = [annual_gwh * share * profile / profile.sum() for share, profile in profiles]
    return pd.concat(parts, axis="columns", sort=False).sum(axis="columns").rename("load_gw")
