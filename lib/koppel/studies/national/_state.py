"""What the dispatch modules read and write. In the compiled loop these are NumPy records."""

import math
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Unit:
    """A converter's constants."""

    efficiency: float = 1.0
    limit_gw: float = math.inf
    waste_share: float = 0.0
    burns_h2: bool = False


@dataclass(frozen=True)
class Store:
    """A store's constants. `decay` is the share of the level lost in a step."""

    capacity_gwh: float = math.inf
    into: float = 1.0
    out_of: float = 1.0
    decay: float = 0.0
    limit_gw: float = math.inf
    waste_share: float = 0.0


@dataclass(frozen=True)
class System:
    """The constants of all that a scenario has exactly once."""

    step_h: float = 1.0
    pump_imports: bool = False
    electrolysis: Unit = Unit()
    methanation: Unit = Unit()
    lt_h2_boiler: Unit = Unit()
    lt_ch4_boiler: Unit = Unit()
    ht_h2_boiler: Unit = Unit()
    ht_ch4_boiler: Unit = Unit()
    infrared: Unit = Unit()
    heat_pump: Unit = Unit()
    lt_direct: Unit = Unit()
    ht_direct: Unit = Unit()
    h2_store: Store = Store()
    ch4_store: Store = Store()
    lt_buffer: Store = Store()
    ht_buffer: Store = Store()
    district_store: Store = Store()


@dataclass
class Loads:
    """One step's useful loads, GW, but for those that are already in the residual power."""

    h2_mobility: float = 0.0
    ch4_mobility: float = 0.0
    lt_h2: float = 0.0
    lt_ch4: float = 0.0
    lt_heat_pump: float = 0.0
    lt_infrared: float = 0.0
    lt_district: float = 0.0
    ht_h2: float = 0.0
    ht_ch4: float = 0.0
    ht_direct: float = 0.0


@dataclass
class Flow:
    """A converter in one step. Its loss includes the pump electricity that it causes."""

    input_gw: float = 0.0
    output_gw: float = 0.0
    loss_gw: float = 0.0


@dataclass
class Tank:
    """A store in one step. The flows are those at its terminals."""

    level_gwh: float = 0.0
    charge_gw: float = 0.0
    discharge_gw: float = 0.0
    loss_gw: float = 0.0


@dataclass
class Step:
    """The state while the modules run, and afterwards the step's record."""

    residual_gw: float = 0.0
    """Surplus of electricity; negative in a deficit."""
    pumps_gw: float = 0.0
    losses_gw: float = 0.0
    """All but the district store's: waste heat is a loss already, and is credited when used."""
    waste_gw: float = 0.0
    """Usable waste heat."""
    h2_import: Flow = field(default_factory=Flow)
    ch4_import: Flow = field(default_factory=Flow)
    h2_mobility: Flow = field(default_factory=Flow)
    ch4_mobility: Flow = field(default_factory=Flow)
    electrolysis_for_load: Flow = field(default_factory=Flow)
    electrolysis_for_h2_store: Flow = field(default_factory=Flow)
    electrolysis_for_ch4_store: Flow = field(default_factory=Flow)
    methanation_for_load: Flow = field(default_factory=Flow)
    methanation_for_ch4_store: Flow = field(default_factory=Flow)
    lt_h2_boiler: Flow = field(default_factory=Flow)
    lt_ch4_boiler: Flow = field(default_factory=Flow)
    ht_h2_boiler: Flow = field(default_factory=Flow)
    ht_ch4_boiler: Flow = field(default_factory=Flow)
    infrared: Flow = field(default_factory=Flow)
    heat_pump: Flow = field(default_factory=Flow)
    lt_direct: Flow = field(default_factory=Flow)
    ht_direct: Flow = field(default_factory=Flow)
    h2_store: Tank = field(default_factory=Tank)
    ch4_store: Tank = field(default_factory=Tank)
    lt_buffer: Tank = field(default_factory=Tank)
    ht_buffer: Tank = field(default_factory=Tank)
    district_store: Tank = field(default_factory=Tank)


def uses_of(converter: str) -> list[str]:
    """The flows into which a step splits electrolysis or methanation; none for all others."""
    return [name for name in Step.__annotations__ if name.startswith(f"{converter}_for_")]
