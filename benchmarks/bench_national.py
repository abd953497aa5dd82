"""A converged national scenario over seven hourly years, beside the same loop in plain Python."""

import sys
from dataclasses import fields

import numpy as np
import pandas as pd
from harness import Report, best_of

from koppel.studies.national import Result, load_scenario, scenario_profiles, simulate
from koppel.studies.national._dispatch import engine
from koppel.studies.national._dispatch.loop import run_steps
from koppel.studies.national._state import Flow, Loads, Step, Tank


def plain_pass(result: Result) -> np.ndarray:
    """The last pass's losses, from the uncompiled modules on ordinary objects."""
    scenario, load, count = result.scenario, result.series["load"], len(result.series)
    plant = scenario.plants[0]
    made = result.feed_in_gw().sum(axis=1) + result.total("base_renewables")
    residual = made + result.total(plant.name) - load["gross_gw"] - load["e_mobility_gw"]
    steps = [Step() for _ in range(count)]
    run_steps.py_func(
        engine.system_of(scenario),
        [engine.store_of(scenario, store) for store in scenario.electric_stores],
        [engine.unit_of(scenario, key) for key in engine.generator_order(scenario)],
        [Loads(*row) for row in load[[f"{f.name}_gw" for f in fields(Loads)]].to_numpy().tolist()],
        residual.tolist(),
        (plant.waste_heat_share * result.total(plant.name)).tolist(),
        steps,
        [Tank() for _ in range(count * len(scenario.electric_stores))],
        [Flow() for _ in range(count * 3)],
    )
    return np.array([step.losses_gw for step in steps])


def main() -> int:
    report, measured = Report(), scenario_profiles(load_scenario())
    index = pd.date_range("2017", "2024", freq="h", tz="UTC", inclusive="left")
    profiles = measured.iloc[np.arange(len(index)) % len(measured)].set_axis(index)
    for name in ("1", "2"):
        scenario = load_scenario(name)
        seconds, result = best_of(6, lambda s=scenario: simulate(s, profiles=profiles))
        title = f"Scenario {name}, {len(result.passes)} passes of {len(index):,} h, s"
        report.add(title, round(seconds, 3))
        plain_s, losses = best_of(1, lambda r=result: plain_pass(r))
        report.add("  one such pass in plain Python, s", round(plain_s, 1))
        report.add("  that pass over all of ours", round(plain_s / seconds), at_least=15)
        difference = np.abs(losses - result.series["losses", "total_gw"]).max()
        report.add("  largest difference in losses, GW", difference, at_most=1e-6)
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
