"""The template's live sheets, which show the results on the sheet Formulas.

They hold plain references because LibreOffice drops the stored values of an array formula, and these sheets
must read well while macros are disabled.
"""

from collections.abc import Mapping
from dataclasses import replace

from xlsxwriter.utility import quote_sheetname

from xlrisk.excel.formula_sheet import Result
from xlrisk.excel.input_sheets import HEADER_ROW, INPUT, titled_sheet
from xlrisk.exercises.template import HEIGHT, LiveOverview, LiveTable, LiveTables
from xlrisk.models.arrays import SYSTEM
from xlrisk.report import styles
from xlrisk.report.styles import Style
from xlrisk.report.xlsx import Book
from xlrisk.tables.cells import Rows, address


class LiveSheet:
    """A title, and from row `top` a table with a row for each bank."""

    def __init__(self, book: Book, name: str, title: str, guide: str, top: int, last: int, width: float) -> None:
        self.book, self.top, self.last = book, top, last
        self.sheet = titled_sheet(book, name, False, styles.SERIES[1], title, guide)
        self.sheet.set_row(top, 30)
        self.sheet.set_column(0, 0, 26)
        self.sheet.set_column(1, last, width)

    def _highlight(self, area: tuple[int, int, int, int], test: str, **look: object) -> None:
        rule = {"type": "formula", "criteria": f"={test}", "format": self.book.workbook.add_format(look)}
        self.sheet.conditional_format(*area, rule)

    def status(self, row: int, column: int, result: Result) -> str:
        """The formula's messages, which run on to the right as far as they need. Returns their cell."""
        style = self.book.format(Style(size=9, color=styles.GREY))
        self.sheet.write_formula(row, column, f"={result.messages_formula}", style, result.messages)
        test = f'${address(row, column)}<>"OK"'
        self._highlight((row, column, row, self.last), test, font_color=styles.AMBER, bg_color=styles.CREAM)
        return address(row, column)

    def column(self, column: int, header: str, result: Result, field: str, status: str) -> None:
        """A result with an error is left blank; its status says why.

        Depending on the status also matters in LibreOffice, where an array that has not been calculated since
        opening does not pass on a change of its inputs. With macros disabled, it also calculates the cells whose stored
        result is blank, and would show an error in each.
        """
        style = result.style(field)
        self.book.write(self.sheet, self.top, column, header, replace(styles.HEADER, align=style.align))
        for row in range(1, len(result.rows)):
            reference, value = result.cell(row, field)
            formula = f'=IF(LEFT({status},5)="Error","",IFERROR({reference},""))'
            self.sheet.write_formula(self.top + row, column, formula, self.book.format(style), value)

    def table(self, top: int, result: Result) -> None:
        """A whole result from this row down, with its status above."""
        self.top = top
        self.sheet.set_row(top, 30)
        status = self.status(top - 1, 0, result)
        for column, field in enumerate(result.fields):
            self.column(column, result.header(field), result, field, status)

    def mark_system(self) -> None:
        area = (self.top + 1, 0, self.top + HEIGHT - 1, self.last)
        self._highlight(area, f'${address(self.top + 1, 0)}="{SYSTEM}"', bold=True, bg_color=styles.PALE)

    def mark(self, first: int, last: int, breach: str) -> None:
        """Breaches in these columns, and the system's row."""
        top, bottom = self.top + 1, self.top + HEIGHT - 1
        test = f"AND(ISNUMBER({address(top, first)}),{address(top, first)}{breach})"
        self._highlight((top, first, bottom, last), test, bold=True, font_color=styles.RED, bg_color=styles.PINK)
        self.mark_system()


def add_tables(book: Book, spec: LiveTables, results: Mapping[str, Result]) -> None:
    summary, banks = results[spec.summary], results[spec.banks]
    live = LiveSheet(book, spec.name, spec.title, spec.guide, 3, len(banks.fields) - 1, 16)
    live.table(3, summary)
    top = len(summary.rows) + 5
    book.write(live.sheet, top - 2, 0, spec.heading, replace(styles.HEADING, wrap=False))
    live.table(top, banks)
    live.mark_system()


def add_table(book: Book, spec: LiveTable, result: Result) -> None:
    live = LiveSheet(book, spec.name, spec.title, spec.guide, 3, len(result.fields) - 1, 16)
    live.table(3, result)
    live.mark(result.fields.index(spec.marked), result.fields.index(spec.marked), ">0")
    live.sheet.freeze_panes(4, 1)


def add_overview(book: Book, spec: LiveOverview, tables: Mapping[str, Rows], results: Mapping[str, Result]) -> None:
    tests = {label: result for label, result in results.items() if spec.column in result.fields}
    live = LiveSheet(book, spec.name, spec.title, spec.guide, 7 + len(tests), len(tests), 11)
    for at, (what, (name, row, column)) in enumerate(spec.choices.items(), start=3):
        book.write(live.sheet, at, 0, f"Chosen {what} (type over it)", Style())
        formula = f'=INDEX({name}_data,{HEADER_ROW + row + 1},{column + 1})&""'
        live.sheet.write_formula(at, 1, formula, book.format(INPUT), tables[name][row][column])
        book.workbook.define_name(f"live_{what}", f"={quote_sheetname(spec.name)}!$B${at + 1}")
    live.sheet.set_row(5, 6)
    for column, (label, result) in enumerate(tests.items(), start=1):
        live.sheet.set_row(5 + column, 12.75)
        book.write(live.sheet, 5 + column, 0, label, Style(size=9))
        status = live.status(5 + column, 1, result)
        live.column(column, label, result, spec.column, status)
        if column == 1:
            live.column(0, "Bank", result, "bank", status)
    live.mark(1, len(tests), f"<{spec.minimum}-1E-12")
