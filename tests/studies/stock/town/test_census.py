import pandas as pd
import pytest
from pytest import approx

from koppel import InputError
from koppel.studies.stock.town import from_census, heat_plan, national_check
from koppel.studies.stock.town._1_register import _census
from koppel.studies.stock.town._4_report._tables import indicators


@pytest.fixture
def invented(monkeypatch):
    """Two towns of one name, and a third that the tables of buildings lack."""
    keys = ["01001001", "01001002", "01002001"]
    towns = pd.DataFrame(
        {"name": ["Au, Stadt", "Au (Holstein)", "Mühlbach"], "district": "Nord"}
        | {"people": [1500.0, 500.0, 1000.0], "latitude": 53.7, "longitude": 10.0},
        keys,
    )
    kinds = {
        f"buildings_{n}": x
        for n, x in {"1flat": 100, "2flats": 50, "3flats": 20, "dorms": 0}.items()
    }
    sizes = pd.DataFrame(kinds | {"residential_buildings_area_total": 40.0}, keys[:2])
    ages = {"buildings_total": 170, "flats_total": 400, "flats_heatnet": 100}
    ages |= {f"{unit}_{1900 + n}": n == 2 for unit in ("buildings", "flats") for n in range(10)}
    ages = pd.DataFrame(ages, [*keys[:2], "DG000000"]).astype(float)
    carriers = dict.fromkeys([*_census._CARRIERS, *_census._SINCE_2011], 0.0)
    carriers |= {"Gas": 60, "Heizöl": 20, "Fernwärme": 20}
    carriers |= {"Gebäude vor 1919": 90, _census._SINCE_2011[0]: 10}
    tables = _census.Census(towns, sizes, ages, pd.DataFrame(carriers, ["01001"]))
    monkeypatch.setattr(_census, "census", lambda: tables)


def test_an_invented_town_by_hand(invented):
    register = from_census("1001001")
    rows = register.rows
    assert (rows["count"].sum(), rows["area_m2"].sum()) == approx((170, 40_000))
    assert rows.groupby("year")["count"].sum().to_dict() == approx({1965: 153, 2016: 17})
    # 200 of the 400 flats are in blocks, so half of the blocks are on the network.
    by_heating = {"gas_network": 10, "gas_boiler": 120, "oil_boiler": 40}
    assert rows.groupby("heating")["count"].sum().to_dict() == approx(by_heating)
    assert "first estimate" in register.notes[0] and "Left out" in register.notes[0]


def test_names(invented):
    with pytest.raises(InputError, match=r"(?s)2 municipalities.*01001001.*01001002"):
        from_census("au")
    with pytest.raises(InputError, match="Did you mean 'Mühlbach'"):
        from_census("Mühlback")
    assert from_census("Au (Holstein)").name == "Au (Holstein) (01001002)"
    lacking = from_census("muehlbach")
    assert lacking.rows["area_m2"].sum() == approx(40_000)
    assert sum("lacks this place" in note for note in lacking.notes) == 3


def test_nordhausen_has_the_published_buildings_and_area(mirror):
    rows = from_census("Nordhausen").rows
    assert (rows["count"].sum(), rows["area_m2"].sum()) == approx((7964, 1.748e6), rel=1e-3)


@pytest.mark.parametrize(("name", "station"), [("Gröde", "Bremerhaven"), ("Berlin", "Potsdam")])
def test_the_smallest_and_the_largest_have_their_regions_weather(mirror, name, station):
    town = heat_plan(from_census(name))
    assert town.station == station and 90 < indicators(town)["kwh_per_m2"][2025] < 260


@pytest.mark.slow
def test_all_municipalities_have_the_nations_area_and_about_its_energy(mirror):
    check = national_check()
    assert check["area_m2"]["All municipalities"] == approx(3.841e9, rel=0.005)
    assert check["energy_gwh"]["All municipalities"] == approx(617_000, rel=0.1)
