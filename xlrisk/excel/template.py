"""The templates, built from source."""

from collections.abc import Mapping

from xlrisk.excel import commands, formula_sheet, input_sheets, live_sheets
from xlrisk.excel.macro_package import add_vba, complete
from xlrisk.excel.plan import Plan, plan_of
from xlrisk.excel.start_sheet import StartSheet, tab_color
from xlrisk.excel.vba_source import modules, template_events
from xlrisk.exercises.template import InputSheet, LiveOverview, LiveTable, LiveTables, SettingsSheet
from xlrisk.report.xlsx import Book
from xlrisk.tables.cells import Rows

_CURRENT_CALCULATION_ENGINE = 191029  # the calcId of Microsoft 365, which recalculates files with a lower one


def _add_sheets(book: Book, plan: Plan, tables: Mapping[str, Rows]) -> None:
    results = formula_sheet.calculate(plan.template, plan.example, tables)
    for number, part in enumerate(plan.parts):
        for sheet in part.sheets:
            match sheet:
                case InputSheet():
                    input_sheets.add_table(book, sheet, tables[sheet.name])
                case SettingsSheet():
                    input_sheets.add_settings(book, sheet, tables[sheet.name])
                case LiveTables():
                    live_sheets.add_tables(book, sheet, results)
                case LiveTable():
                    live_sheets.add_table(book, sheet, results[sheet.call])
                case LiveOverview():
                    live_sheets.add_overview(book, sheet, tables, results)
            is_live = not isinstance(sheet, InputSheet | SettingsSheet)
            book.workbook.get_worksheet_by_name(sheet.name).set_tab_color(tab_color(1 if is_live else number))
    if results:
        formula_sheet.add_sheet(book, results)


def build_template(name: str, blank: bool = False) -> bytes:
    return build(plan_of(name), blank)


def build(plan: Plan, blank: bool = False) -> bytes:
    book, tables = Book(plan.template.title), plan.blank if blank else plan.example
    # A calculation on opening would turn the stored values into #NAME? while macros are still disabled.
    book.workbook.set_calc_mode("auto", _CURRENT_CALCULATION_ENGINE)
    book.workbook.calc_on_load = False
    StartSheet(book, plan, tables).write()
    _add_sheets(book, plan, tables)
    add_vba(book, modules(plan), template_events())
    return complete(book.finish(), commands.ribbon("xlrisk", commands.of_template(plan.run)))
