"""Finding what remains of a template's fictional example in a table that a user has pasted over it."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any, Self

from xlrisk.errors import listing
from xlrisk.tables.cells import Cell, Grid, Position, Rows, is_blank
from xlrisk.tables.numbers import readings
from xlrisk.tables.totals import is_total

ADVICE = "Clear example, on the sheet Start, removes all of it."

_ENDS = 1_500  # rows searched at each end of a table; no example is longer
_RUN = 5  # figures down a column
_TELLING = 10  # so many digits do not agree by chance


@dataclass(frozen=True)
class Cleaned(Grid):
    """A sheet without its leftovers. `remark` says what they were; if they were all of it, it has no rows."""

    remark: str = ""

    @classmethod
    def of(cls, grid: Grid, rows: Sequence[Sequence[Cell]], remark: str) -> Self:
        given: dict[str, Any] = {each.name: getattr(grid, each.name) for each in fields(Grid)}
        given["rows"] = rows
        return cls(**given, remark=remark)

    @classmethod
    def without_cells(cls, grid: Grid, cells: Collection[Position], remark: str) -> Self:
        rows = list(grid.rows)
        for row in {row for row, _ in cells}:
            rows[row] = [None if (row, column) in cells else cell for column, cell in enumerate(rows[row])]
        return cls.of(grid, rows, remark)


def plain(cell: Cell) -> Cell:
    """A CSV file's numbers are text."""
    if isinstance(cell, str):
        return next(iter(readings(cell).values()), cell) if cell[:1] in "-0123456789" else cell
    return float(cell) if type(cell) is int else cell


def digits(*cells: Cell) -> int:
    """The significant digits of the numbers among these cells."""
    return sum(len(f"{abs(cell):.12f}".replace(".", "").strip("0")) for cell in cells if isinstance(cell, float))


def _lines(grid: Grid) -> Iterator[tuple[int, dict[int, Cell]]]:
    rows = list(grid.filled)
    for row in rows if len(rows) <= 2 * _ENDS else rows[:_ENDS] + rows[-_ENDS:]:
        yield row, {column: plain(grid.cell(row, column)) for column in grid.filled[row]}


def _marks(grid: Grid, headers: Collection[Cell]) -> Iterator[tuple[tuple[Cell, ...], Position]]:
    """Each row, and each run of unequal figures under one of these headers, with the place where it starts.

    A run in equal steps, such as years that start again at the next bank, is in anyone's data.
    """
    runs, heads = defaultdict[int, list[tuple[int, Cell]]](list), dict[int, Cell]()
    for row, cells in _lines(grid):
        yield tuple(cells.values()), (row, next(iter(cells)))
        heads |= {column: cell for column, cell in cells.items() if cell in headers}
        for column in (column for column in heads if column in cells):
            run = runs[column] = [*runs[column][1 - _RUN :], (row, cells[column])]
            figures = [cell for _, cell in run if isinstance(cell, float)]
            if len(set(figures)) == _RUN and len({later - each for each, later in pairwise(figures)}) > 2:
                yield (heads[column], *(cell for _, cell in run)), (run[0][0], column)


def example_figures(grid: Grid, example: Rows) -> str | None:
    """The first place with one of the example's rows, or part of a column; or the sheet, if the two end alike."""
    if len(example) < 2:
        return None
    is_telling = len(example) > 20 and digits(*map(plain, example[-1])) > 3  # of a long table, the last row alone
    ending = [plain(cell) for row in example[1:][-1 if is_telling else -10 :] for cell in row if not is_blank(cell)]
    last = [plain(grid.cell(row, column)) for row in list(grid.filled)[-10:] for column in grid.filled[row]]
    if last[-len(ending) :] == ending:
        return grid.source
    known = {mark for mark, _ in _marks(Grid(example, ""), example[0]) if digits(*mark) >= _TELLING}
    return next((grid.place(*place) for mark, place in _marks(grid, set(example[0])) if mark in known), None)


def _is_left(own: Sequence[Cell], example: Sequence[Cell]) -> bool:
    """Whether a column of real banks has figures of the example's column: where they were, or sorted since."""
    figures = [cell for cell in own if isinstance(cell, float)]
    same = [cell for cell, other in zip(own, example, strict=False) if isinstance(cell, float) and cell == other]
    if any(digits(cell) > 3 and not cell.is_integer() for cell in same):
        return True
    if len(set(same)) > 1 and 2 * len(same) > min(len(figures), len(example)):
        return True
    return len(set(figures)) > _RUN and set(figures) <= set(example)


def rows_left(grid: Grid, example: Rows) -> list[int]:
    """The rows that are the example's, in a table that has been edited. Zeros and ones are in anyone's."""
    rows = (tuple(plain(cell) for cell in row if not is_blank(cell)) for row in example[1:])
    known = {row for row in rows if not set(row[1:]) <= {0.0, 1.0}}
    return [row for row, cells in _lines(grid) if tuple(cells.values()) in known]


def own_banks(grid: Grid, example: Rows) -> Grid:
    """A table with a row for each bank. If it has real banks, the example's rows and columns in it are blanked.

    The example's banks under other names mix nothing, so they are used, with a remark.
    """
    header, *banks = ([plain(cell) for cell in row] for row in example)
    lines, by_name = dict(_lines(grid)), {bank[0]: bank for bank in banks}
    top = next((row for row, cells in lines.items() if len(set(cells.values()) & set(header)) > 1), None)
    if top is None:
        return grid
    body = {row: cells for row, cells in lines.items() if row > top and float in map(type, cells.values())}
    named = {row: bank for row, cells in body.items() for bank in by_name.keys() & cells.values()}
    rows = [row for row, bank in named.items() if digits(*set(body[row].values()) & set(by_name[bank])) >= _TELLING]
    real = [row for row in body if row not in rows]
    if all(row in named or any(isinstance(it, str) and is_total(it) for it in body[row].values()) for row in real):
        return grid  # the example, perhaps with a row of totals
    figures = {it for at, it in body[real[0]].items() if isinstance(it, float) and lines[top].get(at) in header}
    if not rows and digits(*figures) >= _TELLING and any(figures <= set(bank) for bank in banks):
        remark = f"{grid.source} has the fictional example's figures under other names, so no result is of real banks"
        return Cleaned.of(grid, grid.rows, remark)
    columns = [
        column
        for column, name in lines[top].items()
        if name in header
        and _is_left([body[row].get(column) if row in real else None for row in body], _column(header, banks, name))
    ]
    if not (rows or columns):
        return grid
    columns += [  # words, such as peer groups, tell nothing unless other leftovers stand beside them
        column
        for column, name in lines[top].items()
        if name in header[1:] and len(real) > 1 and column not in columns
        if all((body[row].get(column),) == (*_column(header, banks, name)[row - top - 1 : row - top],) for row in real)
    ]
    cells = {(row, column) for row in rows for column in grid.filled[row]}
    cells |= {(row, column) for row in grid.filled if row >= top for column in columns}
    parts = [f"rows for {listing((str(named[row]) for row in rows), 3)}"] * bool(rows)
    parts += [f"figures under {listing((grid.text(top, column) for column in columns), 6)}"] * bool(columns)
    remark = f"{grid.source} still holds the fictional example's {', and its '.join(parts)}. They were left out"
    return Cleaned.without_cells(grid, cells, remark)


def _column(header: Sequence[Cell], rows: Rows, name: Cell) -> list[Cell]:
    return [row[header.index(name)] for row in rows]
