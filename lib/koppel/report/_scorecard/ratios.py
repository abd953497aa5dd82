"""The chart of computed over published."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd

from koppel.report import theme
from koppel.report._figures import Figure
from koppel.report._scorecard.standing import RATIOS, Result

_EDGE = 4.0
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread dots evenly, with no randomness
_TOOLTIP = ("id", "quantity", "case", "published", "computed", "unit")


def ratio_figure(results: Sequence[Result]) -> Figure:
    """One dot for each result, in a row for each report."""
    dots = pd.DataFrame(
        [
            one.row
            | {"published": one.row["value"], "computed": one.computed, "report": one.report}
            for one in results
        ],
        columns=["report", *_TOOLTIP],
    ).assign(
        ratio=np.clip([one.ratio for one in results], 1 / _EDGE, _EDGE),
        basis=["Held out" if one.held_out else "Independent" for one in results],
        spread=np.arange(len(results)) * _GOLDEN % 1,
    )
    x = alt.X(
        "ratio:Q",
        title=f"Computed over published; those beyond a factor of {_EDGE:g} sit on the edge",
        scale=alt.Scale(type="log", domain=[1 / _EDGE, _EDGE], nice=False, padding=8),
        axis=alt.Axis(values=[0.25, 0.5, 0.75, 0.9, 1.1, 1.25, 2, 4], format="~g"),
    )
    bands = (
        alt.Chart(pd.DataFrame({"ratio": [0.75, 0.9], "to": [1.25, 1.1]}))
        .mark_rect(color="black", opacity=0.07, tooltip=False)
        .encode(x, x2="to:Q")
    )
    points = (
        alt.Chart(dots)
        .mark_circle(size=24, opacity=0.75)
        .encode(
            x,
            alt.Y("report:N", title=None, scale=alt.Scale(paddingInner=0.3, paddingOuter=0.15)),
            alt.YOffset("spread:Q"),
            theme.colour("basis:N", ["Independent", "Held out"], legend=alt.Legend(orient="top")),
            tooltip=[f"{name}:N" for name in _TOOLTIP],
        )
    )
    height = 70 * max(dots["report"].nunique(), 1)
    return Figure.of((bands + points).properties(width=600, height=height), RATIOS)
