"""Claims between banks, from a matrix, from a list of loans or, failing both, from each bank's totals."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from xlrisk.errors import InputError, MissingDataError, listing, warn
from xlrisk.limits import MOST_BANKS_IN_MATRIX, MOST_BANKS_WITH_TOTALS
from xlrisk.models.arrays import Floats
from xlrisk.models.interbank import Links, Matrix, estimate_links
from xlrisk.tables.cells import Grid, word_key
from xlrisk.tables.table import EmptyTableError, Table
from xlrisk.tables.values import AMOUNT
from xlrisk.tables.vocabulary import header_key
from xlrisk.topics.banks.inputs.exposures import read_interbank

ESTIMATED = (
    "Who lends to whom is estimated from each bank's interbank totals, by maximum entropy. That spreads loans as "
    "evenly as possible, and so tends to understate contagion."
)

_LIST = ("lender", "borrower", "amount")
_TOTALS = ("interbank_assets", "interbank_liabilities")
_HEADER_ROWS = 20  # in which a header is looked for


class Claims(NamedTuple):
    links: Links
    is_estimated: bool = False


def check_network_size(source: str, count: int, what: str, most: int = MOST_BANKS_IN_MATRIX) -> None:
    if count > most:
        raise InputError(
            f"{source}: there are {count:,} banks, and {what} may have {most:,} at most. Add the smallest banks "
            "together, or leave them out."
        )


def _has_headers(grid: Grid, names: Sequence[str]) -> bool:
    rows = list(grid.filled.items())[:_HEADER_ROWS]
    lines = [[grid.text(row, column) for column in columns] for row, columns in rows]
    return any(set(map(word_key, names)) <= set(map(header_key, line)) for line in lines)


def is_matrix(grid: Grid) -> bool:
    return not (_has_headers(grid, _LIST[:2]) or any(_has_headers(grid, [name]) for name in _TOTALS))


def _listed_claims(grid: Grid, banks: Sequence[str]) -> Floats:
    """A pair's loans are added up, and a pair that is not listed has none."""
    with Table(grid, "lender") as table:
        table.require(*_LIST)
        check_network_size(grid.source, len(banks), "a network with a list of interbank loans")
        if table.has("date") and len(dates := dict.fromkeys(table.texts("date"))) > 1:
            raise InputError(f"{grid.source} has loans of several dates ({listing(dates)}); keep those of one")
        lenders = table.positions(table.texts("lender"), banks)
        table.label_rows_by(table.column("borrower"))
        borrowers, amounts = table.positions(table.texts("borrower"), banks), table.numbers("amount", AMOUNT)
        is_own = (np.array(lenders) == borrowers) & (np.array(lenders) >= 0) & (amounts > 0)
        table.flag_where(is_own, "lender", "a bank cannot lend to itself")
    claims = np.zeros((len(banks), len(banks)))
    np.add.at(claims, (lenders, borrowers), amounts)
    return claims


def estimate_claims(grid: Grid, banks: Sequence[str] | None = None) -> tuple[list[str], Links]:
    """The banks and their maximum-entropy claims. If the two sides differ, the larger is scaled down."""
    with Table(grid, "bank") as table:
        table.require(*_TOTALS)
        check_network_size(grid.source, len(table.rows), "a network with interbank totals", MOST_BANKS_WITH_TOTALS)
        names = table.labels()
        order = list(range(len(names))) if banks is None else table.order(names, banks)
        sides = [table.numbers(name, AMOUNT)[order] for name in _TOTALS]
    names, (lent, owed) = list(banks or names), map(math.fsum, sides)
    matched = min(lent, owed)
    if not math.isclose(lent, owed, rel_tol=1e-9):
        sums = f"{grid.source}: interbank_assets add up to {lent:,.10g} and interbank_liabilities to {owed:,.10g}"
        if not matched:
            raise InputError(f"{sums}, so no matrix fits them")
        warn(
            f"{sums}. The excess is taken to be with banks outside the table, so every bank's {_TOTALS[owed > lent]} "
            f"are scaled down by {100 * (1 - matched / max(lent, owed)):.3g}%."
        )
    try:
        return names, estimate_links(names, *(side * (matched / (math.fsum(side) or 1)) for side in sides))
    except InputError as error:
        raise InputError(f"{grid.source}: {error}") from error


def read_claims(interbank: Callable[[], Grid], banks: Grid, names: Sequence[str]) -> Claims:
    """`interbank` raises `MissingDataError` if there is no such table. Then, or if it is empty, the totals may be
    columns of `banks`."""
    grid = None
    try:
        grid = interbank()
        if is_matrix(grid):
            if len(names) > MOST_BANKS_IN_MATRIX:
                Table(grid, None)  # an empty table is no network, and may leave it to the totals
            check_network_size(grid.source, len(names), "a matrix of interbank loans")
            return Claims(Matrix(read_interbank(grid, names)))
        if _has_headers(grid, _LIST[:2]):
            return Claims(Matrix(_listed_claims(grid, names)))
    except MissingDataError as error:
        is_absent = grid is None or isinstance(error, EmptyTableError)
        if not is_absent or not any(map(Table(banks, "bank").has, _TOTALS)):
            raise
        grid = banks
    claims = estimate_claims(grid, names)[1]
    warn(f"{grid.source}: {ESTIMATED}")
    return Claims(claims, is_estimated=True)
