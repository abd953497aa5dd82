"""The dispatch modules of one time step. Each runs alone in Python, or compiled in `loop`.

Powers are GW and levels GWh. A gas store loses no gas when it is filled or drawn: one minus its
efficiency is pump electricity. Stores of heat and electricity lose part of the energy itself.
"""

from koppel._jit import step
from koppel.studies.national._state import Flow, Step, Store, System, Tank, Unit


@step
def _fill(tank: Tank, gw: float, efficiency: float, step_h: float) -> None:
    tank.charge_gw += gw
    tank.level_gwh += efficiency * gw * step_h
    tank.loss_gw += (1 - efficiency) * gw


@step
def _draw(tank: Tank, gw: float, efficiency: float, step_h: float) -> None:
    tank.discharge_gw += gw
    tank.level_gwh = max(tank.level_gwh - gw * step_h / efficiency, 0.0)  # but for rounding
    tank.loss_gw += (1 / efficiency - 1) * gw


@step
def _pump(now: Step, flow: Flow, gw: float) -> None:
    now.residual_gw -= gw
    now.pumps_gw += gw
    now.losses_gw += gw
    flow.loss_gw += gw


@step
def _convert(now: Step, unit: Unit, flow: Flow, output_gw: float) -> float:
    """Book a conversion, and return its input."""
    input_gw = output_gw / unit.efficiency
    loss_gw = max(input_gw - output_gw, 0.0)  # a heat pump's gain is ambient heat
    flow.input_gw += input_gw
    flow.output_gw += output_gw
    flow.loss_gw += loss_gw
    now.losses_gw += loss_gw
    now.waste_gw += unit.waste_share * loss_gw
    return input_gw


@step
def _inject(now: Step, store: Store, tank: Tank, flow: Flow, gw: float, step_h: float) -> None:
    _fill(tank, gw, 1.0, step_h)
    _pump(now, flow, (1 - store.into) * gw)


@step
def _withdraw(now: Step, store: Store, tank: Tank, flow: Flow, gw: float, step_h: float) -> None:
    _draw(tank, gw, 1.0, step_h)
    _pump(now, flow, (1 - store.out_of) * gw)


@step
def _import(now: Step, system: System, store: Store, tank: Tank, flow: Flow, gw: float) -> None:
    flow.input_gw = flow.output_gw = gw
    _fill(tank, gw, 1.0, system.step_h)
    _pump(now, flow, system.pump_imports * (1 - store.into) * gw)


@step
def _electrolyse(now: Step, system: System, flow: Flow, gw: float) -> None:
    input_gw = _convert(now, system.electrolysis, flow, gw)
    now.residual_gw -= input_gw
    _inject(now, system.h2_store, now.h2_store, flow, gw, system.step_h)


@step
def _methanise(now: Step, system: System, flow: Flow, gw: float) -> None:
    h2_gw = _convert(now, system.methanation, flow, gw)
    _withdraw(now, system.h2_store, now.h2_store, flow, h2_gw, system.step_h)
    _inject(now, system.ch4_store, now.ch4_store, flow, gw, system.step_h)


@step
def _power_per_h2(system: System) -> float:
    return 1 / system.electrolysis.efficiency + 1 - system.h2_store.into


@step
def _room_gw(store: Store, tank: Tank, step_h: float) -> float:
    return max(store.capacity_gwh - tank.level_gwh, 0.0) / step_h


@step
def spare_electrolysis_gw(now: Step, system: System) -> float:
    used = now.electrolysis_for_load.output_gw + now.electrolysis_for_h2_store.output_gw
    return max(system.electrolysis.limit_gw - used - now.electrolysis_for_ch4_store.output_gw, 0.0)


@step
def spare_methanation_gw(now: Step, system: System) -> float:
    used = now.methanation_for_load.output_gw + now.methanation_for_ch4_store.output_gw
    return max(system.methanation.limit_gw - used, 0.0)


@step
def use_waste_heat(store: Store, tank: Tank, load_gw: float, step_h: float) -> float:
    """1. Serve district heat from its store. Returns the rest."""
    used_gw = min(load_gw, store.out_of * tank.level_gwh / step_h)
    _draw(tank, used_gw, store.out_of, step_h)
    return load_gw - used_gw


@step
def cover_from_buffer(buffer: Store, tank: Tank, load_gw: float, step_h: float) -> None:
    """2. Gas-fired heat comes only through the buffer, which the step before has filled."""
    _draw(tank, load_gw, buffer.out_of, step_h)


@step
def boiler_gas_gw(boiler: Unit, buffer: Store, next_load_gw: float) -> float:
    """The gas that leaves the next step's heat in the buffer."""
    return next_load_gw / (boiler.efficiency * buffer.into * buffer.out_of * (1 - buffer.decay))


@step
def needed_methanation_gw(now: Step, system: System, ch4_demand_gw: float) -> float:
    lacking_gw = max(ch4_demand_gw - now.ch4_store.level_gwh / system.step_h, 0.0)
    return min(lacking_gw, spare_methanation_gw(now, system))


@step
def make_needed_h2(now: Step, system: System, demand_gw: float) -> None:
    """3. Stored hydrogen first, then electrolysis from surplus only, then imports."""
    lacking_gw = max(demand_gw - now.h2_store.level_gwh / system.step_h, 0.0)
    by_surplus_gw = max(now.residual_gw, 0.0) / _power_per_h2(system)
    made_gw = min(lacking_gw, spare_electrolysis_gw(now, system), by_surplus_gw)
    _electrolyse(now, system, now.electrolysis_for_load, made_gw)
    _import(now, system, system.h2_store, now.h2_store, now.h2_import, lacking_gw - made_gw)


@step
def make_needed_ch4(now: Step, system: System, demand_gw: float) -> None:
    """4. Stored methane first, then methanation, even of imported hydrogen, then imports."""
    lacking_gw = max(demand_gw - now.ch4_store.level_gwh / system.step_h, 0.0)
    made_gw = needed_methanation_gw(now, system, demand_gw)
    _methanise(now, system, now.methanation_for_load, made_gw)
    _import(now, system, system.ch4_store, now.ch4_store, now.ch4_import, lacking_gw - made_gw)


@step
def fuel_vehicles(
    now: Step, store: Store, tank: Tank, flow: Flow, load_gw: float, step_h: float
) -> None:
    """5. Vehicles draw on their gas store."""
    flow.input_gw = flow.output_gw = load_gw
    _withdraw(now, store, tank, flow, load_gw, step_h)


@step
def fire_boiler(
    now: Step, boiler: Unit, flow: Flow, gas: Store, gas_tank: Tank, gas_gw: float, step_h: float
) -> None:
    """6. Burn gas from its store. `charge_buffer` takes the heat."""
    _convert(now, boiler, flow, boiler.efficiency * gas_gw)
    _withdraw(now, gas, gas_tank, flow, gas_gw, step_h)


@step
def charge_buffer(buffer: Store, tank: Tank, heat_gw: float, step_h: float) -> None:
    _fill(tank, heat_gw, buffer.into, step_h)


@step
def heat_electrically(now: Step, heater: Unit, flow: Flow, load_gw: float) -> None:
    """7. Heat is always served, even if that opens a deficit."""
    input_gw = _convert(now, heater, flow, load_gw)
    now.residual_gw -= input_gw


@step
def run_electric_store(now: Step, store: Store, tank: Tank, step_h: float) -> None:
    """8. Charge in a surplus, discharge in a deficit."""
    if now.residual_gw > 0:
        gw = min(now.residual_gw, store.limit_gw, _room_gw(store, tank, step_h) / store.into)
        _fill(tank, gw, store.into, step_h)
        now.residual_gw -= gw
    else:
        gw = min(-now.residual_gw, store.limit_gw, store.out_of * tank.level_gwh / step_h)
        _draw(tank, gw, store.out_of, step_h)
        now.residual_gw += gw
    now.waste_gw += store.waste_share * tank.loss_gw


@step
def gas_to_power(now: Step, unit: Unit, flow: Flow, gas: Store, tank: Tank, step_h: float) -> None:
    """9a. Cover a deficit from stored gas. The pump leaves a small one."""
    gw = min(max(-now.residual_gw, 0.0), unit.limit_gw, unit.efficiency * tank.level_gwh / step_h)
    now.residual_gw += gw
    _withdraw(now, gas, tank, flow, _convert(now, unit, flow, gw), step_h)


@step
def h2_share_of_surplus(now: Step, system: System) -> float:
    """The two gas stores share a surplus by their free room."""
    h2_gw = _room_gw(system.h2_store, now.h2_store, system.step_h)
    both_gw = h2_gw + _room_gw(system.ch4_store, now.ch4_store, system.step_h)
    return h2_gw / both_gw if both_gw > 0 else 0.0


@step
def store_h2(now: Step, system: System, allowed_gw: float) -> None:
    """9b and 9d. Store hydrogen from up to `allowed_gw` of electricity."""
    made_gw = min(
        allowed_gw * system.electrolysis.efficiency,
        max(now.residual_gw, 0.0) / _power_per_h2(system),
        spare_electrolysis_gw(now, system),
        _room_gw(system.h2_store, now.h2_store, system.step_h),
    )
    _electrolyse(now, system, now.electrolysis_for_h2_store, max(made_gw, 0.0))


@step
def store_ch4(now: Step, system: System, allowed_gw: float) -> None:
    """9c. Store methane likewise. Its hydrogen passes through the hydrogen store."""
    per_h2 = system.methanation.efficiency
    pumps = 1 - system.h2_store.out_of + per_h2 * (1 - system.ch4_store.into)
    h2_gw = min(
        allowed_gw * system.electrolysis.efficiency,
        max(now.residual_gw, 0.0) / (_power_per_h2(system) + pumps),
        spare_electrolysis_gw(now, system),
        spare_methanation_gw(now, system) / per_h2,
        _room_gw(system.ch4_store, now.ch4_store, system.step_h) / per_h2,
    )
    _electrolyse(now, system, now.electrolysis_for_ch4_store, h2_gw)
    _methanise(now, system, now.methanation_for_ch4_store, per_h2 * h2_gw)


@step
def store_waste_heat(store: Store, tank: Tank, waste_gw: float, step_h: float) -> None:
    """10. What does not fit is dumped."""
    _fill(tank, min(waste_gw, _room_gw(store, tank, step_h) / store.into), store.into, step_h)


@step
def self_discharge(store: Store, tank: Tank, step_h: float) -> None:
    """11. A share of the level is lost."""
    tank.loss_gw += store.decay * tank.level_gwh / step_h
    tank.level_gwh *= 1 - store.decay
