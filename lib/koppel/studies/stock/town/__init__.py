"""A town's heat plan, from a register of its buildings or from its name. See `docs/town.md`.

`_headings`, `_cells`, `_words`, `_bills` and `_coordinates` read a `_register`, which
`_assumptions` completes; `_census` makes one from a name. `_physics` simulates the few
`_archetypes`, and `_study` weighs them by the `_plan` into `_accounts`, `_hours`, `_costs` and a
`_map`. The `_report` words the result, with `_tables`, `_balance`, `_findings` and `_german`.
"""

from koppel.studies.stock.town._blocks import EXAMPLE, Block, read_town, town_scenario
from koppel.studies.stock.town._census import from_census
from koppel.studies.stock.town._national import national_check
from koppel.studies.stock.town._plan import Plan
from koppel.studies.stock.town._register import Register, read_register
from koppel.studies.stock.town._report import PlanReport
from koppel.studies.stock.town._study import HeatPlan, heat_plan

__all__ = [
    "EXAMPLE",
    "Block",
    "HeatPlan",
    "Plan",
    "PlanReport",
    "Register",
    "from_census",
    "heat_plan",
    "national_check",
    "read_register",
    "read_town",
    "town_scenario",
]
