"""Parts of the fictional example that remain in a workbook with real banks."""

from collections.abc import Mapping

from xlrisk.errors import listing, warn
from xlrisk.exercises.leftovers import example_figures
from xlrisk.tables.cells import Grid, Rows
from xlrisk.tables.table import Table
from xlrisk.topics.banks.example import DESCRIPTION, MIGRATION, NAMES
from xlrisk.topics.banks.inputs.assumptions import BankAssumptions
from xlrisk.topics.sensitivity.example import SCENARIO_ROWS
from xlrisk.topics.stress_test import example

_SERIES = {"panel": "Panel", "macro": "Macro", "macro_scenarios": "Macro scenarios"}


def _is_examples(grid: Grid | None, rows: Rows) -> bool:
    return grid is not None and grid.ends_with(rows)


def check(tables: Mapping[str, Grid], given: BankAssumptions) -> dict[str, str]:
    """Warn of leftovers, and return the tables that cannot be used, each with the reason."""
    if "banks" not in tables:
        return {}
    names = Table(tables["banks"], "bank").labels()
    fictional = [name for name in names if name in NAMES]
    if len(fictional) == len(names):
        return {}
    if fictional:
        warn(f"{tables['banks'].source} still has the fictional example's {listing(fictional)}.")
    if unchanged := [name for name, value in DESCRIPTION.items() if getattr(given, name) == value]:
        warn(f"{tables['assumptions'].source} still has the fictional example's {listing(unchanged)}.")
    if _is_examples(tables.get("matrix"), MIGRATION):
        warn(f"{tables['matrix'].source} still has the fictional example's transition matrix. Replace or clear it.")
    unusable = {}
    if _is_examples(tables.get("scenarios"), SCENARIO_ROWS):
        unusable["scenarios"] = f"{tables['scenarios'].source} still has the fictional example's scenarios; change them"
    originals = example.tables() if tables.keys() & _SERIES else {}
    for table, sheet in _SERIES.items():
        if table in tables and (place := example_figures(tables[table], originals[sheet])):
            unusable[table] = f"{place} still has the fictional example's figures; clear them all"
    if "panel" in tables.keys() - unusable and _is_examples(tables.get("satellites"), originals["Satellites"]):
        warn(f"{tables['satellites'].source} still has the fictional example's choice of variables and lags.")
    return unusable
