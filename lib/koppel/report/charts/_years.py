"""Power over several years, above the energy that it adds up to."""

import altair as alt
import numpy as np
import pandas as pd

from koppel.report import theme

_POINTS = 210  # four years in weeks


def power_and_energy(
    power_gw: pd.DataFrame, levels_gwh: pd.DataFrame | None = None, *, title: str, width: int = 560
) -> alt.VConcatChart:
    """Each column's mean and range by period, above its running sum or, if given, stores' levels.

    The subtitle has each column's least and highest value and its energy per year.
    """
    step_h = (power_gw.index[1] - power_gw.index[0]) / pd.Timedelta(hours=1)
    days = int(np.ceil(len(power_gw) * step_h / 24 / _POINTS))
    twh = power_gw.cumsum() * step_h / 1e3 if levels_gwh is None else levels_gwh / 1e3
    colour = theme.colour("series:N", [*power_gw.columns, *twh.columns])
    x = alt.X("year:Q", title=None).scale(nice=False, zero=False).axis(format="d", tickMinStep=1)

    def panel(frame: pd.DataFrame, y_title: str, height: int) -> alt.LayerChart:
        base = alt.Chart(_by_period(frame, days), width=width, height=height).encode(x, colour)
        band = base.mark_area(opacity=0.3 / frame.shape[1]).encode(
            alt.Y("min:Q", title=y_title), alt.Y2("max:Q")
        )
        return band + base.mark_line(strokeWidth=1.4).encode(y="mean:Q")

    facts = [
        f"{name}: {gw.min():z,.1f} to {gw.max():z,.1f} GW, {8.76 * gw.mean():z,.1f} TWh a year"
        for name, gw in power_gw.items()
    ]
    return alt.vconcat(
        panel(power_gw, f"GW, mean and range of {days} day{'s' * (days > 1)}", 170),
        panel(twh, "Running sum, TWh" if levels_gwh is None else "Level, TWh", 110),
        title=alt.Title(title, subtitle=facts),
    )


def _by_period(frame: pd.DataFrame, days: int) -> pd.DataFrame:
    periods = frame.resample(f"{24 * days}h", origin="start")
    kinds = {"min": periods.min(), "mean": periods.mean(), "max": periods.max()}
    table = pd.concat(kinds, axis="columns")
    # Half a day on, so that a year cut at midnight in Berlin begins in that year.
    start = pd.DatetimeIndex(table.index) + pd.Timedelta(hours=12)
    table.index = start.year + (start.day_of_year - 1) / (365 + start.is_leap_year)
    return table.stack().rename_axis(["year", "series"]).reset_index()
