import pytest

from koppel._paths import REPORTS
from koppel.report._gather import gather
from koppel.report._index import result_index
from koppel.report._record import Record
from koppel.report._scorecard.standing import conclusions

pytestmark = pytest.mark.slow


def test_scorecard_and_tables_are_the_committed_ones(entries, tmp_path):
    """With `test_scorecards.py`, this fails when a row falls out of "agrees"."""
    gather(entries, tmp_path)
    fresh = sorted(file.relative_to(tmp_path) for file in tmp_path.rglob("*.csv"))
    assert len(fresh) > 100
    for name in fresh:
        ours, committed = ((root / name).read_text("utf-8") for root in (tmp_path, REPORTS))
        assert ours.splitlines() == committed.splitlines(), f"{name}: see `make accept`"


def test_each_report_has_five_to_ten_conclusions_and_each_erratum_its_finding(entries):
    records = {entry.name: Record.read(entry.run) for entry in entries}
    numbers = {report: len(own) for report, own in conclusions(records).items()}
    assert len(numbers) == 5 and all(5 <= number <= 10 for number in numbers.values()), numbers
    for record in records.values():
        accused = {id for id, score in record.scores.items() if score.verdict == "erratum"}
        assert accused == {id for finding in record.errata for id in finding.ids}


def test_the_index_points_to_what_the_chapters_make(entries):
    runs = {entry.name: entry.run for entry in entries}
    for item in (item for items in result_index().values() for item in items):
        assert item.outputs or item.remark, f"{item.label}: say why there is nothing"
        assert not item.chapter or item.chapter in runs
        assert [name for name in item.outputs if not (runs[item.chapter] / name).is_file()] == []
