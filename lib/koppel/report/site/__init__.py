"""The compendium as static pages that open from disk, with no network."""

from koppel.report.site._pages import write_site

__all__ = ["write_site"]
