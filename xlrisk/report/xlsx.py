"""Writing a report as a new workbook, through XlsxWriter."""

import io
import math
from itertools import cycle
from typing import Any

import xlsxwriter

from xlrisk.report import styles
from xlrisk.report.content import Report
from xlrisk.report.formats import Format
from xlrisk.report.layout import FOOTER, MARGIN, Page, PlacedChart, lay_out
from xlrisk.report.styles import Style, points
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


def _date_axis(page: Page, first: int, last: int) -> dict[str, object]:
    """At most some twenty labels, a whole number of years or months apart."""
    years = (float(page.cells[last, 0][0] or 0) - float(page.cells[first, 0][0] or 0)) / 365
    unit, step = (
        ("years", math.ceil(years / 20)) if years > 6 else ("months", 6 if years > 3 else 3 if years > 1 else 1)
    )
    return {"date_axis": True, "num_format": "yyyy-mm", "major_unit": step, "major_unit_type": unit}


def _draw_chart(book: Book, sheet: Any, page: Page, placed: PlacedChart) -> None:
    spec, first, last = placed.chart, placed.header_row + 1, placed.last_row
    font = {"name": styles.FONT, "size": 9, "bold": False, "color": styles.GREY}
    is_dated = spec.table.columns[0].format is Format.DATE
    chart = book.workbook.add_chart({"type": spec.kind})
    for column, color in zip(spec.series, cycle(styles.SERIES)):
        bar = {"fill": {"color": color}, "gap": 50, "data_labels": {"value": True, "font": font}}
        chart.add_series(
            {
                "name": [page.name, placed.header_row, column],
                "categories": [page.name, first, 0, last, 0],
                "values": [page.name, first, column, last, column],
                **(bar if spec.kind == "bar" else {"line": {"color": color, "width": 1.25 if is_dated else 2}}),
            }
        )
    chart.set_title({"name": spec.title, "name_font": font | {"size": 11, "bold": True, "color": styles.NAVY}})
    chart.set_legend({"position": "bottom", "font": font, "none": len(spec.series) == 1})
    categories = {"num_font": font, "label_position": "low", "line": {"color": styles.GREY}, "major_tick_mark": "none"}
    values = {
        "name": spec.axis,
        "name_font": font,
        "num_font": font,
        "num_format": placed.number_format,
        "line": {"none": True},
        "major_gridlines": {"visible": True, "line": {"color": styles.PALE}},
    }
    if spec.kind == "bar":
        chart.set_y_axis(categories | {"reverse": True, "crossing": "max"})
        chart.set_x_axis(values | {"min": placed.scale[0], "max": placed.scale[1], "crossing": spec.origin})
    else:
        chart.set_x_axis(categories | (_date_axis(page, first, last) if is_dated else {}))
        drawn = [page.cells[row, column][0] or 0 for row in range(first, last + 1) for column in spec.series]
        ends_at_100 = "%" in placed.number_format and 0.9 < max(map(float, drawn)) <= 1
        chart.set_y_axis(values | ({"max": 1} if ends_at_100 else {}))
    chart.set_chartarea({"border": {"color": styles.RULE}})
    top, left, bottom, right = placed.area
    width, height = sum(map(points, page.widths[left : right + 1])), sum(page.heights[top : bottom + 1])
    chart.set_size({"width": width / 0.75 - 4, "height": height / 0.75 - 4})
    sheet.insert_chart(top, left, chart, {"description": spec.title, "y_offset": 2})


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
    for placed in page.charts:
        _draw_chart(book, sheet, page, placed)
    if page.titles:
        sheet.freeze_panes(page.titles[1] + 1, 1)
        sheet.repeat_rows(*page.titles)
        sheet.repeat_columns(0)
    sheet.set_h_pagebreaks(page.breaks)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})


def to_xlsx(report: Report) -> bytes:
    book = Book(report.title)
    for sheet in report.sheets:
        _draw(book, lay_out(sheet))
    if first := book.workbook.get_worksheet_by_name(report.opens_at):
        first.activate()
        first.set_first_sheet()
    return book.finish()
