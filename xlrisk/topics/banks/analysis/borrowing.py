"""The stress test's sheet Banks, for an exercise whose own table of banks has not been filled in."""

from contextlib import suppress

from xlrisk.errors import MissingDataError
from xlrisk.exercises.assumptions import SHARED
from xlrisk.exercises.spec import Inputs, bank_column
from xlrisk.tables.cells import Grid

BORROWED = {"register": ("Banks",), SHARED: ("Assumptions",)}


def banks_in(grid: Grid | None) -> list[str]:
    with suppress(MissingDataError):
        return bank_column(grid) if grid else []
    return []


def tables_of(inputs: Inputs) -> dict[str, Grid]:
    """With Banks as the table `banks`, if there is no other."""
    own = {name: grid for name, grid in inputs.tables.items() if name not in BORROWED}
    return {"banks": inputs.tables["register"]} | own if "register" in inputs.tables else own


def lacking_of(inputs: Inputs) -> dict[str, str]:
    """Banks is the sheet to fill in."""
    absent = "There is no sheet Banks (in a folder, banks.csv)"
    return {**inputs.lacking, "banks": inputs.lacking.get("register", absent)}
