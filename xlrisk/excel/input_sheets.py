"""The template's input sheets: the example's data, with guidance, validation and names for formulas."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from xlsxwriter.utility import quote_sheetname

from xlrisk.exercises.assumptions import FOR_EXPERTS, NAME_COLUMN
from xlrisk.exercises.template import InputSheet, SettingsSheet, data_name
from xlrisk.report import styles
from xlrisk.report.formats import Format
from xlrisk.report.styles import Style, text_width
from xlrisk.report.xlsx import Book
from xlrisk.tables.cells import Cell, Rows
from xlrisk.tables.series import Day
from xlrisk.tables.values import AMOUNT, TEXT, Choice, Flag, Number

HEADER_ROW = 3
INPUT = Style(color="#0000C0")
TITLE = replace(styles.TITLE, wrap=False)
GUIDE = replace(styles.SUBTITLE, wrap=False)

_LAST_ROW = 1_048_575
_WIDE_COLUMNS = 500  # formats and validation reach this far where users add columns
_SETTINGS_WIDTHS = (38, 22, 66, 22)
_ENTRY = "#F5F9FF"
_PAGE_WIDTH = 270  # in columns' units; wider would be too small to read


def _style(kind: object) -> Style:
    """A column of no kind may come to hold text or amounts."""
    if kind is None:
        return replace(_style(AMOUNT), indent=1)
    if not isinstance(kind, Number):
        return replace(INPUT, indent=1, number_format=(Format.DATE if isinstance(kind, Day) else Format.TEXT).value)
    number_format = "#,##0.0##" if kind.amount else "0.00%" if kind.fraction else "General"
    return replace(INPUT, number_format=number_format, align="right")


def _validate(sheet: Any, area: tuple[int, int, int, int], kind: object) -> None:
    rule: dict[str, object]
    if isinstance(kind, Number):
        low, high = max(kind.low, -1e30), min(kind.high, 1e30)
        rule = {
            "validate": "integer" if kind.whole else "decimal",
            "criteria": "between",
            "minimum": low,
            "maximum": high,
        }
    elif isinstance(kind, Choice | Flag):
        rule = {"validate": "list", "source": list(kind.options) if isinstance(kind, Choice) else ["yes", "no"]}
    else:
        return
    sheet.data_validation(*area, rule | {"error_title": "xlrisk", "error_message": f"Enter {kind}."})


def titled_sheet(book: Book, name: str, landscape: bool, title: str, *guide: str) -> Any:
    """A template sheet with its title and lines of guidance."""
    sheet = book.add_sheet(name, landscape)
    sheet.set_row(0, 24)
    book.write(sheet, 0, 0, title, TITLE)
    for row, line in enumerate(guide, start=1):
        book.write(sheet, row, 0, line, GUIDE)
    return sheet


def _start_sheet(book: Book, name: str, lines: tuple[str, ...], header: list[tuple[Any, object]]) -> Any:
    sheet = titled_sheet(book, name, len(header) > 8, *lines)
    sheet.hide_gridlines(1)
    for column, (label, kind) in enumerate(header):
        cell_style = _style(kind)
        book.write(
            sheet,
            HEADER_ROW,
            column,
            label,
            replace(styles.HEADER, wrap=False, align=cell_style.align, indent=cell_style.indent),
        )
    sheet.freeze_panes(HEADER_ROW + 1, 1)
    return sheet


def add_table(book: Book, spec: InputSheet, rows: Rows) -> None:
    name, lines = spec.name, (spec.title, spec.guide, spec.hint)
    kinds = [spec.kinds.get(str(label), spec.usual if column else TEXT) for column, label in enumerate(rows[0])]
    sheet = _start_sheet(book, name, lines, list(zip(rows[0], kinds, strict=True)))
    widths = []
    for column, kind in enumerate(kinds):
        texts = [str(row[column]) for row in rows if isinstance(row[column], str)]
        width = math.ceil(max(14.0 if column else 20.0, *(text_width(text, styles.HEADER) + 1.5 for text in texts)))
        widths.append(width)
        last = _WIDE_COLUMNS if spec.open_ended and column == len(kinds) - 1 else column
        sheet.set_column(column, last, width, book.format(_style(kind)))
        _validate(sheet, (HEADER_ROW + 1, column, _LAST_ROW, last), kind)
        for row, cells in enumerate(rows[1:], start=HEADER_ROW + 1):
            if cells[column] is not None:
                book.write(sheet, row, column, cells[column], _style(kind))
    sheet.fit_to_pages(math.ceil(sum(widths) / _PAGE_WIDTH), 0)
    if spec.origin == "banks":  # on every sheet, print titles would make LibreOffice take a minute to open the file
        sheet.repeat_rows(HEADER_ROW)
        sheet.repeat_columns(0)
    book.workbook.define_name(data_name(name), f"={quote_sheetname(name)}!$A:$XFD")


def _sections(spec: SettingsSheet, rows: Rows) -> dict[tuple[bool, str], Rows]:
    """By whether they are for experts, and by their group."""
    sections: dict[tuple[bool, str], Rows] = {}
    for row in sorted(rows[1:], key=lambda row: spec.assumptions.labels[str(row[0])].is_expert):
        label = spec.assumptions.labels[str(row[0])]
        sections.setdefault((label.is_expert, label.group), []).append(row)
    return sections


def _add_setting(book: Book, sheet: Any, spec: SettingsSheet, row: int, cells: Sequence[Cell]) -> None:
    name, value, meaning = cells
    assumption, plain = spec.assumptions.declared[str(name)], Style(wrap=True, indent=1, rule_below=styles.RULE)
    entry = replace(_style(assumption.kind), align="right", indent=0, wrap=True, rule_below=styles.RULE, fill=_ENTRY)
    grey = replace(plain, color=styles.GREY)
    texts = (spec.assumptions.labels[assumption.name].text, value, meaning, name)
    written = list(zip(texts, (plain, entry, grey, grey), _SETTINGS_WIDTHS, strict=True))
    for column, (cell, style, _) in enumerate(written):
        book.write(sheet, row, column, cell, style)
    sheet.set_row(row, max(styles.text_height(str(cell), style, width) for cell, style, width in written))
    _validate(sheet, (row, 1, row, 1), assumption.kind)
    if spec.is_named:
        book.workbook.define_name(assumption.name, f"={quote_sheetname(spec.name)}!$B${row + 1}")


def add_settings(book: Book, spec: SettingsSheet, rows: Rows) -> None:
    header = list(zip((*rows[0], NAME_COLUMN), (TEXT, AMOUNT, TEXT, TEXT), strict=True))
    sheet = _start_sheet(book, spec.name, (spec.name, spec.guide, spec.hint), header)
    for column, width in enumerate(_SETTINGS_WIDTHS):
        sheet.set_column(column, column, width)
    row, is_apart = HEADER_ROW + 1, False
    for (is_expert, group), settings in _sections(spec, rows).items():
        if is_expert and not is_apart:
            sheet.set_row(row, 34)
            book.write(sheet, row, 0, FOR_EXPERTS, replace(styles.HEADING, size=13))
            row, is_apart = row + 1, True
        for column, text in enumerate((group, None, None, None)):
            book.write(sheet, row, column, text, Style(bold=True, color=styles.NAVY, fill=styles.PALE))
        for at, cells in enumerate(settings, start=row + 1):
            _add_setting(book, sheet, spec, at, cells)
        row += 1 + len(settings)
