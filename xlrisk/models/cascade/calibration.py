"""Factors, loadings, a latent factor, jumps and moving liabilities from time series (sections 6.1.1 and 6.1.2)."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, listing, unknown, warn
from xlrisk.models.arrays import Flags, Floats, named
from xlrisk.models.cascade.dynamics import Dynamics, Jumps, Motion
from xlrisk.models.cascade.factors import FASTEST_REVERSION, Factors
from xlrisk.models.cascade.jump_fit import as_jumps, common_sizes, far_moves, fit_jump_diffusion
from xlrisk.models.cascade.liability_fit import fit_liabilities
from xlrisk.models.correlation import to_correlation
from xlrisk.models.panel.estimate import independent_columns

LATENT = "latent"
FEWEST_RETURNS = 20

_FEWEST_FOR_LATENT = 3  # banks
_MANY_JUMPS = 0.1  # a row
_DICKEY_FULLER = -2.86  # the 5% point, with a constant (Fuller 1976)


@dataclass(frozen=True, eq=False)
class Calibration:
    """levels: each factor's last value. returns: how many each bank had.

    r_squared: the share of a bank's variance that all factors explain; observed_r_squared leaves out the latent one.
    Both are NaN for a bank that had too few returns, and took the mean of the others' parameters.
    """

    banks: list[str]
    dynamics: Dynamics
    levels: Floats
    returns: Floats
    r_squared: Floats
    observed_r_squared: Floats


def _regress(values: Floats, drivers: Floats) -> tuple[Floats, Floats]:
    """The coefficients, and residuals that are NaN where `values` is."""
    known = np.isfinite(values)
    coefficients = np.asarray(np.linalg.lstsq(drivers[known], values[known])[0], dtype=np.float64)
    return coefficients, values - drivers @ coefficients


def _residuals(returns: Floats, drivers: Floats) -> Floats:
    return np.column_stack([_regress(values, drivers)[1] for values in returns.T])


def _step(dates: pd.DatetimeIndex) -> float:
    """The mean time between rows, in years."""
    gaps = np.diff(dates.to_numpy()) / np.timedelta64(1, "D")
    if gaps.max() > max(3 * float(np.median(gaps)), 14):
        at = int(gaps.argmax())
        warn(f"The series jump from {dates[at]:%Y-%m-%d} to {dates[at + 1]:%Y-%m-%d}, which counts as one step.")
    return float(gaps.mean()) / 365.25


def _spread(levels: Floats, step: float) -> tuple[Floats, float, float]:
    """The innovations, the speed of reversion and the long-run level. Unless the Dickey-Fuller test finds reversion,
    the spread is a random walk, as the paper's is."""
    moves, before = np.diff(levels), levels[:-1]
    (constant, slope), residuals = _regress(moves, np.column_stack([np.ones(len(moves)), before]))
    spread = before.std() * math.sqrt(len(moves) - 2)
    if slope * spread >= _DICKEY_FULLER * residuals.std():
        return moves - moves.mean(), 0.0, float(levels[-1])
    reversion = min(-math.log(max(1 + slope, 1e-9)) / step, FASTEST_REVERSION)
    decay = 2 * reversion * step  # part of a shock has already died out when the next row is observed
    return residuals * math.sqrt(decay / -math.expm1(-decay)), reversion, float(-constant / slope)


def _latent(residuals: Floats, drivers: Floats) -> Floats:
    """The first principal component of the residuals, uncorrelated with the drivers, and rising with most banks."""
    known, filled = np.isfinite(residuals).astype(np.float64), np.nan_to_num(residuals)
    weights = np.linalg.eigh(filled.T @ filled / np.maximum(known.T @ known, 1))[1][:, -1]
    weights = weights if weights.sum() >= 0 else -weights
    scores = filled @ weights / np.maximum(known @ weights**2, 0.1)  # a date with few banks says little
    return _regress(scores, drivers)[1]


def _returns(assets: pd.DataFrame, liabilities: pd.DataFrame | None) -> Floats:
    """Log returns on the assets in place: what came with new liabilities is no return (equation 1)."""
    values = assets.to_numpy(np.float64)
    if (wrong := np.asarray((values <= 0).any(axis=0))).any():
        raise InputError(f"the asset values of {named(list(assets.columns), wrong)} must be above zero")
    grown = values[1:]
    if liabilities is not None:
        if absent := [name for name in assets.columns if name not in liabilities.columns]:
            raise InputError(f"the liabilities have no column for {listing(absent)}")
        known = liabilities[assets.columns].sort_index().ffill().reindex(assets.index, method="ffill")
        grown = grown - np.diff(known.to_numpy(np.float64), axis=0)
        if (wrong := (grown <= 0).any(axis=0)).any():
            raise InputError(f"the liabilities of {named(list(assets.columns), wrong)} jump by more than the assets")
    return np.asarray(np.log(grown / values[:-1]))


def _factor_moves(levels: pd.DataFrame, is_spread: Flags) -> Floats:
    names, values = list(levels.columns), levels.to_numpy(np.float64)
    if (wrong := (values <= 0).any(axis=0) & ~is_spread).any():
        raise InputError(
            f"{named(names, wrong)} is not always above zero, so it is no index; give levels rather than returns, or "
            "name it among the spreads"
        )
    moves = np.diff(np.where(is_spread, values, np.log(np.where(is_spread, 1, values))), axis=0)
    kept = independent_columns(np.column_stack([np.ones(len(moves)), moves]))
    if idle := [name for at, name in enumerate(names) if at + 1 not in kept]:
        raise InputError(f"{listing(idle)} does not move, or moves exactly with the other factors; leave it out")
    return moves


def _with_jumps(
    returns: Floats, drivers: Floats, is_common: Flags, latent_vol: Floats, step: float
) -> tuple[Floats, Floats, Floats]:
    """By bank: the coefficients; the own volatility; and the own jumps' rate, mean and variance, then the common ones'
    mean and variance. `latent_vol` is empty without a latent factor, which is the last of the drivers."""
    fits = [fit_jump_diffusion(values[~is_common], drivers[~is_common], step) for values in returns.T]
    coefficients = np.array([fit.coefficients for fit in fits])
    variance, count, mean, spread = np.array([(fit.variance, fit.count, fit.mean, fit.jump_variance) for fit in fits]).T
    common = np.zeros((len(fits), 2))
    if is_common.any():
        usual = variance + count * (mean**2 + spread) + (coefficients[:, -1] ** 2 * (latent_vol**2).sum() * step)
        common = common_sizes((returns - drivers @ coefficients.T)[is_common], count * mean, usual)
    return coefficients, np.sqrt(variance / step), np.column_stack([count / step, mean, spread, common])


def calibrate(
    assets: pd.DataFrame,
    levels: pd.DataFrame,
    spreads: Collection[str] = (),
    latent: bool = True,
    liabilities: pd.DataFrame | None = None,
    jumps: bool = False,
    moving_liabilities: bool = False,
) -> Calibration:
    """Least squares of each bank's log returns on the factors' moves, on the dates that both tables have.

    assets: market values by date, a column for each bank. NaN is a missing value.
    levels: of the factors, by date. Those named as `spreads` move by their change, and the others by their log change.
    latent: whether to add the residuals' first principal component, which needs three banks.
    liabilities: by date and bank; each holds until the next.
    jumps: whether to estimate each bank's own jumps and the common ones too.
    moving_liabilities: whether to estimate how the `liabilities` move.
    """
    if moving_liabilities and liabilities is None:
        raise InputError("moving_liabilities needs the liabilities")
    banks, names = list(map(str, assets.columns)), list(map(str, levels.columns))
    for name in spreads:
        if name not in names:
            raise InputError(unknown(name, "one of the factors", names))
    dates = pd.DatetimeIndex(assets.dropna(how="all").index.intersection(levels.dropna().index)).sort_values()
    fewest = max(FEWEST_RETURNS, 2 * len(names) + 4)
    if len(dates) <= fewest:
        raise InputError(f"assets and factors share {len(dates)} dates, and at least {fewest + 1} are needed")
    is_spread, levels, step = np.isin(names, list(spreads)), levels.loc[dates], _step(dates)
    moves, returns = _factor_moves(levels, is_spread), _returns(assets.loc[dates], liabilities)
    counts = np.isfinite(returns).sum(axis=0)
    if not (fitted := counts >= fewest).any():
        raise InputError(f"no bank has {fewest} returns between consecutive dates")
    if not fitted.all():
        warn(f"{named(banks, ~fitted)}: with under {fewest} returns, the mean of the other banks' parameters is used.")

    last = levels.to_numpy(np.float64)[-1]
    innovations, drift = moves - moves.mean(axis=0), np.where(is_spread, 0, moves.mean(axis=0) / step)
    reversion, long_run = np.zeros(len(names)), last.copy()
    for at in np.flatnonzero(is_spread).tolist():
        innovations[:, at], reversion[at], long_run[at] = _spread(levels.iloc[:, at].to_numpy(np.float64), step)
    drivers, returns = np.column_stack([np.ones(len(moves)), moves]), returns[:, fitted]
    observed, gap = _residuals(returns, drivers), long_run - last
    is_far, is_common = (
        far_moves(returns, drivers) if jumps else (np.zeros(returns.shape, bool), np.zeros(len(moves), bool))
    )
    if latent and fitted.sum() < _FEWEST_FOR_LATENT:
        warn(f"There is no latent factor, as it needs the returns of {_FEWEST_FOR_LATENT} banks.")
    elif latent:
        if LATENT in map(str.casefold, names):
            raise InputError(f'a factor is already called "{LATENT}"; rename it, or do without the latent factor')
        scores = _latent(_residuals(np.where(is_far | is_common[:, None], np.nan, returns), drivers), drivers)
        names, last, is_spread = [*names, LATENT], np.append(last, np.nan), np.append(is_spread, False)
        drift, reversion, gap = (np.append(each, 0) for each in (drift, reversion, gap))
        drivers, innovations = np.column_stack([drivers, scores]), np.column_stack([innovations, scores])
        innovations[:, -1] /= math.sqrt(1 - is_common.mean())  # a common jump hides that date's move
    covariance = innovations.T @ innovations / ((len(moves) - 1) * step)
    correlation = to_correlation(covariance + 1e-300 * np.eye(len(names)))
    if len(names) > moves.shape[1]:
        correlation[-1, :-1] = correlation[:-1, -1] = 0
    factors = Factors(names, drift, np.sqrt(np.diag(covariance)), correlation, is_spread, reversion, gap)

    def for_all(own: Floats) -> Floats:
        table = np.tile(own.mean(axis=0), (len(banks), 1))
        table[fitted] = own
        return table

    events: tuple[Jumps, ...] = ()
    if jumps:
        coefficients, vol, sizes = _with_jumps(returns, drivers, is_common, factors.vol[moves.shape[1] :], step)
        residuals, rate = returns - drivers @ coefficients.T, is_common.mean() / step
        own_rate, *moments = for_all(sizes).T
        if (own_rate * step > _MANY_JUMPS).any():
            warn(
                "Some banks' estimated jumps come in more than one row in ten. So many small jumps stand for a "
                "volatility that changes, rather than for single events."
            )
        events = as_jumps(rate, moments[2], moments[3], common=True), as_jumps(own_rate, moments[0], moments[1])
    else:
        fits = [_regress(values, drivers) for values in returns.T]
        coefficients, residuals = np.array([fit[0] for fit in fits]), np.column_stack([fit[1] for fit in fits])
        vol = np.sqrt(np.nansum(residuals**2, axis=0) / ((counts[fitted] - drivers.shape[1]) * step))
    half_variance = Motion(0, vol, coefficients[:, 1:]).variance(factors) / 2
    table = for_all(np.column_stack([coefficients[:, 0] / step + half_variance, vol, coefficients[:, 1:]]))
    shares, total = np.full((2, len(banks)), np.nan), np.nanvar(returns, axis=0)
    shares[:, fitted] = 1 - np.nanvar([residuals, observed], axis=1) / np.where(total > 0, total, np.nan)
    debts = None
    if moving_liabilities and liabilities is not None:
        debts = fit_liabilities(liabilities[assets.columns], dates, drivers[:, 1:], factors)
    dynamics = Dynamics(factors, Motion(table[:, 0], table[:, 1], table[:, 2:]), debts, events)
    return Calibration(banks, dynamics, last, counts.astype(np.float64), shares[0], shares[1])
