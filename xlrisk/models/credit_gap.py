"""The credit-to-GDP gap and Basel's guide for the countercyclical buffer. See docs/methods/soundness.md."""

import numpy as np

from xlrisk.models.arrays import Floats

LOWER_GAP, UPPER_GAP, FULL_BUFFER = 0.02, 0.10, 0.025
_STEP = np.array([[2.0, -1.0], [1.0, 0.0]])


def one_sided_trend(series: Floats, smoothing: float) -> Floats:
    """The last point of the Hodrick-Prescott trend through the data up to each date.

    That is the Kalman filter of a trend whose second differences have 1 / `smoothing` of the noise's variance.
    """
    trend = series.copy()
    state, variance = series[1::-1], np.eye(2)
    for at in range(2, len(series)):
        state, variance = _STEP @ state, _STEP @ variance @ _STEP.T + np.diag([1 / smoothing, 0])
        gain = variance[0] / (variance[0, 0] + 1)
        state, variance = state + gain * (series[at] - state[0]), variance - np.outer(gain, variance[0])
        trend[at] = state[0]
    return trend


def buffer_guide(gaps: Floats) -> Floats:
    """As a share of risk-weighted assets, from gaps as shares of GDP."""
    return FULL_BUFFER * np.clip((gaps - LOWER_GAP) / (UPPER_GAP - LOWER_GAP), 0, 1)
