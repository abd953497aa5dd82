"""A battery's year, billed under the tariff."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from koppel._schema import Array
from koppel.studies.rural.battery._site import Site


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """A battery and its schedule. Money and energy are per year, and means over several."""

    battery_kwh: float
    """Usable capacity."""
    _site: Site
    _battery_kw: Array
    _content_kwh: Array
    _least_eur: float | None = None

    def __repr__(self) -> str:
        return f"<Outcome: {self.battery_kwh:,.1f} kWh, {self.annual_cost_eur:,.0f} EUR/a>"

    @cached_property
    def flows(self) -> pd.DataFrame:
        """The site's series; mean `import_kw`, `export_kw`, `charge_kw` and `discharge_kw`, all at
        least zero; and `content_kwh` at the step's end."""
        grid_kw = self._site.residual_kw + self._battery_kw
        return self._site.series.assign(
            import_kw=np.maximum(grid_kw, 0),
            export_kw=np.maximum(-grid_kw, 0),
            charge_kw=np.maximum(self._battery_kw, 0),
            discharge_kw=np.maximum(-self._battery_kw, 0),
            content_kwh=self._content_kwh,
        )

    @property
    def annual_cost_eur(self) -> float:
        """The sum of `costs`."""
        return sum(self.costs().values())

    @property
    def gap_eur(self) -> float | None:
        """After `size`: no size and schedule are cheaper by more than this. Otherwise None."""
        return None if self._least_eur is None else max(self.annual_cost_eur - self._least_eur, 0.0)

    @property
    def peak_import_kw(self) -> float:
        """The year's highest mean over a step."""
        return float(self._site.peaks_kw(self._site.residual_kw + self._battery_kw).mean())

    @property
    def bill_saving_eur(self) -> float:
        """By how much the bill falls, before the battery's own costs."""
        return sum(self.savings().values())

    @property
    def net_saving_eur(self) -> float:
        """The same, less annuity and upkeep."""
        costs = self.costs()
        return self.bill_saving_eur - costs["annuity"] - costs["upkeep"]

    @property
    def payback_a(self) -> float:
        """Investment over the bill's saving less upkeep, without interest; infinite for never."""
        income = self.bill_saving_eur - self.costs()["upkeep"]
        investment = self.battery_kwh * self._site.terms.battery_eur_per_kwh
        return investment / income if income > 0 and investment else np.inf

    @property
    def cycles(self) -> float:
        """Content drawn in a year, over the capacity."""
        drawn_kwh = self.annual_kwh()["discharge"] / self._site.terms.discharge_efficiency
        return drawn_kwh / self.battery_kwh if self.battery_kwh else 0.0

    def annual_kwh(self) -> dict[str, float]:
        """Each flow over a year."""
        sums = self.flows.filter(regex="_kw$").sum() * self._site.annual_h
        return {str(name).removesuffix("_kw"): float(kwh) for name, kwh in sums.items()}

    def costs(self) -> dict[str, float]:
        """Each item in €, from the flows and the tariff. `feed_in` is negative."""
        site = self._site
        return {
            "purchases": self._eur(site.buy, self.flows["import_kw"]),
            "feed_in": 0.0 - self._eur(site.sell, self.flows["export_kw"]),
            "peak_charge": site.terms.peak_charge_eur_per_kw * self.peak_import_kw,
            "annuity": site.annuity_eur_per_kwh * self.battery_kwh,
            "upkeep": site.upkeep_eur_per_kwh * self.battery_kwh,
        }

    def savings(self) -> dict[str, float]:
        """The bill's saving in €, from a lower `peak`, `own_pv` used later, and `timing` purchases.

        The purchases that discharging avoids are shared between PV and grid as they charged it.
        `timing` bears the losses on grid power, so it is negative at a flat price.
        """
        site, charge_kw = self._site, self.flows["charge_kw"].to_numpy()
        from_pv_kw = np.clip(-site.residual_kw, 0, charge_kw)
        pv_share = float(from_pv_kw.sum() / (charge_kw.sum() or 1.0))
        avoided = self._eur(site.buy, self.flows["discharge_kw"])
        lowered_kw = float(site.peaks_kw(site.residual_kw).mean()) - self.peak_import_kw
        return {
            "peak": site.terms.peak_charge_eur_per_kw * lowered_kw,
            "own_pv": pv_share * avoided - self._eur(site.sell, from_pv_kw),
            "timing": (1 - pv_share) * avoided - self._eur(site.buy, charge_kw - from_pv_kw),
        }

    def _eur(self, eur_per_kwh: Array, kw: Array | pd.Series) -> float:
        return float(eur_per_kwh @ np.asarray(kw)) * self._site.annual_h
