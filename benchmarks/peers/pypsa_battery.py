"""A business's battery as one linear programme in PyPSA, solved by HiGHS with its defaults."""

import json
import resource
import sys
import time
from pathlib import Path

import numpy as np
import pypsa

given = json.loads(Path(sys.argv[1]).read_text())
load_kw, pv_kw, price = (np.array(given[n]) for n in ("load_kw", "pv_kw", "price_eur_per_mwh"))
hours = 1 / given["battery_kw_per_kwh"]

start = time.perf_counter()
network = pypsa.Network()
network.set_snapshots(range(len(load_kw)))
network.snapshot_weightings = network.snapshot_weightings * given["step_h"]
network.add("Bus", "site")
network.add("Load", "residual", bus="site", p_set=load_kw - pv_kw)
network.add(
    "Generator",
    "import",
    bus="site",
    p_nom_extendable=True,
    capital_cost=given["peak_charge_eur_per_kw"],
    marginal_cost=(price + given["surcharge_eur_per_mwh"]) / 1000,
)
network.add(
    "Generator",
    "export",
    bus="site",
    sign=-1,
    p_nom=pv_kw.max(),
    marginal_cost=-given["feed_in_eur_per_mwh"] / 1000,
)
network.add(
    "StorageUnit",
    "battery",
    bus="site",
    p_nom_extendable=True,
    max_hours=hours,
    cyclic_state_of_charge=True,
    efficiency_store=given["charge_efficiency"],
    efficiency_dispatch=given["discharge_efficiency"],
    capital_cost=given["eur_per_kwh"] * hours,
)
_, condition = network.optimize(solver_name="highs")
if condition != "optimal":
    sys.exit(f"PyPSA ended {condition}")
answer = {
    "seconds": time.perf_counter() - start,
    "cost_eur": network.objective,
    "battery_kwh": hours * network.storage_units.p_nom_opt["battery"],
    "peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3,
    "version": pypsa.__version__,
}
Path(sys.argv[2]).write_text(json.dumps(answer))
