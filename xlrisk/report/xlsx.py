"""Writing a report as a new workbook, through XlsxWriter."""

import io
from typing import Any

import xlsxwriter

from xlrisk.progress import advance
from xlrisk.report import styles
from xlrisk.report.content import Report
from xlrisk.report.layout import FOOTER, MARGIN, Page, lay_out
from xlrisk.report.styles import Style
from xlrisk.report.xlsx_charts import draw_chart
from xlrisk.tables.cells import Cell
from xlrisk.version import FORMAT_PROPERTY, FORMAT_VERSION, __version__

_A4 = 9


class Book:
    """An XlsxWriter workbook in memory, with xlrisk's styles and format version."""

    def __init__(self, title: str) -> None:
        self._content = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._content, {"in_memory": True})
        self.workbook.set_properties({"title": title, "comments": f"Written by xlrisk {__version__}"})
        self.workbook.set_custom_property(FORMAT_PROPERTY, str(FORMAT_VERSION))
        self._formats: dict[Style, Any] = {}

    def format(self, style: Style) -> Any:
        if style not in self._formats:
            properties = {
                "font_name": styles.FONT,
                "font_size": style.size,
                "bold": style.bold,
                "italic": style.italic,
                "font_color": style.color,
                "num_format": style.number_format,
                "align": style.align,
                "valign": "vcenter" if style.vertical == "center" else style.vertical,
                "text_wrap": style.wrap,
                "indent": style.indent,
            }
            properties |= {"bg_color": style.fill} if style.fill else {}
            properties |= {"bottom": 1, "bottom_color": style.rule_below} if style.rule_below else {}
            properties |= {"left": 1, "left_color": style.rule_left} if style.rule_left else {}
            self._formats[style] = self.workbook.add_format(properties)
        return self._formats[style]

    def write(self, sheet: Any, row: int, column: int, value: Cell, style: Style) -> None:
        """Text is always written as text, whatever it looks like."""
        cell_format = self.format(style)
        if value is None:
            sheet.write_blank(row, column, None, cell_format)
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value, cell_format)
        elif isinstance(value, int | float):
            sheet.write_number(row, column, value, cell_format)
        elif not isinstance(value, str):
            raise TypeError(f"a {type(value).__name__} cannot be written")
        elif value.startswith("<r>"):  # XlsxWriter would take this for its own rich-text XML
            sheet.write_rich_string(row, column, value[0], cell_format, value[1:], cell_format)
        else:
            sheet.write_string(row, column, value, cell_format)

    def add_sheet(self, name: str, landscape: bool, pages_wide: int = 1, pages_tall: int = 0) -> Any:
        """A sheet without gridlines, set up to print on A4."""
        sheet = self.workbook.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_paper(_A4)
        if landscape:
            sheet.set_landscape()
        sheet.fit_to_pages(pages_wide, pages_tall)
        sheet.set_margins(MARGIN / 72, MARGIN / 72, 1.5 * MARGIN / 72, 1.5 * MARGIN / 72)
        sheet.set_footer(f"&L{FOOTER[0]}&R{FOOTER[1]}")
        return sheet

    def finish(self) -> bytes:
        self.workbook.close()
        return self._content.getvalue()


def _draw(book: Book, page: Page) -> None:
    sheet = book.add_sheet(page.name, page.landscape, page.pages_wide, page.pages_tall)
    for column, width in enumerate(page.widths):
        sheet.set_column(column, column, width)
    for row, height in enumerate(page.heights):
        sheet.set_row(row, height)
    for area in page.merges:
        sheet.merge_range(*area, None, book.format(page.cells[area[0], area[1]][1]))
    for (row, column), (value, style) in page.cells.items():
        book.write(sheet, row, column, value, style)
    for at in page.links:
        name, style = page.cells[at]
        sheet.write_url(*at, f"internal:'{name}'!A1", book.format(style), name)
    for placed in (*page.charts, *page.plots):
        draw_chart(book.workbook, sheet, page, placed)
    if page.printed:
        sheet.print_area(*page.printed)
    if page.tab:
        sheet.set_tab_color(page.tab)
    if page.titles:
        sheet.freeze_panes(page.titles[1] + 1, 1)
        sheet.repeat_rows(*page.titles)
        sheet.repeat_columns(0)
    sheet.set_h_pagebreaks(page.breaks)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})


def to_xlsx(report: Report) -> bytes:
    book = Book(report.title)
    for done, sheet in enumerate(report.sheets):
        advance("Writing the report", done, len(report.sheets))
        _draw(book, lay_out(sheet))
    advance("Saving the report")
    return book.finish()
