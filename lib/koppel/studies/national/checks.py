"""The report checks each dispatch module on one hand example. These are the same, on ours.

Steps are one hour, powers GW and levels GWh. Keys are the ids of the published values.
"""

from koppel.studies.national._dispatch import modules as module
from koppel.studies.national._state import Flow, Step, Store, System, Tank, Unit
from koppel.studies.national.parts import Store as StoreFields
from koppel.studies.national.residual import mean_budget_gw

_GAS = Store(90_000, into=0.999, out_of=0.999)
_BUFFER = Store(into=0.999, out_of=0.999, decay=0.5 / 168)
_LOW_HEAT_GW = 1227e3 / 8760


def module_checks() -> dict[str, float]:
    """What each module gives for the inputs of the report's Tables 2 to 30."""
    checks = {
        "conv": {"energy_limit": mean_budget_gw(100 * 0.05, 600) * 8.76},
        "usewaste": _use_waste_heat(),
        "coverheat": _cover_from_buffer(),
        "needh2": _make_needed_h2(),
        "needch4": _make_needed_ch4(),
        "directgas": _fuel_vehicles(),
        "chargeheat": _fire_boiler(),
        "eheat": _heat_electrically(),
        "estor": _run_electric_store(),
        "g2p": _gas_to_power(),
        **_store_gas(),
        "storewaste": _store_waste_heat(),
        "selfdis": _self_discharge(),
    }
    return {f"{name}_{key}": value for name, own in checks.items() for key, value in own.items()}


def _system(electrolysis_gw: float = 600, methanation_gw: float = 400) -> System:
    units = Unit(0.7, electrolysis_gw, 0.1), Unit(0.8, methanation_gw, 0.1)
    return System(electrolysis=units[0], methanation=units[1], h2_store=_GAS, ch4_store=_GAS)


def _after(now: Step) -> dict[str, float]:
    return {"residual": now.residual_gw, "loss": now.losses_gw}


def _use_waste_heat() -> dict[str, float]:
    tank, load_gw = Tank(15), 0.25 * _LOW_HEAT_GW
    rest_gw = module.use_waste_heat(Store(out_of=0.99), tank, load_gw, 1)
    return {"load": load_gw, "level": tank.level_gwh, "rest": rest_gw, "used": tank.discharge_gw}


def _cover_from_buffer() -> dict[str, float]:
    tank, load_gw = Tank(70.313), 0.5 * _LOW_HEAT_GW
    needed_gwh = module.boiler_gas_gw(Unit(), _BUFFER, load_gw) * _BUFFER.into
    module.self_discharge(_BUFFER, tank, 1)
    tank.loss_gw = 0
    module.cover_from_buffer(_BUFFER, tank, load_gw, 1)
    after = {"level": tank.level_gwh, "rest": load_gw - tank.discharge_gw, "loss": tank.loss_gw}
    return {"load": load_gw, "level_needed": needed_gwh} | after


def _make_needed_h2() -> dict[str, float]:
    now, system = Step(30, h2_store=Tank(20)), _system()
    module.make_needed_h2(now, system, 35)
    return _after(now) | {
        "output": now.electrolysis_for_load.output_gw,
        "input": now.electrolysis_for_load.input_gw,
        "level": now.h2_store.level_gwh,
        "pump": now.pumps_gw,
        "spare": module.spare_electrolysis_gw(now, system),
        "waste": now.waste_gw,
    }


def _make_needed_ch4() -> dict[str, float]:
    now, system = Step(10, h2_store=Tank(35)), _system()
    module.make_needed_ch4(now, system, 8)
    return _after(now) | {
        "output": now.methanation_for_load.output_gw,
        "spare": module.spare_methanation_gw(now, system),
        "h2_level": now.h2_store.level_gwh,
        "waste": now.waste_gw,
    }


def _fuel_vehicles() -> dict[str, float]:
    now, tank = Step(10), Tank(80)
    module.fuel_vehicles(now, _GAS, tank, Flow(), 50, 1)
    return _after(now) | {"level": tank.level_gwh}


def _fire_boiler() -> dict[str, float]:
    now, boiler, flow, gas, buffer = Step(10), Unit(0.96), Flow(), Tank(250), Tank()
    gas_gw = module.boiler_gas_gw(boiler, _BUFFER, 70.034)
    module.fire_boiler(now, boiler, flow, _GAS, gas, gas_gw, 1)
    module.charge_buffer(_BUFFER, buffer, flow.output_gw, 1)
    return _after(now) | {
        "gas": gas_gw,
        "gas_level": gas.level_gwh,
        "pump": now.pumps_gw,
        "level": buffer.level_gwh,
        "loss": now.losses_gw + buffer.loss_gw,
    }


def _heat_electrically() -> dict[str, float]:
    now, flow = Step(100), Flow()
    module.heat_electrically(now, Unit(0.86), flow, 50)
    return _after(now) | {"rest": 50 - flow.output_gw}


def _run_electric_store() -> dict[str, float]:
    now, tank = Step(150), Tank()
    module.run_electric_store(now, Store(into=0.9, limit_gw=100, waste_share=0.2), tank, 1)
    stored = {"power": tank.charge_gw, "level": tank.level_gwh, "loss": tank.loss_gw}
    return _after(now) | stored | {"waste": now.waste_gw}


def _gas_to_power() -> dict[str, float]:
    now, flow, tank = Step(-20), Flow(), Tank(100)
    module.gas_to_power(now, Unit(0.38, 7, 0.84), flow, _GAS, tank, 1)
    return _after(now) | {"power": flow.output_gw, "level": tank.level_gwh, "waste": now.waste_gw}


def _store_gas() -> dict[str, dict[str, float]]:
    now, system = Step(1000, h2_store=Tank(50_000), ch4_store=Tank(40_000)), _system(585, 392)
    share = module.h2_share_of_surplus(now, system)
    module.store_h2(now, system, 1000 * share)
    h2 = _after(now) | {
        "input": now.electrolysis_for_h2_store.input_gw,
        "level": now.h2_store.level_gwh / 1e3,
        "spare": module.spare_electrolysis_gw(now, system),
        "waste": now.waste_gw,
    }
    now.losses_gw = now.waste_gw = 0
    module.store_ch4(now, system, 1000 * (1 - share))
    ch4 = _after(now) | {
        "input": now.electrolysis_for_ch4_store.input_gw,
        "level": now.ch4_store.level_gwh / 1e3,
        "spare_electrolysis": module.spare_electrolysis_gw(now, system),
        "spare_methanation": module.spare_methanation_gw(now, system),
        "waste": now.waste_gw,
    }
    return {"storeh2": h2, "storech4": ch4}


def _store_waste_heat() -> dict[str, float]:
    tank = Tank()
    module.store_waste_heat(Store(into=0.99), tank, sum([0.64, 0.2, 2, 9.6, 13.33, 17.22]), 1)
    return {"sum": tank.charge_gw, "level": tank.level_gwh}


def _self_discharge() -> dict[str, float]:
    given, tank = StoreFields(self_discharge=0.04), Tank(100)
    module.self_discharge(Store(decay=given.decay(1)), tank, 1)
    rate = 100 * given.decay(1, compound=True)
    return {"rate": rate, "level": tank.level_gwh, "loss": 1e3 * tank.loss_gw}
