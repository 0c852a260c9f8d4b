"""The table of banks. Only their names are required: what lacks a column raises a `MissingDataError`."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlrisk.errors import MissingDataError, warn
from xlrisk.models.arrays import ROUNDING, Floats, named
from xlrisk.models.sensitivity import Banks, LoanClasses
from xlrisk.models.sensitivity.classes import STANDARD
from xlrisk.tables.cells import Grid
from xlrisk.tables.table import Table
from xlrisk.tables.totals import is_total, warn_of_subtotals
from xlrisk.tables.values import AMOUNT, SIGNED_AMOUNT, Number
from xlrisk.topics.banks.inputs.capital import read_capital, read_hurdles, read_leverage_exposure, read_tier
from xlrisk.topics.banks.inputs.figures import AGREEMENT
from xlrisk.topics.banks.inputs.loan_book import read_loan_book, read_provisions

__all__ = ["AGREEMENT"]


def _warn_of_doubts(source: str, banks: Banks) -> None:
    capital, rwa, provisions, tier1 = banks.capital, banks.rwa, banks.provisions, banks.tier1
    doubts = [(capital > 10 * rwa, "capital is more than ten times rwa")]
    if banks.lacks_loans:
        warn_of_subtotals(source, banks.names, rwa, capital)
    else:
        gross = banks.loans.sum(axis=1)
        warn_of_subtotals(source, banks.names, gross, capital, rwa if provisions is None else provisions)
        if gross.any() and not 0.02 < gross.sum() / rwa.sum() < 20:
            warn(f"{source}: loans are {gross.sum() / rwa.sum():.3g} times risk-weighted assets; check their units.")
        doubts += [] if provisions is None else [(provisions > gross, "provisions are above total loans")]
    tiers = [
        (name, tier)
        for name, tier in (("capital", capital), ("tier1", tier1), ("cet1", banks.cet1))
        if tier is not None
    ]
    for (whole, above), (part, below) in pairwise(tiers):
        doubts.append((below > above + AGREEMENT * np.abs(above), f"{part} is above {whole}"))
    for doubtful, doubt in doubts:
        if doubtful.any():
            warn(f"{source}: {doubt} for {named(banks.names, doubtful)}; check the figures and their units.")


def read_names(grid: Grid) -> tuple[str, ...]:
    with Table(grid, "bank") as table:
        return tuple(table.labels())


def read_banks(grid: Grid, classes: LoanClasses = STANDARD) -> Banks:
    """What the tests of solvency need: capital and risk-weighted assets, and whatever else there is."""
    with Table(grid, "bank") as table:
        names = table.labels()
        capital, rwa = read_capital(table)
        loans = read_loan_book(table, classes)
        provisions = None if isinstance(loans, str) else read_provisions(table, loans, classes)
        tier1, cet1 = read_tier(table, "tier1", rwa), read_tier(table, "cet1", rwa)
        exposure, hurdles = read_leverage_exposure(table, tier1), read_hurdles(table)
        collateral = table.numbers("collateral", AMOUNT) if table.has("collateral") else 0.0
    banks = Banks(names, capital, rwa, provisions, loans, tier1, cet1, exposure, hurdles, collateral, classes)
    _warn_of_doubts(grid.source, banks)
    return banks


class Equity(NamedTuple):
    """`title` names the ratio after the column that is used: equity, or else capital."""

    title: str
    amounts: Floats
    assets: Floats


def read_equity(grid: Grid) -> Equity:
    assets = read_total_assets(grid)
    with Table(grid, "bank") as table:
        name = next(filter(table.has, ("equity", "capital")), None)
        if name is None or assets is None:
            raise MissingDataError(f'{grid.source} needs the columns "total_assets" and "equity" or "capital"')
        return Equity(f"{name.capitalize()} to assets", table.numbers(name, SIGNED_AMOUNT), assets)


def read_columns(grid: Grid, **kinds: Number) -> list[Floats]:
    """Optional columns of the table of banks, which a test cannot do without."""
    with Table(grid, "bank") as table:
        table.require(*kinds)
        return [table.numbers(name, kind) for name, kind in kinds.items()]


def read_total_assets(grid: Grid) -> Floats | None:
    with Table(grid, "bank") as table:
        if not table.has("total_assets"):
            return None
        assets = table.numbers("total_assets", AMOUNT)
        table.flag_where(assets == 0, "total_assets", "total assets must be above zero")
        return assets


def read_groups(grid: Grid) -> list[str] | None:
    with Table(grid, "bank") as table:
        if not table.has("group"):
            return None
        groups = table.texts("group")
        table.flag_where(map(is_total, groups), "group", "a peer group needs another name than the whole system's")
        return groups


def read_fx_loans(grid: Grid, banks: Banks) -> Floats:
    with Table(grid, "bank") as table:
        table.require("fx_loans")
        fx_loans = table.numbers("fx_loans", AMOUNT)
        table.flag_where(fx_loans > banks.loans.sum(axis=1) * (1 + AGREEMENT), "fx_loans", "this is above total loans")
        return fx_loans


def read_liquidity(grid: Grid) -> tuple[list[str], Floats, Floats, Floats | None]:
    """Names, deposits, liquid assets and, if given, total assets."""
    assets = read_total_assets(grid)
    with Table(grid, "bank") as table:
        table.require("deposits", "liquid_assets")
        liquid = table.numbers("liquid_assets", AMOUNT)
        if assets is not None:
            table.flag_where(liquid > assets * (1 + ROUNDING), "liquid_assets", "this is above total assets")
        names, deposits = table.labels(), table.numbers("deposits", AMOUNT)
    warn_of_subtotals(grid.source, names, deposits, liquid)
    return names, deposits, liquid, assets
