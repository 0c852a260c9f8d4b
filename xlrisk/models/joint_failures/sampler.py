"""Importance sampling of joint failures, from the full correlation matrix and without an approximating factor model.

Returns are split into a main factor, on which no bank loads negatively, and residuals. Given the residuals, banks
fail one by one as the factor falls, so the factor is integrated exactly: that is the best shift of its mean, in the
sense of Glasserman and Li (2005), with no noise left. The residuals are drawn from a mixture: most as they are, the
rest shifted towards one bank's failure, so that a large bank's lone failure is met however unlikely it is.
Where that misses a route to a crisis, routes.py takes over.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls
from scipy.special import log_ndtr, ndtr, softmax

from xlrisk.lazy import lazy
from xlrisk.models.arrays import Floats
from xlrisk.models.correlation import square_root
from xlrisk.models.normals import Singles, draw_normals
from xlrisk.simulation import Block

_SHIFTED = 0.3  # the share of paths; no path's weight can exceed 1 / (1 - this)
_RARE = 0.1  # the PD from which a bank fails often enough without a shift
FARTHEST = 38.0  # standard deviations: the probability beyond is under 1e-300
_NUMBERS_IN_BLOCK = 200_000


@dataclass(frozen=True, eq=False)
class Design:
    """What the kernels need. A path that aims at bank k has points[k] × covariance[k] added to its residuals.

    root, covariance: of the residuals. aims: the probability of aiming at each bank.
    portfolio: the weights of the returns in the main factor.
    """

    points: Floats
    loadings: Floats
    root: Floats
    covariance: Floats
    aims: Floats
    portfolio: Floats

    @lazy
    def tables(self) -> tuple[Floats, Floats, Floats]:
        """`root`; rows of points, of loadings, and of the logarithm and the constant in each bank's part of a path's
        density; and the shift of each bank's residual [bank, aim], where the last aim is none."""
        banks = len(self.points)
        offsets = np.log(np.where(self.aims > 0, self.aims, 1)) - 0.5 * self.points**2 * np.diag(self.covariance)
        plain = np.full(banks, (1 - self.aims.sum()) / banks)
        terms = np.array([self.points, self.loadings, np.where(self.aims > 0, offsets, -np.inf), plain])
        shifts = np.column_stack([self.covariance * self.points, np.zeros(banks)])
        return np.ascontiguousarray(self.root), terms, np.ascontiguousarray(shifts)


def _factor(correlation: Floats, wanted: Floats) -> tuple[Floats, Floats]:
    """The portfolio of least variance that holds at least `wanted` of each bank, scaled to a variance of 1; and the
    banks' loadings on it, of which none is then negative."""
    if (correlation @ wanted).min() < 0:
        root = square_root(correlation)
        wanted = wanted + nnls(root, -root @ wanted, maxiter=100 * len(wanted))[0]
    covariances = correlation @ wanted
    variance = wanted @ covariances
    deviation = np.sqrt(variance) if variance > 1e-8 else np.inf
    return wanted / deviation, np.clip(covariances / deviation, 0, 1)


def _main_factor(points: Floats, correlation: Floats, shares: Floats, crisis_share: float) -> tuple[Floats, Floats]:
    """Banks count by their size and by how near they are to failing when the factor makes a crisis likely."""
    first = _factor(correlation, shares)[1]
    spread = np.sqrt(np.maximum(1 - first**2, 0.25))
    distances = (points - first * np.linspace(-12, 0, 49)[:, None]) / spread
    at_crisis = distances[np.abs(ndtr(distances) @ shares - crisis_share).argmin()]
    nearness = softmax(np.log(shares) - 0.5 * at_crisis**2 - np.log(spread))
    return _factor(correlation, 0.8 * nearness + 0.2 * shares)


def design(points: Floats, correlation: Floats, sizes: Floats, crisis_share: float) -> Design:
    """`sizes` and `crisis_share` say which failures matter. They affect the precision alone."""
    points = np.clip(points, -FARTHEST, FARTHEST)
    shares = np.maximum(sizes / max(sizes.sum(), 1e-300), 1e-12)
    portfolio, loadings = _main_factor(points, correlation, shares, crisis_share)
    root = square_root(correlation - np.outer(loadings, loadings))
    # The root of the expected loss, since a crisis may need the failure of banks far safer than the weakest.
    is_rare = ndtr(points) < _RARE
    aims = np.zeros_like(points)
    if is_rare.any():
        aims[is_rare] = _SHIFTED * softmax(np.log(shares[is_rare]) + 0.5 * log_ndtr(points[is_rare]))
    return Design(points, loadings, root, root @ root.T, aims, portfolio)


def block_paths(banks: int) -> int:
    return max(_NUMBERS_IN_BLOCK // banks, 64)


@dataclass(frozen=True)
class Draws:
    """normals: banks × paths. targets: the aim that each path takes, or the number of aims for none.
    edges: where each of some independent parts starts, and the end."""

    normals: Singles
    targets: NDArray[np.intp]
    edges: NDArray[np.intp]
    generator: np.random.Generator


def draw(aims: Floats, banks: int, block: Block, parts: Sequence[int] = ()) -> Draws:
    """parts: the paths of each, if the block has several."""
    generator, sizes = block.generator(), np.array(parts or [block.paths])
    edges = np.append(0, sizes.cumsum())
    strata = (np.arange(block.paths) + (generator.random(len(sizes)) - edges[:-1]).repeat(sizes)) / sizes.repeat(sizes)
    targets = aims.cumsum().searchsorted(strata, side="right")
    return Draws(draw_normals(generator, banks, block.paths), targets, edges, generator)
