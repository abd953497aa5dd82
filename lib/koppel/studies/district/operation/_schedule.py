"""A plant's hourly operation, and its yearly totals."""

from dataclasses import dataclass

import pandas as pd

from koppel.studies.district._plant import STORE_NAME, Plant
from koppel.studies.district.law._acts import GRID_SHARE, TARGETS, counted_share
from koppel.studies.district.law._rules import Rules
from koppel.studies.district.operation._setup import Setup

_GROUPS = {
    "chp": "CHP",
    "heat_pump": "Power-to-heat",
    "electrode_boiler": "Power-to-heat",
    "gas_boiler": "Boiler",
    "wood_boiler": "Wood",
    "waste_heat": "Waste heat",
    "solar": "Solar",
}
_ALWAYS = ("CHP", "Power-to-heat", "Boiler")


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """Checked against the heat balance, operating fields, minimum times and the store's limits."""

    plant: Plant
    rules: Rules
    series: pd.DataFrame
    units: pd.DataFrame
    """`heat_mw`, `power_mw` (negative if bought), `fuel_mw`, `on` and `start`, each by unit."""
    store: pd.DataFrame
    """`flow_mw` into the store, negative out of it, and `content_mwh` at the hour's end."""
    method: str
    cost_eur: float
    """What the dispatch minimises: running and start costs less power sales."""
    bound_eur: float | None
    """No schedule costs less. None if that was not asked for."""

    def __repr__(self) -> str:
        return f"<Schedule of {self.plant.name}: {len(self.series):,} hours, {self.method}>"

    @property
    def gap_eur_per_mwh(self) -> float | None:
        """At most this much per MWh of heat could be saved."""
        if self.bound_eur is None:
            return None
        return max(self.cost_eur - self.bound_eur, 0.0) / (self.series["heat_mw"].sum() or 1.0)

    def of(self, quantity: str) -> pd.DataFrame:
        """One quantity of `units`, with a column per unit in the plant's order."""
        return pd.DataFrame(
            {unit.name: self.units[quantity, unit.name] for unit in self.plant.units}
        )

    def heat_with_store(self) -> pd.DataFrame:
        """Hourly heat by unit, and the store's net output, MW. Each row adds up to the load."""
        store = {STORE_NAME: -self.store["flow_mw"]} if self.plant.store else {}
        return self.of("heat_mw").assign(**store)

    def heat_by_group(self) -> pd.DataFrame:
        """Hourly heat of "CHP", "Power-to-heat" and "Boiler", MW; and of "Wood", "Waste heat"
        and "Solar" if the plant has such units."""
        heat, groups = self.of("heat_mw"), {u.name: _GROUPS[u.kind] for u in self.plant.units}
        columns = [*dict.fromkeys([*_ALWAYS, *groups.values()])]
        return heat.T.groupby(groups.get).sum().T.reindex(columns=columns, fill_value=0.0)

    def renewable_heat_mwh(self, grid_share: float = GRID_SHARE) -> pd.Series:
        """Each unit's heat that counts as renewable or waste heat under WPG § 3.

        Sun, wood and waste heat count in full, and so does a heat pump whose seasonal performance
        reaches 2.5. Other electricity counts with `grid_share`, by default the law's for 2030.
        """
        heat, power = self.of("heat_mw").sum(), self.of("power_mw").sum()
        return heat * [
            counted_share(u, heat[u.name], -power[u.name], grid_share) for u in self.plant.units
        ]

    def renewable_share(self, grid_share: float = GRID_SHARE) -> float:
        """That heat over all generated heat: what WPG § 29 sets its targets for."""
        made_mwh = self.of("heat_mw").sum().sum()
        return float(self.renewable_heat_mwh(grid_share).sum() / (made_mwh or 1.0))

    def renewable_targets(self, grid_share: float = GRID_SHARE) -> pd.DataFrame:
        """By the year from which it holds: the `required_share`, and the heat that is missing."""
        required, made_mwh = pd.Series(TARGETS).rename_axis("year"), self.of("heat_mw").sum().sum()
        missing = (required - self.renewable_share(grid_share)).clip(lower=0) * made_mwh
        return pd.DataFrame({"required_share": required, "missing_mwh": missing})

    def load_factors(self) -> pd.DataFrame:
        """Each unit's heat over the most that it can give in that hour; the store's flows alike."""
        setup = Setup(self.plant, self.rules, self.series)
        most = {unit.name: setup.full_load(unit).heat for unit in self.plant.units}
        factors = (self.of("heat_mw") / pd.DataFrame(most, self.series.index)).fillna(0.0)
        if self.plant.store:
            flow = self.store["flow_mw"] / self.plant.store_limits().max_flow
            factors[f"{STORE_NAME}, in"] = flow.clip(lower=0)
            factors[f"{STORE_NAME}, out"] = (-flow).clip(lower=0)
        return factors

    def totals(self) -> pd.DataFrame:
        """By unit: energies in MWh, its share of all generated heat, hours and starts."""
        heat = self.of("heat_mw").sum()
        is_operating = self.of("on") & (self.of("heat_mw") + self.of("fuel_mw") > 0)
        return pd.DataFrame(
            {
                "heat_mwh": heat,
                "heat_share": heat / (heat.sum() or 1.0),
                "power_mwh": self.of("power_mw").sum(),
                "fuel_mwh": self.of("fuel_mw").sum(),
                "operating_h": is_operating.sum(),
                "full_load_h": heat / pd.Series(self.plant.heat_mw()),
                "starts": self.of("start").sum(),
            }
        )
