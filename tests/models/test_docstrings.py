"""Every public function of the models says what it takes and gives, and its example runs."""

import doctest
import inspect
import pkgutil
import re
from importlib import import_module

import pytest

from koppel import models, solvers

MODULES = [
    import_module(f"{package.__name__}.{found.name}")
    for package in (models, solvers)
    for found in pkgutil.iter_modules(package.__path__)
    if not found.name.startswith("_")
]
FUNCTIONS = [
    function
    for module in MODULES
    for name, function in inspect.getmembers(module, inspect.isfunction)
    if function.__module__ == module.__name__ and not name.startswith("_")
]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda f: f"{f.__module__}.{f.__name__}")
def test_a_function_describes_each_argument_and_its_result(function):
    pattern = r"\nParameters\n-+\n(.*)\nReturns\n-+\n."
    listed = re.search(pattern, inspect.getdoc(function), re.S)[1]
    names = ", ".join(re.findall(r"^(\w.*?) : ", listed, re.M)).split(", ")
    assert names == list(inspect.signature(function).parameters)


@pytest.mark.parametrize(
    "module", [m for m in MODULES if ">>>" in inspect.getsource(m)], ids=lambda m: m.__name__
)
def test_the_examples_run(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted and not outcome.failed
