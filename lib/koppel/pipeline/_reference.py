"""The pages of `docs/` that come from the code: `python -m koppel.pipeline._reference`."""

import inspect
from collections.abc import Iterable
from dataclasses import is_dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from koppel._paths import ROOT
from koppel._public import public_members, public_names
from koppel.data.reading import DataFile
from koppel.pipeline._chapters import chapters
from koppel.report._tables import markdown_table
from koppel.studies import district, national, rural, stock
from koppel.studies.stock._moved import MOVED
from koppel.studies.stock.planning.mix import Mix
from koppel.studies.stock.town import Block, Plan

_WRITTEN = "`make docs` writes this page from the code."
_SCHEMAS: dict[str, type[BaseModel]] = {
    "A file with options": DataFile,
    "Stock scenario": stock.Scenario,
    "A row of a town's table": Block,
    "A town's plan": Plan,
    "A mix": Mix,
    "District plant": district.Plant,
    "District rules": district.Rules,
    "Rural assumptions": rural.Assumptions,
    "National scenario": national.Scenario,
}
_WORDS = {float: "number", int: "whole number", str: "text", bool: "true or false", Path: "path"}
_SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def pages() -> dict[str, str]:
    """Each page's text by its file name."""
    return {"parameters.md": _parameters(), "fields.md": _fields(), "names.md": _names()}


def _table(header: list[str], rows: Iterable[Iterable[str]]) -> str:
    return markdown_table([header, ["---"] * len(header), *rows])


def _parameters() -> str:
    page = [
        "# Parameters of the chapters",
        f"{_WRITTEN} [Running](running.md#the-command-line) says how to set them. Every chapter "
        "also takes `data`, the [edition](data-sources.md).",
    ]
    for notebook in chapters():
        own = {name: p for name, p in notebook.parameters.items() if name != "data"}
        rows = [(f"`{name}`", f"`{p.default!r}`", p.meaning) for name, p in own.items()]
        page += [f"## `{notebook.name}`", notebook.title]
        page += [_table(["Parameter", "Default", "Meaning"], rows)] * bool(rows)
    return "\n\n".join(page) + "\n"


def _fields() -> str:
    page = [
        "# Fields of scenario files",
        f"{_WRITTEN} Units are in the names. A field with no default is filled by a `type` or a "
        "`base` if there is one, and else is needed. In a national scenario, a pair is "
        "`[minimum, maximum]`, or one number for both.",
    ]
    done = set(_SCHEMAS.values())
    for title, root in _SCHEMAS.items():
        waiting = [root]
        for schema in waiting:
            named: list[type[BaseModel]] = []
            rows = [
                (
                    f"`{name}`",
                    _kind(field.annotation, field.metadata, named),
                    _default(field),
                    field.description or "",
                )
                for name, field in schema.model_fields.items()
            ]
            waiting += [one for one in dict.fromkeys(named) if one not in done]
            done |= set(named)
            heading = f"## {title}" if schema is root else f"### {schema.__name__}"
            about = inspect.cleandoc(schema.__doc__ or "").partition("\n\n")[0]
            page += [heading, about, _table(["Field", "Takes", "Default", "Meaning"], rows)]
    return "\n\n".join(filter(None, page)) + "\n"


def _kind(hint: Any, rules: Iterable[Any], named: list[type[BaseModel]]) -> str:
    """A type in words. The schemas that it mentions are added to `named`."""
    origin, inner = get_origin(hint), get_args(hint)
    if origin is Annotated:
        own = [rule for extra in inner[1:] for rule in getattr(extra, "metadata", [extra])]
        return _kind(inner[0], [*own, *rules], named)
    if origin in (Union, UnionType):
        return " or ".join(_kind(one, rules, named) for one in inner if one is not NoneType)
    if origin is Literal:
        return ", ".join(f"`{option}`" for option in inner)
    if origin is tuple:
        count = (
            "list" if inner[1] is ... else "pair" if len(inner) == 2 else f"list of {len(inner)}"
        )
        return f"{count}: {_kind(inner[0], (), named)}"
    if origin is not None:
        return f"table: {_kind(inner[1], (), named)}"
    if issubclass(hint, BaseModel):
        named.append(hint)
        return "file" if hint is DataFile else hint.__name__
    limits = {
        sign: getattr(r, key) for r in rules for key, sign in _SIGNS.items() if hasattr(r, key)
    }
    return f"{_WORDS[hint]} {', '.join(f'{sign} {limit:g}' for sign, limit in limits.items())}"


def _default(field: FieldInfo) -> str:
    value = field.default
    if isinstance(value, bool):
        return f"`{str(value).lower()}`"
    if isinstance(value, str):
        return f"`{value}`" if value else "none"
    if isinstance(value, int | float):
        return f"{value:g}"
    return "" if field.is_required() else "none" if value in (None, ()) else "standard"


def _names() -> str:
    page = [
        "# Public names",
        f"{_WRITTEN} These names and their arguments keep working in later releases. Whatever is "
        "not listed here may change, but for the fields of these classes and of what these "
        "functions return. Every class of parameters also has `replace(**changes)` and "
        "`among(values)`. [The library](library.md) has examples.",
    ]
    for module, names in public_names().items():
        lines = [_line(name, getattr(module, name)) for name in names]
        about = (module.__doc__ or "").partition("\n")[0]
        if earlier := [old for old, new in MOVED.items() if new == module.__name__]:
            about += f" It also imports as `{earlier[0]}`."
        page += [f"## `{module.__name__}`", about, "\n".join(lines)]
    return "\n\n".join(page) + "\n"


def _line(name: str, thing: Any) -> str:
    if not inspect.isclass(thing):
        return f"- `{name}{_arguments(thing)}`"
    shown = [f"`{key}{_arguments(member)}`" for key, member in public_members(thing).items()]
    is_plain = "__init__" in vars(thing) and not is_dataclass(thing)
    head = f"- `{name}{_arguments(thing.__init__) if is_plain else ''}`"
    return f"{head}: {', '.join(shown)}" if shown else head


def _arguments(thing: Any) -> str:
    thing = inspect.unwrap(getattr(thing, "py_func", thing))  # cached, or compiled by numba
    if not (inspect.isfunction(thing) or inspect.ismethod(thing)):
        return ""
    bare = [
        one.replace(annotation=one.empty, default=one.empty)
        for one in inspect.signature(thing).parameters.values()
        if one.name != "self"
    ]
    return str(inspect.Signature(bare))


if __name__ == "__main__":
    for page_name, text in pages().items():
        (ROOT / "docs" / page_name).write_text(text, encoding="utf-8")
