"""A town's heat plan, from a register of its buildings or from its name. See `docs/town.md`.

The folders are its steps: from the user's table to a register, to the demand of its buildings, to
the plan, to the report. `_blocks` is the other way in: a short table as a scenario for the engine.
"""

from koppel.studies.stock.town._1_register._census import from_census
from koppel.studies.stock.town._1_register._register import Register, read_register
from koppel.studies.stock.town._3_plan._national import national_check
from koppel.studies.stock.town._3_plan._plan import Plan
from koppel.studies.stock.town._3_plan._study import HeatPlan, heat_plan
from koppel.studies.stock.town._4_report._report import PlanReport
from koppel.studies.stock.town._blocks import EXAMPLE, Block, read_town, town_scenario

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
