"""A simulated year, and its annual balance."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from koppel.studies.stock.operation._scenario import Scenario

_HEAT_SOURCES = [
    "boiler_heat_gw",
    "heat_pump_heat_gw",
    "chp_heat_gw",
    "rod_heat_gw",
    "solar_heat_gw",
]
_HEATING_POWER = [
    "heat_pump_direct_gw",
    "heat_pump_to_store_gw",
    "rod_direct_gw",
    "rod_to_store_gw",
]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Hourly flows in GW, stamped in UTC at the hour's start; contents are those at its end.

    Generators' heat includes what goes into stores. Generation is gross, before the grid loss.
    """

    scenario: Scenario
    hourly: pd.DataFrame
    """Heat and electricity of the whole stock. `objective` is the hour's fuel in GW times the
    objective's factors; `marginal_slope` is what one more kWh at the grid node would add to it
    (infinite while load is unserved)."""
    by_system: pd.DataFrame
    """The flows of each heating system, as `by_system["Gas boiler"]["boiler_heat_gw"]`."""
    plants: pd.DataFrame
    """Output of each plant type, GW."""
    fuels: pd.DataFrame
    """Use of each fuel by boilers, CHP units and plants, GW."""
    systems: pd.DataFrame
    """One row per heating system, building type and site: the number of `buildings` that it
    stands for, the sizes in one of them, and its `chp_starts`."""
    notes: tuple[str, ...] = ()
    """What was done to the scenario's own files, and where its feed-in comes from."""
    temp_air_c: pd.Series | None = None
    """The outdoor air of each hour, as the mean of the sites by their shares."""

    def __repr__(self) -> str:
        return f"<Result of {self.scenario.name}: {len(self.systems):,} systems>"

    def summary(self) -> dict[str, float]:
        """The year's balance: energies in TWh, peaks in GW, fuel's CO2 and cost.

        `wind_pv_heat_share` is the part of all generated heat that comes from wind and PV power
        which the households did not need. `wind_pv_heat_share_mix` instead gives heating each
        hour's average mix. Both count the ambient heat that a heat pump gains with that power, and
        both book all unused surplus against wind and PV, even if a must-run unit caused it.
        """
        hourly = self.hourly
        energies = {
            f"{name.removesuffix('_gw')}_twh": hourly[name].sum() / 1e3
            for name in hourly.columns
            if name.endswith("_gw")
        }
        fuel_twh = {name: self.fuels[name].sum() / 1e3 for name in self.fuels.columns}
        types = self.scenario.fuel_types()

        def weighted(field: str) -> float:
            return sum(twh * getattr(types[name], field) for name, twh in fuel_twh.items())

        heat = hourly[_HEAT_SOURCES].to_numpy().sum() or 1.0
        spare, mix = self._wind_pv_shares_of_heating_power()
        electric_heat = hourly["heat_pump_heat_gw"] + hourly["rod_heat_gw"]
        balance = {
            **energies,
            "fuel_twh": sum(fuel_twh.values()),
            **{f"fuel_{name}_twh": twh for name, twh in fuel_twh.items()},
            "primary_energy_twh": weighted("primary_energy_factor"),
            "co2_mt": weighted("co2_kg_per_kwh"),
            "fuel_cost_meur": weighted("price_eur_per_mwh"),
            "peak_heat_gw": hourly["heat_demand_gw"].max(),
            "peak_plant_gw": hourly["plants_gw"].max(),
            "peak_chp_gw": hourly["chp_power_gw"].max(),
            "peak_unserved_gw": hourly["unserved_gw"].max(),
            "wind_pv_heat_share": spare @ electric_heat / heat,
            "wind_pv_heat_share_mix": mix @ electric_heat / heat,
            "solar_heat_share": hourly["solar_heat_gw"].sum() / heat,
        }
        return {"systems": len(self.systems)} | {name: float(x) for name, x in balance.items()}

    def _wind_pv_shares_of_heating_power(self) -> tuple[pd.Series, pd.Series]:
        """In each hour: with households served first, and with everyone given the same mix."""
        hourly = self.hourly
        heating = hourly[_HEATING_POWER].sum(axis="columns")
        arriving = self.scenario.grid_efficiency * (hourly["pv_gw"] + hourly["wind_gw"])
        # What batteries give back counts as wind and PV, and what they take is deducted.
        used = (
            arriving
            + hourly["battery_discharge_gw"]
            - hourly["battery_charge_gw"]
            - hourly["surplus_gw"]
        )
        spare = (used - hourly["households_gw"]) / heating.replace(0, np.inf)
        mix = used / (hourly["households_gw"] + heating).replace(0, np.inf)
        return spare.clip(0, 1), mix.clip(0, 1)
