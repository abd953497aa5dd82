"""A table of numbers as coloured cells."""

import altair as alt
import pandas as pd


def heat_map(frame: pd.DataFrame, *, title: str, digits: int = 0) -> alt.LayerChart:
    """Rows from the bottom up, columns from the left, and each value written in its cell."""
    tidy = frame.rename_axis(index="row", columns="column").melt(ignore_index=False).reset_index()
    middle = (tidy["value"].min() + tidy["value"].max()) / 2
    cells = alt.Chart(tidy).encode(
        alt.X("column:O", title=str(frame.columns.name or ""), sort=None).axis(labelAngle=0),
        alt.Y("row:O", title=str(frame.index.name or ""), sort=list(frame.index[::-1])),
    )
    ink = alt.condition(alt.datum.value > middle, alt.value("black"), alt.value("white"))
    labels = cells.mark_text(fontSize=11).encode(
        alt.Text("value:Q", format=f".{digits}f"), color=ink
    )
    colours = cells.mark_rect().encode(alt.Color("value:Q", title=title, legend=None))
    return (colours + labels).properties(title=title)
