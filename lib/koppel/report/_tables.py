"""Tables as rounded text: the same characters on every machine, in HTML, plain text and CSV."""

from __future__ import annotations

import csv
import html
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from koppel._errors import unknown

if TYPE_CHECKING:
    import pandas as pd

_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?(e[-+]?\d+)?")
_DEFAULT_DIGITS = 1
_MOST_QUICK_DIGITS = 15


def rounded(value: float, digits: int) -> str:
    """A number with `digits` decimals, never "-0.0"."""
    # Dropping the last bits first keeps a tie such as 0.125 on one side on every processor.
    steady = float(f"{value:.12g}")
    return f"{round(steady, digits):z.{max(digits, 0)}f}"


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    """CSV in which a spreadsheet takes no text for a formula."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return buffer.getvalue()


def markdown_table(lines: Iterable[Iterable[str]]) -> str:
    """The second line holds the rules. No cell can end its column or its line."""
    cells = ([" ".join(cell.split()).replace("|", "\\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def uninert(cell: str) -> str:
    """A cell of `csv_text` as it was given."""
    return cell[1:] if cell.startswith("'") and _inert(cell[1:]) == cell else cell


def _inert(cell: str) -> str:
    risky = cell.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


@dataclass(frozen=True)
class Table:
    """A header and rows of finished text."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = field(default=(), compare=False)
    """Those that held nothing but text, however much it may look like numbers."""

    @classmethod
    def of(cls, frame: pd.DataFrame | pd.Series, digits: int | Mapping[Any, int]) -> Table:
        """Round a frame. Its index is kept, unless that is unnamed and only numbers the rows."""
        import pandas as pd

        if isinstance(frame, pd.Series):
            frame = frame.to_frame("value" if frame.name is None else frame.name)
        if not isinstance(digits, Mapping):
            digits = dict.fromkeys(frame.columns, digits)
        index = frame.index
        for name in digits:
            if name not in frame.columns and name not in index.names:
                raise ValueError("digits: " + unknown("column", name, map(str, frame.columns)))

        columns: list[tuple[Any, Any, int | None]] = []
        if index.name is not None or index.dtype.kind not in "iu":
            columns += [
                (name, index.get_level_values(level), digits.get(name))
                for level, name in enumerate(index.names)
            ]
        columns += [(n, values, digits.get(n, _DEFAULT_DIGITS)) for n, values in frame.items()]
        cells = [_column(values, places) for _, values, places in columns]
        kinds = [pd.api.types.infer_dtype(values) for _, values, _ in columns]
        return cls(
            [_label(name) for name, _, _ in columns],
            list(zip(*cells, strict=True)),
            [number for number, kind in enumerate(kinds) if kind == "string"],
        )

    def labelled(self, labels: Mapping[str, str]) -> Table:
        """The same, with other words for those headings and cells that `labels` names."""
        header, *rows = ([labels.get(c, c) for c in line] for line in [self.header, *self.rows])
        return Table(header, rows, self.text_columns)

    def csv(self) -> str:
        return csv_text([self.header, *self.rows])

    def text(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        pads = [str.rjust if numeric else str.ljust for numeric in self._numeric()]
        return "\n".join(
            "  ".join(pad(c, w) for c, w, pad in zip(line, widths, pads, strict=True)).rstrip()
            for line in lines
        )

    def html(self) -> str:
        sides = ["right" if numeric else "left" for numeric in self._numeric()]

        def line(tag: str, cells: Sequence[str]) -> str:
            parts = (
                f"<{tag} style='text-align:{side}'>{html.escape(cell, quote=False)}</{tag}>"
                for cell, side in zip(cells, sides, strict=True)
            )
            return f"<tr>{''.join(parts)}</tr>\n"

        head, body = line("th", self.header), "".join(line("td", row) for row in self.rows)
        # Jupyter would set what stands between dollar signs or backslashes as an equation.
        inert = " class='tex2jax_ignore mathjax_ignore'" * bool(re.search(r"[$\\]", head + body))
        return f"<table{inert}>\n<thead>{head}</thead>\n<tbody>\n{body}</tbody>\n</table>"

    def markdown(self) -> str:
        rule = ["--:" if numeric else "---" for numeric in self._numeric()]
        return markdown_table([self.header, rule, *self.rows])

    def _numeric(self) -> list[bool]:
        return [
            any(row[i] for row in self.rows)
            and all(_NUMBER.fullmatch(row[i]) for row in self.rows if row[i])
            for i in range(len(self.header))
        ]


def _column(values: Any, digits: int | None) -> list[str]:
    if values.dtype == "float64" and digits is not None and 0 <= digits <= _MOST_QUICK_DIGITS:
        return _rounded_column(values.to_numpy(), digits)
    if str(values.dtype).endswith(", UTC]"):
        import numpy as np

        times = values.array.tz_localize(None).to_numpy()
        if (times == times.astype("datetime64[s]")).all():
            return [f"{text}+00:00" for text in np.datetime_as_string(times, "s").tolist()]
    return ["" if gone else _cell(v, digits) for v, gone in zip(values, values.isna(), strict=True)]


def _rounded_column(values: Any, digits: int) -> list[str]:
    """As `_cell` gives them. Only near a tie, or beyond ten digits, is its care needed."""
    import numpy as np

    texts = list(map(f"{{:z.{digits}f}}".format, values.tolist()))
    with np.errstate(all="ignore"):
        scaled = np.abs(values) * 10.0**digits
        is_plain = (scaled < 1e9) & (np.abs(scaled % 1 - 0.5) > 0.01)
    for row in np.flatnonzero(~is_plain):
        texts[row] = "" if math.isnan(values[row]) else _cell(values[row], digits)
    return texts


def _cell(value: Any, digits: int | None) -> str:
    if isinstance(value, bool) or getattr(value, "dtype", None) == "bool":
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real) and math.isfinite(value):
        return f"{float(value):z.10g}" if digits is None else rounded(float(value), digits)
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


def _label(name: Any) -> str:
    if isinstance(name, tuple):
        return ", ".join(filter(None, map(_label, name)))
    return "" if name is None else _cell(name, None)
