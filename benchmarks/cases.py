"""Work that `harness.run_case` times in a fresh process.

Each function imports what it needs, so that it can run on the released library too.
"""

import json
import sys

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
