"""Writing a report into an open workbook: a list of steps that the VBA module XlrPaint carries out.

A step is its name and its arguments. Every decision is taken here; docs/development/formats.md lists the steps.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import cycle, groupby
from typing import TypeVar

from xlrisk.report import styles
from xlrisk.report.content import Report
from xlrisk.report.formats import Format
from xlrisk.report.layout import FOOTER, MARGIN, MARKER, Area, Page, PlacedChart, lay_out
from xlrisk.report.styles import Style
from xlrisk.tables.cells import Cell, address

Step = Sequence[Cell]
Looks = Callable[[Page], Iterable[Step]]
Look = TypeVar("Look", bound=Hashable)

# Excel's XlHAlign and XlVAlign
ALIGNMENT = {"left": -4131, "center": -4108, "right": -4152, "top": -4160, "bottom": -4107}
_NO_COLOR = -1
_LONGEST_ADDRESS = 255  # that Excel's Range accepts
_DAYS_TO_1904 = 1462

# What a new sheet takes from the user's workbook, and what only some cells have
_EVERYWHERE: dict[str, Callable[[Style], Cell]] = {
    "size": lambda style: style.size,
    "color": lambda style: vba_color(style.color),
    "align": lambda style: ALIGNMENT[style.align],
    "vertical": lambda style: ALIGNMENT[style.vertical],
}
_HERE_AND_THERE: dict[str, Callable[[Style], Cell]] = {
    "bold": lambda style: style.bold,
    "italic": lambda style: style.italic,
    "fill": lambda style: vba_color(style.fill),
    "number": lambda style: style.number_format,
    "wrap": lambda style: style.wrap,
    "indent": lambda style: style.indent,
    "rule below": lambda style: vba_color(style.rule_below),
    "rule left": lambda style: vba_color(style.rule_left),
}


def vba_color(html: str) -> int:
    """VBA keeps red in the lowest byte."""
    return int.from_bytes(bytes.fromhex(html[1:]), "little") if html else _NO_COLOR


def range_of(area: Area) -> str:
    return f"{address(*area[:2])}:{address(*area[2:])}"


def whole(page: Page) -> str:
    return range_of((0, 0, len(page.heights) - 1, len(page.widths) - 1))


def rectangles(cells: Mapping[tuple[int, int], Look]) -> dict[Look, list[Area]]:
    """Neighbouring cells that are alike, as few rectangles."""
    found: dict[Look, list[Area]] = defaultdict(list)
    growing: dict[tuple[int, int, int, Look], int] = {}
    for (row, _, look), run in groupby(enumerate(sorted(cells)), lambda at: (at[1][0], at[1][1] - at[0], cells[at[1]])):
        columns, areas = [column for _, (_, column) in run], found[look]
        index = growing.pop((row - 1, columns[0], columns[-1], look), len(areas))
        areas[index : index + 1] = [(areas[index][0] if index < len(areas) else row, columns[0], row, columns[-1])]
        growing[row, columns[0], columns[-1], look] = index
    return found


def _unions(areas: Iterable[Area]) -> list[str]:
    """Excel takes about as long to format many ranges at once as to format one."""
    unions: list[str] = []
    for text in map(range_of, areas):
        if unions and len(unions[-1]) + 1 + len(text) <= _LONGEST_ADDRESS:
            unions[-1] += f",{text}"
        else:
            unions.append(text)
    return unions


def _formats(page: Page) -> Iterator[Step]:
    yield ["format", whole(page), "font", styles.FONT]
    placed = rectangles({at: style for at, (_, style) in page.cells.items()})
    for name, read in (_EVERYWHERE | _HERE_AND_THERE).items():
        values, usual = {style: read(style) for style in placed}, read(Style())
        if name in _EVERYWHERE:
            [(usual, _)] = Counter(values[style] for style, areas in placed.items() for _ in areas).most_common(1)
            yield ["format", whole(page), name, usual]
        unusual = {at: value for at, (_, style) in page.cells.items() if (value := values[style]) != usual}
        for value, areas in rectangles(unusual).items():
            inside = {
                "rule below": ("rule between rows", [area for area in areas if area[2] > area[0]]),
                "rule left": ("rule between columns", [area for area in areas if area[3] > area[1]]),
            }
            for part, where in [(name, areas), inside.get(name, (name, []))]:
                yield from (["format", union, part, value] for union in _unions(where))


def _looks(page: Page) -> Iterator[Step]:
    yield from _formats(page)
    for name, sizes in (
        ("width", {(0, column): width for column, width in enumerate(page.widths)}),
        ("height", {(row, 0): height for row, height in enumerate(page.heights)}),
    ):
        yield from ((name, union, size) for size, areas in rectangles(sizes).items() for union in _unions(areas))


def _chart_step(placed: PlacedChart) -> Step:
    spec = placed.chart

    def with_header(column: int) -> str:
        return range_of((placed.header_row, column, placed.last_row, column))

    step: list[Cell] = ["chart", range_of(placed.area), spec.kind, spec.title, spec.axis, placed.number_format]
    step += [vba_color(styles.PALE), spec.origin, *placed.scale, with_header(0)]
    for column, color in zip(spec.series, cycle(styles.SERIES)):
        step += [with_header(column), vba_color(color)]
    return step


def _values(page: Page, date1904: bool) -> Iterator[Cell]:
    for row in range(len(page.heights)):
        for column in range(len(page.widths)):
            value, style = page.cells.get((row, column), (None, styles.NOTE))
            if date1904 and style.number_format == Format.DATE.value and isinstance(value, int | float):
                yield value - _DAYS_TO_1904
            else:
                yield value


def _steps_of(page: Page, date1904: bool, looks: Looks) -> Iterator[Step]:
    yield ["sheet", page.name]
    yield ["values", whole(page), *_values(page, date1904)]
    yield from (["merge", range_of(area)] for area in page.merges)
    yield from looks(page)
    yield from map(_chart_step, page.charts)
    margins = (MARGIN, 1.5 * MARGIN)
    yield ["page", page.landscape, page.pages_wide, page.title_rows, *margins, *FOOTER, page.pages_tall or False]
    yield from (["break", address(row, 0)] for row in page.breaks)
    yield ["view", page.titles[1] + 1 if page.titles else 0]


def page_steps(pages: Sequence[Page], date1904: bool = False, looks: Looks = _looks) -> list[Step]:
    """Every sheet is claimed first, so a name that belongs to the user stops the run before any change.

    `date1904` is for a workbook that counts its days from that year.
    """
    claims: list[Step] = [["claim", page.name, MARKER] for page in pages]
    return [*claims, *(step for page in pages for step in _steps_of(page, date1904, looks)), ["show", pages[0].name]]


def to_steps(report: Report, looks: Looks = _looks) -> list[Step]:
    return page_steps([lay_out(sheet) for sheet in report.sheets], looks=looks)
