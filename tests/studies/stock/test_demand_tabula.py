"""Heat need against the German TABULA typology, which uses the seasonal method of ISO 13790.

`pytest -s` prints the figures of docs/buildings.md.
"""

import numpy as np
import pandas as pd
import pytest

from koppel.models.building import AIR_HEAT_CAPACITY_WH_PER_M3K, Zone, simulate
from koppel.models.irradiance import plane_of_array
from koppel.studies.stock.climate.sites import Site, site_weather
from koppel.studies.stock.dwellings.buildings import standard_buildings
from koppel.studies.stock.dwellings.demand import heat_demand
from koppel.studies.stock.dwellings.households import STANDARD_USAGE

POTSDAM = Site(name="Potsdam", station="Potsdam", share=1)
PLANES = {"North": (90, 0), "East": (90, 90), "South": (90, 180), "West": (90, 270), "Hor": (0, 0)}


@pytest.fixture(scope="module")
def tabula(mirror):
    table = pd.read_csv(mirror / "buildings" / "tabula_DE_complete.csv", index_col=0)
    return table[table.index.str.startswith("DE.N.")]


@pytest.fixture(scope="module")
def hourly_need(tabula):
    """Our model on TABULA's buildings and conditions: kWh/m² in the heating season and the year.

    Potsdam's hours are shifted and scaled so that the season has TABULA's days, mean temperature
    and irradiation. TABULA's factor for uneven heating acts on all conductances, as it does there.
    """
    climate, weather = tabula.iloc[0], site_weather(POTSDAM)
    temp_air = weather.frame["temp_air"].to_numpy()
    coldness = temp_air.reshape(-1, 24).mean(axis=1).argsort().argsort()
    season = np.repeat(coldness < climate["HeatingDays"], 24)
    solar = 0
    for name, angles in PLANES.items():
        irradiance = plane_of_array(weather, *angles, sun="edges")
        gain_wh = 1000 * tabula[f"Q_Sol_{name}"] / tabula["A_C_Ref"]
        solar += np.outer(irradiance / irradiance[season].sum(), gain_wh)
    light = tabula.filter(regex="^H_Transmission_(Window|Door)").sum(axis=1) / tabula["A_C_Ref"]
    zones = [
        Zone(
            floor_area_m2=1,
            opaque_w_per_k=row.F_red_temp * (row.h_Transmission - light[row.Index]),
            window_w_per_k=row.F_red_temp * light[row.Index],
            heat_capacity_j_per_m2k=3600 * row.c_m,
        )
        for row in tabula[["F_red_temp", "h_Transmission", "c_m"]].itertuples()
    ]
    heating = simulate(
        zones,
        temp_air=temp_air - temp_air[season].mean() + climate["Theta_e"],
        ventilation_w_per_k=[tabula["F_red_temp"] * tabula["h_Ventilation"]],
        internal_gains_w=[tabula["phi_int"]],
        solar_gains_w=solar,
        heating_set_point_c=[tabula["theta_i"]],
        spin_up_steps=14 * 24,
    ).heating_w
    need = {"season": heating[season].sum(axis=0), "year": heating.sum(axis=0)}
    return pd.DataFrame(need, tabula.index) / 1000


def behind_the_surface(h_transmission):
    """Transmission with h_is × A_tot in series, a resistance that the seasonal method lacks."""
    return h_transmission / (1 + h_transmission / (3.45 * 4.5))


def seasonal_need(climate, conductance, gains_kwh):
    """TABULA's balance in kWh/m²: losses less the usable part of the gains."""
    loss_kwh = 0.024 * climate["Sum_DeltaT_for_HeatingDays"] * conductance
    a, ratio = 0.8 + climate["c_m"] / conductance / 30, gains_kwh / loss_kwh
    return loss_kwh - gains_kwh * (1 - ratio**a) / (1 - ratio ** (a + 1))


def test_the_seasonal_balance_here_is_tabulas(tabula):
    conductance = tabula["F_red_temp"] * (tabula["h_Transmission"] + tabula["h_Ventilation"])
    need = seasonal_need(tabula, conductance, tabula["q_sol"] + tabula["q_int"])
    assert need.to_numpy() == pytest.approx(tabula["q_h_nd"].to_numpy(), rel=0.05)  # rounded cells


def test_tabulas_own_buildings_differ_by_the_surface_resistance(tabula, hourly_need):
    h_tr, h_ve = (tabula["F_red_temp"] * tabula[h] for h in ("h_Transmission", "h_Ventilation"))
    ratio = hourly_need.div(tabula["q_h_nd"], axis=0)
    ratio["expected"] = (behind_the_surface(h_tr) + h_ve) / (h_tr + h_ve)
    ratio["rest"] = ratio["season"] / ratio["expected"]
    classes = ratio.groupby(pd.cut(tabula["q_h_nd"], [0, 50, 100, 150, 300]))
    print(f"\n{classes.median().assign(variants=classes.size()).round(2)}")
    print(ratio.agg(["min", "median", "max"]).round(2))
    assert len(ratio) == 166
    assert (ratio["rest"] - 1).abs().max() < 0.10


def test_the_standard_types_beside_their_nearest_kin(tabula):
    """Kin have the same size class and the nearest transmission per living area.

    They differ in air change and gains, so the check is TABULA's method on our own inputs.
    """
    buildings, climate = standard_buildings(), tabula.iloc[0]
    demand = heat_demand(buildings, [POTSDAM], seed=0, network=True)
    per_living_area = tabula["A_C_Ref"] / tabula["A_C_Living"]
    facades_kwh = climate[[f"I_Sol_{side}" for side in ("North", "East", "South", "West")]]
    rows = {}
    for b, building in enumerate(buildings):
        size_class = "SFH" if building.kind == "single_family" else "MFH"
        h_tr = building.zone().opaque_w_per_k + building.zone().window_w_per_k
        distance = (tabula["h_Transmission"] * per_living_area - h_tr).abs()
        kin = distance[tabula["Code_BuildingSizeClass"] == size_class].idxmin()

        habits = STANDARD_USAGE.habits(building)
        h_ve = AIR_HEAT_CAPACITY_WH_PER_M3K * building.room_height_m * habits.air_change_per_h.mean
        from_pipes = building.loss_gain_share * demand.hot_water_loss[:, b].sum() / 1000
        gains = (habits.gains_kwh_per_m2a.mean + from_pipes) * climate["HeatingDays"] / 365
        gains += facades_kwh @ building.solar_apertures()
        rows[b + 1] = {
            "ours": demand.space_heat[:, b].sum() / 1000,
            "seasonal": seasonal_need(climate, h_tr + h_ve, gains),
            "kin": kin,
            "kin_need": tabula.loc[kin, "q_h_nd"] * per_living_area[kin],
        }
    table = pd.DataFrame.from_dict(rows, orient="index")
    table["ratio"] = table["ours"] / table["seasonal"]
    print(f"\n{table.round(2).to_string()}")
    assert (table["ratio"] - 1).abs().max() < 0.15
