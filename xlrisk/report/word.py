"""Writing a report's text and tables as a Word document, through python-docx. Charts stay in the workbook."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import groupby
from xml.sax.saxutils import escape

import docx
from docx.document import Document
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Pt, RGBColor

from xlrisk.report import styles
from xlrisk.report.content import Paragraph, Report, Sheet, Table
from xlrisk.report.formats import Format
from xlrisk.report.layout import A4, MARGIN, styled_rows
from xlrisk.report.shown import as_shown
from xlrisk.report.styles import Style, points, text_width
from xlrisk.version import __version__

Cells = Sequence[tuple[str, Style]]

_SIZE = 8  # points, in tables
_WIDEST_LABEL = 150.0  # points
_TWIPS = 20  # in a point
_PADDING = {"top": 15, "left": 50, "bottom": 15, "right": 50}  # twips
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LOOKS = {
    "Normal": replace(styles.FINDING, size=10),
    "Title": replace(styles.TITLE, size=20),
    "Heading 1": replace(styles.TITLE, size=14),
    "Heading 2": styles.HEADING,
    "Caption": replace(styles.HEADING, size=10),
    "Table text": Style(size=_SIZE),
    "Note": replace(styles.NOTE, size=_SIZE),
    "Scope": styles.NOTE,
    "Alert": styles.ALERT,
}
_PARAGRAPHS = {"finding": "Normal", "heading": "Heading 2", "note": "Note", "alert": "Alert"}


def _clean(text: str) -> str:
    return _NOT_IN_XML.sub("", text)


def _new_document(title: str) -> Document:
    document = docx.Document()
    properties = document.core_properties
    properties.title, properties.author = _clean(title)[:255], ""
    properties.comments = f"Written by xlrisk {__version__}"
    properties.created = properties.modified = datetime.now(UTC)
    for name, look in _LOOKS.items():
        if name not in document.styles:
            document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style = document.styles[name]
        style.element.get_or_add_rPr().clear()  # the theme's font would win over a named one
        style.font.name, style.font.size, style.font.bold = styles.FONT, Pt(look.size), look.bold
        style.font.color.rgb = RGBColor.from_string(look.color[1:])
        spacing = style.paragraph_format
        spacing.line_spacing, spacing.space_after = 1.0, Pt(0 if name == "Table text" else 4)
        spacing.space_before = Pt({"Caption": 10, "Heading 1": 16, "Heading 2": 8, "Note": 2}.get(name, 0))
        spacing.keep_with_next = look.bold or name == "Scope"
    return document


def _cell(text: str, style: Style, width: float, span: int, keep: bool) -> str:
    """Elements stand in the order that ECMA-376's schema demands."""
    rule = f'<w:tcBorders><w:bottom w:val="single" w:sz="4" w:color="{style.rule_below[1:]}"/></w:tcBorders>'
    fill = f'<w:shd w:val="clear" w:color="auto" w:fill="{style.fill[1:]}"/>'
    return (
        f'<w:tc><w:tcPr><w:tcW w:w="{round(width * _TWIPS)}" w:type="dxa"/>'
        + f'<w:gridSpan w:val="{span}"/>' * (span > 1)
        + rule * bool(style.rule_below)
        + fill * bool(style.fill)
        + f'<w:vAlign w:val="{style.vertical}"/></w:tcPr><w:p><w:pPr><w:pStyle w:val="Tabletext"/>'
        + "<w:keepNext/>" * keep
        + '<w:ind w:left="100"/>' * style.indent
        + f'<w:jc w:val="{style.align}"/></w:pPr><w:r><w:rPr>{"<w:b/>" * style.bold}{"<w:i/>" * style.italic}'
        + f'<w:color w:val="{style.color[1:]}"/></w:rPr>'
        + f'<w:t xml:space="preserve">{escape(_clean(text))}</w:t></w:r></w:p></w:tc>'
    )


def _row(cells: Sequence[str], is_header: bool) -> str:
    return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_header}</w:trPr>{''.join(cells)}</w:tr>"


class _Drawn:
    """A table's cells as text, and the points that each column needs."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.body: list[Cells] = [
            [(as_shown(value, style.number_format), style) for value, style in row] for row in styled_rows(table)
        ]
        self.needs = [self._need(at) for at in range(len(table.columns))]

    def _need(self, at: int) -> float:
        column = self.table.columns[at]
        is_alone = sum(other.group == column.group for other in self.table.columns) == 1
        words = [(word, styles.HEADER) for word in f"{column.header} {column.group * is_alone}".split()]
        longest = sorted((row[at] for row in self.body), key=lambda cell: -len(cell[0]))[:20]
        widths = (text_width(text, replace(style, size=_SIZE)) for text, style in [*words, *longest])
        return min(points(max(widths, default=4.0)), _WIDEST_LABEL)

    def parts(self, room: float) -> Iterator[list[int]]:
        """The columns that fit on a page, each time with the first. A group stays together if it can."""
        part = [0]
        for group, members in groupby(range(1, len(self.needs)), key=lambda at: self.table.columns[at].group):
            columns = list(members)
            for run in [columns] if group and self._width([0, *columns]) <= room else [[at] for at in columns]:
                if len(part) > 1 and self._width(part + run) > room:
                    yield part
                    part = [0]
                part = part + run
        yield part

    def _width(self, part: Sequence[int]) -> float:
        return sum(self.needs[at] for at in part)

    def xml(self, part: Sequence[int], room: float) -> str:
        """As one string, because python-docx takes minutes to fill a long table cell by cell."""
        columns, widths = self.table.columns, {at: self.needs[at] * room / self._width(part) for at in part}
        rows, headers = [], []
        if any(columns[at].group for at in part):
            for group, members in groupby(part, key=lambda at: columns[at].group):
                spanned = [widths[at] for at in members]
                style = replace(styles.HEADER, align="center", rule_below=styles.RULE if group else "")
                headers.append(_cell(group, style, sum(spanned), len(spanned), True))
            rows, headers = [_row(headers, True)], []
        for at in part:
            is_text = columns[at].format is Format.TEXT
            style = replace(styles.HEADER, align="left" if is_text else "right", indent=int(is_text and at > 0))
            headers.append(_cell(columns[at].header, style, widths[at], 1, True))
        rows.append(_row(headers, True))
        for number, cells in enumerate(self.body, start=1):
            keep = len(self.body) <= 25 and (number < len(self.body) or bool(self.table.notes))
            rows.append(_row([_cell(*cells[at], widths[at], 1, keep) for at in part], False))
        grid = "".join(f'<w:gridCol w:w="{round(width * _TWIPS)}"/>' for width in widths.values())
        margins = "".join(f'<w:{side} w:w="{size}" w:type="dxa"/>' for side, size in _PADDING.items())
        return (
            f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="{round(room * _TWIPS)}" w:type="dxa"/>'
            f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>'
            f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
        )


class _Writer:
    def __init__(self, title: str) -> None:
        self.document, self.tables, self.landscape = _new_document(title), 0, False
        self._set_up_page()
        self.document.add_paragraph(_clean(title), "Title")

    def _set_up_page(self) -> None:
        section = self.document.sections[-1]
        section.orientation = WD_ORIENT.LANDSCAPE if self.landscape else WD_ORIENT.PORTRAIT
        section.page_width, section.page_height = map(Pt, A4[::-1] if self.landscape else A4)
        section.left_margin = section.right_margin = Pt(MARGIN)
        section.top_margin = section.bottom_margin = Pt(1.5 * MARGIN)

    def sheet(self, sheet: Sheet) -> None:
        drawn = {block: _Drawn(block) for block in sheet.blocks if isinstance(block, Table)}
        landscape = any(sum(each.needs) > A4[0] - 2 * MARGIN for each in drawn.values())
        if landscape != self.landscape:
            self.landscape = landscape
            self.document.add_section()
            self._set_up_page()
        self.document.add_paragraph(_clean(sheet.name), "Heading 1")  # notes refer to sheets by name
        self.document.add_paragraph(_clean(" · ".join(filter(None, [sheet.title, sheet.subtitle]))), "Scope")
        for block in sheet.blocks:
            if isinstance(block, Paragraph):
                self.document.add_paragraph(_clean(block.text), _PARAGRAPHS[block.kind])
            elif isinstance(block, Table):
                self._table(drawn[block], block.title or sheet.title)

    def _table(self, drawn: _Drawn, title: str) -> None:
        room = A4[self.landscape] - 2 * MARGIN
        self.tables += 1
        for number, part in enumerate(drawn.parts(room)):
            caption = f"Table {self.tables}. {_clean(title)}{' (continued)' * bool(number)}"
            self.document.add_paragraph(caption, "Caption")._p.addnext(parse_xml(drawn.xml(part, room)))
        for note in drawn.table.notes or [""]:
            self.document.add_paragraph(_clean(note), "Note")


def to_docx(report: Report) -> bytes:
    writer, content = _Writer(report.title), io.BytesIO()
    for sheet in report.sheets:
        writer.sheet(sheet)
    writer.document.save(content)
    return content.getvalue()
