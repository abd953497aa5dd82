"""What counts as renewable or waste heat in a network, after the heat planning act (WPG)."""

from koppel._errors import InputError
from koppel.studies.district.units import DEFAULTS, AnyUnit

TARGETS = {year: DEFAULTS[f"renewable_share_{year}"] for year in (2030, 2040)}
"""The least share of an existing network's heat, by the year from which it holds (§ 29)."""
GRID_SHARE = DEFAULTS["grid_renewable_share"]


def counted_share(unit: AnyUnit, heat_mwh: float, bought_mwh: float, grid_share: float) -> float:
    """The share of a unit's heat that counts, given its year's heat and electricity."""
    if not 0 <= grid_share <= 1:
        raise InputError(f"grid_share: must lie from 0 to 1, not {grid_share:g}")
    if unit.carrier == "gas":
        return 0.0
    if unit.kind == "electrode_boiler":
        return grid_share
    if unit.kind == "heat_pump" and heat_mwh < DEFAULTS["renewable_least_spf"] * bought_mwh:
        return 1 - (1 - grid_share) * bought_mwh / heat_mwh  # its source still counts in full
    return 1.0
