"""How a variable follows its own past, and the scale on which a ratio does."""

from collections.abc import Iterable

import numpy as np

from xlrisk.models.arrays import Floats
from xlrisk.models.panel.terms import Term

UNIT_ROOT = 1e-9  # a root this close to 1 is 1
_MARGIN = 0.002  # keeps the logit of a ratio of 0 or 1 finite


def to_logit(ratios: Floats) -> Floats:
    return np.log((ratios + _MARGIN) / (1 + _MARGIN - ratios))


def from_logit(logits: Floats) -> Floats:
    return 0.5 + (0.5 + _MARGIN) * np.tanh(logits / 2)


def lag_weights(variable: Term, coefficients: Iterable[tuple[Term, float]]) -> Floats:
    """What the terms in `variable` put on its value now, a period ago, and so on."""
    weights = np.zeros(1)
    for term, coefficient in coefficients:
        lag, differences = term.lag - variable.lag, term.differences - variable.differences
        if (term.variable, term.growth) == (variable.variable, variable.growth) and lag >= 0 and differences >= 0:
            own = np.polynomial.polynomial.polypow([1.0, -1.0], differences)
            weights = np.pad(weights, (0, max(lag + len(own) - len(weights), 0)))
            weights[lag : lag + len(own)] += coefficient * own
    return weights


def largest_root(weights: Floats) -> float:
    """Of the `lag_weights` of a variable on itself. Under 1, a shock dies out."""
    return float(np.abs(np.roots([1.0, *-weights[1:]])).max(initial=0))


def carried(weights: Floats, past: Floats, pushes: Floats, bounds: tuple[float, float] = (-1e30, 1e30)) -> Floats:
    """The last value of a variable that goes on from `past`, with a push in each period. Time is the last axis."""
    recent = [past[..., -lag] for lag in range(1, len(weights))]
    value = past[..., -1]
    for period in range(pushes.shape[-1]):
        value = np.clip(
            pushes[..., period] + sum(w * each for w, each in zip(weights[1:], recent, strict=True)), *bounds
        )
        recent = [value, *recent][: len(recent)]
    return value
