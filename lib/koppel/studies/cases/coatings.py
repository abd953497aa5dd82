"""What a collector's coating means for its annual yield, and for a system's auxiliary heat."""

from typing import NamedTuple, Self

import numpy as np

from koppel._errors import InputError, check_known
from koppel._schema import Array
from koppel.data.parameters import read_rows, read_values
from koppel.data.weather import Weather
from koppel.models.collector import Collector, curve_heat, incidence_factor
from koppel.models.heat_store import LayeredStore, water_kwh
from koppel.models.irradiance import cos_incidence, plane_of_array_parts
from koppel.studies.cases import site
from koppel.studies.cases._solar_system import SWITCH_C, Hours, SolarSystem, SolarYear, simulate
from koppel.studies.cases.flat_plate import FlatPlate

_GIVEN = read_values("cases/flat_plate")


class Coating(NamedTuple):
    """Efficiency curves below and above 68 °C, and the collector in its hot state."""

    cool: Collector
    hot: Collector
    plate: FlatPlate

    @classmethod
    def printed(cls, name: str) -> Self:
        """The paper's "std", "chrome", "tc" (thermochromic) or "paint", with its Table 4."""
        rows, names = read_rows("cases/coating_curves"), ("std", "chrome", "tc", "paint")
        check_known("coating", name, names)
        states = ("tc_low", "tc_high") if name == "tc" else (name, name)
        cool, hot = (
            Collector(**rows[s], flow_kg_per_m2h=_GIVEN["flow_kg_per_m2h"]) for s in states
        )
        return cls(cool, hot, FlatPlate.coated(states[1]))

    @classmethod
    def of(cls, plate: FlatPlate) -> Self:
        """Any collector, with the curve that its network gives."""
        curve = plate.curve()
        return cls(curve, curve, plate)


class Roof:
    """The light on a collector that faces south at 45°, scaled to `plane_kwh_per_m2` if given."""

    def __init__(self, weather: Weather, plane_kwh_per_m2: float | None = None) -> None:
        site.check_hourly(weather)
        if plane_kwh_per_m2 is not None and not plane_kwh_per_m2 > 0:
            raise InputError(f"plane_kwh_per_m2: must lie above 0, not {plane_kwh_per_m2}")
        parts = plane_of_array_parts(weather, _GIVEN["tilt_deg"], 180, sky_model="haydavies")
        beam, total = parts["poa_direct"].to_numpy(), parts.to_numpy().sum(axis=1)
        factor = incidence_factor(cos_incidence(weather, _GIVEN["tilt_deg"], 180), _GIVEN["b0"])
        self.weather, self.unscaled_kwh_per_m2 = weather, total.sum() / 1000
        scale = (plane_kwh_per_m2 or self.unscaled_kwh_per_m2) / self.unscaled_kwh_per_m2
        self._light = scale * (factor * beam + _GIVEN["diffuse_factor"] * (total - beam))
        self._temp_air = weather.frame["temp_air"].to_numpy()

    def gross_yield_kwh(self, coating: Coating, fluid_c: float) -> float:
        """A year of one collector at a constant mean temperature, in its hours of net gain."""
        curve = coating.hot if fluid_c > SWITCH_C else coating.cool
        heat = np.maximum(curve_heat(curve, self._light, fluid_c - self._temp_air), 0)
        return float(coating.plate.gross_m2 * heat[self._light > 0].sum() / 1000)

    def system_year(
        self, coating: Coating, system: str, litres_per_day: float, area_m2: float | None = None
    ) -> SolarYear:
        """A year of the "hot water" or the "combi" system of `coating_systems.csv`."""
        row = site.named_row("coating_systems", "system", system)
        if row["space_heat_kwh"]:
            site.check_one_year(self.weather)
        plant = SolarSystem(
            area_m2=row["area_m2"] if area_m2 is None else area_m2,
            collector=coating.cool,
            hot_collector=coating.hot,
            store=LayeredStore.of_volume(row["store_l"], row["loss_w_per_k"]),
            top_c=_GIVEN["top_c"],
            tap_c=site.TAP_C,
        )
        daily_c = self._temp_air.reshape(-1, 24).mean(axis=1).repeat(24)
        litres = site.tapped_litres(self.weather.index, litres_per_day)
        rooms_kw = site.by_degrees(daily_c, _GIVEN["heating_limit_c"], row["space_heat_kwh"])
        hours = Hours(
            irradiance=self._light,
            temp_air=self._temp_air,
            idle_loss_share=self._idle_loss_share(coating),
            hot_water_kw=water_kwh(litres, np.full(1, site.TAP_C - site.COLD_C)),
            cold_water_c=np.full(1, site.COLD_C),
            space_heat_kw=rooms_kw,
            flow_c=np.full(1, _GIVEN["flow_c"]),
            return_c=np.full(1, _GIVEN["return_c"]),
        )
        return simulate(plant, hours)

    def _idle_loss_share(self, coating: Coating) -> Array:
        """The curve holds for 3 m/s and up to 80 K. Scaled so, it stagnates as the network does."""
        winds = np.arange(0.0, 15.0, 0.5)
        above_k = coating.plate.stagnation_c(winds) - 30
        share = -1000 * coating.hot.optical_efficiency / curve_heat(coating.hot, 0 * winds, above_k)
        return np.interp(site.wind_speed(self.weather) / 2, winds, share)  # half of that at 10 m
