import pytest
from hypothesis import given
from hypothesis import strategies as st

from koppel import InputError
from koppel.models.finance import annual_cost, annuity_factor


def test_by_hand():
    assert annuity_factor(0.05, 50) == pytest.approx(0.0547767, abs=5e-8)
    assert annuity_factor(0, 20) == 0.05
    cost = annual_cost(100, interest=0.1, life_a=2, horizon_a=4, price_decline=0.1)
    assert cost == pytest.approx(52.665, abs=5e-4)


@given(
    interest=st.sampled_from([0, 1e-12, -0.02, 0.05, 0.3]),
    decline=st.sampled_from([0, 0.02, -0.05, 0.1]),
    life=st.integers(1, 20),
    purchases=st.integers(1, 10),
)
def test_the_payments_are_worth_what_the_purchases_are(interest, decline, life, purchases):
    horizon = life * purchases
    cost = annual_cost(
        7, interest=interest, life_a=life, horizon_a=horizon, price_decline=decline, fixed=2
    )
    paid = sum((cost - 2) / (1 + interest) ** year for year in range(1, horizon + 1))
    bought = sum(7 * ((1 - decline) / (1 + interest)) ** year for year in range(0, horizon, life))
    assert paid == pytest.approx(bought)


@given(life=st.floats(0.5, 80), horizon=st.floats(1, 60), interest=st.sampled_from([0, 0.05]))
def test_at_steady_prices_the_horizon_does_not_matter(life, horizon, interest):
    cost = annual_cost(7, interest=interest, life_a=life, horizon_a=horizon)
    assert cost == pytest.approx(7 * annuity_factor(interest, life))


def test_a_purchase_that_outlasts_the_horizon_counts_in_part():
    # 100 now and 25 after two years. Prices halve yearly, so a life's first year bears two thirds.
    cost = annual_cost(100, interest=0, life_a=2, horizon_a=3, price_decline=0.5)
    assert cost == pytest.approx((100 + 25 * 2 / 3) / 3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"horizon_a": 0}, "years"),
        ({"life_a": 0}, "life_a"),
        ({"interest": -1}, "interest"),
        ({"price_decline": 1}, "price_decline"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        annual_cost(1, **{"interest": 0.05, "life_a": 5} | changes)
