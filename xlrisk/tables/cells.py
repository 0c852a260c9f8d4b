"""A rectangle of cells that knows where it came from."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cache, lru_cache
from typing import Literal

from xlrisk.errors import InputError, unknown
from xlrisk.lazy import lazy
from xlrisk.limits import MOST_CELLS_IN_TABLE, MOST_ROWS
from xlrisk.tables.packed import PackedRows

MARKER = "xlrisk report"  # in A1 of every result sheet

DecimalMark = Literal[".", ","]


@dataclass(frozen=True)
class ErrorCell:
    """A cell that shows an error value, such as #N/A, or a formula that has no result."""

    text: str


Cell = float | str | bool | date | ErrorCell | None
Rows = list[list[Cell]]
Position = tuple[int, int]

_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u200b\ufeff]")
_FOOTNOTE_MARK = re.compile(r"(?<=\S)\s*(?:\*+|[†‡]|[¹²³⁴⁵⁶⁷⁸⁹]+|\s\d{1,2}/|[(\[]\d[)\]]|\s[(\[][a-e][)\]])$")
_RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6})?(?::([A-Z]{1,3})([1-9]\d{0,6})?)?")


def column_letters(column: int) -> str:
    """The letters of a zero-based column."""
    rest, letter = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + letter)


@cache
def column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def address(row: int, column: int) -> str:
    return f"{column_letters(column)}{row + 1}"


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not (cell.strip() if cell.isprintable() else tidy(cell)))


def tidy(text: str) -> str:
    """Text with single spaces, and without the control and zero-width characters that exports leave in it."""
    return " ".join((text if text.isprintable() else _INVISIBLE.sub("", text)).split())


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return tidy(cell)
    if isinstance(cell, date):
        return (cell.date() if isinstance(cell, datetime) else cell).isoformat()
    if isinstance(cell, ErrorCell):
        return cell.text
    return "" if cell is None else str(cell).upper() if isinstance(cell, bool) else f"{cell:.15g}"


@lru_cache(maxsize=65_536)
def name_key(text: str) -> str:
    """Names of banks, sectors and borrowers match whatever their case and spacing."""
    return tidy(unicodedata.normalize("NFKC", text).casefold())


@lru_cache(maxsize=4096)
def word_key(text: str) -> str:
    """Headers and keywords also match whatever their punctuation: 'Past-due' is past_due."""
    return re.sub(r"[\W_]", "", name_key(text))


def match_name(name: str, what: str, known: Sequence[str], place: str) -> str:
    """The known name that `name`, given at `place`, stands for."""
    for candidate in known:
        if name_key(candidate) == name_key(name):
            return candidate
    raise InputError(f"{place}: {unknown(name, what, known)}")


def without_mark(label: str) -> str:
    """'Capital 1/' and 'Capital*' are 'Capital'."""
    return _FOOTNOTE_MARK.sub("", label)


def check_size(source: str, height: int, width: int) -> None:
    if height > MOST_ROWS or height * width > MOST_CELLS_IN_TABLE:
        raise InputError(
            f"{source} reaches to {address(height - 1, width - 1)}, and a table may have {MOST_ROWS:,} rows and "
            f"{MOST_CELLS_IN_TABLE:,} cells at most. Look for a stray cell, or leave out columns that are not needed."
        )


@dataclass(frozen=True)
class Grid:
    """Cells, whose rows may differ in length.

    source: the sheet, file or argument, as a message names it.
    kind: how places are written; an `argument` was typed in and has no cell address.
    top, left: the zero-based position of the first cell in its sheet.
    decimal_mark: how to read 1,234 or 1.234 when no other number in the grid settles it.
    origin: for a grid that was rearranged from others, the place that each cell came from.
    without: the name keys, less footnote marks, of banks that its readers pass over.
    units: for a grid that a mapping made, the units that the return states for its columns.
    """

    rows: Sequence[Sequence[Cell]]
    source: str
    kind: Literal["sheet", "csv", "argument"] = "sheet"
    top: int = 0
    left: int = 0
    decimal_mark: DecimalMark | None = None
    origin: Callable[[int, int], str] | None = field(default=None, compare=False)
    without: frozenset[str] = frozenset()
    units: Mapping[int, str] = field(default_factory=dict, compare=False)

    @classmethod
    def typed(cls, name: str, value: Cell) -> "Grid":
        """One value, as typed on the command line or into a formula."""
        return cls([[value]], f"argument {name}", "argument", decimal_mark="." if "," not in str(value) else None)

    def leaves_out(self, bank: str) -> bool:
        return bool(self.without) and name_key(without_mark(bank)) in self.without

    def derived(self, rows: Sequence[Sequence[Cell]], origin: Callable[[int, int], str]) -> "Grid":
        return replace(self, rows=rows, kind="sheet", top=0, left=0, origin=origin, units={})

    @lazy
    def packed(self) -> PackedRows | None:
        """The rows, if they are those of a long CSV file. Going through them one by one is slow: see `columns`."""
        return self.rows if isinstance(self.rows, PackedRows) else None

    @property
    def size(self) -> int:
        """The number of cells."""
        return int(self.packed.lengths.sum()) if self.packed else sum(map(len, self.rows))

    @lazy
    def width(self) -> int:
        return int(self.packed.lengths.max()) if self.packed else max(map(len, self.rows), default=0)

    def rows_like(self, row: int) -> set[int]:
        """Those with the same cells, itself included."""
        if self.packed:
            return set(self.packed.rows_like(row))
        cells = self.rows[row]
        return {at for at, other in enumerate(self.rows) if other == cells}

    def cell(self, row: int, column: int) -> Cell:
        if self.packed is not None:
            return self.packed.cell(row, column)
        cells = self.rows[row]
        return cells[column] if column < len(cells) else None

    def text(self, row: int, column: int) -> str:
        """Any cell as text, for matching labels and for messages."""
        return as_text(self.cell(row, column))

    @lazy
    def filled(self) -> Mapping[int, list[int]]:
        """The columns that hold something, for each row that does."""
        if self.packed:
            return self.packed.filled(is_blank)
        found: dict[int, list[int]] = {}
        previous: list[int] = []
        for row, cells in enumerate(self.rows):
            columns = [at for at, cell in enumerate(cells) if type(cell) is float or not is_blank(cell)]
            if columns:  # like rows share one list, which saves most of a long table's memory
                previous = found[row] = previous if columns == previous else columns
        return found

    @property
    def is_result(self) -> bool:
        return bool(self.rows) and self.cell(0, 0) == MARKER

    def ends_with(self, rows: Sequence[Sequence[Cell]]) -> bool:
        """Whether the last filled cells are those of `rows`, as when a template's example is still there."""
        own = [self.cell(row, column) for row, columns in self.filled.items() for column in columns]
        wanted = [cell for cells in rows for cell in cells if not is_blank(cell)]
        return own[-len(wanted) :] == wanted

    def place(self, row: int, column: int) -> str:
        if self.origin:
            return self.origin(row, column)
        if self.kind == "argument":
            alone = len(self.rows) == 1 and len(self.rows[0]) == 1
            return self.source if alone else f"{self.source}, row {row + 1}, column {column + 1}"
        cell = address(self.top + row, self.left + column)
        return (
            f"{self.source}!{cell}"
            if self.kind == "sheet"
            else f"{self.source}, line {self.top + row + 1}, cell {cell}"
        )

    def cut(self, reference: str) -> "Grid":
        """The part of a whole sheet that a reference such as A3:H20 or A:H covers."""
        match = _RANGE.fullmatch(reference.upper().replace("$", ""))
        if not match or (match[3] and bool(match[2]) != bool(match[4])) or not (match[2] or match[3]):
            raise InputError(f'{self.source}: "{reference}" is not a range such as A3:H20')
        left, right = sorted(column_index(letters) for letters in (match[1], match[3] or match[1]))
        first, last = sorted(map(int, (match[2], match[4] or match[2]))) if match[2] else (1, len(self.rows))
        rows = [cells[left : right + 1] for cells in self.rows[first - 1 : last]]
        return replace(self, rows=rows, top=first - 1, left=left)
