"""Workbooks as users have them: in manual mode, with very hidden sheets, 1904 dates or a signature."""

import re
from datetime import date

import pytest
from pyopenvba.exceptions import VBARuntimeError

from tests.excel.conftest import one_of_each, with_the_server
from tests.excel.host import Excel
from tests.excel.test_runs import MANUAL, names, settings
from tests.support import ROOT, exactly
from xlrisk.catalogue import EXERCISES, TEMPLATES
from xlrisk.excel.plan import plan_of
from xlrisk.report.content import Column, Report, Row, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.runs import data_check
from xlrisk.tables.dates import to_serial

RELEASED = ROOT / "tests/released"


@with_the_server
def test_in_manual_mode_a_run_calculates_its_inputs_and_then_what_points_at_its_results(excel):
    excel.vba('Worksheets.Add.Name = "Capital"\nRange("A1").Value = "xlrisk report"')
    excel.vba("""Worksheets("Sheet1").Range("A1:B1").Formula = Array(120, "=Capital!B8")
        Worksheets("banks").Range("D2").Formula = "=Sheet1!A1"
        Application.Calculate
        Application.Calculation = xlCalculationManual
        Worksheets("Sheet1").Range("A1").Value = 150""")
    assert excel.sheet("banks").value("D2") == 120
    assert excel.run_stress_test() == ""
    assert [excel.sheet("Capital").value("B8"), excel.sheet("Sheet1").value("B1")] == exactly([204 / 1684] * 2)
    assert settings(excel) == (MANUAL, True, True)


@with_the_server
def test_in_manual_mode_a_live_sheet_is_calculated_when_it_is_looked_at(excel):
    excel.vba("""Worksheets.Add.Name = "Live CAR"
        Range("A1").Formula = "=INDEX(XLR_CAR(banks!A:R),2,3)"
        Application.Calculate
        Application.Calculation = xlCalculationManual
        Worksheets("banks").Activate
        Range("D2").Value = 150""")
    assert excel.sheet("Live CAR").value("A1") == 110
    excel.vba('Worksheets("Live CAR").Activate')
    assert excel.sheet("Live CAR").value("A1") == 140


def test_every_live_sheet_has_a_name_that_the_workbook_watches_for():
    live = [sheet.name for each in TEMPLATES.values() for sheet in each.sheets if "Live" in type(sheet).__name__]
    assert live
    assert all(name.startswith("Live ") for name in live)


def test_no_sheet_needs_a_name_that_excel_refuses():
    with pytest.raises(VBARuntimeError, match="reserved"):
        Excel(template=True, add_in=False).vba('Worksheets.Add.Name = "History"')
    usual = {names[0] for each in EXERCISES.values() for names in each.sheets.values()}
    usual |= {sheet.name for name in TEMPLATES for part in plan_of(name).parts for sheet in part.sheets}
    assert [name for name in usual if re.search(r"(?i)^history$|[\[\]:*?/\\]|.{32}", name)] == []
    assert EXERCISES["stress-test"].find_sheets(["History"]) == {"history": "History"}


@pytest.mark.parametrize(
    ("template", "add_in"),
    [(False, True), (False, RELEASED / "add-in-format-1.xlam"), (RELEASED / "stress-test-format-1b.xlsm", True)],
    ids=["add-in", "released add-in", "released template"],
)
def test_through_xlwings_a_very_hidden_last_sheet_is_no_obstacle_and_ones_own_sheet_is(template, add_in):
    excel = Excel(template, add_in)
    excel.vba("Worksheets(Worksheets.Count).Visible = xlSheetVeryHidden")
    with pytest.raises(VBARuntimeError, match="Move method"):
        excel.vba("Worksheets(Worksheets.Count).Move Worksheets(1)")
    before = names(excel)
    assert excel.press("Check") == ""
    assert sorted(names(excel)) == sorted([*before, "Data check"])
    excel.sheet("Data check").set_value("A1", "mine")
    assert "you have one of your own" in excel.press("Check")
    assert settings(excel)[1:] == (True, True)


@pytest.mark.parametrize("add_in", [True, RELEASED / "add-in-format-1.xlam"], ids=["add-in", "released add-in"])
@pytest.mark.parametrize(("is_1904", "serial"), [(False, 46022), (True, 44560)])
def test_a_result_date_is_the_same_day_in_either_system(monkeypatch, add_in, is_1904, serial):
    """Both serial numbers are 31 December 2025."""
    day = to_serial(date(2025, 12, 31))
    table = Table([Column("Date", Format.DATE), Column("Count", Format.COUNT)], [Row([day, day])])
    report = Report("Days", [Sheet("Days", "Days", "", [table])])
    monkeypatch.setattr(data_check.DataCheck, "report", lambda _: report)
    excel = Excel(template=False, add_in=add_in)
    excel.book.vba_set("Date1904", is_1904)
    assert excel.press("Check") == ""
    assert list(excel.sheet("Days").sheet.vba_get("Range", ["A6:B6"]).vba_get("Value2").items) == [serial, 46022]


@one_of_each
def test_the_user_is_told_that_new_sheets_endanger_a_signature(excel):
    excel.book.vba_set("VBASigned", True)
    assert "new sheets may cost it the signature" in excel.press("Check")
    assert ("Data check" in names(excel), excel.book.vba_get("VBASigned")) == (True, False)
