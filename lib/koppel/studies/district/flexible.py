"""A CHP plant that must meet heat and power: with no store, a heat store, or a battery.

After the paper on flexible CHP plants in the proceedings of RET.Con 2019. With two balances the
fast solver does not apply, so HiGHS solves the year, for the least gas.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.data.feed_in import measured_feed_in
from koppel.data.heat_load import heat_load_shape
from koppel.data.national_load import national_load_gw
from koppel.data.parameters import read_rows, read_values
from koppel.data.reference_years import reference_year
from koppel.data.timeaxis import german_year, onto_axis, step_of
from koppel.models.chp_field import ChpField
from koppel.solvers import _highs as highs
from koppel.studies.district.operation._milp import add_chp
from koppel.studies.district.series import scenario_series

__all__ = ["demands", "field", "least_gas"]

_GIVEN = read_values("district/flexible_chp")
_HOURS = 8760
_UNSERVED = 1e4  # MWh of gas that one unserved MWh counts as
_THROUGHPUT = 1e-4  # dumping is free, so without this a store may cycle in its place


class Year(NamedTuple):
    """The optimum."""

    flows: pd.DataFrame
    """Hourly MW, and the stores' contents in MWh."""
    gap: float
    """Proven, as a share of the objective."""


def field() -> ChpField:
    """The combined-cycle unit."""
    full_mw = _GIVEN["full_power_mw"] / _GIVEN["full_efficiency"]
    full_heat_mw = full_mw * (1 - _GIVEN["flue_loss"]) - _GIVEN["full_power_mw"]
    return ChpField(
        full_mw,
        _GIVEN["least_power_mw"] / _GIVEN["least_efficiency"],
        _GIVEN["full_efficiency"],
        _GIVEN["least_efficiency"],
        _GIVEN["power_loss"],
        _GIVEN["flue_loss"],
        condenser_mw=_GIVEN["condenser_share"] * full_heat_mw,
    )


def demands(*, data: str = "standard") -> pd.DataFrame:
    """8,760 hours of `heat_mw`, `power_mw` and `surplus_mw`, and `attrs["renewable_share"]`.

    Power is Germany's positive residual load with the wind and PV of 2040, scaled to the unit's
    size; surplus is the negative one, scaled to the electric boiler. Heat is a profile raised to
    the power that gives the paper's full-load hours. The measured edition takes all from 2016, with
    Flensburg's heat load; the standard one pairs 2017's feed-in with a stand-in load, and with the
    BDEW heat profile under a reference year.
    """
    from scipy.optimize import brentq

    year = 2016 if data == "measured" else 2017
    load_gw, per_unit = national_load_gw(year, data=data), measured_feed_in(year, data=data)
    renewable_gw = per_unit @ np.array(
        [_GIVEN[f"{kind}_gw"] for kind in ("pv", "onshore", "offshore")]
    )
    if data == "measured":
        heat = scenario_series(str(year), data=data)["heat_mw"]
    else:
        temp_air = onto_axis(reference_year("Potsdam").frame["temp_air"], german_year(year))
        heat = heat_load_shape(temp_air)
    residual_gw, shape = (load_gw - renewable_gw).iloc[:_HOURS], heat.iloc[:_HOURS]
    shape = shape / shape.max()
    exponent = brentq(lambda power: (shape**power).sum() - _GIVEN["heat_full_load_h"], 0.1, 10)
    frame = pd.DataFrame(
        {
            "heat_mw": _GIVEN["peak_heat_mw"] * shape**exponent,
            "power_mw": _GIVEN["full_power_mw"] * residual_gw.clip(lower=0) / residual_gw.max(),
            "surplus_mw": _GIVEN["power_to_heat_mw"]
            * residual_gw.clip(upper=0).abs()
            / (abs(min(residual_gw.min(), 0)) or 1),
        }
    )
    frame.attrs["renewable_share"] = (
        renewable_gw.sum() + 1e3 * _GIVEN["other_renewables_twh"]
    ) / load_gw.sum()
    return frame


def least_gas(
    demand: pd.DataFrame,
    *,
    heat_store_mwh: float = 0.0,
    battery_mwh: float = 0.0,
    gap: float = 1e-4,
    time_limit_s: float | None = None,
) -> Year:
    """Meet `demands` with the least gas. Stores keep the paper's power per capacity.

    They start and end half full. The surplus all goes to the electric boiler; heat and power may be
    dumped, and what cannot be met is reported as unserved.
    """
    import linopy

    if step_of(demand.index, "demand") != pd.Timedelta(hours=1) or not (demand >= 0).all(axis=None):
        raise InputError("demand: needs a number of at least 0 for every hour")
    model, hours = linopy.Model(), pd.RangeIndex(len(demand), name="hour")
    given = demand.set_axis(hours)
    # Without a battery the unit must run whenever power is wanted; saying so spares the search.
    must_run = (given["power_mw"] > 0) * float(not battery_mwh)
    on = model.add_variables(must_run, 1, integer=True)
    fuel, power, heat = add_chp(model, field(), on)
    boiler = model.add_variables(0, _GIVEN["boiler_mw"], coords=[hours])
    electric = _GIVEN["power_to_heat_efficiency"] * given["surplus_mw"]
    gas = fuel + boiler / _GIVEN["boiler_efficiency"]

    variables = {
        "on": on,
        "power_mw": power,
        "chp_heat_mw": heat,
        "boiler_heat_mw": boiler,
        "gas_mw": gas,
    }
    objective = gas
    balances = (
        ("power", power, given["power_mw"], battery_mwh),
        ("heat", heat + boiler, given["heat_mw"] - electric, heat_store_mwh),
    )
    for carrier, made, wanted, capacity_mwh in balances:
        charge, discharge, content = _add_store(model, hours, carrier, capacity_mwh)
        dumped, unserved = (model.add_variables(0, coords=[hours]) for _ in range(2))
        model.add_constraints(made + discharge - charge - dumped + unserved == wanted)
        objective += _UNSERVED * unserved + _THROUGHPUT * (charge + discharge)
        own = {"charge_mw": charge, "discharge_mw": discharge, "content_mwh": content}
        own |= {"dumped_mw": dumped, "unserved_mw": unserved}
        variables |= {f"{carrier}_{name}": variable for name, variable in own.items()}
    model.add_objective(objective.sum())
    proof = highs.solve(model, gap=gap, time_limit_s=time_limit_s)
    flows = pd.DataFrame(
        {name: x.solution.to_numpy() for name, x in variables.items()}, demand.index
    )
    flows["electric_heat_mw"] = electric.to_numpy()
    return Year(flows.clip(lower=0).assign(on=flows["on"].round()), proof.gap)


def _add_store(
    model: Any, hours: pd.Index, carrier: str, capacity_mwh: float
) -> tuple[Any, Any, Any]:
    if not 0 <= capacity_mwh < np.inf:
        name = "battery_mwh" if carrier == "power" else "heat_store_mwh"
        raise InputError(f"{name}: must be a number of at least 0, not {capacity_mwh}")
    store = read_rows("district/flexible_stores")[carrier]
    most_mw, kept = capacity_mwh * store["max_flow"] / store["capacity"], 1 - store["loss_per_h"]
    charge, discharge = (model.add_variables(0, most_mw, coords=[hours]) for _ in range(2))
    content = model.add_variables(0, capacity_mwh, coords=[hours])
    gain = charge - discharge / store["discharge_efficiency"]
    carried = pd.Series(kept * capacity_mwh / 2 * (hours == 0), hours)
    model.add_constraints(content - kept * content.shift(hour=1).fillna(0) - gain == carried)
    model.add_constraints(content.isel(hour=-1) == capacity_mwh / 2)
    return charge, discharge, content
