"""The form through its widgets, and what it shows and writes."""

import ipywidgets as widgets
import openpyxl
import pytest

from koppel.calculator import Form, views
from koppel.report._figures import Figure
from koppel.report._tables import Table
from koppel.report._workbook import workbook_bytes
from koppel.studies.national import load_scenario, simulate, tables

ONE_YEAR = load_scenario().changed(settings={"first_year": 2019, "last_year": 2019})


class User:
    def __init__(self):
        self.form = Form(ONE_YEAR)

    def all(self, widget=None):
        widget = widget or self.form.widget
        return [widget, *(w for child in getattr(widget, "children", ()) for w in self.all(child))]

    def find(self, text, n=0):
        return [w for w in self.all() if getattr(w, "description", None) == text][n]

    def pick(self, component):
        next(w for w in self.all() if isinstance(w, widgets.Select)).value = component

    def click(self, text, n=0):
        self.find(text, n).click()
        return self.form._message.value


@pytest.fixture
def user(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return User()


def test_every_field_can_be_retyped_without_changing_anything(user):
    for component in user.form._fields:
        user.pick(component)
        for text in [w for w in user.all(user.form._editor) if isinstance(w, widgets.Text)]:
            text.value += "1"
            text.value = text.value[:-1]
    assert "All changes are applied" in user.click("Apply")
    assert user.form.scenario == ONE_YEAR


def test_edits_survive_a_switch_and_count_only_when_applied(user):
    user.pick("Fuel cell")
    user.find("Capacity, GW").value = "5"
    user.pick("H2 plant")
    user.find("Capacity, GW").value = "6"
    user.click("Discard")
    assert user.form.scenario == ONE_YEAR
    user.click("Apply")
    assert user.form.scenario == ONE_YEAR.changed(fuel_cell={"capacity_gw": 5})
    user.pick("Fuel cell")
    user.click("Defaults")
    assert (user.find("Capacity, GW").value, user.form.scenario.fuel_cell.capacity_gw) == (
        "21.6",
        5,
    )


def test_an_error_names_its_field_and_keeps_the_edit(user):
    user.pick("Electrolysis")
    user.find("Efficiency, fraction").value = "<b>"
    message = user.click("Run")
    assert "electrolysis.efficiency" in message and "&lt;b&gt;" in message
    assert (user.form.result, user.find("Efficiency, fraction").value) == (None, "<b>")


@pytest.mark.slow
def test_stores_are_added_moved_and_deleted_but_not_the_last(user):
    user.pick("Electric stores")
    user.click("Add", -1)
    assert "electric_stores[3].name" in user.click("Apply")
    user.find("Name", -1).value = "Cars"
    assert "is taken" in user.click("Apply")
    user.find("Name", -1).value = "Home batteries"
    user.click("Preset: Battery", 2)
    user.form._editor.children[0].children[1].children[2].children[0].children[0].click()  # Up
    user.click("Delete")
    user.click("Apply")
    stores = [(store.name, store.capacity) for store in user.form.scenario.electric_stores]
    assert stores == [("Home batteries", 80), ("Pumped hydro", 55)]
    user.click("Delete")
    assert user.find("Delete").disabled
    user.click("Reset all")
    assert user.form.scenario == load_scenario()


@pytest.mark.slow
def test_saving_asks_before_it_replaces_a_file(user, tmp_path):
    (path := tmp_path / "my-scenario.yaml").write_text("# mine")
    assert "Click again" in user.click("Save")
    assert path.read_text() == "# mine"
    user.click("Save")
    assert load_scenario(path) == ONE_YEAR.replace(name="my-scenario")
    assert "Run the scenario first" in user.click("Export xlsx")
    user.click("Run")
    user.click("Export xlsx")
    assert (
        openpyxl.load_workbook(tmp_path / "my-scenario.xlsx")["Capacities"]["A2"].value
        == "Onshore wind"
    )


@pytest.mark.slow
def test_every_view_can_be_made():
    drawn = {title: draw() for title, draw in views(simulate(ONE_YEAR)).items()}
    assert {"Store: Battery", "Plant: Gas plant", "Heat pump", "Table: Land, km2"} <= set(drawn)
    for title, one in drawn.items():
        assert len(one) if title.startswith("Table") else one.to_dict(validate=False)["datasets"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["=1+1", "{=1+1}", "<img src=x onerror=alert(1)>"])
def test_a_name_stays_text_in_workbook_csv_and_chart(name, tmp_path):
    result = simulate(ONE_YEAR.changed(electric_stores=[{"type": "battery", "name": name}]))
    accounts = tables(result)
    (path := tmp_path / "a.xlsx").write_bytes(workbook_bytes(accounts))
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == name} == {"s"}
    table = Table.of(accounts["Land, km2"], 1)
    assert "\n=" not in table.csv() and "<img" not in table.html()
    for title in ("Flows of electricity", f"Store: {name}"):
        svg = Figure.of(views(result)[title](), title).svg
        assert "<img" not in svg and name[:4].replace("<", "&lt;") in svg
