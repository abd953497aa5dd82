"""The fast commitment solver: a year beside the release, twelve weeks beside oemof.solph."""

import sys

import numpy as np
from harness import Report, beside_release, best_of, run_peer

from koppel.models.chp_field import Corners
from koppel.studies.district import concept, dispatch, scenario_rules, scenario_series
from koppel.studies.district.operation._setup import Setup
from koppel.studies.district.units import AnyUnit, ChpUnit

CONCEPTS = ("A1", "A3+", "A5+")
FIRST_DAYS = {"January": 14, "April": 105, "July": 196, "October": 287}
TIME_LIMIT_S = 60  # a stopped run counts with this time, which is in the peer's favour


def describe(setup: Setup, unit: AnyUnit) -> dict:
    """A unit's characteristics and prices as plain numbers."""
    hours = len(setup.series)
    known = unit.model_dump(include={"name", "on_at_start", "min_up_h", "min_down_h"})
    known["start_eur"] = setup.start_eur(unit).tolist()
    if not isinstance(unit, ChpUnit):
        corners = setup.corners(unit)
        cost_eur = setup.cost_eur(unit, corners)
        return known | {"heat_mw": corners.heat.tolist(), "cost_eur": cost_eur.tolist()}
    field = unit.field(setup.plant.heat_mw()[unit.name], setup["supply_c"])._asdict()
    one_each = Corners(*np.broadcast_to(np.eye(3)[:, None, :], (3, hours, 3)))
    return known | {
        "field": {k: np.broadcast_to(v, hours).tolist() for k, v in field.items() if v is not None},
        "eur_per_mwh": setup.cost_eur(unit, one_each).tolist(),
    }


def main() -> int:
    year, rules, report = scenario_series("2016"), scenario_rules("2016"), Report()
    now, released = beside_release("plant_years", 2)
    report.add("A year of A1, s", round(now["seconds"], 2))
    report.add("Whole process, MB", round(now["peak_mb"]), at_most=1000)
    if released:
        report.add("The released commit, s", round(released["seconds"], 2))
        report.add("  ours over it", round(now["seconds"] / released["seconds"], 2), at_most=0.5)
        difference = np.abs(np.subtract(now["eur_per_mwh"], released["eur_per_mwh"])).max()
        report.add("  largest difference in cost, EUR/MWh", difference, at_most=0.01)
    seconds, _ = best_of(2, lambda: dispatch(concept("A1"), year, rules, prove=True))
    report.add("With the lower bound, s", round(seconds, 2))

    setups = {
        f"{name} in {month}": Setup(concept(name), rules, year.iloc[24 * day : 24 * (day + 7)])
        for name in CONCEPTS
        for month, day in FIRST_DAYS.items()
    }
    ours = [best_of(3, lambda s=s: dispatch(s.plant, s.series, rules)) for s in setups.values()]
    weeks = [
        {
            "heat_mw": setup["heat_mw"].tolist(),
            "units": [describe(setup, unit) for unit in setup.plant.units],
            "store": setup.plant.store_limits()._asdict(),
        }
        for setup in setups.values()
    ]
    peer = run_peer("solph_district", {"weeks": weeks, "time_limit_s": TIME_LIMIT_S})
    for name, (seconds, schedule), theirs in zip(setups, ours, peer["weeks"], strict=True):
        heat_mwh = schedule.series["heat_mw"].sum()
        print(f"{name}: {seconds:.3f} s against {theirs['seconds']:.1f} s")
        above = (schedule.cost_eur - theirs["cost_eur"]) / heat_mwh
        report.add("  above its best schedule, EUR/MWh", round(above, 4), at_most=0.05)
        # Below its bound, the two would not be solving the same problem.
        above = (schedule.cost_eur - theirs["bound_eur"]) / heat_mwh
        report.add("  above its lower bound, EUR/MWh", round(above, 4), at_least=0)
    our_s, their_s = sum(s for s, _ in ours), sum(week["seconds"] for week in peer["weeks"])
    report.add("Koppel, all weeks, s", round(our_s, 2))
    report.add(f"oemof.solph {peer['version']} with HiGHS, s", round(their_s, 1))
    report.add("Times faster", round(their_s / our_s), at_least=50)
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
