"""An electric store with constant efficiencies.

Contents and amounts share the unit of the capacity that the caller passes. Amounts and power
limits count at the terminals.
"""

from koppel._jit import step
from koppel._schema import Efficiency, Parameters, Positive, Share


class Battery(Parameters):
    """The technology of a battery or pumped store, per unit of net capacity."""

    charge_efficiency: Efficiency
    """Content gained per electricity taken."""
    discharge_efficiency: Efficiency
    """Electricity given per content spent."""
    charge_kw_per_kwh: Positive
    """Charging power per net capacity."""
    discharge_kw_per_kwh: Positive
    """Discharging power per net capacity."""
    standing_loss_per_h: Share = 0.0
    """Share of the current content lost in an hour."""


@step
def charge(
    battery: Battery, capacity: float, content: float, offer: float, hours: float = 1.0
) -> tuple[float, float]:
    """The new content, and how much of the offered electricity was taken.

    With the charging efficiency η and the power limit p per capacity::

        taken = min(offer, (E − x) / η, p E Δt)          x' = x + η taken

    Parameters
    ----------
    battery : Battery
        The technology.
    capacity : float
        Net capacity E, in kWh or any other unit of energy.
    content : float
        Content x before the step, in the same unit.
    offer : float
        Electricity on offer at the terminals, in the same unit.
    hours : float, default 1
        Length Δt of the step, h.

    Returns
    -------
    content : float
        The content after the step.
    taken : float
        The electricity taken.

    Examples
    --------
    >>> battery = Battery(
    ...     charge_efficiency=0.9,
    ...     discharge_efficiency=0.9,
    ...     charge_kw_per_kwh=0.5,
    ...     discharge_kw_per_kwh=0.5,
    ... )
    >>> charge(battery, capacity=10.0, content=2.0, offer=8.0)  # 5 kW at most
    (6.5, 5.0)
    """
    room = (capacity - content) / battery.charge_efficiency
    taken = max(min(offer, room, battery.charge_kw_per_kwh * capacity * hours), 0.0)
    return min(content + taken * battery.charge_efficiency, capacity), taken


@step
def discharge(
    battery: Battery,
    capacity: float,
    content: float,
    demand: float,
    hours: float = 1.0,
    floor: float = 0.0,
) -> tuple[float, float]:
    """The new content, and how much of the demand was met without going below `floor`.

    With the discharging efficiency η and the power limit p per capacity::

        given = min(demand, η (x − floor), p E Δt)          x' = x − given / η

    Parameters
    ----------
    battery : Battery
        The technology.
    capacity : float
        Net capacity E, in kWh or any other unit of energy.
    content : float
        Content x before the step, in the same unit.
    demand : float
        Electricity wanted at the terminals, in the same unit.
    hours : float, default 1
        Length Δt of the step, h.
    floor : float, default 0
        Content that must stay.

    Returns
    -------
    content : float
        The content after the step.
    given : float
        The electricity given.
    """
    available = (content - floor) * battery.discharge_efficiency
    given = max(min(demand, available, battery.discharge_kw_per_kwh * capacity * hours), 0.0)
    return max(content - given / battery.discharge_efficiency, 0.0), given


@step
def stand(battery: Battery, content: float, hours: float = 1.0) -> float:
    """The content after the standing loss, which compounds so that step length does not matter.

    With the share l that is lost in an hour, x' = x (1 − l)^Δt.

    Parameters
    ----------
    battery : Battery
        The technology.
    content : float
        Content x, in kWh or any other unit of energy.
    hours : float, default 1
        Length Δt of the step, h.

    Returns
    -------
    float
        The content after the step.
    """
    return content * (1 - battery.standing_loss_per_h) ** hours
