"""Tables over time, with a column for each bank or variable. A blank is a missing value, and never zero."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from xlrisk.errors import InputError, MissingDataError
from xlrisk.models.arrays import Floats
from xlrisk.progress import advance
from xlrisk.tables.cells import Cell, Grid, is_blank, word_key
from xlrisk.tables.dates import DayOrder, day_of, day_orders
from xlrisk.tables.numbers import MarkFinder, readings
from xlrisk.tables.table import Table
from xlrisk.tables.values import TEXT, Number
from xlrisk.tables.vendors import as_wide
from xlrisk.tables.vendors.words import DATE_HEADERS, is_not_quoted, looks_like_a_day

__all__ = [
    "DATE_HEADERS",
    "Day",
    "days",
    "header",
    "looks_like_a_day",
    "numbers_with_gaps",
    "open_series",
    "read_series",
]


@dataclass(frozen=True)
class Day:
    order: DayOrder | None = None

    def parse(self, cell: Cell, mark: MarkFinder) -> date:
        text = TEXT.parse(cell, mark)
        return day_of(cell if isinstance(cell, date | float | int) else text, self.order)

    def __str__(self) -> str:
        return "a date"


def numbers_with_gaps(table: Table, name: str | int, kind: Number) -> Floats:
    return table.numbers(name, kind, is_not_quoted)


def days(table: Table, name: str | int, *alike: str) -> list[date | None]:
    """The columns `alike` may show whether the day or the month comes first."""
    orders = day_orders(cell for column in (name, *alike) for cell in table.cells(column))
    return table.values(name, Day(orders.pop() if len(orders) == 1 else None))


def header(table: Table, column: int) -> str:
    cell = table.grid.cell(table.header_row, column)
    return cell if isinstance(cell, str) else ""


def open_series(grid: Grid, must_be_dated: bool = True) -> tuple[Table, int | None]:
    """The table and its column of dates: one that is headed so, or else a first column with dates or no header."""
    is_wide = any(len(columns) > 1 for columns in grid.filled.values())
    table = Table(grid, None, fewest_columns=2 if must_be_dated or is_wide else 1)
    columns = sorted({table.key_column, *grid.filled[table.header_row]})
    named = [at for name in DATE_HEADERS for at in columns if word_key(header(table, at)) == name]
    first = next((cell for cell in table.cells(columns[0]) if not is_blank(cell)), None)
    is_label = must_be_dated or looks_like_a_day(first) or is_blank(grid.cell(table.header_row, columns[0]))
    found = named[0] if named else columns[0] if is_label else None
    table.label_rows_by(max(columns) + 1 if found is None else found)
    return table, found


def _counts_rows(table: Table, column: int) -> bool:
    """Whether the column holds 1, 2, 3 or times in years, rather than dates."""
    values = [readings(str(cell)).get(".") for cell in table.cells(column)[:2]]
    return all(value is not None and abs(value) < 1000 for value in values)


def read_series(grid: Grid, kind: Number, must_be_dated: bool = True, **kinds: Number) -> pd.DataFrame:
    """Rising dates, and NaN for a gap. Undated rows keep their order. `kinds` are for columns of another kind, by
    their word keys. The grid may be in a vendor's layout."""
    table, dated = open_series(as_wide(grid).grid, must_be_dated)
    with table:
        index: pd.Index = pd.RangeIndex(1, len(table.rows) + 1)
        if dated is not None and (must_be_dated or not _counts_rows(table, dated)):
            dates = days(table, dated)
            table.flag_repeats(dates, dated, "this date")
            table.raise_problems()
            index = pd.DatetimeIndex(dates)
        names, columns = table.labelled_columns(), {}
        if any(readings(name) and not name.isdecimal() for name in names.values()):
            raise InputError(f"{grid.source}: the first row must name the columns")
        for done, (column, name) in enumerate(names.items()):
            advance(f"Reading {grid.source}", done, len(names))
            columns[name] = numbers_with_gaps(table, column, kinds.get(word_key(name), kind))
    frame = pd.DataFrame(columns, index).sort_index()
    if not frame.notna().to_numpy().any():
        raise MissingDataError(f"{grid.source} has no column of numbers")
    return frame
