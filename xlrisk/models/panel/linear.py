"""Pooled least squares, the within estimator, and Hausman and Taylor (1981)."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from xlrisk.errors import InputError, listing, warn
from xlrisk.models.arrays import Floats, ratio
from xlrisk.models.panel.data import Panel
from xlrisk.models.panel.estimate import (
    Estimate,
    Statistic,
    independent_columns,
    usable_terms,
    warn_if_confounded,
    warn_if_explosive,
)
from xlrisk.models.panel.terms import Term


class _Sample:
    """The complete rows, unit by unit. `x` ends with the constant."""

    def __init__(self, panel: Panel, dependent: Term, terms: Sequence[Term]) -> None:
        y, x = panel.values(dependent), panel.stack(terms)
        complete = ~np.isnan(y) & ~np.isnan(x).any(axis=2)
        if not complete.any():
            raise InputError("no row has all the variables of the model; check the lags and the periods")
        warn_if_confounded(terms, x, complete)
        self.dependent, self.terms = dependent, list(terms)
        self.y, self.x = y[complete], np.column_stack([x[complete], np.ones(complete.sum())])
        self.sizes, self.periods = complete.sum(axis=1)[complete.any(axis=1)], np.nonzero(complete)[1]

    def sums(self, values: Floats) -> Floats:
        return np.add.reduceat(values, np.cumsum(self.sizes) - self.sizes, axis=0)

    def means(self, values: Floats) -> Floats:
        """Each row's unit mean."""
        return np.repeat((self.sums(values).T / self.sizes).T, self.sizes, axis=0)

    def keep_usable(self, transformed: Floats) -> Floats:
        kept = usable_terms(self.terms, transformed, True, np.linalg.norm(self.x, axis=0))
        self.terms, self.x = [self.terms[at] for at in kept[:-1]], self.x[:, kept]
        return transformed[:, kept]

    def estimate(
        self, y: Floats, x: Floats, fitted_x: Floats, absorbed: int, robust: bool, **statistics: float
    ) -> Estimate:
        """Two-stage least squares, given the first stage. `absorbed` counts the effects already taken out."""
        df = len(y) - x.shape[1] - absorbed
        if df < 1 or (robust and len(self.sizes) < 2):
            raise InputError(f"{len(y)} rows of {len(self.sizes)} units are too few for this model")
        solver = _solver(fitted_x)
        coefficients = solver @ y
        residuals = y - x @ coefficients
        if robust:
            by_unit = self.sums(solver.T * residuals[:, None])
            covariance = by_unit.T @ by_unit
        else:
            covariance = residuals @ residuals / df * (solver @ solver.T)
        if not statistics:
            statistics["r_squared"] = 1 - float(ratio(residuals @ residuals, y.var() * len(y)))
        statistics = {"observations": len(y), "units": len(self.sizes)} | statistics
        warn_if_explosive(self.dependent, zip(self.terms, coefficients, strict=False))
        return Estimate(
            self.dependent,
            self.terms,
            coefficients,
            covariance,
            len(self.sizes) - 1 if robust else df,
            {name: Statistic(value) for name, value in statistics.items()},
        )


def _solver(x: Floats) -> Floats:
    """(X'X)⁻¹X', for independent columns of any scale."""
    orthogonal, triangular = np.linalg.qr(x)
    return np.asarray(np.linalg.solve(triangular, orthogonal.T), dtype=np.float64)


def _first_stage(x: Floats, instruments: Floats) -> Floats:
    basis = np.linalg.qr(instruments[:, independent_columns(instruments)])[0]
    fitted: Floats = basis @ (basis.T @ x)
    if len(independent_columns(fitted, np.linalg.norm(x, axis=0))) < x.shape[1]:
        raise InputError(
            "Hausman-Taylor needs, for each endogenous variable that is constant over time, an exogenous one that "
            "varies over time and between units"
        )
    return fitted


def pooled(panel: Panel, dependent: Term, terms: Sequence[Term], robust: bool = False) -> Estimate:
    """Least squares on all rows. `robust` errors are clustered by unit, with no small-sample factor."""
    sample = _Sample(panel, dependent, terms)
    x = sample.keep_usable(sample.x)
    return sample.estimate(sample.y, x, x, 0, robust)


def within(panel: Panel, dependent: Term, terms: Sequence[Term], robust: bool = False) -> Estimate:
    """Least squares on deviations from each unit's mean. The constant is the mean of the rows' unit effects."""
    sample = _Sample(panel, dependent, terms)
    x = sample.keep_usable(sample.x - sample.means(sample.x) + sample.x.mean(axis=0))
    y = sample.y - sample.means(sample.y) + sample.y.mean()
    return sample.estimate(y, x, x, len(sample.sizes) - 1, robust)


def joint_p_value(panel: Panel, dependent: Term, terms: Sequence[Term], tested: Collection[Term]) -> float:
    """That the within coefficients of `tested` are all zero. The errors are those of Driscoll and Kraay (1998), over
    a year: they allow for shocks that hit all units at once, so that many units cannot make up for few periods."""
    from scipy.special import fdtrc

    sample = _Sample(panel, dependent, terms)
    x = sample.keep_usable(sample.x - sample.means(sample.x) + sample.x.mean(axis=0))
    y, solver = sample.y - sample.means(sample.y), _solver(x)
    coefficients, chosen = solver @ y, [at for at, term in enumerate(sample.terms) if term in tested]
    periods, scores = np.arange(len(panel.periods)), np.zeros((len(panel.periods), len(chosen)))
    np.add.at(scores, sample.periods, solver[chosen].T * (y - x @ coefficients)[:, None])
    if not chosen or (df := len(set(sample.periods.tolist())) - len(chosen) - 1) < 1:
        return 1.0
    if not (sizes := np.linalg.norm(scores, axis=0)).all():
        return 0.0
    scores, slopes = scores / sizes, coefficients[chosen] / sizes
    nearness = (1 - np.abs(periods - periods[:, None]) / (panel.per_year + 1)).clip(0)
    return float(fdtrc(len(chosen), df, slopes @ np.linalg.pinv(scores.T @ nearness @ scores) @ slopes / len(chosen)))


def hausman_taylor(
    panel: Panel, dependent: Term, terms: Sequence[Term], endogenous: Collection[Term], robust: bool = False
) -> Estimate:
    """Random effects, where the `endogenous` terms may be correlated with the unit's effect.

    An unbalanced panel's variance of the effects uses the harmonic mean of the units' lengths.
    """
    if strangers := [str(term) for term in endogenous if term not in terms]:
        raise InputError(f"{listing(strangers)} must be among the model's regressors to be endogenous")
    if own := [str(term) for term in terms if term.variable == dependent.variable and term not in endogenous]:
        warn(f"A lag of the dependent variable is correlated with the unit's effect; make {listing(own)} endogenous.")
    sample = _Sample(panel, dependent, terms)
    x, y, units = sample.keep_usable(sample.x), sample.y, len(sample.sizes)
    if len(y) == units:
        raise InputError("Hausman-Taylor needs units with more than one period")
    means, lengths = sample.means(x), np.linalg.norm(x, axis=0)
    varying = np.linalg.norm(x - means, axis=0) > 1e-9 * lengths
    exogenous = np.array([term not in endogenous for term in sample.terms] + [True])

    deviations, y_deviations = (x - means)[:, varying], y - sample.means(y)
    if not varying.any() or len(independent_columns(deviations, lengths[varying])) < varying.sum():
        raise InputError("Hausman-Taylor needs terms that vary over time, none a combination of the others")
    slopes = _solver(deviations) @ y_deviations
    noise = float(np.sum((y_deviations - deviations @ slopes) ** 2)) / (len(y) - units)

    effects, fixed = sample.means(y) - means[:, varying] @ slopes, x[:, ~varying]
    unexplained = effects - fixed @ (_solver(_first_stage(fixed, x[:, exogenous])) @ effects)
    effect_variance = max((float(unexplained @ unexplained) / units - noise) * float(np.mean(1 / sample.sizes)), 0.0)
    if noise == 0:
        raise InputError("the model fits exactly, so Hausman-Taylor has no variance to weigh by")

    shrink = np.repeat(1 - np.sqrt(noise / (noise + sample.sizes * effect_variance)), sample.sizes)
    shrunk = x - shrink[:, None] * means
    fitted = _first_stage(shrunk, np.column_stack([deviations, means[:, exogenous]]))
    variances = {"noise_variance": noise, "effect_variance": effect_variance, "theta": math.fsum(shrink) / len(y)}
    return sample.estimate(y - shrink * sample.means(y), shrunk, fitted, 0, robust, **variances)
