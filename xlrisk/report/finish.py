"""What an open workbook's result sheets get once they are painted: steps that the VBA module XlrFinish carries out.

docs/development/formats.md lists them.
"""

from collections.abc import Iterator, Sequence

from xlrisk.report import styles
from xlrisk.report.formats import Format
from xlrisk.report.layout import MARKER, Page, PlacedChart
from xlrisk.report.paint import Step, range_of, vba_color
from xlrisk.report.plots import NETWORK_EXTENT, Plot
from xlrisk.tables.cells import Cell, address

OUT_OF_DATE = "Out of date"
SUPERSEDED = f"{OUT_OF_DATE}: this sheet is from an earlier run. "
GONE = f"{OUT_OF_DATE}: the last run had no results for this sheet. "


def _plot_step(placed: PlacedChart, plot: Plot) -> Step:
    spec, top = placed.chart, placed.header_row + 1
    step: list[Cell] = ["plot", range_of(placed.area), spec.kind, spec.title, spec.axis, placed.number_format]
    step += [vba_color(styles.PALE), *NETWORK_EXTENT]
    for stroke in plot.strokes:
        first, last = top + stroke.rows[0], top + stroke.rows[-1]
        step.append(address(first, 0) if stroke.label else address(placed.header_row, stroke.column))
        step += [range_of((first, column, last, column)) for column in (plot.across, stroke.column)]
        step += [vba_color(stroke.color), stroke.size, stroke.label]
    return step


def _steps_of(page: Page) -> Iterator[Step]:
    yield ["sheet", page.name, vba_color(page.tab), range_of(page.printed) if page.printed else ""]
    yield from (["link", address(*at), f"'{page.cells[at][0]}'!A1"] for at in page.links)
    for number, placed in enumerate(page.charts, 1):
        if placed.chart.shading and placed.shaded is not None:
            flags = range_of((placed.header_row + 1, placed.shaded, placed.last_row, placed.shaded))
            is_dated = placed.chart.table.columns[0].format is Format.DATE
            yield ["shade", number, flags, vba_color(styles.CRISIS), placed.chart.shading.caption, is_dated]
    yield from (_plot_step(placed, placed.plot) for placed in page.plots if placed.plot)
    if page.charts or page.plots:
        yield ["letter", styles.FONT, *map(vba_color, (styles.GREY, styles.NAVY, styles.RULE))]


def finishing_steps(pages: Sequence[Page], gone: Sequence[str], others: Sequence[str]) -> list[Step]:
    """`gone` and `others` are the names that sheets from earlier runs may have, as in `runs.outdated`."""
    warning: list[Cell] = [MARKER, OUT_OF_DATE, vba_color(styles.RED)]
    return [
        ["outdated", *warning, GONE, True, *gone],
        ["outdated", *warning, SUPERSEDED, False, *others],
        *(step for page in pages if page.tab for step in _steps_of(page)),
        ["order", *(page.name for page in pages if page.tab)],
    ]
