"""Finding the chapters, and reading them without Jupyter's slow imports."""

import ast
import json
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from koppel._errors import InputError, check_known
from koppel._parameter_cell import Parameter, read_parameters
from koppel._paths import NOTEBOOKS, SHIPPED

_OPENING = re.compile(r"chapter = Chapter\((data=)?data(, study='[\w-]+')?\)")
_METHOD = re.compile(r"chapter\.(?!data$|_)\w+")
_STUDY_IMPORT = re.compile(r"koppel\.studies(?:\.\w+| import (?:\([^)]*|.*))")
# The names through which code can learn the edition.
_WATCHED = {"data", "chapter", "eval", "exec", "get_ipython", "globals", "locals", "vars"}


@dataclass(frozen=True)
class Notebook:
    """A chapter's file: `notebooks/<n>-<part>/<nn>-<name>.ipynb`, or a user's own anywhere."""

    path: Path

    @property
    def name(self) -> str:
        return _unnumbered(self.path.stem)

    @property
    def part(self) -> str:
        return _unnumbered(self.path.parent.name)

    @property
    def is_shipped(self) -> bool:
        """Whether it is Koppel's own, and neither a user's nor a working copy's."""
        return self.path.is_relative_to(SHIPPED / "notebooks")

    @cached_property
    def studies(self) -> set[str]:
        """Its part's study, and all words of its imports from `koppel.studies`."""
        imports = " ".join(_STUDY_IMPORT.findall(self.code))
        return {self.part, *re.findall(r"\w+", imports)} - {"koppel", "studies", "import"}

    @cached_property
    def cells(self) -> list[dict[str, Any]]:
        """Each cell's type, tags and source: all that decides what a run does."""
        try:
            return [
                {
                    "type": cell["cell_type"],
                    "tags": cell["metadata"].get("tags", []),
                    "source": "".join(cell["source"]),
                }
                for cell in json.loads(self.path.read_bytes())["cells"]
            ]
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}") from None
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{self.path}: is not a readable notebook") from None

    @property
    def written_cells(self) -> list[dict[str, Any]]:
        """Without the one that an earlier run of papermill may have left."""
        return [cell for cell in self.cells if "injected-parameters" not in cell["tags"]]

    @property
    def code(self) -> str:
        return "\n".join(cell["source"] for cell in self.cells if cell["type"] == "code")

    @property
    def title(self) -> str:
        prose = "\n".join(cell["source"] for cell in self.cells if cell["type"] == "markdown")
        heading = re.search(r"^# +(.+)", prose, re.MULTILINE)
        return heading[1].strip() if heading else self.name

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        tagged = [cell["source"] for cell in self.cells if "parameters" in cell["tags"]]
        if len(tagged) != 1:
            raise InputError(f"{self.path}: needs one cell tagged 'parameters', has {len(tagged)}")
        try:
            return read_parameters(tagged[0])
        except InputError as error:
            raise InputError(f"{self.path}, parameters cell: {error}") from None

    @property
    def defaults(self) -> dict[str, Any]:
        return {name: parameter.default for name, parameter in self.parameters.items()}

    @cached_property
    def uses_edition(self) -> bool:
        """False only if `data` goes nowhere but into `Chapter`, and is not read back from it."""
        if "data" not in self.parameters:
            return False
        try:
            code = ast.parse(self.code)
        except SyntaxError:  # IPython's magics can do anything
            return True
        harmless: set[ast.AST] = set()
        for node in ast.walk(code):
            if isinstance(node, ast.Assign) and _OPENING.fullmatch(ast.unparse(node)):
                harmless.update(ast.walk(node))
            elif isinstance(node, ast.Attribute) and _METHOD.fullmatch(ast.unparse(node)):
                harmless.add(node.value)
        return any(
            isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load) and node.id in _WATCHED
            for node in set(ast.walk(code)) - harmless
        )


def chapters() -> list[Notebook]:
    """All chapters, in reading order."""
    found: dict[str, Notebook] = {}
    for notebook in map(Notebook, sorted(NOTEBOOKS.glob("[0-9]*-*/[0-9]*-*.ipynb"))):
        if (twin := found.setdefault(notebook.name, notebook)) is not notebook:
            raise InputError(f"two chapters have one name: {twin.path} and {notebook.path}")
    return list(found.values())


def chapter(name: str) -> Notebook:
    """The chapter of this name."""
    by_name = {notebook.name: notebook for notebook in chapters()}
    check_known("chapter", name, by_name)
    return by_name[name]


def chapter_or_file(name: str) -> Notebook:
    """The chapter of this name, or the notebook at this path."""
    return (
        Notebook(Path(name).expanduser().absolute()) if name.endswith(".ipynb") else chapter(name)
    )


def _unnumbered(name: str) -> str:
    return re.sub(r"^\d+-", "", name)
