"""Reinforce a village's connection, store, or curtail? After the GridCON report."""

from koppel.studies.rural._assumptions import Assumptions
from koppel.studies.rural._sizing import Design, operate, size

__all__ = ["Assumptions", "Design", "operate", "size"]
