"""Lists of amounts by bank, which have a row or a column for each item or bucket."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.models.arrays import Floats
from xlrisk.tables.cells import Cell, Grid, is_blank
from xlrisk.tables.table import Table
from xlrisk.tables.totals import adds_up, is_total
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


def _is_remark(cell: Cell) -> bool:
    return is_blank(cell) or (isinstance(cell, str) and cell.strip()[0].isalpha() and not is_missing(cell))


def _check_total(table: Table, column: int, parts: Floats) -> None:
    for index, (total, own) in enumerate(zip(table.figures(column), parts, strict=True)):
        if not (np.isnan(total) or adds_up(total, own, 0, ())):
            table.flag(index, column, f"this column is read as a total, but the others add up to {own.sum():,.10g}")


def _amount_columns(table: Table, label: Kind[T]) -> dict[int, T]:
    """Remarks are passed over, and totals checked. Any other column must have a header that `label` can read."""
    described = {table.column(name) for name in _DESCRIBING if table.has_header(name)}
    filled = {column for row in table.rows for column in table.grid.filled[row]}
    found, totals = {}, []
    for column in sorted((filled | table.headers.keys()) - described):
        header = table.headers.get(column, "")
        is_known = _reads(label, header)
        if is_total(header) and not is_known:
            totals.append(column)
        elif is_known or not all(map(_is_remark, table.cells(column))):
            found[column] = table.value(None, column, label)
    for column in totals if found else ():
        _check_total(table, column, np.nan_to_num(np.column_stack([table.figures(at) for at in found])))
    return {column: each for column, each in found.items() if each is not None}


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
    for column, found in _amount_columns(table, label).items():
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
