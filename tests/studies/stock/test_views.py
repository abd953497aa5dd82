import pytest

from koppel.report import charts
from koppel.studies.stock import simulate, variant
from koppel.studies.stock.operation import views


@pytest.fixture(scope="module")
def result():
    return simulate(variant("WV8").replace(batteries=[{"type": "li_ion", "capacity_gwh": 10}]))


def test_the_panels_show_every_flow_but_the_grid_loss(result):
    panels = views.four_panels(result, slice(3000, 3100), unit="MW")
    stacks = panels[panels["stacked"]].pivot_table("value", "hour", "panel", aggfunc="sum")
    assert (stacks.index[0], stacks.index[-1]) == (3001, 3100)
    gap_mw = stacks["Generation, MW"] - stacks["Consumption, MW"]
    assert gap_mw.to_numpy() == pytest.approx(1000 * result.hourly["grid_loss_gw"].iloc[3000:3100])


def test_the_chart_has_four_panels_without_idle_series(result):
    panels = views.four_panels(result, slice(0, 48))
    spec = charts.hourly_panels(panels, title="Days", x_title="Hour").to_dict()
    drawn = {row["series"] for rows in spec["datasets"].values() for row in rows}
    assert len(spec["vconcat"]) == 4
    assert {"Demand", "CHP", "Households"} <= drawn
    assert "Unserved" not in drawn


def test_a_duration_curve_runs_from_the_peak_to_the_minimum(result):
    hourly = result.hourly[["heat_demand_gw"]]
    curve = charts.duration_curves(hourly, y_title="GW").data
    assert curve["value"].is_monotonic_decreasing
    assert curve["hours"].iloc[[0, -1]].tolist() == [1, 8760]
    assert curve["value"].iloc[[0, -1]].tolist() == [hourly.max().item(), hourly.min().item()]
