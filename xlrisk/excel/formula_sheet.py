"""The template's sheet of XLR formulas, each with the result that it gives for the example.

The formulas are arrays of fixed size, which every version of Excel has, filled up through `rows`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from xlrisk.excel.input_sheets import HEADER_ROW, titled_sheet
from xlrisk.exercises.template import Call, LiveOverview, SettingsSheet, Template, data_name
from xlrisk.functions.evaluation import evaluate
from xlrisk.functions.spec import STATUS
from xlrisk.report import styles
from xlrisk.report.styles import Style
from xlrisk.report.xlsx import Book
from xlrisk.tables.cells import Cell, Grid, Rows, address, column_letters

NAME, TITLE = "Formulas", "The formulas behind the live sheets"
NO_CHOICE = "none"
_TEXT = Style()
_AMOUNT = "#,##0.0"
_HEADERS = {"std_error": "Standard error"}
_FORMATS = dict.fromkeys(("value", "std_error"), "#,##0.0000")


@dataclass(frozen=True)
class Result:
    """A formula, its result and its place on the sheet; and the twin formula that gives its messages."""

    formula: str
    rows: Rows
    top: int
    left: int
    messages_formula: str
    messages: Cell
    template: Template

    def header(self, field: str) -> str:
        return {**_HEADERS, **self.template.headers}.get(field, field.replace("_", " ").capitalize())

    def style(self, field: str) -> Style:
        if field in ("bank", "measure"):
            return _TEXT
        return Style(number_format={**_FORMATS, **self.template.formats}.get(field, _AMOUNT), align="right")

    @property
    def fields(self) -> list[str]:
        return [str(field) for field in self.rows[0]]

    def cell(self, row: int, field: str) -> tuple[str, Cell]:
        """The reference to one cell of the result, and its value."""
        column = self.fields.index(field)
        value = self.rows[row][column]
        return f"{NAME}!{address(self.top + row, self.left + column)}", "" if value is None else value


def _rows(call: Call, named: Mapping[str, Grid]) -> Rows:
    given = {key: named.get(text) or Grid.typed(key, text.strip('"')) for key, text in call.arguments.items()}
    return evaluate(call.function, given)


def choice(rows: Rows, row: int, column: int) -> Cell:
    """What a live sheet's choice starts as. A formula refuses a blank."""
    return rows[row][column] if row < len(rows) else NO_CHOICE


def _named(template: Template, tables: Mapping[str, Rows]) -> dict[str, Grid]:
    """Each sheet's grid starts at its header, in the row where the sheet has it."""
    values: dict[str, Cell] = {}
    for sheet in template.sheets:
        if isinstance(sheet, SettingsSheet):
            values |= {str(row[0]): row[1] for row in tables[sheet.name][1:]}
        elif isinstance(sheet, LiveOverview):
            values |= {f"live_{what}": choice(tables[name], *at) for what, (name, *at) in sheet.choices.items()}
    named = {data_name(name): Grid(rows, name, top=HEADER_ROW) for name, rows in tables.items()}
    return named | {name: Grid.typed(name, value) for name, value in values.items()}


def calculate(template: Template, example: Mapping[str, Rows], tables: Mapping[str, Rows]) -> dict[str, Result]:
    """`tables` are the input sheets' contents. If they are not the example, that only gives each result its shape."""
    named, own = _named(template, example), _named(template, tables)
    results, top, left = {}, len(template.calls) + 6, 0
    for label, call in template.calls.items():
        rows, twin = _rows(call, named), replace(call, show=STATUS)
        named[call.formula] = Grid(rows, label)
        shown = [row[: call.width] for row in rows]
        if tables is not example:
            shown[1:] = ([None] * call.width for _ in rows[1:])
        own[call.formula] = named[call.formula] if tables is example else Grid([], label)
        [[messages]] = _rows(twin, own)
        results[label] = Result(call.formula, shown, top, left, twin.formula, messages, template)
        left += call.width + 1
    return results


def _write_array(book: Book, sheet: Any, result: Result) -> None:
    """The formula in its first cell, and its stored result in the others."""
    headers = [replace(styles.HEADER, wrap=False, align=result.style(field).align) for field in result.fields]
    area = (result.top, result.left, result.top + len(result.rows) - 1, result.left + len(headers) - 1)
    sheet.write_array_formula(*area, f"{{={result.formula}}}", book.format(headers[0]), result.fields[0])
    for column, field in enumerate(result.fields):
        if column:
            book.write(sheet, result.top, result.left + column, field, headers[column])
        for row in range(1, len(result.rows)):
            book.write(sheet, result.top + row, result.left + column, result.cell(row, field)[1], result.style(field))


def add_sheet(book: Book, results: Mapping[str, Result]) -> None:
    guide = "Their tables stand side by side below. You can use these functions on sheets of your own too."
    sheet = titled_sheet(book, NAME, True, TITLE, guide)
    sheet.set_tab_color(styles.SERIES[1])
    last = max(result.left + len(result.fields) for result in results.values())
    book.workbook.define_name(data_name(NAME), f"={NAME}!$A:${column_letters(last)}")
    sheet.set_column(0, max(result.left for result in results.values()) + 7, 17)
    for row, (label, result) in enumerate(results.items(), start=3):
        book.write(sheet, row, 0, label, replace(_TEXT, bold=True))
        book.write(sheet, row, 1, result.formula, replace(styles.NOTE, wrap=False, vertical="center"))
        book.write(sheet, result.top - 1, result.left, label, replace(styles.HEADING, wrap=False))
        _write_array(book, sheet, result)
    sheet.print_area(0, 0, len(results) + 3, 9)  # the live sheets are the printable form of the tables
