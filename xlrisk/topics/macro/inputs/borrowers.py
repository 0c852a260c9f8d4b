"""Loans by bank and borrower, for measuring concentration."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from xlrisk.errors import warn
from xlrisk.tables.cells import Grid, is_blank, name_key
from xlrisk.tables.table import Table
from xlrisk.tables.values import AMOUNT, SHARE, is_missing
from xlrisk.topics.banks.inputs.classes import loan_class
from xlrisk.topics.macro.inputs.ratings import own_pds

ONE_BOOK = "Portfolio"


def _as_first_spelt(names: Sequence[str]) -> list[str]:
    first: dict[str, str] = {}
    return [first.setdefault(name_key(name), name) for name in names]


def _pds(table: Table, rates: Mapping[str, float], ratings: Mapping[str, float] | None) -> list[float]:
    pds: list[float] = own_pds(table, ratings).tolist()
    classes = table.cells("class") if table.has("class") else [None] * len(pds)
    lacking = np.flatnonzero(np.isnan(pds)).tolist()
    kind, best = loan_class(rates), next(iter(rates))
    for index in lacking:
        held = None if is_blank(classes[index]) else table.value(index, "class", kind)
        pds[index] = rates[held or best]
    if lacking:
        warn(
            f"{table.grid.source}: {len(lacking):,} of {len(pds):,} loans have no PD or rating, and take their class's "
            "provisioning rate as their PD. A loan without a class is performing."
        )
    return pds


def read_borrowers(
    grid: Grid, banks: Sequence[str] | None, rates: Mapping[str, float], ratings: Mapping[str, float] | None
) -> pd.DataFrame:
    """A row for each loan: bank, borrower, exposure, pd, lgd and factor_weight. The last two are NaN if not given."""
    with Table(grid, "exposure" if banks is None else "bank") as table:
        exposure = table.numbers("exposure", AMOUNT)
        lenders, borrowers = [ONE_BOOK] * len(exposure), [str(at + 1) for at in range(len(exposure))]
        if banks is not None:
            lenders = [banks[at] for at in table.positions(table.texts("bank"), banks)]
        elif table.has("bank"):
            lenders = _as_first_spelt(table.texts("bank"))
        naming = next((name for name in ("borrower", "id") if table.has(name)), None)
        if naming:
            borrowers = _as_first_spelt(table.texts(naming))
        if (labels := table.column(naming) if naming else min(table.headers)) != table.column("exposure"):
            table.flag_hidden_totals(labels, exposure, "borrower")
        columns = {"bank": lenders, "borrower": borrowers, "exposure": exposure, "pd": _pds(table, rates, ratings)}
        for name in ("lgd", "factor_weight"):
            columns[name] = (
                table.numbers(name, SHARE, gaps=is_missing) if table.has(name) else np.full(len(exposure), np.nan)
            )
    return pd.DataFrame(columns)
