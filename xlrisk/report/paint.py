"""Writing a report into an open workbook: a list of steps that the VBA module XlrPaint carries out.

A step is its name and its arguments. Every decision is taken here; docs/development/formats.md lists the steps.
A spreadsheet program takes its time over each step, not each cell. So all pages are drafted on one sheet, and formatted
together.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, chain, count, cycle, groupby, product
from typing import TypeVar

from xlrisk.report import styles
from xlrisk.report.content import Report, Value
from xlrisk.report.formats import Format
from xlrisk.report.layout import FOOTER, MARGIN, MARKER, Area, Page, PlacedChart, lay_out
from xlrisk.report.styles import Style, points
from xlrisk.tables.cells import Cell, address

Step = Sequence[Cell]
Look = TypeVar("Look", bound=Hashable)

# Excel's XlHAlign and XlVAlign
ALIGNMENT = {"left": -4131, "center": -4108, "right": -4152, "top": -4160, "bottom": -4107}
_NO_COLOR = -1
_LONGEST_ADDRESS = 255  # that Excel's Range accepts
_DAYS_TO_1904 = 1462
_FORMATS_AT_A_TIME = 50  # between two chances to cancel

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


def whole(page: Page, top: int = 0) -> Area:
    return top, 0, top + len(page.heights) - 1, len(page.widths) - 1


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


def _joined(areas: Iterable[Area]) -> list[Area]:
    """The same cells, in fewer rectangles."""
    cells = (product(range(top, bottom + 1), range(left, right + 1)) for top, left, bottom, right in areas)
    return rectangles(dict.fromkeys(chain.from_iterable(cells), True))[True]


def _unions(areas: Iterable[Area]) -> list[str]:
    """Excel takes about as long to format many ranges at once as to format one."""
    unions: list[str] = []
    for text in map(range_of, areas):
        if unions and len(unions[-1]) + 1 + len(text) <= _LONGEST_ADDRESS:
            unions[-1] += f",{text}"
        else:
            unions.append(text)
    return unions


def _formats(drafted: Mapping[int, Page]) -> Iterator[Step]:
    """`drafted` has the pages by their top rows."""
    placed = rectangles(
        {(top + row, at): style for top, page in drafted.items() for (row, at), (_, style) in page.cells.items()}
    )
    everywhere = _unions(whole(page, top) for top, page in drafted.items())
    yield from (["format", union, "font", styles.FONT] for union in everywhere)
    for name, read in (_EVERYWHERE | _HERE_AND_THERE).items():
        by_value, usual = defaultdict[Cell, list[Area]](list), read(Style())
        for style, areas in placed.items():
            by_value[read(style)] += areas
        if name in _EVERYWHERE:
            usual = max(by_value, key=lambda value: len(by_value[value]))
            yield from (["format", union, name, usual] for union in everywhere)
        by_value.pop(usual, None)
        for value, areas in by_value.items():
            areas = _joined(areas)
            inside = {
                "rule below": ("rule between rows", [area for area in areas if area[2] > area[0]]),
                "rule left": ("rule between columns", [area for area in areas if area[3] > area[1]]),
            }
            for part, where in [(name, areas), inside.get(name, (name, []))]:
                yield from (["format", union, part, value] for union in _unions(where))


def _by_size(sizes: Mapping[tuple[int, int], float]) -> Iterator[tuple[str, float]]:
    """The most usual size is given to all, and then the others."""
    [(usual, _)] = Counter(sizes.values()).most_common(1)
    yield range_of((*min(sizes), *max(sizes))), usual
    for size, areas in rectangles({at: size for at, size in sizes.items() if size != usual}).items():
        yield from ((union, size) for union in _unions(areas))


def _sizes(page: Page) -> Iterator[Step]:
    for places, width in _by_size({(0, column): width for column, width in enumerate(page.widths)}):
        yield ["width", places, width, points(width)]
    for places, height in _by_size({(row, 0): height for row, height in enumerate(page.heights)}):
        yield ["height", places, height]


def _chart_step(placed: PlacedChart) -> Step:
    spec = placed.chart

    def with_header(column: int) -> str:
        return range_of((placed.header_row, column, placed.last_row, column))

    step: list[Cell] = ["chart", range_of(placed.area), spec.kind, spec.title, spec.axis, placed.number_format]
    step += [vba_color(styles.PALE), spec.origin, *placed.scale, with_header(0)]
    for column, color in zip(spec.series, cycle(styles.SERIES)):
        step += [with_header(column), vba_color(color)]
    return step


def rows_of(page: Page, date1904: bool) -> list[list[Value]]:
    """`date1904` is for a workbook that counts its days from that year."""
    rows: list[list[Value]] = [[None] * len(page.widths) for _ in page.heights]
    for (row, column), (value, style) in page.cells.items():
        if date1904 and style.number_format == Format.DATE.value and isinstance(value, int | float):
            value -= _DAYS_TO_1904
        rows[row][column] = value
    return rows


def _typed(value: Value) -> str:
    """As one would type it in English. The apostrophe keeps text as text, whatever it looks like."""
    if value is None or isinstance(value, str):
        return f"'{value}" if value else ""
    return repr(float(value)).upper() if math.isfinite(value) else "'#NUM!"


def _cells_step(page: Page, top: int, date1904: bool) -> Step:
    """All cells are one text, which VBA splits at once, at two marks that none of them holds."""
    rows = [list(map(_typed, row)) for row in rows_of(page, date1904)]
    text = "".join(map("".join, rows))
    down, across = (next(mark for n in count() if (mark := first + "~" * n) not in text) for first in "^|")
    return ["cells", range_of(whole(page, top)), down, across, down.join(map(across.join, rows))]


def claims(pages: Sequence[Page]) -> list[Step]:
    """Every sheet is claimed first, so a name that belongs to the user stops the run before any change."""
    return [["claim", page.name, MARKER] for page in pages]


def page_step(page: Page) -> Step:
    margins = (MARGIN, 1.5 * MARGIN)
    return ["page", page.landscape, page.pages_wide, page.title_rows, *margins, *FOOTER, page.pages_tall or False]


def last_steps(page: Page) -> Iterator[Step]:
    """For a sheet that has its cells, sizes and page set-up."""
    yield from map(_chart_step, page.charts)
    yield from (["break", address(row, 0)] for row in page.breaks)
    yield ["view", page.titles[1] + 1 if page.titles else 0]


def _steps(pages: Sequence[Page], date1904: bool) -> Iterator[Step]:
    # A blank row parts the pages, since Excel takes a rule to belong to the cells on both its sides.
    drafted = dict(zip(accumulate((len(page.heights) + 1 for page in pages), initial=0), pages, strict=False))
    yield from claims(pages)
    yield ["draft"]
    for top, page in drafted.items():
        yield ["progress", f"Writing {page.name}"]
        yield _cells_step(page, top, date1904)
    for number, step in enumerate(_formats(drafted)):
        if number % _FORMATS_AT_A_TIME == 0:
            yield ["progress", "Formatting the results"]
        yield step
    for top, page in drafted.items():
        yield ["sheet", page.name]
        yield page_step(page)  # while there are no pages to count
        yield from _sizes(page)
        yield ["copy", range_of(whole(page, top))]
        if page.merges:
            yield ["merge", ",".join(map(range_of, page.merges))]
        yield from last_steps(page)
    yield ["show", pages[0].name]


def page_steps(pages: Sequence[Page], date1904: bool = False) -> list[Step]:
    return list(_steps(pages, date1904))


def to_steps(report: Report) -> list[Step]:
    return page_steps([lay_out(sheet) for sheet in report.sheets])
