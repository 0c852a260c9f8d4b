"""From a report's content to cells, sizes and page breaks, so that every writer draws the same sheet."""

import math
from bisect import bisect
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import accumulate, groupby

from xlrisk.report import paging, styles
from xlrisk.report.content import Chart, Paragraph, Row, Shading, Sheet, Table, Value
from xlrisk.report.formats import Format
from xlrisk.report.paging import MARGIN as MARGIN
from xlrisk.report.paging import Paper
from xlrisk.report.plots import Plot, plot_of
from xlrisk.report.shown import as_shown
from xlrisk.report.styles import Style, points, text_height, text_width
from xlrisk.tables.cells import MARKER as MARKER

FOOTER = ("&8&A", "&8Page &P of &N")  # left and right, in Excel's codes
_NARROWEST, _WIDEST_LABEL, _WIDEST_TEXT = 8.5, 48.0, 62.0
_NARROWEST_IN_LONG = 10.0  # so that most columns are equal, and a page holds whole groups of them
_CHART_ROWS, _ROW_HEIGHT, _GAP = 18, 15.0, 9.0
_WIDEST_TIMELINE = 950.0  # points: a chart over time fits a laptop's screen, however wide its table
_FRONT_CHART_ROWS, _NETWORK_ROWS = 14, 32
_MOST_DATES = {"main": 24, "annex": 60}  # a longer series is printed as its charts alone
_SCREEN = 40  # rows: the headers of a longer table that has a sheet to itself stay in view
_BELOW = "The figures stand below, and are not printed."
_BEHIND = "The figures behind the charts. They are not printed."

Area = tuple[int, int, int, int]  # first row, first column, last row, last column; zero-based


@dataclass(frozen=True)
class PlacedChart:
    """`header_row` names the series, and the rows after it, to `last_row`, hold them.

    `scale` is the ends of a bar chart's axis. They are fixed, because automatic ones may leave the origin out.
    `shaded` is the column that is 1 in a crisis. With a `plot`, the rows are those of its table.
    """

    chart: Chart
    area: Area
    header_row: int
    last_row: int
    number_format: str
    scale: tuple[float, float]
    shaded: int | None = None
    plot: Plot | None = None


@dataclass
class Page:
    """One worksheet. `titles` is the range of header rows that repeat; `breaks` are rows that start a page.

    `charts` are bars and lines, and `plots` the others. `printed` is given if that is not the whole sheet.
    `links` are cells that lead to the sheet which they name.
    """

    name: str
    landscape: bool
    widths: list[float]
    heights: list[float] = field(default_factory=list)
    cells: dict[tuple[int, int], tuple[Value, Style]] = field(default_factory=dict)
    merges: list[Area] = field(default_factory=list)
    charts: list[PlacedChart] = field(default_factory=list)
    titles: tuple[int, int] | None = None
    breaks: list[int] = field(default_factory=list)
    pages_wide: int = 1
    pages_tall: int = 0  # as many as it takes
    plots: list[PlacedChart] = field(default_factory=list)
    printed: Area | None = None
    links: list[tuple[int, int]] = field(default_factory=list)
    tab: str = ""

    @property
    def title_rows(self) -> str:
        return f"${self.titles[0] + 1}:${self.titles[1] + 1}" if self.titles else ""


def _is_number(value: Value) -> bool:
    return value is not None and not isinstance(value, str) and not math.isnan(value)


def amount_decimals(largest: float) -> int:
    return 0 if largest >= 1000 or largest == 0 else 1 if largest >= 100 else 2 if largest >= 1 else 4


def styled_rows(table: Table) -> list[list[tuple[Value, Style]]]:
    formats = [[row.format or column.format for column in table.columns] for row in table.rows]
    padded = [[*row.values, *[None] * (len(table.columns) - len(row.values))] for row in table.rows]
    amounts = [
        abs(float(value or 0))
        for values, kinds in zip(padded, formats, strict=True)
        for value, kind in zip(values, kinds, strict=True)
        if kind is Format.AMOUNT and _is_number(value)
    ]
    amount_format = ("#,##0." + "0" * amount_decimals(max(amounts, default=0))).removesuffix(".")
    nested = any(row.kind == "heading" for row in table.rows)

    @cache
    def style_of(row_kind: str, at: int, number_format: str, is_text: bool, marked: bool, heat: str) -> Style:
        is_text_column = table.columns[at].format is Format.TEXT
        is_label = at == 0 and table.columns[at].format is not Format.DATE
        style = Style(
            bold=row_kind in ("section", "total"),
            italic=row_kind in ("heading", "detail"),
            color=styles.NAVY if row_kind in ("section", "heading") else Style.color,
            fill=styles.PALE if row_kind in ("section", "total") else "",
            number_format="General" if is_label or is_text else number_format,
            align="left" if is_text_column else "right",
            wrap=is_text_column or is_text,
            indent=int(is_text_column and (at > 0 or row_kind == "detail" or (nested and row_kind == "plain"))),
            rule_below=styles.RULE,
        )
        if heat:
            style = replace(style, bold=style.bold or heat == "hot", fill=styles.HEAT[heat])
        return replace(style, bold=True, color=styles.RED, fill=styles.PINK) if marked else style

    def cell(row: Row, at: int, value: Value, kind: Format) -> tuple[Value, Style]:
        number_format = amount_format if kind is Format.AMOUNT else kind.value
        style = style_of(row.kind, at, number_format, isinstance(value, str), at in row.marked, row.heat.get(at, ""))
        style = replace(style, color=styles.LINK) if at in row.links else style
        return (value if isinstance(value, str) or _is_number(value) else None), style

    return [
        [cell(row, at, *pair) for at, pair in enumerate(zip(values, kinds, strict=True))]
        for row, values, kinds in zip(table.rows, padded, formats, strict=True)
    ]


def _column_widths(bodies: dict[Table, list[list[tuple[Value, Style]]]]) -> list[float]:
    """Wide enough for every number and every word of a header.

    Text alone gets two columns, since LibreOffice cuts off a lone one that is wider than the page, and shrinks two.
    """
    widths = [_NARROWEST] * max((len(table.columns) for table in bodies), default=2)
    for table, body in bodies.items():
        for at, column in enumerate(table.columns):
            widest = _WIDEST_LABEL if at == 0 or column.format is not Format.TEXT else _WIDEST_TEXT
            is_alone = sum(other.group == column.group for other in table.columns) == 1
            words = f"{column.header} {column.group * is_alone}".split()
            needs = [min(text_width(word, styles.HEADER) + 1, widest) for word in words]
            needs.append(min(text_width(column.header, styles.HEADER) / 3 + 3, 14.0))
            for value, style in (row[at] for row in body):
                if isinstance(value, str):
                    needs.append(min(text_width(value, style), widest))
                elif value is not None:
                    needs.append(text_width(as_shown(value, style.number_format), style) + 1)
            widths[at] = max(widths[at], *needs)
    return widths


def _scale(values: list[float]) -> tuple[float, float]:
    """Round ends, with room for a label beyond the longest bars."""
    span = (max(values) - min(values)) or 0.01
    power = 10.0 ** math.floor(math.log10(span / 4))
    step = next(step for step in (power, 2 * power, 5 * power, 10 * power) if span / step <= 8)
    low = 0.0 if min(values) == 0 else step * math.floor(min(values) / step - 0.7)
    return low, step * math.ceil(max(values) / step + 0.7)


class _Composer:
    """Fills a page from the top down."""

    def __init__(self, sheet: Sheet) -> None:
        self.bodies = {block: styled_rows(block) for block in sheet.blocks if isinstance(block, Table)}
        needed = list(sheet.widths) or _column_widths(self.bodies)
        needed = [max(width, _NARROWEST_IN_LONG) for width in needed] if sheet.long else needed
        self.page = Page(sheet.name, sheet.landscape, needed, tab=styles.TABS.get(sheet.part, ""))
        self.wrapped: dict[int, list[tuple[int, int, str, Style, float]]] = {}  # the cells of several lines, by row
        self._stretch(Paper(False).width)
        label, *others = map(points, self.page.widths)
        if sheet.long:
            self.page.pages_wide = paging.pages_across(label, sum(others))
        # Titles and notes keep to the first printed page, and out of the column that every page repeats.
        is_split = self.page.pages_wide > 1
        self.text_columns = (1, len(others) // self.page.pages_wide - 1) if is_split else (0, len(others))
        self.header_rows: dict[Table, int] = {}
        self.chart_areas: list[tuple[Chart, Area]] = []
        self.columns, self.is_compact = len(needed), bool(sheet.widths)

    def _height(self, first: int, last: int, text: str, style: Style, room: float) -> float:
        return min(text_height(text, style, sum(self.page.widths[first : last + 1])) + room, 409.0)

    def _stretch(self, room: float) -> None:
        """A sheet is printed as wide as the paper, so its width sets the scale."""
        stretch = max(room / sum(map(points, self.page.widths)), 1.0)
        self.page.widths = [float(math.ceil(round(width * stretch, 6))) for width in self.page.widths]
        for row, cells in self.wrapped.items():
            self.page.heights[row] = max(self._height(*cell) for cell in cells)

    def new_row(self, height: float = 0.0) -> int:
        self.page.heights.append(height)
        return len(self.page.heights) - 1

    def put(self, row: int, first: int, last: int, value: Value, style: Style, room: float = 0.0) -> None:
        for column in range(first, last + 1):
            self.page.cells[row, column] = (value if column == first else None, style)
        if last > first:
            self.page.merges.append((row, first, row, last))
        cell = (first, last, value if isinstance(value, str) else "", style, room)
        if (height := self._height(*cell)) > 2.5 * style.size:
            self.wrapped.setdefault(row, []).append(cell)
        self.page.heights[row] = max(self.page.heights[row], height)

    def text(self, text: str, style: Style, room: float = 0.0) -> None:
        self.put(self.new_row(), *self.text_columns, text, style, room)

    def table(self, table: Table, repeats: bool) -> None:
        if table.title:
            self.text(table.title, styles.HEADING)
        first_header = len(self.page.heights)
        if any(column.group for column in table.columns):
            row = self.new_row()
            for group, members in groupby(range(len(table.columns)), key=lambda at: table.columns[at].group):
                columns = list(members)
                style = replace(styles.HEADER, align="center", rule_below=styles.RULE if group else "")
                self.put(row, columns[0], columns[-1], group or None, style)
        row = self.header_rows[table] = self.new_row()
        for at, column in enumerate(table.columns):
            is_text = column.format is Format.TEXT
            style = replace(styles.HEADER, align="left" if is_text else "right", indent=int(is_text and at > 0))
            self.put(row, at, at, column.header, style, room=1.5)
        if repeats:
            self.page.titles = (first_header, row)
        for cells, given in zip(self.bodies[table], table.rows, strict=True):
            row = self.new_row()
            self.page.links += [(row, at) for at in given.links]
            for at, (value, style) in enumerate(cells):
                self.put(row, at, at, value, style)
        if table.notes:
            self.new_row(3.0)
        for note in table.notes:
            self.text(note, styles.NOTE)

    def chart(self, chart: Chart) -> None:
        if self.is_compact and len(self.chart_areas) == 2:
            beside, (top, _, bottom, right) = self.chart_areas.pop()
            self.page.heights[top] = 0.75  # painters tell charts apart by their first row
            self.chart_areas += [
                (beside, (top, 0, bottom, right // 2)),
                (chart, (top + 1, right // 2 + 1, bottom, right)),
            ]
            return
        bars = 7 + math.ceil(len(chart.table.rows) * (1 + len(chart.series)) / 2)
        height = {"line": _CHART_ROWS, "network": _NETWORK_ROWS}.get(chart.kind, bars)
        height = _FRONT_CHART_ROWS if self.is_compact else height
        rows = [self.new_row(_ROW_HEIGHT) for _ in range(height)]
        self.chart_areas.append((chart, (rows[0], 0, rows[-1], self.columns - 1)))

    def _widen(self, columns: int) -> None:
        """For cells that only a chart needs."""
        self.page.printed = self.page.printed or (0, 0, len(self.page.heights) - 1, self.columns - 1)
        self.page.widths += [15.0] * (columns - len(self.page.widths))

    def _behind(self, table: Table) -> None:
        self._widen(len(table.columns))
        self.new_row(2 * _ROW_HEIGHT)
        self.text(_BEHIND, styles.NOTE)
        self.bodies[table] = styled_rows(table)
        self.table(table, repeats=False)

    def _shade(self, table: Table, shading: Shading) -> int:
        """Beside the table."""
        header, column = self.header_rows[table], max(self.columns, len(table.columns)) + 1
        self._widen(column + 1)
        self.page.cells[header, column] = ("In a crisis", styles.NOTE)
        for at in range(len(table.rows)):
            self.page.cells[header + 1 + at, column] = (float(at in shading.rows), styles.NOTE)
        return column

    def link_chart(self, chart: Chart, area: Area) -> None:
        """Once every table has its place, since a long one stands below its charts."""
        plot = plot_of(chart)
        if chart.table.columns[0].format is Format.DATE:
            fitting = bisect(list(accumulate(map(points, self.page.widths))), _WIDEST_TIMELINE)
            area = (*area[:3], min(area[3], fitting - 1))
        table, series = (plot.table, [1]) if plot else (chart.table, chart.series)
        if table not in self.bodies:
            self._behind(table)
        header, body = self.header_rows[table], self.bodies[table]
        values = [float(value) for cells in body for at in series if (value := cells[at][0]) is not None]
        number_format, scale = body[0][series[0]][1].number_format, _scale([chart.origin, *values])
        shaded = self._shade(table, chart.shading) if chart.shading else None
        placed = PlacedChart(chart, area, header, header + len(body), number_format, scale, shaded, plot)
        (self.page.plots if plot else self.page.charts).append(placed)

    def stop_printing(self) -> None:
        row = len(self.page.heights) - 1
        self.put(row, *self.text_columns, _BELOW, styles.NOTE)
        self.page.printed = (0, 0, row, self.columns - 1)

    def paginate(self, sheet: Sheet, starts: list[int]) -> None:
        """`starts` are the first rows of the blocks. A sheet for `one_page` gets more if it would be illegible."""
        page = self.page
        if page.pages_wide > 1:
            page.landscape = True
            return
        end = page.printed[2] + 1 if page.printed else len(page.heights)
        width, starts = sum(map(points, page.widths)), [row for row in starts[: 1 if sheet.long else None] if row < end]
        paper = paging.single(width, sum(page.heights[:end]), sheet.landscape)
        is_single = sheet.one_page and (self.is_compact or paper.scale >= paging.SMALLEST_SCALE)
        if not is_single:
            paper = paging.thriftiest(width, page.heights[:end], starts, sheet.landscape)
        self._stretch(paper.width)
        found = [] if is_single else paging.breaks(page.heights[:end], starts, paper.height)
        page.landscape, page.pages_tall = paper.landscape, int(not found)
        page.breaks = [row for row in found if row <= starts[-1]]  # the last block breaks by itself


def _is_left_to_charts(table: Table, sheet: Sheet) -> bool:
    kinds = {each.kind for each in sheet.blocks if isinstance(each, Chart) and each.table is table}
    return "network" in kinds or ("line" in kinds and len(table.rows) > _MOST_DATES.get(sheet.part, math.inf))


_PARAGRAPHS = {"finding": styles.FINDING, "heading": styles.HEADING, "note": styles.NOTE, "alert": styles.ALERT}


def lay_out(sheet: Sheet) -> Page:
    composer = _Composer(sheet)
    composer.put(composer.new_row(), 0, 0, MARKER, styles.STRAPLINE)
    composer.text(sheet.title, styles.TITLE)
    composer.text(sheet.subtitle, styles.SUBTITLE)
    starts = []
    for before, block in zip([None, *sheet.blocks], sheet.blocks, strict=False):
        if not (isinstance(before, Paragraph) and isinstance(block, Paragraph) and block.kind != "heading"):
            composer.new_row(_GAP)
            if not (isinstance(before, Paragraph) and before.kind == "heading"):
                starts.append(len(composer.page.heights))
        if sheet.part and isinstance(block, Table) and block is sheet.blocks[-1] and _is_left_to_charts(block, sheet):
            composer.stop_printing()
        if isinstance(block, Table):
            is_long = sheet.long or (len(sheet.blocks) == 1 and len(block.rows) > _SCREEN)
            composer.table(block, repeats=is_long and before is None)
        elif isinstance(block, Chart):
            composer.chart(block)
        else:
            composer.text(block.text, _PARAGRAPHS[block.kind], room=3.0)
    composer.paginate(sheet, starts or [0])
    for chart, area in composer.chart_areas:
        composer.link_chart(chart, area)
    return composer.page
