"""A portfolio of loans, and its losses in whole units."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlrisk.errors import InputError
from xlrisk.lazy import lazy
from xlrisk.models.arrays import Floats, checked, ratio
from xlrisk.models.creditrisk.weights import Weights, as_weights

Whole = NDArray[np.int64]

WEIGHT_TOLERANCE = 0.005  # published weights are rounded
MOST_POINTS = 2**23
NEGLIGIBLE = 1e-15  # the probability that a grid may leave out
_FIXED = 1e-8  # a sector with less variance than this has fixed default rates


class GridTooLargeError(InputError):
    def __init__(self) -> None:
        super().__init__(f"the loss distribution would need over {MOST_POINTS:,} points; use a larger unit")


def exact_sum(values: Floats) -> float:
    return math.fsum(np.ascontiguousarray(values).data)  # three times as quick as over the array


class Portfolio:
    """Loans, one element each, whose default rates move with independent sectors (Credit Suisse First Boston 1997).

    weights[loan, sector]: the share of a loan's default rate that follows the sector; the rest is idiosyncratic.
    variances: of each sector's default rate over its mean.
    """

    def __init__(
        self,
        exposure: ArrayLike,
        pd: ArrayLike,
        lgd: ArrayLike = 1.0,
        weights: Weights | ArrayLike | None = None,
        variances: ArrayLike = (),
    ) -> None:
        shape, sectors = (np.size(exposure),), np.size(variances)
        self.exposure = checked("exposure", exposure, shape, low=0)
        self.pd = checked("pd", pd, shape, 0, 1)
        self.loss: Floats = self.exposure * checked("lgd", lgd, shape, 0, 1)
        if weights is None and sectors:
            raise InputError("variances need the loans' weights")
        shares = as_weights(0.0 if weights is None else weights, *shape, sectors)
        spread = checked("variances", variances, (sectors,), 0, 100)
        total = shares.by_loan(np.ones(sectors))
        if (total > 1 + WEIGHT_TOLERANCE).any():
            raise InputError("a loan's weights must add up to 1 or less")
        moving = (spread > _FIXED) & (shares.by_sector(np.ones(shape)) > 0)
        self.shares = shares.only(moving, total)
        self.variances: Floats = spread[moving]
        self.idiosyncratic: Floats = np.maximum(1 - self.shares.by_loan(np.ones(self.shares.count)), 0.0)

    @lazy
    def weights(self) -> Floats:
        """[loan, sector], for the sectors whose default rates move."""
        return self.shares.matrix

    @property
    def expected_losses(self) -> Floats:
        return self.loss * self.pd

    @lazy
    def expected_loss(self) -> float:
        return exact_sum(self.expected_losses)

    def covariances(self, loss: Floats, pd: Floats) -> Floats:
        """Each loan's covariance with the whole, if defaults are Poisson events with these sizes and rates."""
        return np.asarray(loss * pd * (loss + self.shares.by_loan(self.variances * self.shares.by_sector(loss * pd))))


@dataclass(frozen=True, eq=False)
class Bands:
    """Each loan's loss in whole units, and the PD that keeps its expected loss. Both are 0 if it cannot lose."""

    unit: float
    size: Whole
    pd: Floats

    @property
    def amounts(self) -> Floats:
        return self.size.astype(np.float64) * self.unit

    @classmethod
    def of(cls, loss: Floats, pd: Floats, unit: float, round_up: bool = False, at_most_once: bool = False) -> "Bands":
        """Losses go to the nearest unit, halves upwards, and at least one. `at_most_once` keeps PDs within 1."""
        units = np.where(pd > 0, loss / unit, 0.0)
        if units.max(initial=0) > MOST_POINTS:
            raise GridTooLargeError
        size = np.ceil(units * (1 - 1e-14)) if round_up else np.floor(units * (1 + 1e-14) + 0.5)
        size = np.maximum(size, units > 0)
        if at_most_once:
            size += pd * units > size
        return cls(unit, size.astype(np.int64), pd * units / np.maximum(size, 1))


def sector_variances(pd: ArrayLike, pd_sd: ArrayLike, weights: Weights | ArrayLike) -> Floats:
    """(Σ weight × pd_sd / Σ weight × pd)², for each sector."""
    shape = (np.size(pd),)
    shares = as_weights(weights, *shape)
    spread, mean = map(shares.by_sector, (checked("pd_sd", pd_sd, shape, low=0), checked("pd", pd, shape, low=0)))
    return np.nan_to_num(ratio(spread, mean)) ** 2


def grid_length(log_mgf: Callable[[Floats], Floats], largest: int, most: float = math.inf) -> int:
    """A length that suits the FFT, beyond which losses have a negligible probability by Chernoff's bound.

    `log_mgf` gives log E[exp(t × loss)] or more, for each t. `most` is a loss that cannot be exceeded.
    """
    tilts = 40 / max(largest, 1) * 0.7 ** np.arange(60)
    needed = max(min(float(np.min((log_mgf(tilts) - math.log(NEGLIGIBLE)) / tilts)), most), largest) + 2
    if needed > MOST_POINTS:
        raise GridTooLargeError
    return min(odd << max(math.ceil(math.log2(needed / odd)), 1) for odd in (1, 3, 5, 9, 15))


def tail_of(probabilities: Floats) -> Floats:
    """P(loss ≥ each point)."""
    return np.cumsum(probabilities[::-1])[::-1]
