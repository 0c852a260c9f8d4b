"""Sheets that have not been filled in."""

from xlrisk.tables.cells import Grid
from xlrisk.tables.numbers import readings

_TITLES_AND_HEADER = 4


def holds_nothing(grid: Grid) -> bool:
    """Whether a sheet ends with its header, under titles at most, as those of a blank template do."""
    if len(grid.filled) > _TITLES_AND_HEADER:
        return False
    lines = [[grid.cell(row, column) for column in columns] for row, columns in grid.filled.items()]
    is_text = all(isinstance(cell, str) and not readings(cell) for line in lines for cell in line)
    return not lines or (is_text and len(lines[-1]) > 1 and all(len(line) == 1 for line in lines[:-1]))
