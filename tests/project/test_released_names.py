"""Every name and argument that the release listed as public is still there."""

import inspect
import re
import subprocess
from importlib import import_module

import pytest

from koppel._paths import ROOT


def listed(release):
    """Each module, attribute path and list of arguments on the release's own page of names."""
    command = ["git", "show", f"{release}:docs/names.md"]
    page = subprocess.check_output(command, cwd=ROOT, encoding="utf-8")
    for module, section in re.findall(r"^## `(.*?)`$(.*?)(?=^## |\Z)", page, re.M | re.S):
        for line in re.findall(r"^- (`.*)", section, re.M):
            (owner, own), *members = re.findall(r"`(\w+)(?:\((.*?)\))?`", line)
            yield module, [owner], own
            yield from ((module, [owner, name], arguments) for name, arguments in members)


def fault(module, path, arguments):
    thing = import_module(module)
    for name in path:
        if not hasattr(thing, name):
            return "is gone"
        thing = getattr(thing, name)
    if not arguments:
        return None
    now = dict(inspect.signature(getattr(thing, "py_func", thing)).parameters)
    now.pop("self", None)
    before = [name for name in arguments.split(", ") if name != "/"]
    starred = next((n for n, name in enumerate(before) if name[0] == "*"), len(before))
    by_place = [name for name, one in now.items() if one.kind <= one.POSITIONAL_OR_KEYWORD]
    if by_place[:starred] != before[:starred]:
        return f"takes {by_place} by place"
    if lost := [name for name in before[starred:] if name[0] != "*" and name not in now]:
        return f"has lost {lost}"
    needed = [
        name
        for name, one in now.items()
        if one.default is one.empty and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
    ]
    return f"now needs {new}" if (new := set(needed) - set(before)) else None


def test_released_names_and_arguments_are_kept(release):
    names = list(listed(release))
    assert len(names) > 300
    faults = {".".join([module, *path]): fault(module, path, own) for module, path, own in names}
    assert {name: text for name, text in faults.items() if text} == {}


@pytest.mark.parametrize(
    ("name", "arguments", "said"),
    [
        ("gone", "", "is gone"),
        ("annual_cost", "rate", "by place"),
        ("annual_cost", "*, gone", "has lost"),
        ("annual_cost", "*, fixed", "now needs"),
    ],
)
def test_a_break_is_seen(name, arguments, said):
    assert said in fault("koppel.models.finance", [name], arguments)
