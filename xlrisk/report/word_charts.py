"""A chart in Word is the workbook's chart, with a small workbook inside the document so that it can be edited."""

import io
import re
import zipfile
from dataclasses import replace
from typing import Any

from docx.document import Document
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt
from lxml import etree

from xlrisk.report.content import Chart, Report, Sheet
from xlrisk.report.formats import Format
from xlrisk.report.layout import Page, lay_out
from xlrisk.report.word_tables import clean
from xlrisk.report.xlsx import to_xlsx
from xlrisk.tables.cells import column_index

_NARROW = 300.0  # points

# XlsxWriter leaves out what Excel 2007 assumed, and later programs assume the opposite. These are put in, in turn:
# the parent, the child, its value, and the children that may stand before it (ECMA-376).
_LABELS = "numFmt spPr txPr dLblPos"
_SHOWN = [f"show{each}" for each in ("LegendKey", "Val", "CatName", "SerName", "Percent", "BubbleSize")]
_STATED = (
    (".", "roundedCorners", "0", "date1904 lang"),
    (".//{*}barChart", "varyColors", "0", "barDir grouping"),
    (".//{*}lineChart", "varyColors", "0", "grouping"),
    (".//{*}barChart/{*}ser", "invertIfNegative", "0", "idx order tx spPr"),
    (".//{*}lineChart/{*}ser", "smooth", "0", "cat val"),
    (".//{*}areaChart", "varyColors", "0", "grouping"),
    (".//{*}scatterChart", "varyColors", "0", "scatterStyle"),
    (".//{*}scatterChart/{*}ser", "smooth", "0", "xVal yVal"),
    *((".//{*}dLbls", each, "0", " ".join([_LABELS, *_SHOWN[:at]])) for at, each in enumerate(_SHOWN)),
    ("{*}chart", "dispBlanksAs", "gap", "plotArea legend plotVisOnly"),
    (".//{*}title", "overlay", "0", "tx layout"),
    (".//{*}legend", "overlay", "0", "legendPos legendEntry layout"),
    (".//{*}scaling/..", "delete", "0", "scaling"),
    (".//{*}scaling/..", "majorTickMark", "none", "axPos majorGridlines title numFmt"),
    (".//{*}scaling/..", "minorTickMark", "none", "majorTickMark"),
)


def _height(chart: Chart) -> float:
    bars = len(chart.table.rows) * (0.6 + len(chart.series))
    return {"line": 200.0, "network": 340.0}.get(chart.kind, 65 + 8 * bars + 20 * (len(chart.series) > 1))


def _add(parent: Any, tag: str, text: str | None = None, **attributes: str) -> Any:
    element = etree.SubElement(parent, qn(tag), attributes)
    element.text = text
    return element


def _state_defaults(space: Any) -> None:
    for path, tag, value, earlier in _STATED:
        for parent in (each for each in space.findall(path) if each.find(f"{{*}}{tag}") is None):
            before = (at + 1 for at, child in enumerate(parent) if etree.QName(child).localname in earlier.split())
            parent.insert(max(before, default=0), etree.Element(qn(f"c:{tag}"), val=value))


def _store_figures(space: Any, page: Page) -> None:
    """Word draws from these, and labels them in their stored format. A blank must be no point, or it is drawn as 0."""
    is_dated = any(placed.chart.table.columns[0].format is Format.DATE for placed in page.charts)
    for code in space.iterfind(".//{*}cat//{*}formatCode") if is_dated else ():
        code.text = "yyyy\\-mm"
    for [reference] in (each for tag in ("val", "xVal", "yVal") for each in space.iterfind(f".//{{*}}ser/{{*}}{tag}")):
        ends = re.findall(r"\$([A-Z]+)\$(\d+)", reference[0].text.rpartition("!")[2])
        cells = [page.cells[row, column_index(ends[0][0])] for row in range(int(ends[0][1]) - 1, int(ends[-1][1]))]
        reference.tag = qn("c:numRef")
        del reference[1:]
        cache = _add(reference, "c:numCache")
        _add(cache, "c:formatCode", cells[0][1].number_format)
        _add(cache, "c:ptCount", val=str(len(cells)))
        for at, (value, _) in enumerate(cells):
            if not isinstance(value, str | None):
                _add(_add(cache, "c:pt", idx=str(at)), "c:v", repr(float(value)))


def _chart_xml(workbook: bytes, page: Page, link: str, is_small: bool) -> bytes:
    with zipfile.ZipFile(io.BytesIO(workbook)) as package:
        space = etree.fromstring(package.read("xl/charts/chart1.xml"))
    title = space.find("{*}chart/{*}title")  # the caption has it
    title.getparent().replace(title, etree.Element(qn("c:autoTitleDeleted"), val="1"))
    for font in space.iterfind(".//*[@sz]"):
        font.set("sz", "700" if is_small else "800")  # hundredths of a point
    _state_defaults(space)
    _store_figures(space, page)
    etree.strip_elements(space, "{*}printSettings")
    _add(_add(space, "c:externalData", None, **{qn("r:id"): link}), "c:autoUpdate", val="0")
    return bytes(etree.tostring(space, encoding="UTF-8", standalone=True))


def drawing(document: Document, chart: Chart, number: int, sheet: str, room: tuple[float, float]) -> Any:
    """Adds the chart's parts to `document`, and returns what a run of text needs to show it."""
    chart = replace(chart, table=replace(chart.table, notes=()))
    source = Sheet(sheet, chart.title, "", [chart.table, chart])
    workbook = to_xlsx(Report(chart.title, [source]))
    package = document.part.package
    part = Part(PackURI(f"/word/charts/chart{number}.xml"), CONTENT_TYPE.DML_CHART, package=package)
    figures = Part(PackURI(f"/word/embeddings/figure{number}.xlsx"), CONTENT_TYPE.SML_SHEET, workbook, package)
    link = part.relate_to(figures, RELATIONSHIP_TYPE.PACKAGE)
    part._blob = _chart_xml(workbook, lay_out(source), link, room[0] < _NARROW)
    element = parse_xml(
        f"<w:drawing {nsdecls('w', 'wp', 'a', 'c', 'r')}><wp:inline>"
        f'<wp:extent cx="{Pt(room[0])}" cy="{Pt(min(_height(chart), room[1]))}"/>'
        f'<wp:docPr id="{number}" name="Figure {number}"/>'
        '<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/chart">'
        f'<c:chart r:id="{document.part.relate_to(part, RELATIONSHIP_TYPE.CHART)}"/>'
        "</a:graphicData></a:graphic></wp:inline></w:drawing>"
    )
    element[0][1].set("descr", clean(chart.title))
    return element
