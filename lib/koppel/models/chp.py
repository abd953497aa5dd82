"""Combined heat and power: engines and extraction turbines, and their starts and stops."""

from typing import NamedTuple, Self

from pydantic import model_validator

from koppel._jit import step
from koppel._schema import Efficiency, NonNegative, Parameters, Share, field_error

_NO_RUN_H = 1e-6  # times that differ by less differ by rounding alone


class Chp(Parameters):
    """A CHP unit with constant efficiencies, by lower heating value.

    With a `power_loss` it is an extraction turbine, which gives only the heat that is asked for.
    Without one it is an engine, whose heat comes whether it is wanted or not.
    """

    electric_efficiency: Efficiency
    """Electricity per fuel; for a turbine, with no heat extracted."""
    thermal_efficiency: Efficiency
    """Heat per fuel; for a turbine, at full extraction."""
    power_loss: Share = 0.0
    """Electricity lost per heat extracted."""
    min_load: Efficiency = 1.0
    """Least fuel input while running, as a share of the full one. 1 means on or off."""
    min_run_h: NonNegative = 0.0
    """Minimum run time."""
    min_stop_h: NonNegative = 0.0
    """Minimum stop time."""

    @model_validator(mode="after")
    def _conserves_energy(self) -> Self:
        power = electricity(self, 1.0, self.thermal_efficiency)
        if power <= 0:
            raise field_error("leaves no electricity at full extraction", "power_loss")
        if power + self.thermal_efficiency > _HIGHER_OVER_LOWER_HEATING_VALUE:
            raise field_error("heat and electricity exceed the fuel's energy", "thermal_efficiency")
        return self


_HIGHER_OVER_LOWER_HEATING_VALUE = 1.11  # natural gas; a condensing unit can pass 1


class RunState(NamedTuple):
    """Whether a unit runs at the end of an hour, and for how long that has been so."""

    running: bool
    since_h: float


@step
def electricity(unit: Chp, fuel: float, heat: float) -> float:
    """Electric output, η_el·fuel − f_s·heat, in the unit of its arguments.

    Parameters
    ----------
    unit : Chp
        The unit.
    fuel : float
        Fuel by its lower heating value, in kW or any other unit.
    heat : float
        Heat taken, in the same unit. f_s is the unit's `power_loss`.

    Returns
    -------
    float
        The electricity.

    Examples
    --------
    >>> turbine = Chp(electric_efficiency=0.5, thermal_efficiency=0.4, power_loss=0.25)
    >>> electricity(turbine, fuel=100.0, heat=40.0)
    40.0
    """
    return unit.electric_efficiency * fuel - unit.power_loss * heat


@step
def must_run(unit: Chp, state: RunState) -> bool:
    """Whether the unit has not yet run for its minimum time.

    Parameters
    ----------
    unit : Chp
        The unit.
    state : RunState
        Its state at the end of the last hour.

    Returns
    -------
    bool
        True if it runs, and has for less than `min_run_h`.
    """
    return state.running and state.since_h < unit.min_run_h - _NO_RUN_H


@step
def must_stop(unit: Chp, state: RunState) -> bool:
    """Whether the unit has not yet stood for its minimum time.

    Parameters
    ----------
    unit : Chp
        The unit.
    state : RunState
        Its state at the end of the last hour.

    Returns
    -------
    bool
        True if it stands, and has for less than `min_stop_h`.
    """
    return not state.running and state.since_h < unit.min_stop_h - _NO_RUN_H


@step
def after_hour(unit: Chp, state: RunState, load: float) -> RunState:
    """The state after an hour with a mean `load`, as a share of the full fuel input.

    Below its minimum load the unit runs for part of the hour: the last part if it starts, the
    first if it stops.

    It runs for min(load / `min_load`, 1) hours.

    Parameters
    ----------
    unit : Chp
        The unit.
    state : RunState
        Its state at the end of the last hour.
    load : float
        The hour's mean fuel input over the full one, 0 to 1.

    Returns
    -------
    RunState
        Whether it runs at the hour's end, and for how many hours that has been so.
    """
    run_h = min(load / unit.min_load, 1.0)
    if not state.running:
        return RunState(True, run_h) if run_h > _NO_RUN_H else RunState(False, state.since_h + 1)
    if run_h > 1 - _NO_RUN_H:
        return RunState(True, state.since_h + 1)
    return RunState(False, 1 - run_h)


def max_extraction(
    power: float, electric_efficiency: float, total_efficiency: float, power_loss: float
) -> float:
    """Most heat from a plant that gives `power` without extraction, in the same unit.

    Q = (P/η_el)·(η_total − η_el) / (1 − f_s): the heat at which heat and the remaining
    electricity together reach `total_efficiency`.

    Parameters
    ----------
    power : float
        Electric output P with no heat taken, in MW or any other unit.
    electric_efficiency : float
        η_el, electricity per fuel with no heat taken.
    total_efficiency : float
        η_total, electricity and heat per fuel at full extraction.
    power_loss : float
        f_s, electricity lost per heat.

    Returns
    -------
    float
        The heat Q.
    """
    fuel = power / electric_efficiency
    return fuel * (total_efficiency - electric_efficiency) / (1 - power_loss)
