"""The result sheets that a workbook may still hold from an earlier run."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from xlrisk.catalogue import ASSESSMENT, EXERCISES
from xlrisk.report.content import Column, Report, Row, Sheet, Table, Value
from xlrisk.report.finish import GONE, OUT_OF_DATE, SUPERSEDED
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
    """A sheet that has been emptied, or that only says what was not run, holds none. A table may have them in words."""
    cells = (grid.cell(row, at) for row, columns in grid.filled.items() for at in columns)
    in_tables = (grid.cell(row, at) for row, columns in grid.filled.items() for at in columns[1:])
    return grid.is_result and (
        any(isinstance(cell, int | float) for cell in cells)
        or any(isinstance(cell, str) and any(map(str.isdigit, cell)) for cell in in_tables)
    )


def may_be_left(name: str, present: Collection[str]) -> list[str]:
    """The sheets that a run of this exercise, or the full assessment, must write over if they have no results."""
    exercises = EXERCISES.values() if name == ASSESSMENT.name else [EXERCISES[name]]
    own = [sheet for each in exercises for sheet in each.outline.sheets]
    return [sheet for sheet in (*own, *ASSESSMENT.outline.sheets) if sheet in present]


def _repainted(name: str, grid: Grid) -> Sheet:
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


def written_over(report: Report, earlier: Mapping[str, Grid]) -> list[Sheet]:
    """What released macros write in the place of `earlier` result sheets that the report does not have."""
    left, reasons = leftovers(report), {sheet.name: sheet for sheet in report.unwritten if sheet.blocks}
    sheets = [reasons.get(name) or Sheet(name, GONE.strip(), "", []) for name in left.gone if name in earlier]
    for name, grid in ((name, earlier[name]) for name in left.others if name in earlier):
        if holds_figures(grid) and not (grid.text(1, 0) or grid.text(1, 1)).startswith(OUT_OF_DATE):
            sheets.append(_repainted(name, grid))
    return sheets
