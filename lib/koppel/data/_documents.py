"""YAML and TOML files that people write: scenarios and parameter sets."""

import re
import tomllib
from pathlib import Path
from typing import Any, Self

import yaml

from koppel._errors import InputError
from koppel._schema import Count, Parameters
from koppel.data._text import decode, read_bytes

_FORMAT = 1
_LIMIT_BYTES = 5_000_000
# Any bytes decode as Windows-1252, so it is believed only where the result reads as German.
_NOT_GERMAN = re.compile(r"[^\x00-\x7fäöüÄÖÜßé€°²³µ§·×–—„“”‚‘’\xa0]")


class Document(Parameters):
    """A parameter object that is a file of its own, and so carries the format's version."""

    format: Count = _FORMAT
    """Version of the file format."""
    name: str = "Unnamed"
    """Short label; by default the file's name."""

    def files(self) -> list[Path]:
        """The data files that it names."""
        return list(dict.fromkeys(_paths_in(self)))

    @classmethod
    def read(cls, path: str | Path, **defaults: Any) -> Self:
        """Read a YAML or TOML file. Paths in it start from its folder; errors name each field."""
        fields: dict[str, Any] = {"name": Path(path).stem} | defaults | read_mapping(path)
        try:
            # Said alone: a later format's fields would only add misleading errors.
            if fields.get("format", _FORMAT) not in (_FORMAT, str(_FORMAT)):
                raise InputError(f"format: this Koppel reads {_FORMAT}, not {fields['format']!r}")
            return _anchored(cls(**fields), Path(path).expanduser().parent)
        except InputError as error:
            lines = (f"{path}: {line}" for line in str(error).splitlines())
            raise InputError("\n".join(lines)) from None


def _anchored(part: Any, folder: Path) -> Any:
    """The same, with relative paths starting from `folder`."""
    if isinstance(part, Path):
        return folder / part.expanduser()
    if isinstance(part, tuple):
        return tuple(_anchored(item, folder) for item in part)
    if isinstance(part, Parameters):
        moved = {name: new for name, old in part if (new := _anchored(old, folder)) != old}
        return part.model_copy(update=moved)
    return part


def _paths_in(part: Any) -> list[Path]:
    if isinstance(part, tuple | Parameters):  # a parameter object yields (name, value) tuples
        return [path for item in part for path in _paths_in(item)]
    return [part] if isinstance(part, Path) else []


def exact_text(content: bytes, path: Path) -> str:
    """Decode a file in which every letter counts, refusing an encoding that would be a guess."""
    text, encoding = decode(content, path)
    if encoding == "cp1252" and (odd := _NOT_GERMAN.search(text)):
        line = text.count("\n", 0, odd.start()) + 1
        raise InputError(f"{path}, line {line}: unclear encoding; save the file as UTF-8")
    return text


def read_mapping(path: str | Path) -> dict[str, Any]:
    """Read a file of `name: value` pairs: TOML if it ends in `.toml`, else YAML.

    A name given twice is an error, where YAML alone would keep the last in silence.
    """
    path = Path(path).expanduser()
    text = exact_text(read_bytes(path, _LIMIT_BYTES), path)
    # No-break spaces come along when an example is pasted from a web page.
    text = re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")
    try:
        is_toml = path.suffix.lower() == ".toml"
        content = tomllib.loads(text) if is_toml else yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        where = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = " (indent with spaces, not tabs)" if "'\\t'" in str(error.problem) else ""
        raise InputError(f"{path}{where}: {error.problem}{hint}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None
    if not isinstance(content, dict):
        found = "is empty" if content is None else f"holds a {type(content).__name__}"
        raise InputError(f"{path}: needs lines of `name: value`, but {found}")
    return content


class _Loader(yaml.SafeLoader):
    """Safe YAML with text keys, no repeated key, and numbers as people mean them."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise _refusal("a name must be plain text", key)
            if key.value in seen:
                raise _refusal(f"{key.value!r} is given twice", key)
            seen.add(key.value)
        self.flatten_mapping(node)
        return {key.value: self.construct_object(value, deep) for key, value in node.value}

    def construct_number(self, node: yaml.ScalarNode) -> int | float | str:
        # YAML 1.1 reads 010 as eight and 1:30 as ninety.
        for kind in (int, float):
            try:
                return kind(node.value)
            except ValueError:
                continue
        return str(node.value)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_number)
_Loader.add_constructor("tag:yaml.org,2002:float", _Loader.construct_number)
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?\d+\.?\d*[eE][-+]?\d+$"), list("-+0123456789")
)


def _refusal(problem: str, node: yaml.Node) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)
