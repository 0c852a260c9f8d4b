"""Difference GMM (Arellano and Bond 1991) and system GMM (Blundell and Bond 1998), as Stata's xtabond2 has them."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, warn
from xlrisk.models.arrays import Floats
from xlrisk.models.panel.command import GmmModel, read_command
from xlrisk.models.panel.data import Panel
from xlrisk.models.panel.estimate import Estimate, Statistic, warn_if_explosive
from xlrisk.models.panel.moments import Moments, differenced, transform_matrix
from xlrisk.models.panel.terms import shifted

SIGNIFICANCE = 0.05
_SINGULAR = 1e-13  # of the largest eigenvalue


def _inverse_root(matrix: Floats) -> Floats:
    """R, of full row rank, such that R'R is a generalised inverse. It does not depend on the variables' units."""
    scale = np.sqrt(np.diag(matrix))
    scale[scale == 0] = 1.0
    values, vectors = np.linalg.eigh(matrix / np.outer(scale, scale))
    kept = values > _SINGULAR * values.max(initial=0)
    return np.asarray((vectors[:, kept] / np.sqrt(values[kept])).T / scale)


@dataclass(frozen=True, eq=False)
class _Step:
    """solver: turns Z'y into the coefficients. by_unit: each unit's Z'e. criterion: e'Z W Z'e."""

    root: Floats
    solver: Floats
    coefficients: Floats
    covariance: Floats
    by_unit: Floats
    criterion: float


def _step(zx: Floats, zy: Floats, moment_covariance: Floats) -> _Step | None:
    """None if the weighted instruments do not identify the coefficients."""
    root = _inverse_root(moment_covariance)
    weighted = root @ zx.sum(axis=0)
    lengths = np.linalg.norm(weighted, axis=0)
    if len(root) < len(lengths) or not lengths.all() or np.linalg.cond(weighted / lengths) > 1e10:
        return None
    inverse = np.linalg.pinv(weighted / lengths) / lengths[:, None]
    coefficients = inverse @ root @ zy.sum(axis=0)
    by_unit = zy - zx @ coefficients
    criterion = float(np.sum((root @ by_unit.sum(axis=0)) ** 2))
    return _Step(root, inverse @ root, coefficients, inverse @ inverse.T, by_unit, criterion)


def _windmeijer(zx: Floats, first: _Step, second: _Step, first_covariance: Floats) -> Floats:
    """Windmeijer (2005): allow for the second step's weights having been estimated in the first."""
    direction = second.root.T @ (second.root @ second.by_unit.sum(axis=0))
    change = np.tensordot(first.by_unit @ direction, zx, axes=1) + first.by_unit.T @ (direction @ zx)
    slope = second.solver @ change
    cross = slope @ second.covariance
    return np.asarray(second.covariance + cross + cross.T + slope @ first_covariance @ slope.T)


def _serial_correlation(moments: Moments, step: _Step, order: int, noise: float | None) -> Statistic:
    """Arellano and Bond's test on differenced residuals. A `noise` variance takes the errors to be alike."""
    model, length = moments.model, moments.length
    if model.orthogonal:
        residuals = np.nan_to_num(differenced(moments.y_levels - moments.x_levels @ step.coefficients))
        x = np.nan_to_num(differenced(moments.x_levels))
    else:
        x = moments.x[:, :length]
        residuals = moments.y[:, :length] - x @ step.coefficients
    lagged = np.nan_to_num(shifted(residuals, order))
    products = (residuals * lagged).sum(axis=1)
    if noise is None:
        variance, with_moments = products @ products, products @ step.by_unit
    else:
        left, right = (
            transform_matrix(length, orthogonal) if model.h > 1 else np.eye(length)
            for orthogonal in (False, model.orthogonal)
        )
        spread = (lagged * moments.used[:, :length]) @ left
        variance = noise * np.sum(spread**2)
        with_moments = noise * np.einsum("it,itj->j", spread @ right.T, moments.z[:, :length])
    with_x = np.tensordot(lagged, x, axes=2)
    variance += with_x @ (step.covariance @ with_x - 2 * step.solver @ with_moments)
    if not products.any() or variance <= 0:
        return Statistic(math.nan)
    score = float(products.sum() / math.sqrt(variance))
    return Statistic(score, math.erfc(abs(score) / math.sqrt(2)))


def _overidentification(criterion: float, df: int) -> Statistic:
    from scipy.special import chdtrc

    return Statistic(criterion, float(chdtrc(df, criterion)), df) if df else Statistic(0.0, math.nan, 0)


def _warn_of_doubts(estimate: Estimate, model: GmmModel) -> None:
    found, subject = estimate.statistics, f"The model of {estimate.dependent}"
    instruments, units = found["instruments"].value, found["units"].value
    if instruments > units:
        warn(
            f"{subject} has too many instruments: {instruments:g} for {units:g} units. The estimates lean towards "
            "those of least squares, and the Hansen test cannot be trusted. Use fewer lags, or collapse them."
        )
    test = "hansen" if model.robust or model.two_step else "sargan"
    if found[test].p_value < SIGNIFICANCE:
        warn(
            f"{subject} fails the {test.title()} test (p = {found[test].p_value:.3f}): some instruments seem to be "
            "correlated with the errors, which would bias the estimates."
        )
    if found["ar2"].p_value < SIGNIFICANCE:
        warn(
            f"{subject} fails the AR(2) test (p = {found['ar2'].p_value:.3f}): its errors are correlated over time, "
            "so recent lags are not valid instruments. Add a lag of the dependent variable, or use deeper instruments."
        )
    if model.two_step and not model.robust:
        warn("Two-step standard errors are much too small without Windmeijer's correction; add the option robust.")
    warn_if_explosive(estimate.dependent, zip(estimate.terms, estimate.coefficients, strict=False))


def _first_step(moments: Moments) -> tuple[Floats, Floats, _Step, float, int]:
    """Each unit's Z'X and Z'y, the fit, the variance of the errors, and the rows behind that."""
    model, length, size, transposed = moments.model, moments.length, moments.x.shape[2], moments.z.transpose(0, 2, 1)
    zx, zy = transposed @ moments.x, (transposed @ moments.y[:, :, None])[:, :, 0]
    first = _step(zx, zy, moments.first_step_covariance()) if moments.z.shape[2] else None
    if first is None:
        raise InputError(
            f"the instruments are too few to identify {size} coefficients; each regressor belongs in gmm() or, if it "
            "is exogenous, in iv()"
        )
    rows = slice(-length, None) if model.h == 1 else slice(length)
    noise_rows = int(moments.used[:, rows].sum())
    squares = float(np.sum((moments.y - moments.x @ first.coefficients)[:, rows] ** 2))
    noise = squares / noise_rows / (1 if model.orthogonal or model.h == 1 else 2)
    if noise == 0:
        raise InputError("the model fits exactly, so it has no errors to weigh by")
    return zx, zy, first, noise, noise_rows


def gmm(panel: Panel, model: GmmModel | str) -> Estimate:
    """Estimate a model, or an xtabond2 command: equations 15 and 16 of Maino and Tintchev (2012).

    The statistics are hansen (the two-step J, also after one step), sargan, ar1, ar2, instruments, observations
    (in levels for system GMM) and units.
    """
    model = read_command(model, panel.names) if isinstance(model, str) else model
    moments = Moments(panel, model)
    size, counted = moments.x.shape[2], moments.used[:, -moments.length :]
    observations, units = int(counted.sum()), int(counted.any(axis=1).sum())
    if units < 2 or observations <= size:
        raise InputError(f"{observations} rows of {units} units are too few for this model")
    zx, zy, first, noise, noise_rows = _first_step(moments)

    clustered = first.by_unit.T @ first.by_unit
    second, sandwich = _step(zx, zy, clustered), first.solver @ clustered @ first.solver.T
    if not model.two_step:
        final = replace(first, covariance=sandwich if model.robust else noise * first.covariance)
    elif second is None:
        raise InputError(f"{units} units are too few for two steps with {size} coefficients; leave out twostep")
    else:
        final = replace(second, covariance=_windmeijer(zx, first, second, sandwich)) if model.robust else second

    is_plain, excess = not (model.robust or model.two_step), len(first.root) - size
    statistics = {
        "hansen": _overidentification(second.criterion, excess) if second else Statistic(math.nan),
        "sargan": _overidentification(first.criterion / noise, excess),
    }
    for order in range(1, max(model.ar_tests, 2) + 1):
        statistics[f"ar{order}"] = _serial_correlation(moments, final, order, noise if is_plain else None)
    counts = {"instruments": len(first.root), "observations": observations, "units": units}
    statistics |= {name: Statistic(count) for name, count in counts.items()}

    factor, df = 1.0, math.inf
    if model.small and is_plain:
        factor, df = noise_rows / max(noise_rows - size, 1), observations - size
    elif model.small:
        factor, df = (observations - 1) / (observations - size) * units / (units - 1), units - moments.constant
    estimate = Estimate(model.dependent, moments.terms, final.coefficients, factor * final.covariance, df, statistics)
    _warn_of_doubts(estimate, model)
    return estimate


def difference_in_hansen(panel: Panel, model: GmmModel) -> pd.DataFrame:
    """Hansen's test without each group of instruments, and its rise with them (Roodman 2009).

    Both take their weights from the full model's first step. After one step without `robust` they are Sargan's.
    A group is not listed if the model is not identified without it, or if it adds no instrument.
    """
    moments = Moments(panel, model)
    zx, zy, first, noise, _ = _first_step(moments)
    alike = moments.first_step_covariance()
    covariance = first.by_unit.T @ first.by_unit if model.robust or model.two_step else noise * alike
    full, count, rows = _step(zx, zy, covariance), len(first.root), []
    if len(_inverse_root(covariance)) < count:
        warn("There are more instruments than units, so the differences in Hansen's test cannot be trusted.")
    for group, columns in moments.subsets.items():
        kept = np.setdiff1d(np.arange(len(alike)), columns)
        square = np.ix_(kept, kept)
        rest = _step(zx[:, kept], zy[:, kept], covariance[square]) if len(kept) else None
        if full and rest and (others := len(_inverse_root(alike[square]))) < count:
            without = _overidentification(rest.criterion, others - zx.shape[2])
            rise = full.criterion - rest.criterion
            p_value = _overidentification(max(rise, 0.0), count - others).p_value
            rows.append((group, rise, count - others, p_value, without.value, without.df, without.p_value))
    if not rows:
        warn("No group of instruments can be tested: without any one of them, the model is not identified.")
    names = ["instruments", "difference", "df", "p_value", "excluding", "excluding_df", "excluding_p_value"]
    return pd.DataFrame(rows, columns=names)
