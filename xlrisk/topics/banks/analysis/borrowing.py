"""The stress test's sheet Banks, for an exercise whose own table of banks has not been filled in."""

from contextlib import suppress
from typing import TypeVar

from xlrisk.errors import MissingDataError
from xlrisk.exercises.leftovers import is_example
from xlrisk.exercises.spec import Inputs, bank_column
from xlrisk.tables.cells import Grid
from xlrisk.topics.banks.example import DESCRIPTION, NAMES
from xlrisk.topics.banks.inputs.assumptions import BankAssumptions, Screenable

A = TypeVar("A", bound=Screenable)

BORROWED = {"register": ("Banks",), "register_assumptions": ("Assumptions",)}


class _Shared(Screenable, BankAssumptions):
    """What the sheet Assumptions says of Banks."""


def banks_in(grid: Grid | None) -> list[str]:
    with suppress(MissingDataError):
        return bank_column(grid) if grid else []
    return []


def _worth(grid: Grid | None) -> int:
    """Real banks come before the example's, and those before none."""
    if grid is None or not (banks := banks_in(grid)):
        return 0
    return 1 if is_example(banks, NAMES, grid.source) else 2


def _borrows(inputs: Inputs) -> bool:
    own = _worth(inputs.tables.get("banks"))
    return own < 2 and own < _worth(inputs.tables.get("register"))


def tables_of(inputs: Inputs) -> dict[str, Grid]:
    """With Banks as the table `banks`, if that is the better of the two."""
    own = {name: grid for name, grid in inputs.tables.items() if name not in BORROWED}
    return own | {"banks": inputs.tables["register"]} if _borrows(inputs) else own


def lacking_of(inputs: Inputs) -> dict[str, str]:
    return {name: why + ", nor a sheet Banks" * (name == "banks") for name, why in inputs.lacking.items()}


def assumptions_of(inputs: Inputs, kind: type[A], **names: str) -> A:
    """With Banks come the assumptions about it, for what the exercise's own sheet leaves at a default or the example's.

    `names`: more of the exercise's assumptions that do so, each with its name on the sheet Assumptions.
    """
    own = kind.read(inputs.tables.get("assumptions"))
    if not _borrows(inputs):
        return own
    shared = _Shared.read(inputs.tables.get("register_assumptions"), ignore_others=True)
    for name, there in ({"unit": "unit", "leave_out_bad_banks": "leave_out_bad_banks"} | names).items():
        if getattr(own, name) in (own.declared[name].default, DESCRIPTION.get(name)) and shared.place(there):
            own = own.given(name, getattr(shared, there), shared.place(there))
    return own
