"""The routes by which an open workbook has its marked cells filled, once a run's results are written."""

from collections.abc import Callable, Mapping, Sequence

from xlrisk.errors import InputError
from xlrisk.report.content import Report
from xlrisk.report.filling import Mark, fill
from xlrisk.report.layout import Page, lay_out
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
    """A row with the problems, then a sheet, an address and a value for each cell."""
    filled = fill(_marks(blocks), Names(report))
    more = len(filled.problems) - _MOST_PROBLEMS
    rows: list[list[Cell]] = [["\n".join([*filled.problems[:_MOST_PROBLEMS], *[f"And {more:,} more."] * (more > 0)])]]
    for sheet, values in filled.cells.items():
        rows += [[sheet, address(*at), value] for at, value in values.items()]
    return rows


def list_of_names(report: Report, steps: Callable[[Sequence[Page]], list[Step]]) -> list[Step]:
    """Painting steps, which end with the report's first sheet in front."""
    return [*steps([lay_out(Names(report).sheet())])[:-1], ["show", report.sheets[0].name]]
