"""A long CSV file, kept as its bytes and the places of its separators. A cell becomes an object only when asked for."""

import csv
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import compress, product
from typing import Any, overload

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlrisk.progress import advance

Indices = NDArray[np.intp]

WIDEST = 128  # bytes of a cell that can be read in one piece with others
ROWS_AT_ONCE = 2**16

_BLOCK = 2**20
_FEW = 1000  # or pandas starts with room for as many kinds as there are rows
_NEWLINE, _QUOTE, _SPACE = b'\n" '


def slices(count: int) -> list[slice]:
    """Of so few rows that what is made of them on the way takes little memory."""
    return [slice(start, start + ROWS_AT_ONCE) for start in range(0, count, ROWS_AT_ONCE)]


def numbered(keys: Sequence[NDArray[Any]]) -> tuple[Indices, Indices]:
    """A code for each row, equal where all `keys` are, counting up as they appear; and the first row of each code."""
    codes = pd.factorize(keys[0], size_hint=_FEW)[0]
    for key in keys[1:]:
        if key.any():
            more, kinds = pd.factorize(key, size_hint=_FEW)
            codes = pd.factorize(codes * len(kinds) + more, size_hint=_FEW)[0]
    return codes, np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def _field_ends(block: NDArray[np.uint8], separator: int) -> Indices | None:
    """In whole lines. None unless each quotation mark encloses a field on one line, or stands doubled in one."""
    ends, quotes = np.flatnonzero((block == separator) | (block == _NEWLINE)), np.flatnonzero(block == _QUOTE)
    if not len(quotes):
        return ends
    is_quoted = np.searchsorted(quotes, ends) % 2 == 1
    if (block[ends[is_quoted]] == _NEWLINE).any():
        return None
    outside = np.append(block[quotes[::2] - 1], block[quotes[1::2] + 1])  # before the first byte is the last newline
    return ends[~is_quoted] if np.isin(outside, [separator, _NEWLINE, _QUOTE]).all() else None


class Filled(Mapping[int, list[int]]):
    """`Grid.filled`, without an object for each row. Row r has the columns patterns[codes[r]]."""

    def __init__(self, patterns: list[list[int]], codes: Indices) -> None:
        self._patterns, self._codes = patterns, codes
        self._by_row: list[list[int]] = np.fromiter(patterns, object)[codes].tolist()
        self._count = int(self.each(bool).sum())

    def each(self, measure: Callable[[list[int]], int]) -> Indices:
        """For every row, blank or not."""
        return np.array([measure(columns) for columns in self._patterns])[self._codes]

    def __getitem__(self, row: int) -> list[int]:
        if 0 <= row < len(self._by_row) and (columns := self._by_row[row]):
            return columns
        raise KeyError(row)

    def __iter__(self) -> Iterator[int]:
        return compress(range(len(self._by_row)), self._by_row)

    def __len__(self) -> int:
        return self._count

    def values(self) -> Any:
        return list(filter(None, self._by_row))


class PackedRows(Sequence[list[str]]):
    """The rows that `csv.reader` would give, with `skipinitialspace`. `pack` makes one.

    lengths: the number of cells in each row. longest: the most bytes in a line.
    """

    def __init__(self, content: bytes, separator: str, ends: NDArray[np.int32], first: NDArray[np.int32]) -> None:
        """Field f lies between ends[f] and ends[f + 1], and `content` is padded with zeros."""
        self._content, self._separator, self._ends = content, separator, ends
        self._bytes = np.frombuffer(content, np.uint8)
        self._first = first  # field of each row
        sizes = np.diff(ends[first])
        self.lengths, self.longest = np.diff(first) * (sizes > 1), int(sizes.max())
        self._has_quotes = b'"' in content
        self._views = ends.data, first.data, self.lengths.data  # quicker for one number
        self._latest: tuple[int | None, list[str]] = None, []

    def __reduce__(self) -> tuple[Any, ...]:
        return _packed, (self._content, self._separator)

    def __len__(self) -> int:
        return len(self.lengths)

    @overload
    def __getitem__(self, row: int) -> list[str]: ...

    @overload
    def __getitem__(self, row: slice) -> list[list[str]]: ...

    def __getitem__(self, row: int | slice) -> list[str] | list[list[str]]:
        if isinstance(row, slice):
            return [self[at] for at in range(len(self))[row]]
        latest, cells = self._latest
        if latest != row:
            at, (ends, first, _) = range(len(self))[row], self._views
            line = self._content[ends[first[at]] + 1 : ends[first[at + 1]]].decode()
            cells = next(csv.reader([line], delimiter=self._separator, skipinitialspace=True))
            self._latest = row, cells
        return cells

    def cell(self, row: int, column: int) -> str | None:
        ends, first, lengths = self._views
        if row < 0 or column < 0:
            return self[row][column] if column < lengths[row] else None
        if column >= lengths[row]:
            return None
        field = first[row] + column
        text = self._content[ends[field] + 1 : ends[field + 1]].decode()
        return text[1:-1].replace('""', '"') if text[:1] == '"' else text.lstrip(" ")

    def bounds(self, rows: Indices, column: int | Indices) -> tuple[Indices, Indices]:
        """Where these cells start, and their sizes in bytes, within any quotes. A cell that a row lacks has -1."""
        is_there = self.lengths[rows] > column
        fields = (self._first[rows] + column) * is_there
        starts, stops = self._ends[fields].astype(np.intp) + 1, self._ends[fields + 1]
        first = self._bytes[starts]
        spaced = np.flatnonzero(first == _SPACE)
        while len(spaced):
            starts[spaced] += 1
            spaced = spaced[self._bytes[starts[spaced]] == _SPACE]
        if self._has_quotes:
            starts, stops = starts + (first == _QUOTE), stops - (first == _QUOTE)
        return starts, np.where(is_there, stops - starts, -1)

    def words(self, starts: Indices, sizes: Indices) -> NDArray[np.uint64]:
        """[cell, word]: the bytes of cells up to `WIDEST`, eight to a word, followed by one zero or more."""
        source = np.ndarray(len(self._content) - 7, "<u8", self._content, strides=(1,))
        masks = np.array([256**count - 1 for count in range(9)], "<u8")
        words = np.empty((len(starts), sizes.max(initial=0) // 8 + 1), "<u8")
        for some, at in product(slices(len(starts)), range(words.shape[1])):
            words[some, at] = source[starts[some] + 8 * at] & masks.take(sizes[some] - 8 * at, mode="clip")
        return words

    def filled(self, is_blank: Callable[[str | None], bool]) -> Filled:
        rows, width = np.arange(len(self)), int(self.lengths.max())
        bits = np.zeros((width // 64 + 1, len(self)), np.uint64)
        for column in range(width):
            starts, sizes = self.bounds(rows, column)
            first, is_filled = self._bytes[starts], sizes > 0
            doubtful = np.flatnonzero(is_filled & ((first <= _SPACE) | (first > ord("~"))))
            codes, examples = numbered(list(self.words(starts[doubtful], np.minimum(sizes[doubtful], 4)).T))
            # What starts with a letter of any script is filled, like all that start with the same four bytes.
            is_letter = np.array([(self.cell(row, column) or "")[0].isalpha() for row in doubtful[examples]], bool)
            for row in doubtful[~is_letter[codes]].tolist():
                is_filled[row] = not is_blank(self.cell(row, column))
            bits[column // 64] |= is_filled.astype(np.uint64) << np.uint64(column % 64)
        codes, examples = numbered(list(bits))
        flags = np.unpackbits(np.ascontiguousarray(bits[:, examples].T, "<u8").view(np.uint8), 1, bitorder="little")
        return Filled([np.flatnonzero(each).tolist() for each in flags], codes)

    def rows_like(self, row: int) -> list[int]:
        cells, rows = self[row], np.flatnonzero(self.lengths == self.lengths[row])
        for column, cell in enumerate(cells):
            starts, sizes = self.bounds(rows, column)
            rows = rows[self._bytes[starts] == cell.encode()[0] if cell else sizes == 0]
        return [other for other in rows.tolist() if self[other] == cells]


def _packed(content: bytes, separator: str) -> PackedRows | None:
    size, start, fields = content.rindex(b"\n") + 1, 0, 0
    ends, first = [np.array([-1], np.int32)], [np.array([0], np.int32)]
    while start < size:
        advance("Reading the file", start, size)
        stop = content.index(b"\n", min(start + _BLOCK, size - 1)) + 1
        block = np.frombuffer(content, np.uint8, stop - start, start)
        if (found := _field_ends(block, ord(separator))) is None:
            return None
        ends.append((found + start).astype(np.int32))
        first.append((np.flatnonzero(block[found] == _NEWLINE) + fields + 1).astype(np.int32))
        start, fields = stop, fields + len(found)
    rows = PackedRows(content, separator, np.concatenate(ends), np.concatenate(first))
    is_even = len(rows) * int(rows.lengths.max()) <= 8 * rows.lengths.sum()
    return rows if is_even and rows.longest < csv.field_size_limit() else None


def pack(text: str, separator: str) -> PackedRows | None:
    """None for a file that only `csv.reader` can be trusted with, such as one with a cell over several lines."""
    if not separator.isascii() or separator in ' "\0\r' or "\0" in text:
        return None
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return _packed(text.encode() + (b"\n" * (not text.endswith("\n")) + bytes(WIDEST + 16)), separator)
