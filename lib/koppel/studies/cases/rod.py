"""A test of the solver behind the module's layers: a heated rod, which has an exact solution."""

import numpy as np
import pandas as pd

from koppel.data.parameters import read_rows
from koppel.studies.cases._slab import Face, Layer, advance, slab_of


def heated_rod(times_s: tuple[float, ...] = (10, 50, 100, 150, 200)) -> pd.DataFrame:
    """The paper's test, `numeric` beside `exact`: 1 m of silicon at 100 °C meets 300 °C."""
    from scipy.special import erfc, erfcx

    silicon = Layer(**read_rows("cases/module_layers")["cell"] | {"thickness_mm": 1000})
    transfer, seconds = 2000.0, 0.1
    slab, conductivity = slab_of([silicon], 10), silicon.conductivity_w_per_mk
    diffusivity = conductivity / silicon.density_kg_per_m3 / silicon.heat_j_per_kgk
    temp_c, done, frames = np.full(len(slab.depth_m), 100.0), 0, []
    for time_s in sorted(times_s):
        for _ in range(round(time_s / seconds) - done):
            hot = Face(transfer, transfer * 300)
            advance(slab, temp_c.copy(), temp_c, 0 * temp_c, hot, Face(0, 0), seconds)
            done += 1
        reach_m = np.sqrt(diffusivity * time_s)
        z, biot = slab.depth_m / (2 * reach_m), transfer * reach_m / conductivity
        exact = 100 + 200 * (erfc(z) - np.exp(-(z**2)) * erfcx(z + biot))
        columns = {"time_s": time_s, "x_m": slab.depth_m, "numeric": temp_c.copy(), "exact": exact}
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)
