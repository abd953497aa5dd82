"""Investment, land and critical materials, with everything built new and no interest."""

from typing import Any

import numpy as np
import pandas as pd

from koppel.studies.national import parts
from koppel.studies.national._result import Result
from koppel.studies.national.energy import energy_table
from koppel.studies.national.labels import label
from koppel.studies.national.scenario import BOILERS, GENERATORS, HEATERS, SOURCES, STORES, Scenario

__all__ = ["with_total"]

_ENDS = ["min", "max"]


def ratings(result: Result) -> pd.Series:
    """What cost and land are counted on, by component and "power" (GW) or "capacity" (GWh)."""
    return pd.Series(_ratings(result)).rename_axis(["component", "item"])


def _ratings(result: Result) -> dict[tuple[str, str], float]:
    scenario, series = result.scenario, result.series
    installed = scenario.settings.rating == "installed"
    rated: dict[tuple[str, str], float] = {}
    for key, part in _components(scenario).items():
        if isinstance(part, parts.Renewable):
            gw = result.capacity_gw[key]
        elif isinstance(part, parts.Plant):
            gw = part.capacity_gw * (1 if installed else part.availability)
        elif installed and isinstance(part, parts.Converter):
            gw = part.capacity_gw
        elif installed and isinstance(part, parts.ElectricStore):
            gw = part.power_gw
        elif isinstance(part, parts.Store):
            gw = series[key][["charge_gw", "discharge_gw"]].max(axis=None) / part.availability
        else:
            # The report's methanation costs follow only from the part that serves the load.
            output = result.total("methanation_for_load" if key == "methanation" else key)
            gw = output.max() / part.availability
        rated[key, "power"] = gw
        if isinstance(part, parts.Store):
            highest_gwh = series[key, "level_gwh"].max()
            rated[key, "capacity"] = part.capacity_gwh if installed else highest_gwh
    return rated


def investment(result: Result) -> pd.DataFrame:
    """Billion euros a year, `min` and `max`, by component and item, and their `total`."""
    components, rows = _components(result.scenario), {}
    for (key, item), rating in _ratings(result).items():
        part = components[key]
        specific = part.costs.eur_per_kw if item == "power" else part.costs.eur_per_kwh
        billions = np.array(specific) * rating / 1e3
        rows[key, item] = billions / part.costs.depreciation_a[::-1]
        if key in SOURCES:
            rows[key, "wear"] = billions * part.wear_cost_per_a
    return with_total(pd.DataFrame(rows, _ENDS).T)


def land(result: Result) -> pd.DataFrame:
    """km² likewise, at sea too, and as per cent of the country and of the region."""
    components, country, rows = _components(result.scenario), result.scenario.country, {}
    for (key, item), rating in _ratings(result).items():
        costs = components[key].costs
        specific = costs.m2_per_mw if item == "power" else costs.m2_per_mwh
        rows[key, item] = np.array(specific) * rating
    km2 = with_total(pd.DataFrame(rows, _ENDS).T / 1e3)
    wholes = {"country": country.area_km2, "region": country.region_km2}
    shares = ((100 * km2 / whole).add_suffix(f"_pct_{key}") for key, whole in wholes.items())
    return pd.concat([km2, *shares], axis="columns")


def with_total(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the sum of rows by component and item. A store counts with the larger of its two."""
    rows = rows.rename_axis(["component", "item"])
    is_wear = rows.index.get_level_values("item") == "wear"
    total = rows[~is_wear].groupby("component").max().sum() + rows[is_wear].sum()
    last = pd.MultiIndex.from_tuples([("total", "")], names=rows.index.names)
    return pd.concat([rows, pd.DataFrame([total], last)])


def burden(result: Result) -> pd.DataFrame:
    """The investment per head and household (€ a month), per useful kWh (ct) and of income (%)."""
    eur, country = 1e9 * investment(result), result.scenario.country
    monthly, useful_kwh = eur / 12, 1e9 * result.annual_twh["load"].sum()
    tables = {
        "eur_per_head_month": monthly / country.inhabitants,
        "eur_per_household_month": monthly / country.households,
        "ct_per_kwh": 100 * eur / (useful_kwh or np.nan),
        "pct_of_income": 100 * monthly / country.inhabitants / country.monthly_income_eur,
    }
    return pd.concat([table.add_suffix(f"_{key}") for key, table in tables.items()], axis=1)


def materials(scenario: Scenario) -> pd.DataFrame:
    """Tonnes in all batteries and per cent of the world's resource, by material and user.

    Each user's share is of the resource that its own entry gives.
    """
    users: list[tuple[str, Any, float]] = [
        (key, fleet, fleet.count * fleet.electric_share * fleet.battery_kwh)
        for key, fleet in {"cars": scenario.cars, "trucks": scenario.trucks}.items()
    ]
    users += [(store.name, store, 1e6 * store.capacity_gwh) for store in scenario.electric_stores]
    rows = [
        (one.name, key, tonnes := kwh * one.g_per_kwh / 1e6, 100 * tonnes / one.world_resource_t)
        for key, user, kwh in users
        for one in user.materials
    ]
    each = pd.DataFrame(rows, columns=["material", "user", "t", "pct_of_world"])
    return (
        pd.concat([each, each.assign(user="total")]).groupby(["material", "user"], sort=False).sum()
    )


def tables(result: Result) -> dict[str, pd.DataFrame]:
    """All accounts by title, with their rows in words."""
    scenario, title = result.scenario, result.scenario.title_of
    today_gw = [getattr(scenario, key).today_gw or np.nan for key in SOURCES]
    capacities = pd.DataFrame(
        {"GW": result.capacity_gw, "Times today": result.capacity_gw / today_gw}
    )
    return {
        "Capacities": capacities.rename(index=label).rename_axis("Source"),
        "Passes": result.passes,
        "Energy, TWh": energy_table(result).rename(index=label).rename_axis("Use or source"),
        "Investment, bn EUR a year": investment(result).rename(index=title, level=0),
        "Land, km2": land(result).rename(index=title, level=0),
        "Per head, household and kWh": burden(result).rename(index=title, level=0),
        "Critical materials": materials(scenario).rename(index=title, level=1),
    }


def _components(scenario: Scenario) -> dict[str, Any]:
    units = ("electrolysis", "methanation", *GENERATORS, *BOILERS, *HEATERS)
    fixed = {key: getattr(scenario, key) for key in (*STORES, *units)}
    return {key: getattr(scenario, key) for key in SOURCES} | scenario.named_parts() | fixed
