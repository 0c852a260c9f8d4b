"""The interbank matrix that spreads each bank's totals as evenly as possible (Upper and Worms 2004)."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from xlrisk.errors import InputError
from xlrisk.limits import MOST_BANKS_WITH_TOTALS
from xlrisk.models.arrays import ROUNDING, Floats, checked
from xlrisk.models.interbank.links import Proportional


def _diagonal(lent: Floats, owed: Floats, hub: int, slack: float) -> Floats:
    """The solution is (lent[i] + d[i]) × (owed[j] + d[j]) / S, with S = 1 + Σ d, and d is what that would put on the
    diagonal. Given S, each d solves a quadratic. Only the hub's can be the larger root, so the search is over
    z = lent × owed / d of the hub, which covers both. Scaling rows and columns in turn would take ever longer as the
    slack shrinks."""
    products = lent * owed
    is_other = (np.arange(len(lent)) != hub) & (products > 0)
    low, high = slack, slack + np.sqrt(products[is_other]).sum()
    diagonal = np.zeros(len(lent))
    for _ in range(100):
        middle = math.sqrt(low * high)
        diagonal[hub] = products[hub] / middle
        rest = (middle + lent[hub] + owed[hub] + diagonal[hub] - lent - owed)[is_other]
        others = 2 * products[is_other] / (rest + np.sqrt(np.maximum(rest**2 - 4 * products[is_other], 0)))
        diagonal[is_other] = others
        low, high = (low, middle) if middle > slack + others.sum() else (middle, high)
    return diagonal


def estimate_links(names: Sequence[str], assets: ArrayLike, liabilities: ArrayLike) -> Proportional:
    """Each bank lends its `assets` and borrows its `liabilities`, which must have one sum. None lends to itself."""
    shape = (len(names),)
    lent, owed = checked("assets", assets, shape, low=0), checked("liabilities", liabilities, shape, low=0)
    total = math.fsum(lent)
    if not math.isclose(total, math.fsum(owed), rel_tol=ROUNDING):
        raise InputError(f"interbank assets add up to {total:,.10g}, but liabilities to {math.fsum(owed):,.10g}")
    if not total:
        return Proportional(lent, owed, 0.0, 0, 0.0, 0.0)
    if (lent + owed).max() > total * (1 + 10 * ROUNDING):
        at = int((lent + owed).argmax())
        raise InputError(
            f"{names[at]} has lent {lent[at]:,.10g}, but the other banks have borrowed only {total - owed[at]:,.10g}, "
            "so no matrix fits the totals"
        )
    hub = int((np.sqrt(lent) + np.sqrt(owed)).argmax())
    slack = 1 - (lent[hub] + owed[hub]) / total
    is_other = np.arange(len(names)) != hub
    if slack <= ROUNDING:  # the hub is party to every loan
        return Proportional(lent * is_other, owed * is_other, 0.0, hub, 1.0, 1.0)
    diagonal = total * _diagonal(lent / total, owed / total, hub, slack)
    lending, borrowing, scale = lent + diagonal, owed + diagonal, 1 / (total + diagonal.sum())
    return Proportional(
        lending * is_other, borrowing * is_other, scale, hub, scale * lending[hub], scale * borrowing[hub]
    )


def maximum_entropy(names: Sequence[str], assets: ArrayLike, liabilities: ArrayLike) -> Floats:
    """The matrix of `estimate_links`. Its rows add up to `assets`, and its columns to `liabilities`."""
    if len(names) > MOST_BANKS_WITH_TOTALS:
        raise InputError(f"there are {len(names):,} banks, and a network may have {MOST_BANKS_WITH_TOTALS:,} at most")
    return estimate_links(names, assets, liabilities).matrix
