"""The banks of the loan-loss simulation."""

from xlrisk.errors import warn
from xlrisk.models.arrays import Floats, named
from xlrisk.tables.cells import Grid, as_text, name_key
from xlrisk.tables.table import Table
from xlrisk.tables.values import AMOUNT, SHARE, Number

_KINDS = {
    "loans": AMOUNT,
    "capital_ratio": Number(-1, 2, fraction=True),
    "expected_loss_rate": SHARE,
    "rho": Number(0, 0.999, fraction=True),
    "delta": SHARE,
}
COLUMNS = tuple(_KINDS)
_HIGH_LOSS_RATE = 0.3


def read_lenders(grid: Grid) -> tuple[list[str], dict[str, Floats]]:
    """The names, and the columns that `Lenders` takes."""
    with Table(grid, "bank") as table:
        table.require(*COLUMNS)
        names, columns = table.labels(), {name: table.numbers(name, kind) for name, kind in _KINDS.items()}
    warn_of_doubts(grid.source, names, columns)
    return names, columns


def read_systems(grid: Grid, column: str) -> list[str]:
    """The country, say, of each bank."""
    with Table(grid, "bank") as table:
        return table.texts(column)


def has_several(grid: Grid, column: str) -> bool:
    table = Table(grid, "bank")
    return table.has(column) and len({name_key(as_text(cell)) for cell in table.cells(column)} - {""}) > 1


def warn_of_doubts(source: str, names: list[str], columns: dict[str, Floats]) -> None:
    for doubtful, doubt in (
        (columns["capital_ratio"] > 1, "capital_ratio is above 100%"),
        (columns["capital_ratio"] < 0, "capital_ratio is negative"),
        (columns["expected_loss_rate"] > _HIGH_LOSS_RATE, f"the expected loss rate is above {_HIGH_LOSS_RATE:.0%}"),
        (columns["expected_loss_rate"] == 0, "the expected loss rate is 0, which rules out any loss,"),
    ):
        if doubtful.any():
            warn(f"{source}: {doubt} for {named(names, doubtful)}.")
