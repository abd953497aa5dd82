"""Frozen, validated parameter objects whose errors name the field."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Annotated, Any, ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, ValidationInfo

from koppel._errors import InputError, unknown
from koppel._typed import number, truth

Array = NDArray[np.float64]
Values = TypeVar("Values", float, Array)


def _as_number(
    value: Any, info: ValidationInfo, *, share: bool = False, whole: bool = False
) -> Any:
    # pydantic would take `true` for 1, and say nothing helpful about "0,5" or "25 %".
    if isinstance(value, bool):
        raise ValueError(f"needs a number, not {str(value).lower()}")
    if not isinstance(value, str):
        return value
    name = "share" if share else info.field_name or ""
    if (found := number(value, name, whole=whole)) is None:
        return value
    # A field without a unit in its name may still have one in another field.
    if "%" in value and not re.search("share|efficiency|interest|decline|percent", name):
        raise ValueError(f"needs a plain number, not {value!r}; as a share, that is {found}")
    return float(found)


_as_share, _as_count = partial(_as_number, share=True), partial(_as_number, whole=True)

Number = Annotated[float, BeforeValidator(_as_number)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_as_number)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(_as_number)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_as_share)]
Efficiency = Annotated[float, Field(gt=0, le=1), BeforeValidator(_as_share)]
Count = Annotated[int, Field(ge=0), BeforeValidator(_as_count)]


class Parameters(BaseModel):
    """Base of all parameter objects: immutable, no unknown field, no NaN or infinity."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        str_strip_whitespace=True,
        defer_build=True,
    )
    _origins: ClassVar[tuple[str, ...]] = ()
    """The fields that choose what fills the others."""

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise FieldError(_problems(error, type(self))) from None

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> Self:
        """From those of the values that are its fields, such as a notebook's `globals()`."""
        return cls(**{name: values[name] for name in cls.model_fields if name in values})

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed. Defaults that hang on others follow them."""
        self._refuse_new_origin(changes)
        given = {name: value for name, value in self if name in self.model_fields_set}
        return type(self)(**given | changes)

    def _refuse_new_origin(self, changes: Mapping[str, Any]) -> None:
        for name in self._origins:
            if name in changes and changes[name] != getattr(self, name, None):
                raise field_error("would change nothing in a copy; make a new one from it", name)


class FieldError(InputError):
    """All that is wrong with one parameter object, as (path of the field, message)."""

    def __init__(self, problems: list[tuple[tuple[str | int, ...], str]]) -> None:
        super().__init__(problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(
            f"{_spell(path)}: {text}" if path else text for path, text in self.problems
        )


def field_error(text: str, *path: str | int) -> FieldError:
    """The error for a validator to raise about one field."""
    return FieldError([(path, text)])


def check_unique(field: str, names: Iterable[str]) -> None:
    """Results must be able to tell the entries of a list apart."""
    for name, count in Counter(names).items():
        if count > 1:
            raise field_error(f"{name!r} occurs {count} times: give each its own `name`", field)


def _problems(
    error: ValidationError, model: type[BaseModel]
) -> list[tuple[tuple[str | int, ...], str]]:
    problems = []
    for detail in error.errors():
        path, cause = detail["loc"], detail.get("ctx", {}).get("error")
        if detail["type"] == "default_factory_not_called":
            continue  # only an echo of an error in another field
        if isinstance(cause, FieldError):
            problems += [((*path, *inner), text) for inner, text in cause.problems]
        elif cause is not None:
            problems.append((path, str(cause)))
        elif detail["type"] == "extra_forbidden":
            problems.append((path, unknown("field", path[-1], model.model_fields)))
        elif detail["type"] == "missing":
            problems.append((path, "is required"))
        else:
            given = detail["input"]
            shown = "" if isinstance(given, Mapping | list | tuple) else f", not {given!r}"
            problems.append((path, detail["msg"].removeprefix("Input ") + shown + _remedy(detail)))
    return problems


def _remedy(detail: Mapping[str, Any]) -> str:
    """The user's own value in the form that was probably meant."""
    given, limits = detail["input"], detail.get("ctx", {})
    if detail["type"] == "bool_parsing" and (said := truth(str(given))) is not None:
        return f"; write {str(said).lower()}"
    if (
        1 in (limits.get("le"), limits.get("lt"))
        and type(given) in (int, float)
        and 1 < given <= 100
    ):
        return f"; for {given:g} %, write {given / 100:g}"
    return ""


def _spell(path: tuple[str | int, ...]) -> str:
    """Write a path as `systems[2].share`, counting list entries from 1 as people do."""
    return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in path).lstrip(".")
