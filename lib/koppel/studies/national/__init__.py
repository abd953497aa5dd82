"""How much wind and solar power balances all of Germany's sectors? After the Energiewendeplaner."""

from koppel.studies.national._result import Result
from koppel.studies.national._simulation import simulate
from koppel.studies.national.accounting import burden, investment, land, materials, ratings, tables
from koppel.studies.national.energy import annual_flows, energy_table
from koppel.studies.national.profiles import scenario_profiles
from koppel.studies.national.scenario import Scenario, load_scenario

__all__ = [
    "Result",
    "Scenario",
    "annual_flows",
    "burden",
    "energy_table",
    "investment",
    "land",
    "load_scenario",
    "materials",
    "ratings",
    "scenario_profiles",
    "simulate",
    "tables",
]
