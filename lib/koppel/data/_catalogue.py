"""Parts of a scenario that start from a row of a parameter table."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, ClassVar

from pydantic import model_validator

from koppel._errors import unknown
from koppel._schema import Parameters, field_error
from koppel.data.parameters import read_rows

Rows = Mapping[str, Mapping[str, Any]]


class Entry(Parameters):
    """Given as a catalogue name, as `type` with changes to that entry, or field by field."""

    catalogue: ClassVar[Callable[[], Rows]]
    _origins = ("type",)

    type: str | None = None
    """The catalogue entry that fills the fields left out."""

    @model_validator(mode="before")
    @classmethod
    def _fill_from_catalogue(cls, given: Any) -> Any:
        fields = {"type": given} if isinstance(given, str) else given
        if not isinstance(fields, dict) or fields.get("type") is None:
            return fields
        rows, name = cls.catalogue(), str(fields["type"]).strip()
        if name not in rows:
            path = () if isinstance(given, str) else ("type",)
            raise field_error(unknown("technology", name, rows), *path)
        # Tables hold more than the model uses, such as costs and ramps.
        known = {key: value for key, value in rows[name].items() if key in cls.model_fields}
        named = {"name": name} if "name" in cls.model_fields else {}
        return named | known | fields


def table(name: str) -> Callable[[], Rows]:
    """A catalogue that is one table as it stands, such as "stock/boilers"."""
    return cache(lambda: read_rows(name))
