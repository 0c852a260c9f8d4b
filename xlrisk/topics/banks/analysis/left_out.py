"""How much of the system goes with the banks that are left out."""

import numpy as np

from xlrisk.errors import listing, warn
from xlrisk.exercises.wording import counted
from xlrisk.report.public import Figure, Own, PublicText, Sum, joined
from xlrisk.tables.cells import Grid, name_key
from xlrisk.tables.table import Table

_SIZES = {
    "total_assets": "assets",
    "capital": "capital",
    "equity": "equity",
    "rwa": "risk-weighted assets",
    "loans": "loans",
    "deposits": "deposits",
}
_LARGE = 0.1


def _shares(banks: Grid, left_out: list[str]) -> dict[str, Figure]:
    """Of each amount that any of them has. It is a lower bound where some of them lack it."""
    table = Table(banks, "bank")
    names, shares = table.texts("bank"), {}
    is_out = np.isin(list(map(name_key, names)), list(map(name_key, left_out)))
    for name in filter(table.has, _SIZES):
        amounts = np.maximum(np.nan_to_num(table.figures(name)), 0.0)
        if amounts[is_out].any():
            shares[_SIZES[name]] = Figure(amounts[is_out].sum() / amounts.sum(), Sum(names, amounts, members=is_out))
    return shares


def finding(banks: Grid | None, left_out: list[str], notes: str = "Notes") -> str:
    """`banks` still has their rows. A large share is also a warning."""
    shares, is_one = _shares(banks, left_out) if banks else {}, len(left_out) == 1
    held = listing((f"{share:.1%} of the {what}" for what, share in shares.items()), most=len(_SIZES))
    size = f"{'It holds' if is_one else 'They hold'} {held} that all banks report."
    size, caution = size if shares else "Their share of the system is not known.", ""
    if max(shares.values(), default=0.0) >= _LARGE:
        caution = " The figures for the system therefore do not describe the whole system."
        warn(f"A large part of the system is left out: {held}. Mend the rows of {listing(left_out)} and run again.")
    each = joined((Own("{} of the {}", f"{share:.1%}", Own(what)) for what, share in shares.items()), ", ")
    public_size = PublicText(Own(" They hold {} that all banks report.", each), on=shares.values()) * bool(shares)
    return PublicText(
        f"Left out, because their data is faulty: {listing(left_out, most=20)}. {size}{caution} No figure includes "
        f"them, or any loan to them. The sheet {notes} has the faults.",
        f"The figures leave out {counted(len(left_out), 'bank')} with faulty data." + public_size + caution,
    )
