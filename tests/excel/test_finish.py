"""What XlrFinish.bas adds to the painted sheets, and what becomes of those from an earlier run."""

import pytest

from tests.excel.conftest import with_the_server
from tests.excel.stand_ins import part
from xlrisk.report import styles
from xlrisk.report.paint import vba_color


@pytest.fixture(autouse=True)
def few_tests(excel):
    for name in ("sectors", "loans", "migration", "gaps", "bank_history", "scenarios"):
        excel.vba(f'Worksheets("{name}").Name = "no {name}"')


def tab(excel, name):
    return excel.sheet(name).sheet.vba_get("Tab").vba_get("Color")


@with_the_server
@pytest.mark.slow
def test_after_a_partial_run_no_earlier_sheet_looks_current_and_no_formula_breaks(excel):
    assert excel.press("Assess") == ""
    network = part(excel.sheet("Contagion network").sheet, "ChartObjects").settings()
    assert network["0.chart.charttitle.text"] == "The interbank network"
    assert [tab(excel, name) for name in ("Capital", "Notes")] == [
        vba_color(styles.TABS[it]) for it in ("main", "annex")
    ]
    link = excel.sheet("Report contents").sheet.vba_get("Hyperlinks").vba_get("Item", [1])
    assert link.vba_get("SubAddress") == "'Front page'!A1"
    before = excel.enter("A1", "=Contagion!C8")
    excel.vba('Worksheets("interbank").Name = "aside"')
    assert excel.run_stress_test() == ""
    for name in ("Assessment summary", "Heat map", "Contagion"):
        assert excel.sheet(name).value("A2").startswith("Out of date"), name
        assert tab(excel, name) == vba_color(styles.RED)
    mine = excel.sheet("Sheet1")
    assert (mine.formula("A1"), mine.sheet.vba_get("Range", ["A1"]).vba_get("Text")) == ("=Contagion!C8", "#N/A")
    excel.vba('Worksheets("aside").Name = "interbank"')
    assert excel.run_stress_test() == ""
    assert (mine.value("A1"), excel.sheet("Contagion").value("A2")) == (before, "Interbank contagion")
    assert int(excel.sheet("Contagion").sheet.vba_get("Visible")) == -1
    assert excel.sheet("Heat map").value("A2").count("Out of date") == 1


@with_the_server
def test_cancelling_while_the_names_are_listed_says_what_was_written(excel):
    excel.fill("Mine", "0.99")
    excel.vba('Worksheets("Mine").Range("A1").Name = "xlr.capital.reported.large_car"')
    excel.on_events = lambda: "Result names" in excel.progress[-1] and excel.run("XlrCancel")
    message = excel.run_stress_test()
    assert ("Nothing was changed" in message, "marked cells are written" in message) == (False, True)
    assert excel.sheet("Mine").value("A1") == 0.12
