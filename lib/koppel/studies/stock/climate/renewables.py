"""Hourly PV and wind feed-in of Germany: the fleet of 2015 under reference or real weather."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import product
from math import prod
from typing import Any, Literal

import numpy as np
import pandas as pd

from koppel._errors import check_known
from koppel._paths import RAW, SHIPPED
from koppel._schema import Array, NonNegative, Parameters, Positive
from koppel.data._stored import code_key, stored
from koppel.data.parameters import read_rows, read_table, read_values
from koppel.data.real_years import recorded_stations, recorded_weather
from koppel.data.reference_years import reference_year
from koppel.data.sources import source_hashes, source_path
from koppel.data.timeaxis import year_axis
from koppel.data.weather import TYPICAL_YEAR, Weather
from koppel.models.irradiance import plane_of_array, sun_position
from koppel.models.pv import PvSystem, low_sun_shading, pv_output
from koppel.models.wind import (
    PowerCurve,
    hub_speed,
    mean_curve,
    speed_over_other_terrain,
    wind_output,
)
from koppel.studies.stock.climate.sites import site_table

__all__ = [
    "Fleet",
    "capacity_factors",
    "national_feed_in",
    "offshore_speed",
    "power_curves",
    "pv_system",
    "real_turbines",
]

_VALUES = read_values("stock/renewables")
REAL_FIT = read_values("stock/real_feed_in")


class Fleet(Parameters):
    """The choices behind the shape of the feed-in."""

    pv: Literal["report", "by_size", "appendix"] = "report"
    """Half on roofs; roofs and ground by the size of the systems; or the variant of App. A."""
    wind: Literal["classes", "linear"] = "classes"
    """Mean curves of real turbines, or straight lines through the speeds of Tab. 7."""
    hub_height_m: Positive = _VALUES["onshore_hub_height_m"]
    """Onshore."""
    roughness_m: Positive = _VALUES["onshore_roughness_m"]
    """Roughness length around the weather stations."""


class _Targets(Parameters):
    pv_twh: NonNegative
    wind_twh: NonNegative


def national_feed_in(pv_twh: float, wind_twh: float, fleet: Fleet | None = None) -> pd.DataFrame:
    """Hourly `pv_gw` and `wind_gw`, each scaled by one factor to its annual energy."""
    targets = _Targets(pv_twh=pv_twh, wind_twh=wind_twh)
    factors = _usual_factors() if fleet in (None, Fleet()) else capacity_factors(fleet)
    wind = sum(factors[place] * _VALUES[f"{place}_gw"] for place in ("onshore", "offshore"))
    shapes = pd.DataFrame({"pv_gw": factors["pv"], "wind_gw": wind})
    return shapes / shapes.sum() * [1000 * targets.pv_twh, 1000 * targets.wind_twh]


def local_feed_in(weathers: Sequence[Weather], shares: Sequence[float]) -> pd.DataFrame:
    """`pv_gw` and `wind_gw` per GW installed, for the report's PV and turbines at these places."""
    fleet = Fleet()
    wind = _farms_output("onshore", fleet, _onshore_speeds(weathers, fleet), shares)
    return pd.DataFrame({"pv_gw": _local_pv(weathers, shares), "wind_gw": wind}, weathers[0].index)


@lru_cache(maxsize=2)
def real_capacity_factors(start: pd.Timestamp, hours: int) -> pd.DataFrame:
    """The same for Germany in a real year, from the four recorded stations. PV is not fitted."""
    index = pd.date_range(start, periods=hours, freq="h", name="time")
    stations = recorded_stations()
    weathers = [recorded_weather(name, index) for name in stations.index]
    speeds, ghi = (np.column_stack([w.frame[c] for w in weathers]) for c in ("wind_speed", "ghi"))
    wind = fleet_output(speeds @ stations["wind_weight"].to_numpy(), ghi.mean(axis=1), REAL_FIT)
    pv = _local_pv(weathers, stations["pv_share"].tolist())
    return pd.DataFrame({"pv_gw": pv, "wind_gw": wind}, index)


def fleet_output(speed_m_per_s: Array, ghi: Array, fit: Mapping[str, float]) -> Array:
    """Per unit, P = P_max (1 − exp(−(u/c)^k)) with u = v (1 − d G).

    v is the stations' weighted wind at 10 m, smoothed over some hours. The irradiance G enters
    because by day, when the air is stirred, the wind near the ground overstates that at the hub.
    """
    from scipy.ndimage import gaussian_filter1d, uniform_filter1d

    by_day = 1 - fit["damping_m2_per_kw"] * uniform_filter1d(ghi / 1000, 3)
    speed = gaussian_filter1d(speed_m_per_s, fit["smoothing_h"]) * by_day
    return -fit["most_output"] * np.expm1(-((speed / fit["scale_m_per_s"]) ** fit["exponent"]))


def _local_pv(weathers: Sequence[Weather], shares: Sequence[float]) -> Array:
    parts = read_table("stock/pv_fleets").loc[[Fleet().pv]].to_dict("records")
    systems = [(p["share"], pv_system(p["cell"], p["mounting"], p["losses"])) for p in parts]
    total = np.zeros(len(weathers[0].index))
    for weather, share in zip(weathers, shares, strict=True):
        poa = plane_of_array(weather, _VALUES["pv_tilt_deg"], _VALUES["pv_azimuth_deg"])
        for part, system in systems:
            total += share * part * pv_output(poa, weather.frame["temp_air"], system)
    return total


def capacity_factors(fleet: Fleet | None = None) -> pd.DataFrame:
    """Hourly output of `pv`, `onshore` and `offshore` per unit of capacity, after losses."""
    fleet = fleet or Fleet()
    wind = {place: _wind(place, fleet) for place in ("onshore", "offshore")}
    return pd.DataFrame({"pv": _pv(fleet.pv)} | wind)


def pv_system(cell: str, mounting: str, losses: str) -> PvSystem:
    """A system from one row each of the tables `pv_cells`, `pv_mountings` and `pv_losses`."""

    def row(table: str, name: str) -> dict[str, Any]:
        rows = read_rows(f"stock/{table}")
        check_known(f"row of {table}", name, rows)
        return rows[name]

    return PvSystem(
        huld=tuple(row("pv_cells", cell).values()),
        performance_ratio=prod(1 - loss for loss in row("pv_losses", losses).values()),
        **row("pv_mountings", mounting),
    )


def real_turbines() -> pd.DataFrame:
    """windpowerlib's turbines with their `curve`, `w_per_m2` of rotor and `wind_class`.

    A curve is per unit of its own peak, which can lie a little above the nameplate. The library
    gives no IEC class for most turbines, so rated power per rotor area decides.
    """
    watts = pd.read_csv(source_path("wind-turbines", "power_curves.csv"), index_col=0)
    data = pd.read_csv(source_path("wind-turbines", "turbine_data.csv"), index_col=0)
    w_per_m2 = (data["nominal_power"] / (np.pi / 4 * data["rotor_diameter"] ** 2))[watts.index]
    limits = [0, _VALUES["class_2_from_w_per_m2"], _VALUES["class_1_from_w_per_m2"], np.inf]
    classes = pd.cut(w_per_m2, limits, right=False, labels=["class 3", "class 2", "class 1"])
    speeds = watts.columns.to_numpy(float)
    curves = [
        PowerCurve(
            speeds_m_per_s=speeds[~np.isnan(row)],
            power=row[~np.isnan(row)] / np.nanmax(row),
            cut_out_m_per_s=_VALUES["class_cut_out_m_per_s"],
        )
        for row in watts.to_numpy()
    ]
    return pd.DataFrame({"curve": curves, "w_per_m2": w_per_m2, "wind_class": classes.astype(str)})


def power_curves() -> dict[str, PowerCurve]:
    """The mean curves "class 1" to "class 3", and linear ones for the turbines of Tab. 7."""
    curves = {
        str(name): mean_curve(list(group["curve"]), _VALUES["class_cut_out_m_per_s"])
        for name, group in real_turbines().groupby("wind_class")
    }
    for name, turbine in read_rows("stock/wind_turbines").items():
        curves[name] = PowerCurve(
            speeds_m_per_s=(turbine["cut_in_m_per_s"], turbine["rated_m_per_s"]),
            power=(0, 1),
            cut_out_m_per_s=turbine["cut_out_m_per_s"],
        )
    return curves


def offshore_speed(station: str, height_m: float, fleet: Fleet | None = None) -> Array:
    """Stand-in for wind at sea in m/s: a coastal station's weather over the sea's roughness."""
    weather, sea_m = reference_year(station), _VALUES["offshore_roughness_m"]
    at_sea = speed_over_other_terrain(
        weather.frame["wind_speed"], (fleet or Fleet()).roughness_m, sea_m, weather.latitude
    )
    return hub_speed(at_sea, height_m, sea_m)


def _tables_digest() -> str:
    folders = (root / part for root in (RAW, SHIPPED / "data/raw") for part in ("stock", "weather"))
    files = [file for folder in folders for file in sorted(folder.glob("*.csv"))]
    return hashlib.sha256(repr([(f.name, f.read_bytes()) for f in files]).encode()).hexdigest()


# Some tables stay in memory, so after an edit in between the result is of neither version.
_TABLES_AT_IMPORT = _tables_digest()


@cache
def _usual_factors() -> pd.DataFrame:
    """The default fleet's, kept on disk, as every chapter needs them."""
    code = code_key(__name__)
    inputs = repr([code, _TABLES_AT_IMPORT, _tables_digest(), _VALUES, source_hashes()])
    factors = stored("feed-in/fleet", inputs, lambda: capacity_factors().reset_index(drop=True))
    return factors.set_axis(year_axis(TYPICAL_YEAR))


@cache
def _pv(fleet: str) -> pd.Series:
    sites = site_table()
    by_zone = read_table("stock/zones")["pv_share"] / sites["zone"].value_counts()
    outputs = []
    for part in read_table("stock/pv_fleets").loc[[fleet]].to_dict("records"):
        system = pv_system(part["cell"], part["mounting"], part["losses"])
        planes = _planes(part["orientation"], sites["station"], sites["zone"].map(by_zone))
        for station, tilt_deg, azimuth_deg, share in planes:
            weather = reference_year(station)
            elevation_deg = 90 - sun_position(weather)["zenith_deg"]
            shade = low_sun_shading(elevation_deg, part["shading_at_horizon"])
            poa = plane_of_array(weather, tilt_deg, azimuth_deg) * (1 - shade)
            output = pv_output(poa, weather.frame["temp_air"], system)
            outputs.append(part["share"] * share * output)
    return pd.Series(np.sum(outputs, axis=0), weather.index)


def _planes(
    orientation: str, stations: pd.Series, shares: pd.Series
) -> Iterator[tuple[str, float, float, float]]:
    """Station, tilt, azimuth and share of capacity of each plane."""
    if orientation == "by site":
        # Strides without a common factor with 21 use each angle once, unrelated to the region.
        even, order = np.linspace(-1, 1, len(stations)), np.arange(len(stations))
        tilt, azimuth = (
            _VALUES[f"pv_{angle}_deg"]
            + _VALUES[f"pv_{angle}_spread_deg"] * even.take(stride * order, mode="wrap")
            for angle, stride in (("tilt", 5), ("azimuth", 8))
        )
        yield from zip(stations, tilt, azimuth, shares, strict=True)
        return
    table = read_table("stock/pv_orientations").loc[orientation].set_index("angle")
    tilts, azimuths = (table.loc[[a], ["degrees", "share"]].to_numpy() for a in ("tilt", "azimuth"))
    for station, share in shares.groupby(stations).sum().items():
        for (tilt_deg, of_tilt), (azimuth_deg, of_azimuth) in product(tilts, azimuths):
            yield str(station), tilt_deg, azimuth_deg, share * of_tilt * of_azimuth


@cache
def _wind(place: str, fleet: Fleet) -> pd.Series:
    zones = read_table("stock/wind_stations").query("place == @place")["zone"]
    if place == "onshore":
        by_zone = read_table("stock/zones")["onshore_share"]
        speeds = _onshore_speeds(map(reference_year, zones.index), fleet)
    else:
        north_sea = _VALUES["north_sea_share"]
        by_zone = pd.Series({"North Sea": north_sea, "Baltic": 1 - north_sea})
        height_m = read_rows("stock/wind_turbines")["offshore"]["hub_height_m"]
        speeds = [offshore_speed(station, height_m, fleet) for station in zones.index]
    shares = zones.map(by_zone / zones.value_counts())
    return pd.Series(_farms_output(place, fleet, speeds, shares), year_axis(TYPICAL_YEAR))


def _onshore_speeds(weathers: Iterable[Weather], fleet: Fleet) -> list[Array]:
    at_10_m = (weather.frame["wind_speed"] for weather in weathers)
    return [hub_speed(speed, fleet.hub_height_m, fleet.roughness_m) for speed in at_10_m]


def _farms_output(place: str, fleet: Fleet, speeds: list[Array], shares: Iterable[float]) -> Array:
    """Per unit after losses, for farms with these speeds at the hub and shares of the capacity."""
    mix = read_table("stock/wind_fleets").loc[fleet.wind].query("place == @place")
    curves = [_power_curves()[name] for name in mix["curve"]]
    if place == "offshore":  # As in the report, only these turbines wait after a storm.
        restart = read_rows("stock/wind_turbines")["offshore"]["restart_m_per_s"]
        curves = [curve.replace(restart_m_per_s=restart) for curve in curves]
    outputs = [
        of_farm * of_curve * wind_output(speed, curve)
        for speed, of_farm in zip(speeds, shares, strict=True)
        for curve, of_curve in zip(curves, mix["share"], strict=True)
    ]
    after_losses = prod(1 - loss for loss in read_rows("stock/wind_losses")[place].values())
    return after_losses * np.sum(outputs, axis=0)


_power_curves = cache(power_curves)
