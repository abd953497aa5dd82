"""Rounding must decide nothing, or results would depend on the processor."""

from dataclasses import replace

import numpy as np
import pytest

from koppel.models.heat_store import LayeredStore, Layers, content
from koppel.studies.stock import simulate, variant
from koppel.studies.stock.operation import _series, _simulation


def test_content_is_never_negative():
    """Or an empty store would set off priority charging in a system without priority."""
    layers = Layers(np.nextafter(15, 0), 15, 15)
    assert content(LayeredStore(capacity_kwh=30, full_loss_kw=0.7), layers) == 0


@pytest.mark.slow
def test_a_year_in_which_a_store_is_drained_to_the_last_digit():
    assert np.isfinite(simulate(variant("WV8B").replace(seed=1)).hourly).all(axis=None)


@pytest.mark.slow
def with_demand_times(inputs, factor):
    series = inputs.series._replace(space_heat_kw=inputs.series.space_heat_kw * factor)
    return replace(inputs, series=series)


@pytest.mark.parametrize("hours", [1, 2])
def test_the_last_bit_of_the_demand_starts_no_engine(hours):
    wv8 = variant("WV8")
    *others, plain, solar = wv8.supply
    chp = solar.chp.replace(min_run_h=hours, min_stop_h=hours)
    scenario = wv8.replace(supply=[*others, plain, solar.replace(chp=chp)])
    inputs = _series.hourly_inputs(scenario)
    before = _simulation.simulate_inputs(scenario, inputs)
    after = _simulation.simulate_inputs(scenario, with_demand_times(inputs, np.nextafter(1, 2)))
    assert after.systems["chp_starts"].tolist() == before.systems["chp_starts"].tolist()
    assert (after.by_system - before.by_system).abs().max(axis=None) < 1e-9


def test_a_numerical_fault_is_an_error_and_no_saving():
    scenario = variant("WV1")
    inputs = _series.hourly_inputs(scenario)
    factor = np.ones(inputs.series.space_heat_kw.shape)
    factor[30, 0] = np.nan
    with pytest.raises(ArithmeticError, match="2017-01-02 06:00"):
        _simulation.simulate_inputs(scenario, with_demand_times(inputs, factor))


def test_no_run_can_change_the_demand_that_it_shares_with_the_next():
    inputs = _series.hourly_inputs(variant("WV1"))
    with pytest.raises(ValueError, match="read-only"):
        inputs.series.space_heat_kw[0, 0] = 0
