"""The result sheets that a workbook may still hold from an earlier run."""

from collections.abc import Collection
from typing import NamedTuple

from xlrisk.catalogue import ASSESSMENT, EXERCISES
from xlrisk.report.content import Column, Report, Row, Sheet, Table, Value
from xlrisk.report.finish import OUT_OF_DATE, SUPERSEDED
from xlrisk.tables.cells import Cell, Grid

_FIRST_ROW = 4  # of what stands under a sheet's titles


class Leftovers(NamedTuple):
    """`gone` have no results any more. The `others` belong to exercises that this run did not try."""

    gone: list[str]
    others: list[str]


def leftovers(report: Report) -> Leftovers:
    outlines, tried = (
        [*(each.outline for each in EXERCISES.values()), ASSESSMENT.outline],
        [each.outline for each in report.chapters],
    )
    tried = outlines if ASSESSMENT.outline in tried else tried
    written, found = {sheet.name for sheet in report.sheets}, Leftovers([], [])
    for outline in outlines if tried else ():
        names = [name for name in outline.sheets if name not in written]
        (found.gone if outline in tried else found.others).extend(names)
    return found


def holds_figures(grid: Grid) -> bool:
    """A sheet that has been emptied, or that only says what was not run, holds none."""
    cells = (grid.cell(row, at) for row, columns in grid.filled.items() for at in columns)
    return grid.is_result and any(isinstance(cell, int | float) for cell in cells)


def across_methods(present: Collection[str]) -> list[str]:
    return [name for name in ASSESSMENT.outline.sheets if name in present]


def repainted(name: str, grid: Grid) -> Sheet:
    """For released macros, which cannot mark a sheet but only write it anew. They would lose its number formats, so
    its figures go, except those that the next full assessment is compared with."""

    def kept(cell: Cell) -> Value:
        if isinstance(cell, int | float):
            return cell if name == ASSESSMENT.record else OUT_OF_DATE.lower()
        return cell if isinstance(cell, str) else None

    width = max(at for columns in grid.filled.values() for at in columns) + 1
    rows = [[kept(grid.cell(row, at)) for at in range(width)] for row in range(max(grid.filled) + 1)]
    title, subtitle = ("".join(str(cell or "") for cell in row) for row in rows[1:3])
    header, *body = rows[_FIRST_ROW:]
    table = Table([Column(str(cell or "")) for cell in header], list(map(Row, body)))
    return Sheet(name, SUPERSEDED + title, subtitle, [table])


def needs_marking(grid: Grid) -> bool:
    return holds_figures(grid) and not (grid.text(1, 0) or grid.text(1, 1)).startswith(OUT_OF_DATE)
