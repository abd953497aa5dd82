"""Two years of a ground plant at one site, of which the second counts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from koppel._records import blank_records, records
from koppel._schema import Array
from koppel.data.calendar import clock_time
from koppel.data.parameters import read_values
from koppel.data.sources import source_path
from koppel.data.weather import Weather
from koppel.models.heat_pump import heating_curve
from koppel.models.irradiance import plane_of_array
from koppel.studies.cases import _ground_loop as loop
from koppel.studies.cases import site
from koppel.studies.cases._ground_plant import Absorber, GroundPlant
from koppel.studies.cases.soil import soil_slice

__all__ = ["GroundPlant", "GroundSite", "GroundYear", "network_flow_c"]

_GIVEN = read_values("cases/ground")
_DESIGN_AIR_C = -12.0
_STRETCHES = 10  # of the pipe, each with well-mixed brine


@dataclass(frozen=True, eq=False)
class GroundYear:
    hours: pd.DataFrame
    """Hourly kW and contents, with the columns of `_ground_loop.Hour` and the demands."""

    def summary(self) -> dict[str, float]:
        """Performance factors (SPF), hours of critical frost, and annual kWh."""
        kwh = self.hours.filter(regex="_kw$").sum()
        electric = kwh[["compressor_kw", "heater_kw", "booster_kw", "auxiliary_kw"]].sum()
        pumped, compressor = kwh["heat_pump_kw"], kwh["compressor_kw"]
        return {
            "system_spf": kwh["useful_kw"] / electric,
            "heat_pump_spf": pumped / compressor if compressor else 0.0,
            "frost_h": float(self.hours["critical_frost"].sum()),
            "electricity_kwh": electric,
            **{f"{name}_kwh": kwh[f"{name}_kw"] for name in ("absorber", "heater", "booster")},
        }


def network_flow_c(temp_air: Array, least_flow_c: float) -> Array:
    """The heating curve, but no less than the least flow temperature."""
    return np.maximum(heating_curve(temp_air, _GIVEN["design_flow_c"], _DESIGN_AIR_C), least_flow_c)


def _absorber_terms(
    absorber: Absorber, irradiance: Array, long_wave: Array, wind: Array
) -> tuple[Array, Array]:
    """The gain in W/m² at air temperature, and the loss per kelvin above it."""
    share = absorber.efficiency * np.maximum(1 - absorber.bu * wind, 0)
    gain = share * (irradiance + absorber.long_wave_ratio * long_wave)
    return gain, absorber.b1 + absorber.b2 * wind


class GroundSite:
    """The weather's part, computed once for any number of plants."""

    def __init__(self, weather: Weather) -> None:
        site.check_hourly(weather)
        site.check_one_year(weather)
        self.weather, tilt_deg = weather, _GIVEN["absorber_tilt_deg"]
        self._temp_air = weather.frame["temp_air"].to_numpy(float, copy=True)
        self._sun = plane_of_array(weather, tilt_deg, 180, sky_model="haydavies")
        self._wind = site.wind_speed(weather) / 2  # on the roof
        air_k = self._temp_air + site.KELVIN
        if (from_sky := site.filed_column(weather, "A")) is None:
            from_sky = site.STEFAN_BOLTZMANN * (0.0552 * air_k**1.5) ** 4  # Swinbank's clear sky
        sky_view = (1 + np.cos(np.radians(tilt_deg))) / 2
        self._long_wave = sky_view * (from_sky - site.STEFAN_BOLTZMANN * air_k**4)
        tapped = _tapping_by_hour()[clock_time(weather.index).hour]
        self._tapped = tapped / tapped.sum()

    def simulate(self, plant: GroundPlant) -> GroundYear:
        """Start in undisturbed soil on 1 January, and report the second year."""
        temp_air, count = self._temp_air, len(self._temp_air)
        flow_c = network_flow_c(temp_air, plant.least_flow_c)
        rooms_kw = site.by_degrees(temp_air, _GIVEN["heating_limit_c"], plant.space_heat_kwh)
        water_kw = plant.hot_water_kwh * self._tapped
        lacking_k = np.maximum(site.TAP_C - flow_c + _GIVEN["station_approach_k"], 0)
        booster_kw = water_kw * lacking_k / (site.TAP_C - site.COLD_C)
        network_kw = (rooms_kw + water_kw - booster_kw) * (1 + _GIVEN["loss_share"])

        wave = 2 * np.fft.rfft(temp_air)[1] / count
        ground = soil_slice(plant.soil, plant.spacing_m, plant.depth_m, temp_air.mean(), wave)
        # A node with a line source holds the temperature of this radius (Peaceman 1983).
        node_m = 0.14 * np.hypot(ground.dx_m, ground.depth_m[1])
        brine_m2 = np.pi / 4 * _GIVEN["pipe_inner_m"] ** 2
        drivers = loop.Drivers(
            temp_air,
            network_kw,
            flow_c,
            *_absorber_terms(plant.absorber, self._sun, self._long_wave, self._wind),
            return_c=_GIVEN["return_c"],
            condenser_above_k=_GIVEN["condenser_above_k"],
            inlet_limit_c=_GIVEN["inlet_limit_c"],
            brine_j_per_mk=brine_m2 * _GIVEN["brine_kg_per_m3"] * _GIVEN["brine_j_per_kgk"],
            pipe_mk_per_w=_GIVEN["pipe_mk_per_w"],
            node_over_pipe=np.log(2 * node_m / _GIVEN["pipe_outer_m"]) / (2 * np.pi),
        )
        brine_c = np.full(_STRETCHES, ground.temp_c[0, ground.pipe_row])
        hours, controls = blank_records(loop.Hour, 2 * count), blank_records(loop.Controls, 1)
        loop.run(records(GroundPlant, [plant]), drivers, ground, brine_c, controls, hours)
        frame = pd.DataFrame(hours[count:], self.weather.index)
        absorber_kg_per_h = plant.absorber_m2 * plant.absorber.flow_kg_per_m2h
        pump_kw = plant.regeneration_w_per_kg_h * absorber_kg_per_h / 1000
        frame = frame.assign(
            useful_kw=rooms_kw + water_kw,
            network_kw=network_kw,
            booster_kw=booster_kw,
            auxiliary_kw=_GIVEN["auxiliary_kwh"] / count + pump_kw * frame["regenerating_h"],
        )
        return GroundYear(frame)


def _tapping_by_hour() -> Array:
    """Hot water in multi-family houses: the mean of VDI 4655's typical days, by clock hour."""
    days = pd.read_csv(source_path("vdi-4655"), usecols=["Haus", "Zeit", "F_TWW_n_TT"])
    days = days[days["Haus"] == "MFH"]
    return days["F_TWW_n_TT"].groupby(days["Zeit"].str[:2]).sum().to_numpy()
