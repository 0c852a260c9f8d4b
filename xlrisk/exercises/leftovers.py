"""Parts of a template's fictional example that remain beside a user's own data."""

from collections import defaultdict
from collections.abc import Collection

from xlrisk.errors import InputError, listing
from xlrisk.tables.cells import Cell, Grid, Rows
from xlrisk.tables.numbers import readings


def is_example(banks: Collection[str], fictional: Collection[str], source: str) -> bool:
    """Whether the banks are all the template's. Some of those among others are rows that pasting has left."""
    left = [bank for bank in fictional if bank in banks]
    if 0 < len(left) < len(set(banks)):
        raise InputError(f"{source} still has the fictional example's {listing(left)}; delete those rows")
    return bool(left)


def _figures(grid: Grid) -> dict[tuple[Cell, ...], tuple[int, int]]:
    """Each row, and each run of four unequal numbers down a column, with the place where it starts."""
    found: dict[tuple[Cell, ...], tuple[int, int]] = {}
    runs: dict[int, list[tuple[int, Cell]]] = defaultdict(list)
    for row, columns in grid.filled.items():
        values = [_as_number(grid.cell(row, column)) for column in columns]
        numbers = tuple(value for value in values if isinstance(value, float))
        if len(numbers) > 1:
            found.setdefault((values[0], *numbers), (row, columns[0]))
        for column, value in zip(columns, values, strict=True):
            run = runs[column] = [*runs[column][-3:], (row, value)] if isinstance(value, float) else []
            if len({number for _, number in run}) == 4:
                found.setdefault(tuple(number for _, number in run), (run[0][0], column))
    return found


def _as_number(cell: Cell) -> Cell:
    """A CSV file's numbers are text."""
    return next(iter(readings(cell).values()), cell) if isinstance(cell, str) else cell


def example_figures(grid: Grid, original: Rows) -> str | None:
    """Pasting over the example can leave its last rows, or one of its columns."""
    known = _figures(Grid(original, ""))
    return next((grid.place(*place) for figures, place in _figures(grid).items() if figures in known), None)
