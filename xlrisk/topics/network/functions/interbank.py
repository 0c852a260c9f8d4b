"""The worksheet functions on interbank networks."""

from functools import partial

import numpy as np
import pandas as pd

from xlrisk.errors import MissingDataError, about, warn
from xlrisk.functions.arguments import table_argument
from xlrisk.functions.frames import matrix_frame
from xlrisk.functions.spec import Argument, Function, Views, needed
from xlrisk.models.arrays import ROUNDING, SYSTEM, Floats, named, ratio
from xlrisk.models.interbank import Links, clearing_payments, debtrank, propagate
from xlrisk.tables.cells import Grid
from xlrisk.tables.table import Table
from xlrisk.tables.units import check_same_unit
from xlrisk.tables.values import AMOUNT, SHARE, SIGNED_AMOUNT, Choice, Number
from xlrisk.topics.banks.inputs.arguments import INTERBANK
from xlrisk.topics.banks.inputs.interbank import check_network_size, estimate_claims, read_claims


def _claims(banks: Grid, interbank: Grid | None) -> tuple[list[str], Links]:
    with Table(banks, "bank") as table:
        names = table.labels()
    if interbank:
        check_same_unit(interbank, banks)
    return names, read_claims(partial(needed, "interbank", interbank), banks, names).links


def _estimate(totals: Grid) -> Views:
    names, links = estimate_claims(totals)
    check_network_size(totals.source, len(names), "a matrix of interbank loans")
    frame = matrix_frame(names, links.matrix)
    return lambda _: frame


def _debtrank(banks: Grid, interbank: Grid | None, shock: float | None, method: str) -> Views:
    names, claims = _claims(banks, interbank)
    with Table(banks, "bank") as table:
        capital = table.numbers("buffer" if table.has("buffer") else "capital", SIGNED_AMOUNT)
        size = next(filter(table.has, ("weight", "total_assets", "assets")), None)
        weights = table.numbers(size, Number(low=0)) if size else claims.lent
        first = table.numbers("shock", SHARE) if shock is None and table.has("shock") else shock
    if not size:
        warn(f"{banks.source} has no column weight or total_assets, so banks are weighted by their interbank assets.")
    if (capital <= 0).any():
        warn(f"{banks.source}: there is no capital at {named(names, capital <= 0)}, so any loss counts as all of it.")
    with about(banks.source):
        ranks = debtrank(claims, capital, weights, method == "threshold")
    shares = weights / weights.sum()

    def view(show: str) -> pd.DataFrame:
        if show == "banks":
            frame = pd.DataFrame({"bank": names, "debtrank": ranks})
            return frame.assign(
                rank=frame["debtrank"].round(12).rank(method="min", ascending=False).astype(int), weight=shares
            )
        if first is None:
            raise MissingDataError(f'The argument shock is needed, or a column "shock" in {banks.source}')
        start = np.broadcast_to(first, len(names))
        [end] = propagate(claims, capital, start, method == "threshold")
        stresses = {"initial_stress": start, "final_stress": end, "additional_stress": end - start}
        amounts = {"capital_loss": end * np.maximum(capital, 0), "defaulted": (end >= 1 - ROUNDING).astype(int)}
        return pd.DataFrame(
            {"bank": [*names, SYSTEM]}
            | {name: [*values, values @ shares] for name, values in stresses.items()}
            | {name: [*values, values.sum()] for name, values in amounts.items()}
        )

    return view


def _external(table: Table, side: str, interbank: Floats) -> Floats:
    """One side of the balance sheet, without other banks."""
    whole = next(filter(table.has, (side, f"total_{side}")), None)
    if table.has(f"external_{side}") or whole is None:
        return table.numbers(f"external_{side}", AMOUNT)
    amounts = table.numbers(whole, AMOUNT)
    table.flag_where(amounts < interbank * (1 - ROUNDING), whole, f"this is less than the bank's interbank {side}")
    return np.maximum(amounts - interbank, 0)


def _eisenberg_noe(banks: Grid, interbank: Grid | None, alpha: float, beta: float, shock: float | None) -> Views:
    names, claims = _claims(banks, interbank)
    with Table(banks, "bank") as table:
        assets = _external(table, "assets", claims.lent)
        debts = _external(table, "liabilities", claims.owed)
        assets = assets * (1 - (table.numbers("shock", SHARE) if shock is None and table.has("shock") else shock or 0))
    cleared = clearing_payments(claims, assets, debts, alpha, beta)
    is_down = ~np.isnan(cleared.default_round)
    amounts = {
        "owed": cleared.owed,
        "payment": cleared.paid,
        "shortfall": cleared.owed - cleared.paid,
        "equity": np.where(is_down, 0.0, np.maximum(assets + cleared.received - cleared.owed, 0)),
        "interbank_loss": cleared.interbank_loss,
        "defaulted": is_down.astype(int),
    }
    frame = pd.DataFrame({"bank": [*names, SYSTEM]} | {name: [*each, each.sum()] for name, each in amounts.items()})
    frame = frame.assign(round=[*cleared.default_round, np.nan], recovery=ratio(frame["payment"], frame["owed"]))
    return lambda _: frame


FUNCTIONS = (
    Function(
        "XLR_INTERBANK_ESTIMATE",
        "The maximum-entropy matrix of interbank loans that fits each bank's totals. The row lends to the column.",
        (table_argument("totals", "A row for each bank: bank, interbank_assets, interbank_liabilities."),),
        {"matrix": "bank, then a column for each borrower"},
        _estimate,
    ),
    Function(
        "XLR_DEBTRANK",
        "DebtRank: the share of the system that each bank's default puts in distress, as claims lose value with their "
        "debtors' capital.",
        (
            table_argument(
                "banks",
                "A row for each bank: bank, capital (or buffer), and weight or total_assets. Optional: shock, the "
                "share of its capital that it loses first.",
            ),
            INTERBANK,
            Argument("shock", "For the table stress: the share of capital that every bank loses first.", SHARE),
            Argument(
                "method",
                "debtrank: every loss is passed on. threshold: only a default is, with no recovery.",
                Choice("a method", ("debtrank", "threshold")),
                "debtrank",
            ),
        ),
        {
            "banks": "bank, debtrank, rank, weight",
            "stress": "bank, initial_stress, final_stress, additional_stress, capital_loss, defaulted: after the shock",
        },
        _debtrank,
    ),
    Function(
        "XLR_EISENBERG_NOE",
        "What each bank pays when all debts are cleared at once and creditors rank equally (Eisenberg and Noe).",
        (
            table_argument(
                "banks",
                "A row for each bank: bank, external_assets, external_liabilities; or assets and liabilities, which "
                "include interbank loans. Optional: shock, the share of its external assets that it loses first.",
            ),
            INTERBANK,
            Argument("alpha", "The share of its external assets that a bank in default can pay out.", SHARE, 1.0),
            Argument("beta", "The share of its interbank receipts that a bank in default can pay out.", SHARE, 1.0),
            Argument("shock", "The share of external assets that every bank loses first.", SHARE),
        ),
        {
            "banks": "bank, owed, payment, shortfall, equity, interbank_loss, defaulted, round (0 for the first "
            "defaults, blank for a survivor), recovery"
        },
        _eisenberg_noe,
    ),
)
