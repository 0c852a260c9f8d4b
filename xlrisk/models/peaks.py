"""The last steps to a likelihood's peak, so that a fit repeats on any processor.

A likelihood is flat at its peak. A search by its height therefore finds only half of the digits, and rounding, which
differs between processors, decides the rest. The root of its slopes can be found to the last few.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dsyev
from scipy.optimize import brentq

from xlrisk.models.arrays import Floats

_IMAGINARY = 1e-30
_NUDGE = 1e-6
_SETTLED = 1e-13
_FARTHEST = 0.05  # a longer way is a new search, and no last step
_MOST_STEPS = 20
_LAST_STEP = 1e-8  # of Newton's with the exact curvature, which leaves an error of about its square
_SAME = 1e-2  # so near to a peak, Newton's steps end on it
_LEAST_BEND = 1e-7


def peak_between(height: Callable[[Floats], Floats], low: float, high: float) -> float | None:
    """Where the slope turns from rising to falling, if it does. `height` must take complex numbers too, since a step
    along the imaginary axis gives the slope without a subtraction (Squire and Trapp, 1998)."""

    def slope(at: float) -> float:
        return float(height(np.array([complex(at, _IMAGINARY)]))[0].imag / _IMAGINARY)

    if not slope(low) > 0 > slope(high):
        return None
    return float(brentq(slope, low, high, xtol=1e-17, rtol=1e-15, disp=False))


def settled(slopes: Callable[[Floats], Floats], point: Floats, low: Floats, high: Floats) -> Floats:
    """Newton's steps from where a search stopped to the least misfit in a box. `slopes` are those of the misfit, and
    the point's entries are about 1 in size. Where the data leaves no single peak, the point stays."""
    now, rise = point.copy(), slopes(point)
    free = np.flatnonzero((low < high) & ((now > low) | (rise < 0)) & ((now < high) | (rise > 0)))
    nudges = np.diag(np.where(now + _NUDGE < high, _NUDGE, -_NUDGE))
    curvature = np.array([(slopes(now + nudges[at]) - rise) / nudges[at, at] for at in free]).reshape(-1, len(now))
    curvature = (curvature[:, free] + curvature[:, free].T) / 2
    if not (len(free) and np.isfinite(curvature).all() and np.linalg.eigvalsh(curvature)[0] > 0):
        return point
    before = np.inf
    for _ in range(_MOST_STEPS):
        step = np.linalg.solve(curvature, rise[free])
        size = np.abs(step).max()
        if not size < before:  # rounding has the last word
            break
        now[free], before = now[free] - step, size
        if np.abs(now - point).max() > _FARTHEST:
            return point
        if ((now < low) | (now > high)).any():
            return _on_bound(slopes, now, low, high)
        if size < _SETTLED:
            break
        rise = slopes(now)
    return now


def _on_bound(slopes: Callable[[Floats], Floats], beyond: Floats, low: Floats, high: Floats) -> Floats:
    """The entries that have left the box are held at its edge, and the others settle again."""
    inside = np.clip(beyond, low, high)
    is_held = inside != beyond
    return settled(slopes, inside, np.where(is_held, inside, low), np.where(is_held, inside, high))


def newtons_peak(
    shape: Callable[[Floats], tuple[float, Floats, Floats]],
    point: Floats,
    low: Floats,
    high: Floats,
    strides: Floats,
    known: Floats | None = None,
) -> Floats | None:
    """The least misfit in a box, if Newton's steps soon reach one that curves upwards in every free direction.

    shape: the misfit with its exact slopes and curvature. strides: the longest step in each entry.
    known: a peak found before, which is given back as soon as the steps are sure to end there.
    """
    (misfit, slopes, curvature), share = shape(point), 1.0
    for _ in range(3 * _MOST_STEPS):
        is_free = np.where(slopes > 0, point > low, point < high)
        if not is_free.all():
            slopes, curvature = slopes * is_free, np.where(np.outer(is_free, is_free), curvature, np.eye(len(point)))
        bends, axes, _ = dsyev(curvature)
        step = axes @ (slopes @ axes / np.maximum(np.abs(bends), _LEAST_BEND)) * is_free
        length = (np.abs(step) / strides).max()
        trial = np.minimum(np.maximum(point - step * (share / max(length, 1)), low), high)
        if bends[0] > _LEAST_BEND and length < 0.1:
            if known is not None and (np.abs(trial - known) < _SAME * strides).all():
                return known
            if length < _LAST_STEP and share == 1:
                return np.asarray(trial)
        found = shape(trial)
        if found[0] <= misfit + _SETTLED:
            point, (misfit, slopes, curvature), share = trial, found, min(2 * share, 1.0)
        else:
            share /= 4
    return None
