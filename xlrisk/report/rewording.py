"""Going through every text of a report."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from xlrisk.report.content import Block, Chart, Paragraph, Report, Sheet, Table, Value


def reworded(report: Report, text: Callable[[str], str]) -> Report:
    """With each text that a file may show passed through `text`. The names of sheets and chapters are fixed."""

    def value(cell: Value) -> Value:
        return text(cell) if isinstance(cell, str) else cell

    @cache
    def table(old: Table) -> Table:
        columns = [replace(each, header=text(each.header), group=text(each.group)) for each in old.columns]
        rows = [replace(row, values=list(map(value, row.values))) for row in old.rows]
        return replace(old, columns=columns, rows=rows, title=text(old.title), notes=list(map(text, old.notes)))

    def block(old: Block) -> Block:
        if isinstance(old, Chart):
            return replace(old, title=text(old.title), axis=text(old.axis), table=table(old.table))
        return replace(old, text=text(old.text)) if isinstance(old, Paragraph) else table(old)

    def sheet(old: Sheet) -> Sheet:
        return replace(old, title=text(old.title), subtitle=text(old.subtitle), blocks=list(map(block, old.blocks)))

    chapters = [replace(it, matrix=it.matrix.reworded(text), front=it.front.reworded(text)) for it in report.chapters]
    return replace(report, title=text(report.title), sheets=list(map(sheet, report.sheets)), chapters=chapters)
