"""Parameter files, sweeps and tables of cases as people write them, given to real chapters."""

import csv
import json
import re
from pathlib import Path

import openpyxl
import pytest

from koppel import InputError
from koppel._typed import DoubtWarning
from koppel.pipeline._execute import parent
from koppel.pipeline._sweep.cases import read_sweep
from koppel.pipeline.cli import main

TYPED = Path(__file__).with_name("typed")
pytestmark = pytest.mark.filterwarnings("error::koppel._typed.DoubtWarning")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """`koppel run` up to the kernel's start: the exit status, the parameters and what it said."""

    def run(*arguments):
        given = {}
        monkeypatch.setattr(parent, "execute", lambda _, changes, __: given.update(changes))
        status = main(["run", *map(str, arguments), "--json", "--out", str(tmp_path / "out")])
        return status, given, capsys.readouterr().err

    return run


def table(tmp_path, text, chapter="rural-sizing"):
    (tmp_path / "cases.csv").write_text(text, encoding="utf-8")
    return read_sweep(tmp_path / "cases.csv", chapter)


@pytest.mark.parametrize(
    "arguments",
    [
        ["-f", TYPED / "params-german.yml"],
        ["-p", "interest", "5%", "-p", "machine", "ja", "-p", "grid_loss_share", "0,05"],
    ],
)
def test_german_values(run, arguments):
    values = {"interest": 0.05, "machine": True, "grid_loss_share": 0.05}
    assert run("rural-sizing", *arguments) == (0, values, "")


def test_a_choice_in_lower_case(run):
    assert run("stock-variant", "-p", "variant", "wv6") == (0, {"variant": "WV6"}, "")


@pytest.mark.parametrize(
    "arguments", [["-f", TYPED / "params-thousands.yml"], ["-p", "existing_connection_kw", "1.000"]]
)
def test_a_number_like_thousands_is_warned_of_in_the_terminal(run, arguments):
    status, values, said = run("rural-sizing", *arguments)
    assert (status, values) == (0, {"existing_connection_kw": 1})
    assert said == (
        "koppel: warning: existing_connection_kw: 1.000 is read as 1, not as 1000. "
        "Write 1000 or 1 to say which you mean\n"
    )


def test_so_is_one_in_a_scenario_file(run, tmp_path):
    (tmp_path / "s.yaml").write_text("base: WV6\nbatteries: [{capacity_gwh: 1.500}]")
    said = run("stock-variant", "-p", "scenario_file", tmp_path / "s.yaml")[2]
    assert "s.yaml: batteries[1].capacity_gwh: 1.500 is read as 1.5, not as 1500" in said


@pytest.mark.parametrize(
    "arguments", [["rural-sizing", "-f"], ["stock-variant", "-p", "scenario_file"]]
)
def test_a_small_file_of_aliases_is_refused(run, arguments):
    status, _, said = run(*arguments, file := TYPED / "alias-params.yml")
    assert status == 2
    assert said.startswith(f"koppel: {file}: holds more than 250,000 values")


@pytest.mark.parametrize(
    ("name", "cases"),
    [
        ("5000", [{"max_battery_kwh": 5000, "interest": 0.05}]),
        ("onecol", [{"interest": 0.035}, {"interest": 0.05}]),
        ("percent", [{"interest": 0.05, "machine": True}, {"interest": 0.035, "machine": False}]),
        ("remarks", [{"interest": 0.05}]),
        ("title", [{"interest": 0.035, "reserve_weeks": 2}]),
    ],
)
def test_sample_tables(name, cases):
    assert read_sweep(TYPED / f"cases-{name}.csv", "rural-sizing").cases == cases


@pytest.mark.slow
def test_a_remark_reaches_the_results_as_a_label(tmp_path, capsys):
    file = str(TYPED / "cases-remarks.csv")
    assert main(["sweep", file, "--chapter", "rural-sizing", "--out", str(tmp_path)]) == 0
    assert "the column 'Bemerkung' is no parameter" in capsys.readouterr().err
    (row,) = csv.DictReader((tmp_path / "results.csv").read_text().splitlines())
    assert (row["Bemerkung"], row["interest"], row["status"]) == ("Basis", "0.05", "ok")


@pytest.mark.parametrize(
    "text",
    [
        'Interest,Max battery (kWh)\n"0,035","1.200"\n',
        "interest\tmax_battery_kwh\n0.035\t1,200\n",
        "Meine Fälle, Stand Mai\n\nNr.;interest [%];max_battery_kwh\n1;3,5;1200\n\nQuelle: wir\n",
        "interest;max_battery_kwh\n%;kWh\n# teuer\n3,5;1 200\n",
        "#Zins|interest|max_battery_kwh|Wer\n7|3.5 %|1200 kWh|wir\n",
    ],
)
def test_one_table_laid_out_in_many_ways(tmp_path, text):
    assert table(tmp_path, text).cases == [{"interest": 0.035, "max_battery_kwh": 1200}]


def test_a_workbook_with_a_title_and_numbers_as_text(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Fälle"],
        [],
        ["Fall", "pv_kwp", "machine"],
        ["a", 1.125, True],
        [2, "2,5", "nein"],
    ):
        book.active.append(row)
    book.save(tmp_path / "c.xlsx")
    sweep = read_sweep(tmp_path / "c.xlsx", "rural-sizing")
    assert sweep.cases == [{"pv_kwp": 1.125, "machine": True}, {"pv_kwp": 2.5, "machine": False}]
    assert sweep.labels == [{"Fall": "a"}, {"Fall": "2"}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("max_battery_kwh;machine\n5.000;ja", "5.000 is unclear; write 5000 or 5"),
        ("pv_kwp;interest\n5.000;0,05\n1;0.05", "5.000 is unclear"),
        ("interest;reserve_week\n0,05;2", "Did you mean 'reserve_weeks'"),
        ("interest;Timezon\n0,05;UTC", "Did you mean 'timezone'"),
        ("interest;Batteriepreis\n0,05;200", "only a label, head it '#Batteriepreis'"),
        ("interest;Lastgang\n0,05;hof.csv", "unknown parameter 'Lastgang'"),
        ("Bemerkung\nBasis", "unknown parameter 'Bemerkung'"),
        ("interest;0,05\npv_kwp;machine\n1;ja", "row 1: interest stands above the headings"),
        ("pv_kwp (MWp)\n2", "in kwp, as its name says, not '2 MWp'"),
        ("interest (%)\n0,05", "is 0,05 in %"),
        ("interest;machine\n#REF!;", "not '#REF!'"),
        ('interest;timezone\n0,05;UTC\n0,03;"UTC', "row 3: unexpected end"),
    ],
)
def test_tables_that_leave_doubt(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        table(tmp_path, text)


def test_choices_under_another_heading_are_no_label(tmp_path):
    with pytest.raises(InputError, match="unknown parameter 'Anlage'"):
        table(tmp_path, "Anlage;interest\nA2;0,05", "district-plant")


def test_a_comma_separated_table_keeps_its_decimal_points(tmp_path):
    with pytest.warns(DoubtWarning, match="1.500 is read as 1.5, not as 1500"):
        assert table(tmp_path, "pv_kwp,year\n1.500,").cases == [{"pv_kwp": 1.5}]


def test_decimal_commas_in_a_grid_are_refused():
    with pytest.raises(InputError, match=re.escape("Did you mean 2.5 and 7.5?")):
        read_sweep(TYPED / "sweep-comma2.yml")


@pytest.mark.parametrize(
    ("name", "lines", "expected"),
    [
        ("s.yml", "grid: {interest: [0,03, 0,05]}", "Write [0.03, 0.05]"),
        ("s.yml", "grid: {interest: [0,03,0,05]}", "Write [0.03, 0.05]"),
        ("s.yml", "grid: {interest: [3,5%, 5%]}", "Write [3.5%, 5%]"),
        ("s.yml", "grid: {pv_kwp: [2,5,7,5]}", "Write [2.5, 7.5]"),
        ("s.toml", "grid = {pv_kwp = [2,5, 7,5]}", "Write [2.5, 7.5]"),
        ("s.toml", "grid.pv_kwp = [1]\nparameters.interest = 0,05", 'write "0,05"'),
        ("s.yml", "grid: {pv_kwp: [2,5; 7,5]}", [2.5, 7.5]),
        ("s.yml", "grid: {pv_kwp: [0,6,13]}", [0, 6, 13]),
        ("s.yml", "grid:\n  pv_kwp:\n  - 2,5\n  - 7,5", [2.5, 7.5]),
        ("s.yml", "cases: [{pv_kwp: 2,5, interest: 0,05}, {pv_kwp: 7,5}]", [2.5, 7.5]),
    ],
)
def test_commas_in_a_sweep_file(tmp_path, name, lines, expected):
    opening = 'chapter = "rural-sizing"' if "toml" in name else "chapter: rural-sizing"
    (tmp_path / name).write_text(f"{opening}\n{lines}")
    if isinstance(expected, str):
        with pytest.raises(InputError, match=re.escape(expected)):
            read_sweep(tmp_path / name)
    else:
        assert [case["pv_kwp"] for case in read_sweep(tmp_path / name).cases] == expected


@pytest.mark.slow
def test_names_in_a_scenario_stay_text_in_the_notebook(tmp_path):
    from nbconvert.filters import markdown2html_mistune

    file = str(TYPED / "names-scenario.yaml")
    assert main(["run", "stock-variant", "-p", "scenario_file", file, "--out", str(tmp_path)]) == 0
    cells = json.loads((tmp_path / "notebook.ipynb").read_bytes())["cells"]
    outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    html = "".join(markdown2html_mistune("".join(o.get("text/markdown", ""))) for o in outputs)
    assert "=1+1 &lt;i&gt;t&lt;/i&gt; (&lt;b&gt;x&lt;/b&gt; *y* [l](z))" in html
    assert not re.search("<(i|b|em|a)[ >]", html)
