import pytest

from koppel import InputError
from koppel.models.chp import (
    Chp,
    RunState,
    after_hour,
    electricity,
    max_extraction,
    must_run,
    must_stop,
)

TURBINE = Chp(
    electric_efficiency=0.57,
    thermal_efficiency=0.3,
    power_loss=0.18,
    min_load=0.3,
    min_run_h=4,
    min_stop_h=2,
)


def test_extraction_costs_electricity():
    wood = TURBINE.replace(electric_efficiency=0.27, power_loss=0.2)
    assert electricity(TURBINE, 1, 0) == pytest.approx(0.57)
    assert electricity(TURBINE, 1, 0.3) == pytest.approx(0.516)
    assert electricity(wood, 1, 0.3) == pytest.approx(0.21)


@pytest.mark.parametrize(
    ("running", "since_h", "expected"),
    [(True, 3.9, (1, 0)), (True, 4, (0, 0)), (False, 1.9, (0, 1)), (False, 2, (0, 0))],
)
def test_minimum_times(running, since_h, expected):
    state = RunState(running, since_h)
    assert (must_run(TURBINE, state), must_stop(TURBINE, state)) == expected


def test_a_minimum_time_is_met_if_only_rounding_is_missing():
    assert not must_run(TURBINE, RunState(True, 4 - 1e-15))
    assert not must_stop(TURBINE, RunState(False, 2 - 1e-15))


@pytest.mark.parametrize(
    ("running", "load", "expected"),
    [
        (False, 0, (False, 6)),
        (False, 1e-9, (False, 6)),
        (False, 0.075, (True, 0.25)),
        (False, 1, (True, 1)),
        (True, 0.3 - 1e-9, (True, 6)),
        (True, 0.075, (False, 0.75)),
        (True, 0, (False, 1)),
    ],
)
def test_a_part_hour_lies_at_the_end_on_starting_and_at_the_start_on_stopping(
    running, load, expected
):
    assert tuple(after_hour(TURBINE, RunState(running, 5), load)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("power", "efficiency", "loss", "heat"),
    [(500, 0.6, 0.18, 203), (50, 0.4, 0, 50), (800, 0.46, 0.2, 739), (1000, 0.44, 0.2, 1023)],
)
def test_most_heat_as_in_table_f1_of_the_iwu_report(power, efficiency, loss, heat):
    assert max_extraction(power, efficiency, 0.8, loss) == pytest.approx(heat, abs=0.5)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"thermal_efficiency": 0.9}, "thermal_efficiency"),
        ({"electric_efficiency": 0.05}, "power_loss"),
    ],
)
def test_impossible_units(changes, field):
    with pytest.raises(InputError, match=field):
        TURBINE.replace(**changes)
