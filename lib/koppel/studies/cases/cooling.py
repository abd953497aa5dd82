"""The cheapest solar cooling plant: sizes and hourly operation as one linear programme."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from koppel._errors import InputError, check_known, unknown
from koppel._schema import Array, Efficiency, NonNegative, Parameters, Positive
from koppel.data.parameters import read_rows, read_values
from koppel.models.finance import annuity_factor
from koppel.solvers._highs import Resolvable

if TYPE_CHECKING:
    import linopy

_DEFAULT = read_values("cases/cooling")
_COSTS = read_rows("cases/cooling_costs")
_SHARED = ("cold_store_kwh", "tower_kw", "pv_kwp", "battery_kwh")
_SIZES = {
    "absorption": ("absorption_kw", "collector_m2", "boiler_kw", "heat_store_kwh", *_SHARED),
    "compression": ("compression_kw", *_SHARED),
}
_SHORT_H = 2000
# Surplus is free, so losing it in a store costs no more than dumping it, but counts as solar energy
# used. This charge on what the stores hold and the battery takes settles the tie.
_TIE_EUR_PER_KWH = 1e-6
_TIE_FLOWS = ("_content_kwh", "_charge_kw")
_COLUMNS = ("load_kw", "collector_kw_per_m2", "pv_kw_per_kwp")


class Assumptions(Parameters):
    """Efficiencies and prices. The defaults are the paper's, but for the price of PV."""

    store_loss_per_h: Annotated[NonNegative, Field(lt=1)] = _DEFAULT["store_loss_per_h"]
    """Share of the content that heat and cold store lose."""
    battery_efficiency: Efficiency = _DEFAULT["battery_efficiency"]
    tower_kw_per_kw: NonNegative = _DEFAULT["tower_kw_per_kw"]
    """Electricity of the cooling tower per heat rejected."""
    absorption_cop: Positive = _DEFAULT["absorption_cop"]
    compression_cop: Positive = _DEFAULT["compression_cop"]
    boiler_efficiency: Efficiency = _DEFAULT["boiler_efficiency"]
    interest: Annotated[NonNegative, Field(lt=1)] = _DEFAULT["interest"]
    power_eur_per_kwh: Positive = _DEFAULT["power_eur_per_kwh"]
    gas_eur_per_kwh: Positive = _DEFAULT["gas_eur_per_kwh"]
    investment_eur: Mapping[str, Positive] = {}
    """Per unit of a size such as `pv_kwp`, where it differs from `cooling_costs.csv`."""

    @field_validator("investment_eur")
    @classmethod
    def _names_sizes(cls, prices: Mapping[str, float]) -> Mapping[str, float]:
        for name in prices.keys() - _COSTS.keys():
            raise ValueError(unknown("size", name, _COSTS))
        return prices

    def annual_eur(self, size: str) -> float:
        """Annuity and upkeep of one unit of a size."""
        row = _COSTS[size]
        share = annuity_factor(self.interest, row["life_a"]) + row["upkeep_share"]
        return share * self.investment_eur.get(size, row["investment_eur"])


@dataclass(frozen=True, eq=False)
class Design:
    """One optimum. `flows` holds hourly kW, and each store's content at the hour's end."""

    sizes: dict[str, float]
    annual_cost_eur: float
    solar_fraction: float
    """Solar energy used, over that plus backup, on the side that drives the chiller."""
    flows: pd.DataFrame


class Plant:
    """One concept at one site, built once and optimised as often as wanted.

    `concept` is "absorption" or "compression". `hours` has the columns `load_kw`,
    `collector_kw_per_m2` and `pv_kw_per_kwp`; they stand for a year, and the stores run in a ring.
    """

    def __init__(
        self, concept: str, hours: pd.DataFrame, assumptions: Assumptions | None = None
    ) -> None:
        if concept not in _SIZES:
            raise InputError(f"concept: {unknown('concept', concept, _SIZES)}")
        for column in _COLUMNS:
            if (bad := hours.index[~(hours[column] >= 0)]).size:
                raise InputError(f"{column}: is negative or missing at {bad[0]}")
        if not hours["load_kw"].any():
            raise InputError("load_kw: is zero throughout")
        self.concept, self.hours = concept, hours
        self.assumptions = assumptions or Assumptions()
        self._programme = Resolvable(self._model())
        if len(hours) > _SHORT_H and every_nth_day(hours, 14)["load_kw"].any():
            # From the sizes of a sample of days, a year solves five to ten times faster.
            near = Plant(concept, every_nth_day(hours, 14), assumptions).optimise()
            self._programme.solve({n: v for n, v in near.sizes.items() if not n.endswith("_kw")})

    def optimise(self, **fixed: float) -> Design:
        """The cheapest design with these sizes, such as `battery_kwh=300`, fixed."""
        names = _SIZES[self.concept]
        for name, size in fixed.items():
            check_known("size", name, names)
            if not 0 <= size < np.inf:
                raise InputError(f"{name}: must be 0 or more, not {size}")
        cost, found = self._programme.solve(fixed)
        cost -= _TIE_EUR_PER_KWH * sum(x.sum() for n, x in found.items() if n.endswith(_TIE_FLOWS))
        sizes = {name: max(float(found[name]), 0.0) for name in names}
        flows = self._flows(found, sizes)
        used, backup = (
            (flows["collector_kw"] - flows["heat_dump_kw"], flows["boiler_heat_kw"])
            if self.concept == "absorption"
            else (flows["pv_kw"] - flows["power_dump_kw"], flows["grid_kw"])
        )
        return Design(sizes, cost, used.sum() / (used.sum() + backup.sum()), flows)

    def _model(self) -> "linopy.Model":
        import linopy

        given, model = self.assumptions, linopy.Model()
        time = pd.RangeIndex(len(self.hours), name="t")
        load, sun_heat, sun_power = (pd.Series(self.hours[c].to_numpy(), time) for c in _COLUMNS)
        size = {name: model.add_variables(0, name=name) for name in _SIZES[self.concept]}

        def flow(name: str, limit: str | None = None) -> Any:
            variable = model.add_variables(0, coords=[time], name=name)
            if limit:
                model.add_constraints(variable <= size[limit])
            return variable

        def intake(store: str, kept: float) -> Any:
            content = flow(f"{store}_content_kwh", f"{store}_kwh")
            return content - kept * content.roll(t=1)

        kept, cop = 1 - given.store_loss_per_h, getattr(given, f"{self.concept}_cop")
        cold, grid, charge = flow("cold_kw"), flow("grid_kw"), flow("battery_charge_kw")
        model.add_constraints(cold <= size[f"{self.concept}_kw"])
        model.add_constraints(cold - intake("cold_store", kept) == load)
        # The tower's peak is the chiller's, so one row does for every hour.
        model.add_constraints(size["tower_kw"] >= (1 + 1 / cop) * size[f"{self.concept}_kw"])
        discharge = given.battery_efficiency * charge - intake("battery", 1.0)
        model.add_constraints(discharge >= 0)
        power = given.tower_kw_per_kw * (1 + 1 / cop) * cold
        running = given.power_eur_per_kwh * grid.sum()
        if self.concept == "absorption":
            boiler = flow("boiler_heat_kw", "boiler_kw")
            heat = size["collector_m2"] * sun_heat + boiler - intake("heat_store", kept)
            model.add_constraints(heat >= cold / cop)
            running += given.gas_eur_per_kwh / given.boiler_efficiency * boiler.sum()
        else:
            power += cold / cop
        model.add_constraints(size["pv_kwp"] * sun_power + grid + discharge - charge >= power)
        annuities = sum(given.annual_eur(name) * variable for name, variable in size.items())
        held = sum(x.sum() for name, x in model.variables.items() if name.endswith(_TIE_FLOWS))
        model.add_objective(8760 / len(time) * running + annuities + _TIE_EUR_PER_KWH * held)
        return model

    def _flows(self, found: dict[str, Array], sizes: dict[str, float]) -> pd.DataFrame:
        given, hours = self.assumptions, self.hours
        flows = pd.DataFrame({n: v for n, v in found.items() if n not in sizes}, hours.index)

        def intake(store: str, kept: float) -> pd.Series:
            content = flows[f"{store}_content_kwh"]
            return content - kept * np.roll(content, 1)

        cold, cop = flows["cold_kw"], getattr(given, f"{self.concept}_cop")
        charge = flows["battery_charge_kw"]
        flows["battery_discharge_kw"] = given.battery_efficiency * charge - intake("battery", 1.0)
        flows["power_kw"] = given.tower_kw_per_kw * (1 + 1 / cop) * cold
        flows["pv_kw"] = sizes["pv_kwp"] * hours["pv_kw_per_kwp"]
        if self.concept == "absorption":
            flows["collector_kw"] = sizes["collector_m2"] * hours["collector_kw_per_m2"]
            stored = intake("heat_store", 1 - given.store_loss_per_h)
            spare = flows["collector_kw"] + flows["boiler_heat_kw"] - stored - cold / cop
            flows["heat_dump_kw"] = spare
        else:
            flows["power_kw"] += cold / cop
        supply = flows["pv_kw"] + flows["grid_kw"] + flows["battery_discharge_kw"]
        flows["power_dump_kw"] = supply - charge - flows["power_kw"]
        return flows


def every_nth_day(hours: pd.DataFrame, n: int) -> pd.DataFrame:
    """A sample of whole days, the middle one of each `n`, for quick sweeps."""
    if not 1 <= n <= len(hours) // 24:
        raise InputError(f"every_nth_day: must lie between 1 and {len(hours) // 24}, not {n}")
    return hours[np.arange(len(hours)) // 24 % n == n // 2]
