"""Where the energy goes: the report's energy table, and the flows between components."""

import numpy as np
import pandas as pd

from koppel.data._spans import CLOCK
from koppel.studies.national._result import Result
from koppel.studies.national.labels import label
from koppel.studies.national.scenario import BOILERS, GENERATORS, HEATERS, HOURS_A, SOURCES, STORES

__all__ = ["demand_gw", "supply_gw"]

_USES = {
    "gross": ["gross"],
    "e_mobility": ["e_mobility"],
    "h2_mobility": ["h2_mobility"],
    "ch4_mobility": ["ch4_mobility"],
    "lt_electric": ["lt_heat_pump", "lt_infrared", "lt_district"],
    "lt_h2": ["lt_h2"],
    "lt_ch4": ["lt_ch4"],
    "ht_electric": ["ht_direct"],
    "ht_h2": ["ht_h2"],
    "ht_ch4": ["ht_ch4"],
}
GAS_USERS = {
    "h2": {"h2_mobility": "h2_mobility", "lt_h2": "lt_h2_boiler", "ht_h2": "ht_h2_boiler"},
    "ch4": {"ch4_mobility": "ch4_mobility", "lt_ch4": "lt_ch4_boiler", "ht_ch4": "ht_ch4_boiler"},
}
"""The uses that draw on each gas, and the component through which they do."""


def energy_table(result: Result) -> pd.DataFrame:
    """TWh by use and by source: `load`, `loss` and their sum `mean` per year, and each year's sum.

    Each use carries the losses that it causes. `loss_checksum` is the step loop's own sum of them.
    """
    load, loss, rows = energy_gw(result)
    means = pd.DataFrame({"load": load.mean(), "loss": loss.mean(), "mean": rows.mean()})
    years = rows.groupby(pd.DatetimeIndex(rows.index).tz_convert(CLOCK).year).sum().T
    step_h = result.scenario.settings.step_h
    return pd.concat([means.loc[years.index] * HOURS_A, years * step_h], axis="columns") / 1e3


def energy_gw(result: Result) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """For each step: the loads, the losses, and all rows of the energy table."""
    load = pd.DataFrame(
        {use: sum(result.series["load", f"{k}_gw"] for k in keys) for use, keys in _USES.items()}
    )
    loss = _losses_gw(result)
    load["demand_total"], loss["demand_total"] = load.sum(axis=1), loss.sum(axis=1)
    loss["loss_checksum"] = result.series["losses", "total_gw"]
    rows = pd.concat(
        [loss + load.reindex(columns=loss.columns, fill_value=0), supply_gw(result)], axis=1
    )
    series = result.series
    rows["import_h2"], rows["import_ch4"] = result.total("h2_import"), result.total("ch4_import")
    rows["import_electric"] = series["grid", "import_gw"]
    rows["export_electric"], rows["stored"] = series["grid", "export_gw"], _stored_gw(result)
    return load, loss, rows


def supply_gw(result: Result) -> pd.DataFrame:
    """All that the country produces, and its sum `supply_total`."""
    supply = result.feed_in_gw()
    supply["base_renewables"] = result.total("base_renewables")
    supply["conventional"] = sum(result.total(plant.name) for plant in result.scenario.plants)
    supply["used_waste_heat"] = result.series["waste_heat", "used_gw"]
    supply["ambient_heat"] = result.total("ambient_heat")
    return supply.assign(supply_total=supply.sum(axis="columns"))


def demand_gw(result: Result) -> pd.Series:
    """All useful loads, as shifted, and all losses."""
    series = result.series
    return (
        result.loads_gw().sum(axis=1) + series["grid", "shifted_gw"] + series["losses", "total_gw"]
    )


def annual_flows(result: Result) -> pd.DataFrame:
    """`source`, `target`, `carrier` and `twh` a year. A component loses its in less its out.

    So that no flow runs in a circle, stores, gas-to-power and waste heat appear as ends.
    """
    scenario, twh = result.scenario, result.annual_twh

    def of(key: str, quantity: str = "output_gw") -> float:
        return result.total(key, quantity).mean() * HOURS_A / 1e3

    made = [*SOURCES, "base_renewables", *(plant.name for plant in scenario.plants)]
    into = {scenario.title_of(key): of(key) for key in made}
    into |= {f"{s.name}, out": of(s.name, "discharge_gw") for s in scenario.electric_stores}
    into |= {"Power from gas": sum(map(of, GENERATORS)), "Import": twh["grid", "import_gw"]}
    out = {label(key): of(key, "input_gw") for key in ("electrolysis", *HEATERS)}
    out |= {
        "Gross load": twh["load", "gross_gw"],
        label("e_mobility"): twh["load", "e_mobility_gw"],
    }
    out |= {f"{s.name}, in": of(s.name, "charge_gw") for s in scenario.electric_stores}
    out |= {"Pumps": twh["grid", "pumps_gw"], "Export": twh["grid", "export_gw"]}
    rows = [(name, "Electricity", "Electricity", value) for name, value in into.items()]
    rows += [("Electricity", name, "Electricity", value) for name, value in out.items()]

    gases = {"h2": ("Hydrogen", "electrolysis"), "ch4": ("Methane", "methanation")}
    users = {"h2": ["methanation", *GENERATORS[:2]], "ch4": [GENERATORS[2]]}
    for gas, (bus, maker) in gases.items():
        rows += [(label(key), bus, bus, of(key)) for key in (maker, f"{gas}_import")]
        rows += [(bus, label(k), bus, of(k, "input_gw")) for k in (f"{gas}_mobility", *users[gas])]
        burning = [key for key in BOILERS if gas in key]
        rows += [(bus, label(f"{key[:2]}_boilers"), bus, of(key, "input_gw")) for key in burning]
        kept = of(f"{gas}_store", "charge_gw") - of(f"{gas}_store", "discharge_gw")
        rows.append((bus, label(f"{gas}_store"), bus, kept))

    low, high = label("lt_heat"), label("ht_heat")
    rows += [
        ("Ambient heat", label("heat_pump"), "Heat", of("ambient_heat")),
        ("Waste heat", low, "Heat", twh["waste_heat", "used_gw"]),
        *((label(key), high if key == "ht_direct" else low, "Heat", of(key)) for key in HEATERS),
        (label("lt_boilers"), low, "Heat", of("lt_buffer", "discharge_gw")),
        (label("ht_boilers"), high, "Heat", of("ht_buffer", "discharge_gw")),
    ]
    return pd.DataFrame(rows, columns=["source", "target", "carrier", "twh"])


def _losses_gw(result: Result) -> pd.DataFrame:
    """Our attribution; the report prints none. All losses of filling a store count as storing."""
    series, scenario = result.series, result.scenario

    def lost(*keys: str) -> np.ndarray:
        return np.sum([series[key, "loss_gw"].to_numpy() for key in keys], axis=0)

    loss = dict.fromkeys(_USES, np.zeros(len(series)))
    loss["lt_electric"], loss["ht_electric"] = lost(*HEATERS[:3]), lost("ht_direct")
    # Making gas for the load counts against its direct users, by what each draws in that step.
    rest = np.zeros(len(series))
    for gas, maker in {"h2": "electrolysis", "ch4": "methanation"}.items():
        users = GAS_USERS[gas]
        drawn = np.array([series[key, "input_gw"] for key in users.values()])
        total, making = drawn.sum(axis=0), rest + lost(f"{maker}_for_load", f"{gas}_import")
        for (use, key), own in zip(users.items(), drawn, strict=True):
            loss[use] = lost(key) + making * own / np.where(total > 0, total, 1)
        rest = making * (total == 0)  # hydrogen that only methanation wanted
    for level in ("lt", "ht"):
        heat = getattr(scenario, f"{level}_heat")
        h2_part = heat.h2_share / ((heat.h2_share + heat.ch4_share) or 1)
        loss[f"{level}_h2"] += h2_part * lost(f"{level}_buffer")
        loss[f"{level}_ch4"] += (1 - h2_part) * lost(f"{level}_buffer")
    loss |= {
        "storing_electric": lost(*(store.name for store in scenario.electric_stores)),
        "storing_h2": lost("electrolysis_for_h2_store", "h2_store"),
        "storing_ch4": lost("electrolysis_for_ch4_store", "methanation_for_ch4_store", "ch4_store"),
        "reconversion_h2": lost(*GENERATORS[:2]),
        "reconversion_ch4": lost(GENERATORS[2]),
    }
    return pd.DataFrame(loss, series.index)


def _stored_gw(result: Result) -> pd.Series:
    """The net gain of all stores but that of district heat, from their levels."""
    keys = [*STORES[:-1], *(store.name for store in result.scenario.electric_stores)]
    level = result.series[[(key, "level_gwh") for key in keys]].sum(axis="columns")
    # The buffers start as they end, and all others empty.
    start = sum(result.series[f"{kind}_buffer", "level_gwh"].iloc[-1] for kind in ("lt", "ht"))
    return (level - level.shift(fill_value=start)) / result.scenario.settings.step_h
