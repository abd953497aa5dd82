"""What the library offers: the names that `docs/names.md` lists and the site describes."""

import ast
import inspect
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from koppel._paths import PACKAGE
from koppel._schema import Parameters


def public_names() -> dict[ModuleType, list[str]]:
    """Each public module that has any, with its names. This imports the whole library."""
    found = {}
    for file in sorted(PACKAGE.rglob("*.py")):
        parts = file.relative_to(PACKAGE.parent).with_suffix("").parts
        parts = parts[:-1] if file.stem == "__init__" else parts
        if not any(part.startswith("_") for part in parts) and parts[1:3] != ("report", "site"):
            module = import_module(".".join(parts))
            if names := getattr(module, "__all__", None) or _defined(file):
                found[module] = list(names)
    return found


def public_members(kind: type) -> dict[str, Any]:
    """A class's methods and properties, but for those that all parameters have."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("koppel")]
    members = {key: getattr(kind, key, None) for base in own for key in vars(base)}
    return {
        key: member
        for key, member in sorted(members.items())
        if (inspect.isroutine(member) or isinstance(member, property | cached_property))
        and not key.startswith(("_", "model_"))
        and not (key in vars(Parameters) or key in getattr(kind, "_fields", ()))
    }


def _defined(file: Path) -> list[str]:
    names = []
    for node in ast.parse(file.read_bytes()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names += [target.id for target in targets if isinstance(target, ast.Name)]
    return [name for name in names if not name.startswith("_")]
