"""Tables and charts that hold no more digits than they show."""

import math
from dataclasses import replace
from functools import cache

from xlrisk.report.content import Block, Chart, Sheet, Table, Value
from xlrisk.report.formats import Format
from xlrisk.report.layout import styled_rows
from xlrisk.report.shown import as_shown


def _as_read(value: Value, number_format: str) -> Value:
    if isinstance(value, str | None) or not math.isfinite(value) or number_format == Format.DATE.value:
        return value
    text = as_shown(value, number_format)
    try:
        return float(text.replace(",", "").replace("%", "e-2"))
    except ValueError:  # a format with words
        return text


def rounded(table: Table) -> Table:
    """Twice, since an amount that rounds up to 1,000 takes a decimal from the others."""
    for _ in range(2):
        rows = [
            replace(
                row,
                values=[_as_read(it, style.number_format) for it, (_, style) in zip(row.values, cells, strict=False)],
            )
            for row, cells in zip(table.rows, styled_rows(table), strict=True)
        ]
        table = replace(table, rows=rows)
    return table


def rounded_sheet(sheet: Sheet) -> Sheet:
    table = cache(rounded)  # a chart keeps the very table that the sheet shows

    def block(old: Block) -> Block:
        if isinstance(old, Chart):
            return replace(old, table=table(old.table))
        return table(old) if isinstance(old, Table) else old

    return replace(sheet, blocks=list(map(block, sheet.blocks)))
