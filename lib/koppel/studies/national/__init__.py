"""How much wind and solar power balances all of Germany's sectors? After the Energiewendeplaner.

The modules, in reading order:

- `scenario` and its `parts` say what there is, and `profiles` gives the shapes over time.
- `_simulation` repeats a pass until it settles: `_sizing` finds the capacities, `residual` shifts
  load and runs the plants, and `_dispatch` serves each step's `_state`. It returns a `_result`.
- `energy` and `accounting` make its tables, and `labels` words them.
- `checks` and `replica` repeat the report's hand examples and its years.
"""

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
