"""Histories of ratings or loan classes, as regular returns or as a list of changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, MissingDataError, unknown, warn
from xlrisk.models.arrays import Floats
from xlrisk.models.migration.matrices import WITHDRAWN, Whole, cohort_counts
from xlrisk.tables.cells import Cell, name_key
from xlrisk.tables.dates import DayOrder, day_of, day_orders
from xlrisk.tables.numbers import MarkFinder
from xlrisk.tables.table import Table
from xlrisk.tables.values import TEXT, Month, is_missing
from xlrisk.topics.migration.inputs.grades import in_order, is_default, is_withdrawn

SNAPSHOTS, CHANGES = "snapshots", "changes"
_IDS, _GRADES = ("id", "loan_id", "borrower", "obligor", "issuer", "loan"), ("rating", "class", "stage")
_DAYS = 32  # a time is its month times this, plus its day
_NUMBERED = 1900  # a date under this is the number of a period


@dataclass(frozen=True)
class _Time:
    order: DayOrder | None

    def parse(self, cell: Cell, mark: MarkFinder) -> int:
        text = TEXT.parse(cell, mark).removesuffix(".0")
        if text.isdecimal() and int(text) < _NUMBERED:
            return (12 * int(text) + 11) * _DAYS + 31
        Month(self.order).parse(cell, mark)
        day = day_of(cell if isinstance(cell, date | float) else text, self.order)
        return (12 * day.year + day.month - 1) * _DAYS + day.day


def _first(table: Table, names: Sequence[str]) -> str | None:
    return next((name for name in names if table.has_header(name)), None)


def is_history(table: Table) -> bool:
    return table.has_header("date") and _first(table, _GRADES) is not None


def _records(table: Table, given: Sequence[str] | None) -> tuple[pd.DataFrame, list[str]]:
    """id, time and grade, in order, with one row for an id and time."""
    source, column = table.grid.source, _first(table, _GRADES) or ""
    if (id_column := _first(table, _IDS)) is None:
        raise MissingDataError(f'{source} has no column "id"')
    rated = [row for row, cell in zip(table.rows, table.cells(column), strict=True) if not is_missing(cell)]
    if not rated:
        raise MissingDataError(f'{source} has no data in column "{column}"')
    if blanks := len(table.rows) - len(rated):
        warn(f"{source}: {blanks:,} of the rows have no {column}, and are left out.")
    table.rows = rated
    orders = day_orders(table.cells("date"))
    times = table.values("date", _Time(orders.pop() if len(orders) == 1 else None))
    ids, texts = table.texts(id_column), table.texts(column)
    if table.has("bank"):
        ids = [f"{bank}\n{each}" for bank, each in zip(table.texts("bank"), ids, strict=True)]
    table.raise_problems()
    grades = list(given or in_order({text for text in set(texts) if not is_withdrawn(text)}, source))
    places = {name_key(grade): at for at, grade in enumerate(grades)}
    codes = {text: places.get(name_key(text), WITHDRAWN) for text in set(texts)}
    for text in sorted(text for text, code in codes.items() if code == WITHDRAWN and not is_withdrawn(text)):
        table.flag(texts.index(text), column, unknown(text, "in the argument grades", grades))
    table.raise_problems()
    rows = pd.DataFrame({"id": pd.factorize(np.array(ids))[0], "time": times, "grade": [codes[each] for each in texts]})
    rows = rows.drop_duplicates().sort_values(["id", "time", "grade"])
    if conflicts := int(rows.duplicated(["id", "time"]).sum()):
        warn(f"{source}: an id has two grades on one date in {conflicts:,} of the rows; the worse counts.")
    return rows.drop_duplicates(["id", "time"], keep="last"), grades


def _step(ids: Whole, months: Whole) -> int | None:
    """The months between returns, if most records follow the one before at one interval of a common calendar."""
    step, gaps = int(np.gcd.reduce(months - months.min())), np.diff(months)[np.diff(ids) == 0]
    return step if step and 2 * (gaps == step).sum() >= len(gaps) > 0 else None


def read_counts(
    table: Table, given: Sequence[str] | None, months: int | None, records: str | None
) -> tuple[list[str], Floats]:
    """The grades, and the moves between them over periods that end on the latest date or year-end."""
    source, (rows, grades) = table.grid.source, _records(table, given)
    ids, times, codes = (rows[name].to_numpy(np.int64) for name in ("id", "time", "grade"))
    dated = times // _DAYS
    step, first, last = _step(ids, dated), int(dated.min()), int(dated.max())
    lasting = step is None if records is None else records == CHANGES
    if lasting:
        length = months or 12
        if last - (last + 1) % min(length, 12) - length >= first:
            last -= (last + 1) % min(length, 12)
        if records is None:
            warn(
                f"{source} has irregular dates, so each grade is taken to hold until the id's next row. If an id "
                f'without a row has left, set records to "{SNAPSHOTS}".'
            )
    else:
        step = step or int(np.gcd.reduce(dated - first)) or 12
        length, times = months or step, dated * _DAYS + 31
        if length % step:
            raise InputError(f"argument months: the dates of {source} are {step} months apart; take a multiple of that")
        if length != 12 and months is None:
            warn(f"{source} has a date every {length} months, so the matrix is for that time; for a year, set months.")
    ends = np.arange(last, first - 1, -length)[::-1] * _DAYS + 31
    absorbing = bool(grades) and is_default(grades[-1])
    counts = cohort_counts(ids, times, codes, ends, len(grades), lasting=lasting, absorbing=absorbing)
    if not counts[:, :-1].any():
        raise MissingDataError(f"{source} has no id with a grade at both ends of a period of {length} months")
    if gone := int(counts[:, -1].sum()):
        warn(
            f"{source}: {gone:,} of {int(counts.sum()):,} moves end in a withdrawal or without a row, and are left "
            "out. If those hide defaults, the matrix understates them."
        )
    cured = (np.diff(ids) == 0) & (codes[:-1] == len(grades) - 1) & ~np.isin(codes[1:], (WITHDRAWN, len(grades) - 1))
    if absorbing and cured.any():
        warn(f'{source}: nothing leaves "{grades[-1]}", so an id that is graded again counts as a new one.')
    return grades, counts
