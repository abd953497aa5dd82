import numpy as np
import pytest

from koppel import InputError
from koppel.data.parameters import read_table
from koppel.studies.stock.climate.sites import Site, site_table, site_weather, study_sites
from koppel.studies.stock.operation.views import window


def test_the_three_sites():
    assert [(site.name, site.station, site.share) for site in study_sites("three")] == [
        ("Hamburg", "Hamburg", 1 / 3),
        ("Dresden", "Chemnitz", 1 / 3),
        ("Stuttgart", "Mannheim", 1 / 3),
    ]


@pytest.mark.parametrize(("zone_shares", "trier"), [("corrected", 0.35 / 2), ("printed", 0.12 / 2)])
def test_all_sites_share_the_floor_area(zone_shares, trier):
    shares = {site.name: site.share for site in study_sites("all", zone_shares)}
    assert len(shares) == 21
    assert sum(shares.values()) == pytest.approx(1)
    assert shares["Trier"] == pytest.approx(trier)


def test_zones_have_as_many_sites_as_in_the_report():
    printed = read_table("stock/zones").report_solar_stations
    assert site_table().zone.value_counts().to_dict() == printed.to_dict()


def test_a_site_with_its_own_station_gets_it_and_none_gets_a_mountain():
    sites = {site.name: site for site in study_sites("all")}
    for name in ("Hamburg", "Rostock", "Potsdam", "Chemnitz", "Mannheim"):
        assert sites[name].station == name
    assert max(site_weather(site).altitude_m for site in sites.values()) < 500
    assert site_weather(sites["Dresden"]) is site_weather(sites["Chemnitz"])


@pytest.mark.parametrize(
    ("season", "months", "sought"), [("winter", {1, 2}, 0), ("summer", {5, 6}, 10)]
)
def test_a_window_holds_four_whole_days_near_its_temperature(season, months, sought):
    frames = [site_weather(site).frame.iloc[window(season)] for site in study_sites("three")]
    index = frames[0].index
    assert len(index) == 101
    assert (index.normalize().value_counts() == 24).sum() == 4
    assert set(index.month) <= months
    assert np.mean([frame.temp_air for frame in frames]) == pytest.approx(sought, abs=2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Site(name="Berlin", station="Potsdm", share=1), "station: .*'Potsdam'"),
        (lambda: Site(name="Berlin", station="Potsdam", share=50), "share"),
        (lambda: study_sites("some"), "three, all"),
        (lambda: study_sites("all", "census"), "zone_shares"),
        (lambda: window("spring"), "winter, summer"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
