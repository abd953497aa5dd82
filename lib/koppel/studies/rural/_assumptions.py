"""Costs and technical data of connection and battery."""

from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from koppel._schema import Efficiency, NonNegative, Number, Parameters, Positive, Share, field_error
from koppel.data.parameters import read_values
from koppel.models.finance import annual_cost

_DEFAULT = read_values("rural/assumptions")
_Rate = Annotated[Number, Field(gt=-1, lt=1)]
_Loss = Annotated[NonNegative, Field(lt=1)]


class FlowPrices(NamedTuple):
    """What the losses that each flow causes are worth, in € per kWh on the village's side."""

    imported: float
    exported: float
    charged: float
    curtailed: float


class Assumptions(Parameters):
    """All inputs of a sizing but the series. The defaults are those of the GridCON report."""

    horizon_a: Positive = _DEFAULT["horizon_a"]
    """Years over which investments are spread. What outlasts them counts only in part."""
    interest: _Rate = _DEFAULT["interest"]
    """Per year, as a fraction."""
    grid_eur_per_kw: Positive = _DEFAULT["grid_eur_per_kw"]
    """Investment in the connection."""
    grid_life_a: Positive = _DEFAULT["grid_life_a"]
    grid_price_decline: _Rate = _DEFAULT["grid_price_decline"]
    """Per year."""
    grid_operation_share: Share = _DEFAULT["grid_operation_share"]
    """Yearly cost as a share of the first investment."""
    existing_connection_kw: NonNegative = 0.0
    """Already there, and free."""
    battery_eur_per_kwh: NonNegative = _DEFAULT["battery_eur_per_kwh"]
    """First investment per nominal capacity."""
    battery_life_a: Positive = _DEFAULT["battery_life_a"]
    battery_price_decline: _Rate = _DEFAULT["battery_price_decline"]
    """Per year."""
    battery_operation_share: Share = _DEFAULT["battery_operation_share"]
    """Yearly cost as a share of the first investment."""
    max_battery_kwh: NonNegative | None = None
    """Largest nominal capacity allowed."""
    loss_eur_per_kwh: NonNegative = _DEFAULT["loss_eur_per_kwh"]
    """Value of energy lost in grid and battery. Energy that is used has no price."""
    curtailment_eur_per_kwh: NonNegative | None = None
    """Value of curtailed PV. Left out, that of other losses."""
    reserve_eur_per_mw_week: NonNegative = _DEFAULT["reserve_eur_per_mw_week"]
    """Price of primary reserve."""
    reserve_weeks: Annotated[NonNegative, Field(le=53)] = _DEFAULT["reserve_weeks"]
    """Weeks a year in which the battery sells reserve. This only lowers its cost: it blocks no
    time, power or content."""
    reserve_call_h: Positive = _DEFAULT["reserve_call_h"]
    """How long the reserve must last in each direction."""
    grid_loss_share: _Loss = _DEFAULT["grid_loss_share"]
    """Upstream loss, as a share of the energy sent in either direction."""
    charge_efficiency: Efficiency = _DEFAULT["charge_efficiency"]
    discharge_efficiency: Efficiency = _DEFAULT["discharge_efficiency"]
    self_discharge_per_h: _Loss = _DEFAULT["self_discharge_per_h"]
    """Share of the content lost in an hour."""
    min_state_of_charge: Share = _DEFAULT["min_state_of_charge"]
    max_state_of_charge: Share = _DEFAULT["max_state_of_charge"]
    battery_kw_per_kwh: Positive = _DEFAULT["battery_kw_per_kwh"]
    """Limit on charging and on discharging, per nominal capacity."""

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.max_state_of_charge <= self.min_state_of_charge:
            raise field_error("must lie above min_state_of_charge", "max_state_of_charge")
        return self

    @property
    def grid_eur_per_kw_a(self) -> float:
        """Annuity and operation of the connection."""
        return self._annual("grid", self.grid_eur_per_kw)

    @property
    def battery_eur_per_kwh_a(self) -> float:
        """Annuity of all purchases, and operation, of the battery."""
        return self._annual("battery", self.battery_eur_per_kwh)

    @property
    def reserve_kwh_per_kw(self) -> float:
        """Nominal capacity that holds one call in each direction."""
        return 2 * self.reserve_call_h / (self.max_state_of_charge - self.min_state_of_charge)

    @property
    def reserve_eur_per_kwh_a(self) -> float:
        """Income from reserve."""
        return self.reserve_weeks * self.reserve_eur_per_mw_week / 1000 / self.reserve_kwh_per_kw

    @property
    def net_battery_eur_per_kwh_a(self) -> float:
        """The battery's cost less its income."""
        return self.battery_eur_per_kwh_a - self.reserve_eur_per_kwh_a

    def flow_prices(self) -> FlowPrices:
        """The whole round-trip loss is charged on charging; self-discharge is not priced."""
        value, lost = self.loss_eur_per_kwh, self.grid_loss_share
        curtailed = self.curtailment_eur_per_kwh
        return FlowPrices(
            imported=value * lost / (1 - lost),
            exported=value * lost,
            charged=value * (1 - self.charge_efficiency * self.discharge_efficiency),
            curtailed=value if curtailed is None else curtailed,
        )

    def _annual(self, asset: str, investment: float) -> float:
        return annual_cost(
            investment,
            interest=self.interest,
            life_a=getattr(self, f"{asset}_life_a"),
            horizon_a=self.horizon_a,
            price_decline=getattr(self, f"{asset}_price_decline"),
            fixed=investment * getattr(self, f"{asset}_operation_share"),
        )
