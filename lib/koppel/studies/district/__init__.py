"""CHP or power-to-heat for a city's heat network? After the ENKF 2020 report.

`units` make a `_plant`, which runs under the `law` on hourly `series`. `operation` holds its hours
and `money` its year; `_dispatch` finds the schedule from both, and `sizing` the plant.
"""

from koppel.studies.district._dispatch import dispatch, rule_error_eur_per_mwh
from koppel.studies.district._plant import CONCEPTS, Plant, concept
from koppel.studies.district._weather import with_weather
from koppel.studies.district.law._rules import SCENARIOS, Law, Rules, scenario_rules
from koppel.studies.district.money._economics import Outcome, evaluate
from koppel.studies.district.operation._schedule import Schedule
from koppel.studies.district.series import scenario_series

__all__ = [
    "CONCEPTS",
    "SCENARIOS",
    "Law",
    "Outcome",
    "Plant",
    "Rules",
    "Schedule",
    "concept",
    "dispatch",
    "evaluate",
    "rule_error_eur_per_mwh",
    "scenario_rules",
    "scenario_series",
    "with_weather",
]
