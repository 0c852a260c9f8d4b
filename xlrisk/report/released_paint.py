"""The steps for the painter in released workbooks, which sets every part of a style on one range at a time."""

from collections.abc import Iterator, Sequence

from xlrisk.report import styles
from xlrisk.report.content import Report
from xlrisk.report.layout import Area, Page, lay_out
from xlrisk.report.paint import (
    ALIGNMENT,
    Step,
    claims,
    last_steps,
    page_step,
    range_of,
    rectangles,
    rows_of,
    vba_color,
    whole,
)
from xlrisk.report.styles import Style
from xlrisk.tables.cells import Cell, address


def _style_step(area: Area, style: Style) -> Step:
    font: list[Cell] = [style.size, style.bold, style.italic, vba_color(style.color)]
    placing: list[Cell] = [ALIGNMENT[style.align], ALIGNMENT[style.vertical], style.wrap, style.indent]
    rules = vba_color(style.rule_below), vba_color(style.rule_left)
    number_format = style.number_format.removeprefix("General")
    return ["style", range_of(area), *font, vba_color(style.fill), number_format, *placing, *rules]


def _steps_of(page: Page, date1904: bool) -> Iterator[Step]:
    yield ["sheet", page.name]
    yield ["values", range_of(whole(page)), *(value for row in rows_of(page, date1904) for value in row)]
    yield from (["merge", range_of(area)] for area in page.merges)
    yield ["font", range_of(whole(page)), styles.FONT]
    placed = rectangles({at: style for at, (_, style) in page.cells.items()})
    yield from (_style_step(area, style) for style, areas in placed.items() for area in areas)
    yield from (("width", address(0, column), size) for column, size in enumerate(page.widths))
    undrawn = {row for placed in page.plots for row in range(placed.area[0], placed.area[2] + 1)}
    heights = rectangles({(row, 0): 0.75 if row in undrawn else height for row, height in enumerate(page.heights)})
    yield from (("height", range_of(area), size) for size, areas in heights.items() for area in areas)
    yield page_step(page)
    yield from last_steps(page)


def released_pages(report: Report, pages: Sequence[Page]) -> list[Page]:
    """That painter cannot mark a sheet from an earlier run, so it writes over those."""
    return [*pages, *map(lay_out, report.outdated)]


def released_steps(pages: Sequence[Page], date1904: bool = False) -> list[Step]:
    return [*claims(pages), *(step for page in pages for step in _steps_of(page, date1904)), ["show", pages[0].name]]
