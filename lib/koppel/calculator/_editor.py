"""Widgets that edit a plain dictionary by its schema. They check nothing: the schema does that."""

import html
from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as widgets

from koppel.calculator._fields import FieldInfo, blank, describe
from koppel.data._catalogue import Entry

_HELP_STYLE = "font-size:smaller;line-height:1.2;padding-top:8px"


def button(text: str, action: Callable[[], Any], **more: Any) -> Any:
    made = widgets.Button(description=text, layout={"width": "auto"}, **more)
    made.on_click(lambda _: action())
    return made


def editor(field: FieldInfo, values: dict[str, Any]) -> Any:
    """The widgets of a group or list that `values` holds under the field's name."""
    if field.kind == "list":
        return _List(field, values).box
    if not field.optional:
        return _group(field.detail, values[field.name])
    own = values[field.name] or blank(field.detail)

    def keep() -> None:  # a file without a path is no file
        values[field.name] = own if own["path"] else None

    return _group(field.detail, own, keep)


def _group(schema: Any, values: dict[str, Any], changed: Callable[[], None] = lambda: None) -> Any:
    fields = [field for field in describe(schema) if field.name != "type"]
    nested = [field for field in fields if field.kind in ("group", "list")]
    rows = [_row(field, values, changed) for field in fields if field not in nested]
    folded = widgets.Accordion(
        [editor(f, values) for f in nested], titles=[f.title for f in nested]
    )
    return widgets.VBox([*rows, folded])


def _row(field: FieldInfo, values: dict[str, Any], changed: Callable[[], None]) -> Any:
    value = values[field.name]
    title = f"{field.title}, {field.unit}" if field.unit else field.title
    look = {"description": title, "style": {"description_width": "210px"}}
    look["layout"] = {"width": "360px", "flex": "none"}
    if field.kind == "flag":
        inputs = [widgets.Dropdown(options={"yes": True, "no": False}, value=value, **look)]
    elif field.kind == "choice":
        inputs = [widgets.Dropdown(options=field.detail, value=value, **look)]
    elif field.kind == "range":
        low, high = map(_text, value or (None, None))
        look["layout"] = {"width": "280px", "flex": "none"}
        second = {
            "style": {"description_width": "12px"},
            "layout": {"width": "76px", "flex": "none"},
        }
        inputs = [widgets.Text(low, **look), widgets.Text(high, description="to", **second)]
    else:
        inputs = [widgets.Text(_text(value), **look)]

    def write(_change: Any) -> None:
        given = [one.value for one in inputs]
        is_empty = field.optional and all(one == "" for one in given)
        values[field.name] = None if is_empty else given if len(given) > 1 else given[0]
        changed()

    for one in inputs:
        one.observe(write, "value")
    help = f"<div style='{_HELP_STYLE}'>{html.escape(field.help)}</div>"
    return widgets.HBox([*inputs, widgets.HTML(help)])


def _text(value: Any) -> str:
    return "" if value is None else str(value).removesuffix(".0" * isinstance(value, float))


class _List:
    """Entries that can be added, moved and deleted."""

    def __init__(self, field: FieldInfo, values: dict[str, Any]) -> None:
        self._field = field
        self._entries = values[field.name] = list(values[field.name])
        self._presets = field.detail.catalogue() if issubclass(field.detail, Entry) else {}
        self.box = widgets.VBox()
        self._draw(None)

    def _draw(self, opened: int | None) -> None:
        entries = self._entries
        titles = [
            f"{n}. {entry.get('name') or entry.get('field') or ''}"
            for n, entry in enumerate(entries, 1)
        ]
        folded = widgets.Accordion([self._entry(n) for n in range(len(entries))], titles=titles)
        folded.selected_index = opened
        add = button("Add", self._add, disabled=len(entries) == self._field.most)
        self.box.children = [widgets.HTML(html.escape(self._field.help)), folded, add]

    def _entry(self, n: int) -> Any:
        is_only = bool(self._presets) and len(self._entries) == 1
        buttons = [
            button("Up", partial(self._swap, n, n - 1), disabled=n == 0),
            button("Down", partial(self._swap, n, n + 1), disabled=n == len(self._entries) - 1),
            button("Delete", partial(self._delete, n), disabled=is_only),
        ]
        buttons += [
            button(f"Preset: {row['name']}", partial(self._fill, n, key))
            for key, row in self._presets.items()
        ]
        return widgets.VBox([widgets.HBox(buttons), _group(self._field.detail, self._entries[n])])

    def _add(self) -> None:
        self._entries.append(blank(self._field.detail))
        self._draw(len(self._entries) - 1)

    def _swap(self, n: int, other: int) -> None:
        self._entries[n], self._entries[other] = self._entries[other], self._entries[n]
        self._draw(other)

    def _delete(self, n: int) -> None:
        del self._entries[n]
        self._draw(None)

    def _fill(self, n: int, preset: str) -> None:
        name = self._entries[n]["name"]
        self._entries[n] = self._field.detail(type=preset).model_dump()
        self._entries[n]["name"] = name or self._entries[n]["name"]
        self._draw(n)
