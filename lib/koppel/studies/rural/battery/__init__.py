"""What size of battery pays for a farm or business, under its own tariff?"""

from koppel.studies.rural.battery._inputs import SiteInputs
from koppel.studies.rural.battery._outcome import Outcome
from koppel.studies.rural.battery._sizing import operate, size
from koppel.studies.rural.battery._terms import Terms

__all__ = ["Outcome", "SiteInputs", "Terms", "operate", "size"]
