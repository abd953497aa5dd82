"""A future of Germany's homes as a few choices: insulation, heat supply, renewables and stores."""

from collections.abc import Mapping
from functools import cache
from typing import Any, Self

from pydantic import model_validator

from koppel._schema import NonNegative, Parameters, Share, field_error
from koppel.data.parameters import read_values
from koppel.studies.stock import costs
from koppel.studies.stock._catalogue import operation
from koppel.studies.stock._scenario import Scenario
from koppel.studies.stock._simulation import simulate
from koppel.studies.stock.buildings import Building, standard_buildings
from koppel.studies.stock.feed_in import FeedIn
from koppel.studies.stock.technologies import HeatStore, SolarCollector

__all__ = ["Mix"]

_GIVEN = read_values("stock/pathways")
SYSTEMS: Mapping[str, Mapping[str, Any]] = {
    "gas_boiler": {"type": "gas_boiler"},
    "air_heat_pump": {"type": "modern_air_heat_pump"},
    "ground_heat_pump": {"type": "modern_ground_heat_pump"},
    "hybrid": {"type": "modern_hybrid"},
    "pellet_boiler": {"type": "pellet_boiler"},
    "network": {"type": "heat_pump_network", "chp": "gas_engine_10mw"},
}
"""The heating systems of a mix, by the name of their share."""


class Mix(Parameters):
    """One future of Germany's homes. The six heating systems' shares of the area add up to 1."""

    refurbished: Share = 0.0
    """Of today's living area."""
    heat_recovery: Share = 0.0
    """Of the refurbished area."""
    gas_boiler: Share = 0.0
    air_heat_pump: Share = 0.0
    ground_heat_pump: Share = 0.0
    hybrid: Share = 0.0
    pellet_boiler: Share = 0.0
    network: Share = 0.0
    water_store: NonNegative = 0.0
    """In every building, as a multiple of the report's buffer. It comes with a rod."""
    collector: NonNegative = 0.0
    """On every building with a store, as a multiple of the report's field."""
    wind_twh: NonNegative = 0.0
    pv_twh: NonNegative = 0.0
    battery_gwh: NonNegative = 0.0
    combined_cycle_gw: NonNegative = 0.0
    wood_plant_gw: NonNegative = 0.0
    """Gas turbines give what these two kinds of plant cannot."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if abs((total := sum(getattr(self, name) for name in SYSTEMS)) - 1) > 1e-9:
            raise field_error(f"the shares of {', '.join(SYSTEMS)} add up to {total:g}, not 1")
        if self.collector and not self.water_store:
            raise field_error("needs a water_store", "collector")
        return self

    def scenario(self, feed_in: FeedIn | None = None) -> Scenario:
        """Each hour is run for the least CO2."""
        old, insulated, new = self._buildings()
        groups = {
            "old": (old, {"design_flow_c": _GIVEN["old_flow_c"]}),
            "insulated": (insulated + new, {"design_flow_c": _GIVEN["insulated_flow_c"]}),
        }
        supply = [
            {**system, **flow, **self._stores(name), "name": f"{name}, {label}"}
            | {"share": getattr(self, name), "buildings": [building.name for building in group]}
            for name, system in SYSTEMS.items()
            for label, (group, flow) in groups.items()
            # The network is always listed, so that all mixes share one set of demands.
            if getattr(self, name) or name == "network"
        ]
        plants = {
            "wood": self.wood_plant_gw,
            "combined_cycle": self.combined_cycle_gw,
            "gas_turbine": None,
        }
        fields = {
            "buildings": old + insulated + new,
            "supply": supply,
            "feed_in": feed_in or FeedIn(),
            "household_twh": operation()["household_twh"],
            "plants": [{"type": name, "capacity_gw": gw} for name, gw in plants.items()],
            "batteries": [{"type": "li_ion_grid", "capacity_gwh": self.battery_gwh}],
        }
        return Scenario.model_validate(
            fields
            | {"name": "Mix", "objective": "co2", "wind_twh": self.wind_twh, "pv_twh": self.pv_twh}
        )

    def evaluate(self, feed_in: FeedIn | None = None) -> dict[str, float]:
        """A full year: `co2_mt`, some more of its balance, and the amount of every cost item."""
        result = simulate(self.scenario(feed_in))
        items, hourly = costs.amounts(result, self._buildings()[1]), result.hourly
        return {
            "co2_mt": hourly["objective"].sum() / 1e3,
            "wood_twh": (items["pellets_mwh"] + items["wood_chips_mwh"]) / 1e6,
            "heat_twh": hourly["heat_demand_gw"].sum() / 1e3,
            "surplus_twh": hourly["surplus_gw"].sum() / 1e3,
            "peak_plant_gw": hourly["plants_gw"].max(),
            **{str(item): amount for item, amount in items.items()},
        }

    def _buildings(self) -> tuple[tuple[Building, ...], ...]:
        """The report's types: as they are today, refurbished, and the middle one of its new."""
        types, areas_m2 = _types()
        done, aired = self.refurbished, self.heat_recovery

        def part(shares: dict[int, float]) -> tuple[Building, ...]:
            return tuple(
                types[number + 4 * k - 1].model_copy(
                    update={"stock_area_m2": share * areas_m2[(number - 1) // 4 + k]}
                )
                for number, share in shares.items()
                for k in (0, 1)  # single-family, and multi-family four types on
            )

        return part({1: 1 - done}), part({3: done * (1 - aired), 4: done * aired}), part({11: 1})

    def _stores(self, system: str) -> dict[str, Any]:
        if not self.water_store:
            return {}
        store, collector = HeatStore.catalogue()["buffer"], SolarCollector.catalogue()["flat_plate"]
        fields: dict[str, Any] = {"store": {"type": "buffer"}, "collector": {"type": "flat_plate"}}
        for kind in ("single_family", "multi_family"):
            fields["store"][f"{kind}_kwh"] = self.water_store * store[f"{kind}_kwh"]
            # The loss grows with the surface.
            fields["store"][f"{kind}_loss_kw"] = (
                self.water_store ** (2 / 3) * store[f"{kind}_loss_kw"]
            )
            fields["collector"][f"{kind}_m2_per_m2"] = (
                self.collector * collector[f"{kind}_m2_per_m2"]
            )
        rod = {} if system.endswith("heat_pump") else {"rod": "store_only"}
        return fields | rod | ({} if self.collector else {"collector": None})


@cache
def _types() -> tuple[tuple[Building, ...], list[float]]:
    """The 16 types, and the living area of each four that share a shape."""
    types = standard_buildings()
    return types, [sum(one.stock_area_m2 for one in types[n : n + 4]) for n in range(0, 16, 4)]
