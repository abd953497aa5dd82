"""The released import paths, from before the study had folders. Each gives the very same module."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_STOCK = __name__.rpartition(".")[0]
_FOLDERS = {
    "climate": ("feed_in", "renewables", "sites"),
    "dwellings": ("buildings", "demand", "households"),
    "heating": ("supply", "technologies"),
    "operation": ("merit_order", "views"),
    "planning": ("costs", "foresight", "mix", "pathways"),
}
MOVED = {
    f"{_STOCK}.{module}": f"{_STOCK}.{folder}.{module}"
    for folder, modules in _FOLDERS.items()
    for module in modules
}


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def attribute(name: str) -> ModuleType:
    """A moved module, for code that reaches it through the package without importing it."""
    if f"{_STOCK}.{name}" not in MOVED:
        raise AttributeError(f"module {_STOCK!r} has no attribute {name!r}")
    return import_module(f"{_STOCK}.{name}")


# First, so that a file which an older installation left behind cannot win.
sys.meta_path.insert(0, _Finder())
