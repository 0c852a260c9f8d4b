"""Lists of amounts by bank, which have a row or a column for each item or bucket."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.tables.cells import Cell, Grid, is_blank
from xlrisk.tables.table import Table
from xlrisk.tables.totals import is_total
from xlrisk.tables.values import AMOUNT, TEXT, Kind, Number, is_missing
from xlrisk.topics.liquidity.inputs.factors import Factors
from xlrisk.topics.liquidity.inputs.register import Register

T = TypeVar("T")

_DESCRIBING = ("bank", "currency", "group", "date", "item")


def bank_names(table: Table, register: Register | None) -> list[str]:
    """Each row's bank, spelt as in the register."""
    names = table.texts("bank")
    if table.has("date"):
        dates = table.texts("date")
        if other := next((at for at, date in enumerate(dates) if date != dates[0]), None):
            table.flag(other, "date", f"the rows above are for {dates[0]}; keep one date, as all rows are added up")
    if register is None:
        return names
    found = [register.names[at] if at >= 0 else "" for at in table.positions(names, register.names)]
    present = set(found)
    if absent := [name for name in register.names if name not in present]:
        warn(f"{table.grid.source} has no rows for {listing(absent)}, so its test and its totals leave them out.")
    return found


def _amount_columns(table: Table, label: Kind[T]) -> Iterator[tuple[int, T]]:
    """A column of remarks is passed over. Any other must have a header that `label` can read."""
    described = {table.column(name) for name in _DESCRIBING if table.has_header(name)}
    filled = {column for row in table.rows for column in table.grid.filled[row]}
    for column in sorted((filled | table.headers.keys()) - described):
        header, cells = table.headers.get(column, ""), [cell for cell in table.cells(column) if not is_missing(cell)]
        is_text = all(isinstance(cell, str) and cell.strip()[0].isalpha() for cell in cells)
        if is_total(header):
            table.flag(None, column, "a total would count twice; delete this column")
        elif (not is_text or _reads(label, header)) and (found := table.value(None, column, label)) is not None:
            yield column, found


def _reads(label: Kind[Any], header: str) -> bool:
    try:
        label.parse(header, lambda: ".")
    except ValueError:
        return False
    return True


def read_entries(
    table: Table,
    register: Register | None,
    name: str,
    label: Kind[T],
    amount: Number = AMOUNT,
    may_be_blank: Callable[[int, T], bool] | None = None,
) -> pd.DataFrame:
    """bank, currency, label and amount; with the label's `row` (None in the header) and `column`, for messages.

    The labels are in the column `name`, or else are headers. `entry` counts the table's rows.
    """
    rows = pd.DataFrame({"bank": bank_names(table, register), "entry": range(len(table.rows))})
    rows["currency"] = [text.upper() for text in table.texts("currency", TEXT)] if table.has("currency") else ""
    if table.has_header(name):
        table.require("amount")
        labels = pd.Series(table.values(name, label), dtype=object)
        amounts = table.numbers("amount", amount)
        return rows.assign(label=labels, amount=amounts, row=rows["entry"], column=table.column(name))
    if table.has_header("amount"):
        raise MissingDataError(f'{table.grid.source} has a column "amount", and no column "{name}"')
    parts = []
    for column, found in _amount_columns(table, label):
        amounts = table.numbers(column, amount, is_blank)
        cells: list[Cell] = table.cells(column)
        for index in (at for at, cell in enumerate(cells) if is_blank(cell)):
            if not (may_be_blank and may_be_blank(index, found)):
                table.value(index, column, amount)
        labels = pd.Series([found] * len(rows), dtype=object)
        parts.append(rows.assign(label=labels, amount=np.nan_to_num(amounts), row=None, column=column))
    if not parts:
        raise MissingDataError(f'{table.grid.source} needs the columns "{name}" and "amount", or one for each {name}')
    return pd.concat(parts, ignore_index=True)


def warn_of_repeats(table: Table, entries: pd.DataFrame, *keys: str) -> None:
    """Two lines of a return may well be one item here, but a block may also have been pasted twice."""
    repeats = entries[entries.duplicated(["bank", "currency", *keys])]
    if len(repeats):
        place = table.grid.place(table.rows[repeats["entry"].iloc[0]], repeats["column"].iloc[0])
        warn(f"{place}: {repeats['bank'].iloc[0]} has this more than once. All such amounts are added up.")


def read_positions(grid: Grid, factors: Factors, register: Register | None) -> pd.DataFrame:
    """bank, currency, item (its position among the factors) and amount."""
    with Table(grid, "bank") as table:
        entries = read_entries(table, register, "item", factors)
    warn_of_repeats(table, entries, "label")
    return entries.assign(item=entries["label"].astype(int))[["bank", "currency", "item", "amount"]]
