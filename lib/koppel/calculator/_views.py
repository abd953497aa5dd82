"""Every chart and table of a national run, by title."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import altair as alt
import pandas as pd

from koppel.report import charts
from koppel.studies.national import Result, annual_flows, tables
from koppel.studies.national._state import uses_of
from koppel.studies.national.energy import demand_gw, supply_gw
from koppel.studies.national.labels import label
from koppel.studies.national.scenario import BOILERS, GENERATORS, HEATERS, STORES

_Draw = Callable[..., Any]
_CARRIERS = {"electricity": ["Electricity"], "gas": ["Hydrogen", "Methane"], "heat": ["Heat"]}


def views(result: Result) -> dict[str, _Draw]:
    """Functions that each return a chart or a frame, so that only what is asked for is drawn."""
    found: dict[str, _Draw] = {"Energy flows": partial(_flows, result, None)}
    found |= {f"Flows of {kind}": partial(_flows, result, kind) for kind in _CARRIERS}
    found |= {f"Table: {title}": table.copy for title, table in tables(result).items()}
    found["Duration curves"] = partial(_durations, result)
    return found | {
        title: partial(charts.power_and_energy, *frames, title=title)
        for title, frames in _timelines(result).items()
    }


def _flows(result: Result, kind: str | None) -> alt.TopLevelMixin:
    flows = annual_flows(result)
    if kind is not None:
        shown = flows["carrier"].isin(_CARRIERS[kind])
        if kind != "electricity":  # with what feeds their converters
            shown |= flows["target"].isin(flows["source"][shown])
        flows = flows[shown]
    title = f"{result.scenario.name}: {kind or 'all'} flows, TWh a year"
    return charts.sankey(flows, title=title, height_px=200 if kind else 300)


def _durations(result: Result) -> alt.TopLevelMixin:
    demand = demand_gw(result)
    both = pd.DataFrame({"Supply": supply_gw(result)["supply_total"], "Demand": demand})
    ends = pd.DataFrame({"least": [demand.min()], "most": [demand.max()]})
    band = alt.Chart(ends).mark_rect(color="#EEEEEE").encode(y="least:Q", y2="most:Q")
    curves = charts.duration_curves(both, y_title="GW", step_h=result.scenario.settings.step_h)
    return alt.layer(band, curves, title="Supply, and demand with losses").properties(width=560)


def _timelines(result: Result) -> dict[str, tuple[pd.DataFrame, pd.DataFrame | None]]:
    """Power, and levels if it is that of stores."""
    scenario, series, title = result.scenario, result.series, result.scenario.title_of
    loads = result.loads_gw().rename(columns=label)
    supply, demand = supply_gw(result)["supply_total"], demand_gw(result)
    own_stores = [store.name for store in scenario.electric_stores]

    def each(keys: Any, quantity: str = "output_gw") -> dict[str, pd.Series]:
        return {title(key): series[key, quantity] for key in keys}

    def net(key: str) -> pd.Series:
        return series[key, "charge_gw"] - series[key, "discharge_gw"]

    powers: dict[str, Mapping[str, pd.Series] | pd.DataFrame] = {
        "Wind and solar": result.feed_in_gw().rename(columns=label),
        "Supply and demand": {"Supply": supply, "Demand": demand},
        "Supply less demand": {"Surplus": supply - demand},
        "Gross load": {"Gross load": loads["Gross"], "Shifted": series["grid", "shifted_gw"]},
        "Mobility": loads.filter(like="mobility"),
        label("lt_heat"): loads.filter(like=label("lt")),
        label("ht_heat"): loads.filter(like=label("ht")),
        "Electricity trade": {
            "Export": series["grid", "export_gw"],
            "Import": -series["grid", "import_gw"],
        },
        "Gas imports": each(["h2_import", "ch4_import"]),
        "Waste heat": {label(key): series["waste_heat", f"{key}_gw"] for key in ("usable", "used")},
        "All losses": {"Losses": series["losses", "total_gw"]},
    }
    powers |= {f"Plant: {plant.name}": each([plant.name]) for plant in scenario.plants}
    for key in ("electrolysis", "methanation"):
        uses = uses_of(key)
        powers[label(key)], powers[f"{label(key)}: losses"] = each(uses), each(uses, "loss_gw")
    for key in (*GENERATORS, *BOILERS, *HEATERS):
        powers[label(key)] = {"Output": series[key, "output_gw"], "Losses": series[key, "loss_gw"]}
    families = {"Gas to power": GENERATORS, "Gas to heat": BOILERS, "Power to heat": HEATERS}
    for name, keys in families.items():
        powers[name], powers[f"{name}: losses"] = each(keys), each(keys, "loss_gw")

    found: dict[str, tuple[pd.DataFrame, pd.DataFrame | None]] = {
        name: (pd.DataFrame(columns, copy=False), None) for name, columns in powers.items()
    }
    for key in (*own_stores, *STORES):
        flows = pd.DataFrame({"Net charging": net(key), "Losses": series[key, "loss_gw"]})
        found[f"Store: {title(key)}"] = flows, series[key, "level_gwh"].to_frame("Level")
    groups = {"Electric": own_stores, "Gas": STORES[:2], "Heat": STORES[2:]}
    for name, members in groups.items():
        flows = pd.DataFrame({title(key): net(key) for key in members})
        found[f"{name} stores"] = flows, pd.DataFrame(each(members, "level_gwh"))
    together = (pd.concat([found[f"{name} stores"][k] for name in groups], axis=1) for k in (0, 1))
    power_gw, level_gwh = (frame.sum(axis="columns") for frame in together)
    found["All stores"] = power_gw.to_frame("Net charging"), level_gwh.to_frame("Level")
    return found
