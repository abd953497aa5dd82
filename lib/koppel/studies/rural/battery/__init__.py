"""What size of battery pays for a farm or business, under its own tariff?

`_inputs` gives the series and `_terms` the tariff, which together make a `_site`. `_sizing` runs a
battery on it, by `_plan` with foresight or by `_rules` without, and `_outcome` bills the year.
"""

from koppel.studies.rural.battery._inputs import SiteInputs
from koppel.studies.rural.battery._outcome import Outcome
from koppel.studies.rural.battery._sizing import operate, size
from koppel.studies.rural.battery._terms import Terms

__all__ = ["Outcome", "SiteInputs", "Terms", "operate", "size"]
