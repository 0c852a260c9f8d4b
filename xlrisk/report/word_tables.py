"""A note's tables as WordprocessingML."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from xml.sax.saxutils import escape

from docx.oxml.ns import nsdecls

from xlrisk.report import styles
from xlrisk.report.content import Table
from xlrisk.report.formats import Format
from xlrisk.report.layout import styled_rows
from xlrisk.report.matrix import Matrix
from xlrisk.report.shown import as_shown
from xlrisk.report.styles import Style, points, text_width

Cells = Sequence[tuple[str, Style]]

SIZE = 8  # points
_MOST_KEPT = 30  # rows of a table that is kept on one page
_WIDEST_LABEL = 150.0  # points
_TWIPS = 20  # in a point
_PADDING = {"top": 20, "left": 50, "bottom": 20, "right": 50}  # twips
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def clean(text: str) -> str:
    return _NOT_IN_XML.sub("", text)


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
        + f'<w:t xml:space="preserve">{escape(clean(text))}</w:t></w:r></w:p></w:tc>'
    )


def _row(cells: Sequence[str], is_header: bool) -> str:
    return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_header}</w:trPr>{''.join(cells)}</w:tr>"


def _table(rows: Sequence[str], widths: Sequence[float]) -> str:
    grid = "".join(f'<w:gridCol w:w="{round(width * _TWIPS)}"/>' for width in widths)
    margins = "".join(f'<w:{side} w:w="{size}" w:type="dxa"/>' for side, size in _PADDING.items())
    return (
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="{round(sum(widths) * _TWIPS)}" w:type="dxa"/>'
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


class Drawn:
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
        widths = (text_width(text, replace(style, size=SIZE)) for text, style in [*words, *longest])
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
            keep = len(self.body) <= _MOST_KEPT or number == len(self.body)  # the last row stays with its source
            rows.append(_row([_cell(*cells[at], widths[at], 1, keep) for at in part], False))
        return _table(rows, list(widths.values()))


def matrix_xml(matrix: Matrix, room: float) -> str:
    widths, plain = [0.16 * room, 0.84 * room], Style(vertical="top", rule_below=styles.RULE)
    headers = zip(("Domain", "This exercise"), widths, strict=True)
    rows = [_row([_cell(text, styles.HEADER, width, 1, True) for text, width in headers], True)]
    for name, texts in matrix.rows.items():
        for at, text in enumerate(texts):
            style = plain if at == len(texts) - 1 else replace(plain, rule_below="")
            label = _cell(
                name.capitalize() * (at == 0), replace(style, bold=True, fill=styles.PALE), widths[0], 1, False
            )
            rows.append(_row([label, _cell(text, style, widths[1], 1, False)], False))
    return _table(rows, widths)
