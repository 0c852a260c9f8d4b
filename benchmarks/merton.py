"""Rolling Merton fits for 149 banks over 180 months (Lehar 2005), beside SciPy: python -m benchmarks.merton."""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_ndtr, ndtr

from benchmarks.comparison import Ratio, report, timed
from benchmarks.timing import seconds
from xlrisk.models.arrays import Floats
from xlrisk.models.merton import rolling_mertons

BANKS, MONTHS, WINDOW = 149, 180, 24
_BASELINE_BANKS = 15  # it fits only so many, and its time is scaled
_GAP = 1e-5  # as a share of the volatility


def _call(assets: Floats, debt: Floats | float, vol: Floats | float) -> tuple[Floats, Floats]:
    """Equation 2 at a maturity of one year, and its d."""
    d = np.log(assets / debt) / vol + vol / 2
    return assets * ndtr(d) - debt * ndtr(d - vol), d


def _banks() -> tuple[Floats, Floats]:
    """Equity and debt [bank, month]. Debt is revised each year, to between 88% and 96% of assets."""
    draw = np.random.default_rng(2005)
    vol = draw.uniform(0.02, 0.06, (BANKS, 1))
    assets = 100 * np.exp(np.cumsum(vol / np.sqrt(12) * draw.standard_normal((BANKS, MONTHS)), axis=1))
    debt = np.repeat(assets[:, ::12], 12, axis=1) * draw.uniform(0.88, 0.96, (BANKS, 1))
    return _call(assets, debt, vol)[0], debt


def _fit_window(equity: Floats, debt: float) -> float:
    """Equation 4 with the drift profiled out, by Brent's method. Newton's method inverts all months at once."""

    def misfit(log_vol: float) -> float:
        vol, assets = np.exp(log_vol), equity + debt
        for _ in range(100):
            value, d = _call(assets, debt, vol)
            step = (value - equity) / ndtr(d)
            assets = assets - step
            if np.abs(step).max() < 1e-11 * debt:
                break
        logs = np.log(assets)
        changes = logs[1:] - logs[:-1]
        changes -= changes.mean()
        return float(len(changes) * log_vol + 6 * (changes @ changes) / vol**2 + (logs + log_ndtr(d))[1:].sum())

    start = np.log(np.diff(np.log(equity + debt)).std() * np.sqrt(12))
    return float(np.exp(minimize_scalar(misfit, (start, start + 0.1), options={"xtol": 1e-7}).x))


def _baseline(equity: Floats, debt: Floats) -> Floats:
    ends = range(WINDOW, MONTHS + 1)
    banks = zip(equity, debt, strict=True)
    return np.array([[_fit_window(own[end - WINDOW : end], owed[end - 1]) for end in ends] for own, owed in banks])


def main() -> None:
    (equity, debt), times = _banks(), np.arange(MONTHS) / 12

    def fit() -> Floats:
        fits = rolling_mertons(times, list(zip(equity, debt, strict=True)), WINDOW)
        return np.array([each.asset_vol for each in fits])

    expected, slow = timed(lambda: _baseline(equity[:_BASELINE_BANKS], debt[:_BASELINE_BANKS]))
    gap = np.abs(fit()[:_BASELINE_BANKS, WINDOW - 1 :] / expected - 1).max()
    print(f"{expected.size:,} volatilities are within {gap:.0e} of SciPy's")
    if not gap < _GAP:
        raise SystemExit("The fits differ.")
    report(Ratio("Rolling Merton", slow * BANKS / _BASELINE_BANKS, seconds(fit, 3), 60, 150))


if __name__ == "__main__":
    main()
