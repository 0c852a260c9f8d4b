"""Loans by IFRS 9 stage, and exposures under the IRB approach."""

from dataclasses import dataclass, replace

import numpy as np

from xlrisk.errors import MissingDataError, warn
from xlrisk.models.arrays import Floats
from xlrisk.models.migration.irb import CLASSES, LARGE_SALES, MATURITY, Exposures
from xlrisk.tables.table import Table
from xlrisk.tables.values import AMOUNT, SHARE, Choice, Number, is_missing

STAGES = ("stage1", "stage2", "stage3")
LIFE = Number(0.01, 100)
IRB_CLASS = Choice(
    "an IRB class",
    CLASSES,
    {"sme": "corporate", "residential mortgage": "mortgage", "qrre": "revolving", "qualifying revolving": "revolving"},
)


def _or_else(table: Table, name: str, kind: Number, usual: float) -> Floats:
    if not table.has(name):
        return np.full(len(table.rows), usual)
    return np.nan_to_num(table.numbers(name, kind, is_missing), nan=usual)


def read_exposures(table: Table) -> Exposures:
    table.require("class", "pd", "lgd")
    classes = table.values("class", IRB_CLASS)
    sales = _or_else(table, "sales", Number(low=0), np.inf)
    if np.isfinite(sales).any() and sales.min() > 1000 * LARGE_SALES:
        warn(f"{table.grid.source}: sales are read in EUR million, so every firm counts as large.")
    return Exposures(
        np.array([CLASSES.index(name or CLASSES[0]) for name in classes]),
        table.numbers("pd", SHARE),
        table.numbers("lgd", SHARE),
        table.numbers("exposure", AMOUNT) if table.has("exposure") else np.ones(len(classes)),
        _or_else(table, "maturity", replace(LIFE, low=0), MATURITY),
        sales,
    )


@dataclass(frozen=True, eq=False)
class Portfolios:
    """A bank may have several. `held` are the provisions today, if known."""

    banks: list[str]
    loans: Floats
    lgd: Floats
    maturity: Floats
    held: Floats | None


def read_portfolios(table: Table, lgd: float | None, maturity: float | None) -> Portfolios:
    def own(name: str, kind: Number, usual: float | None) -> Floats:
        if usual is None and not table.has(name):
            raise MissingDataError(f'{table.grid.source} has no column "{name}", so the argument {name} is needed')
        return table.numbers(name, kind) if usual is None else _or_else(table, name, kind, usual)

    table.require(*STAGES)
    return Portfolios(
        table.texts("bank") if table.has("bank") else [""] * len(table.rows),
        np.column_stack([table.numbers(name, AMOUNT) for name in STAGES]),
        own("lgd", SHARE, lgd),
        own("maturity", LIFE, maturity),
        table.numbers("provisions", AMOUNT) if table.has("provisions") else None,
    )
