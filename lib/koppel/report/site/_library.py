"""The library's reference: a page for each public module, from signatures and docstrings."""

import ast
import inspect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import jinja2

from koppel._public import public_members
from koppel.report import _markup
from koppel.report.site._docstrings import docstring_html
from koppel.report.site._links import LIBRARY, Links, module_page
from koppel.report.site._page import Page

_LINE = 96


class Described(NamedTuple):
    name: str
    signature: str
    docstring: str | None
    fields: Sequence[tuple[str, str, str]] = ()
    """Name, default and meaning."""
    members: Sequence["Described"] = ()


def library_pages(
    library: Mapping[ModuleType, Sequence[str]], templates: jinja2.Environment, links: Links
) -> Iterator[Page]:
    """An overview, then the modules by package."""
    if not library:
        return
    groups: dict[str, list[ModuleType]] = {}
    for module in library:
        parts = module.__name__.split(".")
        package = ".".join(parts[: 3 if parts[1:2] == ["studies"] else 2])
        groups.setdefault(package, []).append(module)
    linker = links.seen_from(links.root / "README.md")
    tools = {
        "described": partial(docstring_html, linker=linker),
        "highlighted": _markup.highlighted,
        "address": module_page,
    }
    overview = templates.get_template("library.html").render(tools, groups=groups)
    yield Page(LIBRARY, "All modules", "Library", "", overview)
    for package, modules in groups.items():
        for module in modules:
            names = [_describe(name, getattr(module, name), module) for name in library[module]]
            body = templates.get_template("module.html").render(tools, module=module, names=names)
            yield Page(module_page(module), module.__name__, "Library", package, body)


def _describe(name: str, thing: Any, owner: Any) -> Described:
    if inspect.isclass(thing):
        members = [_describe(key, one, thing) for key, one in public_members(thing).items()]
        is_plain = "__init__" in vars(thing) and not is_dataclass(thing)
        signature = _signature(name, thing.__init__, returns=False) if is_plain else name
        # Dataclasses and named tuples make up a docstring if they have none.
        docstring = None if (thing.__doc__ or "").startswith(f"{name}(") else thing.__doc__
        return Described(name, f"class {signature}", docstring, _fields(thing), members)
    function = inspect.unwrap(getattr(thing, "py_func", thing))  # cached, or compiled by numba
    if inspect.isfunction(function) or inspect.ismethod(function):
        return Described(name, _signature(name, function), function.__doc__)
    if inspect.isclass(owner) or inspect.ismodule(thing):  # a property, or a module handed on
        return Described(name, "", thing.__doc__)
    value = _literal(thing, 400)
    return Described(name, value and f"{name} = {value}", _remarks(_tree(owner)).get(name))


def _signature(name: str, function: Any, *, returns: bool = True) -> str:
    """With the annotations as they were written, since Python spells their aliases out."""
    node = _definition(function, function.__qualname__)
    written = {a.arg: a.annotation for a in ast.walk(node.args) if isinstance(a, ast.arg)}
    shown: list[str] = []
    for one in inspect.signature(function).parameters.values():
        stars = "*" * (one.kind is one.VAR_POSITIONAL) + "**" * (one.kind is one.VAR_KEYWORD)
        if one.kind is one.KEYWORD_ONLY and not any(text.startswith("*") for text in shown):
            shown.append("*")
        hint = f": {_hint(kind)}" if (kind := written.get(one.name)) else ""
        default = "" if one.default is one.empty else f" = {_literal(one.default) or '...'}"
        shown += [f"{stars}{one.name}{hint}{default}"] * (one.name != "self")
    result = f" -> {_hint(node.returns)}" if returns and node.returns else ""
    line = f"{name}({', '.join(shown)}){result}"
    lines = "".join(f"    {one},\n" for one in shown)
    return line if len(line) <= _LINE else f"{name}(\n{lines}){result}"


def _hint(node: ast.expr) -> str:
    return str(node.value) if isinstance(node, ast.Constant) else ast.unparse(node)


def _fields(kind: Any) -> list[tuple[str, str, str]]:
    if hasattr(kind, "model_fields"):
        return [
            (name, "" if f.is_required() else _literal(f.default) or "...", f.description or "")
            for name, f in kind.model_fields.items()
        ]
    if is_dataclass(kind):
        defaults = {field.name: field.default for field in fields(kind)}
    else:
        defaults = {n: kind._field_defaults.get(n, MISSING) for n in getattr(kind, "_fields", ())}
    remarks = _remarks(_definition(kind, kind.__qualname__)) if defaults else {}
    return [
        (name, "" if value is MISSING else _literal(value) or "...", remarks.get(name, ""))
        for name, value in defaults.items()
        if not name.startswith("_")
    ]


def _literal(value: Any, longest: int = 60) -> str:
    """The value as Python, if that is short. Objects would show addresses or local paths."""
    try:
        ast.literal_eval(text := repr(value))
    except (ValueError, SyntaxError):
        return repr(value) if isinstance(value, float) else ""
    return text if len(text) <= longest and not isinstance(value, set) else ""


def _remarks(node: Any) -> dict[str, str]:
    """The docstrings that follow assignments."""
    found = {}
    for one, after in pairwise(node.body):
        match one, after:
            case (
                ast.AnnAssign(target=ast.Name(name)) | ast.Assign(targets=[ast.Name(name)]),
                ast.Expr(ast.Constant(str(text))),
            ):
                found[name] = text
    return found


def _definition(thing: Any, path: str) -> Any:
    """The node that defines a function or class. That of an overloaded one is the last."""
    node: Any = _tree(inspect.getmodule(thing))
    for name in path.split("."):
        found = [one for one in node.body if getattr(one, "name", None) == name]
        if not found:  # made by other code
            return ast.parse("def unknown(): ...").body[0]
        node = found[-1]
    return node


@cache
def _tree(module: ModuleType) -> ast.Module:
    file = getattr(module, "__file__", None)
    return ast.parse(Path(file).read_bytes() if file else "")
