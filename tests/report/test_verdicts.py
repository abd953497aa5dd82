import json

import numpy as np
import pandas as pd
import pytest

from koppel import InputError
from koppel.report import Chapter
from koppel.report._gather import Entry, gather
from koppel.report._record import FOLDER_VARIABLE, Record
from koppel.report._scorecard import verdicts
from koppel.report._scorecard.rows import scored_rows

PUBLISHED = """\
id,where,quantity,case,value,unit,tolerance,needs,note,kind,bound,same_as,held_out,scale
wide,Tab. 1,heat,,44,kWh,150,public-data,,model,,,,
again,Tab. 1,heat,,44,kWh,150,public-data,,model,,wide,,
narrow,Tab. 1,power,,100,kW,2,public-data,,model,,,the load was fitted,
small,Tab. 1,share,,2,%,3,public-data,,model,,,,
most,Sec. 2,peak,,20,GW,10,public-data,,model,at most,,,
least,Sec. 2,share,,80,%,3,public-data,,model,at least,,,
zero,Sec. 2,surplus,,0,GWh,5,public-data,,model,,,,20
cost,Sec. 3,cost,,-160,EUR,120,public-data,,fitted,,,,
sum,Sec. 3,total,,100,kWh,1,formula,,arithmetic,,,,
"""


@pytest.fixture
def chapter(tmp_path, monkeypatch, shown):
    (tmp_path / "building-stock.csv").write_text(PUBLISHED)
    monkeypatch.setattr(verdicts, "PUBLISHED", tmp_path)
    (tmp_path / "run").mkdir()
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "run"))
    return Chapter()


@pytest.fixture
def rows(tmp_path):
    return lambda: {row["id"]: row for row in scored_rows({"run": Record.read(tmp_path / "run")})}


@pytest.mark.parametrize(
    ("id", "expected"),
    [
        ("wide", {48.4: "agrees", 48.5: "roughly", 55: "roughly", 55.1: "differs", 164: "differs"}),
        ("narrow", {102: "agrees", 103: "roughly", 74: "differs"}),
        ("small", {2.5: "agrees", 2.6: "differs"}),
        ("most", {1: "agrees", 22: "agrees", 24: "roughly", 28: "differs"}),
        ("least", {99: "agrees", 76: "roughly", 50: "differs"}),
        ("zero", {2: "agrees", -4: "roughly", 6: "differs"}),
        ("cost", {-170: "agrees", -190: "roughly", 160: "differs"}),
        ("sum", {101: "agrees", 102: "differs"}),
    ],
)
def test_kind_bound_scale_and_tolerance_decide(id, expected, chapter, rows):
    for value, verdict in expected.items():
        chapter.score(id, value)
        assert rows()[id]["verdict"] == verdict, value


def test_the_released_marks_give_kinds(chapter, rows):
    chapter.score("wide", 60, "the load was chosen for it", "calibrated")
    chapter.score("narrow", 103, arithmetic=True)
    assert [(row["kind"], row["verdict"]) for row in rows().values()] == [
        ("fitted", "differs"),
        ("arithmetic", "differs"),
    ]


def test_a_cause_goes_only_to_rows_that_miss_and_is_tested_or_says_not(chapter, rows):
    chapter.score_printed({"wide": 44, "again": 99, "small": 9, "most": 40, "narrow": 100})
    chapter.explain(["wide", "ag*"], "Other weather.", tested="another year gives 45")
    chapter.explain("small", "Other weather.")
    assert {id: row["note"] for id, row in rows().items()} == {
        "wide": "",
        "again": "Other weather. Tested: another year gives 45.",
        "narrow": "Held out, not independent: the load was fitted.",
        "small": "Other weather (untested).",
        "most": "The cause is untested. The print is a limit: at most.",
    }


@pytest.mark.parametrize(
    ("holds", "answer"),
    [
        (np.float64(2) > 1, "yes"),
        ([True, np.False_], "partly"),
        (pd.Series([1, 2]) > 2, "no"),
        (None, "not tested"),
    ],
)
def test_the_conditions_decide_a_conclusion(holds, answer, chapter, tmp_path):
    for _ in range(2):
        chapter.conclusion("It pays", holds, "by 3 €", where="Sec. 4")
    assert [one.reproduces for one in Record.read(tmp_path / "run").conclusions] == [answer]


@pytest.mark.parametrize("holds", ["no", [], 0.4, [1.5]])
def test_what_is_no_condition_decides_nothing(holds, chapter):
    with pytest.raises(ValueError, match="true or false"):
        chapter.conclusion("It pays", holds, "", where="Sec. 4")


def test_the_report_leads_with_the_distinct_simulated_results(chapter, tmp_path):
    values = {"wide": 45, "again": 45, "narrow": 108, "small": 9, "most": 24, "cost": -160}
    chapter.score_printed(values)
    chapter.erratum({"sum": 90}, "A sum is off", arithmetic="40 + 50 is 90", consequence="None")
    chapter.score("least", 70, "Tab. 1 gives 70", "erratum")
    chapter.not_computed("zero", "no data")
    chapter.conclusion("A | B pays", [True, False], "A does", where="Sec. 4")
    entries, reports = (
        [Entry("run", "Run", tmp_path / "run.ipynb", tmp_path / "run")],
        tmp_path / "reports",
    )
    gather(entries, reports / "measured", "measured")
    gather(entries, reports)
    page = (reports / "README.md").read_text()
    for edition in ("standard", "measured"):
        assert f"{edition} edition, **50 % of 4 distinct simulated results" in page
    assert "| Building stock | independent | 3 | 33 | 33 | 67 |" in page
    assert "| Building stock | held out | 1 | 0 | 100 | 100 |" in page
    assert r"| A \| B pays. (Sec. 4) | [**partly**](../run.ipynb) | A does. |" in page
    assert "- [A sum is off.](../run.ipynb) 40 + 50 is 90. None." in page
    assert "Tab. 1 gives 70." in page


def test_an_older_table_takes_the_packaged_kinds_and_keeps_its_edits(tmp_path, monkeypatch):
    old = pd.read_csv(verdicts.PUBLISHED / "rural-grid.csv", dtype=str, index_col="id").loc[
        :, :"note"
    ]
    old.loc["tab6_e500_s100", "value"] = "41"
    old.loc["mine"] = old.loc["grid_annuity"]
    old.to_csv(tmp_path / "rural-grid.csv")
    monkeypatch.setattr(verdicts, "PUBLISHED", tmp_path)
    rows = verdicts.read_published("rural-grid")
    edited = [rows["tab6_e500_s100"][column] for column in ("value", "kind", "same_as")]
    assert (edited, rows["mine"]["kind"]) == (["41", "model", "tab6_e1000_s100"], "example")


def test_an_older_result_folder_is_judged_anew(chapter, rows, tmp_path):
    score = {"computed": "164", "verdict": "calibrated", "note": "chosen", "arithmetic": False}
    old = {"study": "building-stock", "scores": {"wide": score}}
    (tmp_path / "run/report.json").write_text(json.dumps(old))
    assert [rows()["wide"][key] for key in ("kind", "verdict")] == ["fitted", "differs"]


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("fitted", "fited"), ("at most", "below"), (",,20", ",,0"), ("-160", "n/a")],
)
def test_a_mistyped_table_names_its_file_and_row(right, wrong, chapter, tmp_path):
    (tmp_path / "building-stock.csv").write_text(wrong.join(PUBLISHED.rsplit(right, 1)))
    with pytest.raises(InputError, match=r"building-stock.csv, (cost|most|zero): "):
        Chapter()


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"wide": 44, "narrow": 103, "small": 9}, "1 agrees, 1 agrees roughly, 1 differs"),
        ({"wide": 44, "again": 44, "small": 9, "sum": 9}, "2 agree, 2 differ"),
        ({"wide": 50, "again": 50, "sum": np.nan}, "2 agree roughly, 1 is not computed"),
    ],
)
def test_a_count_of_verdicts_takes_its_verb(values, said, chapter, shown):
    chapter.score_printed(values)
    chapter.published(agreeing=False)
    assert shown[0]["text/markdown"].startswith(f"Verdicts: {said}. ")
