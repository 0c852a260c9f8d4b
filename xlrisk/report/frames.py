"""A report's tables as DataFrames."""

import math
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from xlrisk.report.content import Report, Table
from xlrisk.report.formats import Format
from xlrisk.report.names import named_table, tables_of

HEADING = "Heading"


def as_frame(rows: Sequence[Sequence[object]], header: Sequence[object]) -> pd.DataFrame:
    """A blank is NaN, so that a column of numbers is one even if all its cells are blank."""
    return pd.DataFrame([[math.nan if cell is None else cell for cell in row] for row in rows], columns=list(header))


def _frame(table: Table) -> pd.DataFrame:
    """Rows that only head others go. A last column then has each row's heading, or for a detail the row above."""
    named = named_table(table)
    kept = [at for at, row in enumerate(table.rows) if row.kind not in ("section", "heading")]
    counts, headers = Counter(named.headers), list(named.headers)
    for at, header in enumerate(named.headers):
        if at and counts[header] > 1:
            headers[at] = f"{named.headers[at - 1]}: {header}"
    frame = as_frame([named.values[at] for at in kept], headers)
    for at, column in enumerate(table.columns):
        if column.format is Format.DATE:
            frame[headers[at]] = pd.to_datetime(frame[headers[at]])
    if any(named.contexts):
        frame[HEADING] = [named.contexts[at] for at in kept]
    return frame


def frames_of(report: Report) -> dict[str, pd.DataFrame]:
    """By their result names. Tables that share a title, and so have none, are numbered."""
    found = tables_of(report)
    counts, seen, frames = Counter(name for name, _ in found), Counter[str](), {}
    for name, table in found:
        seen[name] += 1
        frames[name if counts[name] == 1 else f"{name}.{seen[name]}"] = _frame(table)
    return frames
