"""Heat pumps, sun, wood, waste heat and a pit: their year and a sizing, and weeks beside solph."""

import sys

from bench_district import FIRST_DAYS, TIME_LIMIT_S, describe
from cases import town
from harness import Report, beside_release, run_case, run_peer

from koppel.studies.district import dispatch, scenario_rules
from koppel.studies.district.operation._setup import Setup
from koppel.studies.district.units import DEFAULTS, AnyUnit

COLUMNS = {"air": "temp_air", "river": "river_c", "sun": "effective_irradiance"}


def as_given(setup: Setup, unit: AnyUnit) -> dict:
    """A new unit's own data, from which the peer works out its COP, limits and costs."""
    if unit.carrier == "gas":
        return describe(setup, unit)
    price = setup.fuel_eur_per_mwh(unit)["fuel"] if unit.carrier else setup.power_eur_per_mwh(unit)
    return unit.model_dump(include={"name", "on_at_start", "min_up_h", "min_down_h"}) | {
        "start_eur": setup.start_eur(unit).tolist(),
        "intake_eur_per_mwh": price.tolist(),
        "given": unit.model_dump(exclude_none=True),
    }


def beside_solph(report: Report) -> None:
    (year, plant), rules = town(), scenario_rules("2026").replace(levies_eur_per_mwh=30)
    setups = {
        month: Setup(plant, rules, year.iloc[24 * day : 24 * (day + 7)])
        for month, day in FIRST_DAYS.items()
    }
    weeks = [
        {
            name: setup[COLUMNS.get(name, name)].tolist()
            for name in ("heat_mw", "supply_c", *COLUMNS)
        }
        | {
            "waste_heat": [plant.units[3].source_c] * len(setup.series),
            "return_c": DEFAULTS["return_c"],
            "units": [as_given(setup, unit) for unit in plant.units],
            "store": plant.store_limits()._asdict(),
        }
        for setup in setups.values()
    ]
    peer = run_peer("solph_district", {"weeks": weeks, "time_limit_s": TIME_LIMIT_S})
    for (month, setup), theirs in zip(setups.items(), peer["weeks"], strict=True):
        cost_eur, heat_mwh = dispatch(plant, setup.series, rules).cost_eur, setup["heat_mw"].sum()
        above = (cost_eur - theirs["cost_eur"]) / heat_mwh
        report.add(f"{month}: above oemof.solph's best, EUR/MWh", round(above, 4), at_most=0.05)
        # Below its bound, the two would not be solving the same problem.
        above = (cost_eur - theirs["bound_eur"]) / heat_mwh
        report.add("  above its lower bound, EUR/MWh", round(above, 4), at_least=0)


def main() -> int:
    report, (_, released) = Report(), beside_release("plant_years", 1)
    year, sized = run_case("town_year"), run_case("town_sizing")
    for name, seconds, most in (
        ("A year of seven units and a pit", year["seconds"], 1),
        ("The same under the law", year["law_seconds"], None),
        ("A sizing from nine candidates", sized["seconds"], 40),
    ):
        report.add(f"{name}, s", round(seconds, 2))
        if released:
            ratio = round(seconds / released["seconds"], 2)
            report.add("  in the released commit's years of A1", ratio, at_most=most)
    report.add("Whole process, MB", round(max(year["peak_mb"], sized["peak_mb"])), at_most=1500)
    report.add("Heat cost of the sized plant, EUR/MWh", round(sized["eur_per_mwh"], 2))
    report.add(
        "  saved by a fifth more or less of a part, %", round(100 * sized["saving"], 2), at_most=1
    )
    beside_solph(report)
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
