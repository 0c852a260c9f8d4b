"""The fictional example's figures, kept from real banks in a formula, as they are in a run."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache

from xlrisk.errors import InputError, collect_warnings, warn
from xlrisk.exercises.leftovers import Cleaned, example_figures, own_banks
from xlrisk.tables.cells import Grid, Rows
from xlrisk.topics.banks import example
from xlrisk.topics.banks.inputs.register import read_names

_example = cache(example.tables)


def leftover(banks: Grid | None, grid: Grid | None, original: Rows) -> str | None:
    """Why a table that names no bank cannot be used, if it is the example's and the banks are not."""
    if banks and grid and (place := example_figures(grid, original)):
        with suppress(InputError), collect_warnings():
            if not set(read_names(banks)) <= set(example.NAMES):
                return f"{place} still holds the fictional example's figures"
    return None


def without_example(banks: Grid) -> Grid:
    if isinstance(own := own_banks(banks, _example()["Banks"]), Cleaned) and own is not banks:
        warn(f"{own.remark}.")
    return own


def own_tables(tables: Mapping[str, Grid | None]) -> tuple[dict[str, Grid | None], dict[str, str]]:
    """The tables without the example's figures, and what to say of those that had no others."""
    banks = without_example(grid) if (grid := tables.get("banks")) else None
    if reason := leftover(banks, tables.get("matrix"), example.MIGRATION):
        return {**tables, "banks": banks, "matrix": None}, {"matrix": reason}
    return {**tables, "banks": banks}, {}
