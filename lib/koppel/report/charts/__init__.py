"""Charts that several chapters share. Each takes a frame."""

from koppel.report.charts._bars import grouped_bars, stacked_bars
from koppel.report.charts._hours import hourly_panels
from koppel.report.charts._layout import panels
from koppel.report.charts._lines import daily_ranges, day_lines, duration_curves, lines
from koppel.report.charts._maps import heat_map
from koppel.report.charts._plant import hours_by_prices, monthly_energy
from koppel.report.charts._sankey import sankey
from koppel.report.charts._years import power_and_energy

__all__ = [
    "daily_ranges",
    "day_lines",
    "duration_curves",
    "grouped_bars",
    "heat_map",
    "hourly_panels",
    "hours_by_prices",
    "lines",
    "monthly_energy",
    "panels",
    "power_and_energy",
    "sankey",
    "stacked_bars",
]
