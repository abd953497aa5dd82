"""A farm's battery for a year of quarter hours, beside PyPSA."""

import sys

import numpy as np
from harness import Report, best_of, run_peer

from koppel.data.fitting import fit_series
from koppel.data.prices import day_ahead_price
from koppel.models.finance import annuity_factor
from koppel.studies.rural.battery import SiteInputs, Terms, size


def main() -> int:
    # The example farm at real hourly prices, with noise so that no two days are alike.
    (site, _), report = SiteInputs().series(), Report()
    site["price_eur_per_mwh"], _ = fit_series(day_ahead_price(2018), site.index, align="weekday")
    site["load_kw"] *= np.random.default_rng(0).lognormal(0, 0.15, len(site))
    # Buying is never cheaper than selling here, or PyPSA's linear programme would pump money.
    terms = Terms(surcharge_eur_per_mwh=140)

    seconds, best = best_of(6, lambda: size(site, terms))
    report.add(f"Koppel, {len(site):,} steps, s", round(seconds, 3), at_most=1)
    bounded_s, _ = best_of(3, lambda: size(site, terms.replace(surcharge_eur_per_mwh=40)))
    report.add("The same with hours that need a bound, s", round(bounded_s, 3), at_most=1)

    problem = terms.model_dump() | site.to_dict("list") | {"step_h": 0.25}
    share = annuity_factor(terms.interest, terms.battery_life_a) + terms.battery_operation_share
    problem["eur_per_kwh"] = share * terms.battery_eur_per_kwh
    peer = run_peer("pypsa_battery", problem)
    report.add(f"PyPSA {peer['version']} with HiGHS, s", round(peer["seconds"], 1))
    report.add("PyPSA, whole process, MB", round(peer["peak_mb"]))
    report.add("Koppel's battery, kWh", round(best.battery_kwh, 2))
    report.add("PyPSA's battery, kWh", round(peer["battery_kwh"], 2))
    report.add("Koppel's cost, EUR/a", round(best.annual_cost_eur, 2))
    difference = abs(best.annual_cost_eur / peer["cost_eur"] - 1)
    report.add("Relative difference", difference, at_most=1e-5)
    report.add("Times faster", round(peer["seconds"] / seconds), at_least=100)
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
