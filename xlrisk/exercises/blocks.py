"""Tables of a report, made from data frames."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from xlrisk.report.content import Block, Chart, Column, Row, Table
from xlrisk.report.public import Public

MOST_BARS = 15


def table_of(frame: pd.DataFrame, columns: Mapping[str, Column], title: str = "", notes: Sequence[str] = ()) -> Table:
    """The frame's columns of these names."""
    rows = [Row(values) for values in zip(*(frame[name].tolist() for name in columns), strict=True)]
    return Table(list(columns.values()), rows, title, notes)


def all_public(blocks: Sequence[Block], public: Public) -> list[Block]:
    """For blocks whose tables are all about the whole system."""
    tables = {block: replace(block, public=public) for block in blocks if isinstance(block, Table)}
    return [
        replace(block, table=tables[block.table])
        if isinstance(block, Chart)
        else tables[block]
        if isinstance(block, Table)
        else block
        for block in blocks
    ]
