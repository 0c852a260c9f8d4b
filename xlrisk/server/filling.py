"""The routes by which an open workbook has its marked cells filled, once a run's results are written."""

from collections.abc import Callable, Mapping, Sequence

from xlrisk.errors import InputError
from xlrisk.report import own_labels
from xlrisk.report.content import Report
from xlrisk.report.filling import fill
from xlrisk.report.layout import Page, lay_out
from xlrisk.report.marks import Mark
from xlrisk.report.names import Names
from xlrisk.report.paint import Step
from xlrisk.tables.cells import Cell, Grid, address

_MOST_PROBLEMS = 3  # a message box holds little more


def _marks(blocks: Mapping[str, Grid]) -> list[Mark]:
    """Blocks come in pairs: `size N` has a mark's name, height and width, and `cells N` its range."""
    marks = []
    for key in (key.removeprefix("size ") for key in blocks if key.startswith("size ")):
        match blocks[f"size {key}"].rows[0], blocks.get(f"cells {key}"):
            case [str(name), float(height), float(width)], Grid() as cells:
                marks.append(Mark(name.rpartition("!")[2], cells, int(height), int(width)))
            case _:
                raise InputError(f"The workbook's request is damaged in mark {key}")
    return marks


def cells_to_fill(report: Report, blocks: Mapping[str, Grid]) -> list[list[Cell]]:
    """A row with the problems, then a sheet, an address and a value for each cell, and where any list for it is.

    Only a workbook that sends the block `labels` can add the sheet of labels.
    """
    filled = fill(_marks(blocks), Names(report), blocks.get("labels"))
    if "labels" not in blocks and filled.cells.pop(own_labels.NAME, {}) != {} and filled.problems:
        filled.problems.insert(0, f"This workbook's macros cannot add the sheet {own_labels.NAME}; use the add-in's.")
    more = len(filled.problems) - _MOST_PROBLEMS
    rows: list[list[Cell]] = [["\n".join([*filled.problems[:_MOST_PROBLEMS], *[f"And {more:,} more."] * (more > 0)])]]
    for sheet, values in filled.cells.items():
        lists = filled.lists if sheet == own_labels.NAME else {}
        rows += [[sheet, address(*at), value, *filter(None, [lists.get(at)])] for at, value in values.items()]
    return rows


def list_of_names(report: Report, steps: Callable[[Sequence[Page]], list[Step]]) -> list[Step]:
    """Painting steps, which end with the report's first sheet in front."""
    return [*steps([lay_out(Names(report).sheet())])[:-1], ["show", report.sheets[0].name]]
