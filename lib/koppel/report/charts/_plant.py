"""The report on one heat plant's year."""

import altair as alt
import pandas as pd

from koppel.report.charts._bars import stacked_bars


def monthly_energy(heat_mw: pd.DataFrame, power_mw: pd.DataFrame) -> alt.VConcatChart:
    """Heat and electricity by month, from hourly frames with one column per unit."""

    def months(hourly: pd.DataFrame, title: str) -> alt.Chart:
        local = pd.DatetimeIndex(hourly.index).tz_convert("Etc/GMT-1")
        gwh = hourly.groupby(local.month).sum().rename_axis("Month") / 1000
        return stacked_bars(gwh, title=title).properties(height=170)

    return months(heat_mw, "Heat, GWh") & months(power_mw, "Electricity sold, GWh")


def hours_by_prices(
    running: pd.DataFrame, power_price: pd.Series, gas_price: pd.Series
) -> alt.FacetChart:
    """For each column of flags: the share of hours in which it holds, over both prices in €/MWh."""
    power = (power_price.clip(*power_price.quantile([0.002, 0.998])) // 5 * 5).rename("power")
    gas = (gas_price // 1).rename("gas")
    shares = 100 * running.groupby([power, gas]).mean()
    tidy = shares.melt(var_name="unit", ignore_index=False).reset_index()
    return (
        alt.Chart(
            tidy.assign(power_to=tidy["power"] + 5, gas_to=tidy["gas"] + 1), width=140, height=90
        )
        .mark_rect()
        .encode(
            alt.X("power:Q", title="Power, €/MWh"),
            alt.X2("power_to:Q"),
            alt.Y("gas:Q", title="Gas, €/MWh").scale(zero=False).axis(tickMinStep=1),
            alt.Y2("gas_to:Q"),
            alt.Color("value:Q", title="Running, % of hours").scale(domain=[0, 100]),
        )
        .facet(alt.Facet("unit:N", sort=list(running.columns), title=None), columns=4)
    )
