"""Duan's (1994) maximum-likelihood fit, single and rolling, and the two equations of Ronn and Verma (1986).

Times and maturities are in years, and results are annual. `debt` is discounted at `rate`, continuously compounded;
Lehar's debt grows at the risk-free rate, which is the same as a `rate` of 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import ndtr

from xlrisk.errors import ConvergenceError, InputError
from xlrisk.models.arrays import Flags, Floats, checked, length_of, positive
from xlrisk.models.merton import kernels
from xlrisk.simulation import run_tasks

FEWEST_DATES = 12


@dataclass(frozen=True, eq=False)
class MertonFit:
    """One fit, or one for each window or bank along the first axis. Every figure is NaN where none was found.

    assets: the asset values over the sample, along the last axis.
    log_drift: of the logarithm of assets. span: the sample's length in years; NaN where no fit was tried.
    drift_slope, asset_slope: how `log_drift` and the last log asset value move with `asset_vol`. Standard errors
        follow from them by the delta method, and from the likelihood's curvature.
    """

    assets: Floats
    debt: Floats
    maturity: Floats
    rate: Floats
    asset_vol: Floats
    asset_vol_error: Floats
    log_likelihood: Floats
    log_drift: Floats
    drift_slope: Floats
    asset_slope: Floats
    span: Floats

    @property
    def converged(self) -> Flags:
        return ~np.isnan(self.asset_vol)

    @property
    def asset_value(self) -> Floats:
        return self.assets[..., -1]

    @property
    def asset_value_error(self) -> Floats:
        return self.asset_value * np.abs(self.asset_slope) * self.asset_vol_error

    @property
    def asset_drift(self) -> Floats:
        """The arithmetic drift of equation 1."""
        return self.log_drift + self.asset_vol**2 / 2

    @property
    def asset_drift_error(self) -> Floats:
        through_vol = (self.drift_slope + self.asset_vol) * self.asset_vol_error
        return np.hypot(self.asset_vol / np.sqrt(self.span), through_vol)

    def _distance(self, log_drift: Floats) -> Floats:
        margin = np.log(self.asset_value / self.debt) + log_drift * self.maturity
        return margin / (self.asset_vol * np.sqrt(self.maturity))

    @property
    def distance_to_default(self) -> Floats:
        """At the debt's maturity, with assets growing at their drift."""
        return self._distance(self.log_drift)

    @property
    def distance_to_default_error(self) -> Floats:
        slope = (self.asset_slope + self.drift_slope * self.maturity) / np.sqrt(self.maturity)
        through_vol = (slope - self.distance_to_default) / self.asset_vol * self.asset_vol_error
        return np.hypot(np.sqrt(self.maturity / self.span), through_vol)

    @property
    def pd(self) -> Floats:
        return np.asarray(ndtr(-self.distance_to_default))

    @property
    def risk_neutral_distance(self) -> Floats:
        """With assets growing at `rate`: Black and Scholes's d₂."""
        return self._distance(self.rate - self.asset_vol**2 / 2)

    @property
    def risk_neutral_pd(self) -> Floats:
        return np.asarray(ndtr(-self.risk_neutral_distance))


def _terms(size: int, maturity: ArrayLike, rate: ArrayLike) -> tuple[Floats, Floats]:
    return positive("maturity", maturity, (size,)), checked("rate", rate, (size,), -1, 1)


def _rising(times: ArrayLike) -> Floats:
    rising = np.array(checked("times", times, (length_of("times", times),)))
    if (np.diff(rising) <= 0).any():
        raise InputError("times must rise from each value to the next")
    return rising


def _with_gaps(name: str, values: ArrayLike, size: int) -> Floats:
    """Positive values, or NaN."""
    given = np.asarray(values, dtype=np.float64)
    return np.where(np.isnan(given), np.nan, positive(name, np.where(np.isnan(given), 1, given), (size,)))


def implied_assets(equity: ArrayLike, debt: ArrayLike, asset_vol: ArrayLike, maturity: ArrayLike = 1.0) -> Floats:
    """Equation 2, solved for the assets at a known volatility."""
    shape = (length_of("equity", equity),)
    spread = positive("asset_vol", asset_vol, shape) * np.sqrt(positive("maturity", maturity, shape))
    equity, debt = np.array(positive("equity", equity, shape)), np.array(positive("debt", debt, shape))
    return kernels.invert(equity, debt, spread)[0]


def fit_merton(
    times: ArrayLike,
    equity: ArrayLike,
    debt: ArrayLike,
    maturity: ArrayLike = 1.0,
    rate: ArrayLike = 0.0,
    iterative: bool = False,
    must_converge: bool = True,
) -> MertonFit:
    """Equation 4, with the real time between dates. `iterative` uses the method of Vassalou and Xing (2004) instead,
    which gives no standard errors."""
    times = _rising(times)
    if len(times) < FEWEST_DATES:
        raise InputError(f"The series is too short to fit: it has {len(times)} dates, and {FEWEST_DATES} are needed")
    equity, debt = np.array(positive("equity", equity, times.shape)), positive("debt", debt, times.shape)
    maturity, rate = _terms(len(times), maturity, rate)
    assets, figures = kernels.fit((times, equity, debt * np.exp(-rate * maturity), np.sqrt(maturity)), iterative)
    if np.ptp(equity) == 0:  # whatever moves the assets then comes from the books, not the market
        assets, figures = assets * np.nan, figures * np.nan
    found = MertonFit(assets, debt[-1], maturity[-1], rate[-1], *figures)
    if must_converge and not found.converged:
        raise ConvergenceError(
            "The fit did not converge: no asset volatility explains this equity. Check that it moves, and that equity "
            "and debt are in the same unit"
        )
    return found


def rolling_merton(
    times: ArrayLike,
    equity: ArrayLike,
    debt: ArrayLike,
    window: int = 24,
    maturity: ArrayLike = 1.0,
    rate: ArrayLike = 0.0,
) -> MertonFit:
    """A fit for each date, on the last `window` dates and with debt held at that date's level.

    NaN is a missing value. A window needs its last date and three quarters of all. One that fails does not raise:
    it has a `span` and is not `converged`.
    """
    times = _rising(times)
    if window < FEWEST_DATES:
        raise InputError(f"window must be {FEWEST_DATES} dates or more")
    equity, debt = _with_gaps("equity", equity, len(times)), _with_gaps("debt", debt, len(times))
    maturity, rate = _terms(len(times), maturity, rate)
    assets, figures = kernels.fit_windows((times, equity, debt * np.exp(-rate * maturity), np.sqrt(maturity)), window)
    return MertonFit(assets, debt, maturity, rate, *figures.T)


def _roll(times: ArrayLike, window: int, maturity: ArrayLike, series: tuple[Floats, Floats]) -> MertonFit:
    return rolling_merton(times, *series, window, maturity)


def rolling_mertons(
    times: ArrayLike, banks: Sequence[tuple[Floats, Floats]], window: int = 24, maturity: ArrayLike = 1.0
) -> list[MertonFit]:
    """`rolling_merton` for each bank's equity and debt, on all cores."""
    return list(run_tasks(partial(_roll, times, window, maturity), banks, "Fitting asset values"))


def _matching_vol(equity: float, equity_vol: float, strike: float, root_years: float) -> float:
    def excess(vol: float) -> float:
        (assets,), (delta,) = kernels.invert(*np.array([[equity], [strike], [vol * root_years]]))
        return float(vol * assets * delta / equity - equity_vol)

    # Equity is between 1 and (equity + strike) / equity times as volatile as assets.
    low, high = 0.5 * equity_vol * equity / (equity + strike), 2 * equity_vol
    if not excess(low) < 0 < excess(high):
        raise ConvergenceError("The two equations have no solution; check that equity and debt are in the same unit")
    return float(brentq(excess, low, high, xtol=1e-300, rtol=1e-13, maxiter=500))


def solve_merton(
    equity: ArrayLike, equity_vol: ArrayLike, debt: ArrayLike, maturity: ArrayLike = 1.0, rate: ArrayLike = 0.0
) -> MertonFit:
    """For banks at one date (Lehar's footnote 10). One date tells nothing of the drift, so it is taken as `rate`."""
    shape = (length_of("equity", equity),)
    equity, debt = positive("equity", equity, shape), positive("debt", debt, shape)
    maturity, rate = _terms(*shape, maturity, rate)
    strike = debt * np.exp(-rate * maturity)
    vol = np.array(list(map(_matching_vol, equity, positive("equity_vol", equity_vol, shape), strike, maturity**0.5)))
    assets, none = implied_assets(equity, strike, vol, maturity)[:, None], np.full(shape, np.nan)
    return MertonFit(assets, debt, maturity, rate, vol, none, none, rate - vol**2 / 2, none, none, none)
