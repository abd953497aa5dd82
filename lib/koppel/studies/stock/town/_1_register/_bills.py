"""A register's billed consumption, in kWh of net calorific value."""

import re
from collections import defaultdict
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from koppel._schema import Array
from koppel.data.parameters import read_rows
from koppel.studies.stock.town._1_register._cells import Sheet
from koppel.studies.stock.town._1_register._headings import BILL_UNIT, Heading
from koppel.studies.stock.town._terms import GIVEN, fuel_of, plant_of
from koppel.studies.stock.town._text import Text, fold, listed

_KWH = {"": 1.0, "kwh": 1.0, "mwh": 1e3, "gwh": 1e6}
_AMOUNTS = {"cbm": "m3", "nm3": "m3"} | dict.fromkeys(("liter", "litre", "litres", "ltr"), "l")
_GASES = ("gas", "biogas", "lpg", "hydrogen", "unknown")
# What a folded heading may say that it bills, and the purchases which that can be.
_BILLED = {
    "flussiggas": ("lpg", "unknown"),
    "gas": _GASES,
    r"heizol|^ol|verbrauchol|oil": ("oil", "unknown"),
    "pellet": ("wood", "unknown"),
    "fernwarme|nahwarme": ("heat", "unknown"),
    "strom": ("power", "heat pump", "unknown"),
    "^warmeverbrauch": (*_GASES, "oil", "wood", "coal", "heat", "power"),
}
_FUELS = {"gas": "Erdgas", "biogas": "Biomethan", "oil": "Heizöl", "lpg": "Flüssiggas"}
_NET_PER_GROSS = GIVEN["net_per_gross_calorific_value"]
_WOOD = Text("wood pellets", "Holzpellets")


def bills(
    sheet: Sheet, heating: pd.Series, areas: str | None, gas_bills: str | None
) -> dict[str, Any]:
    """The mean of a row's years. `bill_per` says of what it is, unless it follows the area."""
    reader = _Reader(sheet, heating, gas_bills)
    by_name: dict[tuple[int, str], list[Array]] = {}
    per = set[str]()
    for number, (head, _) in enumerate(sheet.columns("bill")):
        if read := reader.kwh(number, head):
            # Only columns that differ in their year are one bill.
            name = (head.rank, _billed(head) if head.year else head.text)
            by_name.setdefault(name, []).append(read[0])
            whole = "row" if head.is_total and not areas else ""
            per |= {"m2" if is_per_m2 else whole for is_per_m2 in read[1]}
    if not per:
        return {"bill_kwh": np.nan, "bill_per": ""}
    years = [pd.DataFrame(np.transpose(columns)) for columns in by_name.values()]
    means = pd.concat([one[one > 0].mean(axis="columns") for one in years], axis="columns")
    names = listed(head.text for head, _ in sheet.columns("bill"))
    sheet.fault(means.count(axis="columns") > 1, names, "has two bills; add them, or keep one")
    if len(per) > 1:
        sheet.refuse(f"the bills in {names} are not all of the same thing, such as of one m²")
    zero = np.any([(one == 0).any(axis="columns") for one in years], axis=0)
    sheet.notes.about_rows(
        sheet.lines[zero & means.isna().all(axis="columns")],
        "a consumption of 0 is taken as not known.",
        "ein Verbrauch von 0 gilt als unbekannt.",
    )
    sheet.notes.about_rows(
        sheet.lines[np.any([(one > 0).sum(axis="columns") > 1 for one in years], axis=0)],
        "the bill is the mean of several years.",
        "der Verbrauch ist das Mittel mehrerer Jahre.",
    )
    reader.add_notes()
    return {"bill_kwh": means.max(axis="columns"), "bill_per": per.pop()}


class _Reader:
    """Converts column by column, and keeps the rows of each assumption for one note."""

    def __init__(self, sheet: Sheet, heating: pd.Series, gas_bills: str | None) -> None:
        self._sheet, self._gas_bills = sheet, gas_bills
        self._buys = heating.map(_buys)
        self._foreign, self._gross, self._unsaid = np.zeros((3, len(heating)), bool)
        self._converted = defaultdict[tuple[str, str, float], set[int]](set)

    def kwh(self, number: int, head: Heading) -> tuple[Array, set[bool]] | None:
        """A column's values, and whether they are per m². None if it cannot be used."""
        sheet = self._sheet
        if not (own := BILL_UNIT.fullmatch(head.unit)):
            sheet.extra_fault(f"column {head.text!r}: needs kWh or MWh a year, or l, m³ or kg")
            return None
        values = sheet.numbers("bill", number)
        sheet.fault(values < 0, head.text, "is negative", values)
        if billed := _billed(head):  # such as gas for cooking, beside a heat pump
            foreign = (values > 0) & ~self._buys.isin([*_BILLED[billed], ""]).to_numpy()
            self._foreign |= foreign
            values[foreign] = np.nan
        cases = pd.DataFrame({"cell": sheet.units_beside(number), "buys": self._buys})
        cases = cases[(values > 0) & (cases["buys"] != "")]
        per_m2 = set[bool]()
        for _, group in cases.groupby(["cell", "buys"]):
            (cell, buys), rows = group.iloc[0], group.index.to_numpy()
            where = f"row {listed(sheet.lines[rows], 5)}, column {head.text!r}"
            beside = BILL_UNIT.fullmatch(fold(cell))
            unit = beside if beside and beside["amount"] else own
            if not unit["amount"] and sheet.has("bill_unit"):
                sheet.extra_fault(f"{where}: its unit {cell!r} is none of kWh, MWh, l, m³ and kg")
                values[rows] = np.nan
            elif own["amount"] and _amount(unit) != _amount(own):
                sheet.extra_fault(f"{where}: the heading's unit is not the row's, {cell!r}")
                values[rows] = np.nan
            else:
                said = f"{head.text} {cell}"
                values[rows] *= self._factor(rows, _amount(unit), buys, said, where)
                per_m2.add(bool(unit["area"] or own["area"]))
        return values, per_m2 or {bool(own["area"])}

    def _factor(self, rows: Any, amount: str, buys: str, said: str, where: str) -> float:
        if amount in _KWH:
            return _KWH[amount] * (self._to_net(rows, said) if buys in ("gas", "biogas") else 1)
        unit, many = ("kg", 1000) if amount == "t" else (amount, 1)
        if kwh := read_rows("town/calorific_values").get(buys, {}).get(f"kwh_per_{unit}"):
            self._converted[buys, unit, kwh].update(rows.tolist())
            return float(kwh * many)
        self._sheet.extra_fault(
            f"{where}: {amount} has no calorific value for this heating ({buys}); give kWh"
        )
        return np.nan

    def _to_net(self, rows: Any, said: str) -> float:
        if self._gas_bills == "net":
            return 1
        if self._gas_bills or re.search(r"(?i)brennwert|(\b|_|wh)hs(\b|_)", said):
            self._gross[rows] = True
            return _NET_PER_GROSS
        self._unsaid[rows] = not re.search(r"(?i)heizwert|(\b|_|wh)hi(\b|_)", said)
        return 1

    def add_notes(self) -> None:
        lines, notes = self._sheet.lines, self._sheet.notes
        notes.warn_of_rows(
            lines[self._foreign],
            "a consumption is not used, as its heading names another energy than the row's heating "
            "buys. Head it 'Consumption' if it is the heating's whole bill.",
            "ein Verbrauch bleibt unbenutzt, da sein Spaltenkopf eine andere Energie nennt, als "
            "die Heizung bezieht. Ist es ihr ganzer Bezug, die Spalte „Verbrauch“ nennen.",
        )
        for (fuel, unit, kwh), rows in self._converted.items():
            notes.about_rows(
                lines[sorted(rows)],
                "the bill is converted at {kwh:g} kWh/{unit}, the net calorific value of {fuel}.",
                "der Verbrauch ist mit {kwh:g} kWh/{unit} umgerechnet, dem Heizwert von {fuel}.",
                kwh=kwh,
                unit=unit.replace("3", "³"),
                fuel=Text(fuel, _FUELS[fuel]) if fuel in _FUELS else _WOOD,
            )
        notes.about_rows(
            lines[self._gross],
            "the gas bill is turned from gross into net calorific value, times {ratio}.",
            "der Gasverbrauch ist mit {ratio} vom Brennwert auf den Heizwert umgerechnet.",
            ratio=_NET_PER_GROSS,
        )
        notes.about_rows(
            lines[self._unsaid],
            "the gas bill is taken as it stands, as net calorific value. Suppliers bill the gross "
            "value; if yours do, `-p gas_bills gross` takes {less:.0%} off.",
            "der Gasverbrauch gilt unverändert als Heizwert. Steht dort der Brennwert, zieht "
            "`-p gas_bills gross` {less:.0%} ab.",
            less=1 - _NET_PER_GROSS,
        )


def _amount(unit: re.Match[str]) -> str:
    return _AMOUNTS.get(unit["amount"], unit["amount"] or "")


def _billed(head: Heading) -> str:
    """The key of `_BILLED` that the heading names, if any."""
    return next((key for key in _BILLED if re.search(key, fold(head.text))), "")


@cache
def _buys(heating: str) -> str:
    """What a heating's bill is of. Empty for a row that is left out."""
    if heating == "unheated":
        return ""
    if plant_of(heating).network:
        return "heat"
    if plant_of(heating).heat_pump:
        return "hybrid" if fuel_of(heating) else "heat pump"
    return fuel_of(heating) or "power"
