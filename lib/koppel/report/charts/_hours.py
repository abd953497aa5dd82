"""Some days of operation, in panels above one another."""

import altair as alt
import pandas as pd

from koppel.report import theme

_LOW_PANEL_PX, _PANEL_PX = 70, 130


def hourly_panels(frame: pd.DataFrame, *, title: str, x_title: str) -> alt.VConcatChart:
    """Stacked areas and lines over the hours, one panel with its own legend for each `panel`.

    `frame` has the columns `panel` (the axis title), `hour`, `series`, `value` and `stacked`.
    Series stack in their order of appearance; those that are zero throughout are left out. A panel
    with nothing to stack is drawn low, from 0 to 1 if its values allow.
    """
    panels = list(frame.groupby("panel", sort=False))
    first, last = float(frame["hour"].min()), float(frame["hour"].max())
    days = [hour for hour in range(int(first), int(last) + 1) if hour % 24 == 0]
    charts = []
    for position, (name, panel) in enumerate(panels, start=1):
        axis = alt.Axis(format="d", title=x_title if position == len(panels) else None)
        if 2 < len(days) < 15:  # so that a reader can tell day from night
            axis["values"] = days
        x = alt.X("hour:Q", axis=axis, scale=alt.Scale(domain=[first, last], nice=False))
        charts.append(_panel(panel, str(name), x))
    return alt.vconcat(*charts, spacing=6, title=title).resolve_scale(color="independent")


def _panel(panel: pd.DataFrame, title: str, x: alt.X) -> alt.LayerChart:
    low = not panel["stacked"].any()
    shown = panel[panel["value"].abs().groupby(panel["series"]).transform("max") > 1e-9]
    labels = list(dict.fromkeys(shown["series"]))
    shown = shown.assign(order=shown["series"].map(labels.index), value=shown["value"].round(3))
    scale = alt.Scale(domain=[0, 1]) if low and panel["value"].between(0, 1).all() else alt.Scale()
    # From top to bottom, as the areas lie.
    legend = alt.Legend(symbolType="square", symbolStrokeWidth=0) if labels else None
    colour = theme.colour("series:N", reversed(labels), legend=legend)

    def layer(stacked: bool) -> alt.Chart:
        rows = shown.loc[shown["stacked"] == stacked, ["hour", "series", "value", "order"]]
        y = alt.Y("value:Q", title=title.split(", ") if low else title, scale=scale, stack=stacked)
        return alt.Chart(rows).encode(x, y, colour)

    areas = layer(True).mark_area(interpolate="step", opacity=1).encode(order="order:Q")
    lines = layer(False).mark_line(interpolate="step", strokeWidth=1.5)
    return alt.LayerChart(layer=[areas, lines]).properties(
        width=560, height=_LOW_PANEL_PX if low else _PANEL_PX
    )
