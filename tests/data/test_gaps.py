import pandas as pd
import pytest

from koppel import InputError
from koppel.data.gaps import fill_short_gaps
from koppel.data.timeaxis import year_axis


def hours(*values):
    return pd.Series(values, year_axis(2017)[: len(values)], float, name="temp_air")


def fill_gaps(series, nearest=()):
    """The IWU report's rule."""
    return fill_short_gaps(series, "1h", others=nearest)[0]


def test_one_missing_hour_is_the_mean_of_its_neighbours_not_another_station():
    assert fill_gaps(hours(4, None, 6), [hours(9, 9, 9)]).tolist() == [4, 5, 6]


def test_one_missing_hour_at_an_end_repeats_its_neighbour():
    assert fill_gaps(hours(None, 1, 2, None)).tolist() == [1, 1, 2, 2]


def test_longer_gaps_come_from_the_nearest_station_that_has_them():
    nearest = [hours(7, 7, None, 7), hours(9, 9, 9, 9)]
    assert fill_gaps(hours(0, None, None, 3), nearest).tolist() == [0, 7, 9, 3]


def test_a_gap_that_nothing_covers_is_refused_with_its_dates():
    with pytest.raises(InputError, match=r"temp_air is missing from .* 01:00.* to .* 03:00"):
        fill_gaps(hours(0, None, None, 3, None, None))


def test_short_gaps_become_straight_lines_and_are_counted():
    filled, count = fill_short_gaps(hours(None, 0, None, None, None, -8, None, None))
    assert (filled.tolist(), count) == ([0, 0, -2, -4, -6, -8, -8, -8], 6)


def test_the_limit_is_a_time_and_not_a_number_of_values():
    index = pd.date_range("2017", periods=14, freq="15min", tz="UTC")
    assert fill_short_gaps(pd.Series([1, *[None] * 12, 1], index))[1] == 12
    with pytest.raises(InputError, match=r"temp_air is missing from .* 01:00 UTC to .* 05:00 UTC"):
        fill_short_gaps(hours(1, None, None, None, None, 1))


def test_an_empty_series_never_becomes_zero():
    with pytest.raises(InputError, match="is missing"):
        fill_short_gaps(hours(None, None))


def test_long_gaps_may_come_from_other_series():
    filled, count = fill_short_gaps(hours(0, None, None, 3), "1h", others=[hours(9, 9, 9, 9)])
    assert (filled.tolist(), count) == ([0, 9, 9, 3], 2)
