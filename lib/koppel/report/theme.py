"""The look of all charts. Importing this module makes it altair's active theme."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

import altair as alt

__all__ = ["COLOURS", "colour"]

# Most are Okabe and Ito's or Paul Tol's. Labels that share a chart stay apart for readers with
# protanopia or deuteranopia; labels that never meet may share a colour.
COLOURS: Mapping[str, str] = MappingProxyType(
    {
        "PV": "#F0C530",
        "Wind": "#56B4E9",
        "Onshore wind": "#56B4E9",
        "Offshore wind": "#004488",
        "PV and wind": "#44AA99",
        "Boiler": "#999999",
        "Heat pump": "#0072B2",
        "Air heat pump": "#56B4E9",
        "Ground heat pump": "#004488",
        "Heat pump to store": "#88CCEE",
        "CHP": "#D55E00",
        "Heating rod": "#882255",
        "Heating rod to store": "#DD8899",
        "Solar thermal": "#F0C530",
        "Heat store": "#44AA99",
        "Battery": "#332288",
        "Combined cycle": "#CCCCCC",
        "Gas turbine": "#661100",
        "Wood plant": "#117733",
        "Coal": "#333333",
        "Lignite": "#8C510A",
        "Gas": "#999999",
        "Wood": "#117733",
        "Households": "#DDCC77",
        "Demand": "#111111",
        "Surplus": "#9988FF",
        "Space heat": "#CC6677",
        "Hot water": "#6699CC",
        "Losses": "#CCCCCC",
        "Grid": "#0072B2",
        "Farms": "#117733",
        "Machine": "#D55E00",
        "Curtailment": "#9988FF",
        "Gas engine": "#E69F00",
        "Back-pressure turbine": "#D55E00",
        "Heat pump with electrode boiler": "#0072B2",
        "Electrode boiler": "#882255",
        "Gas boiler": "#999999",
        "River heat pump": "#004488",
        "Waste heat pump": "#332288",
        "Waste heat": "#CC79A7",
        "Wood boiler": "#117733",
        "Solar field": "#F0C530",
        "Power-to-heat": "#0072B2",
        "Unserved": "#EE3377",
        "Solar": "#F0C530",
        "Electricity": "#E69F00",
        "Hydrogen": "#0072B2",
        "Methane": "#CC79A7",
        "Heat": "#009E73",
    }
)
"""The one colour of each technology."""

_PALETTE = (
    *("#0072B2", "#E69F00", "#009E73", "#882255", "#56B4E9", "#D55E00", "#332288"),
    *("#999999", "#CC79A7", "#DDCC77", "#111111", "#117733", "#CCCCCC", "#661100"),
)
# vl-convert bundles Liberation Sans, so text takes the same room on every machine.
_FONT = "Liberation Sans, Arial, Helvetica, sans-serif"
_INK = "#222222"


def colour(field: str, labels: Iterable[Any], title: str | None = None, **more: Any) -> alt.Color:
    """The colour channel for `field`, such as "technology:N", with a legend in `labels`' order.

    A technology gets its colour from `COLOURS`, any other label the next free one of a palette.
    Further arguments, such as `legend=None`, go to `altair.Color`.
    """
    domain = list(dict.fromkeys(labels))
    taken = {COLOURS.get(label) for label in domain}
    free = [code for code in _PALETTE if code not in taken]
    if sum(label not in COLOURS for label in domain) > len(free):
        raise ValueError(f"{len(domain)} labels are too many to tell apart by colour: use facets")
    codes = [COLOURS.get(label) or free.pop(0) for label in domain]
    return alt.Color(field, scale=alt.Scale(domain=domain, range=codes), title=title, **more)


@alt.theme.register("koppel", enable=True)
def _koppel() -> alt.theme.ThemeConfig:
    text: Any = {
        "labelColor": _INK,
        "labelFontSize": 12,
        "titleColor": _INK,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
    }
    lines: Any = {"gridColor": "#E8E8E8", "domainColor": "#888888", "tickColor": "#888888"}
    config: Any = {
        "font": _FONT,
        "background": "white",
        "padding": 8,
        "view": {"continuousWidth": 640, "continuousHeight": 260, "stroke": None},
        "title": {"anchor": "start", "fontSize": 14, "color": _INK, "subtitleColor": "#555555"},
        "axis": {**text, **lines, "labelLimit": 320},
        "axisX": {"grid": False, "labelSeparation": 4},
        # By default there are so many that labels give way to their neighbours.
        "axisXQuantitative": {"tickCount": 5},
        "legend": {**text, "labelLimit": 320, "symbolOpacity": 1},
        "header": {**text, "labelFontWeight": "bold"},
        "mark": {"color": _PALETTE[0], "tooltip": True},
        "text": {"color": _INK},
        "rule": {"color": _INK},
        "line": {"strokeWidth": 1.8},
        "point": {"filled": True, "size": 50},
        "range": {
            "category": list(_PALETTE),
            "heatmap": {"scheme": "viridis"},
            "ramp": {"scheme": "viridis"},
            "diverging": {"scheme": "blueorange"},
        },
    }
    return {"config": config}
