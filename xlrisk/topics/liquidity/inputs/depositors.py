"""Each bank's largest depositors."""

import numpy as np
import pandas as pd

from xlrisk.models.arrays import Floats
from xlrisk.tables.cells import Grid
from xlrisk.tables.table import Table
from xlrisk.tables.values import AMOUNT
from xlrisk.topics.banks.inputs.register import AGREEMENT
from xlrisk.topics.liquidity.inputs.entries import bank_names
from xlrisk.topics.liquidity.inputs.register import Register


def read_depositors(grid: Grid, register: Register) -> dict[str, Floats]:
    """What each depositor holds at each bank, largest first, in the register's order of banks."""
    deposits = register.figure("deposits", AMOUNT)
    with Table(grid, "bank") as table:
        table.require("depositor")
        column = next(filter(table.has, ("amount", "deposit", "deposits", "balance")), "amount")
        banks, amounts = bank_names(table, register), table.numbers(column, AMOUNT)
        table.flag_hidden_totals("depositor", amounts, "depositor")
        rows = pd.DataFrame({"bank": banks, "depositor": table.texts("depositor"), "amount": amounts})
        table.raise_problems()
        listed = rows.groupby("bank")["amount"].sum()
        for bank in (bank for bank in listed.index if listed[bank] > deposits[bank] * (1 + AGREEMENT)):
            cause = f"its depositors hold {listed[bank]:,.10g}, but its deposits are {deposits[bank]:,.10g}"
            table.flag(banks.index(bank), column, f"{cause}; check the units")
    held = rows.groupby(["bank", "depositor"])["amount"].sum()
    return {bank: -np.sort(-np.asarray(held[bank])) for bank in register.names if bank in listed.index}
