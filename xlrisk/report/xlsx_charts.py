"""A page's charts, through XlsxWriter."""

import math
from itertools import cycle
from typing import Any

from xlrisk.report import styles
from xlrisk.report.formats import Format
from xlrisk.report.layout import Page, PlacedChart
from xlrisk.report.plots import NETWORK_EXTENT, Plot
from xlrisk.report.styles import points

_FONT = {"name": styles.FONT, "size": 9, "bold": False, "color": styles.GREY}
_CATEGORIES = {"num_font": _FONT, "label_position": "low", "line": {"color": styles.GREY}, "major_tick_mark": "none"}
_NONE = {"none": True}


def _date_axis(page: Page, first: int, last: int) -> dict[str, object]:
    """At most some twenty labels, a whole number of years or months apart."""
    years = (float(page.cells[last, 0][0] or 0) - float(page.cells[first, 0][0] or 0)) / 365
    unit, step = (
        ("years", math.ceil(years / 20)) if years > 6 else ("months", 6 if years > 3 else 3 if years > 1 else 1)
    )
    return {"date_axis": True, "num_format": "yyyy-mm", "major_unit": step, "major_unit_type": unit}


def _value_axis(placed: PlacedChart) -> dict[str, object]:
    return {
        "name": placed.chart.axis,
        "name_font": _FONT,
        "num_font": _FONT,
        "num_format": placed.number_format,
        "line": _NONE,
        "major_gridlines": {"visible": True, "line": {"color": styles.PALE}},
    }


def _series(page: Page, placed: PlacedChart, column: int) -> dict[str, object]:
    first, last = placed.header_row + 1, placed.last_row
    return {
        "name": [page.name, placed.header_row, column],
        "categories": [page.name, first, 0, last, 0],
        "values": [page.name, first, column, last, column],
    }


def _bars(workbook: Any, page: Page, placed: PlacedChart) -> Any:
    spec, chart = placed.chart, workbook.add_chart({"type": "bar"})
    for column, color in zip(spec.series, cycle(styles.SERIES)):
        look = {"fill": {"color": color}, "gap": 50, "data_labels": {"value": True, "font": _FONT}}
        chart.add_series(_series(page, placed, column) | look)
    chart.set_legend({"position": "bottom", "font": _FONT, "none": len(spec.series) == 1})
    chart.set_y_axis(_CATEGORIES | {"reverse": True, "crossing": "max"})
    chart.set_x_axis(_value_axis(placed) | {"min": placed.scale[0], "max": placed.scale[1], "crossing": spec.origin})
    return chart


def _lines(workbook: Any, page: Page, placed: PlacedChart) -> Any:
    spec, first, last = placed.chart, placed.header_row + 1, placed.last_row
    is_dated, chart = spec.table.columns[0].format is Format.DATE, workbook.add_chart({"type": "line"})
    for column, color in zip(spec.series, cycle(styles.SERIES)):
        chart.add_series(_series(page, placed, column) | {"line": {"color": color, "width": 1.25 if is_dated else 2}})
    legend = {"position": "bottom", "font": _FONT, "none": len(spec.series) == 1}
    time = _CATEGORIES | (_date_axis(page, first, last) if is_dated else {"interval_unit": -((first - last - 1) // 14)})
    if spec.shading and placed.shaded is not None:
        shade = workbook.add_chart({"type": "area" if is_dated else "column"})
        look = {"fill": {"color": styles.CRISIS, "transparency": 78}, "border": _NONE, "gap": 0, "y2_axis": True}
        shade.add_series(_series(page, placed, placed.shaded) | look)
        shade.set_y2_axis({"min": 0, "max": 1, "line": _NONE, "label_position": "none", "major_tick_mark": "none"})
        shade.set_x2_axis({"visible": False, "date_axis": is_dated})
        chart.combine(shade)
        legend["delete_series"] = [len(spec.series)]
        time |= {"name": spec.shading.caption, "name_font": _FONT}
    chart.set_legend(legend)
    chart.set_x_axis(time)
    drawn = [page.cells[row, column][0] or 0 for row in range(first, last + 1) for column in spec.series]
    ends_at_100 = "%" in placed.number_format and 0.9 < max(map(float, drawn)) <= 1
    chart.set_y_axis(_value_axis(placed) | ({"max": 1} if ends_at_100 else {}))
    return chart


def _waterfall(workbook: Any, page: Page, placed: PlacedChart, plot: Plot) -> Any:
    chart = workbook.add_chart({"type": "bar", "subtype": "stacked"})
    for stroke in plot.strokes:
        look = {"fill": {"color": stroke.color} if stroke.color else _NONE, "border": _NONE, "gap": 30}
        chart.add_series(_series(page, placed, stroke.column) | look)
    chart.set_legend(_NONE)
    chart.set_y_axis(_CATEGORIES | {"reverse": True, "crossing": "max"})
    chart.set_x_axis(_value_axis(placed))
    return chart


def _network(workbook: Any, page: Page, placed: PlacedChart, plot: Plot) -> Any:
    chart = workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    for stroke in plot.strokes:
        first, last = (placed.header_row + 1 + stroke.rows[at] for at in (0, -1))
        look: dict[str, object] = {"line": {"color": stroke.color, "width": stroke.size}, "marker": {"type": "none"}}
        if stroke.label:
            color = {"color": stroke.color}
            look = {
                "name": [page.name, first, 0],
                "line": _NONE,
                "marker": {"type": "circle", "size": stroke.size, "fill": color, "border": color},
                "data_labels": {"series_name": True, "position": stroke.label, "font": _FONT | color},
            }
        across, up = ([page.name, first, at, last, at] for at in (plot.across, stroke.column))
        chart.add_series({"categories": across, "values": up} | look)
    unseen = {"line": _NONE, "label_position": "none", "major_tick_mark": "none", "major_gridlines": {"visible": False}}
    wide, tall = NETWORK_EXTENT
    chart.set_x_axis(unseen | {"min": -wide, "max": wide, "name": placed.chart.axis, "name_font": _FONT})
    chart.set_y_axis(unseen | {"min": -tall, "max": tall})
    chart.set_legend(_NONE)
    return chart


def draw_chart(workbook: Any, sheet: Any, page: Page, placed: PlacedChart) -> None:
    spec = placed.chart
    if placed.plot:
        chart = (_network if spec.kind == "network" else _waterfall)(workbook, page, placed, placed.plot)
    else:
        chart = (_bars if spec.kind == "bar" else _lines)(workbook, page, placed)
    chart.set_title({"name": spec.title, "name_font": _FONT | {"size": 11, "bold": True, "color": styles.NAVY}})
    chart.set_chartarea({"border": {"color": styles.RULE}})
    top, left, bottom, right = placed.area
    width, height = sum(map(points, page.widths[left : right + 1])), sum(page.heights[top : bottom + 1])
    chart.set_size({"width": width / 0.75 - 4, "height": height / 0.75 - 4})
    sheet.insert_chart(top, left, chart, {"description": spec.title, "y_offset": 2})
