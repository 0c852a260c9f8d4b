"""Which sampler gives a figure: that of the main factor, or that of the routes.

The main factor's is the more precise where it works, but its own paths cannot show what they miss. So a pilot run
along the routes collects crises, and asks how much of their probability the main factor would meet only on paths too
rare for its standard error to reflect. The pilot's seed is fixed, and the answer moves gradually with the input.
"""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from xlrisk.models.arrays import Flags, Floats
from xlrisk.models.joint_failures.routes import Routes, Split
from xlrisk.models.joint_failures.sampler import Design
from xlrisk.models.normals import draw_normals
from xlrisk.simulation import Block

_PILOT = Block(seed=0, stream=2, index=0, paths=512)
_OWN_RETURNS = Block(seed=0, stream=3, index=0, paths=0)
_MISSED = 0.08, 0.16  # standard errors: the routes begin to take over, and have done so
_EVEN = 10  # the routes' mean square over their squared mean is seldom above this
_COMMON = 1.5, 3.0  # probability × √paths: no path can weigh enough to matter beyond this


def _rising(value: float, start: float, end: float) -> float:
    part = min(max((value - start) / (end - start), 0.0), 1.0)
    return part**2 * (3 - 2 * part)


def room_for_doubt(probability: float, paths: int) -> float:
    """From 1 for a rare crisis to 0 for one so common that it needs no pilot."""
    return 1 - _rising(probability * math.sqrt(paths), *_COMMON)


def _returns(split: Split, common: Floats, pds: Floats, failed: Flags) -> Floats:
    """Whole returns that fit these failures: plain draws, drawn again from the right side where they do not."""
    generator = _OWN_RETURNS.generator()
    own = draw_normals(generator, *pds.shape).astype(np.float64)
    wrong = (common + split.own * own < split.points) != failed
    chances = np.where(failed[wrong], pds[wrong], 1 - pds[wrong]) * generator.random(wrong.sum())
    own[wrong] = np.where(failed[wrong], 1, -1) * ndtri(np.maximum(chances, 1e-300))
    return np.asarray(common + split.own * own)


def _by_main_factor(design: Design, returns: Floats, losses: Floats, bound: float) -> Floats:
    """What the main factor's sampler would count for paths with these returns' residuals."""
    residuals = returns - np.einsum("pb,b->p", returns, design.portfolio)[:, None] * design.loadings
    triggers = (design.points - residuals) / np.maximum(design.loadings, 1e-12)
    order, paths = np.argsort(-triggers, axis=1), np.arange(len(returns))
    last = (np.take_along_axis(losses, order, axis=1).cumsum(axis=1) > bound).argmax(axis=1)
    exponents = design.points * residuals - 0.5 * design.points**2 * np.diag(design.covariance)
    densities = 1 - design.aims.sum() + (np.exp(np.minimum(exponents, 600)) * design.aims).sum(axis=1)
    return np.asarray(ndtr(triggers[paths, order[paths, last]]) / densities)


def routes_share(routes: Routes, design: Design, paths: int) -> float:
    """The weight of the routes' estimate, from 0 to 1."""
    pilot = routes.paths(_PILOT)
    probability, met = pilot.weights.mean(), pilot.weights > 0
    if probability < 1e-250:
        return 0.0
    masses, failed = pilot.weights[met] / pilot.weights.sum(), pilot.losses[met] >= 0
    returns = _returns(routes.split, pilot.common[met], pilot.pds[met], failed)
    losses = np.where(failed, pilot.losses[met], routes.crisis.mean_losses)
    counts = np.minimum(_by_main_factor(design, returns, losses, routes.crisis.bound) / probability, 1e100)
    variance = max(masses @ np.minimum(counts, math.sqrt(paths)), 1e-9)
    excess = np.maximum(counts - 1, 0) ** 2
    missed = masses @ (excess / (excess + variance * paths)) / math.sqrt(variance / paths)
    # Where the routes' own weights are uneven, as with a nearly singular matrix, they are worth it only for more.
    return _rising(missed / np.clip(_PILOT.paths * (masses @ masses) / _EVEN, 1, 10), *_MISSED)
