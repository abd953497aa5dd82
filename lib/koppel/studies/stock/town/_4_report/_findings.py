"""The sentences of a heat plan, in English and German."""

import numpy as np
import pandas as pd

from koppel.studies.stock.town._2_demand._weather import COLD_STAND_IN
from koppel.studies.stock.town._3_plan._plan import SUPPLIES
from koppel.studies.stock.town._3_plan._study import HeatPlan
from koppel.studies.stock.town._4_report._tables import Units, has_real_winters, indicators
from koppel.studies.stock.town._terms import FEWEST, NETWORK, YEARS
from koppel.studies.stock.town._text import Notes, Text

_DEMANDED = {2030: 0.3, 2040: 0.8}  # renewable and waste heat in a network, WPG § 29
_USUAL_KWH_PER_M2 = (40, 300)


def findings(town: HeatPlan, peaks: pd.DataFrame, is_invented: bool) -> list[Text]:
    """Each is one claim with at most three figures. The first is the headline."""
    sums, unit = indicators(town), Units.of(town)
    today = sums.iloc[0]
    name = town.register.name or Text("Your town", "Die Gemeinde")
    name = Text("The invented town", "Die erfundene Gemeinde") if is_invented else name
    heat = Text(
        "{name} takes **{energy:,.1f} {u.energy}** of final energy a year for heat today, or "
        "{each:,.0f} kWh/m², and emits {co2:,.1f} {u.mass} of CO2 equivalents with it, as "
        "simulated for {weather}.",
        "{name} braucht für Wärme heute **{energy:,.1f} {u.energy}** Endenergie im Jahr, also "
        "{each:,.0f} kWh/m², und verursacht damit {co2:,.1f} {u.mass} CO2-Äquivalente, gerechnet "
        "für {weather}.",
        name=name,
        energy=today["final_mwh"] * unit.per_mwh,
        each=today["kwh_per_m2"],
        co2=today["co2_t"] * unit.per_mwh,
        weather=_weather(town),
        u=unit,
    )
    one, many = Text("building", "beheiztes Gebäude"), Text("buildings", "beheizte Gebäude")
    size = Text(
        "{name} has {n:,.0f} heated {buildings} with {m2:,.0f} m².",
        "{name} hat {n:,.0f} {buildings} mit {m2:,.0f} m².",
        name=name,
        n=today["buildings"],
        buildings=one if today["buildings"] == 1 else many,
        m2=today["area_m2"],
    )
    return [heat, size, _goal(town, sums.iloc[-1], unit), _peak(peaks, unit)]


def _goal(town: HeatPlan, last: pd.Series, unit: Units) -> Text:
    if changes_nothing(town):
        return Text(
            "**The plan changes nothing:** no building gets another heating or a refurbishment. "
            "Any fall in emissions comes only from the catalogue's factors, as for cleaner power.",
            "**Der Plan ändert nichts:** Kein Gebäude bekommt eine andere Heizung oder wird "
            "saniert. Sinken die Emissionen, dann nur durch die Faktoren des Technikkatalogs.",
        )
    example = Text(
        "On **an example path, not your plan**", "Auf **einem Beispielpfad, nicht Ihrem Plan**,"
    )
    return Text(
        "{path}, 2045 takes {energy:,.1f} {u.energy} and emits {co2:,.1f} {u.mass}, with "
        "{green:.0%} of renewable and waste heat, if power gets as clean as the catalogue expects.",
        "{path} sind es im Zieljahr 2045 noch {energy:,.1f} {u.energy} und {co2:,.1f} {u.mass}, "
        "bei {green:.0%} erneuerbarer Energie und Abwärme, wenn Strom so sauber wird wie im "
        "Technikkatalog.",
        path=example if town.is_example else Text("Under the plan", "Nach dem Plan"),
        energy=last["final_mwh"] * unit.per_mwh,
        co2=last["co2_t"] * unit.per_mwh,
        green=last["renewable_share"],
        u=unit,
    )


def _peak(peaks: pd.DataFrame, unit: Units) -> Text:
    load = peaks.groupby(["case", "year"])["load_mw"].sum() * 1000 * unit.per_mwh
    values = {"today": load["cold"].iloc[0], "cold": load["cold"].iloc[-1], "u": unit}
    if not has_real_winters(peaks):
        return Text(
            "In the stand-in for a hard winter, the power peak of households and heating goes from "
            "{today:,.1f} to **{cold:,.1f} {u.power}** by 2045.",
            "In einem ersatzweise gerechneten harten Winter geht die Stromspitze von Haushalten "
            "und Heizung bis 2045 von {today:,.1f} auf **{cold:,.1f} {u.power}**.",
            **values,
        )
    return Text(
        "In the worst of thirty real winters, {winter}, the power peak of households and heating "
        "goes from {today:,.1f} to **{cold:,.1f} {u.power}** by 2045; the mildest would then need "
        "{mild:,.1f} {u.power}.",
        "Im härtesten von dreißig echten Wintern, {winter}, geht die Stromspitze von Haushalten "
        "und Heizung bis 2045 von {today:,.1f} auf **{cold:,.1f} {u.power}**; im mildesten wären "
        "es dann {mild:,.1f} {u.power}.",
        **values,
        mild=load["mild"].iloc[-1],
        winter=peaks.groupby(["case", "year"])["weather"].first()["cold", YEARS[-1]],
    )


def changes_nothing(town: HeatPlan) -> bool:
    sums = town.stock.groupby(["heating", "year"])["weight_m2"].sum().unstack(fill_value=0)
    heat = town.accounts.groupby(["source", "year"])["delivered_mwh"].sum().unstack(fill_value=0)
    return all(np.allclose(one[YEARS[0]], one[YEARS[-1]]) for one in (sums, heat))


def on_the_plan(town: HeatPlan) -> Notes:
    """What the results themselves call into question, and what was assumed of the plan."""
    sums, stock, notes = indicators(town), town.stock, Notes()
    if not _USUAL_KWH_PER_M2[0] < (each := sums["kwh_per_m2"].iloc[0]) < _USUAL_KWH_PER_M2[1]:
        notes.warn(
            "{each:,.0f} kWh/m² of final energy is unusual; German homes take about 160. Check the "
            "areas, counts and bills.",
            "{each:,.0f} kWh/m² Endenergie sind ungewöhnlich; Wohngebäude brauchen im Mittel etwa "
            "160. Bitte Flächen, Anzahlen und Verbräuche prüfen.",
            each=each,
        )
    green = sums["green_network_share"]
    if missed := [year for year, least in _DEMANDED.items() if green[year] < least - 1e-9]:
        notes.warn(
            "the heat networks have {share:.0%} of renewable and waste heat in {year}, where WPG "
            "§ 29 demands {least:.0%}. Set their supply, as in "
            '-p network_{year} "heat pump 90, gas 10".',
            "Die Wärmenetze haben {year} {share:.0%} erneuerbare Energie und Abwärme; WPG § 29 "
            "verlangt {least:.0%}. Ihre Erzeugung lässt sich mit `network_{year}` angeben.",
            share=green[missed[-1]],
            year=missed[-1],
            least=_DEMANDED[missed[-1]],
        )
    years = stock["year"][stock["heating"] == NETWORK]
    is_set = any(getattr(town.plan, name) for name in SUPPLIES)
    if len(years) and not town.plan.network_today and (years.min() == YEARS[0] or not is_set):
        notes.add(
            "The heat network is taken to burn gas in boilers today; `network_today` sets its "
            "supply.",
            "Für das Wärmenetz sind heute Gaskessel angenommen; `network_today` gibt die "
            "Erzeugung an.",
        )
    if is_set and not len(years):
        notes.warn(
            "no building is on district heating, so the network's supply has no effect.",
            "Kein Gebäude hat Fernwärme; die Erzeugung des Netzes wirkt sich nicht aus.",
        )
    if town.is_example:
        notes.add(
            "No plan was given, so an example path stands in: all fossil and direct electric "
            "heating goes by 2045, mostly for heat pumps, and old houses are refurbished at "
            "today's rate. Set `heat_pump_share`, `network_share` and `refurbishment_rate`, "
            "or add a column 'Heizung 2045'.",
            "Es ist kein Plan angegeben, daher gilt ein Beispielpfad: Alle fossilen Heizungen "
            "und Stromdirektheizungen weichen bis 2045, meist Wärmepumpen, und saniert wird "
            "wie bisher.",
        )
    entries = town.register.rows.groupby(["district", "sector", "heating"])
    if few := int(((entries["count"].sum() < FEWEST) & (entries["bill_kwh"].count() > 0)).sum()):
        notes.add(
            "Figures by district, sector and carrier that rest on the bills of fewer than five "
            "buildings: {few:,}. Check them before you publish the tables.",
            "Werte nach Gebiet, Sektor und Energieträger, die auf Verbräuchen von weniger als "
            "fünf Gebäuden beruhen: {few:,}. Bitte vor einer Veröffentlichung prüfen.",
            few=few,
        )
    return notes


def stand_ins(town: HeatPlan, peaks: pd.DataFrame) -> Text:
    winters = Text(
        "Real winters need `-p data measured`. Here that weather, with the cold days of a mean "
        "year, stands in for a mild winter, and the reference year of the mountain {at} for the "
        "worst; docs/town.md says how far off they are.",
        "Echte Winter gibt es nur mit `-p data measured`. Hier steht dieses Wetter für einen "
        "milden Winter und das Testreferenzjahr {at} für den härtesten.",
        at=COLD_STAND_IN,
    )
    if has_real_winters(peaks):
        winters = Text(
            "The winters of 1993/94 to 2022/23 are those of the nearest of four stations.",
            "Die Winter 1993/94 bis 2022/23 stammen von der nächsten von vier Stationen.",
        )
    return Text(
        "The weather is {weather}. {winters} Shapes and habits are the IWU report's for Germany. "
        "Efficiencies, flow temperatures and energy prices are our assumptions.",
        "Das Wetter ist {weather}. {winters} Gebäudeformen und Nutzung folgen dem IWU-Bericht. "
        "Wirkungsgrade, Vorlauftemperaturen und Energiepreise sind unsere Annahmen.",
        weather=_weather(town),
        winters=winters,
    )


def _weather(town: HeatPlan) -> Text:
    if year := town._weather_year:
        return Text("the year {y} near {at}", "das Jahr {y} bei {at}", y=year, at=town.station)
    if town._physics.site.weather:
        return Text("your weather file", "Ihre Wetterdatei")
    return Text("the test reference year of {at}", "das Testreferenzjahr {at}", at=town.station)
