"""The years, kinds of building and heatings that all steps of a heat plan speak of."""

from functools import cache

from koppel.data.parameters import read_rows, read_values
from koppel.studies.stock.heating.supply import HeatingSystem

GIVEN = read_values("town/values")
YEARS = (2025, 2030, 2035, 2040, 2045)
FIRST_YEAR, LAST_YEAR = YEARS[0], YEARS[-1]
HOUSE, FLATS, OTHER = "single-family", "multi-family", "non-residential"
RECOVERY = " with heat recovery"
U_PARTS = {"wall": "Wand", "roof": "Dach", "floor": "Boden", "window": "Fenster"}
"""The parts of the envelope for which a table can give a U-value."""
FEWEST = 5
"""Buildings in anything that is shown of a register with bills or coordinates."""
NETWORK = "gas_network"
"""The heat network whose supply the plan sets."""
SOURCE_OF_FUEL = {"pellets": "wood", "wood_chips": "wood"}


@cache
def system_of(heating: str) -> str:
    """The key of the catalogue's system that stands for a heating."""
    return _cell(heating, "system") or heating


@cache
def catalogued(system: str) -> HeatingSystem:
    return HeatingSystem.model_validate({"type": system, "share": 1})


def plant_of(heating: str) -> HeatingSystem:
    return catalogued(system_of(heating))


@cache
def fuel_of(heating: str) -> str | None:
    """The source that a heating's boiler or CHP unit burns, if it has one."""
    fuel = _cell(heating, "source") or plant_of(heating)._fuel()
    return fuel and SOURCE_OF_FUEL.get(fuel, fuel)


@cache
def label_of(heating: str) -> str:
    return _cell(heating, "label") or catalogued(heating).name


def _cell(heating: str, column: str) -> str | None:
    return read_rows("town/heatings").get(heating, {}).get(column)
