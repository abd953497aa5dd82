from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from koppel import InputError
from koppel.data.reference_years import reference_year
from koppel.models.irradiance import sun_position
from koppel.studies.cases.bifacial import Stand, _cell_centres, _view_shares

X, Y, Z = np.eye(3)


@pytest.fixture(scope="module")
def august():
    year = reference_year("Kassel")
    return replace(year, frame=year.frame.loc["2017-08"])


def test_parallel_squares_and_reciprocity():
    low, high, wide = (_cell_centres(z * Z, w * X, Y, 20) for z, w in ((0, 1), (1, 1), (1, 3)))
    assert _view_shares(low, Z, high, -Z, 1).sum() == approx(0.1998, abs=3e-4)
    there, back = _view_shares(low, Z, wide, -Z, 3).sum(), _view_shares(wide, -Z, low, Z, 1).sum()
    assert 1 * there == approx(3 * back)


@pytest.mark.parametrize(("tilt_deg", "view"), [(40, 0.449), (30, 0.539)])
def test_the_rear_sees_the_patch_and_at_most_all_ground(tilt_deg, view):
    assert Stand(tilt_deg=tilt_deg).rear_view().sum() == approx(view, abs=1e-3)
    wide = Stand(tilt_deg=tilt_deg, width_m=0.5, length_m=0.5, patch_m2=320).rear_view().sum()
    assert 0 < (1 + np.cos(np.radians(tilt_deg))) / 2 - wide < 0.03


def test_the_shadow_falls_away_from_the_sun_and_has_the_right_size():
    stand = Stand(patch_m2=25)
    shaded = stand.shaded(stand.towards_sun(np.array([0.0, 45, 45]), np.array([0.0, 180, 90])))
    assert 25 * shaded[0].mean() == approx(1.65 * np.cos(np.radians(30)), rel=0.08)
    height_m = stand.outline()[:, 2].mean()
    assert stand.patch_cells()[shaded[1]].mean(axis=0) == approx([0, height_m, 0], abs=0.07)
    assert stand.patch_cells()[shaded[2]].mean(axis=0) == approx([-height_m, 0, 0], abs=0.07)


def test_gain_needs_a_rear_and_rises_with_albedo(august):
    assert Stand(bifaciality=0).gain(august) == 0
    assert (np.diff([Stand(albedo=albedo).gain(august) for albedo in (0, 0.3, 0.9)]) > 0).all()
    assert 0.004 < Stand().gain(august) - Stand(sky_counted_twice=False).gain(august) < 0.007


def test_an_upright_module_under_symmetric_days_gains_its_bifaciality(august):
    ghi = 900 * np.cos(np.radians(sun_position(august)["zenith_deg"])).clip(lower=0)
    clear = replace(
        august, longitude=august.longitude, frame=august.frame.assign(ghi=ghi, dhi=ghi / 5)
    )
    upright = Stand(tilt_deg=90, azimuth_deg=90, albedo=0, surroundings_albedo=0)
    assert upright.gain(clear) == approx(0.61, rel=0.1)


def test_an_impossible_albedo_is_named():
    with pytest.raises(InputError, match="albedo"):
        Stand(albedo=60)


def test_a_patch_too_large_for_its_cells_is_refused():
    with pytest.raises(InputError, match="patch_m2: can be at most 16 "):
        Stand(patch_m2=1000, height_m=0.1)
