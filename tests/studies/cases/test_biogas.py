import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from koppel import InputError
from koppel.studies.cases.biogas import Engine, dairy_farm_stand_in, follow


def load(values, step="h"):
    return pd.Series(values, pd.date_range("2020", periods=len(values), freq=step, tz="UTC"))


def test_three_hours_by_hand():
    year = follow(Engine(size_kw=100, efficiency=0.4, gas_kwh_per_m3=5), load([40, 80, 120]))
    # It burns 25, 40 and 50 m³ of the 38⅓ that each hour makes.
    assert tuple(year) == approx((0.75, 1, 20, 10, 40 / 3))


@given(st.lists(st.floats(1, 200), min_size=2, max_size=60), st.floats(10, 150))
def test_a_larger_engine_buys_less_and_heats_more_at_any_step(values, size_kw):
    small, large = (follow(Engine(size_kw=kw), load(values)) for kw in (size_kw, size_kw + 10))
    assert large.peak_purchase_kwh <= small.peak_purchase_kwh
    assert large.power_to_heat_kwh >= small.power_to_heat_kwh
    quarters = load([value for value in values for _ in range(4)], "15min")
    assert tuple(follow(Engine(size_kw=size_kw), quarters)) == approx(tuple(small), abs=1e-6)


def test_the_stand_in_has_about_the_demand_that_the_table_implies():
    assert dairy_farm_stand_in().sum() / 4000 == approx(840, rel=0.015)


def test_a_negative_load_is_refused_with_its_hour():
    with pytest.raises(InputError, match="negative or missing at 2020-01-01 01:00"):
        follow(Engine(size_kw=100), load([1, -1]))
