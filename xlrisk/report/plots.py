"""Waterfalls and networks, worked out as the stacked bars and the points that any spreadsheet can draw."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Literal

from xlrisk.report import styles
from xlrisk.report.content import Chart, Column, Row, Table, Value
from xlrisk.report.formats import Format
from xlrisk.report.shown import as_shown

NETWORK_EXTENT = (1.75, 1.2)  # half the width and height of the picture; the banks stand on a circle of radius 1
_GAIN, _LOSS = styles.SERIES[3], styles.SERIES[6]
_THICK = 1 / 3  # of the largest claim

Side = Literal["", "left", "right", "above", "below"]


@dataclass(frozen=True)
class Stroke:
    """A series: `column` in `rows` of the plot's table. Without a colour it is not seen.

    With a `label` it is one point of that `size`, with its row's name on that side. Else `size` is a line's width.
    """

    column: int
    rows: range
    color: str
    size: float = 0.0
    label: Side = ""


@dataclass(frozen=True)
class Plot:
    """The table's first column has the names, and that `across` the horizontal places."""

    table: Table
    strokes: list[Stroke]
    across: int = 0


def _waterfall(chart: Chart) -> Plot:
    """Totals stand on zero. Each step floats from the level before it, and is split where it crosses zero."""
    [at], level, rows = chart.series, 0.0, []
    shown = chart.table.columns[at].format
    for row in chart.table.rows:
        value, name = float(row.values[at] or 0), row.values[0]
        if row.kind == "total":
            level = value
            rows.append(Row([f"{name}: {as_shown(value, shown.value)}", None, value]))
        elif value and not math.isnan(value):
            low, high = sorted((level, level + value))
            pieces: list[Value] = [max(high, 0) - max(low, 0), min(low, 0) - min(high, 0)]
            pieces = [*pieces, None, None] if value > 0 else [None, None, *pieces]
            step = f"{name}: {'+' if value > 0 else '−'}{as_shown(abs(value), shown.value).removesuffix('%')}"
            rows.append(Row([step, max(low, 0) + min(high, 0), None, *pieces]))
            level += value
    colors = {"Base": "", "Level": styles.NAVY, "Gain": _GAIN, "Gain below 0": _GAIN}
    colors |= {"Loss": _LOSS, "Loss below 0": _LOSS}
    table = Table([Column("Step"), *(Column(header, shown) for header in colors)], rows)
    return Plot(table, [Stroke(at, range(len(rows)), color) for at, color in enumerate(colors.values(), 1)])


def _side(x: float, y: float) -> Side:
    if abs(x) < 0.1:
        return "above" if y > 0 else "below"
    return "right" if x > 0 else "left"


def _network(chart: Chart) -> Plot:
    """The table has a lender, a borrower and a claim in each row. A bank that is marked there is drawn in red."""
    links = [(str(row.values[0]), str(row.values[1]), float(row.values[2] or 0)) for row in chart.table.rows]
    failed = {str(row.values[at]) for row in chart.table.rows for at in row.marked}
    sizes = Counter[str]()
    for lender, borrower, claim in links:
        sizes.update({lender: claim, borrower: claim})
    ranked = [name for name, _ in sizes.most_common()]
    # The large banks stand apart, so that the claims between them cross the circle and can be seen.
    stride = next(step for step in range(len(ranked) // 3 + 1, len(ranked) + 2) if math.gcd(step, len(ranked)) == 1)
    angles = {name: 2 * math.pi * at * stride / len(ranked) for at, name in enumerate(ranked)}
    places = {name: (round(math.sin(angle), 3), round(math.cos(angle), 3)) for name, angle in angles.items()}
    rows, strokes, largest = list[Row](), [], max(claim for *_, claim in links)
    for is_thick, color, width in ((False, styles.RULE, 0.75), (True, styles.SERIES[2], 2.25)):
        start = len(rows)
        for lender, borrower, claim in links:
            if (claim >= _THICK * largest) == is_thick:
                rows += [Row([lender, *places[lender]]), Row([borrower, *places[borrower]]), Row([None])]
        strokes += [Stroke(2, range(start, len(rows) - 1), color, width)] * (len(rows) > start)
    for name in ranked:
        size, color = (
            round(5 + 15 * math.sqrt(sizes[name] / sizes[ranked[0]])),
            _LOSS if name in failed else styles.NAVY,
        )
        strokes.append(Stroke(2, range(len(rows), len(rows) + 1), color, size, _side(*places[name])))
        rows.append(Row([name, *places[name]]))
    columns = [Column("Bank"), Column("Across", Format.FINE_DECIMAL), Column("Up", Format.FINE_DECIMAL)]
    return Plot(Table(columns, rows), strokes, across=1)


def plot_of(chart: Chart) -> Plot | None:
    """Bars and lines need none, as they are drawn straight from their table."""
    return _waterfall(chart) if chart.kind == "waterfall" else _network(chart) if chart.kind == "network" else None
