"""Single-factor shocks (Maino and Tintchev 2012, section IV).

A size is a fraction: one number, or one for each bank. Amounts are in the banks' order and unit.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlrisk.errors import InputError, MissingDataError, listing, unknown, warn
from xlrisk.models.arrays import ROUNDING, Floats, checked, named, ratio
from xlrisk.models.sensitivity.banks import DEFAULT_RULES, Banks, Rules

# Published transition matrices are rounded, so a row may miss 100% by this much.
ROW_SUM_TOLERANCE = 0.001 + ROUNDING


@dataclass(frozen=True, eq=False)
class Shock:
    """moves[bank, from, to]: loans that change class. market_loss[bank]: the loss on FX and interest."""

    moves: Floats
    market_loss: Floats


class Loan(NamedTuple):
    bank: str
    borrower: str
    exposure: float
    loan_class: str = "performing"


def _no_shock(banks: Banks) -> Shock:
    count = len(banks.classes.names)
    return Shock(np.zeros((*banks.shape, count, count)), np.zeros(banks.shape))


def _out_of_performing(banks: Banks, wanted: Floats) -> Shock:
    """Move wanted[bank, to] out of performing loans, the best class first, as far as those suffice."""
    total, shock = wanted.sum(axis=1), _no_shock(banks)
    left = np.ones(banks.shape)  # the share of what is wanted
    for origin in np.flatnonzero(~banks.classes.is_npl):
        held = banks.loans[:, origin]
        share = np.where(left * total > held * (1 + ROUNDING), ratio(held, total), left)
        shock.moves[:, origin], left = wanted * share[:, None], left - share
    if left.any():
        warn(f"The shock uses up the performing loans of {named(banks.names, left > 0)} and stops there.")
    return shock


def _reclassify(banks: Banks, exposure: ArrayLike, share: ArrayLike, target: str) -> Shock:
    wanted = np.zeros_like(banks.loans)
    amounts = checked("exposure", exposure, banks.shape, 0) * checked("share", share, banks.shape, 0, 1)
    wanted[:, banks.classes.index(target)] = amounts
    return _out_of_performing(banks, wanted)


def npl_increase(banks: Banks, increase: ArrayLike) -> Shock:
    """Every non-performing class grows by `increase`, out of performing loans."""
    growth = checked("increase", increase, banks.shape, low=0)[:, None]
    return _out_of_performing(banks, banks.loans * banks.classes.is_npl * growth)


def downgrade(banks: Banks, share: ArrayLike) -> Shock:
    """A share of each performing class becomes substandard."""
    shock, classes = _no_shock(banks), banks.classes
    moved = banks.loans * ~classes.is_npl * checked("share", share, banks.shape, 0, 1)[:, None]
    shock.moves[:, :, classes.index(classes.substandard)] = moved
    return shock


def sector_default(banks: Banks, exposure: ArrayLike, share: ArrayLike) -> Shock:
    """A share of the exposure to a sector moves from performing to loss."""
    return _reclassify(banks, exposure, share, banks.classes.loss)


def fx_loan_default(banks: Banks, fx_loans: ArrayLike, share: ArrayLike) -> Shock:
    """A share of foreign-currency loans turns non-performing, at the provisioning rate of `npl`."""
    return _reclassify(banks, fx_loans, share, "npl")


def migration(banks: Banks, matrix: Mapping[str, Mapping[str, float]]) -> Shock:
    """matrix[from][to] is the share of a class that moves. What does not leave a class stays in it."""
    names, index_of = banks.classes.names, banks.classes.index
    shares = np.zeros((len(names), len(names)))
    for origin, row in matrix.items():
        for target, share in row.items():
            shares[index_of(origin), index_of(target)] = checked("a transition share", share, (), 0, 1)
        if abs(math.fsum(row.values()) - 1) > ROW_SUM_TOLERANCE:
            raise InputError(f"The transition matrix's row {origin} does not add up to 100%")
    np.fill_diagonal(shares, 0.0)
    without_row = [name for name, held in zip(names, banks.loans.T, strict=True) if held.any() and name not in matrix]
    adverse = np.flatnonzero(banks.classes.is_npl[:-1]).tolist()
    if all(names[index] in matrix and not shares[index].any() for index in adverse):
        without_row = [name for name in without_row if name != "npl"]  # it stays put, however it is divided
    if without_row:
        raise MissingDataError(f"The transition matrix has no row for {listing(without_row)}, which the banks hold")
    return Shock(banks.loans[:, :, None] * shares, np.zeros(banks.shape))


def rank_borrowers(banks: Banks, loans: Sequence[Loan], rules: Rules = DEFAULT_RULES) -> list[Floats]:
    """For each bank, its borrowers' exposure by class, largest borrower first.

    Of two borrowers of one size, the one whose default costs more comes first.
    """
    amounts: dict[str, dict[str, list[tuple[int, float]]]] = {name: defaultdict(list) for name in banks.names}
    for loan in loans:
        if loan.bank not in amounts:
            raise InputError(unknown(loan.bank, "one of the banks", banks.names))
        if not 0 <= loan.exposure < math.inf:
            raise InputError(f"The exposure of {loan.bank} to {loan.borrower} must be 0 or more")
        amounts[loan.bank][loan.borrower].append((banks.held_as(loan.loan_class), loan.exposure))
    ranked = []
    for borrowers in amounts.values():
        rows, sizes = np.zeros((len(borrowers), len(banks.classes.names))), np.zeros(len(borrowers))
        for at, parts in enumerate(borrowers.values()):  # exact sums, so that the order of the loans breaks no tie
            sizes[at] = math.fsum(exposure for _, exposure in parts)
            for index in {index for index, _ in parts}:
                rows[at, index] = math.fsum(exposure for held_as, exposure in parts if held_as == index)
        ranked.append(rows[np.lexsort((*rows.T[::-1], (rows * rules.rate_by_class).sum(axis=1), -sizes))])
    return ranked


def borrower_default(banks: Banks, ranked: Sequence[Floats], count: ArrayLike) -> Shock:
    """Each bank's `count` largest borrowers (from `rank_borrowers`) move from their classes to loss."""
    counts = checked("count", count, banks.shape, low=0).astype(int)
    too_few = np.array([len(borrowers) for borrowers in ranked]) < counts
    if too_few.any():
        warn(
            f"Fewer borrowers are listed for {named(banks.names, too_few)} than the shock asks for; "
            "only those listed default, so the loss may be understated."
        )
    defaulted = np.array([borrowers[:n].sum(axis=0) for borrowers, n in zip(ranked, counts, strict=True)])
    loss = banks.classes.index(banks.classes.loss)
    defaulted[:, loss] = 0.0
    above_book = np.asarray((defaulted > banks.loans * (1 + ROUNDING)).any(axis=1))
    if above_book.any():
        warn(
            f"The largest borrowers of {named(banks.names, above_book)} owe more in a loan class than the "
            "balance sheet shows in it; their exposure is counted in full."
        )
    shock = _no_shock(banks)
    shock.moves[:, :, loss] = defaulted
    return shock


def _revalue(banks: Banks, sensitivity: Floats, change: ArrayLike) -> Shock:
    gain = sensitivity * checked("change", change, banks.shape, low=-1)
    return Shock(_no_shock(banks).moves, 0.0 - gain)


def exchange_rate(banks: Banks, position: ArrayLike, change: ArrayLike) -> Shock:
    """Gain = net long position × the rise in the price of foreign currency."""
    return _revalue(banks, checked("position", position, banks.shape), change)


def repricing(banks: Banks, gap: ArrayLike, change: ArrayLike) -> Shock:
    """Gain = cumulative repricing gap up to a year (assets − liabilities) × the rise in interest rates."""
    return _revalue(banks, checked("gap", gap, banks.shape), change)


def bond_prices(banks: Banks, bonds: ArrayLike, duration: ArrayLike, change: ArrayLike) -> Shock:
    """Loss = value of bonds × modified duration in years × the rise in interest rates."""
    value = checked("bonds", bonds, banks.shape, low=0)
    return _revalue(banks, -value * checked("duration", duration, banks.shape, low=0), change)


def combine(banks: Banks, shocks: Sequence[Shock], rules: Rules = DEFAULT_RULES) -> Shock:
    """Several shocks at once, with no loan counted twice. Their order is irrelevant.

    The data does not say which loans two shocks have in common, so each is taken to pick its loans
    independently within a class. A loan picked more than once goes to the worst class that it is sent to:
    the share that goes no further than a class is the product of the shocks' own such shares.
    """
    if not shocks:
        return _no_shock(banks)
    market_loss = np.sum([shock.market_loss for shock in shocks], axis=0)
    moving = [shock.moves for shock in shocks if shock.moves.any()] or [shocks[0].moves]
    if len(moving) == 1:
        return Shock(moving[0], market_loss)
    worst_first = np.argsort(-rules.rate_by_class, kind="stable")
    moves = np.array(moving)[..., worst_first]
    pool = np.maximum(banks.loans, moves.sum(axis=-1).max(axis=0))[..., None]
    at_least_as_bad = moves.cumsum(axis=-1) / np.where(pool > 0, pool, 1.0)
    together = 1 - (1 - at_least_as_bad).prod(axis=0)
    combined = np.empty_like(moving[0])
    combined[..., worst_first] = np.diff(together, axis=-1, prepend=0.0) * pool
    return Shock(combined, market_loss)
