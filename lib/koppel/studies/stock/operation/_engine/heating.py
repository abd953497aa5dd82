"""What one heating system does in an hour, step by step. Amounts are those of one building."""

from typing import NamedTuple

from koppel._jit import step, view
from koppel.models import chp, heat_store
from koppel.models.heat_pump import cop, heating_curve, output_share
from koppel.models.heat_store import Layers
from koppel.studies.stock.operation._engine import curve, market
from koppel.studies.stock.operation._engine.layout import Design, Flows, Rules, State, System

_ANY_TEMPERATURE_C = float("inf")


class Unit(NamedTuple):
    """One system in one hour: its parts, its state, and where its flows are summed."""

    system: System
    design: Design
    state: State
    flows: Flows
    rules: Rules
    temp_air: float
    source_c: float


@step
def begin(unit: Unit, space_kw: float, water_kw: float) -> None:
    """Take on the hour's demand."""
    state = unit.state
    unit.flows.heat_demand += unit.system.buildings * (space_kw + water_kw)
    state.space_kw, state.water_kw, state.fixed_power_kw = space_kw, water_kw, 0.0
    state.charge_spare_kw = unit.design.store_kw


@step
def ready_heat_pump(unit: Unit) -> None:
    share = output_share(unit.design.heat_pump, unit.source_c)
    unit.state.heat_pump_spare_kw = unit.system.heat_pump_kw * share


@step
def ready_chp(unit: Unit) -> None:
    stands = chp.must_stop(unit.design.chp, _run_state(unit.state))
    unit.state.chp_spare_kw = 0.0 if stands else unit.system.chp_kw


@step
def release_from_mass(unit: Unit) -> None:
    """With the air back at its set point, the mass gives heat whether that is wanted or not.

    With the air at the top of its band, it takes heat instead, but only in hours of heating.
    """
    state, exchanged = unit.state, unit.system.mass_exchanged_per_h
    released = min(state.space_kw, exchanged * state.mass_kwh)
    taken = exchanged * (unit.system.mass_kwh - state.mass_kwh)
    state.mass_spare_kw = released + taken if state.space_kw > 0 else 0.0
    state.mass_kwh -= released
    state.space_kw -= released


@step
def keep_chp_running(unit: Unit) -> None:
    """Within its minimum time, it runs at minimum load for the whole hour, whatever the demand."""
    size_kw, state = unit.system.chp_kw, unit.state
    if not chp.must_run(unit.design.chp, _run_state(state)):
        return
    demand_kw = state.space_kw + state.water_kw
    load_kw = max(unit.design.chp.min_load * size_kw - (size_kw - state.chp_spare_kw), 0.0)
    used_kw = min(load_kw, demand_kw)
    state.fixed_power_kw += _run_chp(unit, load_kw, used_kw)
    left = 1 - used_kw / demand_kw if demand_kw > 0 else 0.0
    state.space_kw, state.water_kw = left * state.space_kw, left * state.water_kw


@step
def charge_from_sun(unit: Unit, irradiance: float) -> None:
    if unit.system.collector_m2 <= 0 or irradiance <= 0:
        return
    state, collector = unit.state, unit.design.collector
    layers, heat_kw = heat_store.charge_from_collector(
        unit.design.store,
        _layers(state),
        collector,
        unit.system.collector_m2,
        irradiance,
        unit.temp_air,
        state.charge_spare_kw,
    )
    _keep(state, layers)
    state.charge_spare_kw -= heat_kw
    unit.flows.solar_heat += unit.system.buildings * heat_kw


@step
def draw_hot_water(unit: Unit) -> None:
    """The store serves hot water first."""
    design, rules, state = unit.design, unit.rules, unit.state
    layers, heat_kw = heat_store.draw(
        design.store,
        _layers(state),
        state.water_kw,
        rules.cold_water_c,
        rules.hot_water_c,
        design.store_kw,
    )
    _keep(state, layers)
    state.water_kw, state.drawn_kw = max(state.water_kw - heat_kw, 0.0), heat_kw


@step
def draw_space_heat(unit: Unit) -> None:
    design, state = unit.design, unit.state
    if state.space_kw <= 0:
        return
    return_c = heating_curve(unit.temp_air, design.design_return_c)
    flow_c = heating_curve(unit.temp_air, design.design_flow_c)
    limit_kw = design.store_kw - state.drawn_kw
    layers, heat_kw = heat_store.draw(
        design.store, _layers(state), state.space_kw, return_c, flow_c, limit_kw
    )
    _keep(state, layers)
    state.space_kw = max(state.space_kw - heat_kw, 0.0)


@step
def rate_heat_pump(unit: Unit) -> None:
    """One COP for the demand that is left, at both temperatures: all heat over all electricity."""
    if unit.system.heat_pump_kw <= 0:
        return
    state, space_kw, water_kw = unit.state, unit.state.space_kw, unit.state.water_kw
    state.cop = for_water = _cop(unit, unit.rules.hot_water_c)
    if space_kw > 0 and not unit.design.network:
        for_space = _cop(unit, heating_curve(unit.temp_air, unit.design.design_flow_c))
        state.cop = (space_kw + water_kw) / (space_kw / for_space + water_kw / for_water)


@step
def run_alone(unit: Unit) -> float:
    """A system without a choice needs no merit order. Returns its net electricity in all."""
    state, units = unit.state, _generators(unit)
    output = curve.left_end(units, state.space_kw + state.water_kw)
    drawn_kw = _run_without_chp(unit, units, output) + output.rod
    return unit.system.buildings * (state.fixed_power_kw - drawn_kw)


@step
def bid(unit: Unit, blocks: market.Blocks, count: int) -> tuple[int, float]:
    """Offer the system's curve. Returns the new count, and its left end at the node in all."""
    buildings, design, state, rules = unit.system.buildings, unit.design, unit.state, unit.rules
    units = _generators(unit)
    start = curve.left_end(units, state.space_kw + state.water_kw)
    net_kw = state.fixed_power_kw + curve.net_power(units, start)
    terms = market.Terms(buildings, design.objective_per_fuel, rules.grid_efficiency, rules.ceiling)
    state.first_block = count
    state.end_block = count = market.offer_curve(blocks, count, units, start, net_kw, terms)
    return count, buildings * market.at_node(net_kw, rules.grid_efficiency)


@step
def settle(unit: Unit, blocks: market.Blocks, clearing: market.Clearing) -> None:
    """Run the generators as the merit order has decided."""
    state, flows, buildings = unit.state, unit.flows, unit.system.buildings
    units = _generators(unit)
    start = curve.left_end(units, state.space_kw + state.water_kw)
    output = market.accept_curve(blocks, state.first_block, state.end_block, start, clearing)
    _run_without_chp(unit, units, output)
    if unit.system.chp_kw > 0:
        net_kw = state.fixed_power_kw + curve.net_power(units, output)
        flows.grid_loss += buildings * (net_kw - market.at_node(net_kw, unit.rules.grid_efficiency))
        _run_chp(unit, output.chp + output.chp_unused, output.chp)
        _count_start(unit)


@step
def heat_pump_appetite(unit: Unit) -> float:
    """Electricity that the heat pump could still turn into stored heat."""
    if unit.system.heat_pump_kw <= 0:
        return 0.0
    for_store, for_mass = _heat_pump_rooms(unit)
    power_kw = for_store / _charging_cop(unit)
    return power_kw + for_mass / _preheating_cop(unit) if for_mass > 0 else power_kw


@step
def absorb_by_heat_pump(unit: Unit, share: float) -> None:
    if unit.system.heat_pump_kw > 0:
        for_store, for_mass = _heat_pump_rooms(unit)
        _charge_by_heat_pump(unit, share * for_store)
        if for_mass > 0:
            buildings, heat_kw = unit.system.buildings, share * for_mass
            unit.state.mass_kwh += heat_kw
            unit.flows.heat_pump_heat += buildings * heat_kw
            unit.flows.heat_pump_to_store += buildings * heat_kw / _preheating_cop(unit)


@step
def rod_appetite(unit: Unit) -> float:
    """Electricity that a rod of either kind could still turn into stored heat."""
    room_kwh = heat_store.room(unit.design.store, _layers(unit.state), _ANY_TEMPERATURE_C)
    return min(room_kwh, unit.state.charge_spare_kw)


@step
def absorb_by_rod(unit: Unit, share: float) -> None:
    heat_kw = _charge(unit, share * rod_appetite(unit), _ANY_TEMPERATURE_C)
    unit.flows.rod_to_store += unit.system.buildings * heat_kw


@step
def lose_heat(unit: Unit) -> None:
    """The store's standing loss, at the very end of the hour."""
    store, layers = unit.design.store, _layers(unit.state)
    loss_kwh = heat_store.content(store, layers) * (1 - store.kept_per_hour)
    layers = heat_store.stand(store, layers)
    _keep(unit.state, layers)
    unit.flows.store_loss += unit.system.buildings * loss_kwh
    unit.flows.store_content += unit.system.buildings * heat_store.content(store, layers)


@step
def lose_from_mass(unit: Unit) -> None:
    """A warmer house loses more."""
    loss_kwh = unit.state.mass_kwh * unit.system.mass_lost_per_h
    unit.state.mass_kwh -= loss_kwh
    unit.flows.store_loss += unit.system.buildings * loss_kwh
    unit.flows.store_content += unit.system.buildings * unit.state.mass_kwh


@step
def charge_with_priority(unit: Unit) -> None:
    """Fill the reserved part of the store, whatever the merit order would say."""
    design, state = unit.design, unit.state
    content_kwh = heat_store.content(unit.design.store, _layers(state))
    if content_kwh < design.heat_pump_reserve_kwh:
        wanted_kw = min(design.heat_pump_reserve_kwh - content_kwh, state.heat_pump_spare_kw)
        state.fixed_power_kw -= _charge_by_heat_pump(unit, wanted_kw)
    if content_kwh < design.chp_reserve_kwh:
        at_min_load_kw = design.chp.min_load * state.chp_spare_kw
        wanted_kw = min(design.chp_reserve_kwh - content_kwh, at_min_load_kw)
        heat_kw = _charge(unit, wanted_kw, _ANY_TEMPERATURE_C)
        state.fixed_power_kw += _run_chp(unit, heat_kw, heat_kw)


@step
def _run_without_chp(unit: Unit, units: curve.Generators, output: curve.Output) -> float:
    """Book the boiler, the rod and the heat pump. Returns the heat pump's electricity."""
    flows, buildings = unit.flows, unit.system.buildings
    flows.boiler_heat += buildings * output.boiler
    flows.boiler_fuel += buildings * curve.boiler_fuel(units, output)
    flows.rod_direct += buildings * output.rod
    if output.heat_pump <= 0:
        return 0.0
    power_kw = output.heat_pump / units.cop
    unit.state.heat_pump_spare_kw -= output.heat_pump
    flows.heat_pump_heat += buildings * output.heat_pump
    flows.heat_pump_direct += buildings * power_kw
    return power_kw


@step
def _run_chp(unit: Unit, load_kw: float, used_kw: float) -> float:
    """Burn the fuel for `load_kw` of heat, of which `used_kw` is wanted. Returns the electricity.

    A turbine extracts no more than is wanted. An engine's excess goes to the store or is dumped.
    """
    flows, buildings, machine = unit.flows, unit.system.buildings, unit.design.chp
    heat_kw = used_kw if machine.power_loss > 0 else load_kw
    fuel_kw = load_kw / machine.thermal_efficiency
    power_kw = chp.electricity(machine, fuel_kw, heat_kw)
    unit.state.chp_spare_kw -= load_kw
    flows.chp_heat += buildings * heat_kw
    flows.chp_fuel += buildings * fuel_kw
    flows.chp_power += buildings * power_kw
    excess_kw = heat_kw - used_kw
    if excess_kw > 0:
        flows.dumped_heat += buildings * (excess_kw - _charge(unit, excess_kw, _ANY_TEMPERATURE_C))
    return power_kw


@step
def _count_start(unit: Unit) -> None:
    state, machine = unit.state, unit.design.chp
    before = _run_state(state)
    load = 0.0 if chp.must_stop(machine, before) else 1 - state.chp_spare_kw / unit.system.chp_kw
    after = chp.after_hour(machine, before, load)
    state.chp_starts += after.running and not before.running
    state.chp_running, state.chp_since_h = after


@step
def _cop(unit: Unit, sink_c: float) -> float:
    """A network's heat pump always works against the network's flow."""
    sink_c = unit.rules.network_flow_c if unit.design.network else sink_c
    return cop(unit.design.heat_pump, unit.source_c, sink_c)


@step
def _charging_cop(unit: Unit) -> float:
    state = unit.state
    mean_c = (state.bottom_c + state.middle_c + state.top_c) / 3
    return _cop(unit, mean_c + unit.rules.store_approach_k)


@step
def _preheating_cop(unit: Unit) -> float:
    flow_c = heating_curve(unit.temp_air, unit.design.design_flow_c)
    return _cop(unit, flow_c + unit.rules.preheat_approach_k)


@step
def _heat_pump_rooms(unit: Unit) -> tuple[float, float]:
    """The heat that the pump could still put into the store, and then into the mass."""
    state = unit.state
    room_kwh = heat_store.room(unit.design.store, _layers(state), unit.rules.heat_pump_max_store_c)
    for_store = max(min(room_kwh, state.heat_pump_spare_kw, state.charge_spare_kw), 0.0)
    return for_store, min(state.mass_spare_kw, state.heat_pump_spare_kw - for_store)


@step
def _charge_by_heat_pump(unit: Unit, offer_kw: float) -> float:
    """Returns the electricity taken."""
    charging_cop = _charging_cop(unit)
    heat_kw = _charge(unit, offer_kw, unit.rules.heat_pump_max_store_c)
    power_kw = heat_kw / charging_cop
    unit.state.heat_pump_spare_kw -= heat_kw
    unit.flows.heat_pump_heat += unit.system.buildings * heat_kw
    unit.flows.heat_pump_to_store += unit.system.buildings * power_kw
    return power_kw


@step
def _charge(unit: Unit, offer_kw: float, max_c: float) -> float:
    """Put heat into the store, within the power limit that all sources share."""
    state = unit.state
    offer_kw = min(offer_kw, state.charge_spare_kw)
    if offer_kw <= 0:
        return 0.0
    layers, heat_kw = heat_store.charge(unit.design.store, _layers(state), offer_kw, max_c)
    _keep(state, layers)
    state.charge_spare_kw -= heat_kw
    return heat_kw


@view
def _generators(unit: Unit) -> curve.Generators:
    design, state = unit.design, unit.state
    return curve.Generators(
        design.boiler_efficiency,
        state.heat_pump_spare_kw,
        state.cop,
        design.direct_rod,
        design.chp,
        state.chp_spare_kw,
    )


@step
def _run_state(state: State) -> chp.RunState:
    return chp.RunState(state.chp_running, state.chp_since_h)


@step
def _layers(state: State) -> Layers:
    return Layers(state.bottom_c, state.middle_c, state.top_c)


@step
def _keep(state: State, layers: Layers) -> None:
    state.bottom_c, state.middle_c, state.top_c = layers
