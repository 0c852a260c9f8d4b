"""The one table reader: it reads columns by name, checks totals and reports all bad cells at once."""

import math
from bisect import bisect
from collections.abc import Callable, Sequence
from itertools import compress
from typing import TypeVar

import numpy as np

from xlrisk.errors import InputError, MissingDataError, listing, unknown, warn
from xlrisk.lazy import lazy
from xlrisk.limits import MOST_BANKS
from xlrisk.models.arrays import ROUNDING, Flags, Floats
from xlrisk.progress import advance
from xlrisk.tables import totals
from xlrisk.tables.cells import Cell, as_text, is_blank, name_key, without_mark
from xlrisk.tables.column_numbers import read_at_once
from xlrisk.tables.columns import Column, column_of
from xlrisk.tables.frame import PROBLEMS_SHOWN, Frame
from xlrisk.tables.heading import EmptyTableError
from xlrisk.tables.orientation import is_not_a_name
from xlrisk.tables.packed import Indices
from xlrisk.tables.remarks import counts
from xlrisk.tables.units import usual_size
from xlrisk.tables.values import AMOUNT, TEXT, InPercent, Kind, Number, is_clean_text

__all__ = ["EmptyTableError", "Table"]

T = TypeVar("T")

_ANY_NUMBER = Number()


class Table(Frame):
    """A grid with a header row, under any title rows. Use it in a `with` block, which ends by raising
    every problem found; until then a bad cell reads as NaN or None.

    `key` is the column that says what a row is about. A matrix has none: its first column labels the rows.
    Blank rows and footnotes are passed over. A total row is checked against its parts, and not counted.
    Banks in columns, known by their fields or as `banks`, are turned into rows; so use `grid` from here on.
    """

    @lazy
    def _kinds(self) -> dict[tuple[int, Number], Number | InPercent]:
        return {}

    def labelled_columns(self, adding_up: bool = False) -> dict[int, str]:
        """The headers beside the key, for tables with a column for each sector, bucket or counterparty.

        Totals and columns of text are left out. Where the columns are `adding_up`, a total is checked against them.
        """
        found: dict[int, str] = {}
        headers, seen, total_columns = self.headers, set(), []
        columns = {*headers, *(column for row in self.rows for column in self.grid.filled[row])}
        for column in sorted(columns - {self.key_column}):
            label = headers.get(column, "")
            if totals.is_total(label):
                total_columns.append(column)
            elif self.grid.leaves_out(label):
                adding_up = False
            elif self._holds_only_text(column):
                warn(f"{self.grid.place(self.header_row, column)}: this column holds only text, and is left out.")
            elif self._counts_rows(column, 8 if label else 3):
                warn(f"{self.grid.place(self.header_row, column)}: this column only numbers the rows, and is left out.")
            elif name := self._parse(self.header_row, column, TEXT):
                found[column] = name
                if name_key(name) in seen:
                    self._flag_cell(self.header_row, column, "there is another column of this name")
                seen.add(name_key(name))
        if adding_up and (subtotals := self._subtotal_columns(found, total_columns)):
            total_columns, found = (
                sorted(total_columns + subtotals),
                {at: found[at] for at in found if at not in subtotals},
            )
        if adding_up and found and total_columns:
            self._check_total_columns(total_columns, list(found))
        return found

    def _counts_rows(self, column: int, fewest: int) -> bool:
        if column < self.key_column or is_not_a_name(self.heading.labels.get(column, "")):
            fewest = 2
        return all(counts([self.grid.text(row, column) for row in rows], fewest) for rows in (self.rows[:9], self.rows))

    def _warn_if_names_are_numbers(self) -> None:
        if self.key != "bank" or not self._counts_rows(self.key_column, 3):
            return
        for column in filter(self._holds_only_text, self.headers):
            if len({self.grid.text(row, column) for row in self.rows}) == len(self.rows):
                warn(
                    f"{self.grid.place(self.rows[0], self.key_column)}: the banks are named like the numbers of rows. "
                    f'If their names are under "{self.headers[column]}", head that column "bank" instead.'
                )

    def _holds_only_text(self, column: int) -> bool:
        filled = (self.grid.cell(row, column) for row in self.rows if column in self.grid.filled[row])
        is_text = (isinstance(cell, str) and cell.strip()[0].isalpha() for cell in filled)
        return next(is_text, False) and all(is_text)

    def _subtotal_columns(self, found: dict[int, str], total_columns: list[int]) -> list[int]:
        """Such as 'Total corporate', if it is the sum of its neighbours in every row."""
        perhaps = [column for column, name in found.items() if totals.may_be_total(name)]
        columns = [column for column in found if column not in perhaps]
        if not perhaps or not columns:
            return []
        figures = np.nan_to_num(np.column_stack([self.body.figures(column) for column in columns]))
        breaks = [bisect(columns, column) for column in perhaps + total_columns]
        subtotals = [
            column
            for column, place in zip(perhaps, breaks, strict=False)
            if all(
                totals.adds_up(total, parts, place, breaks)
                for total, parts in zip(self.body.figures(column), figures, strict=True)
            )
        ]
        for column in sorted(set(perhaps) - set(subtotals)):
            totals.warn_if_not_a_name(self.grid.place(self.header_row, column), found[column])
        return subtotals

    def flag_hidden_totals(self, name: str | int, amounts: Floats, what: str) -> None:
        """In a list, where Total SA is a borrower: 'Total', or such a label on the sum of the rows beside it."""
        column = self.column(name)
        hints = self._cells(column).where(
            lambda cell: totals.is_total(text := as_text(cell)) or totals.may_be_total(text), totals.HINTS
        )
        sums = totals.sums_of_neighbours(np.nan_to_num(amounts)[:, None]) if hints.any() else set()
        for index in np.flatnonzero(hints).tolist():
            if index in sums or totals.is_total(self.grid.text(self.rows[index], column)):
                self.flag(index, name, f"a total would count as a {what}; delete this row")

    def _check_total_columns(self, total_columns: list[int], columns: list[int]) -> None:
        """The columns beside 'Total loans' need not be all of them."""
        figures = np.column_stack([self.body.figures(column) for column in columns])
        breaks = [bisect(columns, column) for column in total_columns]
        for column, place in zip(total_columns, breaks, strict=True):
            is_ceiling = "loans" in name_key(self.heading.labels[column])
            for row, total, parts in zip(self.rows, self.body.figures(column), np.nan_to_num(figures), strict=True):
                if not (
                    math.isnan(total)
                    or totals.adds_up(total, parts, place, breaks)
                    or (is_ceiling and total > parts.sum())
                ):
                    self._flag_total(row, column, "column", total, parts)

    def _flag_total(self, row: int, column: int, line: str, total: float, parts: Floats) -> None:
        line = line if self.grid.origin is None else "one"
        cause = f"it has {total:,.10g} and the other {line}s add up to {math.fsum(parts):,.10g}"
        self._flag_cell(row, column, f"this {line} is read as a total, but {cause}")

    def check_money(self, name: str | int) -> None:
        """A column's unit, if it has one, must be that of the table's other amounts."""
        column, labels = self.column(name), self.heading.labels
        if not (unit := self.heading.unit(column)):
            return
        others = {at: other for at in labels if (other := self.heading.unit(at))}
        first = next((at for at, other in others.items() if other.power is not None), column)
        if unit.is_percent:
            self._flag_cell(self.header_row, column, "its unit is percent, but an amount is needed")
        elif unit.conflicts_with(others.get(first, unit)):
            cause = f'its unit is "{unit.text}", but that of "{labels[first]}" is "{others[first].text}"'
            self._flag_cell(self.header_row, column, f"{cause}; give all amounts in one unit, or use a mapping")

    def _in_its_unit(self, column: int, kind: Number) -> Number | InPercent:
        """How to read a column, given the unit in its header. A unit that does not fit is a problem."""
        unit = self.heading.unit(column)
        if kind.amount:
            self.check_money(column)
        elif unit and kind.fraction and unit.is_percent:
            figures, is_bare = self.body.figures(column), self._cells(column).where(lambda c: "%" not in as_text(c))
            usual = usual_size(figures[is_bare].tolist())
            if usual > 1:
                cause = "the others are in percent, and this may be a cell that shows one; write them all alike"
                self.flag_where(kind.large & is_bare & (figures != 0) & (np.abs(figures) < 1), column, cause)
                return InPercent(kind)
            if not kind.large:  # a cell that shows 0.5% holds 0.005
                cause = f"the unit is percent, but {usual:g} may be {usual:g}% or {100 * usual:g}%"
                advice = f"write {usual:g}% in the cells, or give fractions and take the unit away"
                advice = "give it the scale 0.01, or 1" if self.grid.units else advice
                self._flag_cell(self.header_row, column, f"{cause}; {advice}")
        return kind

    def _reader(self, column: int, kind: Kind[T]) -> Kind[T]:
        """`kind`, but for what the column's unit changes."""
        return self._number_reader(column, kind) if isinstance(kind, Number) else kind

    def _number_reader(self, column: int, kind: Number) -> Number | InPercent:
        if (column, kind) not in self._kinds:
            self._kinds[column, kind] = self._in_its_unit(column, kind)
        return self._kinds[column, kind]

    def _parse(self, row: int, column: int, kind: Kind[T]) -> T | None:
        try:
            cell = self.heading.name(column) if row == self.header_row else self.grid.cell(row, column)
            return kind.parse(cell, self._marks.finder(column))
        except ValueError as error:
            if isinstance(kind, Number) and self._is_dust(row, column, kind):
                return kind.parse(0.0, self._marks.finder(column))
            self._flag_cell(row, column, str(error))
            return None

    def value(self, index: int | None, name: str | int, kind: Kind[T]) -> T | None:
        if index is None:  # reading a header does not use its column
            return self._parse(self.header_row, name if isinstance(name, int) else self.column(name), kind)
        column = self.column(name)
        value = self._parse(self.rows[index], column, self._reader(column, kind))
        if isinstance(kind, Number) and isinstance(value, int | float):
            earlier, values = self.figures_read.get(column) or (kind, np.full(len(self.rows), np.nan))
            values[index], self.figures_read[column] = value, (kind if kind is earlier else _ANY_NUMBER, values)
        return value

    def coded(self, name: str | int, kind: Kind[T], among: Flags | None = None) -> tuple[Indices, list[T | None]]:
        """Values, each parsed once, and the position among them of each row's. `among` picks some rows."""
        column = self.column(name)
        rows = self.rows if among is None else list(compress(self.rows, among.data))
        (codes, _, cells), reader = column_of(self.grid, rows, column).distinct(), self._reader(column, kind)
        values, is_bad, mark = list[T | None](), np.zeros(len(cells), bool), self._marks.finder(column)
        for code, cell in enumerate(cells):
            try:
                values.append(reader.parse(cell, mark))
            except ValueError:
                values.append(None)
                is_bad[code] = True
        for at in np.flatnonzero(is_bad[codes]).tolist():
            if (value := self._parse(rows[at], column, reader)) is not None:
                codes[at] = len(values)
                values.append(value)
        return codes, values

    def values(self, name: str | int, kind: Kind[T]) -> list[T | None]:
        codes, values = self.coded(name, kind)
        return [values[code] for code in codes.tolist()]

    def identifiers(self, name: str | int) -> Column:
        """Text that differs from row to row. In a long file it stays packed until its cells are asked for."""
        cells = self._cells(self.column(name))
        if not cells.where(lambda cell: not is_clean_text(cell), ("#", "  ")).any():
            return cells
        return Column([text or "" for text in self.values(name, TEXT)])

    def texts(self, name: str | int, kind: Kind[str] = TEXT) -> list[str]:
        """Text, with names that differ only in case or spacing spelt alike."""
        codes, parsed = self.coded(name, kind)
        given = [text or "" for text in parsed]
        keys = {text: name_key(text) for text in sorted(set(given), reverse=True)}
        spelling = {key: text for text, key in keys.items()}
        spelt = [spelling[keys[text]] for text in given]
        return [spelt[code] for code in codes.tolist()]

    def labels(self, kind: Kind[str] = TEXT) -> list[str]:
        """The key column, in which nothing may stand twice."""
        if len(self.rows) > MOST_BANKS:
            raise InputError(f"{self.grid.source} has {len(self.rows):,} rows, and may have {MOST_BANKS:,} at most")
        labels = self.texts(self.key_column, kind)
        self._warn_if_names_are_numbers()
        plain = set(labels)
        keys = [without_mark(label) if without_mark(label) in plain else label for label in labels]
        self.flag_repeats([key or None for key in keys], self.key_column, "this name")
        return labels

    def numbers(self, name: str | int, kind: Number, gaps: Callable[[Cell], bool] | None = None) -> Floats:
        """A cell that `gaps` accepts is NaN, and no problem."""
        column = self.column(name)
        if len(self.rows) > MOST_BANKS:
            advance(f"Reading {self.grid.source}", len(self.used), len(self.heading.labels) + 1)
        reader = self._number_reader(column, kind)
        values, left = read_at_once(self._cells(column), reader, self._marks.silent_finder(column), gaps)
        rows = (self.rows[at] for at in left.tolist())
        read = [
            None if gaps and gaps(self.grid.cell(row, column)) else self._parse(row, column, reader) for row in rows
        ]
        values[left] = np.array(read, dtype=np.float64)
        self.figures_read[column] = kind, values.copy()
        if kind.amount:
            self.check_total(column, values)
        return values

    def figures(self, name: str | int) -> Floats:
        """The numbers as written; any other cell is NaN, and no problem. By position, the column stays unused."""
        return self.body.figures(name if isinstance(name, int) else self.column(name))

    def _is_dust(self, row: int, column: int, kind: Number) -> bool:
        """Whether a share or an amount is below zero by rounding alone. An amount is judged by the rest of its row."""
        if kind.low != 0 or not (below := -self.body.figure(row, column)) > 0:
            return False
        if kind != AMOUNT:
            return kind.fraction and below <= ROUNDING
        size = np.nanmax([abs(self.body.figure(row, other)) for other in self.grid.filled[row]])
        return bool(below <= max(min(1.0, 1e-5 * size), 1e-12 * size))

    def above_zero(self, name: str, kind: Number = AMOUNT) -> Floats:
        values = self.numbers(name, kind)
        self.flag_where(values == 0, name, "this must be above zero")
        return values

    def check_total(self, name: str | int, values: Floats) -> None:
        """`values` are in the order of the rows."""
        column = self.column(name)
        for row in self.body.total_rows:
            if is_blank(self.grid.cell(row, column)) or np.isnan(values).any():
                continue
            total = self._parse(row, column, Number(amount=True))
            if total is not None and not self.body.adds_up(row, total, values):
                self._flag_total(row, column, "row", total, values)

    def positions(self, labels: Sequence[str], banks: Sequence[str], header_columns: Sequence[int] = ()) -> list[int]:
        """Match the key column's labels (or those of `header_columns`) to `banks` by name."""
        known = {name_key(name): position for position, name in enumerate(banks)}
        unmarked = {name_key(without_mark(name)): position for position, name in enumerate(banks)}
        known = (unmarked if len(unmarked) == len(known) else {}) | known
        matches = {
            label: known.get(name_key(label), known.get(name_key(without_mark(label)), -1)) for label in set(labels)
        }
        found = [matches[label] for label in labels]
        if max(found, default=-1) < 0:
            raise MissingDataError(
                f"{self.grid.source} is about other banks ({listing(dict.fromkeys(labels), most=2)})"
            )
        strangers = [index for index, position in enumerate(found) if position < 0 and labels[index]]
        for count, index in enumerate(strangers):
            cause = unknown(labels[index], "in the table of banks", banks) if count < PROBLEMS_SHOWN else "unknown bank"
            if header_columns:
                self.flag(None, header_columns[index], cause)
            else:
                self.flag(index, self.key_column, cause)
        return found

    def order(self, labels: Sequence[str], banks: Sequence[str], header_columns: Sequence[int] = ()) -> list[int]:
        """For each of `banks`, the index of its label. Every bank must be there."""
        positions = self.positions(labels, banks, header_columns)
        index_of = {position: index for index, position in enumerate(positions)}
        if len(set(labels)) == len(labels) and not header_columns:  # footnote marks may hide a repeat
            self.flag_repeats([at if at >= 0 else None for at in positions], self.key_column, "this bank")
        if absent := [name for position, name in enumerate(banks) if position not in index_of]:
            raise MissingDataError(
                f"{self.grid.source} has no {'column' if header_columns else 'row'} for {listing(absent)}"
            )
        return [index_of[position] for position in range(len(banks))]
