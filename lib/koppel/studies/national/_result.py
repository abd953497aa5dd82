"""A converged run."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from koppel.studies.national._state import uses_of
from koppel.studies.national.scenario import HOURS_A, SOURCES, Scenario


@dataclass(frozen=True, eq=False)
class Result:
    """The capacities found, and every flow and level of the last pass."""

    scenario: Scenario
    capacity_gw: pd.Series
    """Of `onshore`, `offshore` and `solar`."""
    outcome: str
    """Of the sizing: "within limits", "limits raised" or "oversupplied"."""
    passes: pd.DataFrame
    """Each pass's capacities, and the three watched sums with their relative changes."""
    series: pd.DataFrame
    """Columns by component and quantity, such as `["h2_store", "level_gwh"]`.

    Levels are those at a step's end. Plants and electric stores go by their names.
    """
    notes: tuple[str, ...]
    """What was done to the user's files."""

    @cached_property
    def annual_twh(self) -> pd.Series:
        """Every flow of `series` per 8,760 hours."""
        means = self.series.mean()
        return means[[key[1].endswith("_gw") for key in means.index]].sort_index() * HOURS_A / 1e3

    def total(self, component: str, quantity: str = "output_gw") -> pd.Series:
        """One quantity of a component, over all its uses: electrolysis has three."""
        uses = uses_of(component) or [component]
        return self.series[[(use, quantity) for use in uses]].sum(axis="columns")

    def feed_in_gw(self) -> pd.DataFrame:
        """Onshore, offshore and solar output."""
        return pd.DataFrame({key: self.series[key, "output_gw"] for key in SOURCES})

    def loads_gw(self) -> pd.DataFrame:
        """The twelve useful loads, before shifting."""
        return pd.DataFrame(self.series["load"]).rename(columns=lambda key: key.removesuffix("_gw"))

    def summary(self) -> dict[str, float]:
        """The main results; energies are per year."""
        twh = self.annual_twh
        return {f"{key}_gw": gw for key, gw in self.capacity_gw.items()} | {
            "losses_twh": twh["losses", "total_gw"],
            "h2_import_twh": twh["h2_import", "output_gw"],
            "ch4_import_twh": twh["ch4_import", "output_gw"],
            "electricity_import_twh": twh["grid", "import_gw"],
            "export_twh": twh["grid", "export_gw"],
            "conventional_twh": self.passes["plants_twh"].iloc[-1],
            "used_waste_heat_twh": twh["waste_heat", "used_gw"],
            "passes": len(self.passes),
        }

    def sizing_note(self) -> str:
        """A sentence on how the capacities stand to their bounds."""
        if self.outcome == "oversupplied":
            twh = self.summary()
            surplus = twh["export_twh"] - sum(v for key, v in twh.items() if "import" in key)
            return (
                f"Today's capacity is already too much: net exports are {surplus:,.0f} TWh a year."
            )
        raised = [
            f"{key} from {limit_gw:,.1f} to {gw:,.1f} GW"
            for key, gw in self.capacity_gw.items()
            if gw > (limit_gw := getattr(self.scenario, str(key)).limit_gw)
        ]
        if raised:
            return f"The limits cannot supply the energy, and were raised: {', '.join(raised)}."
        return "All capacities lie within their limits."
