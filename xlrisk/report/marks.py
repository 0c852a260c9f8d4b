"""The cells that a user has marked to be filled."""

from dataclasses import dataclass

from xlrisk.errors import InputError
from xlrisk.report.content import Value
from xlrisk.report.names import PREFIX
from xlrisk.tables.cells import ErrorCell, Grid

Filling = Value | ErrorCell
Place = tuple[int, int]  # a zero-based row and column, within a mark

NOT_AVAILABLE = ErrorCell("#N/A")
MOST_CELLS = 200_000  # in one mark


def dotted(name: str) -> str:
    """LibreOffice lets no dot be typed in a name, so two underscores stand for one."""
    return name.lower().replace("__", ".")


def is_mark(name: str) -> bool:
    return dotted(name).startswith(f"{PREFIX}.")


@dataclass(frozen=True)
class Mark:
    """A defined name and its range. `cells` has the sheet and the first cell, and what the range now holds."""

    name: str
    cells: Grid
    height: int
    width: int

    @property
    def place(self) -> str:
        return f"{self.cells.place(0, 0)}, marked {self.name}"

    def label(self, row: int, column: int) -> str:
        return self.cells.text(row, column) if row < len(self.cells.rows) else ""

    def overlaps(self, other: "Mark") -> bool:
        a, b = self.cells, other.cells
        in_rows = a.top < b.top + other.height and b.top < a.top + self.height
        return a.source == b.source and in_rows and a.left < b.left + other.width and b.left < a.left + self.width


def check_size(name: str, height: int, width: int) -> None:
    if height * width > MOST_CELLS:
        raise InputError(f"The mark {name} has over {MOST_CELLS:,} cells; mark a table, not whole columns or rows")
