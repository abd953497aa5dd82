"""Work that `harness.run_case` times in a fresh process.

Each function imports what it needs, so that it can run on the released library too.
"""

import json
import sys
from contextlib import suppress

from harness import best_of, peak_mb

import koppel


def plant_years() -> dict:
    """The time for a year of A1, and the costs of A1, A3+ and A5+ in EUR/MWh."""
    from koppel.studies.district import concept, dispatch, scenario_rules, scenario_series

    year, rules = scenario_series("2016"), scenario_rules("2016")
    dispatch(concept("A1"), year.iloc[:168], rules)
    seconds, first = best_of(1, lambda: dispatch(concept("A1"), year, rules))
    schedules = [first, *(dispatch(concept(name), year, rules) for name in ("A3+", "A5+"))]
    costs = [schedule.cost_eur / year["heat_mw"].sum() for schedule in schedules]
    return {"seconds": seconds, "eur_per_mwh": costs}


def town() -> tuple:
    """A year with a peak of 20 MW and a modern network, and a plant of all new types."""
    from koppel.studies.district import Plant, scenario_series, sizing, with_weather

    year, _ = with_weather(sizing.with_peak(scenario_series("law-2026"), 20))
    year["supply_c"] = 70 + (year["supply_c"] - year["supply_c"].min()) / 2
    pumps = {"air_heat_pump": 3, "river_heat_pump": 3, "waste_heat_pump": 1}
    others = {"waste_heat": 1, "wood_boiler": 4, "gas_boiler": 12}
    units = [
        {"type": "solar_field", "area_m2": 30_000},
        # solph's converter has one COP at any load.
        *({"type": name, "heat_mw": mw, "min_load_cop_share": 1} for name, mw in pumps.items()),
        *({"type": name, "heat_mw": mw} for name, mw in others.items()),
    ]
    return year, Plant(units=units, store={"type": "pit", "volume_m3": 100_000})


def town_year() -> dict:
    """One commitment of that plant, and the several that the law's yearly rules take."""
    from koppel.studies.district import dispatch, scenario_rules

    (year, plant), rules, law = town(), scenario_rules("2026"), scenario_rules("law-2026")
    dispatch(plant, year.iloc[:168], rules)
    return {
        "seconds": best_of(2, lambda: dispatch(plant, year, rules))[0],
        "law_seconds": best_of(2, lambda: dispatch(plant, year, law))[0],
    }


def town_sizing() -> dict:
    """Nine candidates for 90 %, and what a fifth more or less of any part would save."""
    from koppel import InputError
    from koppel.studies.district import dispatch, scenario_rules, sizing
    from koppel.studies.district.sizing._confirm import tried
    from koppel.studies.district.sizing._site import Site

    (year, plant), candidates = town(), sizing.Candidates.example()
    candidates = candidates.replace(units=[*candidates.units, "gas_engine", "electrode_boiler"])
    law = scenario_rules("law-2026").replace(bew_invest_share=0, bew_a=0)
    dispatch(plant, year.iloc[:168], law)
    seconds, (best,) = best_of(1, lambda: sizing.cheapest_plants(candidates, year, law, [0.9]))
    site, costs = Site(candidates, year, law, 0.8), [best.outcome.lcoh_eur_per_mwh]
    for name, size in best.sizes[best.sizes > 0].items():
        for other in (s for s in (0.8 * size, 1.2 * size) if s <= site.ranges[name].most):
            with suppress(InputError):  # too small for the load
                sizes = {**best.sizes, name: other}
                near = tried(site, sizes, best.fossil_eur_per_mwh, 0.9, (0.0, 0.0))
                costs += [near.outcome.lcoh_eur_per_mwh] * (near.renewable_share >= 0.9)
    return {"seconds": seconds, "eur_per_mwh": costs[0], "saving": 1 - min(costs) / costs[0]}


def stock_year() -> dict:
    """WV11's year with all its inputs."""
    from koppel.studies.stock import simulate, variant

    return {"seconds": best_of(1, lambda: simulate(variant("WV11")))[0]}


def real_inputs() -> dict:
    """WV8's inputs for a first real year, and then for further ones."""
    from koppel.studies.stock import variant
    from koppel.studies.stock.operation._series import hourly_inputs

    scenarios = [variant("WV8").replace(weather_year=year) for year in (2010, 2011, 2013, 2014)]
    first_s, *further_s = (best_of(1, lambda s=s: hourly_inputs(s))[0] for s in scenarios)
    return {"first_seconds": first_s, "seconds": min(further_s)}


if __name__ == "__main__":
    answer = globals()[sys.argv[1]]()
    print(json.dumps(answer | {"peak_mb": peak_mb(), "library": koppel.__file__}))
