"""The hard years that size backup plants, and what a store kept for the peak takes off them."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from koppel.data.real_years import REAL_YEARS, check_weather_year
from koppel.studies.stock.climate.feed_in import FeedIn
from koppel.studies.stock.heating.technologies import ElectricStore
from koppel.studies.stock.operation._assembly import assemble, system_table
from koppel.studies.stock.operation._engine.layout import Series, System
from koppel.studies.stock.operation._result import Result
from koppel.studies.stock.operation._scenario import Scenario
from koppel.studies.stock.operation._series import KW_PER_GW, Inputs, hourly_inputs
from koppel.studies.stock.operation._simulation import operate, simulate_inputs, winter_inputs

__all__ = ["hard_years", "lowest_level_gw", "simulate_hard_year"]

_LEVEL_STEP_GW = 0.1
# Rough stocks whose highest loads mark the hours worth keeping. Negative wind finds the hours
# that are cold and windy, in which hybrids load the grid most.
_TRIAL_POWER_PER_HEAT, _TRIAL_PER_K = (0, 0.1, 0.3, 1), (0, 0.05)
_TRIAL_WIND_TWH, _TRIAL_PV_TWH, _KEPT_PER_TRIAL = (-100, 0, 100, 300, 900), (0, 300), 24


def hard_years(data: str) -> dict[str, dict]:
    """What a scenario meets in each, by name.

    In the measured edition these are the real winters. In the standard one, the reference weather
    is paired with four years of measured feed-in, each also a week earlier and later.
    """
    check_weather_year(None, data)
    if data == "measured":
        return {
            f"{year - 1}/{year % 100:02}": {"weather_year": year, "feed_in": FeedIn()}
            for year in REAL_YEARS
        }
    return {
        f"{year}, {shift:+} days": {"feed_in": FeedIn(measured_year=year, shift_days=shift)}
        for year, shift in product(range(2017, 2021), (-7, 0, 7))
    }


def simulate_hard_year(scenario: Scenario, year: Mapping) -> Result:
    """The scenario in one of the `hard_years`."""
    scenario = scenario.replace(**year)
    return simulate_inputs(scenario, _inputs(scenario))


def _inputs(scenario: Scenario) -> Inputs:
    return winter_inputs(scenario) if scenario.weather_year else hourly_inputs(scenario)


class HardHours(NamedTuple):
    """The few hours of all hard years in which a stock's load can peak.

    They serve every scenario with the same building types, occupants and households.
    """

    inputs: Inputs
    """With the feed-in of 1 TWh each."""
    weather_year: int | None

    @classmethod
    def of(cls, scenario: Scenario, data: str) -> "HardHours":
        """The `scenario` needs a boiler, a heat pump and a network, to bring all their demands."""
        kept, years = [], list(hard_years(data).values())
        for year in years:
            inputs = _inputs(scenario.replace(**year, wind_twh=1, pv_twh=1))
            table = system_table(scenario.replace(**year), inputs)
            heat_kw = inputs.series.space_heat_kw + inputs.series.hot_water_kw
            heat_gw = heat_kw[:, table["demand"]] @ table["buildings"].to_numpy() / KW_PER_GW
            loads = np.array(list(_trial_loads(heat_gw, inputs)))
            hours = _highest(loads)
            series = [array[hours] for array in inputs.series]
            kept.append((loads[:, hours].T, inputs.power.to_numpy()[hours], *series))
        loads, power, *series = (np.concatenate(parts) for parts in zip(*kept, strict=True))
        hours = _highest(loads.T)
        few = replace(
            inputs,
            series=Series(*(array[hours] for array in series)),
            power=pd.DataFrame(power[hours], columns=inputs.power.columns),
            sizing_kw=heat_kw.max(axis=0) if inputs.sizing_kw is None else inputs.sizing_kw,
        )
        return cls(few, years[0].get("weather_year"))

    def peaks_gw(self, scenario: Scenario) -> tuple[float, float]:
        """The highest load of the plants and of the homes, with all stores empty."""
        supply = tuple(
            one.model_copy(update={"store": None, "collector": None}) for one in scenario.supply
        )
        scenario = scenario.model_copy(
            update={"supply": supply, "batteries": (), "weather_year": self.weather_year}
        )
        pv, wind, households = self.inputs.power[["pv_gw", "wind_gw", "households_gw"]].T.to_numpy()
        fed_in = scenario.grid_efficiency * (scenario.pv_twh * pv + scenario.wind_twh * wind)
        series = self.inputs.series._replace(first_balance_kw=KW_PER_GW * (fed_in - households))
        stock = assemble(scenario, system_table(scenario, self.inputs))
        log = operate(stock, series, len(supply))
        flows = np.asarray(log.flows)
        heating_gw = (flows["heat_pump_direct"] + flows["rod_direct"]).sum(axis=1) / KW_PER_GW
        return log.plant_kw.sum(axis=1).max() / KW_PER_GW, (households + heating_gw).max()


def _trial_loads(heat_gw: np.ndarray, inputs: Inputs) -> Iterator[np.ndarray]:
    pv, wind, households = inputs.power[["pv_gw", "wind_gw", "households_gw"]].T.to_numpy()
    frost_k = np.maximum(-inputs.series.temp_air.mean(axis=1), 0)
    for power, per_k, wind_twh, pv_twh in product(
        _TRIAL_POWER_PER_HEAT, _TRIAL_PER_K, _TRIAL_WIND_TWH, _TRIAL_PV_TWH
    ):
        yield households + power * (1 + per_k * frost_k) * heat_gw - wind_twh * wind - pv_twh * pv


def _highest(loads: np.ndarray) -> np.ndarray:
    return np.unique(np.argsort(loads, axis=1, kind="stable")[:, -_KEPT_PER_TRIAL:])


def lowest_level_gw(result: Result, store: ElectricStore) -> float:
    """The lowest `peak_above_gw`, to 0.1 GW, that this store would have held all through `result`.

    Such a store leaves the heating as it is, so the engine needs only the load that it left.
    """
    scenario, hourly = result.scenario, result.hourly
    load_gw = scenario.grid_efficiency * hourly["plants_gw"] + hourly["unserved_gw"]
    balance_kw = KW_PER_GW * (hourly["surplus_gw"] - load_gw).to_numpy()
    none = np.zeros((len(hourly), 1))
    series = Series(balance_kw, none, none, none, none[:, 0], none)
    no_heating = pd.DataFrame(0, range(0), [field.name for field in fields(System)])
    # The store is taken to work at any temperature.
    always = store.replace(peak_above_gw=0, from_c=-100, below_c=100)
    stock = assemble(scenario.replace(plants=["gas_turbine"], batteries=[always]), no_heating)
    fails, holds = -1, int(np.ceil(load_gw.max() / scenario.grid_efficiency / _LEVEL_STEP_GW))
    while holds - fails > 1:
        step, bank = (fails + holds) // 2, stock.banks[0]
        bank["level_kw"], bank["content_kwh"] = KW_PER_GW * _LEVEL_STEP_GW * step, 0  # type: ignore[index]
        peak_gw = operate(stock, series, 0).plant_kw.max() / KW_PER_GW
        fails, holds = (fails, step) if peak_gw <= _LEVEL_STEP_GW * step + 1e-6 else (step, holds)
    return round(_LEVEL_STEP_GW * holds, 1)
