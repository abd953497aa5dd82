"""What the compiled hour reads and writes. Each dataclass here is laid out as a NumPy record.

The step is one hour, so kW and kWh are interchangeable.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from koppel._schema import Array
from koppel.models.battery import Battery
from koppel.models.chp import Chp
from koppel.models.collector import Collector
from koppel.models.heat_pump import HeatPump
from koppel.models.heat_store import LayeredStore


@dataclass
class Design:
    """A heating system as it is fitted to one kind of building. Parts that it lacks are zeros."""

    supply: int
    """Its position in the scenario, under which its flows are summed."""
    objective_per_fuel: float
    boiler_efficiency: float
    heat_pump: HeatPump
    ground_source: bool
    chp: Chp
    has_chp: bool
    has_choice: bool
    """Whether it may meet a demand in more than one way, and so takes part in the merit order."""
    direct_rod: bool
    any_rod: bool
    store: LayeredStore
    store_kw: float
    """Limit on charging, and on discharging; 0 without a store."""
    store_heats_rooms: bool
    heat_pump_reserve_kwh: float
    chp_reserve_kwh: float
    preheats: bool
    collector: Collector
    network: bool
    design_flow_c: float
    design_return_c: float


@dataclass
class System:
    """One building type at one site with one design. Sizes are those of a single building."""

    design: int
    site: int
    demand: int
    """Its column in the demand series."""
    plane: int
    """Its collector's column in the irradiance series."""
    buildings: float
    heat_pump_kw: float
    chp_kw: float
    collector_m2: float
    mass_kwh: float
    """What pre-heating can put into the building's mass; 0 without it."""
    mass_exchanged_per_h: float
    mass_lost_per_h: float


@dataclass
class State:
    """What one system carries from hour to hour, and from one balance to the next."""

    bottom_c: float
    middle_c: float
    top_c: float
    mass_kwh: float
    chp_since_h: float
    chp_running: bool
    chp_starts: int
    # The rest holds for the current hour only.
    first_block: int
    end_block: int
    space_kw: float
    water_kw: float
    """What is still to be covered of each."""
    drawn_kw: float
    """From the store, for hot water."""
    cop: float
    heat_pump_spare_kw: float
    chp_spare_kw: float
    charge_spare_kw: float
    mass_spare_kw: float
    fixed_power_kw: float
    """Net electricity of priority and must-run operation."""


@dataclass
class Flows:
    """One hour of all buildings with one heating system. Heat includes what goes into stores."""

    heat_demand: float
    boiler_heat: float
    heat_pump_heat: float
    chp_heat: float
    solar_heat: float
    dumped_heat: float
    store_loss: float
    store_content: float
    """At the end of the hour. This and the loss include a pre-heated building's mass."""
    boiler_fuel: float
    chp_fuel: float
    chp_power: float
    heat_pump_direct: float
    """Electricity, as are the next four."""
    heat_pump_to_store: float
    rod_direct: float
    rod_to_store: float
    grid_loss: float


@dataclass
class Plant:
    """A type of power plant, beyond its must-run output."""

    capacity_kw: float
    objective_per_power: float


@dataclass
class Bank:
    """A type of electric store, with its state."""

    battery: Battery
    capacity_kwh: float
    reserve_kwh: float
    from_c: float
    below_c: float
    for_peak: bool = False
    level_kw: float = 0.0
    """If so: the plants' output, beyond their must-run part, that it defends."""
    content_kwh: float = 0.0
    given_kw: float = 0.0
    """In the current hour, as is the next."""
    works: bool = True


@dataclass
class Node:
    """One hour at the grid node."""

    battery_charge: float
    battery_discharge: float
    battery_content: float
    """At the end of the hour."""
    surplus: float
    unserved: float
    marginal_slope: float


class Rules(NamedTuple):
    """Constants of operation."""

    grid_efficiency: float
    cold_water_c: float
    hot_water_c: float
    network_flow_c: float
    heat_pump_max_store_c: float
    store_approach_k: float
    preheat_approach_k: float
    ceiling: float
    """The slope of the best plant without a limit. No steeper block is ever needed."""


class Series(NamedTuple):
    """Inputs with one row per hour."""

    first_balance_kw: Array
    """PV, wind and the plants' must-run output at the node, less the households' load."""
    space_heat_kw: Array
    hot_water_kw: Array
    temp_air: Array
    brine_c: Array
    irradiance: Array


class Stock(NamedTuple):
    """All that is simulated."""

    designs: Sequence[Design]
    systems: Sequence[System]
    states: Sequence[State]
    plants: Sequence[Plant]
    banks: Sequence[Bank]
    rules: Rules
    batch_edges: NDArray[np.intp]
    """Where each run of systems with one design begins, and where the last one ends."""


class Log(NamedTuple):
    """Results with one row per hour."""

    flows: Sequence[Sequence[Flows]]
    node: Sequence[Node]
    plant_kw: Array
