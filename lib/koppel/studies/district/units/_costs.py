"""Costs by size, after the Technikkatalog Wärmeplanung 1.1 (Langreder et al. 2024)."""

from typing import NamedTuple, Self

from koppel.data._catalogue import table

_curves = table("district/cost_curves")


class Costs(NamedTuple):
    """In €, € a year, €/MWh and years. The first two are per MW of a unit, or m³ of a store."""

    invest: float
    fixed: float
    variable: float | None
    life: float

    def times(self, factor: float) -> Self:
        """The same for another measure of size."""
        return self._replace(invest=factor * self.invest, fixed=factor * self.fixed)


def catalogue_costs(technology: str | None, size: float) -> Costs | None:
    """The costs at this size, or None if the catalogue has no such technology.

    The investment per size is I·(size / reference)^b. Beyond the catalogue's largest plant it falls
    no further, and below `smallest` it rises with `exponent_below`.
    """
    row = _curves().get(str(technology).strip())
    if row is None:
        return None
    row = _curves()[row["like"]] if "like" in row else row
    listed = min(max(size, row["smallest"]), row["largest"])
    scale = (listed / row["reference"]) ** row["exponent"]
    below = min(size / row["smallest"], 1)
    scale *= below ** row.get("exponent_below", row["exponent"])
    invest_eur = row["invest_eur"] * scale

    def falling(name: str) -> float:
        at_listed = row[name] * (listed / row["reference"]) ** row.get("upkeep_exponent", 0.0)
        return at_listed * below ** row.get(f"{name.partition('_')[0]}_exponent_below", 0.0)

    fixed_eur = falling("fixed_eur_per_a") if "fixed_eur_per_a" in row else 0.0
    return Costs(
        invest_eur,
        fixed_eur + row.get("fixed_share", 0.0) * invest_eur,
        falling("variable_eur_per_mwh") if "variable_eur_per_mwh" in row else None,
        row["life_a"],
    )
