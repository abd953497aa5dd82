"""The largest variant's year, the engine at a tenth and ten times its size, and plain Python."""

import sys

import numpy as np
import plain_stock
from harness import Report, beside_release, best_of

from koppel.studies.stock import Scenario, variant
from koppel.studies.stock.operation._assembly import assemble, system_table
from koppel.studies.stock.operation._engine.layout import Series
from koppel.studies.stock.operation._series import Inputs, hourly_inputs
from koppel.studies.stock.operation._simulation import operate, simulate_inputs

# Three days from the middle of each season.
HOURS = np.concatenate([24 * day + np.arange(72) for day in (23, 104, 195, 287)])


def draw(seed: int) -> Inputs:
    inputs = hourly_inputs(variant("WV11").replace(seed=seed))
    series = Series(*(array[HOURS] for array in inputs.series))
    return Inputs(series, inputs.power.iloc[HOURS], inputs.first_demand, inputs.first_plane)


def resized(draws: list[Inputs], count: int) -> tuple[Scenario, Inputs]:
    """WV11 at `count` sites. Beyond its own, they come again with other occupants."""
    scenario, first = variant("WV11"), draws[0]
    own = len(scenario.sites)
    sites = [scenario.sites[n % own].replace(name=f"{n}", share=1 / count) for n in range(count)]

    def joined(name: str) -> np.ndarray:
        by_site = [getattr(part.series, name).reshape(len(HOURS), -1, own) for part in draws]
        chosen = np.concatenate(by_site, axis=2)[:, :, :count]
        return np.ascontiguousarray(chosen.reshape(len(HOURS), -1))

    local = ("space_heat_kw", "hot_water_kw", "temp_air", "irradiance")
    series = first.series._replace(**{name: joined(name) for name in local})
    columns = {heated: column // own * count for heated, column in first.first_demand.items()}
    return scenario.replace(sites=sites), Inputs(series, first.power, columns, first.first_plane)


def ns_per_system_hour(scenario: Scenario, inputs: Inputs, runs: int) -> float:
    """Without assembly, whose fixed cost would flatter the larger stocks."""
    table = system_table(scenario, inputs)
    stocks = [assemble(scenario, table) for _ in range(runs)]
    seconds, _ = best_of(runs, lambda: operate(stocks.pop(), inputs.series, len(scenario.supply)))
    return 1e9 * seconds / len(table) / len(HOURS)


def main() -> int:
    report = Report()
    now, released = beside_release("stock_year", 3)
    report.add("WV11's year with its inputs, s", round(now["seconds"], 2))
    report.add("Whole process, MB", round(now["peak_mb"]), at_most=1500)
    if released:
        report.add("The released commit, s", round(released["seconds"], 2))
        report.add("  ours over it", round(now["seconds"] / released["seconds"], 2), at_most=0.8)

    draws, times_ns = [draw(seed) for seed in range(10)], []
    for sites, runs in ((2, 20), (21, 8), (210, 3)):
        times_ns.append(ns_per_system_hour(*resized(draws, sites), runs))
        report.add(f"{sites} sites, ns per system-hour", round(times_ns[-1]))
        if len(times_ns) > 1:
            report.add("  over the size before", round(times_ns[-1] / times_ns[-2], 2), at_most=1.5)

    scenario, inputs = resized(draws, 2)
    seconds, (flows, starts) = best_of(1, lambda: plain_stock.simulate(scenario, inputs))
    result = simulate_inputs(scenario, inputs)
    plain_ns = 1e9 * seconds / len(starts) / len(HOURS)
    report.add("Plain Python at 2 sites, ns per system-hour", round(plain_ns))
    difference = np.abs(plain_stock.differences(result, flows).to_numpy()).max()
    report.add("Largest difference", difference, at_most=1e-9)
    differing = (result.systems["chp_starts"] != starts).sum()
    report.add("Systems whose CHP starts differ", differing, at_most=0)
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
