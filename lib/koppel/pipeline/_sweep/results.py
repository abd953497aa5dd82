"""`results.csv`, and a chart of it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from textwrap import wrap
from typing import TYPE_CHECKING, Any, NamedTuple

from koppel._files import draft_of
from koppel.pipeline._imports import import_jsonschema_lightly
from koppel.report._answer.names import as_text, name_of
from koppel.report._tables import csv_text

if TYPE_CHECKING:
    from koppel.report._figures import Figure

_MOST_PANELS = (24, 4)  # results, and swept parameters
_MOST_COLOURS = 7
_TITLE_LETTERS = 24  # in a line beside a panel


class Row(NamedTuple):
    key: str
    parameters: dict[str, Any]
    error: str
    summary: dict[str, float]
    labels: Mapping[str, str]


def write_table(rows: Sequence[Row], out: Path) -> None:
    """One line per case: labels, parameters, status, error and results."""
    names, results = list(rows[0].parameters), result_keys(rows)
    taken = {*names, "status", "error"}
    lines = [[*names, "status", "error", *(f"{r}_result" if r in taken else r for r in results)]]
    labels = [f"{label}_label" if label in lines[0] else label for label in rows[0].labels]
    lines[0][:0] = labels
    for row in rows:
        status = ["failed" if row.error else "ok", " ".join(row.error.split())]
        values = [f"{row.summary[name]:z.12g}" if name in row.summary else "" for name in results]
        given = [as_text(row.parameters[name]) for name in names]
        lines.append([*row.labels.values(), *given, *status, *values])
    folders = [["row", "folder"], *([str(n), f"cases/{row.key}"] for n, row in enumerate(rows, 1))]
    for name, table in {"results.csv": lines, "cases.csv": folders}.items():
        with draft_of(out / name) as draft:
            draft.write_bytes(csv_text(table).encode(errors="backslashreplace"))


def write_chart(rows: Sequence[Row], out: Path, chapter: str = "") -> "Figure | None":
    """`results.svg`: each result that moves against each swept parameter."""
    rows = [row for row in rows if not row.error]
    counts = swept_counts(rows)
    swept = list(counts)[: _MOST_PANELS[1]]
    moving = (
        r for r in result_keys(rows) if len({f"{x.summary.get(r, 0):z.6g}" for x in rows}) > 1
    )
    results = list(moving)[: _MOST_PANELS[0]] or result_keys(rows)[:1]
    if not swept or not results:
        (out / "results.svg").unlink(missing_ok=True)
        return None

    import_jsonschema_lightly()
    import altair as alt

    from koppel.report import theme
    from koppel.report._figures import Figure

    is_number = {p: all(type(row.parameters[p]) in (int, float) for row in rows) for p in swept}
    named = [name_of(result, chapter) for result in results]
    # Fields go by number: to Vega-Lite, a dot or a colon in a name is syntax.
    data = [
        {
            f"p{n}": row.parameters[p] if is_number[p] else as_text(row.parameters[p])
            for n, p in enumerate(swept)
        }
        | {
            f"r{n}": row.summary[r] * named[n].scale
            for n, r in enumerate(results)
            if r in row.summary
        }
        for row in rows
    ]

    def column(n: int) -> alt.VConcatChart:
        name, others = swept[n], [k for k in range(len(swept)) if k != n]
        chart = alt.Chart(width=260, height=130).encode(
            alt.X(f"p{n}:{'Q' if is_number[name] else 'N'}", title=name).scale(zero=False),
            detail=[f"p{k}:N" for k in others],
        )
        if few := [k for k in others if counts[swept[k]] <= _MOST_COLOURS]:
            labels = [record[f"p{few[0]}"] for record in data]
            chart = chart.encode(theme.colour(f"p{few[0]}:N", labels, swept[few[0]]))
        chart = chart.mark_line(point=True) if is_number[name] else chart.mark_point()
        panels = (
            chart.encode(alt.Y(f"r{k}:Q", title=wrap(str(one), _TITLE_LETTERS)).scale(zero=False))
            for k, one in enumerate(named)
        )
        return alt.vconcat(*panels)

    chart = alt.hconcat(*map(column, range(len(swept))), data=alt.Data(values=data))
    figure = Figure.of(
        chart.resolve_scale(color="independent"), "Results against the swept parameters"
    )
    with draft_of(out / "results.svg") as draft:
        draft.write_text(figure.svg, encoding="utf-8")
    return figure


def result_keys(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row.summary))


def swept_counts(rows: Sequence[Row]) -> dict[str, int]:
    """Each parameter that differs between the rows, with the number of its values."""
    names = rows[0].parameters if rows else ()
    counts = {name: len({as_text(row.parameters[name]) for row in rows}) for name in names}
    return {name: count for name, count in counts.items() if count > 1}
