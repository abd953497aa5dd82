"""Which field a register's heading names, and with what unit and year."""

import re
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from koppel.studies.stock.town._terms import U_PARTS
from koppel.studies.stock.town._text import fold

AREAS = {
    "living_area_m2": "living area|area|floor area|Wohnfläche|Fläche|Wfl|beheizte Wohnfläche"
    "|beheizte Fläche|heated area",
    "usable_area_m2": "usable area|Nutzfläche|Gebäudenutzfläche|beheizte Nutzfläche|Nutzungsfläche"
    "|Energiebezugsfläche|EBF|NUF",
    "net_area_m2": "net floor area|Nettogrundfläche|Nettoraumfläche|NGF|NRF",
    "gross_area_m2": "gross floor area|Bruttogrundfläche|Bruttogeschossfläche|Geschossfläche|BGF",
    "footprint_m2": "footprint|Grundfläche|Gebäudegrundfläche|überbaute Fläche",
}
"""The kinds of floor area, the most telling first."""
# Where two columns name one field, the earlier spelling counts.
_FIELDS = {
    "name": "Bezeichnung|group|Gruppe|ID|Gebäude-ID|Objekt-ID|Objekt|Block|Baublock|Nr",
    "type": "building type|Typ|Gebäudetyp|Gebäudeart|Haustyp|Bautyp|Gebäudetypologie",
    "use": "Nutzung|Nutzungsart|Gebäudenutzung|Gebäudefunktion|Funktion|Sektor|sector",
    "state": "Sanierungsstand|Sanierungszustand|Sanierungsstatus|Zustand|saniert|condition",
    "year": "Baujahr|Bj|year built|built|construction year|year of construction|Errichtungsjahr"
    "|Baujahr Gebäude|Gebäudebaujahr",
    "age_class": "Baualtersklasse|Baualter|BAK|Altersklasse|Baujahresklasse|Baujahrklasse"
    "|Bauperiode",
    **AREAS,
    "storeys": "floors|Geschosse|Vollgeschosse|Geschosszahl|Anzahl Geschosse|Etagen|Stockwerke",
    "flats": "dwellings|Wohnungen|Wohneinheiten|WE|Anzahl Wohnungen|Anzahl Wohneinheiten|Anzahl WE",
    "count": "number|buildings|Anzahl|Anzahl Gebäude|Anzahl der Gebäude|Gebäudeanzahl|Gebäudezahl"
    "|number of buildings",
    "heating": "heating system|heating today|Heizung|Heizsystem|Heizungsart|Heizungstyp|Heizart"
    "|Wärmeerzeuger|Beheizung|Beheizungsart|Wärmeversorgung|Versorgungsart",
    "carrier": "fuel|energy carrier|Energieträger|Hauptenergieträger|Heizenergieträger|Brennstoff"
    "|Energieträger Heizung|Energieträger der Heizung|Energiequelle|Heizenergie",
    "planned_heating": "planned heating system|geplante Heizung|Heizung geplant",
    "planned_standard": "refurbish|refurbishment|Sanierung|geplanter Standard|Zielstandard",
    "plan_year": "Umstellungsjahr|Umsetzungsjahr|Anschlussjahr|Zieljahr|year of change",
    "bill": "consumption|billed consumption|Verbrauch|Jahresverbrauch|Energieverbrauch"
    "|Endenergieverbrauch|Endenergie|Wärmeverbrauch|Heizenergieverbrauch|Heizverbrauch"
    "|Gasverbrauch|Erdgasverbrauch|Verbrauch Gas|Verbrauch Erdgas|Fernwärmeverbrauch"
    "|Verbrauch Fernwärme|Heizölverbrauch|Ölverbrauch|Heizstromverbrauch|gas consumption"
    "|Verbrauch Heizöl|Verbrauch Öl|oil consumption|Flüssiggasverbrauch|Verbrauch Flüssiggas"
    "|Pelletverbrauch|Verbrauch Pellets|Brennstoffverbrauch|Verbrauchsmenge",
    "bill_unit": "unit|Einheit|Verbrauchseinheit|Einheit Verbrauch|Verbrauch Einheit|Maßeinheit"
    "|Mengeneinheit",
    "district": "Ortsteil|Stadtteil|Quartier|Teilgebiet|Gebiet|Bezirk|Stadtbezirk|Gemeindeteil"
    "|Ortschaft|Gemarkung|quarter",
    "east": "x|longitude|lon|lng|long|Längengrad|Länge|geografische Länge|easting|Ostwert"
    "|Rechtswert|Ost|E",
    "north": "y|latitude|lat|Breitengrad|Breite|geografische Breite|northing|Nordwert|Hochwert"
    "|Nord|N",
    **{f"u_{part}": f"U {de}|U-Wert {de}|U-value {part}" for part, de in U_PARTS.items()},
}
FIELDS = tuple(_FIELDS)
_UNIT = re.compile(
    r"[(\[](.*?)[)\]]|(?:\bin )?\b((?:[kmg]wh|n?m[²2³3]|qm|w ?/|lit(?:er|re)|km[²2]"
    r"|(?:ha|cbm|ltr|kg)\b|[lt] ?/|l *$).*)$",
    re.I,
)
_FUEL = "(?:erd|flussig)?gas|(?:heiz)?ol|oil|(?:holz)?pellets|fernwarme"
BILL_UNIT = re.compile(
    rf"(?:{_FUEL})?(?:in)?(?P<amount>[kmg]wh|liter|litres?|ltr|l|n?m3|cbm|kg|t)?(?:{_FUEL})?"
    r"(?:h[si]|brennwert|heizwert|th)?(?:pro|per|je)?(?P<area>m2|qm)?(?:pro|per|je)?"
    r"(?:a|jahr|j|year|yr|pa)?(?:h[si]|brennwert|heizwert|gesamt|total|witterungsbereinigt)?"
)
"""Of a bill, folded."""
# Words in a heading's brackets that make it the figure of something else.
_OF_ANOTHER = {
    "year": "heiz|kessel|erzeuger|anlage|feuer|fenster|dach|sanier|boiler|heating",
    "living_area_m2": "grundst|flurst|parzelle|dach|fassade|plot|parcel|roof",
    "count": "wohner|person|zahler|geschoss|etage|haushalt|feuer|people|resident",
}
_KIND_OF_AREA = {
    "bgf|brutto": "gross_area_m2",
    "ngf|nrf|nettogrund|nettoraum": "net_area_m2",
    "nutzfl|ebf": "usable_area_m2",
    "grundfl": "footprint_m2",
}
_YEAR = re.compile(r"(?<!\d)20[0-5]\d(?!\d)")
_TOTAL = re.compile(r"(?i)insgesamt|gesamte?r?|summe|\btotal\b|\bges\b")
_PLANNED = re.compile(
    r"(?i)geplante?[rs]?|\bplan(ned|ung)?\b|\bziel(jahr|szenario)?|\bneue?r?\b|(zu)?künftige?r?"
    r"|\bsoll\b"
)
_PRESENT = re.compile(r"(?i)\b(heute|aktuelle?r?|ist|bestand|today|current)\b")
_SYSTEM = re.compile(r"(?i)utm ?(3[23]n?)?|etrs ?(89)?|wgs ?(84)?|epsg:? ?\d+|koord\w*|coord\w*")
_FIRST_PLAN_YEAR = 2027


class Heading(NamedTuple):
    field: str
    text: str
    rank: int = 0
    unit: str = ""
    """Folded, such as "kwha"."""
    year: int = 0
    is_total: bool = False


def heading(text: str, own: Mapping[str, str]) -> Heading | None:
    """`own` gives the field for folded headings of the user's."""
    spaced = " ".join(text.replace("_", " ").split())
    unit = "".join("".join(found) for found in _UNIT.findall(_YEAR.sub("", spaced)))
    unit = fold(unit + "eur" * ("€" in text) + "percent" * ("%" in text))  # folding drops signs
    year = int(found[0]) if (found := _YEAR.search(spaced)) else 0
    is_total, is_planned = bool(_TOTAL.search(spaced)), bool(_PLANNED.search(spaced))
    bare = _UNIT.sub("", spaced)
    for extra in (_YEAR, _TOTAL, _PLANNED, _PRESENT, _SYSTEM):
        bare = extra.sub("", bare)
    if fold(text) in own:
        field, rank = own[fold(text)], -1
    elif known := _spellings().get(fold(text)) or _spellings().get(fold(bare)):
        field, rank = known
        if field in _OF_ANOTHER and re.search(_OF_ANOTHER[field], unit):
            return None
        if field == "living_area_m2":
            field = next((to for kind, to in _KIND_OF_AREA.items() if re.search(kind, unit)), field)
    elif re.fullmatch(_FUEL, fold(bare)) and (bill := BILL_UNIT.fullmatch(unit)) and bill["amount"]:
        field, rank = "bill", 0  # such as "Heizöl [l]"
    else:
        return None
    if is_planned or year >= _FIRST_PLAN_YEAR:
        if field in ("heating", "carrier", "planned_heating"):
            field = "planned_heating"
        elif field in ("state", "planned_standard"):
            field = "planned_standard"
        elif field != "plan_year":
            return None  # such as a forecast of the consumption
    return Heading(field, text, rank, unit, year, is_total) if field in _FIELDS else None


@cache
def _spellings() -> dict[str, tuple[str, int]]:
    return {
        fold(word): (field, rank)
        for field, words in _FIELDS.items()
        for rank, word in enumerate([field, *words.split("|")])
    }


def optional_spellings() -> dict[str, str]:
    """The headings whose misspelling would silently drop a plan, a count or a U-value."""
    return {
        word: field
        for word, (field, _) in _spellings().items()
        if field.startswith(("planned_", "u_", "count", "bill")) and field != "bill_unit"
    }
