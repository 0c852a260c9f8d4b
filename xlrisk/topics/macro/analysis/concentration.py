"""Each bank's concentration on large borrowers, and the capital that it calls for."""

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, listing, warn
from xlrisk.models.arrays import SYSTEM, Floats, ratio
from xlrisk.models.creditrisk.granularity import Granularity
from xlrisk.models.sensitivity import Banks
from xlrisk.tables.cells import Grid
from xlrisk.topics.banks.analysis.system import System
from xlrisk.topics.banks.inputs.register import AGREEMENT
from xlrisk.topics.macro.inputs.borrowers import read_borrowers
from xlrisk.topics.macro.inputs.ratings import read_ratings

_FEWEST = 20  # equal borrowers, under which a first-order adjustment is rough
_AMOUNTS = ["exposure", "listed", "granular_capital", "adjustment_amount"]


def _book(model: Granularity, loans: pd.DataFrame, rest: float, rest_k: float) -> tuple[dict[str, float], pd.DataFrame]:
    """`rest` is the amount of the loans that are too small to list."""
    codes, names = pd.factorize(loans["borrower"])
    exposure, pds, lgd, k = (loans[name].to_numpy() for name in ("exposure", "pd", "lgd", "k"))
    amounts, total = np.bincount(codes, exposure), exposure.sum() + rest
    parts, shares = model.adjustments(codes, exposure, pds, lgd, k, rest * rest_k), ratio(amounts, total)
    figures = {
        "exposure": total,
        "listed": exposure.sum(),
        "borrowers": int((amounts > 0).sum()),
        "largest_share": shares.max(),
        "top_10_share": np.sort(shares)[-10:].sum(),
        "hhi": shares @ shares,
        "effective_number": float(ratio(1, shares @ shares)),
        "granular_capital": exposure @ k + rest * rest_k,
        "adjustment_amount": parts.sum(),
    }
    by_borrower = pd.DataFrame({"borrower": names, "exposure": amounts, "share": shares, "adjustment_amount": parts})
    return figures, by_borrower.sort_values("exposure", ascending=False, kind="stable")


def _unlisted(loans: pd.DataFrame, banks: Banks, k_by_class: Floats, source: str) -> dict[str, tuple[float, float]]:
    """By bank: its other loans, and their K, which is that of its mix of classes."""
    totals, listed = banks.loans.sum(axis=1), loans.groupby("bank")["exposure"].sum().reindex(banks.names)
    if len(over := listed.index[listed > totals * (1 + AGREEMENT)]):
        raise InputError(
            f"{source}: the loans of {listing(over)} add up to more than its total loans; check their unit"
        )
    if len(absent := listed.index[listed.isna()]):
        warn(f"{source} has no rows for {listing(absent)}, so their concentration is blank, and not in the system's.")
    rests, means = np.maximum(totals - listed, 0), np.nan_to_num(ratio(banks.loans @ k_by_class, totals))
    return dict(zip(banks.names, zip(rests, means, strict=True), strict=True))


def concentration(
    model: Granularity, system: System, grid: Grid, banks: Banks | None, lgd: float, factor_weight: float | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By bank and by borrower. Without `banks`, the loans in `grid` are each bank's whole book."""
    ratings = read_ratings(system.table("ratings")) if system.given("ratings") else None
    loans = read_borrowers(grid, banks.names if banks else None, system.rules.named_rates, ratings)
    class_pds, source = system.rules.rate_by_class, grid.source
    weight, ones = np.nan if factor_weight is None else factor_weight, np.ones(len(class_pds))
    loans = loans.fillna({"lgd": lgd, "factor_weight": weight})
    loans["k"] = model.capital(*(loans[name].to_numpy() for name in ("pd", "lgd", "factor_weight")))
    rests = _unlisted(loans, banks, model.capital(class_pds, lgd * ones, weight * ones), source) if banks else {}
    books = {
        str(name): _book(model, own, *rests.get(str(name), (0, 0))) for name, own in loans.groupby("bank", sort=False)
    }
    table = pd.DataFrame([figures for figures, _ in books.values()], list(books))
    if len(fixed := table.index[table["adjustment_amount"].isna()]):
        warn(f"There is no adjustment for {listing(fixed)}, as no loan there has a loss that moves with the economy.")
    if len(few := table.index[table["effective_number"] < _FEWEST].difference(fixed, sort=False)):
        warn(
            f"The loans of {listing(few)} count as fewer than {_FEWEST} equal ones, so the adjustment is rough, and "
            "may be too high. XLR_CREDITRISK gives the exact VaR."
            + " If only large loans are listed, give the argument banks."
            * (banks is None)
        )
    measured = table.index.difference(fixed, sort=False)
    whole = table.loc[measured, _AMOUNTS].sum(min_count=1).to_frame(SYSTEM).T
    table = pd.concat([table.reindex(banks.names) if banks else table, whole])
    table["k"] = ratio(table["granular_capital"], table["exposure"])
    table["adjustment"] = ratio(table["adjustment_amount"], table["exposure"])
    if banks:
        capital = np.append(banks.capital, banks.capital[np.isin(banks.names, measured)].sum())
        table["adjustment_to_capital"] = ratio(table["adjustment_amount"], capital)
    by_borrower = pd.concat({name: books[name][1] for name in table.index[:-1] if name in books}, names=["bank"])
    return table.rename_axis("bank").reset_index(), by_borrower.reset_index("bank").reset_index(drop=True)
