"""The published tables are classified in full, and the scorecard's checks can fail."""

import ast
import json

import numpy as np
import pandas as pd
import pytest

from koppel._paths import NOTEBOOKS, PUBLISHED, REPORTS
from koppel.report._scorecard.verdicts import KINDS, judge, read_published, studies

each_study = pytest.mark.parametrize("study", studies())


def agrees(row, value):
    return judge(row, value, "", None, False).verdict == "agrees"


@each_study
def test_every_row_is_classified(study):
    rows = pd.read_csv(PUBLISHED / f"{study}.csv", dtype=str, keep_default_na=False, index_col="id")
    assert set(rows["kind"]) <= set(KINDS)
    assert set(rows["same_as"]) - {""} <= set(rows.index[rows["same_as"] == ""])
    assert set(rows.loc[rows["held_out"] != "", "kind"]) <= {"model"}
    simulated = rows[rows["kind"].isin(["model", "fitted"]) & (rows["scale"] == "")]
    no_percentage = (simulated["value"].astype(float) == 0) | simulated["unit"].isin(
        ["degC", "hour of year"]
    )
    assert list(simulated.index[no_percentage]) == [], "these need a scale"


def test_no_constant_passes_for_tab_10():
    rows = [row for id, row in read_published("rural-grid").items() if id.startswith("tab10_")]
    best = max(sum(agrees(row, value) for row in rows) for value in np.arange(0, 120, 0.5))
    assert len(rows) == 28 and best < len(rows) / 2


@each_study
@pytest.mark.parametrize("factor", [1.3, 1 / 1.3])
def test_a_model_that_is_30_per_cent_off_loses_most_agreements(study, factor):
    published = read_published(study)
    card = pd.read_csv(REPORTS / "scorecard-measured.csv").query("study == @study")
    agreeing = [
        (row, value)
        for id, value in card.dropna(subset="computed")[["id", "computed"]].to_numpy()
        if (row := published[id])["kind"] == "model" and not row["same_as"] and agrees(row, value)
    ]
    assert sum(agrees(row, factor * value) for row, value in agreeing) < len(agreeing) / 2


def test_no_chapter_types_in_whether_a_conclusion_reproduces():
    answers = []
    for file in NOTEBOOKS.glob("*/*.ipynb"):
        for cell in json.loads(file.read_bytes())["cells"]:
            if cell["cell_type"] == "code" and ".conclusion(" in (code := "".join(cell["source"])):
                for call in ast.walk(ast.parse(code)):
                    if (
                        isinstance(call, ast.Call)
                        and getattr(call.func, "attr", "") == "conclusion"
                    ):
                        (holds,) = call.args[1:2] or [
                            k.value for k in call.keywords if k.arg == "holds"
                        ]
                        answers += [
                            (file.stem, ast.unparse(x)) for x in getattr(holds, "elts", [holds])
                        ]
    assert answers and [one for one in answers if one[1] in ("True", "False")] == []
