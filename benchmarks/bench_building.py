"""672 building-years of the 5R1C model against plain NumPy, and the stock's whole heat demand."""

import sys
from itertools import count

import numpy as np
from harness import Report, best_of

from koppel.models.building import Zone, simulate
from koppel.studies.stock.climate.sites import site_weather, study_sites
from koppel.studies.stock.dwellings.buildings import standard_buildings
from koppel.studies.stock.dwellings.demand import heat_demand


def numpy_baseline(zones: list[Zone], series: dict[str, np.ndarray]) -> np.ndarray:
    """ISO 13790 annex C as printed, for 1 m² of medium mass: three solves an hour, all zones."""
    h_w = np.array([zone.window_w_per_k for zone in zones])
    h_is, h_ms, capacity = 3.45 * 4.5, 9.1 * 2.5, 165_000 / 3600
    h_em = 1 / (1 / np.array([zone.opaque_w_per_k for zone in zones]) - 1 / h_ms)

    def solve(t: int, start: np.ndarray, power: np.ndarray | float) -> tuple[np.ndarray, ...]:
        outdoor, h_ve = series["temp_air"][t], series["ventilation_w_per_k"][t]
        to_air = 0.5 * series["internal_gains_w"][t]
        radiant = to_air + series["solar_gains_w"][t]
        h_1 = 1 / (1 / h_ve + 1 / h_is)
        h_2 = h_1 + h_w
        h_3 = 1 / (1 / h_2 + 1 / h_ms)
        x = (1 - 2.5 / 4.5 - h_w / (9.1 * 4.5)) * radiant + h_w * outdoor
        x += h_1 * ((to_air + power) / h_ve + outdoor)
        total = 2.5 / 4.5 * radiant + h_em * outdoor + h_3 * x / h_2
        end = (start * (capacity - (h_3 + h_em) / 2) + total) / (capacity + (h_3 + h_em) / 2)
        surface = (h_ms * (start + end) / 2 + x) / (h_ms + h_2)
        return (h_is * surface + h_ve * outdoor + to_air + power) / (h_is + h_ve), end

    mass, heating = np.full(len(zones), 20.0), np.empty_like(series["temp_air"])
    for t, set_point in enumerate(series["heating_set_point_c"]):
        free, trial = solve(t, mass, 0.0)[0], solve(t, mass, 10.0)[0]
        heating[t] = np.maximum(10 * (set_point - free) / (trial - free), 0)
        mass = solve(t, mass, heating[t])[1]
    return heating


def main() -> int:
    buildings, sites = standard_buildings(), study_sites("all")
    zones = [building.zone() for building in buildings for _ in sites] * 2
    frames = [site_weather(site).frame for site in sites] * len(buildings) * 2
    rng, shape = np.random.default_rng(0), (len(frames[0]), len(zones))
    series = {
        "temp_air": np.column_stack([frame["temp_air"] for frame in frames]),
        "solar_gains_w": 0.03 * np.column_stack([frame["ghi"] for frame in frames]),
        "ventilation_w_per_k": rng.uniform(0.1, 0.6, shape),
        "internal_gains_w": rng.uniform(2, 6, shape),
        "heating_set_point_c": rng.uniform(18, 22, shape),
    }
    heat_demand(buildings[:1], sites, seed=0)  # compiles, and places the sun

    model_s, heating = best_of(5, lambda: simulate(zones, **series).heating_w)
    baseline_s, expected = best_of(2, lambda: numpy_baseline(zones, series))
    seeds = count(1)  # a new one for each call, as draws are cached
    demand_s, _ = best_of(
        3,
        lambda: [heat_demand(buildings, sites, seed=next(seeds), network=n) for n in (False, True)],
    )
    report = Report()
    report.add(f"5R1C, {len(zones)} building-years, s", round(model_s, 3))
    report.add("Plain NumPy, s", round(baseline_s, 3))
    report.add("Times faster", round(baseline_s / model_s, 1), at_least=4)
    report.add("Largest difference, W/m²", np.abs(heating - expected).max(), at_most=1e-9)
    report.add("The heat demand with its occupants, s", round(demand_s, 3))
    report.add("  over plain NumPy's 5R1C alone", round(demand_s / baseline_s, 2), at_most=1)
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
