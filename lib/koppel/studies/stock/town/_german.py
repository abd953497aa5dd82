"""The German of a heat plan's labels, and the prose of its German page."""

_LABELS = """
Your town: the tables of a heat plan|Kennzahlen für den kommunalen Wärmeplan
What does a town's heat take today, and what does a plan do to its emissions, cost and power peak?\
|Was braucht die Wärme heute, und was ändert ein Plan an Emissionen, Kosten und Stromspitze?
Today|Heute
Plan|Zieljahr
Plan, today's grid|Zieljahr, heutiger Strommix
Total|Summe
District|Gebiet
district|Gebiet
name: Small districts|Kleine Gebiete
name: No district|Ohne Gebiet
Sector|Sektor
sector|Sektor
carrier|Energieträger
year|Jahr
time|Zeit (UTC)
Homes|Haushalte
Trade and services|Gewerbe, Handel, Dienstleistungen
Industry|Industrie
Natural gas|Erdgas
Liquid gas|Flüssiggas
Heating oil|Heizöl
Coal|Kohle
Wood|Holz
Biomethane|Biomethan
Hydrogen|Wasserstoff
Electricity|Strom
District heat|Wärmenetz
Heat pump|Wärmepumpe
Heating rod|Heizstab und Direktheizung
Households|Haushalte
Waste incineration|Abfallverbrennung
Waste heat|Abwärme
Geothermal|Geothermie
Solar thermal|Solarthermie
Unknown|Unbekannt
Ambient and solar heat|Umweltwärme und Solarthermie
Gas boiler|Gaskessel
Oil boiler|Ölkessel
Pellet boiler|Holzkessel
Coal boiler|Kohlekessel
Liquid gas boiler|Flüssiggaskessel
Biomethane boiler|Biomethankessel
Hydrogen boiler|Wasserstoffkessel
Electric heating|Stromdirektheizung
Heat network|Wärmenetz
Network with gas boilers|Wärmenetz
Network with heat pump|Wärmenetz mit Großwärmepumpe
Modern air heat pump|Luftwärmepumpe
Modern ground heat pump|Erdwärmepumpe
Modern air heat pump with boiler|Hybridwärmepumpe
Indicator|Indikator
Heat demand|Wärmebedarf
Final energy|Endenergie
Final|Endenergie
Ambient|Umweltwärme
Renewable|Erneuerbar
co2_t|Emissionen, t
heat_mw|Wärme in MW
grid_mw|Netzbezug in MW
Emissions|Treibhausgase
Renewable and waste heat|Erneuerbare Energie und Abwärme
Heat networks' share of final energy|Anteil der Wärmenetze an der Endenergie
Renewable and waste heat in networks|Erneuerbare Energie und Abwärme in Wärmenetzen
Buildings|Gebäude
Buildings on a heat network|Gebäude am Wärmenetz
Buildings on the gas grid|Gebäude am Gasnetz
Heat from networks|Leitungsgebundene Wärme
Gas from the grid|Endenergie aus dem Gasnetz
Power peak|Stromspitze
This run's weather|Wetter dieser Rechnung
Stand-in for a hard winter|Ersatz für einen harten Winter
Mildest real winter|Mildester echter Winter
Worst real winter|Härtester echter Winter
Annual cost|Jahreskosten
Insulation|Dämmung
Plant and network|Anlage und Netz
Energy|Energie
Price of CO2|CO2-Preis
All buildings in 2045|Alle Gebäude 2045
k€|Tsd. €
M€|Mio. €
A year|Ein Jahr
Heat|Wärme
Peak of heat|Wärmespitze
Of that from the grid|Davon aus dem Netz
Peak from the grid|Spitze des Netzbezugs
Power from the grid|Netzbezug
Fuel burnt in town|Brennstoff vor Ort
Row|Zeile
yes|ja
The bill seems|Der Verbrauch scheint
too high|zu hoch
too low|zu niedrig
name|Bezeichnung
type|Typ
Living area|Fläche
count|Anzahl
heating|Heizung
planned_heating|Geplante Heizung
planned_standard|Geplanter Standard
u_wall|U-Wert Wand
u_roof|U-Wert Dach
u_floor|U-Wert Boden
u_window|U-Wert Fenster
Homes today|Wohngebäude heute
All municipalities|Alle Gemeinden
National statistic|Bundesstatistik
Final energy with ambient heat|Endenergie mit Umweltwärme
Per living area|Je Wohnfläche
Per inhabitant|Je Einwohner
The catalogue's useful heat|Nutzwärme nach Technikkatalog
Heated buildings|Beheizte Gebäude
Floor area|Fläche
Household electricity|Haushaltsstrom
final energy per area|Endenergie je Fläche
final energy for heat|Endenergie für Wärme
emissions of heat|Treibhausgase der Wärme
renewable and waste heat|erneuerbare Energie und Abwärme
power peak in a mild winter|Stromspitze im milden Winter
power peak in a cold winter|Stromspitze im kalten Winter
cost of heat|Kosten der Wärme
heat|Wärme
peak of heat|Wärmespitze
electricity with households|Strom mit Haushalten
electricity from the grid|Netzbezug
peak from the grid|Spitze des Netzbezugs
fuel burnt in town|Brennstoff vor Ort
CO2 with household electricity|CO2 mit Haushaltsstrom
Hours at or above the value|Stunden mit mindestens diesem Wert
Hour of the year|Stunde des Jahres
km to the east|km nach Osten
km to the north|km nach Norden
Final energy for heat by carrier, today and in the plan's years\
|Endenergie für Wärme nach Energieträgern
Duration curves of heat and of grid power, today and under the plan\
|Jahresdauerlinien von Wärme und Netzbezug, heute und im Zieljahr
Heat and electricity in the four days around the plan's peak\
|Wärme und Strom in den vier Tagen um die Spitze des Zieljahres
Map of today's heat density|Karte der heutigen Wärmedichte
This chapter's main answer needs measured data: run it with `-p data measured`.\
|Echte Winter brauchen Messdaten: `-p data measured`.
"""
_SHEETS = """
indicators|Indikatoren
final-energy|Endenergie
sectors|Sektoren
emissions|Treibhausgase
renewables|Erneuerbare
heatings|Wärmeerzeuger
heat-networks|Wärmenetze
gas-grid|Gasnetz
peaks|Stromspitzen
costs|Kosten
options|Optionen
districts|Gebiete
households|Mit Haushaltsstrom
balance|Bilanz
by-system|Wärme nach Heizung
buildings|Erste Zeilen
accounts|Einzelwerte
hourly|Stundenwerte
implausible-bills|Unplausible Verbräuche
national|Bundesvergleich
"""
_PARAMETERS = """
data|Datenausgabe
buildings_file|Gebäudeliste, CSV oder xlsx
town|Name oder Gemeindeschlüssel
words_file|Bedeutung unbekannter Wörter
areas|Flächen je Gebäude oder je Zeile
gas_bills|Gasverbrauch als Heizwert oder Brennwert
utm_zone|UTM-Zone der Koordinaten
sheet|Tabellenblatt
decimal|Dezimalzeichen
refurbishment_rate|Sanierungsrate
network_share|Flächenanteil der Wärmenetze 2045
heat_pump_share|Flächenanteil der Wärmepumpen 2045
wood_share|Flächenanteil der Holzkessel 2045
biomethane_share|Biomethan im Gasnetz 2045
network_today|Erzeugung im Wärmenetz heute
network_2030|Erzeugung im Wärmenetz 2030
network_2035|Erzeugung im Wärmenetz 2035
network_2040|Erzeugung im Wärmenetz 2040
network_2045|Erzeugung im Wärmenetz 2045
prices|Energiepreise der Gebäude, €/MWh
co2_eur_per_t|CO2-Preis auf fossile Brennstoffe
cell_m|Kantenlänge der Kartenquadrate
language|Sprache von Seite und Arbeitsmappe
weather_file|Eigene Wetterdatei
station|Testreferenzjahr
weather_year|Echtes Wetterjahr
timezone|Zeitzone der Wetterdatei
weather_options|Leseoptionen der Wetterdatei
latitude|Breitengrad der Wetterdatei
longitude|Längengrad der Wetterdatei
grid_kg_per_kwh|CO2 des Stroms heute, nur für die Bilanz mit Haushaltsstrom
planned_grid_kg_per_kwh|Dasselbe für 2045
household_mwh|Haushaltsstrom
pv_mwh|Örtliche Photovoltaik 2045
wind_mwh|Örtliche Windkraft 2045
seed|Zufallsziehung der Bewohner
"""
# By the first line of the chapter's cell.
_PROSE = {
    "## Method": """## Methode

Wenige Gebäudetypen werden mit jeder Heizung Stunde für Stunde simuliert; die Gemeinde ist ihre
gewichtete Summe. Eine Zeile mit Verbrauchswert wird auf diesen skaliert. „Heute“ ist 2025.""",
    "## The tables of the law": """## Indikatoren nach WPG Anlage 2

Endenergie ist, was die Gebäude beziehen, als Heizwert und ohne Haushaltsstrom. Umweltwärme steht
gesondert und zählt im erneuerbaren Anteil mit. Die Treibhausgase folgen dem Technikkatalog
Wärmeplanung 1.1.""",
    "### By sector and carrier": "### Nach Sektoren und Energieträgern",
    "### Heating systems and networks": "### Wärmeerzeuger und Netze",
    "## The power peak": """## Die Stromspitze

Die höchste Stundenlast von Haushalten und Heizung zusammen, vor örtlicher Erzeugung. Wärmepumpen
behalten in jedem Winter ihre Größe; was ihnen bei Kälte fehlt, liefert der Heizstab.""",
    "## The annual cost": """## Die Jahreskosten

Annuitäten aller Anlagen, auch der vorhandenen, mit Energie und CO2-Preis; in Euro von 2023, ohne
Mehrwertsteuer und Förderung. Die zweite Tabelle gibt allen Gebäuden von 2045 dieselbe Heizung.""",
    "## Districts and the map": """## Gebiete und Karte

Nennt die Gebäudeliste Gebiete, enthält die Arbeitsmappe jede Tabelle auch je Gebiet. Mit
Koordinaten gibt es eine Karte und eine GeoJSON-Datei; kein Quadrat zeigt unter fünf Gebäude.""",
    "## Is the size right?": """## Stimmt die Größenordnung?

Mit Messdaten und ohne Gebäudeliste wird die Schätzung für alle Gemeinden mit der Bundesstatistik
verglichen. Unabhängig ist das nicht: Der Sanierungsstand wurde mit Blick auf diese Summe
angenommen.""",
    "## Limits": """## Grenzen

**Aus Anlage 2 fehlen:** Wärmeliniendichten, Netze, Erzeuger, Speicher und Großverbraucher als
Karte; Karten nach Baublöcken; Potenziale; Versorgungsgebiete und ihre Eignung; die
Umsetzungsstrategie mit Maßnahmen und Kostenträgern. Trassen planen wir nicht.

- Ohne Verbrauchswerte ist das Ergebnis eine Schätzung. Bitte mit dem Gasabsatz vergleichen.
- Neubau, Abriss, Klimawandel und Prozesswärme ohne Verbrauchswert fehlen.
- Die Stromspitze enthält weder Gewerbestrom noch Elektroautos, und kein Lastmanagement.
- Jede Quelle eines Wärmenetzes liefert in jeder Stunde ihren Jahresanteil.
- Netzkosten folgen der Wärmemenge, nicht der Trassenlänge; für lockere Bebauung sind sie zu
  niedrig.""",
}


def _pairs(lines: str) -> dict[str, str]:
    return dict(line.split("|") for line in lines.strip().splitlines())


GERMAN = {
    **_pairs(_LABELS),
    **_pairs(_SHEETS),
    **{f"{name}-by-district": f"{word} je Gebiet" for name, word in _pairs(_SHEETS).items()},
    **{f"-p {name}": meaning for name, meaning in _pairs(_PARAMETERS).items()},
    **_PROSE,
}
