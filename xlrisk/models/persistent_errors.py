"""Fixed effects with AR(1) errors (Baltagi and Wu 1999), as in Lehar's Tables 2 and 3."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from statsmodels.regression.linear_model import OLS

from xlrisk.errors import ConvergenceError, InputError, MissingDataError
from xlrisk.models.arrays import Floats
from xlrisk.models.determinants import CONSTANT, regress

_HIGHEST_RHO = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class PersistentRegression:
    """coefficients: as those of `regress`. observations: without each unit's first. rho: from a period to the next."""

    coefficients: pd.DataFrame
    observations: int
    within_r_squared: float
    rho: float


def _whitened(values: Floats, gaps: Floats, rho: float) -> Floats:
    """Rows whose errors are independent and alike. `gaps` are the periods since the row before, or 0 for a first."""
    kept = np.where(gaps > 0, rho**gaps, 0)[:, None]
    return np.asarray((values - kept * np.roll(values, 1, axis=0)) * np.sqrt((1 - rho**2) / (1 - kept**2)))


def _without_effects(values: Floats, weights: Floats, units: np.ndarray) -> Floats:
    """What is left once each unit has its own multiple of `weights` taken out."""
    sums = np.column_stack([np.bincount(units, weights * column) for column in values.T])
    return np.asarray(values - weights[:, None] * sums[units] / np.bincount(units, weights**2)[units, None])


def _rho(within: Floats, gaps: Floats) -> float:
    """Where Prais and Winsten's iteration comes to rest, with rho as 1 less half of the Durbin-Watson statistic."""
    values, follows = np.column_stack([within, np.ones(len(within))]), gaps == 1

    def miss(rho: float) -> float:
        rows = _whitened(values, gaps, rho)
        residuals = values[:, 0] - values[:, 1:] @ np.linalg.lstsq(rows[:, 1:], rows[:, 0])[0]
        if residuals @ residuals < 1e-20 * len(residuals):
            raise ConvergenceError("The terms explain the outcome exactly, which leaves no error to follow")
        steps = (residuals - np.roll(residuals, 1))[follows]
        return float(1 - (steps @ steps) * (gaps > 0).sum() / follows.sum() / (residuals @ residuals) / 2 - rho)

    if not miss(-_HIGHEST_RHO) > 0 > miss(_HIGHEST_RHO):
        raise ConvergenceError("The errors do not die out, so they have no AR(1) estimate")
    return float(brentq(miss, -_HIGHEST_RHO, _HIGHEST_RHO, xtol=1e-16, rtol=1e-15))


def regress_ar1(outcome: pd.Series, terms: pd.DataFrame, units: pd.Series, periods: pd.Series) -> PersistentRegression:
    """`periods` are whole numbers, of which a unit may skip some. Each unit's first row serves only as a lag."""
    regress(outcome, terms, [units])  # for its checks
    codes, times = pd.factorize(units)[0], periods.to_numpy(np.int64)
    order = np.lexsort((times, codes))
    codes, given = codes[order], np.column_stack([outcome, terms]).astype(np.float64)[order]
    is_later = np.diff(codes, prepend=-1) == 0
    gaps = np.where(is_later, np.diff(times[order], prepend=0), 0)
    if (is_later & (gaps == 0)).any():
        raise InputError(f"{units.iloc[order[(is_later & (gaps == 0)).argmax()]]} has two rows for one period")
    freedom = int(is_later.sum()) - terms.shape[1] - len(np.unique(codes[is_later]))
    if freedom < 1 or not (gaps == 1).any():
        raise MissingDataError("Too few rows follow one of the period before, so the errors have no AR(1) estimate")
    within = _without_effects(given, np.ones(len(given)), codes)
    scales = within.std(axis=0)
    rho = _rho(within / scales, gaps)
    rows = _whitened(np.column_stack([given / scales, np.ones(len(given))]), gaps, rho)[is_later]
    values, constant = rows[:, :-1], rows[:, -1]
    left = _without_effects(values, constant, codes[is_later])
    if np.linalg.matrix_rank(left[:, 1:], 1e-8) < terms.shape[1]:
        raise InputError("Without each unit's first row, the effects and other terms determine a term; remove it")
    values = left + np.outer(constant, constant @ values / (constant @ constant))
    model = OLS(values[:, 0], np.column_stack([values[:, 1:], constant]))
    model.df_resid = freedom
    fit, sizes = model.fit(), scales[0] / np.append(scales[1:], 1)
    figures = {"coef": fit.params * sizes, "std_error": fit.bse * sizes, "t": fit.tvalues, "p_value": fit.pvalues}
    coefficients = pd.DataFrame({"term": [*map(str, terms.columns), CONSTANT]} | figures)
    return PersistentRegression(coefficients, len(left), float(1 - fit.ssr / (left[:, 0] @ left[:, 0])), rho)
