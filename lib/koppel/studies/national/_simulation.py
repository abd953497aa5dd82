"""Capacity hangs on losses and losses on capacity, so the years are run until both settle."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._schema import Array
from koppel.data.timeaxis import step_of
from koppel.studies.national._dispatch.engine import Engine, useful_loads_gw
from koppel.studies.national._result import Result
from koppel.studies.national._sizing import size_sources
from koppel.studies.national.profiles import scenario_profiles
from koppel.studies.national.residual import mean_budget_gw, plant_output_gw, shift_load
from koppel.studies.national.scenario import HOURS_A, SOURCES, Scenario

_SETTLED = 1e-3
_WATCHED = ("losses", "plants", "waste_heat")


def simulate(
    scenario: Scenario,
    *,
    data: str = "standard",
    profiles: pd.DataFrame | None = None,
    on_pass: Callable[[dict[str, float]], None] | None = None,
) -> Result:
    """Size wind and solar, and run every step by fixed priorities.

    The passes end when losses, conventional energy and used waste heat each change by under 0.1 %.
    `profiles` replaces `scenario_profiles`, and `on_pass` gets each row of `Result.passes`.
    """
    profiles = scenario_profiles(scenario, data=data) if profiles is None else profiles
    settings, power = scenario.settings, scenario.electricity
    _check(profiles, settings.step_h)
    loads = useful_loads_gw(scenario, profiles)
    engine = Engine(scenario, loads)
    per_unit = profiles[list(SOURCES)].to_numpy()
    sources = [getattr(scenario, key) for key in SOURCES]
    least_gw, most_gw = np.transpose([(source.today_gw, source.limit_gw) for source in sources])
    base_gw = 1e3 * power.base_renewables_twh / HOURS_A
    ambient_gw = loads["lt_heat_pump"].to_numpy() * (1 - 1 / scenario.heat_pump.cop)
    uncovered_gw = loads.to_numpy().sum(axis=1) - base_gw - ambient_gw
    electric_gw = (loads["gross"] + loads["e_mobility"]).to_numpy()

    losses_gw = np.full(len(loads), settings.estimated_loss_share * 1e3 * power.gross_twh / HOURS_A)
    plants_gw, used_gw = np.zeros((len(scenario.plants), len(loads))), np.zeros(len(loads))
    heat_shares = np.array([plant.waste_heat_share for plant in scenario.plants])
    passes: list[dict[str, float]] = []
    while not passes or not all(passes[-1][f"{key}_change"] < _SETTLED for key in _WATCHED):
        if len(passes) == settings.max_passes:
            last = pd.DataFrame(passes, range(1, len(passes) + 1)).tail(4)
            raise InputError(
                f"settings.max_passes: no convergence in {len(passes)} passes. The last ones:\n"
                + last.to_string(float_format="{:.5g}".format)
            )
        wanted_gw = uncovered_gw + losses_gw - plants_gw.sum(axis=0) - used_gw
        sizing = size_sources(per_unit, wanted_gw, least_gw, most_gw, settings.raise_limits)
        residual_gw = per_unit @ sizing.capacity_gw + base_gw - electric_gw
        shifted_gw = np.zeros(len(loads))
        if power.shiftable_share:
            window = int(power.shift_window_h / settings.step_h)
            shifted_gw = shift_load(residual_gw, power.shiftable_share * electric_gw, window)
            residual_gw -= shifted_gw
        if settings.plants_before_storage:
            plants_gw = _run_plants(scenario, residual_gw)
        # Plants that run last are too late for the loop, so it gets their heat of the last pass.
        residual_gw, losses_gw, used_gw = engine.run(residual_gw, heat_shares @ plants_gw)
        if not settings.plants_before_storage:
            plants_gw = _run_plants(scenario, residual_gw)

        row = {f"{key}_gw": gw for key, gw in zip(SOURCES, sizing.capacity_gw, strict=True)}
        for key, gw in zip(_WATCHED, (losses_gw, plants_gw.sum(axis=0), used_gw), strict=True):
            row[f"{key}_twh"] = twh = gw.mean() * HOURS_A / 1e3
            row[f"{key}_change"] = _change(passes[-1][f"{key}_twh"], twh) if passes else math.nan
        passes.append(row)
        if on_pass:
            on_pass(row)

    outputs = dict(zip(SOURCES, (per_unit * sizing.capacity_gw).T, strict=True))
    outputs |= {plant.name: gw for plant, gw in zip(scenario.plants, plants_gw, strict=True)}
    outputs |= {"base_renewables": np.full(len(loads), base_gw), "ambient_heat": ambient_gw}
    columns = {(key, "output_gw"): gw for key, gw in outputs.items()}
    columns |= {("load", f"{key}_gw"): loads[key].to_numpy() for key in loads}
    grid = {"import_gw": np.maximum(-residual_gw, 0), "export_gw": np.maximum(residual_gw, 0)}
    grid |= {"shifted_gw": shifted_gw, "pumps_gw": engine.steps["pumps_gw"]}
    columns |= {("grid", key): gw for key, gw in grid.items()}
    columns |= {("waste_heat", "usable_gw"): engine.steps["waste_gw"]}
    columns |= {("waste_heat", "used_gw"): used_gw, ("losses", "total_gw"): losses_gw}
    return Result(
        scenario,
        pd.Series(sizing.capacity_gw, SOURCES),
        sizing.outcome,
        pd.DataFrame(passes, pd.RangeIndex(1, len(passes) + 1, name="pass")),
        pd.DataFrame(columns | engine.columns(), loads.index, copy=False),
        tuple(profiles.attrs.get("notes", ())),
    )


def _run_plants(scenario: Scenario, residual_gw: Array) -> Array:
    """Each plant's output, which is also added to `residual_gw`."""
    outputs = []
    for plant in scenario.plants:
        allowed_mt = scenario.electricity.co2_allowance_mt * plant.co2_share
        budget_gw = mean_budget_gw(allowed_mt, plant.co2_g_per_kwh)
        limit_gw = plant.capacity_gw * plant.availability
        outputs.append(plant_output_gw(residual_gw, limit_gw, budget_gw, scenario.settings.co2_cap))
        residual_gw += outputs[-1]
    return np.array(outputs)


def _change(old: float, new: float) -> float:
    if abs(new - old) < 1e-12:
        return 0.0
    return abs(new - old) / new if new else math.inf


def _check(profiles: pd.DataFrame, step_h: float) -> None:
    if step_of(profiles.index, "profiles") != pd.Timedelta(hours=step_h):
        raise InputError(f"profiles: settings.step asks for steps of {60 * step_h:g} minutes")
    for key in (*SOURCES, "load", "lt_heat"):
        if key not in profiles:
            raise InputError(f"profiles: the column {key} is missing")
        if (bad := ~profiles[key].between(0, np.inf, inclusive="left")).any():
            raise InputError(f"profiles: {key} needs a number of at least 0 at {bad.idxmax()}")
    for key in ("load", "lt_heat"):
        # Not for a part of a year, whose mean is that of its season.
        if len(profiles) * step_h >= HOURS_A and abs((mean := profiles[key].mean()) - 1) > 0.05:
            raise InputError(f"profiles: {key} is a shape and needs a mean of 1, not {mean:.3g}")
