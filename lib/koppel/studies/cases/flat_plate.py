"""A flat-plate collector as a steady network: from its coating to its efficiency curve."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from koppel._schema import Array, Efficiency, Parameters, Positive, Share, field_error
from koppel.data.parameters import read_values
from koppel.models.collector import Collector
from koppel.solvers import SolverError
from koppel.studies.cases.site import KELVIN, STEFAN_BOLTZMANN, named_row

__all__ = ["FlatPlate"]

_GIVEN = read_values("cases/flat_plate")
_TEST_W_PER_M2, _TEST_AIR_C, _TEST_WIND = 1000.0, 20.0, 3.0


class State(NamedTuple):
    """Temperatures in °C and heat flows in W per m² of aperture."""

    glass_c: Array
    absorber_c: Array
    fluid_c: Array
    absorbed: Array
    useful: Array
    front_loss: Array
    back_loss: Array


class FlatPlate(Parameters):
    """One glass cover over a coated absorber. The defaults are the paper's, but for the gap."""

    absorptance: Efficiency
    """α of the coating for sunlight."""
    emittance: Efficiency
    """ε of the coating at 100 °C."""
    aperture_m2: Positive = _GIVEN["aperture_m2"]
    gross_m2: Positive = _GIVEN["gross_m2"]
    gap_m: Positive = _GIVEN["gap_m"]
    insulation_m: Positive = _GIVEN["insulation_m"]
    insulation_w_per_mk: Positive = _GIVEN["insulation_w_per_mk"]
    to_fluid_w_per_m2k: Positive = _GIVEN["to_fluid_w_per_m2k"]
    glass_emittance: Efficiency = _GIVEN["glass_emittance"]
    glass_absorptance: Share = _GIVEN["glass_absorptance"]
    glass_reflectance: Share = _GIVEN["glass_reflectance"]

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.aperture_m2 > self.gross_m2:
            raise field_error("must not exceed gross_m2", "aperture_m2")
        if self.glass_absorptance + self.glass_reflectance >= 1:
            raise field_error("lets no light through, with glass_absorptance", "glass_reflectance")
        return self

    @classmethod
    def coated(cls, coating: str) -> Self:
        """The paper's collector with a coating of `coatings.csv`."""
        return cls(**named_row("coatings", "coating", coating))

    def state(
        self, irradiance: float, air_c: float, wind: ArrayLike, inlet_c: ArrayLike | None = None
    ) -> State:
        """Solve the network. Without `inlet_c` nothing flows. The sky is as warm as the air."""
        through = irradiance * (1 - self.glass_absorptance - self.glass_reflectance)
        bounced = 1 - self.absorptance
        in_absorber = through * self.absorptance * (1 + bounced * self.glass_reflectance)
        in_glass = self.glass_absorptance * (irradiance + through * bounced)
        outer = 5.7 + 3.8 * np.asarray(wind, float)
        # The two nodes in the insulation lie in series, so they act as one conductance.
        back = 1 / (self.insulation_m / self.insulation_w_per_mk + 1 / outer)
        carried = 2 * _GIVEN["flow_kg_per_m2h"] * 4.186 / 3.6  # from the inlet to the mean
        to_inlet = 0.0 if inlet_c is None else 1 / (1 / self.to_fluid_w_per_m2k + 1 / carried)
        inlet_k = np.asarray(air_c if inlet_c is None else inlet_c, float) - air_c
        glass, absorber = np.full(1, 10.0), np.full(1, 50.0)  # K above the air
        for _ in range(200):
            gap = self._across_gap(air_c + absorber, air_c + glass)
            front = outer + self.glass_emittance * _radiation(air_c + glass, air_c)
            passed = gap / (gap + front)
            drive = in_absorber + passed * in_glass + to_inlet * inlet_k
            last, absorber = absorber, drive / (passed * front + back + to_inlet)
            glass = (in_glass + gap * absorber) / (gap + front)
            if np.abs(absorber - last).max() < 1e-8:
                break
        else:
            raise SolverError("the collector's network does not settle")
        useful = to_inlet * (absorber - inlet_k)
        fluid = absorber - useful / self.to_fluid_w_per_m2k
        absorbed = np.full_like(useful, in_absorber + in_glass)
        temperatures = (air_c + glass, air_c + absorber, air_c + fluid)
        return State(*temperatures, absorbed, useful, front * glass, back * absorber)

    def curve(self) -> Collector:
        """η₀, a₁ and a₂ on gross area, fitted from 0 to 80 K at 1000 W/m², 20 °C and 3 m/s."""
        inlets_c = _TEST_AIR_C + np.linspace(-7, 77, 15)
        state = self.state(_TEST_W_PER_M2, _TEST_AIR_C, _TEST_WIND, inlets_c)
        per_gross = state.useful * self.aperture_m2 / self.gross_m2
        a2, a1, gain = np.polyfit(state.fluid_c - _TEST_AIR_C, per_gross, 2)
        return Collector(
            optical_efficiency=gain / _TEST_W_PER_M2,
            linear_loss_w_per_m2k=-a1,
            quadratic_loss_w_per_m2k2=max(-a2, 0),
            flow_kg_per_m2h=_GIVEN["flow_kg_per_m2h"],
        )

    def stagnation_c(self, wind: ArrayLike = 0.0) -> Array:
        """The absorber without flow, at 1000 W/m² and 30 °C."""
        return self.state(_TEST_W_PER_M2, 30.0, wind).absorber_c.reshape(np.shape(wind))

    def _across_gap(self, absorber_c: Array, glass_c: Array) -> Array:
        """Radiation, and convection after Hollands et al. (1976), in W/(m² K)."""
        mean_k, tilt = (absorber_c + glass_c) / 2 + KELVIN, np.radians(_GIVEN["tilt_deg"])
        # Power laws for air between 250 and 450 K, at a Prandtl number of 0.71.
        conductivity = 0.0263 * (mean_k / 300) ** 0.86
        viscosity = 1.589e-5 * (mean_k / 300) ** 1.76
        rayleigh = 9.81 * (absorber_c - glass_c) / mean_k * self.gap_m**3 * 0.71 / viscosity**2
        tilted = np.maximum(rayleigh * np.cos(tilt), 1708)
        cells = 1.44 * (1 - 1708 / tilted) * (1 - 1708 * np.sin(1.8 * tilt) ** 1.6 / tilted)
        nusselt = 1 + cells + np.maximum(np.cbrt(tilted / 5830) - 1, 0)
        exchange = 1 / (1 / self.emittance + 1 / self.glass_emittance - 1)
        return nusselt * conductivity / self.gap_m + exchange * _radiation(absorber_c, glass_c)


def _radiation(one_c: Array, other_c: Array | float) -> Array:
    one, other = one_c + KELVIN, other_c + KELVIN
    return STEFAN_BOLTZMANN * (one**2 + other**2) * (one + other)
