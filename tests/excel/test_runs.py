"""The ribbon's runs: XlrPaint.bas behind the server, and writer.py behind xlwings."""

import openpyxl
import pytest
from pyopenvba.interpreter._values import error

from tests.excel.conftest import one_of_each
from tests.excel.host import Excel
from tests.excel.stand_ins import Recorder, part
from tests.support import exactly, report_cells, report_of
from tests.tables.test_mapping import MAPPING, RETURN
from xlrisk.server import wire


def names(excel):
    return [sheet.name for sheet in excel.book.sheets_]


def contents(excel):
    return {
        sheet.name: (excel.sheet(sheet.name).value("A1:P70"), part(sheet, "ChartObjects").settings())
        for sheet in excel.book.sheets_
    }


def look(cell):
    font, fill = cell.font, cell.fill.fgColor.rgb[2:] if cell.fill.patternType else None
    placing = cell.alignment.horizontal, cell.alignment.vertical or "bottom", bool(cell.alignment.wrap_text)
    rule = cell.border.bottom.style if cell.border.bottom else None
    return font.name, font.sz, font.b, font.i, font.color.rgb[2:], fill, cell.number_format, *placing, rule


def with_results(excel):
    """After one run, with a change of the input that the next run would show."""
    assert excel.run_stress_test() == ""
    excel.sheet("banks").set_value("D2", 150)
    excel.vba('Worksheets("banks").Activate')
    return contents(excel)


def assert_left_as(excel, before):
    assert contents(excel) == before
    application = excel.application
    assert application.vba_get("ActiveSheet").name == "banks"
    assert (application.vba_get("StatusBar"), application.vba_get("ScreenUpdating")) == (False, True)


def test_a_run_writes_the_cells_and_formats_of_xlrisk_run(excel, folder):
    excel.sheet("banks").set_value("B2", "'=1+1")
    before = names(excel)
    assert excel.run_stress_test() == ""
    excel.app.save(folder / "painted.xlsx", workbook=excel.book)
    expected, painted = report_of(folder / "painted.xlsx"), report_cells("painted.xlsx")
    assert names(excel) == [*before, *expected, "Audit"]
    assert {name: painted[name] for name in expected} == exactly(expected)
    book = openpyxl.load_workbook("painted.xlsx")
    for model in openpyxl.load_workbook("report.xlsx").worksheets[: len(expected)]:
        sheet = book[model.title]
        assert (set(sheet.merged_cells), sheet.freeze_panes) == (set(model.merged_cells), model.freeze_panes)
        filled = [cell for row in model.iter_rows() for cell in row if cell.value is not None]
        assert [look(sheet[cell.coordinate]) for cell in filled] == [look(cell) for cell in filled], model.title
    assert "xlrisk: Writing Capital. To stop, press Cancel or hold Esc." in excel.progress


@pytest.mark.parametrize("excel", ["add-in-xlwings"], indirect=True)
def test_the_full_assessment_is_set_beside_the_one_in_the_workbook(excel):
    assert excel.press("Assess") == ""
    assert "Not compared" in excel.sheet("Since last report").value("A5")
    excel.sheet("banks").set_value("D2", 150)
    assert excel.press("Assess") == ""
    rows = {row[0]: row[1:] for row in excel.sheet("Changes by bank").value("A1:D9")}
    assert list(rows["A"]) == pytest.approx([0.12, 0.15, 0.03])


def test_both_writers_draw_the_same_charts_and_set_up_the_same_pages(server_home):
    drawn = []
    for set_up in ((True, False, server_home), (False, True)):
        excel = Excel(*set_up)
        assert excel.run_stress_test() == ""
        parts = {
            (sheet.name, kind): part(sheet, kind).settings()
            for sheet in excel.book.sheets_
            for kind in ("ChartObjects", "PageSetup")
        }
        extra = ("visible", "solid", "chartstyle")  # xlwings sets these by itself
        drawn.append({at: {k: v for k, v in found.items() if not k.endswith(extra)} for at, found in parts.items()})
    for at, found in drawn[0].items():
        assert found == drawn[1][at], at
    chart, page = drawn[0]["Liquidity", "ChartObjects"], drawn[0]["CAR by bank", "PageSetup"]
    assert chart["0.chart.charttitle.text"] == "Liquidity during the deposit run"
    assert chart["0.chart.series.0.name"].startswith("='Liquidity'!$B$")
    assert (int(page["papersize"]), page["printtitlecolumns"]) == (9, "$A:$A")


@one_of_each
def test_running_again_keeps_formulas_that_point_at_results(excel):
    before = with_results(excel)
    first = excel.enter("A1", "=Capital!B8")
    excel.vba('Worksheets.Add.Name = "~xlrisk-9f3a-3"')  # as a run that Excel ended would leave it
    assert excel.run_stress_test() == ""
    assert names(excel) == list(before)
    assert (excel.sheet("Sheet1").formula("A1"), first) == ("=Capital!B8", exactly(174 / 1684))
    assert excel.sheet("Sheet1").value("A1") == exactly(204 / 1684)
    assert len(part(excel.sheet("Summary").sheet, "ChartObjects").members) == 1


@one_of_each
@pytest.mark.parametrize(("moment", "key"), [("Reading loans", "Cancel"), ("Writing Liquidity.", "Esc")])
def test_a_cancelled_run_leaves_the_earlier_results(excel, moment, key):
    before = with_results(excel)

    def interrupt():
        if moment in excel.progress[-1] and key == "Esc":
            raise error(18, "User interrupt occurred")
        if moment in excel.progress[-1]:
            excel.run(f"{excel.prefix}Cancel")

    excel.on_events = interrupt
    assert excel.run_stress_test() == "The run was cancelled. Nothing was changed."
    assert_left_as(excel, before)


def test_template_and_add_in_see_each_others_run_and_can_cancel_it(server_home):
    excel, told = Excel(True, True, server_home), []

    def meddle():
        told.append(excel.run("'xlrisk.xlam'!XlrRunExercise", ["stress-test"]))
        excel.run("'xlrisk.xlam'!XlrAddInCancel")

    excel.on_events = meddle
    assert excel.run_stress_test() == "The run was cancelled. Nothing was changed."
    assert told == ["A run is under way. Wait for it, or press Cancel."]


@one_of_each
def test_a_failure_in_python_or_in_excel_leaves_the_earlier_results(excel, monkeypatch):
    before = with_results(excel)
    set_value = Recorder.vba_set

    def refuse_lines(self, name, value, *arguments, **named):
        if value == "Liquidity during the deposit run":
            raise error(1004, "Out of memory")
        set_value(self, name, value, *arguments, **named)

    monkeypatch.setattr(Recorder, "vba_set", refuse_lines)
    assert excel.run_stress_test().startswith("The results could not be written. Nothing was changed.")
    assert_left_as(excel, before)
    excel.sheet("banks").set_value("F3", "n/a")
    before = contents(excel)
    assert "banks!F3" in excel.run_stress_test()
    assert_left_as(excel, before)


@one_of_each
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ('Worksheets.Add.Name = "NOTES"', 'a sheet named "Notes", and you have one of your own'),
        ('Worksheets.Add.Name = "Notes"\nRange("A1").Value = "xlrisk report"\nActiveSheet.Protect', "is protected"),
        ("ActiveWorkbook.Protect , True", "The workbook is protected"),
    ],
)
def test_what_is_in_the_way_stops_the_run_before_any_change(excel, change, message):
    excel.vba(f'{change}\nWorksheets("banks").Activate')
    before = contents(excel)
    assert message in excel.run_stress_test()
    assert_left_as(excel, before)


@one_of_each
def test_run_reads_a_return_through_the_sheet_mapping_and_check_data_lists_its_problems(excel):
    for name, text in (
        ("Return", RETURN),
        ("Mapping", MAPPING.replace("field,", "sheet,field,").replace("\n", "\nReturn,")[:-7]),
    ):
        excel.fill(name, text)
    excel.sheet("Return").set_value("D7", "x")
    assert excel.press("Check") == ""
    assert 'Return!D7, field "npl", for "Beta": "x" is not a number' in str(excel.sheet("Data check").value("A1:A30"))
    assert "Summary" not in names(excel)


def test_the_results_go_to_the_workbook_that_was_run_whatever_is_in_front_or_pressed():
    excel = Excel(template=False, add_in=True)
    excel.book.path = "https://bank.sharepoint.com/sites/fsap"
    other, told = excel.app.add_workbook(), set()
    excel.app.activate_workbook(excel.book)

    def meddle():
        excel.app.activate_workbook(other)
        told.add(excel.run("XlrRunExercise", ["stress-test"]))

    excel.on_events = meddle
    assert excel.run_stress_test() == ""
    assert ("Summary" in names(excel), len(other.sheets_)) == (True, 1)
    assert told == {"A run is under way. Wait for it, or press Cancel."}


@one_of_each
def test_the_self_test_passes_and_leaves_nothing_behind(excel):
    before, books = contents(excel), len(excel.app.workbooks())
    report = excel.press("SelfTest")
    assert (report.splitlines()[0], report.count("OK: ")) == ("xlrisk works on this computer.", 11), report
    assert (contents(excel), len(excel.app.workbooks())) == (before, books)


def test_the_self_test_catches_a_wrong_number(monkeypatch):
    encode = wire.encode_cell
    monkeypatch.setattr(wire, "encode_cell", lambda cell: encode(round(cell, 4) if isinstance(cell, float) else cell))
    report = Excel(template=False, add_in=True).press("SelfTest")
    assert report.startswith("xlrisk failed its self-test")
    assert "FAILED: every decimal of a currency cell" in report
