"""Hourly heat and power supply of Germany's homes, after the IWU report EE-GebäudeZukunft.

The folders follow the energy: `climate`, `dwellings`, `heating`, and their `operation` beside the
power plants. `planning` and `town` build on the simulated years.

>>> from koppel.studies.stock import simulate, variant
>>> simulate(variant("WV8").replace(wind_twh=120)).summary()["systems"]
288
"""

from typing import TYPE_CHECKING

from koppel.studies.stock import _moved
from koppel.studies.stock.operation._result import Result
from koppel.studies.stock.operation._scenario import VARIANTS, Scenario, in_todays_houses, variant
from koppel.studies.stock.operation._simulation import simulate, simulate_winter

__all__ = [
    "VARIANTS",
    "Result",
    "Scenario",
    "in_todays_houses",
    "simulate",
    "simulate_winter",
    "variant",
]

if not TYPE_CHECKING:  # or any misspelt name would pass the checker
    __getattr__ = _moved.attribute
