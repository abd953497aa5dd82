"""A Sankey diagram, laid out here because Vega-Lite has none.

Each column is as wide as its labels, and bands run level through it and bend only between two
columns. A label has its own room in its column, so no band can cross it.
"""

import textwrap
from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import Any

import altair as alt
import pandas as pd

from koppel.report import theme
from koppel.report.charts._layers import Layout, Link, Node, Slot, arrange

_NODE_PX, _GAP_PX, _LINE_PX, _BEND_PX, _LINE_LETTERS = 8, 3, 13, 22, 16
_Span = tuple[float, float]


def sankey(flows: pd.DataFrame, *, title: str, height_px: float = 300) -> alt.TopLevelMixin:
    """Flows as the columns `source`, `target`, `carrier` and a fourth with the amount; no circles.

    The largest node is `height_px` high. One that gives less than it takes shows both amounts.
    Flows under a thousandth of the largest are left out.
    """
    flows = flows.set_axis(["source", "target", "carrier", "amount"], axis="columns")
    flows = flows.groupby(["source", "target", "carrier"], sort=False, as_index=False).sum()
    taken, given = (flows.groupby(end)["amount"].sum().to_dict() for end in ("target", "source"))
    flows = flows[flows["amount"] > flows["amount"].max() / 1000].reset_index(drop=True)
    column = _columns(flows)
    per_px = max([*taken.values(), *given.values()]) / height_px or 1
    lines = {name: _caption(name, taken.get(name), given.get(name)) for name in column}
    # A label stands before a source, after a sink, and above any other node.
    align = dict.fromkeys(flows["source"], "right")
    align |= {name: "center" if name in align else "left" for name in flows["target"]}

    slots: dict[Node, Slot] = {}
    for name, at in column.items():
        size = max(taken.get(name, 0), given.get(name, 0)) / per_px
        slots[name] = _slot(at, size, len(lines[name]), align[name])
    links = []
    for n, (source, target, _, amount) in enumerate(flows.itertuples(index=False)):
        passed = [(n, at) for at in range(column[source] + 1, column[target])]
        slots |= {node: Slot(node[1], amount / per_px, _GAP_PX, _GAP_PX) for node in passed}
        links += [Link(a, b, n, amount / per_px) for a, b in pairwise([source, *passed, target])]
    layout = arrange(slots, links)
    spans = _spans(slots, lines, align, links, layout)

    nodes = [
        _node(lines[name], align[name], spans[at], layout.top[name], slots[name].size)
        for name, at in column.items()
    ]
    bars = {name: (node["left"], node["right"]) for name, node in zip(column, nodes, strict=True)}
    bands = _bands(links, layout, {n: spans[slot.column] for n, slot in slots.items()}, bars)
    width = max((right for _, right in spans), default=1)
    height = max((layout.top[n] + slot.size + slot.below for n, slot in slots.items()), default=1)
    chart = _drawn(bands.join(flows, on="flow"), nodes, round(width), round(height))
    return chart.properties(title=title)


def _columns(flows: pd.DataFrame) -> dict[str, int]:
    """Each node one column after all that feed it; a source just before what it feeds."""
    before, after = defaultdict(list), defaultdict(list)
    for source, target in zip(flows["source"], flows["target"], strict=True):
        before[target].append(source)
        after[source].append(target)
    column: dict[str, int] = {}
    for node in TopologicalSorter(before).static_order():
        column[node] = max((column[other] + 1 for other in before.get(node, ())), default=0)
    return {n: at or min(column[other] for other in after[n]) - 1 for n, at in column.items()}


def _caption(name: str, taken: float | None, given: float | None) -> list[str]:
    amounts = dict.fromkeys(f"{amount:,.0f}" for amount in (taken, given) if amount is not None)
    return textwrap.wrap(f"{name} {'→'.join(amounts)}", _LINE_LETTERS, break_on_hyphens=False)


def _slot(column: int, size: float, lines: int, align: str) -> Slot:
    if align == "center":
        return Slot(column, size, lines * _LINE_PX + 2 * _GAP_PX, _GAP_PX)
    spare = max(lines * _LINE_PX - size, 0) / 2 + _GAP_PX
    return Slot(column, size, spare, spare)


def _spans(
    slots: dict[Node, Slot],
    lines: dict[str, list[str]],
    align: dict[str, str],
    links: list[Link],
    layout: Layout,
) -> list[_Span]:
    """Each column's left and right edge. Steep bands get more room to bend."""
    widths: dict[int, float] = defaultdict(float)
    drops: dict[int, float] = defaultdict(float)
    for name, caption in lines.items():
        # No font is at hand to measure with, so letters count as a little wider than most are.
        text = max(sum(5.6 + 3.4 * (c.isupper() or c in "mw→") for c in line) for line in caption)
        beside = (_NODE_PX + _GAP_PX) * (align[name] != "center")
        widths[slots[name].column] = max(widths[slots[name].column], text + beside)
    for link in links:
        at = slots[link.left].column
        drops[at] = max(drops[at], abs(layout.drop(link)))
    spans, left = [], 0
    for at in range(len(widths)):
        spans.append((left, left + round(widths[at])))
        left += round(widths[at]) + _BEND_PX + round(drops[at] / 3)
    return list(spans)


def _node(lines: list[str], align: str, span: _Span, top: float, size: float) -> dict[str, Any]:
    """The bar, and the point from which its label hangs."""
    middle, text_px = sum(span) / 2, len(lines) * _LINE_PX
    left, x, y = {
        "right": (span[1] - _NODE_PX, span[1] - _NODE_PX - _GAP_PX, top + (size - text_px) / 2),
        "center": (middle - _NODE_PX / 2, middle, top - text_px - 1),
        "left": (span[0], span[0] + _NODE_PX + _GAP_PX, top + (size - text_px) / 2),
    }[align]
    bar = {"left": left, "right": left + _NODE_PX, "top": top, "bottom": top + max(size, 1)}
    return bar | {"x": x, "y": y + 1, "align": align, "text": "\n".join(lines)}


def _bands(
    links: list[Link], layout: Layout, spans: dict[Node, _Span], bars: dict[str, _Span]
) -> pd.DataFrame:
    """Two points wherever a flow meets a column, so that a monotone curve is level within it."""
    points: dict[tuple[int, float], _Span] = {}
    for left, right, flow, thickness in links:
        start = bars[left][0] if isinstance(left, str) else spans[left][0]
        end = bars[right][1] if isinstance(right, str) else spans[right][1]
        for xs, y in (
            ((start, spans[left][1]), layout.top[left] + layout.exits[left, flow]),
            ((spans[right][0], end), layout.top[right] + layout.enters[right, flow]),
        ):
            points |= {(flow, x): (y, y + thickness) for x in xs}
    rows = [(*key, *ends) for key, ends in sorted(points.items())]
    return pd.DataFrame(rows, columns=["flow", "x", "top", "bottom"])


def _drawn(
    bands: pd.DataFrame, nodes: list[dict[str, Any]], width: int, height: int
) -> alt.TopLevelMixin:
    across: Any = {"axis": None, "scale": alt.Scale(domain=[0, width], nice=False)}
    down: Any = {"axis": None, "scale": alt.Scale(domain=[height, 0], nice=False)}
    ribbons = (
        alt.Chart(bands)
        .mark_area(opacity=0.5, interpolate="monotone")
        .encode(
            alt.X("x:Q", **across),
            alt.Y("top:Q", **down),
            alt.Y2("bottom:Q"),
            theme.colour("carrier:N", bands["carrier"], legend=alt.Legend(orient="bottom")),
            detail="flow:N",
            tooltip=["source", "target", alt.Tooltip("amount:Q", format=",.1f")],
        )
    )
    base = alt.Chart(pd.DataFrame(nodes))
    bars = base.mark_rect(color="#333333", tooltip=False)
    words = base.mark_text(
        align=alt.ExprRef("datum.align"),
        baseline="top",
        fontSize=11,
        lineHeight=_LINE_PX,
        lineBreak="\n",
        tooltip=False,
    )
    return alt.layer(
        ribbons,
        bars.encode(x="left:Q", x2="right:Q", y="top:Q", y2="bottom:Q"),
        words.encode(x="x:Q", y="y:Q", text="text:N"),
    ).properties(width=width, height=height)
