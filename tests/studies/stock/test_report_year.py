import pytest

from koppel import InputError
from koppel.data.timeaxis import year_axis
from koppel.studies.stock import simulate, variant
from koppel.studies.stock.operation.report_year import reported_days, reported_variant
from koppel.studies.stock.operation.views import window


def test_the_standard_edition_keeps_the_variant_and_its_stand_in_days():
    assert reported_variant("WV8", "standard") == variant("WV8")
    assert reported_days("summer", "standard") == window("summer")


@pytest.mark.parametrize(("season", "first"), [("winter", "01-23 21"), ("summer", "06-02 01")])
def test_the_reports_hours_do_not_count_29_february(season, first):
    hours = year_axis(2012)[reported_days(season, "measured")]
    assert (f"{hours[0]:%m-%d %H}", len(hours)) == (first, 101)


def test_an_unknown_season_or_edition_is_refused():
    with pytest.raises(InputError, match="spring"):
        reported_days("spring", "measured")
    with pytest.raises(InputError, match="mesured"):
        reported_variant("WV8", "mesured")


@pytest.mark.slow
def test_2012_has_the_reports_energies_and_its_96_engines(mirror):
    result = simulate(reported_variant("WV8", "measured"))
    year = result.summary()
    assert (year["pv_twh"], year["wind_twh"]) == pytest.approx((30, 60))
    assert (result.systems["chp_kw"] > 0).sum() == 96
    assert set(result.hourly.index.year) == {2012}
