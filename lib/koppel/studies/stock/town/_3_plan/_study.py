"""A register and a plan, carried through the years of a heat plan."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.data.parameters import read_table
from koppel.data.sources import check_edition
from koppel.studies.stock.climate.sites import Site, real_sites, site_weather
from koppel.studies.stock.dwellings.buildings import standard_buildings
from koppel.studies.stock.heating._catalogue import operation
from koppel.studies.stock.town._1_register._register import Register
from koppel.studies.stock.town._2_demand._physics import Physics, Year, simulated
from koppel.studies.stock.town._2_demand._weather import (
    COLD_STAND_IN,
    region,
    telling_winters,
    winter,
)
from koppel.studies.stock.town._2_demand._weights import weighted, weights
from koppel.studies.stock.town._3_plan import _map
from koppel.studies.stock.town._3_plan._accounts import ledger
from koppel.studies.stock.town._3_plan._costs import (
    OPTIONS,
    Prices,
    annual_costs,
    note_lacking_prices,
)
from koppel.studies.stock.town._3_plan._fuels import note_lacking_rows
from koppel.studies.stock.town._3_plan._plan import Plan, network_supply, progress, stock_by_year
from koppel.studies.stock.town._terms import (
    LAST_YEAR,
    NETWORK,
    RECOVERY,
    YEARS,
    catalogued,
    fuel_of,
    system_of,
)
from koppel.studies.stock.town._text import Notes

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
    _weather_year: int | None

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
        cold = Site(name="Town", station=COLD_STAND_IN, share=1)
        weathers: dict[str, Site | None] = {"": None, COLD_STAND_IN: cold}
        if data == "measured":
            years = telling_winters(self.station)
            weathers = {f"{y - 1}/{y % 100:02}": winter(self.station, y) for y in years}
        systems = sorted(set(self.stock["heating"].map(system_of)))
        electric = [s for s in systems if catalogued(s).heat_pump or catalogued(s).rod]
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

    def costs(self, prices: Prices = None, co2_eur_per_t: float = 65.0) -> pd.DataFrame:
        """€ a year for `plant`, `insulation`, `energy` and `co2`, by year, district and heating.

        `prices` replace what buildings pay for energy, in €/MWh, as in "gas=110, electricity=280".
        """
        annual = self._weather.annual
        return annual_costs(self.stock, self.accounts, annual, self._supply, prices, co2_eur_per_t)

    def options(self, prices: Prices = None, co2_eur_per_t: float = 65.0) -> pd.DataFrame:
        """The same by heating, if all buildings of 2045 had it; with `heat_mwh` and `co2_t`."""
        last = self.stock[self.stock["year"] == LAST_YEAR].assign(district="")
        stock = pd.concat([last.assign(heating=name) for name in OPTIONS], ignore_index=True)
        book = ledger(stock, self._weather.annual, self._supply, self.plan.biomethane_share)
        eur = annual_costs(stock, book, self._weather.annual, self._supply, prices, co2_eur_per_t)
        sums = book.rename(columns={"delivered_mwh": "heat_mwh"})
        sums = sums.groupby("heating")[["heat_mwh", "co2_t"]].sum()
        return eur.groupby("heating").sum().join(sums).loc[list(OPTIONS)]

    def heat_density(self, cell_m: int = 100) -> pd.DataFrame:
        """Today's heat by square, with its corner in UTM. Each has at least five buildings."""
        return _map.cells(self._rows, cell_m)

    def geojson(self, cell_m: int = 100) -> dict[str, Any]:
        """`heat_density` as a GeoJSON feature collection."""
        return _map.geojson(self.heat_density(cell_m), cell_m, self.register.utm_zone or 32)

    def _flows(self, weather: Year, year: int) -> dict[str, pd.DataFrame]:
        """The weather's flows, with the electricity that the network takes in this year."""
        flows, efficiency = dict(weather.flows), read_table("town/sources")["efficiency"]
        on_network = flows["heat"].columns.get_level_values("system") == NETWORK
        for flow, source in (("heat_pump_power", "heat_pump"), ("rod_power", "electricity")):
            if share := self._supply.T[year].get(source, 0.0):
                per_heat = on_network * share / efficiency[source]
                flows[flow] = flows[flow] + flows["heat"].to_numpy() * per_heat
        return flows

    def _hourly(self, weather: Year, year: int) -> pd.DataFrame:
        flows = self._flows(weather, year)
        stock = self.stock[self.stock["year"] == year]
        area_m2 = weights(stock, flows["heat"].columns)[year]
        mw = pd.DataFrame({name: flow @ area_m2 / 1000 for name, flow in flows.items()})
        mw["households"] = self.household_mwh * weather.shapes["households"]
        local = weather.shapes[["pv", "wind"]] @ np.array([self.plan.pv_mwh, self.plan.wind_mwh])
        load = mw[list(_USES)].sum(axis="columns")
        grid = (load - mw["chp_power"] - progress(year) * local).clip(lower=0)
        return mw[["heat", *_USES]].rename(columns=_USES | {"heat": "Heat"}).assign(Grid=grid)

    def _at_peak(self, weather: Year, year: int) -> pd.DataFrame:
        mw = self._hourly(weather, year)
        hour = int(mw[list(_USES.values())].sum(axis="columns").argmax())
        flows = self._flows(weather, year)
        kw_per_m2 = flows["heat_pump_power"].iloc[hour] + flows["rod_power"].iloc[hour]
        stock = self.stock[self.stock["year"] == year]
        heating = kw_per_m2 @ weights(stock, kw_per_m2.index, "district") / 1000
        homes = stock["area_m2"] * ((stock["sector"] == "Homes") + 1e-12)  # a town may have none
        home_shares = homes.groupby(stock["district"]).sum() / homes.sum()
        load = heating + mw["Households"].iloc[hour] * home_shares
        return load.rename("load_mw").reset_index().assign(year=year)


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
        frozenset(map(system_of, {*heatings, *OPTIONS, *_USUAL_HEATINGS} - {""})),
        site_weather(site),
        recovery=any(state.endswith(RECOVERY) for state in register.rows["state"].unique()),
        grid_kg_per_kwh=grid_kg_per_kwh,
        seed=seed,
    )
    weather = physics.year(real) if real else usual
    notes = Notes()
    rows = weighted(register.rows, weather.annual, notes)
    is_example = not (register.has_plan or plan._has_rates())
    stock = stock_by_year(rows, plan, is_example, notes)
    supply = network_supply(plan, is_example)
    in_use = stock["heating"].unique()
    note_lacking_rows([*(fuel_of(name) or "gas" for name in in_use), *supply.columns], notes)
    note_lacking_prices(in_use, notes)
    accounts = ledger(stock, weather.annual, supply, plan.biomethane_share)
    if household_mwh is None:
        national_m2 = sum(building.stock_area_m2 for building in standard_buildings())
        living_m2 = rows["area_m2"][rows["sector"] == "Homes"].sum()
        household_mwh = 1e6 * operation()["household_twh"] * living_m2 / national_m2
    on_weather = [n for n in weather.notes if "_twh" not in n and (real or site.weather)]
    return HeatPlan(
        register,
        plan,
        is_example,
        station,
        stock,
        accounts,
        household_mwh,
        (*register.notes, *notes, *on_weather),
        _rows=rows,
        _supply=supply,
        _physics=physics,
        _weather=weather,
        _weather_year=weather_year,
    )
