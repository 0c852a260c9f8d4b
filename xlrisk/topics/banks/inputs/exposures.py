"""What banks have lent: by sector, by borrower and to each other; and how loans change class."""

import math
from collections.abc import Sequence

import numpy as np

from xlrisk.errors import MissingDataError, warn
from xlrisk.models.arrays import Floats, named
from xlrisk.models.sensitivity import Banks, LoanClasses
from xlrisk.models.sensitivity.shocks import ROW_SUM_TOLERANCE, Loan
from xlrisk.progress import advance
from xlrisk.tables.cells import Cell, Grid, is_blank
from xlrisk.tables.table import Table
from xlrisk.tables.values import AMOUNT, SHARE, Number
from xlrisk.topics.banks.inputs.classes import loan_class
from xlrisk.topics.banks.inputs.figures import AGREEMENT

_MOST_FAULTS = 100_000  # a message for each cell of a large matrix would fill the memory


def read_sectors(grid: Grid, banks: Banks) -> dict[str, Floats]:
    """Each sector's loans, in the banks' order."""
    gross = banks.loans.sum(axis=1)
    with Table(grid, "bank", banks=banks.names) as table:
        order = table.order(table.labels(), banks.names)
        sectors = {}
        for column, sector in table.labelled_columns(adding_up=True).items():
            sectors[sector] = table.numbers(column, AMOUNT)[order]
            for position in np.flatnonzero(sectors[sector] > gross * (1 + AGREEMENT)):
                table.flag(order[position], column, f"this is above the bank's total loans of {gross[position]:,.10g}")
        if not sectors:
            raise MissingDataError(f"{grid.source} has no column for a sector")
    total = np.sum(list(sectors.values()), axis=0)
    for doubtful, doubt in (
        (total > gross * (1 + AGREEMENT), "more than total loans; check that sectors do not overlap"),
        (
            (total > 0) & (total < AGREEMENT * gross),
            "under 1% of total loans; check that they are amounts in the same unit",
        ),
    ):
        if doubtful.any():
            warn(f"{grid.source}: the sectors of {named(banks.names, doubtful)} add up to {doubt}.")
    return sectors


def read_loans(grid: Grid, banks: Banks) -> list[Loan]:
    with Table(grid, "bank") as table:
        lenders = table.positions(table.texts("bank"), banks.names)
        borrowers, exposures = table.texts("borrower"), table.numbers("exposure", AMOUNT)
        table.flag_hidden_totals("borrower", exposures, "borrower")
        best, kind = banks.classes.names[0], loan_class(banks.classes.names)
        classes = [best] * len(lenders)
        if table.has("class"):
            for index, cell in enumerate(table.cells("class")):
                if not is_blank(cell):
                    classes[index] = table.value(index, "class", kind) or ""
                elif index and classes[index - 1] != best and lenders[index] == lenders[index - 1]:
                    place = table.grid.place(table.rows[index], table.column("class"))
                    warn(f"{place}: the class is blank, which means {best}. If its cell is merged, fill it in.")
        if not banks.has_undivided_npl:
            table.flag_where(
                (name == "npl" for name in classes),
                "class" if table.has("class") else "bank",
                "the banks have their loans by class; name one of those",
            )
        gross = banks.loans.sum(axis=1)
        table.flag_where(
            (np.array(lenders) >= 0) & (exposures > gross[lenders] * (1 + AGREEMENT)),
            "exposure",
            "this is above the bank's total loans; check its unit",
        )
    names = [banks.names[lender] for lender in lenders]
    return list(map(Loan, names, borrowers, exposures.tolist(), classes))


def _is_no_entry(cell: Cell) -> bool:
    return is_blank(cell) or str(cell).strip() in ("-", "–", "x", "X")


def read_interbank(grid: Grid, banks: Sequence[str], kind: Number = AMOUNT) -> Floats:
    """claims[lender, borrower], in the banks' order. Only the diagonal may be blank."""
    with Table(grid, None) as table:
        headers = table.labelled_columns(adding_up=True)
        columns = list(headers)
        rows = table.order(table.labels(), banks)
        claims, faults = np.zeros((len(banks), len(banks))), 0
        for borrower, at in enumerate(table.order(list(headers.values()), banks, columns)):
            advance(f"Reading {grid.source}", borrower, len(banks))
            claims[:, borrower] = lent = table.numbers(columns[at], kind, gaps=_is_no_entry)[rows]
            for lender in np.flatnonzero(np.isnan(lent)).tolist():
                if lender == borrower and _is_no_entry(table.grid.cell(table.rows[rows[lender]], columns[at])):
                    claims[lender, borrower] = 0.0
                else:
                    table.value(rows[lender], columns[at], kind)  # which names the fault
                    faults += 1
            if faults > _MOST_FAULTS:
                table.raise_problems()
            table.check_total(columns[at], claims[np.argsort(rows), borrower])
            if claims[borrower, borrower] > 0:
                table.flag(rows[borrower], columns[at], "a bank cannot lend to itself")
    return claims


def read_transitions(grid: Grid, classes: LoanClasses) -> dict[str, dict[str, float]]:
    """matrix[from][to]"""
    kind = loan_class(classes.names)
    with Table(grid, None) as table:
        origins = table.labels(kind)
        shares: dict[str, Floats] = {}
        for column in table.labelled_columns(adding_up=True):
            target = table.value(None, column, kind) or ""
            if target and target in shares:
                table.flag(None, column, "there is another column for this class")
            shares[target if target not in shares else str(column)] = table.numbers(column, SHARE)
        matrix = {}
        for index, origin in enumerate(origins):
            matrix[origin] = {target: float(column[index]) for target, column in shares.items()}
            total = math.fsum(matrix[origin].values())
            if abs(total - 1) > ROW_SUM_TOLERANCE:
                table.flag(index, table.key_column, f'the row "{origin}" adds up to {total:.2%}, not 100%')
    return matrix
