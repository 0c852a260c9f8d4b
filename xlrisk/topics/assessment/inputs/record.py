"""An earlier report's figures by bank."""

import math
from dataclasses import dataclass

from xlrisk.errors import InputError, MissingDataError
from xlrisk.report.layout import MARKER
from xlrisk.tables.cells import Grid, is_blank, name_key
from xlrisk.tables.values import Number

NAME, COPY = "Figures by bank", "Last run by bank"
UNDEFINED = "undefined"
KEY, _SUBTITLE_ROW = "Bank", 2


@dataclass(frozen=True)
class Record:
    """figures[header][bank], with the system as one more bank. `scope` is the sheet's subtitle."""

    scope: str
    figures: dict[str, dict[str, float]]


def unclear_header(header: str) -> str:
    return f"Not significant: {header}"


def _figure(grid: Grid, row: int, column: int) -> float:
    cell = grid.cell(row, column)
    try:
        return math.nan if is_blank(cell) else -math.inf if cell == UNDEFINED else Number().parse(cell, lambda: ".")
    except ValueError as error:
        raise InputError(f"{grid.place(row, column)}: {error}; restore the earlier report's figure") from error


def read(grid: Grid) -> Record:
    header = next((row for row in grid.filled if row > _SUBTITLE_ROW and grid.text(row, 0) == KEY), None)
    if grid.text(0, 0) != MARKER or header is None:
        raise MissingDataError(f"{grid.source} does not hold an earlier report's figures by bank")
    rows: dict[str, int] = {}
    for row in (row for row in grid.filled if row > header and grid.text(row, 0)):
        if rows.setdefault(name_key(grid.text(row, 0)), row) != row:
            raise InputError(f"{grid.place(row, 0)}: this bank stands twice among the earlier report's figures")
    figures = {
        grid.text(header, column): {grid.text(row, 0): _figure(grid, row, column) for row in rows.values()}
        for column in grid.filled[header][1:]
    }
    scope = " ".join(grid.text(_SUBTITLE_ROW, column) for column in grid.filled.get(_SUBTITLE_ROW, ()))
    return Record(scope, figures)
