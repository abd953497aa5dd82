import json
import re

import numpy as np
import pandas as pd
import pytest

from koppel import InputError
from koppel.report import Chapter
from koppel.report._record import Record
from koppel.report._scorecard.scoring import _codes_in

FRAME = pd.DataFrame({"a": [1.0]})


@pytest.mark.parametrize(
    ("id", "value", "computed", "verdict"),
    [
        ("count", 96, "96", "agrees"),
        ("count", 96.01, "96.01", "differs"),
        ("count", 100, "100", "differs"),
        ("power", 10.5, "10.50", "agrees"),
        ("power", 10.7, "10.70", "agrees"),
        ("power", 10.7001, "10.70", "roughly"),
    ],
)
def test_the_tolerance_decides_on_the_unrounded_value(
    id, value, computed, verdict, chapter, tmp_path
):
    chapter.score(id, value)
    score = Record.read(tmp_path / "run").scores[id]
    assert (score.computed, score.verdict) == (computed, verdict)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: c.score("powr", 1), "Did you mean 'power'"),
        (lambda c: c.score("power", np.nan), "is nan"),
        (lambda c: c.score("power", 1, "trust me", "agrees"), "only 'erratum' or 'calibrated'"),
        (lambda c: c.score("power", 1, verdict="erratum"), "needs a note"),
        (lambda c: c.not_computed("sun*", "no data"), "unknown published id"),
        (lambda c: c.not_computed("power", ""), "needs a reason"),
        (lambda c: c.summary(x=np.inf), "x is inf"),
        (lambda c: c.table("../a", FRAME), "no file name"),
        (lambda c: [c.table("a", FRAME), c.table("a", FRAME)], "two tables"),
        (lambda c: c.input_file("missing.csv"), "missing.csv: No such file"),
    ],
)
def test_misuse_is_an_error(call, message, chapter):
    with pytest.raises(ValueError, match=message):
        call(chapter)


def test_there_are_two_editions():
    assert Chapter(data="measured").data == "measured"
    with pytest.raises(InputError, match="Valid: standard, measured"):
        Chapter(data="x")


def test_a_pattern_spares_rows_that_are_scored(chapter, shown):
    chapter.score("wind_a", 9.5)
    chapter.not_computed("wind_*", "no mast data")
    chapter.published()
    computed, left_out = (bundle["text/plain"].splitlines()[1:] for bundle in shown)
    assert [line.split()[-5:] for line in computed] == [["9", "9.50", "0.9", "agrees", "model"]]
    assert [line.split()[-4:] for line in left_out] == [["1", "no", "mast", "data"]]


def test_the_summary_is_flat_and_grows(chapter, tmp_path):
    chapter.summary(systems=np.int64(3))
    chapter.summary(co2_mt=np.float32(0.5))
    assert json.loads((tmp_path / "run/summary.json").read_text()) == {"systems": 3, "co2_mt": 0.5}


def test_outside_a_run_nothing_is_saved_and_cells_can_be_repeated(tmp_path, monkeypatch, shown):
    monkeypatch.chdir(tmp_path)
    chapter = Chapter()
    for _ in range(2):
        chapter.table("a", FRAME)
        chapter.summary(x=1)
    assert len(shown) == 2
    assert not list(tmp_path.iterdir())


def test_a_long_table_scores_its_printed_cells_and_only_counts_agreement(chapter, shown):
    chapter.score_printed({"wind_a": 9.5, "never_printed": 1.0})
    chapter.published(agreeing=False)
    assert [bundle["text/plain"] for bundle in shown] == [
        "Verdicts: 1 agrees. Those that agree are not listed here."
    ]


def test_notes_are_plain_text_without_repeats_and_nothing_if_there_are_none(chapter, shown):
    chapter.notes([])
    chapter.notes(["<b>.csv was moved.", "2 values were filled.", "<b>.csv was moved."])
    assert shown == [{"text/plain": "- <b>.csv was moved.\n- 2 values were filled."}]


@pytest.mark.parametrize(("gap", "status"), [(0.01, "within gap"), (None, "feasible")])
def test_the_solvers_outcome_is_recorded(gap, status, chapter, tmp_path):
    chapter.solved("fast", gap)
    assert Record.read(tmp_path / "run").solver == {"method": "fast", "status": status, "gap": gap}


def test_deviations_are_absolute_and_by_pattern(chapter):
    chapter.score_printed({"count": 93, "power": 10.5})
    assert chapter.deviations(["c*"]).loc["c"].tolist() == [1, 3, 3]
    with pytest.raises(ValueError, match="unknown published id"):
        chapter.deviations(["tab4_*"])


def test_labels_are_shown_and_the_file_keeps_its_names(chapter, tmp_path, shown):
    frame = pd.DataFrame({"heat_mwh": [2.0]}, pd.Index(["A1"], name="concept"))
    chapter.table("plants", frame, labels={"heat_mwh": "Heat, MWh", "A1": "Engines (A1)"})
    text = shown[-1]["text/plain"]
    assert "Heat, MWh" in text and "Engines (A1)" in text and "heat_mwh" not in text
    assert (tmp_path / "run/tables/plants.csv").read_text() == "concept,heat_mwh\nA1,2.0\n"


def test_a_sweeps_case_keeps_short_tables_that_it_does_not_show(chapter, tmp_path, monkeypatch):
    monkeypatch.setattr(chapter, "_is_brief", True)
    chapter.table("units", FRAME, show=False)
    chapter.table("hourly", pd.DataFrame({"a": np.zeros(8760)}), show=False)
    assert [file.name for file in (tmp_path / "run/tables").iterdir()] == ["units.csv"]


def test_codes_are_explained_only_where_they_stand_whole():
    said = _codes_in(["WV8B, Sys 6a", "A3+ 2025", "S=100%"])
    assert re.findall("`(.*?)`", said) == ["WV8B", "Sys 6a", "A3+", "S"]
    assert _codes_in(["Summer", "A1+", "no store"]) == ""
