"""What the projection needs of each bank beyond its capital and loans: income, holdings and IRB exposures."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from xlrisk.errors import MissingDataError, listing, warn
from xlrisk.models.arrays import Floats, named, ratio
from xlrisk.models.migration.irb import Exposures
from xlrisk.models.sensitivity import Banks
from xlrisk.models.solvency.markets import Bonds
from xlrisk.tables.cells import Grid
from xlrisk.tables.table import Table
from xlrisk.tables.values import AMOUNT, SHARE, Number
from xlrisk.topics.banks.inputs.register import AGREEMENT
from xlrisk.topics.migration.inputs.exposures import read_exposures
from xlrisk.topics.solvency.inputs.paths import AMOUNTS, warn_of_sign

BOND_CLASSES = ("bonds_trading", "bonds_fvoci", "bonds_amortised")


def column(grid: Grid, name: str, kind: Number) -> Floats | None:
    with Table(grid, "bank") as table:
        return table.numbers(name, kind)[:, None] if table.has(name) else None


def read_income(grid: Grid) -> dict[str, Floats]:
    """Those of last year's lines that the table has."""
    with Table(grid, "bank") as table:
        found = {name: table.numbers(name, kind)[:, None] for name, kind in AMOUNTS.items() if table.has(name)}
    warn_of_sign(grid.source, "credit_losses", found.get("credit_losses", np.zeros(0)))
    return found


def read_holdings(grid: Grid) -> dict[str, Floats]:
    """The optional columns, whether or not a scenario needs them."""
    with Table(grid, "bank") as table:
        kinds = dict.fromkeys((*BOND_CLASSES, "sovereign_bonds", "sovereign_loans"), AMOUNT) | {"lending_rate": SHARE}
        return {name: table.numbers(name, kind) for name, kind in kinds.items() if table.has(name)}


def read_lending_rate(grid: Grid, banks: Banks, interest: Floats) -> Floats:
    """Failing the column, net interest income over performing loans."""
    if (given := column(grid, "lending_rate", SHARE)) is not None:
        return given
    return 0 * interest if banks.lacks_loans else np.nan_to_num(ratio(interest, banks.performing[:, None])).clip(0, 1)


def read_bonds(grid: Grid, moving: Collection[str]) -> Bonds | None:
    """Bonds of no stated class count as at fair value through other comprehensive income."""
    with Table(grid, "bank") as table:
        stated = [name for name in BOND_CLASSES if table.has(name)]
        if not stated and not table.has("bonds") and not table.has("sovereign_bonds"):
            return None
        zero = np.zeros(len(table.rows))
        trading, fvoci, amortised = (table.numbers(name, AMOUNT) if name in stated else zero for name in BOND_CLASSES)
        sovereign = table.numbers("sovereign_bonds", AMOUNT) if table.has("sovereign_bonds") else None
        total = classed = trading + fvoci + amortised
        if table.has("bonds"):
            total = table.numbers("bonds", AMOUNT)
            table.flag_where(classed > total * (1 + AGREEMENT), "bonds", "this is less than its accounting classes")
        elif sovereign is not None and not stated:
            total = sovereign
        if sovereign is not None:
            table.flag_where(sovereign > total * (1 + AGREEMENT), "sovereign_bonds", "this is above all bonds")
        elif {"spread_change", "sovereign_haircut"} & {*moving}:
            warn(f'{grid.source} has no column "sovereign_bonds", so all bonds count as the government\'s.')
        if not stated:
            warn(f"{grid.source} has none of {listing(BOND_CLASSES)}, so all bonds are marked to market.")
        duration = zero
        if {"rate_change", "spread_change"} & {*moving}:
            table.require("duration")
            duration = table.numbers("duration", Number(0, 50))
    share = zero + 1 if sovereign is None else np.nan_to_num(ratio(sovereign, total)).clip(0, 1)
    return Bonds(*(each[:, None] for each in (trading, fvoci + (total - classed).clip(0), amortised, duration, share)))


def read_irb(grid: Grid, banks: Banks) -> tuple[Exposures, NDArray[np.int64]]:
    with Table(grid, "bank") as table:
        if not table.has("exposure"):
            raise MissingDataError(f'{grid.source} has no data in column "exposure"')
        loans, owners = read_exposures(table), np.array(table.positions(table.texts("bank"), banks.names))
    rwa = np.bincount(owners, loans.risk_weights() * loans.exposure, len(banks.names))
    if (is_above := rwa > banks.rwa * (1 + AGREEMENT)).any():
        warn(f"{grid.source}: these exposures give {named(banks.names, is_above)} more than all of its reported rwa.")
    return loans, owners
