"""The stock's hour in plain Python: the benchmark's baseline, and the tests' second opinion.

It follows the IWU report's rules step by step and shares no code with the compiled engine, only
the scenario and its hourly inputs. Like the report, it takes a heat pump beside an extraction
turbine to have a COP below 1 / power_loss, and no fuel to be free.

Power is in kW, and energy in kWh.
"""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import groupby, product

import pandas as pd

from koppel.studies.stock.dwellings.buildings import Building
from koppel.studies.stock.heating.supply import HeatingSystem
from koppel.studies.stock.heating.technologies import ElectricStore, HeatPumpUnit, SolarCollector
from koppel.studies.stock.operation._result import Result
from koppel.studies.stock.operation._scenario import Scenario
from koppel.studies.stock.operation._series import Inputs

FACTORS = {
    "primary_energy": "primary_energy_factor",
    "co2": "co2_kg_per_kwh",
    "cost": "price_eur_per_mwh",
}
KW_PER_GW = 1e6
DUST = 1e-12
RETURN_OVER_FLOW = 0.714286  # 25 K over 35 K, rounded as in the parameter table


def cop(pump: HeatPumpUnit, source_c: float, sink_c: float) -> float:
    rated_carnot = (pump.rated_sink_c + 273.15) / (pump.rated_sink_c - pump.rated_source_c)
    carnot = (sink_c + 273.15) / max(sink_c - source_c, pump.min_lift_k)
    return min(max(pump.rated_cop / rated_carnot * carnot, 1), pump.max_cop)


def collect(field: SolarCollector, sun: float, air_c: float, inlet_c: float) -> tuple[float, float]:
    """Yield in W/m² and outlet temperature."""
    m = 2 * field.flow_kg_per_m2h * field.heat_capacity_kj_per_kgk / 3.6
    b, k2 = field.linear_loss_w_per_m2k + m, field.quadratic_loss_w_per_m2k2
    c = field.optical_efficiency * sun + m * (inlet_c - air_c)
    over_air = (math.sqrt(b * b + 4 * k2 * c) - b) / (2 * k2) if k2 else c / b
    heat = m * (over_air + air_c - inlet_c)
    lift = 2 * heat / m
    return (heat, min(inlet_c + lift, 90)) if lift >= field.min_lift_k else (0, inlet_c)


class Store:
    """Three layers between 15 and 90 °C, the bottom one first."""

    def __init__(self, capacity: float, full_loss: float, power: float) -> None:
        self.capacity, self.full_loss, self.power = capacity, full_loss, power
        self.per_k, self.layers = capacity / (3 * 75), [15.0, 15.0, 15.0]
        self.may_charge = self.may_discharge = power

    def content(self) -> float:
        return self.per_k * sum(layer - 15 for layer in self.layers)

    def room(self, up_to_c: float) -> float:
        return min(self.may_charge, self.per_k * sum(max(up_to_c - t, 0) for t in self.layers))

    def charge(self, offer: float, up_to_c: float) -> float:
        heat = min(offer, self.room(up_to_c))
        if heat <= 0:
            return 0
        gaps = [max(up_to_c - layer, 0) for layer in self.layers]
        rise = heat / self.per_k / sum(gaps)
        self.layers = [layer + rise * gap for layer, gap in zip(self.layers, gaps, strict=True)]
        self.may_charge -= heat
        return heat

    def charge_solar(self, field: SolarCollector, area: float, sun: float, air_c: float) -> float:
        time_left, total = 1.0, 0.0
        for i in (2, 1, 0):
            per_m2, outlet_c = collect(field, sun, air_c, self.layers[i])
            if (power := area * per_m2 / 1000) > 0:
                room = self.per_k * (outlet_c - self.layers[i])
                heat = min(time_left * power, room, self.may_charge)
                self.layers[i] += heat / self.per_k
                self.may_charge -= heat
                time_left -= heat / power
                total += heat
        self.layers.sort()
        if total > 0:
            self.even_out()
        return total

    def even_out(self) -> None:
        layers = self.layers
        while max(layers[1] - layers[0], layers[2] - layers[1]) > 30 + DUST:
            for i in (0, 1):
                excess = max(layers[i + 1] - layers[i] - 30, 0)
                layers[i] += excess / 2
                layers[i + 1] -= excess / 2

    def discharge(self, demand: float, stream_c: float, target_c: float) -> float:
        if demand <= 0 or not self.capacity:
            return 0
        span, total = target_c - stream_c, 0.0
        for i, layer in enumerate(self.layers):
            wanted = demand * (min(layer, target_c) - stream_c) / span if span else demand - total
            heat = max(0, min(wanted, self.per_k * (layer - stream_c), self.may_discharge))
            self.layers[i] -= heat / self.per_k
            self.may_discharge -= heat
            stream_c += heat / demand * span
            total += heat
        self.layers.sort()
        return total

    def end_hour(self) -> float:
        before, share = self.content(), self.full_loss / self.capacity if self.capacity else 0
        self.layers = [layer - share * (layer - 15) for layer in self.layers]
        self.may_charge = self.may_discharge = self.power
        return before - self.content()


class Battery:
    def __init__(self, kind: ElectricStore) -> None:
        self.kind, self.capacity = kind, kind.capacity_gwh * KW_PER_GW
        self.content = self.given = self.taken = 0.0

    def deliverable(self, for_heating: bool) -> float:
        kind = self.kind
        usable = self.content - for_heating * kind.reserved_share * self.capacity
        power = kind.discharge_kw_per_kwh * self.capacity - self.given
        return max(0, min(usable * kind.discharge_efficiency, power))

    def give(self, wanted: float, for_heating: bool) -> float:
        power = min(wanted, self.deliverable(for_heating))
        self.content -= power / self.kind.discharge_efficiency
        self.given += power
        return power

    def take(self, offer: float) -> float:
        room = (self.capacity - self.content) / self.kind.charge_efficiency
        self.taken = min(offer, room, self.kind.charge_kw_per_kwh * self.capacity)
        self.content += self.taken * self.kind.charge_efficiency
        return self.taken


@dataclass
class Block:
    slope: float
    width: float
    accepted: float = 0


class House:
    """One heating system in one building type at one site. `flows` are the hour's, so far."""

    def __init__(
        self, scenario: Scenario, inputs: Inputs, system: HeatingSystem, kind: int, site: int
    ) -> None:
        building: Building = scenario.building_types()[kind]
        self.system, self.series, self.site = system, inputs.series, site
        self.grid = scenario.grid_efficiency
        self.column = inputs.first_column(system) + kind * len(scenario.sites) + site
        share = system._share_of(building) / sum(s._share_of(building) for s in scenario.supply)
        share *= scenario.sites[site].share / sum(place.share for place in scenario.sites)
        self.count = share * building.stock_area_m2 / building.living_area_m2

        space, water = self.series.space_heat_kw, self.series.hot_water_kw
        peak = float(max(space[:, self.column] + water[:, self.column]))
        self.pump_size = peak * system._rated_size(scenario.ideal_thermostat)
        chp, store, field = system.chp, system.store, system.collector
        self.chp_size = peak * chp.size / chp.thermal_efficiency if chp else 0  # as fuel
        self.on, self.since, self.starts = False, math.inf, 0
        self.store = Store(0, 0, 0)
        if store:
            capacity = getattr(store, f"{building.kind}_kwh")
            loss = getattr(store, f"{building.kind}_loss_kw")
            self.store = Store(capacity, loss, store.kw_per_kwh * capacity)
        if field:
            self.area = building.living_area_m2 * getattr(field, f"{building.kind}_m2_per_m2")
            self.plane = inputs.first_plane[field.tilt_deg, field.azimuth_deg] + site
        fuel = scenario.fuel_types().get(system._fuel())
        self.factor = getattr(fuel, FACTORS[scenario.objective], 0)

    def cop(self, sink_c: float) -> float:
        pump = self.system.heat_pump
        source_c = self.air_c if pump.source == "air" else self.brine_c
        return cop(pump, source_c, 70 if self.system.network else sink_c)

    def store_cop(self) -> float:
        return self.cop(sum(self.store.layers) / 3 + 10)

    def pump_room(self) -> float:
        return max(0, min(self.pump_size - self.flows["heat_pump_heat"], self.store.room(60)))

    def pump_to_store(self, heat: float) -> None:
        self.flows["heat_pump_to_store"] += heat / self.store_cop()
        self.flows["heat_pump_heat"] += self.store.charge(heat, 60)

    def burn(self, fuel: float, heat: float) -> None:
        chp = self.system.chp
        power = chp.electric_efficiency * fuel - chp.power_loss * heat
        self.flows.update(chp_fuel=fuel, chp_heat=heat, chp_power=power)

    def spill(self, heat: float) -> None:
        self.flows["dumped_heat"] += heat - self.store.charge(heat, 90)

    def prepare(self, hour: int) -> None:
        """Priority charging, must-run, solar charging and discharging, then the curve."""
        system, store, series, chp = self.system, self.store, self.series, self.system.chp
        space = float(series.space_heat_kw[hour, self.column])
        water = float(series.hot_water_kw[hour, self.column])
        self.air_c = float(series.temp_air[hour, self.site])
        self.brine_c = float(series.brine_c[hour])
        self.flows = flows = Counter(heat_demand=space + water)
        may_run = chp and (self.on or self.since >= chp.min_stop_h - 1e-6)

        lacking = max(system.priority_share * store.capacity - store.content(), 0)
        if system.priority == "heat_pump":
            self.pump_to_store(min(lacking, self.pump_room()))
        if system.priority == "chp" and may_run:
            most = chp.min_load * self.chp_size * chp.thermal_efficiency
            heat = store.charge(min(lacking, most), 90)
            self.burn(heat / chp.thermal_efficiency, heat)

        if self.on and self.since < chp.min_run_h - 1e-6:
            fuel = chp.min_load * self.chp_size - flows["chp_fuel"]
            used = min(fuel * chp.thermal_efficiency, space + water)
            heat = used if chp.power_loss else fuel * chp.thermal_efficiency
            self.burn(fuel, heat)
            self.spill(heat - used)
            left = 1 - used / (space + water) if used else 1  # of both alike
            space, water = left * space, left * water

        if system.collector and store.capacity:
            sun = float(series.irradiance[hour, self.plane])
            flows["solar_heat"] = store.charge_solar(system.collector, self.area, sun, self.air_c)

        flow_c = 20 + (system.design_flow_c - 20) * min(max((20 - self.air_c) / 30, 0), 1)
        water -= store.discharge(water, 15, 60)
        if not (system.collector and system.collector.hot_water_only):
            space -= store.discharge(space, 20 + (flow_c - 20) * RETURN_OVER_FLOW, flow_c)

        self.direct_cop = 1.0
        if system.heat_pump and space + water > DUST:
            self.direct_cop = (space + water) / (space / self.cop(flow_c) + water / self.cop(60))
        self.trace(max(space + water, 0), self.chp_size - flows["chp_fuel"] if may_run else 0)

    def trace(self, demand: float, spare_fuel: float) -> None:
        """The curve: the heat of each unit at its left end, and the moves from there."""
        system, chp = self.system, self.system.chp
        power = {"heat_pump": -1 / self.direct_cop, "rod": -1, "boiler": 0}  # per heat
        fuel = {"heat_pump": 0, "rod": 0}
        limit = {}
        if system.boiler:
            fuel["boiler"], limit["boiler"] = 1 / system.boiler.efficiency, math.inf
        if chp:
            fuel["chp"] = 1 / chp.thermal_efficiency
            limit["chp"] = spare_fuel * chp.thermal_efficiency
            power["chp"] = chp.electric_efficiency * fuel["chp"] - chp.power_loss

        pumped = min(demand, self.pump_size - self.flows["heat_pump_heat"])
        heat = Counter({"heat_pump": pumped})
        heat["rod" if system.rod == "direct" else "boiler"] = demand - pumped
        self.left_end, self.moves = heat.copy(), []
        fixed = self.flows["chp_power"] - self.flows["heat_pump_to_store"]
        net = fixed - pumped / self.direct_cop - heat["rod"]
        self.least_power = self.count * min(net, self.grid * net)

        def offer(slope: float, width: float, **change: float) -> None:
            nonlocal net
            own = min(max(-net, 0), width)
            for part, arriving in ((own, 1), (width - own, self.grid)):
                if part > DUST:
                    block = Block(self.factor * slope / arriving, self.count * part * arriving)
                    self.moves.append((block, {u: x * part / width for u, x in change.items()}))
            net += width

        while possible := [
            ((fuel[up] - fuel[down]) / (power[up] - power[down]), up, down)
            for up, down in product(limit, fuel)
            if power[up] > power[down] and heat[down] > DUST and limit[up] - heat[up] > DUST
        ]:
            slope, up, down = min(possible)
            shift = min(heat[down], limit[up] - heat[up])
            offer(slope, shift * (power[up] - power[down]), **{up: shift, down: -shift})
            heat.update({up: shift, down: -shift})
        if chp:
            idle = spare_fuel - heat["chp"] * fuel["chp"]
            offer(1 / chp.electric_efficiency, idle * chp.electric_efficiency, idle_fuel=idle)
        if chp and chp.power_loss and system.boiler:
            cut = heat["chp"]
            slope, width = fuel["boiler"] / chp.power_loss, cut * chp.power_loss
            offer(slope, width, chp=-cut, boiler=cut, idle_fuel=cut * fuel["chp"])

    def settle(self) -> None:
        """Follow the curve as far as its blocks were accepted."""
        heat, flows, chp = self.left_end, self.flows, self.system.chp
        for block, change in self.moves:
            heat.update({unit: x * block.accepted for unit, x in change.items()})
        flows.update(boiler_heat=heat["boiler"], rod_direct=heat["rod"])
        flows.update(heat_pump_heat=heat["heat_pump"])
        flows["heat_pump_direct"] = heat["heat_pump"] / self.direct_cop
        if self.system.boiler:
            flows["boiler_fuel"] = heat["boiler"] / self.system.boiler.efficiency
        if chp and self.chp_size:
            extra = 0 if chp.power_loss else heat["idle_fuel"] * chp.thermal_efficiency
            self.burn(heat["chp"] / chp.thermal_efficiency + heat["idle_fuel"], heat["chp"] + extra)
            self.spill(extra)
            self.keep_time(min(flows["chp_fuel"] / (chp.min_load * self.chp_size), 1))
        used = flows["heat_pump_direct"] + flows["heat_pump_to_store"] + flows["rod_direct"]
        flows["grid_loss"] = (1 - self.grid) * max(flows["chp_power"] - used, 0)

    def keep_time(self, run_h: float) -> None:
        if self.on and run_h > 1 - 1e-6:
            self.since += 1
        elif self.on:
            self.on, self.since = False, 1 - run_h
        elif run_h > 1e-6:
            self.on, self.since, self.starts = True, run_h, self.starts + 1
        else:
            self.since += 1


def clear(blocks: list[Block], load: float) -> float:
    """Accept the cheapest blocks, tied ones pro rata, and return the load that is left."""

    def rounded_slope(block: Block) -> float:
        return float(f"{block.slope:.10e}")

    for _, group in groupby(sorted(blocks, key=rounded_slope), rounded_slope):
        tied = list(group)
        width = sum(block.width for block in tied)
        if load > 0 and width > 0:
            for block in tied:
                block.accepted = min(load / width, 1)
            load = max(load - width, 0)
    return max(load, 0)


def absorb(houses: list[House], surplus: float) -> float:
    """Charge the heat stores through heat pumps, then rods, and return the surplus that is left."""
    pumps = [house for house in houses if house.system.heat_pump]
    if wanted := sum(house.count * house.pump_room() / house.store_cop() for house in pumps):
        for house in pumps:
            house.pump_to_store(house.pump_room() * min(surplus / wanted, 1))
        surplus = max(surplus - wanted, 0)
    rods = [house for house in houses if house.system.rod]
    if wanted := sum(house.count * house.store.room(90) for house in rods):
        for house in rods:
            offer = house.store.room(90) * min(surplus / wanted, 1)
            house.flows["rod_to_store"] = house.store.charge(offer, 90)
        surplus = max(surplus - wanted, 0)
    return surplus


def run_hour(
    scenario: Scenario, houses: list[House], batteries: list[Battery], hour: int, balance: float
) -> Counter:
    """The three balances. Returns the flows by heating system, plant or "Node", and name."""
    surplus, load = max(balance, 0), max(-balance, 0)
    for battery in batteries:
        load -= battery.give(load, for_heating=False)
    free = Block(0, surplus + sum(battery.deliverable(for_heating=True) for battery in batteries))

    for house in houses:
        house.prepare(hour)
    load -= sum(house.least_power for house in houses)
    fuels, grid, plants = scenario.fuel_types(), scenario.grid_efficiency, {}
    for plant in scenario.plants:
        slope = getattr(fuels[plant.fuel], FACTORS[scenario.objective]) / plant.efficiency / grid
        width = max(load - free.width, 0)  # as much as is needed
        if plant.capacity_gw is not None:
            width = grid * KW_PER_GW * (plant.capacity_gw - plant.must_run_gw)
        plants[plant] = Block(slope, width)
    bids = [block for house in houses for block, _ in house.moves]
    unserved = clear([free, *plants.values(), *bids], load)
    for house in houses:
        house.settle()

    surplus += max(-load, 0) - free.accepted * free.width
    for battery in batteries:
        surplus += battery.give(max(-surplus, 0), for_heating=True)
    for battery in batteries:
        surplus -= battery.take(max(surplus, 0))
    if surplus > 0:
        surplus = absorb(houses, surplus)

    log = Counter({("Node", "surplus"): surplus, ("Node", "unserved"): unserved})
    for plant, block in plants.items():
        log[plant.name, "plant"] = block.accepted * block.width / grid
        log[plant.name, "plant"] += plant.must_run_gw * KW_PER_GW
    for battery in batteries:
        battery.content *= 1 - battery.kind.standing_loss_per_h
        log["Node", "battery_charge"] += battery.taken
        log["Node", "battery_discharge"] += battery.given
        log["Node", "battery_content"] += battery.content
        battery.given = 0
    for house in houses:
        house.flows.update(store_loss=house.store.end_hour(), store_content=house.store.content())
        for name, flow in house.flows.items():
            log[house.system.name, name] += house.count * flow
    return log


def simulate(scenario: Scenario, inputs: Inputs) -> tuple[pd.DataFrame, list[int]]:
    """The flows of each hour in GW or GWh, and the CHP starts of each system."""
    houses = [
        House(scenario, inputs, system, kind, site)
        for system in scenario.supply
        for kind, building in enumerate(scenario.building_types())
        for site, place in enumerate(scenario.sites)
        if system._share_of(building) * building.stock_area_m2 * place.share
    ]
    batteries = [Battery(kind) for kind in scenario.batteries]
    hours = [
        run_hour(scenario, houses, batteries, hour, float(balance))
        for hour, balance in enumerate(inputs.series.first_balance_kw)
    ]
    flows = pd.DataFrame(hours, inputs.power.index).fillna(0) / KW_PER_GW
    return flows, [house.starts for house in houses]


def differences(result: Result, flows: pd.DataFrame) -> pd.DataFrame:
    """The engine's flows less those of `simulate`, hour by hour, over the peak heat demand."""
    node = ["surplus_gw", "unserved_gw", "battery_charge_gw", "battery_discharge_gw"]
    engine = {
        **result.by_system.drop(columns="rod_heat_gw", level="flow"),
        **{("Node", name): result.hourly[name] for name in (*node, "battery_content_gwh")},
        **{(name, "plant_gw"): result.plants[name] for name in result.plants},
    }
    gaps = {
        f"{owner}: {name}": flow - flows.get((owner, name.rpartition("_")[0]), 0)
        for (owner, name), flow in engine.items()
    }
    return pd.DataFrame(gaps) / result.hourly["heat_demand_gw"].max()
