"""GARCH and DCC for 20 firms over 4,700 days, beside pymgarch with numba: python -m benchmarks.dcc."""

import importlib
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.comparison import Ratio, report
from benchmarks.timing import seconds
from xlrisk.models.dcc import fit_dcc

FIRMS, DAYS, A, B = 20, 4700, 0.015, 0.97
# The two start their variances differently, so they cannot agree to the last digit.
_PARAMETER_GAP, _CORRELATION_GAP = 1e-3, 5e-3


def _returns() -> pd.DataFrame:
    """In percent, from the model itself."""
    draw = np.random.default_rng(2002)
    loadings, alpha = draw.uniform(0.5, 0.85, FIRMS), draw.uniform(0.05, 0.11, FIRMS)
    target = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    q, variance, returns = target, np.full(FIRMS, 4.0), np.empty((DAYS, FIRMS))
    for day in range(DAYS):
        shocks = np.linalg.cholesky(q) @ draw.standard_normal(FIRMS) / np.sqrt(np.diag(q))
        returns[day] = np.sqrt(variance) * shocks
        variance = 0.04 + alpha * returns[day] ** 2 + (0.99 - alpha) * variance
        q = (1 - A - B) * target + A * np.outer(shocks, shocks) + B * q
    return pd.DataFrame(0.03 + returns, columns=[f"Firm {firm}" for firm in range(FIRMS)])


def main() -> None:
    try:
        model = importlib.import_module("pymgarch").DCC()
    except ModuleNotFoundError:
        raise SystemExit("This needs pymgarch: pip install pymgarch") from None
    returns, rows = _returns(), np.arange(DAYS)
    theirs = partial(model.fit, returns, compute_se=False)
    expected, found = theirs(), fit_dcc(returns)
    gap = np.abs(expected.psi - [found.a, found.b]).max()
    last_gap = np.abs(expected.conditional_correlations[-1] - found.correlations(DAYS - 1)[0]).max()
    print(f"a and b are within {gap:.0e} of pymgarch's, and the last correlations within {last_gap:.0e}")
    if not (gap < _PARAMETER_GAP and last_gap < _CORRELATION_GAP):
        raise SystemExit("The fits differ.")
    report(Ratio("DCC", seconds(theirs, 3), seconds(lambda: fit_dcc(returns).correlations(rows), 3), 8, 20))


if __name__ == "__main__":
    main()
