"""How a worksheet function is declared, and how its arguments are read from cells."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import pandas as pd

from xlrisk.errors import InputError, MissingDataError, unknown, warn
from xlrisk.tables.cells import ErrorCell, Grid
from xlrisk.tables.numbers import DecimalMarks
from xlrisk.tables.values import Choice, Kind, Number

MESSAGES = "messages"
STATUS = "status"  # the same, but data that is only absent is no error
WARNING = "Warning: "
LONGEST_TEXT = 255  # in the function wizard, and in an array that a VBA function returns

Views = Callable[[str], pd.DataFrame]


@dataclass(frozen=True)
class Range:
    """A table, which the function's own reader takes apart. With `or_number`, that reader also takes one number."""

    or_number: bool = False

    def __str__(self) -> str:
        return "a table or one number" if self.or_number else "a table"


@dataclass(frozen=True)
class Several:
    """One or more values: a range of cells, or one cell with semicolons between them."""

    each: Kind[Any]

    def __str__(self) -> str:
        return f"one or more values, each {self.each}"


def needed(name: str, grid: Grid | None) -> Grid:
    """An optional table, where it turns out that nothing can take its place."""
    if grid is None:
        raise MissingDataError(f"The argument {name} is needed")
    return grid


def _without_warning(grid: Grid) -> Grid:
    """Another formula's result may have a warning beside its header. That is passed on, and is no column."""
    last = grid.rows[0][-1] if grid.rows and grid.rows[0] else None
    if not (isinstance(last, str) and last.startswith(WARNING)):
        return grid
    column = len(grid.rows[0]) - 1
    if any(column in columns for row, columns in grid.filled.items() if row):
        return grid
    warn(last.removeprefix(WARNING))
    return replace(grid, rows=[grid.rows[0][:column], *grid.rows[1:]])


@dataclass(frozen=True)
class Argument:
    """`help` is at most 255 characters, the most that Excel's function wizard shows."""

    name: str
    help: str
    kind: Kind[Any] | Range | Several
    default: float | bool | str | None = None
    required: bool = False

    @property
    def shown_default(self) -> str:
        if isinstance(self.default, bool):
            return str(self.default).upper()
        return f"{self.default:.12g}" if isinstance(self.default, int | float) else self.default or ""

    @property
    def wizard_help(self) -> str:
        """With whether it may be left out, where that fits: to Excel every argument is optional."""
        if self.required:
            fuller = f"Required. {self.help}"
        else:
            fuller = f"Optional. {self.help}" + (f" Default: {self.shown_default}." if self.shown_default else "")
        return fuller if len(fuller) <= LONGEST_TEXT else self.help

    def read(self, grid: Grid) -> Any:
        """A blank is refused: only an argument that is left out takes the default."""
        filled = ((row, column) for row, columns in grid.filled.items() for column in columns)
        cells = list(islice(filled, 2) if isinstance(self.kind, Range) else filled)
        if isinstance(self.kind, Range):
            is_lone = len(cells) == 1 and not self.kind.or_number
            if is_lone and (grid.kind == "argument" or isinstance(grid.cell(*cells[0]), ErrorCell)):
                raise InputError(f"{grid.source}: {self.name} must be a table with its header row")
            return _without_warning(grid)
        if len(cells) > 1 and not isinstance(self.kind, Several):
            raise InputError(f"{grid.place(*cells[0])}: {self.name} must be one value, not {len(cells)}")
        if not cells:
            advice = "" if self.default is None else f" (the default is {self.default})"
            raise InputError(f"{self._place(grid, 0, 0)}: the cell is blank; enter {self.kind}{advice}")
        kind = self.kind.each if isinstance(self.kind, Several) else self.kind
        values, marks = [], DecimalMarks(grid)
        for row, column in cells:
            cell = grid.cell(row, column)
            is_list = isinstance(self.kind, Several) and isinstance(kind, Number) and isinstance(cell, str)
            try:
                values += [
                    kind.parse(part, marks.finder(column)) for part in (str(cell).split(";") if is_list else [cell])
                ]
            except ValueError as error:
                raise InputError(f"{self._place(grid, row, column)}: {error}") from error
        return values if isinstance(self.kind, Several) else values[0]

    def _place(self, grid: Grid, row: int, column: int) -> str:
        return grid.place(row, column) + ("" if grid.kind == "argument" else f", argument {self.name}")


@dataclass(frozen=True)
class Function:
    """One entry of the catalogue.

    views: what `show` may pick, with each table's description; the first is the default.
    compute: takes each argument but `show` and `rows` by name, does the work that the tables share, and returns
        what gives the table for a `show`. That is cached, so it must not hold on to simulated paths.
    later: arguments added after a release. They follow `show` and `rows`, whose places formulas rely on.
    """

    name: str
    help: str
    inputs: tuple[Argument, ...]
    views: Mapping[str, str]
    compute: Callable[..., Views]
    later: tuple[Argument, ...] = field(default=())

    @property
    def arguments(self) -> tuple[Argument, ...]:
        """In the order of the formula."""
        choices = Choice(f"a table of {self.name}", (*self.views, MESSAGES), {STATUS: STATUS})
        show = Argument(
            "show",
            f"Which table to return: {', '.join(self.views)}. Or messages, for the errors and warnings as text.",
            choices,
            choices.options[0],
        )
        return (*self.inputs, show, ROWS, *self.later)

    def argument(self, name: str) -> Argument:
        arguments = {argument.name: argument for argument in self.arguments}
        if name not in arguments:
            raise InputError(unknown(name, f"an argument of {self.name}", list(arguments)))
        return arguments[name]


ROWS = Argument(
    "rows",
    "For an array formula of fixed size: its number of rows. The result is filled up with blanks, and is an error if "
    "it does not fit.",
    Number(1, 100_000, whole=True),
)
