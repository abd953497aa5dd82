"""Line and range charts of days and years. Each takes one column per series."""

from collections.abc import Iterable
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from koppel.report import theme

_POINTS = 150


def lines(
    frame: pd.DataFrame,
    *,
    y_title: str,
    points: bool = False,
    zero: bool = True,
    log_x: bool = False,
    marked: Iterable[tuple[Any, float]] = (),
    level: float | None = None,
) -> alt.LayerChart:
    """Each column over the index. The names of index and columns title the x axis and the legend.

    Columns that are numbers get an ordered scale of colours. Each (x, y) in `marked` gets a cross,
    and `level` a dashed line.
    """
    tidy = frame.rename_axis(index="x", columns="series").melt(ignore_index=False).reset_index()
    legend = str(frame.columns.name or "") or None
    colour = theme.colour("series:N", frame.columns, legend)
    if frame.columns.dtype.kind in "if":
        colour = alt.Color("series:O", title=legend).scale(
            scheme=alt.SchemeParams("viridis", extent=[0.9, 0])
        )
    x = alt.X("x:Q", title=str(frame.index.name or ""))
    x = x.scale(zero=False, nice=False, type="log" if log_x else "linear")
    y = alt.Y("value:Q", title=y_title).scale(zero=zero)
    curves = alt.Chart(tidy.dropna()).mark_line(point={"size": 20} if points else False)
    layers = [curves.encode(x, y, colour)]
    if crosses := list(marked):
        at = alt.Chart(pd.DataFrame(crosses, columns=["x", "value"]))
        layers.append(at.mark_point(shape="cross", color="black", size=45, opacity=1).encode(x, y))
    if level is not None:
        at = alt.Chart(pd.DataFrame({"value": [level]}))
        layers.append(at.mark_rule(strokeDash=[4, 3]).encode(y))
    return alt.LayerChart(layer=layers).properties(width=520)


def duration_curves(frame: pd.DataFrame, *, y_title: str, step_h: float = 1.0) -> alt.Chart:
    """Each column's values in falling order, sampled most densely around the peak."""
    ranks = np.unique(np.round(np.linspace(0, 1, _POINTS) ** 2 * (len(frame) - 1)).astype(int))
    falling = -np.sort(-frame.to_numpy(), axis=0)[ranks]
    curves = pd.DataFrame(falling, pd.Index((ranks + 1) * step_h, name="hours"), frame.columns)
    x = alt.X("hours:Q", title="Hours at or above the value").scale(nice=False).axis(tickCount=6)
    return _by_series(curves, x, y_title).mark_line()


def day_lines(frame: pd.DataFrame, *, y_title: str) -> alt.Chart:
    """One day's means as steps. The index holds the hour at which each begins."""
    x = (
        alt.X("hour:Q", title="Hour of the day")
        .scale(domain=[0, 24])
        .axis(values=[*range(0, 25, 3)])
    )
    chart = _by_series(frame.rename_axis("hour"), x, y_title)
    return chart.mark_line(interpolate="step-after").properties(width=520)


def daily_ranges(frame: pd.DataFrame, *, y_title: str) -> alt.Chart:
    """Each day's lowest to highest value. Days follow the zone of the index."""
    days = frame.resample("D")
    bands = pd.concat({"low": days.min(), "high": days.max()}, axis="columns", sort=False)
    bands.index = pd.RangeIndex(1, len(bands) + 1, name="day")
    return (
        alt.Chart(bands.stack().rename_axis(["day", "series"]).reset_index(), width=560)
        .mark_area(interpolate="step", opacity=0.8)
        .encode(
            alt.X("day:Q", title="Day", scale=alt.Scale(nice=False)),
            alt.Y("low:Q", title=y_title),
            alt.Y2("high:Q"),
            theme.colour("series:N", frame.columns),
        )
    )


def _by_series(frame: pd.DataFrame, x: alt.X, y_title: str) -> alt.Chart:
    tidy = frame.melt(var_name="series", ignore_index=False).reset_index()
    colour = theme.colour("series:N", frame.columns)
    return alt.Chart(tidy).encode(x, alt.Y("value:Q", title=y_title), colour)
