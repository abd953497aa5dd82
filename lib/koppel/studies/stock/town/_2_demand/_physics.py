"""A square metre of each archetype under each heating system, hour by hour.

On a grid of unlimited power the buildings do not affect each other, so a town is a weighted sum
of these, however many rows it has.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from koppel.data.heat_load import _trade_heat
from koppel.studies.stock.climate.sites import Site, site_weather
from koppel.studies.stock.dwellings.households import STANDARD_USAGE
from koppel.studies.stock.operation._scenario import Scenario
from koppel.studies.stock.operation._series import KW_PER_GW, Inputs, hourly_inputs
from koppel.studies.stock.operation._simulation import simulate_inputs
from koppel.studies.stock.town._2_demand._archetypes import TRADE, archetypes
from koppel.studies.stock.town._blocks import flow_c, is_insulated, unlimited_grid
from koppel.studies.stock.town._terms import GIVEN, catalogued

_AREA_M2 = KW_PER_GW  # of each archetype, so that the engine's GW read as kW/m²
_OTHER_LOAD_KW = 1e8  # takes all that CHP units can give
_TRADE_KWH_PER_M2, _DRAWS = 100.0, 16
_FLOWS = {
    "heat": ["heat_demand_gw"],
    "heat_pump_power": ["heat_pump_direct_gw", "heat_pump_to_store_gw"],
    "rod_power": ["rod_heat_gw"],
    "chp_power": ["chp_power_gw"],
}
_TOTALS = ["boiler_heat", "chp_heat", "heat_pump_heat", "solar_heat", "dumped_heat"]
_TOTALS += ["boiler_fuel", "chp_fuel"]
SIZES = ["peak_kw", "heat_pump_kw", "chp_kw", "collector_m2"]
_PAIR = ["system", "archetype"]


class Year(NamedTuple):
    flows: dict[str, pd.DataFrame]
    """Hours × (system, archetype), in kW/m². Heat includes a network's loss."""
    annual: pd.DataFrame
    """By (system, archetype): energies in kWh/m², sizes per m², and a building's `store_kwh`."""
    shapes: pd.DataFrame
    """`pv`, `wind` and `households`, in kW per kWh of a mean year."""
    notes: tuple[str, ...]


class Physics:
    """Heat pumps keep the size that the `site`'s own weather gives them, in any other."""

    def __init__(
        self,
        site: Site,
        systems: Iterable[str],
        *,
        recovery: bool,
        grid_kg_per_kwh: float,
        seed: int,
    ) -> None:
        self.site, self.systems = site, sorted({"gas_boiler", *systems})
        self._buildings = archetypes(recovery)
        self._draws = _DRAWS if seed else 1
        self._scenario = Scenario.model_validate(
            {
                "name": "Town",
                "buildings": [b.replace(stock_area_m2=_AREA_M2) for b in self._buildings.values()],
                "supply": [
                    {"type": name, "name": name, "share": 1 / len(self.systems)}
                    for name in self.systems
                ],
                "sites": self._sites(site),
                "usage": STANDARD_USAGE if seed else STANDARD_USAGE.average(),
                "seed": seed,
                **unlimited_grid(grid_kg_per_kwh),
                **dict.fromkeys(("pv_twh", "wind_twh", "household_twh"), 1),
            }
        )
        self._trade_scale = _TRADE_KWH_PER_M2 / _trade_heat(_air_c(site)).sum()
        self._usual = self._inputs(self._sites(site))
        series = self._usual.series
        self._sizing_kw = (series.space_heat_kw + series.hot_water_kw).max(axis=0)

    def year(self, site: Site | None = None, systems: Iterable[str] | None = None) -> Year:
        """In the weather of another `site`, or for only some `systems`, if they are given."""
        inputs = self._inputs(self._sites(site)) if site else self._usual
        inputs = replace(inputs, sizing_kw=self._sizing_kw)
        hours, annual = {}, {}
        for name in systems or self.systems:
            hours[name], annual[name] = self._run(name, inputs)
        flows = {
            flow: pd.concat({s: hours[s][flow] for s in hours}, axis=1, names=_PAIR, sort=False)
            for flow in _FLOWS
        }
        shapes = inputs.power.rename(columns=lambda name: name.removesuffix("_gw")) / 1000
        return Year(flows, pd.concat(annual, names=_PAIR), shapes, inputs.notes)

    def _sites(self, site: Site) -> tuple[Site, ...]:
        """One for each set of occupants."""
        return tuple(
            site.replace(name=f"Town {n}", share=1 / self._draws) for n in range(self._draws)
        )

    def _inputs(self, sites: tuple[Site, ...]) -> Inputs:
        """With the BDEW profile in the place of the non-residential archetypes' demand."""
        inputs = hourly_inputs(self._scenario, sites)
        space, water = inputs.series.space_heat_kw.copy(), inputs.series.hot_water_kw.copy()
        heat = self._trade_scale * _trade_heat(_air_c(sites[0]))[:, np.newaxis]
        share = GIVEN["non_residential_water_share"]
        hot = np.minimum(heat, share * _TRADE_KWH_PER_M2 / len(heat))
        for heated, first in inputs.first_demand.items():
            loss = self._scenario.network_loss_w_per_m2 / 1000 if heated == "network" else 0.0
            for name in TRADE:
                start = first + list(self._buildings).index(name) * len(sites)
                columns, m2 = slice(start, start + len(sites)), self._buildings[name].living_area_m2
                space[:, columns], water[:, columns] = m2 * (heat - hot), m2 * (hot + loss)
        series = inputs.series._replace(
            space_heat_kw=space,
            hot_water_kw=water,
            first_balance_kw=np.full(len(heat), -_OTHER_LOAD_KW),
        )
        return replace(inputs, series=series)

    def _run(self, system: str, inputs: Inputs) -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
        supply = [
            {"type": system, "name": name, "share": 1, "buildings": [name]}
            | {"design_flow_c": flow_c(is_insulated(building))}
            for name, building in self._buildings.items()
        ]
        result = simulate_inputs(self._scenario.replace(supply=supply), inputs)

        def hourly(columns: list[str]) -> pd.DataFrame:
            first, *others = (result.by_system.xs(c, axis="columns", level="flow") for c in columns)
            return pd.DataFrame(sum(others, first))

        flows = {name: hourly(columns) for name, columns in _FLOWS.items()}
        totals = {name: hourly([f"{name}_gw"]) for name in _TOTALS}
        annual = pd.DataFrame({name: frame.sum() for name, frame in (flows | totals).items()})
        loss_w_per_m2 = self._scenario.network_loss_w_per_m2 * catalogued(system).network
        annual["delivered"] = annual["heat"] - loss_w_per_m2 / 1000 * len(result.hourly)
        each = result.systems.set_index("building")
        sizes = each[SIZES].div(each["living_area_m2"], axis="index")
        sizes["store_kwh"] = each["store_kwh"].to_numpy()
        return flows, annual.join(sizes.groupby(level=0).mean())


@lru_cache(maxsize=2)
def simulated(
    site: Site, systems: frozenset[str], _weather: object, **options: Any
) -> tuple[Physics, Year]:
    """Towns and plans in one weather share these. The `_weather` tells if a file has changed."""
    physics = Physics(site, systems, **options)
    return physics, physics.year()


def _air_c(site: Site) -> pd.Series:
    return site_weather(site).frame["temp_air"]
