import pytest

from koppel import InputError
from koppel.studies.stock.dwellings.buildings import Building, standard_buildings


def test_the_stock_has_the_areas_of_the_report():
    areas = [building.stock_area_m2 for building in standard_buildings()]
    assert len({building.name for building in standard_buildings()}) == len(areas) == 16
    assert sum(areas) == pytest.approx(3.84e9, rel=1e-12)
    assert (sum(areas[:4]), sum(areas[4:8])) == pytest.approx((1.91e9, 1.28e9))
    assert sum(areas[8:12]) / sum(areas[12:]) == pytest.approx(1.91 / 1.28)


def test_the_refurbished_house_by_hand():
    house = Building(type=3)
    assert house.zone().opaque_w_per_k == pytest.approx(0.63865)
    assert house.zone().window_w_per_k == pytest.approx(0.25)
    assert house.solar_apertures() == pytest.approx([0.2 * 0.6 * 0.9 * 0.7 * 0.6 / 4] * 4)


@pytest.mark.parametrize(("progress", "same_as"), [(0, 4), (1, 6)])
def test_progress_runs_from_unrefurbished_to_refurbished(progress, same_as):
    buildings = standard_buildings(progress)
    apart = {"name", "stock_area_m2", "window_shares"}
    partly, end = (buildings[i].model_dump(exclude=apart) for i in (5, same_as))
    assert partly == pytest.approx(end)


def test_distribution_follows_level_and_kind_unless_given():
    assert list(Building(type=2).distribution().values()) == pytest.approx([0.075, 1, 0.4, 0.5])
    own = Building(type=7, distribution_level=0, circulation_share=0)
    assert list(own.distribution().values()) == pytest.approx([0.12, 2.1, 0.7, 0])


def test_a_type_is_a_start_that_any_field_overrides():
    own = Building.model_validate({"type": 3, "stock_area_m2": 250_000, "u_wall_w_per_m2k": 0.3})
    assert own == standard_buildings()[2].replace(stock_area_m2=250_000, u_wall_w_per_m2k=0.3)
    assert Building(type="Refurbished single-family") == Building(type="3") == Building(type=3)
    assert Building(**own.model_dump()) == own == Building(**own.model_dump(mode="json"))


def test_every_field_is_described():
    assert all(field.description for field in Building.model_fields.values())


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"type": 17}, "type: unknown building type 17.*1 to 16"),
        ({"type": True}, "type: unknown"),
        ({"type": "refurbished single family"}, "Did you mean 'refurbished single-family'"),
        ({"type": 3, "u_wal_w_per_m2k": 1}, "Did you mean 'u_wall_w_per_m2k'"),
        ({"type": 3, "stock_area_m2": -1}, "stock_area_m2"),
        ({"type": 3, "distribution_level": 4}, "distribution_level"),
        ({"type": 3, "window_shares": [0.5, 0.5, 0.5, 0]}, "window_shares: add up to 1.5"),
        ({"type": 3, "wall_per_living_area": 140}, "per m² of living area"),
        ({"name": "mine"}, "kind: is required"),
    ],
)
def test_bad_input_is_named(fields, message):
    with pytest.raises(InputError, match=message):
        Building(**fields)


def test_progress_is_a_share():
    with pytest.raises(InputError, match="refurbishment_progress"):
        standard_buildings(50)
