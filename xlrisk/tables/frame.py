"""Where a table's header, rows and columns are, and the problems found in them, each with its cell."""

import re
from collections.abc import Hashable, Iterable, Sequence
from types import TracebackType
from typing import Self

import numpy as np

from xlrisk.errors import BadRowsError, InputError, MissingDataError, listing, nearest
from xlrisk.models.arrays import Flags, Floats
from xlrisk.tables import ledger
from xlrisk.tables.body import Body
from xlrisk.tables.cells import Cell, Grid, is_blank
from xlrisk.tables.columns import Column, column_of
from xlrisk.tables.heading import EmptyTableError, Heading
from xlrisk.tables.numbers import DecimalMarks
from xlrisk.tables.orientation import banks_in_rows
from xlrisk.tables.remarks import OVERLONG, overlong_rows
from xlrisk.tables.stacked import check_one_date, date_columns
from xlrisk.tables.values import Number

PROBLEMS_SHOWN = 50


def count_problems(lines: Iterable[str]) -> int:
    """One line may stand for many that are not shown."""
    return sum(int(more[1]) if (more := re.search(r": (\d+) more problems$", line)) else 1 for line in lines)


class Frame:
    """What `Table` knows before it reads a value.

    used: the columns asked for, each with its field's name if it was by that. figures_read: those read as numbers.
    """

    def __init__(self, grid: Grid, key: str | None, fewest_columns: int = 2, banks: Sequence[str] = ()) -> None:
        self.grid = grid = banks_in_rows(grid, banks) if key == "bank" else grid
        self.heading = Heading(grid, key, fewest_columns, banks=banks)
        self.heading.warn_of_titles()
        self.header_row, self.key_column = self.heading.row, self.heading.key_column
        self._problems: dict[str, str | None] = {}  # each with the bank whose row it is in
        self._marks, self._is_by_bank = DecimalMarks(grid), key in ("bank", None)
        self._found: dict[str, int] = {}
        self.key, self.used, self.figures_read = key, dict[int, str](), dict[int, tuple[Number, Floats]]()
        self._sought: set[int | None] = set()
        self.body = Body(self.heading, self._marks, self._is_by_bank)
        self.rows = self.body.rows
        lines = sorted([*self.rows, *self.body.total_rows]) if self.body.total_rows else self.rows
        for row in overlong_rows(grid, self.header_row, max(self.heading.labels) + 1, lines):
            self._flag_cell(row, grid.filled[row][-1], OVERLONG)
        self.raise_problems()
        if not self.rows:
            raise EmptyTableError(f"{grid.source} has no rows under its header")
        ledger.note(self)

    def label_rows_by(self, column: int) -> None:
        """For a table whose names turn out to stand in another column than its key."""
        self.key_column = self.heading.key_column = column
        self.heading.body = self.rows
        self.body = Body(self.heading, self._marks, self._is_by_bank)
        self.rows = self.body.rows

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if error is None and self.key and any(kind.amount for kind, _ in self.figures_read.values()):
            unread = [at for at in date_columns(self.heading) if at not in self.used and at not in self._sought]
            names = {self.key_column, *self.used} - self.figures_read.keys()
            check_one_date(self.heading, self.rows, unread, names)
        if error is None or isinstance(error, MissingDataError):
            self.raise_problems()

    @property
    def headers(self) -> dict[int, str]:
        return dict(self.heading.labels)

    def raise_problems(self) -> None:
        problems, banks = list(self._problems), list(self._problems.values())
        if len(problems) > PROBLEMS_SHOWN:
            problems[PROBLEMS_SHOWN:] = [f"{self.grid.source}: {len(problems) - PROBLEMS_SHOWN} more problems"]
        if problems and all(banks):
            raise BadRowsError("\n".join(problems), filter(None, banks))
        if problems:
            raise InputError("\n".join(problems))

    def column(self, name: str | int) -> int:
        """The position of the column with this header."""
        if isinstance(name, int):
            self.used.setdefault(name, "")
            return name
        if name in self._found:
            return self._found[name]
        found = self.heading.find(name)
        if found is None:
            match = nearest(name, list(self.headers.values()), cutoff=0.85)
            raise MissingDataError(
                f'{self.grid.source} has no column "{name}"' + (f' (is it "{match}"?)' if match else "")
            )
        self.heading.warn_of_rivals(name, found)
        self._found[name], self.used[found] = found, name
        return found

    def has_header(self, name: str) -> bool:
        return self.heading.find(name) is not None

    def has(self, *names: str) -> bool:
        """Whether each of these columns is there and not wholly blank."""
        columns = [self.heading.find(name) for name in names]
        self._sought.update(columns)
        return all(
            column is not None and any(column in self.grid.filled[row] for row in self.rows) for column in columns
        )

    def require(self, *names: str) -> None:
        if lacking := [f'"{name}"' for name in names if not self.has(name)]:
            if len(lacking) == 1:
                self.column(lacking[0].strip('"'))  # may suggest a header that is nearly right
            raise MissingDataError(
                f"{self.grid.source} has no data in column{'s' * (len(lacking) > 1)} {listing(lacking)}"
            )

    def cells(self, name: str | int) -> list[Cell]:
        return self._cells(self.column(name)).cells()

    def blanks(self, name: str | int) -> Flags:
        return self._cells(self.column(name)).where(is_blank, hints=())

    def _cells(self, column: int) -> Column:
        return column_of(self.grid, self.rows, column)

    def _flag_cell(self, row: int, column: int, cause: str) -> None:
        about, label = [self.grid.place(row, column)], "" if row == self.header_row else self.body.label(row)
        across, down = ("column", "row") if self.grid.origin is None else ("field", "for")
        if column in self.heading.labels:
            about.append(f'{across} "{self.heading.labels[column]}"')
        if column != self.key_column and label:
            about.append(f'{down} "{label}"')
        is_banks = self._is_by_bank and row not in self.body.total_rows
        self._problems[f"{', '.join(about)}: {cause}"] = label if is_banks else None

    def flag(self, index: int | None, name: str | int, cause: str) -> None:
        """Record a problem with the `index`th row of data, or with the header if that is None."""
        self._flag_cell(self.header_row if index is None else self.rows[index], self.column(name), cause)

    def flag_where(self, wrong: Iterable[bool], name: str | int, cause: str) -> None:
        for index in np.flatnonzero(wrong if isinstance(wrong, np.ndarray) else list(wrong)).tolist():
            self.flag(index, name, cause)

    def flag_repeats(self, keys: Sequence[Hashable | None], name: str | int, what: str) -> None:
        first: dict[Hashable, int] = {}
        for index, key in enumerate(keys):
            if key is not None and first.setdefault(key, index) != index:
                row = self.rows[first[key]]
                where = (
                    self.grid.place(row, self.column(name)) if self.grid.origin else f"row {self.grid.top + row + 1}"
                )
                self.flag(index, name, f"{what} is also in {where}")
