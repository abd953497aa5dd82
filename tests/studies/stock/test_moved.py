"""The import paths from before the study had folders."""

import pickle
import subprocess
import sys
from importlib import import_module

import pytest

from koppel.studies import stock

RELEASED = """buildings costs demand feed_in foresight households merit_order mix pathways
renewables sites supply technologies views"""


@pytest.mark.parametrize("name", RELEASED.split())
def test_an_old_path_gives_the_same_module(name):
    module = import_module(f"koppel.studies.stock.{name}")
    assert module is sys.modules[module.__name__] is getattr(stock, name)
    assert module.__spec__.origin.endswith(f"{name}.py")


def test_every_form_of_import_works_in_a_new_process():
    code = """
from koppel.studies.stock.sites import Site
from koppel.studies.stock import costs
import koppel.studies.stock.mix as mix
import koppel.studies.stock
assert koppel.studies.stock.buildings.Building and mix.Mix and costs.annual_prices
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_what_was_pickled_under_an_old_path_loads():
    from koppel.studies.stock.climate.sites import Site

    assert pickle.loads(b"ckoppel.studies.stock.sites\nSite\n.") is Site


def test_other_names_are_still_errors():
    assert not hasattr(stock, "site")
    with pytest.raises(ModuleNotFoundError):
        import_module("koppel.studies.stock.site")
