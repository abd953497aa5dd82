"""Words for components, and for the headings of tables, whose files keep the released names."""

__all__ = ["TABLE_LABELS"]

_WORDS = {
    "lt": "low-temperature",
    "ht": "high-temperature",
    "h2": "H2",
    "ch4": "CH4",
    "e": "electric",
    "direct": "direct heater",
    "onshore": "onshore wind",
    "offshore": "offshore wind",
}
_RANGES = {
    "pct_country": "% of the country",
    "pct_region": "% of the region",
    "eur_per_head_month": "€ per head and month",
    "eur_per_household_month": "€ per household and month",
    "ct_per_kwh": "ct per useful kWh",
    "pct_of_income": "% of income",
}
_ENDS = {"min": "Low", "max": "High"}

TABLE_LABELS = {
    **_ENDS,
    **{
        f"{end}_{key}": f"{word}, {unit}"
        for key, unit in _RANGES.items()
        for end, word in _ENDS.items()
    },
    **{key: key.capitalize() for key in ("pass", "component", "item", "material", "user")},
    "onshore_gw": "Onshore wind, GW",
    "offshore_gw": "Offshore wind, GW",
    "solar_gw": "Solar, GW",
    "losses_twh": "Losses, TWh",
    "losses_change": "Losses, relative change",
    "plants_twh": "Conventional plants, TWh",
    "plants_change": "Plants, relative change",
    "waste_heat_twh": "Used waste heat, TWh",
    "waste_heat_change": "Waste heat, relative change",
    "load": "Useful load",
    "loss": "Losses",
    "mean": "Mean year",
    "Gross": "Today's uses of electricity",
    "Loss checksum": "Losses, summed hour by hour",
    "t": "Tonnes",
    "pct_of_world": "% of the world's resource",
}
"""For `Chapter.table(..., labels=TABLE_LABELS)` on any of `tables(result)`."""


def label(key: str) -> str:
    """A component's or row's key in words: `lt_h2_boiler` is "Low-temperature H2 boiler"."""
    words = " ".join(_WORDS.get(word, word) for word in key.split("_"))
    return words[:1].upper() + words[1:]
