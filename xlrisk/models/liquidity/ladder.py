"""Cash flows over a maturity ladder, and the bonds sold to meet them."""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlrisk.models.arrays import Floats
from xlrisk.models.liquidity.coverage import lacking

DAYS_A_YEAR, BUSINESS_DAYS_A_YEAR = 360, 250


def business_days(days: ArrayLike) -> Floats:
    """A week has 5, a month 21, a quarter 63 and half a year 125."""
    return np.ceil(np.round(np.asarray(days, dtype=np.float64) * BUSINESS_DAYS_A_YEAR / DAYS_A_YEAR, 9))


def share_gone(daily_rates: Floats, ends: Floats, last_days: Floats) -> Floats:
    """For each item and bucket: what has left by its end, if each business day takes a share of the rest.

    ends: in calendar days. last_days: the business day after which an item stops running off.
    """
    return 1 - (1 - daily_rates[:, None]) ** np.minimum(business_days(ends), last_days[:, None])


def days_survived(shortfalls: Floats, ends: Floats) -> Floats:
    """The end of the last bucket before a bank's first shortfall. Nothing is known of the days within a bucket."""
    passed = np.cumprod(shortfalls == 0, axis=1).sum(axis=1)
    survived: Floats = np.concatenate([[0.0], ends])[passed]
    return survived


class Sold(NamedTuple):
    """By bank: the cash raised, and the loss against book value. regained: by bucket, the haircuts on bonds repaid."""

    raised: Floats
    loss: Floats
    regained: Floats


def sell(book: Floats, prices: Floats, cash: Floats, spent: Floats) -> Sold:
    """Each bank sells as it runs out of cash: what matures last, and of that what has the best price, goes first.

    book: by bank, item and the bucket in which it is repaid; the last is beyond the horizon.
    prices: per unit of book value. cash, spent: by bank and bucket, what it has had from elsewhere and paid so far.
    """
    book, raised, loss, repaid = book.copy(), np.zeros(len(book)), np.zeros(len(book)), np.zeros(len(book))
    regained, saleable = np.zeros_like(cash), [item for item in np.argsort(-prices) if prices[item] > 0]
    for bucket in range(cash.shape[1]):
        regained[:, bucket] = book[:, :, bucket] @ (1 - prices)
        repaid += book[:, :, bucket].sum(axis=1)
        needed = lacking(spent[:, bucket], cash[:, bucket] + repaid)
        for due, item in product(range(cash.shape[1], bucket, -1), saleable):
            proceeds = np.clip(needed - raised, 0, book[:, item, due] * prices[item])
            book[:, item, due] -= proceeds / prices[item]
            raised, loss = raised + proceeds, loss + proceeds * (1 / prices[item] - 1)
    return Sold(raised, loss, regained)
