"""Unit commitment with one store, by dynamic programming.

Units are on or off, with start costs and minimum times; while on, they run anywhere between the
corners of an operating field. Together with the store they meet a demand in every hour.

The state is each unit's status and its age, times the store's content on a grid. Values go backward
in time, the schedule forward on the true content; `cheapest_path` then finds the flows for that
on/off plan. The result is feasible but not proven optimal: `lower_bound` says how close it is.
For a seasonal store, the grid is a window around the path that a relaxed problem takes.
"""

from koppel.solvers._commitment._bound import lower_bound
from koppel.solvers._commitment._problem import Commitment, Problem, Store, Unit
from koppel.solvers._commitment._solve import commit, fits

__all__ = ["Commitment", "Problem", "Store", "Unit", "commit", "fits", "lower_bound"]
