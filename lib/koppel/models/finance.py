"""Annuities, with payments at the end of each year."""

import math

from koppel._errors import InputError


def annuity_factor(interest: float, years: float) -> float:
    """The yearly payment that repays 1: z / (1 − (1 + z)^−n), or 1/n without interest.

    Parameters
    ----------
    interest : float
        z, per year, as a fraction.
    years : float
        n, years.

    Returns
    -------
    float
        The payment per year and per unit invested.

    Examples
    --------
    >>> round(annuity_factor(0.05, 20), 4)
    0.0802
    """
    if not interest > -1:
        raise InputError(f"interest: must lie above -1, not {interest}")
    if not years > 0:
        raise InputError(f"years: must lie above 0, not {years}")
    return interest / -math.expm1(-years * math.log1p(interest)) if interest else 1 / years


def annual_cost(
    investment: float,
    *,
    interest: float,
    life_a: float,
    horizon_a: float | None = None,
    price_decline: float = 0.0,
    fixed: float = 0.0,
) -> float:
    """Equal yearly cost of an asset that is bought again at the end of each life.

    k = I·a·(1 − q^n) / (1 − q^u) + b, with q = (1 − d) / (1 + z): I is the first `investment`, a
    the annuity factor over the horizon n (by default one life), u the life, d the yearly
    `price_decline` and b the `fixed` yearly cost.

    For a whole number of lives, the fraction is the sum of the discounted purchases. A purchase
    that outlasts the horizon counts only for its years within it, each at that year's price. So
    without a decline, k is the annuity over one life, whatever the horizon.

    Parameters
    ----------
    investment : float
        I, € or any other currency.
    interest : float
        z, per year, as a fraction.
    life_a : float
        u, years.
    horizon_a : float, optional
        n, years.
    price_decline : float, default 0
        d, per year, as a fraction.
    fixed : float, default 0
        b, € a year.

    Returns
    -------
    float
        k, € a year.

    Examples
    --------
    >>> round(annual_cost(10_000, interest=0.04, life_a=20, fixed=100))
    836
    """
    horizon_a = life_a if horizon_a is None else horizon_a
    if not life_a > 0:
        raise InputError(f"life_a: must lie above 0, not {life_a}")
    if not price_decline < 1:
        raise InputError(f"price_decline: must lie below 1, not {price_decline}")
    factor, purchases = annuity_factor(interest, horizon_a), horizon_a / life_a
    log_ratio = life_a * (math.log1p(-price_decline) - math.log1p(interest))
    repeats = math.expm1(purchases * log_ratio) / math.expm1(log_ratio) if log_ratio else purchases
    return investment * factor * repeats + fixed
