"""A column's cells in groups, so that a long table is judged by one cell of each group, with the usual rules."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlrisk.lazy import lazy
from xlrisk.models.arrays import Flags
from xlrisk.tables.cells import Cell, Grid
from xlrisk.tables.packed import WIDEST, Indices, numbered, slices

_ALL_ONES = bytes.maketrans(b"0123456789", b"1" * 10)


class Groups(NamedTuple):
    """codes: each cell's group, counting up as they appear. firsts, cells: the index and content of its first."""

    codes: Indices
    firsts: Indices
    cells: list[Cell]


class Column:
    def __init__(self, cells: list[Cell]) -> None:
        self._cells = cells

    def cells(self) -> list[Cell]:
        return self._cells

    def distinct(self) -> Groups:
        """Equal cells. The text 1, the number 1 and TRUE all differ."""
        seen: dict[object, int] = {}
        keys = (cell if type(cell) is str else (repr(cell),) for cell in self._cells)
        firsts, codes = np.unique(
            np.array([seen.setdefault(key, at) for at, key in enumerate(keys)], np.intp), return_inverse=True
        )
        return Groups(codes, firsts, [self._cells[at] for at in firsts.tolist()])

    def repeats(self) -> int:
        """In a column of text, how many cells equal an earlier one."""
        return len(self._cells) - len(set(self._cells))

    @lazy
    def shapes(self) -> Groups:
        """Cells that differ at most in which digits they have, and agree on whether the first of those is 0.

        Nothing else decides whether text is blank, a number, a total or a footnote.
        """
        return Groups(np.arange(len(self._cells)), np.arange(len(self._cells)), self._cells)

    def where(self, test: Callable[[Cell], object], hints: Sequence[str] | None = None) -> Flags:
        """For a test that cells of one shape pass or fail together.

        With `hints`, it must fail on all text in printable ASCII that has none of them in any case, and no space at
        either end. That spares a look at each of a million names or codes, which have as many shapes.
        """
        return np.array([bool(test(cell)) for cell in self.shapes.cells], bool)[self.shapes.codes]


class PackedColumn(Column):
    """words[cell]: its bytes, followed by zeros."""

    def __init__(self, words: NDArray[np.uint64], is_lacking: Flags) -> None:
        self.words, self._is_lacking = words, is_lacking

    def _cells_at(self, chosen: Indices | slice) -> list[Cell]:
        letters = self.words[chosen].copy().view(np.uint8)
        letters[:, -1] = ord("\n")
        cells: list[Cell] = [*letters.tobytes().translate(None, b"\0").decode().replace('""', '"').split("\n")]
        cells.pop()
        for at in np.flatnonzero(self._is_lacking[chosen]).tolist():
            cells[at] = None
        return cells

    def _groups(self, keys: Sequence[np.ndarray]) -> Groups:
        codes, firsts = numbered([*keys, self._is_lacking])
        return Groups(codes, firsts, self._cells_at(firsts))

    def cells(self) -> list[Cell]:
        return [cell for some in slices(len(self.words)) for cell in self._cells_at(some)]

    def distinct(self) -> Groups:
        return self._groups(list(self.words.T))

    def repeats(self) -> int:
        words = self.words[np.lexsort(self.words.T)]
        return int((words[1:] == words[:-1]).all(axis=1).sum())

    @lazy
    def shapes(self) -> Groups:
        keys = np.empty(self.words.shape[::-1], "<u8")
        for some in slices(len(self.words)):
            letters = self.words[some].view(np.uint8)
            ones = np.frombuffer(bytearray(letters.data).translate(_ALL_ONES), np.uint8).reshape(letters.shape)
            first = (ones == ord("1")).argmax(axis=1) + np.arange(0, letters.size, letters.shape[1])
            ones.reshape(-1)[first] -= letters.reshape(-1)[first] == ord("0")
            keys[:, some] = ones.view("<u8").T
        return self._groups(list(keys))

    def where(self, test: Callable[[Cell], object], hints: Sequence[str] | None = None) -> Flags:
        if hints is None:
            return super().where(test)
        found = np.zeros(len(self.words), bool)
        for some in slices(len(found)):
            found[some] = _may_pass(self.words[some].view(np.uint8), hints)
        found[found] = PackedColumn(self.words[found], self._is_lacking[found]).where(test)
        return found


def _may_pass(letters: NDArray[np.uint8], hints: Sequence[str]) -> Flags:
    text, width, flat = letters.tobytes().lower(), letters.shape[1], letters.reshape(-1)
    is_odd = (flat > ord("~")) | ((flat > 0) & (flat < ord(" ")))
    is_odd[:-1] |= (flat[:-1] == ord(" ")) & (flat[1:] == 0)
    found = letters[:, 0] <= ord(" ")
    found[np.flatnonzero(is_odd) // width] = True
    for hint in map(str.encode, hints):
        if hint[0] in text and hint in text:  # the search for one byte is far quicker
            found |= np.strings.find(np.frombuffer(text, f"S{width}"), hint) >= 0
    return found


def as_indices(rows: Sequence[int]) -> Indices:
    """`rows` ascend."""
    is_unbroken = len(rows) and rows[-1] - rows[0] == len(rows) - 1
    return np.arange(rows[0], rows[-1] + 1) if is_unbroken else np.array(rows, np.intp)


def column_of(grid: Grid, rows: Sequence[int], column: int | Indices) -> Column:
    """`rows` ascend. They may each have a `column` of their own."""
    if grid.packed:
        starts, sizes = grid.packed.bounds(as_indices(rows), column)
        if sizes.max(initial=0) <= WIDEST:
            return PackedColumn(grid.packed.words(starts, sizes), sizes < 0)
    if isinstance(column, np.ndarray):
        return Column(list(map(grid.cell, rows, column.tolist())))
    return Column([grid.cell(row, column) for row in rows])
