"""The three electricity balances of each hour, without foresight."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from koppel._jit import kernel, step, view
from koppel._schema import Array
from koppel.models import battery
from koppel.studies.stock.operation._engine import heating, market
from koppel.studies.stock.operation._engine.layout import (
    Bank,
    Design,
    Flows,
    Log,
    Rules,
    Series,
    State,
    Stock,
    System,
)

_UNSERVED_SLOPE = float("inf")


class _Batch(NamedTuple):
    """Neighbouring systems of one design in one hour. They skip together what the design lacks."""

    systems: Sequence[System]
    states: Sequence[State]
    design: Design
    flows: Flows
    rules: Rules
    temp_air: Array
    brine_c: float


@kernel
def run_hours(stock: Stock, series: Series, blocks: market.Blocks, log: Log) -> None:
    """Simulate every row of `series`, advancing the states and filling the zeroed `log`."""
    for hour in range(len(series.first_balance_kw)):
        _switch_banks(stock, series, hour)
        balance_kw = _first_balance(stock, series.first_balance_kw[hour])
        surplus_kw = _second_balance(stock, series, blocks, log, hour, balance_kw)
        if surplus_kw <= 0:
            _guard_peak(stock, log, hour)
        log.node[hour].surplus = _third_balance(stock, series, log, hour, surplus_kw)
        _standing_losses(stock, series, log, hour)


@step
def _switch_banks(stock: Stock, series: Series, hour: int) -> None:
    mean_c = series.temp_air[hour].mean()
    for bank in stock.banks:
        bank.works = bank.from_c <= mean_c < bank.below_c


@step
def _first_balance(stock: Stock, balance_kw: float) -> float:
    """Households come first, and may use the batteries' reserve. Positive is a surplus."""
    return -_from_batteries(stock.banks, -balance_kw, True) if balance_kw < 0 else balance_kw


@step
def _second_balance(
    stock: Stock, series: Series, blocks: market.Blocks, log: Log, hour: int, balance_kw: float
) -> float:
    """Heating systems and plants meet the load at the least objective. Returns the surplus."""
    count, left_ends_kw = 0, 0.0
    for number in range(len(stock.batch_edges) - 1):
        batch = _batch(stock, series, log, hour, number)
        _before_stores(batch, series, hour)
        _from_stores(batch, series, hour)
        if batch.design.has_choice:
            for index in range(len(batch.systems)):
                count, left_end_kw = heating.bid(_unit(batch, index), blocks, count)
                left_ends_kw += left_end_kw
        else:
            for index in range(len(batch.systems)):
                left_ends_kw += heating.run_alone(_unit(batch, index))

    # Surplus and battery content are blocks of slope zero, so they need no sorting.
    balance_kw += left_ends_kw
    load_kw = _from_batteries(stock.banks, -balance_kw, False) if balance_kw < 0 else 0.0
    clearing = _clear_with_plants(stock, blocks, count, log, hour, load_kw)
    for number in range(len(stock.batch_edges) - 1):
        batch = _batch(stock, series, log, hour, number)
        for index in range(len(batch.systems) if batch.design.has_choice else 0):
            heating.settle(_unit(batch, index), blocks, clearing)
    return max(balance_kw, 0.0)


@step
def _each(batch: _Batch, action: Callable[[heating.Unit], None]) -> None:
    """Each step has a loop of its own, which lets the CPU work on several systems at once."""
    for index in range(len(batch.systems)):
        action(_unit(batch, index))


@step
def _before_stores(batch: _Batch, series: Series, hour: int) -> None:
    """The hour's demand and capacities, and what runs whatever the merit order says."""
    design, systems = batch.design, batch.systems
    space_kw, water_kw = series.space_heat_kw[hour], series.hot_water_kw[hour]
    for index in range(len(systems)):
        column = systems[index].demand
        heating.begin(_unit(batch, index), space_kw[column], water_kw[column])
    if design.heat_pump.rated_cop > 0:
        _each(batch, heating.ready_heat_pump)
    if design.has_chp:
        _each(batch, heating.ready_chp)
    if design.preheats:
        _each(batch, heating.release_from_mass)
    if design.heat_pump_reserve_kwh + design.chp_reserve_kwh > 0:
        _each(batch, heating.charge_with_priority)
    if design.has_chp and design.chp.min_run_h > 0:
        _each(batch, heating.keep_chp_running)


@step
def _from_stores(batch: _Batch, series: Series, hour: int) -> None:
    """Sun and store meet what they can, and the heat pump is rated for the rest."""
    design, systems = batch.design, batch.systems
    if design.collector.optical_efficiency > 0:
        irradiance = series.irradiance[hour]
        for index in range(len(systems)):
            heating.charge_from_sun(_unit(batch, index), irradiance[systems[index].plane])
    if design.store_kw > 0:
        _each(batch, heating.draw_hot_water)
    if design.store_kw > 0 and design.store_heats_rooms:
        _each(batch, heating.draw_space_heat)
    if design.heat_pump.rated_cop > 0:
        _each(batch, heating.rate_heat_pump)


@step
def _clear_with_plants(
    stock: Stock, blocks: market.Blocks, count: int, log: Log, hour: int, load_kw: float
) -> market.Clearing:
    grid_efficiency, first = stock.rules.grid_efficiency, count
    for plant in stock.plants:
        unlimited = plant.capacity_kw == float("inf")
        width_kw = load_kw if unlimited else plant.capacity_kw * grid_efficiency
        count = market.offer(blocks, count, plant.objective_per_power / grid_efficiency, width_kw)
    count = market.offer(blocks, count, _UNSERVED_SLOPE, load_kw)

    clearing = market.clear(blocks, count, load_kw, log.node[max(hour - 1, 0)].marginal_slope)
    for index in range(len(stock.plants)):
        share = market.accepted(clearing, blocks.slope[first + index])
        log.plant_kw[hour, index] = share * blocks.width[first + index] / grid_efficiency
    log.node[hour].unserved = market.accepted(clearing, _UNSERVED_SLOPE) * load_kw
    log.node[hour].marginal_slope = clearing.slope
    return clearing


@step
def _guard_peak(stock: Stock, log: Log, hour: int) -> None:
    """Stores kept for the peak pull the plants' load towards their level, from either side.

    The heating systems have settled by then, so they run as they would without these stores.
    """
    efficiency, node = stock.rules.grid_efficiency, log.node[hour]
    for bank in stock.banks:
        if not (bank.for_peak and bank.works):
            continue
        load_kw = most_kw = 0.0
        for plant in range(len(stock.plants)):
            load_kw += log.plant_kw[hour, plant]
            most_kw += stock.plants[plant].capacity_kw
        over_kw = efficiency * (load_kw - min(bank.level_kw, most_kw)) + node.unserved
        if over_kw > 0:
            bank.content_kwh, bank.given_kw = battery.discharge(
                bank.battery, bank.capacity_kwh, bank.content_kwh, over_kw
            )
            rescued_kw = min(bank.given_kw, node.unserved)
            node.unserved -= rescued_kw
            _move_plants(stock, log, hour, (rescued_kw - bank.given_kw) / efficiency)
        else:
            bank.content_kwh, taken_kw = battery.charge(
                bank.battery, bank.capacity_kwh, bank.content_kwh, -over_kw
            )
            node.battery_charge += taken_kw
            _move_plants(stock, log, hour, taken_kw / efficiency)


@step
def _move_plants(stock: Stock, log: Log, hour: int, change_kw: float) -> None:
    """Raise the best plants that have room, or lower the worst that run."""
    sign, left_kw = (1.0 if change_kw > 0 else -1.0), abs(change_kw)
    for _ in range(len(stock.plants)):
        best, best_slope, best_room_kw = 0, float("inf"), 0.0
        for index in range(len(stock.plants)):
            plant, now_kw = stock.plants[index], log.plant_kw[hour, index]
            room_kw = plant.capacity_kw - now_kw if sign > 0 else now_kw
            if room_kw > 0 and sign * plant.objective_per_power < best_slope:
                best, best_slope, best_room_kw = index, sign * plant.objective_per_power, room_kw
        moved_kw = min(left_kw, best_room_kw)
        log.plant_kw[hour, best] += sign * moved_kw
        left_kw -= moved_kw


@step
def _third_balance(stock: Stock, series: Series, log: Log, hour: int, surplus_kw: float) -> float:
    """Surplus goes to batteries, then through heat pumps and then rods into heat stores.

    Heat pumps may also pre-heat the building. Systems share the surplus in proportion to what each
    can absorb. Returns what nobody can use.
    """
    for bank in stock.banks:
        bank.content_kwh, taken_kw = battery.charge(
            bank.battery, bank.capacity_kwh, bank.content_kwh, surplus_kw if bank.works else 0.0
        )
        log.node[hour].battery_charge += taken_kw
        surplus_kw -= taken_kw
    surplus_kw = _into_stores(stock, series, log, hour, surplus_kw, True)
    return _into_stores(stock, series, log, hour, surplus_kw, False)


@step
def _into_stores(
    stock: Stock, series: Series, log: Log, hour: int, surplus_kw: float, by_heat_pump: bool
) -> float:
    if surplus_kw <= 0:
        return 0.0
    appetite_kw = 0.0
    for number in range(len(stock.batch_edges) - 1):
        batch = _batch(stock, series, log, hour, number)
        for index in range(_absorbing(batch, by_heat_pump)):
            unit = _unit(batch, index)
            own_kw = (
                heating.heat_pump_appetite(unit) if by_heat_pump else heating.rod_appetite(unit)
            )
            appetite_kw += unit.system.buildings * own_kw
    if appetite_kw <= 0:
        return surplus_kw

    share = min(surplus_kw / appetite_kw, 1.0)
    for number in range(len(stock.batch_edges) - 1):
        batch = _batch(stock, series, log, hour, number)
        for index in range(_absorbing(batch, by_heat_pump)):
            if by_heat_pump:
                heating.absorb_by_heat_pump(_unit(batch, index), share)
            else:
                heating.absorb_by_rod(_unit(batch, index), share)
    return max(surplus_kw - appetite_kw, 0.0)


@step
def _standing_losses(stock: Stock, series: Series, log: Log, hour: int) -> None:
    for number in range(len(stock.batch_edges) - 1):
        batch = _batch(stock, series, log, hour, number)
        for index in range(len(batch.systems) if _can_store(batch) else 0):
            unit = _unit(batch, index)
            if unit.design.store_kw > 0:
                heating.lose_heat(unit)
            if unit.system.mass_kwh > 0:
                heating.lose_from_mass(unit)
    for bank in stock.banks:
        bank.content_kwh = battery.stand(bank.battery, bank.content_kwh)
        log.node[hour].battery_content += bank.content_kwh
        log.node[hour].battery_discharge += bank.given_kw
        bank.given_kw = 0.0


@step
def _from_batteries(banks: Sequence[Bank], load_kw: float, may_use_reserve: bool) -> float:
    """Discharge in the order of the list, under one power limit per hour. Returns the load left."""
    for bank in banks:
        spare_kw = bank.battery.discharge_kw_per_kwh * bank.capacity_kwh - bank.given_kw
        floor_kwh = 0.0 if may_use_reserve else bank.reserve_kwh
        bank.content_kwh, given_kw = battery.discharge(
            bank.battery,
            bank.capacity_kwh,
            bank.content_kwh,
            min(load_kw, spare_kw) if bank.works and not bank.for_peak else 0.0,
            1.0,
            floor_kwh,
        )
        bank.given_kw += given_kw
        load_kw -= given_kw
    return load_kw


@step
def _source_c(design: Design, temp_air: float, brine_c: float) -> float:
    return brine_c if design.ground_source else temp_air


@step
def _can_store(batch: _Batch) -> bool:
    return batch.design.store_kw > 0 or batch.design.preheats


@step
def _absorbing(batch: _Batch, by_heat_pump: bool) -> int:
    """How many of its systems can store surplus in this way: all or none."""
    design = batch.design
    by_pump = design.heat_pump.rated_cop > 0 and _can_store(batch)
    by_rod = design.any_rod and design.store_kw > 0
    return len(batch.systems) if (by_pump if by_heat_pump else by_rod) else 0


@view
def _batch(stock: Stock, series: Series, log: Log, hour: int, number: int) -> _Batch:
    first, end = stock.batch_edges[number], stock.batch_edges[number + 1]
    design = stock.designs[stock.systems[first].design]
    return _Batch(
        stock.systems[first:end],
        stock.states[first:end],
        design,
        log.flows[hour][design.supply],
        stock.rules,
        series.temp_air[hour],
        series.brine_c[hour],
    )


@view
def _unit(batch: _Batch, index: int) -> heating.Unit:
    system, design = batch.systems[index], batch.design
    temp_air = batch.temp_air[system.site]
    source_c = _source_c(design, temp_air, batch.brine_c)
    state = batch.states[index]
    return heating.Unit(system, design, state, batch.flows, batch.rules, temp_air, source_c)
