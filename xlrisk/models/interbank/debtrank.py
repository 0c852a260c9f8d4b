"""DebtRank (Battiston and others 2012), in the form of Bardoscia and others (2015): every loss is passed on."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from xlrisk.errors import ConvergenceError, InputError
from xlrisk.models.arrays import ROUNDING, Floats, checked, length_of
from xlrisk.models.interbank.links import Links, Proportional, as_links, batches
from xlrisk.progress import advance

_SETTLED, _MOST_ROUNDS = 1e-14, 200_000


def _network(claims: Links | ArrayLike, capital: ArrayLike) -> tuple[Links, Floats]:
    """With the loss that exhausts each bank."""
    count = length_of("capital", capital)
    links = as_links("claims", claims, count)
    buffers = np.maximum(checked("capital", capital, (count,)), ROUNDING * links.lent)
    return links, np.where(buffers > 0, buffers, 1.0)


def _settled(links: Links, buffers: Floats, first: Floats, defaults_only: bool, done: int = 0) -> Floats:
    stress, moving = first.copy(), np.arange(len(first))
    for _ in range(_MOST_ROUNDS):
        advance("DebtRank", done, len(links) if done else 0)
        before = stress[moving]
        passed_on = (before >= 1 - ROUNDING).astype(np.float64) if defaults_only else before
        stress[moving] = after = np.minimum(first[moving] + links.claims_on(passed_on) / buffers, 1.0)
        moving = moving[(after - before > _SETTLED * after).any(axis=1)]
        if not len(moving):
            return stress
    raise ConvergenceError(f"DebtRank has not settled after {_MOST_ROUNDS:,} rounds: the network is at a tipping point")


def propagate(claims: Links | ArrayLike, capital: ArrayLike, shocks: ArrayLike, defaults_only: bool = False) -> Floats:
    """stress[case, bank], the share of capital lost in the end, from the shares `shocks[case, bank]` lost at first.

    A claim loses the share that its debtor has lost of its capital; with `defaults_only`, nothing until that is all.
    Any loss exhausts a bank that has no capital.
    """
    links, buffers = _network(claims, capital)
    first = checked("shocks", np.atleast_2d(shocks), (len(np.atleast_2d(shocks)), len(links)), 0, 1)
    return _settled(links, buffers, first, defaults_only)


def _capped_sum(weights: Floats, slopes: Floats) -> Callable[[Floats], Floats]:
    """The function x → Σ weights × min(slopes × x, 1)."""
    order = np.argsort(-slopes)[: np.count_nonzero(slopes)]
    corners = 1 / slopes[order]
    capped = np.append(0.0, weights[order].cumsum())
    rising = np.append((weights * slopes)[order][::-1].cumsum()[::-1], 0.0)

    def value(x: Floats) -> Floats:
        passed = np.searchsorted(corners, x)
        return np.asarray(capped[passed] + rising[passed] * x)

    return value


def _proportional_ranks(links: Proportional, buffers: Floats, sizes: Floats) -> Floats:
    """Here all banks' stress follows from one number, the sum of borrowing × stress. That sum is a concave function
    of itself, so it has one fixed point above zero, which is found by bisection for all defaults at once."""
    hub, is_hub = links.hub, np.arange(len(links)) == links.hub
    slopes = links.lending / (buffers + links.scale * links.lending * links.borrowing)  # no bank feels its own stress

    def pressure(total: Floats) -> tuple[Floats, Floats]:
        hub_stress = np.where(is_hub, 1.0, np.minimum(links.hub_lending * total / buffers[hub], 1.0))
        return links.scale * total + links.hub_borrowing * hub_stress, hub_stress

    borrowed = _capped_sum(links.borrowing, slopes)
    low, high = np.zeros(len(links)), np.where(links.owed > 0, links.borrowing.sum(), 0.0)
    while True:  # halving the bit patterns reaches the last digit in 63 steps, however small the root
        middle = (low.view(np.int64) + (high.view(np.int64) - low.view(np.int64)) // 2).view(np.float64)
        if (middle == low).all():
            break
        felt = pressure(middle)[0]
        is_short = borrowed(felt) + links.borrowing * (1 - np.minimum(slopes * felt, 1.0)) > middle
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    felt, hub_stress = pressure(high)
    others = np.maximum(_capped_sum(sizes, slopes)(felt) - sizes * np.minimum(slopes * felt, 1.0), 0.0)
    return np.where(links.owed > 0, others + sizes[hub] * hub_stress * ~is_hub, 0.0)


def debtrank(claims: Links | ArrayLike, capital: ArrayLike, weights: ArrayLike, defaults_only: bool = False) -> Floats:
    """For each bank, the weighted stress that its default brings the others. The weights are scaled to add up to 1."""
    sizes = checked("weights", weights, (length_of("capital", capital),), low=0)
    if not sizes.any():
        raise InputError("the weights are all 0")
    links, buffers = _network(claims, capital)
    if isinstance(links, Proportional) and not defaults_only:
        return np.asarray(_proportional_ranks(links, buffers, sizes) / sizes.sum())
    ranks = np.zeros(len(links))
    for banks in batches(np.flatnonzero(links.owed), len(links)):
        first = (banks[:, None] == np.arange(len(links))).astype(np.float64)
        ranks[banks] = (_settled(links, buffers, first, defaults_only, int(banks[0])) - first) @ sizes / sizes.sum()
    return ranks
