"""A future of Germany's homes as a few choices: insulation, heat supply, renewables and stores."""

from collections.abc import Mapping
from functools import cache
from typing import Any, Self

from pydantic import model_validator

from koppel._schema import NonNegative, Parameters, Share, field_error
from koppel.data.parameters import read_values
from koppel.studies.stock.climate.feed_in import FeedIn
from koppel.studies.stock.dwellings.buildings import (
    Building,
    standard_buildings,
    standard_type,
    todays_buildings,
)
from koppel.studies.stock.heating._catalogue import operation
from koppel.studies.stock.heating.technologies import HeatStore, SolarCollector
from koppel.studies.stock.operation._scenario import Scenario
from koppel.studies.stock.operation._simulation import simulate
from koppel.studies.stock.planning import backup, costs

__all__ = ["Mix", "TodaysMix"]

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
    """One future of the IWU report's stock of 2050, whose older houses start unrefurbished.

    The six heating systems' shares of the area add up to 1.
    """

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
        buildings, _ = self._buildings()
        supply = [
            {**system, **self._stores(name), "name": f"{name}, {label}", **fields}
            for name, system in SYSTEMS.items()
            for label, fields in self._groups(name, buildings).items()
            # The network is always listed, so that all mixes share one set of demands.
            if getattr(self, name) or name == "network"
        ]
        plants = {
            "wood": self.wood_plant_gw,
            "combined_cycle": self.combined_cycle_gw,
            "gas_turbine": None,
        }
        fields = {
            "name": "Mix",
            "objective": "co2",
            "buildings": buildings,
            "supply": supply,
            "wind_twh": self.wind_twh,
            "pv_twh": self.pv_twh,
            "feed_in": feed_in or FeedIn(),
            "household_twh": operation()["household_twh"],
            "plants": [{"type": name, "capacity_gw": gw} for name, gw in plants.items()],
            "batteries": [self._battery()],
        }
        return Scenario.model_validate(fields)

    def evaluate(
        self, feed_in: FeedIn | None = None, backup_for: str | None = None
    ) -> dict[str, float]:
        """A full year: `co2_mt`, some more of its balance, and the amount of every cost item.

        Plants and grid are sized for that year, and for the worst of `backup.hard_years` in the
        edition that `backup_for` names.
        """
        result = simulate(self.scenario(feed_in))
        items, hourly = costs.amounts(result, self._buildings()[1]), result.hourly
        plants_gw = hourly["plants_gw"].max()
        if backup_for:
            hours = _hard_hours(type(self), backup_for)
            worst_gw, grid_gw = hours.peaks_gw(result.scenario)
            plants_gw = max(plants_gw, worst_gw)
            turbines_gw = plants_gw - self.combined_cycle_gw - self.wood_plant_gw
            for item, gw in (("gas_turbine_kw", turbines_gw), ("power_grid_kw", grid_gw)):
                items[item] = max(items[item], 1e6 * gw)
        return {
            "co2_mt": hourly["objective"].sum() / 1e3,
            "wood_twh": (items["pellets_mwh"] + items["wood_chips_mwh"]) / 1e6,
            "heat_twh": hourly["heat_demand_gw"].sum() / 1e3,
            "surplus_twh": hourly["surplus_gw"].sum() / 1e3,
            "rods_to_stores_twh": hourly["rod_to_store_gw"].sum() / 1e3,
            "peak_plant_gw": plants_gw,
            **{str(item): amount for item, amount in items.items()},
        }

    def _buildings(self) -> tuple[tuple[Building, ...], tuple[Building, ...]]:
        """All types, and those whose envelope is paid for."""
        done, aired = self.refurbished, self.heat_recovery
        insulated = _share_as(3, done * (1 - aired)) + _share_as(4, done * aired)
        return _share_as(1, 1 - done) + insulated + _share_as(11, 1), insulated

    def _groups(self, system: str, buildings: tuple[Building, ...]) -> dict[str, dict[str, Any]]:
        """Where a heating system serves, with what share and flow."""
        names = [building.name for building in buildings]
        return {
            label: {"share": getattr(self, system), "buildings": some}
            | {"design_flow_c": _GIVEN[f"{label}_flow_c"]}
            for label, some in (("old", names[:2]), ("insulated", names[2:]))
        }

    def _battery(self) -> dict[str, Any]:
        return {"type": "li_ion_grid", "capacity_gwh": self.battery_gwh}

    def _buffer(self) -> Mapping[str, Any]:
        return HeatStore.catalogue()["buffer"]

    def _stores(self, system: str) -> dict[str, Any]:
        if not self.water_store:
            return {}
        store, collector = self._buffer(), SolarCollector.catalogue()["flat_plate"]
        tank: dict[str, Any] = {"type": "buffer"}
        field: dict[str, Any] = {"type": "flat_plate"}
        surface = self.water_store ** (2 / 3)  # with which the loss grows
        for kind in ("single_family", "multi_family"):
            tank[f"{kind}_kwh"] = self.water_store * store[f"{kind}_kwh"]
            tank[f"{kind}_loss_kw"] = surface * store[f"{kind}_loss_kw"]
            field[f"{kind}_m2_per_m2"] = self.collector * collector[f"{kind}_m2_per_m2"]
        rod = {} if system.endswith("heat_pump") else {"rod": "store_only"}
        return {"store": tank, "collector": field if self.collector else None} | rod


class TodaysMix(Mix):
    """The same choices for today's houses, with today's losses of stores.

    `refurbished` is a share of the area still unrefurbished. Networks serve blocks of flats only.
    """

    @model_validator(mode="after")
    def _has_enough_flats(self) -> Self:
        if self.network > _share_of_flats():
            message = f"serves blocks of flats only, which are {_share_of_flats():.3f} of the area"
            raise field_error(message, "network")
        return self

    def _buildings(self) -> tuple[tuple[Building, ...], tuple[Building, ...]]:
        today = {building.name: building for building in todays_buildings()}
        paid: tuple[Building, ...] = ()
        for kind in ("single-family", "multi-family"):
            old, goal = today[f"unrefurbished {kind}"], today[f"refurbished {kind}"]
            done_m2 = self.refurbished * old.stock_area_m2
            plain = goal._with_area(done_m2 * (1 - self.heat_recovery))
            aired = standard_type(f"{goal.name} with heat recovery").model_copy(
                update=goal.model_dump(include={"living_area_m2", "design_flow_c"})
            )
            today[old.name] = old._with_area(old.stock_area_m2 - done_m2)
            today[goal.name] = goal._with_area(goal.stock_area_m2 + plain.stock_area_m2)
            today[aired.name] = aired._with_area(done_m2 * self.heat_recovery)
            paid += (plain, today[aired.name])
        return tuple(today.values()), paid

    def _groups(self, system: str, buildings: tuple[Building, ...]) -> dict[str, dict[str, Any]]:
        linked, share = self.network / _share_of_flats(), getattr(self, system) / (1 - self.network)
        if system == "network":
            return {"flats": {"share": linked, "buildings": ["multi_family"]}}
        if not linked:
            return {"all": {"share": share}}
        return {
            "houses": {"share": min(share, 1), "buildings": ["single_family"]},
            "flats": {"share": share * (1 - linked), "buildings": ["multi_family"]},
        }

    def _battery(self) -> dict[str, Any]:
        return super()._battery() | {"standing_loss_per_h": _GIVEN["todays_battery_loss_per_h"]}

    def _buffer(self) -> Mapping[str, Any]:
        report = super()._buffer()
        scale = _GIVEN["todays_buffer_loss_kw"] / report["single_family_loss_kw"]
        return {**report, **{key: scale * report[key] for key in report if key.endswith("loss_kw")}}


@cache
def _share_of_flats() -> float:
    areas_m2 = [(one.stock_area_m2, one.kind) for one in todays_buildings()]
    flats_m2 = sum(m2 for m2, kind in areas_m2 if kind == "multi_family")
    return flats_m2 / sum(m2 for m2, _ in areas_m2)


@cache
def _hard_hours(kind: type[Mix], data: str) -> backup.HardHours:
    return backup.HardHours.of(kind(gas_boiler=0.5, air_heat_pump=0.5).scenario(), data)


def _share_as(number: int, share: float) -> tuple[Building, ...]:
    """A single-family type and the multi-family one four on, with a share of their shape's area."""
    types, pair = standard_buildings(), []
    for position in (number - 1, number + 3):
        first = position - position % 4  # Each four types share a shape.
        shape_m2 = sum(one.stock_area_m2 for one in types[first : first + 4])
        pair.append(types[position]._with_area(share * shape_m2))
    return tuple(pair)
