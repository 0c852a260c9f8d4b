"""The recursions of GJR-GARCH and DCC for the market and one bank, on the sample and on simulated paths."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlrisk.models.arrays import Floats
from xlrisk.models.compiled import kernel

# At a failing bank's volatility, one path in thousands gains a millionfold, and the mean would never settle.
_LARGEST_GAIN = 1.0


class Model(NamedTuple):
    """Q is held as three entries: the market's, the bank's and their common one.

    market, banks: omega, alpha, gamma and beta. dccs: for each bank a, b and the mean of Q.
    market_shocks, own_shocks: for each day of the sample, the market's, and each bank's apart from the market's.
    market_starts: the variance on each date. starts: dates × banks × the variance and Q, or NaN for an absent bank.
    """

    market: Floats
    banks: Floats
    dccs: Floats
    market_shocks: Floats
    own_shocks: Floats
    market_starts: Floats
    starts: Floats


@kernel()
def filtered(market: Floats, own: Floats, dcc: Floats) -> Floats:
    """Q before each pair of standardised returns, and after the last."""
    q, a, b = np.empty((len(own) + 1, 3)), dcc[0], dcc[1]
    q[0] = dcc[2:]
    for day in range(len(own)):
        for at, product in enumerate((market[day] ** 2, own[day] ** 2, market[day] * own[day])):
            q[day + 1, at] = (1 - a - b) * dcc[2 + at] + a * product + b * q[day, at]
    return q


@kernel(inline="always")
def _next_variance(garch: Floats, variance: float, shock: float) -> float:
    return float(garch[0] + ((garch[1] + garch[2] * (shock < 0)) * shock * shock + garch[3]) * variance)


@kernel(error_model="numpy")
def crisis_losses(model: Model, days: NDArray[np.intp], threshold: float) -> tuple[Floats, Floats]:
    """For each date: the paths whose market's log return ends below `threshold`, and the sums of the banks' losses on
    them. `days` (steps × paths) are drawn from the sample."""
    market, banks, dccs, market_shocks, own_shocks, market_starts, starts = model
    steps, paths = days.shape
    counts, losses = np.zeros(len(starts)), np.zeros((len(starts), len(banks)))
    drawn = market_shocks[days.ravel()].reshape(steps, paths)
    for date in range(len(starts)):
        variances, totals = np.full(paths, market_starts[date]), np.zeros(paths)
        for step in range(steps):
            for path in range(paths):
                totals[path] += math.sqrt(variances[path]) * drawn[step, path]
                variances[path] = _next_variance(market, variances[path], drawn[step, path])
        crises = np.flatnonzero(totals < threshold)
        counts[date] = len(crises)
        for bank in range(len(banks)):
            if math.isnan(starts[date, bank, 0]):
                continue
            garch, dcc, shocks, start = banks[bank], dccs[bank], own_shocks[bank], starts[date, bank]
            a, b, rest = dcc[0], dcc[1], 1 - dcc[0] - dcc[1]
            for crisis in crises:
                variance, q_market, q_own, q_both, total = start[0], start[1], start[2], start[3], 0.0
                for step in range(steps):
                    common, rho = drawn[step, crisis], q_both / math.sqrt(q_market * q_own)
                    shock = rho * common + math.sqrt(1 - rho * rho) * shocks[days[step, crisis]]
                    total += math.sqrt(variance) * shock
                    variance = _next_variance(garch, variance, shock)
                    q_market = rest * dcc[2] + a * common * common + b * q_market
                    q_own = rest * dcc[3] + a * shock * shock + b * q_own
                    q_both = rest * dcc[4] + a * common * shock + b * q_both
                losses[date, bank] -= min(math.expm1(total), _LARGEST_GAIN)
    return counts, losses
