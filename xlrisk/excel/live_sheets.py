"""The template's live sheets, which show the results on the sheet Formulas.

They hold plain references because LibreOffice drops the stored values of an array formula, and these sheets
must read well while macros are disabled.
"""

from collections.abc import Mapping
from dataclasses import replace

from xlsxwriter.utility import quote_sheetname

from xlrisk.excel.formula_sheet import NAME as FORMULAS
from xlrisk.excel.formula_sheet import NO_CHOICE, Result, choice
from xlrisk.excel.input_sheets import GUIDE, HEADER_ROW, INPUT, titled_sheet
from xlrisk.exercises.template import HEIGHT, LiveOverview, LiveTable, LiveTables, data_name
from xlrisk.models.arrays import SYSTEM
from xlrisk.report import styles
from xlrisk.report.styles import Style
from xlrisk.report.xlsx import Book
from xlrisk.tables.cells import Rows, address

_PRINTED = 40  # banks. The rows for more would print as blank pages
_MORE = f"Only {_PRINTED + 1} rows print."


class LiveSheet:
    """A title, and from row `top` a table with a row for each bank."""

    def __init__(self, book: Book, name: str, title: str, guide: str, top: int, last: int, width: float) -> None:
        self.book, self.top, self.last, self.guide = book, top, last, guide
        self.sheet = titled_sheet(book, name, False, title, guide)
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
        test = f'AND(${address(row, column)}<>"OK",LEFT(${address(row, column)},7)<>"Not run")'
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
            self.sheet.set_row(self.top + row, 14.25)
            reference, value = result.cell(row, field)
            formula = f'=IF(OR(LEFT({status},5)="Error",LEFT({status},7)="Not run"),"",IFERROR({reference},""))'
            self.sheet.write_formula(self.top + row, column, formula, self.book.format(style), value)

    def table(self, top: int, result: Result) -> None:
        """A whole result from this row down, with its status above."""
        self.top = top
        self.sheet.set_row(top, 30)
        status = self.status(top - 1, 0, result)
        for column, field in enumerate(result.fields):
            self.column(column, result.header(field), result, field, status)

    def finish(self) -> None:
        """The system's row, and what prints."""
        beyond = self.top + _PRINTED + 2
        self.sheet.print_area(0, 0, beyond - 1, self.last)
        self.sheet.fit_to_pages(1, 1)
        more = f'=IF({address(beyond, 0)}="","{self.guide}","{self.guide} {_MORE}")'
        self.sheet.write_formula(1, 0, more, self.book.format(GUIDE), self.guide)
        area = (self.top + 1, 0, self.top + HEIGHT - 1, self.last)
        self._highlight(area, f'${address(self.top + 1, 0)}="{SYSTEM}"', bold=True, bg_color=styles.PALE)

    def mark(self, column: int, amount: str) -> None:
        """The column's figures in red, where `amount`, as written for its first row, is above zero."""
        area = (self.top + 1, column, self.top + HEIGHT - 1, column)
        test = f"IF(ISNUMBER({address(*area[:2])}),{amount}>0,FALSE)"
        self._highlight(area, test, bold=True, font_color=styles.RED, bg_color=styles.PINK)


def add_tables(book: Book, spec: LiveTables, results: Mapping[str, Result]) -> None:
    summary, banks = results[spec.summary], results[spec.banks]
    live = LiveSheet(book, spec.name, spec.title, spec.guide, 3, len(banks.fields) - 1, 16)
    live.table(3, summary)
    top = len(summary.rows) + 5
    book.write(live.sheet, top - 2, 0, spec.heading, replace(styles.HEADING, wrap=False))
    live.table(top, banks)
    live.finish()


def add_table(book: Book, spec: LiveTable, result: Result) -> None:
    live = LiveSheet(book, spec.name, spec.title, spec.guide, 3, len(result.fields) - 1, 16)
    live.table(3, result)
    live.mark(result.fields.index(spec.marked), address(4, result.fields.index(spec.marked)))
    live.finish()
    live.sheet.freeze_panes(4, 1)


def add_overview(book: Book, spec: LiveOverview, tables: Mapping[str, Rows], results: Mapping[str, Result]) -> None:
    tests = {label: result for label, result in results.items() if spec.column in result.fields}
    live = LiveSheet(book, spec.name, spec.title, spec.guide, 7 + len(tests), len(tests), 11)
    for at, (what, (name, row, column)) in enumerate(spec.choices.items(), start=3):
        book.write(live.sheet, at, 0, f"Chosen {what} (type over it)", Style())
        first = f'INDEX({data_name(name)},{HEADER_ROW + row + 1},{column + 1})&""'
        formula = f'=IF({first}="","{NO_CHOICE}",{first})'
        live.sheet.write_formula(at, 1, formula, book.format(INPUT), choice(tables[name], row, column))
        book.workbook.define_name(f"live_{what}", f"={quote_sheetname(spec.name)}!$B${at + 1}")
    live.sheet.set_row(5, 6)
    for column, (label, result) in enumerate(tests.items(), start=1):
        live.sheet.set_row(5 + column, 12.75)
        book.write(live.sheet, 5 + column, 0, label, Style(size=9))
        status = live.status(5 + column, 1, result)
        live.column(column, label, result, spec.column, status)
        if column == 1:
            live.column(0, "Bank", result, "bank", status)
        # A conditional format reaches another sheet through a name. The system's shortfall is only its banks'.
        place = f"ROW(){result.top - live.top:+},{result.left + result.fields.index(spec.marked) + 1}"
        is_bank = f'${address(live.top + 1, 0)}<>"{SYSTEM}"'
        live.mark(column, f"IF({is_bank},INDEX({data_name(FORMULAS)},{place}),0)")
    live.finish()
