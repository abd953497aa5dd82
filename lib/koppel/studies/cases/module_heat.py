"""The temperatures in the layers of a PV module, and its power, as the weather changes."""

from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field, ValidationInfo, field_validator

from koppel._errors import InputError, unknown
from koppel._jit import kernel, step
from koppel._records import records
from koppel._schema import Array, NonNegative, Parameters, Positive, Share
from koppel.data.parameters import read_rows
from koppel.data.timeaxis import step_of
from koppel.studies.cases._slab import Face, Layer, Slab, advance, slab_of
from koppel.studies.cases.site import KELVIN, STEFAN_BOLTZMANN

_LAYERS = {name: Layer(**row) for name, row in read_rows("cases/module_layers").items()}
_LENGTH_M, _CALM = 1.65, 0.1  # Our assumptions: three of the correlations vanish in still air.


def _eicker(wind: Array) -> Array:
    reynolds, prandtl = wind * _LENGTH_M / 1.5e-5, 0.71
    laminar = 1 + 2.443 * reynolds**-0.1 * (prandtl ** (2 / 3) - 1)
    return 0.037 * reynolds**0.8 * prandtl / laminar * 0.026 / _LENGTH_M


SKIES: Mapping[str, Callable[[Array], Array]] = {
    "Swinbank": lambda air_k: 0.0552 * air_k**1.5,
    "Garg": lambda air_k: air_k - 20,
    "Whillier": lambda air_k: air_k - 6,
    "Fuentes": lambda air_k: 0.037536 * air_k**1.5 + 0.32 * air_k,
}
"""The sky's temperature from the air's, in K: the paper's Eq. 22 to 25."""

CONVECTION: Mapping[str, Callable[[Array], tuple[Array, Array]]] = {
    "Eicker": lambda v: (_eicker(v), _eicker(v)),
    "Sartori": lambda v: (5.74 * v**0.8 * _LENGTH_M**-0.2,) * 2,
    "ASHRAE": lambda v: (
        18.65 * np.maximum(0.25 * v, 0.5) ** 0.605,
        18.65 * (0.3 + 0.05 * v) ** 0.605,
    ),
    "Cole and Sturrock": lambda v: (11.4 + 5.7 * v, 5.7 * v),
    "Palyvos": lambda v: (7.4 + 4 * v, 4.2 + 3.5 * v),
    "Cole and Sturrock, constant lee": lambda v: (11.4 + 5.7 * v, 5.7 + 0 * v),
}
"""Windward and leeward W/(m² K) from the wind speed: Eq. 11 to 15, and another reading of 14."""


class Module(Parameters):
    """The defaults are the paper's module, with the pair of correlations that it found best."""

    rated_w: Positive = 230.0
    efficiency: Annotated[Positive, Field(lt=0.5)] = 0.143
    loss_per_k: Annotated[NonNegative, Field(lt=0.01)] = 0.00325
    """Share of the efficiency that each kelvin above 25 °C takes."""
    tilt_deg: Annotated[NonNegative, Field(le=90)] = 30.0
    azimuth_deg: Annotated[NonNegative, Field(le=360)] = 180.0
    front_emittance: Share = 0.92
    back_emittance: Share = 0.8
    sky: str = "Garg"
    convection: str = "Cole and Sturrock"
    cell_mm: Annotated[Positive, Field(ge=0.001)] = 0.05
    """Distance of the nodes."""

    @field_validator("sky", "convection")
    @classmethod
    def _is_known(cls, name: str, info: ValidationInfo) -> str:
        if name not in (known := SKIES if info.field_name == "sky" else CONVECTION):
            raise ValueError(unknown("correlation", name, known))
        return name

    @property
    def area_m2(self) -> float:
        return self.rated_w / self.efficiency / 1000


class _Drivers(NamedTuple):
    light: Array
    air_k: Array
    sky_k: Array
    front_convection: Array
    back_convection: Array
    measured_w_per_m2: Array
    """NaN where the power is to be computed."""


_COLUMNS = ("front_c", "cell_c", "back_c", "power_w", "absorbed_w", "lost_w", "stored_w")


def simulate(module: Module, series: pd.DataFrame) -> pd.DataFrame:
    """The state at the end of each step, starting as warm as the air; heat flows per module.

    `series` has `poa_global`, `temp_air` and `wind_speed`. Without `wind_direction`, the wind
    blows onto the front. With `power_w`, that is taken from the cell instead of computed.
    """
    seconds = step_of(series.index).total_seconds()
    for name in ("poa_global", "temp_air", "wind_speed"):
        if name not in series:
            raise InputError(f"needs the column {name}, but has {', '.join(map(str, series))}")
        if (gaps := series.index[series[name].isna()]).size:
            raise InputError(f"{name}: is missing at {gaps[0]}")
    direction, power_w = series.reindex(columns=["wind_direction", "power_w"]).to_numpy(float).T
    air_k = series["temp_air"].to_numpy(float) + KELVIN
    wind = np.maximum(series["wind_speed"].to_numpy(), _CALM)
    windward, lee = CONVECTION[module.convection](wind)
    from_behind = np.cos(np.radians(direction - module.azimuth_deg)) < -1e-9
    drivers = _Drivers(
        np.maximum(series["poa_global"].to_numpy(float), 0),
        air_k,
        SKIES[module.sky](air_k),
        np.where(from_behind, lee, windward),
        np.where(from_behind, windward, lee),
        power_w / module.area_m2,
    )
    slab = slab_of(list(_LAYERS.values()), module.cell_mm)
    absorbed = np.array([layer.absorbed_share for layer in _LAYERS.values()]) @ slab.shares
    results, cell = np.empty((len(series), len(_COLUMNS))), slab.shares[list(_LAYERS).index("cell")]
    _run(records(Module, [module]), slab, absorbed, cell, drivers, seconds, results)
    results[:, :3] -= KELVIN
    results[:, 3:] *= module.area_m2
    return pd.DataFrame(results, series.index, _COLUMNS)


@step
def _face(
    drivers: _Drivers, t: int, own_k: float, convection: float, emittance: float, sky_view: float
) -> Face:
    air_k, sky_k, grey = drivers.air_k[t], drivers.sky_k[t], emittance * STEFAN_BOLTZMANN
    to_sky = grey * sky_view * (own_k**2 + sky_k**2) * (own_k + sky_k)
    to_air = convection + grey * (1 - sky_view) * (own_k**2 + air_k**2) * (own_k + air_k)
    return Face(to_sky + to_air, to_sky * sky_k + to_air * air_k)


@kernel
def _run(
    modules: Sequence[Module],
    slab: Slab,
    absorbed: Array,
    cell: Array,
    drivers: _Drivers,
    seconds: float,
    results: Array,
) -> None:
    module = modules[0]
    sky_view = (1 + np.cos(np.radians(module.tilt_deg))) / 2
    new = np.full(len(cell), drivers.air_k[0])
    for t in range(len(results)):
        old, light = new.copy(), drivers.light[t]
        for _ in range(50):  # Radiation and power hang on the new temperatures.
            power, front_k = drivers.measured_w_per_m2[t], new[0]
            if np.isnan(power):
                warmer_k = (cell * new).sum() - KELVIN - 25
                power = light * module.efficiency * (1 - module.loss_per_k * warmer_k)
            front = _face(
                drivers, t, front_k, drivers.front_convection[t], module.front_emittance, sky_view
            )
            back = _face(
                drivers, t, new[-1], drivers.back_convection[t], module.back_emittance, 1 - sky_view
            )
            advance(slab, old, new, light * absorbed - power * cell, front, back, seconds)
            if abs(new[0] - front_k) < 1e-4:
                break
        lost = front.conductance * new[0] - front.drive + back.conductance * new[-1] - back.drive
        stored = (slab.capacity * (new - old)).sum() / seconds
        row = (new[0], (cell * new).sum(), new[-1], power, light * absorbed.sum(), lost, stored)
        for column in range(len(row)):
            results[t, column] = row[column]
