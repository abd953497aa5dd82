"""The technology catalogue: rows of the parameter tables, as starting points for a scenario."""

from collections.abc import Mapping
from functools import cache

from koppel.data._catalogue import Rows
from koppel.data.parameters import read_rows, read_values


@cache
def operation() -> Mapping[str, float]:
    """The study's constants and defaults."""
    return read_values("stock/operation")


@cache
def plants() -> Rows:
    penalty = operation()["plant_part_load_penalty"]
    rows = read_rows("stock/power_plants")
    for size_mw, row in read_rows("stock/wood_plant_sizes").items():
        rows[f"wood_{size_mw}mw"] = {"name": "Wood plant", "fuel": rows["wood"]["fuel"], **row}
    # Rounded, so that 0.60 − 0.03 ties with a CHP unit's 0.57 and prints as such.
    return {
        name: {**row, "efficiency": round(row["full_load_efficiency"] - penalty, 9)}
        for name, row in rows.items()
    }


@cache
def chp_units() -> Rows:
    """The small units, and each power plant that can give heat, at its full-load figures."""
    rows = read_rows("stock/chp_units")
    for name, plant in read_rows("stock/power_plants").items():
        if "full_load_heat_mw" in plant:
            fuel_mw = plant["unit_mw"] / plant["full_load_efficiency"]
            rows[f"{name}_plant"] = {
                **plant,
                "electric_efficiency": plant["full_load_efficiency"],
                "thermal_efficiency": plant["full_load_heat_mw"] / fuel_mw,
                "min_stop_h": plant["min_run_h"],
            }
    return rows


@cache
def electric_stores() -> Rows:
    """Batteries, and each shiftable load as a lossless store at the middle of its range."""
    rows = read_rows("stock/batteries")
    for row in rows.values():
        row["charge_efficiency"] = row["discharge_efficiency"] = row["round_trip"] ** 0.5
    for name, load in read_rows("stock/load_management").items():
        down_gw = (load["decrease_min_gw"] + load["decrease_max_gw"]) / 2
        # A load with no printed increase catches up as fast as it paused.
        up_gw = (load.get("increase_min_gw", down_gw) + load.get("increase_max_gw", down_gw)) / 2
        capacity_gwh = down_gw * load["duration_h"]
        rows[name] = {
            "capacity_gwh": capacity_gwh,
            "charge_efficiency": 1.0,
            "discharge_efficiency": 1.0,
            "charge_kw_per_kwh": up_gw / capacity_gwh,
            "discharge_kw_per_kwh": down_gw / capacity_gwh,
        } | {limit: load[limit] for limit in ("from_c", "below_c") if limit in load}
    return rows
