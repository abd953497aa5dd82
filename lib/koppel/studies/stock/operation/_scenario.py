"""A scenario: the stock, its heat supply and the power system. Read from YAML or TOML."""

from typing import Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from koppel._errors import InputError, check_known, unknown
from koppel._paths import RAW
from koppel._schema import Count, Efficiency, NonNegative, Share, check_unique, field_error
from koppel.data._documents import Document
from koppel.data.parameters import read_rows
from koppel.studies.stock.climate.feed_in import FeedIn
from koppel.studies.stock.climate.sites import Site, real_sites, study_sites
from koppel.studies.stock.dwellings.buildings import Building, standard_buildings, todays_buildings
from koppel.studies.stock.dwellings.demand import Delivery
from koppel.studies.stock.dwellings.households import STANDARD_USAGE, Usage
from koppel.studies.stock.heating._catalogue import operation
from koppel.studies.stock.heating.supply import HeatingSystem
from koppel.studies.stock.heating.technologies import ElectricStore, Fuel, HeatPumpUnit, PowerPlant

_VariantName = Literal[
    "WV1", "WV2", "WV3", "WV4", "WV4B", "WV5", "WV6", "WV7", "WV8", "WV8B", "WV9", "WV10", "WV11"
]
VARIANTS: tuple[str, ...] = get_args(_VariantName)
"""The heat supply variants of the IWU report, in its order."""

_OTHER_SOURCES = ("PV and wind", "CHP", "Battery", "Unserved")  # stand beside plants in results
_SHARE_TOLERANCE = 1e-3  # lets thirds be typed as 0.333; such shares are then scaled to 1
_SITE_SETS = {
    "three": lambda: study_sites("three"),
    "all": lambda: study_sites("all"),
    "all_as_printed": lambda: study_sites("all", "printed"),
}
_OBJECTIVE_FIELDS = {
    "primary_energy": "primary_energy_factor",
    "co2": "co2_kg_per_kwh",
    "cost": "price_eur_per_mwh",
}


def _share_of_nation(fields: dict[str, Any]) -> float:
    """By living area. It scales the defaults, so that a town does not get Germany's wind farms."""
    if not fields.get("buildings"):
        return 1.0
    own_m2, national_m2 = (
        sum(building.stock_area_m2 for building in buildings)
        for buildings in (fields["buildings"], standard_buildings())
    )
    return float(own_m2 / national_m2)


def _scaled_default(name: str) -> Any:
    return Field(default_factory=lambda fields: operation()[name] * _share_of_nation(fields))


def _standard_plants(fields: dict[str, Any]) -> tuple[PowerPlant, ...]:
    share = _share_of_nation(fields)
    return tuple(
        PowerPlant.model_validate({"type": name} | {key: share * gw for key, gw in row.items()})
        for name, row in read_rows("stock/plants").items()
    )


class Scenario(Document):
    """All inputs of one simulated year. Only `supply` is required, or a `base` that has one.

    Left out, `pv_twh`, `wind_twh`, `household_twh` and the plants' capacities are the national
    ones in proportion to the living area of `buildings`.
    """

    title: str = ""
    """One line on what it is."""
    base: str | None = None
    """A published variant that fills the fields left out."""
    supply: tuple[HeatingSystem, ...]
    """Heating systems, whose shares add up to 1 for each building type."""
    buildings: tuple[Building, ...] | None = None
    """Building types, or `today`. Left out, the 16 types of Germany's stock around 2050."""
    refurbishment_progress: Share | None = None
    """How far that stock's partly refurbished types have come. Left out, half way."""
    sites: tuple[Site, ...] = Field(default_factory=_SITE_SETS["three"])
    """Where the buildings stand: `three`, `all`, `all_as_printed`, or a list of sites."""
    weather_year: Count | None = None
    """A real year from 1994 to 2023 in place of the reference years; measured data. Temperature,
    sun, wind and PV are then of the same hours. Sizes stay those of the reference year."""
    ideal_thermostat: bool = False
    """The report's model: no tank, and rooms that follow each set-back and reheat at once."""
    delivery: Delivery = Delivery()
    """Otherwise, how emitters and hot-water tanks spread the demand over the day."""
    usage: Usage = STANDARD_USAGE
    """The distributions from which the occupants' habits are drawn."""
    seed: Count = 0
    """Of those draws."""
    pv_twh: NonNegative = _scaled_default("pv_twh")
    """Annual PV generation for this stock."""
    wind_twh: NonNegative = _scaled_default("wind_twh")
    """Annual wind generation for this stock."""
    feed_in: FeedIn = FeedIn()
    """Where their hourly shapes come from."""
    household_twh: NonNegative = _scaled_default("household_twh")
    """Annual household electricity without heating and hot water."""
    plants: tuple[PowerPlant, ...] = Field(default_factory=_standard_plants)
    """Fuel plants. Load that they cannot meet is reported as unserved."""
    batteries: tuple[ElectricStore, ...] = ()
    """Electric stores, used in this order."""
    fuels: tuple[Fuel, ...] = ()
    """Changes and additions to the catalogue's fuels."""
    objective: Literal["primary_energy", "co2", "cost"] = "primary_energy"
    """What each hour's operation minimises. Cost is that of fuel."""
    grid_efficiency: Efficiency = operation()["grid_efficiency"]
    """Share of all feed-in that arrives."""
    network_loss_w_per_m2: NonNegative = operation()["network_loss_w_per_m2"]
    """Constant loss of a heat network, per living area."""

    def building_types(self) -> tuple[Building, ...]:
        """The `buildings`, or the standard stock."""
        if self.buildings is not None:
            return self.buildings
        progress = self.refurbishment_progress
        return standard_buildings() if progress is None else standard_buildings(progress)

    def simulated_sites(self) -> tuple[Site, ...]:
        """The `sites`, with the weather of the `weather_year` if there is one."""
        return (
            self.sites if self.weather_year is None else real_sites(self.weather_year, self.sites)
        )

    def fuel_types(self) -> dict[str, Fuel]:
        """The catalogue's fuels with this scenario's changes, by name."""
        standard = [Fuel.model_validate(name) for name in Fuel.catalogue()]
        return {fuel.name: fuel for fuel in (*standard, *self.fuels)}

    def _objective_factors(self) -> dict[str, float]:
        field = _OBJECTIVE_FIELDS[self.objective]
        return {name: getattr(fuel, field) for name, fuel in self.fuel_types().items()}

    _origins = ("base",)

    @model_validator(mode="before")
    @classmethod
    def _start_from_base(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("base") is None:
            return given
        try:
            base = variant(given["base"])
        except InputError as error:
            raise field_error(str(error), "base") from None
        stated = {name: getattr(base, name) for name in base.model_fields_set - {"name", "title"}}
        return stated | given

    @field_validator("sites", mode="before")
    @classmethod
    def _site_set(cls, given: Any) -> Any:
        if not isinstance(given, str):
            return given
        if given not in _SITE_SETS:
            raise InputError(unknown("set of sites", given, _SITE_SETS) + ", or a list")
        return _SITE_SETS[given]()

    @field_validator("buildings", mode="before")
    @classmethod
    def _building_set(cls, given: Any) -> Any:
        if not isinstance(given, str):
            return given
        if given.strip().lower() != "today":
            raise InputError(f"needs `today` or a list of building types, not {given!r}")
        return todays_buildings()

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        for field in ("supply", "buildings", "sites", "plants", "fuels"):
            check_unique(field, (item.name for item in getattr(self, field) or ()))
        if self.buildings is not None and self.refurbishment_progress is not None:
            raise field_error("applies to the standard stock only", "refurbishment_progress")
        _check_sum(sum(site.share for site in self.sites), "sites")
        for position, plant in enumerate(self.plants):
            if plant.name in _OTHER_SOURCES:
                raise field_error("already labels another source", "plants", position, "name")
        if self.ideal_thermostat and self.delivery != Delivery():
            raise field_error("has no effect with ideal_thermostat; leave one out", "delivery")
        self.simulated_sites()
        self._check_supply()
        self._check_fuels()
        return self

    def _check_supply(self) -> None:
        if not self.supply:
            raise field_error("needs at least one heating system", "supply")
        buildings = self.building_types()
        if not any(building.stock_area_m2 for building in buildings):
            raise field_error("have no stock_area_m2 at all", "buildings")
        valid = ["single_family", "multi_family", *(building.name for building in buildings)]
        for position, system in enumerate(self.supply):
            for name in system.buildings or ():
                if name not in valid:
                    message = unknown("building type", name, valid)
                    raise field_error(message, "supply", position, "buildings")
        differ = any(system.buildings is not None for system in self.supply)
        for building in buildings:
            total = sum(system._share_of(building) for system in self.supply)
            _check_sum(total, "supply", f" for {building.name!r}" if differ else "")

    def _check_fuels(self) -> None:
        burners: dict[tuple[str | int, ...], Any] = {
            ("plants", position): plant for position, plant in enumerate(self.plants)
        }
        for position, system in enumerate(self.supply):
            burners["supply", position, "boiler"] = system.boiler
            burners["supply", position, "chp"] = system.chp
        fuels = self.fuel_types()
        for path, burner in burners.items():
            if burner and burner.fuel not in fuels:
                raise field_error(unknown("fuel", burner.fuel, fuels), *path, "fuel")


def variant(name: str) -> Scenario:
    """One of the published `VARIANTS`."""
    check_known("variant", name, VARIANTS)
    return Scenario.read(RAW / "stock" / "variants" / f"{name}.yaml")


def in_todays_houses(scenario: Scenario) -> Scenario:
    """The same supply in today's buildings, with today's heat pumps in place of the report's."""
    if scenario.buildings is not None and scenario.buildings != todays_buildings():
        raise InputError(f"houses: {scenario.name} has its own buildings, so leave this out")

    def renewed(system: HeatingSystem) -> HeatingSystem:
        pump = system.heat_pump
        if pump is None or pump.type != pump.source:
            return system
        report = HeatPumpUnit.model_validate(pump.type)
        own = {name: value for name, value in pump if value != getattr(report, name)}
        return system.replace(heat_pump=own | {"type": f"{pump.source}_modern"})

    supply = [renewed(system) for system in scenario.supply]
    return scenario.replace(buildings="today", refurbishment_progress=None, supply=supply)


def _check_sum(total: float, field: str, whose: str = "") -> None:
    if abs(total - 1) > _SHARE_TOLERANCE * (1 + 1e-9):
        raise field_error(f"the shares{whose} add up to {total:g}, not 1", field)
