"""The rows under a header: which of them are data, and which are totals of the others."""

import math
from bisect import bisect
from collections.abc import Callable
from contextlib import suppress
from itertools import compress

import numpy as np

from xlrisk.models.arrays import Floats
from xlrisk.tables import totals
from xlrisk.tables.cells import Cell, is_blank
from xlrisk.tables.column_numbers import read_by_shape
from xlrisk.tables.columns import PackedColumn, column_of
from xlrisk.tables.heading import Heading
from xlrisk.tables.numbers import DecimalMarks
from xlrisk.tables.values import Number

_MOST_TOTALS = 200  # beyond which they are not told by their figures, nor taken to divide the table
_ANY_NUMBER = Number()


def _may_be_no_bank(name: Cell) -> bool:
    """A total's name may stand in another column."""
    text = name if isinstance(name, str) else ""
    return is_blank(name) or totals.is_total(text) or totals.may_be_total(text) or totals.is_memo(text)


class Body:
    """Only a table `by_bank` has totals, averages and banks that are left out."""

    def __init__(self, heading: Heading, marks: DecimalMarks, by_bank: bool) -> None:
        self._heading, self._grid, self._marks = heading, heading.grid, marks
        self.rows, self.total_rows = heading.body, list[int]()
        if by_bank:
            self._set_totals_aside()
        if by_bank and self._grid.without:
            kept = [row for row in self.rows if not self._grid.leaves_out(self.label(row))]
            self.rows, self.total_rows = kept, (self.total_rows if kept == self.rows else [])

    def label(self, row: int) -> str:
        return self._grid.text(*self._heading.name_at(row))

    def _set_totals_aside(self) -> None:
        by_label: dict[str, list[int]] = {}
        names = column_of(self._grid, self.rows, self._heading.key_column)
        for row in compress(self.rows, names.where(_may_be_no_bank, (*totals.HINTS, *totals.MEMO_HINTS))):
            if isinstance(label := self._grid.cell(*self._heading.name_at(row)), str) and not label[:1].isdigit():
                by_label.setdefault(label, []).append(row)

        def labelled(test: Callable[[str], bool]) -> set[int]:
            return {row for label, rows in by_label.items() if test(label) for row in rows}

        def divide(total_rows: set[int]) -> None:
            self.total_rows, self.rows = sorted(total_rows), [row for row in body if row not in total_rows]

        averages, certain = labelled(totals.is_memo), labelled(totals.is_total)
        body, perhaps = [row for row in self.rows if row not in averages], labelled(totals.may_be_total) - certain
        if 0 < len(perhaps) < _MOST_TOTALS:
            divide(certain | perhaps)
            figures = {at: self.figures(at) for at in self._heading.labels if at != self._heading.key_column}
            certain |= {row for row in perhaps if self._is_sum(row, figures)}
        divide(certain)
        for row in sorted(perhaps - certain):
            totals.warn_if_not_a_name(self._grid.place(row, self._heading.key_column), self.label(row))

    def figure(self, row: int, column: int) -> float:
        """NaN, and no problem, for what is no number."""
        with suppress(ValueError):
            return _ANY_NUMBER.parse(self._grid.cell(row, column), self._marks.finder(column))
        return math.nan

    def figures(self, column: int) -> Floats:
        cells, mark = column_of(self._grid, self.rows, column), self._marks.silent_finder(column)
        values, left = np.full(len(self.rows), np.nan), np.arange(len(self.rows))
        if isinstance(cells, PackedColumn):
            values, left = read_by_shape(cells, _ANY_NUMBER, mark, is_blank)
        values[left] = [self.figure(self.rows[at], column) for at in left.tolist()]
        return values

    def adds_up(self, row: int, total: float, parts: Floats) -> bool:
        breaks = [bisect(self.rows, other) for other in self.total_rows[:_MOST_TOTALS]]
        return totals.adds_up(total, parts, bisect(self.rows, row), breaks)

    def _is_sum(self, row: int, figures: dict[int, Floats]) -> bool:
        """In half of its figures at least, and in two if it has as many: ratios do not add up."""
        own = {column: total for column in figures if abs(total := self.figure(row, column)) > 0}
        agreeing = sum(self.adds_up(row, total, np.nan_to_num(figures[column])) for column, total in own.items())
        return agreeing >= max(len(own) / 2, 2 if len(own) > 1 else 1)
