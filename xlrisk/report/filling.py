"""What goes into the cells that a user has marked with the names of results. Every writer of them follows this."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from xlrisk.errors import InputError
from xlrisk.report import own_labels
from xlrisk.report.content import Value
from xlrisk.report.labelled import Labelled
from xlrisk.report.marks import NOT_AVAILABLE, Filling, Mark, Place, check_size, dotted
from xlrisk.report.names import PREFIX, Named, Names
from xlrisk.report.own_labels import OwnLabels
from xlrisk.tables.cells import Cell, Grid, address

_LABELLED = ".labelled"
_PICKED = re.compile(rf"{PREFIX}\.table(?:\d*|[._].+)")  # its table is picked on the sheet of labels
_REPEAT = re.compile(r"\.copy\d*$")  # a workbook has each name once, so a second mark of a result ends in .copy2


@dataclass
class Filled:
    """`cells` by sheet, and by zero-based row and column in it. Each of `problems` has left #N/A somewhere.

    lists: for the cells of the sheet of labels that offer a list, its range.
    """

    cells: dict[str, dict[Place, Cell]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    lists: dict[Place, str] = field(default_factory=dict)


def _places(mark: Mark, first: int = 0) -> Iterator[Place]:
    return ((row, column) for row in range(first, mark.height) for column in range(first, mark.width))


def _whole(mark: Mark, table: Named) -> dict[Place, Filling]:
    """What a longer table left last time is cleared."""
    rows: list[Sequence[Value]] = [table.headers, *table.values]
    if len(rows) > mark.height or len(table.headers) > mark.width:
        raise InputError(
            f"the table needs {len(rows)} rows and {len(table.headers)} columns, and the range has {mark.height} and "
            f"{mark.width}; make it reach to "
            f"{address(mark.cells.top + len(rows) - 1, mark.cells.left + len(table.headers) - 1)} at least"
        )
    values = {(row, column): value for row, cells in enumerate(rows) for column, value in enumerate(cells)}
    return {place: values.get(place) for place in _places(mark)}


def _has_text(mark: Mark, row: int, column: int) -> bool:
    return bool(mark.label(row, column)) and isinstance(mark.cells.cell(row, column), str)


def _is_label(mark: Mark, row: int, column: int) -> bool:
    """Text in the first row or column may be the user's, under a misspelt name."""
    return 0 in (row, column) and _has_text(mark, row, column)


def _fill(mark: Mark, names: Names, labels: OwnLabels, filled: Filled) -> dict[Place, Filling]:
    name = _REPEAT.sub("", dotted(mark.name))
    is_picked, problems = bool(_PICKED.fullmatch(name)), filled.problems
    is_labelled = is_picked or name.endswith(_LABELLED)
    try:
        if is_labelled:
            table = "" if is_picked else name.removesuffix(_LABELLED)
            return Labelled(mark, names, labels, problems, filled.notices).cells(table)
        if name in names.tables:
            return _whole(mark, names.tables[name])
        value = names.value(name)
    except InputError as error:
        problems.append(f"{mark.place}: {error}")
        if is_labelled:
            return {at: NOT_AVAILABLE for at in _places(mark, 1) if not _has_text(mark, *at)}
        return dict.fromkeys(at for at in _places(mark) if not _is_label(mark, *at)) | {(0, 0): NOT_AVAILABLE}
    if any(mark.label(*at) for at in _places(mark) if at != (0, 0)):  # an empty rest may be one merged cell
        problems.append(f"{mark.place}: this is one result, and the range has other filled cells; mark one cell")
        return {(0, 0): NOT_AVAILABLE}
    return dict.fromkeys(_places(mark)) | {(0, 0): value}


def fill(marks: Sequence[Mark], names: Names, saved: Grid | None = None) -> Filled:
    """Marks that cannot be told apart raise. A result that is absent does not: its cell must lose its old number.

    `saved` is the workbook's sheet of labels, if it has one.
    """
    for mark in marks:
        check_size(mark.name, mark.height, mark.width)
    for one, other in combinations(marks, 2):
        if one.overlaps(other):
            raise InputError(f"{one.place}, overlaps the mark {other.name}; delete one in Formulas, Name Manager")
    filled, labels = Filled(), OwnLabels(saved)
    for mark in marks:
        values, top, left = _fill(mark, names, labels, filled), mark.cells.top, mark.cells.left
        on_sheet = filled.cells.setdefault(mark.cells.source, {})
        on_sheet |= {(top + row, left + column): value for (row, column), value in values.items()}
    if labels.is_needed:
        filled.cells[own_labels.NAME], filled.lists = labels.drawn()
    return filled
