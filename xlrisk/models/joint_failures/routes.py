"""Importance sampling along every route to a crisis, for a crisis that one factor does not describe.

Returns are split exactly into a common part and a part that is each bank's own. The common part is drawn from a
mixture: shifted along each route that a search finds, shifted towards one bank's failure, or plain. Given it, failures
are tilted until a crisis is to be expected. Every path is weighted by its likelihood ratio, so a poor route costs
precision and adds no bias.
"""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy.special import expit, exprel, log_ndtr, softmax

from xlrisk.models.arrays import Floats
from xlrisk.models.correlation import square_root, to_correlation
from xlrisk.models.joint_failures import tilts
from xlrisk.models.joint_failures.kernels import correlated
from xlrisk.models.joint_failures.sampler import FARTHEST, draw
from xlrisk.models.normal_cdf import normal_cdf
from xlrisk.simulation import Block, Sums

_STARTS = 24
_ALONG_ROUTES, _AT_ONE_BANK = 0.75, 0.15  # shares of paths; the rest are plain
_STRENGTHS = np.append(0, np.geomspace(0.05, 300, 127))[:, None]  # a rung's highest rate × loss
_RIDGE = 1e-5  # lets a singular matrix be inverted


@dataclass(frozen=True, eq=False)
class Crisis:
    """The failed banks' losses, which are symmetric triangular, add up to more than `bound`."""

    mean_losses: Floats
    half_ranges: Floats
    bound: float

    @property
    def is_possible(self) -> bool:
        return bool((self.mean_losses + self.half_ranges).sum() > self.bound)


def _own_variances(correlation: Floats) -> Floats:
    """As much of each bank's variance as can be independent of all else. Each round takes what Gershgorin's bound
    allows, so that the rest stays a covariance matrix."""
    own = np.zeros(len(correlation))
    for _ in range(6):
        precision = np.linalg.inv(correlation + np.diag(_RIDGE - own))
        scale = np.sqrt(np.diag(precision))
        own += 0.9 / (scale * (np.abs(precision) @ (1 / scale)))
    return np.maximum(own - 100 * _RIDGE, 0)


@cache
def _start_normals(banks: int) -> Floats:
    half = Block(seed=0, stream=0, index=0, paths=0).generator().standard_normal((_STARTS // 2, banks))
    return np.vstack([half, -half])


class Split:
    """What the routes to all crises of one system share. root, covariance: of the common part. own: the rest's size."""

    def __init__(self, points: Floats, correlation: Floats) -> None:
        self.points, own = np.clip(points, -FARTHEST, FARTHEST), _own_variances(correlation)
        self.own, self.root = np.maximum(np.sqrt(own), 1e-12), square_root(correlation - np.diag(own))
        self.covariance = self.root @ self.root.T
        # The search takes as a bank's own what a blurred view of the others leaves open, which is seldom near zero.
        blurred = np.linalg.inv(correlation + 0.5 * np.eye(len(own)))
        open_variances = 1 / np.diag(blurred) - 0.5
        self._spreads, self._common = np.sqrt(open_variances), correlation - np.diag(open_variances)
        # A start has its failures in blocs picked at random, however safe or loosely knit those are.
        kinship = to_correlation(self.covariance) ** 3
        self._starts = expit(4 * _start_normals(len(own)) @ kinship / np.sqrt((kinship**2).sum(axis=0)) - 8)

    def search(self, ladder: tilts.Ladder) -> tuple[Floats, Floats]:
        """Each route's slopes, and its share of paths: by the root of its likelihood, shared with routes like it.

        A start gives two routes: the way to its own failures, and where a free climb leads from there.
        """
        climb = partial(tilts.climb, ladder, self.points, self._spreads, self._common, self._starts)
        held_heights = climb(held := np.zeros_like(self._starts), True)
        free_heights = climb(free := held.copy(), False)
        slopes, heights = np.vstack([held, free]), np.append(held_heights, free_heights)
        products = slopes @ self.covariance @ slopes.T
        alike = np.exp(products - (np.diag(products)[:, None] + np.diag(products)) / 2).sum(axis=1)
        return slopes, softmax(0.5 * heights - np.log(alike))


def _ladder(crisis: Crisis) -> tilts.Ladder:
    means, widths = crisis.mean_losses, crisis.half_ranges
    bound = max(crisis.bound, 1e-9 * means.sum())
    # A bank counts for no more than a crisis, or the tilt that makes it fail would be too weak for smaller ones.
    scales = 1 / np.maximum(means, bound)
    rates = _STRENGTHS * scales / ((means + widths) * scales).max()
    steepness = np.maximum(rates * widths, 1e-4)
    sizes = scales * (means + widths * (1 / np.tanh(steepness / 2) - 2 / steepness))
    odds = np.exp(rates * (means - widths)) * exprel(rates * widths) ** 2
    return tilts.Ladder(rates, odds, sizes, min(1.0137, 0.97 * sizes[-1].sum()))  # not round, so that nothing ties


@dataclass(frozen=True, eq=False)
class Paths:
    """Paths × banks, but for `weights`, which are 0 without a crisis, and `sums`, of weighted losses by bank."""

    common: Floats
    pds: Floats
    losses: Floats
    weights: Floats
    sums: Floats


class Routes:
    """A simulation's task, whose sums are `losses` (by bank, in a crisis), `distress` and `weight`."""

    def __init__(self, split: Split, crisis: Crisis) -> None:
        self.split, self.crisis, self._ladder = split, crisis, _ladder(crisis)
        slopes, shares = split.search(self._ladder)
        pulls = np.minimum(split.points, 0)
        by_bank = softmax(np.log(np.maximum(self._ladder.sizes[0], 1e-12)) + 0.5 * log_ndtr(split.points))
        self._aims = np.append(_ALONG_ROUTES * shares, _AT_ONE_BANK * by_bank)
        along = slopes @ split.covariance
        self._shifts = np.vstack([along, pulls[:, None] * split.covariance, np.zeros(len(pulls))])
        variances = np.append((along * slopes).sum(axis=1), pulls**2 * np.diag(split.covariance))
        offsets = np.log(np.maximum(self._aims, 1e-300)) - variances / 2
        self._mixture = np.ascontiguousarray(slopes.T), offsets, pulls, 1 - _ALONG_ROUTES - _AT_ONE_BANK

    def paths(self, block: Block) -> Paths:
        split, crisis = self.split, self.crisis
        draws = draw(self._aims, len(split.points), block)
        common = correlated(split.root, draws.normals) + self._shifts[draws.targets]
        pds, weights = normal_cdf((split.points - common) / split.own), 1 / tilts.densities(common, *self._mixture)
        uniforms = draws.generator.random((1 + bool(crisis.half_ranges.any()), *pds.shape))
        losses, sums = tilts.fail(
            self._ladder, pds, weights, uniforms, crisis.mean_losses, crisis.half_ranges, crisis.bound
        )
        return Paths(common, pds, losses, weights, sums)

    def __call__(self, block: Block) -> Sums:
        found = self.paths(block)
        return {"losses": found.sums, "distress": found.weights.sum(), "weight": block.paths}
