"""A register and a plan, carried through the years of a heat plan."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.data.parameters import read_rows, read_table, read_values
from koppel.data.sources import check_edition
from koppel.studies.stock.climate.sites import Site, real_sites, site_weather
from koppel.studies.stock.dwellings.buildings import standard_buildings
from koppel.studies.stock.heating._catalogue import operation
from koppel.studies.stock.town import _accounts, _costs, _fuels, _hours, _map
from koppel.studies.stock.town._archetypes import RECOVERY, age_classes, envelopes
from koppel.studies.stock.town._physics import (
    NETWORK,
    Physics,
    Year,
    catalogued,
    nearest_station,
    simulated,
    system_of,
    winter,
)
from koppel.studies.stock.town._plan import (
    YEARS,
    Plan,
    by_source,
    network_supply,
    progress,
    stock_by_year,
)
from koppel.studies.stock.town._register import LAST_YEAR, Register

_USUAL_STATION = "Kassel"
_USUAL_HEATINGS = ("oil_boiler", "electric_heating")  # always simulated, so that towns share a run
_USES = {"households": "Households", "heat_pump_power": "Heat pump", "rod_power": "Heating rod"}


@dataclass(frozen=True, eq=False, repr=False)
class HeatPlan:
    """A town today, which is 2025, and in 2030, 2035, 2040 and 2045. `heat_plan` makes it."""

    register: Register
    plan: Plan
    is_example: bool
    """Whether no plan was given, so that the example path stands in."""
    station: str
    """Of the region's test reference year."""
    stock: pd.DataFrame
    """`buildings` and `area_m2` by year, district, sector, heating and archetype."""
    accounts: pd.DataFrame
    """By year, district, sector, heating and source: `final_mwh`, `ambient_mwh`, `renewable_mwh`,
    `delivered_mwh` of heat, and `co2_t`. On a `network`, final energy is the heat that arrives."""
    household_mwh: float
    """Electricity for all but heat. It is in no table of final energy."""
    notes: tuple[str, ...]
    _rows: pd.DataFrame
    _supply: pd.DataFrame
    _physics: Physics
    _weather: Year

    def hourly(self, year: int = LAST_YEAR) -> pd.DataFrame:
        """MW of `Heat` with the networks' loss, of power by use, and of power from the `Grid`."""
        if year not in YEARS:
            raise InputError(f"year: must be one of {', '.join(map(str, YEARS))}, not {year}")
        return self._hourly(self._weather, year)

    def peaks(self, data: str = "standard") -> pd.DataFrame:
        """The highest hourly load of households and heating, in a mild and in a cold winter.

        For each `case`, year and district, it gives the `load_mw` in the hour of the town's peak,
        and the `weather`. The measured edition takes the mildest of thirty real winters and the
        worst; the standard one this run's weather, and the reference year of a mountain top.
        """
        check_edition(data)
        cold = Site(name="Town", station=_hours.COLD_STAND_IN, share=1)
        weathers: dict[str, Site | None] = {"": None, _hours.COLD_STAND_IN: cold}
        if data == "measured":
            years = _hours.telling_winters(self.station)
            weathers = {f"{y - 1}/{y % 100:02}": winter(self.station, y) for y in years}
        systems = {system_of(name) for name in self.stock["heating"].unique()}
        electric = [s for s in sorted(systems) if catalogued(s).heat_pump or catalogued(s).rod]
        loads = []
        for name, site in weathers.items():
            weather = self._physics.year(site, [*electric, NETWORK]) if site else self._weather
            loads += [self._at_peak(weather, year).assign(weather=name) for year in YEARS]
        table = pd.concat(loads)
        totals = table.groupby(["year", "weather"], sort=False)["load_mw"].transform("sum")
        rising = table.assign(total=totals.to_numpy()).sort_values("total", kind="stable")
        worst = rising.groupby("year")["weather"].last()
        cases = {
            "mild": table[table["weather"] == next(iter(weathers))],
            "cold": table[table["weather"] == table["year"].map(worst)],
        }
        return pd.concat([one.assign(case=case) for case, one in cases.items()], ignore_index=True)

    def costs(
        self, prices: str | Mapping[str, float] | None = None, co2_eur_per_t: float = 65.0
    ) -> pd.DataFrame:
        """€ a year for `plant`, `insulation`, `energy` and `co2`, by year, district and heating.

        `prices` replace what buildings pay for energy, in €/MWh, as in "gas=110, electricity=280".
        """
        own = _checked(prices, co2_eur_per_t)
        annual = self._weather.annual
        return _costs.annual_costs(
            self.stock, self.accounts, annual, self._supply, own, co2_eur_per_t
        )

    def options(
        self, prices: str | Mapping[str, float] | None = None, co2_eur_per_t: float = 65.0
    ) -> pd.DataFrame:
        """The same by heating, if all buildings of 2045 had it; with `heat_mwh` and `co2_t`."""
        own, annual = _checked(prices, co2_eur_per_t), self._weather.annual
        last = self.stock[self.stock["year"] == LAST_YEAR].assign(district="")
        stock = pd.concat([last.assign(heating=name) for name in _costs.OPTIONS], ignore_index=True)
        book = _accounts.ledger(stock, annual, self._supply, self.plan.biomethane_share)
        eur = _costs.annual_costs(stock, book, annual, self._supply, own, co2_eur_per_t)
        sums = book.groupby("heating").agg(
            heat_mwh=("delivered_mwh", "sum"), co2_t=("co2_t", "sum")
        )
        return eur.groupby("heating").sum().join(sums).loc[list(_costs.OPTIONS)]

    def heat_density(self, cell_m: int = 100) -> pd.DataFrame:
        """Today's heat by square, with its corner in UTM. Each has at least five buildings."""
        rows, ends = self._rows, read_table("town/ages").index
        starts = ["until ", *(f"{year + 1}-" for year in ends[:-2])]
        classes = [f"{a}{b}" for a, b in zip(starts, ends, strict=False)] + [f"from {ends[-2] + 1}"]
        ages = age_classes(rows)["until"].map(dict(zip(ends, classes, strict=True)))
        labels = {
            "main_heating": rows["heating"].map(heating_labels(rows)),
            "main_type": rows["kind"],
            "main_age": ages.where(rows["year"].notna(), "unknown"),
        }
        return _map.cells(rows.assign(**labels), cell_m)

    def geojson(self, cell_m: int = 100) -> dict[str, Any]:
        """`heat_density` as a GeoJSON feature collection."""
        return _map.geojson(self.heat_density(cell_m), cell_m, self.register.utm_zone or 32)

    def _hourly(self, weather: Year, year: int) -> pd.DataFrame:
        flows = _hours.unit_loads(weather, self._supply.T[year])
        stock = self.stock[self.stock["year"] == year]
        area_m2 = _hours.weights(stock, flows["heat"].columns)[year]
        mw = pd.DataFrame({name: flow @ area_m2 / 1000 for name, flow in flows.items()})
        mw["households"] = self.household_mwh * weather.shapes["households"]
        local = weather.shapes[["pv", "wind"]] @ np.array([self.plan.pv_mwh, self.plan.wind_mwh])
        load = mw[list(_USES)].sum(axis="columns")
        grid = (load - mw["chp_power"] - progress(year) * local).clip(lower=0)
        return mw[["heat", *_USES]].rename(columns=_USES | {"heat": "Heat"}).assign(Grid=grid)

    def _at_peak(self, weather: Year, year: int) -> pd.DataFrame:
        mw = self._hourly(weather, year)
        hour = int(mw[list(_USES.values())].sum(axis="columns").argmax())
        flows = _hours.unit_loads(weather, self._supply.T[year])
        kw_per_m2 = flows["heat_pump_power"].iloc[hour] + flows["rod_power"].iloc[hour]
        stock = self.stock[self.stock["year"] == year]
        heating = kw_per_m2 @ _hours.weights(stock, kw_per_m2.index, "district") / 1000
        homes = stock["area_m2"] * ((stock["sector"] == "Homes") + 1e-12)  # a town may have none
        households = (
            mw["Households"].iloc[hour] * homes.groupby(stock["district"]).sum() / homes.sum()
        )
        return (heating + households).rename("load_mw").reset_index().assign(year=year)


def heat_plan(
    register: Register,
    plan: Plan | None = None,
    site: Site | None = None,
    *,
    weather_year: int | None = None,
    household_mwh: float | None = None,
    grid_kg_per_kwh: float = 0.4,
    seed: int = 0,
) -> HeatPlan:
    """Simulate a town's archetypes, and add them up for each year of the plan.

    Left out, the `site` is the test reference year nearest to the register, or else Kassel, and
    `household_mwh` is Germany's by living area. A `weather_year` is a real one. Hybrids and CHP
    units run for the least CO2 at `grid_kg_per_kwh`. A `seed` above 0 draws the occupants.
    """
    plan = plan or Plan()
    station = region(register, site)
    site = site or Site(name="Town", station=station, share=1)
    real = real_sites(weather_year, [site])[0] if weather_year is not None else None
    heatings = {*register.rows["heating"].unique(), *register.rows["planned_heating"].unique()}
    physics, usual = simulated(
        site,
        frozenset(map(system_of, {*heatings, *_costs.OPTIONS, *_USUAL_HEATINGS} - {""})),
        site_weather(site),
        recovery=any(state.endswith(RECOVERY) for state in register.rows["state"].unique()),
        grid_kg_per_kwh=grid_kg_per_kwh,
        seed=seed,
    )
    weather = physics.year(real) if real else usual
    rows, on_bills = weighted(register.rows, weather)
    is_example = not (register.has_plan or plan._has_rates())
    stock, on_plan = stock_by_year(rows, plan, is_example)
    supply = network_supply(plan, is_example)
    in_use = stock["heating"].unique()
    on_fuels = _fuels.on_lacking_rows([*map(_fuels.source_of, in_use), *supply.columns])
    on_fuels += _costs.on_lacking_prices(in_use)
    accounts = _accounts.ledger(stock, weather.annual, supply, plan.biomethane_share)
    if household_mwh is None:
        national_m2 = sum(building.stock_area_m2 for building in standard_buildings())
        living_m2 = rows["area_m2"][rows["sector"] == "Homes"].sum()
        household_mwh = 1e6 * operation()["household_twh"] * living_m2 / national_m2
    on_weather = [n for n in weather.notes if "_twh" not in n and (real or site.weather)]
    notes = (*register.notes, *on_bills, *on_plan, *on_fuels, *on_weather)
    return HeatPlan(
        register,
        plan,
        is_example,
        station,
        stock,
        accounts,
        household_mwh,
        notes,
        _rows=rows,
        _supply=supply,
        _physics=physics,
        _weather=weather,
    )


def weighted(rows: pd.DataFrame, weather: Year) -> tuple[pd.DataFrame, list[Any]]:
    """The rows with their archetypes and weights, scaled to their bills."""
    heat = weather.annual["heat"]["gas_boiler"]
    return _accounts.scaled_to_bills(rows.join(envelopes(rows, heat)), weather.annual)


def region(register: Register, site: Site | None) -> str:
    if site and site.station:
        return site.station
    if register.centre:
        return nearest_station(*register.centre)
    own = site_weather(site) if site else None
    return nearest_station(own.latitude, own.longitude) if own else _USUAL_STATION


def heating_labels(frame: pd.DataFrame) -> dict[str, str]:
    own = read_rows("town/heatings")
    return {
        name: own.get(name, {}).get("label") or catalogued(name).name
        for name in frame["heating"].unique()
    }


def _checked(prices: str | Mapping[str, float] | None, co2_eur_per_t: float) -> dict[str, float]:
    if not 0 <= co2_eur_per_t < np.inf:
        raise InputError(f"co2_eur_per_t: must not be negative, not {co2_eur_per_t:g}")
    try:
        own = by_source(prices if isinstance(prices, str) else dict(prices or {}))
    except InputError as error:
        raise InputError(f"prices: {error}") from None
    sources, lowest = read_rows("town/sources"), read_values("town/values")["lowest_price_ratio"]
    for name, eur in own.items():
        if not sources[name].get("eur_per_mwh"):
            raise InputError(f"prices: buildings buy no {name.replace('_', ' ')}; see docs/town.md")
        if eur < lowest * sources[name]["eur_per_mwh"]:
            raise InputError(f"prices: {name} needs €/MWh, such as 110 for 11 ct/kWh, not {eur:g}")
    return own
