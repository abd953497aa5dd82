"""The same problem stated plainly as one linear programme: the reference, and the fallback."""

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.solvers import _highs as highs
from koppel.studies.rural._problem import Optimum, Problem, Schedule


def solve(
    problem: Problem, sizes: tuple[float, float] | None = None, time_limit_s: float | None = None
) -> Optimum:
    """Find connection, battery and flows together, or only the flows at given `sizes`."""
    import linopy  # takes a second, which the fast method never needs

    given, hours = problem.assumptions, problem.step_h
    steps = pd.RangeIndex(len(problem.index), name="step")
    most_kwh = np.inf if given.max_battery_kwh is None else given.max_battery_kwh
    low, high = (sizes, sizes) if sizes else ((given.existing_connection_kw, 0), (np.inf, most_kwh))

    model = linopy.Model()
    connection = model.add_variables(low[0], high[0], name="connection")  # P, kW
    battery = model.add_variables(low[1], high[1], name="battery")  # E, nominal kWh
    imported, exported, charged, discharged, content = (
        model.add_variables(0, coords=[steps], name=name)
        for name in ("imported", "exported", "charged", "discharged", "content")
    )
    curtailed = model.add_variables(0, pd.Series(problem.pv_kw, steps), name="curtailed")

    # The node balances in every step.
    residual = pd.Series(problem.load_kw - problem.pv_kw, steps)
    model.add_constraints(imported + discharged - exported - charged - curtailed == residual)
    # One line carries both directions.
    model.add_constraints(imported - connection <= 0)
    model.add_constraints(exported - connection <= 0)
    # The content follows from the step before; the last step precedes the first.
    gain = (
        hours * given.charge_efficiency * charged - hours / given.discharge_efficiency * discharged
    )
    model.add_constraints(content - problem.kept * content.roll(step=1) - gain == 0)
    # The battery's window and power grow with its size.
    model.add_constraints(content - given.min_state_of_charge * battery >= 0)
    model.add_constraints(content - given.max_state_of_charge * battery <= 0)
    model.add_constraints(charged - given.battery_kw_per_kwh * battery <= 0)
    model.add_constraints(discharged - given.battery_kw_per_kwh * battery <= 0)

    prices = given.flow_prices()
    losses = (
        prices.imported * imported
        + prices.exported * exported
        + prices.charged * charged
        + prices.curtailed * curtailed
    )
    fixed = given.grid_eur_per_kw_a * connection + given.net_battery_eur_per_kwh_a * battery
    model.add_objective(fixed + problem.annual_h * losses.sum())
    try:
        proof = highs.solve(model, time_limit_s=time_limit_s)
    except highs.NoSolutionError:
        if sizes is None:
            raise
        raise InputError(
            f"a connection of {sizes[0]:g} kW with {sizes[1]:g} kWh cannot meet the load"
        ) from None

    flows = (imported, exported, charged, discharged, curtailed, content)
    schedule = Schedule(*(np.maximum(flow.solution.to_numpy(), 0) for flow in flows))
    return Optimum(float(connection.solution), float(battery.solution), schedule, proof.gap)
