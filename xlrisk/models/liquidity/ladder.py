"""Cash flows over a maturity ladder, and the bonds sold to meet them."""

import numpy as np
from numpy.typing import ArrayLike

from xlrisk.models.arrays import Floats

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


def sell(book: Floats, prices: Floats, needed: Floats) -> tuple[Floats, Floats]:
    """The cash that each bank raises and what it loses against book value, selling at the best prices first.

    book: by bank and item. prices: per unit of book value.
    """
    raised, loss = np.zeros(len(book)), np.zeros(len(book))
    for item in np.argsort(-prices):
        if prices[item] > 0:
            proceeds = np.clip(needed - raised, 0, book[:, item] * prices[item])
            raised, loss = raised + proceeds, loss + proceeds * (1 / prices[item] - 1)
    return raised, loss
