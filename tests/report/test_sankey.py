"""The Sankey diagram's geometry, read back from the chart's own data."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from koppel.report import charts
from koppel.studies.national import annual_flows, load_scenario, simulate

LETTER_PX, LINE_PX = 5.6, 13
LEFT_OF_ANCHOR = {"left": 0, "center": 0.5, "right": 1}


def drawn(flows):
    chart = charts.sankey(flows, title="")
    return [band for _, band in chart.layer[0].data.groupby("flow")], chart.layer[1].data


def crossed_labels(bands, nodes):
    """Between two points a monotone curve stays within their levels, so boxes bound it."""
    crossed = set()
    for node in nodes.itertuples():
        lines = node.text.split("\n")
        width = LETTER_PX * max(map(len, lines))
        left = node.x - width * LEFT_OF_ANCHOR[node.align]
        for band in bands:
            x, top, bottom = band[["x", "top", "bottom"]].to_numpy().T
            beside = (x[1:] <= left) | (x[:-1] >= left + width)
            above = np.maximum(bottom[1:], bottom[:-1]) <= node.y
            below = np.minimum(top[1:], top[:-1]) >= node.y + LINE_PX * len(lines)
            if not (beside | above | below).all():
                crossed.add(node.text)
    return crossed


def crossings(bands):
    count = 0
    for one, other in combinations(bands, 2):
        both = one.merge(other, on="x")
        count += np.count_nonzero(np.diff(both["top_x"] > both["top_y"]))
    return count


@pytest.mark.parametrize("name", ["1", "2"])
def test_the_reports_scenarios_have_no_crossing_and_free_labels(name):
    scenario = load_scenario(name).changed(settings={"first_year": 2017, "last_year": 2017})
    bands, nodes = drawn(annual_flows(simulate(scenario)))
    assert len(bands) > 25
    assert crossings(bands) == 0
    assert not crossed_labels(bands, nodes)


def test_two_sources_that_share_two_sinks_cross_once():
    flows = pd.DataFrame([(a, b, "Heat", 1.0) for a in "AB" for b in "CD"])
    assert crossings(drawn(flows)[0]) == 1


@settings(max_examples=15, deadline=None)
@given(
    st.dictionaries(
        st.sampled_from(list(combinations(range(7), 2))), st.floats(1, 500), min_size=1, max_size=12
    )
)
def test_in_any_diagram_labels_are_free_and_bands_to_scale(amounts):
    rows = [
        ("long name " * a + "N", "long name " * b + "N", "Heat", v) for (a, b), v in amounts.items()
    ]
    bands, nodes = drawn(pd.DataFrame(rows))
    assert not crossed_labels(bands, nodes)
    points = pd.concat(bands)
    px_per_amount = ((points["bottom"] - points["top"]) / points["amount"]).to_numpy()
    assert px_per_amount == pytest.approx(px_per_amount[0])
