"""Load, PV and prices from a user's files, or an example farm where there are none."""

from functools import partial
from pathlib import Path
from typing import Any, Self

import pandas as pd
from pydantic import model_validator

from koppel._errors import InputError
from koppel._notes import warned
from koppel._schema import Count, Number, field_error
from koppel.data._spans import HOUR, in_words, span, stamp
from koppel.data.bdew import load_profile
from koppel.data.fitting import fit_series, whole_years
from koppel.data.prices import day_ahead_price
from koppel.data.timeaxis import german_year, step_of
from koppel.studies.rural._files import Files
from koppel.studies.rural.battery._site import MOST_YEARS
from koppel.studies.rural.battery._terms import DEFAULT, doubt_unit

_BILLED = pd.Timedelta(minutes=15)
_EXAMPLE_YEAR = 2024
_LOW_EUR_PER_MWH = 20.0  # no German year from 2012 to 2024 was so cheap
_UNITS = {"load": "kW", "pv": "kW", "price": "EUR/MWh"}


class SiteInputs(Files):
    """Where load, PV and prices come from. A `load_file` alone has no PV, and a flat price."""

    data: str = "standard"
    """In the measured edition, the example farm buys at the day-ahead prices of 2024."""
    price_file: Path | None = None
    """The price of energy before the surcharge, in €/MWh unless the file says otherwise."""
    price_options: str | dict[str, Any] | None = None
    price_year: Count | None = None
    """The calendar year of `price_file` to lay on the load's year, by weekday."""
    price_eur_per_mwh: Number | None = None
    """A flat price instead. Left out, the mean day-ahead price of 2024."""

    @model_validator(mode="after")
    def _has_one_price(self) -> Self:
        if self.price_file and self.price_eur_per_mwh is not None:
            raise field_error("cannot be combined with price_eur_per_mwh", "price_file")
        for name in ("price_options", "price_year"):
            if getattr(self, name) and not self.price_file:
                raise field_error("has no file to apply to", name)
        doubt_unit("price_eur_per_mwh", self.price_eur_per_mwh or 0.0)
        return self

    def series(self) -> tuple[pd.DataFrame, list[str]]:
        """The site over whole years, at the load's step or by quarter hours, and what was done."""
        own = {role: self._read(role) for role in _UNITS if getattr(self, f"{role}_file")}
        index = self._axis(own)
        found = {
            "load_kw": own["load"] if "load" in own else _example_load(index),
            "pv_kw": own["pv"] if "pv" in own else self._pv(index),
            "price_eur_per_mwh": own["price"] if "price" in own else self._price(index),
        }
        notes = [note for one in found.values() for note in one.attrs.get("notes", ())]
        site = pd.DataFrame(index=index)
        for name, one in found.items():
            is_price = name == "price_eur_per_mwh"
            is_dated = not self.other_year and any(one is given for given in own.values())
            year = (is_price and self.price_year) or (self.year if is_dated else None)
            site[name], done = fit_series(
                one, index, year=year, align="weekday" if is_price else "date"
            )
            notes += done
        if (step := step_of(index)) > _BILLED:
            notes += warned(
                f"has steps of {in_words(step)}, and the peak is taken over those. Bills use "
                "quarter hours, whose peak is higher.",
                own["load"].name,
            )
        if "price" in own and 0 < (mean := own["price"].mean()) < _LOW_EUR_PER_MWH:
            notes += warned(
                f"its mean is only {mean:.3g} €/MWh. If it holds ct/kWh or €/kWh, give that unit "
                "in price_options.",
                own["price"].name,
            )
        return site, notes

    def _axis(self, own: dict[str, pd.Series]) -> pd.DatetimeIndex:
        step = max(step_of(own["load"].index), _BILLED) if "load" in own else _BILLED
        if step > HOUR:
            raise InputError(f"{own['load'].name}: has steps of {in_words(step)}. Give 1 h or less")
        dated = [one for role, one in own.items() if not (role == "price" and self.price_year)]
        if not dated:
            return german_year(self.year or self.price_year or _EXAMPLE_YEAR, "15min")
        shared = partial(whole_years, step=step, year=self.year, most=MOST_YEARS)
        first = shared(dated[:1])
        if self.other_year:
            return first
        try:
            if self.year:  # each file may cut it in its own zone
                for one in dated:
                    shared([one])
                return first
            start, end = span(first, step)
            spans = [(one, *span(one.index, step_of(one.index))) for one in dated[1:]]
            return shared([dated[0], *(one for one, a, b in spans if a > start or b < end)])
        except InputError as error:
            raise InputError(
                f"{error}. To lay a whole year of PV or prices on another, set other_year to true"
            ) from None

    def _read(self, role: str) -> pd.Series:
        year = (role == "price" and self.price_year) or self.year
        series = self._series(role, _UNITS[role], strict=True, year=year)
        if role == "load" and (below := series < 0).any():
            raise InputError(
                f"{series.name}: the load is negative at {stamp(series.index[below][0])}. Give "
                "what the meter takes as load_file, and what it feeds in as pv_file"
            )
        return series

    def _pv(self, index: pd.DatetimeIndex) -> pd.Series:
        standard_kwp = 0.0 if self.load_file else DEFAULT["example_pv_kwp"]
        kwp = standard_kwp if self.pv_kwp is None else self.pv_kwp
        return self._pv_from_weather(kwp) if kwp else pd.Series(0.0, index)

    def _price(self, index: pd.DatetimeIndex) -> pd.Series:
        if self.price_eur_per_mwh is not None:
            return pd.Series(self.price_eur_per_mwh, index)
        if self.data == "measured" and not self.load_file:
            return day_ahead_price(_EXAMPLE_YEAR, data=self.data).rename("Day-ahead prices")
        return pd.Series(DEFAULT["price_eur_per_mwh"], index)


def _example_load(index: pd.DatetimeIndex) -> pd.Series:
    """The BDEW's profile of dairy farms."""
    return DEFAULT["example_load_mwh"] * load_profile("l1", index)
