"""The ribbon's runs, which XlrPaint.bas paints through either bridge."""

import openpyxl
import pytest
from pyopenvba.apps.excel._model import Range
from pyopenvba.interpreter._values import error

from tests.excel.conftest import one_of_each, with_the_server
from tests.excel.host import Excel
from tests.excel.stand_ins import Recorder, part
from tests.support import FRONT, exactly, report_cells, report_of
from tests.tables.test_mapping import MAPPING, RETURN

AUTOMATIC, MANUAL = -4105, -4135


def settings(excel):
    return tuple(excel.application.vba_get(name) for name in ("Calculation", "EnableEvents", "PrintCommunication"))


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
    rules = [side.style if side else None for side in (cell.border.bottom, cell.border.left)]
    lettering = font.name, font.sz, font.b, font.i, font.color.rgb[2:]
    return *lettering, fill, cell.number_format, *placing, cell.alignment.indent, *rules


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
    assert settings(excel) == (AUTOMATIC, True, True)


@one_of_each
def test_a_run_writes_the_cells_and_formats_of_xlrisk_run(excel, folder):
    excel.sheet("banks").set_value("B2", "'=1+1")
    before = names(excel)
    assert excel.run_stress_test() == ""
    excel.app.save(folder / "painted.xlsx", workbook=excel.book)
    expected, painted = report_of(folder / "painted.xlsx"), report_cells("painted.xlsx")
    assert names(excel) == [*before, *FRONT, *expected, "Data read", "Audit"]
    assert {name: painted[name] for name in expected} == exactly(expected)
    assert painted["Data read"] == exactly(report_cells("report.xlsx")["Data read"])
    book = openpyxl.load_workbook("painted.xlsx")
    for model in map(openpyxl.load_workbook("report.xlsx").__getitem__, expected):
        sheet = book[model.title]
        assert (set(sheet.merged_cells), sheet.freeze_panes) == (set(model.merged_cells), model.freeze_panes)
        filled = [cell for row in model.iter_rows() for cell in row if cell.value is not None]
        assert [look(sheet[cell.coordinate]) for cell in filled] == [look(cell) for cell in filled], model.title
    assert "xlrisk: Writing Capital. To stop, press Cancel or hold Esc." in excel.progress


@pytest.mark.parametrize("excel", ["add-in-xlwings"], indirect=True)
@pytest.mark.slow
def test_the_full_assessment_is_set_beside_the_one_in_the_workbook(excel):
    assert excel.press("Assess") == ""
    assert "Since last report" not in names(excel)
    excel.sheet("banks").set_value("D2", 150)
    assert excel.press("Assess") == ""
    rows = {row[0]: row[1:] for row in excel.sheet("Changes by bank").value("A1:D9")}
    assert list(rows["A"]) == pytest.approx([0.12, 0.15, 0.03])


@with_the_server
def test_a_run_paints_in_bulk_with_calculation_events_and_the_printer_off(excel, monkeypatch):
    while_writing, while_waiting, set_value = [], set(), Range.vba_set

    def watch(area, name, *arguments, **named):
        while_writing.append(settings(excel)[:2])
        set_value(area, name, *arguments, **named)

    monkeypatch.setattr(Range, "vba_set", watch)
    excel.on_events = lambda: while_waiting.add(settings(excel))  # when Excel may end the macro
    before = len(names(excel))
    assert excel.run_stress_test() == ""
    assert (set(while_writing), {*while_waiting, settings(excel)}) == ({(MANUAL, False)}, {(AUTOMATIC, True, True)})
    assert len(while_writing) < 40 * (len(names(excel)) - before)
    chart = part(excel.sheet("Liquidity").sheet, "ChartObjects").settings()
    assert chart["0.chart.charttitle.text"] == "Liquidity during the deposit run"
    assert chart["0.chart.series.0.name"].startswith("='Liquidity'!$B$")
    page = part(excel.sheet("CAR by bank").sheet, "PageSetup")
    assert [page.values[name] for name in ("papersize", "printtitlecolumns", "leftfooter")] == [9, "$A:$A", "&8&A"]
    assert page.slow == ["LeftFooter", "RightFooter"]


@with_the_server
@pytest.mark.slow
def test_running_again_keeps_formulas_that_point_at_results(excel):
    before = with_results(excel)
    first = excel.enter("A1", "=Capital!B8")
    excel.vba('Worksheets.Add.Name = "~xlrisk-9f3a-0"')  # as a run that Excel ended would leave it
    assert excel.run_stress_test() == ""
    assert names(excel) == list(before)
    assert (excel.sheet("Sheet1").formula("A1"), first) == ("=Capital!B8", exactly(174 / 1684))
    assert excel.sheet("Sheet1").value("A1") == exactly(204 / 1684)
    assert len(part(excel.sheet("Summary").sheet, "ChartObjects").members) == 1


@with_the_server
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


@with_the_server
def test_a_failure_in_python_or_in_excel_leaves_the_earlier_results(excel, monkeypatch):
    before = with_results(excel)
    set_value = Range.vba_set

    def refuse(self, name, value, *arguments, **named):
        if name == "IndentLevel":
            raise error(1004, "Out of memory")
        set_value(self, name, value, *arguments, **named)

    monkeypatch.setattr(Range, "vba_set", refuse)
    assert excel.run_stress_test().startswith("The results could not be written. Nothing was changed.")
    assert_left_as(excel, before)
    excel.sheet("banks").set_value("F3", "n/a")
    before = contents(excel)
    assert "banks!F3" in excel.run_stress_test()
    assert_left_as(excel, before)


@with_the_server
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


@with_the_server
def test_a_chart_that_cannot_be_drawn_is_removed_and_the_figures_are_whole(excel, monkeypatch):
    set_value = Recorder.vba_set

    def refuse(self, name, value, *arguments, **named):
        if value == "Liquidity during the deposit run":
            raise error(1004, "Out of memory")
        set_value(self, name, value, *arguments, **named)

    monkeypatch.setattr(Recorder, "vba_set", refuse)
    assert excel.run_stress_test() == "The results are written, but charts could not be drawn on Front page, Liquidity."
    assert "deposit run" not in str(part(excel.sheet("Liquidity").sheet, "ChartObjects").settings())
    assert (excel.sheet("Capital").value("B8"), names(excel)[-1]) == (exactly(174 / 1684), "Audit")
