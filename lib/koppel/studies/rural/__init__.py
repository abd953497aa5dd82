"""Reinforce a village's connection, store, or curtail? After the GridCON report.

The modules, in reading order:

- `profiles` is the report's village, and `inputs` takes a planner's own `_files` in its place.
- `saturation` and `day_model` bound the sizes without any optimisation.
- `_sizing` makes a `_problem` of the series and the `_assumptions`. `_plain` states it as a linear
  programme; `_exact` solves it fast, from the costs that `_node` gives each step.
- `battery` asks a customer's question: not what the grid costs, but what the bill does.
"""

from koppel.studies.rural._assumptions import Assumptions
from koppel.studies.rural._sizing import Design, operate, size

__all__ = ["Assumptions", "Design", "operate", "size"]
