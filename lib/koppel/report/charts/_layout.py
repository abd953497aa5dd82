"""Several charts as one figure."""

from collections.abc import Mapping
from typing import Any

import altair as alt

_WIDTH_PX = 560


def panels(
    charts: Mapping[str, Any], *, columns: int = 2, height: int = 190, shared: bool = False
) -> alt.ConcatChart:
    """Charts by their titles, in rows. They have one legend and one y scale if `shared`."""
    width = _WIDTH_PX // columns - (0 if shared or columns == 1 else 40)
    sized = [
        chart.properties(title=title, width=width, height=height) for title, chart in charts.items()
    ]
    scale: Any = "shared" if shared else "independent"
    figure = alt.ConcatChart(concat=sized, columns=columns)
    return figure.resolve_scale(color=scale, y=scale, xOffset="independent")
