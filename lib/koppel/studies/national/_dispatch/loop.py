"""The step loop: the modules in the report's order."""

from collections.abc import Sequence

from koppel._jit import kernel, step
from koppel._schema import Array
from koppel.studies.national._dispatch import modules as module
from koppel.studies.national._state import Flow, Loads, Step, Store, System, Tank, Unit


@kernel
def run_steps(
    system: System,
    stores: Sequence[Store],
    generators: Sequence[Unit],
    loads: Sequence[Loads],
    residual_gw: Array,
    plant_heat_gw: Array,
    steps: Sequence[Step],
    tanks: Sequence[Tank],
    generated: Sequence[Flow],
) -> None:
    """Fill the zeroed `steps`, and for each of them a row of `tanks` and of `generated`.

    Stores start empty. The buffers start with the first step's heat, and the last step fills them
    for the first again.
    """
    step_h, first = system.step_h, loads[0]
    steps[0].lt_buffer.level_gwh = (first.lt_h2 + first.lt_ch4) * step_h / system.lt_buffer.out_of
    steps[0].ht_buffer.level_gwh = (first.ht_h2 + first.ht_ch4) * step_h / system.ht_buffer.out_of
    for i in range(len(steps)):
        now = steps[i]
        if i:
            _carry_over(steps[i - 1], now)
        now.residual_gw, now.waste_gw = residual_gw[i], plant_heat_gw[i]
        _serve_loads(now, system, loads[i], loads[(i + 1) % len(steps)])
        for k in range(len(stores)):
            tank = tanks[i * len(stores) + k]
            if i:
                tank.level_gwh = tanks[(i - 1) * len(stores) + k].level_gwh
            module.run_electric_store(now, stores[k], tank, step_h)
            module.self_discharge(stores[k], tank, step_h)
            now.losses_gw += tank.loss_gw
        if now.residual_gw < 0:
            for k in range(len(generators)):
                unit, flow = generators[k], generated[i * len(generators) + k]
                if unit.burns_h2:
                    module.gas_to_power(now, unit, flow, system.h2_store, now.h2_store, step_h)
                else:
                    module.gas_to_power(now, unit, flow, system.ch4_store, now.ch4_store, step_h)
        else:
            _store_surplus(now, system)
        _close(now, system)


@step
def _serve_loads(now: Step, system: System, load: Loads, ahead: Loads) -> None:
    """Modules 1 to 7. Electrolysis comes before electric heating, and may take its power."""
    s, step_h = system, system.step_h
    rest_gw = module.use_waste_heat(s.district_store, now.district_store, load.lt_district, step_h)
    module.cover_from_buffer(s.lt_buffer, now.lt_buffer, load.lt_h2 + load.lt_ch4, step_h)
    module.cover_from_buffer(s.ht_buffer, now.ht_buffer, load.ht_h2 + load.ht_ch4, step_h)

    lt_h2 = module.boiler_gas_gw(s.lt_h2_boiler, s.lt_buffer, ahead.lt_h2)
    ht_h2 = module.boiler_gas_gw(s.ht_h2_boiler, s.ht_buffer, ahead.ht_h2)
    lt_ch4 = module.boiler_gas_gw(s.lt_ch4_boiler, s.lt_buffer, ahead.lt_ch4)
    ht_ch4 = module.boiler_gas_gw(s.ht_ch4_boiler, s.ht_buffer, ahead.ht_ch4)
    ch4_gw = load.ch4_mobility + lt_ch4 + ht_ch4
    for_ch4_gw = module.needed_methanation_gw(now, s, ch4_gw) / s.methanation.efficiency
    module.make_needed_h2(now, s, load.h2_mobility + lt_h2 + ht_h2 + for_ch4_gw)
    module.make_needed_ch4(now, s, ch4_gw)

    h2, ch4 = now.h2_store, now.ch4_store
    module.fuel_vehicles(now, s.h2_store, h2, now.h2_mobility, load.h2_mobility, step_h)
    module.fuel_vehicles(now, s.ch4_store, ch4, now.ch4_mobility, load.ch4_mobility, step_h)
    module.fire_boiler(now, s.lt_h2_boiler, now.lt_h2_boiler, s.h2_store, h2, lt_h2, step_h)
    module.fire_boiler(now, s.ht_h2_boiler, now.ht_h2_boiler, s.h2_store, h2, ht_h2, step_h)
    module.fire_boiler(now, s.lt_ch4_boiler, now.lt_ch4_boiler, s.ch4_store, ch4, lt_ch4, step_h)
    module.fire_boiler(now, s.ht_ch4_boiler, now.ht_ch4_boiler, s.ch4_store, ch4, ht_ch4, step_h)
    low_gw = now.lt_h2_boiler.output_gw + now.lt_ch4_boiler.output_gw
    high_gw = now.ht_h2_boiler.output_gw + now.ht_ch4_boiler.output_gw
    module.charge_buffer(s.lt_buffer, now.lt_buffer, low_gw, step_h)
    module.charge_buffer(s.ht_buffer, now.ht_buffer, high_gw, step_h)

    module.heat_electrically(now, s.infrared, now.infrared, load.lt_infrared)
    module.heat_electrically(now, s.heat_pump, now.heat_pump, load.lt_heat_pump)
    module.heat_electrically(now, s.lt_direct, now.lt_direct, rest_gw)
    module.heat_electrically(now, s.ht_direct, now.ht_direct, load.ht_direct)


@step
def _store_surplus(now: Step, system: System) -> None:
    surplus_gw, share = now.residual_gw, module.h2_share_of_surplus(now, system)
    module.store_h2(now, system, share * surplus_gw)
    module.store_ch4(now, system, (1 - share) * surplus_gw)
    module.store_h2(now, system, now.residual_gw)


@step
def _close(now: Step, system: System) -> None:
    module.store_waste_heat(system.district_store, now.district_store, now.waste_gw, system.step_h)
    module.self_discharge(system.h2_store, now.h2_store, system.step_h)
    module.self_discharge(system.ch4_store, now.ch4_store, system.step_h)
    module.self_discharge(system.lt_buffer, now.lt_buffer, system.step_h)
    module.self_discharge(system.ht_buffer, now.ht_buffer, system.step_h)
    module.self_discharge(system.district_store, now.district_store, system.step_h)
    now.losses_gw += now.h2_store.loss_gw + now.ch4_store.loss_gw
    now.losses_gw += now.lt_buffer.loss_gw + now.ht_buffer.loss_gw


@step
def _carry_over(before: Step, now: Step) -> None:
    now.h2_store.level_gwh = before.h2_store.level_gwh
    now.ch4_store.level_gwh = before.ch4_store.level_gwh
    now.lt_buffer.level_gwh = before.lt_buffer.level_gwh
    now.ht_buffer.level_gwh = before.ht_buffer.level_gwh
    now.district_store.level_gwh = before.district_store.level_gwh
