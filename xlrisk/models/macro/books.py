"""A bank's loans as CreditRisk+ needs them, and the shocks of Maino and Tintchev (2012), section II.D."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from xlrisk.errors import InputError, warn
from xlrisk.models.arrays import Flags, Floats, checked, named, ratio
from xlrisk.models.creditrisk import LossDistribution, Portfolio, loss_distribution
from xlrisk.models.creditrisk.distribution import BERNOULLI
from xlrisk.models.creditrisk.portfolio import Whole
from xlrisk.models.sensitivity.banks import DEFAULT_RULES, Banks, Rules
from xlrisk.models.sensitivity.shocks import Loan

LGD = 0.75
OTHER_LOANS = 1000


@dataclass(frozen=True, eq=False)
class Book:
    """One element a borrower; `classes` index the banks' loan classes.

    pd_volatility: the standard deviation, over its mean, of a default rate that all the loans share.
    """

    exposure: Floats
    pd: Floats
    lgd: Floats
    classes: Whole
    pd_volatility: float = 0.0

    @property
    def expected_loss(self) -> float:
        return math.fsum(self.exposure * self.pd * self.lgd)

    def shocked(self, pd_factor: float, exposure_factor: float = 1.0) -> "Book":
        """PDs stop at 1, and a loan that is lost stays lost."""
        checked("a factor on PDs or exposures", [pd_factor, exposure_factor], (2,), low=0)
        pd = np.where(self.pd == 1, 1.0, np.minimum(self.pd * pd_factor, 1.0))
        return replace(self, exposure=self.exposure * exposure_factor, pd=pd)

    def without(self, gone: Flags) -> "Book":
        return replace(self, exposure=np.where(gone, 0.0, self.exposure))

    def distribution(self, level: float, unit: float | None = None) -> LossDistribution:
        weights = np.ones((len(self.pd), 1))
        portfolio = Portfolio(self.exposure, self.pd, self.lgd, weights, [self.pd_volatility**2])
        return loss_distribution(portfolio, level, unit, BERNOULLI)


def _by_borrower(loans: Sequence[Loan], figures: Floats) -> Floats:
    """A borrower's loans of one class and PD default together. Columns: exposure, pd, loss, class."""
    found: dict[tuple[str, float, float], Floats] = {}
    for loan, (exposure, pd, lgd, held) in zip(loans, figures, strict=True):
        row = found.setdefault((loan.borrower, pd, held), np.array([0, pd, 0, held]))
        row += [exposure, 0, exposure * lgd, 0]
    return np.array(list(found.values())).reshape(-1, 4)


def bank_books(
    banks: Banks,
    loans: Sequence[Loan] = (),
    pd: Floats | None = None,
    loan_lgd: Floats | None = None,
    rules: Rules = DEFAULT_RULES,
    lgd: float = LGD,
    other_loans: ArrayLike = OTHER_LOANS,
    pd_volatility: float = 0.0,
    write_off: bool = False,
) -> list[Book]:
    """Each bank's listed `loans`, and the rest of each class as small loans, about `other_loans` of them in all.

    The small loans' sizes are spread evenly from nothing to twice their mean. A loan's PD is its class's
    provisioning rate and its loss given default `lgd`, except where `pd` or `loan_lgd` has a number for it.
    With `write_off`, a class that is provisioned in full gets no small loans.
    """
    checked("lgd", lgd, (), 0, 1)
    counts = checked("other_loans", other_loans, banks.shape, low=1)
    checked("pd_volatility", pd_volatility, (), 0, 10)
    if strangers := {loan.bank for loan in loans} - set(banks.names):
        raise InputError(f'"{min(strangers)}" has loans, but is not among the banks')
    rates, classes = rules.rate_by_class, np.array([banks.held_as(loan.loan_class) for loan in loans], dtype=np.int64)
    chances = rates[classes] if pd is None else np.where(np.isnan(pd), rates[classes], pd)
    severities = np.full(len(loans), lgd) if loan_lgd is None else np.nan_to_num(loan_lgd, nan=lgd)
    figures = np.column_stack([[loan.exposure for loan in loans], chances, severities, classes]).astype(np.float64)
    lenders, books, is_over = np.array([loan.bank for loan in loans], dtype=object), [], []
    for name, balances, small in zip(banks.names, banks.loans, counts, strict=True):
        own = np.flatnonzero(lenders == name).tolist()
        parts = [_by_borrower([loans[at] for at in own], figures[own]), np.zeros((1, 4))]
        rest = balances - np.bincount(classes[own], figures[own, 0], len(rates))
        is_over.append(bool((rest < -0.01 * balances).any()))
        rest[(rates == 1) & write_off] = 0.0
        for held in np.flatnonzero(rest > 0):
            count = math.ceil(small * rest[held] / rest[rest > 0].sum())
            sizes = rest[held] * (2 * np.arange(count) + 1) / count**2
            parts.append(np.column_stack([sizes, np.full(count, rates[held]), sizes * lgd, np.full(count, held)]))
        exposure, chance, loss, held_in = np.vstack(parts).T
        severity = np.minimum(np.nan_to_num(ratio(loss, exposure)), 1.0)
        books.append(Book(exposure, chance, severity, held_in.astype(np.int64), pd_volatility))
    if any(is_over):
        warn(
            f"The listed loans of {named(banks.names, np.array(is_over))} are above the balance of their class; the "
            "loss distribution counts them in full."
        )
    return books


def average_book(books: Sequence[Book]) -> Book:
    """The average bank of Figure 2: in each class, the mean of the banks' largest loans, second largest, and so on."""
    parts = []
    for held in range(1 + max(int(book.classes.max(initial=0)) for book in books)):
        sums = np.zeros((max(int((book.classes == held).sum()) for book in books), 4))
        for book in books:
            exposure, pd, lgd = (values[book.classes == held] for values in (book.exposure, book.pd, book.lgd))
            order = np.argsort(-exposure, kind="stable")
            sums[: len(order), :3] += np.column_stack([exposure, exposure * lgd, exposure * lgd * pd])[order]
        sums[:, 3] = held
        parts.append(sums)
    exposure, loss, expected, classes = np.vstack(parts).T
    pd, lgd = (np.minimum(np.nan_to_num(ratio(*pair)), 1.0) for pair in ((expected, loss), (loss, exposure)))
    return Book(exposure / len(books), pd, lgd, classes.astype(np.int64), books[0].pd_volatility)
